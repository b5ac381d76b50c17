//! The data checks of a review, and accepting what they find.

use super::{Receipt, Result, Review, Writer};
use crate::checks::{self, Finding};
use crate::engine::Trace;
use crate::review::{Event, Record, Refusal};
use crate::sheet::{Sheet, Tone, Unit};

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

impl Review {
    /// Those that are open first, and then the most important first. It evaluates the review several times over.
    pub fn findings(&self) -> Vec<Checked> {
        let acceptance = |key: &String| {
            let mut records =
                self.records.iter().rev().take_while(|record| record.seq > self.state.opened);
            records.find(|record| matches!(&record.event, Event::Accept { findings, .. } if findings.contains(key)))
        };
        let mut all = Checked::all(&self.trace);
        for checked in &mut all {
            // A finding that stands for several is open again as soon as it takes in a new one.
            let records: Option<Vec<&Record>> =
                checked.finding.covers.iter().map(acceptance).collect();
            checked.accepted = records
                .and_then(|records| records.into_iter().max_by_key(|record| record.seq))
                .cloned();
        }
        all.sort_by_key(|checked| checked.accepted.is_some());
        all
    }
}

impl Writer<'_> {
    pub(super) fn accept(
        &mut self,
        review: &Review,
        finding: &Finding,
        reason: &str,
    ) -> Result<Receipt> {
        let name = &review.state.name;
        if self.state(name)?.basis != review.state.basis {
            let why = "has taken other data since this was found; look at its findings again";
            return Err(Refusal::Rule(format!("{name} {why}")).into());
        }
        let event = Event::Accept {
            findings: finding.covers.clone(),
            securities: finding.securities.clone(),
            summary: finding.summary.clone(),
        };
        self.record(Some(name), reason, event).map(Receipt::of)
    }
}

/// A row for each, in the same order.
pub fn findings_sheet(findings: &[Checked]) -> Sheet {
    let columns = [
        ("kind", "Kind", Unit::Text),
        ("id", "Id", Unit::Text),
        ("stake", "Weight affected", Unit::Percent(2)),
        ("finding", "Finding", Unit::Text),
        ("status", "Status", Unit::Text),
        ("suggestion", "Suggestion", Unit::Text),
        ("effect", "Its effect", Unit::Text),
        ("key", "Key", Unit::Text),
    ];
    let mut sheet = Sheet::new("Data checks", columns);
    for checked in findings {
        let finding = &checked.finding;
        let id = finding.securities.first().filter(|_| finding.securities.len() == 1);
        let row = sheet.push([
            finding.kind.label().into(),
            id.into(),
            finding.stake.into(),
            finding.summary.as_str().into(),
            checked.status().into(),
            finding.suggestion.as_ref().map(ToString::to_string).into(),
            finding.effect.as_deref().into(),
            finding.key.as_str().into(),
        ]);
        row.subject = id.cloned();
        row.tone = if checked.accepted.is_some() { Tone::Muted } else { Tone::Attention };
    }
    sheet
}
