//! The Caps and Sectors steps: states a review's limits as a problem for the limits routine.

use std::collections::{BTreeMap, BTreeSet};

use super::frame::Frame;
use super::limits::{
    self, Cap, Concentration, Group, Infeasible, IssuerRule, Name, Problem, Solution, Trigger,
};
use super::{EngineError, Facts, Halt, Idle, Override, Ranking, Selection, Weighting};
use crate::market::Value;
use crate::rulebook::formula::as_number;
use crate::rulebook::{Expr, GroupLimit, Rulebook, Settings, standard};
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
            ..Problem::default()
        };
        let mut capping =
            Self { problem, solution: None, unmatched: Vec::new(), halt: None, idle: Vec::new() };
        capping.add_names(&frame, selection, weighting, overrides)?;
        for limit in &rulebook.limits.groups {
            capping.add_groups(&frame, limit, overrides)?;
        }
        capping.solve();
        Ok(capping)
    }

    fn add_names(
        &mut self,
        frame: &Frame<'_>,
        selection: &Selection,
        weighting: &Weighting,
        overrides: &[Override],
    ) -> Result<(), EngineError> {
        let formula = frame.rulebook.limits.relative_cap.as_ref();
        let relative = formula.map(|formula| frame.numbers(formula)).transpose()?;
        for (position, sec) in frame.rows.iter().enumerate() {
            self.problem.names.push(Name {
                id: frame.facts.market[*sec].id.clone(),
                uncapped: weighting.uncapped[position],
                floor: frame.settings.number(standard::FLOOR).unwrap_or(0.0),
                cap: Cap {
                    flat: frame.settings.number(standard::CAP),
                    relative: relative.as_ref().and_then(|caps| caps[sec.0]),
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
        let uncapped = self
            .problem
            .names
            .iter()
            .filter(|name| name.cap.relative.or(name.cap.by_hand).or(name.pinned).is_none());
        let unknown: Vec<&str> = uncapped.map(|name| &*name.id).collect();
        if let Some(formula) = formula.filter(|_| !unknown.is_empty()) {
            let (rule, names) = (frame.say(formula), text::some_of(unknown, 5));
            self.halt = Some(Halt::at(
                Step::Caps,
                format!(
                    "A name's cap follows {rule}, which is unknown for {names}. Correct the data, or set the cap."
                ),
            ));
        }
        Ok(())
    }

    fn add_groups(
        &mut self,
        frame: &Frame<'_>,
        limit: &GroupLimit,
        overrides: &[Override],
    ) -> Result<(), EngineError> {
        let keys = frame.column(&limit.key)?;
        let mut groups: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (position, sec) in frame.rows.iter().enumerate() {
            groups.entry(keys.get(*sec).to_string()).or_default().push(position);
        }
        let fraction = |formula: &Expr| match frame.figure(formula)? {
            Some(cap) if !(0.0..=1.0).contains(&cap) => Err(EngineError::Formula(format!(
                "a limit by {} is a fraction from 0 to 1, not {cap}",
                limit.column
            ))),
            cap => Ok(cap),
        };
        let general = limit.cap.as_ref().map(fraction).transpose()?.flatten();
        let mut by_hand = BTreeMap::new();
        for change in overrides {
            match change {
                Override::GroupCap { column, group, cap }
                    if *column == limit.column && groups.contains_key(group) =>
                {
                    _ = by_hand.insert(group, *cap)
                }
                Override::GroupCap { column, group, .. } if *column == limit.column => {
                    let hint = text::did_you_mean(group, groups.keys().map(String::as_str));
                    self.idle.push(Idle {
                        change: change.clone(),
                        cause: format!("no selected name has the {column} `{group}`.{hint}"),
                    });
                }
                _ => {}
            }
        }
        if let Some(blank) = groups.remove("").filter(|_| general.is_some()) {
            let (column, names) = (
                &limit.column,
                text::some_of(blank.iter().map(|position| &self.problem.names[*position].id), 5),
            );
            let message = format!(
                "The {column} is blank for {names}, so the {column} cap cannot be applied. Correct it on the Data step."
            );
            self.halt.get_or_insert(Halt::at(Step::Sectors, message));
        }
        self.unmatched.extend(unmatched(frame, limit)?);
        for (name, members) in groups {
            let own = limit
                .caps
                .iter()
                .find(|(group, _)| is_group(group, &name))
                .map(|(_, formula)| fraction(formula))
                .transpose()?
                .flatten();
            let decided = by_hand.get(&name).copied();
            if let Some(cap) = decided.unwrap_or(own.or(general)) {
                self.problem.groups.push(Group {
                    column: limit.column.clone(),
                    name,
                    cap,
                    by_hand: decided.is_some(),
                    members,
                });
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
            Some(stop) if stop.step == Step::Caps => return self.halt = Some(stop),
            Some(stop) => stop,
            None => match limits::solve(&self.problem) {
                Ok(solution) => return self.solution = Some(solution),
                Err(infeasible) => halt(Step::Sectors, infeasible),
            },
        };
        let names_alone = Problem {
            names: self.problem.names.clone(),
            relax: self.problem.relax,
            ..Problem::default()
        };
        (self.solution, self.halt) = match limits::solve(&names_alone) {
            Ok(solution) => (Some(solution), Some(stop)),
            // The whole problem's remedies are the ones that would let the review finish.
            Err(alone) => (None, Some(halt(Step::Caps, stop.infeasible.unwrap_or(alone)))),
        };
    }
}

/// Whether a rulebook's name for a group means this value: `yes` is a flag, and case is of no account.
fn is_group(written: &str, value: &str) -> bool {
    written.eq_ignore_ascii_case(value)
        || (!value.is_empty() && Value::typed(written).to_string() == value)
}

fn unmatched(frame: &Frame<'_>, limit: &GroupLimit) -> Result<Vec<String>, EngineError> {
    if limit.caps.is_empty() {
        return Ok(Vec::new());
    }
    let Frame { rulebook, settings, facts, named, .. } = frame;
    let keys = Frame::new(rulebook, settings, facts, named, &facts.universe).column(&limit.key)?;
    let known: BTreeSet<String> =
        facts.universe.iter().map(|sec| keys.get(*sec).to_string()).collect();
    let lacking =
        limit.caps.iter().filter(|(group, _)| !known.iter().any(|value| is_group(group, value)));
    let words = |(group, _): &(String, Expr)| {
        let hint = text::did_you_mean(group, known.iter().map(String::as_str));
        format!("No security has the {} `{group}`, so its limit holds nothing.{hint}", limit.column)
    };
    Ok(lacking.map(words).collect())
}

fn issuer_rule(frame: &Frame<'_>) -> Result<Option<IssuerRule>, EngineError> {
    let mut numbers: BTreeMap<&str, usize> = BTreeMap::new();
    let issuer = |sec: &crate::market::Sec| {
        let next = numbers.len();
        *numbers.entry(frame.facts.column(*sec, "issuer")).or_insert(next)
    };
    Ok(concentration(frame.rulebook, frame.settings)?
        .map(|rule| IssuerRule { rule, issuers: frame.rows.iter().map(issuer).collect() }))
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
        [Some(above), Some(target), Some(large), Some(sum_above), Some(sum_target)] if target <= above && sum_target <= sum_above => Ok(Some(Concentration {
            method: rule.method,
            single: Trigger { above, target },
            large,
            aggregate: Trigger { above: sum_above, target: sum_target },
        })),
        _ => Err(EngineError::Formula("the concentration rule's thresholds are fractions above 0 and up to 1, and no target is above its trigger".into())),
    }
}
