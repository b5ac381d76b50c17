//! What-if analysis: a review worked out again with changes that nobody has decided, set against the official result. Pure.

mod axis;
mod backtests;
mod compare;
mod dial;
mod fate;
mod goal;
mod metric;
mod scenario;
mod study;
mod sweep;
mod tables;
#[cfg(test)]
mod tests;
mod ways;

pub use axis::Axis;
pub use backtests::Backtests;
pub use compare::{Comparison, Other};
pub use dial::Dial;
pub use goal::{Aim, Condition, Goal};
pub use metric::{Fund, Metric};
pub use scenario::{Scenario, SideBySide};
pub use study::{Changes, Study, Trial};
pub use sweep::Sweep;
pub use ways::Ways;

use crate::engine::EngineError;
use crate::progress::Cancelled;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum WhatIfError {
    #[error(transparent)]
    Engine(#[from] EngineError),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    /// A question that cannot be asked as it stands. The words say how to put it.
    #[error("{0}")]
    Question(String),
}

type Result<T, E = WhatIfError> = std::result::Result<T, E>;

fn refuse<T>(words: impl Into<String>) -> Result<T> {
    Err(WhatIfError::Question(words.into()))
}
