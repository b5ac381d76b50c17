//! A table in a stream of text: its header, which lines below it are rows, and those rows read on every core.

mod edges;
mod filter;
mod header;
mod heading;
mod line;
mod line_dates;
mod open;
mod role;
mod row_kind;
mod rows;
mod scan;
mod stacked;
mod survey;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub use edges::{lettered, letters};
use filter::Filter;
pub use header::{Header, looks_like_ticker};
pub use heading::{Heading, IGNORE, Unit, states_hundredths, states_multiple};
pub use line::Line;
pub use open::Unopened;
pub use role::{ROLES, Role};
use row_kind::RowKind;
pub use row_kind::is_total;
use rows::{Block, Blocks, Row, Rows};
pub use scan::Typed;

use super::files::{Decoded, Source};
use super::log::Note;
use super::mapping::Mapping;
use super::problem::Problem;
use crate::progress::Progress;

pub struct Table<'a> {
    pub source: &'a Source,
    pub mapping: &'a Mapping,
    pub header: Header,
    /// What was assumed in finding it.
    pub notes: Vec<Note>,
    pub filter: Filter,
    progress: &'a Progress,
    /// The values of its last columns, which its folders give it.
    partitions: Vec<&'a str>,
    id_column: Option<usize>,
    date_column: Option<usize>,
    /// The line from which a fund's file lists other assets, under other headers.
    end: u32,
    /// The line on which a download repeats its last day with the price of the moment.
    live_quote: Option<u32>,
}

impl<'a> Table<'a> {
    pub fn width(&self) -> usize {
        self.header.headings.len()
    }

    pub fn problem(&self, cause: impl Into<String>) -> Problem {
        Problem::new(&self.source.name, cause)
    }

    /// The best column for a role.
    pub fn column(&self, role: Role) -> Option<usize> {
        let columns = self.header.headings.iter().enumerate();
        columns.filter(|(_, h)| h.role == Some(role)).min_by_key(|(_, h)| h.rank).map(|(at, _)| at)
    }

    pub fn has(&self, role: Role) -> bool {
        self.column(role).is_some()
    }

    /// Gives a column the role that its cells show, or takes away one that they belie.
    pub fn set_role(&mut self, column: usize, role: Option<Role>) {
        let heading = &mut self.header.headings[column];
        (heading.role, heading.is_tentative) = (role, role.is_some());
        self.find_keys();
    }

    fn find_keys(&mut self) {
        (self.id_column, self.date_column) = (self.column(Role::Id), self.column(Role::Date));
    }

    /// How messages name a column.
    pub fn label(&self, column: usize) -> String {
        let heading = self.header.headings.get(column).map_or("", |heading| &heading.text);
        match self.header.securities.as_ref().and_then(|ids| ids.get(column)) {
            Some(id) if !id.is_empty() => format!("{heading} of {id}"),
            _ if heading.is_empty() => self.letters(column),
            _ => heading.to_owned(),
        }
    }

    /// How a flag names a column: by its heading, or as `@C` if that is blank or is another's too.
    pub fn address(&self, column: usize) -> String {
        let headings = &self.header.headings;
        let text = headings.get(column).map_or("", |heading| &heading.text);
        let alike =
            headings.iter().filter(|other| other.text.to_lowercase() == text.to_lowercase());
        if text.is_empty() || alike.count() > 1 { self.letters(column) } else { text.to_owned() }
    }

    fn letters(&self, column: usize) -> String {
        format!("@{}", letters(self.header.columns.start + column))
    }

    /// A column's filled cells in the first rows.
    pub fn sample(&self, column: usize) -> impl Iterator<Item = &str> {
        self.header
            .sample
            .iter()
            .filter_map(move |row| row.get(column))
            .map(String::as_str)
            .filter(|c| !c.is_empty())
    }

    fn blocks(&self) -> Result<Blocks<'a>, Problem> {
        let decoded = Decoded::open(self.source, self.mapping.text_encoding())?;
        Ok(Blocks::new(decoded, self.source.name.clone(), self.header.delimiter))
    }

    /// The first rows of data, without the notes and totals that the sample may have.
    pub fn first_rows(&self) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        let keep = |rows: &mut Vec<Vec<String>>, row: &Row| {
            if rows.len() < header::SAMPLE_ROWS {
                let cells = (0..self.width()).map(|column| row.cell(column).to_owned());
                rows.push(cells.collect());
            }
        };
        self.each_row_while(&mut rows, keep, |rows| rows.len() < header::SAMPLE_ROWS);
        rows
    }

    /// Shows each row of data to `see`, with its line. Faults are left for [`scan`](Self::scan).
    pub fn each_row(&self, mut see: impl FnMut(u32, &[Cow<str>])) {
        self.each_row_while(&mut (), |(), row| see(row.line, &row.cells), |()| true);
    }

    fn each_row_while<S>(
        &self,
        state: &mut S,
        mut see: impl FnMut(&mut S, &Row),
        more: impl Fn(&S) -> bool,
    ) {
        for block in self.blocks().into_iter().flatten().flatten() {
            let (mut rows, mut row) = (self.rows(&block), Row::default());
            while rows.read(&mut row) {
                if matches!(self.row_kind(&row), RowKind::Data) {
                    see(state, &row);
                }
            }
            if !more(state) || self.progress.advance(0).is_err() {
                break;
            }
        }
    }

    fn rows<'b>(&'b self, block: &'b Block) -> Rows<'b> {
        Rows::new(&block.text, block.first_line, self.header.delimiter)
            .within(self.header.columns.clone())
            .adding(self.width() - self.partitions.len(), &self.partitions)
    }

    /// The file's first lines that are not blank, whole, whatever the table's edges are.
    pub fn lines(&self, most: usize) -> Vec<(u32, Vec<String>)> {
        let delimiter = match self.header.headings.is_empty() {
            true => self.known_delimiter().or_else(|| Some(header::commonest(&self.head().ok()?))),
            false => Some(self.header.delimiter),
        };
        let mut lines = Vec::new();
        for block in self.blocks().into_iter().flatten().flatten() {
            let mut rows = Rows::new(&block.text, block.first_line, delimiter.unwrap_or(b','));
            let mut row = Row::default();
            while rows.read(&mut row) {
                if lines.len() == most {
                    return lines;
                }
                let cells = row.cells[..row.extent()].iter().map(|cell| cell.to_string());
                lines.extend((row.extent() > 0).then(|| (row.line, cells.collect())));
            }
        }
        lines
    }
}
