//! A store and a pack of every format must open and verify for as long as the project lasts.

use std::io::Read;
use std::path::PathBuf;

use crate::harness::{Home, project};
use crate::paper::{self, REVIEW};

/// The formats of a home's store, of its first record and of its pack.
fn formats(home: &Home) -> (u32, u64, u64) {
    let store = duckdb::Connection::open(home.path("store.duckdb")).unwrap();
    let newest = "SELECT format, body FROM indexdesk, records ORDER BY format DESC, seq LIMIT 1";
    let (store, body): (u32, String) =
        store.query_row(newest, [], |row| Ok((row.get(0)?, row.get(1)?))).unwrap();
    let mut pack =
        zip::ZipArchive::new(std::fs::File::open(home.path("pack.zip")).unwrap()).unwrap();
    let manifest = std::io::read_to_string(pack.by_name("manifest.json").unwrap()).unwrap();
    let format = |json: &str| {
        serde_json::from_str::<serde_json::Value>(json).unwrap()["format"].as_u64().unwrap()
    };
    (store, format(&body), format(&manifest))
}

/// Each fixture in a home of its own, oldest first, with the head that it had when it was made.
fn fixtures() -> Vec<(Home, String)> {
    let folders = (1..).map(|number| project(&format!("tests/fixtures/format-{number}")));
    let unpack = |folder: PathBuf| {
        let read = |name| std::fs::read(folder.join(name)).unwrap();
        let (home, mut store) = (Home::new(), Vec::new());
        flate2::read::GzDecoder::new(&read("store.duckdb.gz")[..]).read_to_end(&mut store).unwrap();
        home.write("store.duckdb", store);
        home.write("pack.zip", read("pack.zip"));
        (home, String::from_utf8(read("head")).unwrap())
    };
    folders.take_while(|folder| folder.exists()).map(unpack).collect()
}

#[test]
fn every_format_opens_and_verifies() {
    let fixtures = fixtures();
    assert!(!fixtures.is_empty());
    for (home, head) in fixtures {
        for what in ["", "pack.zip"] {
            let said = home.ok(&format!("verify {what} --head {head}"));
            assert!(said.contains(&format!("Recomputed to the same bits: {REVIEW}.")), "{said}");
        }
        // A is excluded, and B's 50% is capped at 45%, which leaves C and D 55% in the ratio 2 to 1.
        let sealed = home.table(&format!("review weights {REVIEW}"));
        let weights = sealed
            .iter()
            .map(|row| format!("{} {:.6}", row["id"], row["weight"].parse::<f64>().unwrap()));
        assert_eq!(weights.collect::<Vec<_>>(), ["B 0.450000", "C 0.366667", "D 0.183333"]);
        assert!(home.table("log deviations").iter().any(|row| row["reason"] == "Takeover pending"));
    }
}

#[test]
fn the_present_format_has_its_fixture() {
    let home = paper::opened();
    home.seal(REVIEW);
    home.ok(&format!("review pack {REVIEW} --out pack.zip"));
    let (newest, _) = fixtures().pop().unwrap();
    assert_eq!(
        formats(&newest),
        formats(&home),
        "docs/record.md says how to add a format's fixture"
    );
}
