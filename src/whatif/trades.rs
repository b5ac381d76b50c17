//! What a fund trades to go from the current constituents to a review's weights, and what that costs.

use super::Fund;
use super::backdrop::{Backdrop, size};
use super::measure::weighted;
use super::returns::Year;
use crate::engine::{Effect, Trace, Weights};
use crate::market::Sec;

pub struct Trade {
    pub sec: Sec,
    /// In weight. Negative for a sale.
    pub change: f64,
    pub value: f64,
    /// The value over the name's mean daily traded value.
    pub days_of_volume: Option<f64>,
    /// What the trade's own size adds to its cost, as a share of its value.
    impact: Option<f64>,
}

impl Trade {
    /// In money.
    pub fn cost(&self, fund: &Fund) -> Option<f64> {
        Some(self.value * (fund.spread / 2.0 + self.impact?))
    }
}

pub struct Trades {
    /// The largest first. A current constituent that no longer has a price is not traded.
    pub each: Vec<Trade>,
    /// One-way. None if the fund starts from cash.
    pub turnover: Option<f64>,
    fund: Fund,
}

impl Trades {
    /// None if there are current constituents and their weights are not known.
    pub fn of(trace: &Trace, backdrop: &Backdrop, fund: Fund) -> Option<Self> {
        let (cash, from_cash) = (Weights::new(), trace.data.held.constituents.is_empty());
        let start = if from_cash { &cash } else { backdrop.held.as_ref()? };
        let effect = Effect::between(start, trace.weights()?);
        let mut each = Vec::new();
        for moved in &effect.moves {
            let is_priced =
                |sec: &Sec| moved.after > 0.0 || trace.facts.lines[sec.0].quote.is_some();
            let Some(sec) = trace.facts.market.find(&moved.id).filter(is_priced) else { continue };
            let value = moved.change().abs() * fund.size;
            let days_of_volume = backdrop.traded_value[sec.0].map(|daily| value / daily);
            let impact = |year: &Year| {
                if fund.impact == 0.0 {
                    return Some(0.0);
                }
                Some(fund.impact * year.daily_volatility(sec)? * days_of_volume?.sqrt())
            };
            let impact = backdrop.year.as_deref().and_then(impact);
            each.push(Trade { sec, change: moved.change(), value, days_of_volume, impact });
        }
        Some(Self { each, turnover: (!from_cash).then_some(effect.turnover), fund })
    }

    /// Purchases and sales together.
    pub fn value(&self) -> f64 {
        self.each.iter().fold(0.0, |sum, trade| sum + trade.value)
    }

    /// In money. None if that of any trade is not known.
    pub fn cost(&self) -> Option<f64> {
        self.each.iter().try_fold(0.0, |sum, trade| Some(sum + trade.cost(&self.fund)?))
    }

    /// The days that the slowest trade takes, and its name. None if a name that is traded has no volume.
    pub fn slowest(&self) -> Option<(f64, Option<Sec>)> {
        let mut slowest = (0.0, None);
        for trade in &self.each {
            let days = trade.days_of_volume? / self.fund.participation;
            if days > slowest.0 {
                slowest = (days, Some(trade.sec));
            }
        }
        Some(slowest)
    }

    /// The fund sizes beyond which the limits on days, on float and on cost are passed. Infinite if one never is.
    pub fn capacities(&self, trace: &Trace) -> [Option<f64>; 3] {
        let fund = &self.fund;
        // The spread's share of the fund is the same at any size, and the impact's grows with its square root.
        let by_cost = self.cost().map(|cost| {
            let spread = self.value() * fund.spread / 2.0;
            let impact: f64 =
                self.each.iter().filter_map(|trade| Some(trade.value * trade.impact?)).sum();
            match fund.max_cost * fund.size - spread {
                _ if cost == 0.0 => f64::INFINITY,
                room if room <= 0.0 => 0.0,
                room => fund.size * (room / impact.abs()).powi(2),
            }
        });
        [
            self.slowest().map(|(days, _)| fund.size * fund.max_days / days),
            most_float_owned(trace, fund).map(|(owned, _)| fund.size * fund.max_float / owned),
            by_cost,
        ]
    }
}

/// The share of a line's float that the fund owns at this weight.
pub fn float_owned(trace: &Trace, fund: &Fund, (sec, weight): (Sec, f64)) -> Option<f64> {
    Some(weight * fund.size / size(trace, sec)?)
}

/// None if any constituent's size is not known.
pub fn most_float_owned(trace: &Trace, fund: &Fund) -> Option<(f64, Sec)> {
    let owned = weighted(trace).map(|held| Some((float_owned(trace, fund, held)?, held.0)));
    owned.collect::<Option<Vec<_>>>()?.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
}
