//! Runs the steps in order, taking what it can from work already done.

use std::sync::Arc;

use super::{
    Capping, Closing, Eligibility, EngineError, Facts, Halt, Held, Override, Ranking, ReviewData,
    Selection, Trace, Weighting, review_dates, step_of, validity,
};
use crate::market::{Market, Month};
use crate::rulebook::{Rulebook, Settings};
use crate::step::Step;
use crate::text;

pub fn evaluate(
    rulebook: &Arc<Rulebook>,
    data: &Arc<ReviewData>,
    overrides: &[Override],
) -> Result<Trace, EngineError> {
    work(rulebook, data, overrides, Known::Nothing)
}

/// The costly part of a review's Data step, done before its current constituents are known.
/// A backtest does this for one review while it finishes the one before.
pub struct Groundwork<'a> {
    rulebook: &'a Arc<Rulebook>,
    overrides: &'a [Override],
    data: ReviewData,
    /// None if it failed, which with no constituents proves nothing.
    facts: Option<Facts>,
}

impl<'a> Groundwork<'a> {
    pub fn lay(
        rulebook: &'a Arc<Rulebook>,
        market: &Market,
        review: Month,
        overrides: &'a [Override],
    ) -> Self {
        let data = ReviewData { market: market.clone(), review, held: Held::default() };
        let facts = in_force(rulebook, market, overrides).and_then(|(overrides, settings)| {
            Facts::gather(rulebook, &settings, &data, &overrides, None)
        });
        Self { rulebook, overrides, data, facts: facts.ok() }
    }

    /// What [`evaluate`] gives with these constituents.
    pub fn evaluate(self, held: Held) -> Result<Trace, EngineError> {
        let known = self.facts.as_ref().map_or(Known::Nothing, Known::Facts);
        work(self.rulebook, &Arc::new(ReviewData { held, ..self.data }), self.overrides, known)
    }
}

