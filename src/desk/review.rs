//! Reading a review: its records, and the trace that they come to.

use std::sync::Arc;

use super::{Desk, DeskError, Result, inputs};
use crate::engine::{Effect, Override, Trace};
use crate::market::{Id, Sec};
use crate::review::{Notice, Outcome, Proceedings, ReviewName, State, Status};
use crate::text;

/// A review with its results. It derefs to its [`Proceedings`]: `review.state`, `review.records`.
#[derive(Clone)]
pub struct Review {
    pub proceedings: Proceedings,
    pub trace: Arc<Trace>,
}

impl std::ops::Deref for Review {
    type Target = Proceedings;

    fn deref(&self) -> &Proceedings {
        &self.proceedings
    }
}

impl Review {
    /// The security that a person means by an id or a ticker.
    pub fn find(&self, word: &str) -> Result<Id> {
        find(&self.trace, word)
    }

    fn new(mut proceedings: Proceedings, trace: Arc<Trace>) -> Result<Self> {
        let state = &proceedings.state;
        let outcome = Outcome::of(&trace, state.basis.data);
        // An open review must stay readable, to be refreshed. A closed one never shows weights that it did not have.
        if state.status != Status::Open && outcome.weights != state.outcome.weights {
            return Err(not_reproduced(state));
        }
        if state.status == Status::Open && outcome != state.outcome {
            proceedings.notices.insert(0, Notice::NotReproduced(state.name.clone()));
        }
        Ok(Self { proceedings, trace })
    }
}

pub(super) fn not_reproduced(state: &State) -> DeskError {
    DeskError::NotReproduced(state.name.clone())
}

pub(super) fn find(trace: &Trace, word: &str) -> Result<Id> {
    let market = &trace.data.market;
    if let Some(security) = market.security(word) {
        return Ok(security.id.clone());
    }
    let ticker = |sec: &Sec| market[*sec].profile(trace.dates.reference)?.column("ticker");
    let matches = |sec: &Sec| {
        market[*sec].id.eq_ignore_ascii_case(word)
            || ticker(sec).is_some_and(|ticker| ticker.eq_ignore_ascii_case(word))
    };
    let found: Vec<&Id> = market.secs().filter(matches).map(|sec| &market[sec].id).collect();
    let hint = match found[..] {
        [id] => return Ok(id.clone()),
        [] => text::did_you_mean(word, market.secs().map(|sec| &*market[sec].id)),
        _ => format!(" It could mean {}.", text::list(found, "or")),
    };
    Err(DeskError::NoSecurity { id: word.to_owned(), hint })
}

impl Desk {
    pub fn review(&self, name: &ReviewName) -> Result<Review> {
        self.with_results(self.proceedings(name)?, None)
    }

    /// The review as it stood just after record `seq`.
    pub fn review_as_of(&self, name: &ReviewName, seq: u64) -> Result<Review> {
        self.with_results(self.read(|tx| Proceedings::read(tx, name, Some(seq)))?, None)
    }

    /// The review as it stands now. Only what has changed is read and computed again.
    pub fn reload(&self, review: &Review) -> Result<Review> {
        self.with_results(self.proceedings(&review.state.name)?, Some(review))
    }

    /// What is `known` of the same review is not computed again.
    pub fn with_results(&self, proceedings: Proceedings, known: Option<&Review>) -> Result<Review> {
        let state = &proceedings.state;
        let trace = match known.filter(|known| known.state.basis == state.basis) {
            Some(known) if known.state.changes() == state.changes() => known.trace.clone(),
            Some(known) => Arc::new(self.retrace(known, &state.changes())?),
            None => Arc::new(self.replay(state, &state.changes())?),
        };
        Review::new(proceedings, trace)
    }

    /// How a restatement's weights differ from those that it restates. None for any other review.
    pub fn restated(&self, review: &Review) -> Result<Option<Effect>> {
        let Some(earlier) = review.state.name.restates() else { return Ok(None) };
        let earlier = self.proceedings(&earlier)?.state;
        Ok(earlier
            .seal()
            .zip(review.trace.weights())
            .map(|(seal, weights)| Effect::between(&seal.weights, weights)))
    }

    /// The store is let go before the engine runs.
    fn replay(&self, state: &State, overrides: &[Override]) -> Result<Trace> {
        let tables =
            self.read(|tx| inputs::pinned_tables(tx, &state.basis, state.name.month, overrides))?;
        inputs::replay(tables, &state.basis, state.name.month, overrides)
    }

    /// The review's trace with another full list of overrides. It records nothing, and reads only if dates move.
    pub fn retrace(&self, review: &Review, overrides: &[Override]) -> Result<Trace> {
        inputs::retrace(&review.trace, overrides)?
            .map_or_else(|| self.replay(&review.state, overrides), Ok)
    }
}
