//! Look-alikes of the files that funds and price vendors give out. Every company and number here is made up.

use super::*;

pub const TITLED_FUND: &str = "\u{feff}Example Large Cap Fund\nFund Holdings as of,\"Mar 28, 2024\"\n\
         Inception Date,\"May 15, 2000\"\nStock,\"-\"\n\u{a0}\n\
         Ticker,Name,Sector,Asset Class,Market Value,Weight \
         (%),Quantity,Price,Location,Exchange,Currency,Market Currency\n\
         \"ORVX\",\"ORVEX LABS\",\"Health \
         Care\",\"Equity\",\"6,000.00\",\"60.00\",\"1,200.00\",\"5.00\",\"United \
         States\",\"NASDAQ\",\"USD\",\"USD\"\n\
         \"CASH\",\"CASHEL CASH SYSTEMS\",\"Financials\",\"Equity\",\"3,900.00\",\"39.00\",\"100.00\",\"39.00\",\"Canada\",\"Toronto Stock Exchange\",\"USD\",\"CAD\"\n\"USD\",\"USD CASH\",\"Cash and/or Derivatives\",\"Cash\",\"-100.00\",\"-1.00\",\"-100.00\",\"100.00\",\"United States\",\"-\",\"USD\",\"USD\"\n\"ESM4\",\"INDEX JUN 24\",\"Cash and/or Derivatives\",\"Futures\",\"0.00\",\"0.00\",\"4.00\",\"5,000.00\",\"-\",\"Index Market\",\"USD\",\"USD\"\n\u{a0}\n\"Holdings may change, without notice.\nRead the prospectus.\"\n";

pub const STACKED: &str = "Price,Close,Close,High,High,Volume,Volume\nTicker,LOW,ORVX,LOW,ORVX,LOW,ORVX\n\
         Date,,,,,,\n2024-01-02,10.5,,11,,100,\n2024-01-03,10.75,20,11,21,200,300\n";

#[test]
fn a_funds_file_gives_securities_and_a_list_without_its_cash_and_futures() {
    import("fund_ELC_holdings.csv", TITLED_FUND, "")
        .gives(&[
            "CASH, name CASHEL CASH SYSTEMS, sector Financials, country CA, exchange XTSE, \
             currency CAD, type common",
            "ORVX, name ORVEX LABS, sector Health Care, country US, exchange XNAS, currency USD, \
             type common",
            "CASH in ELC on 2024-03-28, weight 0.39",
            "ORVX in ELC on 2024-03-28, weight 0.6",
        ])
        .says("Left out 2 lines of cash, futures or other assets that are not shares (USD, ESM4)")
        .says("Left out 1 footer line");
    let read =
        import("fund.csv", TITLED_FUND, "--name sp500 --as-of 2024-01-31 --held-shares float");
    assert!(
        in_words(read.tables()).contains(&"ORVX on 2024-01-31, shares 1200, float 1".to_owned())
    );
    assert!(
        in_words(read.tables()).contains(&"ORVX in sp500 on 2024-01-31, weight 0.6".to_owned())
    );
    assert!(import("fund.csv", TITLED_FUND, "--kind securities").tables().holdings.is_empty());
}

#[test]
fn a_funds_name_and_day_come_from_its_titles_or_its_columns() {
    let titled = "Fund Name:,Example Trust\nTicker Symbol:,EXT\nHoldings:,As of 10-Jan-2023\n\n\
             Name,Ticker,Weight,Sector,Shares Held\nOrvex Labs,ORVX,99.5,Health Care,10.000\n\
             U.S. Dollar,CASH_USD,0.4,Unassigned,9.000\nOrvex Escrow,-,0.1,Unassigned,1.000\n";
    import("x.csv", titled, "--fill country=USA")
        .gives(&[
            "ORVX, name Orvex Labs, sector Health Care, country US",
            "ORVX in EXT on 2023-01-10, weight 0.995",
        ])
        .says("Left out 1 holding with no id (Orvex Escrow)");
    let flat = "Fund Ticker,Security Identifier,Holding Ticker,MarketValue,Class of Shares,Date\n\
             EXQ,000123456,ORVX ,\"3,000.00\",Common Stock,01/13/2023\n\
             EXQ,000654321,TALD ,\"1,000.00\",American Depository Receipt - NY,01/13/2023\n";
    import("x.csv", flat, "").gives(&[
        "ORVX, type common",
        "TALD, type adr",
        "ORVX in EXQ on 2023-01-13, weight 0.75",
        "TALD in EXQ on 2023-01-13, weight 0.25",
    ]);
}

