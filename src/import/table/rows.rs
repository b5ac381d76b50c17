//! Delimited text as rows of cells. Unlike a strict CSV reader it trims padding, takes a quote after a space, counts
//! lines under any line ending, and reports a quote that is never closed.

use std::borrow::Cow;
use std::ops::Range;

use crate::import::files::Decoded;
use crate::import::limits;
use crate::import::problem::Problem;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row<'a> {
    /// The line on which the row starts.
    pub line: u32,
    pub cells: Vec<Cow<'a, str>>,
    /// With the position of the cell at fault.
    pub fault: Option<(usize, Fault)>,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("a quotation mark opens here and is never closed")]
    Unclosed,
    #[error("the cell is longer than the limit of {} bytes", limits::CELL_BYTES)]
    LongCell,
    #[error("the row has more than the limit of {} columns", limits::COLUMNS)]
    ManyColumns,
}

impl Row<'_> {
    /// Empty past the row's end.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }

    /// How many cells there are up to the last that holds something.
    pub fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

pub struct Rows<'a> {
    text: &'a str,
    at: usize,
    line: u32,
    delimiter: u8,
    columns: Range<usize>,
    /// Cells that every row is given, and where.
    added: (usize, &'a [&'a str]),
}

impl<'a> Rows<'a> {
    /// `delimiter` is an ASCII character, so every cut falls between characters.
    pub fn new(text: &'a str, first_line: u32, delimiter: u8) -> Self {
        Self { text, at: 0, line: first_line, delimiter, columns: 0..usize::MAX, added: (0, &[]) }
    }

    /// Only these columns.
    pub fn within(self, columns: Range<usize>) -> Self {
        Self { columns, ..self }
    }

    pub fn adding(self, at: usize, cells: &'a [&'a str]) -> Self {
        Self { added: (at, cells), ..self }
    }

    /// Reads the next row into `row`, whose room is used again. False at the end.
    #[inline]
    pub fn read(&mut self, row: &mut Row<'a>) -> bool {
        if !self.read_whole(row) {
            return false;
        }
        if self.columns != (0..usize::MAX) {
            row.cells.truncate(self.columns.end);
            row.cells.drain(..self.columns.start.min(row.cells.len()));
        }
        let (at, added) = self.added;
        if !added.is_empty() && row.extent() > 0 {
            row.cells.resize(row.cells.len().max(at), Cow::Borrowed(""));
            row.cells.splice(at..at, added.iter().copied().map(Cow::Borrowed));
        }
        true
    }

    #[inline]
    fn read_whole(&mut self, row: &mut Row<'a>) -> bool {
        let bytes = self.text.as_bytes();
        if self.at >= bytes.len() {
            return false;
        }
        row.cells.clear();
        (row.line, row.fault) = (self.line, None);
        loop {
            let cell = self.cell(row);
            if cell.len() > limits::CELL_BYTES {
                row.fault.get_or_insert((row.cells.len(), Fault::LongCell));
            }
            if row.cells.len() < limits::COLUMNS {
                row.cells.push(cell);
            } else {
                row.fault = Some((limits::COLUMNS, Fault::ManyColumns));
            }
            let Some(&end) = bytes.get(self.at) else { return true };
            self.at += 1;
            if end != self.delimiter {
                self.at += usize::from(end == b'\r' && bytes.get(self.at) == Some(&b'\n'));
                self.line = self.line.saturating_add(1);
                return true;
            }
        }
    }

    #[inline]
    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\r'
    }

    #[inline]
    fn cell(&mut self, row: &mut Row) -> Cow<'a, str> {
        let rest = &self.text[self.at..];
        let length = rest.bytes().position(|byte| self.ends_cell(byte)).unwrap_or(rest.len());
        let bare = trimmed(&rest[..length]);
        if bare.starts_with('"')
            && let Some(cell) = self.quoted(row)
        {
            return cell;
        }
        self.at += length;
        // `="0700"` is how a CSV keeps a spreadsheet from dropping leading zeros.
        let guarded = bare.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        Cow::Borrowed(guarded.filter(|inner| !inner.contains('"')).unwrap_or(bare))
    }

    /// None if the quotation marks are only part of the text, as in `"Best" Foods`.
    fn quoted(&mut self, row: &mut Row) -> Option<Cow<'a, str>> {
        let bytes = self.text.as_bytes();
        let quote_from = |from: usize| Some(from + memchr::memchr(b'"', &bytes[from..])?);
        let start = quote_from(self.at)? + 1;
        let (mut close, mut doubled) = (quote_from(start), false);
        while let Some(at) = close.filter(|at| bytes.get(at + 1) == Some(&b'"')) {
            (close, doubled) = (quote_from(at + 2), true);
        }
        let Some(close) = close else {
            row.fault = Some((row.cells.len(), Fault::Unclosed));
            self.at = bytes.len();
            return Some(Cow::Borrowed(self.text[start..].lines().next().unwrap_or_default()));
        };
        let inner = &self.text[start..close];
        let end = close + 1 + bytes[close + 1..].iter().take_while(|byte| **byte == b' ').count();
        let lines = line_ends(inner);
        if bytes.get(end).is_some_and(|byte| !self.ends_cell(*byte)) {
            row.fault = row.fault.or((lines > 0).then_some((row.cells.len(), Fault::Unclosed)));
            return None;
        }
        (self.at, self.line) = (end, self.line.saturating_add(lines));
        let inner = trimmed(inner);
        Some(if doubled { inner.replace("\"\"", "\"").into() } else { inner.into() })
    }
}

