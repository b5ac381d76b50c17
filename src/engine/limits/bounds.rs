//! The limits as bare numbers, and the optimum within them.

use std::collections::{BTreeMap, BTreeSet};

use super::fill::{Claim, fill, scale_for, sum};
use super::limit::Limit;
use super::{Exposure, Problem, TOLERANCE, crossing};

#[derive(Clone)]
pub struct Bounds<'a> {
    /// Scaled to sum to 1.
    pub uncapped: Vec<f64>,
    pub caps: Vec<f64>,
    /// The least and the most that each name can get. They are equal for a pin, and for an uncapped weight of 0.
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    pub groups: Vec<Limit<'a>>,
    /// Floors on groups and bounds on averages, each as a sum with factors.
    pub exposures: Vec<Limit<'a>>,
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
            groups: groups.map(|group| Limit::on(&group.members, group.cap)).collect(),
            exposures: problem.exposures.iter().map(Exposure::limit).collect(),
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
        let weights = self.optimum_of_groups()?;
        if !self.exposures.iter().any(|limit| limit.is_broken(&weights)) {
            return Some(weights);
        }
        // An exposure gives names of one group different scales, so only a group of one can become a cap.
        let can_bind = |limit: &&Limit| limit.total(&self.high) > limit.cap;
        let (alone, mut limits): (Vec<&Limit>, Vec<&Limit>) =
            self.groups.iter().filter(can_bind).partition(|limit| limit.members.len() == 1);
        let high =
            alone.iter().try_fold(self.high.clone(), |high, limit| self.fold(limit, high))?;
        limits.extend(&self.exposures);
        let claims = self.claims(&high);
        crossing::optimum(&claims, &limits, &fill(&claims, 1.0))
    }

    /// With only the exposures at the chosen positions.
    pub fn exposed_to(&self, chosen: impl Fn(usize) -> bool) -> Self {
        let kept = self.exposures.iter().enumerate().filter(|(at, _)| chosen(*at));
        Self { exposures: kept.map(|(_, limit)| limit.clone()).collect(), ..self.clone() }
    }

    fn optimum_of_groups(&self) -> Option<Vec<f64>> {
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

    /// Whether there is an optimum, found faster: for that question, names in just the same groups count as one.
    pub fn can_be_met(&self) -> bool {
        if !self.exposures.is_empty() {
            return self.optimum().is_some();
        }
        let Some((high, crossing)) = self.fold_nested() else { return false };
        let mut cells = Cells::new(high.len());
        for limit in &crossing {
            cells.split(limit);
        }
        let mut members = BTreeMap::<usize, Vec<usize>>::new();
        cells
            .of
            .iter()
            .enumerate()
            .for_each(|(at, &cell)| members.entry(cell).or_default().push(at));
        let totals = |values: &[f64]| -> Vec<f64> {
            members.values().map(|names| sum(names.iter().map(|&at| values[at]))).collect()
        };
        let order: Vec<usize> = members.keys().copied().collect();
        let merge = |limit: &&Limit| {
            let theirs = BTreeSet::from_iter(limit.members.iter().map(|&at| cells.of[at]));
            let members = theirs.iter().filter_map(|cell| order.binary_search(cell).ok());
            Limit::on(Vec::from_iter(members), limit.cap)
        };
        let merged = Bounds {
            uncapped: vec![1.0; members.len()],
            caps: Vec::new(),
            low: totals(&self.low),
            high: totals(&high),
            groups: crossing.iter().map(merge).collect(),
            exposures: Vec::new(),
        };
        merged.optimum().is_some()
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

        let mut cells = Cells::new(self.high.len());
        let nested: Vec<bool> = limits.iter().rev().map(|limit| cells.split(limit) == 1).collect();

        let mut high = self.high.clone();
        let mut crossed = vec![false; high.len()];
        let mut crossing = Vec::new();
        for (limit, nested) in limits.into_iter().zip(nested.into_iter().rev()) {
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

/// Two names share a cell while they are in just the same groups, of those seen so far.
struct Cells {
    of: Vec<usize>,
    last: usize,
}

impl Cells {
    fn new(names: usize) -> Self {
        Self { of: vec![0; names], last: 0 }
    }

    /// Takes in a group, and tells how many cells it drew from.
    fn split(&mut self, limit: &Limit) -> usize {
        let mut new = BTreeMap::new();
        for &at in limit.members.iter() {
            self.of[at] = *new.entry(self.of[at]).or_insert_with(|| {
                self.last += 1;
                self.last
            });
        }
        new.len()
    }
}
