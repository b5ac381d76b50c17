//! One security's history across reviews.

use std::collections::BTreeMap;

use crate::market::Id;
use crate::review::{Event, Record, ReviewName, when};
use crate::sheet::{Cell, Sheet, Tone, Unit};

/// `named` are the records that name the security, and `reviews` all that open, refresh or seal a review.
pub fn history_sheet(id: &Id, named: &[Record], reviews: &[Record]) -> Sheet {
    let mut entries: Vec<(&Record, String, Option<f64>, Tone)> = Vec::new();
    let mut held = BTreeMap::new();
    for record in reviews {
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
    for record in named {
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
    sheet
}

pub(super) const PLACE: [(&str, &str, Unit); 3] = [
    ("seq", "#", Unit::Number(0)),
    ("time", "Time (UTC)", Unit::Text),
    ("review", "Review", Unit::Text),
];

pub(super) fn place(record: &Record) -> [Cell; 3] {
    [
        (record.seq as usize).into(),
        when(record.time).into(),
        record.review.as_ref().map(ReviewName::to_string).into(),
    ]
}
