//! What a fund or an index held on one day.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::changes::{self, Marks};
use super::fund::Fund;
use super::lists::{is_canonical, naming};
use super::shared_tickers::{IN_A_FUND, tell_apart};
use super::{Dating, Reader};
use crate::import::cells::Figure;
use crate::import::log::LeftOut;
use crate::import::mapping::{HeldShares, SameDay};
use crate::import::table::{Role, Typed};
use crate::market::{ALWAYS, Date, HoldingRow, Id, Profile, SecurityRow, ShareCount, SharesRow};

type Lines = Vec<(u32, Holding)>;

struct Holding {
    id: Id,
    profile: Profile,
    weight: Option<Figure>,
    worth: Option<f64>,
    held: Option<f64>,
}

/// Leaves out the rows that are marked as deletions, unless the weights make a whole only with them: then the list is
/// the one before the change.
fn drop_deletions(reader: &mut Reader, marks: &Marks, list: &mut Lines) {
    let is_deleted = |line: &u32| marks.deletions.contains(line);
    let distance_from_whole = |with_deleted: bool| {
        let counted = list.iter().filter(|(line, _)| with_deleted || !is_deleted(line));
        let sum: f64 = counted.filter_map(|(_, row)| Some(row.weight?.value)).sum();
        (sum - 1.0).abs().min((sum / 100.0 - 1.0).abs())
    };
    let label = reader.table.label(marks.column);
    if distance_from_whole(true) < distance_from_whole(false) {
        return reader.log.warn(format!(
            "The rows that {label} marks as deletions are kept, since the weights add up with \
             them. --where leaves them out."
        ));
    }
    reader.mark(marks.column, "the mark of a deletion");
    for (line, row) in list.extract_if(.., |(line, _)| is_deleted(line)) {
        reader.log.leave_out(LeftOut::Deleted, Some(line), &row.id);
    }
}

/// Makes one line of a security's several.
fn combine(list: &mut Lines, how: SameDay) {
    let sum = |a: Option<f64>, b: Option<f64>| a.into_iter().chain(b).reduce(|a, b| a + b);
    let mut combined: indexmap::IndexMap<Id, (u32, Holding)> = indexmap::IndexMap::new();
    for (line, mut row) in list.drain(..) {
        if let Some((_, earlier)) = combined.get(&row.id).filter(|_| how == SameDay::Sum) {
            let value = sum(earlier.weight.map(|w| w.value), row.weight.map(|w| w.value));
            row.weight =
                row.weight.or(earlier.weight).zip(value).map(|(w, value)| Figure { value, ..w });
            (row.worth, row.held) = (sum(earlier.worth, row.worth), sum(earlier.held, row.held));
        }
        combined.insert(row.id.clone(), (line, row));
    }
    list.extend(combined.into_values());
}

/// What weights are worked out against in a list that has none. A line that is repeated is read once, and so counts once.
fn total_worth(reader: &mut Reader, column: usize, list: &[(u32, Holding)]) -> f64 {
    let rows = || list.iter().map(|(_, row)| row);
    let currencies: BTreeSet<&str> = rows().map(|row| &*row.profile.currency).collect();
    if currencies.len() > 1 && reader.table.header.headings[column].unit.currency.is_none() {
        let label = reader.table.label(column);
        reader.log.warn(format!(
            "The shares are in several currencies, and their weights take all of {label} to be \
             in one."
        ));
    }
    let mut seen = BTreeSet::new();
    let (once, repeated): (Vec<_>, Vec<_>) = rows().partition(|row| seen.insert(&row.id));
    if !repeated.is_empty() {
        let ids = crate::text::some_of(repeated.iter().map(|row| &row.id), 6);
        reader.log.warn(format!(
            "There is more than one line for {ids}. Lots are added up only with --same-day sum."
        ));
    }
    once.iter().filter_map(|row| row.worth).sum()
}

