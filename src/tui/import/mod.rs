//! The Import screen: how each file will be read, every problem, and what would change, before anything is stored.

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

use ratatui::layout::Rect;

use grid::GridView;
pub use picker::Picker;

use super::dialogs::Message;
use super::widgets::{TabbedTables, Table};
use super::{Action, Canvas, Context, Heading, Input, Offer, Screen};
use crate::desk::Import;
use crate::import::{self, Grid, Mapping, Reading, Recalled, Report, SKIP_BAD_ROWS};
use crate::progress::Progress;
use crate::sheet::{Sheet, Tone, Unit};
use crate::text;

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
            screen.show(seen, grid, cx)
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

impl Screen for ImportScreen {
    fn heading(&self) -> Heading {
        let names = self
            .paths
            .iter()
            .filter_map(|path| path.file_name())
            .map(|name| name.to_string_lossy());
        let grid = &self.grid.grid;
        let detail = match std::path::Path::new(&*grid.file).file_name().filter(|_| self.shows_grid)
        {
            Some(name) if grid.is_cut => format!("{}, its first lines", name.to_string_lossy()),
            Some(name) => name.to_string_lossy().into_owned(),
            None => text::some_of(names, 2),
        };
        Heading::new("Import").detail(detail)
    }

    fn offers(&self) -> Vec<Offer> {
        let Some(Seen { reading, import, recalled, .. }) = &self.seen else {
            return vec![Action::ReadAgain.shown(), Action::ImportSettings.shown()];
        };
        let is_asked = self.problem().is_some_and(|problem| problem.asks.is_some());
        let can_skip = import.report.problems.iter().any(|problem| problem.is_skippable);
        let mut offers = Vec::from_iter(import.version().map(|_| Action::ConfirmImport.shown()));
        let is_offered = recalled.as_ref().is_some_and(|recalled| recalled.mapping != self.mapping);
        offers.extend(is_offered.then(|| Action::UseRemembered.shown()));
        offers.extend(is_asked.then(|| {
            if self.shows_grid { Action::Settle.shown() } else { Action::Open.called("settle") }
        }));
        offers.push(Offer { in_footer: can_skip, ..Action::SkipBadRows.shown() });
        if self.shows_grid {
            offers.push(Action::SwitchView.called("details"));
            offers.extend(pointing::offers(&self.grid));
            offers.extend((reading.table_count() > 1).then(|| Action::NextFile.shown()));
        } else {
            offers.extend(
                self.detail().filter(|_| !is_asked).map(|_| Action::Open.called("in full")),
            );
            offers.extend((reading.table_count() > 0).then(|| Action::SwitchView.shown()));
            offers.extend(self.tables.offer());
        }
        offers.push(Action::ImportSettings.shown());
        offers.extend((!self.earlier.is_empty()).then(|| Action::TakeBack.shown()));
        offers.push(Offer { in_footer: import.changes.is_none(), ..Action::ReadAgain.shown() });
        offers.extend([Action::LoadMapping.quiet(), Action::SaveMapping.quiet()]);
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        let question = self.problem().and_then(|problem| Some((problem.asks?, problem)));
        match (action, question) {
            (Action::Open | Action::Settle, Some((setting, problem))) => {
                questions::ask(setting, Some(problem), &self.mapping, cx)
            }
            (Action::Open, None) => {
                if let Some((title, lines)) = self.detail() {
                    cx.open(Message::new(title, lines.join("\n")));
                }
            }
            (Action::ConfirmImport, _) => {
                let form = self.confirm(cx);
                cx.try_open(form);
            }
            (Action::SwitchView, _) if self.shows_grid => self.shows_grid = false,
            (Action::SwitchView, _) => {
                let (table, line) = self.selected_place().unwrap_or((self.table, None));
                self.show_grid(table, line, cx);
            }
            (Action::NextFile, _) => {
                let count = self.seen.as_ref().map_or(1, |seen| seen.reading.table_count());
                self.show_grid((self.table + 1) % count.max(1), None, cx);
            }
            (Action::UseRemembered, _) => {
                let recalled = self.seen.as_ref().and_then(|seen| seen.recalled.clone());
                recalled.into_iter().for_each(|recalled| self.read_with(recalled.mapping, cx));
            }
            (Action::TakeBack, _) => {
                self.mapping = self.earlier.pop().unwrap_or_default();
                self.read(cx);
            }
            (Action::SkipBadRows, _) => pointing::toggle(&self.mapping, &SKIP_BAD_ROWS, "", cx),
            (Action::ImportSettings, _) => questions::menu(&self.mapping, cx),
            (Action::ReadAgain, _) => self.read(cx),
            (Action::LoadMapping, _) => questions::load(self.folder.clone(), cx),
            (Action::SaveMapping, _) => questions::save(self.folder.clone(), &self.mapping, cx),
            (Action::NextTable, _) => self.tables.next(),
            _ => pointing::act(action, &mut self.grid, &self.mapping, cx),
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.tables.shown_mut().filter(|_| self.seen.is_some() && !self.shows_grid)
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        match input {
            Input::Click(at) if self.shows_grid => self.grid.click(*at),
            _ => !self.shows_grid && self.tables.click(input),
        }
    }

    fn refresh(&mut self, cx: &mut Context) {
        self.read(cx);
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        self.draw_all(canvas, area);
    }
}
