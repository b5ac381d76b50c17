//! What a split looks like, in closes and in share counts.

use crate::market::{ActionKind, Date, Security, ShareCount};
use crate::text;

pub const USUAL_SPLITS: [f64; 19] = [
    1.25,
    4.0 / 3.0,
    1.5,
    2.0,
    2.5,
    3.0,
    4.0,
    5.0,
    6.0,
    7.0,
    8.0,
    10.0,
    12.0,
    15.0,
    20.0,
    25.0,
    30.0,
    40.0,
    50.0,
];

/// How far apart two positive numbers are, as a factor of 1 or more.
pub fn apart(a: f64, b: f64) -> f64 {
    (a / b).max(b / a)
}

/// Vendors record a spin-off as a split of some odd ratio, and that leaves the share count alone.
pub fn is_usual_split(ratio: f64) -> bool {
    USUAL_SPLITS.into_iter().any(|usual| apart(apart(ratio, 1.0), usual) < 1.001)
}

/// "2-for-1", "3-for-2", "1-for-10".
pub fn terms(ratio: f64) -> String {
    let old = (1..=100).map(f64::from).find(|old| {
        (ratio * old - (ratio * old).round()).abs() < 1e-4 && (*old <= 4.0 || ratio < 1.0)
    });
    let old = old.unwrap_or(1.0);
    format!("{}-for-{old}", text::trimmed(ratio * old, 3))
}

type Count = (Date, ShareCount);

/// The later count over the earlier, with recorded splits and rights issues taken out.
pub fn share_change(security: &Security, earlier: &Count, later: &Count) -> Option<f64> {
    let actions = security.actions_between(earlier.0, later.0).iter();
    let rights = actions
        .filter(|action| action.kind == ActionKind::Rights)
        .filter_map(|action| action.ratio);
    let expected = rights
        .fold(earlier.1.shares? * security.splits_between(earlier.0, later.0), |shares, new| {
            shares * (1.0 + new)
        });
    Some(later.1.shares? / expected).filter(|change| change.is_finite() && *change > 0.0)
}
