//! Figures that are a formula's weighted average: a rulebook's own, and those typed on the spot.

use std::str::FromStr;
use std::sync::Arc;

use super::Figure;
use crate::engine::Trace;
use crate::market::Sec;
use crate::rulebook::FigureFormula;
use crate::rulebook::formula::{BuiltIn, Name};
use crate::sheet::Unit;

/// A figure as a person types it: `FORMULA`, `NAME=FORMULA`, or `NAME%=FORMULA` to show it as a percentage.
#[derive(Clone, Debug, PartialEq)]
pub struct TypedFigure(pub FigureFormula);

impl FromStr for TypedFigure {
    type Err = String;

    fn from_str(words: &str) -> Result<Self, String> {
        // In `sector = "Energy"` the sign compares, since no figure can have a built-in column's name.
        let is_name = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_lowercase())
                && word.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'))
                && BuiltIn::ALL.iter().all(|(_, known, _)| *known != word)
        };
        let named = words.split_once('=').filter(|(name, formula)| {
            is_name(name.trim().trim_end_matches('%')) && !formula.starts_with('=')
        });
        let (head, text) =
            named.map_or(("", words.trim()), |(head, text)| (head.trim(), text.trim()));
        if text.is_empty() {
            return Err("a figure needs a formula, as in yield%=dividend_yield".into());
        }
        let (name, label) = match head.trim_end_matches('%') {
            "" => {
                let parts =
                    text.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
                (Vec::from_iter(parts).join("_").to_lowercase(), text.to_owned())
            }
            name => (name.to_owned(), name.replace('_', " ")),
        };
        if Figure::is_built_in(&name) {
            return Err(format!(
                "there is a figure `{name}` already: name yours, as in own_{name}={text}"
            ));
        }
        let unit = if head.ends_with('%') { Unit::Percent(2) } else { Unit::Number(4) };
        Ok(Self(FigureFormula { name, label, unit, text: text.to_owned() }))
    }
}

/// A weighted average over the names that have a value.
#[derive(Clone, Copy)]
pub struct Average {
    pub value: f64,
    /// The weight of those names.
    pub covered: f64,
}

pub fn average(
    holdings: impl Iterator<Item = (Sec, f64)>,
    value: impl Fn(Sec) -> Option<f64>,
) -> Option<Average> {
    let known = holdings.filter_map(|(sec, weight)| Some((weight * value(sec)?, weight)));
    let (total, covered) = known.fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
    (covered > 0.0).then(|| Average { value: total / covered, covered })
}

/// Each formula's value for each security of one trace's market, or why it has none.
#[derive(Default)]
pub struct FormulaValues {
    pub each: Vec<Result<Vec<Option<f64>>, String>>,
    /// The trace that they were worked out on, and the parameters that they read themselves.
    made_for: Option<(Arc<Trace>, Vec<Arc<str>>)>,
}

impl FormulaValues {
    pub fn of(trace: &Arc<Trace>, formulas: &[FigureFormula]) -> Self {
        let mut parameters = Vec::new();
        let values = |figure: &FigureFormula| {
            let formula = trace.rulebook.formula(&figure.text)?;
            for name in formula.names() {
                if let Name::Parameter(parameter) = name {
                    parameters.push(parameter.clone());
                }
            }
            trace.values(&formula).map_err(|wrong| wrong.to_string())
        };
        let each = formulas.iter().map(values).collect();
        Self { each, made_for: Some((trace.clone(), parameters)) }
    }

    /// Whether another trace differs only in limits that no formula reads.
    pub fn apply_to(&self, trace: &Trace) -> bool {
        self.made_for.as_ref().is_some_and(|(own, parameters)| {
            let weighting = own.weighting.as_ref().zip(trace.weighting.as_ref());
            weighting.is_some_and(|(own, other)| Arc::ptr_eq(own, other))
                && parameters.iter().all(|name| own.settings.get(name) == trace.settings.get(name))
        })
    }
}
