//! The ways in which a committee can depart from the rulebook.

use std::fmt;

use crate::market::{Date, Id, Profile, Value};
use crate::text;

/// One departure from the rulebook.
#[derive(Clone, Debug, PartialEq)]
pub enum Override {
    /// Replaces one value of the data, for this review.
    Correct {
        id: Id,
        datum: Datum,
        value: Value,
    },
    /// A date that is not given stays as scheduled.
    MoveDates {
        reference: Option<Date>,
        rebalance: Option<Date>,
    },
    Exclude {
        id: Id,
    },
    /// Lets a security past the screens that it failed.
    Admit {
        id: Id,
    },
    Score {
        id: Id,
        score: f64,
    },
    /// Takes a place within the target, so the last name that the rules would have taken drops out.
    ForceIn {
        id: Id,
    },
    /// The place goes to the next name by the rules.
    ForceOut {
        id: Id,
    },
    /// Changes these two names and no other.
    Swap {
        leaves: Id,
        enters: Id,
    },
    /// Fixes the final weight.
    Pin {
        id: Id,
        weight: f64,
    },
    /// Replaces one name's cap.
    Cap {
        id: Id,
        cap: f64,
    },
    /// Changes the weight limit of one group, such as a sector, or with no `cap` waives it.
    GroupCap {
        column: String,
        group: String,
        cap: Option<f64>,
    },
    /// Changes how many names one sector may have, or with no `count` waives that limit.
    SectorCount {
        sector: String,
        count: Option<usize>,
    },
    /// Changes a parameter for this review. A blank turns a limit off.
    Set {
        name: String,
        value: Value,
    },
}

/// A value of one security's data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    /// A blank sets the day's row aside.
    Close(Date),
    Volume(Date),
    /// The ratio of a split on that ex-date. 1 or a blank removes a recorded one.
    Split(Date),
    /// Shares outstanding on the reference date.
    Shares,
    Float,
    /// A column of the securities file, such as `sector`, or else a field.
    Named(String),
}

impl Datum {
    /// Reads a value typed for this datum. Names and codes stay text: the country `NO` is not a flag, nor `0700` a number.
    pub fn read(&self, typed: &str) -> Value {
        let is_code = |name: &str| {
            Profile::COLUMNS.contains(&name) || ["ticker", "isin", "sedol", "cusip"].contains(&name)
        };
        match (self, Value::typed(typed)) {
            (Self::Named(name), value) if is_code(name) && !value.is_blank() => {
                Value::text(typed.trim())
            }
            (_, value) => value,
        }
    }

    /// From the words that a person gives: a column's name, and a date for those that need one.
    pub fn from_words(name: &str, date: Option<Date>) -> Result<Self, String> {
        match (name, date) {
            ("close", Some(date)) => Ok(Self::Close(date)),
            ("volume", Some(date)) => Ok(Self::Volume(date)),
            ("split", Some(date)) => Ok(Self::Split(date)),
            ("close" | "volume" | "split", None) => {
                Err(format!("a correction of a {name} needs its date"))
            }
            (_, Some(_)) => {
                Err(format!("{name} is corrected as of the reference date, so it takes no date"))
            }
            ("shares", None) => Ok(Self::Shares),
            ("float", None) => Ok(Self::Float),
            (_, None) => Ok(Self::Named(name.to_owned())),
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Close(date) => write!(f, "close on {date}"),
            Self::Volume(date) => write!(f, "volume on {date}"),
            Self::Split(date) => write!(f, "split ratio on {date}"),
            Self::Shares => f.write_str("shares"),
            Self::Float => f.write_str("float"),
            Self::Named(name) => f.write_str(name),
        }
    }
}

impl Override {
    /// Whether it corrects a close or a split, which levels read from the store and not from a review.
    pub fn corrects_prices(&self) -> bool {
        matches!(self, Self::Correct { datum: Datum::Close(_) | Datum::Split(_), .. })
    }

    /// Whether what was worked out from the data without it must be worked out again.
    pub fn changes_data(&self) -> bool {
        use Override::*;
        match self {
            Correct { .. } | MoveDates { .. } => true,
            Exclude { .. }
            | Admit { .. }
            | Score { .. }
            | ForceIn { .. }
            | ForceOut { .. }
            | Swap { .. }
            | Pin { .. }
            | Cap { .. }
            | GroupCap { .. }
            | SectorCount { .. }
            | Set { .. } => false,
        }
    }

