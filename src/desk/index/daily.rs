//! The files of one day: levels, constituents at the close and the next open, and coming events.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::Released;
use crate::desk::{Desk, Result};
use crate::digest::Digest;
use crate::export::{Staging, to_csv};
use crate::market::Date;
use crate::official::{OfficialError, View};
use crate::progress::Progress;
use crate::review::{Event, Permission};
use crate::rulebook::Rulebook;

/// What the record of their export calls them.
pub fn daily_files(index: &str, day: Date) -> String {
    format!("the daily files of {index} for {day}")
}

impl Desk {
    /// Levels that leave the room are published, so this publishes any up to that day that are not.
    pub fn export_day(
        &self,
        rulebook: &Arc<Rulebook>,
        date: Option<Date>,
        folder: &Path,
        progress: &Progress,
    ) -> Result<Released> {
        let (staging, released) = self.amend(Permission::Attend, |writer| {
            let mut official = self.official_in(
                writer.tx,
                rulebook,
                View { as_of: date, through: None },
                progress,
            )?;
            let day = official.history.last_day();
            if let Some(date) = date.filter(|date| *date != day) {
                return Err(OfficialError::NoLevel { date, last: day }.into());
            }
            let published = writer.publish(&official)?;
            published.iter().for_each(|receipt| official.index_state.apply(&receipt.record));
            let head = writer.ledger.head.map(|(_, hash)| hash);
            let sheets = [
                ("constituents-close.csv", official.closing()),
                ("constituents-open.csv", official.opening()?),
                ("events.csv", official.events_sheet("Coming events", official.history.coming())),
                ("levels.csv", official.levels_of_day(head)),
            ];
            let mut staging = Staging::new(folder)?;
            let mut files = BTreeMap::new();
            for (name, sheet) in sheets {
                let text = to_csv(&sheet);
                files.insert(name.to_owned(), Digest::of(&text));
                staging.add(name, text)?;
            }
            writer.record(
                None,
                "",
                Event::Export { what: daily_files(&rulebook.id, day), draft: false, files },
            )?;
            let wrote = format!(
                "Wrote the levels, constituents and coming events of {day} to {}.",
                folder.display()
            );
            let message =
                published.map(|receipt| receipt.message + " ").unwrap_or_default() + &wrote;
            Ok((staging, Released { message, warnings: official.warnings() }))
        })?;
        staging.commit()?;
        Ok(released)
    }
}
