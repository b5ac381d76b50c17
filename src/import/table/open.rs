//! Finding the table in a file: its header, its edges, and the rows that are to be kept.

use super::edges::{Beside, letters};
use super::filter::Filter;
use super::rows::{Row, Rows};
use super::{Header, Heading, Role, Table};
use crate::import::files::{Format, Source};
use crate::import::log::Note;
use crate::import::mapping::Mapping;
use crate::import::problem::Problem;
use crate::import::settings::{HEADER_ROW, LAST_COLUMN};
use crate::progress::Progress;

/// Why a file gave no table.
pub enum Unopened {
    /// It could not be read, or not without being told more.
    Refused(Problem),
    /// It is something else.
    NoTable(Problem),
}

impl<'a> Table<'a> {
    /// A table of which nothing is known yet but its text.
    pub fn unopened(source: &'a Source, mapping: &'a Mapping, progress: &'a Progress) -> Self {
        Self {
            source,
            mapping,
            progress,
            header: Header { delimiter: b',', columns: mapping.columns(), ..Header::default() },
            notes: Vec::new(),
            filter: Filter::default(),
            partitions: Vec::new(),
            id_column: None,
            date_column: None,
            end: u32::MAX,
            live_quote: None,
        }
    }

    /// The start of the text.
    pub(super) fn head(&self) -> Result<String, Problem> {
        Ok(self.blocks()?.next().transpose()?.map(|block| block.text).unwrap_or_default())
    }

    pub fn open(
        source: &'a Source,
        mapping: &'a Mapping,
        progress: &'a Progress,
    ) -> Result<Self, Unopened> {
        let mut table = Self::unopened(source, mapping, progress);
        let head = table.head().map_err(Unopened::Refused)?;
        let header = Header::find(&head, table.known_delimiter(), mapping, mapping.columns());
        let header = header.filter(|_| !is_markup(&head));
        table.header = header.ok_or_else(|| Unopened::NoTable(table.no_table(&head)))?;
        if mapping.first_column.is_none() && mapping.last_column.is_none() {
            table.leave_side_table(&head).map_err(Unopened::Refused)?;
        }
        table.add_partitions();
        table.find_keys();
        table.filter = table.bound_filter().map_err(Unopened::Refused)?;
        let is_kept = |cells: &Vec<String>| {
            table
                .filter
                .keeps(&Row { cells: cells.iter().map(Into::into).collect(), ..Row::default() })
        };
        let sample = table.header.sample.iter().filter(|cells| is_kept(cells)).cloned().collect();
        table.header.sample = sample;
        if table.header.sample.is_empty() {
            table.header.sample = table.first_rows();
        }
        if [Role::Weight, Role::MarketValue].into_iter().any(|role| table.has(role)) {
            table.end = table.other_assets().unwrap_or(u32::MAX);
        }
        if head.contains(':') || (head.len() as u64) < source.size {
            table.live_quote = table.repeated_day();
        }
        Ok(table)
    }

    pub(super) fn known_delimiter(&self) -> Option<u8> {
        matches!(self.source.format, Format::Workbook(_) | Format::Parquet).then_some(b',')
    }

    fn no_table(&self, head: &str) -> Problem {
        match (head.trim_start().bytes().next(), self.mapping.header_row) {
            (None, _) => self.problem("is empty"),
            (Some(b'{'), _) => self.problem("is JSON, not a table: save it as CSV"),
            _ if is_markup(head) => self
                .problem("is a web page or XML, not a table: download it again, or save it as CSV"),
            (_, Some(row)) => {
                self.problem(format!("has no headings in row {row}")).asking(&HEADER_ROW)
            }
            (_, None) => {
                let cause = "has no header that can be found. Give the row of its headings, or 0 if \
                         it has none";
                self.problem(cause).asking(&HEADER_ROW)
            }
        }
    }

    fn leave_side_table(&mut self, head: &str) -> Result<(), Problem> {
        let (mut rows, mut row) = (Rows::new(head, 1, self.header.delimiter), Row::default());
        while rows.read(&mut row) && row.line < self.header.line {}
        let width = row.cells.len();
        let is_regular =
            self.source.is_sheet() || self.header.sample.iter().all(|row| row.len() <= width);
        match self.header.beside(is_regular) {
            Beside::Nothing => {}
            Beside::Another(first) => {
                let cause = "has tables of securities side by side, and one is read at a time";
                let problem = self.problem(cause).on(self.header.line).asking(&LAST_COLUMN);
                return Err(problem.suggesting(letters(first.end - 1)));
            }
            Beside::Summary(columns) => {
                let outside = self.header.headings.iter().enumerate();
                let outside = outside.filter(|(at, h)| !columns.contains(at) && !h.text.is_empty());
                let names = crate::text::list(outside.map(|(_, heading)| &heading.text), "and");
                let names = if names.is_empty() { names } else { format!(": {names}") };
                let text = format!(
                    "Not read, being beyond a blank column and no part of this table{names}."
                );
                let mapping =
                    Mapping { header_row: Some(self.header.line), ..self.mapping.clone() };
                let delimiter = Some(self.header.delimiter);
                if let Some(header) = Header::find(head, delimiter, &mapping, columns) {
                    self.header = header;
                    self.notes.push(Note { text, warning: true });
                }
            }
        }
        Ok(())
    }

    /// A folder named `ticker=AAPL` is a column of its files. One such as `year=2024` only repeats what they hold.
    fn add_partitions(&mut self) {
        for (name, value) in &self.source.partitions {
            let heading = Heading::new(name, self.mapping);
            let is_new = |role| !self.has(role);
            if !heading.role.is_some_and(is_new) {
                continue;
            }
            let at = self.width();
            for row in &mut self.header.sample {
                row.resize(row.len().max(at), String::new());
                row.insert(at, value.clone());
            }
            self.header.headings.push(heading);
            self.header.above.push(String::new());
            self.header.securities.iter_mut().for_each(|ids| ids.push(String::new()));
            self.header.widths = self.header.widths.map(|width| width + 1);
            self.partitions.push(value);
        }
    }
}

fn is_markup(head: &str) -> bool {
    let start = head.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let start: String = start.chars().take(9).flat_map(char::to_lowercase).collect();
    ["<!doctype", "<html", "<?xml", "<table"].iter().any(|tag| start.starts_with(tag))
}
