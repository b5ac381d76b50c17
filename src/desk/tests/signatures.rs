//! What one member can do alone is named, and approvals and recusals stay with the person.

use super::*;
use crate::desk::NewKey;
use crate::review::{Change, Role};

fn minutes(desk: &TestDesk, name: &ReviewName) -> String {
    let folder = desk.folder.path().join("minutes");
    desk.export_review(name, &folder, true).unwrap();
    std::fs::read_to_string(folder.join("minutes.html")).unwrap()
}

fn set_quorum(desk: &Desk, step: Option<Step>, approvals: usize) -> u64 {
    desk.change_committee(Change::Quorum { step, approvals }, "").unwrap().record.seq
}

#[test]
fn a_chair_who_lowers_the_quorum_to_seal_alone_is_named_everywhere() {
    let (desk, name) = september();
    desk.seat("bo", Role::Member);
    let raised = set_quorum(&desk, None, 2);
    let lowered = set_quorum(&desk, None, 1);
    desk.approve_through(&name, Step::Final);
    let raised_again = set_quorum(&desk, None, 2);

    let minutes = minutes(&desk, &name);
    assert!(minutes.contains("Each step needs 1 approval."));
    let (_, alone) = minutes.split_once("Done on one signature").unwrap();
    assert!(alone.contains("set the quorum of every step to 1"));
    assert_eq!(verify(&desk).unwrap().lone_acts, [raised, lowered, raised_again]);
    let report = desk.deviations(Some("paper"), None, None).unwrap();
    assert_eq!(column(&report, "deviation")[1], "set the quorum of every step to 1");
    assert_eq!(column(&report, "one_signature"), ["yes"; 3]);
}

#[test]
fn nothing_is_named_of_someone_who_works_alone_or_of_a_seconded_override() {
    let (desk, name) = september();
    decide(&desk, &name, exclude("A"));
    let bo = desk.seat("bo", Role::Member);
    assert!(verify(&desk).unwrap().lone_acts.is_empty());

    let setting = desk.change_committee(Change::Seconding { required: true }, "").unwrap();
    let asked = decide(&desk, &name, exclude("B")).record.seq;
    decide(&bo, &name, Decision::Second(asked));
    let withdrawal = decide(&desk, &name, Decision::Withdraw(asked));
    assert_eq!(verify(&desk).unwrap().lone_acts, [setting.record.seq, withdrawal.record.seq]);
}

#[test]
fn an_approval_is_not_inherited_with_a_name() {
    let (desk, name) = september();
    let bo = desk.seat("bo", Role::Member);
    let new_key = NewKey::Made { passphrase: None };
    decide(&bo, &name, Decision::Approve(Step::Data));
    bo.change_key("bo", &new_key, "A new laptop").unwrap();
    assert_eq!(approved(&desk, &name), [Step::Data]);
    desk.change_key("bo", &new_key, "").unwrap();
    assert!(approved(&desk, &name).is_empty());

    decide(&desk.as_member("bo"), &name, Decision::Approve(Step::Data));
    assert_eq!(approved(&desk, &name), [Step::Data]);
    desk.change_committee(Change::Remove { name: "bo".into() }, "").unwrap();
    desk.seat("bo", Role::Member);
    assert!(approved(&desk, &name).is_empty());
    verify(&desk).unwrap();
}

#[test]
fn a_recusal_survives_reopening() {
    let (desk, name) = september();
    let bo = desk.seat("bo", Role::Member);
    bo.decide(&name, None, Decision::Recuse, "I hold Alder").unwrap();
    decide(&desk, &name, Decision::Abandon);
    refused(
        bo.open_review(&desk.rulebook("paper").unwrap(), name.month, &[], ""),
        "bo has stood aside",
    );
    desk.open("paper", "2024-09");
    refused(bo.decide(&name, None, Decision::Approve(Step::Data), ""), "bo has stood aside");
    let minutes = minutes(&desk, &name);
    let (_, section) = minutes.split_once("Dissent and recusal").unwrap();
    assert!(section.split("Comments").next().unwrap().contains("I hold Alder"));
    verify(&desk).unwrap();
}

#[test]
fn another_text_lapses_final_and_is_a_departure_though_no_weight_moves() {
    let (desk, name) = september();
    let bo = desk.seat("bo", Role::Member);
    set_quorum(&desk, Some(Step::Final), 2);
    desk.approve_through(&name, Step::Final);
    let seen = desk.review(&name).unwrap();

    let path = desk.folder.path().join("amended.toml");
    let text = std::fs::read_to_string(fixture("paper.toml")).unwrap();
    std::fs::write(&path, format!("base_value = 107\n{text}")).unwrap();
    let amended = desk.rulebook(path.to_str().unwrap()).unwrap();
    let refresh = decide(&bo, &name, Decision::Refresh(Some(amended))).record;
    assert_eq!(refresh.event.impact().unwrap().lapsed, [Step::Final]);
    assert!(desk.proceedings(&name).unwrap().approvals(Step::Final).approved_by.is_empty());
    refused(
        desk.decide(&name, Some(&seen), Decision::Approve(Step::Final), ""),
        "changed since you saw it",
    );

    let minutes = minutes(&desk, &name);
    assert!(minutes.contains("in place of the one it opened on"));
    assert!(!minutes.contains("the rulebook was followed"));
    let deviations = column(&desk.deviations(None, None, None).unwrap(), "deviation");
    assert!(deviations.last().unwrap().starts_with("take rulebook text"), "{deviations:?}");
    assert!(verify(&desk).unwrap().lone_acts.contains(&refresh.seq));
}

#[test]
fn the_committee_is_shown_as_it_stood() {
    let (desk, _) = september();
    let later = desk.with_clock(|| "2024-10-01T09:00:00Z".parse().unwrap());
    later.add_member("bo", Role::Member, &NewKey::Made { passphrase: None }, "").unwrap();
    let on = |day: &str| desk.committee_on(day.parse().unwrap()).map(|found| found.members.len());
    assert_eq!((on("2024-09-30").unwrap(), on("2024-10-01").unwrap()), (1, 2));
    refused(on("2024-09-12"), "had not been founded");
}
