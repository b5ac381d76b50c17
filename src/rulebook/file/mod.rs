//! The keys of a rulebook file. Users' rulebooks rely on these, so none is ever renamed or removed.

mod limits;

use std::fmt;

use indexmap::IndexMap;
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::schedule::DayRule;
use super::{EventRules, LevelRules};
use crate::market::{Date, Value};
use crate::step::Step;

pub use limits::{Average, Concentration, Group, Holder, Limits, Preset, Stage};

pub type Formula = Spanned<Scalar>;
pub type Named<T> = IndexMap<Spanned<String>, T>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub id: Spanned<String>,
    pub name: Option<String>,
    #[serde(default)]
    pub tickers: Vec<String>,
    pub launch_date: Option<Day>,
    /// Followed before the file is read. It is here so that a misspelling of it gets a suggestion.
    #[serde(default, rename = "extends")]
    _extends: Option<de::IgnoredAny>,
    #[serde(default)]
    pub family: String,
    #[serde(default)]
    pub description: String,
    pub currencies: Option<Spanned<Vec<String>>>,
    pub base_date: Option<Day>,
    pub special_rebalance: Option<Day>,
    pub base_value: Option<Spanned<f64>>,
    pub schedule: Schedule,
    #[serde(default)]
    pub parameters: Named<Parameter>,
    #[serde(default)]
    pub universe: Universe,
    #[serde(default)]
    pub measures: Named<Definition>,
    #[serde(default)]
    pub screens: Named<Screen>,
    #[serde(default)]
    pub signals: Named<Definition>,
    pub ranking: Ranking,
    #[serde(default)]
    pub selection: Selection,
    #[serde(default)]
    pub tilts: Named<Definition>,
    pub weighting: Weighting,
    #[serde(default)]
    pub limits: Limits,
    #[serde(default)]
    pub figures: Named<Figure>,
    pub levels: Option<Spanned<LevelRules>>,
    pub events: Option<Spanned<EventRules>>,
    #[serde(default)]
    pub readings: Named<Interpretation>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Schedule {
    pub calendar: String,
    pub months: Spanned<Vec<u32>>,
    pub rebalance: Spanned<DayRule>,
    pub reference: DayRule,
    pub pricing: Option<DayRule>,
    pub reselect: Option<Spanned<Vec<u32>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    pub value: Spanned<Scalar>,
    pub label: Option<String>,
    pub unit: Option<Unit>,
    pub choices: Option<Vec<String>>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub increment: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    Number,
    Percent,
    Amount,
    Count,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Universe {
    pub parent: Option<String>,
    pub parent_index: Option<String>,
    pub as_of: Option<Formula>,
    #[serde(rename = "where")]
    pub filter: Option<Formula>,
    pub currency: Option<Spanned<String>>,
    pub prices: Option<bool>,
    pub shares: Option<bool>,
    pub basis: Option<Formula>,
    pub caps_in: Option<Formula>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub formula: Formula,
    pub label: Option<String>,
    pub unit: Option<Unit>,
    pub show: Option<bool>,
    pub stand_in: Option<Formula>,
    pub stand_in_note: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    pub formula: Formula,
    pub label: Option<String>,
    pub unit: Option<Unit>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Screen {
    pub label: Option<String>,
    pub require: Option<Formula>,
    pub one_per: Option<Formula>,
    pub prefer: Option<Vec<Formula>>,
    pub best: Option<Formula>,
    pub count: Option<Formula>,
    pub take_within: Option<Formula>,
    pub keep_within: Option<Formula>,
    pub unless: Option<Formula>,
    pub before: Option<Spanned<String>>,
    #[serde(default)]
    pub bounds_universe: bool,
    pub per: Option<Formula>,
    pub most: Option<Formula>,
    pub ease: Option<Ease>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ease {
    pub parameter: Spanned<String>,
    pub to: Formula,
    pub step: Formula,
    pub until: Formula,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ranking {
    pub score: Formula,
    pub by: Option<Holder>,
    pub label: Option<String>,
    pub unit: Option<Unit>,
    pub require: Option<Formula>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Selection {
    pub count: Option<Formula>,
    pub take_within: Option<Formula>,
    pub keep_within: Option<Formula>,
    pub fill_within: Option<Formula>,
    pub fill_by: Option<Formula>,
    pub keep_over_count: Option<Formula>,
    pub enter_at: Option<Formula>,
    pub exit_at: Option<Formula>,
    #[serde(default)]
    pub take: Vec<Formula>,
    pub stop_at_target: Option<bool>,
    pub coverage: Option<Coverage>,
    pub reserves: Option<Formula>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coverage {
    pub share: Formula,
    pub of: Option<Formula>,
    pub per: Option<Formula>,
    pub take_within: Option<Formula>,
    pub keep_within: Option<Formula>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weighting {
    pub by: Formula,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interpretation {
    pub step: Step,
    pub text: String,
    pub parameter: Option<Spanned<String>>,
    pub alternative: Option<Alternative>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Alternative {
    pub value: Spanned<Scalar>,
    pub text: String,
}

/// Text, a number or a flag.
#[derive(Clone)]
pub struct Scalar(pub Value);

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Any;
        impl Visitor<'_> for Any {
            type Value = Value;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number, true or false, or text in quotes")
            }

            fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
                Ok(Value::Flag(flag))
            }

            fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
                Ok(Value::Number(number as f64))
            }

            fn visit_f64<E: de::Error>(self, number: f64) -> Result<Value, E> {
                if number.is_finite() {
                    Ok(Value::Number(number))
                } else {
                    Err(E::custom("the number must be finite"))
                }
            }

            fn visit_str<E>(self, text: &str) -> Result<Value, E> {
                Ok(Value::Text(text.into()))
            }
        }
        deserializer.deserialize_any(Any).map(Self)
    }
}

/// A date, with or without quotes.
#[derive(Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Day(pub Date);

impl TryFrom<toml::Value> for Day {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let text = match value {
            toml::Value::String(text) => text,
            toml::Value::Datetime(datetime) => datetime.to_string(),
            other => other.to_string(),
        };
        text.parse()
            .map(Self)
            .map_err(|_| format!("`{text}` is not a date: write it as 2024-09-20"))
    }
}
