//! A scenario put to the committee, and its answer. Adopting one makes ordinary overrides.

use std::collections::BTreeSet;

use super::{PaperPlan, question};
use crate::desk::{
    Decision, Desk, DeskError, LogFilter, Receipt, Result, Review, WhatIf, Writer, finished,
    reading,
};
use crate::digest::Digest;
use crate::engine::{self, Override, weights_digest};
use crate::export;
use crate::progress::Progress;
use crate::report::{Tense, lapses};
use crate::review::{
    Event, Kind, Outcome, Permission, Proceedings, Proposal, Record, ReviewName, proposals_among,
};
use crate::step::Step;
use crate::text;
use crate::whatif::{Changes, Fund, Scenario, Trial};

fn numbered(proposals: Vec<Proposal>, name: &ReviewName, seq: u64) -> Result<Proposal> {
    let found = proposals.into_iter().find(|proposal| proposal.seq == seq);
    found.ok_or_else(|| DeskError::NoProposal { review: name.clone(), seq })
}

fn check_unanswered(proposal: &Proposal) -> Result<()> {
    let Some(answer) = &proposal.answer else { return Ok(()) };
    let (status, seq) = (proposal.status(true).0, proposal.seq);
    Err(question(format!("{} has {status} proposal #{seq} already", answer.author)))
}

impl Proceedings {
    pub fn proposal(&self, seq: u64) -> Result<Proposal> {
        numbered(self.proposals(), &self.state.name, seq)
    }
}

impl Review {
    /// The steps whose approvals would lapse if the trial were adopted.
    pub fn lapsing(&self, trial: &Trial) -> Vec<Step> {
        self.state.lapsing(&Outcome::of(&trial.trace, self.state.basis.data))
    }
}

impl Desk {
    /// The page that a proposal of these changes carries. Changes that cannot be proposed are refused first.
    pub fn paper_to_carry(
        &self,
        what_if: &WhatIf,
        changes: &Changes,
        plan: &PaperPlan,
        progress: &Progress,
    ) -> Result<String> {
        what_if.check_own_rulebook()?;
        self.adoptable(what_if, changes)?;
        Ok(export::paper_page(&self.paper(what_if, changes, plan, progress)?))
    }

    /// Puts changes to the committee. They must give weights, and do something.
    pub fn propose(
        &self,
        review: &Review,
        name: &str,
        changes: &Changes,
        reason: &str,
        paper: Option<String>,
    ) -> Result<Receipt> {
        let what_if = WhatIf::of(review.clone(), Fund::default());
        let (trial, weights) = self.adoptable(&what_if, changes)?;
        self.in_workable_order(&what_if, &trial)?;
        let Scenario { name, changes } = Scenario::new(name, trial.changes)?;
        self.amend(Permission::Prepare, |writer| {
            let same = |earlier: &Proposal| {
                earlier.answer.is_none() && earlier.scenario.changes == changes
            };
            if let Some(earlier) = writer.proposals(&review.state.name)?.into_iter().find(same) {
                return Err(question(format!(
                    "proposal #{} says that already, and awaits an answer",
                    earlier.seq
                )));
            }
            let event = Event::Propose { name, changes: changes.to_vec(), weights, paper };
            Ok(Receipt::of(writer.record(Some(&review.state.name), reason, event)?))
        })
    }

    /// Records the answer and each override in one write. The weights are then those that the proposal showed, or
    /// with `as_it_stands` those that it gives on `review` as the member saw it; otherwise nothing is recorded.
    pub fn adopt(
        &self,
        review: &Review,
        seq: u64,
        as_it_stands: bool,
        reason: &str,
    ) -> Result<Receipt> {
        let (name, what_if) = (&review.state.name, WhatIf::of(review.clone(), Fund::default()));
        let proposal = review.proposal(seq)?;
        check_unanswered(&proposal)?;
        let (trial, _) = self.adoptable(&what_if, &proposal.scenario.changes)?;
        if proposal.has_shifted(&trial) && !as_it_stands {
            return Err(DeskError::ProposalShifted { review: name.clone(), seq });
        }
        let changes = self.in_workable_order(&what_if, &trial)?;
        self.amend(Permission::Decide, |writer| {
            let event = Event::Adopt { of: seq, name: writer.unanswered(name, seq)? };
            let state = writer.state(name)?;
            if (&state.basis, state.changes()) != (&review.state.basis, review.state.changes()) {
                return Err(question(
                    "not adopted: the review has changed since you saw it. Look at the proposal \
                     again",
                ));
            }
            let mut receipt = Receipt::of(writer.record(Some(name), reason, event)?);
            let reason = format!("Proposal #{seq}: {reason}");
            let (mut numbers, mut lapsed) = (Vec::new(), BTreeSet::new());
            for change in changes {
                let record = writer.adopt_change(review, change, &reason)?;
                lapsed.extend(
                    record.event.impact().iter().flat_map(|impact| impact.lapsed.iter().copied()),
                );
                numbers.push(format!("#{}", record.seq));
            }
            let made = format!(
                " It made {} ({})",
                text::count(numbers.len(), "override"),
                text::list(&numbers, "and")
            );
            receipt.message += &if writer.ledger.committee.seconding {
                format!("{made}, for another member to second in that order.")
            } else if writer.state(name)?.outcome.weights
                == trial.trace.weights().map(weights_digest)
            {
                let effect = trial
                    .effect
                    .as_ref()
                    .map_or("the review has weights".into(), |effect| effect.summary());
                format!(
                    "{made}. Effect: {effect}. {}",
                    lapses(&Vec::from_iter(lapsed), Tense::Past)
                )
            } else {
                return Err(question(
                    "not adopted: made one by one, its overrides give other weights than it \
                     showed",
                ));
            };
            Ok(receipt)
        })
    }

