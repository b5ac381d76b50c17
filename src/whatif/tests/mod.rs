mod figures;
mod history;
mod risk;

use std::sync::Arc;

use super::*;
use crate::demo::Spec;
use crate::engine::testing::{built_in, run, scheduled, set};
use crate::engine::{Override, Trace};
use crate::market::testing::{Sketch, date};
use crate::market::{HoldingRow, Id, Market, Value};
use crate::progress::Progress;
use crate::sheet::{Sheet, Unit};

const RULES: &str = r#"
[parameters]
target = 4
buffer_outer = { value = 1.25, unit = "percent", min = 1, max = 3, increment = 0.05 }
min_size = { value = 8_000_000, unit = "amount", min = 0, increment = 1_000_000 }
equal = { value = false }

[screens.size]
label = "Size"
require = "market_cap >= min_size"

[ranking]
score = "merit"

[selection]
take_within = "0.75 * target"
keep_within = "buffer_outer * target"

[weighting]
by = "if(equal, 1, market_cap)"
"#;

/// Ranked A to G; H is too small. Officially 40/30/20/10 in A to D, from a quarter each in A, B, C and G.
/// Every name trades 10m a day.
fn paper() -> Study {
    study(run(&scheduled(RULES), &paper_market().market(), "2024-09", &[]).unwrap())
}

fn paper_market() -> Sketch {
    let names = [
        ("A", "X", 40),
        ("B", "X", 30),
        ("C", "Y", 20),
        ("D", "Y", 10),
        ("E", "Y", 50),
        ("F", "Z", 25),
        ("G", "Z", 20),
        ("H", "Z", 5),
    ];
    let mut sketch = Sketch::new();
    for ((id, sector, size), merit) in names.into_iter().zip((1..=8).rev()) {
        sketch = sketch
            .security(id, sector)
            .closes(id, "2024-08-26", &[10.0; 5])
            .shares(id, f64::from(size) * 1e5, 1.0)
            .field(id, "merit", merit);
    }
    let held = |id: &str| HoldingRow {
        index: "test".into(),
        date: date("2024-08-30"),
        id: id.into(),
        weight: Some(0.25),
    };
    sketch.tables.holdings.extend(["A", "B", "C", "G"].map(held));
    sketch
}

fn study(trace: Trace) -> Study {
    Study::new(Arc::new(trace), Fund::default())
}

fn in_full(rules: &str, sketch: Sketch, fund: Fund) -> Study {
    let trace = Arc::new(run(&scheduled(rules), &sketch.market(), "2024-09", &[]).unwrap());
    Study::in_full(trace.clone(), None, trace.rulebook.figures.clone(), fund)
}

#[track_caller]
fn assert_near(found: Option<f64>, wanted: f64) {
    let found = found.expect("a figure");
    assert!((found - wanted).abs() <= 1e-9 * wanted.abs().max(1e-3), "{found} is not {wanted}");
}

fn changes(settings: &str) -> Changes {
    settings.split_whitespace().map(set).collect()
}

/// The chosen columns of each row, as people see them.
fn rows(sheet: &Sheet, keys: &str) -> Vec<String> {
    let column = |key: &str| sheet.columns.iter().position(|column| column.key == key).unwrap();
    let row = |row: &crate::sheet::Row| {
        keys.split(' ')
            .map(column)
            .map(|at| row.cells[at].show(sheet.columns[at].unit))
            .collect::<Vec<_>>()
            .join("|")
    };
    sheet.rows.iter().map(row).collect()
}

