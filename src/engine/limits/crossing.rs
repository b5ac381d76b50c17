//! The optimum when groups cross, as sectors and countries do, or exposures bind: Goldfarb and Idnani's dual active-set method.
//!
//! Each limit that is held has a Lagrange multiplier. At all times, w / u + the multipliers of the name's held rows ± that
//! of its own bound = 0, and none is below 0 but the total's. A broken limit's multiplier is raised until the limit is
//! met, and any limit whose multiplier falls to 0 on the way is released. Names at a bound drop out of the equations,
//! so the system has one row for each held group.

use super::TOLERANCE;
use super::cholesky::Cholesky;
use super::fill::{Claim, sum};
use super::limit::Limit;

/// Rates are ratios of small whole numbers when a limit depends on those held, so this is far below any true one.
const NO_RATE: f64 = 1e-7;
const MOST_NEWTON_STEPS: usize = 60;

#[derive(Clone, Copy, PartialEq)]
enum Constraint {
    Group(usize),
    /// A name, and +1 for its cap or −1 for its floor.
    Bound(usize, f64),
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Free,
    Fixed,
    Held { side: f64, multiplier: f64 },
}

struct Search<'a> {
    claims: &'a [Claim],
    limits: &'a [&'a Limit<'a>],
    /// Each name's groups, with its factor in each.
    groups_of: Vec<Vec<(usize, f64)>>,
    weights: Vec<f64>,
    states: Vec<State>,
    /// The held groups with their multipliers. Row 0 of the system is the total, and row r + 1 is `held[r]`.
    held: Vec<(usize, f64)>,
}

/// `start` is the optimum without the groups.
pub fn optimum(claims: &[Claim], limits: &[&Limit], start: &[f64]) -> Option<Vec<f64>> {
    Search::new(claims, limits, start).by_newton().or_else(|| by_active_set(claims, limits, start))
}

/// The sure way: one limit at a time.
pub fn by_active_set(claims: &[Claim], limits: &[&Limit], start: &[f64]) -> Option<Vec<f64>> {
    let mut search = Search::new(claims, limits, start);
    // The method ends by itself in exact arithmetic; the count only guards against rounding.
    for _ in 0..50 * (claims.len() + limits.len()) {
        let system = search.system()?;
        search.settle(&system);
        match search.most_broken() {
            Some(constraint) => search.hold(constraint, system)?,
            None => return search.finish(),
        }
    }
    None
}

impl<'a> Search<'a> {
    fn new(claims: &'a [Claim], limits: &'a [&'a Limit<'a>], start: &[f64]) -> Self {
        let inside = |(claim, &weight): (&Claim, &f64)| {
            (claim.low < weight && weight < claim.high).then(|| weight / claim.size)
        };
        let scale = claims.iter().zip(start).find_map(inside);
        let begin = |(claim, &weight): (&Claim, &f64)| match scale {
            _ if claim.size == 0.0 || claim.low == claim.high => (claim.low, State::Fixed),
            // With every name at a bound the multipliers are unknown, so all start free, and `settle` scales them.
            None => (claim.size, State::Free),
            Some(_) if claim.low < weight && weight < claim.high => (weight, State::Free),
            Some(scale) => {
                let side = if weight == claim.high { 1.0 } else { -1.0 };
                let multiplier = (side * (scale - weight / claim.size)).max(0.0);
                (weight, State::Held { side, multiplier })
            }
        };
        let (weights, states) = claims.iter().zip(start).map(begin).unzip();
        let mut groups_of = vec![Vec::new(); claims.len()];
        for (group, limit) in limits.iter().enumerate() {
            limit.terms().for_each(|(at, factor)| groups_of[at].push((group, factor)));
        }
        Self { claims, limits, groups_of, weights, states, held: Vec::new() }
    }

