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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    memory: Option<Memory>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    others: Vec<OtherIndex>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct OtherIndex {
    index: String,
    going_in: bool,
    constituents: BTreeMap<Id, Option<f64>>,
    source: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Memory {
    selected: Option<Date>,
    ranks: BTreeMap<Id, usize>,
    joined: BTreeMap<Id, Date>,
}

impl Stored for engine::Memory {
    type Form = Memory;

    fn to_form(&self) -> Memory {
        let Self { selected, ranks, joined } = self.clone();
        Memory { selected, ranks, joined }
    }

    fn from_form(Memory { selected, ranks, joined }: Memory) -> Self {
        Self { selected, ranks, joined }
    }
}

impl Stored for engine::Held {
    type Form = Held;

    fn to_form(&self) -> Held {
        let Self { constituents, date, sleeves, source, memory, others } = self.clone();
        let other =
            |(rulebook::Link { index, going_in }, engine::OtherIndex { constituents, source })| {
                OtherIndex { index, going_in, constituents, source }
            };
        let memory = (!memory.is_empty()).then(|| memory.to_form());
        Held {
            constituents,
            date,
            sleeves,
            source,
            memory,
            others: others.into_iter().map(other).collect(),
        }
    }

    fn from_form(Held { constituents, date, sleeves, source, memory, others }: Held) -> Self {
        let other = |OtherIndex { index, going_in, constituents, source }| {
            (rulebook::Link { index, going_in }, engine::OtherIndex { constituents, source })
        };
        let memory = memory.map(Stored::from_form).unwrap_or_default();
        Self {
            constituents,
            date,
            sleeves,
            source,
            memory,
            others: others.into_iter().map(other).collect(),
        }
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
