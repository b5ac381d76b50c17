//! What an issuer rule asks, such as 24/22 with 48/44, UCITS 10/40 or US 25/50, and whether weights meet it.

use std::collections::BTreeMap;
use std::fmt;

use super::TOLERANCE;
use super::fill::sum;
use super::limit::Limit;
use crate::rulebook::ConcentrationMethod;
use crate::text::{self, exact_percent, percent};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Concentration {
    pub method: ConcentrationMethod,
    /// On any one issuer.
    pub single: Trigger,
    /// An issuer above this weight is large.
    pub large: f64,
    /// On the large issuers together.
    pub aggregate: Trigger,
}

#[derive(Clone, Debug, PartialEq)]
pub struct IssuerRule {
    pub rule: Concentration,
    /// For each name, a number that it shares with the other lines of its issuer.
    pub issuers: Vec<usize>,
}

/// A weight above `above` is brought down to `target`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trigger {
    pub above: f64,
    pub target: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breach {
    /// `weight` is the largest issuer's.
    Single {
        weight: f64,
        trigger: Trigger,
    },
    Aggregate {
        issuers: usize,
        weight: f64,
        large: f64,
        trigger: Trigger,
    },
}

impl Concentration {
    /// Tests weights, such as drifted ones, given as each line's issuer and weight.
    pub fn breach<K: Ord>(&self, lines: impl IntoIterator<Item = (K, f64)>) -> Option<Breach> {
        let mut issuers = BTreeMap::new();
        for (issuer, weight) in lines {
            *issuers.entry(issuer).or_insert(0.0) += weight;
        }
        let weight = issuers.values().copied().fold(0.0, f64::max);
        if weight > self.single.above + TOLERANCE {
            return Some(Breach::Single { weight, trigger: self.single });
        }
        let large: Vec<f64> = issuers.into_values().filter(|&w| self.is_large(w)).collect();
        let (issuers, weight) = (large.len(), sum(large));
        (weight > self.aggregate.above + TOLERANCE).then_some(Breach::Aggregate {
            issuers,
            weight,
            large: self.large,
            trigger: self.aggregate,
        })
    }

    pub(super) fn is_large(&self, weight: f64) -> bool {
        weight > self.large + TOLERANCE
    }
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Single { weight, trigger } | Self::Aggregate { weight, trigger, .. }) = self;
        match self {
            Self::Single { .. } => f.write_str("the largest issuer weighs")?,
            Self::Aggregate { issuers, large, .. } => {
                let issuers = text::count(*issuers, "issuer");
                write!(f, "the weight of {issuers} above {} is", exact_percent(*large))?;
            }
        }
        write!(f, " {}, over the limit of {}", percent(*weight, 2), exact_percent(trigger.above))
    }
}

impl IssuerRule {
    pub(super) fn breach(&self, weights: &[f64]) -> Option<Breach> {
        self.rule.breach(self.issuers.iter().zip(weights.iter().copied()))
    }

    /// The largest first.
    pub(super) fn ranked(&self, weights: &[f64]) -> Vec<Issuer> {
        Issuer::ranked(&self.issuers, weights)
    }

    /// Group limits within which weights close to these still pass the rule.
    pub(super) fn limits_near(&self, weights: &[f64]) -> Vec<Limit<'static>> {
        let (rule, issuers) = (&self.rule, self.ranked(weights));
        let (large, rest) = issuers.split_at(issuers.partition_point(|i| rule.is_large(i.weight)));
        let mut limits = vec![together(large, rule.aggregate.above)];
        limits.extend(large.iter().map(|issuer| issuer.limit(rule.single.above)));
        limits.extend(rest.iter().map(|issuer| issuer.limit(rule.large.min(rule.single.above))));
        limits
    }
}

#[derive(Clone)]
pub(super) struct Issuer {
    pub lines: Vec<usize>,
    pub weight: f64,
}

impl Issuer {
    /// The largest first. `numbers` has, for each name, a number that it shares with its issuer's other lines.
    pub fn ranked(numbers: &[usize], weights: &[f64]) -> Vec<Self> {
        let mut lines = BTreeMap::<usize, Vec<usize>>::new();
        for (name, &issuer) in numbers.iter().enumerate() {
            lines.entry(issuer).or_default().push(name);
        }
        let weigh =
            |lines: Vec<usize>| Self { weight: sum(lines.iter().map(|&at| weights[at])), lines };
        let mut issuers: Vec<Self> = lines.into_values().map(weigh).collect();
        issuers.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        issuers
    }

    pub fn limit(&self, cap: f64) -> Limit<'static> {
        Limit::on(self.lines.clone(), cap)
    }

    pub fn total(&self, values: &[f64]) -> f64 {
        sum(self.lines.iter().map(|&at| values[at]))
    }
}

pub(super) fn together(issuers: &[Issuer], cap: f64) -> Limit<'static> {
    Limit::on(Vec::from_iter(issuers.iter().flat_map(|issuer| &issuer.lines).copied()), cap)
}