/// What is already worked out of the same review on the same market.
#[derive(Clone, Copy)]
enum Known<'a> {
    Nothing,
    /// Under the same overrides, with other current constituents.
    Facts(&'a Facts),
    /// Under other overrides.
    Trace(&'a Trace),
}

/// The rulebook's settings under some overrides.
pub fn settings(rulebook: &Rulebook, overrides: &[Override]) -> Result<Settings, EngineError> {
    Ok(rulebook.settings(Override::latest_of(overrides).filter_map(|change| match change {
        Override::Set { name, value } => Some((name.as_str(), value)),
        _ => None,
    }))?)
}

fn in_force(
    rulebook: &Rulebook,
    market: &Market,
    overrides: &[Override],
) -> Result<(Vec<Override>, Settings), EngineError> {
    let overrides = validity::checked(rulebook, market, overrides)?;
    let settings = settings(rulebook, &overrides)?;
    Ok((overrides, settings))
}

/// Takes from a known trace every step that the difference in overrides does not reach.
fn work(
    rulebook: &Arc<Rulebook>,
    data: &Arc<ReviewData>,
    overrides: &[Override],
    known: Known<'_>,
) -> Result<Trace, EngineError> {
    let (overrides, settings) = in_force(rulebook, &data.market, overrides)?;
    let (earlier, same_data) = match known {
        Known::Nothing => (None, None),
        Known::Facts(facts) => (None, Some(facts)),
        Known::Trace(earlier) => {
            let corrections = overrides.iter().filter(|change| change.changes_data());
            (Some(earlier), earlier.corrections().eq(corrections).then_some(&*earlier.facts))
        }
    };
    let first_work =
        earlier.map_or(Step::Data, |earlier| earlier.first_change(&overrides, &settings));
    let reusable = |step: Step| earlier.filter(|_| step < first_work);

    let facts = match reusable(Step::Data) {
        Some(earlier) => earlier.facts.clone(),
        None => Arc::new(Facts::gather(rulebook, &settings, data, &overrides, same_data)?),
    };
    let eligibility = match reusable(Step::Eligibility) {
        Some(earlier) => earlier.eligibility.clone(),
        None => Arc::new(Eligibility::screen(rulebook, &settings, &facts, &data.held, &overrides)?),
    };
    let ranking = match reusable(Step::Ranking) {
        Some(earlier) => earlier.ranking.clone(),
        None => Arc::new(Ranking::rank_all(rulebook, &settings, &facts, &eligibility, &overrides)?),
    };
    let selection = match reusable(Step::Selection) {
        Some(earlier) => earlier.selection.clone(),
        None => Arc::new(Selection::select(rulebook, &settings, &facts, &ranking, &overrides)?),
    };
    let mut trace = Trace {
        rulebook: rulebook.clone(),
        data: data.clone(),
        overrides,
        settings,
        dates: facts.dates,
        facts,
        eligibility,
        ranking,
        selection,
        weighting: reusable(Step::Weighting).and_then(|earlier| earlier.weighting.clone()),
        capping: None,
        closing: None,
        halt: None,
    };
    trace.halt = trace.weigh()?;
    Ok(trace)
}

impl Trace {
    /// The same review under another whole list of overrides. Its dates must be the same, since other dates need other data.
    pub fn with(&self, overrides: &[Override]) -> Result<Self, EngineError> {
        if review_dates(&self.rulebook, self.data.review, &self.facts.calendar, overrides)?
            != self.dates
        {
            return Err(EngineError::Override {
                what: "try other dates here".into(),
                cause: "moving a review's dates is an override on the Data step".into(),
            });
        }
        work(&self.rulebook, &self.data, overrides, Known::Trace(self))
    }

    fn first_change(&self, overrides: &[Override], settings: &Settings) -> Step {
        let on = |step: Step| {
            move |change: &&Override| {
                !matches!(change, Override::Set { .. }) && step_of(&self.rulebook, change) == step
            }
        };
        let differs = |step: &Step| {
            !self.overrides.iter().filter(on(*step)).eq(overrides.iter().filter(on(*step)))
        };
        let changed = self.rulebook.parameters.iter().filter(|parameter| {
            settings.get(&parameter.name) != self.settings.get(&parameter.name)
        });
        changed
            .map(|parameter| self.rulebook.first_work_for(&parameter.name))
            .chain(Step::ALL.into_iter().filter(differs))
            .min()
            .unwrap_or(Step::Final)
    }

    /// Works out the steps from Weights on, as far as they go.
    fn weigh(&mut self) -> Result<Option<Halt>, EngineError> {
        if let Some(halt) = self.nothing_to_weigh() {
            return Ok(Some(halt));
        }
        let weighting = match &self.weighting {
            Some(weighting) => weighting.clone(),
            None => match Weighting::weigh(
                &self.rulebook,
                &self.settings,
                &self.facts,
                &self.ranking,
                &self.selection,
                &self.overrides,
            )? {
                Ok(weighting) => Arc::new(weighting),
                Err(halt) => return Ok(Some(halt)),
            },
        };
        let capping = Capping::limit(
            &self.rulebook,
            &self.settings,
            &self.facts,
            (&self.ranking, &self.selection, &weighting),
            &self.overrides,
        )?;
        let halt = capping.halt.clone();
        let solution = capping.solution.as_ref().filter(|_| halt.is_none());
        self.closing = solution.map(|solution| {
            let currency = &self.rulebook.universe.currency;
            Arc::new(Closing::new(&self.facts, &self.selection, &solution.weights, currency))
        });
        (self.weighting, self.capping) = (Some(weighting), Some(Arc::new(capping)));
        Ok(halt)
    }

    fn nothing_to_weigh(&self) -> Option<Halt> {
        let (eligible, ranked) = (self.eligibility.eligible.len(), self.ranking.ranked().len());
        let without_sector = &self.selection.without_sector;
        Some(if eligible == 0 {
            let last = self
                .rulebook
                .screens
                .iter()
                .zip(&self.eligibility.screens)
                .find(|(_, screened)| screened.entered > 0 && screened.passed == 0);
            let cause = last.map_or(
                "none has a price and a share count and is still listed and not excluded".into(),
                |(screen, screened)| {
                    format!(
                        "the last {} failed the screen \"{}\"",
                        text::count(screened.entered, "name"),
                        screen.label
                    )
                },
            );
            Halt::at(Step::Eligibility, format!("No security is eligible: {cause}."))
        } else if ranked == 0 {
            let lacks = if self.rulebook.ranking.require.is_some() {
                "a score and meets the ranking's requirement"
            } else {
                "a score"
            };
            Halt::at(
                Step::Ranking,
                format!(
                    "No security is ranked: of {} eligible, none has {lacks}.",
                    text::count(eligible, "name")
                ),
            )
        } else if self.selection.selected.is_empty() {
            let (names, target) =
                (text::count(ranked, "ranked name"), self.selection.buffer.target);
            Halt::at(
                Step::Selection,
                format!(
                    "No security is selected: the rules take none of {names}, for a target of \
                     {target}."
                ),
            )
        } else if !without_sector.is_empty() {
            let names = text::some_of(without_sector.iter().map(|sec| self.id(*sec)), 5);
            Halt::at(
                Step::Selection,
                format!(
                    "The sector is blank for {names}, so the limit on names in a sector cannot \
                     be applied. Correct it on the Data step."
                ),
            )
        } else {
            return None;
        })
    }

    pub(super) fn corrections(&self) -> impl Iterator<Item = &Override> {
        self.overrides.iter().filter(|change| change.changes_data())
    }
}
