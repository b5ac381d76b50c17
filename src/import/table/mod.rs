//! A table in a stream of text: its header, which lines below it are rows, and those rows read on every core.

mod header;
mod heading;
mod line;
mod rows;
mod sorting;
mod survey;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub use header::{Header, looks_like_ticker};
pub use heading::{Heading, Role, Unit, states_hundredths, states_multiple};
pub use line::Line;
use rows::{Block, Blocks, Fault, Row, Rows};
use sorting::Sort;
pub use sorting::is_total;
use survey::{Styles, Survey};

use super::files::{Decoded, Format, Source};
use super::log::Log;
use super::mapping::Mapping;
use super::problem::{Problem, clipped};
use super::settings::ENCODING;
use crate::progress::Progress;

/// How many blocks are in memory for each of reading and parsing.
const BATCH: usize = 4;

pub struct Table<'a> {
    pub source: &'a Source,
    pub mapping: &'a Mapping,
    pub header: Header,
    progress: &'a Progress,
    id_column: Option<usize>,
    date_column: Option<usize>,
    /// The line from which a fund's file lists other assets, under other headers.
    end: u32,
}

/// The columns that a reader will take as dates and as numbers.
#[derive(Default)]
pub struct Typed {
    dates: Vec<usize>,
    numbers: Vec<usize>,
}

impl Typed {
    pub fn new(
        dates: impl IntoIterator<Item = Option<usize>>,
        numbers: impl IntoIterator<Item = Option<usize>>,
    ) -> Self {
        let (dates, numbers) = (dates.into_iter().flatten(), numbers.into_iter().flatten());
        Self { dates: dates.collect(), numbers: numbers.collect() }
    }
}

/// Why a file gave no table.
pub enum Unopened {
    /// It could not be read.
    Damaged(Problem),
    /// It is something else.
    NoTable(Problem),
}

impl<'a> Table<'a> {
    pub fn open(
        source: &'a Source,
        mapping: &'a Mapping,
        progress: &'a Progress,
    ) -> Result<Self, Unopened> {
        let mut table = Self {
            source,
            mapping,
            progress,
            header: Header::default(),
            id_column: None,
            date_column: None,
            end: u32::MAX,
        };
        table.header.delimiter = b',';
        let first = table.blocks().and_then(|mut blocks| blocks.next().transpose());
        let head = first.map_err(Unopened::Damaged)?.map(|block| block.text).unwrap_or_default();
        let converted = matches!(source.format, Format::Workbook | Format::Parquet).then_some(b',');
        let cause = match head.trim_start().bytes().next() {
            None => "is empty",
            Some(b'{') => "is JSON, not a table: save it as CSV",
            _ if is_markup(&head) => {
                "is a web page or XML, not a table: download it again, or save it as CSV"
            }
            _ => {
                "has no header: a row of column names, such as date, id and close, must come before the data"
            }
        };
        let header = Header::find(&head, converted, mapping).filter(|_| !is_markup(&head));
        table.header = header.ok_or_else(|| Unopened::NoTable(table.problem(cause)))?;
        (table.id_column, table.date_column) = (table.column(Role::Id), table.column(Role::Date));
        if [Role::Weight, Role::MarketValue].into_iter().any(|role| table.has(role)) {
            table.end = table.other_assets().unwrap_or(u32::MAX);
        }
        Ok(table)
    }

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

