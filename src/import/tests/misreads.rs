//! What a file says about itself, beyond its headings.

use super::*;

#[test]
fn weights_with_an_exchange_are_no_holidays() {
    let file = |id| {
        format!(
            "Date,{id},Exchange,Weight(%)\n2024-06-28,000101,Shenzhen,75\n\
             2024-06-28,600102,Shanghai,25\n"
        )
    };
    import("x.csv", file("Member Code"), "--name cn")
        .has(&["000101 in cn on 2024-06-28, weight 0.75"]);
    import("x.csv", file("Line"), "--name cn").refuses(&["has weights…known as an id…--column"]);
    import("x.csv", "Date,Line,Exchange\n2024-06-28,A,NYSE\n2024-06-28,B,NYSE\n", "")
        .refuses(&["not those of any table"]);
    import("x.csv", "Date,Exchange,Holiday\n2024-07-04,NYSE,Independence Day\n", "")
        .gives(&["XNYS is closed on 2024-07-04"]);
}

#[test]
fn weights_under_a_heading_of_their_own_are_read_or_asked_about() {
    let flags = "--name mine --as-of 2024-06-28";
    for heading in ["Adj Wgt", "% Basket"] {
        import("x.csv", format!("Ticker,Name,{heading}\nA,Aa,50\nB,Bb,30\nC,Cc,20\n"), flags)
            .has(&["B in mine on 2024-06-28, weight 0.3"]);
    }
    let both = "Ticker,Old Wt,New Wt\nA,0.5,0.6\nB,0.5,0.4\n";
    import("x.csv", both, flags)
        .refuses(&["`Old Wt` or `New Wt` could be the weight…--column 'Old Wt=weight'"]);
    import("x.csv", both, &format!("{flags} --column New Wt=weight"))
        .has(&["A in mine on 2024-06-28, weight 0.6"]);
}

#[test]
fn every_column_that_is_not_read_is_named() {
    import("A.csv", "Date,Open,Close,Adj Close,Spread\n2024-01-02,1,2,2,3\n", "")
        .says("Not read: Open, Adj Close and Spread.");
    import("F_20240131.csv", "Ticker,Weight,Price,Yield\nA,1,2,3\n", "")
        .says("Not read: Price and Yield.");
}

#[test]
fn a_column_is_given_a_known_unit_and_a_name_that_is_kept() {
    let file = "Date,Close,Qty\n2024-01-02,5,12.34\n";
    import("A.csv", file, "--column Qty=volume (hundreds)")
        .gives(&["A on 2024-01-02, close 5, volume 1234"]);
    import("A.csv", file, "--column Qty=volme")
        .refuses(&["keeps no such column…Did you mean `volume`"]);
    let refusal = Mapping::default().set(&crate::import::COLUMN, "Qty=volume (bags)").unwrap_err();
    assert!(refusal.to_string().starts_with("`bags` is not a unit"));
}

#[test]
fn rows_that_are_marked_as_deletions_are_left_out() {
    let file = |weights: [&str; 3]| {
        let [a, b, c] = weights;
        format!("RIC,Weights,Changes\nA.N,{a},\nB.N,{b},Addition\nC.N,{c},Deletion\n")
    };
    let flags = "--name pro --as-of 2024-03-15";
    for gone in ["", "0", "12"] {
        import("x.csv", file(["70", "30", gone]), flags)
            .gives(&[
                "A.N in pro on 2024-03-15, weight 0.7",
                "B.N in pro on 2024-03-15, weight 0.3",
            ])
            .says("1 row that the file marks as deleted (C.N)");
    }
    import("x.csv", "RIC,Weight,View,Change\nA.N,1,Add,\nC.N,,Hold,Out\n", flags)
        .gives(&["A.N in pro on 2024-03-15, weight 1"]);
    import("x.csv", "RIC,Weight\nA.N,1\nC.N,\n", flags)
        .says("kept with C.N, whose weights are blank");
    import("x.csv", file(["88", "0", "12"]), flags)
        .has(&["C.N in pro on 2024-03-15, weight 0.12"])
        .says("since the weights add up with them");
}

#[test]
fn traded_value_shows_volumes_in_lots() {
    let file = |turnover| format!("Date,Close,Volume,Turnover\n2024-01-02,20,150.5,{turnover}\n");
    // 150.5 lots of 100 at 20 are worth 301,000.
    for (turnover, volume) in
        [("301000", "15050"), ("301", "15050"), ("3010", "150.5"), ("3.01", "150.5")]
    {
        import("A.csv", file(turnover), "")
            .gives(&[&format!("A on 2024-01-02, close 20, volume {volume}")]);
    }
    import("A.csv", file("301000"), "--column Volume=volume (ones)")
        .gives(&["A on 2024-01-02, close 20, volume 150.5"]);
}

#[test]
fn ends_that_are_other_names_starts_are_asked_about() {
    let file = |end| format!("Ticker,Start,End\nA,2020-01-02,{end}\nB,2024-03-18,\n");
    import("u.csv", file("2024-03-18"), "").refuses(&["line 2, column End…--ends first-day-out"]);
    for (end, flags, to) in [
        ("2024-03-18", "--ends first-day-out", "2024-03-17"),
        ("2024-03-18", "--ends last-day-in", "2024-03-18"),
        ("2024-03-15", "", "2024-03-15"),
    ] {
        import("u.csv", file(end), flags).has(&[&format!("A in u from 2020-01-02, to {to}")]);
    }
}

