//! The values of one parameter that a sweep tries.

use super::dial::tidy;
use super::{Changes, Dial, Result, refuse};
use crate::engine::Trace;
use crate::market::Value;
use crate::rulebook::{ParameterKind, Rulebook};
use crate::sheet::Unit;
use crate::text;

const MOST_VALUES: usize = 201;

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub dial: Dial,
    pub values: Vec<Value>,
}

impl Axis {
    /// Reads `NAME`, `NAME=FROM..TO`, `NAME=FROM..TO:STEP` or `NAME=A,B,C`.
    pub fn parse(trace: &Trace, words: &str) -> Result<Self> {
        let (name, range) = words.split_once('=').unwrap_or((words, ""));
        Self::over(trace, Dial::named(&trace.rulebook, name.trim())?, range)
    }

    /// With no `range`, every choice, or five presses either side of where the dial stands.
    pub fn over(trace: &Trace, dial: Dial, range: &str) -> Result<Self> {
        let values = match range.trim() {
            "" if dial.is_numeric() => {
                let mut values: Vec<Value> =
                    (-5..=5).map(|presses| Self::beside(trace, &dial, presses)).collect();
                values.dedup();
                values
            }
            "" => dial.choices(),
            range if range.contains("..") => stepped(&dial, range)?,
            list => list.split(',').map(|word| dial.read(word)).collect::<Result<_>>()?,
        };
        match values.len() {
            0 => refuse(format!("list the values of {0} to try, as in {0}=a,b", dial.name())),
            1..=MOST_VALUES => Ok(Self { dial, values }),
            _ => refuse(too_many()),
        }
    }

    /// Its column in a table that has these `others`.
    pub(super) fn column(&self, others: &[(String, String, Unit)]) -> (String, String, Unit) {
        let name = self.dial.name();
        let is_taken = others.iter().any(|(key, ..)| key == name);
        let key = if is_taken { format!("set_{name}") } else { name.to_owned() };
        (key, self.dial.parameter.label.clone(), self.unit())
    }

    /// With the decimals that its values need.
    pub fn unit(&self) -> Unit {
        let decimals = |value: &Value| {
            self.dial
                .show(value)
                .trim_end_matches('%')
                .split_once('.')
                .map_or(0, |(_, decimals)| decimals.len())
        };
        let most = self.values.iter().map(decimals).max().unwrap_or(0);
        match self.dial.parameter.kind {
            ParameterKind::Percent => Unit::Percent(most),
            ParameterKind::Number | ParameterKind::Count => Unit::Number(most),
            ParameterKind::Amount => Unit::Number(0),
            _ => Unit::Text,
        }
    }

    fn beside(trace: &Trace, dial: &Dial, presses: i32) -> Value {
        let here = dial.position(trace).unwrap_or(0.0);
        // One name more or fewer says little about an index of a hundred.
        let stride = if dial.parameter.kind == ParameterKind::Count {
            (here / dial.increment() / 20.0).round().max(1.0)
        } else {
            1.0
        };
        Value::finite(dial.clamp(here + f64::from(presses) * stride * dial.increment()))
    }
}

/// One axis, or two of which the second runs fastest.
#[derive(Clone)]
pub struct Axes {
    pub first: Axis,
    pub second: Option<Axis>,
}

impl Axes {
    pub fn new(first: Axis, second: Option<Axis>) -> Result<Self> {
        if second.as_ref().is_some_and(|second| second.dial == first.dial) {
            let name = first.dial.name();
            return refuse(format!("a sweep takes two different parameters, not {name} twice"));
        }
        Ok(Self { first, second })
    }

    /// The same values of another rulebook's parameters of the same names.
    pub fn for_rulebook(&self, rulebook: &Rulebook) -> Result<Self> {
        let moved = |axis: &Axis| -> Result<Axis> {
            Ok(Axis { dial: Dial::named(rulebook, axis.dial.name())?, values: axis.values.clone() })
        };
        Self::new(moved(&self.first)?, self.second.as_ref().map(moved).transpose()?)
    }

    pub fn each(&self) -> impl Iterator<Item = &Axis> {
        std::iter::once(&self.first).chain(&self.second)
    }

    /// How many values the second axis has.
    pub(super) fn width(&self) -> usize {
        self.second.as_ref().map_or(1, |second| second.values.len())
    }

    /// Of points.
    pub(super) fn count(&self) -> usize {
        self.first.values.len() * self.width()
    }

    pub(super) fn values_at(&self, at: usize) -> Vec<Value> {
        let places = [at / self.width(), at % self.width()];
        self.each().zip(places).map(|(axis, at)| axis.values[at].clone()).collect()
    }

    /// `base`, with a point's values set.
    pub fn changes(&self, base: &Changes, values: &[Value]) -> Changes {
        let set = |changes: Changes, (axis, value): (&Axis, &Value)| {
            changes.setting(axis.dial.name(), value.clone())
        };
        self.each().zip(values).fold(base.clone(), set)
    }

    /// "cap 5% and target 50".
    pub fn label(&self, values: &[Value]) -> String {
        let each = self.each().zip(values);
        text::list(
            each.map(|(axis, value)| format!("{} {}", axis.dial.name(), axis.dial.show(value))),
            "and",
        )
    }
}

fn too_many() -> String {
    format!(
        "a sweep tries at most {MOST_VALUES} values of a parameter: take a shorter range or a \
         larger step"
    )
}

/// Reads `FROM..TO`.
pub fn ends(dial: &Dial, range: &str) -> Result<(f64, f64)> {
    let end = |words: &str| dial.read(words).map(|value| value.number());
    match range.split_once("..").map(|(from, to)| (end(from), end(to))) {
        Some((Err(wrong), _) | (_, Err(wrong))) => Err(wrong),
        Some((Ok(Some(from)), Ok(Some(to)))) => Ok((from.min(to), from.max(to))),
        _ => refuse(format!(
            "`{range}` is not a range of {}: write FROM..TO, as in 3%..9% or 50..150",
            dial.name()
        )),
    }
}

/// With no step, one press of the dial, or as many as keep the sweep to about twenty values.
fn stepped(dial: &Dial, range: &str) -> Result<Vec<Value>> {
    let (range, step) =
        range.split_once(':').map_or((range, None), |(range, step)| (range, Some(step)));
    let (from, to) = ends(dial, range)?;
    let step = match step {
        Some(words) => match Value::typed(words).number().or_else(|| super::dial::amount(words)) {
            Some(step) if step > 0.0 => step,
            _ => {
                return refuse(format!(
                    "`{words}` is not a step: write a number above 0, as in 3%..9%:0.5%"
                ));
            }
        },
        None => dial.increment() * ((to - from) / dial.increment() / 20.0 - 1e-9).ceil().max(1.0),
    };
    let steps = ((to - from) / step - 1e-9).ceil();
    if steps >= MOST_VALUES as f64 {
        return refuse(too_many());
    }
    let value =
        |at: usize| dial.parameter.accept(&Value::Number(tidy(from + at as f64 * step).min(to)));
    (0..=steps as usize).map(|at| value(at).or_else(|wrong| refuse(wrong.0))).collect()
}
