//! What all tables but prices have in common: keyed rows, where a later version's row replaces an earlier one's.

use std::sync::Arc;

use duckdb::ToSql;
use duckdb::arrow::array::{ArrayRef, UInt32Array};
use duckdb::arrow::datatypes::UInt32Type;
use rayon::prelude::*;

use super::batch::{BATCH_ROWS, Cursor, Datum, batch_of, columns_of, each_batch, storable};
use super::{Result, StoreError, Tx};
use crate::digest::{Digest, Hasher};
use crate::market::Date;
use crate::progress::Progress;

pub trait Table: Sized + PartialEq + Send + Sync {
    const NAME: &str;
    /// As stored, after `version`. The key comes first.
    const COLUMNS: &[&str];
    const KEY_COLUMNS: usize;

    /// Orders as the key columns do.
    fn key(&self) -> impl Ord;
    fn cells(&self) -> impl AsRef<[Datum<'_>]>;
    fn read(row: &mut Cursor) -> Option<Self>;

    /// The value of the key column named `date`, if there is one.
    fn date(&self) -> Option<Date> {
        None
    }

    /// Whether an import replaces both rows together. Such rows are neighbours in key order.
    fn same_list(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

pub fn quoted(columns: &[&str]) -> String {
    columns.iter().map(|column| format!("\"{column}\"")).collect::<Vec<_>>().join(", ")
}

/// The start of a query for the rows of all versions up to `version`, to which conditions can be added.
pub fn select<T: Table>(version: u32) -> String {
    format!(
        "SELECT version, {} FROM stored_{} WHERE version BETWEEN 1 AND {version}",
        quoted(T::COLUMNS),
        T::NAME
    )
}

pub fn unreadable(table: &str) -> StoreError {
    StoreError::Damaged(format!("a row of {table} is not in the form that indexdesk writes"))
}

impl Tx {
    /// Runs a query built on [`select`]. Gives each row's version, and `None` for a row that cannot be read.
    pub(super) fn scan<T: Table>(
        &self,
        sql: &str,
        parameters: &[&dyn ToSql],
        mut take: impl FnMut(u32, Option<T>) -> Result<()>,
    ) -> Result<()> {
        each_batch(&self.connection, sql, parameters, |columns| {
            Cursor::rows(columns).try_for_each(|mut row| {
                let version = row.maybe::<UInt32Type>().flatten();
                take(version.ok_or_else(|| unreadable(T::NAME))?, T::read(&mut row))
            })
        })
    }

    /// Of the rows that a query built on [`select`] finds, those that no later one replaces, in key order.
    pub(super) fn current<T: Table>(&self, sql: &str, parameters: &[&dyn ToSql]) -> Result<Vec<T>> {
        let mut found = Vec::new();
        self.scan(sql, parameters, |version, row: Option<T>| {
            found.push((version, row.ok_or_else(|| unreadable(T::NAME))?));
            Ok(())
        })?;
        found.par_sort_by(|a, b| a.1.key().cmp(&b.1.key()));
        let mut is_current = Vec::with_capacity(found.len());
        for list in found.chunk_by(|a, b| a.1.same_list(&b.1)) {
            let latest = list.iter().map(|(version, _)| *version).max();
            is_current.extend(list.iter().map(|(version, _)| Some(*version) == latest));
        }
        let rows = found.into_iter().zip(is_current);
        Ok(rows.filter_map(|((_, row), is_current)| is_current.then_some(row)).collect())
    }

    pub(super) fn insert<T: Table>(
        &self,
        version: u32,
        rows: &[&T],
        progress: &Progress,
    ) -> Result<()> {
        let mut appender = self.connection.appender(&format!("stored_{}", T::NAME))?;
        for rows in rows.chunks(BATCH_ROWS) {
            let versions: ArrayRef = Arc::new(UInt32Array::from_value(version, rows.len()));
            let columns = columns_of(rows.iter().map(|row| row.cells()));
            appender.append_record_batch(batch_of([versions].into_iter().chain(columns))?)?;
            progress.advance(rows.len() as u64)?;
        }
        Ok(appender.flush()?)
    }
}

/// The digest of rows in key order. docs/store.md specifies the bytes.
pub fn digest<'a, T: Table + 'a>(rows: impl IntoIterator<Item = &'a T>) -> Digest {
    let mut hasher = Hasher::new(T::NAME);
    let mut bytes = Vec::new();
    for row in rows {
        bytes.clear();
        for datum in row.cells().as_ref() {
            match datum {
                Datum::Text(Some(text)) => {
                    bytes.push(1);
                    bytes.extend_from_slice(&(text.len() as u64).to_le_bytes());
                    bytes.extend_from_slice(text.as_bytes());
                }
                Datum::Date(Some(date)) => {
                    bytes.push(1);
                    bytes.extend_from_slice(&date.to_epoch_days().to_le_bytes());
                }
                Datum::Number(Some(number)) => {
                    bytes.push(1);
                    bytes.extend_from_slice(&storable(*number).to_le_bytes());
                }
                Datum::Flag(Some(flag)) => bytes.extend_from_slice(&[1, u8::from(*flag)]),
                _ => bytes.push(0),
            }
        }
        hasher.bytes(&bytes);
    }
    hasher.finish()
}