#[test]
fn one_ticker_in_two_countries_is_two_companies() {
    let file = "Ticker,Location,% of funds\nSAN,France,60%\nSAN,Spain,<0.01%\n";
    import("EXW_20240131.csv", file, "")
        .gives(&[
            "SAN:ES, country ES",
            "SAN:FR, country FR",
            "SAN:ES in EXW on 2024-01-31",
            "SAN:FR in EXW on 2024-01-31, weight 0.6",
        ])
        .says("their ids are SAN:FR and SAN:ES");
}

#[test]
fn titles_can_name_the_security_and_its_currency() {
    let file = "Security,ORVX LN Equity\nCurrency,GBp\n\n\
             Date,Open,Close Close price adjusted for splits.\n1/31/2020,70,70.5\n";
    import("grid1.csv", file, "")
        .gives(&["ORVX LN Equity, currency GBX", "ORVX LN Equity on 2020-01-31, close 70.5"]);
}

#[test]
fn a_one_ticker_file_takes_its_id_from_its_name() {
    let file = "Date,Open,High,Low,Close,Adj Close,Volume\n2024-01-03,1,1,1,null,null,null\n\
             2024-01-02,9,11,8,10,9.5,500\n";
    let names = [
        ("BRK-B.csv", "BRK-B"),
        ("0700.HK.csv", "0700.HK"),
        ("site_ORVX.csv", "ORVX"),
        ("site_orvx_us_d.csv", "ORVX"),
        ("orvx.us.txt", "ORVX"),
        ("ORVX (1).csv", "ORVX"),
        ("Download Data - STOCK_US_XNAS_ORVX.csv", "ORVX"),
        ("ORVX_2024-01-05_daily.csv", "ORVX"),
        ("site_wkn_519999_historic.csv", "519999"),
        ("site_HistoricalQuotes.csv", "site_HistoricalQuotes"),
        ("ORVX_vs_TALD.csv", "ORVX_vs_TALD"),
    ];
    for (name, id) in names {
        import(name, file, "")
            .gives(&[&format!("{id} on 2024-01-02, close 10, volume 500")])
            .says("Left out 1 row with no value");
    }
    import("prices.csv", file, "").refuses(&["has no id column…--id ID"]);
    import("prices.csv", file, "--id NA").gives(&["NA on 2024-01-02, close 10, volume 500"]);
    import_all(&[("a.csv", file), ("b.csv", file)], "--id NA")
        .refuses(&["--id names one security"]);
    import("SPX.csv", file, "--kind series --name benchmark")
        .gives(&["benchmark on 2024-01-02, value 10"]);
}

#[test]
fn german_headings_with_decimal_commas_and_turnover_beside_volume() {
    let file = "Datum;Erster;Schlusskurs;Stuecke;Volumen\n2020-01-03;7,73;7,32;1.153.245;8.257.152\n\
             2020-01-02; ;7,22;467.282;0\n";
    import("ORVX.csv", file, "").gives(&[
        "ORVX on 2020-01-02, close 7.22, volume 467282",
        "ORVX on 2020-01-03, close 7.32, volume 1153245",
    ]);
}

