//! Lists of securities: a parent universe's spells, and what a fund or an index held on one day.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::securities::Description;
use super::{Dating, Kind, Reader, file_name};
use crate::import::cells::{self, Figure, codes};
use crate::import::log::{LeftOut, Log};
use crate::import::mapping::HeldShares;
use crate::import::settings::NAME;
use crate::import::table::{Line, Role, Table, Typed};
use crate::market::{
    ALWAYS, Date, HoldingRow, Id, MemberRow, Profile, SecurityRow, ShareCount, SharesRow,
};

/// Asset classes and sectors that are not shares.
const NOT_SHARES: &str = "cash|derivative|derivatives|future|futures|forward|forwards|fx|swap|swaps|option|options|\
    money market|currency|collateral|margin|bond|bonds|fixed income|treasury|warrant|warrants|rights|barmittel|geldmarkt";
/// The whole names, and parts of names, of lines that are not shares. A company may well have "Cash" in its name.
const CASH_NAMES: &str = "cash|us dollar|u s dollar|us dollars|usd cash|cash usd|euro|pound sterling|japanese yen|\
    canadian dollar|australian dollar|swiss franc|other";
const CASH_PHRASES: &str = "cash collateral|cash equivalent|cash equivalents|cash other|cash and other|net other assets|\
    other assets|money market|emini|e mini|index future|index futures|treasury bill|net cash|pending dividends";
/// Currencies whose shares are quoted in hundredths, which a fund's file never says.
const QUOTED_IN_HUNDREDTHS: [&str; 3] = ["GBP", "ZAR", "ILS"];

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

/// The columns by which a fund's file tells shares from its other assets.
struct Fund {
    id: usize,
    name: Option<usize>,
    classes: Vec<usize>,
    asset_class: Option<usize>,
    description: Description,
}

impl Fund {
    fn take(reader: &mut Reader) -> Option<Self> {
        let [id] = reader.need([Role::Id])?;
        let (description, asset_class) = (Description::take(reader), reader.take(Role::AssetClass));
        let column = |role| reader.table.column(role);
        let classes =
            [asset_class, column(Role::Type), column(Role::Sector)].into_iter().flatten().collect();
        Some(Self { id, name: column(Role::Name), classes, asset_class, description })
    }

    /// None for a line that is left out, or whose id is a problem.
    fn holding(&self, line: &mut Line) -> Option<(Id, Profile)> {
        let (id, name) = (line.cell(self.id), line.text(self.name));
        let is_share =
            |cell: &str| codes::security_type(cell).is_ok() && !codes::mentions(cell, "cash|swap");
        let classed = self.classes.iter().map(|column| line.text(*column));
        let said_share = is_share(line.text(self.asset_class));
        let cash_id = ["CASH_", "_CASH", "-CASH", "$"]
            .iter()
            .any(|mark| id.starts_with(mark) || id.ends_with(mark));
        let cash_name = CASH_NAMES.split('|').any(|cash| codes::words(name) == cash)
            || codes::mentions(name, CASH_PHRASES);
        let other =
            classed.into_iter().any(|cell| codes::mentions(cell, NOT_SHARES) && !is_share(cell));
        if !said_share && (other || cash_id || cash_name || id == "Cash") {
            line.log
                .leave_out(LeftOut::NotEquity, if cells::is_missing_text(id) { name } else { id });
            return None;
        }
        if matches!(id, "" | "-" | "--" | "n/a" | "N/A") && !name.is_empty() {
            line.log.leave_out(LeftOut::NoTicker, name);
            return None;
        }
        let (id, mut profile) = (line.key(self.id), self.description.read(line, false));
        if profile.kind.is_empty() && said_share {
            let named = codes::security_type(name)
                .ok()
                .filter(|kind| ["adr", "gdr", "reit", "preferred"].contains(&kind.as_str()));
            profile.kind = named.unwrap_or_else(|| "common".into());
        }
        if QUOTED_IN_HUNDREDTHS.contains(&profile.currency.as_str()) {
            let currency = std::mem::take(&mut profile.currency);
            line.log.note(format!("Shares held in {currency} take their currency from their prices, which may be in hundredths."));
        }
        if codes::mentions(&profile.sector, "unassigned|unclassified") {
            profile.sector.clear();
        }
        Some((id?.into(), profile))
    }
}

/// A fund's file as the authority on what its securities are.
pub fn fund_securities(reader: &mut Reader) -> Option<()> {
    let fund = Fund::take(reader)?;
    let rows =
        reader.table.read(&Typed::new([fund.description.listed], []), &mut reader.log, |line| {
            let (id, profile) = fund.holding(line)?;
            Some(fund.description.listings(SecurityRow { date: ALWAYS, id, profile }, true))
        });
    reader.list(rows);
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
        let total: f64 = list.iter().filter_map(|(_, row)| row.worth).sum();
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
