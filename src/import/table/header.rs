//! Finds the delimiter and the header in the first rows of a file, below whatever titles there are.

use std::collections::BTreeSet;
use std::ops::Range;

use super::rows::{Row, Rows};
use super::stacked::{spread, stacked, unjoin};
use super::{Heading, Role, lettered};
use crate::import::cells::{date, number};
use crate::import::mapping::Mapping;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many rows are looked at, and how far down among them a header may be.
pub const SAMPLE_ROWS: usize = 200;
const TITLE_ROWS: usize = 60;

#[derive(Clone, Debug, Default)]
pub struct Header {
    pub delimiter: u8,
    /// The line of the headings, and the first line after the whole header.
    pub line: u32,
    pub body: u32,
    /// Which of the file's columns the table has. Every other position is counted from the first of them.
    pub columns: Range<usize>,
    pub headings: Vec<Heading>,
    /// The row just above the headings, with each merged cell given to all of its columns.
    pub above: Vec<String>,
    /// Each column's security, where one row of the header names securities and another says close or volume.
    pub securities: Option<Vec<String>>,
    /// The filled cells of each row above the header.
    pub titles: Vec<Vec<String>>,
    /// The first rows below it.
    pub sample: Vec<Vec<String>>,
    /// How many cells a row may have: as many as the header, with or without blanks at its end, or as most rows do.
    pub widths: [usize; 3],
}

/// How much a row looks like a header: how it was found, how many roles it names, how many cells it fills.
type Likeness = (u8, usize, usize);

impl Header {
    /// `head` is the start of a file. None if no row there could be a header.
    pub fn find(
        head: &str,
        delimiter: Option<u8>,
        mapping: &Mapping,
        columns: Range<usize>,
    ) -> Option<Self> {
        let declared =
            head.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
        let unheaded = (mapping.header_row == Some(0)).then(|| commonest(head));
        let fixed = delimiter.or(declared.filter(|byte| DELIMITERS.contains(byte))).or(unheaded);
        let possible = |delimiter: &u8| match fixed {
            Some(fixed) => fixed == *delimiter,
            None => *delimiter == b',' || head.as_bytes().contains(delimiter),
        };
        // The last of equals is the greatest, so the comma comes last.
        let found = DELIMITERS.into_iter().rev().filter(possible);
        let found =
            found.filter_map(|delimiter| Self::under(head, delimiter, mapping, columns.clone()));
        found.max_by_key(|(likeness, _)| *likeness).map(|(_, header)| header)
    }

    fn under(
        head: &str,
        delimiter: u8,
        mapping: &Mapping,
        columns: Range<usize>,
    ) -> Option<(Likeness, Self)> {
        let mut reader = Rows::new(head, 1, delimiter).within(columns.clone());
        let (mut row, mut rows) = (Row::default(), Vec::new());
        rows.extend((mapping.header_row == Some(0)).then(Row::default));
        let mut below_header = 0;
        while below_header < SAMPLE_ROWS && reader.read(&mut row) {
            if row.extent() > 0 && mapping.last_row.is_none_or(|last| row.line <= last) {
                below_header += usize::from(mapping.header_row.is_none_or(|at| row.line > at));
                rows.push(row.clone());
            }
        }
        let given = match mapping.header_row {
            Some(line) => Some(rows.iter().position(|row| row.line == line)?),
            None => None,
        };
        let from = given.map_or(0, |at| at + 1);
        let is_dated =
            |row: &Row| date::is_date(row.cell(0)) && row.filled().skip(1).any(number::is_number);
        let first_dated = (from..rows.len().min(from + TITLE_ROWS)).find(|at| is_dated(&rows[*at]));
        let two_rows = first_dated.and_then(|dated| stacked(&rows[..dated], mapping));
        let (likeness, at, securities) = match given {
            Some(at) => two_rows
                .filter(|(_, measures, securities)| *measures == at || *securities == Some(at))
                .unwrap_or(((0, 0, rows[at].filled().count()), at, None)),
            None => two_rows.or_else(|| single(&rows, first_dated, mapping))?,
        };
        let named = &rows[at];
        let mut headings = headings(named, mapping);
        let below = securities.and(first_dated).unwrap_or(at + 1);
        let usual = median(rows[below..].iter().map(|row| row.cells.len()));
        if named.line == 0 {
            let widest = rows.iter().map(Row::extent).max().filter(|widest| *widest > 0)?;
            headings.resize(widest.min(usual), Heading::default());
        }
        name_by_letter(&mut headings, mapping, columns.start, usual);
        let mut titles: Vec<Vec<String>> = (0..below)
            .filter(|row| *row != at && Some(*row) != securities)
            .map(|row| rows[row].filled().map(str::to_owned).collect())
            .collect();
        titles.dedup();
        if first_dated.is_some()
            && dates_among(named) < 2
            && headings[0].role != Some(Role::Date)
            && (securities.is_some()
                || headings.iter().all(|heading| heading.role != Some(Role::Date)))
            && (securities.is_some() || names_no_column(&headings[0]))
        {
            headings[0] =
                Heading { text: "date".into(), ..Heading::new("date", &Mapping::default()) };
        }
        let securities = match securities {
            Some(at) => Some(spread(&rows[at], headings.len())),
            None => unjoin(&mut headings, mapping),
        };
        let owned = |row: &Row| row.cells.iter().map(|cell| cell.to_string()).collect();
        let above = at.checked_sub(1).map(|at| {
            let mut above = spread(&rows[at], headings.len());
            above[0] = rows[at].cell(0).to_owned();
            above
        });
        let header = Self {
            delimiter,
            columns,
            above: above.unwrap_or_default(),
            line: named.line,
            body: rows[below - 1].line + 1,
            securities,
            titles,
            sample: rows[below..].iter().map(owned).collect(),
            widths: [headings.len(), named.cells.len(), usual.max(headings.len())],
            headings,
        };
        Some((likeness, header))
    }
}

