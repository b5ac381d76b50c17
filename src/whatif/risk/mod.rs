//! A forecast of risk from the year to the reference date.
//!
//! A name's return is its factors' part, the market's part and a residual. With an imported model the residuals
//! of different issuers are taken to be independent. Without one there are no factors, and the residuals' covariances are shrunk toward zero.
//! No matrix is ever formed: the covariance of two names is the dot product of their shared parts, day by day.

mod estimate;

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::backdrop::holdings;
use super::returns::{SESSIONS_A_YEAR, Year};
use crate::engine::{EXPOSURE, Facts, stats};
use crate::market::Sec;
use crate::rulebook::formula::as_number;
use crate::text;
use estimate::{Fit, add, centred, daily_averages, dot, fit, shrinkage};

/// With fewer days there is no forecast.
const FEWEST_DAYS: usize = 60;
/// A day counts if this share of the parent has a return on it.
const ENOUGH_OF_THE_PARENT: f64 = 0.5;
/// An imported factor counts if it has this share of the days' returns, and of the parent's exposures.
const ENOUGH_OF_A_FACTOR: f64 = 0.8;
/// The shrinkage is an average over pairs of names, which this many of the largest estimate well.
const SAMPLED: usize = 150;

pub struct RiskModel {
    year: Arc<Year>,
    /// The positions among the year's days of those that count.
    days: Vec<usize>,
    /// Each factor's field and its returns.
    factors: Vec<(String, Vec<f64>)>,
    /// Imported factors that have too little data.
    unused: Vec<String>,
    /// The parent's return less its factors' part, about its mean.
    market: Vec<f64>,
    /// The share of the residuals' covariances that is taken away.
    shrinkage: f64,
    /// The residual variance of a name with too short a history.
    typical: f64,
    /// For each security, the first line of its issuer. An issuer's lines share their specific risk.
    first_lines: Vec<Sec>,
    /// By security, worked out when first asked for.
    names: Vec<OnceLock<Name>>,
    pub parent: Portfolio,
}

/// Scaled so that squares sum to a year's variance.
#[derive(Clone)]
struct Name {
    shared: Vec<f64>,
    specific: f64,
}

#[derive(Clone, Default)]
pub struct Portfolio {
    /// One for each security of the market.
    pub weights: Vec<f64>,
    shared: Vec<f64>,
    /// Each issuer's specific risk, at the place of its first line.
    specific: Vec<f64>,
}

impl RiskModel {
    /// None if the parent has too few days of prices.
    pub fn new(year: &Arc<Year>, parent: &[f64]) -> Option<Self> {
        let mut members: Vec<(Sec, f64)> = holdings(parent).collect();
        members.sort_by(|a, b| b.1.total_cmp(&a.1));
        let returns: Vec<_> = members.par_iter().map(|(sec, _)| year.returns(*sec)).collect();
        let covered = daily_averages(&members, &returns, year.days().len());
        let days: Vec<usize> =
            (0..covered.len()).filter(|day| covered[*day].1 >= ENOUGH_OF_THE_PARENT).collect();
        if days.len() < FEWEST_DAYS {
            return None;
        }
        let mut model = Self {
            year: year.clone(),
            days,
            factors: Vec::new(),
            unused: Vec::new(),
            market: Vec::new(),
            shrinkage: 1.0,
            typical: 0.0,
            first_lines: first_lines(&year.facts),
            names: vec![OnceLock::new(); parent.len()],
            parent: Portfolio::default(),
        };
        model.take_factors(&members);

        let unexplained =
            |((sec, _), returns): (&(Sec, f64), Vec<_>)| model.unexplained(*sec, &returns);
        let returns: Vec<_> = members.par_iter().zip(returns).map(unexplained).collect();
        let market = daily_averages(&members, &returns, model.days.len());
        model.market = centred(market.into_iter().map(|(average, _)| average).collect());
        let fits: Vec<Option<Fit>> =
            returns.par_iter().map(|own| fit(own, &model.market)).collect();
        let known: Vec<&Fit> = fits.iter().flatten().collect();
        model.typical =
            stats::quantile(&Vec::from_iter(known.iter().map(|fit| fit.variance)), 0.5)?;
        if model.factors.is_empty() {
            model.shrinkage = shrinkage(&known[..known.len().min(SAMPLED)]);
        }
        members.par_iter().zip(fits).for_each(|((sec, _), fit)| {
            model.names[sec.0].get_or_init(|| model.name_from(*sec, fit));
        });
        model.parent = model.portfolio(holdings(parent));
        Some(model)
    }

    fn take_factors(&mut self, members: &[(Sec, f64)]) {
        let year = self.year.clone();
        for (name, series) in year.facts.market.factors() {
            let on = |day: &usize| {
                let date = year.days()[*day];
                series.as_of(date).filter(|(dated, _)| *dated == date).map(|(_, change)| *change)
            };
            let returns: Vec<Option<f64>> = self.days.iter().map(on).collect();
            let field = format!("{EXPOSURE}{name}");
            let exposed = members.iter().filter(|(sec, _)| self.exposure(*sec, &field).is_some());
            let of_parent: f64 = exposed.map(|(_, weight)| weight).sum();
            let of_days = returns.iter().flatten().count() as f64 / returns.len() as f64;
            if of_parent.min(of_days) >= ENOUGH_OF_A_FACTOR {
                let returns = returns.into_iter().map(Option::unwrap_or_default).collect();
                self.factors.push((field, centred(returns)));
            } else if series.as_of(year.facts.dates.reference).is_some() {
                self.unused.push(name.to_string());
            }
        }
    }

