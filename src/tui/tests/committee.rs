//! Several members at one store, and at one terminal.

use super::{demo, review, waiting};
use crate::desk::{Decision, LogFilter};
use crate::engine::Override;
use crate::review::{Change, Kind, Role};
use crate::step::Step;

#[test]
fn members_take_turns_to_make_a_quorum_and_to_second() {
    let desk = demo();
    let mut screen = review(&desk);
    screen
        .keys("C a")
        .send("bo")
        .keys("enter enter")
        .send("sesame")
        .send("sesame")
        .keys("enter")
        .shows("add bo as member");
    screen.keys("Q enter right enter enter").shows("2 approvals for each step").keys("S enter esc");
    screen.approve().shows("1 of 2: approved by ana; awaiting bo").shows("◐");
    screen
        .keys("4 home")
        .choose_override("exclude")
        .shows("seconds it")
        .send("Suspended.")
        .shows("awaits a second");

    screen.keys("u").send("bo").send("open").shows("not the passphrase").shows("ana (chair)");
    screen.write("sesame").lacks("sesame").keys("enter").shows("bo (member)");
    screen.keys("v a enter 1").approve().shows("[Eligibility†]");
    let state = desk.proceedings(&waiting()).unwrap().state;
    assert_eq!(state.overrides[0].seconded_by.as_deref(), Some("bo"));

    // At a terminal of their own, the passphrase is asked for at the first decision, which then goes through.
    let mut own = review(&desk.as_member("bo"));
    own.keys("d")
        .send("Too few names.")
        .send("sesame")
        .shows("dissent on Eligibility")
        .shows("bo: Too few names.");
    own.keys("c")
        .send("See the note.")
        .shows("Recorded #")
        .command("recuse")
        .send("I hold it.")
        .keys("n")
        .shows("recused   bo: I hold it.");
    own.keys("esc a").shows("takes no part");
}

#[test]
fn anothers_decision_appears_and_an_approval_that_missed_it_is_refused() {
    let desk = demo();
    let bo = desk.seat("bo", Role::Member);
    desk.approve_through(&waiting(), Step::Weighting);
    let mut screen = review(&desk);
    let ids: Vec<_> =
        desk.review(&waiting()).unwrap().trace.weights().unwrap().keys().cloned().collect();
    let cap = |at: usize| {
        let change = Override::Cap { id: ids[at].clone(), cap: 0.001 };
        bo.decide(&waiting(), None, Decision::Override(change), "Too thin.").unwrap();
    };
    cap(0);
    screen.approve().shows("has changed since").shows("by bo").keys("esc");
    // A key that was already on its way when the change appeared does not approve it either.
    cap(1);
    screen
        .tick()
        .shows(&format!("by bo: cap {}", ids[1]))
        .approve()
        .shows("has changed since")
        .keys("esc");
    assert!(!desk.review(&waiting()).unwrap().approvals(Step::Caps).is_approved());
    screen.approve().shows("✓ Caps");
}

#[test]
fn each_role_is_refused_what_it_may_not_do() {
    let desk = demo();
    let others = [("cy", Role::Analyst), ("di", Role::Compliance), ("bo", Role::Member)]
        .map(|(name, role)| (desk.seat(name, role), role));
    desk.change_committee(Change::Quorum { step: None, approvals: 2 }, "").unwrap();
    let records = || desk.log(&LogFilter::default()).unwrap();
    for (seat, role) in others {
        let (mut screen, before) = (review(&seat), records().len());
        if role != Role::Member {
            screen.lacks("a approve").lacks("o override");
            for keys in ["a", "o", "d"] {
                screen
                    .keys(keys)
                    .shows(&format!("role is {role}, which may not decide"))
                    .keys("esc");
            }
        }
        screen.keys("C a").shows("may not change the committee").keys("esc esc c").send("Noted.");
        assert_eq!(
            records()[before..].iter().map(|record| record.event.kind()).collect::<Vec<_>>(),
            [Kind::Comment]
        );
    }
    let mut log = review(&desk);
    log.keys("L F tab tab tab tab").send("di").shows("1 record, newest first").shows("by di");
}
