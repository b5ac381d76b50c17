//! The demo, the sample data, and the checks and exports as a script uses them.

use std::fs;
use std::io::Read;
use std::path::Path;

use crate::harness::{Home, project, rows};

const WAITING: &str = "sp-asx200-momentum/2024-12";

fn unpacked(path: &Path) -> Vec<u8> {
    let bytes = fs::read(path).unwrap();
    if path.extension().is_none_or(|end| end != "gz") {
        return bytes;
    }
    let mut plain = Vec::new();
    flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut plain).unwrap();
    plain
}

/// This is also what shows that the generator gives the same bits on every machine.
#[test]
fn the_sample_data_is_what_the_generator_writes_and_it_runs() {
    let home = Home::new();
    home.ok("demo files made --securities 130 --years 2 --countries US --gzip");
    let mut size = 0;
    for entry in fs::read_dir(home.path("made")).unwrap().map(Result::unwrap) {
        let kept = project("sample-data").join(entry.file_name());
        assert!(
            unpacked(&entry.path()) == unpacked(&kept),
            "{kept:?} is stale: run make sample-data"
        );
        size += fs::metadata(kept).unwrap().len();
    }
    assert!((1..2_000_000).contains(&size));
    home.ok("import made");
    for (rulebook, count) in [("sp500-momentum", 20), ("tipranks-us-momentum-analysts", 50)] {
        let ranked = home.table(&format!("run {rulebook} --review 2024-09"));
        assert_eq!(ranked.iter().filter(|row| row["weight"] != "0").count(), count, "{rulebook}");
    }
    home.refused("demo make", "a store of its own");
    home.write("mine/holdings.csv", "index,date,id\n");
    home.refused("demo files mine --securities 5", "not fictional");
}

#[test]
fn the_demos_fault_is_found_corrected_and_marked_in_the_export() {
    let home = Home::new();
    home.ok("demo make --small");
    let fault = home.table("check").remove(0);
    assert_eq!(fault["kind"], "unrecorded split");
    assert!(home.ok("check --show unrecorded-split").contains("2024-09-10"));
    home.refused("check --accept unit-change --reason x", "there is no finding `unit-change`");
    let receipt = home.ok(&format!("check {WAITING} --correct {} --reason Confirmed", fault["id"]));
    assert!(receipt.contains("1 in, 1 out"), "{receipt}");

    // Making it again keeps the decision.
    home.ok("demo make --small");
    home.refused(&format!("review export {WAITING} --out out"), "--draft");
    home.ok(&format!("review export {WAITING} --out out --draft"));
    let weights = rows(&fs::read_to_string(home.path("out/weights.csv")).unwrap());
    assert_eq!(
        weights.iter().find(|row| row["id"] == fault["id"]).unwrap()["departure"],
        "corrected"
    );
    assert!(fs::read_to_string(home.path("out/announcement.txt")).unwrap().contains("FICTIONAL"));

    home.ok("review export sp-asx200-momentum/2024-06 --out june");
    home.ok("verify june/evidence-pack.zip");
    home.ok("demo make --small --reset");
    assert_eq!(home.table("check")[0], fault);
}

#[test]
#[ignore = "needs INDEXDESK_REFERENCE_DATA"]
fn on_real_data_the_findings_are_few_and_name_the_members_without_prices() {
    let reference = crate::harness::reference_data();
    let home = Home::new();
    home.ok(&format!("import \"{}\"", reference.join("real/sp500").display()));
    for (month, key, names) in [
        (
            "2020-09",
            "no-prices:all",
            "AIV, ALXN, CXO, ETFC, FLIR, FTI, HFC, MYL, NBL, TIF and VAR.",
        ),
        ("2021-09", "no-prices:former", "ALXN"),
    ] {
        let findings = home.table(&format!("check sp500-momentum/{month}"));
        assert!(
            findings.len() <= 15 && findings.iter().all(|row| row["kind"] != "unrecorded split"),
            "{findings:#?}"
        );
        assert!(
            findings.iter().any(|row| row["key"] == key && row["finding"].contains(names)),
            "{findings:#?}"
        );
    }
}

#[test]
fn the_demo_is_dated_by_its_data_and_not_by_the_machine() {
    let home = Home::new();
    let made = home.command("demo make --small").env_remove("INDEXDESK_NOW").output().unwrap();
    assert!(made.status.success());
    assert!(home.table("log").iter().all(|record| record["time"].starts_with("2024-12-10")));
}
