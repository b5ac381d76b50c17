//! Drawing the Import screen: the outcome so far, then the grid or the lists, then all there is to say of what is chosen.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::ImportScreen;
use crate::import::Problem;
use crate::text;
use crate::tui::canvas::take_bottom;
use crate::tui::{Canvas, prose, theme};

/// What is wrong, and what to do about it. `key` is the one that settles it here.
fn explain(problem: &Problem, key: &str) -> Vec<String> {
    let next = match (problem.asks, problem.is_skippable) {
        (Some(_), _) => format!("Press {key} to settle it."),
        (None, true) => "Mend the file and press r, or press b to leave out the bad rows.".into(),
        (None, false) => "Mend the file, then press r to read it again.".into(),
    };
    vec![prose::sentence(&problem.cause) + ".", next]
}

impl ImportScreen {
    /// All that there is to say of the selected row of a list, under a title.
    pub(super) fn detail(&self) -> Option<(String, Vec<String>)> {
        let report = &self.import()?.report;
        if let Some(problem) = self.problem() {
            return Some((problem.place(), explain(problem, "enter")));
        }
        if let Some(file) = self.selected_in("Files").and_then(|row| report.files.get(row)) {
            let notes = file.notes.iter().map(|note| note.text.clone());
            return Some((file.name.to_string(), file.lines().into_iter().chain(notes).collect()));
        }
        if let Some(row) = self.selected_in("Left out").and_then(|row| report.skipped().nth(row)) {
            return Some((row.place(), vec![prose::sentence(&row.cause) + "."]));
        }
        let note = report.all_notes().into_iter().nth(self.selected_in("Notes")?)?;
        Some(("Note".into(), vec![note.text]))
    }

    /// Below the grid: the problem that is most to the point, or else the rows as they will be stored.
    fn preview(&self) -> Option<(String, Vec<String>)> {
        let seen = self.seen.as_ref()?;
        if let Some(problem) = self.problem() {
            return Some((problem.place(), explain(problem, "a")));
        }
        let at = seen.report.files.iter().position(|file| file.name == self.grid.grid.file);
        let Some(file) = at.and_then(|at| seen.import.report.files.get(at)) else {
            return Some((
                "Not imported".into(),
                vec!["This is no table that is known. Say what its columns are.".into()],
            ));
        };
        let warnings = file.notes.iter().filter(|note| note.warning).map(|note| note.text.clone());
        let summary = file.lines().into_iter().take(1);
        let lines = summary.chain(warnings).chain(file.examples.iter().cloned());
        Some((format!("{} as it will be stored", file.name), lines.collect()))
    }

    /// What has been said of the files, or what could be.
    fn said(&self) -> Line<'static> {
        let given = self.mapping.given();
        match self.seen.as_ref().and_then(|seen| seen.recalled.as_ref()) {
            Some(recalled) if recalled.mapping != self.mapping => Line::styled(
                format!(
                    "Press m to read it as {} was: {}.",
                    recalled.file,
                    recalled.mapping.given().join("; ")
                ),
                theme::ACCENT,
            ),
            Some(_) => Line::styled(format!("As last time: {}.", given.join("; ")), theme::MUTED),
            None if given.is_empty() => Line::default(),
            None => Line::styled(format!("You said: {}.", given.join("; ")), theme::MUTED),
        }
    }

    pub(super) fn draw_all(&mut self, canvas: &mut Canvas, mut area: Rect) {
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
        let said = self.said();
        canvas.line(
            &mut area,
            Line::styled(prose::shortened(&text::printable(&said.to_string()), width), said.style),
        );
        let room = usize::from(area.height);
        let (pane, rows) = match self.shows_grid {
            true => (self.preview(), self.grid.grid.rows.len()),
            false => {
                (self.detail(), self.tables.shown().map_or(0, |table| table.sheet().rows.len()))
            }
        };
        if let Some((title, lines)) = pane {
            let least = if self.shows_grid { room / 3 } else { room / 2 };
            let mut pane = take_bottom(&mut area, least.max(room.saturating_sub(rows + 4)));
            canvas.section(&mut pane, &text::printable(&title));
            canvas.lines(
                &mut pane,
                lines.iter().flat_map(|line| prose::paragraph(line, width, theme::PLAIN)),
            );
        }
        if self.shows_grid { self.grid.draw(canvas, area) } else { self.tables.draw(canvas, area) }
    }
}
