//! The dates and the rulebook of a special rebalance.

use super::{Official, OfficialError, Result};
use crate::engine::limits::Concentration;
use crate::market::{Date, Month};
use crate::rulebook::{Rulebook, ScheduleError, SpecialDates};

/// The sessions from a special rebalance's reference date to its rebalance, unless the committee says otherwise.
const SPECIAL_NOTICE: usize = 3;

impl Official {
    /// For the weights at the close of `reference`, by default the last, which must be in breach of `rule`.
    pub fn special(
        &self,
        rule: Concentration,
        reference: Option<Date>,
        rebalance: Option<Date>,
    ) -> Result<(Rulebook, Month)> {
        let rulebook = &self.rulebook;
        let (sessions, last) = (&rulebook.sessions(self.market.closures())?, self.span.to);
        let reference = reference.map_or_else(|| sessions.on_or_before(last), Ok)?;
        if reference > last {
            return Err(OfficialError::PricesEnd { last, wanted: reference });
        }
        let rebalance = rebalance.map_or_else(|| sessions.after(reference, SPECIAL_NOTICE), Ok)?;
        let month = Month::of(rebalance);
        rulebook.schedule.moved(month, sessions, Some(reference), Some(rebalance))?;

        // Another rebalance in between would be undone by this one, which starts from the basket before it.
        let scheduled =
            rulebook.schedule.dates(rulebook.schedule.on_or_after(Month::of(reference)), sessions);
        let next = rulebook
            .schedule
            .dates(rulebook.schedule.on_or_after(Month::of(reference).plus(1)), sessions);
        let scheduled = [scheduled, next].into_iter().collect::<Result<Vec<_>, ScheduleError>>()?;
        let mut others = self
            .baskets
            .iter()
            .map(|basket| basket.rebalance)
            .chain(scheduled.iter().map(|dates| dates.rebalance));
        if let Some(other) = others.find(|other| (reference..=rebalance).contains(other)) {
            return Err(OfficialError::RebalanceBetween(other));
        }

        if self.breach.is_none() {
            return Err(OfficialError::NoBreach { index: rulebook.id.clone(), date: reference });
        }

        let between = |from, to| sessions.sessions(from, to).map(|days| days.len() - 1);
        let (notice, to_month_end) =
            (between(reference, rebalance)?, between(rebalance, month.last_day())?);
        let dates = SpecialDates { rebalance, notice, to_month_end };
        let thresholds = [
            rule.single.above,
            rule.single.target,
            rule.large,
            rule.aggregate.above,
            rule.aggregate.target,
        ];
        Ok((rulebook.special(dates, thresholds)?, month))
    }
}
