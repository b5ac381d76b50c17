//! Dividends are kept as paid, one to a day, and are tested against the closes.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::splits::ADJUSTED;
use super::{Stored, problem, span};
use crate::checks::{DividendFault, SuspectDividend, across_splits, suspect_dividends};
use crate::import::log::Log;
use crate::import::mapping::{Dividends, Mapping, SameDay};
use crate::import::parsed::{Origin, Parsed};
use crate::import::settings::{DIVIDENDS, SAME_DAY};
use crate::market::{Action, ActionKind, ActionRow, Bars, Date, Id, Tables};
use crate::store::StoreError;
use crate::text;

/// Where each dividend of an import came from.
pub type Origins = HashMap<(Id, Date, ActionKind), Origin>;

fn is_cash(action: &Action) -> bool {
    matches!(action.kind, ActionKind::Dividend | ActionKind::SpecialDividend)
}

/// Each security's actions in the order that they apply. A later row replaces an earlier of the same key.
fn by_security<'a>(rows: impl Iterator<Item = &'a ActionRow>) -> BTreeMap<Id, Vec<Action>> {
    let mut all: BTreeMap<&Id, BTreeMap<_, &Action>> = BTreeMap::new();
    for ActionRow { id, action } in rows {
        all.entry(id).or_default().insert((action.date, action.kind), action);
    }
    all.into_iter().map(|(id, own)| (id.clone(), own.into_values().cloned().collect())).collect()
}

/// Two rows of one file for one day are two payments, or one that is listed twice. Those of two files are left to be
/// compared as any others are.
pub fn combine(parsed: &mut Parsed, mapping: &Mapping, log: &mut Log) {
    let mut kept: Vec<(Origin, ActionRow)> = Vec::with_capacity(parsed.actions.len());
    let (mut seen, mut repeated) = (HashMap::new(), BTreeSet::new());
    for (origin, row) in parsed.actions.drain(..) {
        let key = (origin.file.clone(), row.id.clone(), row.action.date, row.action.kind);
        let at =
            if is_cash(&row.action) { *seen.entry(key).or_insert(kept.len()) } else { kept.len() };
        let Some((first, earlier)) = kept.get_mut(at) else {
            kept.push((origin, row));
            continue;
        };
        let (was, is) = (earlier.action.amount.unwrap_or(0.0), row.action.amount.unwrap_or(0.0));
        match mapping.same_day {
            // Rounded so that 0.1 and 0.2 give the same double as 0.3.
            Some(SameDay::Sum) => earlier.action.amount = format!("{:.12}", was + is).parse().ok(),
            Some(SameDay::Last) => earlier.action.amount = Some(is),
            None if was == is => {
                repeated.insert(format!("{} on {}", row.id, row.action.date));
            }
            None => {
                let (id, date, line) = (&row.id, row.action.date, first.line);
                let cause = format!(
                    "{id} has two dividends on {date}: {is} here, and {was} on line {line}"
                );
                log.refuse(problem(&origin, cause).asking(&SAME_DAY));
            }
        }
    }
    if !repeated.is_empty() {
        log.warn(format!(
            "A dividend is listed twice, and is read once, for {}. If both were paid, give \
             --same-day sum.",
            text::some_of(repeated, 6)
        ));
    }
    parsed.actions = kept;
}

/// Multiplies back the dividends that a vendor divided by later splits. Those in a file of closes share the closes'
/// basis, and are not among the actions yet.
pub fn restate(parsed: &mut Parsed, mapping: &Mapping, known: &Tables, log: &mut Log) {
    let is_download =
        |origin: &Origin| parsed.payments.get(origin).is_some_and(|one| one.is_download);
    let has_downloads = parsed.payments.values().any(|payment| payment.is_download);
    if mapping.dividends == Some(Dividends::Paid) || !(has_downloads || mapping.dividends.is_some())
    {
        return;
    }
    let all = by_security(known.actions.iter().chain(parsed.actions.iter().map(|(_, row)| row)));
    let (mut multiplied, mut is_any_untested) = (BTreeSet::new(), false);
    for (origin, ActionRow { id, action }) in &mut parsed.actions {
        // Beside a download, the flag is not meant for the user's own file of actions.
        if !is_cash(action) || (has_downloads && !is_download(origin)) {
            continue;
        }
        let is_later = |split: &&Action| {
            split.date > action.date && mapping.adjusted_to.is_none_or(|day| split.date <= day)
        };
        let later = all[&*id].iter().filter(is_later);
        let mut later = later.filter_map(|split| Some((split.date, split.split_ratio()?)));
        let factor: f64 = later.clone().map(|(_, ratio)| ratio).product();
        let Some((split, _)) = later.next().filter(|_| factor != 1.0) else {
            is_any_untested = true;
            continue;
        };
        if mapping.dividends == Some(Dividends::Adjusted) {
            action.amount =
                action.amount.map(|amount| amount * factor).filter(|amount| amount.is_finite());
            multiplied.insert(id.clone());
        } else if !falls_by_its_splits(&all[&*id]) {
            let cause = format!(
                "{id} splits on {split}, and many downloads divide earlier dividends, such as \
                 this one, by that"
            );
            log.refuse(problem(origin, cause).asking(&DIVIDENDS));
        }
    }
    if !multiplied.is_empty() {
        let ids = text::some_of(multiplied, 6);
        log.warn(format!(
            "The dividends of {ids} are multiplied back for their splits, to the amounts as paid."
        ));
    } else if is_any_untested {
        log.warn(
            "No later split is known, so dividends are taken to be as paid. If a download \
             divided them by one, import it again with its splits.",
        );
    }
}

