//! What each step of a review did.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::frame::plain_value;
use super::limits::Solution;
use super::{
    Capping, Closing, Eligibility, EngineError, Facts, Halt, Held, Idle, Memory, Override, Ranking,
    Selection, Weighting, Weights, closing,
};
use crate::market::{CalendarEnd, Id, Market, Month, Sec, Value};
use crate::rulebook::formula::Name;
use crate::rulebook::{ReviewDates, Rulebook, Settings};
use crate::step::Step;

/// The data as of a review. The market holds at least the review's [`scope`](super::scope).
#[derive(Clone, Debug)]
pub struct ReviewData {
    pub market: Market,
    pub review: Month,
    pub held: Held,
}

/// Each step's result, and for every security the numbers that decided its fate. A clone shares them.
#[derive(Clone, Debug)]
pub struct Trace {
    pub rulebook: Arc<Rulebook>,
    pub data: Arc<ReviewData>,
    /// Those that stand, in the order that they were made.
    pub overrides: Vec<Override>,
    pub settings: Settings,
    pub dates: ReviewDates,
    pub facts: Arc<Facts>,
    pub eligibility: Arc<Eligibility>,
    pub ranking: Arc<Ranking>,
    pub selection: Arc<Selection>,
    /// These three are None from where the review stops.
    pub weighting: Option<Arc<Weighting>>,
    pub capping: Option<Arc<Capping>>,
    pub closing: Option<Arc<Closing>>,
    pub halt: Option<Halt>,
}

impl Trace {
    pub fn id(&self, sec: Sec) -> &Id {
        &self.facts.market[sec].id
    }

    /// Where the calendar ends, if that leaves the review's dates provisional.
    pub fn calendar_end(&self) -> Option<CalendarEnd> {
        self.facts.calendar.ends_before(self.dates.effective)
    }

    /// The final weights, unless the review stops.
    pub fn weights(&self) -> Option<&Weights> {
        self.closing.as_ref().map(|closing| &closing.weights)
    }

    pub fn index_shares(&self) -> BTreeMap<Id, f64> {
        self.closing.as_ref().map(|closing| closing.index_shares.clone()).unwrap_or_default()
    }

    /// What the limits routine found. If the review stops at Sectors, this is within the caps and floors alone.
    pub fn solution(&self) -> Option<&Solution> {
        self.capping.as_ref()?.solution.as_ref()
    }

    /// The current constituents' weights at the reference date's closes, if all are known.
    pub fn held_weights(&self) -> Option<Weights> {
        closing::drifted(&self.facts, &self.data.held, &self.rulebook.universe.currency)
    }

    /// What the next review starts from, with weights as of the pricing date.
    pub fn next_held(&self) -> Held {
        Held {
            constituents: self
                .weights()
                .into_iter()
                .flatten()
                .map(|(id, weight)| (id.clone(), Some(*weight)))
                .collect(),
            date: Some(self.dates.pricing),
            memory: self.memory(),
            others: BTreeMap::new(),
            sleeves: self.eligibility.sleeves(&self.rulebook, &self.facts),
            source: format!("review {}/{}", self.rulebook.id, self.dates.review),
        }
    }

    fn memory(&self) -> Memory {
        if !self.rulebook.reads_any(&Memory::READERS) {
            return Memory::default();
        }
        let (earlier, effective) = (&self.data.held.memory, self.dates.effective);
        let joined = self.selection.selected.iter().filter_map(|&sec| {
            let (id, is_held) = (self.id(sec), self.facts.lines[sec.0].held);
            Some((id.clone(), if is_held { *earlier.joined.get(id)? } else { effective }))
        });
        if self.facts.only_reweights {
            return Memory { joined: joined.collect(), ..earlier.clone() };
        }
        let rank = |&sec: &Sec| Some((self.id(sec).clone(), self.ranking.rank(sec)?));
        let ranks = self.ranking.ranked().iter().filter_map(rank).collect();
        Memory { selected: Some(effective), ranks, joined: joined.collect() }
    }

    /// The reserve list, the best first, each place with its lines.
    pub fn reserves(&self) -> Vec<Vec<Id>> {
        let ids = |lines: &Vec<Sec>| lines.iter().map(|sec| self.id(*sec).clone()).collect();
        self.selection.reserves.iter().map(ids).collect()
    }

    /// What a name in a formula stood for. Blank for a security that the step which works it out did not reach.
    pub fn value(&self, name: &Name, sec: Sec) -> Value {
        match name {
            Name::Parameter(parameter) => self.settings.get(parameter).clone(),
            Name::Defined(position) => {
                let named = self
                    .weighting
                    .as_ref()
                    .map_or(&self.ranking.named, |weighting| &weighting.named);
                named[*position].as_ref().map_or(Value::Blank, |column| column.get(sec).clone())
            }
            _ => plain_value(&self.facts, Some(&self.ranking), name, sec),
        }
    }

    /// The values that turned out the same for every name, in words, each with the step that compared them.
    pub fn without_spread(&self) -> impl Iterator<Item = (Step, &str)> {
        let ranking = self
            .facts
            .flat
            .iter()
            .chain(&self.ranking.flat)
            .map(|words| (Step::Ranking, words.as_str()));
        ranking.chain(
            self.weighting
                .iter()
                .flat_map(|weighting| &weighting.flat)
                .map(|words| (Step::Weighting, words.as_str())),
        )
    }

    /// The overrides that have nothing to act on.
    pub fn idle(&self) -> impl Iterator<Item = &Idle> {
        let later = self
            .weighting
            .iter()
            .flat_map(|weighting| &weighting.idle)
            .chain(self.capping.iter().flat_map(|capping| &capping.idle));
        self.eligibility
            .idle
            .iter()
            .chain(&self.ranking.idle)
            .chain(&self.selection.idle)
            .chain(later)
    }

    /// Refuses an override that has nothing to act on. One is checked when it is made; one that falls idle later is only flagged.
    pub fn check_in_force(&self, change: &Override) -> Result<(), EngineError> {
        match self.idle().find(|idle| idle.change == *change) {
            Some(idle) => Err(EngineError::refusing(change, idle.cause.clone())),
            None => Ok(()),
        }
    }
}
