//! Loading a scope, against the contract applied to the same rows in memory.

use std::collections::BTreeMap;

use chrono::Days;
use fastrand::Rng;

use super::*;
use crate::market::testing::Sketch;
use crate::market::{ActionKind, Bars, Date, HoldingRow};

fn day(offset: u64) -> Date {
    date("2015-01-01") + Days::new(offset)
}

/// Securities that list, stop, pause and trade thinly at random, with rows of other tables between.
fn market(rng: &mut Rng) -> Tables {
    let mut sketch = Sketch::new();
    for id in ["A", "B", "C", "D", "E", "F"] {
        let (first, gap) = (rng.u64(0..2000), [2, 3, 40, 400][rng.usize(..4)]);
        let (mut at, last) = (first, first + rng.u64(0..1500));
        while at <= last {
            sketch.tables.prices.entry(id.into()).or_default().set(day(at), rng.f64() + 1.0, 5.0);
            at += rng.u64(1..gap);
        }
        for year in 0..8 {
            let on = day(year * 400 + rng.u64(0..2) * 100);
            let kind = [ActionKind::Dividend, ActionKind::Split][rng.usize(..2)];
            sketch = sketch
                .action(id, &on.to_string(), kind, Some(rng.f64()), None)
                .shares(id, rng.f64(), 1.0)
                .fx(id, &on.to_string(), rng.f64())
                .field(id, ["roe", "exposure_size", "other"][rng.usize(..3)], rng.u8(..));
            let tables = &mut sketch.tables;
            tables.shares.last_mut().unwrap().date = on;
            tables.fields.last_mut().unwrap().date = on;
            let index = ["one", "two"][rng.usize(..2)].into();
            tables.holdings.push(HoldingRow { index, date: on, id: id.into(), weight: None });
        }
    }
    sketch.tables
}

/// The rows in the window, and those on the last date before it of their series.
fn as_of<T: Clone, K: PartialEq>(
    rows: &[T],
    (from, to): (Date, Date),
    place: impl Fn(&T) -> (K, Date),
) -> Vec<T> {
    let is_wanted = |row: &&T| {
        let (series, date) = place(row);
        let replaces = |(other, later): (K, Date)| other == series && date < later && later < from;
        date <= to && !rows.iter().map(&place).any(replaces)
    };
    rows.iter().filter(is_wanted).cloned().collect()
}

fn cut(all: &Tables, scope: &Scope) -> Tables {
    let mut prices = BTreeMap::new();
    for (id, bars) in &all.prices {
        let mut kept = Bars::default();
        for row in (0..bars.count_to(scope.to)).rev() {
            let reaches_back = kept.dates.first().is_some_and(|first| *first < scope.from);
            if reaches_back && kept.count_to(scope.first_reference) >= scope.closes {
                break;
            }
            kept.set(bars.dates[row], bars.closes[row], bars.volumes[row]);
        }
        prices.extend((!kept.dates.is_empty()).then(|| (id.clone(), kept)));
    }
    let window = (scope.from, scope.to);
    let mut fields =
        as_of(&all.fields, window, |row| ((row.id.clone(), row.name.clone()), row.date));
    let has_prefix =
        |name: &str| scope.fields.prefixes.iter().any(|prefix| name.starts_with(prefix));
    fields.retain(|row| scope.fields.names.contains(&*row.name) || has_prefix(&row.name));
    let mut actions = all.actions.clone();
    actions.retain(|row| {
        let date = row.action.date;
        let is_priced = prices.get(&row.id).is_some_and(|bars| date > bars.dates[0]);
        let is_needed = row.action.kind != ActionKind::Dividend || is_priced || date >= scope.from;
        is_needed && date <= scope.horizon
    });
    let listed = (scope.from, scope.horizon);
    Tables {
        shares: as_of(&all.shares, window, |row| (row.id.clone(), row.date)),
        fx: as_of(&all.fx, window, |row| (row.currency.clone(), row.date)),
        holdings: as_of(&all.holdings, listed, |row| (row.index.clone(), row.date)),
        prices,
        fields,
        actions,
        ..all.clone()
    }
}

#[test]
fn a_scope_loads_exactly_what_its_contract_says() {
    let (_folder, store) = new_store();
    let mut rng = Rng::with_seed(7);
    let mut prices: BTreeMap<_, Bars> = BTreeMap::new();
    for _ in 0..3 {
        let tables = market(&mut rng);
        store.write(|tx| tx.import(&tables, &Progress::default())).unwrap();
        for (id, bars) in tables.prices {
            let merged = prices.entry(id).or_default();
            bars.dates.iter().zip(bars.closes).for_each(|(on, close)| merged.set(*on, close, 5.0));
        }
    }
    let check = |tx: &Tx| {
        let versions = [1, 3].map(|version| (version, tx.load(version, &everything()).unwrap()));
        assert_eq!(versions[1].1.prices, prices);
        for case in 0..16 {
            let (version, all) = &versions[case % 2];
            let from = rng.u64(0..36) * 100;
            let mut scope = Scope::between(day(from), day(from + rng.u64(0..5) * 100));
            scope.horizon = scope.to + Days::new(rng.u64(0..3) * 100);
            scope.first_reference = scope.to - Days::new(rng.u64(0..300));
            scope.closes = [0, 3, 253][case % 3];
            scope.fields.names.insert("roe".into());
            scope.fields.prefixes.insert("exposure_".into());
            assert!(tx.load(*version, &scope)? == cut(all, &scope), "{scope:?}");
        }
        Ok::<_, StoreError>(())
    };
    store.read(check).unwrap();
}

#[test]
fn the_close_that_values_a_spinoff_is_loaded_however_early_it_is() {
    // A is halted from before its spin-off until after the window opens. K first closes at 40.
    let mut sketch = Sketch::new()
        .closes("A", "2024-01-02", &[100.0])
        .closes("A", "2024-01-15", &[80.0])
        .closes("K", "2024-01-04", &[40.0, 41.0, 42.0, 43.0, 44.0, 45.0, 46.0, 47.0])
        .action("A", "2024-01-04", ActionKind::Spinoff, Some(0.5), None);
    sketch.tables.actions[0].action.other = Some("K".into());
    let (_folder, store) = new_store();
    store.write(|tx| tx.import(&sketch.tables, &Progress::default())).unwrap();
    let scope = Scope::between(date("2024-01-11"), date("2024-01-15"));
    let loaded = store.read(|tx| tx.load(1, &scope)).unwrap();
    assert_eq!(loaded.prices, sketch.tables.prices);
}
