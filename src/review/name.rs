use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::market::{Date, Month};
use crate::rulebook::Rulebook;

/// `sp500-momentum/2024-09`, or `sp500-momentum/2024-09/v2` for its first restatement.
/// A special rebalance is named by its day: `motley-fool-momentum/2024-11-15`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ReviewName {
    /// The rulebook's id.
    pub index: String,
    pub month: Month,
    /// The date of a special rebalance.
    pub special: Option<Date>,
    /// 1 unless it is a restatement.
    pub version: u32,
}

#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a review's name: write RULEBOOK/MONTH, as in sp500-momentum/2024-09")]
pub struct BadName(String);

impl ReviewName {
    pub fn new(index: &str, month: Month) -> Self {
        Self { index: index.to_owned(), month, special: None, version: 1 }
    }

    /// The review that this rulebook opens for that month.
    pub fn of(rulebook: &Rulebook, month: Month) -> Self {
        Self { special: rulebook.special_rebalance, ..Self::new(&rulebook.id, month) }
    }

    /// The first version of this review.
    pub fn original(&self) -> Self {
        Self { version: 1, ..self.clone() }
    }

    /// What follows the index in the name: "2024-09/v2".
    pub fn within_index(&self) -> String {
        let when = self.special.map_or_else(|| self.month.to_string(), |day| day.to_string());
        if self.version > 1 { format!("{when}/v{}", self.version) } else { when }
    }

    /// For people: "Sep 2024", or "15 Nov 2024, version 2".
    pub fn label(&self) -> String {
        let when = self
            .special
            .map_or_else(|| self.month.label(), |day| day.format("%-d %b %Y").to_string());
        if self.version > 1 { format!("{when}, version {}", self.version) } else { when }
    }

    pub fn next_version(&self) -> Self {
        Self { version: self.version.saturating_add(1), ..self.clone() }
    }

    /// The review that this one restates.
    pub fn restates(&self) -> Option<Self> {
        (self.version > 1).then(|| Self { version: self.version - 1, ..self.clone() })
    }
}

impl fmt::Display for ReviewName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.within_index())
    }
}

impl FromStr for ReviewName {
    type Err = BadName;

    fn from_str(text: &str) -> Result<Self, BadName> {
        let versioned = text
            .rsplit_once("/v")
            .and_then(|(rest, version)| Some((rest, version.parse().ok().filter(|v| *v > 0)?)));
        let (rest, version) = versioned.unwrap_or((text, 1));
        rest.rsplit_once('/')
            .filter(|(index, _)| !index.is_empty())
            .and_then(|(index, when)| {
                let special: Option<Date> = when.parse().ok();
                let month = special.map(Month::of).or_else(|| when.parse().ok())?;
                Some(Self { special, version, ..Self::new(index, month) })
            })
            .ok_or_else(|| BadName(text.to_owned()))
    }
}

impl TryFrom<String> for ReviewName {
    type Error = BadName;

    fn try_from(text: String) -> Result<Self, BadName> {
        text.parse()
    }
}

impl From<ReviewName> for String {
    fn from(name: ReviewName) -> Self {
        name.to_string()
    }
}
