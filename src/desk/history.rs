//! Reports that run across reviews: one security's history, and the deviations of a period.

use std::collections::BTreeMap;

use super::{Desk, LogFilter, Result, reading, when};
use crate::levels::{EventKind, Ruling};
use crate::market::{Date, Id};
use crate::review::{
    Event, Fate, Force, Kind, Maintenance, OverrideHistory, Record, ReviewName, Ruled, Upkeep,
    override_histories,
};
use crate::sheet::{Cell, Sheet, Tone, Unit};

impl Desk {
    /// What each sealed review did with a security, among the records that name it, oldest first.
    pub fn history(&self, id: &Id) -> Result<Sheet> {
        let (named, course) = self.read(|tx| {
            let named = reading::records(
                tx,
                &LogFilter { security: Some(id.clone()), ..LogFilter::default() },
            )?;
            Ok((
                named,
                reading::records(tx, &LogFilter::of(&[Kind::Open, Kind::Refresh, Kind::Seal]))?,
            ))
        })?;
        let mut entries: Vec<(&Record, String, Option<f64>, Tone)> = Vec::new();
        let mut held = BTreeMap::new();
        for record in &course {
            match &record.event {
                Event::Open { basis, .. } | Event::Refresh { basis, .. } => {
                    held.insert(&record.review, basis.held.constituents.contains_key(id));
                }
                Event::Seal(seal) => {
                    let (fate, tone) = match (
                        held.get(&record.review) == Some(&true),
                        seal.weights.contains_key(id),
                    ) {
                        (false, true) => ("added", Tone::Added),
                        (true, true) => ("stays", Tone::Plain),
                        (true, false) => ("removed", Tone::Removed),
                        (false, false) => continue,
                    };
                    let what = format!("{fate}, effective {}", seal.dates.effective);
                    entries.push((
                        record,
                        what,
                        Some(seal.weights.get(id).copied().unwrap_or(0.0)),
                        tone,
                    ));
                }
                _ => {}
            }
        }
        for record in &named {
            let impact = record.event.impact();
            let moved = impact.and_then(|impact| impact.moves.iter().find(|moved| moved.id == *id));
            let result = match impact {
                Some(impact) if impact.added.contains(id) => format!(" ({id} comes in)"),
                Some(impact) if impact.removed.contains(id) => format!(" ({id} goes out)"),
                _ => String::new(),
            };
            let tone = if impact.is_some() { Tone::Departure } else { Tone::Plain };
            entries.push((
                record,
                record.event.describe() + &result,
                moved.map(|moved| moved.after),
                tone,
            ));
        }
        entries.sort_by_key(|(record, ..)| record.seq);

        let own = [
            ("what", "What", Unit::Text),
            ("weight", "Weight", Unit::Percent(4)),
            ("author", "Who", Unit::Text),
            ("reason", "Why", Unit::Text),
        ];
        let mut sheet = Sheet::new(format!("History of {id}"), PLACE.into_iter().chain(own));
        for (record, what, weight, tone) in entries {
            let cells = [
                what.into(),
                weight.into(),
                record.author.as_str().into(),
                record.reason.as_str().into(),
            ];
            sheet.push(place(record).into_iter().chain(cells)).about(id).toned(tone);
        }
        Ok(sheet)
    }

    /// Each override that took effect on those days, with its effect at the time and what became of it.
    pub fn deviations(
        &self,
        index: Option<&str>,
        from: Option<Date>,
        to: Option<Date>,
    ) -> Result<Sheet> {
        let kinds = [
            Kind::Open,
            Kind::Override,
            Kind::Second,
            Kind::Withdraw,
            Kind::Seal,
            Kind::Abandon,
            Kind::Maintenance,
        ];
        let records =
            self.log(&LogFilter { index: index.map(str::to_owned), ..LogFilter::of(&kinds) })?;
        let weight = Unit::Percent(4);
        let own = [
            ("deviation", "Deviation", Unit::Text),
            ("status", "Status", Unit::Text),
            ("turnover", "Turnover", weight),
            ("id", "Security", Unit::Text),
            ("weight_before", "Weight before", weight),
            ("weight_after", "Weight after", weight),
            ("added", "In", Unit::Text),
            ("removed", "Out", Unit::Text),
            ("author", "Who", Unit::Text),
            ("seconded_by", "Seconded by", Unit::Text),
            ("reason", "Why", Unit::Text),
        ];
        let mut sheet = Sheet::new("Deviations", PLACE.into_iter().chain(own));
        let period = from.unwrap_or(Date::MIN)..=to.unwrap_or(Date::MAX);
        let histories = override_histories(&records);
        for history in &histories {
            let Some((record, impact)) = history.took_effect else { continue };
            let decided = &history.decided;
            if !period.contains(&record.time.date_naive()) {
                continue;
            }
            // The security that it names, or else the one that it moved most.
            let subject = decided
                .change
                .securities()
                .first()
                .copied()
                .or(impact.moves.first().map(|moved| &moved.id));
            let moved = impact.moves.iter().find(|moved| Some(&moved.id) == subject);
            let cells: [Cell; 11] = [
                decided.change.to_string().into(),
                status(history, &histories).into(),
                impact.turnover.into(),
                subject.into(),
                moved.map(|moved| moved.before).into(),
                moved.map(|moved| moved.after).into(),
                crate::text::list(&impact.added, "and").into(),
                crate::text::list(&impact.removed, "and").into(),
                decided.author.as_str().into(),
                decided.seconded_by.as_deref().into(),
                decided.reason.as_str().into(),
            ];
            sheet.push(place(record).into_iter().chain(cells)).subject = subject.cloned();
        }
        for (record, cells) in between_reviews(&records) {
            if period.contains(&record.time.date_naive()) {
                sheet.push(place(record).into_iter().chain(cells)).subject =
                    record.securities().pop();
            }
        }
        sheet.rows.sort_by(|a, b| a.cells[0].order(&b.cells[0]));
        Ok(sheet)
    }
}

