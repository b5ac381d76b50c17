//! Data checks: what in the data could change a review, most important first. Pure.
//!
//! They read the market as the committee has corrected it, so a correction that cures a finding removes it.

mod evidence;
mod finding;
mod gaps;
mod inspection;
mod jumps;
mod members;
mod order;
mod sectors;
mod shares;
mod stale;
#[cfg(test)]
mod tests;

use chrono::Days;
use rayon::prelude::*;

pub use self::finding::{Finding, Kind};
use self::inspection::Inspection;
use crate::engine::Trace;
use crate::market::{Scope, Sec, months_before};
use crate::rulebook::ReviewDates;

/// The flag that marks a company under offer.
const PENDING_DEAL: &str = "pending_deal";
/// How long after the effective date a recorded takeover counts as pending.
const DEALS_AHEAD: Days = Days::new(183);

/// What the checks read beyond what the rulebook does.
pub fn scope(dates: &ReviewDates) -> Scope {
    let mut scope = Scope::between(months_before(dates.reference, 12), dates.reference);
    scope.horizon = dates.effective.checked_add_days(DEALS_AHEAD).unwrap_or(dates.effective);
    scope.fields.names.insert(PENDING_DEAL.to_owned());
    scope
}

pub fn findings(trace: &Trace) -> Vec<Finding> {
    let inspection = Inspection::new(trace);
    let each = inspection.suspects.par_iter().flat_map_iter(|sec| of_security(&inspection, *sec));
    let mut found: Vec<Finding> = each.collect();
    if trace.rulebook.universe.prices {
        found.extend(gaps::check(&inspection));
        found.extend(stale::rates(&inspection));
    }
    found.extend(stale::fields(&inspection));
    found.extend(sectors::check(&inspection));
    found.extend(members::joiners(&inspection));
    let mut list = order::arrange(&inspection, found);
    list.extend(members::former(&inspection).filter(|_| trace.rulebook.universe.prices));
    list
}

fn of_security(inspection: &Inspection, sec: Sec) -> Vec<Finding> {
    let mut found = Vec::from_iter(members::absence(inspection, sec));
    let (history, first_row) = jumps::history(inspection, sec);
    if inspection.trace.rulebook.universe.prices {
        found.extend(jumps::check(inspection, sec, &history, first_row));
        // A split that is missing makes the next count leap too, and one correction cures both.
        if !found.iter().any(|finding| finding.kind == Kind::UnrecordedSplit) {
            found.extend(shares::leap(inspection, sec));
        }
        found.extend(shares::float(inspection, sec));
    }
    if inspection.trace.eligibility.is_eligible(sec) {
        found.extend(members::takeover(inspection, sec, &history, first_row));
    }
    found
}
