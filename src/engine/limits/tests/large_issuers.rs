//! UCITS 10/40 and US 25/50 by least squares: on paper, and against a QP solver.

use fastrand::Rng;

use super::issuers::{self, then, under};
use super::properties::{assert_within, by_solver};
use super::*;

const METHOD: ConcentrationMethod = ConcentrationMethod::LeastSquares;
pub const UCITS: Concentration = Concentration { method: METHOD, ..issuers::UCITS };
const US: Concentration = Concentration { method: METHOD, ..issuers::US };

#[test]
fn the_joint_allowance_goes_to_the_number_of_issuers_that_departs_least() {
    let uncapped = then(&[16., 14., 12., 10., 8.], 40, 1.);
    let solution = solve(&under(UCITS, &uncapped)).unwrap();
    assert_percent(&solution.weights, &then(&[10., 10., 10., 10., 5.], 40, 55. / 40.));
    let LargeIssuers { names, departures } = solution.large_issuers.unwrap();
    assert_eq!(names, [0, 1, 2, 3]);
    // Three: 10 10 10 5 5, and 1.5 each. Five: the first at 10, and the next four share 30 in proportion.
    let first_three = 36. / 16. + 16. / 14. + 4. / 12.;
    let expected = [
        first_three + 25. / 10. + 9. / 8. + 40. * 0.25,
        first_three + 9. / 8. + 40. * 0.375 * 0.375,
        36. / 16. + 14. * 14. / 44. + 40. * 0.25,
    ];
    assert_percent(&departures[3..].iter().map(|tried| tried.1).collect::<Vec<_>>(), &expected);
    // The procedure lifts the fifth to 10 too, and then scales all five.
    assert_percent(
        &solve(&under(issuers::UCITS, &uncapped)).unwrap().weights,
        &then(&[8.; 5], 40, 1.5),
    );
}

#[test]
fn a_pin_above_five_percent_takes_its_part_of_the_allowance() {
    let mut problem = under(US, &then(&[30., 30.], 40, 1.));
    problem.names[2].pinned = Some(0.1);
    let expected = then(&[20., 20., 10.], 39, 50. / 39.);
    assert_percent(&solve(&problem).unwrap().weights, &expected);
}

#[test]
fn an_issuer_that_is_capped_below_five_percent_takes_none_of_it() {
    let mut problem = under(US, &then(&[30., 25., 25.], 20, 1.));
    problem.names[0].cap.by_hand = Some(0.04);
    assert_percent(&solve(&problem).unwrap().weights, &then(&[4., 25., 25.], 20, 2.3));
}

#[test]
fn fifteen_issuers_cannot_meet_10_40() {
    assert!(refusal(&under(UCITS, &[1.; 15])).contains("15 issuers above 5% is 100.00%"));
}

#[test]
fn weights_jump_only_where_the_number_of_large_issuers_changes() {
    let at = |turn: u32| {
        let uncapped = (1..=30).map(|rank| libm::pow(rank.into(), -0.4 - f64::from(turn) / 1000.));
        let solution = solve(&under(UCITS, &uncapped.collect::<Vec<_>>())).unwrap();
        (solution.large_issuers.map(|large| large.names.len()), solution.weights)
    };
    let turns: Vec<_> = (0..600).map(at).collect();
    let mut changes = 0;
    for pair in turns.windows(2) {
        let moves = pair[0].1.iter().zip(&pair[1].1).map(|(a, b)| (a - b).abs());
        assert!(pair[0].0 != pair[1].0 || moves.fold(0.0, f64::max) < 3e-4);
        changes += usize::from(pair[0].0 != pair[1].0);
    }
    assert!((1..=3).contains(&changes), "{changes}");
}

