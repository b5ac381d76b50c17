//! One row of a table, read cell by cell. A cell that cannot be read gives None and leaves a problem in the log, so a
//! reader takes every cell before it gives up on the row, and all of the row's problems are reported.

use super::Table;
use super::rows::Row;
use super::survey::Styles;
use crate::import::cells::number::{self, Readings};

use crate::import::cells::{self, Decimal, Figure};

use crate::import::limits;
use crate::import::log::{LeftOut, Log};
use crate::import::problem::{Problem, quoted};
use crate::import::settings::DECIMAL;

pub struct Line<'a, 'b> {
    pub(super) table: &'a Table<'a>,
    pub(super) styles: &'a Styles,
    pub(super) row: &'a Row<'a>,
    pub log: &'b mut Log,
}

impl<'a> Line<'a, '_> {
    #[inline]
    pub fn number(&self) -> u32 {
        self.row.line
    }

    /// The cell as it stands. Empty if the table has no such column.
    #[inline]
    pub fn cell(&self, column: impl Into<Option<usize>>) -> &'a str {
        column.into().map_or("", |column| self.row.cell(column))
    }

    /// Empty if the cell says that there is nothing.
    pub fn text(&self, column: impl Into<Option<usize>>) -> &'a str {
        Some(self.cell(column))
            .filter(|cell| !cells::is_missing_text(cell))
            .map_or("", cells::unescaped)
    }

    /// The same for text that will be stored, which a formula with no value must not pass for.
    pub fn stored_text(&mut self, column: usize) -> &'a str {
        match cells::placeholder(self.cell(column)) {
            Some(cause) => self.refuse(column, cause).unwrap_or_default(),
            None => self.text(column),
        }
    }

    /// `example` may be empty.
    pub fn leave_out(&mut self, why: LeftOut, example: &str) {
        self.log.leave_out(why, Some(self.row.line), example);
    }

    pub fn problem(&self, column: usize, cause: impl Into<String>) -> Problem {
        self.table.problem(cause).on(self.row.line).under(&self.table.label(column))
    }

    #[cold]
    pub fn refuse<T>(&mut self, column: usize, cause: impl Into<String>) -> Option<T> {
        let cause = cells::placeholder(self.cell(column)).map_or(cause.into(), str::to_owned);
        self.log.refuse(self.problem(column, cause));
        None
    }

    /// What `parsed` holds, or else its cause as this cell's problem.
    pub fn accept<T>(&mut self, column: usize, parsed: Result<T, String>) -> Option<T> {
        parsed.map_or_else(|cause| self.refuse(column, cause), Some)
    }

    /// An id or another name that is part of a row's key. Any word will do: `NA` and `NULL` are tickers.
    #[inline]
    pub fn key(&mut self, column: usize) -> Option<&'a str> {
        let cell = self.cell(column);
        match cell.as_bytes() {
            [] | b"-" | b"--" | b"---" => self.refuse(column, "is blank, and every row needs one"),
            [b'#', ..] if cell.starts_with("#N/A") || cell.ends_with(['!', '?']) => {
                self.refuse(column, format!("{} is a spreadsheet's error", quoted(cell)))
            }
            bytes if bytes.len() > limits::ID_BYTES => {
                let limit = limits::ID_BYTES;
                self.refuse(
                    column,
                    format!("{} is longer than the limit of {limit} bytes", quoted(cell)),
                )
            }
            bytes if bytes.iter().any(u8::is_ascii_control) => self.refuse(
                column,
                format!("{} holds a line break or a control character", quoted(cell)),
            ),
            bytes if !bytes.is_ascii() && crate::text::printable(cell) != cell => self.refuse(
                column,
                format!(
                    "{} holds an unseen character that controls text or its direction: type it \
                     afresh",
                    quoted(cell)
                ),
            ),
            [b'1'..=b'9', b'.', ..] if cell.contains("E+") && number::is_number(cell) => self
                .refuse(
                    column,
                    format!(
                        "{} is an id that a spreadsheet turned into a number: format the column \
                         as text",
                        quoted(cell)
                    ),
                ),
            bytes => {
                if !bytes.is_ascii() && self.log.non_ascii_id.is_none() {
                    self.log.non_ascii_id = Some(self.problem(column, quoted(cell)));
                }
                Some(cells::unescaped(cell))
            }
        }
    }

    /// The number as written, without the heading's unit. None also where there is no column or the number is missing.
    #[inline]
    pub fn figure(&mut self, column: impl Into<Option<usize>>) -> Option<Figure> {
        let column = column.into()?;
        let (cell, decimal) = (self.cell(column), self.styles.decimals[column]);
        match number::plain(cell, decimal == Some(Decimal::Point)) {
            Some(value) => Some(Figure { value, percent: false, scaled: false }),
            None if cell.is_empty() => None,
            None => self.spelled_figure(column, cell, decimal),
        }
    }

    fn spelled_figure(
        &mut self,
        column: usize,
        cell: &str,
        decimal: Option<Decimal>,
    ) -> Option<Figure> {
        if let Some(figure) = decimal.and_then(|decimal| number::parse(cell, decimal)) {
            return Some(figure);
        }
        let cause = match (number::readings(cell), decimal) {
            _ if cells::is_missing(cell) => return None,
            (Readings::Same(figure) | Readings::Only(_, figure), None) => return Some(figure),
            (Readings::Differ, _) => {
                let cause = format!(
                    "in {} the mark could be for decimals or for thousands, and no other number \
                     shows which",
                    quoted(cell)
                );
                self.log.refuse(self.problem(column, cause).asking(&DECIMAL));
                return None;
            }
            (Readings::Only(..), Some(Decimal::Point)) => {
                "has a decimal comma, and the column is read with a point"
            }
            (Readings::Only(..), Some(Decimal::Comma)) => {
                "has a decimal point, and the column is read with a comma"
            }
            _ if cell.starts_with('#') => {
                "is a spreadsheet's error: mend the formula or clear the cell"
            }
            _ => "is not a number",
        };
        self.refuse(column, format!("{} {cause}", quoted(cell)))
    }

    /// The number, scaled by the heading's unit unless the cell has a unit of its own.
    #[inline]
    pub fn value(&mut self, column: impl Into<Option<usize>>) -> Option<f64> {
        let column = column.into()?;
        let (figure, unit) = (self.figure(column)?, &self.table.header.headings[column].unit);
        let places = if unit.percent { -2 } else { unit.exponent };
        if places == 0 || figure.percent || figure.scaled {
            return Some(figure.value);
        }
        match number::shifted(figure.value, places) {
            value if value.is_finite() => Some(value),
            _ => self.refuse(column, "is too large a number"),
        }
    }

    /// Whether the cell or its heading has a percent sign.
    pub fn is_percent(&self, column: usize) -> bool {
        self.cell(column).ends_with('%') || self.table.header.headings[column].unit.percent
    }

    /// A price or a count, which is no percentage and is not negative. It may be missing.
    #[inline]
    pub fn amount(&mut self, column: impl Into<Option<usize>>) -> Option<f64> {
        let column = column.into()?;
        let (value, cell) = (self.value(column)?, self.cell(column));
        match () {
            () if cell.ends_with('%') => {
                self.refuse(column, format!("{} cannot be a percentage", quoted(cell)))
            }
            () if self.table.header.headings[column].unit.percent => {
                self.refuse(column, "is headed as a percentage, and must be an amount")
            }
            () if value < 0.0 => {
                self.refuse(column, format!("{} cannot be negative", quoted(cell)))
            }
            () => Some(value),
        }
    }

    /// An [`amount`](Self::amount) above zero.
    #[inline]
    pub fn positive(&mut self, column: impl Into<Option<usize>>) -> Option<f64> {
        let column = column.into()?;
        match self.amount(column)? {
            0.0 => self.refuse(column, "must be above 0: leave the cell blank if it is not known"),
            value => Some(value),
        }
    }

    /// Refuses a cell whose value is missing. `what` is as in "a split needs its ratio".
    pub fn require<T>(&mut self, column: usize, value: Option<T>, what: &str) -> Option<T> {
        if value.is_none() && cells::is_missing(self.cell(column)) {
            return self.refuse(column, format!("is blank, and {what}"));
        }
        value
    }
}
