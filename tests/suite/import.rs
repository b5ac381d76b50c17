//! `indexdesk import`, and the walk in docs/data.md from downloads to a first review.

use std::fmt::Write;
use std::fs::{self, File};

use chrono::{Datelike, NaiveDate};

use crate::harness::{Home, Ran, project};

const PRICES: &str = "date,id,close,volume\n2024-01-02,0700,10.5,100\n2024-01-03,0700,11,200\n";

fn imports(home: &Home) -> usize {
    home.table("log").iter().filter(|row| row["kind"] == "import").count()
}

#[test]
fn only_a_sound_import_of_something_new_changes_the_store() {
    let home = Home::new();
    home.write("data/prices.csv", PRICES);
    home.write("data/tax.csv", "country,rate\nUS,thirty\n");
    home.refused("import data", "data/tax.csv, line 2, column rate: `thirty` is not a number");
    home.write("data/tax.csv", "country,rate\nUS,0.3\nUS,0.15\n");
    home.refused("import data", "line 3: this row conflicts with line 2");
    assert!(
        home.ok("import data/prices.csv --dry-run")
            .contains("line 2: 0700 on 2024-01-02, close 10.5, volume 100")
    );
    assert!(!home.path("store.duckdb").exists());

    assert!(home.ok("import data/prices.csv").contains("data version 1: 2 rows added"));
    let piped =
        Ran::of(home.command("import -").stdin(File::open(home.path("data/prices.csv")).unwrap()));
    assert!(piped.out.contains("nothing changes"), "{}{}", piped.out, piped.err);
    assert_eq!(imports(&home), 1);
    assert_eq!(home.run("import data --as-of yesterday").status, Some(2));
}

#[test]
fn a_correction_is_shown_and_offered_to_the_open_review() {
    let home = Home::new();
    let table = |score| {
        format!(
            "Kürzel;Sector;Market Cap;Score\nA;Energy;300;{score}\nB;Energy;100;2,5\n\
             C;Utilities;50;1,5\n"
        )
    };
    home.write("list.csv", table("3,5"));
    home.ok("import list.csv --column Kürzel=id --save-mapping mine.toml");
    let weights = || {
        home.table("run own-scores --review 2024-09 --set target=2")
            .iter()
            .map(|row| (row["id"].clone(), row["weight"].parse().unwrap()))
            .collect::<Vec<(_, f64)>>()
    };
    assert_eq!(weights(), [("A".into(), 0.75), ("B".into(), 0.25), ("C".into(), 0.0)]);
    home.ok("review open own-scores --review 2024-09 --set target=2 --reason Few");
    home.ok("review export own-scores/2024-09 --out out --draft");
    let again = home.ok("import out/weights.csv --dry-run");
    assert!(
        again.contains("Read as holdings")
            && again.contains("A in own-scores on 2024-09-30, weight 0.75"),
        "{again}"
    );

    home.write("list.csv", table("0,5"));
    let said = home.ok("import list.csv --mapping mine.toml");
    assert!(
        said.contains("0 rows added, 1 corrected") && said.contains("3.5") && said.contains("0.5"),
        "{said}"
    );
    assert!(said.contains("indexdesk review refresh own-scores/2024-09 --reason"), "{said}");
}

/// 75 fictional companies, whose closes share one wobble and rise faster the later they come. The last is a B share
/// that split, and like the others it is downloaded adjusted.
fn write_downloads(home: &Home) {
    let mut fund = String::from(
        "Example 75 Fund\nFund Holdings as of,\"May 31, 2024\"\n\n\
         Ticker,Name,Sector,Asset Class,Weight (%),Quantity,Location,Exchange,Currency\n",
    );
    let first = NaiveDate::from_ymd_opt(2023, 6, 1).unwrap();
    for n in 0..75 {
        let (ticker, file) = if n == 74 {
            ("ZEDB".into(), "ZED-B".into())
        } else {
            (format!("T{n:02}"), format!("T{n:02}"))
        };
        let held = if n == 74 { "500" } else { "\"1,000\"" };
        writeln!(
            fund,
            "{ticker},Company {n},Industrials,Equity,1.32,{held},United States,NASDAQ,USD"
        )
        .unwrap();
        let mut closes = String::from("Date,Close,Adj Close,Volume\n");
        for (day, date) in first
            .iter_days()
            .take(457)
            .enumerate()
            .filter(|(_, date)| date.weekday().number_from_monday() < 6)
        {
            let close = 50.0
                * (1.0 + f64::from(n) * 1e-5).powi(day as i32 - 456)
                * (1.0 + 0.01 * (day % 2) as f64);
            writeln!(closes, "{date},{close:.6},{close:.6},5000").unwrap();
        }
        home.write(&format!("downloads/{file}.csv"), closes);
    }
    home.write(
        "fund.csv",
        fund + "USD,USD CASH,Cash and/or Derivatives,Cash,1.00,9,United States,-,USD\n\n\
             Holdings may change.\n",
    );
    home.write("splits.csv", "date,id,type,ratio\n2024-06-10,ZED-B,split,2\n");
}

