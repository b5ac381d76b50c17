//! Rules run over past reviews: beside one another, beside their parent, and across a sweep.

mod attribution;
mod backtests;
mod run;
mod sweep;
mod tables;

use std::sync::Arc;

use super::{Changes, Fund, Study};
use crate::engine::{Override, Trace};
use crate::market::{Date, Market, Month};
use crate::progress::Progress;
use crate::rulebook::Rulebook;

pub use backtests::Backtests;

/// A rulebook, and changes to make at each of its reviews.
#[derive(Clone)]
pub struct Rules {
    pub name: String,
    pub rulebook: Arc<Rulebook>,
    pub changes: Changes,
}

/// What rules are run over.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub market: &'a Market,
    /// The month of the first review, or one before it.
    pub from: Month,
    /// By default the last close.
    pub to: Option<Date>,
    pub fund: Fund,
    pub progress: &'a Progress,
}

impl Rules {
    /// What the official rules are called in tables.
    pub const AS_THEY_STAND: &str = "rulebook";
    /// And those of a what-if that has no name.
    pub const TRIED: &str = "what_if";

    pub fn as_they_stand(rulebook: &Arc<Rulebook>) -> Self {
        let name = Self::AS_THEY_STAND.into();
        Self { name, rulebook: rulebook.clone(), changes: Changes::default() }
    }

    /// A review's rulebook, with the settings that the committee gave it.
    fn of(trace: &Trace) -> Self {
        let settings =
            trace.overrides.iter().filter(|change| matches!(change, Override::Set { .. }));
        Self { changes: settings.cloned().collect(), ..Self::as_they_stand(&trace.rulebook) }
    }

    pub fn with(&self, name: &str, changes: &Changes) -> Self {
        let changes = self.changes.and_all(changes.iter().cloned());
        Self { name: name.to_owned(), rulebook: self.rulebook.clone(), changes }
    }

    /// The changes that state a rule, as against a judgement on one review's data.
    fn lasting(&self) -> Changes {
        self.changes.without(|change| match change {
            Override::Set { .. }
            | Override::GroupCap { .. }
            | Override::SectorCount { .. }
            | Override::Cap { .. }
            | Override::Exclude { .. } => false,
            Override::Correct { .. }
            | Override::MoveDates { .. }
            | Override::Admit { .. }
            | Override::Score { .. }
            | Override::ForceIn { .. }
            | Override::ForceOut { .. }
            | Override::Swap { .. }
            | Override::Pin { .. } => true,
        })
    }
}

impl Study {
    pub fn official_rules(&self) -> Rules {
        Rules::of(&self.official.trace)
    }

    pub fn tried_rules(&self, changes: &Changes) -> Rules {
        Rules::of(&self.start().trace).with(Rules::TRIED, changes)
    }
}
