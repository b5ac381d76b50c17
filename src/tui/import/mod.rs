//! The Import screen: how each file will be read, every problem, and what would change, before anything is stored.

mod acting;
mod draw;
mod grid;
mod picker;
mod pointing;
mod questions;
mod storing;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;

use grid::GridView;
pub use picker::Picker;

use super::Context;
use super::widgets::TabbedTables;
use crate::desk::Import;
use crate::import::{self, Grid, Mapping, Reading, Recalled, Report};
use crate::progress::Progress;
use crate::sheet::{Sheet, Tone, Unit};

/// The files as they were last read.
struct Seen {
    /// What is stored is the reading that was shown, even if a file has changed since.
    reading: Arc<Reading>,
    /// With the files' names shortened, where `report` has them whole.
    import: Import,
    report: Arc<Report>,
    recalled: Option<Recalled>,
}

#[derive(Default)]
pub struct ImportScreen {
    paths: Vec<PathBuf>,
    /// Files are named, and mappings are kept, from here.
    folder: PathBuf,
    mapping: Mapping,
    /// The mappings before this one, to go back to.
    earlier: Vec<Mapping>,
    seen: Option<Seen>,
    /// False until the files have been read once.
    has_started: bool,
    tables: TabbedTables,
    grid: GridView,
    /// Which of the files' tables the grid is of.
    table: usize,
    shows_grid: bool,
}

impl ImportScreen {
    fn new(paths: Vec<PathBuf>, folder: PathBuf) -> Self {
        Self { paths, folder, ..Self::default() }
    }

    fn read_with(&mut self, mapping: Mapping, cx: &mut Context) {
        if mapping != self.mapping {
            self.earlier.push(std::mem::replace(&mut self.mapping, mapping));
        }
        self.read(cx);
    }

    fn read(&mut self, cx: &mut Context) {
        self.seen = None;
        let (desk, paths, mapping) = (cx.desk.clone(), self.paths.clone(), self.mapping.clone());
        let table = self.table;
        let work = move |progress: &Progress| {
            let reading = Arc::new(import::read(&paths, &mapping, progress)?);
            let import = desk.preview_import((*reading).clone(), progress)?;
            let grid =
                reading.grid(table.min(reading.table_count().saturating_sub(1)), &import.report);
            let (report, recalled) =
                (Arc::new(import.report.clone()), desk.recall_mapping(&reading));
            Ok((Seen { reading, import, report, recalled }, grid))
        };
        cx.spawn("Reading", work, |screen: &mut Self, (seen, grid), cx| {
            screen.show(seen, grid, cx);
        });
    }

    fn show(&mut self, mut seen: Seen, grid: Option<Grid>, cx: &mut Context) {
        if !std::mem::replace(&mut self.has_started, true) {
            self.shows_grid = seen.reading.table_count() == 1;
            if let Some(recalled) = seen.recalled.as_ref().filter(|recalled| recalled.has_same_name)
            {
                return self.read_with(recalled.mapping.clone(), cx);
            }
        }
        seen.import.report.shorten(&self.folder);
        let (import, report) = (&seen.import, &seen.import.report);
        let mut notes =
            Sheet::new("Notes", [("kind", "Kind", Unit::Text), ("note", "Note", Unit::Text)]);
        for note in report.all_notes() {
            let (kind, tone) =
                if note.warning { ("check", Tone::Attention) } else { ("note", Tone::Plain) };
            notes.push([kind.into(), note.text.into()]).toned(tone);
        }
        let sheets = [
            report.problems_sheet(),
            report.files_sheet(),
            notes,
            report.skipped_sheet(),
            import.changes_sheet(),
            import.corrections_sheet(),
        ];
        self.tables = TabbedTables::default();
        self.tables.set(sheets.into_iter().filter(|sheet| !sheet.rows.is_empty()));
        self.grid.set(grid.unwrap_or_default());
        self.seen = Some(seen);
    }

    /// Shows the grid of one of the files' tables, on a line if one is given.
    fn show_grid(&mut self, table: usize, line: Option<u32>, cx: &mut Context) {
        let Some(seen) = &self.seen else { return };
        let (reading, report) = (seen.reading.clone(), seen.report.clone());
        let work = move |_: &Progress| Ok(reading.grid(table, &report));
        cx.spawn("Opening", work, move |screen: &mut Self, grid, _| {
            (screen.table, screen.shows_grid) = (table, true);
            screen.grid.set(grid.unwrap_or_default());
            line.into_iter().for_each(|line| screen.grid.go_to_line(line));
        });
    }

    /// The table and the line that the selected problem or file is about.
    fn selected_place(&self) -> Option<(usize, Option<u32>)> {
        let Seen { reading, report, .. } = self.seen.as_ref()?;
        let (file, line) = match self.selected_in("Problems") {
            Some(row) => report.problems.get(row).map(|problem| (&problem.file, problem.line))?,
            None => (&report.files.get(self.selected_in("Files")?)?.name, None),
        };
        Some((reading.table_named(file)?, line))
    }

    fn import(&self) -> Option<&Import> {
        self.seen.as_ref().map(|seen| &seen.import)
    }

    /// The selected row's number, if the table with this title is shown.
    fn selected_in(&self, title: &str) -> Option<usize> {
        self.tables.shown().filter(|table| table.sheet().title == title)?.selected_index()
    }

    /// The selected one. On the grid that is the cursor's line's, or else a question, or else this file's first.
    fn problem(&self) -> Option<&import::Problem> {
        let Seen { import, report, .. } = self.seen.as_ref()?;
        let rank = |(_, problem): &(usize, &import::Problem)| {
            let is_here = problem.file == self.grid.grid.file;
            (!(is_here && problem.line == self.grid.line()), problem.asks.is_none(), !is_here)
        };
        let at = match self.shows_grid {
            true => report.problems.iter().enumerate().min_by_key(rank)?.0,
            false => self.selected_in("Problems")?,
        };
        import.report.problems.get(at)
    }
}
