use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::market::Month;

/// `sp500-momentum/2024-09`, or `sp500-momentum/2024-09/v2` for its first restatement.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ReviewName {
    /// The rulebook's id.
    pub index: String,
    pub month: Month,
    /// 1 unless it is a restatement.
    pub version: u32,
}

#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a review's name: write RULEBOOK/MONTH, as in sp500-momentum/2024-09")]
pub struct BadName(String);

impl ReviewName {
    pub fn new(index: &str, month: Month) -> Self {
        Self { index: index.to_owned(), month, version: 1 }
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
        write!(f, "{}/{}", self.index, self.month)?;
        if self.version > 1 { write!(f, "/v{}", self.version) } else { Ok(()) }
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
            .and_then(|(index, month)| {
                Some(Self { version, ..Self::new(index, month.parse().ok()?) })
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
