//! Choosing a target number of names from a ranking, with a preference for those already held.

use super::EngineError;
use super::frame::Frame;
use crate::market::Sec;
use crate::rulebook::Expr;

/// Each bound is a rank. Every stage stops at the target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Buffer {
    pub target: usize,
    /// First, every name up to here.
    pub take_within: usize,
    /// Then held names up to here, in rank order.
    pub keep_within: usize,
    /// Then the best of the rest, up to here if there is a bound.
    pub fill_within: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Take,
    Keep,
    Fill,
    /// It meets the rulebook's condition at this position.
    Condition(usize),
}

impl Buffer {
    /// Without a `keep_within` there is no buffer, and the last stage takes the whole target.
    pub(super) fn read(
        frame: &Frame<'_>,
        target: usize,
        take_within: Option<&Expr>,
        keep_within: Option<&Expr>,
    ) -> Result<Self, EngineError> {
        let rank = |formula: Option<&Expr>| formula.map_or(Ok(0), |formula| frame.whole(formula));
        Ok(Self {
            target,
            take_within: rank(take_within)?,
            keep_within: rank(keep_within)?,
            fill_within: None,
        })
    }

    pub fn is_used(&self) -> bool {
        self.keep_within > 0
    }

    /// Names in the order that they are offered a place. One may come more than once.
    pub(super) fn offers(
        &self,
        ranked: &[Sec],
        fill_order: &[Sec],
        is_held: impl Fn(Sec) -> bool,
    ) -> Vec<(Sec, Stage)> {
        let taken = ranked.iter().take(self.take_within).map(|sec| (*sec, Stage::Take));
        let kept = ranked.iter().take(self.keep_within).filter(|sec| is_held(**sec));
        let filled = fill_order.iter().map(|sec| (*sec, Stage::Fill));
        taken.chain(kept.map(|sec| (*sec, Stage::Keep))).chain(filled).collect()
    }
}
