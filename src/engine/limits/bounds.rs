//! The limits as bare numbers, and the optimum within them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::fill::{Claim, fill, scale_for, sum};
use super::{Problem, TOLERANCE, crossing};

#[derive(Clone)]
pub struct Bounds<'a> {
    /// Scaled to sum to 1.
    pub uncapped: Vec<f64>,
    pub caps: Vec<f64>,
    /// The least and the most that each name can get. They are equal for a pin, and for an uncapped weight of 0.
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    pub groups: Vec<Limit<'a>>,
}

#[derive(Clone)]
pub struct Limit<'a> {
    pub cap: f64,
    pub members: Cow<'a, [usize]>,
}

impl Limit<'_> {
    pub fn total(&self, weights: &[f64]) -> f64 {
        sum(self.members.iter().map(|&at| weights[at]))
    }

    pub fn is_full(&self, weights: &[f64]) -> bool {
        self.total(weights) >= self.cap - TOLERANCE
    }

    pub fn is_broken(&self, weights: &[f64]) -> bool {
        self.total(weights) > self.cap + TOLERANCE
    }
}

impl<'a> Bounds<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        let names = &problem.names;
        let total = sum(names.iter().map(|name| name.uncapped));
        // Weights that already sum to 1 keep their bits.
        let total = if total == 0.0 || (total - 1.0).abs() < 1e-14 { 1.0 } else { total };
        let groups = problem.groups.iter();
        let mut bounds = Self {
            uncapped: names.iter().map(|name| name.uncapped / total).collect(),
            caps: Vec::new(),
            low: names.iter().map(|name| name.pinned.unwrap_or(name.floor)).collect(),
            high: Vec::new(),
            groups: groups.map(|g| Limit { cap: g.cap, members: Cow::from(&g.members) }).collect(),
        };
        bounds.set_caps(problem, names.iter().map(|name| name.cap.value()).collect());
        bounds
    }

    pub fn set_caps(&mut self, problem: &Problem, caps: Vec<f64>) {
        let highs = problem.names.iter().zip(&caps).map(|(name, &cap)| match name.pinned {
            Some(weight) => weight,
            None if name.uncapped == 0.0 => cap.min(name.floor),
            None => cap,
        });
        self.high = highs.collect();
        self.caps = caps;
    }

    /// With only the groups at the chosen positions.
    pub fn keeping(&self, chosen: impl Fn(usize) -> bool) -> Self {
        let mut positions = 0..;
        let mut kept = self.clone();
        kept.groups.retain(|_| positions.next().is_some_and(&chosen));
        kept
    }

    pub fn claims(&self, high: &[f64]) -> Vec<Claim> {
        (0..high.len()).map(|at| self.claim(at, high)).collect()
    }

    fn claim(&self, at: usize, high: &[f64]) -> Claim {
        Claim { size: self.uncapped[at], low: self.low[at], high: high[at] }
    }

    /// None if no weights meet the limits.
    pub fn optimum(&self) -> Option<Vec<f64>> {
        let (high, crossing) = self.fold_nested()?;
        let claims = self.claims(&high);
        let weights = fill(&claims, 1.0);
        if (sum(weights.iter().copied()) - 1.0).abs() > TOLERANCE {
            return None;
        }
        if crossing.iter().any(|limit| limit.is_broken(&weights)) {
            return crossing::optimum(&claims, &crossing, &weights);
        }
        Some(weights)
    }

    /// The most that the names can weigh together, leaving aside groups that cross.
    pub fn room(&self) -> f64 {
        self.fold_nested().map_or(0.0, |(high, _)| sum(high))
    }

    /// Lowers the members' caps to the weights that they have when their group is at its limit.
    ///
    /// That is the same as the limit itself whenever all the members share one scale, as they do unless another
    /// group takes in some of them and some outsiders.
    pub fn fold(&self, limit: &Limit, mut high: Vec<f64>) -> Option<Vec<f64>> {
        if limit.total(&high) <= limit.cap {
            return Some(high);
        }
        if limit.is_broken(&self.low) {
            return None;
        }
        if let [only] = limit.members[..] {
            high[only] = limit.cap.max(self.low[only]);
            return Some(high);
        }
        let claims: Vec<Claim> = limit.members.iter().map(|&at| self.claim(at, &high)).collect();
        let scale = scale_for(&claims, limit.cap);
        for (&at, claim) in limit.members.iter().zip(&claims) {
            high[at] = claim.at(scale);
        }
        Some(high)
    }

    /// The caps with every group folded in that can be, innermost first, and the groups that are left.
    fn fold_nested(&self) -> Option<(Vec<f64>, Vec<&Limit<'a>>)> {
        if self.low.iter().zip(&self.high).any(|(low, high)| low > high) {
            return None;
        }
        let can_bind = |limit: &&Limit| limit.cap < 1.0 && limit.total(&self.high) > limit.cap;
        let mut limits: Vec<&Limit> = self.groups.iter().filter(can_bind).collect();
        limits.sort_by_key(|limit| limit.members.len());

        // Two names share a cell while they are in just the same groups, of those seen so far.
        let mut cells = vec![0; self.high.len()];
        let mut last_cell = 0;
        let mut nested = vec![false; limits.len()];
        for (limit, nested) in limits.iter().zip(&mut nested).rev() {
            let mut split = BTreeMap::new();
            for &at in limit.members.iter() {
                cells[at] = *split.entry(cells[at]).or_insert_with(|| {
                    last_cell += 1;
                    last_cell
                });
            }
            *nested = split.len() == 1;
        }

        let mut high = self.high.clone();
        let mut crossed = vec![false; high.len()];
        let mut crossing = Vec::new();
        for (limit, nested) in limits.into_iter().zip(nested) {
            if nested && !limit.members.iter().any(|&at| crossed[at]) {
                high = self.fold(limit, high)?;
            } else {
                limit.members.iter().for_each(|&at| crossed[at] = true);
                crossing.push(limit);
            }
        }
        Some((high, crossing))
    }
}
