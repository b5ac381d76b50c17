//! The deviations report: each use of discretion, with its effect at the time and what became of it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::history::{PLACE, place};
use crate::levels::{EventKind, Ruling};
use crate::market::{Date, Id};
use crate::review::{
    Event, Fate, Force, IndexState, LoneActs, Maintenance, OverrideHistory, Record, RecordedRuling,
    other_texts, override_histories,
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
        ("one_signature", "One signature", Unit::Text),
    ];
    let mut sheet = Sheet::new("Deviations", PLACE.into_iter().chain(own));
    let mut rows: Vec<(&Record, [Cell; 11], Option<Id>)> = Vec::new();
    let histories = override_histories(records);
    for history in &histories {
        let Some((record, impact)) = history.took_effect else { continue };
        let decided = &history.decided;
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
        rows.push((record, cells, subject.cloned()));
    }
    for (record, cells) in between_reviews(records) {
        rows.push((record, cells, record.securities().pop()));
    }
    for other in other_texts(records) {
        let status =
            other.replaced_by.map_or("in force".into(), |seq| format!("replaced by #{seq}"));
        rows.push((other.record, plain(other.record, other.describe(), status), None));
    }
    let lone: BTreeSet<u64> = LoneActs::among(records).iter().map(|record| record.seq).collect();
    let listed: BTreeSet<u64> = rows.iter().map(|(record, ..)| record.seq).collect();
    for record in records.iter().filter(|record| !listed.contains(&record.seq)) {
        let settles_levels =
            matches!(record.event, Event::RestateLevels(_) | Event::UpholdLevels(_));
        if settles_levels || lone.contains(&record.seq) {
            rows.push((record, plain(record, record.event.describe(), "done".into()), None));
        }
    }
    rows.retain(|(record, ..)| period.contains(&record.time.date_naive()));
    rows.sort_by_key(|(record, ..)| record.seq);
    for (record, cells, subject) in rows {
        let is_alone = lone.contains(&record.seq).then_some("yes");
        sheet.push(place(record).into_iter().chain(cells).chain([is_alone.into()])).subject =
            subject;
    }
    sheet
}

/// The cells of an act that is about no one security.
fn plain(record: &Record, what: String, status: String) -> [Cell; 11] {
    let impact = record.event.impact();
    let blank = || Cell::from(None::<f64>);
    [
        what.into(),
        status.into(),
        impact.map(|impact| impact.turnover).into(),
        blank(),
        blank(),
        blank(),
        impact.map(|impact| crate::text::list(&impact.added, "and")).into(),
        impact.map(|impact| crate::text::list(&impact.removed, "and")).into(),
        record.author.as_str().into(),
        blank(),
        record.reason.as_str().into(),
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
