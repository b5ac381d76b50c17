//! A snapshot of every screen, at 80 by 24 and at 160 by 48.

use super::{demo, home, launch, review, waiting};
use crate::desk::testing::TestDesk;
use crate::review::Role;
use crate::step::Step;

#[test]
fn home_and_the_steps() {
    home(&TestDesk::new()).snapshot("welcome");
    let desk = demo();
    let mut screen = launch(&desk);
    screen.snapshot("home").keys("X n").snapshot("new_review").keys("esc enter");
    for step in Step::ALL {
        screen.snapshot(&format!("step_{step}"));
        if step == Step::Data {
            screen.keys("enter").snapshot("finding").keys("esc");
        }
        if step < Step::Final {
            screen.approve();
        }
    }
    screen.keys("a").snapshot("seal").keys("n");
    screen
        .keys("6 home right right")
        .snapshot("caps_round")
        .keys("7 right")
        .snapshot("sectors_round");
    screen.keys("4 home enter").snapshot("explanation").keys("esc n").snapshot("notes");
    screen.keys("esc /").write("mining").snapshot("find").keys("esc ?").snapshot("help");
    screen.keys("esc :").snapshot("palette").keys("esc e").snapshot("export");
}

#[test]
fn decisions_and_the_record() {
    let desk = demo();
    desk.seat("bo", Role::Compliance);
    desk.approve_through(&waiting(), Step::Ranking);
    let mut screen = review(&desk);
    screen.keys("home o").snapshot("override_menu").send("exclude");
    screen
        .write("A takeover was agreed after the reference date.")
        .snapshot("override_effect")
        .keys("enter");
    screen
        .keys("v")
        .snapshot("overrides")
        .keys("esc L")
        .snapshot("log")
        .keys("F")
        .snapshot("log_filter");
    screen.keys("esc enter").snapshot("record").keys("b").snapshot("review_before");
    screen.keys("esc esc H").snapshot("history").keys("esc D").snapshot("deviations");
    screen.keys("esc esc C").snapshot("committee").keys("esc V").snapshot("verified");
}
