//! A review beside an earlier one or an imported list, with the step that explains each difference.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::fate::{Fate, fate};
use super::tables::{NAMING, naming};
use super::{Result, refuse};
use crate::engine::Trace;
use crate::engine::limits::Binding;
use crate::market::{Date, Holdings, Id};
use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

/// A smaller difference in weight needs no explaining.
const SAME: f64 = 5e-7;

/// What a review is compared with.
pub struct Other {
    /// Completes "compared with ...".
    pub name: String,
    holdings: Holdings,
    /// If it is a review, its own steps help to explain.
    trace: Option<Arc<Trace>>,
}

impl Other {
    /// Weights are scaled to sum to 1, since a fund's list leaves out its cash.
    pub fn list(name: &str, date: Option<Date>, holdings: &Holdings) -> Self {
        let total: Option<f64> = holdings.values().copied().sum();
        let scaled = |weight: &Option<f64>| Some((*weight)? / total.filter(|total| *total > 0.0)?);
        Self {
            name: date.map_or(name.to_owned(), |date| format!("{name} of {date}")),
            holdings: holdings.iter().map(|(id, weight)| (id.clone(), scaled(weight))).collect(),
            trace: None,
        }
    }

    pub fn review(name: String, trace: Arc<Trace>) -> Result<Self> {
        let Some(weights) = trace.weights() else {
            return refuse(format!("{name} stops before it has weights"));
        };
        Ok(Self {
            name,
            holdings: weights.iter().map(|(id, weight)| (id.clone(), Some(*weight))).collect(),
            trace: Some(trace),
        })
    }
}

pub struct Comparison {
    pub other: String,
    pub common: usize,
    pub only_here: usize,
    pub only_there: usize,
    /// Σ of the lesser weight of each name. None if the other has no weights.
    pub overlap: Option<f64>,
    /// Names in one only come first, then the largest differences.
    pub names: Sheet,
    /// How many differences each step explains, and their size.
    pub steps: Sheet,
}

struct Line<'a> {
    id: &'a Id,
    here: Option<f64>,
    /// The outer None is a name that the other lacks, and the inner a weight that it does not give.
    there: Option<Option<f64>>,
    why: Option<Fate>,
}

impl Line<'_> {
    fn difference(&self) -> Option<f64> {
        Some(self.here.unwrap_or(0.0) - self.there.unwrap_or(Some(0.0))?)
    }

    fn size(&self) -> f64 {
        self.difference().map_or(0.0, f64::abs)
    }

    fn is_common(&self) -> bool {
        self.here.is_some() && self.there.is_some()
    }
}

impl Comparison {
    pub fn new(trace: &Trace, other: &Other) -> Result<Self> {
        let Some(weights) = trace.weights() else {
            return refuse("the review stops before it has weights to compare");
        };
        let line = |id| {
            let (here, there) =
                (weights.get::<Id>(id).copied(), other.holdings.get::<Id>(id).copied());
            let why = match (here, there, &other.trace) {
                (Some(here), Some(there), _) => there
                    .filter(|there| (here - there).abs() > SAME)
                    .and_then(|there| weight_gap(trace, other, id, there)),
                (Some(_), None, Some(earlier)) => Some(entered(fate(trace, id), fate(earlier, id))),
                _ => Some(fate(trace, id)),
            };
            Line { id, here, there, why }
        };
        let mut lines: Vec<Line> = BTreeSet::from_iter(weights.keys().chain(other.holdings.keys()))
            .into_iter()
            .map(line)
            .collect();
        let common = || lines.iter().filter(|line| line.is_common());
        let (count, overlap) = (
            common().count(),
            common().map(|line| Some(line.here?.min(line.there??))).sum::<Option<f64>>(),
        );
        lines.sort_by(|a, b| a.is_common().cmp(&b.is_common()).then(b.size().total_cmp(&a.size())));
        Ok(Self {
            other: other.name.clone(),
            common: count,
            only_here: weights.len() - count,
            only_there: other.holdings.len() - count,
            overlap: overlap.filter(|_| other.holdings.values().all(Option::is_some)),
            names: names(trace, &lines),
            steps: steps(&lines),
        })
    }

    pub fn summary(&self) -> String {
        let overlap = self.overlap.map_or("It gives no weights.".into(), |overlap| {
            format!("The weights overlap by {}.", text::percent(overlap, 2))
        });
        let Self { other, only_here, only_there, .. } = self;
        format!(
            "Compared with {other}: {} in common, {only_here} only here and {only_there} only \
             there. {overlap}",
            text::count(self.common, "name")
        )
    }

    /// The summary as one row, for scripts.
    pub fn totals(&self) -> Sheet {
        let count = Unit::Number(0);
        let columns = [
            ("with", "With", Unit::Text),
            ("common", "In common", count),
            ("only_here", "Only here", count),
            ("only_there", "Only there", count),
            ("overlap", "Overlap", Unit::Percent(2)),
        ];
        let mut sheet = Sheet::new("Totals", columns);
        sheet.push([
            self.other.as_str().into(),
            self.common.into(),
            self.only_here.into(),
            self.only_there.into(),
            self.overlap.into(),
        ]);
        sheet
    }
}

