//! Rows to and from DuckDB as Arrow batches.

use std::borrow::Cow;
use std::panic::resume_unwind;
use std::sync::{Arc, mpsc};
use std::thread;

use duckdb::arrow::array::{
    Array, ArrayRef, AsArray, BooleanBuilder, Date32Builder, Float64Builder, RecordBatch,
    StringBuilder,
};
use duckdb::arrow::datatypes::{ArrowPrimitiveType, Date32Type, Float64Type};
use duckdb::{Connection, ToSql};

use super::{Result, StoreError};
use crate::market::Date;
use crate::progress::Cancelled;

/// DuckDB's own vector size. The appender copies a longer batch's lists once for each vector.
pub const BATCH_ROWS: usize = 2048;

/// Streams a query's result, so that only one batch is in memory at a time.
pub fn each_batch<E: From<StoreError>>(
    connection: &Connection,
    sql: &str,
    parameters: &[&dyn ToSql],
    mut take: impl FnMut(&[ArrayRef]) -> Result<(), E>,
) -> Result<(), E> {
    let mut statement = connection.prepare(sql).map_err(StoreError::from)?;
    // The iterator that this returns panics on a failed read, where `step` reports it.
    let _ = statement.stream_arrow(parameters).map_err(StoreError::from)?;
    while let Some(batch) = statement.step().map_err(StoreError::from)? {
        take(batch.columns())?;
    }
    Ok(())
}

/// [`each_batch`] for a large result: `take` runs on another thread while DuckDB unpacks the next batch.
pub fn each_batch_aside(
    connection: &Connection,
    sql: &str,
    mut take: impl FnMut(&[ArrayRef]) -> Result<()> + Send,
) -> Result<()> {
    let (sender, batches) = mpsc::sync_channel::<Vec<ArrayRef>>(1);
    let (read, taken) = side_by_side(
        // Sending fails only when `take` has, and then that error is the one reported.
        move || {
            each_batch(connection, sql, &[], |columns| {
                sender.send(columns.to_vec()).map_err(|_| Cancelled.into())
            })
        },
        move || batches.into_iter().try_for_each(|columns| take(&columns)),
    );
    taken.and(read)
}

/// Runs `there` on a thread of its own. It may wait on DuckDB, so it is kept out of rayon's pool.
pub fn side_by_side<A, B: Send>(
    here: impl FnOnce() -> A,
    there: impl FnOnce() -> B + Send,
) -> (A, B) {
    thread::scope(|threads| {
        let there = threads.spawn(there);
        (here(), there.join().unwrap_or_else(|panic| resume_unwind(panic)))
    })
}

pub fn batch_of(columns: impl IntoIterator<Item = ArrayRef>) -> Result<RecordBatch> {
    // The appender goes by position, not by name.
    Ok(RecordBatch::try_from_iter(columns.into_iter().map(|column| ("", column)))?)
}

/// A date as an SQL literal, which lets DuckDB skip whole blocks.
pub fn sql_date(date: Date) -> String {
    format!("(DATE '1970-01-01' + {})", date.to_epoch_days())
}

/// One value of a row on its way into the store.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum<'a> {
    Text(Option<Cow<'a, str>>),
    Date(Option<Date>),
    Number(Option<f64>),
    Flag(Option<bool>),
}

impl<'a> Datum<'a> {
    pub fn text(text: &'a str) -> Self {
        Self::Text(Some(text.into()))
    }

    pub fn date(date: Date) -> Self {
        Self::Date(Some(date))
    }

    pub fn number(number: f64) -> Self {
        Self::Number(Some(number))
    }
}

/// DuckDB's compression takes -0 for 0, so the sign of a zero is dropped before it is hashed or stored.
pub fn storable(number: f64) -> f64 {
    if number.is_nan() { f64::NAN } else { number + 0.0 }
}