    pub fn decline(&self, name: &ReviewName, seq: u64, reason: &str) -> Result<Receipt> {
        self.amend(Permission::Decide, |writer| {
            let event = Event::Decline { of: seq, name: writer.unanswered(name, seq)? };
            Ok(Receipt::of(writer.record(Some(name), reason, event)?))
        })
    }

    fn adoptable(&self, what_if: &WhatIf, changes: &Changes) -> Result<(Trial, Digest)> {
        let trial = self.try_checked(what_if, changes)?;
        finished(&trial.trace)?;
        let rulebook = &what_if.official().rulebook;
        let own = trial.changes.within(rulebook);
        let added = trial.changes.without(|change| own.contains(change));
        if !added.is_empty() {
            return Err(question(format!(
                "to {} adds a limit that {} lacks, which no override can do: it takes a new text \
                 of the rulebook",
                added.words(rulebook),
                rulebook.id
            )));
        }
        match trial.trace.weights().map(weights_digest) {
            Some(weights) if !trial.changes.is_empty() => Ok((trial, weights)),
            _ => Err(question("this changes nothing: the review has all of it in force already")),
        }
    }

    /// An override is refused if it would stop the review, so a cap that needs more names must follow the new target.
    fn in_workable_order(&self, what_if: &WhatIf, whole: &Trial) -> Result<Vec<Override>> {
        let (mut left, mut made) = (whole.changes.to_vec(), what_if.study.official.clone());
        while !left.is_empty() {
            let works = |(at, change): (usize, &Override)| {
                let next =
                    self.try_changes(what_if, &made, &made.changes.and(change.clone())).ok()?;
                let goes_on = next.stop().is_none() || made.stop().is_some();
                (goes_on && next.trace.check_in_force(change).is_ok()).then_some((at, next))
            };
            let Some((at, next)) = left.iter().enumerate().find_map(works) else {
                let left = Changes::from_iter(left);
                return Err(question(format!(
                    "overrides are made one at a time, and each of these alone would stop the \
                     review: {left}"
                )));
            };
            left.remove(at);
            made = next;
        }
        Ok(made.changes.to_vec())
    }
}

impl Writer<'_> {
    fn proposals(&mut self, name: &ReviewName) -> Result<Vec<Proposal>> {
        let opened = self.state(name)?.opened;
        let filter = LogFilter {
            review: Some(name.clone()),
            ..LogFilter::of(&[Kind::Propose, Kind::Adopt, Kind::Decline])
        };
        Ok(proposals_among(&reading::records(self.tx, &filter)?, opened))
    }

    /// The proposal's name, if it can still be answered.
    fn unanswered(&mut self, name: &ReviewName, seq: u64) -> Result<String> {
        let proposal = numbered(self.proposals(name)?, name, seq)?;
        check_unanswered(&proposal)?;
        Ok(proposal.scenario.name)
    }

    fn adopt_change(&mut self, review: &Review, change: Override, reason: &str) -> Result<Record> {
        let name = &review.state.name;
        if !self.ledger.committee.seconding {
            return Ok(self.decide(name, Some(review), Decision::Override(change), reason)?.record);
        }
        // It may rest on one before it that also awaits a second, so it is weighed when it is seconded.
        let step = engine::step_of(&review.trace.rulebook, &change);
        self.record(Some(name), reason, Event::Override { change, step, impact: None })
    }
}
