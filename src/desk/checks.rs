//! The data checks of a review, and accepting what they find.

use super::{DeskError, Receipt, Result, Review, Writer};
use crate::checks::Finding;
use crate::review::{Checked, Event, Record};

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
            return Err(DeskError::StaleFindings(name.clone()));
        }
        let event = Event::Accept {
            findings: finding.covers.clone(),
            securities: finding.securities.clone(),
            summary: finding.summary.clone(),
        };
        self.record(Some(name), reason, event).map(Receipt::of)
    }
}