    /// The securities that it names.
    pub fn securities(&self) -> Vec<&Id> {
        match self {
            Self::Correct { id, .. }
            | Self::Exclude { id }
            | Self::Admit { id }
            | Self::Score { id, .. }
            | Self::ForceIn { id }
            | Self::ForceOut { id }
            | Self::Pin { id, .. }
            | Self::Cap { id, .. } => vec![id],
            Self::Swap { leaves, enters } => vec![leaves, enters],
            Self::MoveDates { .. }
            | Self::GroupCap { .. }
            | Self::SectorCount { .. }
            | Self::Set { .. } => Vec::new(),
        }
    }

    /// Whether the two decide the same matter, so that only the later one stands.
    pub fn supersedes(&self, earlier: &Self) -> bool {
        use Override::*;
        match (self, earlier) {
            (Correct { id: a, datum: x, .. }, Correct { id: b, datum: y, .. }) => (a, x) == (b, y),
            (MoveDates { .. }, MoveDates { .. }) => true,
            (Exclude { id: a } | Admit { id: a }, Exclude { id: b } | Admit { id: b })
            | (ForceIn { id: a } | ForceOut { id: a }, ForceIn { id: b } | ForceOut { id: b })
            | (Score { id: a, .. }, Score { id: b, .. })
            | (Pin { id: a, .. }, Pin { id: b, .. })
            | (Cap { id: a, .. }, Cap { id: b, .. }) => a == b,
            (GroupCap { column: a, group: x, .. }, GroupCap { column: b, group: y, .. }) => {
                (a, x) == (b, y)
            }
            (SectorCount { sector: a, .. }, SectorCount { sector: b, .. })
            | (Set { name: a, .. }, Set { name: b, .. }) => a == b,
            (
                Correct { .. }
                | MoveDates { .. }
                | Exclude { .. }
                | Admit { .. }
                | Score { .. }
                | ForceIn { .. }
                | ForceOut { .. }
                | Swap { .. }
                | Pin { .. }
                | Cap { .. }
                | GroupCap { .. }
                | SectorCount { .. }
                | Set { .. },
                _,
            ) => false,
        }
    }

    /// Of two on one matter, only the later, in the order given.
    pub fn latest_of(overrides: &[Self]) -> impl Iterator<Item = &Self> {
        overrides.iter().enumerate().filter_map(|(position, earlier)| {
            let later = &overrides[position + 1..];
            (!later.iter().any(|later| later.supersedes(earlier))).then_some(earlier)
        })
    }

    /// Reads `NAME=VALUE`, as `--set` takes it.
    pub fn setting(words: &str) -> Result<Self, String> {
        match words.split_once('=') {
            Some((name, value)) if !name.trim().is_empty() && !value.trim().is_empty() => {
                Ok(Self::Set { name: name.trim().to_owned(), value: Value::typed(value) })
            }
            _ => Err(format!("`{words}` is not a setting: write NAME=VALUE, as in cap=0.05")),
        }
    }
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let or_none = |value: &Value, none: &str| {
            if value.is_blank() { none.to_owned() } else { value.to_string() }
        };
        match self {
            Self::Correct { id, datum, value } => {
                write!(f, "correct {id}'s {datum} to {}", or_none(value, "blank"))
            }
            Self::MoveDates { reference, rebalance } => {
                let dates = [("reference", reference), ("rebalance", rebalance)];
                let moved = dates.into_iter().filter_map(|(name, date)| {
                    date.map(|date| format!("the {name} date to {date}"))
                });
                write!(f, "move {}", text::list(moved, "and"))
            }
            Self::Exclude { id } => write!(f, "exclude {id}"),
            Self::Admit { id } => write!(f, "admit {id}"),
            Self::Score { id, score } => write!(f, "set {id}'s score to {score}"),
            Self::ForceIn { id } => write!(f, "force {id} in"),
            Self::ForceOut { id } => write!(f, "force {id} out"),
            Self::Swap { leaves, enters } => write!(f, "swap {leaves} out for {enters}"),
            Self::Pin { id, weight } => write!(f, "pin {id} at {}", text::exact_percent(*weight)),
            Self::Cap { id, cap } => write!(f, "cap {id} at {}", text::exact_percent(*cap)),
            Self::GroupCap { column, group, cap: Some(cap) } => {
                write!(f, "limit {column} {group} to {}", text::exact_percent(*cap))
            }
            Self::GroupCap { column, group, cap: None } => {
                write!(f, "waive the limit on {column} {group}")
            }
            Self::SectorCount { sector, count: Some(count) } => {
                write!(f, "limit sector {sector} to {}", text::count(*count, "name"))
            }
            Self::SectorCount { sector, count: None } => {
                write!(f, "waive the count limit on sector {sector}")
            }
            Self::Set { name, value } => write!(f, "set {name} to {}", or_none(value, "none")),
        }
    }
}