const PLACE: [(&str, &str, Unit); 3] = [
    ("seq", "#", Unit::Number(0)),
    ("time", "Time (UTC)", Unit::Text),
    ("review", "Review", Unit::Text),
];

fn place(record: &Record) -> [Cell; 3] {
    [
        (record.seq as usize).into(),
        when(record.time).into(),
        record.review.as_ref().map(ReviewName::to_string).into(),
    ]
}

/// What became of an override, and then of its copies in restatements.
fn status(history: &OverrideHistory, all: &[OverrideHistory]) -> String {
    let words = |fate: Fate| match fate {
        Fate::AwaitsSecond => "awaits a second".to_owned(),
        Fate::InForce => "in force".to_owned(),
        Fate::Sealed => "sealed".to_owned(),
        Fate::Abandoned => "review abandoned".to_owned(),
        Fate::Withdrawn(record) => format!("withdrawn by #{}", record.seq),
        Fate::Replaced(record) => format!("replaced by #{}", record.seq),
    };
    let ended_copies = all.iter().filter(|copy| {
        copy.decided.seq == history.decided.seq && copy.is_carried_over() && !copy.is_in_force()
    });
    let mut parts = vec![words(history.fate)];
    parts.extend(ended_copies.map(|copy| format!("{} in {}", words(copy.fate), copy.review)));
    parts.join("; ")
}

/// Each override of an event that took effect, as the cells that follow its place in the report.
fn between_reviews(records: &[Record]) -> Vec<(&Record, [Cell; 11])> {
    let mut indices: BTreeMap<&str, Upkeep> = BTreeMap::new();
    let mut found = Vec::new();
    for record in records {
        let Event::Maintenance(decision) = &record.event else { continue };
        let upkeep = indices.entry(&decision.index).or_default();
        upkeep.apply(record);
        let ruled = upkeep.in_force.get(&decision.event).filter(|ruled| {
            ruled.ruling.departs() && matches!(decision.force, Force::Decided | Force::Seconds(_))
        });
        found.extend(ruled.map(|ruled| (record, decision, ruled.clone())));
    }
    let row =
        |(record, Maintenance { index, event, weight, .. }, ruled): (_, &Maintenance, Ruled)| {
            let status = match indices[index.as_str()]
                .in_force
                .get(event)
                .filter(|last| last.seq != ruled.seq)
            {
                None => "in force".to_owned(),
                Some(last) if last.ruling.departs() => format!("replaced by #{}", last.seq),
                Some(last) => format!("withdrawn by #{}", last.seq),
            };
            // Against what the rulebook would have left. Another date or price moves no weight for good.
            let (before, after) = match (ruled.ruling, event.kind) {
                (Ruling::Keep, _) => (0.0, *weight),
                (_, EventKind::Removal) => (*weight, 0.0),
                _ => (*weight, *weight),
            };
            let cells: [Cell; 11] = [
                format!("{index}: {}", ruled.ruling.describe(event)).into(),
                status.into(),
                (after - before).abs().into(),
                (&event.id).into(),
                before.into(),
                after.into(),
                (after > before).then_some(&event.id).into(),
                (after < before).then_some(&event.id).into(),
                ruled.author.into(),
                ruled.seconded_by.into(),
                ruled.reason.into(),
            ];
            (record, cells)
        };
    found.into_iter().map(row).collect()
}
