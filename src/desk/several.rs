//! Several decisions under one reason. Each is a record of its own, and all are recorded or none.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Decision, Desk, DeskError, Preview, Receipt, Recorded, Result, Review, Writer};
use crate::checks::Finding;
use crate::engine::{Effect, Override};
use crate::report::{Tense, lapses};
use crate::review::{Outcome, Permission, Proceedings, ReviewName};
use crate::step::Step;
use crate::text;

impl Desk {
    /// What the overrides would do together. Records nothing.
    pub fn preview_overrides(&self, review: &Review, changes: &[Override]) -> Result<Preview> {
        let state = &review.state;
        let trace = self.retrace(review, &[&state.changes()[..], changes].concat())?;
        changes.iter().try_for_each(|change| trace.check_in_force(change))?;
        let weights = review.trace.weights().zip(trace.weights());
        Ok(Preview {
            effect: weights.map(|(before, after)| Effect::between(before, after)),
            lapsed: state.lapsing(&Outcome::of(&trace, state.basis.data)),
            trace: Arc::new(trace),
        })
    }

    /// `seen` is as for [`decide`](Self::decide).
    pub fn decide_all(
        &self,
        name: &ReviewName,
        seen: Option<&Review>,
        decisions: Vec<Decision>,
        reason: &str,
    ) -> Result<Recorded> {
        self.record_each(name, decisions, |writer, decision| {
            writer.decide(name, seen, decision, reason)
        })
    }

    /// Records that the data stands as it is. No result changes, so no approval lapses.
    pub fn accept_findings(
        &self,
        review: &Review,
        findings: &[Finding],
        reason: &str,
    ) -> Result<Recorded> {
        self.record_each(&review.state.name, findings, |writer, finding| {
            writer.accept(review, finding, reason)
        })
    }

    fn record_each<T>(
        &self,
        name: &ReviewName,
        items: impl IntoIterator<Item = T>,
        record: impl Fn(&mut Writer, T) -> Result<Receipt>,
    ) -> Result<Recorded> {
        self.amend(Permission::Decide, |writer| {
            let receipts = items.into_iter().map(|item| record(writer, item));
            let receipt = together(receipts.collect::<Result<_>>()?)?;
            Ok(Recorded { receipt, proceedings: Proceedings::read(writer.tx, name, None)? })
        })
    }
}

/// The last record, with words for all of them.
fn together(mut receipts: Vec<Receipt>) -> Result<Receipt> {
    let last = receipts.pop().ok_or(DeskError::NothingToDecide)?;
    let Some(first) = receipts.first() else { return Ok(last) };
    let events = || receipts.iter().chain([&last]).map(|receipt| &receipt.record.event);
    let done = text::some_of(events().map(|event| event.describe()), 5);
    let mut message = format!("Recorded #{} to #{}: {done}.", first.record.seq, last.record.seq);
    let impacts: Vec<_> = events().filter_map(|event| event.impact()).collect();
    if !impacts.is_empty() {
        let lapsed: BTreeSet<Step> = impacts.iter().flat_map(|each| each.lapsed.clone()).collect();
        message += &format!(" {}", lapses(&Vec::from_iter(lapsed), Tense::Past));
    }
    Ok(Receipt { message, ..last })
}
