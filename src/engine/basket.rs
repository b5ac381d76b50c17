//! Sets of weights, and the difference between two.

use std::collections::{BTreeMap, BTreeSet};

use crate::digest::{Digest, Hasher};
use crate::market::Id;
use crate::text;

/// The constituents and their weights, which sum to 1.
pub type Weights = BTreeMap<Id, f64>;

/// A smaller difference between two weights is rounding, not a move.
const NO_MOVE: f64 = 1e-12;

pub fn weights_digest(weights: &Weights) -> Digest {
    let mut hasher = Hasher::new("weights");
    for (id, weight) in weights {
        hasher.text(id).number(*weight);
    }
    hasher.finish()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Move {
    pub id: Id,
    pub before: f64,
    pub after: f64,
}

impl Move {
    pub fn change(&self) -> f64 {
        self.after - self.before
    }
}

/// What going from one set of weights to another does.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Effect {
    pub added: Vec<Id>,
    pub removed: Vec<Id>,
    /// Every weight that differs, the largest change first.
    pub moves: Vec<Move>,
    /// One-way: half the sum of the changes' sizes.
    pub turnover: f64,
}

impl Effect {
    pub fn between(before: &Weights, after: &Weights) -> Self {
        let only_in = |these: &Weights, those: &Weights| {
            these.keys().filter(|id| !those.contains_key(*id)).cloned().collect()
        };
        let weight = |weights: &Weights, id: &Id| weights.get(id).copied().unwrap_or(0.0);
        let mut moves: Vec<Move> = BTreeSet::from_iter(before.keys().chain(after.keys()))
            .into_iter()
            .map(|id| Move { id: id.clone(), before: weight(before, id), after: weight(after, id) })
            .filter(|moved| moved.change().abs() > NO_MOVE)
            .collect();
        let turnover = moves.iter().fold(0.0, |sum, moved| sum + moved.change().abs()) / 2.0;
        moves.sort_by(|a, b| b.change().abs().total_cmp(&a.change().abs()));
        Self { added: only_in(after, before), removed: only_in(before, after), moves, turnover }
    }

    /// "1 in, 1 out, 98 weights moved, turnover 0.52%".
    pub fn summary(&self) -> String {
        if self.moves.is_empty() && self.added.is_empty() && self.removed.is_empty() {
            return "no weight moves".into();
        }
        let (moved, turnover) =
            (text::count(self.moves.len(), "weight"), text::percent(self.turnover, 2));
        format!(
            "{} in, {} out, {moved} moved, turnover {turnover}",
            self.added.len(),
            self.removed.len()
        )
    }
}
