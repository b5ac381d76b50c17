//! What leaves a store can be traced back to it, and comes only from what it records.

use std::fs;

use super::*;
use crate::desk::{Kept, LogFilter, Settlement};
use crate::levels::Version;
use crate::market::testing::{Sketch, date};
use crate::official::View;
use crate::review::{Event, Permission, Publication};

fn sealed() -> (TestDesk, ReviewName) {
    let (desk, name) = september();
    desk.approve_through(&name, Step::Final);
    (desk, name)
}

fn records(desk: &Desk) -> u64 {
    desk.log(&LogFilter::default()).unwrap().len() as u64
}

#[test]
fn official_levels_come_only_from_the_recorded_text() {
    let (desk, _) = sealed();
    let text = fs::read_to_string(fixture("paper.toml")).unwrap();
    let publish = |text: &str| {
        let path = desk.folder.path().join("mine.toml");
        fs::write(&path, text).unwrap();
        let rulebook = desk.rulebook(path.to_str().unwrap()).unwrap();
        desk.publish_levels(&rulebook, View::default(), &Progress::default())
    };
    refused(publish(&format!("base_value = 107\n{text}")), "not the one on record for paper");
    publish(&text).unwrap();
}

#[test]
fn a_close_in_the_future_is_neither_imported_nor_published() {
    let kept = Kept::new(|sketch| sketch);
    let (desk, progress) = (&kept.desk, &Progress::default());
    let path = desk.folder.path().join("prices.csv");
    fs::write(&path, "date,id,close\n2024-11-01,A,10\n2099-11-02,B,10\n").unwrap();
    let reading = import::read(&[path], &Mapping::default(), progress).unwrap();
    let done = desk.import(reading, "", progress).unwrap();
    assert_eq!(done.version(), None);
    let problem = done.report.problems[0].to_string();
    assert!(problem.contains("line 3") && problem.contains("B is dated 2099-11-02"), "{problem}");

    // A store can hold one all the same, from an earlier release.
    let ahead = crate::desk::latest_today() + chrono::Days::new(7);
    desk.load_tables(&Sketch::new().closes("A", &ahead.to_string(), &[10.0]).tables);
    refused(desk.publish_levels(&kept.rulebook, View::default(), progress), "not yet begun");
    let october = View { as_of: Some(date("2024-10-31")), through: None };
    desk.publish_levels(&kept.rulebook, october, progress).unwrap();
}

#[test]
fn levels_are_shown_and_verified_as_they_stood() {
    let kept = Kept::new(|sketch| sketch);
    let (desk, progress) = (&kept.desk, &Progress::default());
    let folder = desk.folder.path().join("daily");
    desk.export_day(&kept.rulebook, Some(date("2024-10-01")), &folder, progress).unwrap();
    let exported = records(desk);
    assert!(desk.issued(&folder, &Trust::default()).unwrap().caveats.is_empty());
    kept.correct("A", "2024-10-01", &[15.0]);
    desk.settle_levels(&kept.rulebook, Settlement::Restate, None, "A wrong close", progress)
        .unwrap();

    // One name of five rises by half.
    let level = |seq| {
        let official = desk.official_as_of(&kept.rulebook.id, seq, View::default(), progress)?;
        let sheet = official.levels(&Version::plain("USD"), Some(date("2024-10-01")))?;
        Result::Ok(sheet.rows[0].cells[1].number().unwrap().round())
    };
    assert_eq!((level(exported).unwrap(), level(records(desk)).unwrap()), (100.0, 110.0));
    refused(level(2), "had no sealed review by record #2");
    assert_eq!(verify(desk).unwrap().publications, 2);
    let caveats = desk.issued(&folder, &Trust::default()).unwrap().caveats;
    assert!(caveats[0].contains("restates that day's levels"), "{caveats:?}");

    let invented = desk.write(Permission::Decide, |writer| {
        let days = [(date("2024-10-02"), Some([107.0; 3]))].into();
        let (index, data) = (kept.rulebook.id.clone(), desk.latest_data(writer.tx)?);
        let publication = Publication { index, data, levels: [("USD".to_owned(), days)].into() };
        writer.record(None, "", Event::PublishLevels(publication))
    });
    refused(verify(desk), &format!("record #{} is bad: its levels", invented.unwrap().seq));
}

#[test]
fn a_file_is_traced_to_its_export_until_a_byte_changes() {
    let (desk, name) = sealed();
    let folder = desk.folder.path().join("out");
    let (seq, _) = desk.export_review(&name, &folder, false).unwrap().head;
    let issued = |path: &Path| desk.issued(path, &Trust::default());
    let whole = issued(&folder).unwrap();
    assert!(whole.lines.len() == 1 && whole.lines[0].contains(&format!("record #{seq} ")));
    assert!(whole.caveats.is_empty());

    let again = desk.restate(&name, "A slip").unwrap();
    desk.approve_through(&again, Step::Final);
    let weights = folder.join("weights.csv");
    assert!(issued(&weights).unwrap().caveats[0].ends_with("seals paper/2024-09/v2"));

    fs::write(&weights, fs::read_to_string(&weights).unwrap().replacen('4', "5", 1)).unwrap();
    refused(issued(&folder), "did not issue weights.csv");
    fs::remove_file(&weights).unwrap();
    assert!(issued(&folder).unwrap().caveats[0].contains("weights.csv, which the folder lacks"));
}

#[test]
fn a_pack_that_cannot_be_written_is_not_recorded() {
    let (desk, name) = sealed();
    let before = records(&desk);
    for file in ["x".repeat(300) + ".zip", "new/".to_owned(), "store.duckdb".to_owned()] {
        refused(desk.export_pack(&name, &desk.folder.path().join(file)), "cannot write");
    }
    assert_eq!(records(&desk), before);
}

#[test]
fn a_backup_that_does_not_verify_is_not_kept() {
    let (desk, _) = sealed();
    let (folder, progress) = (desk.folder.path().join("backups"), &Progress::default());
    desk.back_up(&folder.join("monday"), progress).unwrap();
    let unrecorded = Sketch::new().closes("A", "2024-12-02", &[1.0]).tables;
    desk.store().write(|tx| tx.import(&unrecorded, progress)).unwrap();
    refused(desk.back_up(&folder.join("tuesday"), progress), "no backup was written");
    let left: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(left, ["monday"]);
}

#[test]
fn an_id_with_an_unseen_character_is_refused() {
    let desk = TestDesk::new();
    let (path, progress) = (desk.folder.path().join("prices.csv"), &Progress::default());
    fs::write(&path, "date,id,close\n2024-11-01,A,10\n2024-11-01,B\u{202a}C,10\n").unwrap();
    let reading = import::read(&[path], &Mapping::default(), progress).unwrap();
    let problems = desk.import(reading, "", progress).unwrap().report.problems;
    assert!(problems[0].to_string().contains("unseen character"), "{problems:?}");
}
