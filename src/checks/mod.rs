//! Data checks: what in the data could change a review, most important first. Pure.
//!
//! They read the market as the committee has corrected it, so a correction that cures a finding removes it.

mod dividends;
mod evidence;
mod finding;
mod gaps;
mod inspection;
mod jumps;
mod members;
mod order;
mod scope;
mod sectors;
mod shares;
mod splits;
mod stale;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub use self::dividends::{
    Fault as DividendFault, SuspectDividend, across_splits, suspect_dividends,
};
pub use self::finding::{Finding, Kind};
use self::inspection::Inspection;
pub use self::scope::scope;
use crate::engine::Trace;
use crate::market::Sec;

pub fn findings(trace: &Trace) -> Vec<Finding> {
    let inspection = Inspection::new(trace);
    let each = inspection.suspects.par_iter().flat_map_iter(|sec| of_security(&inspection, *sec));
    let mut found: Vec<Finding> = each.collect();
    if trace.rulebook.universe.prices {
        found.extend(gaps::check(&inspection));
        found.extend(gaps::short_history(&inspection));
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
            found.extend(shares::jump(inspection, sec));
        }
        found.extend(shares::float(inspection, sec));
        found.extend(dividends::check(inspection, sec));
    }
    if inspection.trace.eligibility.is_eligible(sec) {
        found.extend(members::takeover(inspection, sec, &history, first_row));
    }
    found
}
