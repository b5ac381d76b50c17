use std::collections::BTreeMap;

use super::super::Audience;
use super::super::listing::Listing;
use super::super::words::{WEIGHT, capitalised, counted};
use super::Shown;
use super::groups::Share;
use crate::engine::limits::{Solution, Subject, TOLERANCE};
use crate::engine::{Outcome, Override, Trace, Weights};
use crate::market::Sec;
use crate::sheet::{Cell, Column, Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

const FIRST_FOR_PEOPLE: [&str; 8] =
    ["group", "current", "weight", "parent", "active", "floor", "limit", "outcome"];

pub fn show(trace: &Trace, audience: Audience) -> Option<Shown> {
    let (problem, solution) = (&trace.capping.as_ref()?.problem, trace.solution()?);
    let shares = trace.shares(problem, solution);
    let skipped: Vec<Sec> = trace
        .ranking
        .ranked()
        .iter()
        .copied()
        .filter(|sec| trace.selection.outcome(*sec) == Some(Outcome::SectorFull))
        .collect();
    let after = trace.halt.is_none().then_some(&solution.weights);
    let names = Listing::new(trace, Step::Sectors, "Names", trace.by_weight(&solution.weights))
        .identity()
        .weights("before", "After caps", &solution.capped)
        .column("weight", "New", WEIGHT, |sec| Some(after?[trace.place(sec)?]))
        .column("held_by", "Limited by", Unit::Text, |sec| {
            after.and(trace.place(sec)).map(|place| trace.binding_words(place))
        })
        .profile("sector")
        .finish(|_| Tone::Plain);
    let headline = headline(trace, &shares, solution, skipped.len());
    let mut sheets = vec![groups(trace, shares, solution, &skipped, audience)];
    sheets.extend(trace.exposure_sheets());
    sheets.push(names);
    if !skipped.is_empty() {
        let listing = Listing::new(trace, Step::Sectors, "Skipped", skipped.iter().copied());
        sheets.push(
            listing
                .rank()
                .identity()
                .score()
                .held()
                .profile("sector")
                .finish(|sec| trace.change_tone(sec)),
        );
    }
    Some((headline, sheets))
}

fn is_at_limit(share: &Share, weights: &[f64]) -> bool {
    share.limit.is_some_and(|limit| share.of(weights) >= limit - TOLERANCE)
}

fn headline(trace: &Trace, shares: &[Share], solution: &Solution, skipped: usize) -> String {
    let bound: Vec<&Share> =
        shares.iter().filter(|share| is_at_limit(share, &solution.weights)).collect();
    let largest = shares
        .first()
        .map(|share| {
            format!("largest {} at {}", name(share), text::percent(share.of(&solution.weights), 1))
        })
        .unwrap_or_default();
    let mut parts = vec![match bound[..] {
        [] if shares.iter().all(|share| share.limit.is_none()) => {
            format!("This rulebook has no limit on a sector's weight · {largest}")
        }
        [] => format!("No weight limit binds · {largest}"),
        [share] => format!(
            "{} is held at {}, from {}",
            name(share),
            text::percent(share.of(&solution.weights), 2),
            text::percent(share.of(&solution.capped), 2)
        ),
        _ => format!(
            "{} at their limits: {}",
            text::count(bound.len(), "group"),
            text::some_of(bound.iter().map(|share| name(share)), 2)
        ),
    }];
    if !trace.exposures().is_empty() {
        let binding = trace.binding_exposures();
        let bounds = text::some_of(binding.iter().map(|at| trace.exposures()[*at].to_string()), 1);
        if bound.is_empty() {
            parts.clear();
        }
        parts.insert(
            0,
            match binding.len() {
                0 if bound.is_empty() => format!("No limit binds · {largest}"),
                0 => "No floor or average binds".into(),
                1 => format!("{} binds", capitalised(&bounds)),
                _ => format!("{} bind", capitalised(&bounds)),
            },
        );
    }
    if let Some(limit) = trace.selection.sector_count {
        let names = if skipped == 0 {
            "no name was".into()
        } else {
            counted(skipped, "name", "was", "were")
        };
        parts.push(format!("{names} skipped for the limit of {limit} in a sector"));
    }
    parts.extend(solution.concentration.iter().map(|step| match step.breach {
        Some(breach) => format!("issuer rule: {breach}"),
        None => "issuer rule: only the largest may be large".into(),
    }));
    if trace.rulebook.limits.concentration.is_some() && solution.concentration.is_empty() {
        parts.push("the issuer rule is met".into());
    }
    parts.join(" · ")
}

fn name(share: &Share) -> &str {
    if share.name.is_empty() { "(blank)" } else { &share.name }
}

fn groups(
    trace: &Trace,
    mut shares: Vec<Share>,
    solution: &Solution,
    skipped: &[Sec],
    audience: Audience,
) -> Sheet {
    let (current, parent) = (trace.held_weights(), trace.parent_weights());
    if audience == Audience::People {
        // Without them, the current and the parent's weights would not add up.
        let empty = trace.empty_sectors(&shares, current.iter().chain(&parent));
        let end = shares.iter().rposition(|share| share.column == "sector").map_or(0, |at| at + 1);
        shares.splice(end..end, empty);
    }
    let of_each = |weights: Option<Weights>| -> Vec<Option<f64>> {
        let mut by_column = BTreeMap::new();
        let of = |share: &Share| {
            let weights = weights.as_ref()?;
            let sums = by_column
                .entry(share.column.clone())
                .or_insert_with(|| trace.summed_by(&share.column, weights));
            Some(sums.as_ref()?.get(&share.name).copied().unwrap_or(0.0))
        };
        shares.iter().map(of).collect()
    };
    let (current, parent) = (of_each(current), of_each(parent));
    let (count, weight) = (Unit::Number(0), Unit::Percent(2));
    let mut sheet = Sheet::new(
        "Sectors",
        [
            ("group", "Group", Unit::Text),
            ("before", "After caps", weight),
            ("weight", "New", weight),
            ("limit", "Limit", weight),
            ("outcome", "Outcome", Unit::Text),
            ("names", "Names", count),
            ("count_limit", "Most", count),
            ("skipped", "Skipped", count),
            ("column", "By", Unit::Text),
            ("current", "Current", weight),
            ("parent", "Parent", weight),
            ("active", "Active", weight),
        ],
    );
    for ((share, current), parent) in shares.iter().zip(current).zip(parent) {
        // Where a limit follows the parent, it is the rulebook's own figure for the parent that counts.
        let group = (share.column.clone(), share.name.clone());
        let by_rule = trace.capping.as_ref().and_then(|capping| capping.parent_groups.get(&group));
        let parent = by_rule.copied().or(parent);
        let new = trace.halt.is_none().then(|| share.of(&solution.weights));
        let is_sector = share.column == "sector";
        let count_limit = trace.selection.count_limit(&share.name).filter(|_| is_sector);
        let overridden = trace.overrides.iter().any(|decision| match decision {
            Override::GroupCap { column, group, .. } => {
                (column, group) == (&share.column, &share.name)
            }
            Override::SectorCount { sector, .. } => is_sector && *sector == share.name,
            _ => false,
        });
        let at_limit = is_at_limit(share, &solution.weights);
        let (outcome, tone) = match (
            overridden,
            at_limit,
            count_limit.is_some_and(|limit| share.members.len() >= limit),
        ) {
            (true, ..) => ("overridden", Tone::Departure),
            (_, true, _) if trace.halt.is_some() => ("over", Tone::Removed),
            (_, true, _) => ("at limit", Tone::Attention),
            (_, _, true) => ("full", Tone::Attention),
            _ if is_at_floor(trace, share, &solution.weights) => ("at floor", Tone::Attention),
            _ => ("", Tone::Plain),
        };
        let passed_over = skipped
            .iter()
            .filter(|sec| is_sector && trace.facts.column(**sec, "sector") == share.name)
            .count();
        let cells = [
            name(share).into(),
            share.of(&solution.capped).into(),
            new.into(),
            share.limit.into(),
            outcome.into(),
            share.members.len().into(),
            count_limit.into(),
            Some(passed_over).filter(|count| *count > 0).into(),
            share.column.as_str().into(),
            current.into(),
            parent.into(),
            new.zip(parent).map(|(new, parent)| new - parent).into(),
        ];
        sheet.push(cells).toned(tone);
    }
    let floors = Vec::from_iter(shares.iter().map(|share| floor_of(trace, share)));
    if floors.iter().any(Option::is_some) {
        let column = Column { key: "floor".into(), title: "Floor".into(), unit: weight };
        sheet.add_column(column, floors.into_iter().map(Cell::from));
    }
    match audience {
        Audience::People => sheet.led_by(&FIRST_FOR_PEOPLE),
        Audience::Scripts => sheet,
    }
}

fn floor_of(trace: &Trace, share: &Share) -> Option<f64> {
    let subject = Subject::Group { column: share.column.clone(), name: share.name.clone() };
    trace.exposures().iter().find(|exposure| exposure.subject == subject).map(|floor| floor.bound)
}

fn is_at_floor(trace: &Trace, share: &Share, weights: &[f64]) -> bool {
    floor_of(trace, share).is_some_and(|floor| (share.of(weights) - floor).abs() <= TOLERANCE)
}
