//! Cases worked out by hand.

use super::*;

#[test]
fn a_sector_limit_releases_names_from_their_cap() {
    let problem = problem(&[25., 25., 24., 6., 10., 10.], 25.).grouped("sector", "XXYYZZ", 40.);
    let solution = solve(&problem).unwrap();
    // X gives up 10; N2 stops at 25; the other three share 35 as 6 : 10 : 10.
    let k = 35. / 26.;
    assert_percent(&solution.weights, &[20., 20., 25., 6. * k, 10. * k, 10. * k]);
    assert_percent(&solution.capped, &[25., 25., 24., 6., 10., 10.]);
    let [round] = &solution.group_rounds[..] else { panic!("{solution:?}") };
    assert_eq!((&round.groups_held, &round.released), (&vec![0], &vec![0, 1]));
    assert_eq!((&round.pinned, round.receivers), (&vec![(2, Binding::Cap)], 3));
    assert_percent(&[round.freed, round.scale], &[10., 100. * k]);
    use Binding::*;
    assert_eq!(solution.bindings, [Group(0), Group(0), Cap, Free, Free, Free]);
}

#[test]
fn capping_repeats_until_nobody_is_over() {
    let solution = solve(&problem(&[50., 24., 16., 6., 4.], 28.)).unwrap();
    let [first, second] = &solution.cap_rounds[..] else { panic!("{solution:?}") };
    assert_percent(&first.weights, &[28., 34.56, 23.04, 8.64, 5.76]);
    assert_percent(&[first.freed, second.freed], &[22., 6.56]);
    assert_eq!((&second.pinned, second.receivers), (&vec![(1, Binding::Cap)], 3));
    let k = 44. / 26.;
    assert_percent(&solution.weights, &[28., 28., 16. * k, 6. * k, 4. * k]);
}

#[test]
fn a_later_round_releases_a_name_from_the_floor() {
    let solution = solve(&problem(&[70., 21., 9.], 50.).floored(10.)).unwrap();
    let [first, second] = &solution.cap_rounds[..] else { panic!("{solution:?}") };
    assert_percent(&first.weights, &[50., 40., 10.]);
    assert_percent(&[first.freed, first.lifted], &[20., 1.]);
    assert_eq!(second.released, [2]);
    assert_percent(&solution.weights, &[50., 35., 15.]);
}

#[test]
fn crossing_groups_give_the_least_squares_answer() {
    let problem = problem(&[40., 20., 20., 20.], 100.)
        .grouped("sector", "XXYY", 50.)
        .grouped("country", "PQPQ", 50.);
    // Every group is at 50, so w = (t, 50 − t, 50 − t, t) and the optimum has t/40 + t/20 = 2 (50 − t)/20.
    let t = 200. / 7.;
    assert_percent(&solve(&problem).unwrap().weights, &[t, 50. - t, 50. - t, t]);
}

#[test]
fn a_sector_limit_can_leave_an_issuer_inside_it_under_its_own() {
    let problem = problem(&[14., 14., 10., 42., 10., 10.], 100.)
        .grouped("issuer", "AABCDE", 27.)
        .grouped("sector", "XXYZXW", 35.);
    let solution = solve(&problem).unwrap();
    let k = 35. / 38.;
    assert_percent(&solution.weights, &[14. * k, 14. * k, 19., 27., 10. * k, 19.]);
}

#[test]
fn exactly_tight_limits_are_met() {
    for count in [1, 3, 7, 20, 2000] {
        let uncapped: Vec<f64> = (1..=count).map(f64::from).collect();
        let equal = 100. / f64::from(count);
        for problem in [problem(&uncapped, equal), problem(&uncapped, 100.).floored(equal)] {
            let weights = solve(&problem).unwrap().weights;
            assert!(weights.iter().all(|&weight| weight == equal / 100.), "{count}");
        }
    }
}

#[test]
fn a_pin_outranks_the_cap_and_a_zero_stays_at_its_floor() {
    let mut problem = problem(&[1., 30., 10., 0.], 40.).floored(2.);
    problem.names[0].pinned = Some(0.5);
    let solution = solve(&problem).unwrap();
    assert_percent(&solution.weights, &[50., 36., 12., 2.]);
    assert_eq!(solution.bindings, [Binding::Pinned, Binding::Free, Binding::Free, Binding::Floor]);
}

#[test]
fn relaxation_lifts_a_cap_to_the_floor() {
    let mut problem = problem(&[60., 39., 1.], 70.).floored(10.).relaxed();
    problem.names[2].cap.relative = Some(0.03);
    let solution = solve(&problem).unwrap();
    assert_eq!(solution.relaxations, [Relaxation::CapsToFloor { names: vec![2] }]);
    assert_percent(&solution.weights, &[90. * 60. / 99., 90. * 39. / 99., 10.]);
}

