//! A [`Sheet`] that can be moved through, sorted, filtered and scrolled sideways.
//!
//! Sorting and filtering rearrange a list of row numbers, and only the rows in view are ever formatted for a
//! frame, so moving about costs the same at any size.

mod columns;
mod draw;
mod marks;
mod save;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use ratatui::layout::{Position, Rect};

use super::pager::{self, MOVES};
use crate::market::Id;
use crate::sheet::{Cell, Row, Sheet};
use crate::tui::dialogs::{Item, Menu};
use crate::tui::{Action, Context, Input, Offer};

#[derive(Default)]
pub struct Table {
    /// Said in the place of rows when the sheet has none.
    pub when_empty: String,
    pub bars: Option<Bars>,
    /// What the rows are from, such as "sp500-momentum/2024-09 draft". A saved file says so in its name and a column.
    pub origin: String,
    /// Shows no cursor, since another table on the screen has the focus.
    pub is_resting: bool,
    /// The key of a column of sentences, which go under their rows and not beside them.
    pub sentences: Option<&'static str>,
    /// Shortens names so that they can still be told apart. It is slow for many rows.
    pub keeps_names_distinct: bool,
    /// How far the names give way to other columns, if further than usual.
    pub narrowest_name: Option<usize>,
    sheet: Arc<Sheet>,
    marks: BTreeSet<String>,
    /// The widest cell of each column.
    widths: Vec<usize>,
    /// The rows that pass the filter, in the order shown.
    order: Vec<usize>,
    /// A place in `order`, as is `first`.
    cursor: usize,
    first: usize,
    /// How many columns are scrolled out to the left.
    scrolled: usize,
    sort: Option<Sort>,
    filter: String,
    typing: bool,
    /// Each row as it is shown, in lower case. Made when first filtered.
    searchable: Vec<String>,
    frame: Frame,
}

/// A bar at the end of each row, from the columns with these keys.
#[derive(Clone, Copy, Debug)]
pub struct Bars {
    pub value: &'static str,
    pub before: Option<&'static str>,
    pub limit: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Sort {
    column: usize,
    descending: bool,
}

/// Where things were last drawn.
#[derive(Default)]
struct Frame {
    area: Rect,
    headings: Vec<(Range<u16>, usize)>,
    /// Each line's y, and its place in `order`.
    rows: Vec<(u16, usize)>,
    more_to_the_right: bool,
    /// What fills a whole bar. It needs every row, so it is kept from frame to frame.
    scale: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TableClick {
    Elsewhere,
    Used,
    /// On the row that was already selected.
    Again,
}

impl Table {
    pub fn new(sheet: impl Into<Arc<Sheet>>) -> Self {
        let mut table = Self::default();
        table.set(sheet);
        table
    }

    /// Replaces the sheet, keeping the sort, the filter and the selected security.
    pub fn set(&mut self, sheet: impl Into<Arc<Sheet>>) {
        let (subject, row) = (self.subject().cloned(), self.selected_index());
        let old = std::mem::replace(&mut self.sheet, sheet.into());
        self.sort = self.sort.and_then(|sort| {
            let column = self.column(&old.columns.get(sort.column)?.key)?;
            Some(Sort { column, ..sort })
        });
        self.widths = columns::widths(&self.sheet);
        self.searchable.clear();
        self.frame.scale = None;
        self.arrange(row);
        if let Some(subject) = subject.filter(|subject| self.subject() != Some(subject)) {
            self.select(&subject);
        }
    }

    pub fn sheet(&self) -> &Sheet {
        &self.sheet
    }

    /// The selected row's number in the sheet, whatever the sort and filter.
    pub fn selected_index(&self) -> Option<usize> {
        self.order.get(self.cursor).copied()
    }

    pub fn selected(&self) -> Option<&Row> {
        self.sheet.rows.get(self.selected_index()?)
    }

    /// The selected row's cell in the column with this key.
    pub fn cell(&self, key: &str) -> Option<&Cell> {
        self.selected()?.cells.get(self.column(key)?)
    }

    /// The security that the selected row is about.
    pub fn subject(&self) -> Option<&Id> {
        self.selected()?.subject.as_ref()
    }

    /// False if no row in view of the filter is about it.
    pub fn select(&mut self, id: &Id) -> bool {
        let about = |row: &usize| self.sheet.rows[*row].subject.as_ref() == Some(id);
        let found = self.order.iter().position(about);
        self.cursor = found.unwrap_or(self.cursor);
        found.is_some()
    }

    /// By its number in the sheet.
    pub fn select_index(&mut self, row: usize) {
        self.cursor = self.order.iter().position(|shown| *shown == row).unwrap_or(self.cursor);
    }

    /// Goes to where the sheet starts to matter, unless a sort or a filter says that something else does.
    pub fn open_at(&mut self, row: usize) {
        if self.sort.is_none() && !self.is_filtered() {
            self.select_index(row);
        }
    }

    /// The rows that pass the filter, in the order shown.
    pub fn as_shown(&self) -> Sheet {
        let rows = self.order.iter().map(|row| self.sheet.rows[*row].clone()).collect();
        Sheet { title: self.sheet.title.clone(), columns: self.sheet.columns.clone(), rows }
    }

