//! Moving an open review to newer inputs.

use std::sync::Arc;

use super::{Desk, DeskError, Result, inputs, rulebooks};
use crate::edition::Edition;
use crate::engine::{self, Trace};
use crate::review::{Basis, BasisError, State};
use crate::rulebook::Rulebook;
use crate::store::Tx;

pub(super) struct Fresh {
    pub basis: Basis,
    /// With the review's overrides.
    pub trace: Trace,
    /// What is new in the basis, for people. Never empty.
    pub taken: Vec<String>,
}

/// A review's rulebook under the newest edition and holidays, and in its newest text if it is a built-in one.
pub(super) fn in_this_release(basis: &Basis) -> Result<Rulebook> {
    // The work of a later release is not taken back to this one.
    Edition::numbered(basis.edition).map_err(BasisError::from)?;
    Ok(Rulebook::kept(basis.rulebook.updated().as_ref().unwrap_or(&basis.rulebook))?)
}

pub(super) fn fresh(
    desk: &Desk,
    tx: &Tx,
    state: &State,
    rulebook: Option<&Arc<Rulebook>>,
) -> Result<Fresh> {
    let (State { name, basis: old, .. }, overrides) = (state, state.changes());
    let rulebook = match rulebook {
        // Its rulebook was made for it, and is no version of the index's own.
        _ if name.special.is_some() => Arc::new(in_this_release(old)?),
        Some(given) if given.id != name.index => {
            return Err(DeskError::OtherIndex {
                given: given.id.clone(),
                index: name.index.clone(),
            });
        }
        Some(given) => given.clone(),
        None => Arc::new(match rulebooks::kept(tx)?.get(&name.index) {
            Some((_, source)) => Rulebook::kept(source)?,
            None => in_this_release(old)?,
        }),
    };
    let pin = desk.latest_data(tx)?;
    let data = inputs::current(tx, pin.version, &rulebook, name.month, &overrides)?;
    let basis = Basis::new(pin, &rulebook, data.held.clone());
    let news = [
        (basis.data != old.data, format!("data version {}", pin.version)),
        (basis.held != old.held, format!("the constituents of {}", basis.held.source)),
        (
            basis.rulebook.digest() != old.rulebook.digest(),
            format!("rulebook text {}", basis.rulebook.digest().short()),
        ),
        (basis.edition != old.edition, format!("engine edition {}", basis.edition)),
        (basis.holidays != old.compile()?.holidays, "this release's holidays".to_owned()),
    ];
    let taken: Vec<String> =
        news.into_iter().filter_map(|(is_new, what)| is_new.then_some(what)).collect();
    if taken.is_empty() {
        return Err(DeskError::UpToDate(name.clone()));
    }
    Ok(Fresh { trace: engine::evaluate(&rulebook, &data, &overrides)?, basis, taken })
}
