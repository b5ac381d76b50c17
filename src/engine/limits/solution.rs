//! What the routine answers. Every list of weights, caps or bindings runs parallel to the problem's names.

use super::{Breach, StageRound};

#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    /// Within every limit.
    pub weights: Vec<f64>,
    /// Within caps, floors, pins and stages alone.
    pub capped: Vec<f64>,
    /// Within the group limits too, before any stage or issuer rule.
    pub grouped: Vec<f64>,
    /// In force, after any relaxation; 1 where there is none. Only a pinned weight can be above its cap.
    pub caps: Vec<f64>,
    /// In force, parallel to the problem's groups.
    pub group_caps: Vec<f64>,
    pub relaxations: Vec<Relaxation>,
    /// What holds each name's final weight.
    pub bindings: Vec<Binding>,
    /// From the uncapped weights to those within caps, floors and pins. Empty when nothing binds.
    pub cap_rounds: Vec<Round>,
    /// From there to `capped`.
    pub stage_rounds: Vec<StageRound>,
    /// From the end of `cap_rounds` to `grouped`.
    pub group_rounds: Vec<Round>,
    /// From `grouped` to `weights`, where the limits on groups change what the stages do.
    pub stage_rounds_in_groups: Vec<StageRound>,
    /// From `grouped` to `weights`.
    pub concentration: Vec<ConcentrationStep>,
    /// Where an issuer rule moved the weights by least squares.
    pub large_issuers: Option<LargeIssuers>,
}

/// Which issuers may be above an issuer rule's threshold, and why that many.
#[derive(Clone, Debug, PartialEq)]
pub struct LargeIssuers {
    /// One name of each.
    pub names: Vec<usize>,
    /// Each number of large issuers that was tried and has weights, with their Σ (w − u)² / u.
    pub departures: Vec<(usize, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    Free,
    Cap,
    Floor,
    Pinned,
    /// The smallest of its groups that is at its limit.
    Group(usize),
    /// The floor of one of its groups, by its position among the exposures.
    Exposure(usize),
    Stage(usize),
    Concentration,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Relaxation {
    /// These names' caps were below their floors, and became the floors.
    CapsToFloor {
        names: Vec<usize>,
    },
    GroupCap {
        column: String,
        from: f64,
        to: f64,
    },
    /// Every cap that the committee did not set was multiplied by this.
    CapsScaled {
        factor: f64,
    },
}

/// One pass of "hold what is beyond its limit, and spread the difference pro rata".
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Round {
    /// Names newly held, each at its `Cap`, its `Floor` or as `Pinned`.
    pub pinned: Vec<(usize, Binding)>,
    /// Names that an earlier round held, and that now move with the rest.
    pub released: Vec<usize>,
    pub groups_held: Vec<usize>,
    pub groups_released: Vec<usize>,
    pub exposures_held: Vec<usize>,
    /// Taken from the names or groups that this round held down.
    pub freed: f64,
    /// Given to the names that this round held up, at a floor or a pin.
    pub lifted: f64,
    /// How many names nothing holds after this round. They share the difference pro rata.
    pub receivers: usize,
    /// Each of those now has this multiple of its uncapped weight.
    pub scale: f64,
    /// They sum to 1. Until the last round, some are beyond their limits.
    pub weights: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ConcentrationStep {
    /// None where the weights met the rule, but only with large issuers that were not the largest by uncapped weight.
    pub breach: Option<Breach>,
    /// The names of the issuers that were brought down, or stopped from rising.
    pub held: Vec<usize>,
    /// The weight that moved to other issuers.
    pub freed: f64,
    /// How many issuers may stay large, where they were not all scaled down together.
    pub kept_large: Option<usize>,
    pub weights: Vec<f64>,
}
