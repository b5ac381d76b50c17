use std::collections::{BTreeMap, BTreeSet};

use crate::market::{Date, Id, Market};
use crate::rulebook::{ReviewDates, Rulebook};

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
            },
            None => Self { sleeves, ..Self::default() },
        }
    }
}
