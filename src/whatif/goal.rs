//! Solving for a target: the highest or lowest value of a parameter at which a figure keeps within a bound.

use std::fmt;
use std::str::FromStr;

use super::dial::tidy;
use super::{Dial, Metric, Result, Study, Trial, axis, refuse};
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    metric: Metric,
    /// +1 for an upper bound, −1 for a lower.
    side: f64,
    strict: bool,
    bound: f64,
}

pub struct Goal {
    pub dial: Dial,
    pub aim: Aim,
    pub condition: Condition,
    /// `FROM..TO`, or empty for all that the parameter allows.
    pub range: String,
}

pub struct Answer {
    pub met: bool,
    /// The value that was asked for, or if none meets the condition the one that comes closest.
    pub value: Value,
    pub trial: Trial,
    pub words: String,
}

impl FromStr for Condition {
    type Err = String;

    /// Reads `top_ten<40%`, with any of `<`, `<=`, `>` and `>=`.
    fn from_str(words: &str) -> Result<Self, String> {
        let unreadable = || {
            format!("`{words}` is not a condition: write it as top_ten<40% or effective_names>=50")
        };
        let at = words.find(['<', '>']).ok_or_else(unreadable)?;
        let (metric, rest): (Metric, &str) = (words[..at].trim().parse()?, &words[at + 1..]);
        let bound =
            Value::typed(rest.strip_prefix('=').unwrap_or(rest)).number().ok_or_else(unreadable)?;
        if matches!(metric.unit(), Unit::Percent(_)) && bound > 1.0 {
            return Err(format!("{} is a share, at most 100%: write 40% or 0.4", metric.key()));
        }
        if !matches!(metric.unit(), Unit::Percent(_)) && rest.contains('%') {
            return Err(format!("{} is a number, not a percentage", metric.key()));
        }
        let side = if words[at..].starts_with('<') { 1.0 } else { -1.0 };
        Ok(Self { metric, side, strict: !rest.starts_with('='), bound })
    }
}

impl Condition {
    /// How far a trial's figure is past the bound.
    fn miss(&self, trial: &Trial) -> Option<f64> {
        Some(self.side * (trial.figures.get(self.metric)? - self.bound))
    }

    fn holds(&self, trial: &Trial) -> bool {
        self.miss(trial).is_some_and(|miss| miss < if self.strict { -TOLERANCE } else { TOLERANCE })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relation = match (self.side > 0.0, self.strict) {
            (true, true) => "under",
            (true, false) => "at or under",
            (false, true) => "over",
            (false, false) => "at or over",
        };
        let bound = match self.metric.unit() {
            Unit::Percent(_) => text::exact_percent(self.bound),
            _ => text::trimmed(self.bound, 6),
        };
        write!(f, "{} {relation} {bound}", self.metric.title().to_lowercase())
    }
}

impl Study {
    /// A figure need not move one way with a parameter, so this walks in from the wanted end instead of halving, then
    /// walks the last gap again in finer steps.
    pub fn solve(&self, base: &Trial, goal: &Goal, progress: &Progress) -> Result<Answer> {
        let Goal { dial, condition, .. } = goal;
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
                        .and_then(|(_, best)| condition.miss(best))
                        .unwrap_or(f64::INFINITY);
                    if condition.holds(&near)
                        || condition.miss(&near).is_some_and(|miss| miss < closest - TOLERANCE)
                    {
                        best = Some((value, near.clone()));
                    }
                    if condition.holds(&near) {
                        break;
                    }
                }
                failed = Some(value);
            }
            match (&best, failed) {
                (Some((met, trial)), Some(failed))
                    if condition.holds(trial) && step > dial.resolution() =>
                {
                    step =
                        tidy(libm::exp10(libm::log10(step * 0.4).floor())).max(dial.resolution());
                    values = between(failed, *met, step);
                }
                _ => break,
            }
        }

        let show = |number: f64| dial.show(&Value::Number(number));
        let (name, range) = (dial.name(), format!("from {} to {}", show(low), show(high)));
        let Some((value, trial)) = best else {
            return refuse(
                match near.stop().filter(|_| {
                    base.stop().is_some() || base.figures.get(condition.metric).is_some()
                }) {
                    Some(why) => format!("no {name} {range} gives any weights. {why}"),
                    None => format!(
                        "{} is not known for this review: it needs {}",
                        condition.metric.key(),
                        condition.metric.needs()
                    ),
                },
            );
        };
        let figure = trial
            .figures
            .get(condition.metric)
            .map(|figure| condition.metric.unit().show(figure))
            .unwrap_or_default();
        let (aim, at, met) = (
            if goal.aim == Aim::Highest { "highest" } else { "lowest" },
            show(value),
            condition.holds(&trial),
        );
        let words = match (met, failed) {
            (true, Some(_)) => {
                format!("The {aim} {name} that keeps {condition} is {at}, where it is {figure}.")
            }
            (true, None) => {
                format!("Even the {aim} {name} {range} keeps {condition}: at {at} it is {figure}.")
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
    pub fn sheet(&self, dial: &Dial) -> Sheet {
        let own = [("parameter", "Parameter", Unit::Text), ("value", "Value", Unit::Number(6))];
        let figures = Metric::ALL.map(|metric| (metric.key(), metric.title(), metric.unit()));
        let mut sheet = Sheet::new("Answer", own.into_iter().chain(figures));
        let own: [Cell; 2] = [dial.name().into(), (&self.value).into()];
        sheet.push(
            own.into_iter().chain(Metric::ALL.map(|metric| self.trial.figures.get(metric).into())),
        );
        sheet
    }
}