#[test]
fn the_figures_are_those_worked_out_on_paper() {
    let study = paper();
    // G stays in D's place: 40, 30, 20 and 20 of 110. The universe is 200.
    let trial = study.trial(&changes("buffer_outer=1.75")).unwrap();
    let expected = [
        "Names|4|4|",
        "Names in|0|1|+1",
        "Names out|0|1|+1",
        "Weight moved|0.00%|18.18%|+18.18%",
        "Turnover|30.00%|13.64%|-16.36%",
        "New names|25.00%|0.00%|-25.00%",
        "Active share|50.00%|45.00%|-5.00%",
        "Top ten|100.00%|100.00%|",
        "Largest name|40.00%|36.36%|-3.64%",
        "Effective names|3.3|3.7|+0.3",
        "Largest sector|70.00%|63.64%|-6.36%",
        // Selling all of G is 250m at 2m a day; buying A up to 4/11 is 113.6m.
        "Days to trade|125.00|56.82|-68.18",
    ];
    assert_eq!(
        rows(&study.figures(&trial, false), "figure official what_if change")[..12],
        expected
    );
    assert_eq!(study.trading_note(&trial), "USD 1.00bn fund, 20% of volume; slowest A");
    let moves = rows(&study.names(&trial, false), "id outcome change why");
    assert_eq!(
        moves[..3],
        [
            "G|in|18.18%|rank 7, kept by the buffer",
            "D|out|-10.00%|rank 4, no place is left",
            "A||-3.64%|"
        ]
    );
    assert_eq!(
        rows(&study.sectors(&trial), "sector official weight")[1..],
        ["Y|30.00%|18.18%", "Z|0.00%|18.18%"]
    );
}

#[test]
fn a_limit_that_cannot_be_met_offers_the_nearest_that_can() {
    let study = paper();
    let trial = study.trial(&changes("cap=0.2")).unwrap();
    assert!(trial.summary().ends_with("a cap of 25%."), "{}", trial.summary());
    assert_eq!(trial.remedy("cap"), Some(set("cap=0.25")));
    assert_eq!(trial.figures.get(Metric::Names), None);
}

#[test]
fn a_change_back_to_the_official_value_is_no_change() {
    let study = paper();
    assert_eq!(
        study.trial(&changes("target=5 cap=0.3 target=4")).unwrap().changes,
        changes("cap=0.3")
    );
}

#[test]
fn a_dial_turns_to_the_numbers_that_a_person_would_type() {
    let trace = paper().official.trace;
    let turn = |name: &str, from: &str, presses| {
        Dial::named(&trace.rulebook, name).unwrap().turned(&Value::typed(from), presses, &trace)
    };
    assert_eq!(turn("cap", "0.06", 2), Value::typed("7%"));
    assert_eq!(turn("cap", "0.0334", -1), Value::typed("3%"));
    assert_eq!(turn("cap", "none", -1), Value::typed("39.5%"));
    assert_eq!(turn("buffer_outer", "1.05", -10), Value::typed("1"));
    assert_eq!(turn("equal", "false", -1), Value::Flag(true));
    let size = Dial::named(&trace.rulebook, "min_size").unwrap();
    assert_eq!(size.read("2.5m"), Ok(Value::Number(2.5e6)));
    assert_eq!(size.read("1,500,000"), Ok(Value::Number(1.5e6)));
    assert!(size.read("1,5m").is_err() && size.read("-1").is_err() && size.read("é").is_err());
}

#[test]
fn an_axis_reads_ranges_and_lists_and_refuses_the_rest() {
    let trace = paper().official.trace;
    let values = |words: &str| match Axis::parse(&trace, words) {
        Ok(axis) => {
            axis.values.iter().map(|value| axis.dial.show(value)).collect::<Vec<_>>().join(" ")
        }
        Err(wrong) => wrong.to_string(),
    };
    assert_eq!(values("cap=30%..31%"), "30% 30.5% 31%");
    assert_eq!(values("cap=0.4..0.3:0.04"), "30% 34% 38% 40%");
    assert_eq!(values("cap=none,0.3"), "none 30%");
    assert_eq!(values("equal"), "no yes");
    assert_eq!(values("target"), "1 2 3 4 5 6 7 8 9");
    assert!(values("target=1..3:0.5").contains("a whole number"));
    assert!(values("cap=0..1:1e-300").contains("at most 201 values"));
    assert!(values("cap=0..1:0").contains("is not a step"));
    assert!(values("cap=3..9").contains("write 3%"));
    assert!(values("kap").contains("Did you mean `cap`?"));
}

