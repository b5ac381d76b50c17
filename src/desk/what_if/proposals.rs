//! A scenario put to the committee, and its answer. Adopting one makes ordinary overrides.

use std::collections::BTreeSet;

use super::{PaperPlan, question};
use crate::desk::{
    Decision, Desk, LogFilter, Proceedings, Receipt, Result, Review, WhatIf, Writer, finished,
    reading, when,
};
use crate::digest::Digest;
use crate::engine::{self, Override, weights_digest};
use crate::export;
use crate::progress::Progress;
use crate::report::{Tense, lapses};
use crate::review::{Event, Kind, Outcome, Permission, Record, ReviewName, Status, Time};
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;
use crate::whatif::{Changes, Fund, Scenario, Trial};

#[derive(Clone, Debug)]
pub struct Proposal {
    /// The number of its record, by which it is answered.
    pub seq: u64,
    pub scenario: Scenario,
    pub author: String,
    pub time: Time,
    pub reason: String,
    /// The record that adopted or declined it.
    pub answer: Option<Record>,
    /// The page that its author saw, if it carries one.
    pub paper: Option<String>,
    /// Of the weights that it gave when it was made.
    weights: Digest,
}

impl Proposal {
    /// Whether the review has changed under it, so that it gives other weights than its author saw.
    fn has_shifted(&self, trial: &Trial) -> bool {
        trial.trace.weights().map(weights_digest) != Some(self.weights)
    }

    /// Who made it and why, then its answer, or a warning if `trial` is no longer what they saw.
    pub fn account(&self, trial: &Trial) -> String {
        let Self { seq, scenario, author, reason, .. } = self;
        let since = match &self.answer {
            Some(answer) => {
                format!("\n{} {} it: {}", answer.author, self.status(true).0, answer.reason)
            }
            None if self.has_shifted(trial) => format!(
                "\nThe review has changed since, so these are not the weights that {author} saw."
            ),
            None => String::new(),
        };
        format!("Proposal #{seq}, \"{}\", from {author}: {reason}{since}", scenario.name)
    }

    fn check_unanswered(&self) -> Result<()> {
        let answered = |answer: &Record| {
            format!("{} has {} proposal #{} already", answer.author, self.status(true).0, self.seq)
        };
        self.answer.as_ref().map_or(Ok(()), |answer| Err(question(answered(answer))))
    }

    fn status(&self, review_is_open: bool) -> (&'static str, Tone) {
        match self.answer.as_ref().map(|answer| answer.event.kind()) {
            Some(Kind::Adopt) => ("adopted", Tone::Departure),
            Some(_) => ("declined", Tone::Muted),
            None if review_is_open => ("awaits", Tone::Attention),
            None => ("lapsed", Tone::Muted),
        }
    }
}

/// Those made since the review was last opened, oldest first.
fn among(records: &[Record], opened: u64) -> Vec<Proposal> {
    let answer_to = |seq: u64| {
        records.iter().find(|record| matches!(record.event, Event::Adopt { of, .. } | Event::Decline { of, .. } if of == seq))
    };
    let proposal = |record: &Record| match &record.event {
        Event::Propose { name, changes, weights, paper } if record.seq > opened => Some(Proposal {
            seq: record.seq,
            scenario: Scenario { name: name.clone(), changes: changes.iter().cloned().collect() },
            author: record.author.clone(),
            time: record.time,
            reason: record.reason.clone(),
            answer: answer_to(record.seq).cloned(),
            paper: paper.clone(),
            weights: *weights,
        }),
        _ => None,
    };
    records.iter().filter_map(proposal).collect()
}

fn numbered(proposals: Vec<Proposal>, name: &ReviewName, seq: u64) -> Result<Proposal> {
    let found = proposals.into_iter().find(|proposal| proposal.seq == seq);
    found.ok_or_else(|| question(format!("{name} has no proposal #{seq}; `indexdesk proposal list {name}` shows those that it has")))
}

impl Proceedings {
    pub fn proposals(&self) -> Vec<Proposal> {
        among(&self.records, self.state.opened)
    }

