//! What a step puts first, and deciding on several things at once.

use super::{demo, home, launch, review, waiting};
use crate::desk::{Decision, LogFilter};
use crate::engine::{Datum, Effect, Override};
use crate::market::Value;
use crate::review::{Change, Kind, Role};
use crate::step::Step;
use crate::tui::harness::Harness;
use crate::tui::review::find;

/// The lines between a table's headings and whatever is below the table.
fn table_lines(screen: &Harness) -> usize {
    let text = screen.text();
    let is_heading = |line: &&str| line.contains("Ticker") || line.contains("Group  ");
    let is_below =
        |line: &&str| [" └", " Hint", "──", " ●"].iter().any(|start| line.starts_with(start));
    text.lines()
        .skip_while(|line| !is_heading(line))
        .skip(1)
        .take_while(|line| !is_below(line))
        .count()
}

#[test]
fn the_table_keeps_fourteen_rows_however_many_overrides_there_are() {
    let desk = demo();
    let trace = desk.review(&waiting()).unwrap().trace;
    let excluded = trace.ranking.ranked()[..9].iter().map(|sec| trace.id(*sec).clone());
    let decisions = excluded.map(|id| Decision::Override(Override::Exclude { id })).collect();
    desk.decide_all(&waiting(), None, decisions, "Suspended.").unwrap();
    let mut screen = launch(&desk);
    screen.keys("X enter");
    for key in ["2", "3", "4", "5", "6", "7", "8"] {
        assert!(table_lines(screen.keys(key)) >= 14, "{}", screen.text());
    }
    screen.shows("overrides").lacks("manual that we").keys("n end").shows("manual that we");
}

#[test]
fn an_interpretation_that_matters_is_one_key_from_its_what_if() {
    let desk = demo();
    let review_now = desk.review(&waiting()).unwrap();
    let total = desk.retrace(&review_now, &[Override::setting("momentum_basis=total").unwrap()]);
    let effect =
        Effect::between(review_now.trace.weights().unwrap(), total.unwrap().weights().unwrap());
    let turnover = crate::text::percent(effect.turnover, 1);
    let mut screen = review(&desk);
    screen.keys("2").lacks("would change").lacks("interpretation");
    screen.keys("3").shows("i Counting dividends would").shows(&turnover);
    screen.keys("i").shows("WHAT-IF").shows("total");
}

#[test]
fn a_step_opens_on_what_needs_judgement_unless_a_security_was_chosen() {
    let desk = demo();
    let trace = desk.review(&waiting()).unwrap().trace;
    let moves = Effect::between(&trace.held_weights().unwrap(), trace.weights().unwrap()).moves;
    let largest = moves[0].change().abs();
    let mut screen = review(&desk);
    // The demo takes 22 names by rank.
    assert!(screen.keys("tab tab tab").selected().contains(" 23 "));
    assert!(screen.keys("8").selected().contains(&crate::text::percent(largest, 3)));

    screen.keys("1").approve().approve().keys("down down").approve();
    assert!(screen.selected().contains(" 23 "));
    let ticker = find::ticker(&trace, trace.id(trace.ranking.ranked()[4]));
    screen.keys("/").send(&ticker).approve();
    assert!(screen.shows("[Weights]").selected().contains(&ticker));
}

#[test]
fn marked_securities_are_overridden_with_one_reason() {
    let desk = demo();
    let trace = desk.review(&waiting()).unwrap().trace;
    let mut ids = [0, 2].map(|at| trace.id(trace.ranking.ranked()[at]).clone());
    ids.sort();
    let mut screen = review(&desk);
    screen.keys("3 space space up space").shows("override 1").keys("esc").lacks("unmark");
    screen.keys("home space down space").shows("override 2").choose_override("exclude");
    screen.shows("2 in, 2 out").send("Both are suspended.").shows("Recorded #").lacks("unmark");
    let state = desk.proceedings(&waiting()).unwrap().state;
    assert_eq!(state.changes(), ids.map(|id| Override::Exclude { id }));
    assert!(state.overrides.iter().all(|decided| decided.reason == "Both are suspended."));
}

#[test]
fn findings_are_read_in_the_list_and_accepted_together() {
    let desk = demo();
    let mut screen = home(&desk);
    assert!(
        screen.selected().split_whitespace().collect::<Vec<_>>().join(" ").contains("4 0 54.2%"),
        "{}",
        screen.text()
    );
    screen.keys("enter").shows("and its share count follows.").shows("joins asx200");
    screen.keys("down space space A").shows("Accept 2 findings").send("Checked with the vendor.");
    screen.shows("2 findings in the data");
    assert_eq!(desk.log(&LogFilter::of(&[Kind::Accept])).unwrap().len(), 2);
}

#[test]
fn correcting_a_close_starts_at_the_price_and_shows_the_present_one() {
    let desk = demo();
    let trace = desk.review(&waiting()).unwrap().trace;
    let (sec, date) = (trace.ranking.ranked()[0], trace.dates.reference);
    let bars = &trace.facts.market[sec].bars;
    let close = bars.closes[bars.count_to(date) - 1];
    let mut screen = review(&desk);
    screen.keys("3").choose_override("correct").send("close");
    screen.shows(&format!("the close is now {close}")).send("12.5").send("A bad tick.");
    let (id, value) = (trace.id(sec).clone(), Value::Number(12.5));
    assert_eq!(
        desk.proceedings(&waiting()).unwrap().state.changes(),
        [Override::Correct { id, datum: Datum::Close(date), value }]
    );
}

#[test]
fn final_is_sealed_after_its_quorum_is_lowered() {
    let desk = demo();
    desk.seat("bo", Role::Member);
    let quorum = |approvals| Change::Quorum { step: Some(Step::Final), approvals };
    desk.change_committee(quorum(2), "").unwrap();
    desk.approve_through(&waiting(), Step::Final);
    desk.change_committee(quorum(1), "").unwrap();
    review(&desk).approve().shows("Sealed");
}
