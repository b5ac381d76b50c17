//! Regular dividends, each put on the reference date's share basis and in that date's currency.

use super::super::Facts;
use crate::market::{ActionKind, Date, Sec, requoted};
use crate::rulebook::formula::round9;

/// For one share, with an ex-date after `after`, up to `to`.
pub fn paid(facts: &Facts, sec: Sec, after: Date, to: Date) -> f64 {
    let (security, reference) = (&facts.market[sec], facts.dates.reference);
    let requotings = facts.market.requotings(security, after, reference);
    let actions = security.actions_between(after, to.min(reference)).iter();
    actions.filter(|action| action.kind == ActionKind::Dividend).fold(0.0, |sum, action| {
        let amount = action.amount.unwrap_or(0.0) * requoted(&requotings, action.date);
        sum + amount / security.splits_between(action.date, reference)
    })
}

/// The calendar years in a row, back from `last_year`, that each paid more than a year before which paid something.
pub fn growth_years(facts: &Facts, sec: Sec, last_year: i32, most: u32) -> Option<f64> {
    let end = |year: i32| Date::from_ymd_opt(year, 12, 31);
    let total = |year: i32| Some(round9(paid(facts, sec, end(year - 1)?, end(year)?)));
    let (mut years, mut later) = (0, total(last_year)?);
    while years < most {
        let earlier = total(last_year - 1 - years as i32)?;
        if earlier <= 0.0 || later <= earlier {
            break;
        }
        (years, later) = (years + 1, earlier);
    }
    Some(years.into())
}