    fn exposure(&self, sec: Sec, field: &str) -> Option<f64> {
        let facts = &self.year.facts;
        as_number(facts.market[sec].field(field, facts.dates.reference)?.1).ok()?
    }

    /// What the factors give a name on each day, at its exposures of the reference date. One that it lacks is 0.
    fn explained(&self, sec: Sec) -> Vec<f64> {
        let mut total = vec![0.0; self.days.len()];
        for (field, returns) in &self.factors {
            add(&mut total, self.exposure(sec, field).unwrap_or(0.0), returns);
        }
        total
    }

    fn unexplained(&self, sec: Sec, returns: &[Option<f64>]) -> Vec<Option<f64>> {
        let days = self.days.iter().zip(self.explained(sec));
        days.map(|(day, explained)| Some(returns[*day]? - explained)).collect()
    }

    fn name(&self, sec: Sec) -> &Name {
        self.names[sec.0].get_or_init(|| {
            let returns = self.unexplained(sec, &self.year.returns(sec));
            self.name_from(sec, fit(&returns, &self.market))
        })
    }

    fn name_from(&self, sec: Sec, fit: Option<Fit>) -> Name {
        let Fit { beta, residuals, variance } =
            fit.unwrap_or(Fit { beta: 1.0, residuals: Vec::new(), variance: self.typical });
        let (kept, freedom) = (1.0 - self.shrinkage, (self.days.len() - 1) as f64);
        let mut shared = self.explained(sec);
        add(&mut shared, beta, &self.market);
        add(&mut shared, kept.sqrt(), &residuals);
        let scale = (SESSIONS_A_YEAR / freedom).sqrt();
        shared.iter_mut().for_each(|part| *part *= scale);
        let specific = variance - kept * dot(&residuals, &residuals) / freedom;
        Name { shared, specific: (specific.max(0.0) * SESSIONS_A_YEAR).sqrt() }
    }

    pub fn portfolio(&self, holdings: impl Iterator<Item = (Sec, f64)>) -> Portfolio {
        let (mut weights, mut shared) = (vec![0.0; self.names.len()], vec![0.0; self.days.len()]);
        let mut specific = weights.clone();
        for (sec, weight) in holdings {
            let name = self.name(sec);
            weights[sec.0] = weight;
            add(&mut shared, weight, &name.shared);
            specific[self.first_lines[sec.0].0] += weight * name.specific;
        }
        Portfolio { weights, shared, specific }
    }

    /// Each name's part of a portfolio's volatility. The parts add up to it.
    pub fn contributions(&self, portfolio: &Portfolio) -> Vec<f64> {
        let (whole, mut parts) = (portfolio.volatility(), vec![0.0; self.names.len()]);
        for (sec, weight) in holdings(&portfolio.weights).filter(|_| whole > 0.0) {
            let name = self.name(sec);
            let with_whole = dot(&name.shared, &portfolio.shared)
                + name.specific * portfolio.specific[self.first_lines[sec.0].0];
            parts[sec.0] = weight * with_whole / whole;
        }
        parts
    }

    /// Which model this is, and what it was estimated on.
    pub fn description(&self) -> String {
        let last = self.days.last().map(|day| self.year.days()[*day]).unwrap_or_default();
        let span = format!("{} daily returns to {last}", self.days.len());
        let names = self.factors.iter().map(|(field, _)| &field[EXPOSURE.len()..]);
        let model = if self.factors.is_empty() {
            format!(
                "Risk is forecast by a shrunk covariance of {span}: what the parent's return \
                 does not explain is shrunk by {}.",
                text::percent(self.shrinkage, 0)
            )
        } else {
            format!(
                "Risk is forecast by the imported factor model ({}) and the parent's return, \
                 with specific risk from {span}.",
                text::some_of(names, 8)
            )
        };
        if self.unused.is_empty() {
            return model;
        }
        let unused = text::some_of(&self.unused, 8);
        format!("{model} Imported factors left out for lack of returns or exposures: {unused}.")
    }
}

fn first_lines(facts: &Facts) -> Vec<Sec> {
    let mut firsts = HashMap::new();
    let first = |sec: Sec| match facts.column(sec, "issuer") {
        "" => sec,
        issuer => *firsts.entry(issuer).or_insert(sec),
    };
    facts.market.secs().map(first).collect()
}

impl Portfolio {
    /// Of a year's returns.
    pub fn covariance(&self, other: &Self) -> f64 {
        dot(&self.shared, &other.shared) + dot(&self.specific, &other.specific)
    }

    pub fn volatility(&self) -> f64 {
        self.covariance(self).sqrt()
    }

    /// Long this one and short the other.
    pub fn less(&self, other: &Self) -> Self {
        let mut difference = self.clone();
        add(&mut difference.weights, -1.0, &other.weights);
        add(&mut difference.shared, -1.0, &other.shared);
        add(&mut difference.specific, -1.0, &other.specific);
        difference
    }
}
