use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::market::{Date, Id};

/// What an index holds going into a review. The default is nothing, as at the start of a backtest.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Held {
    /// The current constituents, with their weights at the close of `date` where those are known.
    pub constituents: BTreeMap<Id, Option<f64>>,
    pub date: Option<Date>,
    /// The last review's sleeves, by name.
    pub sleeves: BTreeMap<String, BTreeSet<Id>>,
    /// Where the constituents came from, for people: "review sp500-momentum/2024-03" or "imported holdings".
    pub source: String,
}
