//! A special rebalance, when drifted weights break the concentration rule.

use std::sync::Arc;

use super::{View, refuse};
use crate::desk::{Desk, Result};
use crate::engine;
use crate::market::{Date, Month};
use crate::progress::Progress;
use crate::review::ReviewName;
use crate::rulebook::{Rulebook, ScheduleError, SpecialDates};

/// The sessions from a special rebalance's reference date to its rebalance, unless the committee says otherwise.
const SPECIAL_NOTICE: usize = 3;

impl Desk {
    /// Opens a review of the weights at the close of `reference`, by default the last. It has the same steps and approvals as any.
    pub fn open_special(
        &self,
        rulebook: &Arc<Rulebook>,
        reference: Option<Date>,
        rebalance: Option<Date>,
        reason: &str,
    ) -> Result<ReviewName> {
        let id = &rulebook.id;
        let rule = engine::concentration(rulebook, &rulebook.default_settings())?;
        let rule = rule.ok_or_else(|| {
            refuse(format!(
                "{id} has no concentration rule, so nothing calls for a special rebalance"
            ))
        })?;
        if reason.trim().is_empty() {
            return Err(refuse("a special rebalance needs a reason"));
        }
        let official = self.official(
            rulebook,
            View { as_of: reference, through: None },
            &Progress::default(),
        )?;
        let (sessions, last) = (&rulebook.sessions(official.market.closures())?, official.span.to);
        let reference = reference.map_or_else(|| sessions.on_or_before(last), Ok)?;
        if reference > last {
            return Err(refuse(format!("the prices end on {last}, before {reference}")));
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
        let mut others = official
            .baskets
            .iter()
            .map(|basket| basket.rebalance)
            .chain(scheduled.iter().map(|dates| dates.rebalance));
        if let Some(other) = others.find(|other| (reference..=rebalance).contains(other)) {
            return Err(refuse(format!(
                "a review rebalances on {other}; a special rebalance must come before it, or be set on a later close"
            )));
        }

        if official.breach.is_none() {
            return Err(refuse(format!(
                "the weights of {id} at the close of {reference} are within its concentration rule"
            )));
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
        self.open_review(&Arc::new(rulebook.special(dates, thresholds)?), month, &[], reason)
    }
}
