mod exposures;
mod issuers;
mod large_issuers;
mod paper;
mod properties;
mod stages;

use super::attempt::attempt;
use super::bounds::Bounds;
use super::*;
use crate::rulebook::ConcentrationMethod;

/// Weights and limits are written in percent.
fn problem(uncapped: &[f64], cap: f64) -> Problem {
    let name = |(at, &uncapped): (usize, &f64)| Name {
        id: format!("N{at}").into(),
        uncapped,
        floor: 0.0,
        relative_floor: 0.0,
        cap: Cap { flat: Some(cap / 100.0), ..Cap::default() },
        pinned: None,
    };
    Problem { names: uncapped.iter().enumerate().map(name).collect(), ..Problem::default() }
}

impl Problem {
    /// `labels` has one letter for each name.
    fn grouped(mut self, column: &str, labels: &str, cap: f64) -> Self {
        for label in std::collections::BTreeSet::from_iter(labels.chars()) {
            self.groups.push(Group {
                column: column.into(),
                name: label.into(),
                cap: cap / 100.0,
                by_hand: false,
                members: labels.match_indices(label).map(|(at, _)| at).collect(),
            });
        }
        self
    }

    fn floored(mut self, floor: f64) -> Self {
        self.names.iter_mut().for_each(|name| name.floor = floor / 100.0);
        self
    }

    fn relaxed(self) -> Self {
        Self { relax: true, ..self }
    }
}

#[track_caller]
fn assert_percent(found: &[f64], expected: &[f64]) {
    let close = |(found, expected): (&f64, &f64)| (found * 100.0 - expected).abs() < 1e-10;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "{found:?} is not {expected:?}"
    );
}

fn refusal(problem: &Problem) -> String {
    solve(problem).unwrap_err().to_string()
}
