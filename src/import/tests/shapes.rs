//! Tables that are wide, turned, side by side, or in another language.

use super::*;
use crate::import::cells::date;

#[test]
fn any_measure_may_have_its_dates_down_the_side_or_across_the_top() {
    let down = "Date,A,B\n2024-01-02,0.25,0.75\n2024-01-03,0.5,0.5\n";
    let across = "Ticker,Name,2024-01-02,2024-01-03\nA,Aa,0.25,0.5\nB,Bb,0.75,0.5\n";
    let unlabelled = ",2 Jan 2024,3 Jan 2024\nA,0.25,0.5\nB,0.75,0.5\n";
    for (flags, row) in [
        ("--kind prices", "B on 2024-01-02, close 0.75"),
        ("--kind fields --name Book Yield", "B on 2024-01-02, book_yield 0.75"),
        ("--kind fields --name mkt cap (m)", "B on 2024-01-02, market_cap 750000"),
        ("--kind shares --name shares (bn)", "B on 2024-01-02, shares 750000000"),
        ("--kind shares --name float", "B on 2024-01-02, float 0.75"),
        ("--kind holdings --name mine", "B in mine on 2024-01-02, weight 0.75"),
        ("--kind actions --name dividend", "B on 2024-01-02, dividend, amount 0.75"),
        ("--kind factors --fractions percent", "b on 2024-01-02, return 0.0075"),
        ("--kind series", "B on 2024-01-02, value 0.75"),
    ] {
        for file in [down, across, unlabelled] {
            assert_eq!(
                in_words(import("x.csv", file, flags).has(&[row]).tables()).len(),
                4,
                "{flags}"
            );
        }
    }
    import("x.csv", across, "--kind fields").refuses(&["--name"]);
    import_all(
        &[("closes.csv", down), ("daily volume.csv", "id,20240102,20240103\nB,100,200\n")],
        "",
    )
    .has(&["B on 2024-01-03, close 0.5, volume 200"]);
}

#[test]
fn dates_across_the_top_may_be_periods_and_may_read_two_ways() {
    let file = |one, two| format!("ISIN,{one},{two}\nX1,5,NA\n");
    for (one, two) in [("2023", "2024"), ("2023Q4", "Q4 2024"), ("Dec 2023", "2024-12")] {
        import("x.csv", file(one, two), "--kind fields --name eps")
            .gives(&["X1 on 2023-12-31, eps 5", "X1 on 2024-12-31, eps unknown"]);
    }
    import("prices.csv", file("01/02/2024", "02/02/2024"), "").refuses(&["--dates"]);
    import("prices.csv", file("01/02/2024", "13/02/2024"), "")
        .gives(&["X1 on 2024-02-01, close 5"]);
}

#[test]
fn exchange_rates_run_either_way_and_against_any_base() {
    // A euro costs 1.25 dollars, and 160 yen, so a yen costs 1/128 of a dollar.
    let rates = ["EUR on 2024-01-02, usd 1.25", "JPY on 2024-01-02, usd 0.0078125"];
    for (file, flags) in [
        ("Date,USD,JPY,\n2024-01-02,1.25,160,\n", "--per EUR"),
        ("Date,EUR,JPY\n2024-01-02,0.8,128\n", "--per USD"),
        ("Date,EUR,JPY\n2024-01-02,1.25,0.0078125\n", "--priced-in USD"),
        ("Date,EURUSD=X,EUR/JPY\n2024-01-02,1.25,160\n", ""),
        ("date,pair,close\n2024-01-02,EURUSD,1.25\n2024-01-02,USDJPY Curncy,128\n", ""),
        ("date,base,quote,rate\n2024-01-02,EUR,JPY,160\n2024-01-02,USD,EUR,0.8\n", ""),
        ("date,currency,rate\n2024-01-02,USD,1.25\n2024-01-02,JPY,160\n", "--per EUR"),
        ("Currency,2024-01-02,2024-01-03\nEUR,0.8,\nJPY,128,\n", "--per USD"),
    ] {
        import("x.csv", file, flags).gives(&rates);
    }
    import(
        "x.csv",
        "DATE,DEXJP\n2024-01-02,128\n2024-01-03,.\n",
        "--kind fx --currency JPY --per USD",
    )
    .gives(&rates[1..]);
    import("USDJPY=X.csv", "Date,Open,Close\n2024-01-02,127,128\n", "--kind fx").gives(&rates[1..]);
    import("x.csv", "Date,EUR,JPY\n2024-01-02,0.8,128\n", "")
        .refuses(&["--priced-in CODE…--per CODE"]);
    import("fx.csv", "date,currency,usd\n2024-01-02,JPY,128\n", "")
        .refuses(&["the other way…--per USD"]);
    import("x.csv", "Date,GBP,JPY\n2024-01-02,0.8,\n", "--per EUR")
        .refuses(&["neither EUR nor GBP has a rate"]);
}

