//! Finds the delimiter and the header in the first rows of a file, below whatever titles there are.

use std::collections::BTreeSet;

use super::heading::{Heading, Role};
use super::rows::{Row, Rows};
use crate::import::cells::{date, number};
use crate::import::mapping::Mapping;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many rows are looked at, and how far down among them a header may be.
const SAMPLE_ROWS: usize = 200;
const TITLE_ROWS: usize = 60;

#[derive(Clone, Debug, Default)]
pub struct Header {
    pub delimiter: u8,
    /// The line of the headings, and the first line after the whole header.
    pub line: u32,
    pub body: u32,
    pub headings: Vec<Heading>,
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
    pub fn find(head: &str, delimiter: Option<u8>, mapping: &Mapping) -> Option<Self> {
        let declared =
            head.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.bytes().next());
        let fixed = delimiter.or(declared.filter(|byte| DELIMITERS.contains(byte)));
        let possible = |delimiter: &u8| match fixed {
            Some(fixed) => fixed == *delimiter,
            None => *delimiter == b',' || head.as_bytes().contains(delimiter),
        };
        // The last of equals is the greatest, so the comma comes last.
        let found = DELIMITERS.into_iter().rev().filter(possible);
        let found = found.filter_map(|delimiter| Self::under(head, delimiter, mapping));
        found.max_by_key(|(likeness, _)| *likeness).map(|(_, header)| header)
    }

    fn under(head: &str, delimiter: u8, mapping: &Mapping) -> Option<(Likeness, Self)> {
        let (mut reader, mut row, mut rows) =
            (Rows::new(head, 1, delimiter), Row::default(), Vec::new());
        while rows.len() < SAMPLE_ROWS && reader.read(&mut row) {
            rows.extend((row.extent() > 0).then(|| row.clone()));
        }
        let first_dated = rows.iter().take(TITLE_ROWS).position(|row| {
            date::is_date(row.cell(0)) && row.filled().skip(1).any(number::is_number)
        });
        let (likeness, at, securities) = first_dated
            .and_then(|dated| stacked(&rows[..dated], mapping))
            .or_else(|| single(&rows, first_dated, mapping))?;
        let named = &rows[at];
        let mut headings = headings(named, mapping);
        let below = securities.and(first_dated).unwrap_or(at + 1);
        let titles = (0..below)
            .filter(|row| *row != at && Some(*row) != securities)
            .map(|row| rows[row].filled().map(str::to_owned).collect())
            .collect();
        if first_dated.is_some()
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
        let usual = median(rows[below..].iter().map(|row| row.cells.len()));
        let header = Self {
            delimiter,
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

/// A data frame's index is written under no heading, or one of these.
fn names_no_column(heading: &Heading) -> bool {
    heading.mapped_by.is_none() && matches!(heading.name.as_str(), "" | "unnamed_0")
}

fn headings(row: &Row, mapping: &Mapping) -> Vec<Heading> {
    row.cells[..row.extent()].iter().map(|cell| Heading::new(cell, mapping)).collect()
}

fn median(counts: impl Iterator<Item = usize>) -> usize {
    let mut counts: Vec<usize> = counts.collect();
    counts.sort_unstable();
    counts.get(counts.len() / 2).copied().unwrap_or(0)
}

/// The row of headings, and of securities if there is one, by position among the rows.
type Choice = (Likeness, usize, Option<usize>);

/// The row that names the most roles, a key among them. Failing that, the first that is as wide as the table.
fn single(rows: &[Row], first_dated: Option<usize>, mapping: &Mapping) -> Option<Choice> {
    let usual = median(rows.iter().map(|row| row.filled().count()));
    let candidates = rows.iter().enumerate().take(first_dated.unwrap_or(TITLE_ROWS));
    let likeness = |(at, row): (usize, &Row)| {
        let filled = row.filled().count();
        let roles: BTreeSet<Role> = headings(row, mapping).iter().filter_map(|h| h.role).collect();
        let keyed = [Role::Id, Role::Date, Role::Country].iter().any(|key| roles.contains(key));
        let labelled_date = filled == 2 && row.filled().any(date::is_spelled_date);
        let wordy = !row.filled().any(|cell| number::is_number(cell) || date::is_date(cell));
        let likeness = match () {
            () if filled * 2 <= usual || labelled_date => return None,
            () if keyed => (3, roles.len(), filled),
            () if first_dated == Some(at + 1) => (2, 0, filled),
            () if wordy && filled > 1 => (1, roles.len(), 0),
            () => return None,
        };
        Some((likeness, at, None))
    };
    candidates.rev().filter_map(likeness).max_by_key(|(likeness, ..)| *likeness)
}

/// A header of two rows or three, in either order: one of measures, one of securities, and perhaps one that says `Date`.
fn stacked(above: &[Row], mapping: &Mapping) -> Option<Choice> {
    let last_three = || above.iter().enumerate().rev().take(3);
    let (measures, named) = last_three().find(|(_, row)| {
        let roles: Vec<_> = headings(row, mapping).iter().skip(1).map(|h| h.role).collect();
        let closes =
            roles.iter().filter(|role| matches!(role, Some(Role::Close | Role::AdjustedClose)));
        let known = roles.iter().flatten().count();
        closes.count() > 0 && known * 2 > roles.len() && !roles.contains(&Some(Role::Id))
    })?;
    let dates = headings(named, mapping).iter().filter(|h| h.role == Some(Role::Date)).count();
    let (securities, _) = last_three().find(|(at, row)| {
        let label = Heading::new(row.cell(0), mapping);
        let cells = row.cells.iter().skip(1).filter(|cell| !cell.is_empty());
        let is_labelled = label.text.is_empty()
            || matches!(label.role, Some(Role::Id | Role::Name))
            || label.name == "symbols";
        // Tables that stand side by side each have their security above their own dates.
        let is_side_by_side = dates > 1 && looks_like_ticker(row.cell(0));
        *at != measures
            && (is_side_by_side || (is_labelled && !row.cell(1).is_empty()))
            && cells.clone().filter(|cell| looks_like_ticker(cell)).count() * 4 > cells.count() * 3
    })?;
    Some(((4, 0, named.extent()), measures, Some(securities)))
}

/// Parts headings such as `AAPL.Close`, `Volume_AAPL` and `('Close', 'AAPL')` into a measure and a security, if most are so.
fn unjoin(headings: &mut [Heading], mapping: &Mapping) -> Option<Vec<String>> {
    let part = |heading: &Heading| {
        let text = heading.text.replace(['(', ')', '\'', ','], "");
        let halves =
            text.match_indices(['.', '_', ' ']).map(|(at, _)| (&text[..at], &text[at + 1..]));
        let mut either_way =
            halves.flat_map(|(left, right)| [(left, right), (right, left)]).take(16);
        either_way.find_map(|(id, measure)| {
            let measure =
                Some(measure).filter(|_| heading.role.is_none() && looks_like_ticker(id))?;
            let measure = Heading::new(measure, mapping);
            let priced = matches!(
                measure.role?,
                Role::Close | Role::AdjustedClose | Role::Volume | Role::Intraday
            );
            (priced && measure.name.len() > 2).then(|| (id.to_owned(), measure))
        })
    };
    let parts: Vec<_> = headings.iter().map(part).collect();
    let has = |role| headings.iter().any(|heading| heading.role == Some(role));
    let closes = parts
        .iter()
        .flatten()
        .any(|(_, measure)| matches!(measure.role, Some(Role::Close | Role::AdjustedClose)));
    if !closes
        || has(Role::Id)
        || has(Role::Close)
        || parts.iter().flatten().count() * 2 < headings.len()
    {
        return None;
    }
    let apply = |(heading, part): (&mut Heading, Option<(String, Heading)>)| {
        let Some((id, measure)) = part else { return String::new() };
        *heading = measure;
        id
    };
    Some(headings.iter_mut().zip(parts).map(apply).collect())
}

/// A merged cell names its own column and the blank ones after it.
fn spread(row: &Row, width: usize) -> Vec<String> {
    let mut last = "";
    let fill = |column| {
        last = Some(row.cell(column)).filter(|cell| !cell.is_empty()).unwrap_or(last);
        if column == 0 { String::new() } else { last.to_owned() }
    };
    (0..width).map(fill).collect()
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
