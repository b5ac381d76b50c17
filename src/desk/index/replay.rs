//! Computing published levels again, to verify them.

use std::collections::BTreeMap;

use super::official::with_market;
use super::{lineage, texts};
use crate::desk::{Desk, DeskError, Result};
use crate::levels::{Series, Version};
use crate::official::{Official, View};
use crate::progress::Progress;
use crate::review::{DataPin, Event, Publication, Record};

/// The levels of each version that could be worked out, by its name.
type Levels = BTreeMap<String, Series>;

impl Desk {
    /// Those of these publications and restatements whose levels the records do not give, to the bit.
    ///
    /// One run of each index as it stands now accounts for most. The others are run as things stood at their record.
    pub(in crate::desk) fn unreproduced<'a>(
        &self,
        records: &'a [Record],
        progress: &Progress,
    ) -> Result<Vec<&'a Record>> {
        progress.begin("Recomputing published levels", records.len() as u64)?;
        let mut present: BTreeMap<&str, Vec<Levels>> = BTreeMap::new();
        let mut unreproduced = Vec::new();
        for record in records {
            let (Event::PublishLevels(publication) | Event::RestateLevels(publication)) =
                &record.event
            else {
                continue;
            };
            let index = publication.index.as_str();
            if !present.contains_key(index) {
                let newest = self.read(|tx| self.latest_data(tx))?;
                present
                    .insert(index, self.levels_from_records(index, newest, None, View::default())?);
            }
            if !gives(&present[index], publication) {
                // A restatement runs to the last close, and holds only the days that differed.
                let is_restatement = matches!(record.event, Event::RestateLevels(_));
                let last_day = publication.levels.values().flat_map(BTreeMap::keys).max().copied();
                let view = View { as_of: last_day.filter(|_| !is_restatement), through: None };
                let then =
                    self.levels_from_records(index, publication.data, Some(record.seq), view)?;
                if !gives(&then, publication) {
                    unreproduced.push(record);
                }
            }
            progress.advance(1)?;
        }
        Ok(unreproduced)
    }

    /// Under each text that the records vouch for, leaving out any that gives no levels.
    fn levels_from_records(
        &self,
        index: &str,
        data: DataPin,
        until: Option<u64>,
        view: View,
    ) -> Result<Vec<Levels>> {
        let quiet = &Progress::default();
        let rulebooks =
            self.read(|tx| texts::rulebooks(tx, index, &lineage::as_of(tx, index, until)?, until))?;
        let mut found = Vec::new();
        for rulebook in rulebooks {
            let inputs = self.read(|tx| {
                with_market(tx, data, &rulebook, lineage::as_of(tx, index, until)?, view, quiet)
            });
            match inputs.and_then(|inputs| Ok(inputs.calculate(quiet)?)) {
                Ok(official) => found.push(levels_of(&official)),
                Err(error @ DeskError::Store(_)) => return Err(error),
                Err(_) => {}
            }
        }
        Ok(found)
    }
}

fn levels_of(official: &Official) -> Levels {
    let series = |version: Version| {
        let series = version.series(&official.market, &official.terms, &official.history.days);
        Some((version.name(), series.ok()?))
    };
    Version::all_of(&official.rulebook).into_iter().filter_map(series).collect()
}

/// Whether one of the runs has every level of the publication, and none that it takes away.
fn gives(runs: &[Levels], publication: &Publication) -> bool {
    runs.iter().any(|run| {
        publication.levels.iter().all(|(version, days)| {
            let series = run.get(version).map_or(&[][..], Vec::as_slice);
            days.iter().all(|(date, published)| {
                let at = series.binary_search_by_key(date, |(day, _)| *day).ok();
                at.map(|at| series[at].1) == *published
            })
        })
    })
}
