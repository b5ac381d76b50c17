//! The values that `--set`, an override or a what-if can change.

use std::collections::BTreeMap;

use super::Rulebook;
use crate::market::Value;
use crate::text;

/// The parameters that every rulebook has. A blank one sets no limit.
pub mod standard {
    pub const TARGET: &str = "target";
    pub const CAP: &str = "cap";
    pub const FLOOR: &str = "floor";
    pub const SECTOR_CAP: &str = "sector_cap";
    pub const SECTOR_COUNT: &str = "sector_count";
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: String,
    pub label: String,
    pub kind: ParameterKind,
    /// As the rulebook has it.
    pub value: Value,
    /// Whether it can be blank.
    pub optional: bool,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// How far one press of a dial moves it, if the rulebook says.
    pub increment: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ParameterKind {
    Number,
    /// A fraction.
    Percent,
    /// Money.
    Amount,
    /// A whole number.
    Count,
    Flag,
    Choice(Vec<String>),
    Text,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(pub String);

impl Parameter {
    pub(super) fn standard() -> Vec<Self> {
        use ParameterKind::{Count, Percent};
        let limit = |name: &str, label: &str, kind, min, increment| Self {
            name: name.into(),
            label: label.into(),
            max: (kind == Percent).then_some(1.0),
            kind,
            value: Value::Blank,
            optional: true,
            min: Some(min),
            increment: Some(increment),
        };
        vec![
            limit(standard::TARGET, "Target count", Count, 1.0, 1.0),
            limit(standard::CAP, "Cap", Percent, 0.0, 0.005),
            limit(standard::FLOOR, "Floor", Percent, 0.0, 0.0005),
            limit(standard::SECTOR_CAP, "Sector limit", Percent, 0.0, 0.01),
            limit(standard::SECTOR_COUNT, "Names in a sector", Count, 1.0, 1.0),
        ]
    }

    /// A value of this parameter, for people.
    pub fn show(&self, value: &Value) -> String {
        match (value, &self.kind) {
            (Value::Blank, _) => "none".into(),
            (Value::Number(number), ParameterKind::Percent) => text::exact_percent(*number),
            (Value::Number(number), _) => text::trimmed(*number, 9),
            (value, _) => value.to_string(),
        }
    }

    /// `value` as this parameter holds it, or why it cannot.
    pub fn accept(&self, value: &Value) -> Result<Value, SettingError> {
        let refuse = |wanted: String| {
            let given = if value.is_blank() { "none".into() } else { value.to_string() };
            Err(SettingError(format!("{} cannot be {given}: it must be {wanted}", self.name)))
        };
        match (&self.kind, value) {
            (_, Value::Blank) if self.optional => Ok(Value::Blank),
            (ParameterKind::Choice(choices), _) => match choices
                .iter()
                .find(|choice| Value::typed(choice) == *value || **choice == value.to_string())
            {
                Some(choice) => Ok(Value::text(choice)),
                None => refuse(text::list(choices, "or")),
            },
            (ParameterKind::Flag, Value::Flag(_)) => Ok(value.clone()),
            (ParameterKind::Flag, _) => refuse("true or false".into()),
            (ParameterKind::Text, _) => Ok(Value::text(&value.to_string())),
            (ParameterKind::Count, Value::Number(number)) if number.fract() != 0.0 => {
                refuse("a whole number".into())
            }
            (kind, Value::Number(number)) => {
                match (self.min.filter(|min| number < min), self.max.filter(|max| number > max)) {
                    (Some(min), _) => refuse(format!("at least {min}")),
                    (_, Some(max)) if *kind == ParameterKind::Percent && number / 100.0 <= max => {
                        refuse(format!(
                            "a fraction, at most {max}. For {number}%, write {number}% or {}",
                            text::trimmed(number / 100.0, 12)
                        ))
                    }
                    (_, Some(max)) => refuse(format!("at most {max}")),
                    _ => Ok(value.clone()),
                }
            }
            _ => refuse("a number".into()),
        }
    }
}

/// The value of each parameter for one evaluation.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings(BTreeMap<String, Value>);

impl Settings {
    pub(super) fn of(parameters: &[Parameter]) -> Self {
        Self(
            parameters
                .iter()
                .map(|parameter| (parameter.name.clone(), parameter.value.clone()))
                .collect(),
        )
    }

    pub fn get(&self, name: &str) -> &Value {
        self.0.get(name).unwrap_or(&Value::Blank)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.get(name).number()
    }

    /// The same, with one value that the engine worked out.
    pub fn with(&self, name: &str, value: Value) -> Self {
        let mut settings = self.clone();
        settings.0.insert(name.to_owned(), value);
        settings
    }
}

impl Rulebook {
    /// The rulebook's own values with `changes` made in order.
    pub fn settings<'a>(
        &self,
        changes: impl IntoIterator<Item = (&'a str, &'a Value)>,
    ) -> Result<Settings, SettingError> {
        let mut settings = Settings::of(&self.parameters);
        for (name, value) in changes {
            let parameter = self.parameter(name).ok_or_else(|| self.no_parameter(name))?;
            settings.0.insert(name.to_owned(), parameter.accept(value)?);
        }
        Ok(settings)
    }

    pub fn no_parameter(&self, name: &str) -> SettingError {
        let names = || self.parameters.iter().map(|parameter| parameter.name.as_str());
        let (hint, all) = (text::did_you_mean(name, names()), text::list(names(), "and"));
        SettingError(format!("{} has no parameter `{name}`.{hint} It has {all}.", self.id))
    }

    /// The rulebook's own values.
    pub fn default_settings(&self) -> Settings {
        Settings::of(&self.parameters)
    }
}
