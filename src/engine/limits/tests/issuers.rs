//! Issuer rules, worked out by hand.

use super::*;

const fn rule(single: (f64, f64), large: f64, aggregate: (f64, f64)) -> Concentration {
    Concentration {
        method: ConcentrationMethod::Procedure,
        single: Trigger { above: single.0, target: single.1 },
        large,
        aggregate: Trigger { above: aggregate.0, target: aggregate.1 },
    }
}

const WITH_MARGINS: Concentration = rule((0.24, 0.22), 0.048, (0.48, 0.44));
pub const UCITS: Concentration = rule((0.1, 0.1), 0.05, (0.4, 0.4));
pub const US: Concentration = rule((0.25, 0.25), 0.05, (0.5, 0.5));

/// `first`, then `count` names that each weigh `each`.
pub fn then(first: &[f64], count: usize, each: f64) -> Vec<f64> {
    [first, &vec![each; count]].concat()
}

pub fn under(rule: Concentration, uncapped: &[f64]) -> Problem {
    let issuers = (0..uncapped.len()).collect();
    Problem { concentration: Some(IssuerRule { rule, issuers }), ..problem(uncapped, 100.) }
}

#[test]
fn an_issuer_above_24_goes_to_22_across_its_lines() {
    let mut problem = under(WITH_MARGINS, &then(&[20., 10.], 35, 2.));
    problem.concentration.as_mut().unwrap().issuers[1] = 0;
    let solution = solve(&problem).unwrap();
    assert_percent(&solution.weights, &then(&[44. / 3., 22. / 3.], 35, 78. / 35.));
    assert_eq!(solution.concentration[0].held, [0, 1]);
    assert_percent(&[solution.concentration[0].freed], &[8.]);
    assert_eq!(
        solution.bindings[..3],
        [Binding::Concentration, Binding::Concentration, Binding::Free]
    );
}

#[test]
fn weights_at_the_triggers_stay() {
    let uncapped = then(&[24., 24., 4.8], 20, 2.36);
    assert_percent(&solve(&under(WITH_MARGINS, &uncapped)).unwrap().weights, &uncapped);
}

#[test]
fn an_issuer_lifted_over_the_trigger_goes_to_the_target_too() {
    let solution = solve(&under(WITH_MARGINS, &then(&[37., 23.], 20, 2.))).unwrap();
    assert_percent(&solution.weights, &then(&[22., 22.], 20, 2.8));
}

#[test]
fn large_issuers_go_to_44_and_nobody_passes_them() {
    // 55 becomes 44, which takes 5 to 4. The name at 4.5 would pass it, so stops at 4.
    let solution = solve(&under(WITH_MARGINS, &then(&[20., 20., 10., 5., 4.5], 27, 1.5))).unwrap();
    assert_percent(&solution.weights, &then(&[16., 16., 8., 4., 4.], 27, 52. / 27.));
}

#[test]
fn the_rest_stop_at_the_threshold_if_passing_it_would_break_the_rule_again() {
    let solution = solve(&under(US, &then(&[20., 20., 20., 4.5], 20, 1.775))).unwrap();
    let third = 50. / 3.;
    assert_percent(&solution.weights, &then(&[third, third, third, 5.], 20, 2.25));
}

#[test]
fn sixteen_issuers_meet_10_40_in_the_one_way_that_they_can() {
    let uncapped: Vec<f64> = (0..16).map(|at| 70. - f64::from(at)).collect();
    let solution = solve(&under(UCITS, &uncapped)).unwrap();
    assert_percent(&solution.weights, &then(&[10.; 4], 12, 5.));
    assert_eq!(solution.concentration[0].kept_large, Some(4));
    assert!(refusal(&under(UCITS, &uncapped[1..])).contains("15 issuers above 5% is 100.00%"));
}

#[test]
fn the_excess_goes_only_where_other_limits_allow() {
    let labels = format!("X{}{}", "Y".repeat(20), "Z".repeat(15));
    let problem = under(WITH_MARGINS, &then(&[30.], 35, 2.)).grouped("sector", &labels, 42.);
    let expected = then(&then(&[22.], 20, 2.1), 15, 2.4);
    assert_percent(&solve(&problem).unwrap().weights, &expected);
}

#[test]
fn a_pin_that_breaks_the_rule_is_refused() {
    let mut problem = under(WITH_MARGINS, &[1.; 40]);
    problem.names[0].pinned = Some(0.3);
    let message = refusal(&problem);
    assert!(
        message.contains("the largest issuer weighs 30.00%, over the limit of 24%"),
        "{message}"
    );
    assert!(message.ends_with("N0 pinned at 24%."), "{message}");
}

#[test]
fn drifted_weights_are_tested_by_issuer() {
    let lines = [("A", 0.2), ("B", 0.2), ("C", 0.045), ("D", 0.045)];
    assert_eq!(WITH_MARGINS.breach(lines), None);
    let breach = WITH_MARGINS.breach([("A", 0.2), ("B", 0.2), ("C", 0.045), ("C", 0.045)]).unwrap();
    assert_eq!(
        breach.to_string(),
        "the weight of 3 issuers above 4.8% is 49.00%, over the limit of 48%"
    );
}

#[test]
fn issuers_in_a_full_sector_give_their_places_as_large_ones_to_the_next() {
    // Sixteen issuers need four at 10% and twelve at 5%. The four largest share a sector that holds only two of those.
    let uncapped: Vec<f64> = (0..16).map(|place| 120.0 - f64::from(place)).collect();
    let problem = under(UCITS, &uncapped).grouped("sector", "TTTTabcdabcdabcd", 30.);
    let expected = then(&[10., 10., 5., 5., 10., 10.], 10, 5.);
    assert_percent(&solve(&problem).unwrap().weights, &expected);
}
