//! The decisions that are made on an open review.

use std::sync::Arc;

use super::review::{find, not_reproduced};
use super::{Desk, DeskError, Result, Review, Writer, inputs, refresh};
use crate::engine::{self, Effect, Override, Trace};
use crate::market::Id;
use crate::report::{Tense, lapses};
use crate::review::{Event, Impact, Kind, Outcome, Proceedings, Record, ReviewName, State};
use crate::rulebook::Rulebook;
use crate::step::Step;

#[derive(Clone, Debug)]
pub enum Decision {
    Override(Override),
    /// By the number of the override's record.
    Second(u64),
    Withdraw(u64),
    /// Takes the newest data, constituents, edition and holidays, with the rulebook given or else its newest text.
    Refresh(Option<Arc<Rulebook>>),
    /// The approval of Final that makes its quorum seals the review.
    Approve(Step),
    /// Takes back the member's own approval of the step, if they gave one.
    Dissent(Step),
    Recuse,
    Abandon,
    /// The reason is the comment.
    Comment {
        step: Option<Step>,
        security: Option<Id>,
    },
}

/// What a decision would do.
#[derive(Clone)]
pub struct Preview {
    /// Its `halt` says why, if the review would stop.
    pub trace: Arc<Trace>,
    /// None unless the review has weights both before and after.
    pub effect: Option<Effect>,
    /// The steps whose approvals would lapse.
    pub lapsed: Vec<Step>,
}

/// What was recorded.
#[derive(Clone, Debug)]
pub struct Receipt {
    pub record: Record,
    /// For the member: what was done, its effect, and which approvals lapsed.
    pub message: String,
}

/// What was recorded on a review, and the review's proceedings just after it.
#[derive(Debug)]
pub struct Recorded {
    pub receipt: Receipt,
    pub proceedings: Proceedings,
}

impl Decision {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Override(_) => Kind::Override,
            Self::Second(_) => Kind::Second,
            Self::Withdraw(_) => Kind::Withdraw,
            Self::Refresh(_) => Kind::Refresh,
            Self::Approve(_) => Kind::Approve,
            Self::Dissent(_) => Kind::Dissent,
            Self::Recuse => Kind::Recuse,
            Self::Abandon => Kind::Abandon,
            Self::Comment { .. } => Kind::Comment,
        }
    }

    /// The overrides that would be in force after it.
    fn overrides(&self, state: &State) -> Result<Vec<Override>> {
        Ok(match self {
            Self::Override(change) => state.changes_with(change),
            Self::Second(of) => state.changes_with(&state.decided(*of)?.change),
            Self::Withdraw(of) => {
                state.decided(*of)?;
                state
                    .overrides
                    .iter()
                    .filter(|kept| kept.seq != *of)
                    .map(|kept| kept.change.clone())
                    .collect()
            }
            _ => state.changes(),
        })
    }
}

impl Desk {
    /// Records nothing. It gives the errors that the engine would give to the decision itself.
    pub fn preview(&self, review: &Review, decision: &Decision) -> Result<Preview> {
        let state = &review.state;
        let (data, trace) = match decision {
            Decision::Refresh(rulebook) => {
                let fresh = self.read(|tx| refresh::fresh(self, tx, state, rulebook.as_ref()))?;
                (fresh.basis.data, fresh.trace)
            }
            _ => (state.basis.data, self.retrace(review, &decision.overrides(state)?)?),
        };
        if let Decision::Override(change) = decision {
            trace.check_in_force(change)?;
        }
        let lapsed = state.lapsing(&Outcome::of(&trace, data));
        Ok(Preview {
            effect: effect(Some(&review.trace), Some(&trace)),
            lapsed,
            trace: Arc::new(trace),
        })
    }

    /// Checks and records a decision in one write. `seen` is the review that the member was looking at: its trace is
    /// reused, and an approval is refused if the result has changed since.
    pub fn decide(
        &self,
        name: &ReviewName,
        seen: Option<&Review>,
        decision: Decision,
        reason: &str,
    ) -> Result<Receipt> {
        self.amend(decision.kind().permission(), |writer| {
            writer.decide(name, seen, decision, reason)
        })
    }

    /// [`decide`](Self::decide), for someone who goes on looking at the review.
    pub fn decide_on(&self, seen: &Review, decision: Decision, reason: &str) -> Result<Recorded> {
        let name = &seen.state.name;
        self.record_on(name, decision.kind(), |writer| {
            writer.decide(name, Some(seen), decision, reason)
        })
    }

    /// Reads the review back within the write, since opening the store again would take longer than both.
    pub(super) fn record_on(
        &self,
        name: &ReviewName,
        kind: Kind,
        work: impl FnOnce(&mut Writer) -> Result<Receipt>,
    ) -> Result<Recorded> {
        self.amend(kind.permission(), |writer| {
            let receipt = work(writer)?;
            Ok(Recorded { receipt, proceedings: Proceedings::read(writer.tx, name, None)? })
        })
    }
}