    pub fn is_typing(&self) -> bool {
        self.typing
    }

    pub fn is_filtered(&self) -> bool {
        !self.filter.is_empty()
    }

    pub fn clear_filter(&mut self) {
        self.typing = false;
        self.filter.clear();
        self.arrange(self.selected_index());
    }

    pub fn offers(&self) -> Vec<Offer> {
        let mut offers = MOVES.map(Action::quiet).to_vec();
        if self.typing {
            offers.extend([
                Action::Submit.called("keep filter"),
                Action::Back.called("clear filter"),
            ]);
        } else if !self.sheet.rows.is_empty() {
            let right =
                Offer { in_footer: self.frame.more_to_the_right, ..Action::ScrollRight.shown() };
            offers.extend([
                right,
                Action::ScrollLeft.quiet(),
                Action::Sort.shown(),
                Action::Filter.shown(),
            ]);
            offers.push(Action::SaveTable.shown());
        }
        offers
    }

    pub fn act(&mut self, action: Action, cx: &mut Context) {
        match action {
            Action::ScrollLeft => self.scrolled = self.scrolled.saturating_sub(1),
            Action::ScrollRight => self.scrolled += usize::from(self.frame.more_to_the_right),
            Action::Sort => cx.open(self.sort_menu()),
            Action::SaveTable => cx.open(save::form(self.as_shown(), &self.origin)),
            Action::Filter => self.typing = true,
            Action::Submit => self.typing = false,
            Action::Back => self.clear_filter(),
            _ => {
                let (last, page) = (self.order.len().saturating_sub(1), self.frame.rows.len());
                self.cursor = pager::moved(action, self.cursor, last, page).unwrap_or(self.cursor);
            }
        }
    }

    /// True if the filter is being typed and the input changed it.
    pub fn type_filter(&mut self, input: &Input) -> bool {
        let edited = self.typing && input.edit(&mut self.filter);
        if edited {
            self.arrange(self.selected_index());
        }
        edited
    }

    pub fn click(&mut self, at: Position) -> TableClick {
        if !self.frame.area.contains(at) {
            return TableClick::Elsewhere;
        }
        self.typing = false;
        let heading = self.frame.headings.iter().find(|(span, _)| span.contains(&at.x));
        let row = self.frame.rows.iter().find(|(y, place)| *y == at.y && *place < self.order.len());
        match (heading, row) {
            (Some((_, column)), _) if at.y == self.frame.area.y => self.sort_by(Some(*column)),
            (_, Some((_, place))) if *place == self.cursor => return TableClick::Again,
            (_, Some((_, place))) => self.cursor = *place,
            _ => {}
        }
        TableClick::Used
    }

    fn column(&self, key: &str) -> Option<usize> {
        self.sheet.columns.iter().position(|column| column.key == key)
    }

    /// The same column again turns the order round. Numbers start with the largest, but ranks with the best.
    fn sort_by(&mut self, column: Option<usize>) {
        self.sort = column.and_then(|column| {
            let heading = self.sheet.columns.get(column)?;
            let descending = match self.sort {
                Some(sort) if sort.column == column => !sort.descending,
                _ => heading.unit.is_numeric() && heading.key != "rank",
            };
            Some(Sort { column, descending })
        });
        self.arrange(None);
    }

    fn sort_menu(&self) -> Menu {
        let note = |column| match self.sort {
            Some(sort) if sort.column == column => "again, to turn it round",
            _ => "",
        };
        let headings = self.sheet.columns.iter().enumerate();
        let mut items: Vec<Item> =
            headings.map(|(at, column)| Item::new(&column.title, note(at))).collect();
        let columns = items.len();
        items.extend(self.sort.map(|_| Item::new("The table's own order", "")));
        Menu::new("Sort by", items, move |chosen, cx| {
            cx.tell_table(move |table| table.sort_by((chosen < columns).then_some(chosen)));
        })
        .starting_at(self.sort.map_or(0, |sort| sort.column))
    }

    /// Applies the filter and the sort, and selects `row` if it is still there.
    fn arrange(&mut self, row: Option<usize>) {
        let Sheet { columns, rows, .. } = &*self.sheet;
        if self.is_filtered() && self.searchable.is_empty() {
            let words = |row: &Row| {
                let cells =
                    row.cells.iter().zip(columns).map(|(cell, column)| cell.show(column.unit));
                cells.collect::<Vec<_>>().join("\n").to_lowercase()
            };
            self.searchable = rows.iter().map(words).collect();
        }
        let filter = self.filter.to_lowercase();
        let passes = |row: &usize| {
            filter.split_whitespace().all(|word| self.searchable[*row].contains(word))
        };
        self.order = (0..rows.len()).filter(passes).collect();
        if let Some(Sort { column, descending }) = self.sort {
            self.order.sort_by(|a, b| {
                let [a, b] = [a, b].map(|row| rows[*row].cells.get(column).unwrap_or(&Cell::Blank));
                // Blanks stay last in either direction.
                if descending && *a != Cell::Blank && *b != Cell::Blank {
                    b.order(a)
                } else {
                    a.order(b)
                }
            });
        }
        self.cursor = self.order.iter().position(|shown| Some(*shown) == row).unwrap_or(0);
    }
}
