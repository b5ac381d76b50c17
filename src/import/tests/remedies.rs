//! The settings that get past an odd row or an odd layout.

use super::*;
use crate::import::condition::Condition;

const EXCHANGE: &str = "SYMBOL,SERIES,DATE,CLOSE,Free Float\nA,EQ,2024-01-02,5,\"1,200\"\n\
         B,EQ,2024-01-02,6,80.5\nB,N1,2024-01-02,990,-\n";

#[test]
fn rows_that_conflict_name_the_condition_that_parts_them() {
    import("x.csv", EXCHANGE, "")
        .refuses(&["conflicts with line 3…differ in SERIES…--where 'SERIES == \"EQ\"'"]);
    let read = import("x.csv", EXCHANGE, "--where SERIES == \"EQ\"");
    read.gives(&["A on 2024-01-02, close 5", "B on 2024-01-02, close 6"]);
    assert_eq!(
        read.report.left_out_for_record(),
        ["x.csv: 1 row that the condition does not keep (line 4)"]
    );
    import("x.csv", EXCHANGE, "--skip-bad-rows ")
        .gives(&["A on 2024-01-02, close 5"])
        .says("2 bad rows");
}

#[test]
fn a_condition_compares_text_numbers_and_dates() {
    let closes = |condition: &str| {
        let read = import("x.csv", EXCHANGE, &format!("--where {condition}"));
        Vec::from_iter(read.tables().prices.values().map(|bars| bars.closes[0]))
    };
    assert_eq!(closes("series != eq"), [990.0]);
    assert_eq!(closes("Free Float > 100"), [5.0]);
    assert_eq!(closes("id in ('B', 'C') and close <= 6"), [6.0]);
    assert_eq!(closes("@B contains n || `Free Float` == 1200"), [5.0, 990.0]);
    assert_eq!(closes("date >= 2024-01-02 and SERIES not in (N1)"), [5.0, 6.0]);
    import("x.csv", EXCHANGE, "--where SERIES == XX").refuses(&["no row passes"]);
    import("x.csv", "date,id,close\n2024-01-02,A,5\n", "--where Seris == EQ")
        .refuses(&["no file has the columns"]);
    import("x.csv", "date;id;close;size\n2024-01-02;A;5;1,234\n", "--where size > 2")
        .refuses(&["--decimal"]);
    for bad in ["SERIES", "SERIES ==", "SERIES == \"EQ", "SERIES in EQ", "a > 1 > 2"] {
        assert!(Condition::parse(bad).is_err(), "{bad}");
    }
}

#[test]
fn bad_rows_are_left_out_whole_and_only_when_asked() {
    let file = "date,id,close,volume\n2024-01-02,A,5,10\n2024-01-03,A,6,many\nsee the note\n\
             ,A,7,10\n2024-01-04,A,1,234.5,7\n2024-01-05,A,8,10\n";
    let refused = import("x.csv", file, "");
    assert_eq!(refused.report.problems.iter().filter(|problem| problem.is_skippable).count(), 4);
    let read = import("x.csv", file, "--skip-bad-rows ");
    read.gives(&["A on 2024-01-02, close 5, volume 10", "A on 2024-01-05, close 8, volume 10"]);
    assert_eq!(
        read.report.left_out_for_record()[..2],
        ["x.csv: 4 bad rows (lines 3-6)", "x.csv, line 3, column volume: `many` is not a number"]
    );
}

#[test]
fn skipping_settles_no_question_and_no_file_that_is_all_bad() {
    import("A.csv", "Date,Close\n03/04/2024,5\n", "--skip-bad-rows ").refuses(&["--dates"]);
    for flags in ["", "--skip-bad-rows "] {
        let read = import("A.csv", "Date,Close\n2024-01-02,five\n", flags);
        read.refuses(&["`five` is not a number"]);
        assert!(!read.report.problems[0].is_skippable);
    }
}

#[test]
fn a_bad_cell_of_a_wide_table_leaves_its_neighbours() {
    import(
        "prices.csv",
        "Date,A,B\n2024-01-02,5.5,#DIV/0!\n2024-01-03,6.5,7.5\n",
        "--skip-bad-rows ",
    )
    .gives(&[
        "A on 2024-01-02, close 5.5",
        "A on 2024-01-03, close 6.5",
        "B on 2024-01-03, close 7.5",
    ])
    .says("1 bad cell");
}

#[test]
fn the_header_and_the_edges_can_be_given() {
    let file = "x,Ticker,Date,Close,Volume\nx,Line,Day,Px,x\nx,A,2024-01-02,5,x\n\
             x,B,2024-01-02,6,x\nx,y,z,z,x\n";
    let flags = "--header-row 2 --last-row 4 --first-column B --last-column D --column Line=id \
             --column @D=close";
    import("x.csv", file, flags)
        .gives(&["A on 2024-01-02, close 5", "B on 2024-01-02, close 6"])
        .says("1 line below the last row (line 5)");
    let bare = "A;20240102;5,5\nA;20240103;6,5\n";
    import("x.csv", bare, "").refuses(&["--header-row"]);
    import("x.csv", bare, "--header-row 0 --column @A=id --column @B=date --column @C=close")
        .gives(&["A on 2024-01-02, close 5.5", "A on 2024-01-03, close 6.5"]);
    import("x.csv", "date,id,close,close\n2024-01-02,A,5,6\n", "--column @D=ignore")
        .gives(&["A on 2024-01-02, close 5"]);
}

#[test]
fn lots_of_one_holding_are_added_up_when_asked() {
    let file = "Ticker,Weight\nA,0.25\nB,0.25\nA,0.5\n";
    import("F_20240131.csv", file, "").refuses(&["conflicts"]);
    import("F_20240131.csv", file, "--same-day sum").has(&["A in F on 2024-01-31, weight 0.75"]);
}

#[test]
fn a_remembered_mapping_fits_files_with_its_headings() {
    let read = |name: &str, titles: &str, heading: &str, flags: &str| {
        let (folder, paths) =
            written(&[(name, format!("{titles}Day,Line,{heading}\n2024-01-02,A,5\n"))]);
        (crate::import::read(&paths, &mapping(flags), &Progress::default()).unwrap(), folder)
    };
    let flags = "--header-row 1 --column Line=id --column Px=close --as-of 2024-01-02";
    let (first, _folder) = read("eod_000300_20240102.csv", "", "Px", flags);
    let kept =
        [crate::import::Remembered::parse(&first.to_remember().unwrap().to_saved()).unwrap()];
    let recall = |name, titles, heading| {
        let (reading, _folder) = read(name, titles, heading, "");
        reading.recall(&kept).map(|found| (found.has_same_name, found.mapping.flags()))
    };
    let said = |row| format!("--column Line=id --column Px=close --header-row {row}");
    assert_eq!(recall("eod_000300_20240103.csv", "A title\n", "Px"), Some((true, said(2))));
    assert_eq!(recall("eod_000905_20240103.csv", "", "Px"), Some((false, said(1))));
    assert_eq!(recall("eod_000300_20240103.csv", "", "Last"), None);
}
