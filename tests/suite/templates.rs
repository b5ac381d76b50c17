//! The templates as their users meet them: by id, beside a rulebook of their own, and reading one another.

use std::collections::{BTreeMap, BTreeSet};

use crate::harness::{Home, Row, project, reference_data, rows};

fn sample() -> Home {
    let home = Home::new();
    home.ok(&format!("import {}", project("sample-data").display()));
    home
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn chosen(home: &Home, rulebook: &str, month: &str) -> BTreeSet<String> {
    let ranked = home.table(&format!("run {rulebook} --review {month}"));
    ranked
        .into_iter()
        .filter(|row| number(row, "weight") > 0.0)
        .map(|row| row["id"].clone())
        .collect()
}

#[test]
fn a_users_own_rulebook_wins_over_a_template_of_its_id() {
    let home = sample();
    assert!(chosen(&home, "equal-weight", "2024-06").len() > 100);
    home.write(
        "equal-weight.toml",
        "id = 'equal-weight'\nextends = 'equal-weight'\n[parameters]\ntarget = 7\n[ranking]\n\
         by = 'line'",
    );
    home.write("variant.toml", "id = 'variant'\nextends = 'top-50'");
    home.write(
        "top-50.toml",
        "id = 'top-50'\nextends = 'capped-market-cap'\n[parameters]\ntarget = 33",
    );
    home.ok("rulebooks add equal-weight.toml");
    assert_eq!(chosen(&home, "equal-weight", "2024-06").len(), 7);
    assert_eq!(chosen(&home, "variant.toml", "2024-06").len(), 33);
    let listed = home.table("rulebooks");
    let own = Vec::from_iter(
        listed.iter().filter(|row| row["id"] == "equal-weight").map(|row| &row["origin"]),
    );
    assert_eq!(own, ["store, version 1"]);
}

#[test]
fn an_index_that_reads_another_is_sealed_after_it_and_on_what_it_sealed() {
    let home = sample();
    home.write(
        "big.toml",
        "id = 'big'\nextends = 'banded-large'\n[parameters]\ntarget = 30\nsmall_index = 'next'",
    );
    home.write(
        "next.toml",
        "id = 'next'\nextends = 'banded-small'\n[parameters]\ntarget = 40\nlarge_count = 30\n\
         large_index = 'big'",
    );
    home.ok("rulebooks add next.toml");
    home.refused("run next --review 2024-06", "reads the index `big`");
    home.ok("rulebooks add big.toml");
    let big = chosen(&home, "big", "2024-06");
    assert!(big.is_disjoint(&chosen(&home, "next", "2024-06")));
    assert!(home.table("backtest next --from 2023-06").len() > 300);

    home.ok("review open next --review 2024-06");
    home.ok("review open big --review 2024-06");
    let moved = big.first().unwrap();
    home.ok(&format!("review override big/2024-06 force-out {moved} --reason Test"));
    for step in ["data", "eligibility", "ranking", "selection", "weighting", "caps", "sectors"] {
        home.ok(&format!("review approve next/2024-06 {step}"));
    }
    home.refused("review approve next/2024-06 final", "big/2024-06, which must be sealed first");
    home.seal("big/2024-06");
    home.refused("review approve next/2024-06 final", "big has changed since");
    home.ok("review refresh next/2024-06 --reason Test");
    let weights = home.table("review show next/2024-06 final");
    assert!(weights.iter().any(|row| row["id"] == *moved));
    home.ok("verify");
}

#[test]
fn an_index_can_be_a_parent_but_not_its_own() {
    let home = sample();
    home.write(
        "child.toml",
        "id = 'child'\nextends = 'equal-weight'\n[universe]\nparent_index = 'top-50'",
    );
    assert_eq!(chosen(&home, "child.toml", "2024-06"), chosen(&home, "top-50", "2024-06"));
    home.ok("rulebooks add child.toml");
    home.write("top.toml", "id = 'top-50'\nextends = 'top-50'\n[universe]\nparent_index = 'child'");
    home.refused("run top.toml --review 2024-06", "top-50 reads child reads top-50");
}

#[test]
fn a_review_with_a_pricing_date_and_reserves_is_sealed_kept_and_verified() {
    let home = sample();
    home.write(
        "own.toml",
        "id = 'own'\nextends = 'modified-cap-100'\n[schedule]\n\
         pricing = '3 sessions before rebalance'\n[parameters]\ntarget = 40",
    );
    home.ok("review open own.toml --review 2024-06");
    home.seal("own/2024-06");
    let reserve = &home.table("review show own/2024-06 selection --table 3")[0]["id"];
    let leaver = &home.table("review weights own/2024-06")[0]["id"];
    home.ok(&format!("maintenance remove own {leaver} --on 2024-07-10 --reason Test"));
    home.ok(&format!("maintenance add own {leaver} --on 2024-07-17 --reason Test"));
    home.refused(
        &format!("maintenance add own {reserve} --on 2024-07-17 --reason Test"),
        "cannot join",
    );
    let events = home.table("maintenance own --past");
    let has =
        |id: &str, event: &str| events.iter().any(|row| row["id"] == id && row["event"] == event);
    assert!(has(reserve, "replacement") && has(leaver, "addition"));
    home.ok("review open own --review 2024-09");
    home.seal("own/2024-09");
    home.ok("verify");
}

fn real() -> Home {
    let (home, data) = (Home::new(), reference_data().join("real"));
    home.ok(&format!("import {}", data.join("sp500").display()));
    home
}

fn reference(path: &str) -> Vec<Row> {
    rows(&std::fs::read_to_string(reference_data().join("real").join(path)).unwrap())
}

#[test]
#[ignore = "needs INDEXDESK_REFERENCE_DATA"]
fn float_cap_tracks_the_published_total_return() {
    let home = real();
    home.write("whole.toml", "id = 'whole'\nextends = 'float-cap'\n[universe]\nparent = 'sp500'");

    let levels = home.table("backtest whole.toml --from 2020-03");
    let published: BTreeMap<String, f64> = reference("funds/series.csv")
        .iter()
        .map(|row| (row["date"].clone(), number(row, "value")))
        .collect();
    let (first, last) =
        (&levels[0], levels.iter().rfind(|row| published.contains_key(&row["date"])).unwrap());
    assert!(first["date"] == "2020-03-20" && last["date"].starts_with("2022-12"));
    let relative = number(last, "total") / number(first, "total") * published[&first["date"]]
        / published[&last["date"]];
    let yearly = relative.powf(252.0 / levels.len() as f64) - 1.0;
    assert!(yearly.abs() < 0.002, "{yearly}");
}

/// Apple splits four for one on the day of the replacement, and NVIDIA a year later.
#[test]
#[ignore = "needs INDEXDESK_REFERENCE_DATA"]
fn price_weight_is_the_sum_of_prices_over_a_divisor() {
    let home = real();
    let spells = "universe,id,from,to\nlist,AAPL,2019-01-01,\nlist,JNJ,2019-01-01,\n\
             list,XOM,2019-01-01,2020-08-28\nlist,CRM,2020-08-31,\nlist,NVDA,2021-02-01,\n";
    home.write("members.csv", spells);
    home.ok("import members.csv");
    home.write("list.toml", "id = 'own'\nextends = 'price-weight'\n[universe]\nparent = 'list'");
    let packed = std::fs::File::open(reference_data().join("real/sp500/prices.csv.gz")).unwrap();
    let mut closes = BTreeMap::new();
    for record in
        csv::Reader::from_reader(flate2::read::GzDecoder::new(packed)).records().map(Result::unwrap)
    {
        if spells.contains(&format!(",{},", &record[1])) {
            closes.insert(
                (record[0].to_owned(), record[1].to_owned()),
                record[2].parse::<f64>().unwrap(),
            );
        }
    }
    let (spells, actions) = (rows(spells), reference("sp500/actions.csv"));
    let levels = home.table("backtest list.toml --from 2020-03 --to 2021-12-31");
    for pair in levels.windows(2) {
        let (eve, day) = (&pair[0]["date"], &pair[1]["date"]);
        let members = spells.iter().filter(|spell| {
            spell["from"] <= *day && (spell["to"].is_empty() || *day <= spell["to"])
        });
        let (mut before, mut after) = (0.0, 0.0);
        for id in members.map(|spell| &spell["id"]) {
            let splits = actions
                .iter()
                .filter(|row| row["id"] == *id && row["date"] == *day && row["type"] == "split");
            before += closes[&(eve.clone(), id.clone())]
                / splits.map(|row| number(row, "ratio")).product::<f64>();
            after += closes[&(day.clone(), id.clone())];
        }
        assert!(
            (number(&pair[1], "price") / number(&pair[0], "price") - after / before).abs() < 1e-10,
            "{day}"
        );
    }
}
