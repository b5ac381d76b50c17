use super::super::listing::Listing;
use super::super::words::figure;
use super::Shown;
use crate::engine::{Outcome, Trace};
use crate::market::Sec;
use crate::sheet::{Column, Sheet, Unit};
use crate::step::Step;
use crate::text;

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
        (
            count(&[Outcome::Kept]),
            if trace.facts.only_reweights { "kept" } else { "kept by the buffer" },
        ),
        (count(&[Outcome::Filled]), "to fill up"),
        (count(&[Outcome::ForcedIn, Outcome::SwappedIn]), "by override"),
        (count(&[Outcome::SectorFull]), "skipped for a full sector"),
    ];
    let parts: Vec<String> = parts
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, words)| format!("{} {words}", figure(count)))
        .collect();
    let buffer = trace.manner_of_choosing();
    let companies = trace
        .rulebook
        .ranking
        .by_company
        .then(|| format!(" ({})", text::count(trace.places_taken(), "company")));
    let (entering, leaving) = (trace.entering().count(), trace.leaving().count());
    let headline = format!(
        "{} selected{}: {} · {entering} in, {leaving} out{buffer}",
        figure(selection.selected.len()),
        companies.unwrap_or_default(),
        parts.join(", ")
    );
    let sheets = [candidates(trace), trace.changes(Step::Selection)];
    (headline, sheets.into_iter().chain(trace.choosing_sheets()).collect())
}

fn candidates(trace: &Trace) -> Sheet {
    let (ranked, buffer) = (trace.ranking.ranked(), trace.selection.buffer);
    let unranked: Vec<Sec> =
        trace.held().filter(|sec| trace.ranking.rank(*sec).is_none()).collect();
    let fill_by = trace.choosing_figures();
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
        (
            if buffer.is_used() || !trace.is_chosen_by_rank() { 0 } else { buffer.target },
            "the target".to_owned(),
        ),
        (buffer.fill_within.unwrap_or(0), "no additions below here".to_owned()),
        (keep, "the buffer ends".to_owned()),
    ];
    for (rank, words) in
        rules.into_iter().filter(|(rank, _)| (1..trace.ranking.places()).contains(rank))
    {
        let lines = ranked.partition_point(|sec| trace.ranking.rank(*sec) <= Some(rank));
        sheet.rows[lines - 1].rule_below = Some(format!("rank {rank}: {words}"));
    }
    if let Some(coverage) = &trace.selection.coverage {
        let share =
            |sec: &Sec| coverage.standings.get(sec).map(|standing| standing.ahead + standing.own);
        let column =
            Column { key: "coverage".into(), title: "Cumulative".into(), unit: Unit::Percent(1) };
        sheet.add_column(column, ranked.iter().chain(&unranked).map(|sec| share(sec).into()));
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