    /// Newton's method on the multipliers, which moves any number of names at once. It usually ends in a few steps, and
    /// then meets every condition of the optimum; but it may not end, and it cannot show that there are no weights.
    fn by_newton(mut self) -> Option<Vec<f64>> {
        let names = 0..self.claims.len();
        for _ in 0..MOST_NEWTON_STEPS {
            let at_bound = |at| if self.flexibility(at) > 0.0 { 0.0 } else { self.weights[at] };
            let gaps = self.gaps(&names.clone().map(at_bound).collect::<Vec<_>>());
            // The common scale, then what each held group adds to it: the opposite of its multiplier.
            let rows = self.system()?.solve(gaps);
            if rows[1..].iter().any(|&row| row > 0.0) {
                let mut rows = rows[1..].iter();
                self.held.retain(|_| rows.next().is_some_and(|&row| row <= 0.0));
                continue;
            }
            let mut scales = vec![0.0; names.len()];
            self.spread(&rows, &mut scales);
            for (at, (claim, scale)) in self.claims.iter().zip(scales).enumerate() {
                self.weights[at] = claim.at(scale);
                let free = self.weights[at] == scale * claim.size;
                self.states[at] = if free { State::Free } else { State::Fixed };
            }
            if self.gaps(&self.weights).iter().all(|gap| gap.abs() < TOLERANCE / 100.0) {
                let broken = |&at: &usize| self.excess(Constraint::Group(at)) > TOLERANCE / 10.0;
                let broken: Vec<usize> = (0..self.limits.len()).filter(broken).collect();
                if broken.is_empty() {
                    return Some(self.weights);
                }
                self.held.extend(broken.into_iter().map(|at| (at, 0.0)));
            }
        }
        None
    }

    /// How far each row is short of its limit.
    fn gaps(&self, weights: &[f64]) -> Vec<f64> {
        let caps = std::iter::once(1.0).chain(self.held.iter().map(|held| self.limits[held.0].cap));
        caps.zip(self.by_row(weights)).map(|(cap, total)| cap - total).collect()
    }

    /// How readily a name's weight moves: its size, or 0 at a bound.
    fn flexibility(&self, at: usize) -> f64 {
        if self.states[at] == State::Free { self.claims[at].size } else { 0.0 }
    }

    fn system(&self) -> Option<Cholesky> {
        let size = self.held.len() + 1;
        let mut row_of = vec![None; self.limits.len()];
        let mut matrix = vec![vec![0.0; size]; size];
        matrix[0][0] = sum((0..self.claims.len()).map(|at| self.flexibility(at)));
        for (row, &(group, _)) in (1..).zip(&self.held) {
            row_of[group] = Some(row);
            for (at, factor) in self.limits[group].terms() {
                let flexibility = self.flexibility(at) * factor;
                matrix[row][0] += flexibility;
                for &(other, factor) in &self.groups_of[at] {
                    if let Some(column) = row_of[other] {
                        matrix[row][column] += flexibility * factor;
                    }
                }
            }
        }
        Cholesky::new(matrix)
    }

    /// Each row's sum of a value per name.
    fn by_row(&self, values: &[f64]) -> Vec<f64> {
        let groups = self.held.iter().map(|&(group, _)| self.limits[group].total(values));
        std::iter::once(sum(values.iter().copied())).chain(groups).collect()
    }

    /// Adds to each name the values of its rows.
    fn spread(&self, rows: &[f64], onto: &mut [f64]) {
        onto.iter_mut().for_each(|value| *value += rows[0]);
        for (&(group, _), row) in self.held.iter().zip(&rows[1..]) {
            self.limits[group].terms().for_each(|(at, factor)| onto[at] += row * factor);
        }
    }

    /// Puts the total and the held groups exactly at their limits, so that rounding never builds up.
    fn settle(&mut self, system: &Cholesky) {
        let mut shifts = vec![0.0; self.weights.len()];
        self.spread(&system.solve(self.gaps(&self.weights)), &mut shifts);
        for (at, shift) in shifts.into_iter().enumerate() {
            self.weights[at] += self.flexibility(at) * shift;
        }
    }

    fn excess(&self, constraint: Constraint) -> f64 {
        match constraint {
            Constraint::Group(at) => self.limits[at].total(&self.weights) - self.limits[at].cap,
            Constraint::Bound(at, side) => side * (self.weights[at] - self.bound(at, side)),
        }
    }

    fn bound(&self, at: usize, side: f64) -> f64 {
        if side > 0.0 { self.claims[at].high } else { self.claims[at].low }
    }

