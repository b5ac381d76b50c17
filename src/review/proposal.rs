//! A scenario put to the committee, and its answer, as the records have them.

use super::{Event, Kind, Proceedings, Record, Status, Time};
use crate::digest::Digest;
use crate::engine::weights_digest;
use crate::sheet::Tone;
use crate::whatif::{Scenario, Trial};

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
    pub fn has_shifted(&self, trial: &Trial) -> bool {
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

    pub fn status(&self, review_is_open: bool) -> (&'static str, Tone) {
        match self.answer.as_ref().map(|answer| answer.event.kind()) {
            Some(Kind::Adopt) => ("adopted", Tone::Departure),
            Some(_) => ("declined", Tone::Muted),
            None if review_is_open => ("awaits", Tone::Attention),
            None => ("lapsed", Tone::Muted),
        }
    }
}

/// Those made since the review was last opened, oldest first.
pub fn proposals_among(records: &[Record], opened: u64) -> Vec<Proposal> {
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

impl Proceedings {
    pub fn proposals(&self) -> Vec<Proposal> {
        proposals_among(&self.records, self.state.opened)
    }

    /// How many the committee has still to answer.
    pub fn awaiting_proposals(&self) -> usize {
        let awaits =
            |proposal: &&Proposal| proposal.answer.is_none() && self.state.status == Status::Open;
        self.proposals().iter().filter(awaits).count()
    }
}
