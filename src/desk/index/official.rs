//! Reading an index's official history.

use std::sync::Arc;

use super::{lineage, texts};
use crate::desk::{Desk, DeskError, LogFilter, Result, reading};
use crate::levels;
use crate::market::Market;
use crate::official::{Inputs, Lineage, Official, View};
use crate::progress::Progress;
use crate::review::{DataPin, Event, Kind};
use crate::rulebook::Rulebook;
use crate::store::Tx;

impl Desk {
    pub fn official(
        &self,
        rulebook: &Arc<Rulebook>,
        view: View,
        progress: &Progress,
    ) -> Result<Official> {
        let inputs = self.read(|tx| inputs(tx, self.latest_data(tx)?, rulebook, view, progress))?;
        Ok(inputs.calculate(progress)?)
    }

    /// The history as it stood after the record `seq`: on the data, rulebook and decisions of that moment.
    pub fn official_as_of(
        &self,
        index: &str,
        seq: u64,
        view: View,
        progress: &Progress,
    ) -> Result<Official> {
        let inputs = self.read(|tx| {
            if reading::head(tx)?.is_none_or(|(last, _)| seq > last) {
                return Err(DeskError::NoRecord(seq));
            }
            let imports =
                LogFilter { until: Some(seq), last: Some(1), ..LogFilter::of(&[Kind::Import]) };
            let lineage = lineage::as_of(tx, index, Some(seq))?;
            let rulebooks = texts::rulebooks(tx, index, &lineage, Some(seq))?;
            let import = reading::records(tx, &imports)?.pop().map(|record| record.body.event);
            match (import, rulebooks.first(), lineage.last_text()) {
                (Some(Event::Import { data, .. }), Some(rulebook), Some(_)) => {
                    with_market(tx, data, rulebook, lineage, view, progress)
                }
                _ => Err(DeskError::NotYetSealed { index: index.to_owned(), seq }),
            }
        })?;
        Ok(inputs.calculate(progress)?)
    }

    /// What the newest import did to levels that are not yet published, in a sentence, if it changed any.
    pub fn provisional_changes(
        &self,
        official: &Official,
        progress: &Progress,
    ) -> Result<Option<String>> {
        let rulebook = &official.rulebook;
        let published = official.index_state.published.last_day(rulebook.currency());
        let view = View { as_of: Some(official.span.to), through: None };
        let earlier = self.read(|tx| {
            let earlier = tx
                .versions()?
                .into_iter()
                .rev()
                .nth(1)
                .filter(|_| published < Some(official.span.to));
            earlier.map(|version| inputs(tx, version.into(), rulebook, view, progress)).transpose()
        })?;
        // The data before may not have given any levels, and then none has changed.
        let Some(before) = earlier.and_then(|inputs| inputs.calculate(progress).ok()) else {
            return Ok(None);
        };
        Ok(official.changes_since(&before))
    }

    /// Inside a write, so that nothing changes between what is worked out and what is recorded.
    pub(super) fn official_in(
        &self,
        tx: &Tx,
        rulebook: &Arc<Rulebook>,
        view: View,
        progress: &Progress,
    ) -> Result<Official> {
        Ok(inputs(tx, self.latest_data(tx)?, rulebook, view, progress)?.calculate(progress)?)
    }
}

fn inputs(
    tx: &Tx,
    data: DataPin,
    rulebook: &Arc<Rulebook>,
    view: View,
    progress: &Progress,
) -> Result<Inputs> {
    let lineage = lineage::whole(tx, &rulebook.id)?;
    if lineage.last_text().is_some() {
        texts::check_recorded(tx, rulebook, &lineage)?;
    }
    with_market(tx, data, rulebook, lineage, view, progress)
}

pub(super) fn with_market(
    tx: &Tx,
    data: DataPin,
    rulebook: &Arc<Rulebook>,
    lineage: Lineage,
    view: View,
    progress: &Progress,
) -> Result<Inputs> {
    progress.begin("Reading prices", 0)?;
    let mut scope =
        lineage.scope(view.as_of)?.ok_or_else(|| DeskError::NeverSealed(rulebook.id.clone()))?;
    scope.horizon = levels::END_OF_TIME;
    let market = Market::new(tx.load(data.version, &scope)?);
    Ok(Inputs { rulebook: rulebook.clone(), view, data, lineage, market })
}
