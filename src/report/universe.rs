//! What the universe's `where` left out, and the codes that could make a rule leave a security out by mistake.

use std::collections::BTreeMap;

use super::notes::note;
use super::{Note, NoteKind};
use crate::engine::{Trace, UniverseStatus};
use crate::market::{CODED_COLUMNS, Sec, Value, is_known_code};
use crate::rulebook::formula::Name;
use crate::text;

const MOST_VALUES: usize = 8;

/// How many were left out, by the values that `where` read of them.
pub fn left_out(trace: &Trace) -> Option<Note> {
    let filter = trace.rulebook.universe.filter.as_ref()?.live(&trace.settings);
    let mut names = filter.names();
    names.retain(|name| !matches!(name, Name::Parameter(_)));
    let secs: Vec<Sec> = with_status(trace, UniverseStatus::FilteredOut).collect();
    let values = |sec: Sec| {
        let shown: Vec<String> = names.iter().map(|name| trace.shown(name, sec)).collect();
        shown.join(" ")
    };
    let columns = text::list(names.iter().map(|name| trace.label(name)), "and");
    let words = format!(
        "The universe leaves out {}, by {columns}: {}.",
        text::count(secs.len(), "security"),
        tally(secs.iter().map(|sec| values(*sec)))
    );
    (!secs.is_empty()).then(|| note(NoteKind::Fact, words))
}

/// Among the securities that `where` was asked about. A code that the rulebook itself names is known.
pub fn unknown_codes(trace: &Trace) -> impl Iterator<Item = Note> {
    CODED_COLUMNS.into_iter().filter_map(|column| {
        let code = |sec: Sec| trace.facts.column(sec, column);
        let asked = with_status(trace, UniverseStatus::InUniverse)
            .chain(with_status(trace, UniverseStatus::FilteredOut));
        let mut secs: Vec<Sec> = asked
            .filter(|sec| !code(*sec).is_empty() && !is_known_code(column, code(*sec)))
            .collect();
        secs.retain(|sec| !trace.rulebook.mentions(&Value::text(code(*sec))));
        let first = *secs.first()?;
        let words = format!(
            "The {column} is not a known code for {}: {}. A rule that tests the {column} may \
             leave out {}.",
            text::count(secs.len(), "security"),
            tally(secs.iter().map(|sec| code(*sec).to_owned())),
            trace.symbols(secs.iter().copied())
        );
        Some(Note { subject: Some(trace.id(first).clone()), ..note(NoteKind::Look, words) })
    })
}

fn with_status(trace: &Trace, status: UniverseStatus) -> impl Iterator<Item = Sec> {
    trace.facts.market.secs().filter(move |sec| trace.facts.lines[sec.0].status == status)
}

/// "XLON (12) and XTKS (3)", the most common first.
fn tally(values: impl Iterator<Item = String>) -> String {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    text::some_of(counts.iter().map(|(value, count)| format!("{value} ({count})")), MOST_VALUES)
}
