//! The statistics behind the risk model.

use rayon::prelude::*;

use crate::engine::stats;
use crate::market::Sec;
use crate::whatif::returns::FEWEST_RETURNS;

/// A name's returns against the market's, over the days that it has.
pub struct Fit {
    pub beta: f64,
    /// Zero on a day with no return.
    pub residuals: Vec<f64>,
    pub variance: f64,
}

pub fn add(total: &mut [f64], times: f64, values: &[f64]) {
    total.iter_mut().zip(values).for_each(|(total, value)| *total += times * value);
}

pub fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

pub fn centred(values: Vec<f64>) -> Vec<f64> {
    let mean = stats::mean(values.iter().copied()).unwrap_or(0.0);
    values.into_iter().map(|value| value - mean).collect()
}

/// For each day, the weighted average of the returns that are known, and the weight that has one.
pub fn daily_averages(
    members: &[(Sec, f64)],
    returns: &[Vec<Option<f64>>],
    days: usize,
) -> Vec<(f64, f64)> {
    let mut sums = vec![(0.0, 0.0); days];
    for ((_, weight), returns) in members.iter().zip(returns) {
        for (sum, change) in sums.iter_mut().zip(returns) {
            if let Some(change) = change {
                *sum = (sum.0 + weight * change, sum.1 + weight);
            }
        }
    }
    sums.into_iter().map(|(total, weight)| (total / weight, weight)).collect()
}

pub fn fit(returns: &[Option<f64>], market: &[f64]) -> Option<Fit> {
    let known: Vec<usize> = (0..returns.len()).filter(|day| returns[*day].is_some()).collect();
    if known.len() < FEWEST_RETURNS {
        return None;
    }
    let mut own = centred(returns.iter().flatten().copied().collect());
    let market = centred(known.iter().map(|day| market[*day]).collect());
    // A model with a market factor of its own can leave the parent nothing but rounding.
    let spread = dot(&market, &market);
    let beta = if spread > 1e-20 { dot(&own, &market) / spread } else { 0.0 };
    add(&mut own, -beta, &market);
    let mut residuals = vec![0.0; returns.len()];
    known.iter().zip(&own).for_each(|(day, residual)| residuals[*day] = *residual);
    Some(Fit { beta, residuals, variance: dot(&own, &own) / (known.len() - 1) as f64 })
}

/// The sampling variance of the residuals' correlations over their squares, each summed over all pairs.
/// This is the intensity that makes the expected squared error of the shrunk correlations least.
pub fn shrinkage(fits: &[&Fit]) -> f64 {
    let unit = |fit: &&Fit| {
        let length = dot(&fit.residuals, &fit.residuals).sqrt();
        (length > 1e-10).then(|| Vec::from_iter(fit.residuals.iter().map(|part| part / length)))
    };
    let units: Vec<Vec<f64>> = fits.iter().filter_map(unit).collect();
    let Some(days) = units.first().map(Vec::len) else { return 1.0 };
    let with_earlier =
        |at: usize| units[..at].iter().map(|other| dot(&units[at], other).powi(2)).sum();
    let by_name: Vec<f64> = (0..units.len()).into_par_iter().map(with_earlier).collect();
    let correlations: f64 = by_name.iter().sum();
    let products = |day: usize| {
        let squares = units.iter().map(|unit| unit[day] * unit[day]);
        (squares.clone().sum::<f64>().powi(2) - squares.map(|square| square * square).sum::<f64>())
            / 2.0
    };
    let count = days as f64;
    let noise = (count * (0..days).map(products).sum::<f64>() - correlations) / (count - 1.0);
    if correlations > 0.0 { (noise / correlations).clamp(0.0, 1.0) } else { 1.0 }
}
