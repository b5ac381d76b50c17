//! Five names at 10, equally weighted by a sealed review that reads 30 August 2024 and rebalances on 20 September.
//! Prices run to 31 October, and E is to be delisted on 15 November.

use std::sync::Arc;

use super::*;
use crate::desk::testing::TestDesk;
use crate::desk::{Decision, Desk, Result};
use crate::engine::testing::scheduled;
use crate::engine::{Datum, Override};
use crate::levels::{Ruling, Version};
use crate::market::testing::{Sketch, date};
use crate::market::{ActionKind, Tables, Value};
use crate::official::{EventDecision, Official, View};
use crate::progress::Progress;
use crate::report;
use crate::review::{Change, ReviewName, Role};
use crate::rulebook::Rulebook;
use crate::sheet::{Cell, Sheet};
use crate::step::Step;

pub struct Kept {
    pub desk: TestDesk,
    pub rulebook: Arc<Rulebook>,
}

impl Kept {
    pub fn new(change: impl FnOnce(Sketch) -> Sketch) -> Self {
        let rulebook = scheduled(
            "[ranking]\nscore = 1\n[weighting]\nby = 1\n[limits.concentration]\n\
             issuer_above = 0.4\nissuer_to = 0.3\nlarge_above = 0.9\nlarge_sum_above = 1\n\
             large_sum_to = 1",
        );
        let mut sketch = Sketch::new().action("E", "2024-11-15", ActionKind::Delisting, None, None);
        for (id, sector) in [
            ("A", "Energy"),
            ("B", "Energy"),
            ("C", "Utilities"),
            ("D", "Utilities"),
            ("E", "Materials"),
        ] {
            sketch = sketch.security(id, sector).shares(id, 1e6, 1.0).closes(
                id,
                "2024-08-26",
                &[10.0; 49],
            );
        }
        let kept = Self { desk: TestDesk::with(&change(sketch).tables), rulebook };
        let name =
            kept.desk.open_review(&kept.rulebook, "2024-09".parse().unwrap(), &[], "").unwrap();
        kept.desk.approve_through(&name, Step::Final);
        kept
    }

    fn official(&self) -> Official {
        self.desk.official(&self.rulebook, View::default(), &Progress::default()).unwrap()
    }

    /// The price level and status of a day.
    fn level(&self, day: &str) -> (f64, String) {
        let sheet = self.official().levels(&Version::plain("USD"), Some(date(day))).unwrap();
        let cells = &sheet.rows[0].cells;
        ((cells[1].number().unwrap() * 1e9).round() / 1e9, cells[4].show(sheet.columns[4].unit))
    }

    fn decide(
        &self,
        desk: &Desk,
        id: &str,
        decision: EventDecision,
        reason: &str,
    ) -> Result<String> {
        let which = |official: &Official| official.find_event(&id.into(), None, None);
        Ok(desk.decide_event(&self.rulebook, None, which, decision, reason)?.message)
    }

    pub fn correct(&self, id: &str, first: &str, closes: &[f64]) {
        self.desk.load_tables(&Sketch::new().closes(id, first, closes).tables);
    }

    fn settle(&self, settlement: Settlement, reason: &str) -> Result<String> {
        Ok(self
            .desk
            .settle_levels(&self.rulebook, settlement, None, reason, &Progress::default())?
            .message)
    }

    fn publish(&self) -> Result<String> {
        Ok(self.desk.publish_levels(&self.rulebook, View::default(), &Progress::default())?.message)
    }

    fn next_prices(&self, days: usize) {
        let more = |sketch: Sketch, id| sketch.closes(id, "2024-11-01", &vec![10.0; days]);
        let tables: Tables = ["A", "B", "C", "D"].into_iter().fold(Sketch::new(), more).tables;
        self.desk.load_tables(&tables);
    }
}

#[track_caller]
fn refused<T>(result: Result<T, impl std::error::Error>, words: &str) {
    let error = result.err().expect("a refusal").to_string();
    assert!(error.contains(words), "{error}");
}

fn column(sheet: &Sheet, key: &str) -> Vec<Cell> {
    let at = sheet.columns.iter().position(|column| column.key == key).unwrap();
    sheet.rows.iter().map(|row| row.cells[at].clone()).collect()
}

