//! The records table. What a record means, and whether it is genuine, is for `review` to say.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use duckdb::ToSql;
use duckdb::arrow::array::{
    ArrayRef, ListBuilder, RecordBatch, StringArray, StringBuilder, TimestampMicrosecondArray,
    UInt64Array,
};
use duckdb::arrow::datatypes::{TimestampMicrosecondType, UInt64Type};

use super::batch::{BATCH_ROWS, Cursor, batch_of, sql_date};
use super::{Result, StoreError, Tx};
use crate::market::{Date, Id};

/// A record as it is stored. The fields after `signature` repeat parts of the body, for filtering.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RecordRow {
    /// From 1.
    pub seq: u64,
    /// Kept as text, so that a record whose hash was spoilt can still be read and named.
    pub hash: String,
    pub body: String,
    pub signature: String,
    pub time: DateTime<Utc>,
    pub author: String,
    pub kind: String,
    pub index: Option<String>,
    pub review: Option<String>,
    pub securities: Vec<Id>,
}

/// What a record is about, without its text.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordLabel {
    pub seq: u64,
    pub kind: String,
    pub index: Option<String>,
    pub review: Option<String>,
}

/// A record must meet every condition that is set. Ranges include both ends.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RecordFilter {
    /// Any of these. Empty for all kinds.
    pub kinds: Vec<String>,
    pub index: Option<String>,
    pub review: Option<String>,
    pub author: Option<String>,
    pub security: Option<String>,
    /// Days in UTC.
    pub from: Option<Date>,
    pub to: Option<Date>,
    pub from_seq: Option<u64>,
    pub to_seq: Option<u64>,
    /// Only the latest so many of those that match.
    pub last: Option<usize>,
}

impl RecordFilter {
    /// An SQL condition and its parameters.
    fn condition(&self) -> (String, Vec<&dyn ToSql>) {
        let mut tests = vec!["true".to_owned()];
        let mut parameters: Vec<&dyn ToSql> = Vec::new();
        // DuckDB tests `list_contains` as it scans. With `IN` it first unpacks the text of every record.
        if !self.kinds.is_empty() {
            tests
                .push(format!("list_contains([{}], kind)", vec!["?"; self.kinds.len()].join(", ")));
            parameters.extend(self.kinds.iter().map(|kind| kind as &dyn ToSql));
        }
        for (test, text) in [
            ("\"index\" = ?", &self.index),
            ("review = ?", &self.review),
            ("author = ?", &self.author),
            ("list_contains(securities, ?)", &self.security),
        ] {
            if let Some(text) = text {
                tests.push(test.to_owned());
                parameters.push(text);
            }
        }
        tests.extend(self.from.map(|day| format!("time::DATE >= {}", sql_date(day))));
        tests.extend(self.to.map(|day| format!("time::DATE <= {}", sql_date(day))));
        tests.extend(self.from_seq.map(|seq| format!("seq >= {seq}")));
        tests.extend(self.to_seq.map(|seq| format!("seq <= {seq}")));
        (tests.join(" AND "), parameters)
    }
}

impl Tx {
    /// Each row's `seq` must be one more than the last's.
    pub fn append(&mut self, rows: &[RecordRow]) -> Result<()> {
        let newest = "SELECT coalesce(max(seq), 0) FROM records";
        let mut last: u64 = self.connection.query_row(newest, [], |row| row.get(0))?;
        for row in rows {
            if last.checked_add(1) != Some(row.seq) {
                return Err(StoreError::OutOfSequence { last, found: row.seq });
            }
            last = row.seq;
        }
        let mut appender = self.connection.appender("records")?;
        for rows in rows.chunks(BATCH_ROWS) {
            appender.append_record_batch(batch(rows)?)?;
        }
        Ok(appender.flush()?)
    }

    /// The latest record.
    pub fn head(&self) -> Result<Option<RecordRow>> {
        Ok(self.records(&RecordFilter { last: Some(1), ..RecordFilter::default() })?.pop())
    }

    /// Oldest first.
    pub fn records(&self, filter: &RecordFilter) -> Result<Vec<RecordRow>> {
        let columns =
            "seq, hash, body, signature, time, author, kind, \"index\", review, securities";
        self.matching(filter, columns, |row| {
            Some(RecordRow {
                seq: row.maybe::<UInt64Type>()??,
                hash: row.text()?.into(),
                body: row.text()?.into(),
                signature: row.text()?.into(),
                time: DateTime::from_timestamp_micros(row.maybe::<TimestampMicrosecondType>()??)?,
                author: row.text()?.into(),
                kind: row.text()?.into(),
                index: row.maybe_text()?.map(Into::into),
                review: row.maybe_text()?.map(Into::into),
                securities: row.texts()?.map(Into::into).collect(),
            })
        })
    }

    /// Oldest first.
    pub fn record_labels(&self, filter: &RecordFilter) -> Result<Vec<RecordLabel>> {
        self.matching(filter, "seq, kind, \"index\", review", |row| {
            Some(RecordLabel {
                seq: row.maybe::<UInt64Type>()??,
                kind: row.text()?.into(),
                index: row.maybe_text()?.map(Into::into),
                review: row.maybe_text()?.map(Into::into),
            })
        })
    }

    fn matching<T>(
        &self,
        filter: &RecordFilter,
        columns: &str,
        read: impl Fn(&mut Cursor) -> Option<T>,
    ) -> Result<Vec<T>> {
        let (mut condition, parameters) = filter.condition();
        if let Some(last) = filter.last {
            // Finding where they start first means that no earlier record's text is read.
            let last = last.min(u32::MAX as usize);
            let sql = format!(
                "SELECT min(seq) FROM (SELECT seq FROM records WHERE {condition} ORDER BY seq \
                 DESC LIMIT {last})"
            );
            let first: Option<u64> =
                self.connection.query_row(&sql, &*parameters, |row| row.get(0))?;
            let Some(first) = first else { return Ok(Vec::new()) };
            condition += &format!(" AND seq >= {first}");
        }
        let sql = format!("SELECT {columns} FROM records WHERE {condition} ORDER BY seq");
        self.collect("records", &sql, &parameters, read)
    }
}

fn batch(rows: &[RecordRow]) -> Result<RecordBatch> {
    let texts = |text: fn(&RecordRow) -> Option<&str>| -> ArrayRef {
        Arc::new(rows.iter().map(text).collect::<StringArray>())
    };
    let mut securities = ListBuilder::new(StringBuilder::new());
    for row in rows {
        securities.append_value(row.securities.iter().map(Some));
    }
    let times = rows.iter().map(|row| row.time.timestamp_micros());
    batch_of([
        Arc::new(UInt64Array::from_iter_values(rows.iter().map(|row| row.seq))) as ArrayRef,
        texts(|row| Some(&row.hash)),
        texts(|row| Some(&row.body)),
        texts(|row| Some(&row.signature)),
        Arc::new(TimestampMicrosecondArray::from_iter_values(times)),
        texts(|row| Some(&row.author)),
        texts(|row| Some(&row.kind)),
        texts(|row| row.index.as_deref()),
        texts(|row| row.review.as_deref()),
        Arc::new(securities.finish()),
    ])
}
