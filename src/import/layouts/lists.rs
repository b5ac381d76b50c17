//! Lists of securities: a parent universe's spells, and what a fund or an index held on one day.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::fund::Fund;
use super::{Dating, Kind, Reader, file_name};
use crate::import::cells::{Figure, date};
use crate::import::log::{LeftOut, Log};
use crate::import::mapping::HeldShares;
use crate::import::problem::quoted;
use crate::import::settings::{COLUMN, NAME};
use crate::import::table::{Line, Role, Table, Typed};
use crate::market::{
    ALWAYS, Date, HoldingRow, Id, MemberRow, Profile, SecurityRow, ShareCount, SharesRow,
};

/// Where each row's list name comes from.
enum Naming {
    Column(usize),
    Fixed(Arc<str>),
}

impl Naming {
    fn of(&self, line: &mut Line) -> Option<Arc<str>> {
        match self {
            Self::Column(column) => line.key(*column).map(Arc::from),
            Self::Fixed(name) => Some(name.clone()),
        }
    }
}

/// A canonical file keeps its own names and dates whatever the flags say, since those may be meant for a file beside it.
fn is_canonical(table: &Table) -> bool {
    let is_named = |name: &str| table.header.headings.iter().any(|heading| heading.name == name);
    Kind::declared(&table.source.stem).is_some() && (is_named("index") || is_named("universe"))
}

fn naming(reader: &mut Reader, roles: [Role; 2]) -> Option<Naming> {
    let table = reader.table;
    if let Some(name) = table.mapping.name.as_deref().filter(|_| !is_canonical(table)) {
        return Some(Naming::Fixed(name.into()));
    }
    if let Some(column) = roles.into_iter().find_map(|role| reader.take(role)) {
        return Some(Naming::Column(column));
    }
    let Some(name) = file_name::list_name(table) else {
        let cause = format!("has no {} column, so the list needs a name", roles[0].name());
        reader.log.refuse(table.problem(cause).asking(&NAME));
        return None;
    };
    reader.log.note(format!(
        "The list is named {name}. With --name it can be a parent universe (sp500) or an index's constituents (sp500-momentum)."
    ));
    Some(Naming::Fixed(name.into()))
}

pub fn members(reader: &mut Reader) -> Option<()> {
    let (columns, naming) =
        (reader.need([Role::Id, Role::From]), naming(reader, [Role::Universe, Role::Index]));
    let ([id, from], naming, until) = (columns?, naming?, reader.take(Role::To));
    let table = reader.table;
    let holds_dates = |column: &usize| {
        reader.uses[*column].is_none()
            && !table.header.headings[*column].name.is_empty()
            && table.sample(*column).any(date::is_spelled_date)
    };
    if let Some(column) = (0..table.width()).find(holds_dates).filter(|_| until.is_none()) {
        let cause = format!(
            "has no column `to`, and {} holds dates: read it as `to` if they end the spells, or else as `ignore`",
            quoted(&table.label(column))
        );
        reader.log.refuse(table.problem(cause).on(table.header.line).asking(&COLUMN));
    }
    let rows = reader.table.read(&Typed::new([Some(from), until], []), &mut reader.log, |line| {
        let (universe, id) = (naming.of(line), line.key(id));
        let (from, to) = (line.date(from), line.optional_date(until));
        match (from?, to.zip(until)) {
            (from, Some((to, column))) if to < from => {
                line.refuse(column, format!("{to} is before the spell begins, on {from}"))
            }
            (from, _) => Some(MemberRow { universe: universe?, id: id?.into(), from, to }),
        }
    });
    reader.haul.members = reader.placed(rows);
    Some(())
}

struct Holding {
    id: Id,
    profile: Profile,
    weight: Option<Figure>,
    worth: Option<f64>,
    held: Option<f64>,
}

