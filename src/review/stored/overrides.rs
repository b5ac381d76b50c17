//! Overrides, and the values in them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Stored;
use crate::market::{Date, Id};
use crate::{engine, market};

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum Override {
    Correct { id: Id, datum: Datum, value: Value },
    MoveDates { reference: Option<Date>, rebalance: Option<Date> },
    Exclude { id: Id },
    Admit { id: Id },
    Score { id: Id, score: f64 },
    ForceIn { id: Id },
    ForceOut { id: Id },
    Swap { leaves: Id, enters: Id },
    Pin { id: Id, weight: f64 },
    Cap { id: Id, cap: f64 },
    GroupCap { column: String, group: String, cap: Option<f64> },
    SectorCount { sector: String, count: Option<usize> },
    Set { name: String, value: Value },
}

impl Stored for engine::Override {
    type Form = Override;

    fn to_form(&self) -> Override {
        match self.clone() {
            Self::Correct { id, datum, value } => {
                Override::Correct { id, datum: datum.to_form(), value: value.to_form() }
            }
            Self::MoveDates { reference, rebalance } => {
                Override::MoveDates { reference, rebalance }
            }
            Self::Exclude { id } => Override::Exclude { id },
            Self::Admit { id } => Override::Admit { id },
            Self::Score { id, score } => Override::Score { id, score },
            Self::ForceIn { id } => Override::ForceIn { id },
            Self::ForceOut { id } => Override::ForceOut { id },
            Self::Swap { leaves, enters } => Override::Swap { leaves, enters },
            Self::Pin { id, weight } => Override::Pin { id, weight },
            Self::Cap { id, cap } => Override::Cap { id, cap },
            Self::GroupCap { column, group, cap } => Override::GroupCap { column, group, cap },
            Self::SectorCount { sector, count } => Override::SectorCount { sector, count },
            Self::Set { name, value } => Override::Set { name, value: value.to_form() },
        }
    }

    fn from_form(form: Override) -> Self {
        match form {
            Override::Correct { id, datum, value } => Self::Correct {
                id,
                datum: Stored::from_form(datum),
                value: Stored::from_form(value),
            },
            Override::MoveDates { reference, rebalance } => {
                Self::MoveDates { reference, rebalance }
            }
            Override::Exclude { id } => Self::Exclude { id },
            Override::Admit { id } => Self::Admit { id },
            Override::Score { id, score } => Self::Score { id, score },
            Override::ForceIn { id } => Self::ForceIn { id },
            Override::ForceOut { id } => Self::ForceOut { id },
            Override::Swap { leaves, enters } => Self::Swap { leaves, enters },
            Override::Pin { id, weight } => Self::Pin { id, weight },
            Override::Cap { id, cap } => Self::Cap { id, cap },
            Override::GroupCap { column, group, cap } => Self::GroupCap { column, group, cap },
            Override::SectorCount { sector, count } => Self::SectorCount { sector, count },
            Override::Set { name, value } => Self::Set { name, value: Stored::from_form(value) },
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Datum {
    Close(Date),
    Volume(Date),
    Split(Date),
    Shares,
    Float,
    Named(String),
}

impl Stored for engine::Datum {
    type Form = Datum;

    fn to_form(&self) -> Datum {
        match self.clone() {
            Self::Close(date) => Datum::Close(date),
            Self::Volume(date) => Datum::Volume(date),
            Self::Split(date) => Datum::Split(date),
            Self::Shares => Datum::Shares,
            Self::Float => Datum::Float,
            Self::Named(name) => Datum::Named(name),
        }
    }

    fn from_form(form: Datum) -> Self {
        match form {
            Datum::Close(date) => Self::Close(date),
            Datum::Volume(date) => Self::Volume(date),
            Datum::Split(date) => Self::Split(date),
            Datum::Shares => Self::Shares,
            Datum::Float => Self::Float,
            Datum::Named(name) => Self::Named(name),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    Blank,
    Flag(bool),
    Number(f64),
    Text(Arc<str>),
}

impl Stored for market::Value {
    type Form = Value;

    fn to_form(&self) -> Value {
        match self.clone() {
            Self::Blank => Value::Blank,
            Self::Flag(flag) => Value::Flag(flag),
            Self::Number(number) => Value::Number(number),
            Self::Text(text) => Value::Text(text),
        }
    }

    fn from_form(form: Value) -> Self {
        match form {
            Value::Blank => Self::Blank,
            Value::Flag(flag) => Self::Flag(flag),
            Value::Number(number) => Self::Number(number),
            Value::Text(text) => Self::Text(text),
        }
    }
}
