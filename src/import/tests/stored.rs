//! Imports that meet what an earlier one stored.

use super::*;
use crate::market::{ALWAYS, Scope, testing::date};
use crate::store::{Store, StoreError, Tx};

/// One transaction stands for a run of imports, since opening a store is what takes the time.
pub fn with_store(work: impl FnOnce(&mut Session)) {
    let folder = TempDir::new().unwrap();
    let run = |tx: &mut Tx| -> Result<(), StoreError> {
        work(&mut Session { tx });
        Ok(())
    };
    Store::at(folder.path().join("store.duckdb")).write(run).unwrap();
}

pub struct Session<'a> {
    tx: &'a mut Tx,
}

impl Session<'_> {
    pub fn attempt(&self, files: &[(&str, &str)], flags: &str) -> Import {
        import_into(&Stored::newest(self.tx).unwrap(), files, flags)
    }

    /// Whether it changed the store.
    #[track_caller]
    pub fn import(&mut self, files: &[(&str, &str)], flags: &str) -> bool {
        let read = self.attempt(files, flags);
        self.tx.import(read.tables(), &Progress::default()).unwrap().version.is_some()
    }

    fn all(&self) -> Tables {
        let version = self.tx.latest_version().unwrap().unwrap().number;
        self.tx.load(version, &Scope::between(ALWAYS, date("2100-01-01"))).unwrap()
    }

    fn closes(&self, id: &str) -> Vec<f64> {
        self.all().prices[id].closes.clone()
    }
}

/// As traded these were 100 and 102, then 52 after a split of two for one.
const ADJUSTED_CLOSES: &str =
    "Date,Close,Volume\n2024-01-02,50,2000\n2024-01-03,51,2000\n2024-01-04,52,2000\n";

fn split(id: &str, day: &str, ratio: f64) -> String {
    format!("date,id,type,ratio\n{day},{id},split,{ratio}\n")
}

#[test]
fn a_split_applies_once_whichever_is_imported_first() {
    with_store(|store| {
        let splits = ["A", "B", "C", "D"].map(|id| split(id, "2024-01-04", 2.0));
        let [a, b, c, d] = [0, 1, 2, 3].map(|n| ("actions.csv", splits[n].as_str()));
        store.import(
            &[
                ("A.csv", ADJUSTED_CLOSES),
                ("D.csv", "Date,Close\n2024-01-02,100\n2024-01-03,102\n2024-01-04,52\n"),
                b,
            ],
            "",
        );
        store.import(&[("B.csv", ADJUSTED_CLOSES), a, ("more.csv", d.1)], "");
        store.import(&[("C.csv", ADJUSTED_CLOSES), c], "");
        let all = store.all();
        for id in ["A", "B", "C", "D"] {
            assert_eq!(all.prices[id].closes, [100.0, 102.0, 52.0], "{id}");
        }
        assert_eq!(all.prices["A"].volumes, [1000.0, 1000.0, 2000.0]);
        assert!(!store.import(&[("A.csv", ADJUSTED_CLOSES), ("B.csv", ADJUSTED_CLOSES), a], ""));

        store.import(&[("actions.csv", &split("A", "2024-01-04", 3.0))], "");
        assert_eq!(store.closes("A"), [150.0, 153.0, 52.0]);
    });
}

#[test]
fn what_the_closes_cannot_show_is_asked() {
    with_store(|store| {
        store.import(&[("A.csv", ADJUSTED_CLOSES), ("B.csv", ADJUSTED_CLOSES)], "");
        let small = split("A", "2024-01-03", 1.125);
        store
            .attempt(&[("actions.csv", &small)], "")
            .refuses(&["actions.csv, line 2: A splits on 2024-01-03…--closes traded"]);
        store.import(&[("actions.csv", &small)], "--closes adjusted");
        assert_eq!(store.closes("A"), [56.25, 51.0, 52.0]);

        let later =
            [("a.csv", &*split("A", "2024-06-03", 4.0)), ("b.csv", &split("B", "2024-06-03", 4.0))];
        store
            .attempt(&later[..1], "")
            .refuses(&["only if they were downloaded since…--adjusted-to DATE"]);
        store.import(&later[..1], "--adjusted-to 2024-07-01");
        store.import(&later[1..], "--adjusted-to 2024-01-05");
        assert_eq!(
            (store.closes("A"), store.closes("B")),
            (vec![225.0, 204.0, 208.0], vec![50.0, 51.0, 52.0])
        );
    });
}

