//! What-if analysis: a review worked out again with changes that nobody has decided, set against the official result. Pure.

mod axis;
mod backdrop;
mod changes;
mod compare;
mod condition;
mod details;
mod dial;
mod family;
mod fate;
mod figure;
mod formulas;
mod fund;
mod goal;
mod history;
mod issuers;
mod measure;
mod notes;
mod paper;
mod plot;
mod returns;
mod risk;
mod scenario;
mod study;
mod sweep;
mod tables;
#[cfg(test)]
mod tests;
mod trades;
mod would_take;

pub use axis::{Axes, Axis};
pub use backdrop::scope;
pub use changes::Changes;
pub use compare::{Comparison, Other};
pub use condition::Condition;
pub use dial::Dial;
pub use family::FamilySweep;
pub use figure::{Figure, Metric};
pub use formulas::TypedFigure;
pub use fund::Fund;
pub use goal::{Aim, Goal};
pub use history::{Backtests, Past, Rules};
pub use paper::Paper;
pub use plot::Plot;
pub use scenario::{Scenario, SideBySide};
pub use study::{Study, Trial};
pub use sweep::Sweep;
pub use would_take::WouldTake;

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
