//! What an import adds to a table, and what it corrects.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::batch::Datum;
use super::table::Table;
use super::{Result, StoreError};
use crate::market::{ALWAYS, Bars, Date, Id};

/// How many of a table's corrections are described.
const SAMPLE: usize = 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TableChanges {
    pub table: &'static str,
    pub added: usize,
    pub corrected: usize,
    /// Names that a replaced holdings list had and its replacement has not.
    pub removed: usize,
    pub unchanged: usize,
    /// The first corrections and removals, in key order.
    pub sample: Vec<Correction>,
}

/// One value that an import changes. Numbers have every digit, and a blank is empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Correction {
    /// The row's key: "ORVX 2024-03-01".
    pub row: String,
    pub column: &'static str,
    pub old: String,
    pub new: String,
}

impl TableChanges {
    pub fn changes_anything(&self) -> bool {
        self.added + self.corrected + self.removed > 0
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.added += other.added;
        self.corrected += other.corrected;
        self.unchanged += other.unchanged;
        self.sample.extend(other.sample.into_iter().take(SAMPLE - self.sample.len()));
    }

    fn describe(&mut self, key: &[Datum], column: &'static str, old: &Datum, new: &Datum) {
        if old != new && self.sample.len() < SAMPLE {
            let row = name_row(key);
            self.sample.push(Correction { row, column, old: show(old), new: show(new) });
        }
    }
}

fn show(datum: &Datum) -> String {
    match datum {
        Datum::Text(Some(text)) => text.to_string(),
        Datum::Date(Some(date)) if *date != ALWAYS => date.to_string(),
        Datum::Number(Some(number)) if !number.is_nan() => number.to_string(),
        Datum::Flag(Some(flag)) => flag.to_string(),
        _ => String::new(),
    }
}

fn name_row(key: &[Datum]) -> String {
    key.iter().map(show).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The rows in key order. Refuses what could not be read back as it was given.
pub fn checked_rows<T: Table>(rows: &[T]) -> Result<Vec<&T>> {
    let refuse = |row: &T, fault| {
        let row = name_row(&row.cells().as_ref()[..T::KEY_COLUMNS]);
        Err(StoreError::BadRow { table: T::NAME, row, fault })
    };
    let mut rows: Vec<&T> = rows.iter().collect();
    rows.par_sort_by(|a, b| a.key().cmp(&b.key()));
    if let Some(pair) = rows.windows(2).find(|pair| pair[0].key() == pair[1].key()) {
        return refuse(pair[0], "is given twice");
    }
    let infinite = |datum: &Datum| matches!(datum, Datum::Number(Some(x)) if !x.is_finite());
    match rows.iter().find(|row| row.cells().as_ref().iter().any(infinite)) {
        Some(row) => refuse(row, "has a number that is not finite"),
        None => Ok(rows),
    }
}

/// Compares two sets of rows in key order, and gives the rows to store.
pub fn compare_rows<'a, T: Table>(given: &[&'a T], stored: &[T]) -> (TableChanges, Vec<&'a T>) {
    let mut changes = TableChanges { table: T::NAME, ..TableChanges::default() };
    let mut fresh = Vec::new();
    let mut stored = stored.chunk_by(T::same_list).peekable();
    for list in given.chunk_by(|a, b| a.same_list(b)) {
        let first = list[0];
        while stored.next_if(|old| !old[0].same_list(first) && old[0].key() < first.key()).is_some()
        {
        }
        let old = stored.next_if(|old| old[0].same_list(first)).unwrap_or_default();
        if !old.iter().eq(list.iter().copied()) {
            fresh.extend(list);
        }
        compare_list(list, old, &mut changes);
    }
    (changes, fresh)
}

fn compare_list<T: Table>(mut given: &[&T], mut stored: &[T], changes: &mut TableChanges) {
    loop {
        let order = match (given.first(), stored.first()) {
            (None, None) => return,
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
            (Some(new), Some(old)) => new.key().cmp(&old.key()),
        };
        match order {
            Ordering::Less => changes.added += 1,
            Ordering::Greater => {
                changes.removed += 1;
                let cells = stored[0].cells();
                let key = &cells.as_ref()[..T::KEY_COLUMNS];
                changes.describe(key, "row", &Datum::text("listed"), &Datum::text("removed"));
            }
            Ordering::Equal if *given[0] == stored[0] => changes.unchanged += 1,
            Ordering::Equal => {
                changes.corrected += 1;
                let (old, new) = (stored[0].cells(), given[0].cells());
                let (old, new) = (old.as_ref(), new.as_ref());
                for (at, column) in T::COLUMNS.iter().enumerate().skip(T::KEY_COLUMNS) {
                    changes.describe(&new[..T::KEY_COLUMNS], column, &old[at], &new[at]);
                }
            }
        }
        given = &given[usize::from(order.is_le())..];
        stored = &stored[usize::from(order.is_ge())..];
    }
}

/// Compares one security's prices, and gives the rows to store.
pub fn compare_bars(id: &Id, given: &Bars, stored: &Bars) -> (TableChanges, Bars) {
    let mut changes = TableChanges::default();
    let mut fresh = Bars::default();
    let values = |bars: &Bars, row: usize| {
        let volume = bars.volumes[row];
        [Datum::number(bars.closes[row]), Datum::Number((!volume.is_nan()).then_some(volume))]
    };
    let mut at = 0;
    for (row, &date) in given.dates.iter().enumerate() {
        at += stored.dates[at..].iter().take_while(|found: &&Date| **found < date).count();
        if stored.dates.get(at) == Some(&date) {
            let (old, new) = (values(stored, at), values(given, row));
            if old == new {
                changes.unchanged += 1;
                continue;
            }
            changes.corrected += 1;
            let key = [Datum::text(id), Datum::date(date)];
            changes.describe(&key, "close", &old[0], &new[0]);
            changes.describe(&key, "volume", &old[1], &new[1]);
        } else {
            changes.added += 1;
        }
        fresh.set(date, given.closes[row], given.volumes[row]);
    }
    (changes, fresh)
}
