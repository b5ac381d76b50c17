//! `[parameters]`: the five that every rulebook has, and its own.

use std::collections::BTreeSet;

use super::Compiled;
use crate::market::Value;
use crate::rulebook::file::{self, File};
use crate::rulebook::merge::Layers;
use crate::rulebook::{Parameter, ParameterKind, names};

pub fn parameters(layers: &Layers<'_>, file: &File) -> Compiled<Vec<Parameter>> {
    let mut parameters = Parameter::standard();
    for (name, written) in &file.parameters {
        let value = match (&written.value.get_ref().0, &written.choices) {
            (Value::Text(text), None) => Value::typed(text),
            (value, _) => value.clone(),
        };
        let position =
            match parameters.iter().position(|parameter| parameter.name == *name.get_ref()) {
                Some(position) => position,
                None => {
                    names::check_name(layers, name, false)?;
                    parameters.push(own_parameter(name.get_ref(), written, &value));
                    parameters.len() - 1
                }
            };
        let parameter = &mut parameters[position];
        parameter.label = written.label.clone().unwrap_or_else(|| parameter.label.clone());
        parameter.increment = written
            .increment
            .filter(|increment| increment.is_finite() && *increment > 0.0)
            .or(parameter.increment);
        parameter.value = parameter
            .accept(&value)
            .map_err(|error| layers.error(written.value.span(), error.0))?;
    }
    Ok(parameters)
}

fn own_parameter(name: &str, written: &file::Parameter, value: &Value) -> Parameter {
    let kind = match (&written.choices, written.unit, value) {
        (Some(choices), ..) => ParameterKind::Choice(choices.clone()),
        (_, Some(file::Unit::Percent), _) => ParameterKind::Percent,
        (_, Some(file::Unit::Amount), _) => ParameterKind::Amount,
        (_, Some(file::Unit::Count), _) => ParameterKind::Count,
        (_, None, Value::Flag(_)) => ParameterKind::Flag,
        (_, None, Value::Text(_)) => ParameterKind::Text,
        _ => ParameterKind::Number,
    };
    let label = names::label(&written.label, name);
    Parameter {
        name: name.into(),
        label,
        kind,
        value: Value::Blank,
        optional: false,
        min: written.min,
        max: written.max,
        increment: None,
    }
}

/// Drops the parameters that nothing reads, as a base's may not be any more.
pub fn in_use(mut parameters: Vec<Parameter>, used: &BTreeSet<String>) -> Vec<Parameter> {
    parameters.retain(|parameter| parameter.optional || used.contains(&parameter.name));
    parameters
}
