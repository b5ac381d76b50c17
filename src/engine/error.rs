use super::Override;
use super::limits::Infeasible;
use crate::market::CalendarError;
use crate::rulebook::{LinkError, ScheduleError, SettingError};
use crate::step::Step;

/// Why a review cannot be worked out at all.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum EngineError {
    /// Each item names a file, and a column or the rows that are needed.
    #[error("{rulebook} needs data that has not been imported:{}", .needs.iter().map(|need| format!("\n  - {need}")).collect::<String>())]
    Missing { rulebook: String, needs: Vec<String> },
    #[error("cannot {what}: {cause}")]
    Override { what: String, cause: String },
    /// A formula met a value that it cannot use.
    #[error("{0}")]
    Formula(String),
    #[error(transparent)]
    Link(#[from] LinkError),
    #[error(transparent)]
    Setting(#[from] SettingError),
    #[error(transparent)]
    Schedule(#[from] ScheduleError),
    #[error(transparent)]
    Calendar(#[from] CalendarError),
}

impl EngineError {
    pub(super) fn refusing(change: &Override, cause: impl Into<String>) -> Self {
        Self::Override { what: change.to_string(), cause: cause.into() }
    }
}

/// Why a review stops at a step. The steps before it stand, and an override can let it go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Halt {
    pub step: Step,
    pub message: String,
    /// With the nearest limits that would work, if that is why.
    pub infeasible: Option<Infeasible>,
}

impl Halt {
    pub(super) fn at(step: Step, message: impl Into<String>) -> Self {
        Self { step, message: message.into(), infeasible: None }
    }
}

/// An override with nothing to act on, such as a pin on a name that a later decision excluded.
#[derive(Clone, Debug, PartialEq)]
pub struct Idle {
    pub change: Override,
    pub cause: String,
}
