//! The rules on which record may come next.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Body, Committee, Event, IndexState, Kind, Record, RecordedOverride, Refusal, ReviewName, State,
    Status, Turn,
};
use crate::digest::Digest;
use crate::engine::weights_digest;
use crate::step::Step;

/// The longest reason or comment, in characters.
const LONGEST_REASON: usize = 20_000;

const MISSTATES_RECUSALS: &str = "it misstates who has stood aside from the review";

/// What a run of records adds up to. A writer fills in only the reviews that it touches.
#[derive(Debug, Default)]
pub struct Ledger {
    /// The number and hash of the last record.
    pub head: Option<(u64, Digest)>,
    pub committee: Committee,
    pub reviews: BTreeMap<ReviewName, State>,
}

impl Ledger {
    pub fn next_seq(&self) -> u64 {
        self.head.map_or(1, |(seq, _)| seq + 1)
    }

    /// Takes the record as the next of the chain, or says why not and stays as it was.
    pub fn admit(&mut self, record: &Record) -> Result<(), Refusal> {
        regular(
            record.seq == self.next_seq(),
            "it is out of sequence: a record before it was removed or moved",
        )?;
        let linked = record.previous == self.head.map(|(_, hash)| hash);
        regular(
            linked,
            "it does not name the hash of the record before it, so that one was replaced",
        )?;
        self.authorize(record)?;
        if record.event.kind().needs_reason() && record.reason.trim().is_empty() {
            return Err(Refusal::NoReason(record.event.kind()));
        }
        if record.reason.chars().count() > LONGEST_REASON {
            return Err(Refusal::ReasonTooLong { most: LONGEST_REASON });
        }
        match (&record.review, &record.event) {
            (None, Event::Committee(change)) => {
                self.committee = self.committee.after(record, change)?;
            }
            (Some(_), Event::Committee(_)) => {
                return Err(Refusal::Irregular("a change of the committee names a review"));
            }
            (None, Event::Maintenance(decision)) => {
                decision.check(&record.reason, &self.committee)?;
            }
            (Some(_), event) if IndexState::KINDS.contains(&event.kind()) => {
                return Err(Refusal::Irregular("a decision between reviews names a review"));
            }
            (None, event) => {
                regular(!Kind::OF_REVIEWS.contains(&event.kind()), "it names no review")?;
            }
            (Some(name), _) => {
                self.check(name, record)?;
                let state = State::fold(self.reviews.remove(name), record);
                self.reviews.extend(state.map(|state| (name.clone(), state)));
            }
        }
        self.head = Some((record.seq, record.hash));
        Ok(())
    }

    fn authorize(&self, record: &Record) -> Result<(), Refusal> {
        let (own_key, permission) = match &record.event {
            Event::Committee(change) => (change.own_key(), change.permission(&record.author)),
            event => (None, event.kind().permission()),
        };
        let key = own_key
            .map_or_else(|| self.committee.member(&record.author).map(|member| &member.key), Ok)?;
        regular(
            key.signed(&record.text, &record.signature),
            "it is not signed by the key that its author held at the time",
        )?;
        if self.head.is_none() { Ok(()) } else { self.committee.permit(&record.author, permission) }
    }

    /// The digests of a review's weights before and after `event`, as its record must state them.
    pub fn weights_around(
        &self,
        name: &ReviewName,
        event: &Event,
    ) -> (Option<Digest>, Option<Digest>) {
        let earlier =
            if matches!(event, Event::Open { .. }) { name.restates() } else { Some(name.clone()) };
        let before = earlier.and_then(|name| self.reviews.get(&name)?.outcome.weights);
        (before, event.outcome().map_or(before, |outcome| outcome.weights))
    }

    fn check(&self, name: &ReviewName, body: &Body) -> Result<(), Refusal> {
        match &body.event {
            Event::Open { overrides, recused, .. } => {
                self.check_opening(name, body, overrides, recused)?;
            }
            _ => self.check_decision(
                self.reviews.get(name).ok_or_else(|| Refusal::NotOpen(name.clone()))?,
                body,
            )?,
        }
        let stated = (body.before, body.after) == self.weights_around(name, &body.event);
        regular(stated, "it misstates the weights before or after it")
    }

    /// Whether a review of that name may be opened.
    pub fn vacant(&self, name: &ReviewName) -> Result<(), Refusal> {
        match self.reviews.get(name).map(|state| &state.status) {
            Some(Status::Open) => Err(Refusal::AlreadyOpen(name.clone())),
            Some(Status::Sealed(_)) => Err(Refusal::Sealed(name.clone())),
            Some(Status::Abandoned) | None => Ok(()),
        }
    }

