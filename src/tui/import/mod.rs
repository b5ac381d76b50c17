//! The Import screen: how each file will be read, every problem, and what would change, before anything is stored.

mod picker;
mod questions;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;

use ratatui::layout::Rect;
use ratatui::text::Line;

pub use picker::Picker;

use super::canvas::take_bottom;
use super::dialogs::{Field, Form, Message};
use super::widgets::{TabbedTables, Table};
use super::{Action, Canvas, Context, Heading, Input, Offer, Problem, Screen, prose, theme};
use crate::desk::Import;
use crate::import::{self, Mapping, Reading};
use crate::progress::Progress;
use crate::review::Permission;
use crate::sheet::{Sheet, Tone, Unit};
use crate::text;

pub struct ImportScreen {
    paths: Vec<PathBuf>,
    /// Files are named, and mappings are kept, from here.
    folder: PathBuf,
    mapping: Mapping,
    /// What is stored is the reading that was shown, even if a file has changed since.
    seen: Option<(Arc<Reading>, Import)>,
    tables: TabbedTables,
}

impl ImportScreen {
    fn new(paths: Vec<PathBuf>, folder: PathBuf) -> Self {
        Self {
            paths,
            folder,
            mapping: Mapping::default(),
            seen: None,
            tables: TabbedTables::default(),
        }
    }

    fn read_with(&mut self, mapping: Mapping, cx: &mut Context) {
        (self.mapping, self.seen) = (mapping, None);
        let (desk, paths, mapping) = (cx.desk.clone(), self.paths.clone(), self.mapping.clone());
        let work = move |progress: &Progress| {
            let reading = import::read(&paths, &mapping, progress)?;
            Ok((Arc::new(reading.clone()), desk.preview_import(reading, progress)?))
        };
        cx.spawn("Reading", work, |screen: &mut Self, (reading, import), _| {
            screen.show(reading, import)
        });
    }

    fn show(&mut self, reading: Arc<Reading>, mut import: Import) {
        import.report.shorten(&self.folder);
        let mut notes =
            Sheet::new("Notes", [("kind", "Kind", Unit::Text), ("note", "Note", Unit::Text)]);
        for note in import.report.all_notes() {
            let (kind, tone) =
                if note.warning { ("check", Tone::Attention) } else { ("note", Tone::Plain) };
            notes.push([kind.into(), note.text.into()]).toned(tone);
        }
        let report = &import.report;
        let sheets = [
            report.problems_sheet(),
            report.files_sheet(),
            notes,
            import.changes_sheet(),
            import.corrections_sheet(),
        ];
        self.tables = TabbedTables::default();
        self.tables.set(sheets.into_iter().filter(|sheet| !sheet.rows.is_empty()));
        self.seen = Some((reading, import));
    }

    fn import(&self) -> Option<&Import> {
        self.seen.as_ref().map(|(_, import)| import)
    }

    /// The selected row's number, if the table with this title is shown.
    fn selected_in(&self, title: &str) -> Option<usize> {
        self.tables.shown().filter(|table| table.sheet().title == title)?.selected_index()
    }

    fn problem(&self) -> Option<&import::Problem> {
        self.import()?.report.problems.get(self.selected_in("Problems")?)
    }

    /// All that there is to say of the selected row, under a title.
    fn detail(&self) -> Option<(String, Vec<String>)> {
        let report = &self.import()?.report;
        if let Some(problem) = self.problem() {
            let next = if problem.asks.is_some() {
                "Press enter to settle it."
            } else {
                "Mend the file, then press r to read it again."
            };
            return Some((
                problem.place(),
                vec![prose::sentence(&problem.cause) + ".", next.into()],
            ));
        }
        if let Some(file) = self.selected_in("Files").and_then(|row| report.files.get(row)) {
            let notes = file.notes.iter().map(|note| note.text.clone());
            return Some((file.name.to_string(), file.lines().into_iter().chain(notes).collect()));
        }
        let note = report.all_notes().into_iter().nth(self.selected_in("Notes")?)?;
        Some(("Note".into(), vec![note.text]))
    }

