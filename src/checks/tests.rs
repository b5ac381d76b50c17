//! Each test spoils one thing in a clean market of eight names, and expects that finding alone.

use super::scope::PENDING_DEAL;
use super::*;
use crate::engine::testing::{run, scheduled};
use crate::engine::{Datum, Override};
use crate::market::testing::{Sketch, date};
use crate::market::{ALWAYS, ActionKind, Bars, FieldRow, ShareCount, SharesRow, Value};

const IDS: [&str; 8] = ["A", "B", "C", "D", "E", "F", "G", "H"];
const RULES: &str = r#"
[universe]
parent = "all"
as_of = "effective"
[ranking]
score = "quality"
[weighting]
by = "float_cap"
"#;

/// Closes of 100 and 102 by turns, on the 130 weekdays to the reference date of 30 August 2024.
fn clean() -> Sketch {
    let closes: Vec<f64> = (0..130).map(|day| f64::from(100 + day % 2 * 2)).collect();
    IDS.into_iter().fold(Sketch::new(), |sketch, id| {
        let sketch = sketch.security(id, "Health Care").closes(id, "2024-03-04", &closes);
        sketch.shares(id, 1000.0, 1.0).member("all", id).field(id, "quality", 1)
    })
}

fn bars<'a>(sketch: &'a mut Sketch, id: &str) -> &'a mut Bars {
    sketch.tables.prices.get_mut(id).unwrap()
}

/// Scales the closes from one date to another, both included.
fn scaled(mut sketch: Sketch, id: &str, (from, to): (&str, &str), factor: f64) -> Sketch {
    let bars = bars(&mut sketch, id);
    let rows = bars.window(date(from).pred_opt().unwrap(), date(to));
    bars.closes[rows].iter_mut().for_each(|close| *close *= factor);
    sketch
}

fn without(mut sketch: Sketch, id: &str, (from, to): (&str, &str)) -> Sketch {
    let bars = bars(&mut sketch, id);
    let rows = bars.window(date(from).pred_opt().unwrap(), date(to));
    bars.dates.drain(rows.clone());
    bars.closes.drain(rows.clone());
    bars.volumes.drain(rows);
    sketch
}

fn counted(mut sketch: Sketch, on: &str, shares: f64, float: f64) -> Sketch {
    let count = ShareCount { shares: Some(shares), float: Some(float) };
    sketch.tables.shares.push(SharesRow { date: date(on), id: "A".into(), count });
    sketch
}

fn found(sketch: &Sketch, overrides: &[Override]) -> Vec<Finding> {
    findings(&run(&scheduled(RULES), &sketch.clone().market(), "2024-09", overrides).unwrap())
}

fn keys(sketch: Sketch) -> Vec<String> {
    found(&sketch, &[]).into_iter().map(|finding| finding.key).collect()
}

/// Its suggestion, if it has one, must cure it.
#[track_caller]
fn only(sketch: Sketch, key: &str) -> Finding {
    assert_eq!(keys(sketch.clone()), [key]);
    let finding = found(&sketch, &[]).remove(0);
    assert!(!finding.evidence.rows.is_empty() && !finding.advice.is_empty());
    if let Some(suggestion) = finding.suggestion.clone() {
        assert_eq!(found(&sketch, &[suggestion]), []);
    }
    finding
}

#[test]
fn dividends_are_tested_against_closes_splits_and_each_other() {
    let paid = |sketch: Sketch, on, amount| {
        sketch.action("A", on, ActionKind::Dividend, None, Some(amount))
    };
    assert_eq!(keys(paid(paid(clean(), "2024-04-10", 1.0), "2024-07-10", 1.0)), [""; 0]);
    only(paid(clean(), "2024-07-10", 40.0), "large-dividend:A:2024-07-10");
    let fallen = scaled(clean(), "A", ("2024-07-10", "2024-08-30"), 0.7);
    assert_eq!(keys(paid(fallen, "2024-07-10", 30.0)), [""; 0]);
    only(
        paid(paid(clean(), "2024-07-10", 1.0), "2024-07-11", 1.0),
        "repeated-dividend:A:2024-07-11",
    );
    let split = |after| {
        let sketch = scaled(clean(), "A", ("2024-06-03", "2024-08-30"), 0.25);
        let sketch = sketch.action("A", "2024-06-03", ActionKind::Split, Some(4.0), None);
        paid(paid(sketch, "2024-04-10", 1.0), "2024-07-10", after)
    };
    only(split(1.0), "adjusted-dividend:A:2024-04-10");
    assert_eq!(keys(split(0.25)), [""; 0]);
}

fn correction(datum: Datum, value: Value) -> Option<Override> {
    Some(Override::Correct { id: "A".into(), datum, value })
}

