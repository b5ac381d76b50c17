//! A review as the log has it. Nothing here is computed, so it can be read whatever has become of the engine.

use std::sync::Arc;

use super::{Approvals, Committee, Kind, Notice, Record, State, Status};
use crate::digest::Digest;
use crate::step::Step;
use crate::text;

#[derive(Clone, Debug)]
pub struct Proceedings {
    pub state: State,
    /// The present committee, or the one that closed the review.
    pub committee: Committee,
    /// Every record that names the review, oldest first: decisions, comments and exports.
    pub records: Arc<[Record]>,
    /// The number and hash of the last record of the whole log when this was read.
    pub head: (u64, Digest),
    /// What a reader should know first: newer inputs that it could take, or that it has been restated.
    pub notices: Vec<Notice>,
}

impl Proceedings {
    pub fn approvals(&self, step: Step) -> Approvals {
        self.state.approvals(step, &self.committee)
    }

    /// The first step that is not approved: where a member resumes.
    pub fn next_step(&self) -> Option<Step> {
        self.state.next_step(&self.committee)
    }

    pub fn is_sealed(&self) -> bool {
        self.state.seal().is_some()
    }

    /// The comments, dissents and recusals, oldest first.
    pub fn remarks(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(|record| {
            matches!(record.event.kind(), Kind::Comment | Kind::Dissent | Kind::Recuse)
        })
    }

    /// Where the review stands, in a sentence or two.
    pub fn summary(&self) -> String {
        let State { name, basis, overrides, recused, revised, .. } = &self.state;
        let status = match self.state.status {
            Status::Open => format!("is open, as of record #{revised}"),
            Status::Sealed(_) => format!("was sealed by record #{revised}"),
            Status::Abandoned => format!("was abandoned by record #{revised}"),
        };
        let aside = (!recused.is_empty())
            .then(|| format!(" Standing aside: {}.", text::list(recused, "and")));
        let overrides = text::count(overrides.len(), "override");
        format!(
            "{name} {status}. It is on data version {} and engine edition {}, with {overrides}.{}",
            basis.data.version,
            basis.edition,
            aside.unwrap_or_default()
        )
    }
}