    fn confirm(&self, cx: &mut Context) -> Result<Form, Problem> {
        cx.permit(Permission::Prepare)?;
        let (reading, import) =
            self.seen.clone().ok_or_else(|| Problem::new("the files have not been read"))?;
        let warnings =
            import.report.all_notes().into_iter().filter(|note| note.warning).map(|note| note.text);
        let intro: Vec<String> = [import.sentence(false)].into_iter().chain(warnings).collect();
        let reason = Field::text("Reason", "")
            .hint("It goes in the signed record, and may be left blank.")
            .optional();
        let form = Form::new("Import", "import", [reason], move |answers, cx| {
            let (desk, reading, reason) = (cx.desk.clone(), reading.clone(), answers[0].clone());
            let kept = reading.clone();
            let work = move |progress: &Progress| {
                Ok(desk.import((*reading).clone(), &reason, progress)?)
            };
            cx.save("Importing", work, |_: &mut Form, import: Import, cx| {
                cx.close();
                cx.tell(|screen: &mut Self, cx| screen.imported(kept, import, cx));
            });
            Ok(())
        });
        Ok(form.intro(intro.join("\n\n")))
    }

    /// The store may have changed since the preview, so even now there can be a problem.
    fn imported(&mut self, reading: Arc<Reading>, import: Import, cx: &mut Context) {
        if import.changes.is_none() {
            return self.show(reading, import);
        }
        let behind = import.behind.iter().map(|name| {
            format!("\n\n{name} stays on its earlier data. Its screen offers to take this version, as a logged decision.")
        });
        let words = import.sentence(true) + &behind.collect::<String>();
        cx.close();
        cx.tell(|_: &mut Picker, cx| {
            cx.close();
            cx.open(Message::new("Imported", words));
        });
    }
}

impl Screen for ImportScreen {
    fn heading(&self) -> Heading {
        let names = self
            .paths
            .iter()
            .filter_map(|path| path.file_name())
            .map(|name| name.to_string_lossy());
        Heading::new("Import").detail(text::some_of(names, 2))
    }

    fn offers(&self) -> Vec<Offer> {
        let open = match self.problem() {
            Some(problem) if problem.asks.is_some() => Some(Action::Open.called("settle")),
            _ => self.detail().map(|_| Action::Open.called("in full")),
        };
        let import = self.import().and_then(Import::version).map(|_| Action::ConfirmImport.shown());
        let again = if self.import().is_some_and(|import| import.changes.is_some()) {
            Action::ReadAgain.quiet()
        } else {
            Action::ReadAgain.shown()
        };
        let others = [
            Action::ImportSettings.shown(),
            again,
            Action::LoadMapping.quiet(),
            Action::SaveMapping.quiet(),
        ];
        [import, open, self.tables.offer()].into_iter().flatten().chain(others).collect()
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        let question = self.problem().and_then(|problem| Some((problem.asks?, &problem.cause)));
        match (action, question) {
            (Action::Open, Some((setting, why))) => {
                questions::ask(setting, Some(why), &self.mapping, cx)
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
            (Action::ImportSettings, _) => questions::menu(&self.mapping, cx),
            (Action::ReadAgain, _) => self.read_with(self.mapping.clone(), cx),
            (Action::LoadMapping, _) => questions::load(self.folder.clone(), cx),
            (Action::SaveMapping, _) => questions::save(self.folder.clone(), &self.mapping, cx),
            _ => self.tables.next(),
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.seen.as_ref().and(self.tables.shown_mut())
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        self.tables.click(input)
    }

    fn refresh(&mut self, cx: &mut Context) {
        self.read_with(self.mapping.clone(), cx);
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let Some(import) = self.import() else {
            return canvas
                .empty(area, "The files are not read yet. If that was cancelled, press r.");
        };
        let width = usize::from(area.width);
        let warnings = import.report.all_notes().iter().filter(|note| note.warning).count();
        let check = if warnings > 0 {
            format!(" Notes has {} to check.", text::count(warnings, "point"))
        } else {
            String::new()
        };
        let style = if import.changes.is_some() { theme::STRONG } else { theme::ATTENTION };
        canvas.lines(&mut area, prose::paragraph(&(import.sentence(false) + &check), width, style));
        let given = self.mapping.given();
        let given = if given.is_empty() {
            String::new()
        } else {
            format!("You said: {}.", given.join("; "))
        };
        canvas.line(
            &mut area,
            Line::styled(prose::fit(&text::printable(&given), width), theme::MUTED),
        );
        if let Some((title, lines)) = self.detail() {
            let rows = self.tables.shown().map_or(0, |table| table.sheet().rows.len());
            let room = usize::from(area.height);
            let mut pane = take_bottom(&mut area, (room / 2).max(room.saturating_sub(rows + 4)));
            canvas.section(&mut pane, &text::printable(&title));
            canvas.lines(
                &mut pane,
                lines.iter().flat_map(|line| prose::paragraph(line, width, theme::PLAIN)),
            );
        }
        self.tables.draw(canvas, area);
    }
}
