//! In a backtest, the other indices that a rulebook reads. Each is run by its own rules, as far as it is needed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Basket, LevelsError, Terms, backtest_scope, maintained};
use crate::engine::{self, EngineError, Held, OtherIndex, ReviewData, Trace};
use crate::market::{ClosureRow, Date, Market, Month, Scope};
use crate::rulebook::{Link, ReviewDates, Rulebook, Settings};
use crate::step::Step;

/// One review that has been run.
struct Done {
    dates: ReviewDates,
    /// None if it selected nothing.
    basket: Option<Basket>,
    left: Held,
}

pub(super) struct Linked<'a> {
    market: &'a Market,
    /// That of the backtest, and then the others.
    rulebooks: Vec<&'a Arc<Rulebook>>,
    /// An index that is read only for what it held going in starts here, with nothing.
    start: Month,
    done: BTreeMap<String, Vec<Done>>,
}

/// What the other indices read, in a backtest whose first review is `first`.
pub fn linked_scope(
    (rulebook, settings): (&Rulebook, &Settings),
    others: &[Arc<Rulebook>],
    (first, to): (Month, Option<Date>),
    closures: &[ClosureRow],
) -> Result<Option<Scope>, EngineError> {
    let dates = rulebook.schedule.dates(first, &rulebook.sessions(closures)?)?;
    let mut readers = vec![(rulebook.links(settings), dates)];
    let (mut seen, mut scopes) = (BTreeSet::new(), Vec::new());
    while let Some((links, dates)) = readers.pop() {
        for link in links {
            let Some(other) = others.iter().find(|other| other.id == link.index) else { continue };
            let calendar = other.sessions(closures)?;
            let start = match link.going_in {
                true => other.schedule.dates(other.schedule.on_or_after(first), &calendar)?,
                false => other.review_due_by(&dates, &calendar)?,
            };
            if seen.insert((link.index, start.review)) {
                scopes.push(backtest_scope(other, start.review, to, &calendar)?);
                readers.push((other.links(&other.default_settings()), start));
            }
        }
    }
    Ok(scopes.into_iter().reduce(Scope::union))
}

impl<'a> Linked<'a> {
    pub fn new(
        market: &'a Market,
        own: &'a Arc<Rulebook>,
        others: &'a [Arc<Rulebook>],
        start: Month,
    ) -> Self {
        Self {
            market,
            rulebooks: [own].into_iter().chain(others).collect(),
            start,
            done: BTreeMap::new(),
        }
    }

    /// Keeps a review for the indices that read it.
    pub fn record(&mut self, trace: &Trace, basket: Option<Basket>) {
        let done = Done { dates: trace.dates, basket, left: trace.next_held() };
        self.done.entry(trace.rulebook.id.clone()).or_default().push(done);
    }

    /// What a review with these dates reads. A link to no known rulebook is left for the review to report.
    pub fn read(
        &mut self,
        links: BTreeSet<Link>,
        dates: &ReviewDates,
    ) -> Result<BTreeMap<Link, OtherIndex>, LevelsError> {
        let mut others = BTreeMap::new();
        for link in links {
            let Some(position) = self.rulebooks.iter().position(|other| other.id == link.index)
            else {
                continue;
            };
            let last = if link.going_in {
                dates.rebalance.pred_opt().unwrap_or_default()
            } else {
                dates.rebalance
            };
            if position > 0 {
                self.run_to(self.rulebooks[position], &link, dates, last)?;
            }
            others.insert(link, self.held(self.rulebooks[position], last, dates.reference)?.into());
        }
        Ok(others)
    }

    /// Runs an index's reviews that rebalance by `last`.
    fn run_to(
        &mut self,
        rulebook: &Arc<Rulebook>,
        link: &Link,
        reader: &ReviewDates,
        last: Date,
    ) -> Result<(), LevelsError> {
        let (schedule, calendar) = (&rulebook.schedule, rulebook.sessions(self.market.closures())?);
        let failed = |review: Month, cause: String| LevelsError::Review {
            review: format!("{}/{review}", rulebook.id),
            cause,
        };
        loop {
            let dates = match self.done.get(&rulebook.id).and_then(|done| done.last()) {
                Some(done) => {
                    schedule.dates(schedule.on_or_after(done.dates.review.plus(1)), &calendar)
                }
                None if link.going_in => {
                    schedule.dates(schedule.on_or_after(self.start), &calendar)
                }
                None => rulebook.review_due_by(reader, &calendar),
            };
            let dates = dates.map_err(|error| failed(reader.review, error.to_string()))?;
            if dates.rebalance > last {
                return Ok(());
            }
            let others = self.read(rulebook.links(&rulebook.default_settings()), &dates)?;
            let held = Held { others, ..self.held(rulebook, last, dates.reference)? };
            let data = ReviewData { market: self.market.clone(), review: dates.review, held };
            let trace = engine::evaluate(rulebook, &Arc::new(data), &[]);
            let trace = trace.map_err(|error| failed(dates.review, error.to_string()))?;
            let basket = match &trace.halt {
                None => Some(Basket::of(&trace)?),
                Some(halt)
                    if halt.step == Step::Selection && trace.selection.selected.is_empty() =>
                {
                    None
                }
                Some(halt) => return Err(failed(dates.review, halt.message.clone())),
            };
            self.record(&trace, basket);
        }
    }

    /// What the last review that rebalanced by `last` leaves at the close of `date`.
    fn held(&self, rulebook: &Rulebook, last: Date, date: Date) -> Result<Held, LevelsError> {
        let mut reviews = self.done.get(&rulebook.id).into_iter().flatten();
        match reviews.rfind(|done| done.dates.rebalance <= last) {
            Some(Done { basket: Some(basket), left, .. }) => maintained(
                self.market,
                &Terms::of(rulebook, self.market)?,
                basket,
                date,
                left.clone(),
            ),
            _ => Ok(Held::default()),
        }
    }
}
