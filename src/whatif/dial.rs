//! A rulebook's parameters as things to turn.

use std::collections::BTreeMap;

use super::measure::weighted;
use super::{Metric, Result, Trial, refuse};
use crate::engine::{Effect, EngineError, Override, Trace};
use crate::market::Value;
use crate::rulebook::{Parameter, ParameterKind, Rulebook, standard};
use crate::sheet::{Sheet, Unit};
use crate::step::Step;
use crate::text;

#[derive(Clone, Debug, PartialEq)]
pub struct Dial {
    pub parameter: Parameter,
    /// Where its effect shows first.
    pub step: Step,
    /// The reading of an unclear text that it chooses.
    pub reading: Option<String>,
}

impl Dial {
    /// In the order of the steps.
    pub fn all(rulebook: &Rulebook) -> Vec<Self> {
        let mut dials: Vec<Self> =
            rulebook.parameters.iter().map(|parameter| Self::of(rulebook, parameter)).collect();
        dials.sort_by_key(|dial| dial.step);
        dials
    }

    pub fn named(rulebook: &Rulebook, name: &str) -> Result<Self> {
        let own = rulebook.parameter(name).map(|parameter| Self::of(rulebook, parameter));
        own.or_else(|| Self::addable(rulebook).into_iter().find(|dial| dial.name() == name))
            .ok_or_else(|| EngineError::from(rulebook.no_parameter(name)).into())
    }

    /// The limits that the rulebook lacks, and that a what-if can add.
    pub fn addable(rulebook: &Rulebook) -> Vec<Self> {
        let dial = |(_, parameter)| Self { parameter, step: Step::Sectors, reading: None };
        rulebook.lacking_limits().map(dial).collect()
    }

    /// Whether it holds weights or counts back, so that one can ask whether it binds.
    pub fn is_limit(&self) -> bool {
        let on_weights = matches!(self.step, Step::Caps | Step::Sectors);
        self.is_numeric() && (on_weights || self.name() == standard::SECTOR_COUNT)
    }

    /// Whether easing it a little would change a trace's weights. None if it is no limit.
    pub(super) fn binds(&self, trace: &Trace) -> Option<bool> {
        let weights = trace.weights().filter(|_| self.is_limit())?;
        let Some(value) = self.value(trace).number() else { return Some(false) };
        let easier = if self.name() == standard::FLOOR { -1.0 } else { 1.0 };
        let value = Value::Number(self.clamp(value + easier * self.resolution()));
        let eased = Override::Set { name: self.name().to_owned(), value };
        let eased = trace.with(&[&trace.overrides[..], &[eased]].concat()).ok()?;
        Some(Effect::between(weights, eased.weights()?).turnover > 1e-9)
    }

    fn of(rulebook: &Rulebook, parameter: &Parameter) -> Self {
        let reading = rulebook
            .interpretations
            .iter()
            .find(|reading| reading.parameter.as_ref() == Some(&parameter.name));
        let step = rulebook.step_of_parameter(&parameter.name);
        Self {
            parameter: parameter.clone(),
            step,
            reading: reading.map(|reading| reading.text.clone()),
        }
    }

    /// Every dial, as it stands in a trace.
    pub fn sheet(trace: &Trace) -> Sheet {
        let columns = [
            ("parameter", "Parameter"),
            ("value", "Value"),
            ("step", "Step"),
            ("label", "Meaning"),
            ("choices", "Choices"),
        ];
        let unit = |key| if key == "step" { Unit::STEP } else { Unit::Text };
        let mut sheet = Sheet::new("Dials", columns.map(|(key, title)| (key, title, unit(key))));
        for dial in Self::all(&trace.rulebook) {
            let choices = text::list(dial.choices().iter().map(|choice| dial.show(choice)), "or");
            let cells = [
                dial.name(),
                &dial.show(dial.value(trace)),
                dial.step.name(),
                &dial.parameter.label,
                &choices,
            ];
            sheet.push(cells.map(Into::into));
        }
        sheet
    }

    pub fn name(&self) -> &str {
        &self.parameter.name
    }

