//! An index's levels from its sealed reviews, set against what has been published.

use std::sync::Arc;

use chrono::Days;

use super::{Lineage, Result};
use crate::engine;
use crate::engine::limits::Breach;
use crate::levels::{
    self, Basket, Difference, IndexHistory, LevelsError, Position, Span, Terms, Version,
    as_published,
};
use crate::market::{Date, Id, Market, Month};
use crate::progress::Progress;
use crate::review::{DataPin, IndexState, ReviewName};
use crate::rulebook::Rulebook;
use crate::text;

/// How many days ahead events are listed, unless more are asked for.
const DAYS_AHEAD: u64 = 92;

/// The close that an index is seen from, and how far ahead.
#[derive(Clone, Copy, Debug, Default)]
pub struct View {
    /// By default the last that has prices.
    pub as_of: Option<Date>,
    /// Events are listed at least up to this day.
    pub through: Option<Date>,
}

/// Published levels that the data and decisions no longer give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dispute {
    count: usize,
    first: Date,
}

impl std::fmt::Display for Dispute {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let levels = text::count(self.count, "published level");
        let verb = if self.count == 1 { "differs" } else { "differ" };
        write!(
            f,
            "{levels}, from {}, {verb} from what the data and decisions now give.",
            self.first
        )
    }
}

#[derive(Clone, Debug)]
pub struct Official {
    pub rulebook: Arc<Rulebook>,
    pub data: DataPin,
    pub market: Market,
    pub terms: Terms,
    pub baskets: Vec<Basket>,
    pub span: Span,
    pub history: IndexHistory,
    pub index_state: IndexState,
    /// Between the published levels and those that the data and decisions now give.
    pub differences: Vec<Difference>,
    /// Of the rulebook's concentration rule, at the last close, unless a sealed review is about to replace the basket.
    pub breach: Option<Breach>,
    /// The first scheduled review since the first sealed one that should have taken effect and is not sealed.
    overdue: Option<(Month, Date)>,
}

/// All that is read from the store, so that it can be let go before the calculation.
pub struct Inputs {
    pub rulebook: Arc<Rulebook>,
    pub view: View,
    pub data: DataPin,
    pub lineage: Lineage,
    pub market: Market,
}

impl Inputs {
    pub fn calculate(self, progress: &Progress) -> Result<Official> {
        let Self { rulebook, view, data, lineage, market } = self;
        let (terms, baskets) = (lineage.terms(&rulebook, &market)?, lineage.baskets(&market)?);
        let to = terms.last_day(&market, view.as_of)?;
        let horizon = to.checked_add_days(Days::new(DAYS_AHEAD)).max(view.through).unwrap_or(to);
        let span =
            Span { base_date: rulebook.base_date, base_value: rulebook.base_value, to, horizon };
        let history = levels::calculate(&market, &terms, &baskets, span, progress)?;
        let is_replaced =
            baskets[1..].iter().any(|next| (next.reference..=next.rebalance).contains(&to));
        let breach = breach(&rulebook, &market, &history.closing, to)?.filter(|_| !is_replaced);
        let overdue = overdue(&rulebook, &terms, &lineage, to);
        let (index_state, differences) = (lineage.index_state, Vec::new());
        let mut official = Official {
            rulebook,
            data,
            market,
            terms,
            baskets,
            span,
            history,
            index_state,
            differences,
            breach,
            overdue,
        };
        official.differences = official.compare(&official.history)?;
        Ok(official)
    }
}

pub fn breach(
    rulebook: &Rulebook,
    market: &Market,
    positions: &[Position],
    date: Date,
) -> Result<Option<Breach>> {
    let issuer = |id: &Id| {
        let profile = market.security(id).and_then(|security| security.profile(date));
        profile.map_or_else(|| id.to_string(), |profile| profile.issuer.clone())
    };
    let rule = engine::concentration(rulebook, &rulebook.default_settings())?;
    Ok(rule
        .and_then(|rule| rule.breach(positions.iter().map(|held| (issuer(&held.id), held.weight)))))
}

fn overdue(
    rulebook: &Rulebook,
    terms: &Terms,
    lineage: &Lineage,
    to: Date,
) -> Option<(Month, Date)> {
    let first = lineage.names().next()?.month;
    let months = std::iter::successors(Some(first), |month| {
        Some(rulebook.schedule.on_or_after(month.plus(1)))
    })
    .skip(1);
    let scheduled = months.map_while(|month| rulebook.schedule.dates(month, &terms.sessions).ok());
    let is_sealed =
        |month| lineage.names().any(|name| name.original() == ReviewName::new(&rulebook.id, month));
    let missed = scheduled
        .take_while(|dates| dates.rebalance < to)
        .find(|dates| !is_sealed(dates.review))?;
    Some((missed.review, missed.rebalance))
}

impl Official {
    /// The differences that `history` would have from what is published.
    pub(super) fn compare(&self, history: &IndexHistory) -> Result<Vec<Difference>, LevelsError> {
        let published = &self.index_state.published;
        let mut differences = Vec::new();
        for version in Version::all_of(&self.rulebook)
            .iter()
            .filter(|version| published.last_day(&version.name()).is_some())
        {
            let series = match version.series(&self.market, &self.terms, &history.days) {
                Err(LevelsError::TooShort { .. }) => Vec::new(),
                series => series?,
            };
            differences.extend(published.differences(&version.name(), &series, self.span.to));
        }
        Ok(differences)
    }

    pub fn undecided(&self) -> impl Iterator<Item = &Difference> {
        self.differences.iter().filter(|difference| !difference.upheld)
    }

    /// None unless published levels differ and nobody has decided on them.
    pub fn dispute(&self) -> Option<Dispute> {
        let first = self.undecided().map(|difference| difference.date).min()?;
        Some(Dispute { count: self.undecided().count(), first })
    }

    /// What a reader should know, but for a dispute and a breach, on which the front ends offer their own ways on.
    pub fn warnings(&self) -> Vec<String> {
        let overdue = self.overdue.map(|(month, rebalance)| {
            format!(
                "The review of {month} is not sealed, so the basket before it is kept past \
                 {rebalance}."
            )
        });
        overdue.into_iter().chain(self.history.warnings()).collect()
    }

    /// What the newest data did to the levels that are not yet published, in a sentence, if it changed any.
    pub fn changes_since(&self, before: &Self) -> Option<String> {
        let published = self.index_state.published.last_day(self.rulebook.currency());
        let provisional = before
            .history
            .days
            .iter()
            .zip(&self.history.days)
            .filter(|(_, now)| Some(now.date) > published);
        let changed: Vec<_> = provisional
            .filter(|(was, now)| as_published(was.levels) != as_published(now.levels))
            .collect();
        let (was, now) = changed.first()?;
        let [from, to] =
            [was, now].map(|day| day.levels.map(|level| text::grouped(level, 2)).join(" / "));
        Some(format!(
            "Data version {} changed the provisional levels of {}: on {}, from {from} to {to}.",
            self.data.version,
            text::count(changed.len(), "day"),
            now.date
        ))
    }
}