/// The delimiter of text that has no header to tell it by.
pub fn commonest(head: &str) -> u8 {
    let lines_with = |delimiter: &u8| {
        head.lines().take(SAMPLE_ROWS).filter(|line| line.as_bytes().contains(delimiter)).count()
    };
    // Of equals the last wins, and commas beside another delimiter are decimal marks.
    DELIMITERS
        .into_iter()
        .filter(|one| *one == b',' || lines_with(one) > 0)
        .max_by_key(lines_with)
        .unwrap_or(b',')
}

/// Applies `--column @C=close`, which may name a column past the last heading if the rows reach it.
fn name_by_letter(headings: &mut Vec<Heading>, mapping: &Mapping, first: usize, cells: usize) {
    for (key, name) in &mapping.column {
        let column = key.strip_prefix('@').and_then(lettered).and_then(|at| at.checked_sub(first));
        if let Some(column) = column.filter(|column| *column < cells.max(headings.len())) {
            headings.resize(headings.len().max(column + 1), Heading::default());
            headings[column] = Heading::mapped(&headings[column].text, key, name);
        }
    }
}

fn dates_among(row: &Row) -> usize {
    row.filled()
        .filter(|cell| date::is_spelled_date(cell) || date::end_of_period(cell).is_some())
        .count()
}

/// Whether a row is the dates of the columns below it, and not itself a row with several dates.
fn is_dates_across(row: &Row, next: Option<&Row>) -> bool {
    let dates = dates_among(row);
    dates > 1
        && dates * 2 >= row.filled().count()
        && !date::is_date(row.cell(0))
        && next.is_some_and(|next| dates_among(next) * 2 < dates)
}

/// A data frame's index is written under no heading, or one of these.
fn names_no_column(heading: &Heading) -> bool {
    heading.mapped_by.is_none() && matches!(heading.name.as_str(), "" | "unnamed_0")
}

pub fn headings(row: &Row, mapping: &Mapping) -> Vec<Heading> {
    row.cells[..row.extent()].iter().map(|cell| Heading::new(cell, mapping)).collect()
}

fn median(counts: impl Iterator<Item = usize>) -> usize {
    let mut counts: Vec<usize> = counts.collect();
    counts.sort_unstable();
    counts.get(counts.len() / 2).copied().unwrap_or(0)
}

/// The row of headings, and of securities if there is one, by position among the rows.
pub type Choice = (Likeness, usize, Option<usize>);

/// The row that names the most roles, a key among them. Failing that, the first that is as wide as the table.
fn single(rows: &[Row], first_dated: Option<usize>, mapping: &Mapping) -> Option<Choice> {
    let usual = median(rows.iter().map(|row| row.filled().count()));
    let candidates = rows.iter().enumerate().take(first_dated.unwrap_or(TITLE_ROWS));
    let likeness = |(at, row): (usize, &Row)| {
        let filled = row.filled().count();
        let roles: BTreeSet<Role> = headings(row, mapping).iter().filter_map(|h| h.role).collect();
        let keyed = [Role::Id, Role::Date, Role::Country].iter().any(|key| roles.contains(key));
        let labelled_date = filled == 2
            && row.filled().any(date::is_spelled_date)
            && !is_dates_across(row, rows.get(at + 1));
        let wordy = !row.filled().any(|cell| number::is_number(cell) || date::is_date(cell));
        // Each ticker stands above a column of dates and one of closes.
        let is_above_pairs = first_dated == Some(at + 1)
            && filled * 2 == usual
            && row.filled().all(|cell| looks_like_ticker(cell) && !number::is_number(cell))
            && !keyed;
        let likeness = match () {
            () if is_above_pairs => (2, 0, filled),
            () if filled * 2 <= usual || labelled_date => return None,
            () if keyed => (3, roles.len(), filled),
            () if first_dated == Some(at + 1) || is_dates_across(row, rows.get(at + 1)) => {
                (2, 0, filled)
            }
            () if wordy && filled > 1 => (1, roles.len(), 0),
            () => return None,
        };
        Some((likeness, at, None))
    };
    candidates.rev().filter_map(likeness).max_by_key(|(likeness, ..)| *likeness)
}

/// `AAPL`, `BRK-B`, `0700.HK`, `^GSPC`, `VOD LN Equity`.
pub fn looks_like_ticker(cell: &str) -> bool {
    let (code, market) = cell.split_once(' ').unwrap_or((cell, ""));
    let in_code = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || ".-/^=:&".contains(c);
    let on_market = ["equity", "index"].iter().any(|end| market.to_lowercase().ends_with(end));
    (1..=15).contains(&code.len())
        && code.chars().all(in_code)
        && code.contains(|c: char| c.is_ascii_alphanumeric())
        && (market.len() <= 2 || on_market)
        && !date::is_spelled_date(code)
}
