//! Sealing, and what follows from it.

use super::*;
use crate::digest::Digest;
use crate::edition::Edition;
use crate::engine::weights_digest;
use crate::review::{Basis, Event, Notice, Permission, Seal, Stage};

#[test]
fn a_sealed_review_gives_the_next_its_constituents_unless_holdings_are_later() {
    let (desk, name) = september();
    let held = |month: &str| {
        let trace =
            desk.run(&desk.rulebook("paper").unwrap(), month.parse().unwrap(), &[]).unwrap();
        let names = |ids: Vec<&str>| ids.join("");
        (
            names(trace.data.held.constituents.keys().map(|id| &**id).collect()),
            names(trace.weights().unwrap().keys().map(|id| &**id).collect()),
        )
    };
    assert_eq!(held("2024-12"), ("".into(), "ABD".into()));
    import_text(&desk, "holdings.csv", "index,date,id,weight\npaper,2024-07-01,E,1\n");
    desk.approve_through(&name, Step::Final);
    // C ranks fourth in December, so only the buffer keeps it.
    assert_eq!(held("2024-12"), ("ABC".into(), "ABC".into()));
    assert_eq!(held("2024-09").0, "E");
    import_text(
        &desk,
        "holdings.csv",
        "index,date,id,weight\npaper,2024-10-01,A,0.5\npaper,2024-10-01,B,0.5\n",
    );
    assert_eq!(held("2024-12"), ("AB".into(), "ABD".into()));
}

#[test]
fn a_sealed_review_changes_only_by_a_restatement() {
    let (desk, name) = september();
    decide(&desk, &name, exclude("E"));
    refused(desk.restate(&name, "early"), "is not sealed");
    desk.approve_through(&name, Step::Final);
    for decision in
        [exclude("A"), Decision::Withdraw(5), Decision::Approve(Step::Final), Decision::Abandon]
    {
        refused(desk.decide(&name, None, decision, "why"), "is sealed and never changes");
    }
    decide(&desk, &name, Decision::Dissent(Step::Final));
    assert_eq!(approved(&desk, &name), Step::ALL);
    refused(desk.restate(&name, ""), "needs a reason");

    let second = desk.restate(&name, "A was delisted").unwrap();
    assert_eq!(
        (second.to_string().as_str(), approved(&desk, &second)),
        ("paper/2024-09/v2", vec![])
    );
    decide(&desk, &second, exclude("A"));
    let review = desk.review(&second).unwrap();
    assert_eq!(review.state.overrides.len(), 2);
    assert_eq!(
        desk.restated(&review).unwrap().unwrap().summary(),
        "1 in, 1 out, 4 weights moved, turnover 44.44%"
    );
    desk.approve_through(&second, Step::Final);

    assert_weights(&desk, &name, &[("A", 4.0 / 9.0), ("B", 3.0 / 9.0), ("C", 2.0 / 9.0)]);
    assert_eq!(
        desk.notices(&name).unwrap(),
        [Notice::Restated { review: name.clone(), by: name.next_version() }]
    );
    let december = desk.open("paper", "2024-12");
    assert!(
        desk.proceedings(&december)
            .unwrap()
            .state
            .basis
            .held
            .constituents
            .keys()
            .map(|id| &**id)
            .eq(["B", "C", "D"])
    );
    let home = desk.home().unwrap();
    assert!(matches!(
        &home.reviews.iter().map(|review| &review.stage).collect::<Vec<_>>()[..],
        [Stage::Open { step: Step::Data, .. }, Stage::Sealed, Stage::Restated]
    ));
    assert_eq!(
        (home.indices[0].next.unwrap().review, home.indices[0].ready),
        (december.month, None)
    );
    assert_eq!(
        column(&desk.history(&"D".into()).unwrap(), "what"),
        ["exclude A (D comes in)", "added, effective 2024-09-23"]
    );
    assert_eq!(verify(&desk).unwrap().recomputed, [name, second]);
}

#[test]
fn an_abandoned_review_opens_afresh() {
    let (desk, name) = september();
    decide(&desk, &name, exclude("A"));
    decide(&desk, &name, Decision::Abandon);
    refused(desk.decide(&name, None, Decision::Approve(Step::Data), ""), "is not open");
    desk.open("paper", "2024-09");
    assert_weights(&desk, &name, &[("A", 4.0 / 9.0), ("B", 3.0 / 9.0), ("C", 2.0 / 9.0)]);
    assert_eq!(column(&desk.deviations(None, None, None).unwrap(), "status"), ["review abandoned"]);
}

/// Signs, through the chair's own key, a December review that the rules do not give: as another engine might have.
fn seal_other_weights(desk: &Desk, open: &ReviewName, edition: u32) -> ReviewName {
    let name = ReviewName::new("paper", open.month.plus(3));
    let review = desk.review(open).unwrap();
    let seal =
        Seal { weights: [("E".into(), 1.0)].into(), edition, ..Seal::of(&review.trace).unwrap() };
    let mut outcome = review.state.outcome.clone();
    outcome.weights = Some(weights_digest(&seal.weights));
    outcome.steps.insert(Step::Final, Digest::of("another result"));
    let basis = Box::new(Basis { edition, ..(*review.state.basis).clone() });
    let approvals =
        outcome.steps.clone().into_iter().map(|(step, digest)| Event::Approve { step, digest });
    let mut events =
        [Event::Open { basis, overrides: Vec::new(), recused: Default::default(), outcome }]
            .into_iter()
            .chain(approvals)
            .chain([Event::Seal(Box::new(seal))]);
    desk.write(Permission::Decide, |writer| {
        events.try_for_each(|event| writer.record(Some(&name), "", event).map(drop))
    })
    .unwrap();
    name
}

#[test]
fn signed_weights_that_the_rules_do_not_give_fail_verification() {
    for edition in 1..=Edition::NEWEST.number() {
        let (desk, open) = september();
        let name = seal_other_weights(&desk, &open, edition);
        refused(
            verify(&desk),
            "record #14 is bad: it seals paper/2024-12, which does not recompute",
        );
        refused(desk.review(&name).map(drop), "may have been altered");
    }
}

#[test]
fn a_seal_of_an_unknown_edition_fails_verification_and_stays_readable() {
    let (desk, open) = september();
    let name = seal_other_weights(&desk, &open, Edition::NEWEST.number() + 1);
    refused(verify(&desk), "the seal in record #14 cannot be recomputed");
    refused(verify(&desk), "Upgrade indexdesk");
    refused(desk.review(&name).map(drop), "Upgrade indexdesk");
    refused(desk.restate(&name, "To take it back").map(drop), "Upgrade indexdesk");
    assert_eq!(column(&desk.proceedings(&name).unwrap().sealed_sheet().unwrap(), "id"), ["E"]);
}

#[test]
fn a_backdated_record_is_remarked_on() {
    let (desk, name) = september();
    decide(&desk.with_clock(|| "2024-09-13T09:25:00Z".parse().unwrap()), &name, exclude("E"));
    decide(&desk.with_clock(|| "2024-09-01T09:30:00Z".parse().unwrap()), &name, exclude("A"));
    let caveats = verify(&desk).unwrap().caveats;
    assert!(
        caveats.len() == 1 && caveats[0].starts_with("record #6 is dated before"),
        "{caveats:?}"
    );
}
