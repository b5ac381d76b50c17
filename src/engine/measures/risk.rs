//! Beta and weekly volatility.

use std::ops::Range;

use chrono::Datelike;

use super::super::stats;
use crate::market::{History, Timeline};

/// The slope of the returns dated in `rows` on the series' between the same two days. A return for which the series
/// lacks either day is left out, and if that is most of them there is no beta.
pub fn beta(history: &History<'_>, rows: Range<usize>, series: &Timeline<f64>) -> Option<f64> {
    let level = |row: usize| {
        let (dated, level) = series.as_of(history.dates[row])?;
        (dated == history.dates[row] && *level > 0.0).then_some(*level)
    };
    let pair = |row: usize| {
        let own = history.closes[row] / history.closes[row - 1] - 1.0;
        Some((level(row)? / level(row - 1)? - 1.0, own))
    };
    let pairs: Vec<(f64, f64)> = (rows.start.max(1)..rows.end).filter_map(pair).collect();
    let market_mean = stats::mean(pairs.iter().map(|pair| pair.0))?;
    let own_mean = stats::mean(pairs.iter().map(|pair| pair.1))?;
    let (mut covariance, mut variance) = (0.0, 0.0);
    for (market, own) in &pairs {
        covariance += (market - market_mean) * (own - own_mean);
        variance += (market - market_mean) * (market - market_mean);
    }
    (variance > 1e-24 && 2 * pairs.len() >= rows.len()).then(|| covariance / variance)
}

/// Of the returns between the last closes of each week, Monday to Sunday, among `rows`.
pub fn weekly_volatility(history: &History<'_>, rows: Range<usize>) -> Option<f64> {
    let week = |row: usize| history.dates[row].iso_week();
    let ends_a_week = |row: &usize| row + 1 == rows.end || week(*row) != week(row + 1);
    let closes: Vec<f64> =
        rows.clone().filter(ends_a_week).map(|row| history.closes[row]).collect();
    let stdev = stats::stdev(closes.windows(2).map(|pair| pair[1] / pair[0] - 1.0))?;
    Some(if stdev < 1e-13 { 0.0 } else { stdev })
}
