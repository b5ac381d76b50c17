//! Returns, risk and contributions, from an index's history.

mod tables;

use std::collections::{BTreeMap, BTreeSet};

use super::versions::DAYS_A_YEAR;
use super::{Benchmark, IndexHistory};
use crate::market::{Date, Id, Market};
use crate::sheet::Sheet;
use crate::text;

/// Which of an index's three levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    Price,
    Total,
    Net,
}

impl Returns {
    pub const ALL: [Self; 3] = [Self::Price, Self::Total, Self::Net];

    pub fn title(self) -> &'static str {
        ["price return", "total return", "net total return"][self as usize]
    }
}

/// One line of levels, and what can be said of it alone.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    pub name: String,
    pub levels: Vec<f64>,
}

impl Track {
    pub fn total_return(&self) -> f64 {
        self.between(0, self.levels.len() - 1)
    }

    fn between(&self, from: usize, to: usize) -> f64 {
        self.levels[to] / self.levels[from] - 1.0
    }

    fn daily(&self) -> impl Iterator<Item = f64> + '_ {
        (1..self.levels.len()).map(|at| self.between(at - 1, at))
    }

    /// Annualised. None with fewer than two returns.
    pub fn volatility(&self) -> Option<f64> {
        annualised_deviation(&self.daily().collect::<Vec<_>>())
    }

    /// How far each level is below the highest before it, as 0 or less.
    pub fn drawdowns(&self) -> Vec<f64> {
        let below_peak = |peak: &mut f64, level: &f64| {
            *peak = peak.max(*level);
            Some(level / *peak - 1.0)
        };
        self.levels.iter().scan(0.0, below_peak).collect()
    }

    /// The deepest drawdown, and the place of its trough.
    pub fn worst_drawdown(&self) -> (f64, usize) {
        let deeper =
            |worst: (f64, usize), (at, depth)| if depth < worst.0 { (depth, at) } else { worst };
        self.drawdowns().into_iter().enumerate().fold((0.0, 0), deeper)
    }
}

fn annualised_deviation(values: &[f64]) -> Option<f64> {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
    (values.len() > 1).then(|| (squares / (count - 1.0) * DAYS_A_YEAR).sqrt())
}

#[derive(Clone, Debug, PartialEq)]
pub struct Contributor {
    pub id: Id,
    pub name: String,
    /// Its part of the whole period's return.
    pub contribution: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Performance {
    pub returns: Returns,
    /// Never empty, and as long as each track.
    pub dates: Vec<Date>,
    pub index: Track,
    /// Scaled to start where the index does.
    pub benchmark: Option<Track>,
    /// The largest gain first. They add up to the index's return.
    pub contributors: Vec<Contributor>,
    /// The sectors, the heaviest on the last date first.
    pub sectors: Vec<String>,
    /// Each sector's weight, in that order, at month ends.
    pub sector_weights: Vec<(Date, Vec<f64>)>,
    /// One-way, at each review after the first.
    pub turnover: Vec<(String, f64)>,
}

impl Performance {
    pub fn new(
        market: &Market,
        name: &str,
        history: &IndexHistory,
        returns: Returns,
        benchmark: Option<Benchmark>,
    ) -> Self {
        let dates: Vec<Date> = history.days.iter().map(|day| day.date).collect();
        let levels: Vec<f64> =
            history.days.iter().map(|day| day.levels[returns as usize]).collect();
        let (base, last) = (levels[0], dates[dates.len() - 1]);
        let benchmark = benchmark.map(|Benchmark { name, levels, .. }| Track {
            name,
            levels: levels.iter().map(|level| level / levels[0] * base).collect(),
        });
        let contributor = |(id, points): (&Id, &[f64; 3])| Contributor {
            id: id.clone(),
            name: super::sheets::name(market, id, last).to_owned(),
            contribution: points[returns as usize] / base,
        };
        let mut contributors: Vec<_> = history.contributions.iter().map(contributor).collect();
        contributors.sort_by(|a, b| b.contribution.total_cmp(&a.contribution));
        let weight = |weights: &BTreeMap<String, f64>, sector: &str| {
            weights.get(sector).copied().unwrap_or(0.0)
        };
        let all =
            BTreeSet::from_iter(history.sectors.iter().flat_map(|(_, weights)| weights.keys()));
        let mut sectors = Vec::from_iter(all);
        if let Some((_, latest)) = history.sectors.last() {
            sectors.sort_by(|a, b| weight(latest, b).total_cmp(&weight(latest, a)));
        }
        let in_order = |weights| sectors.iter().map(|sector| weight(weights, sector)).collect();
        let done = history.rebalances.iter().filter(|rebalance| rebalance.day <= last);
        Self {
            returns,
            dates,
            index: Track { name: name.to_owned(), levels },
            benchmark,
            contributors,
            sector_weights: history
                .sectors
                .iter()
                .map(|(date, weights)| (*date, in_order(weights)))
                .collect(),
            sectors: sectors
                .iter()
                .map(|sector| if sector.is_empty() { "No sector" } else { sector }.to_owned())
                .collect(),
            turnover: done
                .map(|rebalance| (rebalance.review.clone(), rebalance.turnover))
                .collect(),
        }
    }

    /// The index, then any benchmark.
    pub fn tracks(&self) -> impl Iterator<Item = &Track> {
        [&self.index].into_iter().chain(&self.benchmark)
    }

    fn years(&self) -> f64 {
        (self.dates[self.dates.len() - 1] - self.dates[0]).num_days() as f64 / 365.25
    }

    /// A return over less than a year is not annualised.
    pub fn annual_return(&self, track: &Track) -> Option<f64> {
        (self.years() >= 0.99)
            .then(|| libm::pow(1.0 + track.total_return(), 1.0 / self.years()) - 1.0)
    }

    pub fn tracking_error(&self) -> Option<f64> {
        let differences =
            self.index.daily().zip(self.benchmark.as_ref()?.daily()).map(|(a, b)| a - b);
        annualised_deviation(&differences.collect::<Vec<_>>())
    }

    /// "Total return +12.3% from 2023-03-17 to 2024-12-31, against +8.0% for sp500."
    pub fn headline(&self) -> String {
        let signed = |track: &Track| {
            let figure = track.total_return();
            format!("{}{}", if figure > 0.0 { "+" } else { "" }, text::percent(figure, 1))
        };
        let against = self
            .benchmark
            .as_ref()
            .map(|track| format!(", against {} for {}", signed(track), track.name));
        let (from, to) = (self.dates[0], self.dates[self.dates.len() - 1]);
        format!(
            "A {} of {} from {from} to {to}{}.",
            self.returns.title(),
            signed(&self.index),
            against.unwrap_or_default()
        )
    }
}

/// An index's performance, with all that its reader should be told.
#[derive(Clone, Debug)]
pub struct Factsheet {
    pub description: String,
    pub currency: String,
    pub is_backtest: bool,
    pub performance: Performance,
    /// At the last close, the heaviest first.
    pub constituents: Sheet,
    pub notes: Vec<String>,
}

impl Factsheet {
    pub const BACKTEST: &str = "This is a backtest: the rules alone on past data, with no committee and no costs. \
             It is not an official history.";

    /// "total return in USD, to 2024-12-31".
    pub fn subtitle(&self) -> String {
        let Performance { returns, dates, .. } = &self.performance;
        format!("{} in {}, to {}", returns.title(), self.currency, dates[dates.len() - 1])
    }
}