    pub fn proposal(&self, seq: u64) -> Result<Proposal> {
        numbered(self.proposals(), &self.state.name, seq)
    }

    /// How many the committee has still to answer.
    pub fn awaiting_proposals(&self) -> usize {
        let awaits =
            |proposal: &&Proposal| proposal.answer.is_none() && self.state.status == Status::Open;
        self.proposals().iter().filter(awaits).count()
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
        proposal.check_unanswered()?;
        let (trial, _) = self.adoptable(&what_if, &proposal.scenario.changes)?;
        if proposal.has_shifted(&trial) && !as_it_stands {
            return Err(question(format!(
                "the review has changed since proposal #{seq} was made, and it now gives other weights. \
                 See them with `indexdesk proposal show {name} {seq}`, then adopt it with --as-it-stands"
            )));
        }
        let changes = self.in_workable_order(&what_if, &trial)?;
        self.amend(Permission::Decide, |writer| {
            let event = Event::Adopt { of: seq, name: writer.unanswered(name, seq)? };
            let state = writer.state(name)?;
            if (&state.basis, state.changes()) != (&review.state.basis, review.state.changes()) {
                return Err(question("not adopted: the review has changed since you saw it. Look at the proposal again"));
            }
            let mut receipt = Receipt::of(writer.record(Some(name), reason, event)?);
            let reason = format!("Proposal #{seq}: {reason}");
            let (mut numbers, mut lapsed) = (Vec::new(), BTreeSet::new());
            for change in changes {
                let record = writer.adopt_change(review, change, &reason)?;
                lapsed.extend(record.event.impact().iter().flat_map(|impact| impact.lapsed.iter().copied()));
                numbers.push(format!("#{}", record.seq));
            }
            let made = format!(" It made {} ({})", text::count(numbers.len(), "override"), text::list(&numbers, "and"));
            receipt.message += &if writer.ledger.committee.seconding {
                format!("{made}, for another member to second in that order.")
            } else if writer.state(name)?.outcome.weights == trial.trace.weights().map(weights_digest) {
                let effect = trial.effect.as_ref().map_or("the review has weights".into(), |effect| effect.summary());
                format!("{made}. Effect: {effect}. {}", lapses(&Vec::from_iter(lapsed), Tense::Past))
            } else {
                return Err(question("not adopted: made one by one, its overrides give other weights than it showed"));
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
                "to {} adds a limit that {} lacks, which no override can do: it takes a new text of the rulebook",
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
                    "overrides are made one at a time, and each of these alone would stop the review: {left}"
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
        Ok(among(&reading::records(self.tx, &filter)?, opened))
    }

    /// The proposal's name, if it can still be answered.
    fn unanswered(&mut self, name: &ReviewName, seq: u64) -> Result<String> {
        let proposal = numbered(self.proposals(name)?, name, seq)?;
        proposal.check_unanswered()?;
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

pub fn proposals_sheet(review: &Proceedings) -> Sheet {
    let words = [
        ("name", "Proposal"),
        ("status", "Status"),
        ("changes", "Changes"),
        ("author", "Who"),
        ("time", "Time (UTC)"),
        ("reason", "Why"),
        ("answered_by", "Answered by"),
        ("answer", "Their reason"),
        ("paper", "Paper"),
    ];
    let columns = [("seq", "#", Unit::Number(0))]
        .into_iter()
        .chain(words.map(|(key, title)| (key, title, Unit::Text)));
    let mut sheet = Sheet::new("Proposals", columns);
    for proposal in review.proposals() {
        let (status, tone) = proposal.status(review.state.status == Status::Open);
        let Proposal { seq, scenario, author, time, reason, answer, paper, .. } = proposal;
        let (by, why) =
            answer.map(|answer| (answer.author.clone(), answer.reason.clone())).unwrap_or_default();
        let words = [
            scenario.name,
            status.into(),
            scenario.changes.to_string(),
            author,
            when(time),
            reason,
            by,
            why,
            if paper.is_some() { "yes" } else { "no" }.into(),
        ];
        sheet.push([(seq as usize).into()].into_iter().chain(words.map(Into::into))).toned(tone);
    }
    sheet
}
