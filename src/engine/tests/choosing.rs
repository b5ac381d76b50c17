//! Companies, conditions, coverage, easing, reviews that only reweight, and the pricing date.

use super::*;
use crate::engine::testing::{SCHEDULE, rulebook, set};
use crate::engine::{Held, ReviewData, evaluate};
use crate::market::ActionKind;

fn with_schedule(keys: &str, body: &str) -> Arc<Rulebook> {
    rulebook(&format!("id = 'test'\n{SCHEDULE}{keys}\n{body}"))
}

#[test]
fn a_target_of_companies_takes_all_their_lines() {
    let rulebook = scheduled(
        "[parameters]\ntarget = 3\n[universe]\nprices = false\n[ranking]\nby = 'company'\n\
         score = 'score'\n[selection]\nenter_at = 2\nexit_at = 5\nreserves = 2\n[weighting]\n\
         by = 1",
    );
    let sketch = || ten().with("J", "issuer", "A").with("I", "issuer", "D");
    assert_eq!(selected(&september(&rulebook, sketch(), &[])), "ABCJ");
    // D ranks 4th and is held through its other line. E, at 5th, is out.
    let trace = september(&rulebook, holding(sketch(), "test", "EI"), &[]);
    assert_eq!(selected(&trace), "ABDIJ");
    assert_eq!(trace.reserves(), [["C".into()], ["E".into()]]);
    let forced = [Override::ForceOut { id: "A".into() }, Override::ForceIn { id: "I".into() }];
    assert_eq!(selected(&september(&rulebook, sketch(), &forced)), "BDIJ");
}

#[test]
fn conditions_take_names_in_turn_and_can_read_the_last_review() {
    let rulebook = by_score(
        "[parameters]\ntarget = 3\n[selection]\n\
         take = ['rank <= 1', 'current and last_rank() <= 2', true]",
    );
    let first = september(&rulebook, ten(), &[]);
    let reversed = ('A'..='J')
        .zip(1..)
        .fold(ten(), |sketch, (id, score)| sketch.field(&id.to_string(), "score", score));
    let next = |held: Held| {
        let data = ReviewData {
            market: reversed.clone().market(),
            review: "2024-12".parse().unwrap(),
            held,
        };
        selected(&evaluate(&rulebook, &Arc::new(data), &[]).unwrap())
    };
    assert_eq!(
        (selected(&first), next(first.next_held()), next(Held::default())),
        ("ABC".into(), "ABJ".into(), "HIJ".into())
    );
}

#[test]
fn coverage_runs_in_each_group_with_a_buffer_of_shares() {
    let rulebook = by_score(
        "[selection.coverage]\nshare = 0.5\nper = 'sector'\ntake_within = 0.25\nkeep_within = 0.65",
    );
    // Each is a quarter of Tech, or a third of Oil or Food.
    assert_eq!(selected(&september(&rulebook, ten(), &[])), "ABEFGH");
    // Half of Tech is ahead of C, which is kept. Two thirds of Oil are ahead of I, which is not.
    assert_eq!(selected(&september(&rulebook, holding(ten(), "test", "CI"), &[])), "ACEFGH");
}

#[test]
fn a_cut_skips_a_name_whose_group_is_full() {
    let rulebook =
        by_score("[screens]\ntop = { best = 'score', count = 5, per = 'sector', most = 2 }");
    assert_eq!(eligible(&september(&rulebook, ten(), &[])), "ABEFG");
}

#[test]
fn a_screen_eases_a_step_at_a_time_until_enough_pass() {
    let rulebook = by_score(
        "[parameters]\nleast = 9\nenough = 2\n[screens.high]\nrequire = 'score >= least'\n\
         ease = { parameter = 'least', to = 4, step = 2, until = 'enough' }",
    );
    for (enough, names, eased) in
        [(2, "AB", None), (3, "ABCD", Some(7.0)), (9, "ABCDEFG", Some(4.0))]
    {
        let trace = september(&rulebook, ten(), &[set(&format!("enough={enough}"))]);
        assert_eq!((eligible(&trace).as_str(), trace.eligibility.screens[0].eased), (names, eased));
    }
}

#[test]
fn a_review_that_only_reweights_keeps_the_constituents_whatever_the_screens_say() {
    let rulebook = with_schedule(
        "reselect = [6]",
        "[parameters]\ntarget = 2\n[universe]\nprices = false\n[screens]\nhigh = 'score > 5'\n\
         [ranking]\nscore = 'score'\n[weighting]\nby = 'score'",
    );
    let trace = september(&rulebook, holding(ten(), "test", "EHJ"), &[]);
    assert_eq!(selected(&trace), "EHJ");
    assert_weights(&trace, &[0.6, 0.3, 0.1]);
    assert_eq!(selected(&september(&rulebook, ten(), &[])), "AB");
}

#[test]
fn a_review_that_only_reweights_replaces_a_leaver_if_the_rulebook_does() {
    for (replace, expected) in [(false, "EJ"), (true, "AEJ")] {
        let rulebook = with_schedule(
            "reselect = [6]",
            &format!(
                "[universe]\nprices = false\n[ranking]\nscore = 'score'\n[selection]\n\
                 reserves = 1\n[weighting]\nby = 1\n[events]\nreplace = {replace}"
            ),
        );
        let sketch = ten().action("H", "2024-09-10", ActionKind::Delisting, None, None);
        assert_eq!(selected(&september(&rulebook, holding(sketch, "test", "EHJ"), &[])), expected);
    }
}

#[test]
fn weights_come_from_the_reference_date_and_shares_from_the_pricing_date() {
    let rulebook = with_schedule(
        "pricing = 'tuesday before the first friday'",
        "[ranking]\nscore = 1\n[weighting]\nby = 'market_cap'",
    );
    let market = |a: &[f64], b: &[f64]| {
        let sketch = Sketch::new()
            .security("A", "X")
            .security("B", "X")
            .shares("A", 3.0, 1.0)
            .shares("B", 1.0, 1.0);
        let sketch = sketch.action("B", "2024-09-03", ActionKind::Split, Some(2.0), None);
        sketch.closes("A", "2024-08-30", a).closes("B", "2024-08-30", b)
    };
    // B has no close on the day, so Monday's stands, halved by its split.
    let trace = september(&rulebook, market(&[10., 12., 15., 99.], &[10., 20.]), &[]);
    assert_eq!(trace.dates.pricing, date("2024-09-03"));
    assert_weights(&trace, &[0.75, 0.25]);
    assert_eq!(Vec::from_iter(trace.index_shares().into_values()), [5e7, 2.5e7]);
    let early = september(&rulebook, market(&[10., 12.], &[10., 20.]), &[]);
    assert_weights(&early, &[0.75, 0.25]);
    assert!(early.index_shares().is_empty());
}