#[test]
fn closes_that_utc_puts_on_a_weekend_need_the_time_zone() {
    let tokyo = "Date,Close\n2024-01-14 15:00:00+00:00,5\n2024-01-15 15:00:00+00:00,6\n";
    import("A.csv", tokyo, "").refuses(&["on Sundays and none on Fridays…--time-zone"]);
    let days = ["A on 2024-01-15, close 5", "A on 2024-01-16, close 6"];
    import("A.csv", tokyo, "--time-zone Asia/Tokyo").gives(&days);
    import("A.csv", "timestamp,close\n1705244400,5\n1705330800,6\n", "--time-zone Asia/Tokyo")
        .gives(&days);
    let new_york = "Date,Close\n2024-01-13T04:59:59Z,5\n";
    import("A.csv", new_york, "").refuses(&["on Saturdays…--time-zone"]);
    import("A.csv", new_york, "--time-zone America/New_York").gives(&["A on 2024-01-12, close 5"]);
    import("A.csv", "Date,Close\n2024-01-14 00:00:00+02:00,5\n", "")
        .gives(&["A on 2024-01-14, close 5"])
        .says("may be a day early");
}

#[test]
fn a_column_of_dates_dates_the_rows_only_if_it_tells_them_apart() {
    let history = "Cut,Ticker,Name,Z\n2023-06-30,A,Aa,1.5\n2024-06-28,A,Aa,0.5\n";
    import("x.csv", history, "").has(&["A on 2023-06-30, z 1.5", "A on 2024-06-28, z 0.5"]);
    import("x.csv", "Ticker,Name,Founded\nA,Aa,1990-01-02\nB,Bb,1985-05-06\n", "")
        .gives(&["A, name Aa", "B, name Bb"]);
}

#[test]
fn partition_folders_are_columns() {
    let files = ["BRK%2FB", "ORVX"].map(|id| {
        (
            format!("year=2024/symbol={id}/part-0.csv"),
            format!("date,close\n2024-01-02,{}\n", id.len()),
        )
    });
    let files: Vec<(&str, &str)> =
        files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    import_folder(&files, "")
        .gives(&["BRK/B on 2024-01-02, close 7", "ORVX on 2024-01-02, close 4"]);
    let unknown = [("sid=12/part-0.csv", "date,close\n2024-01-02,5\n")];
    import_folder(&unknown, "").refuses(&["--column sid=id"]);
    import_folder(&unknown, "--column sid=id").gives(&["12 on 2024-01-02, close 5"]);
}

#[test]
fn a_live_quote_is_no_close() {
    let closes = ["A on 2024-01-02, close 5", "A on 2024-01-03, close 6"];
    for file in [
        "date,close\n15:42,6.1\n2024/01/03,6\n2024/01/02,5\n",
        "Date,Close\n2024-01-02,5\n2024-01-03,6\n2024-01-03 15:42:10,6.1\n",
    ] {
        import("A.csv", file, "").gives(&closes).says("1 live quote");
    }
}

#[test]
fn a_cell_that_waits_for_its_data_is_not_taken_for_missing() {
    import("A.csv", "Date,PX_LAST\n2024-01-02,#N/A Requesting Data...\n", "")
        .refuses(&["still waiting for its data"]);
}

#[test]
fn factor_returns_that_look_like_percentages_are_asked_about() {
    let file = ",Mkt-RF,SMB\n20240102,-0.71,0.25\n";
    import("x.csv", file, "--kind factors").refuses(&["--fractions"]);
    import("x.csv", file, "--kind factors --fractions percent")
        .gives(&["mkt_rf on 2024-01-02, return -0.0071", "smb on 2024-01-02, return 0.0025"]);
}

#[test]
fn a_parquet_files_zone_gives_its_days_and_a_whole_double_is_an_id() {
    let read = |time: &str, zone: &str| {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("made.parquet");
        let write = format!(
            "SET autoinstall_known_extensions = false;
             COPY (SELECT '2024-01-30 {time}+00'::TIMESTAMPTZ AS date, 10001::DOUBLE AS id, 1.5::DOUBLE AS close)
             TO '{}' (KV_METADATA {{pandas: '{{\"timezone\": \"{zone}\"}}'}})",
            path.display()
        );
        duckdb::Connection::open_in_memory().unwrap().execute_batch(&write).unwrap();
        import("prices.parquet", fs::read(path).unwrap(), "")
    };
    read("04:59:59", "America/New_York").gives(&["10001 on 2024-01-29, close 1.5"]);
    read("15:00:00", "+09:00").gives(&["10001 on 2024-01-31, close 1.5"]);
    read("00:00:00", "UTC").gives(&["10001 on 2024-01-30, close 1.5"]);
    read("15:00:00", "UTC").refuses(&["depends on the time zone…--time-zone"]);
}
