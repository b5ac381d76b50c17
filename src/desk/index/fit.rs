//! Whether a review still fits into its index's life: among the other reviews, and with the rulings on events.

use super::Lineage;
use crate::desk::{Result, inputs};
use crate::engine::{self, Override, Weights};
use crate::levels::Ruling;
use crate::review::{State, Status};
use crate::rulebook::ReviewDates;
use crate::store::Tx;
use crate::text;

/// What would make the review's files say something other than what the index does, a sentence each.
/// An open review cannot be sealed while there is any. `weights` are its own, where they are at hand.
pub fn misfits(tx: &Tx, state: &State, weights: Option<&Weights>) -> Result<Vec<String>> {
    let overrides = state.changes();
    let is_moved = overrides.iter().any(|change| matches!(change, Override::MoveDates { .. }));
    let upkeep = Lineage::rulings(tx, &state.name.index)?;
    let ruled = || upkeep.in_force.iter().filter(|(_, ruled)| ruled.ruling != Ruling::Approve);
    if !is_moved && ruled().next().is_none() {
        return Ok(Vec::new());
    }
    let (name, version) = (&state.name, state.basis.data.version);
    let rulebook = state.basis.compile()?;
    let calendar = rulebook.sessions(&tx.closures(version)?)?;
    let dates = engine::review_dates(&rulebook, name.month, &calendar, &overrides)?;
    let is_open = state.status == Status::Open;
    let mut found = Vec::new();

    if is_open && is_moved {
        found.extend(out_of_turn(tx, state, &dates)?);
    }
    for (event, ruled) in ruled() {
        let day = ruled.ruling.day(event);
        let leaves = event.kind.is_departure() && matches!(ruled.ruling, Ruling::Amend { .. });
        let is_between = dates.reference < day && day <= dates.effective;
        if leaves && is_between && weights.is_some_and(|weights| weights.contains_key(&event.id)) {
            let (id, seq) = (&event.id, ruled.seq);
            let advice = match is_open {
                true => "Exclude it from the review, or withdraw that decision.",
                false => "The index will not hold it, though the review's files list it.",
            };
            found.push(format!(
                "#{seq} takes {id} out on {day}, before {name} takes effect. {advice}"
            ));
        }
    }
    // Working the constituents out again reads prices, so it is done only after something that could change them.
    if is_open && ruled().any(|(_, ruled)| is_moved || ruled.seq > state.based) {
        let now = inputs::current(tx, version, &rulebook, name.month, &overrides)?;
        let (then, now) = (&state.basis.held.constituents, &now.held.constituents);
        let gone = then.keys().filter(|id| !now.contains_key(*id));
        let changed = text::some_of(gone.chain(now.keys().filter(|id| !then.contains_key(*id))), 6);
        if !changed.is_empty() {
            found.push(format!(
                "The list of current constituents differs from the one that this review took, in {changed}. \
                 `indexdesk review refresh {name} --reason TEXT` takes it."
            ));
        }
    }
    Ok(found)
}

/// Baskets follow one another by their rebalance dates, so a review that is moved past another would undo it.
fn out_of_turn(tx: &Tx, state: &State, dates: &ReviewDates) -> Result<Option<String>> {
    let (name, own) = (&state.name, dates.rebalance);
    let lineage = Lineage::read(tx, &name.index)?;
    let mut others = lineage
        .rebalances()
        .filter(|(other, _)| other.month != name.month && other.special.or(name.special).is_none());
    let passed = others.find(|(other, date)| other.month.cmp(&name.month) != date.cmp(&own));
    Ok(passed.map(|(other, date)| {
        format!(
            "The rebalance of {own} is out of turn with that of {other}, on {date}. Move it back."
        )
    }))
}
