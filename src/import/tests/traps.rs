//! Files that load without complaint if they are read naively, and mean something else.

use rust_xlsxwriter::{Format, Workbook};

use super::*;
use crate::market::{ActionKind, testing::date};

const SPLIT: &str = "date,id,type,ratio\n2024-06-07,A,split,10\n";

fn actions(import: &Import) -> Vec<(String, ActionKind, Option<f64>, Option<f64>)> {
    let rows = import.tables().actions.iter().map(|row| &row.action);
    rows.map(|action| (action.date.to_string(), action.kind, action.ratio, action.amount)).collect()
}

fn ids(import: &Import) -> Vec<&str> {
    import.tables().prices.keys().map(|id| &**id).collect()
}

fn held(import: &Import) -> Vec<(&str, Option<f64>)> {
    import.tables().holdings.iter().map(|row| (&*row.id, row.weight)).collect()
}

#[test]
fn closes_that_jump_a_day_from_a_misdated_split_are_as_traded() {
    let closes = "Date,Close\n2024-06-06,1200\n2024-06-07,1210\n2024-06-10,122\n";
    let read = import_all(&[("A.csv", closes), ("actions.csv", SPLIT)], "");
    assert_eq!(read.tables().prices["A"].closes, [1200.0, 1210.0, 122.0]);
}

#[test]
fn one_split_under_two_dates_is_refused_unless_one_file_lists_both() {
    let later = SPLIT.replace("06-07", "06-10");
    import_all(&[("actions.csv", SPLIT), ("more.csv", &later)], "")
        .refuses(&["A would split by 10 on both 2024-06-07 and 2024-06-10"]);
    let both = import("actions.csv", format!("{SPLIT}2024-06-10,A,split,10\n"), "");
    assert_eq!(actions(&both).len(), 2);
}

#[test]
fn a_reverse_split_must_leave_fewer_shares() {
    let file = |ratio| format!("date,id,type,ratio\n2024-06-07,A,Reverse Split,{ratio}\n");
    import("actions.csv", file("10:1"), "").refuses(&["line 2…write new for old, as 1:10"]);
    assert_eq!(actions(&import("actions.csv", file("1:10"), ""))[0].2, Some(0.1));
}

#[test]
fn a_ratio_that_a_sheet_took_for_a_time_is_read_as_typed() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["date", "id", "type", "ratio"]).unwrap();
    sheet.write_row(1, 0, ["2024-06-07", "A", "split"]).unwrap();
    let three_past_two = (3.0 + 2.0 / 60.0) / 24.0;
    sheet.write_with_format(1, 3, three_past_two, &Format::new().set_num_format("h:mm")).unwrap();
    let read = import("actions.xlsx", book.save_to_buffer().unwrap(), "");
    assert_eq!(actions(&read)[0].2, Some(1.5));
}

#[test]
fn an_action_is_dated_by_its_ex_date() {
    let paid = [("2024-02-09".to_owned(), ActionKind::Dividend, None, Some(0.24))];
    for (name, file) in [
        ("a.csv", "Date,Ticker,Ex-Date,Type,Amount\n2024-02-01,A,2024-02-09,dividend,0.24\n"),
        ("A.csv", "Ex/EFF Date,Type,Cash Amount,Payment Date\n2024-02-09,Cash,$0.24,2024-02-15\n"),
        ("dividends.csv", "Ex-Date,Symbol,Amount\n2024-02-09,A,0.24\n"),
    ] {
        assert_eq!(actions(&import(name, file, "")), paid, "{file}");
    }
}

#[test]
fn the_type_of_an_action_may_be_in_its_heading_or_the_files_name() {
    let split = ("2024-06-10".to_owned(), ActionKind::Split, Some(4.0), None);
    let named = import("splits.csv", "Date,Symbol,Ratio\n2024-06-10,A,4:1\n", "");
    assert_eq!(actions(&named), std::slice::from_ref(&split));
    let both = "Date,Dividends,Stock Splits\n2024-06-07,0.2,0\n2024-06-10,0,4\n";
    let dividend = ("2024-06-07".to_owned(), ActionKind::Dividend, None, Some(0.2));
    assert_eq!(actions(&import("A.csv", both, "--dividends paid")), [dividend, split]);
    import("A.csv", "Date,Dividend (%)\n2024-06-07,2.5\n", "").refuses(&["headed as a percentage"]);
}

#[test]
fn a_companys_name_is_never_taken_for_a_ticker() {
    for name in ["Orvex A Stock Price History", "Tald Stock Price History", "Data_1704300000000"] {
        let read = import(&format!("{name}.csv"), "Date,Close\n2024-01-02,5\n", "");
        assert_eq!(ids(read.says("Give the real one with --id")), [name]);
    }
}

#[test]
fn a_currencys_sign_or_a_title_says_what_closes_are_in() {
    let listed = |currency| format!("id,currency\nA,{currency}\n");
    let with = |currency, closes: &str| {
        import_all(&[("securities.csv", &listed(currency)), ("A.csv", closes)], "")
    };
    assert_eq!(with("GBX", "Date,Close\n2024-01-02,£0.68\n").tables().prices["A"].closes, [68.0]);
    let titled = with("GBP", "Currency in GBp\nDate,Close\n2024-01-02,68\n");
    assert_eq!(titled.tables().prices["A"].closes, [0.68]);
    with("USD", "Date,Close\n2024-01-02,€14.5\n").refuses(&["in EUR, and the security is in USD"]);
    let paid = "date,id,type,amount\n2024-01-02,A,dividend,£0.04\n";
    let paid = import_all(&[("securities.csv", &listed("GBX")), ("actions.csv", paid)], "");
    assert_eq!(actions(&paid)[0].3, Some(4.0));
    import("A.L.csv", "Date,Close\n2024-01-02,68\n", "--currency USD").says("usually in GBX");
    import("list.csv", "id,sector,market cap,score\nA,Oil,$5B,1\nB,Oil,¥40T,2\n", "")
        .refuses(&["is in $ and ¥"]);
}

