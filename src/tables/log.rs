//! The decision log.

use crate::review::{Impact, Kind, Record, ReviewName, when};
use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::step::Step;

/// One row for each record, in order. `for_scripts` adds the weights' digests and the record's hash,
/// and calls the steps by the names that scripts know.
pub fn log_sheet(records: &[Record], for_scripts: bool) -> Sheet {
    let words = [
        ("time", "Time (UTC)"),
        ("author", "Who"),
        ("kind", "Kind"),
        ("review", "Review"),
        ("what", "What"),
        ("reason", "Why"),
        ("effect", "Effect"),
    ];
    let digests = [("before", "Weights before"), ("after", "Weights after"), ("hash", "Hash")];
    let texts = words.into_iter().chain(digests.into_iter().filter(|_| for_scripts));
    let columns = [("seq", "#", Unit::Number(0))]
        .into_iter()
        .chain(texts.map(|(key, title)| (key, title, Unit::Text)));
    let named = if for_scripts { Step::name } else { Step::title };
    let mut sheet = Sheet::new("Decision log", columns);
    for record in records {
        let cells: [Cell; 8] = [
            (record.seq as usize).into(),
            when(record.time).into(),
            record.author.as_str().into(),
            record.event.kind().name().into(),
            record.review.as_ref().map(ReviewName::to_string).into(),
            record.event.describe_naming(named).into(),
            record.reason.as_str().into(),
            record.event.impact().map(|impact| effect_and_lapses(impact, named)).into(),
        ];
        let digests =
            [record.before, record.after, Some(record.hash)].into_iter().filter(|_| for_scripts);
        let row = sheet
            .push(cells.into_iter().chain(digests.map(|digest| digest.map(String::from).into())));
        row.subject = record.event.securities().first().map(|id| (*id).clone());
        row.tone = match record.event.kind() {
            Kind::Override | Kind::Second | Kind::Withdraw => Tone::Departure,
            Kind::Dissent | Kind::Recuse => Tone::Attention,
            _ => Tone::Plain,
        };
    }
    sheet
}

fn effect_and_lapses(impact: &Impact, named: fn(Step) -> &'static str) -> String {
    match &impact.lapsed[..] {
        [] => impact.summary(),
        steps => format!(
            "{}; lapsed: {}",
            impact.summary(),
            steps.iter().map(|step| named(*step)).collect::<Vec<_>>().join(", ")
        ),
    }
}
