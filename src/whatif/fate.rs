//! In a few words, the step that put a security in an index or kept it out.

use crate::engine::{Bar, Outcome, Standing, Trace, Unranked};
use crate::step::Step;

pub struct Fate {
    pub step: Step,
    pub words: String,
}

pub fn fate(trace: &Trace, id: &str) -> Fate {
    let at = |step, words: &str| Fate { step, words: words.to_owned() };
    let Some(sec) = trace.facts.market.find(id) else { return at(Step::Data, "not in the data") };
    if let Some(bar) = trace.eligibility.bars[sec.0].as_ref().filter(|_| !trace.eligibility.is_eligible(sec)) {
        return match bar {
            Bar::Outside if trace.facts.lines[sec.0].standing == Standing::NotInParent => at(Step::Data, "not in the parent"),
            Bar::Outside => at(Step::Data, "outside the universe"),
            Bar::Undescribed => at(Step::Data, "not in the securities file"),
            Bar::NoPrice => at(Step::Eligibility, "has no price"),
            Bar::NoShares => at(Step::Eligibility, "has no share count"),
            Bar::Ends(_) => at(Step::Eligibility, "delisted or taken over"),
            Bar::Excluded => at(Step::Eligibility, "excluded by override"),
            Bar::Screen(screen) => at(Step::Eligibility, &format!("fails \"{}\"", trace.rulebook.screens[*screen].label)),
        };
    }
    let Some((rank, outcome)) = trace.ranking.rank(sec).zip(trace.selection.outcome(sec)) else {
        let fails = trace.ranking.unranked.contains(&(sec, Unranked::FailsRequirement));
        return at(Step::Ranking, if fails { "does not qualify for a rank" } else { "has no score" });
    };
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
