//! The fund whose trading is estimated, and what is assumed of it.

use super::dial::amount;
use crate::market::Value;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fund {
    /// In the currency that the rulebook compares market caps in.
    pub size: f64,
    /// The share of a name's traded value that the fund can take in a day.
    pub participation: f64,
    /// From bid to offer, as a share of the price. A trade pays half of it.
    pub spread: f64,
    /// How many daily volatilities a trade of one day's volume pays.
    pub impact: f64,
    /// The limits that set its capacity: on the days that a trade takes, the share of a name's float, and the cost.
    pub max_days: f64,
    pub max_float: f64,
    pub max_cost: f64,
}

impl Default for Fund {
    fn default() -> Self {
        Self {
            size: 1e9,
            participation: 0.2,
            spread: 0.0005,
            impact: 0.5,
            max_days: 5.0,
            max_float: 0.05,
            max_cost: 0.005,
        }
    }
}

impl Fund {
    /// The next size up (+1) or down (−1) among 1m, 2m, 5m, 10m and so on.
    pub fn turned(self, direction: i32) -> Self {
        let mut sizes =
            (6..=12).flat_map(|power| [1, 2, 5].map(|digit| (digit * 10_u64.pow(power)) as f64));
        let next = if direction > 0 {
            sizes.find(|size| *size > self.size)
        } else {
            sizes.rfind(|size| *size < self.size)
        };
        Self { size: next.unwrap_or(self.size), ..self }
    }

    /// The cost model, in a sentence.
    pub fn cost_model(&self) -> String {
        format!(
            "Each trade pays half of a {} spread, plus {} × the name's daily volatility × the \
             square root of its days of volume.",
            text::exact_percent(self.spread),
            text::trimmed(self.impact, 6)
        )
    }

    /// Reads `2bn`, `500m` or `1,500,000`.
    pub fn read_size(words: &str) -> Result<f64, String> {
        amount(words).filter(|size| *size > 0.0).ok_or_else(|| {
            format!("`{words}` is not a fund's size: write an amount such as 500m or 2bn")
        })
    }

    pub fn read_participation(words: &str) -> Result<f64, String> {
        let share = fraction(words).filter(|share| *share > 0.0);
        share
            .ok_or_else(|| format!("`{words}` is not a share of a day's trading: write 20% or 0.2"))
    }

    pub fn read_spread(words: &str) -> Result<f64, String> {
        fraction(words).ok_or_else(|| format!("`{words}` is not a spread: write 5bp or 0.05%"))
    }

    pub fn read_impact(words: &str) -> Result<f64, String> {
        let impact = Value::typed(words).number().filter(|impact| (0.0..=100.0).contains(impact));
        impact.ok_or_else(|| {
            format!("`{words}` is not an impact: write a number from 0 to 100, such as 0.5")
        })
    }

    pub fn read_days(words: &str) -> Result<f64, String> {
        amount(words).filter(|days| *days > 0.0).ok_or_else(|| {
            format!("`{words}` is not a number of days: write a number above 0, such as 5")
        })
    }

    /// A limit on the float owned or on the cost.
    pub fn read_limit(words: &str) -> Result<f64, String> {
        fraction(words).filter(|share| *share > 0.0).ok_or_else(|| {
            format!("`{words}` is not a share above 0 and up to 100%: write 5%, 0.05 or 50bp")
        })
    }
}

/// Reads `0.0005`, `0.05%` or `5bp`.
fn fraction(words: &str) -> Option<f64> {
    let words = words.trim().to_lowercase();
    let number = match words.strip_suffix("bps").or(words.strip_suffix("bp")) {
        Some(points) => format!("{}e-4", points.trim()).parse().ok(),
        None => Value::typed(&words).number(),
    };
    number.filter(|number| (0.0..=1.0).contains(number))
}
