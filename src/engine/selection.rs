//! The Buffer step: which of the ranked securities make up the index.

use std::collections::BTreeMap;

use super::frame::Frame;
use super::{Buffer, Coverage, EngineError, Facts, Idle, Override, Ranking};
use crate::market::{Id, Sec, Value};
use crate::rulebook::{Expr, Rulebook, Settings, standard};

#[derive(Clone, Debug)]
pub struct Selection {
    pub buffer: Buffer,
    /// Whether the target is a count that the rules try to reach, and never pass.
    pub is_counted: bool,
    pub coverage: Option<Coverage>,
    /// The position of the rulebook's condition that took each name, where it has a list of them.
    pub conditions: BTreeMap<Sec, usize>,
    /// The best places that were not taken, each with its lines.
    pub reserves: Vec<Vec<Sec>>,
    /// In id order.
    pub selected: Vec<Sec>,
    /// Names of equal value that the last place fell among.
    pub ties: Vec<Vec<Sec>>,
    /// The limit on names in a sector.
    pub sector_count: Option<usize>,
    /// Sectors whose limit the committee changed or waived.
    pub sector_counts: BTreeMap<String, Option<usize>>,
    /// Whether the last places went by something other than rank.
    pub fills_by_other: bool,
    /// Names that a count limit could not be applied to.
    pub(super) without_sector: Vec<Sec>,
    pub(super) outcomes: Vec<Option<Outcome>>,
    pub(super) idle: Vec<Idle>,
}

/// What became of a ranked security.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    ByRank,
    /// Held, and within the buffer.
    Kept,
    /// Given one of the places that the buffer left.
    Filled,
    ForcedIn,
    SwappedIn,
    /// Skipped because its sector had its full count.
    SectorFull,
    /// Held and within the buffer, but the target was reached first.
    NoRoom,
    ForcedOut,
    SwappedOut,
    NotReached,
}

impl Outcome {
    pub fn is_selected(self) -> bool {
        matches!(self, Self::ByRank | Self::Kept | Self::Filled | Self::ForcedIn | Self::SwappedIn)
    }
}

impl Selection {
    pub(super) fn select(
        rulebook: &Rulebook,
        settings: &Settings,
        facts: &Facts,
        ranking: &Ranking,
        overrides: &[Override],
    ) -> Result<Self, EngineError> {
        let rule = &rulebook.selection;
        let ranked = ranking.ranked();
        let mut population = ranked.to_vec();
        population.sort_unstable();
        let frame = |settings| Frame {
            ranking: Some(ranking),
            ..Frame::new(rulebook, settings, facts, &ranking.named, &population)
        };
        let stated = match (settings.number(standard::TARGET), &rule.count) {
            (Some(target), _) => Some(target as usize),
            (None, count) => {
                count.as_ref().map(|count| frame(settings).whole(count)).transpose()?
            }
        };
        let target = stated.unwrap_or(ranking.places());
        let with_target = settings.with(standard::TARGET, Value::Number(target as f64));
        let frame = frame(&with_target);
        let whole =
            |formula: &Option<Expr>| formula.as_ref().map(|rank| frame.whole(rank)).transpose();
        let buffer = if facts.only_reweights {
            Buffer::read(&frame, target, None, None)?
        } else {
            Buffer {
                fill_within: whole(&rule.fill_within)?,
                ..Buffer::read(
                    &frame,
                    target,
                    rule.take_within.as_ref(),
                    rule.keep_within.as_ref(),
                )?
            }
        };
        let is_open_ended = stated.is_none() && (rule.coverage.is_some() || !rule.take.is_empty());
        let coverage = rule.coverage.as_ref().filter(|_| !facts.only_reweights);
        let mut selection = Self {
            buffer,
            is_counted: rule.stops_at_target && !is_open_ended && !facts.only_reweights,
            coverage: coverage.map(|rule| Coverage::read(&frame, rule, ranking)).transpose()?,
            conditions: BTreeMap::new(),
            reserves: Vec::new(),
            selected: Vec::new(),
            ties: Vec::new(),
            sector_count: settings.number(standard::SECTOR_COUNT).map(|count| count as usize),
            sector_counts: BTreeMap::new(),
            fills_by_other: false,
            without_sector: Vec::new(),
            outcomes: vec![None; facts.lines.len()],
            idle: Vec::new(),
        };
        ranked.iter().for_each(|sec| selection.outcomes[sec.0] = Some(Outcome::NotReached));
        selection.force(facts, &population, overrides);
        if facts.only_reweights {
            selection.keep(&frame, ranking);
        } else {
            selection.choose(&frame, ranking)?;
        }
        selection.swap(facts, overrides);
        selection.selected =
            population.iter().copied().filter(|sec| selection.is_selected(*sec)).collect();
        if let Some(coverage) = &mut selection.coverage {
            coverage.recount(selection.selected.iter().copied());
        }
        let is_passed_over = |sec: &Sec| {
            matches!(selection.outcome(*sec), Some(Outcome::NotReached | Outcome::NoRoom))
        };
        let reserves = ranking.places.iter().filter(|lines| lines.iter().all(is_passed_over));
        selection.reserves = reserves.take(whole(&rule.reserves)?.unwrap_or(0)).cloned().collect();
        if selection.sector_count.is_some() {
            selection.without_sector = selection
                .selected
                .iter()
                .copied()
                .filter(|sec| facts.column(*sec, "sector").is_empty())
                .collect();
        }
        Ok(selection)
    }

