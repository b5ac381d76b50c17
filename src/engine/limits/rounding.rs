//! Weights to a fixed number of decimals that sum to exactly 1 and keep every limit.

use super::limit::Limit;
use super::{Problem, Solution};

#[derive(Clone, Debug, PartialEq)]
pub struct Rounded {
    /// In units of the last decimal, parallel to the problem's names. They sum to exactly 10 to the power of the decimals.
    pub units: Vec<u64>,
    /// False where the limits leave no room at this precision, as three sectors capped at exactly a third do.
    /// The weights are then the plain rounding, and pass a limit in their last decimals only.
    pub within_limits: bool,
}

/// Rounds down, then gives the missing units to the largest remainders that have room. At most 15 decimals.
pub fn rounded(problem: &Problem, solution: &Solution, decimals: u32) -> Rounded {
    let whole = 10_i64.pow(decimals.min(15));
    let exact: Vec<f64> = solution.weights.iter().map(|weight| weight * whole as f64).collect();
    // Judged as a reader will: by the number that the decimals parse to.
    let nearest = |value: f64| (value * whole as f64).round() as i64;
    let at_most = |cap: f64| nearest(cap) - i64::from(nearest(cap) as f64 / whole as f64 > cap);
    let at_least = |low: f64| nearest(low) + i64::from((nearest(low) as f64 / whole as f64) < low);

    let range = |(name, &cap): (&super::Name, &f64)| match name.pinned {
        Some(weight) => (nearest(weight), nearest(weight)),
        None if name.uncapped == 0.0 => {
            (at_least(name.floor), at_least(name.floor).min(at_most(cap)))
        }
        None => (at_least(name.floor), at_most(cap)),
    };
    let ranges = problem.names.iter().zip(&solution.caps).map(range).collect();
    let groups = problem.groups.iter().zip(&solution.group_caps);
    let mut limits: Vec<Limit> =
        groups.map(|(group, &cap)| Limit::on(&group.members, cap)).collect();
    limits.extend(problem.concentration.iter().flat_map(|c| c.limits_near(&solution.weights)));
    limits.extend(
        problem.stages.iter().flat_map(|stage| stage.limits_near(&solution.weights, stage.most())),
    );
    let room = limits.iter().map(|limit| at_most(limit.cap.min(1.0))).collect();

    let mut ledger = Ledger::new(&exact, ranges, &limits, room);
    let within_limits = ledger.balance(whole);
    if !within_limits {
        ledger = Ledger::new(&exact, vec![(0, whole); exact.len()], &[], Vec::new());
        ledger.balance(whole);
    }
    let weights = Vec::from_iter(ledger.units.iter().map(|units| *units as f64 / whole as f64));
    let within_limits =
        within_limits && problem.exposures.iter().all(|exposure| exposure.is_met(&weights));
    Rounded { units: ledger.units.into_iter().map(i64::unsigned_abs).collect(), within_limits }
}

struct Ledger<'a> {
    units: Vec<i64>,
    /// The least and the most for each name.
    ranges: Vec<(i64, i64)>,
    limits: &'a [Limit<'a>],
    /// How many more units each group can take.
    room: Vec<i64>,
    groups_of: Vec<Vec<usize>>,
    exact: &'a [f64],
}

impl<'a> Ledger<'a> {
    fn new(exact: &'a [f64], ranges: Vec<(i64, i64)>, limits: &'a [Limit], room: Vec<i64>) -> Self {
        let mut groups_of = vec![Vec::new(); exact.len()];
        for (group, limit) in limits.iter().enumerate() {
            limit.members.iter().for_each(|&at| groups_of[at].push(group));
        }
        let mut ledger =
            Self { units: vec![0; exact.len()], ranges, limits, room, groups_of, exact };
        for (at, value) in exact.iter().enumerate() {
            let (least, most) = ledger.ranges[at];
            ledger.add(at, (*value as i64).min(most).max(least));
        }
        ledger
    }

    fn add(&mut self, at: usize, units: i64) {
        self.units[at] += units;
        self.groups_of[at].iter().for_each(|&group| self.room[group] -= units);
    }

    fn owed(&self, at: usize) -> f64 {
        self.exact[at] - self.units[at] as f64
    }

    fn can_give(&self, at: usize) -> bool {
        self.units[at] > self.ranges[at].0
    }

    fn can_take(&self, at: usize) -> bool {
        self.units[at] < self.ranges[at].1 && self.groups_of[at].iter().all(|&g| self.room[g] > 0)
    }

    /// Whether the units now sum to `whole` within every limit.
    fn balance(&mut self, whole: i64) -> bool {
        let everyone: Vec<usize> = (0..self.units.len()).collect();
        if self.ranges.iter().any(|(least, most)| least > most) {
            return false;
        }
        // Rounding up to a floor can overfill a group, or the total.
        for (group, limit) in self.limits.iter().enumerate() {
            if !(self.room[group]..0).all(|_| self.take_from(&limit.members)) {
                return false;
            }
        }
        let mut missing = whole - self.units.iter().sum::<i64>();
        if !(missing..0).all(|_| self.take_from(&everyone)) {
            return false;
        }
        while missing > 0 {
            let mut order = everyone.clone();
            order.sort_by(|&a, &b| self.owed(b).total_cmp(&self.owed(a)));
            let before = missing;
            for at in order {
                if missing > 0 && self.can_take(at) {
                    self.add(at, 1);
                    missing -= 1;
                }
            }
            if missing == before && !self.make_room(&mut vec![false; self.limits.len()]) {
                return false;
            }
        }
        true
    }

    fn take_from(&mut self, names: &[usize]) -> bool {
        let givers = names.iter().copied().filter(|&at| self.can_give(at));
        let giver = givers.min_by(|&a, &b| self.owed(a).total_cmp(&self.owed(b)));
        giver.map(|at| self.add(at, -1)).is_some()
    }

    /// Where groups cross, moving a unit within a full group can open another. Follows such moves until a name has room.
    fn make_room(&mut self, tried: &mut [bool]) -> bool {
        if (0..self.units.len()).any(|at| self.can_take(at)) {
            return true;
        }
        let limits = self.limits;
        for taker in 0..self.units.len() {
            let mut full = self.groups_of[taker].iter().copied().filter(|&g| self.room[g] <= 0);
            let (Some(group), None) = (full.next(), full.next()) else { continue };
            if tried[group] || self.units[taker] >= self.ranges[taker].1 {
                continue;
            }
            tried[group] = true;
            for &giver in limits[group].members.iter() {
                if self.can_give(giver) && self.groups_of[giver] != self.groups_of[taker] {
                    self.add(giver, -1);
                    self.add(taker, 1);
                    if self.make_room(tried) {
                        return true;
                    }
                    self.add(taker, -1);
                    self.add(giver, 1);
                }
            }
        }
        false
    }
}
