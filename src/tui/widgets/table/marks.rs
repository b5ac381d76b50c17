//! Rows that are marked, to be decided together. A mark outlasts a sort, a filter and a new sheet.

use super::Table;
use crate::sheet::{Row, Unit};

impl Table {
    /// A row is known by its `key` cell, or else by its security. Any other cannot be marked.
    fn identity(&self, row: &Row) -> Option<String> {
        let key = self.column("key").and_then(|at| row.cells.get(at));
        key.map(|key| key.show(Unit::Text)).or_else(|| Some(row.subject.as_ref()?.to_string()))
    }

    pub fn can_mark(&self) -> bool {
        self.selected().is_some_and(|row| self.identity(row).is_some())
    }

    /// Marks the selected row or unmarks it, and goes on to the next.
    pub fn toggle_mark(&mut self) {
        let Some(identity) = self.selected().and_then(|row| self.identity(row)) else { return };
        if !self.marks.remove(&identity) {
            self.marks.insert(identity);
        }
        self.cursor = (self.cursor + 1).min(self.order.len() - 1);
    }

    pub fn clear_marks(&mut self) {
        self.marks.clear();
    }

    pub(super) fn is_marked(&self, row: &Row) -> bool {
        !self.marks.is_empty() && self.identity(row).is_some_and(|own| self.marks.contains(&own))
    }

    /// The marked rows' numbers in the sheet.
    pub fn marked(&self) -> Vec<usize> {
        (0..self.sheet.rows.len()).filter(|row| self.is_marked(&self.sheet.rows[*row])).collect()
    }
}
