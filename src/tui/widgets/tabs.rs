//! Several tables, of which one is shown.

use std::sync::Arc;

use ratatui::layout::Rect;

use super::Table;
use crate::sheet::Sheet;
use crate::tui::{Action, Canvas, Input, Offer};

#[derive(Default)]
pub struct TabbedTables {
    pub tables: Vec<Table>,
    pub current: usize,
    /// From the last frame.
    tabs: Vec<Rect>,
}

impl TabbedTables {
    /// A sheet with the title of one that is there keeps that one's sort, filter and selection.
    pub fn set(&mut self, sheets: impl IntoIterator<Item = impl Into<Arc<Sheet>>>) {
        let shown = self.shown().map(|table| table.sheet().title.clone());
        let mut old = std::mem::take(&mut self.tables);
        for sheet in sheets.into_iter().map(Into::into) {
            let same = old.iter().position(|table| table.sheet().title == sheet.title);
            let mut table = same.map(|at| old.remove(at)).unwrap_or_default();
            table.set(sheet);
            self.tables.push(table);
        }
        let same =
            self.tables.iter().position(|table| Some(&table.sheet().title) == shown.as_ref());
        self.current = same.unwrap_or(0);
    }

    pub fn shown(&self) -> Option<&Table> {
        self.tables.get(self.current)
    }

    pub fn shown_mut(&mut self) -> Option<&mut Table> {
        self.tables.get_mut(self.current)
    }

    pub fn offer(&self) -> Option<Offer> {
        (self.tables.len() > 1).then(|| Action::NextTable.shown())
    }

    pub fn next(&mut self) {
        self.current = (self.current + 1) % self.tables.len().max(1);
    }

    /// True if the input was a click on a tab.
    pub fn click(&mut self, input: &Input) -> bool {
        let Input::Click(at) = input else { return false };
        let clicked = self.tabs.iter().position(|tab| tab.contains(*at));
        self.current = clicked.unwrap_or(self.current);
        clicked.is_some()
    }

    pub fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        self.draw_tabs(canvas, &mut area);
        if let Some(table) = self.shown_mut() {
            table.draw(canvas, area);
        }
    }

    /// Takes a line from `area`, if there are several tables.
    pub fn draw_tabs(&mut self, canvas: &mut Canvas, area: &mut Rect) {
        self.tabs.clear();
        if self.tables.len() > 1 {
            let titles = self.tables.iter().map(|table| table.sheet().title.as_str());
            self.tabs = canvas.tabs(area, titles, self.current);
        }
    }
}
