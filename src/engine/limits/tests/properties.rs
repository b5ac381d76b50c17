//! Seeded random problems, against a general QP solver and against the limits themselves.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};
use fastrand::Rng;

use super::super::fill::sum;
use super::*;

/// Round limits make ties and exactly tight cases common.
pub fn random(rng: &mut Rng, most_names: usize, spread: f64) -> Problem {
    let count = rng.usize(1..=most_names);
    let size = |_| if rng.u8(..25) == 0 { 0.0 } else { libm::exp(spread * rng.f64()) };
    let uncapped: Vec<f64> = (0..count).map(size).collect();
    let equal = 100.0 / count as f64;
    let mut problem = problem(&uncapped, (equal * f64::from(rng.u8(4..16)) / 4.0).min(100.0))
        .floored(equal * f64::from(rng.u8(..4)) / 5.0);
    let relative = rng.u8(..3) == 0;
    for name in &mut problem.names {
        name.cap.relative = relative.then(|| equal / 100.0 * (0.5 + 3.0 * rng.f64()));
        name.cap.by_hand = (rng.u8(..40) == 0).then(|| equal / 100.0 * (0.5 + rng.f64()));
        name.pinned = (rng.u8(..40) == 0).then(|| equal / 50.0 * rng.f64());
    }
    for column in &["sector", "country", "issuer"][..rng.usize(..=3)] {
        let groups = rng.u8(2..7);
        let labels: String = (0..count).map(|_| char::from(b'A' + rng.u8(..groups))).collect();
        let cap = 100.0 / f64::from(groups) * f64::from(rng.u8(10..18)) / 10.0;
        problem = problem.grouped(column, &labels, cap);
    }
    problem
}

/// The optimum by an interior-point method. None if it proves that there is none.
pub fn by_solver(problem: &Problem) -> Option<Vec<f64>> {
    let (names, count) = (&problem.names, problem.names.len());
    let total: f64 = names.iter().map(|name| name.uncapped).sum();
    let row = |members: &[usize], value: f64| -> Vec<f64> {
        (0..count).map(|at| if members.contains(&at) { value } else { 0.0 }).collect()
    };
    let (mut rows, mut bounds, mut curvature) = (vec![vec![1.0; count]], vec![1.0], Vec::new());
    for (at, name) in names.iter().enumerate() {
        let cap =
            if name.uncapped > 0.0 { name.cap.value() } else { name.floor.min(name.cap.value()) };
        rows.extend([row(&[at], 1.0), row(&[at], -1.0)]);
        bounds.extend([name.pinned.unwrap_or(cap), -name.pinned.unwrap_or(name.floor)]);
        curvature.push(row(&[at], if name.uncapped > 0.0 { total / name.uncapped } else { 1.0 }));
    }
    for group in &problem.groups {
        rows.push(row(&group.members, 1.0));
        bounds.push(group.cap);
    }
    for exposure in &problem.exposures {
        let sign = if exposure.is_floor { -1.0 } else { 1.0 };
        let mut values = vec![0.0; count];
        exposure
            .members
            .iter()
            .zip(&exposure.values)
            .for_each(|(at, value)| values[*at] = sign * value);
        rows.push(values);
        bounds.push(sign * exposure.bound);
    }
    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: 1e-11,
        tol_gap_rel: 1e-11,
        tol_feas: 1e-11,
        ..DefaultSettings::default()
    };
    let cones = [ZeroConeT(1), NonnegativeConeT(rows.len() - 1)];
    // With Σ w fixed, Σ (w − u)² / u and Σ w² / u differ by a constant.
    let (p, a) = (CscMatrix::from(&curvature), CscMatrix::from(&rows));
    let mut solver =
        DefaultSolver::new(&p, &vec![0.0; count], &a, &bounds, &cones, settings).unwrap();
    solver.solve();
    match solver.solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => Some(solver.solution.x),
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => None,
        other => panic!("{other:?} on {problem:?}"),
    }
}