#[test]
fn corrected_data_changes_a_published_level_only_by_a_decision() {
    let kept = Kept::new(|sketch| sketch);
    assert_eq!(kept.level("2024-10-01"), (100.0, "provisional".into()));
    kept.correct("B", "2024-09-25", &[5.0]);
    let changes =
        kept.desk.provisional_changes(&kept.official(), &Progress::default()).unwrap().unwrap();
    assert!(
        changes.contains("1 day: on 2024-09-25, from 100.00 / 100.00 / 100.00 to 90.00"),
        "{changes}"
    );
    assert!(kept.publish().unwrap().contains("30 days, 2024-09-20 to 2024-10-31"));
    kept.correct("A", "2024-10-01", &[15.0]);
    assert_eq!(kept.level("2024-10-01"), (100.0, "published, differs".into()));
    refused(kept.publish(), "1 published level, from 2024-10-01, differs");
    refused(kept.settle(Settlement::Restate, " "), "reason");

    kept.settle(Settlement::Uphold, "Too late").unwrap();
    assert_eq!(kept.level("2024-10-01"), (100.0, "published".into()));
    kept.correct("A", "2024-10-01", &[20.0]);
    let unseen = kept.desk.settle_levels(
        &kept.rulebook,
        Settlement::Restate,
        Some(&[]),
        "Material",
        &Progress::default(),
    );
    refused(unseen, "changed since you saw them");
    kept.settle(Settlement::Restate, "Material").unwrap();
    assert_eq!(kept.level("2024-10-01"), (120.0, "published".into()));
}

#[test]
fn an_override_of_an_event_follows_roles_reasons_and_seconding() {
    let kept = Kept::new(|sketch| sketch);
    let (bo, cy) = (kept.desk.seat("bo", Role::Member), kept.desk.seat("cy", Role::Analyst));
    kept.desk.change_committee(Change::Seconding { required: true }, "").unwrap();
    let at_zero = EventDecision::Override(Ruling::Amend { date: None, price: Some(0.0) });
    refused(kept.decide(&cy, "E", at_zero, "Worthless"), "analyst");
    refused(kept.decide(&bo, "E", at_zero, ""), "reason");
    assert!(
        kept.decide(&bo, "E", at_zero, "Worthless")
            .unwrap()
            .contains("when another member approves")
    );
    refused(kept.decide(&bo, "E", EventDecision::Approve, ""), "someone else must second");
    kept.next_prices(15);
    assert_eq!(kept.level("2024-11-15").0, 100.0);

    assert!(
        kept.decide(&kept.desk, "E", EventDecision::Approve, "")
            .unwrap()
            .contains("goes from 100.00 to 80.00")
    );
    assert_eq!(kept.level("2024-11-15").0, 80.0);
    kept.decide(&bo, "E", EventDecision::Withdraw, "It was paid out").unwrap();
    assert_eq!(kept.level("2024-11-15").0, 100.0);
    let deviations = kept.desk.deviations(Some("test"), None, None).unwrap();
    // Seating cy, turning seconding on, the ruling, and its withdrawal.
    let seconds = [None, None, Some("ana"), None].map(Cell::from);
    assert_eq!(column(&deviations, "seconded_by"), seconds);
    let alone = [Some("yes"), Some("yes"), None, Some("yes")].map(Cell::from);
    assert_eq!(column(&deviations, "one_signature"), alone);
    assert!(
        matches!(&column(&deviations, "status")[2], Cell::Text(status) if status.starts_with("withdrawn"))
    );
}

#[test]
fn a_ruling_that_cannot_apply_is_refused() {
    let official =
        Kept::new(|sketch| sketch.action("A", "2024-11-05", ActionKind::Split, Some(2.0), None))
            .official();
    let (split, removal) = (official.find_event(&"A".into(), None, None).unwrap(), |id: &str| {
        official.removal(&id.into(), None).unwrap()
    });
    let amend = |day: Option<&str>, price| Ruling::Amend { date: day.map(date), price };
    refused(official.preview(&split, Ruling::Keep), "can only be moved");
    refused(official.preview(&split, amend(Some("2024-11-09"), None)), "not a calculation day");
    refused(official.preview(&split, amend(Some("2024-01-09"), None)), "cannot apply");
    refused(official.preview(&removal("B"), amend(None, Some(-1.0))), "0 or more");
    refused(official.preview(&removal("Z"), amend(None, None)), "does not hold Z");
    refused(official.find_event(&"B".into(), None, None), "no such event");
}

#[test]
fn the_next_review_starts_from_the_constituents_as_maintained() {
    let kept = Kept::new(|sketch| sketch);
    let remove = |official: &Official| official.removal(&"D".into(), None);
    let decision = EventDecision::Override(Ruling::Amend { date: None, price: None });
    kept.desk.decide_event(&kept.rulebook, None, remove, decision, "Suspended").unwrap();
    kept.next_prices(21);
    kept.correct("A", "2024-11-29", &[20.0]);
    let trace = kept.desk.run(&kept.rulebook, "2024-12".parse().unwrap(), &[]).unwrap();
    assert_eq!(
        trace.held_weights().unwrap(),
        [("A".into(), 0.5), ("B".into(), 0.25), ("C".into(), 0.25)].into()
    );
}