/// Whether the dividends either side of each large split show that they are as paid.
fn falls_by_its_splits(actions: &[Action]) -> bool {
    let across = across_splits(actions);
    !across.is_empty()
        && across.iter().all(|(_, _, ratio, fall)| (0.75..1.34).contains(&(fall / ratio)))
}

pub fn origins(parsed: &Parsed) -> Origins {
    let cash = parsed.actions.iter().filter(|(_, row)| is_cash(&row.action));
    cash.map(|(at, row)| ((row.id.clone(), row.action.date, row.action.kind), at.clone())).collect()
}

/// Tests the dividends that the import brings, and the stored ones that its closes or splits bear on.
pub fn test(
    tables: &mut Tables,
    origins: &Origins,
    store: &Stored,
    log: &mut Log,
) -> Result<(), StoreError> {
    let priced = tables.prices.values().flat_map(|bars| [bars.dates.first(), bars.dates.last()]);
    let acted = span(tables.actions.iter().map(|row| row.action.date), 400);
    let dates =
        priced.flatten().copied().chain(acted.into_iter().flat_map(|(from, to)| [from, to]));
    let stored = store.dividends(span(dates, 5))?;
    let paying: BTreeSet<&Id> = origins.keys().map(|(id, ..)| id).collect();
    let closes =
        store.closes_within(span(origins.keys().map(|(_, date, _)| *date), 35), &paying)?;
    let splitting = tables.actions.iter().filter(|row| row.action.split_ratio().is_some());
    let splitting: BTreeSet<&Id> = splitting.map(|row| &row.id).collect();
    // Closes that may be adjusted for a split that is yet to be imported prove nothing.
    let marks =
        tables.fields.iter().chain(&store.known.fields).filter(|row| *row.name == *ADJUSTED);
    let downloaded: BTreeSet<&Id> = marks.map(|row| &row.id).collect();
    let (mut warnings, mut impossible) = (Vec::new(), BTreeSet::new());
    let rows = store.known.actions.iter().chain(&stored).chain(&tables.actions);
    let is_touched = |row: &&ActionRow| {
        paying.contains(&row.id)
            || splitting.contains(&row.id)
            || tables.prices.contains_key(&row.id)
    };
    for (id, actions) in by_security(rows.filter(is_touched)) {
        let bars = overlaid(closes.get(&id), tables.prices.get(&id));
        for suspect in suspect_dividends(&actions, &bars) {
            let SuspectDividend { date, kind, amount, fault } = suspect;
            let (key, sentence) =
                ((id.clone(), date, kind), format!("{id} {}", suspect.predicate()));
            let is_stored = || {
                stored.iter().any(|row| {
                    (&row.id, row.action.date, row.action.amount) == (&id, date, Some(amount))
                })
            };
            match (fault, origins.get(&key)) {
                (DividendFault::Large { close }, Some(origin))
                    if amount >= close && !downloaded.contains(&id) && !is_stored() =>
                {
                    log.reject(problem(origin, sentence + ": check its unit and its currency"));
                    impossible.insert(key);
                }
                (DividendFault::Large { .. }, _) => warnings.push(sentence),
                _ if paying.contains(&id) || splitting.contains(&id) => warnings.push(sentence),
                _ => {}
            }
        }
    }
    if !warnings.is_empty() {
        let more = warnings.split_off(warnings.len().min(5)).len();
        warnings.extend((more > 0).then(|| format!("and {more} more")));
        log.warn(format!("Check these dividends: {}.", warnings.join("; ")));
    }
    if !impossible.is_empty() {
        tables.actions.retain(|row| {
            !impossible.contains(&(row.id.clone(), row.action.date, row.action.kind))
        });
    }
    Ok(())
}

fn overlaid<'a>(stored: Option<&'a Bars>, new: Option<&'a Bars>) -> Cow<'a, Bars> {
    let Some((stored, new)) = stored.zip(new) else {
        return stored.or(new).map_or(Cow::Owned(Bars::default()), Cow::Borrowed);
    };
    let mut bars = stored.clone();
    (0..new.dates.len())
        .for_each(|row| bars.set(new.dates[row], new.closes[row], new.volumes[row]));
    Cow::Owned(bars)
}