#[test]
fn stacked_headers_are_read_in_either_order() {
    let rows = [
        "LOW on 2024-01-02, close 10.5, volume 100",
        "LOW on 2024-01-03, close 10.75, volume 200",
        "ORVX on 2024-01-03, close 20, volume 300",
    ];
    import("x.csv", STACKED, "").gives(&rows);
    let merged = ",LOW,,ORVX,\nDates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME\n\
             2024-01-02,10.5,100,#N/A N/A,#N/A N/A\n2024-01-03,10.75,200,20,300\n";
    import("x.csv", merged, "").gives(&rows);
    let joined = "Date,LOW.Close,LOW.Volume,\"('Close', 'ORVX')\",Volume_ORVX\n2024-01-02,10.5,100,,\n\
             2024-01-03,10.75,200,20,300\n";
    import("x.csv", joined, "").gives(&rows);
    let long = "date,close,volume,Name\n2024-01-02,10.5,100,LOW\n2024-01-03,10.75,200,LOW\n\
             2024-01-03,20,300,ORVX\n";
    import("x.csv", long, "").gives(&rows);
    import("x.csv", long.replace("Name", "Line"), "")
        .refuses(&["the text under `Line` varies…--column"]);
    let closes = ",LOW,ORVX,TALD,Remarks\n2024-01-02,10.5,,,\n2024-01-03,10.75,20,,checked\n";
    let volumes = "date,ORVX,LOW,X\n2024-01-02,,100,\n2024-01-03,300,200,\n";
    import_all(&[("wide.csv", closes), ("daily volume.csv", volumes)], "")
        .gives(&rows)
        .says("no close for TALD");
}

#[test]
fn days_that_a_vendor_fills_in_are_left_out() {
    let file = "DATE,A US Equity,B US Equity\n2024-01-12,1.5,2.5\n2024-01-13,1.5,2.5\n\
             2024-01-14,1.5,2.5\n2024-01-15,1.5,2.5\n2024-01-16,1.5,2.6\n";
    import("x.csv", file, "")
        .gives(&[
            "A US Equity on 2024-01-12, close 1.5",
            "A US Equity on 2024-01-16, close 1.5",
            "B US Equity on 2024-01-12, close 2.5",
            "B US Equity on 2024-01-16, close 2.6",
        ])
        .says("Left out 3 days with no trading");
}

#[test]
fn a_wide_table_of_something_else_is_not_taken_for_closes() {
    let wide = "date,ORVX,TALD\n2024-01-02,1.5,2.5\n";
    import("market_caps.csv", wide, "").refuses(&["not closes…--kind"]);
    import("x.csv", "date,EUR,GBP\n2024-01-02,1.1,1.27\n", "").refuses(&["currencies"]);
    import("x.csv", "date,ORVX,TALD\n2024-01-02,150000,250000\n", "")
        .refuses(&["closes or volumes"]);
    import("x.csv", "date,roe,margin\n2024-01-02,0.1,0.2\n", "")
        .refuses(&["`date`, `roe` and `margin`"]);
    import("x.csv", "id,2024-01-02,2024-01-03\nORVX,1.5,1.6\n", "")
        .refuses(&["the dates run across"]);
}

#[test]
fn an_academic_file_has_signed_prices_and_shares_in_thousands() {
    let file = "DATE,PERMNO,SHROUT,PRC,VOL,RET\n19721130,59999,,,,\n\
             19721229,59999,2758,-49.75000,,C\n19730131,59999,2758,50.25000,31,0.010050\n";
    import("x.csv", file, "").gives(&[
        "59999 on 1972-12-29, close 49.75",
        "59999 on 1973-01-31, close 50.25, volume 3100",
        "59999 on 1972-12-29, shares 2758000",
    ]);
}

#[test]
fn a_table_of_scores_is_securities_fields_and_a_list() {
    let file = "Ticker,Company,GICS Sector,Market Cap ($m),Score,Quality\n\
             ORVX,Orvex Labs,Health Care,\"1,200.5\",1.9,high\n";
    import("my list.csv", file, "").gives(&[
        "ORVX, name Orvex Labs, sector Health Care",
        "ORVX, market_cap 1200500000",
        "ORVX, quality high",
        "ORVX, score 1.9",
        "ORVX in scores",
    ]);
    assert!(
        in_words(import("x.csv", file, "--as-of 2024-08-30").tables())
            .contains(&"ORVX in scores on 2024-08-30".to_owned())
    );
    import("x.csv", "id,sector,market cap,score\nA,Energy,-5,high\n", "")
        .refuses(&["column market cap…negative", "column score…not a number"]);
}