#[track_caller]
pub fn assert_within(problem: &Problem, solution: &Solution, weights: &[f64], seed: u64) {
    assert!((sum(weights.iter().copied()) - 1.0).abs() <= TOLERANCE, "seed {seed}");
    for ((name, &cap), &weight) in problem.names.iter().zip(&solution.caps).zip(weights) {
        let within = match name.pinned {
            Some(pin) => (weight - pin).abs() < 1e-8,
            None => name.floor <= weight && weight <= cap,
        };
        assert!(within, "seed {seed}: {weight} for {name:?}");
    }
    for (group, cap) in problem.groups.iter().zip(&solution.group_caps) {
        assert!(sum(group.members.iter().map(|&at| weights[at])) <= cap + TOLERANCE, "seed {seed}");
    }
    if let Some(by) = &problem.concentration {
        assert_eq!(by.rule.breach(by.issuers.iter().zip(weights.to_vec())), None, "seed {seed}");
    }
}

#[test]
fn the_answer_is_a_qp_solvers() {
    let (mut solved, mut refused, mut crossing, mut released) = (0, 0, 0, 0);
    for seed in 0..400 {
        let problem = random(&mut Rng::with_seed(seed), 24, 4.0);
        match (attempt(&problem), by_solver(&problem)) {
            (Ok(solution), Some(expected)) => {
                assert_within(&problem, &solution, &solution.weights, seed);
                let gaps = solution.weights.iter().zip(expected).map(|(a, b)| (a - b).abs());
                assert!(gaps.fold(0.0, f64::max) < 2e-6, "seed {seed}");
                let rounds = &solution.group_rounds;
                solved += 1;
                crossing += usize::from(problem.columns().len() > 1 && !rounds.is_empty());
                released += usize::from(rounds.iter().any(|r| !r.groups_released.is_empty()));
            }
            (Err(_), None) => refused += 1,
            (found, expected) => panic!("seed {seed}: {found:?}, not {expected:?}"),
        }
    }
    assert!(
        solved > 150 && refused > 50 && crossing > 30 && released > 0,
        "{solved} {refused} {crossing} {released}"
    );
}

