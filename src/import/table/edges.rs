//! Which columns of a file are the table: their letters, and another table that stands beside it.

use std::ops::Range;

use super::{Header, Role};
use crate::import::cells::{date, number};

/// `A` for 0 and `AA` for 26, as a spreadsheet has them.
pub fn letters(column: usize) -> String {
    let before = if column < 26 { String::new() } else { letters(column / 26 - 1) };
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}

pub fn lettered(letters: &str) -> Option<usize> {
    let sound =
        (1..=4).contains(&letters.len()) && letters.bytes().all(|b| b.is_ascii_alphabetic());
    let digits = letters.bytes().map(|letter| usize::from(letter.to_ascii_uppercase()));
    sound.then(|| digits.fold(0, |sum, letter| sum * 26 + letter - usize::from(b'A') + 1) - 1)
}

pub enum Beside {
    Nothing,
    /// The columns of the one table that names securities.
    Summary(Range<usize>),
    /// Several name securities. These are the first's columns.
    Another(Range<usize>),
}

impl Header {
    fn cell(row: &[String], column: usize) -> &str {
        row.get(column).map_or("", String::as_str)
    }

    /// The runs of columns between those that are wholly blank.
    fn runs(&self) -> Vec<Range<usize>> {
        let width = self.sample.iter().map(Vec::len).chain([self.headings.len()]).max();
        let is_blank = |column: usize| {
            self.headings.get(column).is_none_or(|heading| heading.text.is_empty())
                && self.sample.iter().all(|row| Self::cell(row, column).is_empty())
        };
        let mut runs: Vec<Range<usize>> = Vec::new();
        for column in (0..width.unwrap_or(0)).filter(|column| !is_blank(*column)) {
            match runs.last_mut() {
                Some(run) if run.end == column => run.end += 1,
                _ => runs.push(column..column + 1),
            }
        }
        runs
    }

    /// The first rows in which a run has two cells or more.
    fn filled_rows(&self, run: &Range<usize>) -> Vec<usize> {
        let filled =
            |row: &[String]| run.clone().filter(|at| !Self::cell(row, *at).is_empty()).count();
        (0..self.sample.len()).filter(|row| filled(&self.sample[*row]) > 1).collect()
    }

    /// A blank column may also be a mere space within one table, so there must be a further sign.
    fn are_apart(&self, main: &Range<usize>, other: &Range<usize>) -> bool {
        let names = |run: &Range<usize>| {
            let headings = run.clone().filter_map(|at| self.headings.get(at));
            headings
                .map(|heading| &heading.name)
                .filter(|name| !name.is_empty())
                .collect::<Vec<_>>()
        };
        let (own, theirs) = (names(main), names(other));
        let is_unheaded = other.start >= self.headings.len();
        let rows = self.filled_rows(other);
        let is_short_list = rows.len() > 1
            && rows.last() == Some(&(rows.len() - 1))
            && rows.len() != self.filled_rows(main).len();
        let labels: Vec<&str> =
            rows.iter().map(|row| Self::cell(&self.sample[*row], other.start)).collect();
        let is_keyed = labels.iter().enumerate().all(|(at, label)| {
            !label.is_empty()
                && !number::is_number(label)
                && !date::is_date(label)
                && !labels[..at].contains(label)
        });
        is_unheaded || theirs.iter().any(|name| own.contains(name)) || (is_short_list && is_keyed)
    }

    /// `is_regular`: whether no row can have slipped, as one with an unquoted separator does.
    pub(super) fn beside(&self, is_regular: bool) -> Beside {
        let runs = self.runs();
        let names_securities = |run: &&Range<usize>| {
            let mut columns = (*run).clone();
            columns.any(|at| {
                self.headings.get(at).is_some_and(|heading| heading.role == Some(Role::Id))
                    && self.sample.iter().any(|row| !Self::cell(row, at).is_empty())
            })
        };
        let is_dated = |run: &&Range<usize>| {
            self.headings.get(run.start).is_some_and(|heading| heading.role == Some(Role::Date))
        };
        let only_dated =
            || runs.iter().find(is_dated).filter(|_| runs.iter().filter(is_dated).count() == 1);
        let main = runs.iter().find(names_securities).or_else(only_dated);
        let Some(main) = main.filter(|_| is_regular && self.securities.is_none()) else {
            return Beside::Nothing;
        };
        let apart: Vec<_> =
            runs.iter().filter(|run| *run != main && self.are_apart(main, run)).collect();
        let start = apart.iter().map(|run| run.end + 1).filter(|end| *end <= main.start).max();
        let end = apart.iter().map(|run| run.start - usize::from(run.start > 0));
        let columns =
            start.unwrap_or(0)..end.filter(|end| *end >= main.end).min().unwrap_or(usize::MAX);
        match apart.iter().any(names_securities) {
            _ if apart.is_empty() => Beside::Nothing,
            true => Beside::Another(main.clone()),
            false => Beside::Summary(columns),
        }
    }
}
