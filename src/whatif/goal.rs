//! Solving for a target: the highest or lowest value of a parameter at which figures keep within their bounds.

use super::dial::tidy;
use super::{Condition, Dial, Figure, Result, Study, Trial, axis, refuse};
use crate::engine::limits::TOLERANCE;
use crate::market::Value;
use crate::progress::Progress;
use crate::sheet::{Cell, Sheet, Unit};
use crate::text;

/// The first pass tries at most this many values.
const MOST_MARKS: f64 = 400.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    Highest,
    Lowest,
}

pub struct Goal {
    pub dial: Dial,
    pub aim: Aim,
    /// All must hold.
    pub conditions: Vec<Condition>,
    /// `FROM..TO`, or empty for all that the parameter allows.
    pub range: String,
}

pub struct Answer {
    pub met: bool,
    /// The value that was asked for, or if none meets the conditions the one that comes closest.
    pub value: Value,
    pub trial: Trial,
    pub words: String,
}

impl Goal {
    /// How far a trial is from meeting the condition that it misses by most.
    fn miss(&self, trial: &Trial) -> Option<f64> {
        let mut misses = self.conditions.iter().map(|condition| condition.miss(trial));
        misses.try_fold(f64::MIN, |most, miss| Some(most.max(miss?)))
    }

    fn is_met(&self, trial: &Trial) -> bool {
        self.conditions.iter().all(|condition| condition.holds(trial))
    }
}

impl Study {
    /// A figure need not move one way with a parameter, so this walks in from the wanted end instead of halving, then
    /// walks the last gap again in finer steps.
    pub fn solve(&self, base: &Trial, goal: &Goal, progress: &Progress) -> Result<Answer> {
        let Goal { dial, conditions, .. } = goal;
        if !dial.is_numeric() {
            return refuse(format!(
                "{} is not a number, so it has no highest or lowest value: sweep it instead",
                dial.name()
            ));
        }
        let (low, high) = if goal.range.trim().is_empty() {
            dial.reach(&base.trace)
        } else {
            axis::ends(dial, &goal.range)?
        };
        let (start, end) = if goal.aim == Aim::Highest { (high, low) } else { (low, high) };
        let mut step =
            dial.increment() * ((high - low) / dial.increment() / MOST_MARKS).ceil().max(1.0);
        let mut values = [vec![start], between(start, end, step), vec![end]].concat();
        progress.begin("Solving", values.len() as u64)?;

        let (mut near, mut failed) = (base.clone(), None);
        let mut best: Option<(f64, Trial)> = None;
        loop {
            for value in values {
                progress.advance(1)?;
                if let Ok(trial) =
                    self.trial_near(&near, &base.changes.setting(dial.name(), Value::Number(value)))
                {
                    near = trial;
                    let closest = best
                        .as_ref()
                        .and_then(|(_, best)| goal.miss(best))
                        .unwrap_or(f64::INFINITY);
                    if goal.is_met(&near)
                        || goal.miss(&near).is_some_and(|miss| miss < closest - TOLERANCE)
                    {
                        best = Some((value, near.clone()));
                    }
                    if goal.is_met(&near) {
                        break;
                    }
                }
                failed = Some(value);
            }
            let Some((value, trial)) = best.as_ref().filter(|_| step > dial.resolution()) else {
                break;
            };
            let finer = tidy(libm::exp10(libm::log10(step * 0.4).floor())).max(dial.resolution());
            values = match failed {
                Some(failed) if goal.is_met(trial) => between(failed, *value, finer),
                // Conditions that pull apart may both hold only between two marks.
                Some(_) if conditions.len() > 1 => {
                    let back = step.copysign(start - end);
                    let [from, to] = [value + back, value - back].map(|end| end.clamp(low, high));
                    [vec![from], between(from, to, finer)].concat()
                }
                _ => break,
            };
            step = finer;
        }

        let show = |number: f64| dial.show(&Value::Number(number));
        let (name, range) = (dial.name(), format!("from {} to {}", show(low), show(high)));
        let Some((value, trial)) = best else {
            let mut figures = conditions.iter().map(|condition| &condition.figure);
            let unknown = figures.find(|figure| base.figures.get(figure.metric).is_none());
            return refuse(match unknown.filter(|_| base.stop().is_none()) {
                Some(Figure { key, metric, .. }) => {
                    format!("{key} is not known for this review: it needs {}", metric.needs())
                }
                None => format!(
                    "no {name} {range} gives any weights. {}",
                    near.stop().unwrap_or_default()
                ),
            });
        };
        let there = |Condition { figure, .. }: &Condition| {
            Some(figure.show(trial.figures.get(figure.metric)?))
        };
        let figure = text::list(conditions.iter().filter_map(there), "and");
        let condition = text::list(conditions.iter().map(Condition::to_string), "and");
        let it_is = if conditions.len() > 1 { "they are" } else { "it is" };
        let (aim, at, met) = (
            if goal.aim == Aim::Highest { "highest" } else { "lowest" },
            show(value),
            goal.is_met(&trial),
        );
        let words = match (met, failed) {
            (true, Some(_)) => {
                format!("The {aim} {name} that keeps {condition} is {at}, where {it_is} {figure}.")
            }
            (true, None) => {
                format!(
                    "Even the {aim} {name} {range} keeps {condition}: at {at} {it_is} {figure}."
                )
            }
            (false, _) => {
                format!("No {name} {range} keeps {condition}. The closest is {figure}, at {at}.")
            }
        };
        let words = trial.relaxations().fold(words, |words, eased| format!("{words} {eased}"));
        Ok(Answer { met, value: Value::Number(value), trial, words })
    }
}

/// The multiples of `step` strictly between two values, in order from the first.
fn between(from: f64, to: f64, step: f64) -> Vec<f64> {
    let (first, last) = (
        (from.min(to) / step + 1e-9).floor() as i64 + 1,
        (from.max(to) / step - 1e-9).ceil() as i64 - 1,
    );
    let mut values: Vec<f64> = (first..=last).map(|mark| tidy(mark as f64 * step)).collect();
    if from > to {
        values.reverse();
    }
    values
}

impl Answer {
    /// One row: the value, and the figures there.
    pub fn sheet(&self, dial: &Dial, figures: &[Figure]) -> Sheet {
        let own = [("parameter", "Parameter", Unit::Text), ("value", "Value", Unit::Number(6))];
        let own = own.map(|(key, title, unit)| (key.into(), title.into(), unit));
        let mut sheet =
            Sheet::new("Answer", own.into_iter().chain(figures.iter().map(Figure::column)));
        let own: [Cell; 2] = [dial.name().into(), (&self.value).into()];
        let there = figures.iter().map(|figure| figure.cell(self.trial.figures.get(figure.metric)));
        sheet.push(own.into_iter().chain(there));
        sheet
    }
}
