//! A review as its records leave it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Basis, Body, Committee, Event, Kind, Outcome, Permission, Refusal, ReviewName, Seal, Time,
    stored,
};
use crate::engine::Override;
use crate::step::Step;
use crate::text;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub name: ReviewName,
    pub status: Status,
    /// The number of the record that opened it.
    pub opened: u64,
    pub basis: Arc<Basis>,
    /// The number of the record that set the basis.
    pub based: u64,
    /// Those in force, in the order that they took effect.
    pub overrides: Vec<RecordedOverride>,
    /// Those that await a second.
    pub pending: Vec<RecordedOverride>,
    pub outcome: Outcome,
    pub recused: BTreeSet<String>,
    /// The number of the last record that changed any of this: for a closed review, the one that closed it.
    pub revised: u64,
    /// Who has approved each step's present result, and in which record.
    approvals: BTreeMap<Step, BTreeMap<String, u64>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    Open,
    Sealed(Arc<Seal>),
    Abandoned,
}

/// An override, with who made it and why.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RecordedOverride {
    /// The number of its record, by which it is seconded or withdrawn.
    pub seq: u64,
    #[serde(with = "stored")]
    pub change: Override,
    #[serde(with = "stored")]
    pub step: Step,
    pub author: String,
    pub time: Time,
    pub reason: String,
    pub seconded_by: Option<String>,
}

/// Where one step's approval stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Approvals {
    pub approved_by: Vec<String>,
    /// Those who could still approve. Empty once the step is approved.
    pub awaited: Vec<String>,
    pub quorum: usize,
}

impl Approvals {
    pub fn is_approved(&self) -> bool {
        self.approved_by.len() >= self.quorum
    }

    /// "approved by ana and bo", or "1 of 2: approved by ana; awaiting bo or cy".
    pub fn summary(&self) -> String {
        let (approved, awaited) =
            (text::list(&self.approved_by, "and"), text::list(&self.awaited, "or"));
        let given = self.approved_by.len();
        match (given, self.quorum) {
            _ if self.is_approved() => format!("approved by {approved}"),
            (_, quorum) if given + self.awaited.len() < quorum => {
                format!(
                    "{given} of {quorum}: too few can approve, so a chair must add a member or \
                     lower the quorum"
                )
            }
            (0, 1) => format!("awaiting {awaited}"),
            (0, quorum) => format!("0 of {quorum}: awaiting {awaited}"),
            (_, quorum) => {
                format!("{given} of {quorum}: approved by {approved}; awaiting {awaited}")
            }
        }
    }
}

impl State {
    /// The review after one more record. Records that a ledger has admitted are taken on trust.
    pub fn fold(state: Option<Self>, body: &Body) -> Option<Self> {
        if let (Event::Open { basis, overrides, recused, outcome }, Some(name)) =
            (&body.event, &body.review)
        {
            return Some(Self {
                name: name.clone(),
                status: Status::Open,
                opened: body.seq,
                basis: Arc::new((**basis).clone()),
                based: body.seq,
                overrides: overrides.clone(),
                pending: Vec::new(),
                outcome: outcome.clone(),
                recused: recused.clone(),
                revised: body.seq,
                approvals: BTreeMap::new(),
            });
        }
        let mut state = state?;
        state.apply(body);
        Some(state)
    }

    fn apply(&mut self, body: &Body) {
        match &body.event {
            Event::Override { change, step, impact } => {
                let decided = RecordedOverride {
                    seq: body.seq,
                    change: change.clone(),
                    step: *step,
                    author: body.author.clone(),
                    time: body.time,
                    reason: body.reason.clone(),
                    seconded_by: None,
                };
                if impact.is_some() { self.enforce(decided) } else { self.pending.push(decided) }
            }
            Event::Second { of, .. } => {
                if let Some(place) = self.pending.iter().position(|asked| asked.seq == *of) {
                    let asked = self.pending.remove(place);
                    self.enforce(RecordedOverride {
                        seconded_by: Some(body.author.clone()),
                        ..asked
                    });
                }
            }
            Event::Withdraw { of, .. } => {
                self.overrides.retain(|decided| decided.seq != *of);
                self.pending.retain(|asked| asked.seq != *of);
            }
            Event::Refresh { basis, .. } => {
                if self.takes_other_text(basis) && !body.is_first_format() {
                    self.approvals.remove(&Step::Final);
                }
                self.basis = Arc::new((**basis).clone());
                self.based = body.seq;
            }
            Event::Approve { step, .. } => {
                self.approvals.entry(*step).or_default().insert(body.author.clone(), body.seq);
            }
            Event::Dissent { step } if self.status == Status::Open => {
                self.approvals.entry(*step).or_default().remove(&body.author);
            }
            Event::Recuse {} => {
                self.recused.insert(body.author.clone());
                for approvers in self.approvals.values_mut() {
                    approvers.remove(&body.author);
                }
            }
            Event::Seal(seal) => self.status = Status::Sealed(Arc::new((**seal).clone())),
            Event::Abandon {} => self.status = Status::Abandoned,
            _ => return,
        }
        if let Some(outcome) = body.event.outcome() {
            for step in self.outcome.differences(outcome) {
                self.approvals.remove(&step);
            }
            self.outcome = outcome.clone();
        }
        self.revised = body.seq;
    }

