//! Where a review ran on another text than its index's own rulebook.

use std::collections::BTreeMap;

use super::{Event, Record, ReviewName};
use crate::digest::Digest;
use crate::rulebook::Source;

pub struct OtherText<'a> {
    /// It opens the review on the text, or refreshes it to the text.
    pub record: &'a Record,
    pub digest: Digest,
    /// The record with which the review went on to yet another text, or was opened afresh.
    pub replaced_by: Option<u64>,
    is_of_built_in: bool,
}

impl OtherText<'_> {
    /// In the imperative, like an override.
    pub fn describe(&self) -> String {
        let own = if self.is_of_built_in { "the built-in one" } else { "the one it opened on" };
        format!("take rulebook text {} in place of {own}", self.digest.short())
    }
}

/// A published index's own text is the built-in one of any release. That of any other is the one that its review
/// opened on. `records` are oldest first.
pub fn other_texts(records: &[Record]) -> Vec<OtherText<'_>> {
    let mut found: Vec<OtherText> = Vec::new();
    let mut opened_on: BTreeMap<&ReviewName, Digest> = BTreeMap::new();
    for record in records {
        let (Event::Open { basis, .. } | Event::Refresh { basis, .. }, Some(review)) =
            (&record.event, &record.review)
        else {
            continue;
        };
        let digest = basis.rulebook.digest();
        let is_opening = matches!(record.event, Event::Open { .. });
        if is_opening {
            opened_on.insert(review, digest);
        }
        let in_force = found.iter_mut().rfind(|earlier| earlier.record.review == record.review);
        if let Some(earlier) = in_force.filter(|earlier| earlier.replaced_by.is_none()) {
            if earlier.digest == digest && !is_opening {
                continue;
            }
            earlier.replaced_by = Some(record.seq);
        }
        let built_in = Source::built_in(&review.index);
        let is_own = match &built_in {
            Some(built_in) => built_in.digest() == digest || basis.rulebook.updated().is_some(),
            None => opened_on.get(review) == Some(&digest),
        };
        if !is_own && review.special.is_none() {
            let is_of_built_in = built_in.is_some();
            found.push(OtherText { record, digest, replaced_by: None, is_of_built_in });
        }
    }
    found
}
