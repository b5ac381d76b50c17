//! Saved what-ifs, as the records have them.

use std::collections::BTreeMap;

use super::{Event, Record, Time};
use crate::whatif::Scenario;

#[derive(Clone, Debug)]
pub struct Saved {
    pub scenario: Scenario,
    pub author: String,
    pub time: Time,
    pub note: String,
}

impl Saved {
    /// The last of each name that has not been deleted, in order of name.
    pub fn among(records: &[Record]) -> Vec<Self> {
        let mut kept = BTreeMap::new();
        for record in records {
            if let Event::Scenario { name, changes, .. } = &record.event {
                let scenario =
                    Scenario { name: name.clone(), changes: changes.iter().cloned().collect() };
                let (author, note) = (record.author.clone(), record.reason.clone());
                kept.insert(name, Self { scenario, author, time: record.time, note });
            }
        }
        kept.into_values().filter(|saved| !saved.scenario.changes.is_empty()).collect()
    }
}