    fn enforce(&mut self, decided: RecordedOverride) {
        self.overrides.retain(|earlier| !decided.change.supersedes(&earlier.change));
        self.overrides.push(decided);
    }

    pub fn seal(&self) -> Option<&Seal> {
        match &self.status {
            Status::Sealed(seal) => Some(seal),
            _ => None,
        }
    }

    /// The overrides in force, as the engine takes them.
    pub fn changes(&self) -> Vec<Override> {
        self.overrides.iter().map(|decided| decided.change.clone()).collect()
    }

    /// The overrides that would be in force once `change` is made.
    pub fn changes_with(&self, change: &Override) -> Vec<Override> {
        let kept = self.changes().into_iter().filter(|earlier| !change.supersedes(earlier));
        kept.chain([change.clone()]).collect()
    }

    /// An override that is in force or awaits a second, by the number of its record.
    pub fn decided(&self, seq: u64) -> Result<&RecordedOverride, Refusal> {
        self.overrides
            .iter()
            .chain(&self.pending)
            .find(|decided| decided.seq == seq)
            .ok_or_else(|| Refusal::NoOverride { review: self.name.clone(), seq })
    }

    /// The steps whose approvals would lapse if the review came to `outcome`.
    pub fn lapsing(&self, outcome: &Outcome) -> Vec<Step> {
        let changed = self.outcome.differences(outcome).into_iter();
        changed.filter(|step| self.has_approval(*step)).collect()
    }

    /// The same, if it also took `basis`. Approving Final covers the whole rulebook text, even what moves no weight.
    pub fn lapsing_on(&self, basis: &Basis, outcome: &Outcome) -> Vec<Step> {
        let mut steps = self.lapsing(outcome);
        if self.takes_other_text(basis)
            && self.has_approval(Step::Final)
            && !steps.contains(&Step::Final)
        {
            steps.push(Step::Final);
        }
        steps
    }

    pub fn takes_other_text(&self, basis: &Basis) -> bool {
        self.basis.rulebook.digest() != basis.rulebook.digest()
    }

    fn has_approval(&self, step: Step) -> bool {
        self.approvals.get(&step).is_some_and(|approvers| !approvers.is_empty())
    }

    /// `committee` is the present one, or for a sealed review the one that sealed it.
    pub fn approvals(&self, step: Step, committee: &Committee) -> Approvals {
        let has_approved = |name: &String| {
            let given = self.approvals.get(&step).and_then(|approvers| approvers.get(name));
            given.is_some_and(|seq| committee.is_by_present_holder(name, *seq))
        };
        let (approved_by, awaited) = committee
            .voters()
            .filter(|name| !self.recused.contains(*name))
            .cloned()
            .partition(has_approved);
        let mut approvals = Approvals { approved_by, awaited, quorum: committee.quorum(step) };
        if approvals.is_approved() {
            approvals.awaited.clear();
        }
        approvals
    }

    pub fn has_approvals(&self) -> bool {
        self.approvals.values().any(|names| !names.is_empty())
    }

    /// The first step that lacks its quorum.
    pub fn next_step(&self, committee: &Committee) -> Option<Step> {
        Step::ALL.into_iter().find(|step| !self.approvals(*step, committee).is_approved())
    }

    /// Whether `author` may now make a record of this kind on the review, whatever it says.
    pub fn permit(&self, author: &str, kind: Kind) -> Result<(), Refusal> {
        match (&self.status, kind.permission()) {
            (_, Permission::Attend) => Ok(()),
            // One who was outvoted may be heard after the vote that sealed the review.
            (Status::Sealed(_), _) if kind != Kind::Dissent => {
                Err(Refusal::Sealed(self.name.clone()))
            }
            (Status::Abandoned, _) => Err(Refusal::NotOpen(self.name.clone())),
            _ if self.recused.contains(author) => {
                Err(Refusal::Recused { name: author.to_owned(), review: self.name.clone() })
            }
            _ => Ok(()),
        }
    }
}
