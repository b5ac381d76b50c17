//! Which step an override belongs to, and whether it makes sense at all.

use super::{EngineError, Override};
use crate::market::Market;
use crate::rulebook::Rulebook;
use crate::step::Step;
use crate::text;

/// The step on which an override is made.
pub fn step_of(rulebook: &Rulebook, change: &Override) -> Step {
    match change {
        Override::Correct { .. } | Override::MoveDates { .. } => Step::Data,
        Override::Exclude { .. } | Override::Admit { .. } => Step::Eligibility,
        Override::Score { .. } => Step::Ranking,
        Override::ForceIn { .. }
        | Override::ForceOut { .. }
        | Override::Swap { .. }
        | Override::SectorCount { .. } => Step::Selection,
        Override::Pin { .. } => Step::Weighting,
        Override::Cap { .. } => Step::Caps,
        Override::GroupCap { .. } => Step::Sectors,
        Override::Set { name, .. } => rulebook.step_of_parameter(name),
    }
}

/// The overrides that stand, in order: of two on one matter, only the later. Any that could never apply is refused.
pub fn checked(
    rulebook: &Rulebook,
    market: &Market,
    overrides: &[Override],
) -> Result<Vec<Override>, EngineError> {
    let checked = |change: &Override| match check(rulebook, market, change) {
        Ok(()) => Ok(change.clone()),
        Err(cause) => Err(EngineError::refusing(change, cause)),
    };
    Override::latest_of(overrides).map(checked).collect()
}

fn check(rulebook: &Rulebook, market: &Market, change: &Override) -> Result<(), String> {
    if let Some(id) = change.securities().into_iter().find(|id| market.find(id).is_none()) {
        let has_ticker = |sec: &crate::market::Sec| {
            let mut profiles = market[*sec].profiles.entries().iter();
            profiles.any(|(_, profile)| {
                profile.column("ticker").is_some_and(|ticker| ticker.eq_ignore_ascii_case(id))
            })
        };
        let hint = match market.secs().find(has_ticker) {
            Some(sec) => format!(" That is the ticker of `{}`.", market[sec].id),
            None => text::did_you_mean(id, market.secs().map(|sec| &*market[sec].id)),
        };
        return Err(format!("there is no security with the id `{id}`.{hint}"));
    }
    let columns = || rulebook.limits.groups.iter().map(|limit| limit.column.as_str());
    match change {
        Override::MoveDates { reference: None, rebalance: None } => {
            Err("give a reference date, a rebalance date or both".into())
        }
        Override::Score { score, .. } if !score.is_finite() => Err("a score is a number".into()),
        Override::Swap { leaves, enters } if leaves == enters => {
            Err("a swap takes two different names".into())
        }
        Override::Pin { weight: fraction, .. }
        | Override::Cap { cap: fraction, .. }
        | Override::GroupCap { cap: Some(fraction), .. }
            if !(*fraction > 0.0 && *fraction <= 1.0) =>
        {
            Err("a weight is above 0 and at most 100%, written as 0.05 or 5%".into())
        }
        Override::GroupCap { column, .. } if !columns().any(|known| known == column) => {
            Err(format!(
                "the rulebook limits weights by {}, not by {column}",
                text::list(columns(), "and")
            ))
        }
        Override::Correct { .. }
        | Override::MoveDates { .. }
        | Override::Exclude { .. }
        | Override::Admit { .. }
        | Override::Score { .. }
        | Override::ForceIn { .. }
        | Override::ForceOut { .. }
        | Override::Swap { .. }
        | Override::Pin { .. }
        | Override::Cap { .. }
        | Override::GroupCap { .. }
        | Override::SectorCount { .. }
        | Override::Set { .. } => Ok(()),
    }
}
