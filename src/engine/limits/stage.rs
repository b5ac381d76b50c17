//! One stage of capping: what it watches, and when it acts.

use super::concentration::{Issuer, together};
use super::fill::sum;
use super::limit::Limit;
use super::{TOLERANCE, Trigger};
use crate::rulebook::{Reduction, Watch};
use crate::text;

/// Clear of a trigger that acts when it is reached.
const MARGIN: f64 = 1e3 * TOLERANCE;

#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    pub label: String,
    pub by_company: bool,
    /// For each name, a number that it shares with the lines that count as one with it.
    pub holders: Vec<usize>,
    pub watch: Watch<f64>,
    pub trigger: Trigger,
    /// Whether a figure exactly at the trigger sets it off.
    pub on_reaching: bool,
    pub reduction: Reduction,
    /// None of those that it watches is brought below this.
    pub least: Option<f64>,
    /// The others are capped at this.
    pub rest_cap: Option<f64>,
    /// The others receive weight up to this, and one that is above it stays as it is.
    pub rest_rise_to: Option<f64>,
}

/// One move of weight by a stage.
#[derive(Clone, Debug, PartialEq)]
pub struct StageRound {
    /// Its position among the problem's stages.
    pub stage: usize,
    /// The figure that the stage watches, before the move.
    pub found: f64,
    /// The names that were brought down, or stopped from rising.
    pub held: Vec<usize>,
    pub weights: Vec<f64>,
}

impl Stage {
    /// The lines or companies that it watches and then the rest, each with the largest first.
    pub(super) fn split(&self, weights: &[f64]) -> (Vec<Issuer>, Vec<Issuer>) {
        let mut watched = Issuer::ranked(&self.holders, weights);
        let count = match self.watch {
            Watch::Largest => 1,
            Watch::Above(threshold) => {
                watched.partition_point(|holder| holder.weight > threshold + TOLERANCE)
            }
            Watch::Top(count) => count as usize,
        };
        let rest = watched.split_off(count.min(watched.len()));
        (watched, rest)
    }

    /// The weight that it watches.
    pub fn figure(&self, weights: &[f64]) -> f64 {
        sum(self.split(weights).0.iter().map(|holder| holder.weight))
    }

    pub fn is_set_off(&self, weights: &[f64]) -> bool {
        self.passes_trigger(self.figure(weights))
    }

    pub(super) fn passes_trigger(&self, figure: f64) -> bool {
        figure > self.trigger.above + if self.on_reaching { -TOLERANCE } else { TOLERANCE }
    }

    /// The most that its figure can be without setting it off.
    pub(super) fn most(&self) -> f64 {
        self.trigger.above - if self.on_reaching { MARGIN } else { 0.0 }
    }

    /// Limits within which weights close to these have a figure of at most `most`.
    pub(super) fn limits_near(&self, weights: &[f64], most: f64) -> Vec<Limit<'static>> {
        let (watched, rest) = self.split(weights);
        match self.watch {
            Watch::Largest => {
                watched.iter().chain(&rest).map(|holder| holder.limit(most)).collect()
            }
            Watch::Above(threshold) => {
                let small = rest.iter().map(|holder| holder.limit(threshold));
                small.chain([together(&watched, most)]).collect()
            }
            Watch::Top(_) => vec![together(&watched, most)],
        }
    }

    /// What it watches: "the companies above 4.8%".
    pub fn subject(&self) -> String {
        let figures = self.watch.map(|figure| match self.watch {
            Watch::Top(_) => text::trimmed(*figure, 0),
            _ => text::exact_percent(*figure),
        });
        figures.subject(self.by_company)
    }
}
