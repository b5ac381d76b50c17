//! Lines of one list that share a ticker and are different securities.

use std::collections::{BTreeMap, BTreeSet};

use crate::import::log::Log;
use crate::market::{Id, Profile};
use crate::text;

/// What may tell two lines apart, in the order that it is tried, with the word for it.
pub const IN_A_FUND: [(&str, &str); 6] = [
    ("country", "country"),
    ("exchange", "exchange"),
    ("isin", "ISIN"),
    ("sedol", "SEDOL"),
    ("cusip", "CUSIP"),
    ("name", "name"),
];
/// In a table of securities, another country or name under one id is more likely a slip.
pub const IN_A_TABLE: [(&str, &str); 2] = [("exchange", "exchange"), ("isin", "ISIN")];

/// Puts what differs after each such id, as in `SAN:FR` and `ORVX:XNYS`, and returns the ids that result.
pub fn tell_apart(
    lines: &mut [(&mut Id, &Profile)],
    columns: &[(&str, &str)],
    log: &mut Log,
) -> BTreeSet<Id> {
    let mut renamed = BTreeSet::new();
    for (column, word) in columns {
        let value = |profile: &Profile| {
            profile.column(column).unwrap_or_default().to_uppercase().replace(' ', "_")
        };
        let mut values: BTreeMap<Id, BTreeSet<String>> = BTreeMap::new();
        for (id, profile) in lines.iter().filter(|(_, profile)| !value(profile).is_empty()) {
            values.entry((**id).clone()).or_default().insert(value(profile));
        }
        values.retain(|_, values| values.len() > 1);
        let mut ids = Vec::new();
        for (id, profile) in lines.iter_mut().filter(|(id, _)| values.contains_key(&**id)) {
            **id = format!("{id}:{}", value(profile)).into();
            ids.push((**id).clone());
        }
        if !ids.is_empty() {
            let named = text::some_of(&ids, 8);
            log.warn(format!(
                "Lines that share a ticker differ in {word}, so their ids are {named}."
            ));
        }
        renamed.extend(ids);
    }
    renamed
}
