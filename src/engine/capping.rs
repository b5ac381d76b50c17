//! The Caps and Sectors steps: states a review's limits as a problem for the limits routine.

use std::collections::BTreeMap;

use super::bands::{Band, Parent, Range};
use super::frame::Frame;
use super::limits::{
    self, Cap, Concentration, Infeasible, IssuerRule, Name, Problem, Solution, Trigger,
};
use super::{EngineError, Facts, Halt, Idle, Override, Ranking, Selection, Weighting, stages};
use crate::rulebook::formula::as_number;
use crate::rulebook::{Expr, Rulebook, Settings, standard};
use crate::step::Step;
use crate::text;

/// Names are in the order of [`Selection::selected`].
#[derive(Clone, Debug)]
pub struct Capping {
    pub problem: Problem,
    /// None if the review stops at Caps. If it stops at Sectors, this is within the caps and floors alone.
    pub solution: Option<Solution>,
    /// For each group that has a limit of its own and no member in the whole universe, words that say so.
    pub unmatched: Vec<String>,
    /// The parent's weight in each group whose limits follow it, by column and name.
    pub parent_groups: BTreeMap<(String, String), f64>,
    pub(super) halt: Option<Halt>,
    pub(super) idle: Vec<Idle>,
}

impl Capping {
    pub(super) fn limit(
        rulebook: &Rulebook,
        settings: &Settings,
        facts: &Facts,
        (ranking, selection, weighting): (&Ranking, &Selection, &Weighting),
        overrides: &[Override],
    ) -> Result<Self, EngineError> {
        let frame = Frame {
            ranking: Some(ranking),
            ..Frame::new(rulebook, settings, facts, &weighting.named, &selection.selected)
        };
        let problem = Problem {
            relax: rulebook.limits.relax,
            concentration: issuer_rule(&frame)?,
            stages: stages::of_review(&frame)?,
            ..Problem::default()
        };
        let mut capping = Self {
            problem,
            solution: None,
            unmatched: Vec::new(),
            parent_groups: BTreeMap::new(),
            halt: None,
            idle: Vec::new(),
        };
        let parent = Parent::read(&frame)?;
        capping.add_names(&frame, &parent, selection, weighting, overrides)?;
        for limit in &rulebook.limits.groups {
            capping.add_groups(&frame, &parent, limit, overrides)?;
        }
        for limit in &rulebook.limits.averages {
            match parent.average(&frame, limit)? {
                Ok(bounds) => capping.problem.exposures.extend(bounds),
                Err(halt) => capping.halt = capping.halt.or(Some(halt)),
            }
        }
        capping.solve();
        Ok(capping)
    }