/// A fund that holds several markets can have two companies under one ticker. Each then takes its country after it.
fn tell_apart(list: &mut [(u32, Holding)], log: &mut Log) {
    let mut countries: BTreeMap<Id, BTreeSet<String>> = BTreeMap::new();
    for (_, Holding { id, profile, .. }) in
        list.iter().filter(|(_, row)| !row.profile.country.is_empty())
    {
        countries.entry(id.clone()).or_default().insert(profile.country.clone());
    }
    countries.retain(|_, countries| countries.len() > 1);
    let mut renamed = Vec::new();
    for (_, row) in list.iter_mut().filter(|(_, row)| countries.contains_key(&row.id)) {
        row.id = format!("{}:{}", row.id, row.profile.country).into();
        renamed.push(row.id.clone());
    }
    if !renamed.is_empty() {
        let ids = crate::text::some_of(renamed, 8);
        log.warn(format!(
            "Companies of different countries share a ticker, so their ids are {ids}."
        ));
    }
}

/// What weights are worked out against in a list that has none. A line that is repeated is read once, and so counts once.
fn total_worth(reader: &mut Reader, column: usize, list: &[(u32, Holding)]) -> f64 {
    let rows = || list.iter().map(|(_, row)| row);
    let currencies: BTreeSet<&str> = rows().map(|row| &*row.profile.currency).collect();
    if currencies.len() > 1 && reader.table.header.headings[column].unit.currency.is_none() {
        let label = reader.table.label(column);
        reader.log.warn(format!(
            "The shares are in several currencies, and their weights take all of {label} to be in one."
        ));
    }
    let mut seen = BTreeSet::new();
    let (once, repeated): (Vec<_>, Vec<_>) = rows().partition(|row| seen.insert(&row.id));
    if !repeated.is_empty() {
        let ids = crate::text::some_of(repeated.iter().map(|row| &row.id), 6);
        reader.log.warn(format!("There is more than one line for {ids}. Lots are not added up."));
    }
    once.iter().filter_map(|row| row.worth).sum()
}

pub fn holdings(reader: &mut Reader) -> Option<()> {
    let (table, mapping) = (reader.table, reader.table.mapping);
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
            reader.log.warn("The fund's shares stand in for free-float shares: weights by market cap come out right, but the caps themselves are too small.");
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
            (Some(0.0), _) if ranked => line.log.leave_out(LeftOut::NotSelected, ""),
            _ => return Some(((name?, date?), holding)),
        }
        None
    });
    type Lines = Vec<(u32, Holding)>;
    let mut lists: BTreeMap<(Arc<str>, Date), Lines> = BTreeMap::new();
    for (line, (list, holding)) in rows {
        lists.entry(list).or_default().push((line, holding));
    }
    // A file of several days describes each security as it last saw it.
    let mut described: BTreeMap<Id, (Date, u32, Profile)> = BTreeMap::new();
    for ((index, date), mut list) in lists {
        tell_apart(&mut list, &mut reader.log);
        let scale = weight.map(|column| {
            reader.weight_scale(column, list.iter().map(|(line, row)| (*line, row.weight)))
        });
        let total = worth.map_or(0.0, |column| total_worth(reader, column, &list));
        for (line, Holding { id, profile, weight, worth, held }) in list {
            let by_worth = worth.map(|worth| worth / total).filter(|weight| weight.is_finite());
            let weight = scale.zip(weight).map(|(scale, weight)| scale.apply(weight)).or(by_worth);
            let row = HoldingRow { index: index.clone(), date, id: id.clone(), weight };
            reader.haul.holdings.push((reader.origin(line), row));
            if let Some(shares) = held.filter(|held| *held > 0.0) {
                let count = ShareCount { shares: Some(shares), float: Some(1.0) };
                reader
                    .haul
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
    if !fund.description.is_empty() {
        reader.list(described.into_iter().map(|(id, (_, line, profile))| {
            (line, fund.description.listings(SecurityRow { date: ALWAYS, id, profile }, false))
        }));
    }
    Some(())
}
