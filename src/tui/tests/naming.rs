//! The first chair's name.

use super::{launch, waiting};
use crate::demo::Size;
use crate::desk::testing::TestDesk;
use crate::desk::{Decision, Trust};
use crate::progress::Progress;
use crate::step::Step;

fn founded_by_root() -> TestDesk {
    let mut desk = TestDesk::new();
    desk.desk = desk.known_as("root");
    desk.make_demo(Size::Small).unwrap();
    desk
}

#[test]
fn an_account_is_asked_its_name_before_its_first_decision() {
    let desk = founded_by_root();
    let mut screen = launch(&desk);
    screen.keys("enter").approve().shows("What is your name?").send("Ana Ruiz");
    screen.shows("approved by Ana Ruiz").shows("signed in: Ana Ruiz").approve().shows("[Ranking]");
    // The name outlasts the session, even when there is someone else that the login could be.
    screen.keys("C a").send("bo").keys("enter enter enter enter enter").shows("add bo").tick();
    launch(&desk).shows("Ana Ruiz (chair)");
    assert_eq!(Vec::from_iter(desk.committee().unwrap().members.into_keys()), ["Ana Ruiz", "bo"]);
    desk.verify(&Trust::default(), &Progress::default()).unwrap();
}

#[test]
fn it_is_not_asked_twice_nor_where_an_approval_would_be_lost() {
    let desk = founded_by_root();
    let mut screen = launch(&desk);
    screen.keys("enter c").send("Noted.").shows("stay root").keys("enter").shows("Recorded #");
    screen.keys("c").send("Again.").lacks("your name").shows("Recorded #");

    assert!(desk.chair_lacks_name(&desk.committee().unwrap()).unwrap());
    desk.decide(&waiting(), None, Decision::Approve(Step::Data), "").unwrap();
    assert!(!desk.chair_lacks_name(&desk.committee().unwrap()).unwrap());
}

#[test]
fn a_new_committee_is_founded_under_the_name_that_is_given() {
    let desk = TestDesk::new();
    assert!(desk.chair_lacks_name(&desk.committee().unwrap()).unwrap());
    assert!(!desk.as_member("bo").chair_lacks_name(&desk.committee().unwrap()).unwrap());
    desk.name_chair("Ana Ruiz").unwrap();
    assert_eq!(desk.author(&desk.committee().unwrap()), "Ana Ruiz");
    assert!(!desk.chair_lacks_name(&desk.committee().unwrap()).unwrap());
}
