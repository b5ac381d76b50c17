//! The committee's decisions on events between reviews.

use std::sync::Arc;

use crate::desk::{Desk, Receipt, Result};
use crate::levels::{EventKey, Ruling};
use crate::market::Date;
use crate::official::{EventDecision, EventPreview, Official, OfficialError, View};
use crate::progress::Progress;
use crate::review::{Event, Force, Kind, Maintenance, Permission, Refusal};
use crate::rulebook::Rulebook;

impl Desk {
    /// `which` picks the event from the index as it stands inside the write.
    pub fn decide_event(
        &self,
        rulebook: &Arc<Rulebook>,
        through: Option<Date>,
        which: impl FnOnce(&Official) -> Result<EventKey, OfficialError>,
        decision: EventDecision,
        reason: &str,
    ) -> Result<Receipt> {
        self.amend(Permission::Decide, |writer| {
            let official = self.official_in(
                writer.tx,
                rulebook,
                View { as_of: None, through },
                &Progress::default(),
            )?;
            let event = which(&official)?;
            let (ruling, seconds) = official.ruling(&event, decision)?;
            if decision == EventDecision::Withdraw && reason.trim().is_empty() {
                return Err(Refusal::NoReason(Kind::Withdraw).into());
            }
            let asked = official.index_state.pending.get(&event);
            let retracted = asked.filter(|_| ruling == Ruling::Withdraw).map(|asked| asked.seq);
            let force = match (seconds.zip(asked), retracted) {
                (Some((of, asked)), _) if asked.author == writer.author() => {
                    return Err(
                        Refusal::OwnOverride { seq: of, author: asked.author.clone() }.into()
                    );
                }
                (Some((of, _)), _) => Force::Seconds(of),
                (_, Some(of)) => Force::Retracts(of),
                _ if ruling.departs() && writer.ledger.committee.seconding => Force::Asked,
                _ => Force::Decided,
            };
            let EventPreview { sentences, weight } = official.preview(&event, ruling)?;
            let decided = Maintenance { index: rulebook.id.clone(), event, ruling, force, weight };
            let mut receipt =
                Receipt::of(writer.record(None, reason, Event::Maintenance(decided))?);
            let effect = if force == Force::Asked {
                vec!["It takes effect when another member approves it.".into()]
            } else {
                sentences
            };
            receipt.message =
                [receipt.message].into_iter().chain(effect).collect::<Vec<_>>().join("\n");
            Ok(receipt)
        })
    }
}
