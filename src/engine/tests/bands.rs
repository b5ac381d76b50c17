//! Limits that follow the parent, in which Tech has 40% and Oil and Food 30% each.

use super::*;

#[test]
fn sectors_are_held_near_the_parents_weights() {
    // By score, Tech has 34 of 55, Oil 12 and Food 9.
    let rulebook = by_score("[limits.groups.sector]\nbelow_parent = 0.05\nabove_parent = 0.1");
    let trace = september(&rulebook, ten(), &[]);
    let (tech, oil, food) = (0.5 / 34., 0.25 / 12., 0.25 / 9.);
    let scales = [tech, tech, tech, tech, oil, food, oil, food, oil, food];
    assert_weights(
        &trace,
        &Vec::from_iter((1..=10).rev().zip(scales).map(|(score, scale)| f64::from(score) * scale)),
    );
}

#[test]
fn a_floor_on_a_group_with_no_selected_name_stops_the_review_unless_it_is_spread() {
    let rules = "[parameters]\ntarget = 5\n[limits.groups.sector]\nbelow_parent = 0\n";
    let halt = september(&by_score(rules), ten(), &[]).halt.unwrap();
    assert!(halt.message.contains("a floor of 0% on sector Food"), "{halt}");
    let trace = september(&by_score(&format!("{rules}spread_empty = true")), ten(), &[]);
    assert!((trace.weights().unwrap()["E"] - 3. / 7.).abs() < 1e-12);
}

#[test]
fn one_name_is_held_near_its_weight_in_the_parent() {
    let rulebook = by_score("[limits.names]\nfloor_times_parent = 0.8\nabove_parent = 0.02");
    // Four at 12% and four at 8% leave 20% for the scores of 6 and 5.
    let weights = [0.12, 0.12, 0.12, 0.12, 1.2 / 11., 1. / 11., 0.08, 0.08, 0.08, 0.08];
    assert_weights(&september(&rulebook, ten(), &[]), &weights);
}

#[test]
fn an_average_is_bounded_against_the_parents() {
    // The parent's is 0.4, so Tech goes from 34 of 55 to 20%.
    let rulebook =
        by_score("[limits.averages.tech]\nof = 'sector == \"Tech\"'\ncap_times_parent = 0.5");
    let scale = |score: i32| f64::from(score) * if score > 6 { 0.2 / 34. } else { 0.8 / 21. };
    assert_weights(&september(&rulebook, ten(), &[]), &Vec::from_iter((1..=10).rev().map(scale)));
}
