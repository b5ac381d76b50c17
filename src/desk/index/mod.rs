//! An index between its reviews: levels, events, publication and performance, official or backtested.

mod backtest;
mod daily;
mod fit;
mod maintenance;
mod official;
mod performance;
mod pro_forma;
mod publish;
mod sealed;
mod special;
#[cfg(test)]
mod tests;

pub use backtest::{BacktestPlan, first_review};
pub(super) use fit::misfits;
pub use maintenance::EventDecision;
pub use official::{Official, View};
pub use performance::PerformancePlan;
pub use publish::{Released, Settlement};
pub(super) use sealed::Lineage;
#[cfg(test)]
pub use tests::Kept;

use super::DeskError;
use crate::review::Refusal;

fn refuse(why: impl Into<String>) -> DeskError {
    Refusal::Rule(why.into()).into()
}
