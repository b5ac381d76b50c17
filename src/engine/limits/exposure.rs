//! Bounds on a weighted sum: a floor under a group, or either side of a weighted average.

use std::fmt;

use super::bounds::{Bounds, Limit};
use super::fill::sum;
use super::{Fault, Problem, Remedy, Round, attempt, can_be_met};
use crate::sheet::Unit;
use crate::text;

/// More bounds than this are not searched one by one for a value that works.
const MOST_SEARCHED: usize = 8;

/// Σ value × weight over the members is at least, or at most, `bound`.
#[derive(Clone, Debug, PartialEq)]
pub struct Exposure {
    pub subject: Subject,
    pub is_floor: bool,
    pub bound: f64,
    /// The parent's own figure, where the bound follows it.
    pub parent: Option<f64>,
    /// Positions among the names. An average has them all.
    pub members: Vec<usize>,
    /// One for each member: 1 in a group.
    pub values: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Group { column: String, name: String },
    Average { label: String, unit: Unit },
}

impl Subject {
    /// One of its figures, in full.
    pub fn exactly(&self, figure: f64) -> String {
        match self {
            Self::Average { unit: Unit::Number(_) | Unit::Amount, .. } => text::trimmed(figure, 6),
            _ => text::trimmed(figure * 100.0, 6) + "%",
        }
    }

    pub fn show(&self, figure: f64) -> String {
        match self {
            Self::Group { .. } => text::percent(figure, 2),
            Self::Average { unit, .. } => unit.show(figure),
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Group { column, name } => write!(f, "{column} {name}"),
            Self::Average { label, .. } => write!(f, "average {label}"),
        }
    }
}

impl fmt::Display for Exposure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} of {} on {}", self.side(), self.subject.show(self.bound), self.subject)
    }
}

impl Exposure {
    pub fn side(&self) -> &'static str {
        if self.is_floor { "floor" } else { "cap" }
    }

    pub fn of(&self, weights: &[f64]) -> f64 {
        sum(self.members.iter().zip(&self.values).map(|(&at, value)| value * weights[at]))
    }

    pub fn is_met(&self, weights: &[f64]) -> bool {
        !self.limit().is_broken(weights)
    }

    pub fn is_at_bound(&self, weights: &[f64]) -> bool {
        self.limit().is_full(weights)
    }

    /// An average's values are measured from its bound and brought to a size of 1, so that one tolerance serves any unit.
    pub(super) fn limit(&self) -> Limit<'_> {
        let sign = if self.is_floor { -1.0 } else { 1.0 };
        let (cap, factors) = match self.subject {
            Subject::Group { .. } => (sign * self.bound, vec![sign; self.members.len()]),
            Subject::Average { .. } => {
                let gaps = self.values.iter().map(|value| value - self.bound);
                let least = f64::MIN_POSITIVE.max(self.bound.abs());
                let size = gaps.clone().map(f64::abs).fold(least, f64::max);
                (0.0, gaps.map(|gap| sign * gap / size).collect())
            }
        };
        Limit { cap, members: (&self.members).into(), factors }
    }

    /// A bound that any weights meet.
    fn loosest(&self) -> f64 {
        match (&self.subject, self.is_floor) {
            (Subject::Group { .. }, _) => 0.0,
            (_, true) => self.values.iter().copied().fold(self.bound, f64::min),
            (_, false) => self.values.iter().copied().fold(self.bound, f64::max),
        }
    }
}

/// The weights that there would be without one exposure's bound, which show who pays for it.
pub fn without_exposure(problem: &Problem, position: usize) -> Option<Vec<f64>> {
    let mut problem = problem.clone();
    problem.exposures.remove(position);
    attempt(&problem).ok().map(|solution| solution.weights)
}

/// From the optimum within the other limits to `end`. None if that already meets every exposure.
pub(super) fn round(bounds: &Bounds, before: &[f64], end: Vec<f64>) -> Option<Round> {
    let limits = &bounds.exposures;
    limits.iter().any(|limit| limit.is_broken(before)).then(|| Round {
        exposures_held: (0..limits.len()).filter(|&at| limits[at].is_full(&end)).collect(),
        weights: end,
        ..Round::default()
    })
}

/// None if the other limits fail even without the exposures.
pub(super) fn diagnose(problem: &Problem, bounds: &Bounds) -> Option<Fault> {
    if problem.exposures.is_empty() || !bounds.exposed_to(|_| false).can_be_met() {
        return None;
    }
    let fails_alone = |at: &usize| !bounds.exposed_to(|other| other == *at).can_be_met();
    let alone = (0..problem.exposures.len()).find(fails_alone).map(|at| &problem.exposures[at]);
    Some(match alone {
        Some(exposure) if exposure.members.is_empty() => Fault::EmptyGroup(exposure.to_string()),
        Some(exposure) => Fault::Exposure(exposure.to_string()),
        None => Fault::Exposures,
    })
}

/// For each bound whose easing alone would do, the nearest value of four significant digits. Averages come first.
pub(super) fn remedies(problem: &Problem) -> Vec<Remedy> {
    let with = |position: usize, bound: f64| {
        let mut problem = problem.clone();
        problem.exposures[position].bound = bound;
        problem
    };
    let mut positions: Vec<usize> = (0..problem.exposures.len()).collect();
    positions.sort_by_key(|&at| matches!(problem.exposures[at].subject, Subject::Group { .. }));
    positions.retain(|&at| can_be_met(&with(at, problem.exposures[at].loosest())));
    let nearest = |position: usize| {
        let exposure = &problem.exposures[position];
        let outward = |bound: f64| four_digits(bound, exposure.is_floor);
        let (mut fails, mut works) = (exposure.bound, outward(exposure.loosest()));
        for _ in 0..60 {
            let middle = outward(fails.midpoint(works));
            if middle == works {
                break;
            }
            *(if can_be_met(&with(position, middle)) { &mut works } else { &mut fails }) = middle;
        }
        let remedy = Remedy::Exposure(Box::new(Exposure { bound: works, ..exposure.clone() }));
        attempt(&with(position, works)).is_ok().then_some(remedy)
    };
    positions.into_iter().take(MOST_SEARCHED).filter_map(nearest).collect()
}

fn four_digits(value: f64, downward: bool) -> f64 {
    if value == 0.0 {
        return 0.0;
    }
    let scale = libm::pow(10.0, (3.0 - libm::log10(value.abs()).floor()).min(6.0));
    let scaled = value * scale;
    (if downward { (scaled + 1e-9).floor() } else { (scaled - 1e-9).ceil() }) / scale
}
