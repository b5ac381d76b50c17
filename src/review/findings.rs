//! A finding of the data checks, with what the committee made of it.

use super::Record;
use crate::checks::{self, Finding};
use crate::engine::Trace;

/// A finding, and the record that accepted it.
#[derive(Clone, Debug)]
pub struct Checked {
    pub finding: Finding,
    pub accepted: Option<Record>,
}

impl Checked {
    /// The findings of a trace that nobody has decided on.
    pub fn all(trace: &Trace) -> Vec<Self> {
        checks::findings(trace)
            .into_iter()
            .map(|finding| Self { finding, accepted: None })
            .collect()
    }

    /// "open", or "accepted by ana in #12: The fall was real".
    pub fn status(&self) -> String {
        let accepted = |record: &Record| {
            format!("accepted by {} in #{}: {}", record.author, record.seq, record.reason)
        };
        self.accepted.as_ref().map_or("open".into(), accepted)
    }
}
