use super::scope::scope;
use super::{Finding, Kind};
use crate::engine::{self, Bar, Facts, Trace, Weights};
use crate::market::{Date, Sec, Security, months_before};

/// Closes are checked over the rulebook's own window, and at least over so many months: a split since the last
/// share count changes a market cap even where no signal reads prices.
const LEAST_MONTHS: u32 = 4;

/// A review, as every check sees it.
pub struct Inspection<'a> {
    pub trace: &'a Trace,
    pub facts: &'a Facts,
    /// The universe, less those that are excluded or gone by the effective date.
    pub suspects: Vec<Sec>,
    /// Closes after this date are checked.
    pub from: Date,
    /// Share counts after this date are checked.
    pub year_ago: Date,
    pub reference: Date,
    /// Takeovers up to this date are pending.
    pub horizon: Date,
    held: Weights,
}

impl<'a> Inspection<'a> {
    pub fn new(trace: &'a Trace) -> Self {
        let (facts, reference) = (&*trace.facts, trace.dates.reference);
        let settled = |sec: Sec| {
            let excluded = trace.eligibility.bars[sec.0] == Some(Bar::Excluded);
            let ends = facts.market[sec].end_by(trace.dates.effective).is_some();
            (excluded || ends) && !trace.eligibility.is_eligible(sec)
        };
        let read = engine::scope(&trace.rulebook, &trace.dates, &facts.calendar);
        let own = scope(&trace.dates);
        Self {
            trace,
            facts,
            suspects: facts.universe.iter().copied().filter(|sec| !settled(*sec)).collect(),
            from: read
                .map_or(reference, |read| read.from)
                .min(months_before(reference, LEAST_MONTHS)),
            year_ago: own.from,
            reference,
            horizon: own.horizon,
            held: trace.held_weights().unwrap_or_default(),
        }
    }

    pub fn security(&self, sec: Sec) -> &'a Security {
        &self.facts.market[sec]
    }

    pub fn rank(&self, sec: Sec) -> Option<usize> {
        self.trace.ranking.rank(sec)
    }

    /// The weight that a security has or had, or else an average weight times a rough chance of its being selected.
    pub fn stake(&self, sec: Sec) -> f64 {
        let id = self.trace.id(sec);
        let places = self.trace.selection.selected.len().max(1) as f64;
        let weight = self.trace.weights().and_then(|weights| weights.get(id)).or(self.held.get(id));
        let chance = match self.rank(sec) {
            _ if self.facts.lines[sec.0].held || self.trace.selection.is_selected(sec) => 1.0,
            Some(rank) => (places / rank as f64).min(1.0).powi(4),
            None => (places / self.facts.universe.len() as f64).min(1.0),
        };
        weight.copied().unwrap_or(chance / places)
    }

    /// Where a security stands in the review, in a word or two.
    pub fn place_in_review(&self, sec: Sec) -> String {
        let place = match self.rank(sec) {
            _ if self.trace.selection.is_selected(sec) => "selected".to_owned(),
            Some(rank) => format!("rank {rank}"),
            None => "unranked".to_owned(),
        };
        if self.facts.lines[sec.0].held { format!("held, {place}") } else { place }
    }

    /// A finding on one security. `predicate` follows its id, and `detail` tells it from others of its kind.
    pub fn about(&self, kind: Kind, sec: Sec, detail: impl ToString, predicate: String) -> Finding {
        let (id, detail) = (self.trace.id(sec), detail.to_string());
        let matter = if detail.is_empty() { id.to_string() } else { format!("{id}:{detail}") };
        let summary = format!("{id} ({}) {predicate}.", self.place_in_review(sec));
        Finding::new(kind, &matter, vec![id.clone()], self.stake(sec), summary)
    }

    /// A finding that touches many alike, and so moves their weights little against each other.
    pub fn about_all(&self, kind: Kind, matter: &str, secs: &[Sec], summary: String) -> Finding {
        let stake = secs.iter().map(|sec| self.stake(*sec)).sum::<f64>().min(1.0) / 10.0;
        let ids = secs.iter().map(|sec| self.trace.id(*sec).clone()).collect();
        Finding::new(kind, matter, ids, stake, summary + ".")
    }
}
