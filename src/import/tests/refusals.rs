//! What is wrong is named with its place, and what is open is asked.

use super::*;
use crate::import::limits;

#[test]
fn every_problem_is_reported_with_its_line_and_column() {
    let file = "date,id,close,volume\n2024-02-30,A,abc,5\n2024-01-03,,0,-1\n\
             2024-01-04,A,inf,#DIV/0!\n2024-01-05,A,1,234.5,7\nsee below\n2024-01-08,A,12";
    import("prices.csv", file, "").refuses(&[
        "prices.csv, line 2, column date: `2024-02-30` is not a date",
        "line 2, column close: `abc` is not a number",
        "line 3, column id: is blank",
        "line 3, column close: must be above 0",
        "line 3, column volume: `-1` cannot be negative",
        "line 4, column close: `inf` is not a number",
        "line 4, column volume…spreadsheet's error",
        "line 5: the row has 5 cells and the header has 4",
        "line 7: the row has 3 cells…cut short",
        "line 6: `see below` is not a row",
    ]);
}

#[test]
fn a_file_that_is_no_table_says_what_it_is() {
    import("prices.csv", "", "").refuses(&["is empty"]);
    import("prices.csv", "<!DOCTYPE html>\n<p>Too many, requests</p>", "")
        .refuses(&["is a web page"]);
    import("prices.csv", "2024-01-02,A,1.5\n", "").refuses(&["has no header"]);
    import("prices.csv", "date,id,volume\n2024-01-02,A,5\n", "")
        .refuses(&["line 1…needs a column for close…--column"]);
    import("prices.csv", "date,id,close,Close\n2024-01-02,A,5,6\n", "")
        .refuses(&["columns 3 and 4 could both be the close"]);
    import("prices.csv", "date,id,close\n2024-01-02,A,5\n", "--column Lsat=close")
        .refuses(&["no file has that heading"]);
    import("securities.csv", "id,name\nA,\"Alpha\nB,Beta\nC,\"Gamma\"\n", "")
        .refuses(&["line 2, column name: a quotation mark"]);
    let packed = forms::gzip(b"date,id,close\n2024-01-02,A,5\n");
    import("prices.csv.gz", &packed[..packed.len() - 6], "").refuses(&["damaged or cut short"]);
}

#[test]
fn dates_and_marks_that_read_two_ways_are_asked_about() {
    let dated = "date,id,close\n03/04/2024,A,5\n04/04/2024,A,6\n";
    import("prices.csv", dated, "").refuses(&[
        "line 2, column date: `03/04/2024` could be 3 April 2024 or 4 March 2024…--dates dmy",
    ]);
    import("prices.csv", dated, "--dates mdy")
        .gives(&["A on 2024-03-04, close 5", "A on 2024-04-04, close 6"]);
    import("prices.csv", format!("{dated}04/15/2024,A,7\n"), "--dates dmy")
        .refuses(&["line 4…not a date day first"]);
    let mixed = "date,id,close\n13/04/2024,A,5\n14/04/2024,A,5\n04/15/2024,A,6\n";
    import("prices.csv", mixed, "").refuses(&["line 4…not a date day first"]);

    let marked = "date;id;close\n2024-01-02;A;1,234\n";
    import("prices.csv", marked, "").refuses(&["`1,234`…--decimal point"]);
    import("prices.csv", marked, "--decimal comma").gives(&["A on 2024-01-02, close 1.234"]);
    import("prices.csv", marked, "--decimal point").gives(&["A on 2024-01-02, close 1234"]);
    import("prices.csv", "date;id;open;close\n2024-01-02;A;1,25;1,234\n", "")
        .gives(&["A on 2024-01-02, close 1.234"]);
    import("prices.csv", marked.replace(',', "."), "").refuses(&["--decimal"]);
    import("prices.csv", "date,id,close\n2024-01-02,A,1.234\n", "")
        .gives(&["A on 2024-01-02, close 1.234"]);
    import("prices.csv", "date;id;close\n2024-01-02;A;1.5\n2024-01-03;A;1,5\n", "")
        .refuses(&["line 3…decimal comma"]);
}

#[test]
fn a_unit_that_only_a_title_gives_is_asked_about() {
    let file = "Share counts (in millions)\ndate,id,shares,float\n2024-01-02,A,12.5,1\n";
    import("shares.csv", file, "").refuses(&["gives a unit and no heading does…--column"]);
    import("shares.csv", file, "--column shares=shares (m)")
        .gives(&["A on 2024-01-02, shares 12500000, float 1"]);
    import("securities.csv", "id,name\n1.00E+05,Once 1E5\n", "")
        .refuses(&["a spreadsheet turned into a number"]);
}

#[test]
fn a_float_is_settled_from_its_column() {
    let floats = |cells: &[&str], flags: &str| {
        let rows: String = cells
            .iter()
            .enumerate()
            .map(|(n, cell)| format!("2024-01-02,S{n},10,{cell}\n"))
            .collect();
        let read = import("shares.csv", format!("date,id,shares,float\n{rows}"), flags);
        read.tables.map(|tables| {
            tables.shares.iter().filter_map(|row| row.count.float).collect::<Vec<_>>()
        })
    };
    assert_eq!(floats(&["85", "100", "4.8"], ""), Some(vec![0.85, 1.0, 0.048]));
    assert_eq!(floats(&["85%", "0.5"], ""), Some(vec![0.85, 0.5]));
    assert_eq!(floats(&["0.85", "1", "0.9", "85"], ""), Some(vec![0.85, 1.0, 0.9, 85.0]));
    assert_eq!(floats(&["0.85", "1.2", "-0.1"], ""), Some(vec![0.85, 1.2, -0.1]));
    assert_eq!(floats(&["0.85", "85"], ""), None);
    assert_eq!(floats(&["0.85", "85"], "--fractions percent"), Some(vec![0.0085, 0.85]));
    assert_eq!(floats(&["5000000"], ""), None);
}

