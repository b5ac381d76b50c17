//! One limit on a sum of weights.

use std::borrow::Cow;

use super::TOLERANCE;
use super::fill::sum;

/// Σ factor × weight over the members is at most `cap`.
#[derive(Clone)]
pub struct Limit<'a> {
    pub cap: f64,
    pub members: Cow<'a, [usize]>,
    /// One for each member. Without any, each is 1.
    pub factors: Vec<f64>,
}

impl<'a> Limit<'a> {
    pub fn on(members: impl Into<Cow<'a, [usize]>>, cap: f64) -> Self {
        Self { cap, members: members.into(), factors: Vec::new() }
    }

    /// Each member with its factor.
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        let factors = self.factors.iter().copied().chain(std::iter::repeat(1.0));
        self.members.iter().copied().zip(factors)
    }

    pub fn total(&self, weights: &[f64]) -> f64 {
        sum(self.terms().map(|(at, factor)| factor * weights[at]))
    }

    pub fn is_full(&self, weights: &[f64]) -> bool {
        self.total(weights) >= self.cap - TOLERANCE
    }

    pub fn is_broken(&self, weights: &[f64]) -> bool {
        self.total(weights) > self.cap + TOLERANCE
    }
}
