//! The few figures by which one review is told from another in a list.

use super::{Desk, Result};
use crate::engine::Effect;
use crate::review::ReviewName;

#[derive(Clone, Debug, PartialEq)]
pub struct Glance {
    pub open_findings: usize,
    pub overrides: usize,
    /// None unless it has weights, and those of its current constituents are known.
    pub turnover: Option<f64>,
    /// The review's last record, after which the figures may be others.
    last_record: Option<u64>,
}

impl Desk {
    /// It works the review out, unless `known` still holds.
    pub fn glance(&self, name: &ReviewName, known: Option<Glance>) -> Result<Glance> {
        let proceedings = self.proceedings(name)?;
        let last_record = proceedings.records.last().map(|record| record.seq);
        if let Some(known) = known.filter(|known| known.last_record == last_record) {
            return Ok(known);
        }
        let review = self.with_results(proceedings, None)?;
        let weights = review.trace.held_weights().zip(review.trace.weights());
        Ok(Glance {
            open_findings: review.findings().iter().filter(|each| each.accepted.is_none()).count(),
            overrides: review.state.overrides.len(),
            turnover: weights.map(|(current, new)| Effect::between(&current, new).turnover),
            last_record,
        })
    }
}
