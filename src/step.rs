//! The eight steps of a review.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    Data,
    Eligibility,
    Ranking,
    Selection,
    Weighting,
    Caps,
    Sectors,
    Final,
}

#[derive(Debug, thiserror::Error)]
#[error("there is no step `{0}`; the steps are {steps}", steps = text::list(Step::ALL.map(Step::title), "and"))]
pub struct UnknownStep(String);

impl Step {
    pub const ALL: [Self; 8] = [
        Self::Data,
        Self::Eligibility,
        Self::Ranking,
        Self::Selection,
        Self::Weighting,
        Self::Caps,
        Self::Sectors,
        Self::Final,
    ];

    /// Each step's name and title.
    pub const NAMES: [(&str, &str); 8] = [
        ("data", "Data"),
        ("eligibility", "Eligibility"),
        ("ranking", "Ranking"),
        ("selection", "Buffer"),
        ("weighting", "Weights"),
        ("caps", "Caps"),
        ("sectors", "Sectors"),
        ("final", "Final"),
    ];

    /// As rulebooks, records and files for scripts spell it.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// What it is called wherever people read it.
    pub fn title(self) -> &'static str {
        Self::NAMES[self as usize].1
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Step {
    type Err = UnknownStep;

    /// Takes a step's name or its screen's title.
    fn from_str(word: &str) -> Result<Self, UnknownStep> {
        let named = |step: &Self| {
            word.eq_ignore_ascii_case(step.name()) || word.eq_ignore_ascii_case(step.title())
        };
        Self::ALL.into_iter().find(named).ok_or_else(|| UnknownStep(word.to_owned()))
    }
}
