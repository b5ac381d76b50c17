//! Additions and deletions, as spells of membership that follow on from what is already known.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::problem;
use crate::import::log::Log;
use crate::import::parsed::{Change, Origin, Parsed, Rows};
use crate::market::{Date, HoldingRow, Id, MemberRow, Tables};
use crate::text;

/// One security's spells: each start with its end, and with the row that last set it, if one of this import did.
type Spells = BTreeMap<Date, (Option<Date>, Option<Origin>)>;

pub fn apply_changes(parsed: &mut Parsed, known: &Tables, log: &mut Log) {
    let mut by_universe: BTreeMap<Arc<str>, Rows<Change>> = BTreeMap::new();
    for (origin, change) in parsed.changes.drain(..) {
        by_universe.entry(change.universe.clone()).or_default().push((origin, change));
    }
    for (universe, mut changes) in by_universe {
        changes.sort_by_key(|(_, change)| (change.date, change.joins));
        let mut spells: BTreeMap<Id, Spells> = BTreeMap::new();
        let stored = known
            .members
            .iter()
            .filter(|row| row.universe == universe)
            .map(|row| (None, row.clone()));
        let given = parsed.members.extract_if(.., |(_, row)| row.universe == universe);
        for (origin, row) in stored.chain(given.map(|(origin, row)| (Some(origin), row))) {
            spells.entry(row.id).or_default().insert(row.from, (row.to, origin));
        }
        let lists = known.holdings.iter().chain(parsed.holdings.iter().map(|(_, row)| row));
        let lists: Vec<&HoldingRow> = lists.filter(|row| row.index == universe).collect();
        let earliest = changes[0].1.date.pred_opt().unwrap_or(changes[0].1.date);
        let start = lists.iter().map(|row| row.date).fold(earliest, Date::min);
        if spells.is_empty() {
            start_from_list(&mut spells, &lists, &changes, start, log);
        }
        let mut assumed = BTreeSet::new();
        for (origin, change) in &changes {
            let own = spells.entry(change.id.clone()).or_default();
            if own.is_empty() && !change.joins {
                own.insert(start, (None, None));
                assumed.insert(&change.id);
            }
            if let Err(cause) = apply(own, change, origin) {
                log.reject(problem(origin, cause));
            }
        }
        if !assumed.is_empty() {
            let ids = text::some_of(assumed, 6);
            log.warn(format!(
                "Nothing says when {ids} joined {universe}, so that is taken to be {start}."
            ));
        }
        for (id, own) in spells {
            for (from, (to, origin)) in own {
                let row = MemberRow { universe: universe.clone(), id: id.clone(), from, to };
                parsed.members.extend(origin.map(|origin| (origin, row)));
            }
        }
    }
}

/// A universe with spells no longer reads its lists, so the names on the latest one that no change explains become
/// members too.
fn start_from_list(
    spells: &mut BTreeMap<Id, Spells>,
    lists: &[&HoldingRow],
    changes: &Rows<Change>,
    start: Date,
    log: &mut Log,
) {
    let (origin, Change { universe, .. }) = &changes[0];
    let Some(latest) = lists.iter().map(|row| row.date).max() else {
        return log.warn(format!(
            "{universe} has only the names that these changes mention. For the rest, import a \
             whole list of it together with them."
        ));
    };
    let changed: BTreeSet<&Id> = changes.iter().map(|(_, change)| &change.id).collect();
    let steady = lists.iter().filter(|row| row.date == latest && !changed.contains(&row.id));
    spells.extend(
        steady.map(|row| (row.id.clone(), Spells::from([(start, (None, Some(origin.clone())))]))),
    );
    log.note(format!(
        "The other names on the list of {latest} are members of {universe} from {start}."
    ));
}

/// A change that the spells already show does nothing, so that a file can be imported again.
fn apply(spells: &mut Spells, change: &Change, origin: &Origin) -> Result<(), String> {
    let Change { id, date, universe, joins } = change;
    let eve = date.pred_opt().unwrap_or(*date);
    let day = if *joins { *date } else { eve };
    let next = spells.range(day..).map(|(from, _)| *from).find(|from| *from > day);
    let current =
        spells.range_mut(..=day).next_back().filter(|(_, (to, _))| to.is_none_or(|to| to >= day));
    match (joins, current) {
        (true, Some((from, _))) if from == date => {}
        (true, Some((from, _))) => {
            return Err(format!(
                "{id} is added on {date}, and has been in {universe} since {from}"
            ));
        }
        (true, None) => {
            spells.insert(*date, (next.and_then(|next| next.pred_opt()), Some(origin.clone())));
        }
        (false, Some((_, spell))) => *spell = (Some(eve), Some(origin.clone())),
        (false, None) => {
            return Err(format!("{id} is deleted on {date}, and is not in {universe} then"));
        }
    }
    Ok(())
}
