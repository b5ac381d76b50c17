//! What the Import screen offers, and what each key does.

use ratatui::layout::Rect;

use super::{ImportScreen, Seen, pointing, questions};
use crate::import::SKIP_BAD_ROWS;
use crate::text;
use crate::tui::dialogs::Message;
use crate::tui::widgets::Table;
use crate::tui::{Action, Canvas, Context, Heading, Input, Offer, Screen};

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
                questions::ask(setting, Some(problem), &self.mapping, cx);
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