#[test]
fn canonical_closes_are_as_traded_even_over_a_download() {
    with_store(|store| {
        store.import(&[("A.csv", ADJUSTED_CLOSES)], "--closes adjusted");
        store.import(&[("prices.csv", "date,id,close\n2024-01-02,A,100\n")], "");
        store.import(&[("actions.csv", &split("A", "2024-01-04", 2.0))], "");
        assert_eq!(store.closes("A"), [100.0, 102.0, 52.0]);
        assert_eq!(
            store.all().prices["A"].volumes[0],
            2000.0,
            "a file without volumes keeps those stored"
        );
    });
}

#[test]
fn a_downloads_own_splits_and_dividends_share_its_basis() {
    let file = "Date,Close,Adj Close,Dividends,Stock Splits\n2024-01-03,51,50,0.25,0\n\
             2024-01-04,52,52,0,2\n";
    import("A.csv", file, "").gives(&[
        "A on 2024-01-03, close 102",
        "A on 2024-01-04, close 52",
        "A on 2024-01-03, dividend, amount 0.5",
        "A on 2024-01-04, split, ratio 2",
    ]);
}

#[test]
fn what_is_said_in_passing_blanks_and_corrects_nothing() {
    with_store(|store| {
        let securities = [(
            "securities.csv",
            "id,name,issuer,sector,ISIN\nORVX,Orvex Labs,ORV,Materials,XX0000000001\n",
        )];
        store.import(&securities, "");
        store.attempt(&[("ELC.csv", downloads::TITLED_FUND)], "").says("another sector for ORVX");
        store.import(&[("ELC.csv", downloads::TITLED_FUND)], "");
        let row = store.all().securities.pop().unwrap();
        assert_eq!(
            row.in_words(),
            "ORVX, name Orvex Labs, issuer ORV, sector Materials, country US, exchange XNAS, \
             currency USD, type common"
        );
        assert_eq!(row.profile.column("isin"), Some("XX0000000001"));
        assert!(!store.import(&securities, ""));
    });
}

#[test]
fn a_ticker_change_keeps_the_id_that_the_store_has() {
    with_store(|store| {
        store.import(
            &[(
                "prices.csv",
                "date,id,close\n2022-06-08,FB,196\n2022-06-08,GOOG,117\n2022-06-08,GOOGL,116\n",
            )],
            "",
        );
        store.import(&[("prices.csv", "date,id,close\n2022-06-09,META,184\n")], "--alias FB=META");
        store.import(&[("prices.csv", "date,id,close\n2022-06-10,META,175\n")], "");
        assert_eq!(store.closes("FB"), [196.0, 184.0, 175.0]);
        store
            .attempt(&[], "--alias GOOG=GOOGL")
            .refuses(&["a different close for each on 2022-06-08"]);
        store.attempt(&[], "--alias META=GOOG").refuses(&["META is already an alias of FB"]);
    });
}

#[test]
fn a_later_table_of_scores_replaces_the_earlier() {
    with_store(|store| {
        let table = |rows: &str| format!("id,sector,market cap,score\n{rows}");
        store.import(&[("x.csv", &table("A,Energy,5,1\nB,Energy,6,2\n"))], "");
        store.import(&[("x.csv", &table("B,Utilities,6,3\n"))], "");
        assert_eq!(
            in_words(&store.all()),
            ["A, sector Energy", "B, sector Utilities", "B in scores"]
        );
        store.import(&[("x.csv", &table("B,Energy,6,3\n"))], "--as-of 2024-08-30");
        store
            .attempt(&[("x.csv", &table("B,Energy,6,4\n"))], "")
            .refuses(&["scores as of 2024-08-30…--as-of"]);
    });
}

