//! The Weights step: each selected name's weight before any limit.

use super::frame::{Frame, Named};
use super::{EngineError, Facts, Halt, Idle, Override, Ranking, Selection};
use crate::market::Sec;
use crate::rulebook::{Population, Rulebook, Settings};
use crate::step::Step;
use crate::text;

/// Its lists run parallel to [`Selection::selected`].
#[derive(Clone, Debug)]
pub struct Weighting {
    /// What the weights are in proportion to.
    pub sizes: Vec<f64>,
    /// They sum to 1.
    pub uncapped: Vec<f64>,
    /// Final weights that the committee fixed.
    pub pins: Vec<Option<f64>>,
    pub(super) named: Named,
    pub(super) flat: Vec<String>,
    pub(super) idle: Vec<Idle>,
}

impl Weighting {
    pub(super) fn weigh(
        rulebook: &Rulebook,
        settings: &Settings,
        facts: &Facts,
        ranking: &Ranking,
        selection: &Selection,
        overrides: &[Override],
    ) -> Result<Result<Self, Halt>, EngineError> {
        let selected = &selection.selected;
        let mut frame = Frame {
            ranking: Some(ranking),
            ..Frame::new(rulebook, settings, facts, &ranking.named, selected)
        };
        frame.define(Population::Selected)?;
        let sizes = frame.numbers(&rulebook.weighting)?;
        let rule = frame.say(&rulebook.weighting);
        let halt = |is_wrong: &dyn Fn(Sec) -> bool, fault: String| {
            let wrong: Vec<&str> = selected
                .iter()
                .filter(|sec| is_wrong(**sec))
                .map(|sec| &*facts.market[*sec].id)
                .collect();
            (!wrong.is_empty()).then(|| {
                Halt::at(
                    Step::Weighting,
                    format!(
                        "{fault} for {}. Correct the data, or exclude the name.",
                        text::some_of(wrong, 5)
                    ),
                )
            })
        };
        let odd_float = |sec: Sec| {
            facts.inputs.reads_float()
                && facts.lines[sec.0].float.is_some_and(|float| !(0.0..=1.0).contains(&float))
        };
        let fault = halt(&odd_float, "The float is outside 0 to 1".into())
            .or_else(|| {
                halt(
                    &|sec| sizes[sec.0].is_none(),
                    format!("Weights follow {rule}, which is unknown"),
                )
            })
            .or_else(|| {
                halt(
                    &|sec| sizes[sec.0].is_some_and(|size| size < 0.0),
                    format!("Weights follow {rule}, which is below zero"),
                )
            });
        let sizes: Vec<f64> = selected.iter().map(|sec| sizes[sec.0].unwrap_or(0.0)).collect();
        let total: f64 = sizes.iter().sum();
        let unusable = || {
            Halt::at(
                Step::Weighting,
                format!("Weights follow {rule}, which adds up to {total} over the selected names."),
            )
        };
        if let Some(halt) = fault.or_else(|| (!(total > 0.0 && total.is_finite())).then(unusable)) {
            return Ok(Err(halt));
        }
        let (mut pins, mut idle) = (vec![None; selected.len()], Vec::new());
        for change in overrides {
            if let Override::Pin { id, weight } = change {
                match selection.position(facts, id) {
                    Some(position) => pins[position] = Some(*weight),
                    None => idle.push(Idle {
                        change: change.clone(),
                        cause: format!("{id} is not selected"),
                    }),
                }
            }
        }
        let uncapped = sizes.iter().map(|size| size / total).collect();
        Ok(Ok(Self {
            sizes,
            uncapped,
            pins,
            named: frame.named,
            flat: frame.flat.into_inner(),
            idle,
        }))
    }
}

impl Selection {
    /// A selected name's position in the lists of the later steps.
    pub fn position(&self, facts: &Facts, id: &str) -> Option<usize> {
        self.selected.binary_search(&facts.market.find(id)?).ok()
    }
}