#[test]
fn the_walk_in_the_docs_ends_in_a_review() {
    let home = Home::new();
    write_downloads(&home);
    let page = fs::read_to_string(project("docs/data.md")).unwrap();
    let block = page.split("<!-- walk -->").nth(1).unwrap().split("```").nth(1).unwrap();
    let mut ranked = Vec::new();
    for line in block.lines().filter_map(|line| line.strip_prefix("indexdesk ")) {
        if line.starts_with("run ") { ranked = home.table(line) } else { drop(home.ok(line)) }
    }
    // A split applied twice would double the last company's return. Once, it leaves every float cap at 1,000 x 50,
    // so that the weights follow the scores, which are evenly spaced.
    let number = |row: usize, column: &str| ranked[row][column].parse::<f64>().unwrap();
    let selected: Vec<&str> = ranked
        .iter()
        .filter(|row| row["weight"].parse::<f64>().unwrap() > 0.0)
        .map(|row| &*row["id"])
        .collect();
    assert_eq!(
        (selected.len(), &selected[..3], selected[14]),
        (15, &["ZEDB", "T73", "T72"][..], "T60")
    );
    let scores: f64 = (0..15).map(|row| number(row, "score")).sum();
    assert!((number(0, "weight") - number(0, "score") / scores).abs() < 1e-9);
    assert!(
        (number(0, "score") - number(1, "score")) < 1.1 * (number(1, "score") - number(2, "score"))
    );
    assert!(home.ok("review list").contains("sp500-momentum/2024-09"));
}

#[test]
#[ignore = "needs INDEXDESK_REFERENCE_DATA"]
fn real_downloads_load_as_they_are() {
    let reference = crate::harness::reference_data();
    let folder = reference.join("real/formats");
    let (home, files) = (Home::new(), fs::read_dir(folder).unwrap());
    let said: String = files
        .map(|file| home.ok(&format!("import \"{}\" --dry-run", file.unwrap().path().display())))
        .collect();
    assert_eq!(said.matches("Read as ").count(), 10);
    for row in [
        "AAPL in IVV on 2022-12-30, weight 0.0603",
        "AAPL in SPY on 2023-01-10, weight 0.05957167",
        "MSFT in QQQ on 2023-01-13, weight 0.11905",
        "519000 on 2020-01-03, close 73.32, volume 1153245",
        "DIA US Equity on 2011-01-03, close 116.41",
        "10145 on 1958-01-31, shares 9922000",
        "on 2020-02-28, close 273.36, volume 106721200",
        "AAPL on 2009-09-08, close 5.18649, volume 374074619",
        "SIVB on 2020-01-02, close 254.270004, volume 261800",
        "AAPL on 2023-01-03, close 123.2112045288086, volume 112117500",
    ] {
        assert!(said.contains(row), "no `{row}` in {said}");
    }
}

#[test]
fn what_is_left_out_is_recorded_and_the_settings_serve_the_next_evening() {
    let home = Home::new();
    for day in ["20240102", "20240103"] {
        home.write(&format!("eod_{day}.csv"), format!("date,id,Px\n{day},A,5\n{day},B,halted\n"));
    }
    home.refused("import eod_20240102.csv --kind prices --column Px=close", "--skip-bad-rows");
    home.ok("import eod_20240102.csv --kind prices --column Px=close --skip-bad-rows --remember");
    assert!(home.ok("import eod_20240103.csv").contains("data version 2: 1 row added"));
    home.refused("import eod_20240103.csv --afresh --kind prices", "needs a column for close");
    let log = home.ok("log show 3");
    assert!(log.contains("eod_20240103.csv: 1 bad row (line 3)"), "{log}");
    home.ok("verify");
}

#[test]
fn an_import_says_which_indices_can_run_and_what_the_others_lack() {
    let home = Home::new();
    write_downloads(&home);
    let said = home.ok("import fund.csv --name sp500 --held-shares float");
    let line =
        |said: &str| said.lines().find(|line| line.contains("sp500-momentum")).unwrap().to_owned();
    assert!(
        said.contains("No index can run yet") && line(&said).starts_with("Lacking prices: "),
        "{said}"
    );
    assert!(said.contains("their parent's list: asx200"), "{said}");
    let said = home.ok("import downloads --spellings merge");
    assert!(line(&said).starts_with("Can run, up to the review of 2024-09"), "{said}");
}
