//! Dividends, against closes, splits, rates and each other.

use super::stored::with_store;
use super::*;

const PRICES: (&str, &str) = ("prices.csv", "date,id,close\n2024-03-19,A,100\n2024-03-20,A,100\n");

fn actions(rows: &str) -> String {
    format!("date,id,type,amount,ratio\n{rows}")
}

#[test]
fn a_dividend_is_tested_against_the_close_whichever_comes_first() {
    let paid = |amount| actions(&format!("2024-03-20,A,dividend,{amount},\n"));
    import_all(&[PRICES, ("actions.csv", &paid(150))], "")
        .refuses(&["actions.csv, line 2…dividend of 150…close of 100"]);
    assert!(
        import_all(&[PRICES, ("actions.csv", &paid(150))], "--skip-bad-rows ")
            .tables()
            .actions
            .is_empty()
    );
    import_all(&[PRICES, ("actions.csv", &paid(40))], "").says("A has a dividend of 40");
    with_store(|store| {
        store.import(&[("actions.csv", &paid(150))], "");
        store.attempt(&[PRICES], "").says("A has a dividend of 150");
        store.import(&[PRICES], "");
        store.attempt(&[("actions.csv", &paid(160))], "").refuses(&["dividend of 160"]);
    });
}

#[test]
fn two_dividends_of_one_day_are_asked_about() {
    let two = actions("2024-03-20,A,dividend,0.1,\n2024-03-20,A,dividend,0.2,\n");
    import("x.csv", &two, "").refuses(&["line 3…two dividends…--same-day sum"]);
    import("x.csv", &two, "--same-day sum").gives(&["A on 2024-03-20, dividend, amount 0.3"]);
    import("x.csv", &two, "--same-day last").gives(&["A on 2024-03-20, dividend, amount 0.2"]);
    import("x.csv", two.replace("0.2", "0.1"), "")
        .gives(&["A on 2024-03-20, dividend, amount 0.1"])
        .says("listed twice");
    import("x.csv", actions("2024-03-20,A,dividend,1,\n2024-03-21,A,dividend,1,\n"), "")
        .says("and the same on 2024-03-20");
}

#[test]
fn a_downloads_dividends_before_a_split_are_asked_about_unless_they_fall_by_it() {
    let split = ("A_splits.csv", "Date,Stock Splits\n2024-03-27,4:1\n");
    let files = [split, ("A_dividends.csv", "Date,Dividends\n2024-03-20,0.5\n2024-06-20,0.5\n")];
    import_all(&files, "").refuses(&["A splits on 2024-03-27…--dividends paid"]);
    import_all(&files, "--dividends adjusted")
        .has(&["A on 2024-03-20, dividend, amount 2", "A on 2024-06-20, dividend, amount 0.5"]);
    import_all(&files, "--dividends paid")
        .has(&["A on 2024-03-20, dividend, amount 0.5"])
        .says("about the same after the 4-for-1 split");
    import_all(&[split, ("A_dividends.csv", "Date,Dividends\n2024-03-20,2\n2024-06-20,0.5\n")], "")
        .has(&["A on 2024-03-20, dividend, amount 2"]);
}

#[test]
fn a_dividend_in_another_currency_is_converted_at_the_stored_rate() {
    with_store(|store| {
        let rates = "date,currency,usd\n2024-03-18,EUR,1.25\n2024-03-18,GBP,1.6\n";
        store.import(&[("securities.csv", "id,currency\nA,USD\nB,GBX\n"), ("fx.csv", rates)], "");
        let paid = |day| {
            format!(
                "date,id,type,amount,currency\n{day},A,dividend,2,EUR\n{day},B,dividend,0.16,USD\n"
            )
        };
        let read = store.attempt(&[("actions.csv", &paid("2024-03-20"))], "");
        let amounts =
            Vec::from_iter(read.tables().actions.iter().filter_map(|row| row.action.amount));
        assert!(amounts[0] == 2.5 && (amounts[1] - 10.0).abs() < 1e-12, "{amounts:?}");
        store
            .attempt(&[("actions.csv", &paid("2024-04-20"))], "")
            .refuses(&["import a rate for EUR", "import a rate for GBP"]);
        store
            .attempt(&[("x.csv", "Date,EURJPY\n2024-03-18,160\n")], "")
            .gives(&["JPY on 2024-03-18, usd 0.0078125"]);
    });
}
