//! The first rows of data, by column.

use crate::import::cells::{self, date};

pub struct Sample(pub Vec<Vec<String>>);

impl Sample {
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        let cells = self.0.iter().filter_map(move |row| row.get(column)).map(String::as_str);
        cells.filter(|cell| !cells::is_missing(cell))
    }

    /// Whether the column has cells, and more than half of them pass.
    pub fn mostly(&self, column: usize, passes: impl Fn(&str) -> bool) -> bool {
        self.cells(column).filter(|cell| passes(cell)).count() * 2 > self.cells(column).count()
    }

    pub fn is_empty(&self, column: usize) -> bool {
        self.cells(column).next().is_none()
    }

    /// A spreadsheet's day numbers do not count, since so many other numbers look like them.
    pub fn holds_dates(&self, column: usize) -> bool {
        self.mostly(column, |cell| {
            date::is_spelled_date(cell) || (cell.len() == 8 && date::is_date(cell))
        })
    }

    pub fn varies(&self, column: usize) -> bool {
        self.cells(column).any(|cell| Some(cell) != self.cells(column).next())
    }
}
