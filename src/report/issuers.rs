//! Why an issuer rule lets just so many issuers be large.

use super::notes::note;
use super::{Note, NoteKind};
use crate::engine::Trace;
use crate::text::{self, exact_percent};

pub fn large_issuers(trace: &Trace) -> Option<Note> {
    let rule = trace.capping.as_ref()?.problem.concentration.as_ref()?.rule;
    let large = trace.solution()?.large_issuers.as_ref()?;
    let (count, threshold) = (large.names.len(), exact_percent(rule.large));
    let symbols = large.names.iter().map(|place| trace.symbol(trace.selection.selected[*place]));
    let mut words = match count {
        0 => format!("The issuer rule holds every issuer to {threshold}."),
        _ => format!(
            "The issuer rule lets {} pass {threshold}, up to {} each and {} together: {}.",
            text::count(count, "issuer"),
            exact_percent(rule.single.target),
            exact_percent(rule.aggregate.target),
            text::some_of(symbols, 8)
        ),
    };
    let neighbours = large.departures.iter().filter(|(tried, _)| tried.abs_diff(count) <= 1);
    let compared: Vec<String> = neighbours
        .map(|(tried, departure)| format!("{} with {tried}", text::trimmed(*departure, 5)))
        .collect();
    if compared.len() > 1 {
        words += &format!(
            " That number departs least from the uncapped weights, by the sum of (w - u)² / u: {}. \
             Weights jump where a change makes another number the least.",
            text::list(compared, "and")
        );
    }
    Some(note(NoteKind::Fact, words))
}