#[test]
fn a_sweep_of_two_has_a_point_for_each_pair_whichever_comes_first() {
    let study = paper();
    let axis = |words| Axis::parse(&study.official.trace, words).unwrap();
    let sweep = |first, second| {
        let sweep = study
            .sweep(
                &study.official,
                Axes::new(axis(first), Some(axis(second))).unwrap(),
                &Progress::default(),
            )
            .unwrap();
        rows(&sweep.sheet(&[Metric::Largest]), "cap target largest")
    };
    let by_cap = ["30%|3|", "30%|5|30.00%", "50%|3|44.44%", "50%|5|33.33%"];
    assert_eq!(sweep("cap=0.3,0.5", "target=3,5"), by_cap);
    assert_eq!(sweep("target=3,5", "cap=0.3,0.5"), [0, 2, 1, 3].map(|at| by_cap[at]));

    let cancelled = Progress::default();
    cancelled.cancel();
    assert!(matches!(
        study.sweep(&study.official, Axes::new(axis("cap"), None).unwrap(), &cancelled),
        Err(WhatIfError::Cancelled(_))
    ));
}

#[test]
fn solving_finds_the_edge_or_says_that_there_is_none() {
    let study = paper();
    let solve = |aim, name: &str, condition: &str| {
        let dial = Dial::named(&study.official.trace.rulebook, name).unwrap();
        let conditions =
            condition.split(' ').map(|words| study.condition(words).unwrap()).collect();
        let goal = Goal { dial, aim, conditions, range: String::new() };
        study
            .solve(&study.official, &goal, &Progress::default())
            .map_or_else(|wrong| wrong.to_string(), |answer| answer.words)
    };
    // With A and B both at a cap c, X weighs 2c.
    assert_eq!(
        solve(Aim::Highest, "cap", "largest_sector<=60.5%"),
        "The highest cap that keeps largest sector at or under 60.5% is 30.25%, where it is 60.50%."
    );
    assert!(solve(Aim::Highest, "cap", "largest_sector<60.5%").contains("is 30.24%"));
    assert!(
        solve(Aim::Lowest, "buffer_outer", "turnover<30%").contains("is 175%, where it is 13.64%")
    );
    assert!(solve(Aim::Lowest, "target", "effective_names>=4").contains("is 5,"));
    assert_eq!(
        solve(Aim::Highest, "cap", "largest<20%"),
        "No cap from 0% to 100% keeps largest name under 20%. The closest is 25.00%, at 25%."
    );
    assert!(solve(Aim::Highest, "cap", "largest<50%").starts_with("Even the highest cap"));
    // Both hold only between two marks of the dial: from a cap of 30.1% to one of 30.25%.
    assert_eq!(
        solve(Aim::Lowest, "cap", "largest_sector<=60.5% largest>=30.1%"),
        "The lowest cap that keeps largest sector at or under 60.5% and largest name at or over \
         30.1% is 30.1%, where they are 60.20% and 30.10%."
    );
    assert!(
        solve(Aim::Highest, "cap", "largest_sector<=60.5% largest>=30.1%").contains("is 30.25%")
    );
    assert!(solve(Aim::Highest, "cap", "largest_sector<=60% largest>=31%").starts_with("No cap"));
    assert!(solve(Aim::Highest, "equal", "largest<50%").contains("sweep it instead"));
    assert!(
        ["top_ten<40", "names>40%", "names=40"].iter().all(|words| study.condition(words).is_err())
    );
}

#[test]
fn what_it_would_take_on_paper() {
    let study = paper();
    let found =
        |id: &str| study.would_take(&study.official, &id.into(), &Progress::default()).unwrap();
    // G is held, so rank 5 is enough: just past E's 4.
    let g = found("G");
    assert_eq!(
        g.summary,
        "G is out (rank 7, too low). It would enter with a score of 4.0001, at rank 5."
    );
    assert_eq!(
        rows(&g.sheet(true), "parameter needs"),
        ["score|4.0001", "buffer_outer|175%", "target|6"]
    );
    let d = rows(&found("D").sheet(true), "parameter needs selected");
    assert_eq!(
        d,
        [
            "score|3.9999|no",
            "buffer_outer|175%|no",
            "sector_count|1|no",
            "target|3|no",
            "min_size|10,010,000|no"
        ]
    );
    let h = found("H");
    assert_eq!(
        rows(&h.sheet(true), "parameter needs then")[1],
        "min_size|5.00m|out: rank 8, too low"
    );
    assert!(
        h.summary.ends_with("Once admitted, it would enter with a score of 5.0001, at rank 4."),
        "{}",
        h.summary
    );
}