#[test]
fn each_action_has_the_columns_of_its_type() {
    let actions = |rows: &str, flags: &str| {
        import("actions.csv", format!("date,id,type,ratio,amount,other\n{rows}"), flags)
    };
    let bad = "2024-01-02,A,split,,2,\n2024-01-03,A,dividend,2,1,\n2024-01-04,A,rights,0.2,,\n\
             2024-01-05,A,spinoff,0.5,,\n2024-01-08,A,merger,1,,A\n2024-01-09,A,buyback,,,\n\
             2024-01-10,A,split,-2,,\n";
    actions(bad, "").refuses(&[
        "line 2, column ratio: a split needs a ratio",
        "line 3, column ratio: a dividend has no ratio",
        "line 4, column amount",
        "line 5, column amount: a spinoff needs",
        "line 6, column other",
        "line 7, column type",
        "line 8, column ratio",
    ]);
    for ratio in ["0.14", "1.14", "14%", "14:100"] {
        actions(&format!("2024-01-02,A,stock_dividend,{ratio},,\n"), "")
            .gives(&["A on 2024-01-02, stock_dividend, ratio 1.14"]);
    }
    let both = "2024-01-02,A,stock_dividend,0.5,,\n2024-01-02,B,stock_dividend,1.5,,\n";
    actions(both, "").refuses(&["--stock-dividends"]);
    actions(both, "--stock-dividends added").gives(&[
        "A on 2024-01-02, stock_dividend, ratio 1.5",
        "B on 2024-01-02, stock_dividend, ratio 2.5",
    ]);
}

#[test]
fn rows_that_conflict_are_both_named() {
    let one = ("a.csv", "date,id,close\n2024-01-03,A,6\n2024-01-02,A,5\n");
    import_all(&[one, ("b.csv", "date,id,close\n2024-01-02,A,5.5\n")], "").refuses(&[
        "b.csv, line 2: this row conflicts with a.csv, line 3. Here: A on 2024-01-02, close 5.5. \
         There: A on 2024-01-02, close 5",
    ]);
    import("prices.csv", format!("{}2024-01-03,A,7\n", one.1), "")
        .refuses(&["line 4: this row conflicts with line 2"]);
    import("tax.csv", "country,rate\nUS,0.3\nUSA,0.15\n", "")
        .refuses(&["line 3: this row conflicts with line 2"]);
    import("securities.csv", "id,sector\nA,Energy\nB,\nA,Utilities\n", "")
        .refuses(&["line 4…line 2…sector Utilities…sector Energy"]);
}

#[test]
fn other_spellings_are_offered_and_share_classes_stay_apart() {
    let securities = ("securities.csv", "id,name\nBRK.A,Class A\nBRK.B,Class B\n");
    for other in ["BRK-B", "BRK/B", "BRKB", "BRK/B US Equity"] {
        let prices = format!("date,id,close\n2024-01-02,{other},360\n");
        let files = [securities, ("prices.csv", &prices)];
        import_all(&files, "")
            .refuses(&[&format!("{other} may be another spelling of BRK.B…--spellings merge")]);
        import_all(&files, "--spellings merge").gives(&[
            "BRK.A, name Class A",
            "BRK.B, name Class B",
            "BRK.B on 2024-01-02, close 360",
            &format!("{other} is BRK.B"),
        ]);
        assert!(import_all(&files, "--spellings keep").tables().prices.contains_key(other));
    }
    import("securities.csv", "id,name\nAB.C,One\nABC,Two\n0700,Three\n000700,Four\n", "").tables();
    import_all(&[securities], "--alias BRK-A=BRK.B").refuses(&["two share classes"]);
    import(
        "prices.csv",
        "date,id,close\n2024-01-02,GOOG,1.5\n2024-01-02,GOOGL,1.6\n",
        "--alias GOOG=GOOGL",
    )
    .refuses(&["conflicts"]);
}

#[test]
fn a_file_past_a_limit_is_refused() {
    let cell = format!("id,name\nA,{}\n", "x".repeat(limits::CELL_BYTES + 1));
    import("securities.csv", cell, "")
        .refuses(&["line 2, column name: the cell is longer than the limit"]);
    let columns = format!("id,name\nA,B\nC,D\nE{}\n", ",".repeat(limits::COLUMNS));
    import("securities.csv", columns, "").refuses(&["line 4: the row has more than the limit"]);
    let endless = forms::gzip(&vec![b'x'; 1 << 20]).repeat(20);
    import("prices.csv.gz", endless, "")
        .refuses(&["line 1: the row is longer than the limit of 16 MiB"]);
    let many =
        import("prices.csv", format!("date,id,close\n{}", "2024-01-02,A,x\n".repeat(1500)), "")
            .problems();
    assert_eq!(
        (many.len(), many[1000].as_str()),
        (1001, "prices.csv: reading stopped after 1,000 problems")
    );

    let (_folder, paths) = written(&[("prices.csv", "")]);
    fs::File::options()
        .write(true)
        .open(&paths[0])
        .unwrap()
        .set_len(limits::FILE_BYTES + 1)
        .unwrap();
    let reading = crate::import::read(&paths, &Mapping::default(), &Progress::default()).unwrap();
    assert!(reading.report.problems[0].cause.contains("larger than the limit of 8,192 MiB"));
}