/// From 16 to 60 issuers of very unequal size, some with two lines, with sector limits, caps and pins.
fn concentrated(rng: &mut Rng) -> Problem {
    let count = rng.usize(16..=60);
    let lines = |issuer| std::iter::repeat_n(issuer, 1 + usize::from(rng.u8(..6) == 0));
    let issuers: Vec<usize> = (0..count).flat_map(lines).collect();
    let steepness = 0.5 + rng.f64();
    let size = |issuer: &usize| libm::pow(*issuer as f64 + 1.0, -steepness) * (0.5 + rng.f64());
    let uncapped: Vec<f64> = issuers.iter().map(size).collect();
    let mut problem = problem(&uncapped, if rng.u8(..4) == 0 { 8. } else { 100. });
    for name in &mut problem.names {
        name.pinned = (rng.u8(..50) == 0).then(|| 0.09 * rng.f64());
        name.cap.by_hand = (rng.u8(..50) == 0).then(|| 0.02 + 0.06 * rng.f64());
    }
    if rng.bool() {
        let sectors: Vec<char> = (0..count).map(|_| char::from(b'A' + rng.u8(..5))).collect();
        let labels: String = issuers.iter().map(|issuer| sectors[*issuer]).collect();
        problem = problem.grouped("sector", &labels, f64::from(rng.u8(24..40)));
    }
    let rule = if rng.bool() { UCITS } else { US };
    Problem { concentration: Some(IssuerRule { rule, issuers }), ..problem }
}

/// The solver's answer for every choice of large issuers, each with its Σ (w − u)² / u.
fn every_choice(problem: &Problem) -> Vec<(f64, Vec<f64>)> {
    let IssuerRule { rule, issuers } = problem.concentration.clone().unwrap();
    let lines =
        |issuer: usize| (0..issuers.len()).filter(|at| issuers[*at] == issuer).collect::<Vec<_>>();
    let total = |issuer: usize, of: fn(&Name) -> f64| -> f64 {
        lines(issuer).into_iter().map(|at| of(&problem.names[at])).sum()
    };
    let all = 0..=*issuers.last().unwrap();
    let (always, mut rest): (Vec<usize>, Vec<usize>) = all
        .clone()
        .partition(|issuer| total(*issuer, |name| name.pinned.unwrap_or(name.floor)) > 0.05);
    rest.retain(|issuer| total(*issuer, |name| name.pinned.unwrap_or(name.cap.value())) > 0.05);
    rest.sort_by(|a, b| {
        total(*b, |name| name.uncapped).total_cmp(&total(*a, |name| name.uncapped))
    });
    let whole: f64 = problem.names.iter().map(|name| name.uncapped).sum();
    let group = |cap, members| Group {
        column: "issuer".into(),
        name: String::new(),
        cap,
        by_hand: false,
        members,
    };
    let solved = |added: usize| {
        let large = [&always[..], &rest[..added]].concat();
        let mut stated = problem.clone();
        for issuer in all.clone() {
            let cap = if large.contains(&issuer) { rule.single.target } else { 0.05 };
            stated.groups.push(group(cap, lines(issuer)));
        }
        stated
            .groups
            .push(group(rule.aggregate.target, large.into_iter().flat_map(lines).collect()));
        let weights = by_solver(&stated)?;
        let uncapped = problem.names.iter().map(|name| name.uncapped / whole);
        Some((uncapped.zip(&weights).map(|(u, w)| (w - u) * (w - u) / u).sum(), weights))
    };
    (0..=rest.len()).filter_map(solved).collect()
}

#[test]
fn the_answer_is_a_qp_solvers_best_over_every_choice_of_large_issuers() {
    let (mut moved, mut refused, mut sectors_bind, mut pinned) = (0, 0, 0, 0);
    for seed in 0..100 {
        let problem = concentrated(&mut Rng::with_seed(seed));
        let best = every_choice(&problem).into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        match (attempt(&problem), best) {
            (Ok(solution), Some((_, expected))) => {
                assert_within(&problem, &solution, &solution.weights, seed);
                let gaps = solution.weights.iter().zip(expected).map(|(a, b)| (a - b).abs());
                assert!(gaps.fold(0.0, f64::max) < 5e-6, "seed {seed}");
                let is_moved = solution.large_issuers.is_some();
                let is_large_pin = |name: &Name| name.pinned.is_some_and(|pin| pin > 0.05);
                moved += usize::from(is_moved);
                sectors_bind += usize::from(is_moved && !solution.group_rounds.is_empty());
                pinned += usize::from(is_moved && problem.names.iter().any(is_large_pin));
            }
            (Err(_), None) => refused += 1,
            (found, expected) => panic!("seed {seed}: {found:?}, not {expected:?}"),
        }
    }
    assert!(
        moved > 50 && refused > 0 && sectors_bind > 15 && pinned > 8,
        "{moved} {refused} {sectors_bind} {pinned}"
    );
}
