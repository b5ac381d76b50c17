//! Small reviews worked out on paper, and properties that hold on generated markets.

mod bands;
mod choosing;
mod families;
mod formulas;
mod properties;
mod published;
mod refusals;
mod selection;
mod universe;

use std::sync::Arc;

use super::testing::{run, scheduled};
use super::{Override, Trace};
use crate::market::HoldingRow;
use crate::market::testing::{Sketch, date};
use crate::rulebook::Rulebook;

/// A to J, scoring 10 down to 1, each with a market cap of 100. A to D are in Tech, the rest in Oil and Food by turns.
fn ten() -> Sketch {
    ('A'..='J').zip(0..).fold(Sketch::new(), |sketch, (id, place)| {
        let (id, sector) =
            (&id.to_string(), if place < 4 { "Tech" } else { ["Oil", "Food"][place % 2] });
        sketch.security(id, sector).field(id, "score", 10 - place).field(id, "market_cap", 100)
    })
}

/// Ranks by the imported score and weights by it. `sections` adds to that.
fn by_score(sections: &str) -> Arc<Rulebook> {
    scheduled(&format!(
        "[universe]\nprices = false\n[ranking]\nscore = 'score'\n[weighting]\nby = 'score'\n\
         {sections}"
    ))
}

/// `ids` has one letter for each.
fn holding(mut sketch: Sketch, index: &str, ids: &str) -> Sketch {
    let row = |id: char| HoldingRow {
        index: index.into(),
        date: date("2024-06-21"),
        id: id.to_string().into(),
        weight: None,
    };
    sketch.tables.holdings.extend(ids.chars().map(row));
    sketch
}

fn september(rulebook: &Arc<Rulebook>, sketch: Sketch, overrides: &[Override]) -> Trace {
    run(rulebook, &sketch.market(), "2024-09", overrides).unwrap()
}

fn selected(trace: &Trace) -> String {
    trace.selection.selected.iter().map(|sec| &**trace.id(*sec)).collect()
}

fn eligible(trace: &Trace) -> String {
    trace.eligibility.eligible.iter().map(|sec| &**trace.id(*sec)).collect()
}

#[track_caller]
fn assert_weights(trace: &Trace, expected: &[f64]) {
    let found: Vec<f64> =
        trace.weights().unwrap_or_else(|| panic!("{:?}", trace.halt)).values().copied().collect();
    assert!(
        found.len() == expected.len()
            && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12),
        "{found:?}"
    );
}
