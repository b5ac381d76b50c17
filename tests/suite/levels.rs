//! Levels, maintenance and backtests from the command line.

use crate::harness::{Home, Row};

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// A and B are bought in equal parts at 10 on 30 August 2024. After the rebalance A rises by a fifth and B pays 1 of
/// its 10, taxed at 30%, while the euro goes from 1.25 dollars to 1. B is to be delisted on 26 September.
fn home() -> Home {
    let home = Home::new();
    home.write(
        "data/securities.csv",
        "id,name,sector,country,currency\nA,Alder,Energy,US,USD\nB,Birch,Energy,US,USD\n",
    );
    home.write("data/shares.csv", "date,id,shares,float\n2024-01-02,A,100,1\n2024-01-02,B,100,1\n");
    home.write(
        "data/prices.csv",
        "date,id,close\n2024-08-30,A,10\n2024-08-30,B,10\n2024-09-23,A,12\n2024-09-23,B,9\n",
    );
    home.write(
        "data/actions.csv",
        "date,id,type,ratio,amount\n2024-09-23,B,dividend,,1\n2024-09-26,B,delisting,,\n",
    );
    home.write("data/tax.csv", "country,rate\nUS,0.3\n");
    home.write("data/fx.csv", "date,currency,usd\n2024-09-20,EUR,1.25\n2024-09-23,EUR,1\n");
    home.write(
        "pair.toml",
        "id = 'pair'\nbase_value = 1000\ncurrencies = ['USD', 'EUR']\n[ranking]\nscore = 1\n\
         [weighting]\nby = 1\n[schedule]\ncalendar = 'XNYS'\nmonths = [9]\n\
         rebalance = 'third friday'\nreference = 'last session of the month before'\n",
    );
    home.ok("import data");
    home
}

#[test]
fn a_backtest_is_labelled_and_the_official_levels_follow_the_seal() {
    let home = home();
    let last = |line: &str| {
        let row = home.table(line).pop().unwrap();
        (
            ["price", "total", "net"].map(|column| (number(&row, column) * 1e6).round() / 1e6),
            row["status"].clone(),
        )
    };
    assert_eq!(
        last("backtest pair.toml --from 2024-09 --base 100"),
        ([105.0, 110.0, 108.5], "backtest".into())
    );
    home.refused(
        "backtest pair.toml --from 2024-09 --set cap=0.3",
        "pair/2024-09 cannot be computed",
    );
    home.refused("levels pair.toml", "no sealed review");

    home.ok("review open pair.toml --review 2024-09");
    home.seal("pair/2024-09");
    home.ok("levels export pair --out daily");
    let exported = std::fs::read_to_string(home.path("daily/levels.csv")).unwrap();
    assert!(exported.contains("pair,EUR,2024-09-23,1312.5,1375,1356.25,"), "{exported}");

    home.ok("maintenance override pair B --keep --reason \"It still trades\"");
    assert_eq!(home.table("maintenance")[0]["decision"], "name kept");
    home.write("fix/prices.csv", "date,id,close\n2024-09-23,A,13\n");
    home.ok("import fix");
    assert_eq!(last("levels pair"), ([1050.0, 1100.0, 1085.0], "published, differs".into()));
    home.ok("levels restate pair --reason \"A wrong close\"");
    assert_eq!(last("levels pair"), ([1100.0, 1150.0, 1135.0], "published".into()));
    home.ok("verify");
}

#[test]
#[ignore = "needs INDEXDESK_REFERENCE_DATA"]
fn the_real_sp500_backtests_over_two_years() {
    let folder = crate::harness::reference_data();
    let home = Home::new();
    home.ok(&format!("import \"{}\"", folder.join("real/sp500").display()));
    let days = home.table("backtest sp500-momentum --from 2020-09 --to 2022-09");
    // The exchange had 513 sessions from the one date to the other.
    assert_eq!(
        (days.len(), &*days[0]["date"], &*days[512]["date"]),
        (513, "2020-09-18", "2022-09-30")
    );
    for pair in days.windows(2) {
        let [price, total, net] = ["price", "total", "net"]
            .map(|column| number(&pair[1], column) / number(&pair[0], column));
        assert!(
            (price - 1.0).abs() < 0.06 && price <= net + 1e-12 && net <= total + 1e-12,
            "{pair:?}"
        );
    }
}