#[test]
fn additions_and_deletions_become_spells() {
    let spells = [
        "A in u from 2024-03-18, to 2024-06-23",
        "B in u from 2024-03-18",
        "C in u from 2024-03-17, to 2024-03-17",
    ];
    for file in [
        "date,add,remove\n2024-06-24,,A\n2024-03-18,\"A, B\",C\n",
        "Effective Date,Action,Ticker\n2024-03-18,Addition,A\n2024-03-18,Addition,B\n\
         2024-03-18,Deletion,C\n2024-06-24,Deletion,A\n",
        "Date,Added,,Removed,\nDate,Ticker,Security,Ticker,Security\n2024-03-18,A,Aa,C,Cc\n\
         2024-03-18,B,Bb,,\n2024-06-24,,,A,Aa\n",
    ] {
        import("x.csv", file, "--name u").gives(&spells).says("Nothing says when C joined");
    }
    import("x.csv", "date,add,remove\n2024-03-18,A,\n2024-06-24,A,\n", "--name u")
        .refuses(&["line 3: A is added on 2024-06-24, and has been in u since 2024-03-18"]);
    import("x.csv", "date,tickers\n2024-01-02,\"A,B\"\n", "--name u")
        .gives(&["A in u on 2024-01-02", "B in u on 2024-01-02"]);
}

#[test]
fn lines_that_share_a_ticker_are_told_apart_by_exchange_or_isin() {
    let file =
        |other| format!("Ticker,Weight,Exchange,ISIN\nA,0.75,NYSE,XX01\nA,0.25,{other},XX02\n");
    import("F_20240131.csv", file("Tel Aviv"), "")
        .has(&["A:XNYS in F on 2024-01-31, weight 0.75", "A:XTAE in F on 2024-01-31, weight 0.25"]);
    import("F_20240131.csv", file("NYSE"), "").has(&["A:XX02 in F on 2024-01-31, weight 0.25"]);
}

#[test]
fn a_table_beside_another_is_read_alone() {
    let held = [
        "A in F on 2024-01-31, weight 0.5",
        "B in F on 2024-01-31, weight 0.25",
        "C in F on 2024-01-31, weight 0.25",
    ];
    for file in [
        "Ticker,Weight,,Sector,Weight\nA,0.5,,Energy,0.6\nB,0.25,,Utilities,0.4\nC,0.25,,,\n",
        "Sector,Share,,Ticker,Weight\nEnergy,0.6,,A,0.5\nUtilities,0.4,,B,0.25\n,,,C,0.25\n",
    ] {
        import("F_20240131.csv", file, "").gives(&held).says("no part of this table: Sector and");
    }
    import("F_20240131.csv", "Ticker,Weight,,Sector\nA,1,,Energy\n", "").has(&["A, sector Energy"]);
    import("F_20240131.csv", "Ticker,Weight,,Ticker,Weight\nA,0.5,,B,0.5\n", "")
        .refuses(&["side by side…--last-column B"]);
}