#[test]
fn pence_are_never_pounds() {
    let described = |currency: &str| format!("id,currency\nVOD,{currency}\n");
    let download = ("VOD.csv", "Date,Close\n2024-01-02,70.1\n");
    import_all(&[("securities.csv", &described("GBp")), download], "")
        .gives(&["VOD, currency GBX", "VOD on 2024-01-02, close 70.1"]);
    import("securities.csv", described("ZAc"), "").gives(&["VOD, currency ZAC"]);
    let in_pounds = [("securities.csv", &*described("GBP")), download];
    import_all(&in_pounds, "").refuses(&["could be in GBX or in GBP…--quoted-in minor"]);
    import_all(&in_pounds, "--quoted-in minor")
        .gives(&["VOD, currency GBP", "VOD on 2024-01-02, close 0.701"]);
    let stated = ("x.csv", "date,id,close,currency\n2024-01-02,VOD,70.1,GBp\n");
    import_all(&[in_pounds[0], stated], "")
        .gives(&["VOD, currency GBP", "VOD on 2024-01-02, close 0.701"]);
    import_all(&[("securities.csv", &described("USD")), stated], "")
        .refuses(&["in GBX, and the security is in USD"]);
    let paid = ("actions.csv", "date,id,type,amount,currency\n2024-01-02,VOD,dividend,0.045,GBP\n");
    import_all(&[("securities.csv", &described("GBX")), paid], "")
        .gives(&["VOD, currency GBX", "VOD on 2024-01-02, dividend, amount 4.5"]);
    import_all(&[paid], "")
        .refuses(&["the amount is in GBP, and the currency of VOD is not known"]);
    import("VOD.L.csv", download.1, "").refuses(&["--quoted-in"]);
    import("VOD.L.csv", "Date,Close (GBp)\n2024-01-02,70.1\n", "")
        .gives(&["VOD.L, currency GBX", "VOD.L on 2024-01-02, close 70.1"]);
}

#[test]
fn securities_side_by_side_each_take_their_own_dates() {
    let rows =
        "1/12/2024,10.5,,1/12/2024,20.5\n1/16/2024,11.5,,1/15/2024,21.5\n,,,1/16/2024,22.5\n";
    for header in [
        "ORVX,,,TALD,\nDate,PX_LAST,,Date,PX_LAST",
        ",ORVX,,,TALD\nDate,Close,,Date,Close",
        "Date,ORVX,,Date,TALD",
    ] {
        import("book.csv", format!("{header}\n{rows}"), "").gives(&[
            "ORVX on 2024-01-12, close 10.5",
            "ORVX on 2024-01-16, close 11.5",
            "TALD on 2024-01-12, close 20.5",
            "TALD on 2024-01-15, close 21.5",
            "TALD on 2024-01-16, close 22.5",
        ]);
    }
}

#[test]
fn a_funds_tables_of_other_assets_are_left_out() {
    let file = "Equity,as of 12/31/2023\n\n,HOLDINGS,TICKER,% OF FUNDS*,COUNTRY\n\
             ,Orvex Labs,ORVX,99%,US\n\nFixed income,as of 12/31/2023\n\n\
             Short-term reserves,as of 12/31/2023\n\n,HOLDINGS,TICKER,% OF FUNDS*\n\
             ,Liquidity,LIQ,1%\n";
    let read = import("FUND.csv", file, "");
    let held = read.says("4 lines of the tables of other assets").tables().holdings.iter();
    assert_eq!(Vec::from_iter(held.map(|row| (&*row.id, row.weight))), [("ORVX", Some(0.99))]);
    let more_shares = format!("{file}Other equity,as of 12/31/2023\n,Taldon,TALD,1%,US\n");
    assert!(import("FUND.csv", more_shares, "").tables.is_none());
}