pub fn read(reader: &mut Reader) -> Option<()> {
    let (table, mapping) = (reader.table, reader.table.mapping);
    if changes::whole_lists(table).is_some() {
        return changes::read_whole_lists(reader);
    }
    let (fund, naming) = (Fund::take(reader), naming(reader, [Role::Index, Role::Universe]));
    let dating = match mapping.as_of.filter(|_| !is_canonical(table)) {
        Some(date) => Some(Dating::Fixed(date)),
        None => reader.dating(),
    };
    let (fund, naming, dating) = (fund?, naming?, dating?);
    let weight = reader.take(Role::Weight);
    let worth = if weight.is_none() { reader.take(Role::MarketValue) } else { None };
    let held = match mapping.held_shares {
        Some(HeldShares::Float) if !is_canonical(table) => {
            reader.log.warn(
                "The fund's shares stand in for free-float shares: weights by market cap come \
                 out right, but the caps themselves are too small.",
            );
            Some(
                reader
                    .take(Role::Quantity)
                    .or_else(|| reader.take(Role::Shares))
                    .or_else(|| reader.lacks("quantity"))?,
            )
        }
        _ => None,
    };
    let ranked = table.has(Role::Rank);
    let typed = Typed::new([dating.column(), fund.description.listed], [weight, worth, held]);
    let rows = table.read(&typed, &mut reader.log, |line| {
        let (id, profile) = fund.holding(line)?;
        let is_bound = line.cell(weight).starts_with("<0");
        if is_bound {
            line.log.note("A weight such as <0.01% is kept as unknown.");
        }
        let (name, date, figure) =
            (naming.of(line), dating.of(line), line.figure(weight.filter(|_| !is_bound)));
        let holding = Holding {
            id,
            profile,
            weight: figure,
            worth: line.amount(worth),
            held: line.amount(held),
        };
        match (figure.map(|figure| figure.value), weight) {
            (Some(..0.0), Some(column)) => {
                return line.refuse(column, "a weight cannot be negative");
            }
            (Some(0.0), _) if ranked => line.leave_out(LeftOut::NotSelected, ""),
            _ => return Some(((name?, date?), holding)),
        }
        None
    });
    if worth.is_some() && reader.log.left_out.has(LeftOut::BadRow) {
        reader.log.warn("The weights are shares of the market value of the rows that are kept.");
    }
    let marks = changes::marks(table).filter(|marks| !marks.deletions.is_empty());
    let mut renamed = BTreeSet::new();
    let mut lists: BTreeMap<(Arc<str>, Date), Lines> = BTreeMap::new();
    for (line, (list, holding)) in rows {
        lists.entry(list).or_default().push((line, holding));
    }
    // A file of several days describes each security as it last saw it.
    let mut described: BTreeMap<Id, (Date, u32, Profile)> = BTreeMap::new();
    for ((index, date), mut list) in lists {
        marks.iter().for_each(|marks| drop_deletions(reader, marks, &mut list));
        let mut lines: Vec<_> =
            list.iter_mut().map(|(_, row)| (&mut row.id, &row.profile)).collect();
        renamed.extend(tell_apart(&mut lines, &IN_A_FUND, &mut reader.log));
        mapping.same_day.into_iter().for_each(|how| combine(&mut list, how));
        let unweighted =
            list.iter().filter(|(_, row)| row.weight.is_none()).map(|(_, row)| &row.id);
        if (1..list.len()).contains(&unweighted.clone().count()) && !is_canonical(table) {
            let ids = crate::text::some_of(unweighted, 6);
            reader.log.warn(format!(
                "The list is kept with {ids}, whose weights are blank. If they have left it, \
                 --where leaves them out."
            ));
        }
        let scale = weight.map(|column| {
            reader.weight_scale(column, list.iter().map(|(line, row)| (*line, row.weight)))
        });
        let total = worth.map_or(0.0, |column| total_worth(reader, column, &list));
        for (line, Holding { id, profile, weight, worth, held }) in list {
            let by_worth = worth.map(|worth| worth / total).filter(|weight| weight.is_finite());
            let weight = scale.zip(weight).map(|(scale, weight)| scale.apply(weight)).or(by_worth);
            let row = HoldingRow { index: index.clone(), date, id: id.clone(), weight };
            reader.parsed.holdings.push((reader.origin(line), row));
            if let Some(shares) = held.filter(|held| *held > 0.0) {
                let count = ShareCount { shares: Some(shares), float: Some(1.0) };
                reader
                    .parsed
                    .shares
                    .push((reader.origin(line), SharesRow { date, id: id.clone(), count }));
            }
            if described.get(&id).is_none_or(|(seen, ..)| *seen < date) {
                described.insert(id, (date, line, profile));
            }
        }
    }
    let mut described: Vec<_> = described.into_iter().collect();
    described.sort_by_key(|(_, (_, line, _))| *line);
    reader.parsed.foreign_ids.extend(renamed);
    if !fund.description.is_empty() {
        reader.list(described.into_iter().map(|(id, (_, line, profile))| {
            (line, fund.description.listings(SecurityRow { date: ALWAYS, id, profile }, false))
        }));
    }
    Some(())
}
