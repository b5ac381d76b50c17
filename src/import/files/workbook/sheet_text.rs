//! Writes one sheet's cells as lines of CSV.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use tempfile::{NamedTempFile, TempPath};

use super::{Failure, Position};
use crate::import::files::archive::too_large;

/// The most rows and columns that a sheet can have.
const GRID: Position = (1 << 20, 1 << 14);

pub struct SheetText {
    name: String,
    out: BufWriter<NamedTempFile>,
    /// The row that is being gathered, and its cells by column.
    row: u32,
    cells: BTreeMap<u32, String>,
    /// By column, the last row and the text of a cell that is merged with those below it.
    merged: BTreeMap<u32, (u32, String)>,
    lines: u32,
    /// By all of the workbook's sheets.
    written: u64,
    limit: u64,
}

impl SheetText {
    pub fn new(name: &str, written: u64, limit: u64) -> io::Result<Self> {
        let (name, out) = (name.to_owned(), BufWriter::new(NamedTempFile::new()?));
        let (cells, merged) = (BTreeMap::new(), BTreeMap::new());
        Ok(Self { name, out, row: 0, cells, merged, lines: 0, written, limit })
    }

    /// Cells come row by row. One that is merged down to `last_row` is given to each of those rows that has a cell of
    /// its own, so that a sector written once beside its companies is the sector of each.
    pub fn put(&mut self, at: Position, text: String, last_row: u32) -> Result<(), Failure> {
        let (row, column) = at;
        if text.is_empty() {
            return Ok(());
        }
        if row > self.row {
            self.write_row()?;
            self.row = row;
        }
        if row >= GRID.0 || column >= GRID.1 || row < self.row || self.cells.contains_key(&column) {
            return Err(format!("row {} is out of place", u64::from(row) + 1).into());
        }
        self.count(text.len())?;
        if last_row > row {
            self.merged.insert(column, (last_row, text.clone()));
        }
        self.cells.insert(column, text);
        Ok(())
    }

    fn count(&mut self, bytes: usize) -> Result<(), Failure> {
        self.written += bytes as u64;
        if self.written > self.limit { Err(too_large(self.limit)) } else { Ok(()) }
    }

    fn write_row(&mut self) -> Result<(), Failure> {
        let (row, mut cells) = (self.row, std::mem::take(&mut self.cells));
        let Some(&last_column) = cells.keys().next_back() else { return Ok(()) };
        self.merged.retain(|_, (last_row, _)| *last_row >= row);
        let repeated: usize = self.merged.values().map(|(_, text)| text.len()).sum();
        let widest = self.merged.keys().next_back().map_or(0, |column| *column).max(last_column);
        self.count(repeated + (widest + row - self.lines) as usize)?;
        for (column, (_, text)) in &self.merged {
            cells.entry(*column).or_insert_with(|| text.clone());
        }
        self.out.write_all("\n".repeat((row - self.lines) as usize).as_bytes())?;
        self.lines = row;
        let mut at = 0;
        for (column, text) in cells {
            write!(self.out, "{}{text}", ",".repeat((column - at) as usize))?;
            at = column;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<(String, TempPath), Failure> {
        self.write_row()?;
        let file = self.out.into_inner().map_err(io::IntoInnerError::into_error)?;
        Ok((self.name, file.into_temp_path()))
    }
}
