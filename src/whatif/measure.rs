//! Works out every figure of one set of weights.

use std::collections::BTreeMap;

use super::backdrop::{Backdrop, holdings};
use super::formulas::{FormulaValues, average};
use super::issuers::{FundRule, issuers, sum_of_large};
use super::risk::{Portfolio, RiskModel};
use super::trades::{Trades, most_float_owned};
use super::{Fund, Metric};
use crate::engine::{Effect, Trace};
use crate::market::Sec;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures {
    values: BTreeMap<Metric, f64>,
    /// The name that takes longest to trade.
    pub slowest: Option<Sec>,
}

impl Figures {
    pub fn get(&self, metric: Metric) -> Option<f64> {
        self.values.get(&metric).copied()
    }

    fn set(&mut self, metric: Metric, value: impl Into<Option<f64>>) {
        self.values
            .extend(value.into().filter(|value| value.is_finite()).map(|value| (metric, value)));
    }

    /// Those that need no other result to compare with. There are none if the review stops.
    pub(super) fn of(trace: &Trace, backdrop: &Backdrop, fund: Fund) -> Self {
        let mut figures = Self::default();
        if trace.weights().is_some() {
            figures.measure_shape(trace, backdrop);
            figures.measure_signal(trace, backdrop);
            figures.measure_issuers(trace);
            figures.measure_trades(trace, backdrop, fund);
            if let Some(model) = &backdrop.risk {
                figures.measure_risk(trace, model);
            }
        }
        figures
    }

    fn measure_shape(&mut self, trace: &Trace, backdrop: &Backdrop) {
        let mut descending: Vec<f64> = weighted(trace).map(|(_, weight)| weight).collect();
        descending.sort_by(|a, b| b.total_cmp(a));
        let (count, held) = (descending.len() as f64, &trace.data.held.constituents);
        let new = weighted(trace).filter(|(sec, _)| !trace.facts.lines[sec.0].held).count();
        let squares: f64 = descending.iter().map(|weight| weight * weight).sum();
        let named = sectors(trace).into_iter().filter(|(sector, _)| !sector.is_empty());
        let overlap = |parent: &Vec<f64>| -> f64 {
            weighted(trace).map(|(sec, weight)| weight.min(parent[sec.0])).sum()
        };
        self.set(Metric::Names, count);
        self.set(Metric::NewNames, (!held.is_empty()).then(|| new as f64 / count));
        self.set(Metric::ActiveShare, backdrop.parent.as_ref().map(|parent| 1.0 - overlap(parent)));
        self.set(Metric::TopTen, descending.iter().take(10).sum::<f64>());
        self.set(Metric::Largest, descending.first().copied());
        self.set(Metric::EffectiveNames, 1.0 / squares);
        self.set(Metric::LargestSector, named.map(|(_, (_, weight))| weight).reduce(f64::max));
    }

    fn measure_signal(&mut self, trace: &Trace, backdrop: &Backdrop) {
        let score = |sec: Sec| trace.ranking.score(sec);
        let own = average(weighted(trace), score).map(|average| average.value);
        let parents = backdrop.parent.as_ref().and_then(|parent| average(holdings(parent), score));
        self.set(Metric::Signal, own);
        let (Some(own), Some(parents)) = (own, parents.map(|average| average.value)) else {
            return;
        };
        self.set(Metric::ParentSignal, parents);
        self.set(Metric::ActiveSignal, own - parents);
        let unlimited = average(uncapped(trace), score).map(|average| average.value);
        // With no lead over the parent but rounding, there is nothing to take a share of.
        if let Some(unlimited) = unlimited.filter(|signal| signal - parents > 1e-9 * signal.abs()) {
            let given_up = (unlimited - own) / (unlimited - parents);
            self.set(Metric::SignalGivenUp, given_up);
            self.set(Metric::SignalKept, 1.0 - given_up);
        }
    }

    fn measure_issuers(&mut self, trace: &Trace) {
        let weights: Vec<f64> = issuers(trace).iter().map(|issuer| issuer.weight).collect();
        self.set(Metric::LargestIssuer, weights.first().copied());
        self.set(Metric::LargeIssuers, sum_of_large(&weights));
        for (rule, is_met, margin) in [
            (FundRule::UCITS, Metric::MeetsUcits, Metric::UcitsMove),
            (FundRule::US_FUNDS, Metric::MeetsUsFunds, Metric::UsFundsMove),
        ] {
            self.set(is_met, f64::from(u8::from(rule.is_met(&weights))));
            self.set(margin, rule.nearest_breach(&weights).map_or(0.0, |moved| moved.change.abs()));
        }
    }

