use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Index;
use std::sync::Arc;

use super::{ClosureRow, Date, Id, MemberRow, Security, Tables, Timeline};

/// A security's position in its [`Market`]. Positions follow the order of ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sec(pub usize);

/// US dollars for one unit of a currency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FxRate {
    pub usd: f64,
    /// One month forward.
    pub forward: Option<f64>,
}

/// The currency that a quoting unit belongs to, and the unit's worth in it: pence are ("GBP", 0.01).
pub fn major_unit(currency: &str) -> (&str, f64) {
    match currency {
        "GBX" => ("GBP", 0.01),
        "ZAC" => ("ZAR", 0.01),
        "ILA" => ("ILS", 0.01),
        _ => (currency, 1.0),
    }
}

/// The ids of an imported list, with their weights where it gives them.
pub type Holdings = BTreeMap<Id, Option<f64>>;

/// Market data arranged for questions about a date. The order of the rows that it was built from leaves no mark.
/// A clone shares its data with the original.
#[derive(Clone, Debug, Default)]
pub struct Market {
    securities: Vec<Arc<Security>>,
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    /// Only ever looked up, so its order leaves no mark.
    positions: HashMap<Id, Sec>,
    members: BTreeMap<Arc<str>, Vec<MemberRow>>,
    holdings: BTreeMap<Arc<str>, Timeline<Holdings>>,
    fx: BTreeMap<Arc<str>, Timeline<FxRate>>,
    factors: BTreeMap<Arc<str>, Timeline<f64>>,
    series: BTreeMap<Arc<str>, Timeline<f64>>,
    tax: BTreeMap<Arc<str>, f64>,
    closures: Vec<ClosureRow>,
}

impl Market {
    pub fn new(mut tables: Tables) -> Self {
        let securities: Vec<_> = gather_securities(&mut tables).into_iter().map(Arc::new).collect();
        let positions = securities
            .iter()
            .enumerate()
            .map(|(at, security)| (security.id.clone(), Sec(at)))
            .collect();
        let mut shared = Shared { positions, closures: tables.closures, ..Shared::default() };
        tables.members.sort_by(|a, b| (&a.id, a.from).cmp(&(&b.id, b.from)));
        for row in tables.members {
            shared.members.entry(row.universe.clone()).or_default().push(row);
        }
        let mut lists: BTreeMap<_, Holdings> = BTreeMap::new();
        for row in tables.holdings {
            lists.entry((row.index, row.date)).or_default().insert(row.id, row.weight);
        }
        for ((index, date), list) in lists {
            shared.holdings.entry(index).or_default().set(date, list);
        }
        shared.fx = timelines(tables.fx.into_iter().map(|row| (row.currency, row.date, row.rate)));
        shared.factors = timelines(
            tables.factors.into_iter().map(|row| (row.factor, row.date, row.daily_return)),
        );
        shared.series =
            timelines(tables.series.into_iter().map(|row| (row.series, row.date, row.value)));
        shared.tax = tables.tax.into_iter().map(|row| (row.country, row.rate)).collect();
        Self { securities, shared: Arc::new(shared) }
    }

    pub fn secs(&self) -> impl ExactSizeIterator<Item = Sec> + use<> {
        (0..self.securities.len()).map(Sec)
    }

    pub fn find(&self, id: &str) -> Option<Sec> {
        self.shared.positions.get(id).copied()
    }

    pub fn security(&self, id: &str) -> Option<&Security> {
        self.find(id).map(|sec| &self[sec])
    }

    /// This market's own copy of one security, to correct. Clones of the market keep the original.
    pub fn security_mut(&mut self, sec: Sec) -> &mut Security {
        Arc::make_mut(&mut self.securities[sec.0])
    }

    /// The spells that securities have spent in a parent universe, by id and then date.
    pub fn memberships(&self, universe: &str) -> &[MemberRow] {
        self.shared.members.get(universe).map_or(&[], Vec::as_slice)
    }

    /// A parent universe on `date`: from the members file, or else the latest imported list of that name.
    pub fn members(&self, universe: &str, date: Date) -> BTreeSet<&Id> {
        match self.memberships(universe) {
            [] => self
                .holdings(universe, date)
                .map(|(_, list)| list.keys().collect())
                .unwrap_or_default(),
            spells => spells
                .iter()
                .filter(|spell| spell.from <= date && spell.to.is_none_or(|to| date <= to))
                .map(|spell| &spell.id)
                .collect(),
        }
    }

    /// Every name that [`members`](Self::members) knows.
    pub fn universes(&self) -> impl Iterator<Item = &str> {
        self.shared.members.keys().chain(self.shared.holdings.keys()).map(AsRef::as_ref)
    }

