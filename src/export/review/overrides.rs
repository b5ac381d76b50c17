//! Each override of a review, with what became of it.

use super::Dossier;
use super::tables::WEIGHT;
use crate::review::{Fate, Impact, OverrideHistory, override_histories};
use crate::sheet::{Sheet, Unit};

/// "in force", "withdrawn by ana in #14: The bid lapsed".
pub fn fate_words(history: &OverrideHistory) -> String {
    match history.fate {
        Fate::Withdrawn(record) => {
            format!("withdrawn by {} in #{}: {}", record.author, record.seq, record.reason)
        }
        Fate::Replaced(_) => "replaced by a later override".into(),
        Fate::AwaitsSecond => "not in force: nobody has seconded it".into(),
        _ if history.is_carried_over() => "in force, carried over from the version before".into(),
        Fate::InForce | Fate::Sealed | Fate::Abandoned => "in force".into(),
    }
}

impl Dossier<'_> {
    /// Every override since the review opened, those that no longer stand too.
    pub(super) fn override_histories(&self) -> Vec<OverrideHistory<'_>> {
        let mut histories = override_histories(self.records);
        histories.retain(|history| history.opened == self.state.opened);
        histories
    }

    pub(super) fn overrides(&self) -> Sheet {
        let columns = [
            ("seq", "Record", Unit::Number(0)),
            ("date", "Date", Unit::Date),
            ("step", "Step", Unit::STEP),
            ("override", "Override", Unit::Text),
            ("standing", "Status", Unit::Text),
            ("author", "Made by", Unit::Text),
            ("seconded_by", "Seconded by", Unit::Text),
            ("reason", "Reason", Unit::Text),
            ("effect", "Effect when made", Unit::Text),
            ("turnover", "Turnover", WEIGHT),
        ];
        let mut sheet = Sheet::new("Overrides", columns);
        for history in self.override_histories() {
            let (decided, impact) = (&history.decided, history.took_effect.unzip().1);
            sheet.push([
                (decided.seq as usize).into(),
                decided.time.date_naive().into(),
                decided.step.name().into(),
                decided.change.to_string().into(),
                fate_words(&history).into(),
                decided.author.as_str().into(),
                decided.seconded_by.as_deref().into(),
                decided.reason.as_str().into(),
                impact.map(Impact::summary).into(),
                impact.and_then(|impact| impact.turnover).into(),
            ]);
        }
        sheet
    }
}