#[test]
fn a_stored_split_is_moved_by_giving_its_day_a_ratio_of_one() {
    with_store(|store| {
        store.import(&[("actions.csv", &split("A", "2024-01-04", 2.0))], "");
        let moved = split("A", "2024-01-05", 2.0);
        store
            .attempt(&[("actions.csv", &moved)], "")
            .refuses(&["on both 2024-01-04 and 2024-01-05"]);
        store.import(&[("actions.csv", &format!("{moved}2024-01-04,A,split,1\n"))], "");
        let ratios = store.all().actions.into_iter().map(|row| row.action.ratio);
        assert_eq!(Vec::from_iter(ratios), [Some(1.0), Some(2.0)]);
    });
}

#[test]
fn pounds_that_come_after_their_closes_are_warned_of() {
    with_store(|store| {
        store.import(&[("A.csv", ADJUSTED_CLOSES)], "");
        let listed = store.attempt(&[("securities.csv", "id,currency\nA,GBP\n")], "");
        listed.says("The stored closes of A are now taken to be in GBP");
    });
}

#[test]
fn a_row_under_an_id_that_nothing_describes_is_warned_of() {
    with_store(|store| {
        store.import(&[("securities.csv", "id,sector\nORVX,Energy\n")], "");
        for (file, rows) in [
            ("prices.csv", "date,id,close\n2024-01-02,ORVX,10\n"),
            ("shares.csv", "date,id,shares,float\n2024-01-02,ORVX,1000,0.5\n"),
            ("actions.csv", "date,id,type,ratio\n2024-01-02,ORVX,split,2\n"),
            ("fields.csv", "date,id,roe,conviction\n2024-01-02,ORVX,0.1,0.2\n"),
            ("members.csv", "universe,id,from,to\nsp500,ORVX,2024-01-02,\n"),
        ] {
            store.attempt(&[(file, &rows.replace("ORVX", "ORXV"))], "").says("says what ORXV is,");
            let right = store.attempt(&[(file, rows)], "");
            let notes = right.report.all_notes();
            assert!(!notes.iter().any(|note| note.text.contains("says what")), "{file}");
        }
    });
}

#[test]
fn a_list_by_code_is_matched_through_the_securities_further_columns() {
    with_store(|store| {
        let securities =
            "id,isin,sedol,ric\nA,US0000000A11,2000001,A.N\nB,XX02,B000002,\nB2,XX02,B000003,\n";
        store.import(&[("securities.csv", securities)], "");
        for list in
            ["ISIN\nUS0000000A11", "CUSIP\n0000000A1", "RIC\nA.N", "RIC,SEDOL\nA.OQ,2000001"]
        {
            let read =
                store.attempt(&[("x.csv", list)], "--kind holdings --name u --as-of 2024-01-02");
            read.has(&["A in u on 2024-01-02"]);
        }
        let shared = [("fields.csv", "date,isin,roe\n2024-01-02,XX02,0.5\n")];
        store.attempt(&shared, "").refuses(&["XX02 could be B or B2…--alias XX02=B"]);
        store.attempt(&shared, "--alias XX02=B2").has(&["B2 on 2024-01-02, roe 0.5"]);
    });
}

#[test]
fn changes_follow_on_from_a_stored_list() {
    with_store(|store| {
        store.import(&[("x.csv", "Ticker\nA\nB\n")], "--name u --as-of 2024-01-02");
        let changes = [("x.csv", "date,added,removed\n2024-03-18,C,B\n")];
        store.attempt(&changes, "--name u").gives(&[
            "A in u from 2024-01-02",
            "B in u from 2024-01-02, to 2024-03-17",
            "C in u from 2024-03-18",
        ]);
        store.import(&changes, "--name u");
        assert!(!store.import(&changes, "--name u"));
        store
            .attempt(&[("x.csv", "date,added,removed\n2024-06-24,,A\n")], "--name u")
            .gives(&["A in u from 2024-01-02, to 2024-06-23"]);
    });
}