#[test]
fn the_short_routes_agree_with_the_sure_one() {
    for seed in 0..600 {
        let problem = random(&mut Rng::with_seed(seed), 40, 8.0);
        let Ok(solution) = attempt(&problem) else { continue };
        if !solution.group_rounds.is_empty() {
            let bounds = Bounds::of(&problem);
            let (claims, limits) = (bounds.claims(&bounds.high), Vec::from_iter(&bounds.groups));
            let sure = crossing::by_active_set(&claims, &limits, &solution.capped).unwrap();
            assert!(
                sure.iter().zip(&solution.weights).all(|(a, b)| (a - b).abs() < 1e-11),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn rounds_add_up_and_end_at_the_answer() {
    for seed in 0..1000 {
        let problem = random(&mut Rng::with_seed(seed), 40, 16.0);
        let Ok(solution) = attempt(&problem) else { continue };
        assert_within(&problem, &solution, &solution.weights, seed);
        for (rounds, end) in
            [(&solution.cap_rounds, &solution.capped), (&solution.group_rounds, &solution.weights)]
        {
            assert!(rounds.last().is_none_or(|last| last.weights == *end), "seed {seed}");
            for round in rounds {
                assert!((sum(round.weights.iter().copied()) - 1.0).abs() < 1e-11, "seed {seed}");
            }
        }
    }
}

#[test]
fn neither_the_order_of_names_nor_their_spread_changes_whether_limits_can_be_met() {
    for seed in 0..600 {
        let problem = random(&mut Rng::with_seed(seed), 40, 16.0);
        let mut reversed = problem.clone();
        reversed.names.reverse();
        reversed.groups.reverse();
        let last = problem.names.len() - 1;
        reversed.groups.iter_mut().flat_map(|g| &mut g.members).for_each(|at| *at = last - *at);
        let mut level = problem.clone();
        level.names.iter_mut().for_each(|name| name.uncapped = name.uncapped.min(1.0));
        match (attempt(&problem), attempt(&reversed), attempt(&level)) {
            (Ok(a), Ok(b), Ok(_)) => {
                let mut pairs = a.weights.iter().zip(b.weights.iter().rev());
                assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-9), "seed {seed}");
            }
            (Err(_), Err(_), Err(_)) => {}
            _ => panic!("seed {seed}"),
        }
    }
}

#[test]
fn relaxation_is_the_least_that_works() {
    let mut scaled = 0;
    for seed in 0..300 {
        let mut problem = random(&mut Rng::with_seed(seed), 20, 4.0).relaxed();
        problem
            .names
            .iter_mut()
            .for_each(|name| name.cap.flat = name.cap.flat.map(|cap| cap / 2.0));
        let Ok(solution) = attempt(&problem) else { continue };
        assert_within(&problem, &solution, &solution.weights, seed);
        if matches!(solution.relaxations.last(), Some(Relaxation::CapsScaled { .. })) {
            let mut tighter = Problem { relax: false, ..problem };
            for (name, cap) in tighter.names.iter_mut().zip(&solution.caps) {
                let eased = name.follows_rule() && *cap < 1.0;
                name.cap.by_hand = Some(if eased { cap * (1.0 - 1e-8) } else { *cap });
            }
            tighter.groups.iter_mut().zip(&solution.group_caps).for_each(|(g, &cap)| g.cap = cap);
            let unbounded = solution.weights.contains(&1.0);
            assert!(unbounded || attempt(&tighter).is_err(), "seed {seed}");
            scaled += 1;
        }
    }
    assert!(scaled > 40, "{scaled}");
}

#[test]
fn a_remedy_works_and_a_nearer_value_does_not() {
    let mut tried = 0;
    for seed in 0..200 {
        let problem = random(&mut Rng::with_seed(seed), 16, 4.0);
        let Err(refusal) = solve(&problem) else { continue };
        let message = refusal.to_string();
        assert!(message.contains("cap") || message.contains("floor"), "{message}");
        for remedy in refusal.remedies {
            assert!(attempt(&remedy.applied_to(&problem)).is_ok(), "seed {seed}: {remedy}");
            let nearer = match remedy {
                Remedy::Cap(cap) => Remedy::Cap(cap * 0.998),
                Remedy::Floor(floor) => Remedy::Floor(floor * 1.002 + 1e-5),
                Remedy::ColumnCap { column, cap } => Remedy::ColumnCap { column, cap: cap * 0.998 },
                _ => continue,
            };
            assert!(attempt(&nearer.applied_to(&problem)).is_err(), "seed {seed}: {nearer}");
            tried += 1;
        }
    }
    assert!(tried > 30, "{tried}");
}

#[test]
fn issuer_rules_and_rounding_keep_every_limit() {
    let (mut adjusted, mut strained, mut total) = (0, 0, 0);
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let mut problem = random(&mut rng, 60, 4.0);
        if rng.bool() {
            let issuers = (0..problem.names.len()).map(|at| at + usize::from(rng.u8(..5) == 0));
            let rule = if seed % 2 == 0 { issuers::UCITS } else { large_issuers::UCITS };
            problem.concentration = Some(IssuerRule { rule, issuers: issuers.collect() });
        }
        let Ok(solution) = attempt(&problem) else { continue };
        assert_within(&problem, &solution, &solution.weights, seed);
        let Rounded { units, within_limits } = rounded(&problem, &solution, 8);
        assert_eq!(units.iter().sum::<u64>(), 100_000_000, "seed {seed}");
        let weights: Vec<f64> = units.iter().map(|&units| units as f64 / 1e8).collect();
        assert!(
            weights.iter().zip(&solution.weights).all(|(a, b)| (a - b).abs() < 3e-7),
            "seed {seed}"
        );
        if within_limits {
            assert_within(&problem, &solution, &weights, seed);
        }
        adjusted += usize::from(!solution.concentration.is_empty());
        strained += usize::from(!within_limits);
        total += 1;
    }
    assert!(adjusted > 15 && strained * 3 < total, "{adjusted} {strained} {total}");
}

#[test]
fn rounding_finds_room_when_every_sector_and_country_is_full() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let uncapped: Vec<f64> = (0..40).map(|_| 1.0 + rng.f64()).collect();
        let mut labels =
            |groups| (0..40).map(|_| char::from(b'A' + rng.u8(..groups))).collect::<String>();
        let problem = problem(&uncapped, 30.).grouped("sector", &labels(5), 20.).grouped(
            "country",
            &labels(4),
            25.,
        );
        let Ok(solution) = attempt(&problem) else { continue };
        let Rounded { units, within_limits } = rounded(&problem, &solution, 6);
        assert!(within_limits, "seed {seed}");
        let weights: Vec<f64> = units.iter().map(|&units| units as f64 / 1e6).collect();
        assert_within(&problem, &solution, &weights, seed);
    }
}
