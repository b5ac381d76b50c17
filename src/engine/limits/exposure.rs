//! Bounds on a weighted sum: a floor under a group, or either side of a weighted average.

use std::fmt;

use super::fill::sum;
use super::limit::Limit;
use crate::sheet::Unit;
use crate::text;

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
    pub(super) fn loosest(&self) -> f64 {
        match (&self.subject, self.is_floor) {
            (Subject::Group { .. }, _) => 0.0,
            (_, true) => self.values.iter().copied().fold(self.bound, f64::min),
            (_, false) => self.values.iter().copied().fold(self.bound, f64::max),
        }
    }
}
