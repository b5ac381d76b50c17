//! The Buffer step: which of the ranked securities make up the index.

use std::collections::BTreeMap;

use super::buffer::Stage;
use super::frame::Frame;
use super::order::Order;
use super::{Buffer, EngineError, Facts, Idle, Override, Ranking};
use crate::market::{Id, Sec, Value};
use crate::rulebook::{Rulebook, Settings, standard};

#[derive(Clone, Debug)]
pub struct Selection {
    pub buffer: Buffer,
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
    outcomes: Vec<Option<Outcome>>,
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
        let target = match (settings.number(standard::TARGET), &rule.count) {
            (Some(target), _) => target as usize,
            (None, Some(count)) => frame(settings).whole(count)?,
            (None, None) => ranked.len(),
        };
        let with_target = settings.with(standard::TARGET, Value::Number(target as f64));
        let frame = frame(&with_target);
        let buffer = Buffer {
            fill_within: rule.fill_within.as_ref().map(|rank| frame.whole(rank)).transpose()?,
            ..Buffer::read(&frame, target, rule.take_within.as_ref(), rule.keep_within.as_ref())?
        };
        let candidates =
            &ranked[..buffer.fill_within.map_or(ranked.len(), |rank| rank.min(ranked.len()))];
        // Names with no value to fill by follow, in rank order.
        let fill_values =
            rule.fill_by.as_ref().map(|formula| frame.numbers(formula)).transpose()?;
        let fill_value = |sec: Sec| fill_values.as_ref().and_then(|values| values[sec.0]);
        let by_value =
            Order::new(facts, candidates.iter().filter_map(|sec| Some((*sec, fill_value(*sec)?))));
        let fill_order: Vec<Sec> = by_value
            .secs
            .iter()
            .chain(candidates.iter().filter(|sec| fill_value(**sec).is_none()))
            .copied()
            .collect();
        let keep_over_count = rule
            .keep_over_count
            .as_ref()
            .map(|flag| frame.figure(flag))
            .transpose()?
            .flatten()
            .is_some_and(|flag| flag != 0.0);

        let mut selection = Self {
            buffer,
            selected: Vec::new(),
            ties: Vec::new(),
            sector_count: settings.number(standard::SECTOR_COUNT).map(|count| count as usize),
            sector_counts: BTreeMap::new(),
            fills_by_other: fill_order != candidates,
            without_sector: Vec::new(),
            outcomes: vec![None; facts.lines.len()],
            idle: Vec::new(),
        };
        ranked.iter().for_each(|sec| selection.outcomes[sec.0] = Some(Outcome::NotReached));
        selection.force(facts, &population, overrides);
        selection.choose(facts, ranked, &fill_order, keep_over_count);
        selection.find_ties(&ranking.order, &by_value);
        selection.swap(facts, overrides);
        selection.selected =
            population.iter().copied().filter(|sec| selection.is_selected(*sec)).collect();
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

    fn choose(&mut self, facts: &Facts, ranked: &[Sec], fill_order: &[Sec], keep_over_count: bool) {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for sec in ranked.iter().filter(|sec| self.is_selected(**sec)) {
            *counts.entry(facts.column(*sec, "sector")).or_default() += 1;
        }
        let (buffer, is_held) = (self.buffer, |sec: Sec| facts.lines[sec.0].held);
        buffer.fill(
            ranked,
            fill_order,
            is_held,
            buffer.target.saturating_sub(counts.values().sum()),
            |sec, stage| {
                if !matches!(self.outcomes[sec.0], Some(Outcome::NotReached | Outcome::SectorFull))
                {
                    return false;
                }
                let sector = facts.column(sec, "sector");
                let count = counts.entry(sector).or_default();
                let is_full = !sector.is_empty()
                    && self.count_limit(sector).is_some_and(|limit| *count >= limit);
                let outcome = match stage {
                    _ if is_full && !(stage == Stage::Keep && keep_over_count) => {
                        Outcome::SectorFull
                    }
                    Stage::Keep => Outcome::Kept,
                    Stage::Fill if buffer.is_used() => Outcome::Filled,
                    Stage::Take | Stage::Fill => Outcome::ByRank,
                };
                self.outcomes[sec.0] = Some(outcome);
                *count += usize::from(outcome.is_selected());
                outcome.is_selected()
            },
        );
        for sec in ranked.iter().take(buffer.keep_within).filter(|sec| is_held(**sec)) {
            if self.outcomes[sec.0] == Some(Outcome::NotReached) {
                self.outcomes[sec.0] = Some(Outcome::NoRoom);
            }
        }
    }

    fn find_ties(&mut self, by_score: &Order, by_fill_value: &Order) {
        let by_rule = |sec: Sec| {
            self.outcome(sec)
                .filter(|outcome| !matches!(outcome, Outcome::ForcedIn | Outcome::ForcedOut))
        };
        let mut ties = by_score.deciding_ties(|sec| by_rule(sec).map(Outcome::is_selected));
        if self.fills_by_other {
            let in_last_stage = |sec| {
                by_rule(sec).filter(|outcome| *outcome == Outcome::Filled || !outcome.is_selected())
            };
            ties.extend(
                by_fill_value.deciding_ties(|sec| in_last_stage(sec).map(Outcome::is_selected)),
            );
        }
        self.ties = ties;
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