    pub fn value<'a>(&self, trace: &'a Trace) -> &'a Value {
        trace.settings.get(self.name())
    }

    /// Short, with every digit that matters.
    pub fn show(&self, value: &Value) -> String {
        match (value, &self.parameter.kind) {
            (Value::Number(size), ParameterKind::Amount)
                if amount(&text::compact(*size)) == Some(*size) =>
            {
                text::compact(*size)
            }
            (Value::Blank, _) if self.name() == standard::TARGET => "by rule".into(),
            (Value::Flag(flag), _) => if *flag { "yes" } else { "no" }.into(),
            _ => self.parameter.show(value),
        }
    }

    /// A number that need not be one of its values, such as the middle of an axis.
    pub fn show_near(&self, number: f64) -> String {
        self.show(&Value::Number(tidy((number / self.resolution()).round() * self.resolution())))
    }

    /// The figure that it most likely bears on.
    pub fn telling_metric(&self, trial: &Trial) -> Metric {
        match self.step {
            _ if [standard::TARGET, standard::FLOOR].contains(&self.name()) => {
                Metric::EffectiveNames
            }
            _ if self.name() == "issuer_cap" => Metric::LargestIssuer,
            Step::Weighting | Step::Caps => Metric::TopTen,
            Step::Sectors => Metric::LargestSector,
            _ if trial.figures.get(Metric::Turnover).is_some() => Metric::Turnover,
            _ => Metric::Moved,
        }
    }

    /// What a person typed, as the parameter holds it.
    pub fn read(&self, words: &str) -> Result<Value> {
        let value = match Value::typed(words) {
            Value::Text(_) if words.trim() == self.show(&Value::Blank) => Value::Blank,
            Value::Text(_) if self.is_numeric() => {
                amount(words).map_or_else(|| Value::typed(words), Value::Number)
            }
            value => value,
        };
        self.parameter.accept(&value).or_else(|wrong| refuse(wrong.0))
    }

    pub fn is_numeric(&self) -> bool {
        use ParameterKind::{Amount, Count, Number, Percent};
        matches!(self.parameter.kind, Number | Percent | Amount | Count)
    }

    /// Every value of a flag or a choice.
    pub fn choices(&self) -> Vec<Value> {
        match &self.parameter.kind {
            ParameterKind::Flag => vec![Value::Flag(false), Value::Flag(true)],
            ParameterKind::Choice(choices) => {
                choices.iter().map(|choice| Value::text(choice)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// One press. Unless the rulebook says, it is the power of ten nearest below a fifth of the rulebook's value.
    pub(super) fn increment(&self) -> f64 {
        let fifth = self
            .parameter
            .value
            .number()
            .filter(|value| *value != 0.0)
            .map_or(0.01, |value| value.abs() / 5.0);
        let increment = self
            .parameter
            .increment
            .unwrap_or_else(|| tidy(libm::exp10(libm::log10(fifth).floor())));
        if self.parameter.kind == ParameterKind::Count {
            increment.round().max(1.0)
        } else {
            increment
        }
    }

    /// The finest difference that a search tells apart.
    pub(super) fn resolution(&self) -> f64 {
        match self.parameter.kind {
            ParameterKind::Count => 1.0,
            _ => tidy(libm::exp10(libm::log10(self.increment() / 50.0 * (1.0 + 1e-9)).floor())),
        }
    }

    /// The least and the most that a search tries.
    pub(super) fn reach(&self, trace: &Trace) -> (f64, f64) {
        let here = self.position(trace).unwrap_or(0.0);
        let span = match self.name() {
            standard::TARGET | standard::SECTOR_COUNT => trace.ranking.ranked().len() as f64,
            _ => (here.abs() * 10.0).max(self.increment() * 40.0),
        };
        (self.parameter.min.unwrap_or(-span), self.parameter.max.unwrap_or(span.max(here)))
    }

    /// Its number. A limit that is off stands where it would begin to bind.
    pub(super) fn position(&self, trace: &Trace) -> Option<f64> {
        let weights = || trace.weights().into_iter().flat_map(|weights| weights.values().copied());
        let binds_at = || match self.name() {
            standard::TARGET => Some(trace.selection.buffer.target as f64),
            standard::CAP => weights().reduce(f64::max),
            standard::FLOOR => weights().reduce(f64::min),
            standard::SECTOR_COUNT => largest_group(trace, "sector", |_| 1.0),
            name => largest_group(trace, name.strip_suffix("_cap")?, |weight| weight),
        };
        let on_grid = |value: f64| tidy((value / self.increment()).round() * self.increment());
        self.value(trace).number().or_else(|| binds_at().map(on_grid))
    }

    pub(super) fn clamp(&self, number: f64) -> f64 {
        tidy(number)
            .max(self.parameter.min.unwrap_or(f64::MIN))
            .min(self.parameter.max.unwrap_or(f64::MAX))
    }

    /// `value` after so many presses, up or down. `trace` says where a limit that is off comes on.
    pub fn turned(&self, value: &Value, presses: i32, trace: &Trace) -> Value {
        let choices = self.choices();
        if let Some(at) = choices.iter().position(|choice| choice == value) {
            return choices
                [(at as i32 + presses.signum()).rem_euclid(choices.len() as i32) as usize]
                .clone();
        }
        if !self.is_numeric() {
            return value.clone();
        }
        let from =
            value.number().or_else(|| self.position(trace)).unwrap_or(0.0) / self.increment();
        // A value between two marks goes to the next mark first.
        let mark = if presses > 0 { (from + 1e-9).floor() } else { (from - 1e-9).ceil() };
        Value::finite(self.clamp((mark + f64::from(presses)) * self.increment()))
    }
}

/// The most that the names with one value of a column add up to, each counting for `size` of its weight.
fn largest_group(trace: &Trace, column: &str, size: impl Fn(f64) -> f64) -> Option<f64> {
    let mut groups = BTreeMap::<&str, f64>::new();
    for (sec, weight) in weighted(trace) {
        *groups.entry(trace.facts.column(sec, column)).or_default() += size(weight);
    }
    groups.into_values().reduce(f64::max)
}

/// The number that its decimals spell, so that a turned dial gives the same bits as the same value typed.
pub fn tidy(number: f64) -> f64 {
    let cleaned = if number.abs() < 1e-14 { 0.0 } else { number };
    format!("{cleaned:.11e}").parse().unwrap_or(number)
}

/// Reads `2bn`, `500m`, `250k` or `1,500,000`.
pub fn amount(words: &str) -> Option<f64> {
    let words = words.trim().to_lowercase();
    let figure = words.trim_end_matches(char::is_alphabetic);
    let exponent =
        ["", "k", "m", "bn", "tn"].iter().position(|suffix| *suffix == &words[figure.len()..])? * 3;
    // A comma that does not set off thousands may be a decimal comma, which is refused and not misread.
    let whole = figure.split('.').next()?.trim();
    let plain = if whole.split(',').skip(1).all(|group| group.len() == 3) {
        figure.trim().replace(',', "")
    } else {
        return None;
    };
    let number =
        if exponent == 0 { plain.parse() } else { format!("{plain}e{exponent}").parse::<f64>() };
    number.ok().filter(|number| number.is_finite())
}
