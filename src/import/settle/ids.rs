//! One id for each security: aliases are followed, other spellings are offered, and two share classes are kept apart.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use super::{Stored, problem};
use crate::import::log::Log;
use crate::import::mapping::{Mapping, Spellings};
use crate::import::parsed::{Origin, Parsed};
use crate::import::problem::Problem;
use crate::import::settings::{ALIAS, SPELLINGS};
use crate::market::{AliasRow, Id};
use crate::store::StoreError;
use crate::text;

/// What the files say of one id.
struct Mentions {
    first: Origin,
    files: BTreeSet<Arc<str>>,
    /// The files that describe it.
    listed_in: BTreeSet<Arc<str>>,
}

#[derive(Default)]
struct Aliases {
    /// Never a cycle.
    all: BTreeMap<Id, Id>,
    added: BTreeSet<Id>,
}

impl Aliases {
    fn resolve<'a>(&'a self, id: &'a Id) -> &'a Id {
        std::iter::successors(Some(id), |id| self.all.get(*id))
            .take(self.all.len() + 1)
            .last()
            .unwrap_or(id)
    }

    /// Both are ids that are no alias, and they differ.
    fn add(&mut self, alias: Id, id: Id) {
        self.added.insert(alias.clone());
        self.all.insert(alias, id);
    }
}

/// Rewrites every id in `parsed` as the store will know it, and returns the aliases that are new.
pub fn unify(
    parsed: &mut Parsed,
    mapping: &Mapping,
    store: &Stored,
    log: &mut Log,
) -> Result<Vec<AliasRow>, StoreError> {
    let known = &store.known;
    let described = known.securities.iter().map(|row| &row.id).chain(known.first_closes.keys());
    let listed =
        known.members.iter().map(|row| &row.id).chain(known.holdings.iter().map(|row| &row.id));
    let stored: BTreeSet<&Id> = described.chain(listed).collect();
    let all = known.aliases.iter().map(|row| (row.alias.clone(), row.id.clone())).collect();
    let mut aliases = Aliases { all, ..Aliases::default() };
    let in_files = parsed.aliases.drain(..).map(|(origin, row)| (Some(origin), row.alias, row.id));
    let flagged = mapping.alias.iter().map(|(old, new)| (None, Id::from(&**old), Id::from(&**new)));
    for (origin, alias, id) in in_files.chain(flagged).collect::<Vec<_>>() {
        let (old, new) = (aliases.resolve(&alias).clone(), aliases.resolve(&id).clone());
        if old == new {
            continue;
        }
        let objection = match aliases.all.contains_key(&alias) {
            true => Some(format!("{alias} is already an alias of {old}")),
            false => objection(&old, &new, &stored, store)?,
        };
        if let Some(why) = objection {
            let cause = format!("{alias} and {id} cannot be one security: {why}");
            log.refuse(
                origin.map_or_else(|| Problem::general(&cause), |origin| problem(&origin, &cause)),
            );
        } else if stored.contains(&old) && !stored.contains(&new) {
            log.note(format!("{new} is read as {old}, the id that the store already has for it."));
            aliases.add(new, old);
        } else {
            if stored.contains(&old) {
                log.warn(format!(
                    "What is stored under {old} stays there. Import its files again to have them \
                     under {new}."
                ));
            }
            aliases.add(old, new);
        }
    }
    offer_spellings(parsed, mapping, &stored, &mut aliases, log);
    if !aliases.all.is_empty() {
        let mut met = BTreeSet::new();
        parsed.each_id(|_, id| {
            if aliases.all.contains_key(&**id) {
                met.insert(id.clone());
                *id = aliases.resolve(id).clone();
            }
        });
        if !met.is_empty() {
            let read = met.iter().map(|alias| format!("{alias} as {}", aliases.resolve(alias)));
            log.note(format!("By their aliases, ids are read so: {}.", text::some_of(read, 6)));
        }
    }
    let row = |alias: &Id| AliasRow { alias: alias.clone(), id: aliases.resolve(alias).clone() };
    Ok(aliases.added.iter().map(row).collect())
}

/// Why two ids must be two securities. Rows of the import that show it are refused as conflicts.
fn objection(
    one: &Id,
    other: &Id,
    stored: &BTreeSet<&Id>,
    store: &Stored,
) -> Result<Option<String>, StoreError> {
    let (a, b) = (spelling(one), spelling(other));
    if class_of(&a).zip(class_of(&b)).is_some_and(|(a, b)| a.0 == b.0 && a.1 != b.1) {
        return Ok(Some("they are two share classes".into()));
    }
    if !(stored.contains(one) && stored.contains(other)) {
        return Ok(None);
    }
    let lists_of = |id: &Id| -> BTreeSet<_> {
        store
            .known
            .holdings
            .iter()
            .filter(|row| row.id == *id)
            .map(|row| (&row.index, row.date))
            .collect()
    };
    if let Some((index, date)) = lists_of(one).intersection(&lists_of(other)).next() {
        return Ok(Some(format!("{index} held both on {date}")));
    }
    let closes = store.closes(&[one.clone(), other.clone()].into())?;
    let Some((a, b)) = closes.get(one).zip(closes.get(other)) else { return Ok(None) };
    let differs = |(date, close): &(_, &f64)| {
        b.dates.binary_search(date).is_ok_and(|at| (b.closes[at] / **close - 1.0).abs() > 1e-4)
    };
    Ok(a.dates
        .iter()
        .copied()
        .zip(&a.closes)
        .find(differs)
        .map(|(date, _)| format!("the store has a different close for each on {date}")))
}

