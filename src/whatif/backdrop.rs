//! What the figures need that no turn of a limit changes.

use std::sync::Arc;

use chrono::Days;

use super::returns::{Year, year_before};
use super::risk::RiskModel;
use crate::engine::{EXPOSURE, Override, Trace, Weights};
use crate::market::{Date, Scope, Sec};

/// Traded value is averaged over this many calendar days to the reference date.
pub const LIQUIDITY_DAYS: u64 = 30;

/// What the forecasts of risk and cost read for a review.
pub fn scope(reference: Date) -> Scope {
    let mut scope = Scope::between(year_before(reference), reference);
    scope.fields.prefixes.insert(EXPOSURE.to_owned());
    scope
}

/// How much of the slow work is done.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Depth {
    /// Only what the weights and the reference date's data give.
    Quick,
    /// Costs too, which need each traded name's volatility.
    Costs,
    /// Risk and formulas too.
    Full,
}

/// Lists have one entry for each security of the market.
pub struct Backdrop {
    /// The current constituents' weights at the reference date's closes.
    pub held: Option<Weights>,
    pub traded_value: Vec<Option<f64>>,
    /// The universe weighted by size. None if no size is known.
    pub parent: Option<Vec<f64>>,
    pub year: Option<Arc<Year>>,
    pub risk: Option<RiskModel>,
    made_for: Arc<Trace>,
}

impl Backdrop {
    pub fn of(trace: &Arc<Trace>, depth: Depth) -> Self {
        let (facts, reference) = (&trace.facts, trace.dates.reference);
        let traded_value = |sec: Sec| {
            let bars = &facts.market[sec].bars;
            let rows = bars.window(reference - Days::new(LIQUIDITY_DAYS), reference);
            let values = rows
                .map(|row| bars.closes[row] * bars.volumes[row])
                .filter(|value| value.is_finite());
            let (days, total) =
                values.fold((0.0, 0.0), |(days, total), value| (days + 1.0, total + value));
            (total > 0.0).then_some(total / days * facts.lines[sec.0].fx?)
        };
        let parent = parent(trace);
        let year = (depth >= Depth::Costs).then(|| Arc::new(Year::of(trace)));
        let risk = match (&year, &parent) {
            (Some(year), Some(parent)) if depth == Depth::Full => RiskModel::new(year, parent),
            _ => None,
        };
        Self {
            held: trace.held_weights(),
            traded_value: facts.market.secs().map(traded_value).collect(),
            parent,
            year,
            risk,
            made_for: trace.clone(),
        }
    }

    /// Whether another trace has the same data, dates and universe.
    pub fn fits(&self, trace: &Trace) -> bool {
        fn corrections(trace: &Trace) -> impl Iterator<Item = &Override> {
            trace.overrides.iter().filter(|change| matches!(change, Override::Correct { .. }))
        }
        let own = &self.made_for;
        let is_alike = || {
            Arc::ptr_eq(&own.data, &trace.data)
                && own.dates == trace.dates
                && own.facts.universe == trace.facts.universe
                && own.facts.lines == trace.facts.lines
                && corrections(own).eq(corrections(trace))
        };
        Arc::ptr_eq(&own.facts, &trace.facts) || is_alike()
    }
}

/// A line's float cap, or its full cap where the float is not known.
pub fn size(trace: &Trace, sec: Sec) -> Option<f64> {
    let line = &trace.facts.lines[sec.0];
    line.float_cap().or(line.market_cap).filter(|size| *size > 0.0)
}

fn parent(trace: &Trace) -> Option<Vec<f64>> {
    let mut weights = vec![0.0; trace.facts.lines.len()];
    for &sec in &trace.facts.universe {
        weights[sec.0] = size(trace, sec).unwrap_or(0.0);
    }
    let total: f64 = weights.iter().sum();
    (total > 0.0).then(|| weights.iter().map(|size| size / total).collect())
}

/// The securities that have a weight in a list of one for each security.
pub fn holdings(weights: &[f64]) -> impl Iterator<Item = (Sec, f64)> + Clone {
    let all = weights.iter().enumerate().map(|(at, weight)| (Sec(at), *weight));
    all.filter(|(_, weight)| *weight != 0.0)
}
