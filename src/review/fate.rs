//! What became of each override. It watches the states that the records fold to, so it holds no rule of its own.

use std::collections::BTreeMap;

use super::{Event, Impact, Record, RecordedOverride, ReviewName, State, Status};

/// One override in one review. A restatement that carries it over has a history of its own for it.
#[derive(Clone, Debug)]
pub struct OverrideHistory<'a> {
    pub review: &'a ReviewName,
    /// The number of the record that opened that review.
    pub opened: u64,
    pub decided: RecordedOverride,
    /// The record by which it took effect, and what it did. None if it never did, or was carried over.
    pub took_effect: Option<(&'a Record, &'a Impact)>,
    pub fate: Fate<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum Fate<'a> {
    AwaitsSecond,
    InForce,
    /// It was in force when the review was sealed.
    Sealed,
    /// It was in force when the review was abandoned.
    Abandoned,
    Withdrawn(&'a Record),
    Replaced(&'a Record),
}

impl<'a> OverrideHistory<'a> {
    pub fn is_carried_over(&self) -> bool {
        self.decided.seq < self.opened
    }

    /// Whether the review's weights have it.
    pub fn is_in_force(&self) -> bool {
        matches!(self.fate, Fate::InForce | Fate::Sealed | Fate::Abandoned)
    }

    /// `state` is the review's just after `record`.
    fn follow(&mut self, record: &'a Record, state: &State) {
        if !matches!(self.fate, Fate::AwaitsSecond | Fate::InForce) {
            return;
        }
        let is_own = |decided: &&RecordedOverride| decided.seq == self.decided.seq;
        let in_force = state.overrides.iter().find(is_own);
        let is_pending = state.pending.iter().find(is_own).is_some();
        if let (Fate::AwaitsSecond, Some(decided)) = (self.fate, in_force) {
            self.decided = decided.clone();
            self.took_effect = record.event.impact().map(|impact| (record, impact));
        }
        self.fate = match (in_force, &state.status, &record.event) {
            (Some(_), Status::Open, _) => Fate::InForce,
            (Some(_), Status::Sealed(_), _) => Fate::Sealed,
            (Some(_), Status::Abandoned, _) => Fate::Abandoned,
            (None, ..) if is_pending => Fate::AwaitsSecond,
            (None, _, Event::Withdraw { .. }) => Fate::Withdrawn(record),
            (None, ..) => Fate::Replaced(record),
        };
    }
}

/// In the order that they were made or carried over. `records` are oldest first, and may be of many reviews.
pub fn override_histories(records: &[Record]) -> Vec<OverrideHistory<'_>> {
    let mut histories: Vec<OverrideHistory> = Vec::new();
    // Each review's state, and the places of its histories.
    let mut reviews: BTreeMap<&ReviewName, (Option<State>, Vec<usize>)> = BTreeMap::new();
    for record in records {
        let Some(review) = &record.review else { continue };
        let (state, places) = reviews.entry(review).or_default();
        *state = State::fold(state.take(), record);
        let Some(state) = state else { continue };
        let is_opening = state.opened == record.seq;
        if is_opening {
            places.clear();
        }
        let all = state.overrides.iter().chain(&state.pending);
        for decided in all.filter(|decided| is_opening || decided.seq == record.seq) {
            places.push(histories.len());
            histories.push(OverrideHistory {
                review,
                opened: state.opened,
                decided: decided.clone(),
                took_effect: None,
                fate: Fate::AwaitsSecond,
            });
        }
        for place in places {
            histories[*place].follow(record, state);
        }
    }
    histories
}
