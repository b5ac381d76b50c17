//! Reading other indices of the store for a review. An index that is due a review is worked out first.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::index::lineage;
use super::{Result, finished, inputs, reading, rulebooks};
use crate::engine::{self, EngineError, OtherIndex, Trace};
use crate::market::{Market, Scope};
use crate::review::{Notice, ReviewName, State, Status};
use crate::rulebook::{Link, ReviewDates, Rulebook, Settings};
use crate::store::Tx;

/// What one link gives.
struct Read {
    link: Link,
    other: OtherIndex,
    /// The review that it comes from, if that is not sealed.
    unsealed: Option<ReviewName>,
}

/// Every other rulebook that one reads, directly or through others.
pub(super) fn rulebooks(
    tx: &Tx,
    rulebook: &Rulebook,
    settings: &Settings,
) -> Result<Vec<Arc<Rulebook>>> {
    if rulebook.links(settings).is_empty() {
        return Ok(Vec::new());
    }
    let kept = rulebooks::kept(tx)?;
    let find = |id: &str| match kept.get(id) {
        Some((_, source)) => Rulebook::kept(source).ok(),
        None => Rulebook::built_in(id).or_else(|| Rulebook::of_template(id)),
    };
    Ok(rulebook.linked(settings, find).map_err(EngineError::from)?)
}

/// What a review with these dates reads of other indices.
pub(super) fn others(
    tx: &Tx,
    version: u32,
    reader: (&Rulebook, &Settings),
    dates: &ReviewDates,
) -> Result<BTreeMap<Link, OtherIndex>> {
    Ok(read_all(tx, version, reader, dates)?
        .into_iter()
        .map(|read| (read.link, read.other))
        .collect())
}

/// An open review is sealed only after those that it reads, and on what they sealed.
pub(super) fn obstacles(tx: &Tx, state: &State) -> Result<Vec<Notice>> {
    let pinned = &state.basis.held.others;
    if pinned.is_empty() || state.status != Status::Open {
        return Ok(Vec::new());
    }
    let (rulebook, overrides, version) =
        (state.basis.compile()?, state.changes(), state.basis.data.version);
    let calendar = rulebook.sessions(&tx.closures(version)?)?;
    let dates = engine::review_dates(&rulebook, state.name.month, &calendar, &overrides)?;
    let now =
        read_all(tx, version, (&rulebook, &engine::settings(&rulebook, &overrides)?), &dates)?;
    let obstacle = |Read { link, other, unsealed }| {
        let is_same = pinned.get(&link).is_some_and(|then| then.agrees_with(&other));
        unsealed
            .map(Notice::ReadsUnsealed)
            .or((!is_same).then_some(Notice::ReadIndexChanged(link.index)))
    };
    Ok(now.into_iter().filter_map(obstacle).collect())
}

fn read_all(
    tx: &Tx,
    version: u32,
    (rulebook, settings): (&Rulebook, &Settings),
    dates: &ReviewDates,
) -> Result<Vec<Read>> {
    let known = rulebooks(tx, rulebook, settings)?;
    let read = |link: Link| {
        let other = known.iter().find(|other| other.id == link.index).cloned();
        read(tx, version, &other.unwrap_or_else(|| Arc::new(rulebook.clone())), link, dates)
    };
    rulebook.links(settings).into_iter().map(read).collect()
}

fn read(
    tx: &Tx,
    version: u32,
    other: &Arc<Rulebook>,
    link: Link,
    dates: &ReviewDates,
) -> Result<Read> {
    let calendar = other.sessions(&tx.closures(version)?)?;
    let due = other.review_due_by(dates, &calendar)?;
    let name = ReviewName::of(other, due.review);
    // A review that rebalances with the reader's is the last before one that would come a day later.
    let later = ReviewDates { review: dates.review.plus(1), rebalance: dates.effective, ..*dates };
    let lineage = lineage::before(tx, other, if link.going_in { dates } else { &later })?;
    let scope =
        Scope { horizon: dates.effective, ..Scope::between(dates.reference, dates.reference) };
    let scope = lineage.scope(Some(dates.reference))?.into_iter().fold(scope, Scope::union);
    let held = lineage.held(&Market::new(tx.load(version, &scope)?), other, dates)?;
    let is_sealed = lineage.names().any(|sealed| sealed.month >= due.review);
    let is_listed =
        held.date.is_some_and(|date| date >= due.rebalance) && !held.constituents.is_empty();
    if link.going_in || is_sealed || is_listed {
        return Ok(Read { link, other: held.into(), unsealed: None });
    }
    let (trace, source) =
        match reading::state(tx, &name)?.filter(|state| state.status == Status::Open) {
            Some(state) => {
                let trace = inputs::trace(tx, &state.basis, name.month, &state.changes(), None)?;
                (trace, format!("review {name}, which is not sealed"))
            }
            None => {
                let data = inputs::current(tx, version, other, due.review, &[])?;
                (
                    engine::evaluate(other, &data, &[])?,
                    format!("its rules for {}, with no review", due.review),
                )
            }
        };
    Ok(Read { link, other: OtherIndex { source, ..left_by(&trace)? }, unsealed: Some(name) })
}

fn left_by(trace: &Trace) -> Result<OtherIndex> {
    let in_that_review = |cause: super::DeskError| crate::levels::LevelsError::Review {
        review: format!("{}/{}", trace.rulebook.id, trace.dates.review),
        cause: cause.to_string(),
    };
    finished(trace).map_err(in_that_review)?;
    Ok(trace.next_held().into())
}
