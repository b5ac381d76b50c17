//! Publishing levels, and deciding what happens when corrected data would change them.

use std::sync::Arc;

use crate::desk::{Desk, Receipt, Result, Writer, latest_today};
use crate::levels::{Difference, Release, Version};
use crate::official::{Official, OfficialError, View};
use crate::progress::Progress;
use crate::review::{Event, Permission, Publication};
use crate::rulebook::Rulebook;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Settlement {
    /// The levels that the data now gives replace those published.
    Restate,
    /// The published levels stand. Later ones follow the corrected data.
    Uphold,
}

/// What went out, in words, and what its readers should know.
#[derive(Clone, Debug)]
pub struct Released {
    pub message: String,
    pub warnings: Vec<String>,
}

impl Desk {
    /// Fixes every version's levels up to the view's close. Only a restatement changes them afterwards.
    pub fn publish_levels(
        &self,
        rulebook: &Arc<Rulebook>,
        view: View,
        progress: &Progress,
    ) -> Result<Released> {
        self.amend(Permission::Decide, |writer| {
            let official = self.official_in(writer.tx, rulebook, view, progress)?;
            let last = official.history.last_day();
            let receipt = writer.publish(&official)?;
            let receipt = receipt.ok_or(OfficialError::AlreadyPublished(last))?;
            Ok(Released { message: receipt.message, warnings: official.warnings() })
        })
    }

    /// `seen` are the differences that the member was shown, if they were shown any: others are not settled unseen.
    pub fn settle_levels(
        &self,
        rulebook: &Arc<Rulebook>,
        settlement: Settlement,
        seen: Option<&[Difference]>,
        reason: &str,
        progress: &Progress,
    ) -> Result<Receipt> {
        self.amend(Permission::Decide, |writer| {
            let official = self.official_in(writer.tx, rulebook, View::default(), progress)?;
            if seen.is_some_and(|seen| seen != official.differences) {
                return Err(OfficialError::DifferencesChanged.into());
            }
            let mut levels = Release::new();
            for found in official
                .differences
                .iter()
                .filter(|found| settlement == Settlement::Restate || !found.upheld)
            {
                levels.entry(found.version.clone()).or_default().insert(found.date, found.now);
            }
            if levels.is_empty() {
                return Err(OfficialError::NothingToSettle.into());
            }
            let publication =
                Publication { index: rulebook.id.clone(), data: official.data, levels };
            let event = match settlement {
                Settlement::Restate => Event::RestateLevels(publication),
                Settlement::Uphold => Event::UpholdLevels(publication),
            };
            Ok(Receipt::of(writer.record(None, reason, event)?))
        })
    }
}

impl Writer<'_> {
    /// None if there is nothing new. A version whose data is missing is left out, and the receipt says so.
    pub(super) fn publish(&mut self, official: &Official) -> Result<Option<Receipt>> {
        let id = &official.rulebook.id;
        if official.span.to > latest_today() {
            return Err(OfficialError::InTheFuture(official.span.to).into());
        }
        if let Some(dispute) = official.dispute() {
            return Err(OfficialError::Disputed { index: id.clone(), dispute }.into());
        }
        let (mut levels, mut left_out) = (Release::new(), String::new());
        for version in Version::all_of(&official.rulebook) {
            let name = version.name();
            match version.series(&official.market, &official.terms, &official.history.days) {
                Ok(series) => {
                    let new = official.index_state.published.unpublished(&name, &series);
                    let days = new.iter().map(|(date, levels)| (*date, Some(*levels)));
                    levels.extend((!new.is_empty()).then(|| (name, days.collect())));
                }
                Err(cause) => left_out += &format!(" {name} is left out: {cause}."),
            }
        }
        if levels.is_empty() {
            return Ok(None);
        }
        let publication = Publication { index: id.clone(), data: official.data, levels };
        let mut receipt = Receipt::of(self.record(None, "", Event::PublishLevels(publication))?);
        receipt.message += &left_out;
        Ok(Some(receipt))
    }
}
