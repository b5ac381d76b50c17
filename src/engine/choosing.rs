//! Gives places to ranked names as they are offered, within the target, the coverage and the counts by sector.

use std::collections::{BTreeMap, BTreeSet};

use super::buffer::Stage;
use super::frame::Frame;
use super::offers::Offers;
use super::order::Order;
use super::{EngineError, Outcome, Ranking, Selection};
use crate::market::Sec;
use crate::rulebook::Expr;
use crate::rulebook::formula::{BuiltIn, Name};

impl Selection {
    /// Gives an outcome to those of the lines that the rules can still decide.
    fn decide(&mut self, lines: &[Sec], outcome: Outcome) {
        for sec in lines {
            if self.is_open(*sec) {
                self.outcomes[sec.0] = Some(outcome);
            }
        }
    }

    fn is_open(&self, sec: Sec) -> bool {
        matches!(self.outcomes[sec.0], Some(Outcome::NotReached | Outcome::SectorFull))
    }

    /// In a review that only reweights. If the rulebook replaces a leaver, the best of the rest take the places that fall vacant.
    pub(super) fn keep(&mut self, frame: &Frame<'_>, ranking: &Ranking) {
        let (facts, rulebook) = (frame.facts, frame.rulebook);
        let held = || facts.market.secs().filter(|sec| facts.lines[sec.0].held);
        held().for_each(|sec| self.decide(&[sec], Outcome::Kept));
        if !rulebook.events.replace {
            return;
        }
        let place = |sec: Sec| {
            if rulebook.ranking.by_company { facts.company(sec) } else { &facts.market[sec].id }
        };
        let is_taken = |lines: &&Vec<Sec>| lines.iter().any(|sec| self.is_selected(*sec));
        let taken = ranking.places.iter().filter(is_taken).count();
        let vacant = BTreeSet::from_iter(held().map(place)).len().saturating_sub(taken);
        let open = ranking.places.iter().filter(|lines| lines.iter().all(|sec| self.is_open(*sec)));
        for lines in Vec::from_iter(open.take(vacant)) {
            self.decide(lines, Outcome::Filled);
        }
    }

    /// Forcing one line in brings its company in, and forcing one out leaves the company's other lines to the rules.
    pub(super) fn choose(
        &mut self,
        frame: &Frame<'_>,
        ranking: &Ranking,
    ) -> Result<(), EngineError> {
        let (facts, rule) = (frame.facts, &frame.rulebook.selection);
        let (mut counts, mut leaders) = (BTreeMap::<&str, usize>::new(), Vec::new());
        for lines in &ranking.places {
            if lines.iter().any(|sec| self.is_selected(*sec)) {
                self.decide(lines, Outcome::ForcedIn);
                self.cover(lines);
                *counts.entry(facts.column(lines[0], "sector")).or_default() += 1;
            }
            leaders.push(lines.iter().copied().find(|sec| self.is_open(*sec)).unwrap_or(lines[0]));
        }
        let offers = Offers::make(frame, ranking, &leaders, self.buffer, self.coverage.as_ref())?;
        let flag = rule.keep_over_count.as_ref().map(|flag| frame.figure(flag)).transpose()?;
        let keep_over_count = flag.flatten().is_some_and(|flag| flag != 0.0);
        let current = Name::BuiltIn(BuiltIn::Current);
        let reads_current = |condition: &Expr| condition.names().contains(&&current);
        let favours_held: Vec<bool> = rule.take.iter().map(reads_current).collect();
        let is_buffered = self.buffer.is_used()
            || self.coverage.as_ref().is_some_and(|rule| rule.keep_within > 0.0);
        let lines_of = |leader: Sec| ranking.at_rank(ranking.rank(leader).unwrap_or(0));
        let most = if self.is_counted { self.buffer.target } else { usize::MAX };
        let mut places = most.saturating_sub(counts.values().sum());
        let mut crowded_out = Vec::new();
        for &(leader, stage) in &offers.in_order {
            let lines = lines_of(leader);
            let is_held = lines.iter().any(|sec| facts.lines[sec.0].held);
            let outcome = match stage {
                Stage::Keep => Outcome::Kept,
                Stage::Condition(position) if favours_held[position] && is_held => Outcome::Kept,
                Stage::Fill if is_buffered => Outcome::Filled,
                Stage::Take | Stage::Fill | Stage::Condition(_) => Outcome::ByRank,
            };
            let has_room =
                places > 0 && self.coverage.as_ref().is_none_or(|rule| rule.has_room_for(leader));
            if !has_room || !self.is_open(leader) {
                crowded_out.extend((outcome == Outcome::Kept).then_some(lines));
                continue;
            }
            let sector = facts.column(leader, "sector");
            let count = counts.entry(sector).or_default();
            let is_full =
                !sector.is_empty() && self.count_limit(sector).is_some_and(|limit| *count >= limit);
            if is_full && !(outcome == Outcome::Kept && keep_over_count) {
                self.decide(lines, Outcome::SectorFull);
                continue;
            }
            self.decide(lines, outcome);
            self.cover(lines);
            if let Stage::Condition(position) = stage {
                self.conditions.extend(lines.iter().map(|sec| (*sec, position)));
            }
            *count += 1;
            places -= 1;
        }
        for sec in crowded_out.concat() {
            if self.outcomes[sec.0] == Some(Outcome::NotReached) {
                self.outcomes[sec.0] = Some(Outcome::NoRoom);
            }
        }
        self.fills_by_other = offers.fills_by_other;
        self.find_ties(&ranking.order, &offers.by_fill_value);
        Ok(())
    }

    fn cover(&mut self, lines: &[Sec]) {
        for &sec in lines {
            if let Some(coverage) = &mut self.coverage
                && self.outcomes[sec.0].is_some_and(Outcome::is_selected)
            {
                coverage.add(sec);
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
}
