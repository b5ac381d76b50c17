//! Approving a step, and sealing.

use super::{DeskError, LogFilter, Receipt, Result, Writer, finished, index, reading};
use crate::engine::Trace;
use crate::review::{Event, Kind, Notice, Record, Seal, State, Turn};
use crate::step::Step;
use crate::text;

impl Writer<'_> {
    /// An approval rests on its step's result and on those before it, and that of Final on the whole rulebook text.
    pub(super) fn check_seen(&self, seen: &State, state: &State, step: Step) -> Result<()> {
        let is_same_result =
            seen.outcome.differences(&state.outcome).first().is_none_or(|first| *first > step);
        if is_same_result && !(step == Step::Final && seen.takes_other_text(&state.basis)) {
            return Ok(());
        }
        let since = LogFilter {
            review: Some(state.name.clone()),
            since: Some(seen.revised + 1),
            ..LogFilter::of(&Kind::OF_REVIEWS)
        };
        let records = reading::records(self.tx, &since)?;
        let changes =
            records.iter().filter(|record| record.event.outcome().is_some()).map(|record| {
                let effect = record.event.impact().map(|impact| format!(" ({})", impact.summary()));
                format!(
                    "#{} by {}: {}{}.",
                    record.seq,
                    record.author,
                    record.event.describe(),
                    effect.unwrap_or_default()
                )
            });
        Err(DeskError::Stale { changes: changes.collect() })
    }

    /// Approving again what one has approved already records nothing, so that a script can be run twice.
    pub(super) fn approve(
        &mut self,
        state: &State,
        trace: &Trace,
        step: Step,
        reason: &str,
    ) -> Result<Receipt> {
        let name = &state.name;
        if trace.halt.as_ref().is_some_and(|halt| halt.step <= step) {
            finished(trace)?;
        }
        if let Some(record) = self.approval_given(state, step)? {
            let approvals = state.approvals(step, &self.ledger.committee).summary();
            let message =
                format!("Nothing new: #{} stands. {}: {approvals}.", record.seq, step.title());
            return Ok(Receipt { record, message });
        }
        if step == Step::Final {
            let mut obstacles = index::obstacles(self.tx, state, trace.weights())?;
            obstacles.extend(trace.calendar_end().map(Notice::Provisional));
            if !obstacles.is_empty() {
                return Err(DeskError::Unsealable { review: name.clone(), obstacles });
            }
        }
        let no_result = || DeskError::NoResult(step);
        let digest = *state.outcome.steps.get(&step).ok_or_else(no_result)?;
        let record = self.record(Some(name), reason, Event::Approve { step, digest })?;
        let approvals = self.state(name)?.approvals(step, &self.ledger.committee);
        let mut message =
            format!("Recorded #{}. {}: {}.", record.seq, step.title(), approvals.summary());
        if step == Step::Final && approvals.is_approved() {
            let seal = Seal::of(trace).ok_or_else(no_result)?;
            message += &format!(
                " {name} is sealed, with {}.",
                text::count(seal.weights.len(), "constituent")
            );
            self.record(Some(name), "", Event::Seal(Box::new(seal)))?;
        }
        Ok(Receipt { record, message })
    }

    /// This member's approval of the step, if it stands and another would do nothing.
    fn approval_given(&self, state: &State, step: Step) -> Result<Option<Record>> {
        if state.turn(self.author(), step, &self.ledger.committee) != Turn::Given {
            return Ok(None);
        }
        let own = LogFilter {
            review: Some(state.name.clone()),
            author: Some(self.author().to_owned()),
            ..LogFilter::of(&[Kind::Approve])
        };
        Ok(reading::records(self.tx, &own)?
            .into_iter()
            .rfind(|record| record.event.step() == Some(step)))
    }
}
