//! The deviations report: each use of discretion, with its effect at the time and what became of it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::history::{PLACE, place};
use crate::levels::{EventKind, Ruling};
use crate::market::Date;
use crate::review::{
    Event, Fate, Force, IndexState, Maintenance, OverrideHistory, Record, RecordedRuling,
    override_histories,
};
use crate::sheet::{Cell, Sheet, Unit};

/// `records` are oldest first, and reach beyond the period so as to say what became of each.
pub fn deviations_sheet(records: &[Record], period: RangeInclusive<Date>) -> Sheet {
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
    let histories = override_histories(records);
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
    for (record, cells) in between_reviews(records) {
        if period.contains(&record.time.date_naive()) {
            sheet.push(place(record).into_iter().chain(cells)).subject = record.securities().pop();
        }
    }
    sheet.rows.sort_by(|a, b| a.cells[0].order(&b.cells[0]));
    sheet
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
    let mut indices: BTreeMap<&str, IndexState> = BTreeMap::new();
    let mut found = Vec::new();
    for record in records {
        let Event::Maintenance(decision) = &record.event else { continue };
        let index_state = indices.entry(&decision.index).or_default();
        index_state.apply(record);
        let ruled = index_state.in_force.get(&decision.event).filter(|ruled| {
            ruled.ruling.departs() && matches!(decision.force, Force::Decided | Force::Seconds(_))
        });
        found.extend(ruled.map(|ruled| (record, decision, ruled.clone())));
    }
    let row = |(record, Maintenance { index, event, weight, .. }, ruled): (
        _,
        &Maintenance,
        RecordedRuling,
    )| {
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
            (Ruling::Keep, kind) if kind.is_arrival() => (*weight, 0.0),
            (Ruling::Keep, _) | (_, EventKind::Addition) => (0.0, *weight),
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
