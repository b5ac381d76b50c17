//! Statistics, each summed in the order given so that a replay has the same bits.

use crate::rulebook::formula::round9;

pub fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0usize), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / count as f64)
}

/// Divides by n − 1.
pub fn stdev(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let mean = mean(values.clone())?;
    let (squares, count) = values.fold((0.0, 0usize), |(sum, count), value| {
        (sum + (value - mean) * (value - mean), count + 1)
    });
    (count > 1).then(|| (squares / (count - 1) as f64).sqrt())
}

/// Whether the values differ by more than rounding.
pub fn has_spread(values: &[f64]) -> bool {
    values.windows(2).any(|pair| round9(pair[0]) != round9(pair[1]))
}

/// Interpolates linearly.
pub fn quantile(values: &[f64], fraction: f64) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let place = fraction.clamp(0.0, 1.0) * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    Some(below + (above - below) * place.fract())
}

/// From 0 for the lowest to 100 for the highest, ties sharing their mean rank. A lone value scores 50, as all would if all tied.
pub fn percentile_scores(values: &[f64]) -> Vec<f64> {
    let mut sorted: Vec<(f64, usize)> =
        values.iter().map(|value| round9(*value)).zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut scores = vec![50.0; values.len()];
    let mut below = 0;
    for tied in sorted.chunk_by(|a, b| a.0 == b.0).filter(|_| values.len() > 1) {
        let mean_place = below as f64 + (tied.len() - 1) as f64 / 2.0;
        tied.iter().for_each(|(_, position)| {
            scores[*position] = mean_place / (values.len() - 1) as f64 * 100.0;
        });
        below += tied.len();
    }
    scores
}

/// The R² of the values on 0, 1, 2, …, which is 0 if they are all the same.
pub fn trend_fit(values: &[f64]) -> Option<f64> {
    let (level, middle) = (
        mean(values.iter().copied()).filter(|_| values.len() > 1)?,
        (values.len() - 1) as f64 / 2.0,
    );
    let (mut xy, mut xx, mut yy) = (0.0, 0.0, 0.0);
    for (position, value) in values.iter().enumerate() {
        let (x, y) = (position as f64 - middle, value - level);
        (xy, xx, yy) = (xy + x * y, xx + x * x, yy + y * y);
    }
    Some(if has_spread(values) { xy * xy / (xx * yy) } else { 0.0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn worked_on_paper() {
        assert_eq!(stdev([2.0, 4.0, 6.0].into_iter()), Some(2.0));
        assert_eq!(stdev([2.0].into_iter()), None);
        assert_eq!(quantile(&[40.0, 10.0, 20.0], 0.75), Some(30.0));
        // The two 5s share ranks 2 and 3 of 5, even though they differ in the twelfth decimal.
        assert_eq!(
            percentile_scores(&[9.0, 5.0, 1.0, 5.000000000001, 7.0]),
            [100.0, 37.5, 0.0, 37.5, 75.0]
        );
        assert_eq!(percentile_scores(&[3.0]), [50.0]);
        // Deviations are -1 0 1 and -1 1 0, so R² is 1² / (2 × 2).
        assert_eq!(trend_fit(&[1.0, 3.0, 2.0]), Some(0.25));
        assert_eq!(trend_fit(&[4.0, 4.0, 4.0]), Some(0.0));
    }
}
