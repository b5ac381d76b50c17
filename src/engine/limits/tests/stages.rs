//! Stages of capping, worked on paper and against the issuer rules that they can spell out.

use fastrand::Rng;

use super::properties::by_solver;
use super::*;
use crate::rulebook::{Reduction, Watch};

/// By line, with its trigger and target in percent.
fn stage(watch: Watch<f64>, above: f64, target: f64, reduction: Reduction) -> Stage {
    Stage {
        label: "stage".into(),
        by_company: false,
        holders: Vec::new(),
        watch,
        trigger: Trigger { above: above / 100.0, target: target / 100.0 },
        on_reaching: false,
        reduction,
        least: None,
        rest_cap: None,
        rest_rise_to: None,
    }
}

/// `top`, and then so many equal names that make up the rest of 100.
fn staged(top: &[f64], others: usize, stages: &[Stage]) -> Problem {
    let each = (100.0 - top.iter().sum::<f64>()) / others as f64;
    let uncapped = [top, &vec![each; others]].concat();
    let by_line = |stage: &Stage| Stage { holders: (0..uncapped.len()).collect(), ..stage.clone() };
    Problem { stages: stages.iter().map(by_line).collect(), ..problem(&uncapped, 100.) }
}

fn of_a_sector(reduction: Reduction) -> [Stage; 2] {
    let large = stage(Watch::Above(0.048), 50., 45., reduction);
    let large = Stage { least: Some(0.045), rest_rise_to: Some(0.045), ..large };
    [stage(Watch::Largest, 24., 23., Reduction::Scale), large]
}

#[test]
fn only_the_one_that_tips_the_sum_is_cut() {
    let problem = staged(&[21.93, 21.31, 20.64, 4.89], 20, &of_a_sector(Reduction::Smallest));
    let solution = solve(&problem).unwrap();
    // The other 20 had 31.23, and take the 16.14 that is freed.
    assert_percent(&solution.weights[..5], &[21.93, 21.31, 4.5, 4.89, 47.37 / 20.]);
    assert_eq!((solution.stage_rounds.len(), solution.bindings[2]), (1, Binding::Stage(1)));
}

#[test]
fn scaling_stops_at_the_least_and_leaves_those_between_the_thresholds() {
    let problem = staged(&[22., 20., 12., 5., 4.7, 4.], 20, &of_a_sector(Reduction::Scale));
    // 5 stops at 4.5, so 54 becomes 40.5. Then 4 stops at 4.5, which leaves 45.8 for the last 20.
    assert_percent(&solve(&problem).unwrap().weights[..7], &[16.5, 15., 9., 4.5, 4.7, 4.5, 2.29]);
}

#[test]
fn one_above_the_trigger_has_all_capped_round_by_round() {
    let single = [stage(Watch::Largest, 24., 20., Reduction::Scale)];
    assert!(solve(&staged(&[24., 22.], 9, &single)).unwrap().stage_rounds.is_empty());
    let solution = solve(&staged(&[36., 19.], 10, &single)).unwrap();
    assert_percent(&solution.stage_rounds[0].weights[..2], &[20., 23.75]);
    assert_percent(&solution.weights[..3], &[20., 20., 6.]);
}

#[test]
fn the_rest_stay_under_their_cap_and_the_last_of_the_top() {
    let top = Stage {
        on_reaching: true,
        rest_cap: Some(0.044),
        ..stage(Watch::Top(5.), 40., 38.5, Reduction::Scale)
    };
    let weights =
        |sizes: &[f64]| solve(&staged(sizes, 40, std::slice::from_ref(&top))).unwrap().weights;
    assert_percent(
        &weights(&[12., 8., 8., 6., 6., 5.])[..6],
        &[11.55, 7.7, 7.7, 5.775, 5.775, 4.4],
    );
    assert_percent(&weights(&[12., 12., 8., 4., 4., 3.9])[4..6], &[3.85, 3.85]);
}

