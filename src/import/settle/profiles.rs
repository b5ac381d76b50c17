//! One securities row from all that the files and the store say of it. A blank never overwrites what is known.

use std::collections::BTreeMap;

use super::conflicts::reject_both;
use crate::import::log::Log;
use crate::import::parsed::{Listing, Origin, Rows};
use crate::market::{Date, Id, Profile, SecurityRow, Tables};
use crate::text;

/// Where a row is, whether it may correct the store, and what it says of the security.
type Statement = (Origin, bool, Profile);

pub fn merge(listings: Rows<Listing>, known: &Tables, log: &mut Log) -> Vec<SecurityRow> {
    let stored: BTreeMap<(&Id, Date), &Profile> =
        known.securities.iter().map(|row| ((&row.id, row.date), &row.profile)).collect();
    let mut by_key: BTreeMap<(Id, Date), Vec<Statement>> = BTreeMap::new();
    for (origin, Listing { row, corrects }) in listings {
        by_key.entry((row.id, row.date)).or_default().push((origin, corrects, row.profile));
    }
    let mut overruled = Vec::new();
    let mut one = |((id, date), said): ((Id, Date), Vec<Statement>)| {
        let (mut profile, mut is_disputed) = (Profile::default(), false);
        let corrects: Vec<_> = said.iter().filter(|(_, corrects, _)| *corrects).collect();
        for (at, (origin, _, later)) in corrects.iter().enumerate() {
            if let Some((column, was, is)) = difference(&profile, later) {
                let first = corrects[..at]
                    .iter()
                    .find(|(.., earlier)| difference(earlier, later).is_some());
                let in_words = |value| format!("{id}, {column} {value}");
                let first = (first.map_or(origin, |first| &first.0), in_words(was));
                reject_both(first, (origin, in_words(is)), log);
                is_disputed = true;
            }
            profile.inherit(later);
        }
        stored.get(&(&id, date)).inspect(|stored| profile.inherit(stored));
        for (.., passing) in said.iter().filter(|(_, corrects, _)| !corrects) {
            if !passing.sector.is_empty()
                && !profile.sector.is_empty()
                && passing.sector != profile.sector
            {
                overruled.push(id.clone());
            }
            profile.inherit(passing);
        }
        (!is_disputed).then_some(SecurityRow { date, id, profile })
    };
    let rows = by_key.into_iter().filter_map(&mut one).collect();
    overruled.dedup();
    if !overruled.is_empty() {
        log.warn(format!(
            "A list gives another sector for {}, and the one already known is kept. Import it \
             --kind securities to take its word.",
            text::some_of(overruled, 6)
        ));
    }
    rows
}

/// The first column that both fill and in which they differ, with each one's value.
fn difference(one: &Profile, other: &Profile) -> Option<(String, String, String)> {
    let columns = Profile::COLUMNS.into_iter().chain(one.extra.keys().map(String::as_str));
    let mut both = columns.filter_map(|name| Some((name, one.column(name)?, other.column(name)?)));
    let text = both.find(|(_, a, b)| !a.is_empty() && !b.is_empty() && a != b);
    let listed = || one.listed.zip(other.listed).filter(|(a, b)| a != b);
    text.map(|(name, a, b)| (name.to_owned(), a.to_owned(), b.to_owned()))
        .or_else(|| listed().map(|(a, b)| ("listed".to_owned(), a.to_string(), b.to_string())))
}