    fn add_names(
        &mut self,
        frame: &Frame<'_>,
        parent: &Parent,
        selection: &Selection,
        weighting: &Weighting,
        overrides: &[Override],
    ) -> Result<(), EngineError> {
        let rules = &frame.rulebook.limits;
        let each = |formula: &Option<Expr>| {
            formula.as_ref().map(|formula| frame.numbers(formula)).transpose()
        };
        let (caps, floors) = (each(&rules.relative_cap)?, each(&rules.relative_floor)?);
        let band = Band::read(frame, &rules.names)?;
        for (position, sec) in frame.rows.iter().enumerate() {
            let own = |all: &Option<Vec<Option<f64>>>| all.as_ref().and_then(|all| all[sec.0]);
            let by_parent = parent.0.get(sec.0).map(|weight| band.around(*weight));
            let range = Range { floor: own(&floors), cap: own(&caps) }
                .within(by_parent.unwrap_or_default());
            let relative_floor = range.floor.unwrap_or(0.0).max(0.0);
            self.problem.names.push(Name {
                id: frame.facts.market[*sec].id.clone(),
                uncapped: weighting.uncapped[position],
                floor: frame.settings.number(standard::FLOOR).unwrap_or(0.0).max(relative_floor),
                relative_floor,
                cap: Cap {
                    flat: frame.settings.number(standard::CAP),
                    relative: range.cap,
                    by_hand: None,
                },
                pinned: weighting.pins[position],
            });
        }
        for change in overrides {
            let Override::Cap { id, cap } = change else { continue };
            match selection.position(frame.facts, id) {
                Some(position) => self.problem.names[position].cap.by_hand = Some(*cap),
                None => self
                    .idle
                    .push(Idle { change: change.clone(), cause: format!("{id} is not selected") }),
            }
        }
        for (side, formula, values) in
            [("cap", &rules.relative_cap, &caps), ("floor", &rules.relative_floor, &floors)]
        {
            let Some((formula, values)) = formula.as_ref().zip(values.as_ref()) else { continue };
            let is_decided = |name: &Name| {
                name.pinned.is_some() || (side == "cap" && name.cap.by_hand.is_some())
            };
            let names = frame.rows.iter().zip(&self.problem.names);
            let unknown = names.filter(|(sec, name)| values[sec.0].is_none() && !is_decided(name));
            let unknown = text::some_of(unknown.map(|(_, name)| &name.id), 5);
            if !unknown.is_empty() {
                let (rule, cure) = (
                    frame.say(formula),
                    if side == "cap" { "set the cap" } else { "pin the weight" },
                );
                let message = format!(
                    "A name's {side} follows {rule}, which is unknown for {unknown}. Correct the \
                     data, or {cure}."
                );
                self.halt = Some(Halt::at(Step::Caps, message));
            }
        }
        Ok(())
    }

    fn solve(&mut self) {
        let halt = |step, infeasible: Infeasible| Halt {
            step,
            message: infeasible.to_string(),
            infeasible: Some(infeasible),
        };
        let stop = match self.halt.take() {
            Some(stop) if stop.step == Step::Caps => {
                self.halt = Some(stop);
                return;
            }
            Some(stop) => stop,
            None => match limits::solve(&self.problem) {
                Ok(solution) => {
                    self.solution = Some(solution);
                    return;
                }
                Err(infeasible) => halt(Step::Sectors, infeasible),
            },
        };
        let names_alone = Problem {
            names: self.problem.names.clone(),
            relax: self.problem.relax,
            stages: self.problem.stages.clone(),
            ..Problem::default()
        };
        (self.solution, self.halt) = match limits::solve(&names_alone) {
            Ok(solution) => (Some(solution), Some(stop)),
            // The whole problem's remedies are the ones that would let the review finish.
            Err(alone) => (None, Some(halt(Step::Caps, stop.infeasible.unwrap_or(alone)))),
        };
    }
}

fn issuer_rule(frame: &Frame<'_>) -> Result<Option<IssuerRule>, EngineError> {
    let rule = concentration(frame.rulebook, frame.settings)?;
    Ok(rule.map(|rule| IssuerRule { rule, issuers: stages::issuers(frame) }))
}

/// The rulebook's issuer rule under some settings, if it has one.
pub fn concentration(
    rulebook: &Rulebook,
    settings: &Settings,
) -> Result<Option<Concentration>, EngineError> {
    let Some(rule) = &rulebook.limits.concentration else { return Ok(None) };
    let fraction = |formula: &Expr| {
        as_number(&formula.constant(settings)?)
            .ok()
            .flatten()
            .filter(|fraction| *fraction > 0.0 && *fraction <= 1.0)
    };
    match rule.thresholds().map(fraction) {
        [Some(above), Some(target), Some(large), Some(sum_above), Some(sum_target)]
            if target <= above && sum_target <= sum_above =>
        {
            Ok(Some(Concentration {
                method: rule.method,
                single: Trigger { above, target },
                large,
                aggregate: Trigger { above: sum_above, target: sum_target },
            }))
        }
        _ => Err(EngineError::Formula(
            "the concentration rule's thresholds are fractions above 0 and up to 1, and no \
             target is above its trigger"
                .into(),
        )),
    }
}
