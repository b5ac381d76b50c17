//! What the routine is asked.

use super::{Exposure, IssuerRule, Stage};
use crate::market::Id;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problem {
    pub names: Vec<Name>,
    /// The groups of one column share no name. Those of different columns may overlap in any way.
    pub groups: Vec<Group>,
    pub exposures: Vec<Exposure>,
    /// In the order that they apply.
    pub stages: Vec<Stage>,
    /// Whether limits that cannot be met are eased, instead of refused.
    pub relax: bool,
    pub concentration: Option<IssuerRule>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    /// Only for messages.
    pub id: Id,
    /// On any scale. A name with 0 stays at its floor.
    pub uncapped: f64,
    /// The higher of the floor that every name shares and `relative_floor`.
    pub floor: f64,
    /// This name's own, or 0.
    pub relative_floor: f64,
    pub cap: Cap,
    /// A fixed final weight. It outranks the name's cap and floor, and counts toward its groups.
    pub pinned: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cap {
    /// The cap that every name shares.
    pub flat: Option<f64>,
    /// This name's own, as a weight: 3 × its share of the float cap, say.
    pub relative: Option<f64>,
    /// The committee's. It replaces the other two and is never relaxed.
    pub by_hand: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    pub column: String,
    pub name: String,
    pub cap: f64,
    /// The committee set this cap, so it is never relaxed.
    pub by_hand: bool,
    /// Positions in [`Problem::names`], each once.
    pub members: Vec<usize>,
}

impl Cap {
    /// 1 where there is none.
    pub fn value(&self) -> f64 {
        let by_rule = || self.flat.unwrap_or(1.0).min(self.relative.unwrap_or(1.0));
        self.by_hand.unwrap_or_else(by_rule).min(1.0)
    }
}

impl Name {
    /// Whether the rulebook's cap is what limits it, so that a change to that cap can give it more weight.
    pub(super) fn follows_rule(&self) -> bool {
        self.pinned.is_none() && self.cap.by_hand.is_none()
    }
}

impl Problem {
    /// The columns that have groups, in order of first appearance.
    pub(super) fn columns(&self) -> Vec<&str> {
        let mut columns = Vec::new();
        for group in &self.groups {
            if !columns.contains(&group.column.as_str()) {
                columns.push(&group.column);
            }
        }
        columns
    }
}
