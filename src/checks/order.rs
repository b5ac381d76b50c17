//! Turns what the checks found into a list that is short and has the most important first.

use super::{Finding, Inspection, Kind};
use crate::engine::{Effect, Override};
use crate::market::Id;
use crate::sheet::{Sheet, Unit};
use crate::text;

/// Each suggestion that is tried costs a whole evaluation.
const MOST_TRIED: usize = 6;
/// Past this many findings of one kind, the rest are folded into one.
const MOST_OF_A_KIND: usize = 8;
pub const MOST_NAMED: usize = 40;

pub fn arrange(inspection: &Inspection, mut found: Vec<Finding>) -> Vec<Finding> {
    sort(&mut found);
    // A fault can put a security anywhere in the ranking, so its rank says nothing of what a correction would do.
    let mut trials: Vec<&mut Finding> =
        found.iter_mut().filter(|finding| finding.suggestion.is_some()).collect();
    trials.sort_by_key(|finding| {
        !matches!(finding.kind, Kind::UnrecordedSplit | Kind::SplitWithoutJump | Kind::UnitChange)
    });
    trials.into_iter().take(MOST_TRIED).for_each(|finding| try_suggestion(inspection, finding));
    sort(&mut found);
    found.sort_by_key(|finding| finding.kind);
    let mut list = Vec::new();
    for alike in found.chunk_by(|a, b| a.kind == b.kind) {
        let alone = match alike.len() {
            1 => 1,
            _ if alike[0].kind.is_absence() => 0,
            count if count <= MOST_OF_A_KIND + 1 => count,
            _ => MOST_OF_A_KIND,
        };
        list.extend_from_slice(&alike[..alone]);
        list.extend(fold(inspection, &alike[alone..]));
    }
    for finding in list.iter_mut().filter(|finding| finding.evidence.columns.is_empty()) {
        finding.evidence = roll(inspection, std::slice::from_ref(finding));
    }
    sort(&mut list);
    list
}

fn sort(findings: &mut [Finding]) {
    findings.sort_by(|a, b| {
        b.importance()
            .total_cmp(&a.importance())
            .then_with(|| (a.kind, &a.key).cmp(&(b.kind, &b.key)))
    });
}

fn try_suggestion(inspection: &Inspection, finding: &mut Finding) {
    let trace = inspection.trace;
    let overrides: Vec<Override> =
        trace.overrides.iter().chain(&finding.suggestion).cloned().collect();
    let Ok(tried) = trace.with(&overrides) else { return };
    match (trace.weights(), tried.weights()) {
        (Some(before), Some(after)) => {
            let effect = Effect::between(before, after);
            (finding.stake, finding.effect) = (effect.turnover, Some(effect.summary()));
        }
        (None, Some(_)) => {
            (finding.stake, finding.effect) = (1.0, Some("the review could go on".into()));
        }
        (_, None) => {}
    }
}

fn fold(inspection: &Inspection, alike: &[Finding]) -> Option<Finding> {
    let kind = alike.first()?.kind;
    let mut ids: Vec<Id> = alike.iter().flat_map(|finding| finding.securities.clone()).collect();
    ids.sort();
    ids.dedup();
    let summary = if kind.is_absence() {
        let universe =
            inspection.trace.rulebook.universe.parent.as_deref().unwrap_or("the universe");
        let members = text::count(ids.len(), "member");
        format!(
            "{members} of {universe} have {}: {}.",
            kind.label(),
            text::some_of(&ids, MOST_NAMED)
        )
    } else {
        format!(
            "{} of this kind, affecting less weight: {}.",
            text::count(alike.len(), "more finding"),
            text::some_of(&ids, 10)
        )
    };
    let stake = alike.iter().map(|finding| finding.stake).sum::<f64>().min(1.0);
    // The rest of a kind never comes before those that were picked from it.
    let importance = if kind.is_absence() { stake } else { alike[0].importance() * 0.99 };
    let finding =
        Finding::new(kind, if kind.is_absence() { "all" } else { "rest" }, ids, stake, summary);
    Some(Finding {
        covers: alike.iter().map(|finding| finding.key.clone()).collect(),
        chance_of_fault: if stake > 0.0 { importance / stake } else { 0.0 },
        ..finding.advise(&alike[0].advice).show(roll(inspection, alike))
    })
}

/// A row for each finding.
fn roll(inspection: &Inspection, findings: &[Finding]) -> Sheet {
    let columns = [
        ("id", "Id", Unit::Text),
        ("name", "Name", Unit::Text),
        ("finding", "Finding", Unit::Text),
    ];
    let mut sheet = Sheet::new("Securities", columns);
    for finding in findings {
        let id = finding.securities.first().filter(|_| finding.securities.len() == 1);
        let name = id
            .and_then(|id| inspection.facts.market.find(id))
            .map(|sec| inspection.facts.column(sec, "name"));
        sheet.push([id.into(), name.into(), finding.summary.as_str().into()]).subject = id.cloned();
    }
    sheet
}
