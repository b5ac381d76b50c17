//! An issuer rule as a procedure: the largest issuer is cut, and then the large ones are scaled down together.
//!
//! Each step is the same least-squares problem with more group limits, so it keeps all the other limits.

use super::bounds::Bounds;
use super::concentration::{Issuer, together};
use super::fill::sum;
use super::limit::Limit;
use super::{Breach, ConcentrationStep, Fault, IssuerRule, TOLERANCE};

pub(super) fn apply(
    by_issuer: &IssuerRule,
    bounds: &Bounds,
    weights: &[f64],
) -> Result<Vec<ConcentrationStep>, Fault> {
    let mut steps: Vec<ConcentrationStep> = Vec::new();
    loop {
        let before = steps.last().map_or(weights, |step| &step.weights);
        let Some(breach) = by_issuer.breach(before) else { return Ok(steps) };
        let start = Start {
            by_issuer,
            breach,
            issuers: by_issuer.ranked(before),
            bounds: Bounds { uncapped: before.to_vec(), ..bounds.clone() },
        };
        let step = match breach {
            // The first step cures a single breach and the second leaves none, unless a target is above its trigger.
            Breach::Single { .. } if steps.is_empty() => start.single(),
            Breach::Single { .. } => None,
            Breach::Aggregate { .. } => start.aggregate(),
        };
        steps.push(step.ok_or(Fault::Concentration(breach))?);
    }
}

/// Where one step starts: `bounds.uncapped` holds the weights in breach.
struct Start<'a> {
    by_issuer: &'a IssuerRule,
    breach: Breach,
    issuers: Vec<Issuer>,
    bounds: Bounds<'a>,
}

impl Start<'_> {
    /// An issuer that the excess lifts over the trigger goes to the target too.
    fn single(&self) -> Option<ConcentrationStep> {
        let trigger = self.by_issuer.rule.single;
        let mut bounds = self.bounds.clone();
        let mut weights = bounds.uncapped.clone();
        loop {
            let over = |issuer: &&Issuer| issuer.total(&weights) > trigger.above + TOLERANCE;
            let cap = trigger.target.min(trigger.above);
            let known = bounds.groups.len();
            bounds.groups.extend(self.issuers.iter().filter(over).map(|issuer| issuer.limit(cap)));
            if bounds.groups.len() == known {
                return Some(self.step(&bounds, weights, None));
            }
            weights = bounds.optimum()?;
        }
    }

    fn aggregate(&self) -> Option<ConcentrationStep> {
        let rule = &self.by_issuer.rule;
        let passes = |step: &ConcentrationStep| self.by_issuer.breach(&step.weights).is_none();
        let most_large = ((rule.aggregate.target + TOLERANCE) / rule.large) as usize;
        // The rest may rise past the threshold only if the rule still holds afterwards.
        let mut scaled =
            [1.0, rule.large].into_iter().filter_map(|ceiling| self.scale_large(ceiling));
        let fewest_capped = |order: &[Issuer]| {
            let counts = (0..=most_large.min(order.len())).rev();
            counts.filter_map(|kept| self.keep_large(order, kept)).find(passes)
        };
        (scaled.find(passes))
            .or_else(|| fewest_capped(&self.issuers))
            .or_else(|| fewest_capped(&self.by_room()))
    }

    /// The largest first, but those whose groups have no room for them to be large come last.
    fn by_room(&self) -> Vec<Issuer> {
        let (rule, bounds) = (&self.by_issuer.rule, &self.bounds);
        let allow = |allowed: &mut [f64], issuer: &Issuer, cap: f64| {
            for &at in &issuer.lines {
                allowed[at] = bounds.high[at].min(cap * bounds.uncapped[at] / issuer.weight);
            }
        };
        let mut allowed = vec![0.0; bounds.uncapped.len()];
        self.issuers.iter().for_each(|issuer| allow(&mut allowed, issuer, rule.large));
        let (roomy, rest): (Vec<Issuer>, Vec<Issuer>) =
            self.issuers.iter().cloned().partition(|issuer| {
                let is_full = |group: &Limit| {
                    group.members.iter().any(|at| issuer.lines.contains(at))
                        && sum(group.members.iter().map(|&at| allowed[at])) > group.cap - TOLERANCE
                };
                let has_room =
                    issuer.total(&bounds.high) > rule.large && !bounds.groups.iter().any(is_full);
                if has_room {
                    allow(&mut allowed, issuer, rule.single.target);
                }
                has_room
            });
        [roomy, rest].concat()
    }

    /// Scales the large issuers to the target and the rest up, none passing `ceiling` or an issuer that was larger.
    fn scale_large(&self, mut ceiling: f64) -> Option<ConcentrationStep> {
        let rule = &self.by_issuer.rule;
        let (large, rest) =
            self.issuers.split_at(self.issuers.partition_point(|i| rule.is_large(i.weight)));
        let mut bounds = self.bounds.clone();
        let all_large = together(large, rule.aggregate.target);
        bounds.high = bounds.fold(&all_large, bounds.high.clone())?;
        // A pinned issuer stands outside the order: it neither gives way nor holds others back.
        let movable =
            |issuer: &&Issuer| issuer.total(&bounds.low) < issuer.total(&self.bounds.high);
        let reach = |issuers: &[Issuer]| {
            issuers.iter().filter(movable).map(|i| i.total(&bounds.high)).fold(1.0, f64::min)
        };
        ceiling = ceiling.min(reach(large));
        let mut limits = vec![all_large];
        for equals in rest.chunk_by(|a, b| a.weight == b.weight) {
            limits.extend(equals.iter().map(|i| i.limit(ceiling.max(i.total(&bounds.low)))));
            ceiling = ceiling.min(reach(equals));
        }
        bounds.groups.extend(limits);
        Some(self.step(&bounds, bounds.optimum()?, None))
    }

    /// Only the first `kept` of `order` may be above the threshold, and they stay at or above it.
    fn keep_large(&self, order: &[Issuer], kept: usize) -> Option<ConcentrationStep> {
        let rule = &self.by_issuer.rule;
        let (large, rest) = order.split_at(kept);
        let mut bounds = self.bounds.clone();
        for issuer in large {
            for &at in &issuer.lines {
                let share = rule.large * bounds.uncapped[at] / issuer.weight;
                bounds.low[at] = bounds.low[at].max(share.min(bounds.high[at]));
            }
            let cap = rule.single.target.max(issuer.weight).min(rule.single.above);
            bounds.groups.push(issuer.limit(cap));
        }
        bounds.groups.push(together(large, rule.aggregate.target));
        bounds.groups.extend(rest.iter().map(|issuer| issuer.limit(rule.large)));
        Some(self.step(&bounds, bounds.optimum()?, Some(kept)))
    }

    fn step(&self, bounds: &Bounds, weights: Vec<f64>, kept: Option<usize>) -> ConcentrationStep {
        let added = &bounds.groups[self.bounds.groups.len()..];
        let full = added.iter().filter(|limit| limit.is_full(&weights));
        let mut held: Vec<usize> = full.flat_map(|limit| limit.members.iter().copied()).collect();
        held.sort_unstable();
        held.dedup();
        let freed = sum(bounds.uncapped.iter().zip(&weights).map(|(was, is)| (was - is).max(0.0)));
        ConcentrationStep { breach: Some(self.breach), held, freed, kept_large: kept, weights }
    }
}
