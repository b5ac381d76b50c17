//! Checks the rows of all the files against each other and against the store, and makes [`Tables`] of them.

mod adjusted;
mod conflicts;
mod currencies;
mod ids;
mod profiles;
mod splits;

use std::collections::{BTreeMap, BTreeSet};

pub use splits::ADJUSTED;
use splits::Restated;

use super::haul::{Closes, Haul, Origin};
use super::layouts::SCORES;
use super::log::Log;
use super::mapping::Mapping;
use super::problem::Problem;
use super::settings::AS_OF;
use crate::market::{ALWAYS, Bars, Date, Id, Tables};
use crate::store::{StoreError, Tx};
use crate::text;

/// What an import knows of the store. The default is an empty one.
#[derive(Default)]
pub struct Stored<'a> {
    known: Tables,
    newest: Option<(&'a Tx, u32)>,
}

impl<'a> Stored<'a> {
    pub fn newest(tx: &'a Tx) -> Result<Self, StoreError> {
        let Some(version) = tx.latest_version()? else { return Ok(Self::default()) };
        Ok(Self {
            known: tx.outline(version.number, ADJUSTED)?,
            newest: Some((tx, version.number)),
        })
    }

    /// Every close of these securities.
    fn closes(&self, ids: &BTreeSet<Id>) -> Result<BTreeMap<Id, Bars>, StoreError> {
        match self.newest.filter(|_| !ids.is_empty()) {
            Some((tx, version)) => {
                tx.prices_between(version, (ALWAYS, Date::MAX), |id| ids.contains(id))
            }
            None => Ok(BTreeMap::new()),
        }
    }
}

fn problem(origin: &Origin, cause: impl Into<String>) -> Problem {
    Problem::new(&origin.file, cause).on(origin.line)
}

pub fn settle(
    mut haul: Haul,
    mapping: &Mapping,
    store: &Stored,
    log: &mut Log,
) -> Result<Tables, StoreError> {
    let known = &store.known;
    let aliases = ids::unify(&mut haul, mapping, store, log)?;
    conflicts::order_closes(&mut haul, log);
    currencies::agree(&mut haul, mapping, known, log);
    conflicts::twin_splits(&haul, known, log);
    let restated = splits::restate(&mut haul, mapping, store, log)?;
    keep_volumes(&mut haul, &restated, store)?;
    undated_scores(&haul, known, log);
    let securities = profiles::merge(std::mem::take(&mut haul.securities), known, log);
    let mut tables = Tables { securities, aliases, ..conflicts::distinct(haul, log) };
    restated.add_to(&mut tables, known);
    undescribed(&tables, known, log);
    Ok(tables)
}

/// A file of closes alone says nothing against the volumes that are stored.
fn keep_volumes(haul: &mut Haul, restated: &Restated, store: &Stored) -> Result<(), StoreError> {
    let has_volumes = |closes: &Closes| closes.bars.volumes.iter().any(|volume| !volume.is_nan());
    let given: BTreeSet<&Id> =
        haul.closes.iter().filter(|closes| has_volumes(closes)).map(|closes| &closes.id).collect();
    let ids = haul.closes.iter().map(|closes| &closes.id);
    let stored = store.closes(
        &ids.filter(|id| !given.contains(id) && store.known.first_closes.contains_key(*id))
            .cloned()
            .collect(),
    )?;
    for Closes { id, bars, .. } in &mut haul.closes {
        // Where a split of this import restates a stored volume, the restated one comes last and stands.
        for source in stored
            .get(id)
            .into_iter()
            .flat_map(|stored| [Some(stored), restated.corrected.get(id)])
            .flatten()
        {
            for (date, volume) in bars.dates.iter().zip(&mut bars.volumes) {
                *volume = source.dates.binary_search(date).map_or(*volume, |at| source.volumes[at]);
            }
        }
    }
    Ok(())
}

/// An undated table holds from before any review, so a dated one that is stored would hide it.
fn undated_scores(haul: &Haul, known: &Tables, log: &mut Log) {
    let dated = known.holdings.iter().filter(|row| *row.index == *SCORES).map(|row| row.date).max();
    let undated = haul.holdings.iter().find(|(_, row)| *row.index == *SCORES && row.date == ALWAYS);
    if let (Some(date), Some((origin, _))) = (dated.filter(|date| *date > ALWAYS), undated) {
        let cause = format!(
            "has no date, and the store has scores as of {date} that would be used in its place"
        );
        log.refuse(Problem::new(&origin.file, cause).asking(&AS_OF));
    }
}

/// A row under a mistyped id is stored, and the security that it was meant for goes without it.
fn undescribed(tables: &Tables, known: &Tables, log: &mut Log) {
    let described: BTreeSet<&Id> =
        tables.securities.iter().chain(&known.securities).map(|row| &row.id).collect();
    let named = (tables.prices.keys())
        .chain(tables.shares.iter().map(|row| &row.id))
        .chain(tables.actions.iter().map(|row| &row.id))
        .chain(tables.fields.iter().map(|row| &row.id))
        .chain(tables.members.iter().map(|row| &row.id));
    let bare: BTreeSet<&Id> = named.filter(|id| !described.contains(id)).collect();
    if !bare.is_empty() {
        log.warn(format!(
            "No securities file or fund's holdings yet says what {} {}, so no index can hold {}.",
            text::some_of(&bare, 6),
            if bare.len() == 1 { "is" } else { "are" },
            if bare.len() == 1 { "it" } else { "them" },
        ));
    }
}
