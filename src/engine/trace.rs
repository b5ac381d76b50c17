//! Runs the steps in order and keeps what each did.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::frame::plain_value;
use super::limits::Solution;
use super::{
    Capping, Closing, Eligibility, EngineError, Facts, Halt, Held, Idle, Override, Ranking,
    Selection, Weighting, Weights, closing, review_dates, step_of, validity,
};
use crate::market::{Id, Market, Month, Sec, Value};
use crate::rulebook::formula::Name;
use crate::rulebook::{ReviewDates, Rulebook, Settings};
use crate::step::Step;
use crate::text;

/// The data as of a review. The market holds at least the review's [`scope`](super::scope).
#[derive(Clone, Debug)]
pub struct ReviewData {
    pub market: Market,
    pub review: Month,
    pub held: Held,
}

/// Each step's result, and for every security the numbers that decided its fate. A clone shares them.
#[derive(Clone, Debug)]
pub struct Trace {
    pub rulebook: Arc<Rulebook>,
    pub data: Arc<ReviewData>,
    /// Those that stand, in the order that they were made.
    pub overrides: Vec<Override>,
    pub settings: Settings,
    pub dates: ReviewDates,
    pub facts: Arc<Facts>,
    pub eligibility: Arc<Eligibility>,
    pub ranking: Arc<Ranking>,
    pub selection: Arc<Selection>,
    /// These three are None from where the review stops.
    pub weighting: Option<Arc<Weighting>>,
    pub capping: Option<Arc<Capping>>,
    pub closing: Option<Arc<Closing>>,
    pub halt: Option<Halt>,
}

pub fn evaluate(
    rulebook: &Arc<Rulebook>,
    data: &Arc<ReviewData>,
    overrides: &[Override],
) -> Result<Trace, EngineError> {
    work(rulebook, data, overrides, None)
}

/// Takes from `earlier` every step that the difference in overrides does not reach.
fn work(
    rulebook: &Arc<Rulebook>,
    data: &Arc<ReviewData>,
    overrides: &[Override],
    earlier: Option<&Trace>,
) -> Result<Trace, EngineError> {
    let overrides = validity::standing(rulebook, &data.market, overrides)?;
    let settings = rulebook.settings(overrides.iter().filter_map(|decision| match decision {
        Override::Set { name, value } => Some((name.as_str(), value)),
        _ => None,
    }))?;
    let first_work =
        earlier.map_or(Step::Data, |earlier| earlier.first_change(&overrides, &settings));
    let reusable = |step: Step| earlier.filter(|_| step < first_work);

    let facts = match reusable(Step::Data) {
        Some(earlier) => earlier.facts.clone(),
        None => {
            let same_data = earlier.filter(|earlier| {
                earlier.corrections().eq(overrides.iter().filter(|decision| changes_data(decision)))
            });
            Arc::new(Facts::gather(
                rulebook,
                &settings,
                data,
                &overrides,
                same_data.map(|earlier| &*earlier.facts),
            )?)
        }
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

fn changes_data(decision: &Override) -> bool {
    matches!(decision, Override::Correct { .. } | Override::MoveDates { .. })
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
        work(&self.rulebook, &self.data, overrides, Some(self))
    }

    fn first_change(&self, overrides: &[Override], settings: &Settings) -> Step {
        let on = |step: Step| {
            move |decision: &&Override| {
                !matches!(decision, Override::Set { .. })
                    && step_of(&self.rulebook, decision) == step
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
            Arc::new(Closing::new(&self.facts, &self.selection, &solution.weights))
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
                    "No security is selected: the rules take none of {names}, for a target of {target}."
                ),
            )
        } else if !without_sector.is_empty() {
            let names = text::some_of(without_sector.iter().map(|sec| self.id(*sec)), 5);
            Halt::at(
                Step::Selection,
                format!(
                    "The sector is blank for {names}, so the limit on names in a sector cannot be applied. Correct it on the Data step."
                ),
            )
        } else {
            return None;
        })
    }

    pub fn id(&self, sec: Sec) -> &Id {
        &self.facts.market[sec].id
    }

    /// The final weights, unless the review stops.
    pub fn weights(&self) -> Option<&Weights> {
        self.closing.as_ref().map(|closing| &closing.weights)
    }

    pub fn index_shares(&self) -> BTreeMap<Id, f64> {
        self.closing.as_ref().map(|closing| closing.index_shares.clone()).unwrap_or_default()
    }

    /// What the limits routine found. If the review stops at Sectors, this is within the caps and floors alone.
    pub fn solution(&self) -> Option<&Solution> {
        self.capping.as_ref()?.solution.as_ref()
    }

    /// The current constituents' weights at the reference date's closes, if all are known.
    pub fn held_weights(&self) -> Option<Weights> {
        closing::drifted(&self.facts, &self.data.held, &self.rulebook.universe.currency)
    }

    /// What the next review starts from, with weights as of the reference date.
    pub fn next_held(&self) -> Held {
        Held {
            constituents: self
                .weights()
                .into_iter()
                .flatten()
                .map(|(id, weight)| (id.clone(), Some(*weight)))
                .collect(),
            date: Some(self.dates.reference),
            sleeves: self.eligibility.sleeves(&self.rulebook, &self.facts),
            source: format!("review {}/{}", self.rulebook.id, self.dates.review),
        }
    }

    /// What a name in a formula stood for. Blank for a security that the step which works it out did not reach.
    pub fn value(&self, name: &Name, sec: Sec) -> Value {
        match name {
            Name::Parameter(parameter) => self.settings.get(parameter).clone(),
            Name::Defined(position) => {
                let named = self
                    .weighting
                    .as_ref()
                    .map_or(&self.ranking.named, |weighting| &weighting.named);
                named[*position].as_ref().map_or(Value::Blank, |column| column.get(sec).clone())
            }
            _ => plain_value(&self.facts, Some(&self.ranking), name, sec),
        }
    }

    /// The values that turned out the same for every name, in words, each with the step that compared them.
    pub fn without_spread(&self) -> impl Iterator<Item = (Step, &str)> {
        let ranking = self
            .facts
            .flat
            .iter()
            .chain(&self.ranking.flat)
            .map(|words| (Step::Ranking, words.as_str()));
        ranking.chain(
            self.weighting
                .iter()
                .flat_map(|weighting| &weighting.flat)
                .map(|words| (Step::Weighting, words.as_str())),
        )
    }

    pub(super) fn corrections(&self) -> impl Iterator<Item = &Override> {
        self.overrides.iter().filter(|decision| changes_data(decision))
    }

    /// The overrides that have nothing to act on.
    pub fn idle(&self) -> impl Iterator<Item = &Idle> {
        let later = self
            .weighting
            .iter()
            .flat_map(|weighting| &weighting.idle)
            .chain(self.capping.iter().flat_map(|capping| &capping.idle));
        self.eligibility
            .idle
            .iter()
            .chain(&self.ranking.idle)
            .chain(&self.selection.idle)
            .chain(later)
    }

    /// Refuses an override that has nothing to act on. One is checked when it is made; one that falls idle later is only flagged.
    pub fn check_in_force(&self, decision: &Override) -> Result<(), EngineError> {
        match self.idle().find(|idle| idle.decision == *decision) {
            Some(idle) => Err(EngineError::refusing(decision, idle.cause.clone())),
            None => Ok(()),
        }
    }
}
