//! What a review pins: its rulebook's text, its current constituents and its holidays.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Stored;
use crate::market::{Date, HolidayList, Holidays, Id};
use crate::{engine, rulebook};

#[derive(Serialize, Deserialize)]
pub struct Source {
    layers: Vec<Layer>,
}

#[derive(Serialize, Deserialize)]
struct Layer {
    name: String,
    text: String,
}

impl Stored for rulebook::Source {
    type Form = Source;

    fn to_form(&self) -> Source {
        let layer = |rulebook::Layer { name, text }| Layer { name, text };
        Source { layers: self.layers.iter().cloned().map(layer).collect() }
    }

    fn from_form(form: Source) -> Self {
        let layer = |Layer { name, text }| rulebook::Layer { name, text };
        Self { layers: form.layers.into_iter().map(layer).collect() }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Held {
    constituents: BTreeMap<Id, Option<f64>>,
    date: Option<Date>,
    sleeves: BTreeMap<String, BTreeSet<Id>>,
    source: String,
}

impl Stored for engine::Held {
    type Form = Held;

    fn to_form(&self) -> Held {
        let Self { constituents, date, sleeves, source } = self.clone();
        Held { constituents, date, sleeves, source }
    }

    fn from_form(Held { constituents, date, sleeves, source }: Held) -> Self {
        Self { constituents, date, sleeves, source }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calendar {
    from: Date,
    to: Date,
    closed: BTreeSet<Date>,
}

impl Stored for Holidays {
    type Form = BTreeMap<String, Calendar>;

    fn to_form(&self) -> Self::Form {
        let calendar = |HolidayList { known, closed }: &HolidayList| Calendar {
            from: *known.start(),
            to: *known.end(),
            closed: closed.clone(),
        };
        self.iter().map(|(name, list)| (name.to_owned(), calendar(list))).collect()
    }

    fn from_form(form: Self::Form) -> Self {
        let list = |Calendar { from, to, closed }| HolidayList { known: from..=to, closed };
        form.into_iter().map(|(name, calendar)| (name, list(calendar))).collect()
    }
}