    /// The latest imported list of that name dated on or before `date`.
    pub fn holdings(&self, index: &str, date: Date) -> Option<(Date, &Holdings)> {
        self.shared.holdings.get(index)?.as_of(date)
    }

    /// Every imported list of that name, in date order.
    pub fn holdings_history(&self, index: &str) -> &[(Date, Holdings)] {
        self.shared.holdings.get(index).map_or(&[], Timeline::entries)
    }

    /// The latest rate on or before `date`, with its date. Minor units are not known here.
    pub fn fx(&self, currency: &str, date: Date) -> Option<(Date, FxRate)> {
        if currency == "USD" {
            return Some((date, FxRate { usd: 1.0, forward: Some(1.0) }));
        }
        self.shared.fx.get(currency)?.as_of(date).map(|(dated, rate)| (dated, *rate))
    }

    /// Units of `to` for one of `from`. Within one currency no rate need have been imported.
    pub fn exchange_rate(&self, from: &str, to: &str, date: Date) -> Option<f64> {
        let ((from, from_unit), (to, to_unit)) = (major_unit(from), major_unit(to));
        let rate =
            if from == to { 1.0 } else { self.fx(from, date)?.1.usd / self.fx(to, date)?.1.usd };
        Some(rate * from_unit / to_unit)
    }

    /// The daily returns of an imported factor model, by factor.
    pub fn factors(&self) -> &BTreeMap<Arc<str>, Timeline<f64>> {
        &self.shared.factors
    }

    /// A benchmark's levels or a cash rate.
    pub fn series(&self, name: &str) -> Option<&Timeline<f64>> {
        self.shared.series.get(name)
    }

    pub fn withholding(&self, country: &str) -> Option<f64> {
        self.shared.tax.get(country).copied()
    }

    /// The imported ones, of every calendar.
    pub fn closures(&self) -> &[ClosureRow] {
        &self.shared.closures
    }
}

impl Index<Sec> for Market {
    type Output = Security;

    fn index(&self, sec: Sec) -> &Security {
        &self.securities[sec.0]
    }
}

fn timelines<T>(
    rows: impl Iterator<Item = (Arc<str>, Date, T)>,
) -> BTreeMap<Arc<str>, Timeline<T>> {
    let mut timelines: BTreeMap<_, Timeline<T>> = BTreeMap::new();
    for (name, date, value) in rows {
        timelines.entry(name).or_default().set(date, value);
    }
    timelines
}

/// One security for each id that any table mentions, in id order. Takes what it can from the tables.
fn gather_securities(tables: &mut Tables) -> Vec<Security> {
    fn entry(all: &mut HashMap<Id, Security>, id: Id) -> &mut Security {
        all.entry(id).or_insert_with_key(|id| Security::new(id.clone()))
    }
    let mut all = HashMap::new();
    tables.securities.sort_by_key(|row| row.date);
    for mut row in tables.securities.drain(..) {
        let security = entry(&mut all, row.id);
        if let Some(earlier) = security.profile(row.date) {
            row.profile.inherit(earlier);
        }
        if row.profile.issuer.is_empty() {
            row.profile.issuer = security.id.to_string();
        }
        security.profiles.set(row.date, row.profile);
    }
    for (id, bars) in std::mem::take(&mut tables.prices) {
        let security = entry(&mut all, id);
        security.first_close = bars.dates.first().copied();
        security.bars = bars;
    }
    for (id, first) in std::mem::take(&mut tables.first_closes) {
        entry(&mut all, id).first_close = Some(first);
    }
    // A store gives each security's rows together, so one look-up serves them all.
    for rows in tables.shares.chunk_by(|a, b| a.id == b.id) {
        let shares = &mut entry(&mut all, rows[0].id.clone()).shares;
        rows.iter().for_each(|row| shares.set(row.date, row.count));
    }
    for rows in tables.actions.chunk_by(|a, b| a.id == b.id) {
        let actions = &mut entry(&mut all, rows[0].id.clone()).actions;
        actions.extend(rows.iter().map(|row| row.action.clone()));
    }
    for row in tables.fields.drain(..) {
        entry(&mut all, row.id).fields.entry(row.name).or_default().set(row.date, row.value);
    }
    for id in
        tables.members.iter().map(|row| &row.id).chain(tables.holdings.iter().map(|row| &row.id))
    {
        entry(&mut all, id.clone());
    }
    let mut securities: Vec<Security> = all.into_values().collect();
    securities.sort_unstable_by(|a, b| a.id.cmp(&b.id));
    for security in &mut securities {
        security
            .actions
            .sort_by(|a, b| (a.date, a.kind, &a.other).cmp(&(b.date, b.kind, &b.other)));
    }
    securities
}
