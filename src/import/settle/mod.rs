//! Checks the rows of all the files against each other and against the store, and makes [`Tables`] of them.

mod adjusted;
mod conflicts;
mod currencies;
mod dividends;
mod identifiers;
mod ids;
mod profiles;
mod rates;
mod spells;
mod splits;

use std::collections::{BTreeMap, BTreeSet};

use chrono::Days;

pub use splits::ADJUSTED;
use splits::Restated;

use super::layouts::SCORES;
use super::log::Log;
use super::mapping::Mapping;
use super::parsed::{Closes, Origin, Parsed};
use super::problem::Problem;
use super::settings::AS_OF;
use crate::market::{ALWAYS, ActionRow, Bars, Date, FxRow, Id, Tables};
use crate::store::{StoreError, Tx};
use crate::text;

/// What an import knows of the store. The default is an empty one.
#[derive(Default)]
pub struct Stored<'a> {
    known: Tables,
    newest: Option<(&'a Tx, u32)>,
    /// No close can be of a later day.
    today: Option<Date>,
}

impl<'a> Stored<'a> {
    pub fn newest(tx: &'a Tx) -> Result<Self, StoreError> {
        let Some(version) = tx.latest_version()? else { return Ok(Self::default()) };
        Ok(Self {
            known: tx.outline(version.number, ADJUSTED)?,
            newest: Some((tx, version.number)),
            today: None,
        })
    }

    pub fn on(self, today: Date) -> Self {
        Self { today: Some(today), ..self }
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

    fn closes_within(
        &self,
        window: Window,
        ids: &BTreeSet<&Id>,
    ) -> Result<BTreeMap<Id, Bars>, StoreError> {
        let Some(((tx, version), window)) = self.newest.zip(window) else {
            return Ok(BTreeMap::new());
        };
        let ids: BTreeSet<&str> = ids.iter().map(|id| &***id).collect();
        tx.prices_between(version, window, |id| ids.contains(id))
    }

    fn dividends(&self, window: Window) -> Result<Vec<ActionRow>, StoreError> {
        self.newest
            .zip(window)
            .map_or(Ok(Vec::new()), |((tx, version), window)| tx.dividends(version, window))
    }

    fn rates(&self, window: (Date, Date)) -> Result<Vec<FxRow>, StoreError> {
        self.newest.map_or(Ok(Vec::new()), |(tx, version)| tx.rates(version, window))
    }
}

/// None where there are no dates.
type Window = Option<(Date, Date)>;

/// From the earliest of the dates to the latest, and so many days further each way.
fn span(dates: impl Iterator<Item = Date>, margin: u64) -> Window {
    let (first, last) =
        dates.map(|date| (date, date)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    Some((first.checked_sub_days(Days::new(margin))?, last.checked_add_days(Days::new(margin))?))
}

fn problem(origin: &Origin, cause: impl Into<String>) -> Problem {
    Problem::new(&origin.file, cause).on(origin.line)
}

pub fn settle(
    mut parsed: Parsed,
    mapping: &Mapping,
    store: &Stored,
    log: &mut Log,
) -> Result<Tables, StoreError> {
    let known = &store.known;
    if let Some(today) = store.today {
        future_closes(&parsed, today, log);
    }
    identifiers::match_codes(&mut parsed, mapping, known, log);
    let aliases = ids::unify(&mut parsed, mapping, store, log)?;
    spells::apply_changes(&mut parsed, known, log);
    let rates = rates::Rates::gather(&mut parsed, store, log)?;
    conflicts::order_closes(&mut parsed, log);
    currencies::agree(&mut parsed, mapping, known, &rates, log);
    dividends::combine(&mut parsed, mapping, log);
    dividends::restate(&mut parsed, mapping, known, log);
    conflicts::twin_splits(&parsed, known, log);
    let restated = splits::restate(&mut parsed, mapping, store, log)?;
    keep_volumes(&mut parsed, &restated, store)?;
    undated_scores(&parsed, known, log);
    let securities = profiles::merge(std::mem::take(&mut parsed.securities), known, log);
    let origins = dividends::origins(&parsed);
    let mut tables = Tables { securities, aliases, ..conflicts::distinct(parsed, log) };
    restated.add_to(&mut tables, known);
    dividends::test(&mut tables, &origins, store, log)?;
    undescribed(&tables, known, log);
    Ok(tables)
}

/// One such row would carry every index's levels up to its date. The first of each file is named.
fn future_closes(parsed: &Parsed, today: Date, log: &mut Log) {
    let mut by_file: BTreeMap<_, Vec<(u32, &Id, Date)>> = BTreeMap::new();
    for closes in &parsed.closes {
        let rows = closes.bars.dates.iter().zip(&closes.lines);
        for (date, line) in rows.filter(|(date, _)| **date > today) {
            by_file.entry(&closes.file).or_default().push((*line, &closes.id, *date));
        }
    }
    for (file, rows) in by_file {
        let Some((line, id, date)) = rows.iter().min() else { continue };
        let cause = format!(
            "the close of {id} is dated {date}, a day that has not yet begun anywhere. The file \
             has {} like this: correct the dates, or take the rows out",
            text::count(rows.len(), "close")
        );
        log.refuse(Problem::new(file, cause).on(*line));
    }
}

/// A file of closes alone says nothing against the volumes that are stored.
fn keep_volumes(
    parsed: &mut Parsed,
    restated: &Restated,
    store: &Stored,
) -> Result<(), StoreError> {
    let has_volumes = |closes: &Closes| closes.bars.volumes.iter().any(|volume| !volume.is_nan());
    let given: BTreeSet<&Id> = parsed
        .closes
        .iter()
        .filter(|closes| has_volumes(closes))
        .map(|closes| &closes.id)
        .collect();
    let ids = parsed.closes.iter().map(|closes| &closes.id);
    let stored = store.closes(
        &ids.filter(|id| !given.contains(id) && store.known.first_closes.contains_key(*id))
            .cloned()
            .collect(),
    )?;
    for Closes { id, bars, .. } in &mut parsed.closes {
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
fn undated_scores(parsed: &Parsed, known: &Tables, log: &mut Log) {
    let dated = known.holdings.iter().filter(|row| *row.index == *SCORES).map(|row| row.date).max();
    let undated =
        parsed.holdings.iter().find(|(_, row)| *row.index == *SCORES && row.date == ALWAYS);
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
