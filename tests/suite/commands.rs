//! What scripts rely on: exit statuses, the two streams, and the words of each decision.

use std::process::Stdio;

use crate::harness::{Home, Ran, Row};
use crate::paper::{self, REVIEW};

fn column<'a>(rows: &'a [Row], key: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[key].as_str()).collect()
}

#[test]
fn reading_creates_no_store_and_no_key() {
    let home = Home::new();
    let dates = home.ok("calendar tipranks-us-momentum-analysts --year 2026 --format csv");
    assert!(
        dates.starts_with(
            "review,reference,rebalance,effective,pricing\n\
             2026-03,2026-02-27,2026-03-20,2026-03-23,2026-02-27\n"
        ),
        "{dates}"
    );
    assert!(dates.contains(",2026-06-18,2026-06-22,"), "the third Friday of June is a holiday");
    assert!(home.ok("rulebooks --format csv").starts_with("id,"));
    home.refused("run sp500-momentum --review 2024-09", "indexdesk import");
    home.refused("review approve sp500-momentum/2024-09 data", "indexdesk import");
    home.refused("run sp500-momentun --review 2024-09", "Did you mean `sp500-momentum`?");
    home.refused("verify", "there is no store");
    assert_eq!(std::fs::read_dir(home.path("")).unwrap().count(), 0);
}