#[test]
fn relaxation_scales_security_caps_before_it_moves_a_sector_cap() {
    // X holds 50, so Y's two names need 25 each: 1.25 × their cap.
    let problem = problem(&[30., 30., 20., 15., 5.], 20.).grouped("sector", "XXXYY", 50.).relaxed();
    let solution = solve(&problem).unwrap();
    let [Relaxation::CapsScaled { factor }] = solution.relaxations[..] else { panic!() };
    assert_percent(&[factor], &[125.]);
    assert_percent(&solution.weights, &[18.75, 18.75, 12.5, 25., 25.]);
}

#[test]
fn relaxation_raises_a_sector_cap_only_to_one_over_the_count() {
    let problem = problem(&[40., 30., 20., 10.], 45.).grouped("sector", "XXYY", 40.).relaxed();
    let solution = solve(&problem).unwrap();
    let raised = Relaxation::GroupCap { column: "sector".into(), from: 0.4, to: 0.5 };
    assert_eq!(solution.relaxations, [raised]);
    assert_percent(&solution.weights, &[200. / 7., 150. / 7., 100. / 3., 50. / 3.]);
}

#[test]
fn relaxation_leaves_what_the_committee_set() {
    let mut problem = problem(&[25.; 4], 20.).grouped("sector", "XXYY", 40.).relaxed();
    problem.groups[0].by_hand = true;
    problem.names[2].cap.by_hand = Some(0.1);
    let solution = solve(&problem).unwrap();
    assert_percent(&solution.group_caps, &[40., 60.]);
    assert_percent(&solution.caps, &[50., 50., 10., 50.]);
    assert_percent(&solution.weights, &[20., 20., 10., 50.]);

    problem.groups[1].by_hand = true;
    assert!(refusal(&problem).contains("a cap of 60% on sector X or a cap of 60% on sector Y"));
}

#[test]
fn a_refusal_names_the_limit_and_a_value_that_works() {
    let ends = |problem: Problem, ending: &str| {
        let message = refusal(&problem);
        assert!(message.ends_with(ending), "{message}");
    };
    ends(
        problem(&[1.; 30], 3.),
        "the caps of 30 names add up to 90%, less than 100%. The nearest that works is a cap of \
         3.334%.",
    );
    ends(
        problem(&[1.; 30], 9.).floored(4.),
        "the floors add up to 120%, more than 100%. The nearest that works is a floor of 3.333%.",
    );
    ends(
        problem(&[1.; 4], 30.).grouped("sector", "XXXY", 50.),
        "the sector caps leave room for 80%, less than 100%. \
         The nearest that works is a cap of 50% or a cap of 70% by sector.",
    );
    ends(
        problem(&[1.; 5], 90.).floored(15.).grouped("sector", "XXXYZ", 40.),
        "the floors in sector X add up to 45%, more than its cap of 40%. \
         The nearest that works is a floor of 13.33% or a cap of 45% by sector.",
    );
    ends(
        problem(&[1.; 3], 100.)
            .grouped("sector", "XXY", 55.)
            .grouped("country", "PQQ", 55.)
            .floored(15.),
        "the caps by sector and country cannot all be met at once. The nearest that works is a \
         floor of 10%, a cap of 60% by sector or a cap of 60% by country.",
    );
    ends(problem(&[], 5.), "nothing to cap.");
    ends(problem(&[1., f64::NAN], 5.), "the uncapped weight of N1 is not a number of 0 or more.");

    let mut pinned = problem(&[1.; 4], 30.);
    pinned.names[0].pinned = Some(0.01);
    ends(pinned, "a cap of 33% or N0 pinned at 10%.");
}

#[test]
fn a_refusal_allows_for_relative_caps() {
    let with_relative = |caps: [f64; 3]| {
        let mut problem = problem(&[1.; 3], 30.);
        problem.names.iter_mut().zip(caps).for_each(|(name, cap)| name.cap.relative = Some(cap));
        refusal(&problem)
    };
    assert!(with_relative([0.1, 0.9, 0.9]).ends_with("works is a cap of 45%."));
    assert!(
        with_relative([0.1, 0.2, 0.5]).ends_with("No change to one cap or floor alone would work.")
    );

    let mut problem = problem(&[1.; 2], 60.);
    problem.names.iter_mut().for_each(|name| name.cap.relative = Some(0.4));
    let ending =
        "No flat cap would work. The nearest that works is relative caps 1.25 times as large.";
    assert!(refusal(&problem).ends_with(ending));
}

#[test]
fn rounding_passes_over_a_full_sector_and_says_when_it_cannot() {
    let round = |problem: Problem| rounded(&problem, &solve(&problem).unwrap(), 2);
    // X is 16.8, 16.8 and 16.8, within 50.4: only two can round up, though all have the largest remainders.
    let found =
        round(problem(&[168., 168., 168., 243., 253.], 30.).grouped("sector", "XXXYZ", 50.4));
    assert_eq!(found, Rounded { units: vec![17, 17, 16, 25, 25], within_limits: true });
    let thirds = round(problem(&[1.; 3], 100. / 3.));
    assert_eq!(thirds, Rounded { units: vec![34, 33, 33], within_limits: false });
}
