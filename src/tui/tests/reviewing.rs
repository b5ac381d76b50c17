//! One member takes a review from data to weights.

use super::{demo, home, launch, review, waiting};
use crate::desk::testing::TestDesk;
use crate::engine::{Datum, Override};
use crate::market::{Id, Value};
use crate::step::Step;
use crate::tui::Input;
use crate::tui::review::find;

/// The id and ticker of the security at a rank, from 1.
fn ranked(desk: &TestDesk, ranks: &[usize]) -> Vec<(Id, String)> {
    let trace = desk.review(&waiting()).unwrap().trace;
    let id = |rank: &usize| trace.id(trace.ranking.ranked()[rank - 1]).clone();
    ranks.iter().map(id).map(|id| (id.clone(), find::ticker(&trace, &id))).collect()
}

#[test]
fn home_to_exported_weights_takes_under_twenty_keys() {
    let desk = demo();
    let mut screen = home(&desk);
    screen.keys("enter");
    for _ in Step::ALL {
        screen.approve();
    }
    screen.shows("Sealed").keys("e");
    let folder = desk.folder.path().join("out");
    screen.input(Input::Paste(folder.display().to_string())).keys("enter").shows("weights.csv");
    assert!(screen.pressed < 20, "{} keys", screen.pressed);
    let names = desk.review(&waiting()).unwrap().state.seal().unwrap().weights.len();
    assert_eq!(
        csv::Reader::from_path(folder.join("weights.csv")).unwrap().records().count(),
        names
    );

    screen
        .keys("esc")
        .lacks("o override")
        .command("restate")
        .send("The float was wrong.")
        .shows("version 2");
    screen.keys("4 home").choose_override("exclude").send("It has no float.");
    screen.command("compare with the version").shows("1 in, 1 out");
}

#[test]
fn each_override_is_recorded_as_it_was_typed() {
    let desk = demo();
    let [first, second, third, fourth, outside, other] = &ranked(&desk, &[1, 2, 3, 4, 60, 61])[..]
    else {
        unreachable!()
    };
    let mut screen = review(&desk);
    screen.keys("3");
    let mut make = |(_, ticker): &(Id, String), menu: &str, answers: &[&str]| {
        screen.keys("/").send(ticker).choose_override(menu);
        for answer in answers {
            screen.send(answer);
        }
        screen.shows("Effect").send("Because.").shows("Recorded #");
    };
    make(first, "pin", &["3%"]);
    make(second, "the cap of", &["2.5%"]);
    make(third, "correct", &["shares", "1,200,000,000"]);
    make(third, "score", &["3.5"]);
    make(outside, "force", &[]);
    make(fourth, "swap", &[&other.1]);
    make(first, "parameter", &["sector limit", "45%"]);
    let id = |(id, _): &(Id, String)| id.clone();
    assert_eq!(
        desk.review(&waiting()).unwrap().state.changes(),
        [
            Override::Pin { id: id(first), weight: 0.03 },
            Override::Cap { id: id(second), cap: 0.025 },
            Override::Correct { id: id(third), datum: Datum::Shares, value: Value::Number(1.2e9) },
            Override::Score { id: id(third), score: 3.5 },
            Override::ForceIn { id: id(outside) },
            Override::Swap { leaves: id(fourth), enters: id(other) },
            Override::Set { name: "sector_cap".into(), value: Value::Number(0.45) },
        ]
    );
    screen
        .keys("7 home")
        .choose_override("weight limit")
        .keys("enter")
        .send("none")
        .send("Because.")
        .shows("waive the limit");
}

#[test]
fn an_override_says_which_approvals_lapse_and_can_be_withdrawn() {
    let desk = demo();
    desk.approve_through(&waiting(), Step::Caps);
    let before = desk.review(&waiting()).unwrap();
    let mut screen = review(&desk);
    screen.keys("4 home").choose_override("pin").send("5").shows("write it with its sign");
    screen.keys("ctrl-u").send("1%").shows("The approvals of Weights and Caps would lapse.");
    screen.keys("enter").shows("Reason cannot be left empty").send("Too illiquid.");
    screen.shows("✓ Buffer").lacks("✓ Caps").keys("8").shows("1 override").keys("n").shows("Pin ");
    screen
        .keys("esc v")
        .shows("Too illiquid.")
        .keys("w")
        .send("Liquid after all.")
        .shows("withdraw #");
    assert_eq!(desk.review(&waiting()).unwrap().trace.weights(), before.trace.weights());
    screen.keys("a").shows("approved in order");
}

#[test]
fn the_demos_fault_is_corrected_from_its_evidence() {
    let desk = demo();
    let finding = desk.review(&waiting()).unwrap().findings().remove(0).finding;
    let mut screen = review(&desk);
    screen
        .keys("enter a")
        .send("Looks real.")
        .shows("Recorded #")
        .keys("end enter")
        .shows("Looks real.");
    screen.keys("y").send("The exchange confirms the split.");
    assert_eq!(desk.review(&waiting()).unwrap().state.changes(), [finding.suggestion.unwrap()]);
}

#[test]
fn the_security_stays_selected_even_past_a_step_that_lacks_it() {
    let desk = demo();
    let (_, ticker) = &ranked(&desk, &[60])[0];
    let mut screen = review(&desk);
    screen.keys("3 /").send(ticker);
    assert!(screen.keys("tab").selected().contains(ticker));
    assert!(!screen.keys("tab").selected().contains(ticker));
    assert!(screen.keys("2").selected().contains(ticker));

    let file = desk.folder.path().join("rows.csv");
    screen
        .keys("f")
        .send(ticker)
        .keys("x")
        .input(Input::Paste(file.display().to_string()))
        .keys("enter");
    let saved = std::fs::read_to_string(file).unwrap();
    assert!(
        saved
            .lines()
            .skip(1)
            .all(|row| row.to_uppercase().contains(ticker) && row.ends_with(" draft")),
        "{saved}"
    );
    assert!(saved.lines().count() > 1);
}

#[test]
fn it_resumes_at_the_step_the_security_and_the_unsent_reason() {
    let desk = demo();
    let mut screen = launch(&desk);
    let row = screen.shows("Hint").keys("X enter 5 down down").selected();
    screen.choose_override("exclude").write("Half a thought").tick();
    drop(screen);

    let mut screen = launch(&desk);
    assert_eq!(screen.shows("[Weights]").lacks("Hint").selected(), row);
    screen.choose_override("exclude").shows("Half a thought").keys("esc y esc").tick();
    launch(&desk).shows("Indices");
}

#[test]
fn a_review_is_opened_from_home() {
    let desk = demo();
    let mut screen = home(&desk);
    screen
        .keys("n")
        .send("asx")
        .keys("ctrl-u")
        .send("2024-11")
        .shows("There is no review in 2024-11");
    screen.keys("esc enter").command("abandon").send("Opened by mistake.").shows("ABANDONED");
    screen.keys("esc n").send("asx").keys("enter").shows("[Data]").shows("Opened ");
}
