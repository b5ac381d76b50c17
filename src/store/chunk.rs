//! The unit that prices are stored and hashed in: one security's rows within one calendar year.

use std::sync::Arc;

use chrono::Datelike;
use duckdb::arrow::array::{
    ArrayRef, Date32Array, ListArray, PrimitiveArray, RecordBatch, StringArray, UInt32Array,
};
use duckdb::arrow::buffer::OffsetBuffer;
use duckdb::arrow::datatypes::{ArrowPrimitiveType, Date32Type, Field, Float64Type};

use super::Result;
use super::batch::{Cursor, batch_of, storable};
use crate::digest::{Digest, Hasher};
use crate::market::{Bars, Date};

/// The columns that [`Chunk::read`] takes.
pub const CHUNK_COLUMNS: &str = "id, first_date, last_date, dates, closes, volumes";

/// Never empty.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub id: &'a str,
    pub dates: &'a [Date],
    pub closes: &'a [f64],
    pub volumes: &'a [f64],
}

/// Why three columns are not prices, if they are not.
pub fn fault(dates: &[Date], closes: &[f64], volumes: &[f64]) -> Option<&'static str> {
    if dates.len() != closes.len() || dates.len() != volumes.len() {
        Some("has columns of different lengths")
    } else if !dates.is_sorted_by(|a, b| a < b) {
        Some("has dates that repeat or are out of order")
    } else if !closes.iter().all(|close| close.is_finite() && *close > 0.0) {
        Some("has a close that is not above zero")
    } else {
        None
    }
}

impl<'a> Chunk<'a> {
    pub fn split(id: &'a str, bars: &'a Bars) -> impl Iterator<Item = Self> {
        let mut start = 0;
        bars.dates.chunk_by(|a, b| a.year() == b.year()).map(move |dates| {
            let rows = start..start + dates.len();
            start = rows.end;
            Self { id, dates, closes: &bars.closes[rows.clone()], volumes: &bars.volumes[rows] }
        })
    }

    /// `None` unless the row is as an import writes it. `dates` is room to convert them in.
    pub fn read(row: &mut Cursor<'a>, dates: &'a mut Vec<Date>) -> Option<Self> {
        let (id, first, last) = (row.text()?, row.date()?, row.date()?);
        // Within a year a date is an offset from the first, which is much cheaper than converting each.
        let before_year = i64::from(first.to_epoch_days()) - i64::from(first.ordinal());
        dates.clear();
        for days in row.list::<Date32Type>()? {
            dates.push(first.with_ordinal(u32::try_from(i64::from(*days) - before_year).ok()?)?);
        }
        let (closes, volumes) = (row.list::<Float64Type>()?, row.list::<Float64Type>()?);
        let sound = dates.first() == Some(&first)
            && dates.last() == Some(&last)
            && fault(dates, closes, volumes).is_none();
        sound.then_some(Self { id, dates, closes, volumes })
    }

    pub fn first(&self) -> Date {
        self.dates[0]
    }

    pub fn last(&self) -> Date {
        self.dates[self.dates.len() - 1]
    }

    fn epoch_days(&self) -> impl Iterator<Item = i32> + use<'a> {
        let before_year = self.first().to_epoch_days() - self.first().ordinal() as i32;
        self.dates.iter().map(move |date| before_year + date.ordinal() as i32)
    }

    /// The rows dated from `from` to `to`, if there are any.
    pub fn between(self, from: Date, to: Date) -> Option<Self> {
        let start = self.dates.partition_point(|date| *date < from);
        let end = self.dates.partition_point(|date| *date <= to);
        (start < end).then(|| Self {
            id: self.id,
            dates: &self.dates[start..end],
            closes: &self.closes[start..end],
            volumes: &self.volumes[start..end],
        })
    }

    /// Adds the rows to `bars`, in the place of any of the same dates. Says whether it replaced one.
    pub fn lay_over(&self, bars: &mut Bars) -> bool {
        let before = bars.dates.len();
        let at = bars.dates.partition_point(|date| *date < self.first());
        if bars.dates.get(at).is_none_or(|next| *next > self.last()) {
            insert(&mut bars.dates, at, self.dates);
            insert(&mut bars.closes, at, self.closes);
            insert(&mut bars.volumes, at, self.volumes);
        } else {
            for (row, date) in self.dates.iter().enumerate() {
                bars.set(*date, self.closes[row], self.volumes[row]);
            }
        }
        bars.dates.len() < before + self.dates.len()
    }

    /// docs/store.md specifies the bytes.
    pub fn digest(&self) -> Digest {
        let mut bytes = Vec::with_capacity(self.dates.len() * 20);
        for ((days, close), volume) in self.epoch_days().zip(self.closes).zip(self.volumes) {
            bytes.extend_from_slice(&days.to_le_bytes());
            bytes.extend_from_slice(&close.to_le_bytes());
            bytes.extend_from_slice(&storable(*volume).to_le_bytes());
        }
        Hasher::new("chunk").text(self.id).bytes(&bytes).finish()
    }
}

fn insert<T: Copy>(column: &mut Vec<T>, at: usize, values: &[T]) {
    column.extend_from_slice(values);
    column[at..].rotate_right(values.len());
}

/// The digest of one version's prices, from its chunks' digests in order of id and date.
pub fn digest_of_chunks(digests: impl IntoIterator<Item = Digest>) -> Digest {
    let mut hasher = Hasher::new("prices");
    for digest in digests {
        hasher.digest(digest);
    }
    hasher.finish()
}

/// Rows for `stored_prices`.
pub fn batch(version: u32, chunks: &[Chunk]) -> Result<RecordBatch> {
    let each_date = |date: fn(&Chunk) -> Date| -> ArrayRef {
        let days = chunks.iter().map(|chunk| date(chunk).to_epoch_days());
        Arc::new(Date32Array::from_iter_values(days))
    };
    batch_of([
        Arc::new(UInt32Array::from_value(version, chunks.len())) as ArrayRef,
        Arc::new(StringArray::from_iter_values(chunks.iter().map(|chunk| chunk.id))),
        each_date(|chunk| chunk.first()),
        each_date(|chunk| chunk.last()),
        lists::<Date32Type>(chunks, |chunk, to| to.extend(chunk.epoch_days()))?,
        lists::<Float64Type>(chunks, |chunk, to| to.extend_from_slice(chunk.closes))?,
        lists::<Float64Type>(chunks, |chunk, to| {
            to.extend(chunk.volumes.iter().copied().map(storable));
        })?,
    ])
}

fn lists<T: ArrowPrimitiveType>(
    chunks: &[Chunk],
    add: impl Fn(&Chunk, &mut Vec<T::Native>),
) -> Result<ArrayRef> {
    let lengths = chunks.iter().map(|chunk| chunk.dates.len());
    let mut items = Vec::with_capacity(lengths.clone().sum());
    chunks.iter().for_each(|chunk| add(chunk, &mut items));
    Ok(Arc::new(ListArray::try_new(
        Arc::new(Field::new_list_field(T::DATA_TYPE, true)),
        OffsetBuffer::from_lengths(lengths),
        Arc::new(PrimitiveArray::<T>::new(items.into(), None)),
        None,
    )?))
}
