//! Holidays as an input that a review pins, and work past the end of a calendar.

use std::sync::Arc;

use super::*;
use crate::engine::testing::rulebook;
use crate::market::testing::date;
use crate::market::{HolidayList, Holidays};
use crate::rulebook::Rulebook;

/// The paper index, on this calendar.
fn paper_on(calendar: &str) -> Arc<Rulebook> {
    let text = std::fs::read_to_string(fixture("paper.toml")).unwrap();
    let line = text.lines().find(|line| line.starts_with("calendar = ")).unwrap();
    rulebook(&text.replace(line, &format!("calendar = '{calendar}'")))
}

fn desk_with_data() -> TestDesk {
    let desk = TestDesk::new();
    import(&desk, fixture("paper")).unwrap();
    desk
}

/// Opens September's review as a release would whose list for New York was this.
fn open_with(desk: &Desk, known_to: &str, closed: &[&str]) -> ReviewName {
    let closed = closed.iter().map(|day| date(day)).collect();
    let list = HolidayList { known: date("2020-01-01")..=date(known_to), closed };
    let holidays = Holidays::from_iter([("XNYS".to_owned(), list)]);
    let rulebook = Arc::new(Rulebook { holidays, ..(*paper_on("XNYS")).clone() });
    desk.open_review(&rulebook, "2024-09".parse().unwrap(), &[], "").unwrap()
}

#[test]
fn a_sealed_review_and_its_levels_keep_holidays_that_have_since_been_corrected() {
    let desk = desk_with_data();
    let name = open_with(&desk, "2024-10-31", &["2024-09-20", "2024-10-02"]);
    desk.approve_through(&name, Step::Final);
    assert_eq!(desk.review(&name).unwrap().trace.dates.rebalance, date("2024-09-19"));
    assert_eq!(verify(&desk).unwrap().recomputed, [name]);
    let official =
        desk.official(&desk.rulebook("paper").unwrap(), Default::default(), &Progress::default());
    let days = official.unwrap().history.days;
    let has_level = |day: &str| days.iter().any(|found| found.date == date(day));
    // Past the end of the pinned list, this release's takes over, and knows Thanksgiving.
    assert_eq!(
        ["2024-10-01", "2024-10-02", "2024-11-27", "2024-11-28"].map(has_level),
        [true, false, true, false]
    );
}

#[test]
fn an_open_review_takes_corrected_holidays_by_a_refresh() {
    let desk = desk_with_data();
    let name = open_with(&desk, "2024-12-31", &["2024-09-20"]);
    assert!(
        desk.notices(&name).unwrap()[0]
            .to_string()
            .starts_with("This release has a newer list of holidays.")
    );
    assert!(
        decide(&desk, &name, Decision::Refresh(None))
            .message
            .contains("take this release's holidays.")
    );
    assert_eq!(desk.review(&name).unwrap().trace.dates.rebalance, date("2024-09-20"));
}

#[test]
fn a_review_on_provisional_dates_is_sealed_only_once_the_closures_are_imported() {
    let desk = desk_with_data();
    import_text(&desk, "closures.csv", "calendar,date\nMINE,2023-12-25\n");
    let name = desk.open_review(&paper_on("MINE"), "2024-09".parse().unwrap(), &[], "").unwrap();
    desk.approve_through(&name, Step::Sectors);
    let seal = || desk.decide(&name, None, Decision::Approve(Step::Final), "");
    refused(seal(), "Its dates are provisional. The MINE calendar ends on 2023-12-31.");
    import_text(&desk, "closures.csv", "calendar,date\nMINE,2024-12-25\n");
    decide(&desk, &name, Decision::Refresh(None));
    desk.approve_through(&name, Step::Sectors);
    assert!(seal().unwrap().message.contains("is sealed"));
}

#[test]
fn home_warns_ninety_days_before_a_calendar_ends() {
    let desk = desk_with_data();
    import_text(&desk, "closures.csv", "calendar,date\nMINE,2024-12-25\n");
    desk.add_rulebook(&paper_on("MINE"), "").unwrap();
    let ends = |today: &'static str| {
        let home = desk.with_clock(move || format!("{today}T12:00:00Z").parse().unwrap()).home();
        home.unwrap().calendar_ends.iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(ends("2024-10-01"), [""; 0]);
    for today in ["2024-10-02", "2025-02-01"] {
        assert_eq!(ends(today), ["The MINE calendar ends on 2024-12-31"]);
    }
}
