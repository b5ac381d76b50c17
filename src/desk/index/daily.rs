//! The files of one day: levels, constituents at the close and the next open, and coming events.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::{Official, Released, View, refuse};
use crate::desk::{Desk, Result};
use crate::digest::Digest;
use crate::export::{Staging, to_csv};
use crate::levels::{Day, Version, as_published};
use crate::market::Date;
use crate::progress::Progress;
use crate::review::{Event, Permission};
use crate::rulebook::Rulebook;
use crate::sheet::{Sheet, Unit};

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
                return Err(refuse(format!(
                    "{date} has no level; the last day before it that has one is {day}"
                )));
            }
            let published = writer.publish(&official)?;
            published.iter().for_each(|receipt| official.upkeep.apply(&receipt.record));
            let head = writer.ledger.head.map(|(_, hash)| hash);
            let sheets = [
                ("constituents-close.csv", official.closing()),
                ("constituents-open.csv", official.opening()?),
                ("events.csv", official.events_sheet("Coming events", official.history.coming())),
                ("levels.csv", levels_of_day(&official, head)),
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
                Event::Export {
                    what: format!("the daily files of {} for {day}", rulebook.id),
                    draft: false,
                    files,
                },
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

/// One row for each version that is published for the day, to two decimals.
fn levels_of_day(official: &Official, head: Option<Digest>) -> Sheet {
    let level = Unit::Number(2);
    let mut sheet = Sheet::new(
        "Levels",
        [
            ("index", "Index", Unit::Text),
            ("version", "Version", Unit::Text),
            ("date", "Date", Unit::Date),
            ("price", "Price", level),
            ("total", "Total", level),
            ("net", "Net", level),
            ("divisor", "Divisor", level),
            ("head", "Hash of the last record", Unit::Text),
        ],
    );
    let (id, day) = (official.rulebook.id.as_str(), official.history.last_day());
    for (at, name) in Version::all_of(&official.rulebook).iter().map(Version::name).enumerate() {
        if let Some(levels) = official.upkeep.published.on(&name, day) {
            let [price, total, net] = as_published(levels).map(Into::into);
            // The divisor is of the data as it now is, and does not give a level that was upheld against that.
            let gives_it =
                |day: &&Day| at == 0 && as_published(day.levels)[0] == as_published(levels)[0];
            let divisor = official.history.days.last().filter(gives_it).map(|day| day.divisor);
            sheet.push([
                id.into(),
                name.into(),
                day.into(),
                price,
                total,
                net,
                divisor.into(),
                head.map(|head| head.to_string()).into(),
            ]);
        }
    }
    sheet
}