const FROM_JULY: (&str, &str) = ("2024-07-01", "2024-08-30");
const ONE_DAY: (&str, &str) = ("2024-07-01", "2024-07-01");

#[test]
fn clean_data_and_recorded_actions_give_nothing() {
    let split = scaled(clean(), "A", FROM_JULY, 0.5).action(
        "A",
        "2024-07-01",
        ActionKind::Split,
        Some(2.0),
        None,
    );
    let paid = scaled(split, "B", FROM_JULY, 0.5).action(
        "B",
        "2024-07-01",
        ActionKind::SpecialDividend,
        None,
        Some(50.0),
    );
    assert_eq!(keys(counted(paid, "2024-08-01", 2000.0, 1.0)), [""; 0]);
}

#[test]
fn an_unrecorded_split_is_offered_with_its_effect() {
    let finding = only(scaled(clean(), "A", FROM_JULY, 1.0 / 3.0), "unrecorded-split:A:2024-07-01");
    assert_eq!(
        finding.suggestion,
        correction(Datum::Split(date("2024-07-01")), Value::Number(3.0))
    );
    // A goes from a third of a share in 7 1/3 to one in 8.
    assert!((finding.stake - (1.0 / 8.0 - 1.0 / 22.0)).abs() < 1e-12, "{}", finding.stake);
    let reverse = counted(scaled(clean(), "A", FROM_JULY, 10.0), "2024-08-01", 100.0, 1.0);
    let summary = only(reverse, "unrecorded-split:A:2024-07-01").summary;
    assert!(summary.contains("1-for-10") && summary.contains("share count follows"), "{summary}");
}

#[test]
fn a_crash_of_the_whole_sector_is_no_split() {
    let crashed = IDS[1..].iter().fold(clean(), |sketch, id| scaled(sketch, id, FROM_JULY, 0.85));
    assert_eq!(keys(scaled(crashed.clone(), "A", FROM_JULY, 0.5)), [""; 0]);
    let offering = counted(scaled(crashed, "A", FROM_JULY, 0.78), "2024-08-01", 1250.0, 1.0);
    assert_eq!(keys(offering), [""; 0]);
}

#[test]
fn a_split_with_no_jump_is_offered_for_removal() {
    let sketch = clean().action("A", "2024-07-01", ActionKind::Split, Some(1.5), None);
    assert!(only(sketch, "split-without-jump:A:2024-07-01").summary.contains("3-for-2"));
}

#[test]
fn a_change_of_unit_is_one_finding_however_long_it_lasts() {
    let day = only(scaled(clean(), "A", ONE_DAY, 0.01), "unit-change:A:2024-07-01");
    assert_eq!(day.suggestion, correction(Datum::Close(date("2024-07-01")), Value::Number(102.0)));
    let week =
        only(scaled(clean(), "A", ("2024-07-01", "2024-07-05"), 100.0), "unit-change:A:2024-07-01");
    assert!(week.summary.contains("comes back on 2024-07-08"), "{}", week.summary);
    only(scaled(clean(), "A", FROM_JULY, 100.0), "unit-change:A:2024-07-01");
}

#[test]
fn a_bad_tick_is_set_aside_and_an_odd_fall_is_only_shown() {
    let tick = only(scaled(clean(), "A", ONE_DAY, 2.0), "jump:A:2024-07-01");
    assert_eq!(tick.suggestion, correction(Datum::Close(date("2024-07-01")), Value::Blank));
    assert_eq!(only(scaled(clean(), "A", FROM_JULY, 0.282), "jump:A:2024-07-01").suggestion, None);
}

#[test]
fn prices_that_stop_stand_still_or_have_gaps() {
    let recent =
        only(without(clean(), "A", ("2024-08-28", "2024-08-30")), "stale-price:A:2024-08-27");
    assert!(recent.summary.contains("stands for its price"), "{}", recent.summary);
    assert!(
        only(without(clean(), "A", FROM_JULY), "stale-price:A:2024-06-28")
            .summary
            .contains("ineligible")
    );
    only(clean().closes("A", "2024-08-26", &[101.0; 5]), "stale-price:A:2024-08-26");
    let gap =
        only(without(clean(), "A", ("2024-07-01", "2024-07-09")), "missing-prices:A:2024-07-01");
    assert!(gap.summary.contains("on 7 of its exchange's days"), "{}", gap.summary);
    let all =
        IDS.iter().fold(clean(), |sketch, id| without(sketch, id, ("2024-08-29", "2024-08-30")));
    only(all, "stale-price:XNYS:2024-08-28");
}

