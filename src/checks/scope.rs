//! The data that the checks read.

use chrono::Days;

use crate::market::{Scope, months_before};
use crate::rulebook::ReviewDates;

/// The flag that marks a company under offer.
pub const PENDING_DEAL: &str = "pending_deal";
/// How long after the effective date a recorded takeover counts as pending.
const DEALS_AHEAD: Days = Days::new(183);

/// What the checks read beyond what the rulebook does.
pub fn scope(dates: &ReviewDates) -> Scope {
    let mut scope = Scope::between(months_before(dates.reference, 12), dates.reference);
    scope.horizon = dates.effective.checked_add_days(DEALS_AHEAD).unwrap_or(dates.effective);
    scope.fields.names.insert(PENDING_DEAL.to_owned());
    scope
}