    fn most_broken(&self) -> Option<Constraint> {
        let groups = (0..self.limits.len()).filter(|&at| self.held.iter().all(|held| held.0 != at));
        let free = (0..self.claims.len()).filter(|&at| self.states[at] == State::Free);
        let bounds = free.flat_map(|at| [Constraint::Bound(at, 1.0), Constraint::Bound(at, -1.0)]);
        (groups.map(Constraint::Group).chain(bounds))
            .map(|constraint| (self.excess(constraint), constraint))
            .filter(|(excess, _)| *excess > TOLERANCE / 10.0)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, constraint)| constraint)
    }

    /// Raises the constraint's multiplier until it is met. None if nothing can give way, which proves that no weights exist.
    fn hold(&mut self, constraint: Constraint, mut system: Cholesky) -> Option<()> {
        let names = 0..self.claims.len();
        let mut multiplier = 0.0;
        loop {
            // For each unit of multiplier: how the rows' multipliers move, and how hard each name is pushed down.
            let mut push = vec![0.0; names.len()];
            match constraint {
                Constraint::Group(at) => {
                    self.limits[at].terms().for_each(|(member, factor)| push[member] = factor);
                }
                Constraint::Bound(at, side) => push[at] = side,
            }
            let pull: Vec<f64> = names.clone().map(|at| -self.flexibility(at) * push[at]).collect();
            let rates = system.solve(self.by_row(&pull));
            self.spread(&rates, &mut push);

            let moves =
                names.clone().any(|at| self.flexibility(at) > 0.0 && push[at].abs() > NO_RATE);
            let speed = sum(names.clone().map(|at| self.flexibility(at) * push[at] * push[at]));
            let to_meet = if moves { self.excess(constraint) / speed } else { f64::INFINITY };
            let release = self.first_release(&rates, &push, if moves { 0.0 } else { NO_RATE });
            let release = release.filter(|(step, _)| *step < to_meet);
            let step = release.map_or(to_meet, |(step, _)| step);
            if !step.is_finite() {
                return None;
            }

            multiplier += step;
            for ((_, multiplier), rate) in self.held.iter_mut().zip(&rates[1..]) {
                *multiplier = (*multiplier + step * rate).max(0.0);
            }
            for at in names.clone() {
                match &mut self.states[at] {
                    State::Free if moves => {
                        self.weights[at] -= step * self.claims[at].size * push[at];
                    }
                    State::Held { side, multiplier } => {
                        *multiplier = (*multiplier - step * *side * push[at]).max(0.0);
                    }
                    State::Free | State::Fixed => {}
                }
            }
            match (release, constraint) {
                (Some((_, Constraint::Group(at))), _) => self.held.retain(|held| held.0 != at),
                (Some((_, Constraint::Bound(at, _))), _) => self.states[at] = State::Free,
                (None, Constraint::Group(at)) => self.held.push((at, multiplier)),
                (None, Constraint::Bound(at, side)) => {
                    self.weights[at] = self.bound(at, side);
                    self.states[at] = State::Held { side, multiplier };
                }
            }
            if release.is_none() {
                return Some(());
            }
            system = self.system()?;
        }
    }

    /// The held constraint whose multiplier reaches 0 first, and after how long a step.
    fn first_release(&self, rates: &[f64], push: &[f64], least: f64) -> Option<(f64, Constraint)> {
        let groups = self.held.iter().zip(&rates[1..]);
        let groups =
            groups.map(|(&(at, multiplier), rate)| (multiplier, -rate, Constraint::Group(at)));
        let bounds = self.states.iter().enumerate().filter_map(|(at, state)| match *state {
            State::Held { side, multiplier } => {
                Some((multiplier, side * push[at], Constraint::Bound(at, side)))
            }
            State::Free | State::Fixed => None,
        });
        (groups.chain(bounds))
            .filter(|(_, fall, _)| *fall > least.max(TOLERANCE))
            .map(|(multiplier, fall, constraint)| (multiplier / fall, constraint))
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Weights that rounding has left outside the limits are never returned.
    fn finish(self) -> Option<Vec<f64>> {
        let within = |(weight, claim): (&f64, &Claim)| weight.max(claim.low).min(claim.high);
        let weights: Vec<f64> = self.weights.iter().zip(self.claims).map(within).collect();
        let whole = (sum(weights.iter().copied()) - 1.0).abs() <= TOLERANCE;
        (whole && !self.limits.iter().any(|limit| limit.is_broken(&weights))).then_some(weights)
    }
}
