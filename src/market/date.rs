use std::fmt;
use std::str::FromStr;

use chrono::{Datelike, Months};
use serde::{Deserialize, Serialize};

pub type Date = chrono::NaiveDate;

/// The date of a row that has none: it holds from before any review.
pub const ALWAYS: Date = Date::from_ymd_opt(1900, 1, 1).expect("a real date");

/// The same day so many calendar months earlier, or that month's last day if it is shorter.
pub fn months_before(date: Date, months: u32) -> Date {
    date.checked_sub_months(Months::new(months)).unwrap_or(Date::MIN)
}

/// A calendar month, which names a review. Written `2024-09`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Month(Date);

#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a month: write it as 2024-09")]
pub struct BadMonth(String);

impl Month {
    pub fn new(year: i32, month: u32) -> Option<Self> {
        Date::from_ymd_opt(year, month, 1).filter(|_| (1900..=9999).contains(&year)).map(Self)
    }

    pub fn of(date: Date) -> Self {
        Self(date.with_day(1).unwrap_or(date))
    }

    pub fn year(self) -> i32 {
        self.0.year()
    }

    /// 1 for January.
    pub fn number(self) -> u32 {
        self.0.month()
    }

    pub fn first_day(self) -> Date {
        self.0
    }

    pub fn last_day(self) -> Date {
        self.plus(1).0.pred_opt().unwrap_or(self.0)
    }

    pub fn plus(self, months: u32) -> Self {
        Self::of(self.0.checked_add_months(Months::new(months)).unwrap_or(Date::MAX))
    }

    pub fn minus(self, months: u32) -> Self {
        Self::of(months_before(self.0, months))
    }

    /// "Sep 2024".
    pub fn label(self) -> String {
        self.0.format("%b %Y").to_string()
    }
}

impl fmt::Display for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}", self.year(), self.number())
    }
}

impl FromStr for Month {
    type Err = BadMonth;

    fn from_str(text: &str) -> Result<Self, BadMonth> {
        text.split_once('-')
            .and_then(|(year, month)| Self::new(year.parse().ok()?, month.parse().ok()?))
            .ok_or_else(|| BadMonth(text.to_owned()))
    }
}

impl TryFrom<String> for Month {
    type Error = BadMonth;

    fn try_from(text: String) -> Result<Self, BadMonth> {
        text.parse()
    }
}

impl From<Month> for String {
    fn from(month: Month) -> Self {
        month.to_string()
    }
}
