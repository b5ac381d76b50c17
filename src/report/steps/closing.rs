use std::collections::BTreeMap;

use super::super::listing::Listing;
use super::super::words::{WEIGHT, capitalised};
use super::Shown;
use crate::engine::limits::{Problem, Solution, TOLERANCE};
use crate::engine::{Effect, Trace};
use crate::market::Sec;
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

pub fn show(trace: &Trace) -> Option<Shown> {
    let (closing, problem, solution) =
        (trace.closing.as_ref()?, &trace.capping.as_ref()?.problem, trace.solution()?);
    let before = trace.held_weights();
    let checks = checks(trace, problem, solution);
    let passed = checks.rows.iter().filter(|row| row.tone != Tone::Plain).count();
    let turnover = before.as_ref().map(|before| {
        format!(
            ", turnover {}",
            text::percent(Effect::between(before, &closing.weights).turnover, 1)
        )
    });
    let headline = format!(
        "{} · {} in, {} out{} · {}{}",
        text::count(closing.weights.len(), "constituent"),
        trace.entering().count(),
        trace.leaving().count(),
        turnover.unwrap_or_default(),
        match (passed, solution.relaxations.is_empty()) {
            (0, true) => "every limit met".to_owned(),
            (0, false) => "limits met only as relaxed".to_owned(),
            _ => format!("{} exceeded", text::count(passed, "limit")),
        },
        if trace.overrides.is_empty() {
            String::new()
        } else {
            format!(" · {}", text::count(trace.overrides.len(), "override"))
        },
    );
    let weight = |sec: Sec| closing.weights.get(trace.id(sec)).copied().unwrap_or(0.0);
    let earlier =
        |sec: Sec| before.as_ref().map(|before| before.get(trace.id(sec)).copied().unwrap_or(0.0));
    let change = |sec: Sec| match (trace.selection.is_selected(sec), trace.is_held(sec)) {
        (true, true) => "",
        (true, false) => "added",
        (false, _) => "deleted",
    };
    let mut weights = Listing::new(
        trace,
        Step::Final,
        "Weights",
        trace.by_weight(&solution.weights).into_iter().chain(trace.leaving()),
    )
    .identity()
    .column("weight", "Weight", WEIGHT, weight)
    .column("change", "Change", Unit::Text, change)
    .column("before", "Before", WEIGHT, earlier)
    .column("move", "Move", WEIGHT, |sec| earlier(sec).map(|earlier| weight(sec) - earlier))
    .column("held_by", "Held by", Unit::Text, |sec| {
        trace.place(sec).map(|place| trace.binding_words(place))
    })
    .profile("sector")
    .column("index_shares", "Index shares", Unit::Number(0), |sec| {
        closing.index_shares.get(trace.id(sec)).copied()
    })
    .finish(|sec| trace.change_tone(sec));
    if weights.rows.len() > closing.weights.len() {
        weights.rows[closing.weights.len() - 1].rule_below = Some("deleted".into());
    }
    Some((headline, vec![weights, trace.changes(Step::Final), checks]))
}

/// The nearest that the weights come to one limit.
struct Check {
    limit: String,
    subject: String,
    value: f64,
    bound: f64,
    is_floor: bool,
    unit: Unit,
    /// Why passing the limit is no fault.
    excuse: Option<&'static str>,
}

impl Check {
    fn at_most(limit: impl Into<String>, subject: &str, value: f64, bound: f64) -> Self {
        Self {
            limit: limit.into(),
            subject: subject.into(),
            value,
            bound,
            is_floor: false,
            unit: WEIGHT,
            excuse: None,
        }
    }

    /// Above zero if the limit is passed.
    fn excess(&self) -> f64 {
        if self.is_floor { self.bound - self.value } else { self.value - self.bound }
    }
}

