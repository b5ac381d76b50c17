//! What the committee can do about an event.

use super::*;

fn delisted() -> Paper {
    Paper::new(SP, &[100.0, 120.0]).on(WEDNESDAY, ActionKind::Delisting, None, None, None)
}

fn amend(day: Option<&str>, price: Option<f64>) -> Ruling {
    Ruling::Amend { date: day.map(date), price }
}

#[test]
fn an_approval_changes_nothing_but_the_status() {
    let history =
        delisted().ruled("A", WEDNESDAY, EventKind::Delisting, Ruling::Approve).run(WEDNESDAY);
    assert_eq!(history.days, delisted().run(WEDNESDAY).days);
    assert_eq!(history.events[0].status(), "approved");
}

#[test]
fn a_removal_at_zero_or_a_set_price_takes_the_loss() {
    let at = |price| {
        delisted()
            .ruled("A", WEDNESDAY, EventKind::Delisting, amend(None, Some(price)))
            .run(WEDNESDAY)
    };
    ends(&at(0.0), 75.0, 40.0, &WITHOUT_A);
    near(at(0.0).contributions["A"][0], -25.0);
    ends(&at(20.0), 80.0, 37.5, &WITHOUT_A);
}

#[test]
fn another_events_divisor_change_does_not_swell_the_loss() {
    let paper = Paper::with(SP, &[100.0], &[50.0, 25.0]).ruled(
        "A",
        TUESDAY,
        EventKind::Removal,
        amend(None, Some(0.0)),
    );
    let paper = paper
        .and(|sketch| sketch.action("B", TUESDAY, ActionKind::SpecialDividend, None, Some(25.0)));
    ends(&paper.run(TUESDAY), 75.0, 2500.0 / 75.0, &WITHOUT_A);
}

#[test]
fn an_event_can_be_moved_either_way() {
    let moved =
        |day| delisted().ruled("A", WEDNESDAY, EventKind::Delisting, amend(Some(day), None));
    ends(&moved(TUESDAY).run(TUESDAY), 100.0, 30.0, &WITHOUT_A);
    holds(&moved("2024-01-12").run("2024-01-11").closing, &UNCHANGED);
    ends(&moved("2024-01-12").run("2024-01-12"), 105.0, 3000.0 / 105.0, &WITHOUT_A);
}

#[test]
fn a_kept_name_stays_and_is_flagged() {
    let history =
        delisted().ruled("A", WEDNESDAY, EventKind::Delisting, Ruling::Keep).run("2024-01-19");
    ends(&history, 105.0, 40.0, &UNCHANGED);
    assert_eq!(history.events[0].treatment, Treatment::Kept);
    assert_eq!(history.warnings(), ["Carried at the last close: A (2024-01-09)."]);
}

#[test]
fn coming_events_show_their_effect_at_the_last_prices() {
    let history = delisted().foresee(MONDAY, "2024-01-31").unwrap();
    assert_eq!(history.days.len(), 1);
    let expected = [
        "A: shares 10 to 0, price 100.00, weight 25.000% to 0.000%.",
        "Divisor 40.00 to 30.00; the level holds.",
    ];
    assert_eq!(history.coming()[0].effect(), expected);
    holds(&history.opening.unwrap().1, &UNCHANGED);
}
