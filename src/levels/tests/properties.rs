//! What must hold on any market, tried on seeded random ones under every family's rules.

use std::ops::Range;

use fastrand::Rng;

use super::*;
use crate::market::{ALWAYS, Id, MemberRow, ShareCount, SharesRow};
use crate::market::{Date, TaxRow};

const SEEDS: Range<u64> = 0..12;
const DAYS: usize = 40;
const NAMES: usize = 14;
/// These never leave, so that the index is never empty and every deal has a buyer.
const BUYERS: usize = 3;

#[derive(Clone, Copy)]
struct Weather {
    /// Whether prices move for any reason but an event.
    moves: bool,
    dividends: bool,
}

fn days() -> Vec<Date> {
    Calendar::weekdays().sessions(date(MONDAY), date("2024-12-31")).unwrap()[..DAYS].to_vec()
}

/// A market with halts and every kind of event, each at its fair price, and three reviews.
fn random(seed: u64, events: &EventRules, weather: Weather) -> Paper {
    let (mut rng, days) = (Rng::with_seed(seed), days());
    let mut sketch = Sketch::new().fx("EUR", MONDAY, 1.25);
    sketch.tables.tax.push(TaxRow { country: "US".into(), rate: 0.3 });
    let mut prices: Vec<Option<f64>> = (0..NAMES).map(|_| Some(20.0 + 80.0 * rng.f64())).collect();
    let usd = |at: usize| if at % 4 == 1 { 1.25 } else { 1.0 };
    for at in 0..NAMES {
        sketch = sketch.security(&id(at), "Energy").with(
            &id(at),
            "currency",
            if usd(at) == 1.0 { "USD" } else { "EUR" },
        );
    }
    for (today, &day) in days.iter().enumerate() {
        for at in 0..NAMES {
            let Some(mut price) = prices[at] else { continue };
            let mut act = |kind, ratio, amount, other: Option<String>| {
                let action =
                    Action { date: day, kind, ratio, amount, other: other.map(Into::into) };
                sketch.tables.actions.push(ActionRow { id: id(at).into(), action });
            };
            let mut child = None;
            // Buyers only split, so that a deal's terms are fair at the open as well as at the close.
            let mut happens = |one_in| today > 0 && rng.u32(..one_in) == 0;
            if happens(15) {
                act(ActionKind::Split, Some(1.5), None, None);
                price /= 1.5;
            }
            if at >= BUYERS && happens(70) {
                let (buyer, cash) = (today % BUYERS, [0.0, 0.4, 1.0][today % 7 % 3]);
                let ratio = (1.0 - cash) * price * usd(at) / (prices[buyer].unwrap() * usd(buyer));
                act(
                    ActionKind::Merger,
                    Some(ratio).filter(|ratio| *ratio > 0.0),
                    Some(cash * price),
                    Some(id(buyer)),
                );
                prices[at] = None;
                continue;
            }
            if at >= BUYERS && happens(150) {
                act(ActionKind::Delisting, None, None, None);
                prices[at] = None;
                continue;
            }
            let dividend = if happens(8) && weather.dividends { price * 0.01 } else { 0.0 };
            if dividend > 0.0 {
                act(ActionKind::Dividend, None, Some(dividend), None);
            }
            if at >= BUYERS && happens(20) {
                act(ActionKind::SpecialDividend, None, Some(price * 0.1), None);
                price *= 0.9;
            }
            if at >= BUYERS && happens(20) {
                act(ActionKind::Rights, Some(0.25), Some(price * 0.5), None);
                price *= 0.9;
            }
            if at >= BUYERS && happens(30) {
                let name = format!("{}-{today}", id(at));
                act(ActionKind::Spinoff, Some(0.5), None, Some(name.clone()));
                child = Some((name, price * 0.4));
                price *= 0.8;
            }
            let halted = happens(6);
            price = (price - dividend) * if weather.moves { 0.97 + 0.06 * rng.f64() } else { 1.0 };
            prices[at] = Some(price);
            if !halted {
                sketch.tables.prices.entry(id(at).into()).or_default().set(day, price, 1e6);
            }
            if let Some((name, worth)) = child {
                sketch = sketch.closes(&name, &day.to_string(), &vec![worth; DAYS - today]);
            }
        }
    }
    let mut review = |reference: usize, rebalance: usize| {
        let chosen: Vec<usize> = (0..NAMES).filter(|at| *at == 0 || rng.u32(..4) > 0).collect();
        Basket {
            shares: chosen.into_iter().map(|at| (id(at).into(), 1.0 + 9.0 * rng.f64())).collect(),
            ..basket(events, &days[reference].to_string(), &days[rebalance].to_string(), &[])
        }
    };
    let baskets = vec![review(0, 3), review(10, 16), review(24, 30)];
    let terms = Terms {
        currency: "USD".into(),
        days: Calendar::weekdays(),
        sessions: Calendar::weekdays(),
        rulings: Rulings::new(),
    };
    Paper { sketch, terms, baskets }
}

fn id(at: usize) -> String {
    format!("S{at:02}")
}

fn each_market(weather: Weather, mut check: impl FnMut(&Paper, &IndexHistory)) {
    let last = days()[DAYS - 1].to_string();
    for events in FAMILIES.map(rules) {
        for seed in SEEDS {
            let paper = random(seed, &events, weather);
            check(&paper, &paper.run(&last));
        }
    }
}

