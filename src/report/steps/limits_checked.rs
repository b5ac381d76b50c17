//! The final weights, tested afresh against every limit.

use std::collections::BTreeMap;

use super::super::words::{WEIGHT, capitalised};
use crate::engine::Trace;
use crate::engine::limits::{Problem, Solution, Subject, TOLERANCE};
use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

/// The nearest that the weights come to one limit.
struct Check {
    limit: String,
    subject: String,
    value: f64,
    bound: f64,
    is_floor: bool,
    /// Whether it counts names, and not weight.
    is_count: bool,
    /// That of an average.
    unit: Option<Unit>,
    /// Why exceeding the limit is no fault.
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
            is_count: false,
            unit: None,
            excuse: None,
        }
    }

    fn cell(&self, figure: f64) -> Cell {
        match self.unit {
            Some(unit) => unit.show(figure).into(),
            None if self.is_count => Cell::Integer(figure as i64),
            None => figure.into(),
        }
    }

    /// Above zero if the limit is exceeded.
    fn excess(&self) -> f64 {
        if self.is_floor { self.bound - self.value } else { self.value - self.bound }
    }
}

/// Tests the final weights afresh against each limit in force, and lists the nearest miss of each, and every one that is exceeded.
pub fn sheet(trace: &Trace, problem: &Problem, solution: &Solution) -> Sheet {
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
            is_count: true,
            excuse: Some(if forced { "by override" } else { "kept names" }),
            ..Check::at_most(
                "Names in a sector",
                &share.name,
                share.members.len() as f64,
                most as f64,
            )
        }));
    }
    for exposure in &problem.exposures {
        let (limit, subject, unit) = match &exposure.subject {
            Subject::Group { column, name } => {
                (format!("{} floor", capitalised(column)), name.as_str(), None)
            }
            Subject::Average { label, unit } => {
                (format!("Average {label}, {}", exposure.side()), "", Some(*unit))
            }
        };
        // In a large unit, rounding alone can put the figure past its bound.
        let is_at_bound = exposure.is_met(weights) && exposure.is_at_bound(weights);
        let value = if is_at_bound { exposure.bound } else { exposure.of(weights) };
        all.push(Check {
            is_floor: exposure.is_floor,
            unit,
            ..Check::at_most(limit, subject, value, exposure.bound)
        });
    }
    all.extend(problem.stages.iter().map(|stage| {
        Check::at_most(
            capitalised(&stage.subject()),
            "",
            stage.figure(weights),
            stage.trigger.above,
        )
    }));
    if let Some(rule) = problem.concentration.as_ref().map(|issuers| issuers.rule) {
        let mut issuers: BTreeMap<&str, f64> = BTreeMap::new();
        selected.iter().zip(weights).for_each(|(sec, weight)| {
            *issuers.entry(trace.facts.column(*sec, "issuer")).or_default() += weight;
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
        ("limit", "Limit", Unit::Text),
        ("result", "Result", Unit::Text),
        ("value", "Nearest", WEIGHT),
        ("bound", "Bound", WEIGHT),
        ("subject", "Where", Unit::Text),
    ];
    let mut sheet = Sheet::new("Limits checked", columns);
    let mut limits: Vec<&str> = Vec::new();
    for check in &all {
        if !limits.contains(&check.limit.as_str()) {
            limits.push(&check.limit);
        }
    }
    for limit in limits {
        let (exceeded, met): (Vec<&Check>, Vec<&Check>) = all
            .iter()
            .filter(|check| check.limit == limit)
            .partition(|check| check.excess() > 1e3 * TOLERANCE);
        let nearest = met
            .into_iter()
            .max_by(|a, b| a.excess().total_cmp(&b.excess()).then(a.value.total_cmp(&b.value)));
        let results = exceeded.into_iter().map(|check| match check.excuse {
            Some(excuse) => (check, format!("exceeded: {excuse}"), Tone::Departure),
            None => (check, "BROKEN".to_owned(), Tone::Removed),
        });
        for (check, result, tone) in
            results.chain(nearest.map(|check| (check, "met".to_owned(), Tone::Plain)))
        {
            let cells = [
                limit.into(),
                result.into(),
                check.cell(check.value),
                check.cell(check.bound),
                check.subject.as_str().into(),
            ];
            sheet.push(cells).toned(tone);
        }
    }
    sheet
}
