//! An index between its reviews, as the records leave it: the rulings on events, and the levels published.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Body, Committee, DataPin, Event, Kind, Refusal, stored};
use crate::levels::{EventKey, Published, Ruling, Rulings};
use crate::market::Date;
use crate::text;

/// A decision on one event.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Maintenance {
    pub index: String,
    #[serde(with = "stored")]
    pub event: EventKey,
    #[serde(with = "stored")]
    pub ruling: Ruling,
    pub force: Force,
    /// The name's weight going into the event.
    pub weight: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Force {
    Decided,
    /// It takes effect when another member seconds it.
    Asked,
    /// The number of the record that asked.
    Seconds(u64),
    /// Takes back that record's request, and leaves the ruling in force as it is.
    Retracts(u64),
}

/// Levels that go out, or that the data now gives for days that have gone out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Publication {
    pub index: String,
    pub data: DataPin,
    /// Price, total and net, by version and date. None takes a day's levels away.
    pub levels: BTreeMap<String, BTreeMap<Date, Option<[f64; 3]>>>,
}

/// A ruling, with who made it and why.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordedRuling {
    pub seq: u64,
    pub ruling: Ruling,
    pub author: String,
    pub reason: String,
    pub seconded_by: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct IndexState {
    pub in_force: BTreeMap<EventKey, RecordedRuling>,
    /// Those that await a second.
    pub pending: BTreeMap<EventKey, RecordedRuling>,
    pub published: Published,
}

impl IndexState {
    pub const KINDS: [Kind; 4] =
        [Kind::Maintenance, Kind::PublishLevels, Kind::RestateLevels, Kind::UpholdLevels];

    /// Takes in the next of one index's records.
    pub fn apply(&mut self, body: &Body) {
        match &body.event {
            Event::Maintenance(decision) => self.rule(body, decision),
            Event::PublishLevels(new) | Event::RestateLevels(new) => {
                self.published.release(&new.levels);
            }
            Event::UpholdLevels(results) => self.published.set_aside(&results.levels),
            _ => {}
        }
    }

    fn rule(&mut self, body: &Body, &Maintenance { ref event, ruling, force, .. }: &Maintenance) {
        let (author, reason) = (body.author.clone(), body.reason.clone());
        let own = RecordedRuling { seq: body.seq, ruling, author, reason, seconded_by: None };
        let ruled = match force {
            Force::Decided => own,
            Force::Asked => {
                self.pending.insert(event.clone(), own);
                return;
            }
            Force::Retracts(of) => {
                self.pending.retain(|_, asked| asked.seq != of);
                return;
            }
            // Seconding oneself, or what nobody asked for, does nothing.
            Force::Seconds(of) => match self.pending.get(event) {
                Some(asked) if asked.seq == of && asked.author != own.author => {
                    RecordedRuling { seconded_by: Some(own.author), ..asked.clone() }
                }
                _ => return,
            },
        };
        self.pending.remove(event);
        self.in_force.insert(event.clone(), ruled);
    }

    pub fn rulings(&self) -> Rulings {
        self.in_force.iter().map(|(event, ruled)| (event.clone(), ruled.ruling)).collect()
    }
}

impl Maintenance {
    /// An override needs a reason, and follows the committee's rule on seconding.
    pub(super) fn check(&self, reason: &str, committee: &Committee) -> Result<(), Refusal> {
        if !self.ruling.departs() || matches!(self.force, Force::Seconds(_)) {
            Ok(())
        } else if reason.trim().is_empty() {
            Err(Refusal::NoReason(Kind::Override))
        } else if (self.force == Force::Asked) != committee.seconding {
            Err(Refusal::Irregular("it ignores the committee's rule on seconding"))
        } else {
            Ok(())
        }
    }

    pub fn describe(&self) -> String {
        let what = self.ruling.describe(&self.event);
        match self.force {
            Force::Decided => what,
            Force::Asked => format!("ask to {what}"),
            Force::Seconds(of) => format!("second #{of}: {what}"),
            Force::Retracts(of) => format!("withdraw #{of}, which awaited a second"),
        }
    }
}

impl Publication {
    /// "the levels of 12 days, 2024-09-20 to 2024-10-07,".
    pub fn span(&self) -> String {
        let dates = || self.levels.values().flat_map(BTreeMap::keys);
        let days = text::count(self.levels.values().map(BTreeMap::len).max().unwrap_or(0), "day");
        match dates().min().zip(dates().max()) {
            Some((first, last)) if first < last => {
                format!("the levels of {days}, {first} to {last},")
            }
            Some((only, _)) => format!("the {only} levels"),
            None => "no levels".into(),
        }
    }
}
