//! Opening a review, and reopening a sealed one as a restatement.

use std::sync::Arc;

use super::decide::{impact, keeps_weights};
use super::{Desk, DeskError, Result, inputs, refresh};
use crate::engine::{self, Override, Trace};
use crate::market::Month;
use crate::review::{Basis, Event, Kind, Outcome, Permission, Refusal, ReviewName};
use crate::rulebook::Rulebook;

impl Desk {
    /// Pins the newest data, the rulebook's text and the current constituents, then records each of `overrides`
    /// with `reason`. None of them may supersede another. A rulebook from a file is kept in the store too.
    pub fn open_review(
        &self,
        rulebook: &Arc<Rulebook>,
        month: Month,
        overrides: &[Override],
        reason: &str,
    ) -> Result<ReviewName> {
        if !overrides.is_empty() && reason.trim().is_empty() {
            return Err(Refusal::NoReason(Kind::Override).into());
        }
        let name = ReviewName::of(rulebook, month);
        self.amend(Permission::Decide, |writer| {
            writer.seek(&name)?;
            writer.ledger.vacant(&name)?;
            let pin = self.latest_data(writer.tx)?;
            let data = inputs::current(writer.tx, pin.version, rulebook, month, overrides)?;
            let whole = engine::evaluate(rulebook, &data, overrides)?;
            let basis = Basis::new(pin, rulebook, data.held.clone());
            overrides.iter().try_for_each(|change| whole.check_in_force(change))?;
            let seconding = writer.ledger.committee.seconding;
            let after_first =
                |count| inputs::trace(writer.tx, &basis, month, &overrides[..count], Some(&whole));
            if seconding {
                after_first(0)?;
            }
            // The rules may run only with all of the overrides, as when they give an unscheduled review its dates.
            let traces: Vec<Option<Trace>> =
                (0..=overrides.len()).map(|count| after_first(count).ok()).collect();
            traces[0].as_ref().map_or(Ok(()), |plain| keeps_weights(plain, &whole))?;
            let outcome = |trace: &Option<Trace>| {
                trace.as_ref().map(|trace| Outcome::of(trace, pin)).unwrap_or_default()
            };
            writer.keep_rulebook(rulebook, reason)?;
            let event = Event::Open {
                basis: Box::new(basis),
                overrides: Vec::new(),
                recused: writer.ledger.recused_at_opening(&name),
                outcome: outcome(&traces[0]),
            };
            writer.record(Some(&name), reason, event)?;
            for (change, (before, after)) in overrides.iter().zip(traces.iter().zip(&traces[1..])) {
                let state = writer.state(&name)?;
                let impact = (!seconding).then(|| {
                    impact(&state, outcome(after), before.as_ref(), after.as_ref(), Some(change))
                });
                let step = engine::step_of(rulebook, change);
                writer.record(
                    Some(&name),
                    reason,
                    Event::Override { change: change.clone(), step, impact },
                )?;
            }
            Ok(())
        })?;
        Ok(name)
    }

    /// Opens the next version of a sealed review, on the same data and with the same overrides. No step is approved.
    /// It is new work, so it takes this release's edition, holidays and built-in text, if its overrides run under them.
    pub fn restate(&self, sealed: &ReviewName, reason: &str) -> Result<ReviewName> {
        let name = sealed.next_version();
        self.amend(Permission::Decide, |writer| {
            let state = writer.state(sealed)?;
            writer.seek(&name)?;
            let recused = writer.ledger.recused_at_opening(&name);
            let old = &*state.basis;
            let run = |basis: Basis| -> Result<(Trace, Basis)> {
                Ok((inputs::trace(writer.tx, &basis, name.month, &state.changes(), None)?, basis))
            };
            let newest = Basis::new(old.data, &refresh::in_this_release(old)?, old.held.clone());
            let (trace, basis) = run(newest).or_else(|_| run(old.clone()))?;
            let outcome = Outcome::of(&trace, basis.data);
            writer.record(
                Some(&name),
                reason,
                Event::Open {
                    basis: Box::new(basis),
                    overrides: state.overrides,
                    recused,
                    outcome,
                },
            )
        })?;
        Ok(name)
    }
}

/// An error if the review stopped before it had weights.
pub fn finished(trace: &Trace) -> Result<()> {
    trace.halt.as_ref().map_or(Ok(()), |halt| {
        Err(DeskError::Halted { step: halt.step, message: halt.message.clone() })
    })
}
