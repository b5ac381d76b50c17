//! Floors on groups and bounds on averages, on paper and against a general QP solver.

use fastrand::Rng;

use super::properties::{assert_within, by_solver, random};
use super::*;
use crate::sheet::Unit;

fn floor(members: Vec<usize>, bound: f64) -> Exposure {
    let subject = Subject::Group { column: "sector".into(), name: format!("S{}", members.len()) };
    let values = vec![1.0; members.len()];
    Exposure { subject, is_floor: true, bound, parent: None, members, values }
}

fn average(values: &[f64], is_floor: bool, bound: f64) -> Exposure {
    let subject = Subject::Average { label: "carbon".into(), unit: Unit::Number(1) };
    let members = (0..values.len()).collect();
    Exposure { subject, is_floor, bound, parent: None, members, values: values.to_vec() }
}

fn bounded(uncapped: &[f64], cap: f64, exposures: Vec<Exposure>) -> Problem {
    Problem { exposures, ..problem(uncapped, cap) }
}

#[test]
fn a_floor_lifts_its_group_pro_rata_at_the_cost_of_the_rest() {
    let problem = bounded(&[60., 20., 15., 5.], 100., vec![floor(vec![2, 3], 0.4)]);
    let solution = solve(&problem).unwrap();
    assert_percent(&solution.weights, &[45., 15., 30., 10.]);
    assert_eq!(solution.bindings[2], Binding::Exposure(0));
    assert_percent(&without_exposure(&problem, 0).unwrap(), &[60., 20., 15., 5.]);
}

/// The mean is 150 and the variance 7,500, so w = u × (1 − (x − 150) × 30 / 7,500).
#[test]
fn an_average_tilts_each_name_in_a_straight_line_with_its_value() {
    let bound = average(&[100., 100., 300.], false, 120.);
    assert_percent(
        &solve(&bounded(&[50., 25., 25.], 100., vec![bound])).unwrap().weights,
        &[60., 30., 10.],
    );
}

/// Under a cap of 40% the cleanest mix is 40/40/20, whose average is 180.
#[test]
fn an_impossible_average_is_refused_with_the_nearest_that_works() {
    let message =
        refusal(&bounded(&[1., 1., 1.], 40., vec![average(&[100., 200., 300.], false, 150.)]));
    assert!(message.contains("the cap of 150.0 on average carbon is out of reach"), "{message}");
    assert!(message.contains("a cap of 180 on average carbon or a cap of 50%"), "{message}");
}

#[test]
fn floors_that_add_up_to_too_much_are_refused_with_the_nearest_that_work() {
    let floors = vec![floor(vec![0], 0.5), floor(vec![1, 2], 0.75)];
    let message = refusal(&bounded(&[1., 1., 1.], 100., floors));
    assert!(message.contains("a floor of 25% on sector S1"), "{message}");
    assert!(message.contains("floors by sector 0.8 times as large"), "{message}");
}

fn with_exposures(rng: &mut Rng) -> Problem {
    let mut problem = random(rng, 30, 3.0);
    let count = problem.names.len();
    let groups = rng.usize(2..6);
    let labels: Vec<usize> = (0..count).map(|_| rng.usize(..groups)).collect();
    let is_neutral = rng.u8(..4) == 0;
    for group in 0..groups {
        let members: Vec<usize> = (0..count).filter(|at| labels[*at] == group).collect();
        let share = members.len() as f64 / count as f64;
        if is_neutral {
            let (column, name) = ("neutral".into(), group.to_string());
            problem.groups.push(Group {
                column,
                name,
                cap: share,
                by_hand: false,
                members: members.clone(),
            });
        }
        problem
            .exposures
            .push(floor(members, if is_neutral { share } else { share * 1.1 * rng.f64() }));
    }
    for _ in 0..rng.u8(..3) {
        let values: Vec<f64> = (0..count).map(|_| libm::exp(3.0 * rng.f64()) - 3.0).collect();
        let mean = values.iter().sum::<f64>() / count as f64;
        problem.exposures.push(average(&values, rng.bool(), mean + 3.0 * (rng.f64() - 0.5)));
    }
    problem
}

#[test]
fn floors_and_averages_give_a_qp_solvers_answer() {
    let (mut solved, mut refused, mut bound) = (0, 0, 0);
    for seed in 0..600 {
        let problem = with_exposures(&mut Rng::with_seed(seed));
        match (attempt(&problem), by_solver(&problem)) {
            (Ok(solution), Some(expected)) => {
                assert_within(&problem, &solution, &solution.weights, seed);
                for exposure in &problem.exposures {
                    let over = exposure.of(&solution.weights) - exposure.bound;
                    assert!(
                        if exposure.is_floor { over > -1e-10 } else { over < 1e-10 },
                        "seed {seed}"
                    );
                }
                let gaps = solution.weights.iter().zip(expected).map(|(a, b)| (a - b).abs());
                assert!(gaps.fold(0.0, f64::max) < 5e-6, "seed {seed}");
                solved += 1;
                bound += usize::from(
                    solution.group_rounds.iter().any(|round| !round.exposures_held.is_empty()),
                );
            }
            (Err(_), None) => refused += 1,
            (found, expected) => panic!("seed {seed}: {found:?}, not {expected:?}"),
        }
    }
    assert!(solved > 120 && refused > 60 && bound > 80, "{solved} {refused} {bound}");
}
