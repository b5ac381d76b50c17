//! Each override of a review, traced through its records.

use super::Dossier;
use super::tables::WEIGHT;
use crate::review::{Decided, Event, Impact};
use crate::sheet::{Sheet, Unit};

/// An override, and what became of it.
pub struct Departure<'a> {
    pub decided: Decided,
    pub in_force: bool,
    /// "in force", "withdrawn by #14 (ana): The bid lapsed".
    pub standing: String,
    pub impact: Option<&'a Impact>,
}

impl Dossier<'_> {
    /// Every override since the review opened, those that no longer stand too.
    pub(super) fn departure_history(&self) -> Vec<Departure<'_>> {
        let records = || self.records.iter().filter(|record| record.seq >= self.state.opened);
        let mut history: Vec<Departure> = Vec::new();
        let mut add = |decided: Decided, impact| {
            let second = records().find(
                |record| matches!(record.event, Event::Second { of, .. } if of == decided.seq),
            );
            let withdrawal = records().find(
                |record| matches!(record.event, Event::Withdraw { of, .. } if of == decided.seq),
            );
            let among = |list: &[Decided]| list.iter().any(|other| other.seq == decided.seq);
            let in_force = among(&self.state.overrides);
            let standing = match withdrawal {
                Some(record) => {
                    format!("withdrawn by {} in #{}: {}", record.author, record.seq, record.reason)
                }
                None if in_force && decided.seq < self.state.opened => {
                    "in force, carried over from the version before".into()
                }
                None if in_force => "in force".into(),
                None if among(&self.state.pending) => "not in force: nobody has seconded it".into(),
                None => "replaced by a later override".into(),
            };
            let seconded_by =
                decided.seconded_by.clone().or(second.map(|record| record.author.clone()));
            let impact = second.and_then(|record| record.event.impact()).or(impact);
            history.push(Departure {
                decided: Decided { seconded_by, ..decided },
                in_force,
                standing,
                impact,
            });
        };
        for record in records() {
            match &record.event {
                Event::Open { overrides, .. } => {
                    overrides.iter().for_each(|decided| add(decided.clone(), None))
                }
                Event::Override { change, step, impact } => {
                    let (author, reason) = (record.author.clone(), record.reason.clone());
                    let (seq, time, step) = (record.seq, record.time, *step);
                    add(
                        Decided {
                            seq,
                            change: change.clone(),
                            step,
                            author,
                            time,
                            reason,
                            seconded_by: None,
                        },
                        impact.as_ref(),
                    );
                }
                _ => {}
            }
        }
        history
    }

    pub(super) fn overrides(&self) -> Sheet {
        let texts = ["step", "override", "standing", "author", "seconded_by", "reason", "effect"]
            .map(|key| (key, Unit::Text));
        let columns = [("seq", Unit::Number(0)), ("date", Unit::Date)]
            .into_iter()
            .chain(texts)
            .chain([("turnover", WEIGHT)]);
        let mut sheet = Sheet::new("", columns.map(|(key, unit)| (key, key, unit)));
        for Departure { decided, standing, impact, .. } in self.departure_history() {
            sheet.push([
                (decided.seq as usize).into(),
                decided.time.date_naive().into(),
                decided.step.name().into(),
                decided.change.to_string().into(),
                standing.into(),
                decided.author.into(),
                decided.seconded_by.into(),
                decided.reason.into(),
                impact.map(Impact::summary).into(),
                impact.and_then(|impact| impact.turnover).into(),
            ]);
        }
        sheet
    }
}
