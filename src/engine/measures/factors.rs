//! Factor momentum: how far each factor's cumulative return stands above its own average, passed on by exposure.

use super::super::{EngineError, Facts, stats};
use crate::market::{Date, Value};
use crate::rulebook::formula::as_number;

/// An imported model's exposures are the fields whose names are this and then the factor's.
pub const EXPOSURE: &str = "exposure_";

pub struct Model {
    pub factors: Vec<Factor>,
    /// For each security of the universe, its exposure to each factor on the reference date.
    pub exposures: Vec<Vec<Option<f64>>>,
}

pub struct Factor {
    pub name: String,
    /// Daily, oldest first.
    pub returns: Vec<f64>,
}

/// The vendor's model over `days`.
pub fn imported(facts: &Facts, days: &[Date]) -> Result<Model, EngineError> {
    let reference = facts.dates.reference;
    let first = days.first().copied().unwrap_or(reference);
    let factors: Vec<Factor> = facts
        .market
        .factors()
        .iter()
        .map(|(name, returns)| Factor {
            name: name.to_string(),
            returns: returns
                .up_to(reference)
                .iter()
                .filter(|(date, _)| *date >= first)
                .map(|(_, change)| *change)
                .collect(),
        })
        .collect();
    let fields: Vec<String> =
        factors.iter().map(|factor| format!("{EXPOSURE}{}", factor.name)).collect();
    let exposures = facts.universe.iter().map(|sec| {
        let security = &facts.market[*sec];
        let exposure = |field: &String| {
            let value = security.field(field, reference).map_or(&Value::Blank, |(_, value)| value);
            as_number(value).map_err(|mismatch| {
                EngineError::Formula(format!("cannot read {field} for {}: {mismatch}", security.id))
            })
        };
        fields.iter().map(exposure).collect()
    });
    Ok(Model { exposures: exposures.collect::<Result<_, _>>()?, factors })
}

impl Factor {
    /// None with fewer than `fewest` returns, or with returns that never vary.
    fn momentum(&self, fewest: usize) -> Option<f64> {
        let running = self.returns.iter().scan(0.0, |sum, change| {
            *sum += change;
            Some(*sum)
        });
        let stdev = stats::stdev(self.returns.iter().copied())
            .filter(|_| self.returns.len() >= fewest && stats::has_spread(&self.returns))?;
        Some((running.clone().last()? - stats::mean(running)?) / stdev)
    }
}

impl Model {
    /// The factors that have a momentum, and each security's value: blank if it lacks an exposure to any of them.
    pub fn momentum(self, fewest: usize) -> (Vec<String>, Vec<Value>) {
        let counted: Vec<(usize, f64)> = self
            .factors
            .iter()
            .enumerate()
            .filter_map(|(position, factor)| Some((position, factor.momentum(fewest)?)))
            .collect();
        let value = |exposures: &Vec<Option<f64>>| {
            let sum = counted.iter().try_fold(0.0, |sum, (position, momentum)| {
                Some(sum + exposures[*position]? * momentum)
            });
            sum.filter(|_| !counted.is_empty()).into()
        };
        (
            counted.iter().map(|(position, _)| self.factors[*position].name.clone()).collect(),
            self.exposures.iter().map(value).collect(),
        )
    }
}