#[test]
fn wrong_usage_is_status_2_and_prints_no_result() {
    let home = Home::new();
    for line in [
        "run sp500-momentum --review September",
        "review approve sp500-momentum/2024-09 everything",
        "review override sp500-momentum/2024-09 exclude A",
        "review override sp500-momentum/2024-09 pin A 5 --reason why",
        "review override sp500-momentum/2024-09 correct A close 41 --reason why",
        "review open sp500-momentum --review 2024-09 --set cap=5%",
        "verify --head abc",
        "log --from 2024-01-01 deviations",
    ] {
        let ran = home.run(line);
        assert!(
            ran.status == Some(2) && ran.out.is_empty() && ran.err.starts_with("error: "),
            "{line}: {}",
            ran.err
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let ran = Ran::of(Home::new().command("completions bash").stdout(Stdio::from(writer)));
    assert_eq!((ran.status, ran.err.as_str()), (Some(0), ""));
}

#[test]
fn there_is_a_man_page_for_each_command() {
    let home = Home::new();
    home.ok("man --out man1");
    let page = std::fs::read_to_string(home.path("man1/indexdesk-review-approve.1")).unwrap();
    assert!(page.contains(".SH SYNOPSIS") && page.contains("Examples:"), "{page}");
    assert_eq!(home.ok("--version"), format!("indexdesk {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn every_kind_of_override_has_its_words() {
    let home = paper::opened();
    let overrides = [
        ("move-dates --rebalance 2024-09-27", "move the rebalance date to 2024-09-27"),
        ("correct E country NO", "correct E's country to NO"),
        ("correct E close 15 --date 2024-08-30", "correct E's close on 2024-08-30 to 15"),
        ("admit F", "admit F"),
        ("score D -1.5", "set D's score to -1.5"),
        ("set target=4", "set target to 4"),
        ("force-out B", "force B out"),
        ("force-in D", "force D in"),
        ("swap C E", "swap C out for E"),
        ("pin D 10%", "pin D at 10%"),
        ("cap F 0.35", "cap F at 35%"),
        ("sector-cap Energy 30%", "limit sector Energy to 30%"),
        ("sector-count Energy 1", "limit sector Energy to 1 name"),
    ];
    for (words, _) in overrides {
        home.ok(&format!("review override {REVIEW} {words} --reason \"- agreed\""));
    }
    assert_eq!(
        column(&home.table(&format!("review overrides {REVIEW}")), "override"),
        overrides.map(|(_, said)| said)
    );

    // D is pinned, F is at its cap and A at its sector's, which leaves E a quarter.
    home.seal(REVIEW);
    let sealed = home.table(&format!("review weights {REVIEW}"));
    let weights: Vec<String> = sealed
        .iter()
        .map(|row| format!("{} {:.9}", row["id"], row["weight"].parse::<f64>().unwrap()))
        .collect();
    assert_eq!(weights, ["A 0.300000000", "D 0.100000000", "E 0.250000000", "F 0.350000000"]);
    home.ok(&format!("review pack {REVIEW} --out pack.zip"));
    home.refused(&format!("review pack {REVIEW} --out store.duckdb"), "exists already");
    assert!(home.ok("verify pack.zip").contains("Recomputed to the same bits: paper/2024-09."));
}

#[test]
fn roles_hold_by_command_and_the_log_finds_each_record() {
    let home = paper::opened();
    home.ok("committee add bo --role member");
    home.ok("committee add cy --role analyst");
    home.ok("committee add di --role compliance");
    home.refused(
        "committee quorum 2 --as bo",
        "bo's role is member, which may not change the committee",
    );
    home.refused(
        &format!("review approve {REVIEW} data --as cy"),
        "cy's role is analyst, which may not decide",
    );
    home.refused(
        &format!("review override {REVIEW} exclude A --reason why --as di"),
        "may not decide",
    );
    home.ok(&format!("review override {REVIEW} exclude A --reason why --as bo"));
    home.ok(&format!("review approve {REVIEW} data --seen 4"));
    home.refused(&format!("review approve {REVIEW} eligibility --seen 4"), "#8 by bo: exclude A");
    home.ok(&format!(
        "review comment {REVIEW} \"=cmd() <script> '; DROP TABLE records; \u{1b}[2J\" --security \
         A --as di"
    ));

    let found = |filter: &str| column(&home.table(&format!("log {filter}")), "seq").join(" ");
    assert_eq!(found("--person bo"), "8");
    assert_eq!(found("--security A"), "8 10");
    assert_eq!(found("--index paper --kind rulebook,approve"), "3 9");
    assert_eq!(found(&format!("--review {REVIEW} --last 2 --to 2024-09-13")), "9 10");
    assert_eq!(found("--from 2024-09-14"), "");
    assert!(
        home.table("log --last 1")[0]["reason"]
            .starts_with("'=cmd() <script> '; DROP TABLE records; ")
    );
    for line in ["log".into(), "log show 10".into(), format!("review explain {REVIEW} ALDR")] {
        let printed = home.ok(&line);
        assert!(printed.contains("=cmd() <script>") && !printed.contains('\u{1b}'), "{printed}");
    }
}

#[test]
fn several_securities_are_overridden_together_or_not_at_all() {
    let home = paper::opened();
    home.refused(&format!("review override {REVIEW} exclude A NOPE --reason Halted"), "NOPE");
    assert_eq!(home.table(&format!("review overrides {REVIEW}")).len(), 0);
    let tried = home.ok(&format!("review override {REVIEW} exclude A B --dry-run"));
    assert!(tried.contains("2 in, 2 out"), "{tried}");
    home.ok(&format!("review override {REVIEW} exclude A B --reason Halted"));
    home.ok(&format!("review override {REVIEW} pin C D 30% --reason Phased"));
    assert_eq!(
        column(&home.table(&format!("review overrides {REVIEW}")), "override"),
        ["exclude A", "exclude B", "pin C at 30%", "pin D at 30%"]
    );
    home.ok(&format!("review withdraw {REVIEW} 7 8 --reason Done"));
    assert_eq!(
        column(&home.table("log deviations"), "status"),
        ["in force", "in force", "withdrawn by #9", "withdrawn by #10"]
    );
}

#[test]
fn people_read_a_steps_title_and_scripts_its_name() {
    let home = paper::opened();
    for step in ["data", "eligibility", "ranking", "buffer", "weights"] {
        home.ok(&format!("review approve {REVIEW} {step}"));
    }
    for command in [format!("review show {REVIEW}"), "log".into()] {
        let (table, csv) = (home.ok(&command), home.ok(&format!("{command} --format csv")));
        assert!(table.contains("Buffer") && !table.contains("selection"), "{table}");
        assert!(csv.contains("selection") && !csv.contains("Buffer"), "{csv}");
    }
}

#[test]
fn run_prints_every_measure_when_asked() {
    let home = Home::new();
    home.ok(&format!("import \"{}\"", crate::harness::project("sample-data").display()));
    let rows = home.table("run sp500-momentum --review 2024-09 --all-columns");
    assert!(rows.len() > 50);
    for row in &rows {
        let number = |key: &str| row[key].parse::<f64>().unwrap();
        let momentum = number("momentum_return") / number("daily_volatility");
        assert_eq!(number("momentum"), momentum);
        assert!(row.contains_key("full_return") && number("float_cap") <= number("market_cap"));
    }
}
