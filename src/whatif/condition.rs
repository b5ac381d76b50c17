//! A bound that a figure must keep within.

use std::fmt;

use super::dial::amount;
use super::{Figure, Result, Study, Trial, refuse};
use crate::engine::limits::TOLERANCE;
use crate::market::Value;
use crate::sheet::Unit;
use crate::text;

#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub(super) figure: Figure,
    /// +1 for an upper bound, −1 for a lower.
    side: f64,
    strict: bool,
    bound: f64,
}

impl Study {
    /// Reads `top_ten<40%`, with any of `<`, `<=`, `>` and `>=`, or `meets_10_40` alone.
    pub fn condition(&self, words: &str) -> Result<Condition> {
        let unreadable = || {
            refuse(format!(
                "`{words}` is not a condition: write it as top_ten<40%, effective_names>=50 or \
                 meets_10_40"
            ))
        };
        let (name, rest) = words.split_at(words.find(['<', '>', '=']).unwrap_or(words.len()));
        let figure = self.figure_named(name)?.clone();
        let written = rest.trim_start_matches(['<', '>', '=']);
        let (side, strict) = match (&rest[..rest.len() - written.len()], Value::typed(written)) {
            ("", _) | ("=", Value::Flag(true)) if figure.metric.is_flag() => {
                return Ok(Condition { figure, side: -1.0, strict: false, bound: 1.0 });
            }
            _ if figure.metric.is_flag() => {
                return refuse(format!("{0} is yes or no: write {0} alone", figure.key));
            }
            ("<", _) => (1.0, true),
            ("<=", _) => (1.0, false),
            (">", _) => (-1.0, true),
            (">=", _) => (-1.0, false),
            _ => return unreadable(),
        };
        let Some(bound) = Value::typed(written).number().or_else(|| amount(written)) else {
            return unreadable();
        };
        match (figure.unit, written.contains('%')) {
            (Unit::Percent(_), false) if bound > 1.0 => {
                refuse(format!("{} is a share: write 40% or 0.4", figure.key))
            }
            (Unit::Number(_) | Unit::Amount, true) if !figure.metric.is_formula() => {
                refuse(format!("{} is a number, not a percentage", figure.key))
            }
            _ => Ok(Condition { figure, side, strict, bound }),
        }
    }
}

impl Condition {
    /// How far a trial's figure is past the bound, as a share of the bound so that conditions can be compared.
    pub(super) fn miss(&self, trial: &Trial) -> Option<f64> {
        let scale = if self.bound == 0.0 { 1.0 } else { self.bound.abs() };
        Some(self.excess(trial)? / scale)
    }

    fn excess(&self, trial: &Trial) -> Option<f64> {
        Some(self.side * (trial.figures.get(self.figure.metric)? - self.bound))
    }

    pub(super) fn holds(&self, trial: &Trial) -> bool {
        let allowed = if self.strict { -TOLERANCE } else { TOLERANCE };
        self.excess(trial).is_some_and(|excess| excess < allowed)
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = self.figure.title.to_lowercase();
        if self.figure.metric.is_flag() {
            return write!(f, "{} met", title.trim_start_matches("meets "));
        }
        let relation = match (self.side > 0.0, self.strict) {
            (true, true) => "under",
            (true, false) => "at or under",
            (false, true) => "over",
            (false, false) => "at or over",
        };
        let bound = match self.figure.unit {
            Unit::Percent(_) => text::exact_percent(self.bound),
            _ => text::trimmed(self.bound, 6),
        };
        write!(f, "{title} {relation} {bound}")
    }
}
