//! The Final step: the weights, the index shares that give them, and the weights that they replace.

use std::collections::BTreeMap;

use super::{Facts, Held, Selection, Weights};
use crate::market::{Basis, Date, History, Id, PRICE_LOOKBACK, Sec};

/// Index shares are those of a portfolio worth this much, in the universe's currency, at the pricing date's closes.
pub const NOTIONAL: f64 = 1e9;

#[derive(Clone, Debug)]
pub struct Closing {
    pub weights: Weights,
    /// Empty for a rulebook that runs without prices, unless a `price` was imported, and before the pricing date's closes have come.
    pub index_shares: BTreeMap<Id, f64>,
}

impl Closing {
    pub(super) fn new(
        facts: &Facts,
        selection: &Selection,
        weights: &[f64],
        currency: &str,
    ) -> Self {
        let names = || selection.selected.iter().copied().zip(weights.iter().copied());
        let id = |sec: Sec| facts.market[sec].id.clone();
        let price = |sec: Sec| Some(facts.basket_price(sec)? * facts.basket_rate(sec, currency)?);
        Self {
            weights: names().map(|(sec, weight)| (id(sec), weight)).collect(),
            index_shares: names()
                .filter_map(|(sec, weight)| Some((id(sec), weight * NOTIONAL / price(sec)?)))
                .collect(),
        }
    }
}

/// The current constituents' weights, moved with prices to the reference date. None if there are none, or if any is unknown.
///
/// Weights dated after the reference date stay as they are, and so does that of a name with no close near their date.
pub(super) fn drifted(facts: &Facts, held: &Held, currency: &str) -> Option<Weights> {
    let since = held.date.filter(|date| *date < facts.dates.reference);
    let earliest = since.and_then(|date| facts.calendar.before(date, PRICE_LOOKBACK).ok());
    let growth = |sec: Sec, since: Date| {
        let security = &facts.market[sec];
        let rows = security.bars.count_to(since).checked_sub(1)?
            ..security.bars.count_to(facts.dates.reference);
        let history = History::new(&facts.market, security, rows, Basis::Price);
        let rate = |date| facts.market.exchange_rate(facts.column(sec, "currency"), currency, date);
        let currency_move =
            rate(facts.dates.reference).zip(rate(since)).map_or(1.0, |(now, then)| now / then);
        Some(history.closes.last()? / history.close(earliest?, since)? * currency_move)
    };
    let moved = |(id, weight): (&Id, &Option<f64>)| {
        let growth = facts.market.find(id).zip(since).and_then(|(sec, since)| growth(sec, since));
        Some((id.clone(), (*weight)? * growth.unwrap_or(1.0)))
    };
    let mut weights: Weights = held.constituents.iter().map(moved).collect::<Option<_>>()?;
    let total: f64 = weights.values().sum();
    weights.values_mut().for_each(|weight| *weight /= total);
    (total > 0.0).then_some(weights)
}