#[test]
fn a_breach_offers_a_special_rebalance_that_is_sealed_like_any_review() {
    let kept = Kept::new(|sketch| sketch.closes("A", "2024-10-21", &[40.0; 9]));
    let open = |reference: Option<&str>| {
        kept.desk.open_special(&kept.rulebook, reference.map(date), None, "A is at 50%")
    };
    refused(open(Some("2024-10-18")), "within its concentration rule");
    let name = open(Some("2024-10-22")).unwrap();
    assert_eq!(name, "test/2024-10-25".parse::<ReviewName>().unwrap());
    assert!(kept.official().breach.is_some());

    kept.desk.approve_through(&name, Step::Final);
    let official = kept.official();
    assert_eq!(official.breach, None);
    let weights: Vec<String> =
        official.history.closing.iter().map(|held| format!("{:.9}", held.weight)).collect();
    assert_eq!(
        weights,
        ["0.300000000", "0.175000000", "0.175000000", "0.175000000", "0.175000000"]
    );
    assert_eq!(kept.level("2024-10-31").0, 160.0);
    assert_eq!(kept.desk.rulebook("test").unwrap().source, kept.rulebook.source);
}

#[test]
fn the_pro_forma_drifts_and_the_daily_files_publish() {
    let kept =
        Kept::new(|sketch| sketch.action("A", "2024-09-10", ActionKind::Split, Some(2.0), None));
    let name = "test/2024-09".parse().unwrap();
    let on = |day| kept.desk.pro_forma(&name, Some(date(day)), false);
    assert_eq!(
        column(&on("2024-09-09").unwrap().sheet, "index_shares"),
        vec![Cell::Number(2e7); 5]
    );
    assert_eq!(column(&on("2024-09-10").unwrap().sheet, "index_shares")[0], Cell::Number(4e7));
    refused(on("2024-09-23"), "runs from 2024-08-30 to 2024-09-20");

    let (folder, reader) =
        (kept.desk.folder.path().join("daily"), kept.desk.seat("cy", Role::Compliance));
    let export = |desk: &Desk| {
        desk.export_day(&kept.rulebook, Some(date("2024-10-30")), &folder, &Progress::default())
    };
    refused(export(&reader), "compliance");
    assert!(!folder.exists());
    export(&kept.desk).unwrap();
    export(&reader).unwrap();
    let read = |name| std::fs::read_to_string(folder.join(name)).unwrap();
    assert!(
        read("levels.csv").contains("test,USD,2024-10-30,100,100,100,12000000,"),
        "{}",
        read("levels.csv")
    );
    assert!(read("events.csv").contains("E,E Inc,2024-11-15,delisting"));
    assert!(read("constituents-open.csv").lines().skip(1).all(|line| line.ends_with("2024-10-31")));
    assert_eq!(
        (kept.level("2024-10-30").1, kept.level("2024-10-31").1),
        ("published".into(), "provisional".into())
    );
}

#[test]
fn withdrawing_a_request_leaves_the_ruling_beneath_it() {
    let kept = Kept::new(|sketch| sketch);
    let at = |price| EventDecision::Override(Ruling::Amend { date: None, price: Some(price) });
    kept.decide(&kept.desk, "E", at(0.0), "Worthless").unwrap();
    let bo = kept.desk.seat("bo", Role::Member);
    kept.desk.change_committee(Change::Seconding { required: true }, "").unwrap();
    kept.decide(&bo, "E", at(5.0), "Perhaps not").unwrap();
    kept.next_prices(15);
    let said = kept.decide(&bo, "E", EventDecision::Withdraw, "It is").unwrap();
    assert!(said.contains("awaited a second") && !said.contains("100.00"), "{said}");
    assert_eq!(kept.level("2024-11-15").0, 80.0);
    assert!(kept.official().index_state.pending.is_empty());
    let deviations = kept.desk.deviations(Some("test"), None, None).unwrap();
    assert!(column(&deviations, "status").contains(&"in force".into()), "{deviations:?}");
}

