use std::collections::{BTreeMap, BTreeSet};

use crate::market::{Date, Id, Market};
use crate::rulebook::formula::BuiltIn;
use crate::rulebook::{Link, ReviewDates, Rulebook};

/// What an index holds going into a review. The default is nothing, as at the start of a backtest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Held {
    /// The current constituents, with their weights at the close of `date` where those are known.
    pub constituents: BTreeMap<Id, Option<f64>>,
    pub date: Option<Date>,
    /// The last review's sleeves, by name.
    pub sleeves: BTreeMap<String, BTreeSet<Id>>,
    /// Where the constituents came from, for people: "review sp500-momentum/2024-03" or "imported holdings".
    pub source: String,
    pub memory: Memory,
    /// What the review reads of other indices.
    pub others: BTreeMap<Link, OtherIndex>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct OtherIndex {
    pub constituents: BTreeMap<Id, Option<f64>>,
    /// For people: "review banded-large/2024-06".
    pub source: String,
}

impl OtherIndex {
    /// Whether it has the same names, at weights that differ by no more than rounding.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let mut weights = self.constituents.values().zip(other.constituents.values());
        self.constituents.keys().eq(other.constituents.keys())
            && weights
                .all(|(own, other)| (own.unwrap_or(-1.0) - other.unwrap_or(-1.0)).abs() < 1e-12)
    }
}

impl From<Held> for OtherIndex {
    fn from(Held { constituents, source, .. }: Held) -> Self {
        Self { constituents, source }
    }
}

/// What a review leaves to later ones beside its weights. Empty unless the rulebook reads it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Memory {
    /// The effective date of the last review that chose the constituents.
    pub selected: Option<Date>,
    /// At that review.
    pub ranks: BTreeMap<Id, usize>,
    /// Each constituent's first day in the index, where that is known.
    pub joined: BTreeMap<Id, Date>,
}

impl Memory {
    pub const READERS: [BuiltIn; 3] =
        [BuiltIn::LastRank, BuiltIn::JoinedSinceSelection, BuiltIn::MonthsHeld];

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Held {
    /// The latest imported holdings dated before the effective date. A sleeve's are named `RULEBOOK/SLEEVE`.
    pub fn imported(market: &Market, rulebook: &Rulebook, dates: &ReviewDates) -> Self {
        let latest = |name: &str| market.holdings(name, dates.effective.pred_opt()?);
        let sleeve = |name: &String| {
            Some((
                name.clone(),
                latest(&format!("{}/{name}", rulebook.id))?.1.keys().cloned().collect(),
            ))
        };
        let sleeves = rulebook
            .screens
            .iter()
            .filter(|screen| screen.is_sleeve())
            .filter_map(|screen| sleeve(&screen.name))
            .collect();
        match latest(&rulebook.id) {
            Some((date, list)) => Self {
                constituents: list.clone(),
                date: Some(date),
                sleeves,
                source: "imported holdings".into(),
                ..Self::default()
            },
            None => Self { sleeves, ..Self::default() },
        }
    }
}