    fn measure_trades(&mut self, trace: &Trace, backdrop: &Backdrop, fund: Fund) {
        self.set(Metric::FloatOwned, most_float_owned(trace, &fund).map(|(owned, _)| owned));
        let Some(trades) = Trades::of(trace, backdrop, fund) else { return };
        let (slowest, cost) = (trades.slowest(), trades.cost());
        self.slowest = slowest.and_then(|(_, sec)| sec);
        self.set(Metric::Turnover, trades.turnover);
        self.set(Metric::DaysToTrade, slowest.map(|(days, _)| days));
        self.set(Metric::Traded, trades.value());
        self.set(Metric::CostAmount, cost);
        self.set(Metric::Cost, cost.map(|cost| cost / fund.size));
        if let [Some(days), Some(float), Some(cost)] = trades.capacities(trace) {
            self.set(Metric::Capacity, days.min(float).min(cost));
        }
    }

    fn measure_risk(&mut self, trace: &Trace, model: &RiskModel) {
        let (own, parent) = (model.portfolio(weighted(trace)), &model.parent);
        self.set(Metric::Volatility, own.volatility());
        self.set(Metric::Beta, own.covariance(parent) / parent.covariance(parent));
        self.set(Metric::TrackingError, own.less(parent).volatility());
    }

    /// Those of the difference from the official result.
    pub(super) fn against(
        trace: &Trace,
        backdrop: &Backdrop,
        official: &Trace,
        effect: &Effect,
    ) -> Self {
        let mut figures = Self::default();
        figures.set(Metric::Added, effect.added.len() as f64);
        figures.set(Metric::Removed, effect.removed.len() as f64);
        figures.set(Metric::Moved, effect.turnover);
        let apart = backdrop.risk.as_ref().and_then(|model| apart(model, trace, official));
        figures.set(Metric::TrackingErrorToOfficial, apart.map(|apart| apart.volatility()));
        figures
    }

    pub(super) fn add(&mut self, others: Self) {
        self.values.extend(others.values);
    }

    pub(super) fn measure_formulas(
        &mut self,
        trace: &Trace,
        backdrop: &Backdrop,
        values: &FormulaValues,
    ) {
        for (at, values) in values.each.iter().enumerate().filter(|_| trace.weights().is_some()) {
            let Ok(values) = values else { continue };
            let value = |sec: Sec| values[sec.0];
            let parents =
                backdrop.parent.as_ref().and_then(|parent| average(holdings(parent), value));
            self.set(Metric::Formula(at), average(weighted(trace), value).map(|own| own.value));
            self.set(Metric::ParentFormula(at), parents.map(|parents| parents.value));
        }
    }
}

/// Long a trace's weights and short the official ones, which may come from another market of the same store.
pub fn apart(model: &RiskModel, trace: &Trace, official: &Trace) -> Option<Portfolio> {
    let mut difference = vec![0.0; trace.facts.lines.len()];
    weighted(trace).for_each(|(sec, weight)| difference[sec.0] = weight);
    for (id, weight) in official.weights()? {
        difference[trace.facts.market.find(id)?.0] -= weight;
    }
    Some(model.portfolio(holdings(&difference)))
}

/// The selected names with their final weights. Empty if the review stops.
pub fn weighted(trace: &Trace) -> impl Iterator<Item = (Sec, f64)> {
    // Both are in id order.
    let weights = trace.weights().into_iter().flat_map(|weights| weights.values().copied());
    trace.selection.selected.iter().copied().zip(weights)
}

/// The selected names with their weights before any limit.
pub fn uncapped(trace: &Trace) -> impl Iterator<Item = (Sec, f64)> {
    let weights = trace.weighting.iter().flat_map(|weighting| weighting.uncapped.iter().copied());
    trace.selection.selected.iter().copied().zip(weights)
}

/// Each sector's count and weight.
pub fn sectors(trace: &Trace) -> BTreeMap<&str, (usize, f64)> {
    let mut sectors = BTreeMap::<&str, (usize, f64)>::new();
    for (sec, weight) in weighted(trace) {
        let (count, total) = sectors.entry(trace.facts.column(sec, "sector")).or_default();
        (*count, *total) = (*count + 1, *total + weight);
    }
    sectors
}