/// The December review, which reads 29 November, is open when the committee removes B from `day`.
fn december_with_a_removal(day: &str) -> (Kept, ReviewName) {
    let kept = Kept::new(|sketch| sketch);
    kept.next_prices(36);
    let name = kept.desk.open_review(&kept.rulebook, "2024-12".parse().unwrap(), &[], "").unwrap();
    let which = |official: &Official| official.removal(&"B".into(), Some(date(day)));
    let removal = EventDecision::Override(Ruling::Amend { date: None, price: None });
    kept.desk.decide_event(&kept.rulebook, None, which, removal, "Fraud").unwrap();
    (kept, name)
}

fn seal(kept: &Kept, name: &ReviewName) -> Result<()> {
    kept.desk.approve_through(name, Step::Sectors);
    kept.desk.decide(name, None, Decision::Approve(Step::Final), "").map(drop)
}

#[test]
fn a_review_is_not_sealed_with_a_name_that_is_removed_before_it_takes_effect() {
    let (kept, name) = december_with_a_removal("2024-12-05");
    refused(seal(&kept, &name), "takes B out on 2024-12-05");
    let exclude = Decision::Override(Override::Exclude { id: "B".into() });
    kept.desk.decide(&name, None, exclude, "Removed").unwrap();
    seal(&kept, &name).unwrap();
}

#[test]
fn a_review_is_not_sealed_on_constituents_that_a_ruling_has_changed() {
    let (kept, name) = december_with_a_removal("2024-11-05");
    assert!(
        kept.desk.notices(&name).unwrap()[0]
            .to_string()
            .contains("differs from the one that this review took, in B")
    );
    assert_eq!(
        seal(&kept, &name).unwrap_err().remedy(),
        Some(crate::desk::Remedy::Refresh(name.clone()))
    );
    kept.desk.decide(&name, None, Decision::Refresh(None), "B has left").unwrap();
    seal(&kept, &name).unwrap();
}

#[test]
fn a_restatement_keeps_its_turn_and_the_next_review_is_told_of_it() {
    let kept = Kept::new(|sketch| sketch);
    kept.next_prices(36);
    let december =
        kept.desk.open_review(&kept.rulebook, "2024-12".parse().unwrap(), &[], "").unwrap();
    seal(&kept, &december).unwrap();
    let september = "test/2024-09".parse().unwrap();
    let again = kept.desk.restate(&september, "A slip").unwrap();
    let move_to = |day| {
        let moved = Override::MoveDates { reference: None, rebalance: Some(date(day)) };
        kept.desk.decide(&again, None, Decision::Override(moved), "Late").unwrap();
    };
    move_to("2024-12-23");
    refused(seal(&kept, &again), "out of turn with that of test/2024-12");
    move_to("2024-09-23");
    seal(&kept, &again).unwrap();
    assert!(
        kept.desk.notices(&december).unwrap()[0]
            .to_string()
            .contains("/v2 was sealed after this review")
    );
    let replaced = kept.desk.pro_forma(&september, None, false).unwrap().notes;
    assert!(replaced.iter().any(|note| note.contains("has been restated")), "{replaced:?}");
}

#[test]
fn a_correction_that_the_levels_lack_is_told_of() {
    let kept = Kept::new(|sketch| sketch);
    kept.next_prices(36);
    let (datum, value) = (Datum::Close(date("2024-11-29")), Value::Number(11.0));
    let correction = [Override::Correct { id: "A".into(), datum, value }];
    let month = "2024-12".parse().unwrap();
    let name = kept.desk.open_review(&kept.rulebook, month, &correction, "A typo").unwrap();
    let notes = report::step(&kept.desk.review(&name).unwrap().trace, Step::Final).notes;
    assert!(notes.iter().any(|note| note.text.contains("the correction to A")), "{notes:?}");
    let notes = kept.desk.pro_forma(&name, None, true).unwrap().notes;
    assert!(notes.iter().any(|note| note.contains("store's data, which lacks")), "{notes:?}");
}

#[test]
fn a_level_that_was_upheld_is_exported_without_a_divisor() {
    let kept = Kept::new(|sketch| sketch);
    let divisor = |folder: &str| {
        let folder = kept.desk.folder.path().join(folder);
        kept.desk.export_day(&kept.rulebook, None, &folder, &Progress::default()).unwrap();
        let levels = std::fs::read_to_string(folder.join("levels.csv")).unwrap();
        levels.lines().nth(1).unwrap().split(',').nth(6).unwrap().parse::<f64>().ok()
    };
    assert_eq!(divisor("before"), Some(1e7));
    kept.correct("A", "2024-10-31", &[15.0]);
    kept.settle(Settlement::Uphold, "Too late").unwrap();
    assert_eq!(divisor("after"), None);
}
