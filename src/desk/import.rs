//! Importing: one write makes the data version and the signed record of it.

use super::{Desk, DeskError, Indices, Result, latest_today};
use crate::import::{Reading, Report, Stored};
use crate::progress::Progress;
use crate::review::{Event, Permission, ReviewName, Stage};
use crate::sheet::{Sheet, Tone, Unit};
use crate::store::{Imported, TableChanges};
use crate::text;

/// What an import did, or would do.
#[derive(Clone, Debug, Default)]
pub struct Import {
    pub report: Report,
    /// None if the report has a problem.
    pub changes: Option<Imported>,
    /// The open reviews, which stay on the data that they were opened on until they take the new version.
    pub behind: Vec<ReviewName>,
    /// Which indices the store is now enough for. Empty unless a version was made.
    pub indices: Indices,
}

impl Desk {
    /// What [`import`](Self::import) would do. It needs no key and leaves no trace.
    pub fn preview_import(&self, reading: Reading, progress: &Progress) -> Result<Import> {
        progress.begin("Checking", 0)?;
        self.store.read(|tx| {
            let (tables, report) = reading.settle(&Stored::newest(tx)?.on(latest_today()))?;
            let changes = tables.map(|tables| tx.preview_import(&tables, progress)).transpose()?;
            Ok(Import { report, changes, ..Import::default() })
        })
    }

    /// All of the files or none. Files that the store already holds make neither a version nor a record.
    pub fn import(&self, reading: Reading, reason: &str, progress: &Progress) -> Result<Import> {
        if reading.has_problems() {
            return self.preview_import(reading, progress);
        }
        let settings = reading.settings();
        let how = (!settings.is_empty()).then(|| format!("(read with --{})", settings.join(" --")));
        let reason = format!("{reason} {}", how.unwrap_or_default());
        progress.begin("Checking", 0)?;
        let written = self.write(Permission::Prepare, |writer| {
            let (tables, report) =
                reading.settle(&Stored::newest(writer.tx)?.on(latest_today()))?;
            let Some(tables) = tables else {
                return Err(DeskError::Unimportable(Box::new(report)));
            };
            let changes = writer.tx.import(&tables, progress)?;
            if let Some(version) = changes.version {
                let (added, corrected) = totals(&changes);
                let (files, added, corrected) =
                    (report.digests.clone(), added as u64, corrected as u64);
                let left_out = report.left_out_for_record();
                writer.record(
                    None,
                    &reason,
                    Event::Import { data: version.into(), files, added, corrected, left_out },
                )?;
            }
            Ok(Import { report, changes: Some(changes), ..Import::default() })
        });
        let mut import = match written {
            Err(DeskError::Unimportable(report)) => {
                return Ok(Import { report: *report, ..Import::default() });
            }
            written => written?,
        };
        // The import is on disk, so a failure to list the reviews or the indices must not be reported as its own.
        if import.version().is_some_and(|number| number > 1) {
            let reviews = self.reviews().unwrap_or_default().into_iter();
            let open = reviews.filter(|review| matches!(review.stage, Stage::Open { .. }));
            import.behind = open.map(|review| review.name).collect();
        }
        if import.version().is_some() {
            import.indices = self.readiness(progress).unwrap_or_default();
        }
        Ok(import)
    }
}

/// Rows added, and rows corrected or removed.
fn totals(changes: &Imported) -> (usize, usize) {
    let sum = |of: fn(&TableChanges) -> usize| changes.tables.iter().map(of).sum();
    (sum(|table| table.added), sum(|table| table.corrected + table.removed))
}

impl Import {
    fn tables(&self) -> impl Iterator<Item = &TableChanges> {
        self.changes.iter().flat_map(|changes| &changes.tables)
    }

    /// The number of the data version that it makes.
    pub fn version(&self) -> Option<u32> {
        Some(self.changes.as_ref()?.version?.number)
    }

    /// The outcome in a sentence. `done` is false of a preview.
    pub fn sentence(&self, done: bool) -> String {
        let Some((added, corrected)) = self.changes.as_ref().map(totals) else {
            let problems = &self.report.problems;
            let questions = problems.iter().filter(|problem| problem.asks.is_some()).count();
            let counts = [(problems.len() - questions, "problem"), (questions, "open question")];
            let counts = counts.into_iter().filter(|(count, _)| *count > 0);
            let counts = text::list(counts.map(|(count, noun)| text::count(count, noun)), "and");
            return format!("Nothing {} imported: {counts}.", if done { "was" } else { "can be" });
        };
        let rows = format!(
            "{} added, {} corrected",
            text::count(added, "row"),
            text::grouped(corrected as f64, 0)
        );
        match self.version() {
            Some(number) if done => format!("Imported as data version {number}: {rows}."),
            Some(number) => format!("This would be data version {number}: {rows}."),
            None if self.tables().next().is_none() => "There are no rows to import.".into(),
            None => "The store already has all of this, so nothing changes.".into(),
        }
    }

    pub fn changes_sheet(&self) -> Sheet {
        let counts = [
            ("added", "Added"),
            ("corrected", "Corrected"),
            ("removed", "Removed"),
            ("unchanged", "Unchanged"),
        ];
        let counts = counts.map(|(key, title)| (key, title, Unit::Number(0)));
        let mut sheet =
            Sheet::new("Changes", [("table", "Table", Unit::Text)].into_iter().chain(counts));
        for table in self.tables() {
            let counts =
                [table.added, table.corrected, table.removed, table.unchanged].map(Into::into);
            let tone =
                if table.corrected + table.removed > 0 { Tone::Attention } else { Tone::Plain };
            sheet.push([table.table.into()].into_iter().chain(counts)).toned(tone);
        }
        sheet
    }

    /// The first corrections of each table.
    pub fn corrections_sheet(&self) -> Sheet {
        let columns = [
            ("table", "Table"),
            ("row", "Row"),
            ("column", "Column"),
            ("old", "Was"),
            ("new", "Becomes"),
        ];
        let mut sheet =
            Sheet::new("Corrections", columns.map(|(key, title)| (key, title, Unit::Text)));
        for table in self.tables() {
            for change in &table.sample {
                sheet.push(
                    [table.table, &change.row, change.column, &change.old, &change.new]
                        .map(Into::into),
                );
            }
        }
        sheet
    }
}