impl Writer<'_> {
    pub fn decide(
        &mut self,
        name: &ReviewName,
        seen: Option<&Review>,
        decision: Decision,
        reason: &str,
    ) -> Result<Receipt> {
        let state = self.state(name)?;
        let tx = &*self.tx;
        state.permit(self.author(), decision.kind())?;
        let known = seen.filter(|seen| seen.state.name == *name && seen.state.basis == state.basis);
        let computed = || {
            inputs::trace(
                tx,
                &state.basis,
                name.month,
                &state.changes(),
                known.map(|seen| &*seen.trace),
            )
        };
        let present = || {
            let trace = computed()?;
            if Outcome::of(&trace, state.basis.data) == state.outcome {
                Ok(trace)
            } else {
                Err(not_reproduced(&state))
            }
        };
        let weigh = |change: &Override| -> Result<(Step, Impact)> {
            let before = present()?;
            let after = inputs::trace(
                tx,
                &state.basis,
                name.month,
                &decision.overrides(&state)?,
                Some(&before),
            )?;
            if decision.kind() != Kind::Withdraw {
                after.check_in_force(change)?;
                keeps_weights(&before, &after)?;
            }
            let outcome = Outcome::of(&after, state.basis.data);
            Ok((
                engine::step_of(&before.rulebook, change),
                impact(&state, outcome, Some(&before), Some(&after), Some(change)),
            ))
        };
        let event = match &decision {
            Decision::Override(change) => {
                let (step, impact) = weigh(change)?;
                Event::Override {
                    change: change.clone(),
                    step,
                    impact: (!self.ledger.committee.seconding).then_some(impact),
                }
            }
            Decision::Second(of) => {
                let change = state.decided(*of)?.change.clone();
                Event::Second { of: *of, impact: weigh(&change)?.1, change }
            }
            Decision::Withdraw(of) => {
                let change = state.decided(*of)?.change.clone();
                Event::Withdraw { of: *of, impact: weigh(&change)?.1, change }
            }
            Decision::Refresh(rulebook) => {
                let fresh = refresh::fresh(self.desk, tx, &state, rulebook.as_ref())?;
                let outcome = Outcome::of(&fresh.trace, fresh.basis.data);
                let before = present().ok();
                self.keep_rulebook(&fresh.trace.rulebook, reason)?;
                let lapsed = state.lapsing_on(&fresh.basis, &outcome);
                let impact = Impact {
                    lapsed,
                    ..impact(&state, outcome, before.as_ref(), Some(&fresh.trace), None)
                };
                Event::Refresh { basis: Box::new(fresh.basis), taken: fresh.taken, impact }
            }
            Decision::Approve(step) => {
                if let Some(seen) = seen {
                    self.check_seen(&seen.state, &state, *step)?;
                }
                let trace = present()?;
                return self.approve(&state, &trace, *step, reason);
            }
            Decision::Dissent(step) => Event::Dissent { step: *step },
            Decision::Recuse => Event::Recuse {},
            Decision::Abandon => Event::Abandon {},
            Decision::Comment { step, security } => {
                let security =
                    security.as_ref().map(|word| find(&computed()?, word)).transpose()?;
                Event::Comment { step: *step, security }
            }
        };
        let record = self.record(Some(name), reason, event)?;
        let replaced = state.overrides.iter().find(|earlier| match &record.event {
            Event::Override { change, impact: Some(_), .. } | Event::Second { change, .. } => {
                change.supersedes(&earlier.change)
            }
            _ => false,
        });
        let replaced =
            replaced.map(|earlier| format!(" It replaces #{}, {}.", earlier.seq, earlier.change));
        Ok(Receipt { message: Receipt::announce(&record) + &replaced.unwrap_or_default(), record })
    }
}

impl Receipt {
    pub(super) fn of(record: Record) -> Self {
        Self { message: Self::announce(&record), record }
    }

    fn announce(record: &Record) -> String {
        let done = format!("Recorded #{}: {}.", record.seq, record.event.describe());
        match (&record.event, record.event.impact()) {
            (Event::Override { .. }, None) => {
                format!("{done} It takes effect when another member seconds it.")
            }
            (_, None) => done,
            (_, Some(impact)) => {
                format!(
                    "{done} Effect: {}. {}",
                    impact.summary(),
                    lapses(&impact.lapsed, Tense::Past)
                )
            }
        }
    }
}

/// An override may not take a review's weights away. Withdrawing one may, since that goes back to the rulebook.
pub(super) fn keeps_weights(before: &Trace, after: &Trace) -> Result<()> {
    match (&before.halt, &after.halt) {
        (None, Some(halt)) => Err(DeskError::WouldHalt(Box::new(halt.clone()))),
        _ => Ok(()),
    }
}

fn effect(before: Option<&Trace>, after: Option<&Trace>) -> Option<Effect> {
    Some(Effect::between(before?.weights()?, after?.weights()?))
}

pub(super) fn impact(
    state: &State,
    outcome: Outcome,
    before: Option<&Trace>,
    after: Option<&Trace>,
    change: Option<&Override>,
) -> Impact {
    let (lapsed, named) =
        (state.lapsing(&outcome), change.map(Override::securities).unwrap_or_default());
    Impact::new(outcome, lapsed, effect(before, after).as_ref(), &named)
}
