use std::collections::BTreeMap;

use super::super::listing::Listing;
use super::super::words::{WEIGHT, counted};
use super::Shown;
use crate::engine::limits::{Problem, Solution, TOLERANCE};
use crate::engine::{Outcome, Override, Trace};
use crate::market::Sec;
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

/// A sector, or another group with a limit.
pub struct Share {
    pub column: String,
    pub name: String,
    /// Places among the selected names.
    pub members: Vec<usize>,
    pub limit: Option<f64>,
}

impl Share {
    pub fn of(&self, weights: &[f64]) -> f64 {
        self.members.iter().map(|place| weights[*place]).sum()
    }
}

impl Trace {
    /// Every sector, then every other group that has a limit, each column's heaviest first.
    pub(in crate::report) fn shares(&self, problem: &Problem, solution: &Solution) -> Vec<Share> {
        let limit = |group: usize| {
            solution.group_caps.get(group).copied().unwrap_or(problem.groups[group].cap)
        };
        let mut sectors: BTreeMap<&str, Share> = BTreeMap::new();
        for (place, sec) in self.selection.selected.iter().enumerate() {
            let name = self.facts.column(*sec, "sector");
            sectors
                .entry(name)
                .or_insert_with(|| Share {
                    column: "sector".into(),
                    name: name.into(),
                    members: Vec::new(),
                    limit: None,
                })
                .members
                .push(place);
        }
        let mut others = Vec::new();
        for (position, group) in problem.groups.iter().enumerate() {
            match sectors.get_mut(group.name.as_str()).filter(|_| group.column == "sector") {
                Some(sector) => sector.limit = Some(limit(position)),
                None => others.push(Share {
                    column: group.column.clone(),
                    name: group.name.clone(),
                    members: group.members.clone(),
                    limit: Some(limit(position)),
                }),
            }
        }
        let mut shares: Vec<Share> = sectors.into_values().chain(others).collect();
        let column = |share: &Share| {
            self.rulebook.limits.groups.iter().position(|limit| limit.column == share.column)
        };
        shares.sort_by(|a, b| {
            column(a)
                .cmp(&column(b))
                .then(b.of(&solution.capped).total_cmp(&a.of(&solution.capped)))
        });
        shares
    }
}

pub fn show(trace: &Trace) -> Option<Shown> {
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
        .weights("before", "Before", &solution.capped)
        .column("weight", "After", WEIGHT, |sec| Some(after?[trace.place(sec)?]))
        .column("held_by", "Held by", Unit::Text, |sec| {
            after.and(trace.place(sec)).map(|place| trace.binding_words(place))
        })
        .profile("sector")
        .finish(|_| Tone::Plain);
    let mut sheets = vec![groups(trace, &shares, solution, &skipped), names];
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
    Some((headline(trace, &shares, solution, skipped.len()), sheets))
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

fn groups(trace: &Trace, shares: &[Share], solution: &Solution, skipped: &[Sec]) -> Sheet {
    let (count, weight) = (Unit::Number(0), Unit::Percent(2));
    let mut sheet = Sheet::new(
        "Sectors",
        [
            ("group", "Group", Unit::Text),
            ("before", "Before", weight),
            ("weight", "After", weight),
            ("limit", "Limit", weight),
            ("outcome", "Outcome", Unit::Text),
            ("names", "Names", count),
            ("count_limit", "Most", count),
            ("skipped", "Skipped", count),
            ("column", "By", Unit::Text),
        ],
    );
    for share in shares {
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
            _ => ("", Tone::Plain),
        };
        let passed_over = skipped
            .iter()
            .filter(|sec| is_sector && trace.facts.column(**sec, "sector") == share.name)
            .count();
        let cells = [
            name(share).into(),
            share.of(&solution.capped).into(),
            trace.halt.is_none().then(|| share.of(&solution.weights)).into(),
            share.limit.into(),
            outcome.into(),
            share.members.len().into(),
            count_limit.into(),
            Some(passed_over).filter(|count| *count > 0).into(),
            share.column.as_str().into(),
        ];
        sheet.push(cells).toned(tone);
    }
    sheet
}