#[test]
fn each_security_may_have_an_unheaded_column_of_dates() {
    for header in [",A US Equity,,B US Equity", "A US Equity,,B US Equity,"] {
        import("x.csv", format!("{header}\n2024-01-02,5.5,2024-01-03,7.5\n2024-01-03,6.5,,\n"), "")
            .gives(&[
                "A US Equity on 2024-01-02, close 5.5",
                "A US Equity on 2024-01-03, close 6.5",
                "B US Equity on 2024-01-03, close 7.5",
            ]);
    }
}

#[test]
fn headings_and_months_are_known_in_other_languages() {
    for (header, day) in [
        ("Fecha;Último;Volumen", "31 de enero de 2024"),
        ("Data;Chiusura;Volumi", "31-gen-2024"),
        ("Data;Zamknięcie;Wolumen", "31 stycznia 2024"),
        ("Datum;Slotkoers;Volume", "31 januari 2024"),
        ("Дата;Закрытие;Объём", "31 января 2024 г."),
        ("日付;終値;出来高（株）", "2024年1月31日"),
        ("일자;종가;거래량", "2024년 1월 31일"),
        ("交易日期Date;收盘价Close;成交量Volume", "20240131"),
    ] {
        import("A.csv", format!("{header}\n{day};5,5;100\n"), "")
            .gives(&["A on 2024-01-31, close 5.5, volume 100"]);
    }
    assert_eq!(date::readings("1 jui 2024"), [None; 3], "June or July");
}

#[test]
fn a_foreign_heading_holds_only_if_its_cells_fit() {
    import("x.csv", "Date,MAX,PESO,KOD\n2024-01-02,1.5,2.5,3.5\n", "")
        .has(&["KOD on 2024-01-02, close 3.5", "PESO on 2024-01-02, close 2.5"]);
    import("x.csv", "Ticker,Name,Data\nA,Aa,vendor\n", "").gives(&["A, name Aa"]);
    import("A.csv", "Ex-Dividend,Dividend\n2024-01-02,0.5\n", "")
        .gives(&["A on 2024-01-02, dividend, amount 0.5"]);
}

#[test]
fn a_row_of_tickers_may_stand_above_any_measures() {
    let file = ",A US Equity,,B US Equity,\nDates,PE_RATIO,CUR_MKT_CAP,PE_RATIO,CUR_MKT_CAP\n\
             2024-01-02,12.5,300,20.5,400\n";
    import("x.csv", file, "--kind fields").gives(&[
        "A US Equity on 2024-01-02, market_cap 300",
        "A US Equity on 2024-01-02, pe_ratio 12.5",
        "B US Equity on 2024-01-02, market_cap 400",
        "B US Equity on 2024-01-02, pe_ratio 20.5",
    ]);
    import("x.csv", file, "--kind shares")
        .refuses(&["several measures…--column CUR_MKT_CAP=ignore"]);
    let pairs = ",A US Equity,,,B US Equity\nDates,PX_LAST,,Dates,PX_LAST\n\
             2024-01-02,5.5,,2024-01-03,7.5\n";
    import("x.csv", pairs, "")
        .gives(&["A US Equity on 2024-01-02, close 5.5", "B US Equity on 2024-01-03, close 7.5"]);
}

#[test]
fn an_exchanges_daily_file_may_give_its_day_only_in_its_name() {
    let file = "コード,銘柄名,始値,終値,出来高\n1301,架空水産,10,11,500\n合計,,,,500\n本資料は架空のものです。\n";
    import("daily_20240628.csv", file, "").gives(&["1301 on 2024-06-28, close 11, volume 500"]);
    import("daily.csv", file, "").refuses(&["--as-of"]);
}

#[test]
fn a_word_or_a_year_alone_makes_no_list_of_changes_and_turns_no_table() {
    import("x.csv", "Date,ORVX,ADD\n2024-01-02,1.5,2\n", "").has(&["ADD on 2024-01-02, close 2"]);
    import("x.csv", "date,id,esg\n2024-01-02,A,Included\n2024-01-02,B,Excluded\n", "")
        .has(&["B on 2024-01-02, esg Excluded"]);
    import("x.csv", "Ticker,Market Cap,Score,2022,2023\nA,5,1,2,3\n", "")
        .has(&["A, 2023 3", "A in scores"]);
}
