//! Records to and from a store's rows. Each reader here asks for only the records that it needs, never the whole log.

use std::collections::BTreeMap;

use super::{Desk, DeskError, LogFilter, Result};
use crate::digest::Digest;
use crate::review::{Committee, DataPin, Event, Kind, Ledger, Record, ReviewName, State};
use crate::store::{DataVersion, RecordRow, Tx};
use crate::text;

impl Desk {
    /// Reads in one transaction. A store that does not exist reads as `None`, and is not created.
    pub(super) fn read_if_any<T>(&self, work: impl FnOnce(&Tx) -> Result<T>) -> Result<Option<T>> {
        self.store.exists().then(|| self.store.read(work)).transpose()
    }

    /// Reads in one transaction.
    pub(super) fn read<T>(&self, work: impl FnOnce(&Tx) -> Result<T>) -> Result<T> {
        self.read_if_any(work)?.ok_or_else(|| self.no_data())
    }

    pub(super) fn no_data(&self) -> DeskError {
        DeskError::NoData(self.store.path().to_owned())
    }

    /// The newest version of the data.
    pub(super) fn latest_data(&self, tx: &Tx) -> Result<DataPin> {
        tx.latest_version()?.map(DataPin::from).ok_or_else(|| self.no_data())
    }
}

impl From<DataVersion> for DataPin {
    fn from(version: DataVersion) -> Self {
        Self { version: version.number, digest: version.digest }
    }
}

pub(super) fn row(record: &Record) -> RecordRow {
    RecordRow {
        seq: record.seq,
        hash: record.hash.to_string(),
        body: record.text.clone(),
        signature: record.signature.clone(),
        time: record.time,
        author: record.author.clone(),
        kind: record.event.kind().name().to_owned(),
        index: record.index().map(str::to_owned),
        review: record.review.as_ref().map(ReviewName::to_string),
        securities: record.securities(),
    }
}

/// Oldest first.
pub(super) fn records(tx: &Tx, filter: &LogFilter) -> Result<Vec<Record>> {
    let read = |row: RecordRow| {
        Record::read(row.body, &row.hash, row.signature)
            .map_err(|flaw| DeskError::Damaged { seq: row.seq, flaw })
    };
    tx.records(&filter.for_store())?.into_iter().map(read).collect()
}

/// The committee as it was after record `until`, or else as it is.
pub(super) fn committee(tx: &Tx, until: Option<u64>) -> Result<Committee> {
    let changes = records(tx, &LogFilter { until, ..LogFilter::of(&[Kind::Committee]) })?;
    changes.iter().try_fold(Committee::default(), |committee, record| match &record.event {
        Event::Committee(change) => Ok(committee.after(record, change)?),
        _ => Ok(committee),
    })
}

/// The number and hash of the last record.
pub(super) fn head(tx: &Tx) -> Result<Option<(u64, Digest)>> {
    let last = records(tx, &LogFilter { last: Some(1), ..LogFilter::default() })?.pop();
    Ok(last.map(|record| (record.seq, record.hash)))
}

/// The head and the committee, with no review.
pub(super) fn ledger(tx: &Tx) -> Result<Ledger> {
    Ok(Ledger { head: head(tx)?, committee: committee(tx, None)?, ..Ledger::default() })
}

pub(super) fn state(tx: &Tx, name: &ReviewName) -> Result<Option<State>> {
    let filter = LogFilter { review: Some(name.clone()), ..LogFilter::of(&Kind::OF_REVIEWS) };
    Ok(fold(&records(tx, &filter)?))
}

pub(super) fn fold(records: &[Record]) -> Option<State> {
    records.iter().fold(None, |state, record| State::fold(state, record))
}

/// Each review of an index, or of all, with the number and kind of the last record that opened or closed it.
pub(super) fn milestones(
    tx: &Tx,
    index: Option<&str>,
) -> Result<BTreeMap<ReviewName, (u64, Kind)>> {
    let filter = LogFilter {
        index: index.map(str::to_owned),
        ..LogFilter::of(&[Kind::Open, Kind::Seal, Kind::Abandon])
    };
    let entries = tx.record_labels(&filter.for_store())?.into_iter();
    Ok(entries
        .filter_map(|entry| {
            Some((entry.review?.parse().ok()?, (entry.seq, entry.kind.parse().ok()?)))
        })
        .collect())
}

pub(super) fn no_review(tx: &Tx, name: &ReviewName) -> DeskError {
    let known: Vec<String> =
        milestones(tx, None).unwrap_or_default().keys().map(ReviewName::to_string).collect();
    let hint = text::did_you_mean(&name.to_string(), known.iter().map(String::as_str));
    DeskError::NoReview { name: name.clone(), hint }
}
