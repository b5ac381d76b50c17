//! Roles, quorum, seconding and recusal.

use super::*;
use crate::desk::NewKey;
use crate::review::{Change, Role};

#[test]
fn each_role_is_refused_what_it_may_not_do() {
    let (desk, name) = september();
    let seq = decide(&desk, &name, exclude("E")).record.seq;
    let rulebook = desk.rulebook("paper").unwrap();
    let [member, analyst, compliance] =
        [("bo", Role::Member), ("cy", Role::Analyst), ("di", Role::Compliance)]
            .map(|(who, role)| desk.seat(who, role));
    let decisions = [
        exclude("A"),
        Decision::Second(seq),
        Decision::Withdraw(seq),
        Decision::Refresh(None),
        Decision::Approve(Step::Data),
        Decision::Dissent(Step::Data),
        Decision::Recuse,
        Decision::Abandon,
    ];
    for onlooker in [&analyst, &compliance] {
        for decision in decisions.clone() {
            refused(onlooker.decide(&name, None, decision, "why"), "may not decide or approve");
        }
        refused(onlooker.open_review(&rulebook, name.month.plus(3), &[], ""), "may not decide");
        refused(onlooker.restate(&name, "why"), "may not decide");
        refused(onlooker.add_rulebook(&rulebook, ""), "may not decide");
        decide(onlooker, &name, Decision::Comment { step: None, security: Some("aldr".into()) });
    }
    refused(import(&compliance, fixture("paper")), "di's role is compliance, which may not import");
    for other in [&member, &analyst, &compliance] {
        refused(
            other.change_committee(Change::Role { name: "bo".into(), role: Role::Chair }, ""),
            "may not change the committee",
        );
        refused(
            other.change_key("ana", &NewKey::Made { passphrase: None }, ""),
            "may not change the committee",
        );
    }
    refused(
        desk.as_member("ed").decide(&name, None, Decision::Recuse, "why"),
        "ed is not on this store's committee",
    );
    assert_eq!(
        std::fs::read_dir(desk.folder.path().join("keys")).unwrap().count(),
        8,
        "refused changes leave no keys"
    );
    assert_eq!(column(&desk.history(&"A".into()).unwrap(), "author"), ["cy", "di"]);
    verify(&compliance).unwrap();
}

#[test]
fn a_step_needs_its_quorum_of_those_who_still_stand_by_it() {
    let (desk, name) = september();
    let (bo, cy) = (desk.seat("bo", Role::Member), desk.seat("cy", Role::Member));
    desk.change_committee(Change::Quorum { step: Some(Step::Data), approvals: 2 }, "").unwrap();
    let approve = |who: &Desk| who.decide(&name, None, Decision::Approve(Step::Data), "");
    let approvals = || desk.proceedings(&name).unwrap().approvals(Step::Data).summary();

    assert!(
        approve(&desk).unwrap().message.ends_with("1 of 2: approved by ana; awaiting bo or cy.")
    );
    assert!(approve(&desk).unwrap().message.starts_with("Nothing new: #8 stands. Data: 1 of 2"));
    refused(
        desk.decide(&name, None, Decision::Approve(Step::Eligibility), ""),
        "Data comes before Eligibility",
    );
    approve(&bo).unwrap();
    assert_eq!(approvals(), "approved by ana and bo");
    decide(&bo, &name, Decision::Recuse);
    assert_eq!(approvals(), "1 of 2: approved by ana; awaiting cy");
    refused(approve(&bo), "bo has stood aside");
    approve(&cy).unwrap();
    decide(&desk, &name, Decision::Dissent(Step::Data));
    assert_eq!(approvals(), "1 of 2: approved by cy; awaiting ana");
    desk.change_committee(Change::Remove { name: "cy".into() }, "").unwrap();
    assert!(approvals().starts_with("0 of 2: too few can approve"));
}

