//! One securities row from all that the files and the store say of it. A blank never overwrites what is known.

use std::collections::BTreeMap;

use super::conflicts::conflict;
use crate::import::haul::{Listing, Origin, Rows};
use crate::import::log::Log;
use crate::market::{Date, Id, Profile, SecurityRow, Tables};
use crate::text;

/// Where a row is, whether it is firm, and what it says of the security.
type Statement = (Origin, bool, Profile);

pub fn merge(listings: Rows<Listing>, known: &Tables, log: &mut Log) -> Vec<SecurityRow> {
    let stored: BTreeMap<(&Id, Date), &Profile> =
        known.securities.iter().map(|row| ((&row.id, row.date), &row.profile)).collect();
    let mut by_key: BTreeMap<(Id, Date), Vec<Statement>> = BTreeMap::new();
    for (origin, Listing { row, firm }) in listings {
        by_key.entry((row.id, row.date)).or_default().push((origin, firm, row.profile));
    }
    let mut overruled = Vec::new();
    let mut one = |((id, date), said): ((Id, Date), Vec<Statement>)| {
        let mut profile = Profile::default();
        let firm: Vec<_> = said.iter().filter(|(_, firm, _)| *firm).collect();
        for (at, (origin, _, later)) in firm.iter().enumerate() {
            if let Some((column, was, is)) = difference(&profile, later) {
                let first =
                    firm[..at].iter().find(|(.., earlier)| difference(earlier, later).is_some());
                let told = |value| format!("{id}, {column} {value}");
                log.refuse(conflict(
                    (first.map_or(origin, |first| &first.0), told(was)),
                    (origin, told(is)),
                ));
            }
            profile.inherit(later);
        }
        stored.get(&(&id, date)).inspect(|stored| profile.inherit(stored));
        for (.., passing) in said.iter().filter(|(_, firm, _)| !firm) {
            if !passing.sector.is_empty()
                && !profile.sector.is_empty()
                && passing.sector != profile.sector
            {
                overruled.push(id.clone());
            }
            profile.inherit(passing);
        }
        SecurityRow { date, id, profile }
    };
    let rows = by_key.into_iter().map(&mut one).collect();
    overruled.dedup();
    if !overruled.is_empty() {
        log.warn(format!(
            "A list gives another sector for {}, and the one already known is kept. Import it --kind securities to take its word.",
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
