//! The parts of `[limits]` beyond plain caps: stages, distances from the parent, and bounds on averages.

use super::Expr;
use crate::sheet::Unit;

/// One step of a capping procedure. If what it watches is `above` its trigger, it goes `to` its target.
#[derive(Clone, Debug)]
pub struct CappingStage {
    pub label: String,
    /// Whether an issuer's lines count as one.
    pub by_company: bool,
    /// The reviews that it applies to. With none, all.
    pub months: Vec<u32>,
    pub watch: Watch<Expr>,
    pub above: Expr,
    /// Whether a figure exactly at the trigger sets it off.
    pub on_reaching: bool,
    pub to: Expr,
    /// Gives the name of a [`Reduction`].
    pub reduce: Expr,
    pub least: Option<Expr>,
    pub rest_cap: Option<Expr>,
    pub rest_rise_to: Option<Expr>,
}

impl CappingStage {
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let watched = match &self.watch {
            Watch::Largest => None,
            Watch::Above(formula) | Watch::Top(formula) => Some(formula),
        };
        let optional = [&self.least, &self.rest_cap, &self.rest_rise_to].into_iter().flatten();
        [&self.above, &self.to, &self.reduce].into_iter().chain(watched).chain(optional)
    }
}

/// The weight that a stage tests.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Watch<T> {
    Largest,
    /// The sum of those above a threshold.
    Above(T),
    /// The sum of so many of the largest.
    Top(T),
}

impl<T> Watch<T> {
    pub fn map<U>(&self, change: impl FnOnce(&T) -> U) -> Watch<U> {
        match self {
            Self::Largest => Watch::Largest,
            Self::Above(threshold) => Watch::Above(change(threshold)),
            Self::Top(count) => Watch::Top(change(count)),
        }
    }
}

impl Watch<String> {
    pub fn subject(&self, by_company: bool) -> String {
        let (one, many) = if by_company { ("company", "companies") } else { ("line", "lines") };
        match self {
            Self::Largest => format!("the largest {one}"),
            Self::Above(threshold) => format!("the {many} above {threshold}"),
            Self::Top(count) => format!("the top {count} {many}"),
        }
    }
}

/// How a stage brings weights down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reduction {
    /// Those that it watches are scaled together. For the largest, all are capped at the target.
    Scale,
    /// The same, and none of the rest passes one that was larger.
    ScaleInOrder,
    /// Only the one that tips it is cut.
    Smallest,
    LeastSquares,
}

impl Reduction {
    pub const NAMES: [&str; 4] = ["scale", "scale_in_order", "smallest", "least_squares"];

    pub fn named(word: &str) -> Option<Self> {
        let all = [Self::Scale, Self::ScaleInOrder, Self::Smallest, Self::LeastSquares];
        all.into_iter().zip(Self::NAMES).find(|(_, name)| *name == word).map(|(found, _)| found)
    }
}

/// How far a figure may be from the parent's. Where two bound one side, the tighter holds.
#[derive(Clone, Debug, Default)]
pub struct ParentBand {
    pub below: Option<Expr>,
    pub above: Option<Expr>,
    pub floor_times: Option<Expr>,
    pub cap_times: Option<Expr>,
}

impl ParentBand {
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        [&self.below, &self.above, &self.floor_times, &self.cap_times].into_iter().flatten()
    }

    pub fn is_used(&self) -> bool {
        self.formulas().next().is_some()
    }
}

/// Bounds on the index's weighted average of a formula.
#[derive(Clone, Debug)]
pub struct AverageLimit {
    pub label: String,
    pub unit: Unit,
    pub of: Expr,
    pub floor: Option<Expr>,
    pub cap: Option<Expr>,
    pub band: ParentBand,
}

impl AverageLimit {
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        [&self.of].into_iter().chain(&self.floor).chain(&self.cap).chain(self.band.formulas())
    }
}