#[test]
fn final_seals_when_it_has_its_quorum_and_the_seal_outlasts_the_committee() {
    let (desk, name) = september();
    let bo = desk.seat("bo", Role::Member);
    let quorum = |approvals| {
        desk.change_committee(Change::Quorum { step: Some(Step::Final), approvals }, "").unwrap()
    };
    quorum(2);
    desk.approve_through(&name, Step::Final);
    assert!(!desk.proceedings(&name).unwrap().is_sealed());
    assert!(
        decide(&bo, &name, Decision::Approve(Step::Final))
            .message
            .ends_with("is sealed, with 3 constituents.")
    );

    quorum(1);
    desk.change_committee(Change::Remove { name: "bo".into() }, "").unwrap();
    desk.change_key("ana", &NewKey::Made { passphrase: None }, "").unwrap();
    decide(&desk, &name, Decision::Comment { step: Some(Step::Final), security: None });
    assert_eq!(
        desk.proceedings(&name).unwrap().approvals(Step::Final).summary(),
        "approved by ana and bo"
    );
    assert_eq!(verify(&desk).unwrap().recomputed, [name]);
}

#[test]
fn after_the_quorum_is_lowered_approving_final_again_seals() {
    let (desk, name) = september();
    desk.seat("bo", Role::Member);
    let quorum = |approvals| {
        desk.change_committee(Change::Quorum { step: Some(Step::Final), approvals }, "").unwrap()
    };
    quorum(2);
    desk.approve_through(&name, Step::Final);
    quorum(1);
    assert!(decide(&desk, &name, Decision::Approve(Step::Final)).message.contains("is sealed"));
}

#[test]
fn with_seconding_an_override_waits_for_another_member() {
    let (desk, name) = september();
    let bo = desk.seat("bo", Role::Member);
    desk.change_committee(Change::Seconding { required: true }, "").unwrap();
    desk.approve_through(&name, Step::Sectors);
    let asked = decide(&desk, &name, exclude("A")).record;
    assert_eq!((asked.before, approved(&desk, &name).len()), (asked.after, 7));
    refused(
        desk.decide(&name, None, Decision::Second(asked.seq), ""),
        "someone else must second it",
    );
    refused(desk.decide(&name, None, Decision::Approve(Step::Final), ""), "awaits a second");

    decide(&bo, &name, Decision::Second(asked.seq));
    assert_weights(&desk, &name, &[("B", 0.5), ("C", 1.0 / 3.0), ("D", 1.0 / 6.0)]);
    assert_eq!(approved(&desk, &name), [Step::Data]);
    let report = desk.deviations(None, None, None).unwrap();
    assert_eq!(column(&report, "deviation"), ["require a second for each override", "exclude A"]);
    assert_eq!(column(&report, "author"), ["ana", "ana"]);
    assert_eq!(column(&report, "seconded_by"), ["", "bo"]);

    let december = desk
        .open_review(
            &desk.rulebook("paper").unwrap(),
            name.month.plus(3),
            &[Override::setting("target=2").unwrap()],
            "why",
        )
        .unwrap();
    let review = desk.review(&december).unwrap();
    assert_eq!((review.state.pending.len(), review.trace.weights().unwrap().len()), (1, 3));
}

#[test]
fn a_committee_stays_able_to_decide() {
    let desk = TestDesk::new();
    desk.seat("bo", Role::Analyst);
    let committee = desk.committee().unwrap();
    let key = committee.members["bo"].key.clone();
    let add = |name: &str| Change::Add { name: name.into(), role: Role::Member, key: key.clone() };
    for (change, words) in [
        (Change::Remove { name: "ana".into() }, "no chair"),
        (Change::Role { name: "ana".into(), role: Role::Member }, "no chair"),
        (Change::Quorum { step: None, approvals: 2 }, "out of reach"),
        (Change::Quorum { step: None, approvals: 0 }, "at least 1"),
        (Change::Seconding { required: true }, "needs two"),
        (Change::Found { key: key.clone() }, "founded already"),
        (Change::Recover { key: key.clone() }, "only a sole member"),
        (add("Bo"), "already"),
        (add("cy"), "that key is bo's"),
        (add("c\u{1b}[2Jy"), "printable"),
    ] {
        refused(committee.changed("ana", &change).map_err(Into::into), words);
    }
}

#[test]
fn a_recusal_holds_for_a_restatement() {
    let (desk, name) = september();
    let bo = desk.seat("bo", Role::Member);
    decide(&bo, &name, Decision::Recuse);
    desk.approve_through(&name, Step::Final);
    let again = desk.restate(&name, "A slip").unwrap();
    refused(bo.decide(&again, None, Decision::Approve(Step::Data), ""), "bo has stood aside");
    verify(&desk).unwrap();
}
