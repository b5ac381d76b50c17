//! What keeps a review from being sealed: its place among the other reviews, and the rulings on events.

use super::lineage;
use crate::desk::{Result, inputs, links};
use crate::engine::{self, Override, Weights};
use crate::levels::Ruling;
use crate::review::{Notice, State, Status};
use crate::rulebook::ReviewDates;
use crate::store::Tx;

/// What would make the review's files say something other than what the index does.
/// An open review cannot be sealed while there is any. `weights` are its own, where they are at hand.
pub fn obstacles(tx: &Tx, state: &State, weights: Option<&Weights>) -> Result<Vec<Notice>> {
    let overrides = state.changes();
    let is_moved = overrides.iter().any(|change| matches!(change, Override::MoveDates { .. }));
    let index_state = lineage::rulings(tx, &state.name.index)?;
    let ruled = || index_state.in_force.iter().filter(|(_, ruled)| ruled.ruling != Ruling::Approve);
    let mut found = links::obstacles(tx, state)?;
    if !is_moved && ruled().next().is_none() {
        return Ok(found);
    }
    let (name, version) = (&state.name, state.basis.data.version);
    let rulebook = state.basis.compile()?;
    let calendar = rulebook.sessions(&tx.closures(version)?)?;
    let dates = engine::review_dates(&rulebook, name.month, &calendar, &overrides)?;
    let is_open = state.status == Status::Open;

    if is_open && is_moved {
        found.extend(out_of_turn(tx, state, &dates)?);
    }
    for (event, ruled) in ruled() {
        let day = ruled.ruling.day(event);
        let leaves = event.kind.is_departure() && matches!(ruled.ruling, Ruling::Amend { .. });
        let is_between = dates.reference < day && day <= dates.effective;
        if leaves && is_between && weights.is_some_and(|weights| weights.contains_key(&event.id)) {
            found.push(Notice::RuledOut {
                seq: ruled.seq,
                id: event.id.clone(),
                day,
                review: name.clone(),
                is_open,
            });
        }
    }
    // Working the constituents out again reads prices, so it is done only after something that could change them.
    if is_open && ruled().any(|(_, ruled)| is_moved || ruled.seq > state.based) {
        let now = inputs::current(tx, version, &rulebook, name.month, &overrides)?;
        let (then, now) = (&state.basis.held.constituents, &now.held.constituents);
        let gone = then.keys().filter(|id| !now.contains_key(*id));
        let changed: Vec<_> =
            gone.chain(now.keys().filter(|id| !then.contains_key(*id))).cloned().collect();
        if !changed.is_empty() {
            found.push(Notice::ConstituentsChanged(changed));
        }
    }
    Ok(found)
}

/// Baskets follow one another by their rebalance dates, so a review that is moved past another would undo it.
fn out_of_turn(tx: &Tx, state: &State, dates: &ReviewDates) -> Result<Option<Notice>> {
    let (name, own) = (&state.name, dates.rebalance);
    let lineage = lineage::whole(tx, &name.index)?;
    let mut others = lineage
        .rebalances()
        .filter(|(other, _)| other.month != name.month && other.special.or(name.special).is_none());
    let overtaken = others.find(|(other, date)| other.month.cmp(&name.month) != date.cmp(&own));
    Ok(overtaken.map(|(other, others_rebalance)| Notice::OutOfTurn {
        rebalance: own,
        other: other.clone(),
        others_rebalance,
    }))
}