#[test]
fn a_share_count_that_leaps_unless_it_comes_back() {
    assert_eq!(
        only(counted(clean(), "2024-08-01", 1500.0, 1.0), "share-leap:A:2024-08-01").suggestion,
        None
    );
    let thousands =
        only(counted(clean(), "2024-08-01", 1_010_000.0, 1.0), "share-leap:A:2024-08-01");
    assert_eq!(thousands.suggestion, correction(Datum::Shares, Value::Number(1010.0)));
    let back = counted(counted(clean(), "2024-05-01", 9000.0, 1.0), "2024-08-01", 1000.0, 1.0);
    assert_eq!(keys(back), [""; 0]);
}

#[test]
fn a_float_outside_0_to_1_comes_first_since_it_stops_the_review() {
    let finding = only(counted(clean(), "2024-08-01", 1000.0, 85.0), "bad-float:A:2024-08-01");
    assert_eq!(
        (finding.stake, finding.suggestion),
        (1.0, correction(Datum::Float, Value::Number(0.85)))
    );
}

#[test]
fn stale_fields_and_rates() {
    let dated = |dates: [&str; 2]| {
        let mut sketch = clean();
        let on = |row: &FieldRow| date(dates[usize::from(&*row.id != "A")]);
        sketch.tables.fields.iter_mut().for_each(|row| row.date = on(row));
        sketch
    };
    only(dated(["2023-11-15", "2024-08-15"]), "stale-field:A:2023-11-15");
    only(dated(["2023-01-16", "2023-01-16"]), "stale-field:quality:2023-01-16");
    only(
        clean().with("A", "currency", "GBX").fx("GBP", "2024-08-20", 1.3),
        "stale-fx:GBP:2024-08-20",
    );
}

#[test]
fn members_without_data_are_named_together() {
    let finding = only(clean().member("all", "Y").member("all", "X"), "no-prices:all");
    assert_eq!(finding.summary, "2 members of all have no prices: X and Y.");
    assert_eq!(finding.covers, ["no-prices:X", "no-prices:Y"]);
    let mut sketch = clean().member("all", "X");
    sketch.tables.members.last_mut().unwrap().to = Some(date("2024-06-21"));
    assert_eq!(*only(sketch, "no-prices:former").securities[0], *"X");
    let mut sketch = clean();
    sketch.tables.shares.remove(0);
    only(sketch, "no-shares:A");
}

#[test]
fn blank_and_misspelled_sectors() {
    only(clean().with("A", "sector", ""), "blank-sector:A");
    for odd in ["Healthcare", "Helth Care", "health care "] {
        let finding = only(clean().with("A", "sector", odd), "odd-sector:A");
        assert_eq!(
            finding.suggestion,
            correction(Datum::Named("sector".into()), Value::text("Health Care"))
        );
    }
    assert_eq!(keys(clean().with("A", "sector", "Energy")), [""; 0]);
}

#[test]
fn a_takeover_shows_by_its_record_its_flag_or_its_price() {
    let pinned: Vec<f64> = (0..45).map(|day| 130.0 + f64::from(day) / 100.0).collect();
    for sketch in [
        clean().action("A", "2024-11-01", ActionKind::Merger, None, Some(120.0)),
        clean().field("A", PENDING_DEAL, true),
        clean().closes("A", "2024-07-01", &pinned),
    ] {
        assert_eq!(
            only(sketch, "pending-takeover:A").suggestion,
            Some(Override::Exclude { id: "A".into() })
        );
    }
}

#[test]
fn a_name_that_joins_the_parent_at_this_rebalance() {
    let joins = |on| {
        let mut sketch = clean();
        assert_eq!(std::mem::replace(&mut sketch.tables.members[0].from, date(on)), ALWAYS);
        sketch
    };
    assert!(
        only(joins("2024-09-23"), "joins-parent:A").summary.contains("joins all on 2024-09-23")
    );
    assert_eq!(keys(joins("2024-08-30")), [""; 0]);
}

#[test]
fn the_larger_stake_comes_first_and_a_long_list_is_folded() {
    let two = scaled(scaled(clean(), "A", FROM_JULY, 0.5), "B", FROM_JULY, 0.1).with(
        "C",
        "sector",
        "Healthcare",
    );
    assert_eq!(
        keys(two),
        ["unrecorded-split:B:2024-07-01", "unrecorded-split:A:2024-07-01", "odd-sector:C"]
    );
    let closes = clean().tables.prices["A"].closes.clone();
    let blank = (0..12).map(|n| format!("N{n}")).fold(clean(), |sketch, id| {
        sketch
            .security(&id, "")
            .closes(&id, "2024-03-04", &closes)
            .shares(&id, 1.0, 1.0)
            .member("all", &id)
    });
    let list = found(&blank, &[]);
    assert_eq!((list.len(), list[8].covers.len(), list[8].evidence.rows.len()), (9, 4, 4));
}