/// Tests the final weights afresh against each limit in force, and lists the nearest miss of each, and every one that is passed.
fn checks(trace: &Trace, problem: &Problem, solution: &Solution) -> Sheet {
    let (weights, selected) = (&solution.weights, &trace.selection.selected);
    let total: f64 = weights.iter().sum();
    let mut all =
        vec![Check { is_floor: total < 1.0, ..Check::at_most("Weights add up", "", total, 1.0) }];
    for (place, name) in problem.names.iter().enumerate() {
        let check = |limit, bound| Check {
            excuse: name.pinned.map(|_| "pinned"),
            ..Check::at_most(limit, trace.symbol(selected[place]), weights[place], bound)
        };
        all.extend((solution.caps[place] < 1.0).then(|| check("Cap", solution.caps[place])));
        all.extend(
            (name.floor > 0.0).then(|| Check { is_floor: true, ..check("Floor", name.floor) }),
        );
    }
    for share in trace.shares(problem, solution) {
        all.extend(share.limit.map(|limit| {
            Check::at_most(
                format!("{} limit", capitalised(&share.column)),
                &share.name,
                share.of(weights),
                limit,
            )
        }));
        let forced = share
            .members
            .iter()
            .any(|place| !trace.marks(trace.id(selected[*place]), Step::Selection).is_empty());
        let most = trace.selection.count_limit(&share.name).filter(|_| share.column == "sector");
        all.extend(most.map(|most| Check {
            unit: Unit::Number(0),
            excuse: Some(if forced { "by override" } else { "kept names" }),
            ..Check::at_most(
                "Names in a sector",
                &share.name,
                share.members.len() as f64,
                most as f64,
            )
        }));
    }
    if let Some(rule) = problem.concentration.as_ref().map(|issuers| issuers.rule) {
        let mut issuers: BTreeMap<&str, f64> = BTreeMap::new();
        selected.iter().zip(weights).for_each(|(sec, weight)| {
            *issuers.entry(trace.facts.column(*sec, "issuer")).or_default() += weight
        });
        all.extend(issuers.iter().map(|(issuer, weight)| {
            Check::at_most("One issuer", issuer, *weight, rule.single.above)
        }));
        let large = issuers
            .values()
            .filter(|weight| **weight > rule.large + TOLERANCE)
            .fold(0.0, |sum, weight| sum + weight);
        all.push(Check::at_most(
            format!("Issuers above {}", text::exact_percent(rule.large)),
            "",
            large,
            rule.aggregate.above,
        ));
    }

    let columns = [
        ("limit", "Limit"),
        ("result", "Result"),
        ("value", "Nearest"),
        ("bound", "Bound"),
        ("subject", "Where"),
    ];
    let mut sheet =
        Sheet::new("Limits checked", columns.map(|(key, title)| (key, title, Unit::Text)));
    let mut limits: Vec<&str> = Vec::new();
    all.iter().for_each(|check| {
        limits.extend(Some(check.limit.as_str()).filter(|limit| !limits.contains(limit)))
    });
    for limit in limits {
        let (passed, met): (Vec<&Check>, Vec<&Check>) = all
            .iter()
            .filter(|check| check.limit == limit)
            .partition(|check| check.excess() > 1e3 * TOLERANCE);
        let nearest = met
            .into_iter()
            .max_by(|a, b| a.excess().total_cmp(&b.excess()).then(a.value.total_cmp(&b.value)));
        let results = passed.into_iter().map(|check| match check.excuse {
            Some(excuse) => (check, format!("exceeded: {excuse}"), Tone::Departure),
            None => (check, "BROKEN".to_owned(), Tone::Removed),
        });
        for (check, result, tone) in
            results.chain(nearest.map(|check| (check, "met".to_owned(), Tone::Plain)))
        {
            let cells = [
                limit.into(),
                result.into(),
                check.unit.show(check.value).into(),
                check.unit.show(check.bound).into(),
                check.subject.as_str().into(),
            ];
            sheet.push(cells).toned(tone);
        }
    }
    sheet
}
