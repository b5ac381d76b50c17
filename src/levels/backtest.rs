//! The rules alone over past reviews: `evaluate` in a loop, each review starting from what the one before left.

use std::sync::Arc;

use super::linked::Linked;
use super::{
    Basket, IndexHistory, LevelsError, Series, Span, Terms, Three, Version, calculate, maintained,
};
use crate::engine::{self, EngineError, Groundwork, Held, Override, Trace};
use crate::market::{Calendar, Date, Market, Month, Scope};
use crate::progress::Progress;
use crate::rulebook::Rulebook;

#[derive(Clone, Debug)]
pub struct Backtest {
    pub terms: Terms,
    pub baskets: Vec<Basket>,
    pub history: IndexHistory,
    pub last_review: Trace,
    /// The close that has the base value, if it is not the first.
    based_on: Option<Date>,
}

/// What a backtest from the first review in or after `from` reads. With no `to`, it reads to the end of the data.
pub fn backtest_scope(
    rulebook: &Rulebook,
    from: Month,
    to: Option<Date>,
    calendar: &Calendar,
) -> Result<Scope, EngineError> {
    let first = rulebook.schedule.dates(rulebook.schedule.on_or_after(from), calendar)?;
    let maintenance = Terms::scope(rulebook, first.reference, to);
    Ok(engine::scope(rulebook, &first, calendar)?.union(maintenance))
}

/// Runs from the close of the first rebalance in or after `from`, at `base_value`, with `settings` at every review.
/// It ends at `to`, or where the prices do.
#[cfg(test)]
pub fn backtest(
    rulebook: &Arc<Rulebook>,
    market: &Market,
    span: (Month, Option<Date>),
    base_value: f64,
    settings: &[Override],
    progress: &Progress,
) -> Result<Backtest, LevelsError> {
    backtest_among((rulebook, &[]), market, span, base_value, settings, progress, &mut |_| {})
}

/// A backtest that shows each review to `watch`, in order.
pub fn backtest_watching(
    rulebook: &Arc<Rulebook>,
    market: &Market,
    span: (Month, Option<Date>),
    base_value: f64,
    settings: &[Override],
    progress: &Progress,
    watch: &mut dyn FnMut(&Trace),
) -> Result<Backtest, LevelsError> {
    backtest_among((rulebook, &[]), market, span, base_value, settings, progress, watch)
}

/// The same for a rulebook that reads other indices, which are run beside it.
pub fn backtest_among(
    (rulebook, others): (&Arc<Rulebook>, &[Arc<Rulebook>]),
    market: &Market,
    (from, to): (Month, Option<Date>),
    base_value: f64,
    settings: &[Override],
    progress: &Progress,
    watch: &mut dyn FnMut(&Trace),
) -> Result<Backtest, LevelsError> {
    let terms = Terms::of(rulebook, market)?;
    let (schedule, end) = (&rulebook.schedule, terms.last_day(market, to)?);
    let first = schedule.on_or_after(from);
    let later =
        std::iter::successors(Some(first), |review| Some(schedule.on_or_after(review.plus(1))));
    let later: Vec<Month> = later.skip(1).take_while(|review| *review <= Month::of(end)).collect();
    progress.begin("Running reviews", later.len() as u64 + 1)?;

    let failed = |review: Month, cause: String| LevelsError::Review {
        review: format!("{}/{review}", rulebook.id),
        cause,
    };
    let lay = |review: Month| Groundwork::lay(rulebook, market, review, settings);
    let dates = |review| {
        schedule.dates(review, &terms.sessions).map_err(|error| failed(review, error.to_string()))
    };
    let in_force =
        engine::settings(rulebook, settings).map_err(|error| failed(first, error.to_string()))?;
    let mut linked = Linked::new(market, rulebook, others, first);
    let mut run = |review: Month, groundwork: Groundwork, held: Held| {
        let held =
            Held { others: linked.read(rulebook.links(&in_force), &dates(review)?)?, ..held };
        let trace = groundwork.evaluate(held).map_err(|error| failed(review, error.to_string()))?;
        if let Some(halt) = trace.halt {
            return Err(failed(review, halt.message));
        }
        let basket = Basket::of(&trace).map_err(|error| failed(review, error.to_string()))?;
        if !trace.data.held.others.is_empty() {
            linked.record(&trace, Some(basket.clone()));
        }
        progress.advance(1)?;
        Ok((basket, trace))
    };

    let start = dates(first)?.rebalance;
    if end < start {
        return Err(LevelsError::NotBegun { start, end });
    }
    // Each review waits for the constituents of the one before, but its groundwork need not.
    let lay_for = |at: usize| later.get(at).copied().map(lay);
    let (done, mut ahead) = rayon::join(|| run(first, lay(first), Held::default()), || lay_for(0));
    let (basket, mut last_review) = done?;
    watch(&last_review);
    let mut baskets = vec![basket];
    for (at, &review) in later.iter().enumerate() {
        let dates = dates(review)?;
        let Some(groundwork) = ahead.filter(|_| dates.rebalance < end) else { break };
        let (basket, left) = (&baskets[baskets.len() - 1], last_review.next_held());
        let finish =
            || run(review, groundwork, maintained(market, &terms, basket, dates.reference, left)?);
        let (done, next) = rayon::join(finish, || lay_for(at + 1));
        let (basket, trace) = done?;
        watch(&trace);
        baskets.push(basket);
        (last_review, ahead) = (trace, next);
    }
    let span = Span { base_date: None, base_value, to: end, horizon: end };
    let history = calculate(market, &terms, &baskets, span, progress)?;
    Ok(Backtest { terms, baskets, history, last_review, based_on: None })
}

impl Backtest {
    pub fn market(&self) -> &Market {
        &self.last_review.data.market
    }

    /// Moves the base value to the rulebook's base date, or the close before it, if the history spans that.
    pub fn rebase(&mut self) {
        let (rulebook, history) = (&self.last_review.rulebook, &mut self.history);
        let Some(base_date) = rulebook.base_date else { return };
        let Ok(based_on) = self.terms.days.on_or_before(base_date) else { return };
        let Some(base) = history.days.iter().find(|day| day.date == based_on) else { return };
        let (base, value) = (base.levels, rulebook.base_value);
        for day in &mut history.days {
            day.levels = rebased(day.levels, base, value);
            day.divisor *= base[0] / value;
        }
        for points in history.contributions.values_mut() {
            *points = rebased(*points, base, value);
        }
        let of_events = history.events.iter_mut().filter_map(|event| event.divisor.as_mut());
        for divisor in of_events.chain(history.rebalances.iter_mut().map(|new| &mut new.divisor)) {
            divisor.before *= base[0] / value;
            divisor.after *= base[0] / value;
        }
        self.based_on = Some(based_on);
    }

    /// Every version has the base value on the same day.
    pub fn series(&self, version: &Version) -> Result<Series, LevelsError> {
        let mut series = version.series(self.market(), &self.terms, &self.history.days)?;
        if let Some(&(_, base)) = series.iter().find(|(date, _)| Some(*date) == self.based_on) {
            for (_, levels) in &mut series {
                *levels = rebased(*levels, base, self.last_review.rulebook.base_value);
            }
        }
        Ok(series)
    }
}

fn rebased(figures: Three, base: Three, value: f64) -> Three {
    [0, 1, 2].map(|at| figures[at] / base[at] * value)
}