#[test]
fn no_arrival_or_new_count_moves_the_level() {
    let (last, mut seen) = (days()[DAYS - 1].to_string(), Vec::new());
    let added = "join_with_parent = true\nreplace = true\nshare_updates = { at_least = 0.05 }\n";
    for own in
        ["entry = 'float_cap'", "entry = 'same_shares'\nsplit = 'divisor'\nrights = 'divisor'"]
    {
        let events: EventRules = toml::from_str(&format!("{added}{own}")).unwrap();
        for seed in SEEDS {
            let mut paper = random(seed, &events, Weather { moves: false, dividends: false });
            let (rng, tables) = (&mut fastrand::Rng::with_seed(seed), &mut paper.sketch.tables);
            for name in (0..NAMES).map(id) {
                let (from, id) = (days()[rng.usize(..DAYS)], Id::from(name));
                tables.members.push(MemberRow {
                    universe: "parent".into(),
                    id: id.clone(),
                    from,
                    to: None,
                });
                for date in [ALWAYS, days()[rng.usize(..DAYS)]] {
                    let count =
                        ShareCount { shares: Some(50.0 + 50.0 * rng.f64()), float: Some(1.0) };
                    tables.shares.push(SharesRow { date, id: id.clone(), count });
                }
            }
            for basket in &mut paper.baskets {
                basket.candidates.reserves = (0..NAMES).map(|at| vec![id(at).into()]).collect();
            }
            let history = paper.run(&last);
            history.days.iter().for_each(|day| near(day.levels[0], 100.0));
            let moves = history.events.iter().filter(|applied| applied.treatment.changes_divisor());
            seen.extend(moves.map(|applied| applied.event.kind));
        }
    }
    for kind in
        [EventKind::JoinedParent, EventKind::Replacement, EventKind::ShareUpdate, EventKind::Split]
    {
        assert!(seen.contains(&kind), "no market had {kind:?}");
    }
}

#[test]
fn no_event_or_rebalance_moves_the_level() {
    let mut seen = Vec::new();
    each_market(Weather { moves: false, dividends: false }, |_, history| {
        history.days.iter().for_each(|day| near(day.levels[0], 100.0));
        assert_eq!(history.rebalances.len(), 2);
        seen.extend(history.events.iter().map(|applied| applied.treatment));
    });
    use Treatment::*;
    for treatment in [
        Scaled,
        PriceFalls,
        WeightKept,
        ChildPasses,
        ChildStays,
        AtDealPrice,
        Leaves,
        StockTerms,
        WeightPasses,
    ] {
        assert!(seen.contains(&treatment), "no market had {treatment:?}");
    }
}

#[test]
fn with_no_dividends_the_three_levels_are_equal() {
    each_market(Weather { moves: true, dividends: false }, |_, history| {
        assert!(history.days.iter().all(|day| day.levels == [day.levels[0]; 3]));
        assert_ne!(history.days[DAYS - 4].levels[0], 100.0);
    });
}

#[test]
fn contributions_add_up_and_each_divisor_follows_from_the_one_before() {
    each_market(Weather { moves: true, dividends: true }, |_, history| {
        let (first, last) = (&history.days[0], &history.days[history.days.len() - 1]);
        for at in 0..3 {
            near(
                history.contributions.values().map(|points| points[at]).sum(),
                last.levels[at] - 100.0,
            );
        }
        assert!(last.levels[0] < last.levels[2] && last.levels[2] < last.levels[1]);
        let mut divisor = first.divisor;
        for row in history.divisor_changes("").rows {
            let [before, after, value_before, value_after] =
                [3, 4, 5, 6].map(|at| row.cells[at].number().unwrap());
            assert_eq!(before, divisor);
            near(value_after / after, value_before / before);
            divisor = after;
        }
        assert_eq!(divisor, last.divisor);
    });
}

#[test]
fn cutting_off_the_data_leaves_every_earlier_level_as_it_was() {
    let mut rng = Rng::with_seed(7);
    each_market(Weather { moves: true, dividends: true }, |paper, whole| {
        let kept = rng.usize(1..whole.days.len());
        let (mut paper, cut) = (paper.clone(), whole.days[kept - 1].date);
        paper.sketch.tables.actions.retain(|row| row.action.date <= cut);
        paper.sketch.tables.prices.retain(|_, bars| {
            let rows = bars.count_to(cut);
            bars.dates.truncate(rows);
            bars.closes.truncate(rows);
            bars.volumes.truncate(rows);
            rows > 0
        });
        assert_eq!(paper.run(&cut.to_string()).days, whole.days[..kept]);
    });
}

#[test]
fn a_split_and_a_dividend_on_one_day_apply_once_each() {
    let mut rng = Rng::with_seed(11);
    for family in FAMILIES {
        let base = Paper::new(family, &[100.0]);
        for _ in SEEDS {
            let (ratio, paid) = (0.1 + 5.0 * rng.f64(), 10.0 * rng.f64());
            let paper = base
                .clone()
                .and(|sketch| sketch.closes("A", TUESDAY, &[(100.0 - paid) / ratio; 2]));
            let paper = paper.on(TUESDAY, ActionKind::Dividend, None, Some(paid / ratio), None);
            let history =
                paper.on(TUESDAY, ActionKind::Split, Some(ratio), None, None).run(WEDNESDAY);
            ends(&history, 100.0 - paid / 4.0, 40.0, &with_a(10.0 * ratio));
            near(history.days[2].levels[1], 100.0);
        }
    }
}
