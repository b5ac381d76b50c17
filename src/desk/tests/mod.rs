//! The desk at work on the market in tests/fixtures/paper, whose weights are worked out on paper.

mod calendars;
mod committee;
mod decisions;
mod editions;
mod issued;
#[cfg(unix)]
mod keys;
mod sealed;
mod signatures;

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::path::{Path, PathBuf};

use super::testing::TestDesk;
use super::{Decision, Desk, Receipt, Result, Trust, Verified};
use crate::engine::Override;
use crate::import::{self, Mapping};
use crate::progress::Progress;
use crate::review::ReviewName;
use crate::sheet::Sheet;
use crate::step::Step;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn import(desk: &Desk, path: PathBuf) -> Result<()> {
    let progress = &Progress::default();
    desk.import(import::read(&[path], &Mapping::default(), progress)?, "", progress)
        .map(|done| assert!(done.version().is_some()))
}

fn import_text(desk: &TestDesk, file: &str, csv: &str) {
    let path = desk.folder.path().join(file);
    std::fs::write(&path, csv).unwrap();
    import(desk, path).unwrap();
}

/// A desk with the September review open: A 4/9, B 3/9, C 2/9.
fn september() -> (TestDesk, ReviewName) {
    let desk = TestDesk::new();
    import(&desk, fixture("paper")).unwrap();
    let name = desk.open(fixture("paper.toml").to_str().unwrap(), "2024-09");
    (desk, name)
}

fn exclude(id: &str) -> Decision {
    Decision::Override(Override::Exclude { id: id.into() })
}

#[track_caller]
fn decide(desk: &Desk, name: &ReviewName, decision: Decision) -> Receipt {
    desk.decide(name, None, decision, "because").unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn refused<T: Debug>(result: Result<T>, words: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

#[track_caller]
fn assert_weights(desk: &Desk, name: &ReviewName, expected: &[(&str, f64)]) {
    let round = |weight: f64| (weight * 1e12).round();
    let review = desk.review(name).unwrap();
    let found: BTreeMap<&str, f64> = review
        .trace
        .weights()
        .unwrap()
        .iter()
        .map(|(id, weight)| (&**id, round(*weight)))
        .collect();
    assert_eq!(found, expected.iter().map(|(id, weight)| (*id, round(*weight))).collect());
}

fn approved(desk: &Desk, name: &ReviewName) -> Vec<Step> {
    let proceedings = desk.proceedings(name).unwrap();
    Step::ALL.into_iter().filter(|step| proceedings.approvals(*step).is_approved()).collect()
}

fn verify(desk: &Desk) -> Result<Verified> {
    desk.verify(&Trust::default(), &Progress::default())
}

/// One column, as people are shown it.
fn column(sheet: &Sheet, key: &str) -> Vec<String> {
    let place = sheet.columns.iter().position(|column| column.key == key).unwrap();
    sheet.rows.iter().map(|row| row.cells[place].show(sheet.columns[place].unit)).collect()
}
