//! Lists that name securities by ISIN, SEDOL, CUSIP, RIC or FIGI are matched to the ids that the store has for them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::problem;
use crate::import::log::Log;
use crate::import::mapping::Mapping;
use crate::import::parsed::{CODES, Parsed};
use crate::import::settings::ALIAS;
use crate::market::{Id, Profile, Tables};
use crate::text;

/// A security's codes. The ISINs of some countries hold its CUSIP or its SEDOL.
fn codes(profile: &Profile) -> Vec<String> {
    let is_code =
        |name: &str| name.split('_').any(|word| CODES.contains(&word)) && !name.contains("index");
    let own = profile.extra.iter().filter(|(name, code)| is_code(name) && !code.is_empty());
    own.flat_map(|(_, code)| with_national_code(code)).collect()
}

fn with_national_code(code: &str) -> impl Iterator<Item = String> + use<> {
    let national = match code.get(..2).filter(|_| code.len() == 12) {
        Some("US" | "CA") => code.get(2..11),
        Some("GB" | "IE") => code.get(2..11).and_then(|digits| digits.strip_prefix("00")),
        _ => None,
    };
    [Some(code.to_owned()), national.map(str::to_owned)].into_iter().flatten()
}

pub fn match_codes(parsed: &mut Parsed, mapping: &Mapping, known: &Tables, log: &mut Log) {
    let listed = parsed.securities.iter().map(|(_, listing)| &listing.row);
    let own_rows = known
        .securities
        .iter()
        .chain(listed.clone().filter(|row| !parsed.foreign_ids.contains(&row.id)));
    let mut by_code: HashMap<String, BTreeSet<Id>> = HashMap::new();
    for row in own_rows.clone() {
        for code in codes(&row.profile) {
            by_code.entry(code).or_default().insert(row.id.clone());
        }
    }
    if by_code.is_empty() {
        return;
    }
    let aliases = known.aliases.iter().chain(parsed.aliases.iter().map(|(_, row)| row));
    let own: BTreeSet<Id> = (own_rows.map(|row| &row.id))
        .chain(known.first_closes.keys())
        .chain(aliases.map(|row| &row.alias))
        .cloned()
        .chain(mapping.alias.keys().map(|alias| Id::from(alias.as_str())))
        .collect();
    let beside: HashMap<Id, Vec<String>> = listed
        .filter(|row| !own.contains(&row.id))
        .map(|row| (row.id.clone(), codes(&row.profile)))
        .collect();
    let mut matches: BTreeMap<Id, Option<Id>> = BTreeMap::new();
    parsed.each_id(|origin, id| {
        if own.contains(id) || matches.contains_key(id) {
            return;
        }
        let further = beside.get(id).into_iter().flatten().cloned();
        let found: Vec<_> =
            with_national_code(id).chain(further).filter_map(|code| by_code.get(&code)).collect();
        // Two listings share an ISIN, and their SEDOLs or RICs then tell them apart.
        let only = found.iter().find(|ids| ids.len() == 1).and_then(|ids| ids.first());
        if let (None, Some(ids)) = (only, found.first()) {
            let cause =
                format!("{id} could be {}, which have the same code", text::list(*ids, "or"));
            let answer = format!("{id}={}", ids.first().unwrap_or(id));
            log.refuse_each(problem(origin, cause).asking(&ALIAS).suggesting(answer));
        }
        matches.insert(id.clone(), only.cloned());
    });
    // Two lines of one file that share a code, as a share's two listings do, are not one security.
    let mut lines: BTreeMap<_, BTreeSet<&Id>> = BTreeMap::new();
    for (origin, listing) in &parsed.securities {
        if let Some(Some(target)) = matches.get(&listing.row.id) {
            lines.entry((&origin.file, target.clone())).or_default().insert(&listing.row.id);
        }
    }
    for ((_, target), ids) in lines.into_iter().filter(|(_, ids)| ids.len() > 1) {
        let (all, flag) = (text::list(&ids, "and"), ALIAS.usage());
        log.warn(format!(
            "{all} each have a code of {target}, and are kept apart from it. {flag} says which \
             it is."
        ));
        for id in ids {
            matches.remove(id);
        }
    }
    let matches: BTreeMap<Id, Id> =
        matches.into_iter().filter_map(|(code, id)| Some((code, id?))).collect();
    if matches.is_empty() {
        return;
    }
    parsed.each_id(|_, id| matches.get(id).into_iter().for_each(|own| id.clone_from(own)));
    let read = matches.iter().map(|(code, id)| format!("{code} as {id}"));
    log.note(format!(
        "By the securities' further columns, ids are read so: {}.",
        text::some_of(read, 6)
    ));
}
