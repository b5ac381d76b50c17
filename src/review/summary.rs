//! Where a review stands, for a list of reviews.

use super::{Approvals, ReviewName};
use crate::step::Step;

#[derive(Clone, Debug)]
pub struct ReviewSummary {
    pub name: ReviewName,
    pub stage: Stage,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stage {
    /// At the first step that is not approved.
    Open {
        step: Step,
        approvals: Approvals,
    },
    Sealed,
    /// Sealed, and replaced by a sealed restatement.
    Restated,
    Abandoned,
}