#[inline]
fn trimmed(cell: &str) -> &str {
    match cell.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}'..='\u{200f}' | '\u{feff}')
        }),
    }
}

fn line_ends(text: &str) -> u32 {
    let bytes = text.as_bytes();
    let lone = memchr::memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n'));
    (memchr::memchr_iter(b'\n', bytes).count() + lone.count()) as u32
}

/// Whole rows of a file, which can be read apart from the others.
pub struct Block {
    pub text: String,
    pub first_line: u32,
}

/// A file as [`Block`]s of about a megabyte, so that memory does not grow with the file.
pub struct Blocks<'a> {
    pub decoded: Decoded<'a>,
    file: std::sync::Arc<str>,
    delimiter: u8,
    pending: String,
    line: u32,
    ended: bool,
}

impl<'a> Blocks<'a> {
    pub fn new(decoded: Decoded<'a>, file: std::sync::Arc<str>, delimiter: u8) -> Self {
        Self { decoded, file, delimiter, pending: String::new(), line: 1, ended: false }
    }

    fn block(&mut self) -> Result<Block, Problem> {
        let end = loop {
            let more = (self.decoded.fill(&mut self.pending)).map_err(|problem| {
                problem.on(self.line.saturating_add(line_ends(&self.pending)))
            })?;
            self.ended = !more;
            match whole_rows(&self.pending, self.delimiter) {
                _ if self.ended => break self.pending.len(),
                0 if self.pending.len() > limits::ROW_BYTES => {
                    let limit = limits::size(limits::ROW_BYTES as u64);
                    let cause = format!(
                        "the row is longer than the limit of {limit}, or a quotation mark in it \
                         is never closed"
                    );
                    return Err(Problem::new(&self.file, cause).on(self.line));
                }
                0 => {}
                end => break end,
            }
        };
        let rest = self.pending.split_off(end);
        let block =
            Block { text: std::mem::replace(&mut self.pending, rest), first_line: self.line };
        self.line = self.line.saturating_add(line_ends(&block.text));
        Ok(block)
    }
}

impl Iterator for Blocks<'_> {
    type Item = Result<Block, Problem>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.ended).then(|| self.block().inspect_err(|_| self.ended = true))
    }
}

/// The length of the rows that no text after `text` could change. The last row is never among them.
pub fn whole_rows(text: &str, delimiter: u8) -> usize {
    let bytes = text.as_bytes();
    if memchr::memchr(b'"', bytes).is_none() {
        let settled = bytes.strip_suffix(b"\r").unwrap_or(bytes);
        return memchr::memrchr2(b'\n', b'\r', settled).map_or(0, |end| end + 1);
    }
    let (mut rows, mut row, mut whole) = (Rows::new(text, 1, delimiter), Row::default(), 0);
    while rows.read(&mut row) && rows.at < bytes.len() {
        whole = rows.at;
    }
    whole
}
