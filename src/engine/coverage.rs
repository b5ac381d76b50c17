//! Selecting until a share of the universe is covered, overall or in each group.

use std::collections::BTreeMap;

use super::buffer::Stage;
use super::frame::Frame;
use super::{EngineError, Ranking};
use crate::market::Sec;
use crate::rulebook::formula::round9;
use crate::rulebook::{self, Expr};

/// Every figure is a share of a group's total over the universe. The name that passes a bound counts as within it.
#[derive(Clone, Debug)]
pub struct Coverage {
    pub target: f64,
    pub take_within: f64,
    pub keep_within: f64,
    /// For each ranked name that has a group and a size.
    pub standings: BTreeMap<Sec, Covering>,
    /// What the selected names make up of each group. Without groups there is one, with no name.
    pub covered: BTreeMap<String, f64>,
}

#[derive(Clone, Debug)]
pub struct Covering {
    pub group: String,
    pub own: f64,
    /// That of the names of its group which rank better.
    pub ahead: f64,
}

impl Coverage {
    pub(super) fn read(
        frame: &Frame<'_>,
        rule: &rulebook::Coverage,
        ranking: &Ranking,
    ) -> Result<Self, EngineError> {
        let share = |formula: Option<&Expr>| {
            let read = formula.map(|formula| frame.fraction(formula, "a share of coverage"));
            Ok::<_, EngineError>(read.transpose()?.flatten().unwrap_or(0.0))
        };
        let universe = frame.of_universe();
        let sizes = universe.numbers(&rule.of)?;
        let groups = match &rule.per {
            Some(key) => universe.column(key)?.groups(universe.rows),
            None => BTreeMap::from([(String::new(), universe.rows.to_vec())]),
        };
        let mut standings = BTreeMap::new();
        for (group, secs) in &groups {
            let sized = || {
                secs.iter()
                    .filter_map(|sec| Some((*sec, sizes[sec.0].filter(|size| *size >= 0.0)?)))
            };
            let total: f64 = sized().map(|(_, size)| size).sum();
            let mut ranked: Vec<(usize, Sec, f64)> = sized()
                .filter(|_| total > 0.0)
                .filter_map(|(sec, size)| Some((ranking.rank(sec)?, sec, size / total)))
                .collect();
            ranked.sort_by_key(|(rank, ..)| *rank);
            let mut ahead = 0.0;
            for lines in ranked.chunk_by(|a, b| a.0 == b.0) {
                for &(_, sec, own) in lines {
                    standings.insert(sec, Covering { group: group.clone(), own, ahead });
                }
                ahead += lines.iter().map(|(.., own)| own).sum::<f64>();
            }
        }
        Ok(Self {
            target: share(Some(&rule.share))?,
            take_within: share(rule.take_within.as_ref())?,
            keep_within: share(rule.keep_within.as_ref())?,
            standings,
            covered: groups.into_keys().map(|group| (group, 0.0)).collect(),
        })
    }

    pub fn is_within(&self, sec: Sec, bound: f64) -> bool {
        self.standings.get(&sec).is_some_and(|standing| round9(standing.ahead) < round9(bound))
    }

    /// The first two stages of its buffer.
    pub(super) fn offers(
        &self,
        ranked: &[Sec],
        is_held: impl Fn(Sec) -> bool,
    ) -> Vec<(Sec, Stage)> {
        let within = |bound| ranked.iter().copied().filter(move |sec| self.is_within(*sec, bound));
        let kept =
            within(self.keep_within).filter(|sec| is_held(*sec)).map(|sec| (sec, Stage::Keep));
        within(self.take_within).map(|sec| (sec, Stage::Take)).chain(kept).collect()
    }

    pub(super) fn has_room_for(&self, sec: Sec) -> bool {
        let is_short =
            |standing: &Covering| round9(self.covered[&standing.group]) < round9(self.target);
        self.standings.get(&sec).is_some_and(is_short)
    }

    pub(super) fn add(&mut self, sec: Sec) {
        if let Some(Covering { group, own, .. }) = self.standings.get(&sec) {
            self.covered.entry(group.clone()).and_modify(|covered| *covered += own);
        }
    }

    pub(super) fn recount(&mut self, selected: impl IntoIterator<Item = Sec>) {
        self.covered.values_mut().for_each(|covered| *covered = 0.0);
        selected.into_iter().for_each(|sec| self.add(sec));
    }
}
