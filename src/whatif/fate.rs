//! In a few words, the step that put a security in an index or kept it out.

use crate::engine::{Outcome, Trace};
use crate::step::Step;

pub struct Fate {
    pub step: Step,
    pub words: String,
}

pub fn fate(trace: &Trace, id: &str) -> Fate {
    let Some(sec) = trace.facts.market.find(id) else {
        return Fate { step: Step::Data, words: "not in the data".into() };
    };
    let Some((rank, outcome)) = trace.ranking.rank(sec).zip(trace.selection.outcome(sec)) else {
        let (step, words) = trace.outcome(sec);
        return Fate { step, words };
    };
    // A review's own words, such as "stays" and "leaves", are about its last constituents, which is not the question here.
    let buffer = &trace.selection.buffer;
    let (step, how) = match outcome {
        Outcome::ByRank => (Step::Ranking, "selected"),
        Outcome::Kept => (Step::Selection, "kept by the buffer"),
        Outcome::Filled => (Step::Selection, "fills a place"),
        Outcome::ForcedIn | Outcome::SwappedIn => (Step::Selection, "put in by override"),
        Outcome::ForcedOut | Outcome::SwappedOut => (Step::Selection, "put out by override"),
        Outcome::SectorFull => (Step::Selection, "its sector is full"),
        Outcome::NoRoom => (Step::Selection, "held, but no place is left"),
        Outcome::NotReached if rank <= buffer.target => (Step::Selection, "no place is left"),
        Outcome::NotReached => (Step::Ranking, "too low"),
    };
    Fate { step, words: format!("rank {rank}, {how}") }
}