/// What is left of an id when vendors' habits are taken away: case, the mark before a class, a US suffix,
/// and the zeros that are lost or gained where it was taken for a number.
fn spelling(id: &str) -> String {
    let upper = crate::import::cells::spaced(id).to_uppercase();
    let endings = [" US EQUITY", " UN EQUITY", " UW EQUITY", " UQ EQUITY", " US", ".US", ".0"];
    let bare = endings.iter().find_map(|end| upper.strip_suffix(end)).unwrap_or(&upper);
    let digits = bare.bytes().all(|byte| byte.is_ascii_digit());
    if digits {
        bare.trim_start_matches('0').to_owned()
    } else {
        bare.replace(['-', '/', ' ', '_'], ".")
    }
}

/// `BRK` and `B` of the spelling `BRK.B`. Later letters stand for exchanges as often as for classes.
fn class_of(spelling: &str) -> Option<(&str, &str)> {
    spelling.rsplit_once('.').filter(|(_, class)| ["A", "B", "C"].contains(class))
}

fn offer_spellings(
    parsed: &mut Parsed,
    mapping: &Mapping,
    stored: &BTreeSet<&Id>,
    aliases: &mut Aliases,
    log: &mut Log,
) {
    let mut mentions: HashMap<Id, Mentions> = HashMap::new();
    let mut last: Option<(Arc<str>, Id)> = None;
    parsed.each_id(|origin, id| {
        if last.as_ref().is_none_or(|(file, last)| last != id || !Arc::ptr_eq(file, &origin.file)) {
            let new = || Mentions {
                first: origin.clone(),
                files: BTreeSet::new(),
                listed_in: BTreeSet::new(),
            };
            mentions.entry(id.clone()).or_insert_with(new).files.insert(origin.file.clone());
            last = Some((origin.file.clone(), id.clone()));
        }
    });
    for (origin, listing) in &parsed.securities {
        mentions.get_mut(&listing.row.id).map(|found| found.listed_in.insert(origin.file.clone()));
    }
    // The id that is kept comes first: one in the store, then one that a file describes.
    let mut ids: Vec<&Id> =
        stored.iter().copied().chain(mentions.keys().filter(|id| !stored.contains(id))).collect();
    ids.sort_by_key(|id| {
        (
            !stored.contains(id),
            mentions.get(*id).is_none_or(|found| found.listed_in.is_empty()),
            *id,
        )
    });
    let mut alike: HashMap<String, Vec<(&Id, String)>> = HashMap::new();
    for id in ids {
        let spelled = spelling(id);
        // Some funds write BRKB.
        let key =
            class_of(&spelled).map_or(spelled.clone(), |(root, class)| format!("{root}{class}"));
        let earlier = alike.entry(key).or_default();
        if let Some(own) =
            mentions.get(id).filter(|_| !stored.contains(id) && !aliases.all.contains_key(id))
        {
            let is_twin = |(other, other_spelled): &&(&Id, String)| {
                let apart = mentions.get(*other).is_some_and(|theirs| {
                    let described_apart =
                        !own.listed_in.is_empty() && !own.listed_in.is_disjoint(&theirs.listed_in);
                    described_apart
                        || (*other_spelled != spelled && !own.files.is_disjoint(&theirs.files))
                });
                !apart && aliases.resolve(other) != id
            };
            let twins: Vec<&Id> = earlier.iter().filter(is_twin).map(|(other, _)| *other).collect();
            let targets: BTreeSet<Id> =
                twins.iter().map(|twin| aliases.resolve(twin).clone()).collect();
            match (mapping.spellings, targets.first()) {
                (Some(Spellings::Keep), _) | (_, None) => {}
                (Some(Spellings::Merge), Some(target)) if targets.len() == 1 => {
                    aliases.add(id.clone(), target.clone());
                }
                (Some(Spellings::Merge), _) => {
                    let cause = format!("{id} could be {}", text::list(&targets, "or"));
                    log.refuse_each(problem(&own.first, cause).asking(&ALIAS));
                }
                (None, _) => {
                    let cause =
                        format!("{id} may be another spelling of {}", text::list(&twins, "or"));
                    log.refuse_each(problem(&own.first, cause).asking(&SPELLINGS));
                }
            }
        }
        earlier.push((id, spelled));
    }
}