    /// None for a security that is not ranked.
    pub fn outcome(&self, sec: Sec) -> Option<Outcome> {
        self.outcomes[sec.0]
    }

    pub fn is_selected(&self, sec: Sec) -> bool {
        self.outcome(sec).is_some_and(Outcome::is_selected)
    }

    /// The most names that a sector may have.
    pub fn count_limit(&self, sector: &str) -> Option<usize> {
        self.sector_counts.get(sector).copied().unwrap_or(self.sector_count)
    }

    fn ranked_sec(&self, facts: &Facts, id: &Id) -> Result<Sec, String> {
        facts
            .market
            .find(id)
            .filter(|sec| self.outcomes[sec.0].is_some())
            .ok_or_else(|| format!("{id} is not ranked"))
    }

    fn force(&mut self, facts: &Facts, ranked: &[Sec], overrides: &[Override]) {
        for change in overrides {
            let done = match change {
                Override::ForceIn { id } => self
                    .ranked_sec(facts, id)
                    .map(|sec| self.outcomes[sec.0] = Some(Outcome::ForcedIn))
                    .map_err(|cause| cause + ": admit it, or give it a score, first"),
                Override::ForceOut { id } => self
                    .ranked_sec(facts, id)
                    .map(|sec| self.outcomes[sec.0] = Some(Outcome::ForcedOut)),
                Override::SectorCount { sector, count } => {
                    self.sector_counts.insert(sector.clone(), *count);
                    let is_known = ranked.iter().any(|sec| facts.column(*sec, "sector") == sector);
                    if is_known {
                        Ok(())
                    } else {
                        Err(format!("no ranked name is in the sector `{sector}`"))
                    }
                }
                _ => Ok(()),
            };
            self.idle.extend(done.err().map(|cause| Idle { change: change.clone(), cause }));
        }
    }

    fn swap(&mut self, facts: &Facts, overrides: &[Override]) {
        for change in overrides {
            let Override::Swap { leaves, enters } = change else { continue };
            let pair = self
                .ranked_sec(facts, leaves)
                .and_then(|out| Ok((out, self.ranked_sec(facts, enters)?)));
            let cause = match pair {
                Err(cause) => cause,
                Ok((out, _)) if !self.is_selected(out) => format!("{leaves} is not selected"),
                Ok((_, into)) if self.is_selected(into) => format!("{enters} is selected already"),
                Ok((out, into)) => {
                    (self.outcomes[out.0], self.outcomes[into.0]) =
                        (Some(Outcome::SwappedOut), Some(Outcome::SwappedIn));
                    continue;
                }
            };
            self.idle.push(Idle { change: change.clone(), cause });
        }
    }
}
