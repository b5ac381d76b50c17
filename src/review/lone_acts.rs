//! Official changes that rest on one signature, in a committee of several.

use std::collections::{BTreeMap, BTreeSet};

use super::{Basis, Body, Change, Committee, Event, Force, Record, ReviewName};
use crate::levels::EventKey;
use crate::rulebook::Source;

/// Tells them from other records. It takes the records oldest first.
#[derive(Default)]
pub struct LoneActs {
    committee: Committee,
    /// The numbers of the overrides that await a second.
    asked: BTreeSet<u64>,
    /// The events whose ruling departs from the rulebook, each with its index.
    departing: BTreeSet<(String, EventKey)>,
    /// The indices of which a step has been approved.
    approved: BTreeSet<String>,
    /// The text that each index's last review took.
    texts: BTreeMap<String, Source>,
}

impl LoneActs {
    /// `records` hold every change of the committee, and all the decisions on any index that they name.
    pub fn among(records: &[Record]) -> Vec<&Record> {
        let mut acts = Self::default();
        records.iter().filter(|record| acts.take(record)).collect()
    }

    /// Whether the next record is one.
    pub fn take(&mut self, body: &Body) -> bool {
        let is_of_several = self.committee.voters().count() > 1;
        self.takes_effect_alone(body) && is_of_several
    }

    fn takes_effect_alone(&mut self, body: &Body) -> bool {
        match (&body.event, &body.review) {
            (Event::Committee(change), _) => {
                if let Ok(next) = self.committee.after(body, change) {
                    self.committee = next;
                }
                !matches!(change, Change::Key { name, .. } if *name == body.author)
            }
            (Event::Override { impact: None, .. }, _) => {
                self.asked.insert(body.seq);
                false
            }
            (Event::Second { of, .. }, _) => {
                self.asked.remove(of);
                false
            }
            (Event::Withdraw { of, .. }, _) => !self.asked.contains(of),
            (Event::Maintenance(decision), _) => {
                if matches!(decision.force, Force::Asked | Force::Retracts(_)) {
                    return false;
                }
                let event = (decision.index.clone(), decision.event.clone());
                let departed = self.departing.remove(&event);
                if decision.ruling.departs() {
                    self.departing.insert(event);
                }
                decision.force == Force::Decided && (departed || decision.ruling.departs())
            }
            (Event::Approve { .. }, Some(review)) => {
                self.approved.insert(review.index.clone());
                false
            }
            (Event::Rulebook { id, .. }, _) => self.approved.contains(id),
            // A review of a kept rulebook opens on the version that a record of its own has just added.
            (Event::Open { basis, .. }, Some(review)) => {
                self.changes_text(review, basis) && Source::built_in(&review.index).is_some()
            }
            (Event::Refresh { basis, .. }, Some(review)) => self.changes_text(review, basis),
            (Event::Override { .. } | Event::RestateLevels(_) | Event::UpholdLevels(_), _) => true,
            _ => false,
        }
    }

    /// A newer release's built-in text is nobody's act, and a special rebalance's is made for it.
    fn changes_text(&mut self, review: &ReviewName, basis: &Basis) -> bool {
        if review.special.is_some() {
            return false;
        }
        let new = &basis.rulebook;
        let Some(old) = self.texts.insert(review.index.clone(), new.clone()) else { return false };
        let are_built_in = old.updated().is_some() && new.updated().is_some();
        self.approved.contains(&review.index) && old.digest() != new.digest() && !are_built_in
    }
}