#[test]
fn a_unit_in_a_title_is_never_passed_over() {
    let file = |title, heading| format!("{title}\ndate,Code Name,{heading}\n2024-01-15,A,15400\n");
    for title in ["Shares in $m", "Shares in '000", "Figures (USD mn)", "Shares in millions"] {
        import("shares.csv", file(title, "shares"), "--column Code Name=id")
            .refuses(&["gives a unit and no heading does"]);
    }
    for heading in ["shares (m)", "EQY_SH_OUT"] {
        let read = import("shares.csv", file("Shares in $m", heading), "--column Code Name=id");
        assert_eq!(read.tables().shares[0].count.shares, Some(15_400e6));
    }
    import("shares.csv", "date,id,shares (m),float (m)\n2024-01-15,A,60,30\n", "")
        .refuses(&["counts shares and is no fraction"]);
}

#[test]
fn a_wide_table_of_something_else_is_not_taken_for_closes() {
    let wide = "Date,ORVX,TALD\n2024-01-15,12.5,13.5\n";
    import("MarketCaps.csv", wide, "").refuses(&["not closes"]);
    import("x.csv", "Date,ORVX,TALD\n2024-01-15,\"40,477,782\",\"21,661,153\"\n", "")
        .refuses(&["closes or volumes"]);
    import("x.csv", "Date,USD,JPY,BGN\n2024-01-15,1.09,159.6,1.95\n", "")
        .refuses(&["rates could run either way"]);
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("Market Cap").unwrap();
    sheet.write_row(0, 0, ["Date", "ORVX", "TALD"]).unwrap();
    sheet.write_row(1, 0, ["2024-01-15", "12.5", "13.5"]).unwrap();
    import("book.xlsx", book.save_to_buffer().unwrap(), "").refuses(&["not closes"]);
}

#[test]
fn prices_with_a_market_value_are_still_prices() {
    let read = import("x.csv", "Date,Ticker,Close,Volume,Market Value\n2024-01-15,A,5,12,50\n", "");
    assert_eq!((ids(&read), held(&read)), (vec!["A"], vec![]));
}

#[test]
fn totals_and_statistics_are_no_securities() {
    let fund = "Ticker,Name,Market Value\nA,Aa,100\nB,Bb,300\nTotal Portfolio,,400\n";
    let quarters = [("A", Some(0.25)), ("B", Some(0.75))];
    assert_eq!(held(&import("f_2024-01-16.csv", fund, "")), quarters);
    let repeated = import("f_2024-01-16.csv", fund.replace("B,Bb", "A,Aa,100\nB,Bb"), "");
    assert_eq!(held(repeated.says("more than one line for A")), quarters);
    let scores = "Ticker,Sector,Market Cap,Score\nMEAN,Oil,100,1\nMedian,,100,1\nMean,,100,1\n";
    assert_eq!(held(&import("x.csv", scores, "")), [("MEAN", None)]);
    let wide = import("prices.csv", "Date,ORVX,TALD,Average\n2024-01-15,12.5,13.5,13\n", "");
    assert_eq!(ids(&wide), ["ORVX", "TALD"]);
}

#[test]
fn a_funds_other_assets_are_left_out_however_they_are_marked() {
    let fund = "Ticker,Name,Type of Security,Asset Class,Weight\n\
        A,Alpha,Equity,Equity,60%\n\
        B WS,Beta,Warrant,Equity,1%\n\
        ELN1,Bank 60,Equity Linked Notes,,1%\n\
        FGXXX,First Government Fund,,,1%\n\
        DMH4,Index Mini Mar24,,,1%\n\
        ---,Some Right To Cash,,,1%\n\
        IDXX,Idea Labs,,,35%\n";
    assert_eq!(
        held(&import("f_2024-01-16.csv", fund, "")),
        [("A", Some(0.6)), ("IDXX", Some(0.35))]
    );
    let typed = |kind| import("securities.csv", format!("id,type\nA,{kind}\n"), "");
    assert_eq!(typed("American Depository Shares").tables().securities[0].profile.kind, "adr");
    typed("Mutual Fund Shares").refuses(&["not a security type"]);
}

#[test]
fn the_end_of_a_spell_is_never_dropped() {
    let file = |heading| format!("Ticker,Start Date,{heading}\nA,2020-01-15,2022-01-14\n");
    let read = import("x.csv", file("Removed"), "--name all");
    assert_eq!(read.tables().members[0].to, Some(date("2022-01-14")));
    import("x.csv", file("Left"), "--name all").refuses(&["`Left` holds dates"]);
}

#[test]
fn a_downloaded_rate_takes_its_name_and_may_be_negative() {
    let file = "observation_date,RATE3M\n2020-03-24,1.25\n2020-03-25,-0.04\n";
    let read = import("x.csv", file, "--kind series --name cash --fractions percent");
    let rows = read.tables().series.iter().map(|row| (&*row.series, row.value));
    assert_eq!(Vec::from_iter(rows), [("cash", 0.0125), ("cash", -0.0004)]);
}
