//! Lays a rulebook's layers over one another, keeping the place that each value was written in.

use std::borrow::Cow;
use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::error::reworded;
use super::{RulebookError, Source};
use crate::edition::{Edition, Superseded};

/// Sections whose entries may be one value, which is short for a table with this key.
const SHORT_FORMS: [(&[&str], &str); 7] = [
    (&["parameters"], "value"),
    (&["measures"], "formula"),
    (&["signals"], "formula"),
    (&["tilts"], "formula"),
    (&["figures"], "formula"),
    (&["screens"], "require"),
    (&["limits", "groups"], "cap"),
];

/// Keys that name one rulebook, so that a variant never takes them from its base.
const NOT_INHERITED: [&str; 4] = ["id", "name", "tickers", "launch_date"];

/// The layers as one run of bytes, so that an offset names both a file and a place in it.
pub struct Layers<'a> {
    source: &'a Source,
    starts: Vec<usize>,
    pub edition: Edition,
}

impl<'a> Layers<'a> {
    pub fn new(source: &'a Source, edition: Edition) -> Self {
        let starts = source
            .layers
            .iter()
            .scan(0, |next, layer| Some(std::mem::replace(next, *next + layer.text.len() + 1)));
        Self { source, starts: starts.collect(), edition }
    }

    pub fn read<T: DeserializeOwned>(&self) -> Result<T, RulebookError> {
        let padded: Vec<String> = self
            .source
            .layers
            .iter()
            .zip(&self.starts)
            .map(|(layer, start)| " ".repeat(*start) + &layer.text)
            .collect();
        let mut merged = DeTable::new();
        for text in &padded {
            let mut table =
                DeTable::parse(text).map_err(|error| self.toml_error(&error))?.into_inner();
            expand_short_forms(&mut table);
            for key in NOT_INHERITED {
                merged.remove(key);
            }
            if names_a_preset(&mut table)
                && !self.edition.keeps(Superseded::PresetsYieldToBase)
                && let Some(limits) = table_at(&mut merged, &["limits"])
            {
                limits.remove("concentration");
            }
            overlay(&mut merged, table, &mut Vec::new());
        }
        merged.remove("extends");
        T::deserialize(Deserializer::from(Spanned::new(0..0, merged)))
            .map_err(|error| self.toml_error(&error))
    }

    fn toml_error(&self, error: &toml::de::Error) -> RulebookError {
        match error.span().filter(|span| *span != (0..0)) {
            Some(span) => self.error(span, reworded(error.message())),
            None => self.whole_error(reworded(error.message())),
        }
    }

    pub fn error(&self, span: Range<usize>, cause: impl Into<String>) -> RulebookError {
        let at = self.starts.partition_point(|start| *start <= span.start).saturating_sub(1);
        match self.source.layers.get(at) {
            Some(layer) => {
                RulebookError::at(&layer.name, &layer.text, span.start - self.starts[at], cause)
            }
            None => self.whole_error(cause),
        }
    }

    pub fn whole_error(&self, cause: impl Into<String>) -> RulebookError {
        RulebookError::of(
            self.source.layers.last().map_or("the rulebook", |layer| &layer.name),
            cause,
        )
    }

    /// Whether the rulebook's own file holds this place, and not one that it extends.
    pub fn is_own(&self, span: &Range<usize>) -> bool {
        self.starts.last().is_some_and(|start| span.start >= *start)
    }
}

fn table_at<'t, 'i>(table: &'t mut DeTable<'i>, path: &[&str]) -> Option<&'t mut DeTable<'i>> {
    path.iter().try_fold(table, |table, key| match table.get_mut(*key)?.get_mut() {
        DeValue::Table(inner) => Some(inner),
        _ => None,
    })
}

/// A preset replaces the whole of the rule that it inherits.
fn names_a_preset(layer: &mut DeTable<'_>) -> bool {
    table_at(layer, &["limits", "concentration"]).is_some_and(|rule| rule.contains_key("preset"))
}

fn expand_short_forms(table: &mut DeTable<'_>) {
    fn wrap(value: &mut Spanned<DeValue<'_>>, key: &'static str) {
        let mut table = DeTable::new();
        table.insert(Spanned::new(value.span(), Cow::Borrowed(key)), value.clone());
        *value.get_mut() = DeValue::Table(table);
    }
    for (path, key) in SHORT_FORMS {
        for (_, value) in table_at(table, path).into_iter().flat_map(DeTable::iter_mut) {
            if !matches!(value.get_ref(), DeValue::Table(_)) && !removes(path, value.get_ref()) {
                wrap(value, key);
            }
        }
    }
    let concentration =
        table_at(table, &["limits"]).and_then(|limits| limits.get_mut("concentration"));
    if let Some(value) = concentration.filter(|value| matches!(value.get_ref(), DeValue::String(_)))
    {
        wrap(value, "preset");
    }
}

/// Whether this is `false` in the place of a named part, which takes the base's part away.
fn removes(section: &[&str], value: &DeValue<'_>) -> bool {
    let named_parts = matches!(
        section,
        ["measures" | "signals" | "tilts" | "figures" | "screens" | "readings"]
            | ["limits", "groups" | "stages" | "averages"]
    );
    named_parts && matches!(value, DeValue::Boolean(false))
}

/// Tables merge key by key. Any other value replaces the base's.
fn overlay<'i>(base: &mut DeTable<'i>, layer: DeTable<'i>, path: &mut Vec<String>) {
    for (key, value) in layer {
        let name = key.get_ref().to_string();
        let section: Vec<&str> = path.iter().map(String::as_str).collect();
        let removal = removes(&section, value.get_ref());
        let span = value.span();
        match (base.get_mut(name.as_str()).map(Spanned::get_mut), value.into_inner()) {
            (Some(_), _) if removal => {
                base.remove(name.as_str());
            }
            (Some(DeValue::Table(under)), DeValue::Table(over)) => {
                path.push(name);
                overlay(under, over, path);
                path.pop();
            }
            (_, value) => {
                base.insert(key, Spanned::new(span, value));
            }
        }
    }
}
