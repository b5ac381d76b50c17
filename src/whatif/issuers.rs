//! Weights by company, and how near they are to the rules that funds must keep.

use std::collections::HashMap;

use super::measure::weighted;
use crate::engine::Trace;
use crate::market::Sec;

/// An issuer above this counts toward a rule's sum.
const LARGE: f64 = 0.05;
/// A weight is above a limit only by more than rounding.
const SLACK: f64 = 1e-9;
/// No more than 19 issuers can be large, and a smaller one never breaches a rule sooner than a larger.
const MOST_THAT_MATTER: usize = 21;

pub struct Issuer<'a> {
    pub name: &'a str,
    pub weight: f64,
    pub lines: Vec<Sec>,
}

/// The heaviest first.
pub fn issuers(trace: &Trace) -> Vec<Issuer<'_>> {
    let (mut all, mut positions) = (Vec::<Issuer<'_>>::new(), HashMap::new());
    for (sec, weight) in weighted(trace) {
        let name = match trace.facts.column(sec, "issuer") {
            "" => trace.id(sec),
            name => name,
        };
        let at = *positions.entry(name).or_insert(all.len());
        if at == all.len() {
            all.push(Issuer { name, weight: 0.0, lines: Vec::new() });
        }
        all[at].weight += weight;
        all[at].lines.push(sec);
    }
    all.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    all
}

pub fn is_large(weight: f64) -> bool {
    weight > LARGE + SLACK
}

pub fn sum_of_large(weights: &[f64]) -> f64 {
    weights.iter().filter(|weight| is_large(**weight)).fold(0.0, |sum, weight| sum + weight)
}

/// No issuer is above `single`, and the large ones together are not above `sum`.
#[derive(Clone, Copy)]
pub struct FundRule {
    pub name: &'static str,
    single: f64,
    sum: f64,
}

/// A change in one issuer's price, all others unchanged.
#[derive(Clone, Copy, Debug)]
pub struct PriceMove {
    /// Its place among the issuers.
    pub issuer: usize,
    /// Negative for a fall, which lifts every other weight.
    pub change: f64,
}

impl FundRule {
    pub const UCITS: Self = Self { name: "10/40", single: 0.10, sum: 0.40 };
    pub const US_FUNDS: Self = Self { name: "25/50", single: 0.25, sum: 0.50 };

    pub fn is_met(self, weights: &[f64]) -> bool {
        weights.iter().all(|weight| *weight <= self.single + SLACK)
            && sum_of_large(weights) <= self.sum + SLACK
    }

    /// The smallest move beyond which the rule is breached. None if it is breached already. `weights` are heaviest first.
    pub fn nearest_breach(self, weights: &[f64]) -> Option<PriceMove> {
        if !self.is_met(weights) {
            return None;
        }
        let weights = &weights[..weights.len().min(MOST_THAT_MATTER)];
        let moves = (0..weights.len()).flat_map(|issuer| {
            self.breaches(weights, issuer)
                .into_iter()
                .map(move |change| PriceMove { issuer, change })
        });
        moves.min_by(|a, b| a.change.abs().total_cmp(&b.change.abs()))
    }

    /// For each way in which one issuer's price can breach the rule, the smallest change that does.
    fn breaches(self, weights: &[f64], issuer: usize) -> Vec<f64> {
        let own = weights[issuer];
        // After a change x the index is worth 1 + own × x. A holding of `still` and `moving` weight is then
        // above a limit where a + b × x > 0, and this gives a and b.
        let above = |limit: f64, still: f64, moving: f64| {
            (still + moving - limit - SLACK, moving - (limit + SLACK) * own)
        };
        let mut cases = vec![vec![above(self.single, 0.0, own)]];
        let mut others = 0.0;
        for (_, &weight) in weights.iter().enumerate().filter(|(at, _)| *at != issuer) {
            others += weight;
            let smallest = above(LARGE, weight, 0.0);
            cases.push(vec![above(self.single, weight, 0.0)]);
            cases.push(vec![smallest, above(self.sum, others, 0.0)]);
            cases.push(vec![smallest, above(LARGE, 0.0, own), above(self.sum, others, own)]);
        }
        cases.iter().filter_map(|conditions| smallest_change(conditions)).collect()
    }
}

/// The x nearest to 0, and no lower than −100%, at which a + b × x > 0 for every (a, b).
fn smallest_change(conditions: &[(f64, f64)]) -> Option<f64> {
    let (mut low, mut high) = (-1.0_f64, f64::INFINITY);
    for &(a, b) in conditions {
        if b > 0.0 {
            low = low.max(-a / b);
        } else if b < 0.0 {
            high = high.min(-a / b);
        } else if a <= 0.0 {
            return None;
        }
    }
    (low < high).then(|| 0.0_f64.clamp(low, high))
}