/// A name that the other review did not have is explained by what kept it out there.
fn entered(here: Fate, there: Fate) -> Fate {
    let step = if here.step == Step::Selection && there.step == Step::Ranking {
        here.step
    } else {
        there.step
    };
    Fate { step, words: format!("{}; there {}", here.words, there.words) }
}

/// A name's weight after Weights, Caps and Sectors, and what holds it.
fn stages(trace: &Trace, id: &str) -> Option<([f64; 3], Binding)> {
    let (at, solution) = (trace.selection.position(&trace.facts, id)?, trace.solution()?);
    Some((
        [trace.weighting.as_ref()?.uncapped[at], solution.capped[at], solution.weights[at]],
        solution.bindings[at],
    ))
}

/// The step that opened most of the gap. A list has no steps, so its weight stands for all three.
fn weight_gap(trace: &Trace, other: &Other, id: &str, there: f64) -> Option<Fate> {
    let (here, binding) = stages(trace, id)?;
    let there = other
        .trace
        .as_ref()
        .and_then(|earlier| stages(earlier, id))
        .map_or([there; 3], |(stages, _)| stages);
    let gap = [0, 1, 2].map(|stage| here[stage] - there[stage]);
    let opened = [gap[0], gap[1] - gap[0], gap[2] - gap[1]].map(|part| part * gap[2].signum());
    let stage = (0..3).max_by(|a, b| opened[*a].total_cmp(&opened[*b]))?;
    let show = |weight: f64| text::percent(weight, 2);
    let (step, words) = match (stage, binding) {
        (_, Binding::Pinned) => (Step::Weighting, "pinned by override".into()),
        (_, Binding::Cap) => (Step::Caps, format!("at its cap, from {} uncapped", show(here[0]))),
        (_, Binding::Floor) => {
            (Step::Caps, format!("at the floor, from {} uncapped", show(here[0])))
        }
        (0, _) if other.trace.is_some() => {
            (Step::Weighting, format!("{} uncapped; there {}", show(here[0]), show(there[0])))
        }
        (0, _) => (Step::Weighting, format!("{} before any limit", show(here[0]))),
        (1, _) => (Step::Caps, format!("caps take it from {} to {}", show(here[0]), show(here[1]))),
        _ => (
            Step::Sectors,
            format!("group limits take it from {} to {}", show(here[1]), show(here[2])),
        ),
    };
    Some(Fate { step, words })
}

fn names(trace: &Trace, lines: &[Line]) -> Sheet {
    let weight = Unit::Percent(2);
    let own = [
        ("in", "In", Unit::Text),
        ("weight", "Here", weight),
        ("other_weight", "There", weight),
        ("step", "Step", Unit::STEP),
        ("why", "Why", Unit::Text),
        ("difference", "Difference", weight),
    ];
    let mut sheet = Sheet::new("Names", NAMING.into_iter().chain(own));
    for line in lines {
        let (place, tone) = match (line.here, line.there) {
            (Some(_), Some(_)) => ("both", Tone::Plain),
            (Some(_), None) => ("here", Tone::Added),
            (None, _) => ("there", Tone::Removed),
        };
        let (step, why) =
            line.why.as_ref().map(|why| (why.step.name(), why.words.as_str())).unzip();
        let own: [Cell; 6] = [
            place.into(),
            line.here.into(),
            line.there.flatten().into(),
            step.into(),
            why.into(),
            line.difference().into(),
        ];
        sheet.push(naming(trace, line.id).into_iter().chain(own)).about(line.id).toned(tone);
    }
    sheet
}

fn steps(lines: &[Line]) -> Sheet {
    let columns = [
        ("step", "Step", Unit::STEP),
        ("only_here", "Only here", Unit::Number(0)),
        ("only_there", "Only there", Unit::Number(0)),
        ("reweighted", "Other weight", Unit::Number(0)),
        ("weight", "Weight apart", Unit::Percent(2)),
    ];
    let mut sheet = Sheet::new("By step", columns);
    for step in Step::ALL {
        let own: Vec<&Line> = lines
            .iter()
            .filter(|line| line.why.as_ref().is_some_and(|why| why.step == step))
            .collect();
        let count = |is: fn(&Line) -> bool| Cell::from(own.iter().filter(|line| is(line)).count());
        // Halved, so that the steps add up to 1 less the overlap.
        let apart: Option<f64> = own.iter().map(|line| Some(line.difference()?.abs() / 2.0)).sum();
        if !own.is_empty() {
            let counts = [
                count(|line| line.there.is_none()),
                count(|line| line.here.is_none()),
                count(|line| line.is_common()),
            ];
            sheet.push([step.name().into()].into_iter().chain(counts).chain([apart.into()]));
        }
    }
    sheet
}
