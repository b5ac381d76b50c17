//! An analyst's and a committee's work through the `what-if`, `scenario` and `proposal` commands.

use std::collections::BTreeMap;

use crate::harness::{Home, Row};

const REVIEW: &str = "own-scores/2024-09";

/// Sixty names in three sectors. N1 is the best and the largest.
fn with_review() -> Home {
    let home = Home::new();
    let row = |n: usize| {
        format!(
            "N{n},{},{},{}\n",
            ["Energy", "Health Care", "Utilities"][n % 3],
            600_000 / n,
            100 - n
        )
    };
    home.write(
        "scores.csv",
        String::from_iter(
            ["id,sector,market cap,score\n".into()].into_iter().chain((1..=60).map(row)),
        ),
    );
    home.ok("import scores.csv");
    home.ok("review open own-scores --review 2024-09");
    home
}

fn weights(rows: Vec<Row>, column: &str) -> BTreeMap<String, f64> {
    let weight = |row: Row| {
        Some((row["id"].clone(), row[column].parse().ok().filter(|weight| *weight > 0.0)?))
    };
    rows.into_iter().filter_map(weight).collect()
}

#[test]
fn a_what_if_equals_a_run_and_changes_nothing() {
    let home = with_review();
    let store = std::fs::read(home.path("store.duckdb")).unwrap();
    let settings = "--set cap=5% --set target=40 --set sector_cap=0.34";
    let tried = home.table(&format!("what-if try {REVIEW} {settings} --table weights"));
    let run = weights(home.table(&format!("run own-scores --review 2024-09 {settings}")), "weight");
    assert_eq!((run.len(), weights(tried, "weight")), (40, run));
    home.refused(
        &format!("what-if try {REVIEW} --set cap=1%"),
        "The nearest that works is a cap of 2%",
    );

    let sweep = home.ok(&format!(
        "what-if sweep {REVIEW} --vary cap=1%..3%:1% --vary target=50,60 --format json"
    ));
    let sweep: serde_json::Value = serde_json::from_str(&sweep).unwrap();
    let largest: Vec<_> =
        sweep.as_array().unwrap().iter().map(|point| point["largest"].as_f64()).collect();
    assert_eq!(largest, [None, None, Some(0.02), Some(0.02), Some(0.03), Some(0.03)]);

    // Up to 3%, the ten largest are all at the cap.
    let solved = home.table(&format!("what-if solve {REVIEW} --highest cap --keep top_ten<=29%"));
    assert_eq!(solved[0]["value"], "0.029");
    home.refused(
        &format!("what-if solve {REVIEW} --highest cap --keep top_ten<10%"),
        "No cap from 0% to 100% keeps",
    );
    assert!(
        home.ok(&format!("what-if take {REVIEW} n55"))
            .contains("would enter with a score of 50.0001, at rank 50")
    );
    let compared = home.table(&format!("what-if compare {REVIEW} --list scores --table totals"));
    assert_eq!([&compared[0]["common"], &compared[0]["only_there"]], ["50", "10"]);
    assert!(std::fs::read(home.path("store.duckdb")).unwrap() == store);
}

#[test]
fn an_adopted_proposal_gives_the_weights_that_its_scenario_showed() {
    let home = with_review();
    let ran = crate::harness::Ran::of(
        home.command(&format!(
            "scenario save {REVIEW} tight --set cap=4% --override \"exclude N2\""
        ))
        .args(["--override", "sector-cap 'Health Care' 30%"]),
    );
    assert_eq!(ran.status, Some(0), "{}", ran.err);
    let shown =
        weights(home.table(&format!("scenario compare {REVIEW} tight --table weights")), "tight");
    home.ok(&format!("proposal send {REVIEW} --scenario tight --reason \"Less in one name\""));
    let number = home.table(&format!("proposal list {REVIEW}")).remove(0).remove("seq").unwrap();
    assert!(home.ok(&format!("proposal show {REVIEW} {number}")).contains("1 in, 1 out"));
    assert!(
        home.ok(&format!("proposal adopt {REVIEW} {number} --reason Agreed"))
            .contains("3 overrides")
    );
    assert_eq!(home.table(&format!("review overrides {REVIEW}")).len(), 3);
    assert_eq!(
        weights(home.table(&format!("what-if try {REVIEW} --table weights")), "official"),
        shown
    );
}

fn figure(rows: &[Row], key: &str, column: &str) -> f64 {
    rows.iter().find(|row| row["figure"] == key).unwrap()[column].parse().unwrap()
}

#[test]
fn another_rulebook_runs_on_the_reviews_own_data_and_overrides() {
    let home = with_review();
    home.write(
        "mine.toml",
        "id = \"mine\"\nextends = \"own-scores\"\n[parameters]\ncap = 0.04\n[figures]\n\
         size = \"market_cap\"\n",
    );
    home.ok(&format!("review override {REVIEW} exclude N2 --reason Suspended"));
    home.ok(&format!("review override {REVIEW} set cap=6% --reason Trial"));
    let wanted = weights(
        home.table(&format!("what-if try {REVIEW} --set cap=4% --table weights")),
        "weight",
    );
    // Newer data must reach neither side.
    home.write("scores.csv", "id,sector,market cap,score\nN60,Energy,900000,500\n");
    home.ok("import scores.csv");

    let against = |rest: &str| home.table(&format!("what-if try {REVIEW} --against {rest}"));
    assert_eq!(weights(against("mine.toml --table weights"), "weight"), wanted);
    let figures = against("mine.toml");
    assert_eq!(
        ["official", "what_if"].map(|side| figure(&figures, "largest_issuer", side)),
        [0.06, 0.04]
    );
    let size: f64 = wanted
        .iter()
        .map(|(id, weight)| weight * f64::from(600_000 / id[1..].parse::<u32>().unwrap()))
        .sum();
    assert!((figure(&figures, "size", "what_if") - size).abs() < 1e-6);
    assert_eq!(figure(&against("own-scores"), "moved", "what_if"), 0.0);
    home.refused(&format!("what-if try {REVIEW} --figure carbon"), "no security has a value of it");
}
