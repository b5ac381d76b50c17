//! Where the data or the rulebook gave less than a result seems to rest on.

use std::collections::BTreeSet;

use super::notes::note;
use super::universe::unknown_codes;
use super::{Note, NoteKind};
use crate::engine::{self, Override, Trace};
use crate::market::{ActionKind, Sec, Value};
use crate::rulebook::formula::Name;
use crate::text;

pub fn data_caveats(trace: &Trace) -> Vec<Note> {
    let (facts, reference) = (&trace.facts, trace.dates.reference);
    let mut notes = Vec::from_iter(trace.calendar_end().map(|end| {
        let words = format!(
            "{end}, so this review's dates are provisional and it cannot be sealed. {}",
            end.how_to_extend()
        );
        note(NoteKind::Look, words)
    }));
    notes.extend(facts.short_history().map(|short| note(NoteKind::Look, format!("{short}."))));
    notes.extend(unknown_codes(trace));
    if trace.rulebook.universe.prices {
        let latest = facts
            .universe
            .iter()
            .filter_map(|sec| facts.lines[sec.0].quote)
            .map(|quote| quote.closed)
            .max();
        if let Some(latest) = latest.filter(|latest| *latest < reference) {
            notes.push(note(
                NoteKind::Look,
                format!(
                    "No security has a close on the reference date, \
                     {reference}. The latest, of {latest}, stand in for them."
                ),
            ));
        }
        let unpriced = |sec: &&Sec| {
            facts.lines[sec.0].quote.is_some() && facts.column(**sec, "currency").is_empty()
        };
        let blank: Vec<Sec> = facts.universe.iter().filter(unpriced).copied().collect();
        if !blank.is_empty() {
            let (names, currency) = (trace.symbols(blank), &trace.rulebook.universe.currency);
            notes.push(note(
                NoteKind::Look,
                format!("The currency is blank for {names}, and is taken to be {currency}."),
            ));
        }
        notes.extend(unvalued_spinoffs(trace));
    }
    for (field, _) in facts.inputs.fields.iter().filter(|(_, is_flag)| !**is_flag) {
        if facts
            .universe
            .iter()
            .all(|sec| trace.value(&Name::Imported(field.clone()), *sec) == Value::Blank)
        {
            notes.push(note(
                NoteKind::Look,
                format!("The field {field} is blank for the whole universe on {reference}."),
            ));
        }
    }
    for flag in &facts.absent_flags {
        notes.push(note(
            NoteKind::Fact,
            format!("No {flag} field was imported, so that flag is false for every security."),
        ));
    }
    notes
}

/// Those among the returns that the rulebook reads.
fn unvalued_spinoffs(trace: &Trace) -> Option<Note> {
    let (facts, reference) = (&trace.facts, trace.dates.reference);
    let scope = engine::scope(&trace.rulebook, &trace.dates, &facts.calendar).ok()?;
    let unvalued = facts.universe.iter().flat_map(|sec| {
        let security = &facts.market[*sec];
        let end = security.bars.count_to(reference);
        let start = security.bars.count_to(scope.from).saturating_sub(1);
        let first = security.bars.dates[..end].get(start.min(end.saturating_sub(scope.closes)));
        let actions = security.actions_between(first.copied().unwrap_or(reference), reference);
        let spinoffs = actions.iter().filter(|action| action.kind == ActionKind::Spinoff);
        spinoffs
            .filter(|action| facts.market.spinoff_value(security, action, reference).is_none())
            .map(|action| format!("{} on {}", security.id, action.date))
    });
    let unvalued: Vec<String> = unvalued.collect();
    let words = format!(
        "A spin-off has no value by {reference}, so the fall in \
         its parent's price counts as a loss: {}. \
         Import its amount in actions.csv, or the child's prices and any exchange rate.",
        text::some_of(&unvalued, 8)
    );
    (!unvalued.is_empty() && !facts.inputs.measures.is_empty()).then(|| note(NoteKind::Look, words))
}

pub fn unmatched_groups(trace: &Trace) -> impl Iterator<Item = Note> {
    let unmatched = trace.capping.iter().flat_map(|capping| &capping.unmatched);
    unmatched.map(|words| note(NoteKind::Look, words.clone()))
}

/// With no closes, nothing moves the current constituents' weights.
pub fn undrifted(trace: &Trace) -> Option<Note> {
    let since = trace.data.held.date.filter(|date| *date < trace.dates.reference)?;
    let is_unpriced = trace.held().all(|sec| trace.facts.market[sec].bars.dates.is_empty());
    let words = format!(
        "There are no closes, so turnover is against the weights as they were \
         on {since}. A fund's will have moved with prices since."
    );
    (is_unpriced && trace.held_weights().is_some()).then(|| note(NoteKind::Fact, words))
}

/// Weights that the index's own maintenance brought to the reference date were worked out before any correction.
pub fn uncorrected(trace: &Trace) -> Option<Note> {
    let held = &trace.data.held;
    let corrections = trace.overrides.iter().filter(|decision| decision.corrects_prices());
    let ids =
        corrections.flat_map(Override::securities).filter(|id| held.constituents.contains_key(*id));
    let ids = text::some_of(ids.collect::<BTreeSet<_>>(), 6);
    let words = format!(
        "The current weights, and so the turnover, do not reflect the correction to \
         {ids}. To have them do so, import it and take the new data."
    );
    let is_fixed = held.date == Some(trace.dates.reference) && trace.held_weights().is_some();
    (is_fixed && !ids.is_empty()).then(|| note(NoteKind::Fact, words))
}