#[test]
fn a_comparison_names_the_step_behind_each_difference() {
    let study = paper();
    let capped = study.trial(&changes("cap=0.3")).unwrap().trace;
    // A fund with a fifth in cash.
    let list = [("A", 0.32), ("B", 0.24), ("F", 0.08), ("H", 0.08), ("Q", 0.08)]
        .map(|(id, weight)| (Id::from(id), Some(weight)));
    let comparison = Comparison::new(&capped, &Other::list("fund", None, &list.into())).unwrap();
    assert_eq!(
        comparison.summary(),
        "Compared with fund: 2 names in common, 2 only here and 3 only there. The weights \
         overlap by 60.00%."
    );
    let mut names = rows(&comparison.names, "id in step");
    names.sort();
    assert_eq!(
        names,
        [
            "A|both|Caps",
            "B|both|",
            "C|here|Ranking",
            "D|here|Buffer",
            "F|there|Ranking",
            "H|there|Eligibility",
            "Q|there|Data"
        ]
    );
    let apart = comparison.steps.rows.iter().filter_map(|row| row.cells[4].number()).sum::<f64>();
    assert_eq!(Unit::Percent(6).show(apart), "40.000000%");

    let earlier = study.trial(&changes("min_size=15000000")).unwrap().trace;
    let comparison =
        Comparison::new(&capped, &Other::review("June".into(), earlier).unwrap()).unwrap();
    assert!(
        rows(&comparison.names, "id step why")
            .contains(&"D|Eligibility|rank 4, fills a place; there fails Size".into())
    );
}

#[test]
fn scenarios_stand_side_by_side() {
    let study = paper();
    let named = |name: &str, settings| (name.to_owned(), study.trial(&changes(settings)).unwrap());
    let side = SideBySide::new(
        &study,
        vec![named("flat", "equal=true"), named("three", "target=3"), named("tight", "cap=0.1")],
    );
    assert_eq!(rows(&side.weights(), "id official flat three tight")[0], "D|10.000%|25.000%||");
    assert!(side.summary().contains("tight: set cap to 10%. The limits cannot be met"));
    let scenarios: Vec<Scenario> =
        (1..=5).map(|n| Scenario::new(&n.to_string(), changes("cap=0.3")).unwrap()).collect();
    assert!(
        Scenario::check_compared(&scenarios).is_err()
            && Scenario::check_compared(&scenarios[1..]).is_ok()
    );
    assert!(
        Scenario::new("Official", changes("cap=0.3")).is_err()
            && Scenario::new("a\nb", changes("cap=0.3")).is_err()
    );
}

#[test]
fn trials_and_ways_agree_with_a_fresh_evaluation_under_published_rules() {
    let market = Market::new(Spec::small().generate());
    for id in ["sp500-momentum", "tipranks-us-momentum-analysts"] {
        let rulebook = built_in(id);
        let fresh = |changes: &[Override]| run(&rulebook, &market, "2024-09", changes).unwrap();
        let study = study(fresh(&[]));
        let mut trial = study.official.clone();
        for dial in Dial::all(&rulebook) {
            let value = dial.turned(dial.value(&trial.trace), 1, &trial.trace);
            trial = study.trial_near(&trial, &trial.changes.setting(dial.name(), value)).unwrap();
            assert_eq!(
                trial.trace.weights(),
                fresh(&trial.changes).weights(),
                "{id} {}",
                dial.name()
            );
        }
        let official = &study.official.trace;
        let ranked = official.ranking.ranked();
        for sec in [ranked[0], ranked[ranked.len() - 1]] {
            let found =
                study.would_take(&study.official, official.id(sec), &Progress::default()).unwrap();
            assert!(!found.options.is_empty(), "{}", found.summary);
            for option in found.options {
                assert_ne!(
                    fresh(&option.changes).selection.is_selected(sec),
                    official.selection.is_selected(sec),
                    "{}",
                    option.changes
                );
            }
        }
    }
}
