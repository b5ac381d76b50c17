use super::super::listing::Listing;
use super::super::words::figure;
use super::Shown;
use crate::engine::{Outcome, Trace};
use crate::market::Sec;
use crate::sheet::Sheet;
use crate::step::Step;

pub fn show(trace: &Trace) -> Shown {
    let selection = &trace.selection;
    let count = |outcomes: &[Outcome]| {
        trace
            .ranking
            .ranked()
            .iter()
            .filter(|sec| {
                selection.outcome(**sec).is_some_and(|outcome| outcomes.contains(&outcome))
            })
            .count()
    };
    let parts = [
        (count(&[Outcome::ByRank]), "by rank"),
        (count(&[Outcome::Kept]), "kept by the buffer"),
        (count(&[Outcome::Filled]), "to fill up"),
        (count(&[Outcome::ForcedIn, Outcome::SwappedIn]), "by override"),
        (count(&[Outcome::SectorFull]), "skipped for a full sector"),
    ];
    let parts: Vec<String> = parts
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, words)| format!("{} {words}", figure(count)))
        .collect();
    let buffer = if selection.buffer.is_used() { "" } else { " · no buffer in this rulebook" };
    let (entering, leaving) = (trace.entering().count(), trace.leaving().count());
    let headline = format!(
        "{} selected: {} · {entering} in, {leaving} out{buffer}",
        figure(selection.selected.len()),
        parts.join(", ")
    );
    (headline, vec![candidates(trace), trace.changes(Step::Selection)])
}

fn candidates(trace: &Trace) -> Sheet {
    let (ranked, buffer) = (trace.ranking.ranked(), trace.selection.buffer);
    let unranked: Vec<Sec> =
        trace.held().filter(|sec| trace.ranking.rank(*sec).is_none()).collect();
    let fill_by = trace.figures_behind(&trace.rulebook.selection.fill_by);
    let mut sheet =
        Listing::new(trace, Step::Selection, "Candidates", ranked.iter().chain(&unranked).copied())
            .rank()
            .identity()
            .score()
            .held()
            .outcome()
            .figures(&fill_by)
            .profile("sector")
            .finish(|sec| trace.change_tone(sec));
    let (take, keep) = (buffer.take_within, buffer.keep_within);
    let rules = [
        (if buffer.is_used() { take } else { 0 }, format!("held names come first down to {keep}")),
        (if buffer.is_used() { 0 } else { buffer.target }, "the target".to_owned()),
        (buffer.fill_within.unwrap_or(0), "no additions below here".to_owned()),
        (keep, "the buffer ends".to_owned()),
    ];
    for (rank, words) in rules.into_iter().filter(|(rank, _)| (1..ranked.len()).contains(rank)) {
        sheet.rows[rank - 1].rule_below = Some(format!("rank {rank}: {words}"));
    }
    if let Some(last) = ranked.len().checked_sub(1).filter(|_| !unranked.is_empty()) {
        sheet.rows[last].rule_below = Some("held, but not ranked".into());
    }
    sheet
}

/// The first candidate below the line down to which rank alone decides.
pub fn dividing_line(trace: &Trace) -> usize {
    let (ranked, selection) = (trace.ranking.ranked(), &trace.selection);
    let is_beyond =
        |sec: &Sec| matches!(selection.outcome(*sec), Some(Outcome::NotReached | Outcome::NoRoom));
    match selection.buffer.take_within {
        take if selection.buffer.is_used() && (1..ranked.len()).contains(&take) => take,
        _ => ranked.iter().position(is_beyond).unwrap_or(0),
    }
}