#[test]
fn a_stage_that_the_others_cannot_pay_for_is_refused() {
    let message = refusal(&staged(&[22., 22., 22.], 8, &of_a_sector(Reduction::Scale)));
    assert!(message.contains("the weight of the lines above 4.8% is 66%"), "{message}");
}

#[test]
fn a_stage_keeps_the_limits_on_groups() {
    let problem = staged(&[40., 20., 20.], 2, &[stage(Watch::Largest, 30., 28., Reduction::Scale)]);
    let solution = solve(&problem.grouped("sector", "ABBCD", 42.)).unwrap();
    assert_percent(&solution.capped, &[28., 24., 24., 12., 12.]);
    assert_percent(&solution.weights, &[28., 21., 21., 15., 15.]);
}

/// The solver is given a limit on every set of three.
#[test]
fn least_squares_on_the_top_few_is_a_qp_solvers_answer_and_keeps_the_stage_before() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let top =
            [31. + 5. * rng.f64(), 10. + 9. * rng.f64(), 9. + 3. * rng.f64(), 8. + 3. * rng.f64()];
        let stages = [
            stage(Watch::Largest, 30., 22., Reduction::Scale),
            stage(Watch::Top(3.), 42., 42., Reduction::LeastSquares),
        ];
        let problem = staged(&top, 6, &stages);
        let mut plain = Problem { stages: Vec::new(), ..problem.clone() };
        plain.names.iter_mut().for_each(|name| name.cap.flat = Some(0.22));
        for set in (0..1_u32 << 10).filter(|set| set.count_ones() == 3) {
            let members = (0..10).filter(|at| set >> at & 1 == 1).collect();
            plain.groups.push(Group {
                column: "set".into(),
                name: String::new(),
                cap: 0.42,
                by_hand: false,
                members,
            });
        }
        let (found, expected) = (solve(&problem).unwrap().weights, by_solver(&plain).unwrap());
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 5e-6), "seed {seed}");
    }
}

#[test]
fn a_concentration_rule_gives_what_its_list_of_stages_does() {
    let rules = [
        (
            ConcentrationMethod::Procedure,
            [24., 22., 48., 44.],
            0.048,
            [Reduction::Smallest, Reduction::ScaleInOrder],
        ),
        (
            ConcentrationMethod::LeastSquares,
            [10., 10., 40., 40.],
            0.05,
            [Reduction::LeastSquares; 2],
        ),
    ];
    for (method, [above, to, sum_above, sum_to], large, reductions) in rules {
        let mut moved = 0;
        for seed in 0..150 {
            let rng = &mut Rng::with_seed(seed);
            let uncapped: Vec<f64> =
                (0..rng.usize(25..50)).map(|_| libm::exp(5.0 * rng.f64().powi(3))).collect();
            let holders: Vec<usize> = (0..uncapped.len()).map(|at| at.max(2)).collect();
            let stages = [
                stage(Watch::Largest, above, to, reductions[0]),
                stage(Watch::Above(large), sum_above, sum_to, reductions[1]),
            ];
            let rule = Concentration {
                method,
                single: stages[0].trigger,
                large,
                aggregate: stages[1].trigger,
            };
            let concentration = Some(IssuerRule { rule, issuers: holders.clone() });
            let stages =
                stages.map(|stage| Stage { holders: holders.clone(), by_company: true, ..stage });
            let plain = problem(&uncapped, 100.);
            let expected = solve(&Problem { concentration, ..plain.clone() }).unwrap();
            let found = solve(&Problem { stages: stages.into(), ..plain }).unwrap();
            let gaps = found.weights.iter().zip(&expected.weights).map(|(a, b)| (a - b).abs());
            assert!(gaps.fold(0.0, f64::max) < 1e-12, "{method:?}, seed {seed}");
            moved += usize::from(!found.stage_rounds.is_empty());
        }
        assert!(moved > 80, "{method:?}: {moved}");
    }
}
