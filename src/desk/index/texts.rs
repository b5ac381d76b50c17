//! The rulebook texts that official levels may come from: only those that the records vouch for.

use std::sync::Arc;

use crate::desk::{DeskError, Result, rulebooks};
use crate::official::Lineage;
use crate::rulebook::{Rulebook, Source};
use crate::store::Tx;

/// The index's own text, built in or kept, and then that of its last sealed review if that is another.
fn recorded(tx: &Tx, index: &str, lineage: &Lineage, until: Option<u64>) -> Result<Vec<Source>> {
    let kept = rulebooks::kept_as_of(tx, until)?.remove(index).map(|(_, source)| source);
    let own = Source::built_in(index).or(kept);
    let mut texts: Vec<Source> = own.into_iter().chain(lineage.last_text().cloned()).collect();
    texts.dedup_by_key(|text| text.digest());
    Ok(texts)
}

/// Those of them that compile, as the record `until` left them.
pub fn rulebooks(
    tx: &Tx,
    index: &str,
    lineage: &Lineage,
    until: Option<u64>,
) -> Result<Vec<Arc<Rulebook>>> {
    let texts = recorded(tx, index, lineage, until)?;
    Ok(texts.iter().filter_map(|text| Rulebook::kept(text).ok()).map(Arc::new).collect())
}

pub fn check_recorded(tx: &Tx, rulebook: &Rulebook, lineage: &Lineage) -> Result<()> {
    let texts = recorded(tx, &rulebook.id, lineage, None)?;
    if texts.iter().any(|text| text.is_same_but_for_release(&rulebook.source)) {
        Ok(())
    } else {
        Err(DeskError::UnrecordedRulebook(rulebook.id.clone()))
    }
}
