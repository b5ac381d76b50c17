//! Reading an index's sealed reviews and what has been decided since. Each reader asks only for the records that it needs.

use crate::desk::{LogFilter, Result, reading};
use crate::official::Lineage;
use crate::review::{IndexState, Kind};
use crate::rulebook::{ReviewDates, Rulebook};
use crate::store::Tx;

const SEALED: [Kind; 3] = [Kind::Open, Kind::Refresh, Kind::Seal];

pub fn whole(tx: &Tx, index: &str) -> Result<Lineage> {
    as_of(tx, index, None)
}

/// As the record `until` left it, or else as it is.
pub fn as_of(tx: &Tx, index: &str, until: Option<u64>) -> Result<Lineage> {
    of_kinds(tx, index, &[SEALED.as_slice(), &IndexState::KINDS].concat(), until)
}

/// The rulings on events alone.
pub fn rulings(tx: &Tx, index: &str) -> Result<IndexState> {
    Ok(of_kinds(tx, index, &[Kind::Maintenance], None)?.index_state)
}

/// Only the last review before the one of these dates, and no published levels.
pub fn before(tx: &Tx, rulebook: &Rulebook, dates: &ReviewDates) -> Result<Lineage> {
    let kinds = [SEALED.as_slice(), &[Kind::Maintenance]].concat();
    Ok(of_kinds(tx, &rulebook.id, &kinds, None)?.before(rulebook, dates))
}

fn of_kinds(tx: &Tx, index: &str, kinds: &[Kind], until: Option<u64>) -> Result<Lineage> {
    let filter = LogFilter { index: Some(index.to_owned()), until, ..LogFilter::of(kinds) };
    Ok(Lineage::of(reading::records(tx, &filter)?))
}
