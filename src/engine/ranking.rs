//! The Ranking step: signals and a score for each eligible security, best first.

use super::frame::{Frame, Named};
use super::order::Order;
use super::{Eligibility, EngineError, Facts, Idle, Override};
use crate::market::Sec;
use crate::rulebook::{Population, Rulebook, Settings};

#[derive(Clone, Debug)]
pub struct Ranking {
    /// For each security of the market, its score by the rules, before any override.
    pub by_rule: Vec<Option<f64>>,
    /// The eligible securities that have no rank.
    pub unranked: Vec<(Sec, Unranked)>,
    scores: Vec<Option<f64>>,
    ranks: Vec<Option<usize>>,
    pub(super) order: Order,
    /// The lines that share each rank.
    pub(super) places: Vec<Vec<Sec>>,
    ranked: Vec<Sec>,
    pub(super) named: Named,
    pub(super) flat: Vec<String>,
    pub(super) idle: Vec<Idle>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unranked {
    NoScore,
    /// It does not meet the ranking's `require`.
    FailsRequirement,
}

impl Ranking {
    pub(super) fn rank_all(
        rulebook: &Rulebook,
        settings: &Settings,
        facts: &Facts,
        eligibility: &Eligibility,
        overrides: &[Override],
    ) -> Result<Self, EngineError> {
        let mut frame = Frame::new(rulebook, settings, facts, &facts.named, &eligibility.eligible);
        frame.define(Population::Eligible)?;
        let by_rule = frame.numbers(&rulebook.ranking.score)?;
        let meets = rulebook
            .ranking
            .require
            .as_ref()
            .map(|requirement| frame.flags(requirement))
            .transpose()?;

        let (mut scores, mut idle) = (by_rule.clone(), Vec::new());
        for change in overrides {
            let Override::Score { id, score } = change else { continue };
            match facts.market.find(id).filter(|sec| eligibility.is_eligible(*sec)) {
                Some(sec) => scores[sec.0] = Some(*score),
                None => idle.push(Idle {
                    change: change.clone(),
                    cause: format!("{id} is not eligible: admit it first"),
                }),
            }
        }
        let (mut ranked, mut unranked) = (Vec::new(), Vec::new());
        for &sec in &eligibility.eligible {
            let qualifies = meets.as_ref().is_none_or(|meets| meets[sec.0])
                || eligibility.admitted.contains(&sec)
                || (facts.only_reweights && facts.lines[sec.0].held);
            match scores[sec.0] {
                _ if !qualifies => unranked.push((sec, Unranked::FailsRequirement)),
                None => unranked.push((sec, Unranked::NoScore)),
                Some(score) => ranked.push((sec, score)),
            }
        }
        let order = Order::new(facts, ranked);
        let mut ranks = vec![None; scores.len()];
        let places = order.places(facts, rulebook.ranking.by_company);
        for (lines, rank) in places.iter().zip(1..) {
            lines.iter().for_each(|sec| ranks[sec.0] = Some(rank));
        }
        Ok(Self {
            by_rule,
            unranked,
            scores,
            ranks,
            order,
            ranked: places.concat(),
            places,
            named: frame.named,
            flat: frame.flat.into_inner(),
            idle,
        })
    }

    /// Best first.
    pub fn ranked(&self) -> &[Sec] {
        &self.ranked
    }

    /// The lowest rank, which counts companies if the rulebook does.
    pub fn places(&self) -> usize {
        self.places.len()
    }

    /// The lines of that rank, the best first.
    pub fn at_rank(&self, rank: usize) -> &[Sec] {
        rank.checked_sub(1).and_then(|place| self.places.get(place)).map_or(&[], Vec::as_slice)
    }

    /// From 1.
    pub fn rank(&self, sec: Sec) -> Option<usize> {
        self.ranks[sec.0]
    }

    pub fn score(&self, sec: Sec) -> Option<f64> {
        self.scores[sec.0]
    }
}
