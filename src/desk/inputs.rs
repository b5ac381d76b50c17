//! Gathering what the engine needs from a store: dates, a window of data, and the current constituents.

use std::sync::Arc;

use super::index::lineage;
use super::{Desk, Result, links};
use crate::checks;
use crate::engine::{self, Held, Override, ReviewData, Trace};
use crate::market::{Calendar, CalendarEnd, Market, Month, Scope, Tables};
use crate::review::Basis;
use crate::rulebook::{ReviewDates, Rulebook};
use crate::store::Tx;

impl Desk {
    /// Computes a review on the newest data, and records nothing.
    pub fn run(
        &self,
        rulebook: &Arc<Rulebook>,
        review: Month,
        overrides: &[Override],
    ) -> Result<Trace> {
        let data = self
            .read(|tx| current(tx, self.latest_data(tx)?.version, rulebook, review, overrides))?;
        Ok(engine::evaluate(rulebook, &data, overrides)?)
    }

    /// A rulebook's calendar, with any closures that the store has. It needs no store.
    pub fn sessions(&self, rulebook: &Rulebook) -> Result<Calendar> {
        let closures = self.read_if_any(|tx| match tx.latest_version()? {
            Some(version) => Ok(tx.closures(version.number)?),
            None => Ok(Vec::new()),
        })?;
        Ok(rulebook.sessions(&closures.unwrap_or_default())?)
    }

    /// The dates of a year's reviews, each with where the calendar ends if that leaves them provisional.
    pub fn calendar(
        &self,
        rulebook: &Rulebook,
        year: i32,
    ) -> Result<Vec<(ReviewDates, Option<CalendarEnd>)>> {
        let calendar = self.sessions(rulebook)?;
        let months = rulebook.schedule.months.iter().filter_map(|month| Month::new(year, *month));
        let dated = |month| {
            let dates = rulebook.schedule.dates(month, &calendar)?;
            Ok((dates, calendar.ends_before(dates.effective)))
        };
        months.map(dated).collect()
    }
}

/// A review's dates, and the part of the data that its rules and the data checks read.
fn window(
    tx: &Tx,
    version: u32,
    rulebook: &Rulebook,
    review: Month,
    overrides: &[Override],
) -> Result<(ReviewDates, Scope)> {
    let calendar = rulebook.sessions(&tx.closures(version)?)?;
    let dates = engine::review_dates(rulebook, review, &calendar, overrides)?;
    Ok((dates, engine::scope(rulebook, &dates, &calendar)?.union(checks::scope(&dates))))
}

/// Held weights drift from their date to the reference date, so the prices in between are read too.
fn with_drift(scope: Scope, held: &Held, dates: &ReviewDates) -> Scope {
    match held.date.filter(|date| *date < scope.from) {
        Some(date) => scope.union(Scope::between(date, dates.reference)),
        None => scope,
    }
}

/// What a rulebook reads for the review, and from the current constituents, that `like` has.
pub(super) fn scope(
    tx: &Tx,
    version: u32,
    rulebook: &Rulebook,
    like: &ReviewData,
    overrides: &[Override],
) -> Result<Scope> {
    let (dates, scope) = window(tx, version, rulebook, like.review, overrides)?;
    Ok(with_drift(scope, &like.held, &dates))
}

/// The data of a review that starts now, with the constituents that the index has going into it.
pub(super) fn current(
    tx: &Tx,
    version: u32,
    rulebook: &Rulebook,
    review: Month,
    overrides: &[Override],
) -> Result<Arc<ReviewData>> {
    let (dates, scope) = window(tx, version, rulebook, review, overrides)?;
    let lineage = lineage::before(tx, rulebook, &dates)?;
    let scope = lineage.scope(Some(dates.reference))?.into_iter().fold(scope, Scope::union);
    let mut market = Market::new(tx.load(version, &scope)?);
    let others =
        links::others(tx, version, (rulebook, &engine::settings(rulebook, overrides)?), &dates)?;
    let held = Held { others, ..lineage.held(&market, rulebook, &dates)? };
    let wider = with_drift(scope.clone(), &held, &dates);
    if wider != scope {
        market = Market::new(tx.load(version, &wider)?);
    }
    Ok(Arc::new(ReviewData { market, review, held }))
}

/// The rows that a review on this basis reads.
pub(super) fn pinned_tables(
    tx: &Tx,
    basis: &Basis,
    review: Month,
    overrides: &[Override],
) -> Result<Tables> {
    let (dates, scope) = window(tx, basis.data.version, &basis.compile()?, review, overrides)?;
    Ok(tx.load(basis.data.version, &with_drift(scope, &basis.held, &dates))?)
}

pub(super) fn replay(
    tables: Tables,
    basis: &Basis,
    review: Month,
    overrides: &[Override],
) -> Result<Trace> {
    let data = ReviewData { market: Market::new(tables), review, held: basis.held.clone() };
    Ok(engine::evaluate(&Arc::new(basis.compile()?), &Arc::new(data), overrides)?)
}

/// The trace with another list of overrides. None if they move its dates, so that other data must be read.
pub(super) fn retrace(trace: &Trace, overrides: &[Override]) -> Result<Option<Trace>> {
    let calendar = &trace.facts.calendar;
    let dates = engine::review_dates(&trace.rulebook, trace.data.review, calendar, overrides)?;
    Ok((dates == trace.dates).then(|| trace.with(overrides)).transpose()?)
}

/// The trace of a review on this basis, reusing `known`, which is on the same basis, where it can.
pub(super) fn trace(
    tx: &Tx,
    basis: &Basis,
    review: Month,
    overrides: &[Override],
    known: Option<&Trace>,
) -> Result<Trace> {
    match known.map(|known| retrace(known, overrides)).transpose()?.flatten() {
        Some(trace) => Ok(trace),
        None => replay(pinned_tables(tx, basis, review, overrides)?, basis, review, overrides),
    }
}