/// Turns rows into columns. Every row has the same kinds of value in the same order.
pub fn columns_of<'a>(rows: impl Iterator<Item = impl AsRef<[Datum<'a>]>>) -> Vec<ArrayRef> {
    enum Builder {
        Text(StringBuilder),
        Date(Date32Builder),
        Number(Float64Builder),
        Flag(BooleanBuilder),
    }
    let mut builders = Vec::new();
    for row in rows {
        if builders.is_empty() {
            builders.extend(row.as_ref().iter().map(|datum| match datum {
                Datum::Text(_) => Builder::Text(StringBuilder::new()),
                Datum::Date(_) => Builder::Date(Date32Builder::new()),
                Datum::Number(_) => Builder::Number(Float64Builder::new()),
                Datum::Flag(_) => Builder::Flag(BooleanBuilder::new()),
            }));
        }
        for pair in builders.iter_mut().zip(row.as_ref()) {
            match pair {
                (Builder::Text(to), Datum::Text(text)) => to.append_option(text.as_deref()),
                (Builder::Date(to), Datum::Date(date)) => {
                    to.append_option(date.map(|date| date.to_epoch_days()));
                }
                (Builder::Number(to), Datum::Number(number)) => {
                    to.append_option(number.map(storable));
                }
                (Builder::Flag(to), Datum::Flag(flag)) => to.append_option(*flag),
                _ => unreachable!("a column holds one kind of value"),
            }
        }
    }
    let finish = |builder| -> ArrayRef {
        match builder {
            Builder::Text(mut built) => Arc::new(built.finish()),
            Builder::Date(mut built) => Arc::new(built.finish()),
            Builder::Number(mut built) => Arc::new(built.finish()),
            Builder::Flag(mut built) => Arc::new(built.finish()),
        }
    };
    builders.into_iter().map(finish).collect()
}

/// Reads one row of a batch from left to right.
///
/// Each method gives `None` where the value is not of the kind that the format says,
/// and the `maybe_` ones give `Some(None)` for a null.
pub struct Cursor<'a> {
    columns: std::slice::Iter<'a, ArrayRef>,
    row: usize,
}

impl<'a> Cursor<'a> {
    pub fn at(columns: &'a [ArrayRef], row: usize) -> Self {
        Self { columns: columns.iter(), row }
    }

    pub fn rows(columns: &'a [ArrayRef]) -> impl Iterator<Item = Self> {
        (0..columns.first().map_or(0, |column| column.len())).map(|row| Self::at(columns, row))
    }

    pub fn maybe<T: ArrowPrimitiveType>(&mut self) -> Option<Option<T::Native>> {
        let column = self.columns.next()?.as_primitive_opt::<T>()?;
        Some(column.is_valid(self.row).then(|| column.value(self.row)))
    }

    pub fn maybe_text(&mut self) -> Option<Option<&'a str>> {
        let column = self.columns.next()?.as_string_opt::<i32>()?;
        Some(column.is_valid(self.row).then(|| column.value(self.row)))
    }

    pub fn maybe_flag(&mut self) -> Option<Option<bool>> {
        let column = self.columns.next()?.as_boolean_opt()?;
        Some(column.is_valid(self.row).then(|| column.value(self.row)))
    }

    pub fn maybe_date(&mut self) -> Option<Option<Date>> {
        self.maybe::<Date32Type>()?.map_or(Some(None), |days| Date::from_epoch_days(days).map(Some))
    }

    pub fn maybe_number(&mut self) -> Option<Option<f64>> {
        self.maybe::<Float64Type>().filter(|number| number.is_none_or(f64::is_finite))
    }

    pub fn text(&mut self) -> Option<&'a str> {
        self.maybe_text()?
    }

    pub fn date(&mut self) -> Option<Date> {
        self.maybe_date()?
    }

    pub fn number(&mut self) -> Option<f64> {
        self.maybe_number()?
    }

    /// A list of numbers or dates with no null in it, borrowed from the batch.
    pub fn list<T: ArrowPrimitiveType>(&mut self) -> Option<&'a [T::Native]> {
        let (items, range) = self.list_items()?;
        let items = items.as_primitive_opt::<T>()?;
        let whole = items.null_count() == 0 || range.clone().all(|at| items.is_valid(at));
        items.values().get(range).filter(|_| whole)
    }

    pub fn texts(&mut self) -> Option<impl Iterator<Item = &'a str> + use<'a>> {
        let (items, range) = self.list_items()?;
        let items = items.as_string_opt::<i32>()?;
        Some(range.map(|at| items.value(at)))
    }

    fn list_items(&mut self) -> Option<(&'a ArrayRef, std::ops::Range<usize>)> {
        let column = self.columns.next()?.as_list_opt::<i32>()?;
        let offsets = column.value_offsets();
        let range = offsets[self.row] as usize..offsets[self.row + 1] as usize;
        column.is_valid(self.row).then(|| (column.values(), range))
    }
}