    /// How messages name a column.
    pub fn label(&self, column: usize) -> String {
        let heading = self.header.headings.get(column).map_or("", |heading| &heading.text);
        match self.header.securities.as_ref().and_then(|ids| ids.get(column)) {
            Some(id) if !id.is_empty() => format!("{heading} of {id}"),
            _ if heading.is_empty() => (column + 1).to_string(),
            _ => heading.to_owned(),
        }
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

    /// Shows each row to `see`. Faults are left for [`scan`](Self::scan).
    pub fn peruse(&self, mut see: impl FnMut(&[std::borrow::Cow<str>])) {
        self.peruse_while(&mut (), |(), row| see(&row.cells), |()| true);
    }

    fn peruse_while<S>(
        &self,
        state: &mut S,
        mut see: impl FnMut(&mut S, &Row),
        more: impl Fn(&S) -> bool,
    ) {
        for block in self.blocks().into_iter().flatten().flatten() {
            let (mut rows, mut row) = (self.rows(&block), Row::default());
            while rows.read(&mut row) {
                if matches!(self.sort(&row), Sort::Data) {
                    see(state, &row);
                }
            }
            if !more(state) || self.progress.advance(0).is_err() {
                break;
            }
        }
    }

    fn rows<'b>(&self, block: &'b Block) -> Rows<'b> {
        Rows::new(&block.text, block.first_line, self.header.delimiter)
    }

    /// Each row that `read` makes something of, with its line.
    pub fn read<T: Send>(
        &self,
        typed: &Typed,
        log: &mut Log,
        read: impl Fn(&mut Line) -> Option<T> + Sync,
    ) -> Vec<(u32, T)> {
        let mut all = Vec::new();
        let add = |part: &mut Vec<_>, line: &mut Line| {
            part.extend(read(line).map(|row| (line.number(), row)))
        };
        self.scan(typed, log, add, |part| all.extend(part));
        all
    }

    /// Reads the rows of each block into a part of their own, on any core, and hands over the parts in the file's order.
    pub fn scan<P: Default + Send>(
        &self,
        typed: &Typed,
        log: &mut Log,
        read: impl Fn(&mut P, &mut Line) + Sync,
        mut fold: impl FnMut(P) + Send,
    ) {
        let mut survey = Survey::new(&typed.dates, &typed.numbers);
        self.peruse_while(&mut survey, Survey::see, Survey::wants_more);
        let styles = survey.settle(self);
        styles.notes.iter().for_each(|note| log.note(note));
        let mut blocks = match self.blocks() {
            Ok(blocks) => blocks,
            Err(problem) => return log.refuse(problem),
        };
        let (mut batch, mut done): (Vec<_>, _) = (blocks.by_ref().take(BATCH).collect(), 0);
        while !batch.is_empty() && !log.is_full() {
            let position = blocks.decoded.position();
            let parse = || {
                let parts: Vec<_> =
                    batch.par_iter().map(|block| self.part(block, &styles, &read)).collect();
                for (part, part_log) in parts {
                    fold(part);
                    log.absorb(part_log);
                }
            };
            batch = rayon::join(parse, || blocks.by_ref().take(BATCH).collect()).1;
            if self.progress.advance(position - std::mem::replace(&mut done, position)).is_err() {
                return;
            }
        }
        let (encoding, guessed) = blocks.decoded.encoding();
        log.encoding = encoding.name();
        if let Some(key) = log.foreign_key.take().filter(|_| guessed) {
            let cause = format!(
                "the text is not UTF-8, and this is {} only if it is {}",
                key.cause,
                encoding.name()
            );
            log.refuse(Problem { cause, ..key }.asking(&ENCODING));
        } else if guessed {
            let (name, flag) = (encoding.name(), ENCODING.usage());
            log.warn(format!(
                "The text is not UTF-8, and is taken to be {name}. If names look wrong, use {flag}."
            ));
        }
        log.close(self);
    }

    fn part<P: Default>(
        &self,
        block: &Result<Block, Problem>,
        styles: &Styles,
        read: impl Fn(&mut P, &mut Line),
    ) -> (P, Log) {
        let (mut part, mut log) = (P::default(), Log::default());
        let Ok(block) = block.as_ref().map_err(|problem| log.refuse(problem.clone())) else {
            return (part, log);
        };
        let (mut rows, mut row) = (self.rows(block), Row::default());
        while rows.read(&mut row) && !log.is_full() {
            match (self.sort(&row), row.fault) {
                (_, Some((column, fault))) => {
                    let problem = self.problem(fault.to_string()).on(row.line);
                    let placed = fault != Fault::ManyColumns;
                    log.refuse(if placed { problem.under(&self.label(column)) } else { problem });
                }
                (Sort::Blank, _) => {}
                (Sort::Aside(why), _) => {
                    log.set_aside(why, row.line, row.filled().next().unwrap_or_default())
                }
                (Sort::Data, _) => {
                    log.count_row(row.line);
                    match self.misshapen(&row) {
                        Some(cause) => log.refuse(self.problem(cause).on(row.line)),
                        None => read(
                            &mut part,
                            &mut Line { table: self, styles, row: &row, log: &mut log },
                        ),
                    }
                }
            }
        }
        (part, log)
    }

    /// Why a note between rows is refused, where one below them all is not: it may be a row that is damaged.
    pub(super) fn stray_note(&self, line: u32, text: &str) -> Problem {
        let text = clipped(text);
        self.problem(format!(
            "`{text}` is not a row of this table, and rows follow it: remove the line"
        ))
        .on(line)
    }
}

fn is_markup(head: &str) -> bool {
    let start: String = head.trim_start().chars().take(9).flat_map(char::to_lowercase).collect();
    ["<!doctype", "<html", "<?xml", "<table"].iter().any(|tag| start.starts_with(tag))
}
