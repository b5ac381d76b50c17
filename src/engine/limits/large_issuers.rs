//! An issuer rule as a limit like any other: the least-squares weights for the best number of large issuers.
//!
//! Once it is settled which issuers may be large, the rule is only more caps and groups. Those that pins or floors hold
//! above the threshold are always large, and those whose caps keep them within it never are. The rest are admitted one at
//! a time, the largest by uncapped weight first, and the choice that departs least from the uncapped weights is kept.

use super::bounds::Bounds;
use super::concentration::{Issuer, together};
use super::fill::sum;
use super::{Concentration, ConcentrationStep, Fault, IssuerRule, LargeIssuers, TOLERANCE};

/// `grouped` is the optimum within `bounds`, which are all the other limits.
pub(super) fn apply(
    by_issuer: &IssuerRule,
    bounds: &Bounds,
    grouped: &[f64],
) -> Result<Option<(ConcentrationStep, LargeIssuers)>, Fault> {
    let choices = Choices::new(by_issuer, bounds);
    let breach = by_issuer.breach(grouped);
    if breach.is_none() && choices.allow(grouped) {
        return Ok(None);
    }
    let mut departures = Vec::new();
    let mut best: Option<(usize, f64, Vec<f64>)> = None;
    for count in choices.always..=choices.order.len() {
        let weights = choices.optimum(count, choices.rule.large);
        let is_last = match &weights {
            // Nobody else is held at the threshold, so admitting more could only take room from these.
            Some(weights) => {
                !choices.order[count..].iter().any(|issuer| choices.is_held(issuer, weights))
            }
            None => choices.optimum(count, choices.rule.single.target).is_none(),
        };
        if let Some(weights) = weights {
            let departure = departure(&bounds.uncapped, &weights);
            departures.push((count, departure));
            if best.as_ref().is_none_or(|(_, least, _)| departure < least - TOLERANCE) {
                best = Some((count, departure, weights));
            }
        }
        if is_last {
            break;
        }
    }
    let Some((count, _, weights)) = best else {
        // Weights that meet the rule need no cure, even if no choice by size would have let them stand.
        return breach.map_or(Ok(None), |breach| Err(Fault::Concentration(breach)));
    };
    let step = ConcentrationStep {
        breach,
        held: choices.held(count, &weights),
        freed: sum(grouped.iter().zip(&weights).map(|(was, is)| (was - is).max(0.0))),
        kept_large: Some(count),
        weights,
    };
    let names = choices.order[..count].iter().map(|issuer| issuer.lines[0]).collect();
    Ok(Some((step, LargeIssuers { names, departures })))
}

/// Σ (w − u)² / u. A name with no uncapped weight cannot move, so it tells no two answers apart.
fn departure(uncapped: &[f64], weights: &[f64]) -> f64 {
    let movable = uncapped.iter().zip(weights).filter(|(uncapped, _)| **uncapped > 0.0);
    sum(movable.map(|(uncapped, weight)| (weight - uncapped) * (weight - uncapped) / uncapped))
}

struct Choices<'a> {
    rule: Concentration,
    bounds: &'a Bounds<'a>,
    /// The issuers that can be large, in the order that they are admitted.
    order: Vec<Issuer>,
    /// How many of the first are always large.
    always: usize,
    never: Vec<Issuer>,
}

impl<'a> Choices<'a> {
    fn new(by_issuer: &IssuerRule, bounds: &'a Bounds<'a>) -> Self {
        let rule = by_issuer.rule;
        let (mut order, never): (Vec<Issuer>, Vec<Issuer>) = (by_issuer.ranked(&bounds.uncapped))
            .into_iter()
            .partition(|issuer| rule.is_large(issuer.total(&bounds.high)));
        let is_always = |issuer: &Issuer| rule.is_large(issuer.total(&bounds.low));
        order.sort_by_key(|issuer| !is_always(issuer));
        let always = order.partition_point(is_always);
        Self { rule, bounds, order, always, never }
    }

    /// Whether some choice lets these weights, which are in no breach, stand as they are.
    fn allow(&self, weights: &[f64]) -> bool {
        let last = self.order.iter().rposition(|issuer| self.rule.is_large(issuer.total(weights)));
        let large = &self.order[..last.map_or(0, |last| last + 1)];
        !together(large, self.rule.aggregate.above).is_broken(weights)
    }

    /// With the first `count` as the large issuers, and the others held to `ceiling`.
    fn optimum(&self, count: usize, ceiling: f64) -> Option<Vec<f64>> {
        let (large, small) = self.order.split_at(count);
        let single = self.rule.single.target;
        let large_caps = large.iter().map(|issuer| (issuer, single));
        let small_caps =
            small.iter().chain(&self.never).map(|issuer| (issuer, ceiling.min(single)));
        let mut bounds = self.bounds.clone();
        for (issuer, cap) in large_caps.chain(small_caps) {
            match issuer.lines[..] {
                [only] if bounds.low[only] <= cap => bounds.high[only] = bounds.high[only].min(cap),
                _ => bounds.groups.push(issuer.limit(cap)),
            }
        }
        bounds.groups.push(together(large, self.rule.aggregate.target));
        bounds.optimum()
    }

    fn is_held(&self, small: &Issuer, weights: &[f64]) -> bool {
        small.total(weights) >= self.rule.large - TOLERANCE
    }

    /// The names whose weights the rule decides, in order.
    fn held(&self, count: usize, weights: &[f64]) -> Vec<usize> {
        let (large, small) = self.order.split_at(count);
        let are_full = together(large, self.rule.aggregate.target).is_full(weights);
        let is_at_limit = |issuer: &&Issuer| issuer.limit(self.rule.single.target).is_full(weights);
        let large = large.iter().filter(|issuer| are_full || is_at_limit(issuer));
        let small =
            small.iter().filter(|issuer| self.is_held(issuer, weights) || is_at_limit(issuer));
        let mut held: Vec<usize> =
            large.chain(small).flat_map(|issuer| issuer.lines.clone()).collect();
        held.sort_unstable();
        held
    }
}