    /// Who stands aside from a review of that name from its opening: those who did from the one that it restates, or
    /// from one of its own name that was abandoned.
    pub fn recused_at_opening(&self, name: &ReviewName) -> BTreeSet<String> {
        let earlier = name.restates().into_iter().chain([name.clone()]);
        let states = earlier.filter_map(|name| self.reviews.get(&name));
        states.flat_map(|state| state.recused.clone()).collect()
    }

    fn check_opening(
        &self,
        name: &ReviewName,
        body: &Body,
        overrides: &[RecordedOverride],
        recused: &BTreeSet<String>,
    ) -> Result<(), Refusal> {
        self.vacant(name)?;
        if body.is_first_format() {
            let restated = name.restates().and_then(|earlier| self.reviews.get(&earlier));
            let is_carried = restated.is_some_and(|restated| restated.recused == *recused);
            regular(recused.is_empty() || is_carried, MISSTATES_RECUSALS)?;
        } else if self.recused_at_opening(name).contains(&body.author) {
            return Err(Refusal::Recused { name: body.author.clone(), review: name.clone() });
        } else {
            regular(*recused == self.recused_at_opening(name), MISSTATES_RECUSALS)?;
        }
        let Some(earlier) = name.restates() else {
            return regular(
                overrides.is_empty(),
                "it opens a review with overrides that nobody made",
            );
        };
        let sealed = self.reviews.get(&earlier).filter(|state| state.seal().is_some());
        let sealed = sealed.ok_or_else(|| Refusal::NothingToRestate(earlier.clone()))?;
        if sealed.recused.contains(&body.author) {
            return Err(Refusal::Recused { name: body.author.clone(), review: earlier });
        }
        if body.reason.trim().is_empty() {
            return Err(Refusal::UnexplainedRestatement);
        }
        regular(
            overrides == sealed.overrides,
            "its overrides are not those of the review that it restates",
        )
    }

    fn check_decision(&self, state: &State, body: &Body) -> Result<(), Refusal> {
        state.permit(&body.author, body.event.kind())?;
        if let Some(impact) = body.event.impact() {
            let lapsing = match &body.event {
                Event::Refresh { basis, .. } if !body.is_first_format() => {
                    state.lapsing_on(basis, &impact.outcome)
                }
                _ => state.lapsing(&impact.outcome),
            };
            regular(impact.lapsed == lapsing, "it misstates the approvals that lapsed")?;
        }
        match &body.event {
            Event::Override { change, impact, .. } => {
                let same = state
                    .overrides
                    .iter()
                    .chain(&state.pending)
                    .find(|made| made.change == *change);
                if let Some(same) = same {
                    return Err(Refusal::RepeatedOverride {
                        seq: same.seq,
                        change: change.clone(),
                    });
                }
                regular(
                    impact.is_none() == self.committee.seconding,
                    "it ignores the committee's rule on seconding",
                )
            }
            Event::Second { of, change, .. } => {
                let asked = state.decided(*of)?;
                if !state.pending.contains(asked) {
                    return Err(Refusal::AlreadyInForce(*of));
                }
                if asked.author == body.author {
                    return Err(Refusal::OwnOverride { seq: *of, author: asked.author.clone() });
                }
                regular(asked.change == *change, "it misquotes the override")
            }
            Event::Withdraw { of, change, .. } => {
                regular(state.decided(*of)?.change == *change, "it misquotes the override")
            }
            Event::Approve { step, digest } => {
                self.may_approve(state, &body.author, *step)?;
                regular(
                    state.outcome.steps.get(step) == Some(digest),
                    "it approves a result that the step did not have",
                )
            }
            Event::Seal(seal) => {
                let ready = state.next_step(&self.committee).is_none() && state.pending.is_empty();
                regular(ready, "it seals a review that lacked its approvals")?;
                regular(
                    seal.edition == state.basis.edition,
                    "it names another engine edition than its review pinned",
                )?;
                regular(
                    state.outcome.weights == Some(weights_digest(&seal.weights)),
                    "its weights are not those that were approved",
                )
            }
            _ => Ok(()),
        }
    }

    fn may_approve(&self, state: &State, author: &str, step: Step) -> Result<(), Refusal> {
        let turn = state.turn(author, step, &self.committee);
        if let Turn::After(earlier) = turn {
            return Err(Refusal::OutOfOrder {
                step,
                earlier,
                approvals: state.approvals(earlier, &self.committee),
            });
        }
        regular(turn != Turn::Given, "it repeats an approval")?;
        match state.pending.first().filter(|_| step == Step::Final) {
            Some(asked) => {
                Err(Refusal::AwaitsSecond { seq: asked.seq, change: asked.change.clone() })
            }
            None => Ok(()),
        }
    }
}

fn regular(holds: bool, otherwise: &'static str) -> Result<(), Refusal> {
    holds.then_some(()).ok_or(Refusal::Irregular(otherwise))
}
