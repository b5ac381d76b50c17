//! The nearest floors on groups and bounds on averages that can be met.

use super::attempt::{attempt, can_be_met};
use super::{Exposure, Problem, Remedy, Subject};

/// More bounds than this are not searched one by one for a value that works.
const MOST_SEARCHED: usize = 8;

/// For each bound whose easing alone would do, the nearest value of four significant digits. Averages come first.
pub fn find(problem: &Problem) -> Vec<Remedy> {
    let with = |position: usize, bound: f64| {
        let mut problem = problem.clone();
        problem.exposures[position].bound = bound;
        problem
    };
    let mut positions: Vec<usize> = (0..problem.exposures.len()).collect();
    positions.sort_by_key(|&at| matches!(problem.exposures[at].subject, Subject::Group { .. }));
    positions.retain(|&at| can_be_met(&with(at, problem.exposures[at].loosest())));
    let nearest = |position: usize| {
        let exposure = &problem.exposures[position];
        let outward = |bound: f64| four_digits(bound, exposure.is_floor);
        let (mut fails, mut works) = (exposure.bound, outward(exposure.loosest()));
        for _ in 0..60 {
            let middle = outward(fails.midpoint(works));
            if middle == works {
                break;
            }
            *(if can_be_met(&with(position, middle)) { &mut works } else { &mut fails }) = middle;
        }
        let remedy = Remedy::Exposure(Box::new(Exposure { bound: works, ..exposure.clone() }));
        attempt(&with(position, works)).is_ok().then_some(remedy)
    };
    positions.into_iter().take(MOST_SEARCHED).filter_map(nearest).collect()
}

fn four_digits(value: f64, downward: bool) -> f64 {
    if value == 0.0 {
        return 0.0;
    }
    let scale = libm::pow(10.0, (3.0 - libm::log10(value.abs()).floor()).min(6.0));
    let scaled = value * scale;
    (if downward { (scaled + 1e-9).floor() } else { (scaled - 1e-9).ceil() }) / scale
}
