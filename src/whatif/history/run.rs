//! One set of rules over past reviews, and what can be said of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Past, Rules};
use crate::engine::{Trace, Weights, stats};
use crate::levels::{
    self, Backtest, Basket, IndexHistory, LevelsError, Performance, Returns, Span, Track,
};
use crate::market::{Date, Month, Sec};
use crate::rulebook::EventRules;
use crate::whatif::backdrop::{Backdrop, Depth, holdings};
use crate::whatif::measure::{Figures, uncapped};
use crate::whatif::returns::SESSIONS_A_YEAR;
use crate::whatif::{Dial, Metric, Result, WhatIfError};

pub const BASE_VALUE: f64 = 100.0;

/// What is kept of one past review.
pub struct PastReview {
    pub month: Month,
    pub rebalance: Date,
    pub figures: Figures,
    /// Of the limit that was asked about.
    pub binds: Option<bool>,
}

pub struct Run {
    pub rules: Rules,
    pub backtest: Backtest,
    pub reviews: Vec<PastReview>,
    /// Each review's universe by float cap, and its selected names before any limit. An error is why there are none.
    pub parent: Result<Vec<Basket>, LevelsError>,
    pub unlimited: Result<Vec<Basket>, LevelsError>,
}

pub fn refusal(cause: LevelsError, context: &str) -> WhatIfError {
    match cause {
        LevelsError::Cancelled(cancelled) => cancelled.into(),
        cause => WhatIfError::Question(format!("{context}{cause}")),
    }
}

impl Past<'_> {
    pub(super) fn run(
        &self,
        rules: &Rules,
        depth: Depth,
        limit: Option<&Dial>,
    ) -> Result<Run, LevelsError> {
        let changes = rules.lasting();
        let rulebook = changes.extending(&rules.rulebook).unwrap_or_else(|| rules.rulebook.clone());
        let (mut reviews, mut parent, mut unlimited) = (Vec::new(), Vec::new(), Vec::new());
        let mut keep = |trace: &Trace| {
            let backdrop = Backdrop::of(&Arc::new(trace.clone()), depth);
            reviews.push(PastReview {
                month: trace.dates.review,
                rebalance: trace.dates.rebalance,
                figures: Figures::of(trace, &backdrop, self.fund),
                binds: limit.and_then(|dial| dial.binds(trace)),
            });
            parent.push(parent_basket(trace, backdrop.parent.as_deref().unwrap_or_default()));
            unlimited.push(basket(trace, uncapped(trace)));
        };
        let span = (self.from, self.to);
        let backtest = levels::backtest_watching(
            &rulebook,
            self.market,
            span,
            BASE_VALUE,
            &changes,
            self.progress,
            &mut keep,
        )?;
        let (parent, unlimited) = (parent.into_iter().collect(), unlimited.into_iter().collect());
        Ok(Run { rules: rules.clone(), backtest, reviews, parent, unlimited })
    }

    /// Any baskets from the close of one day to that of another, on the days and in the currency of `like`.
    pub(super) fn levels(
        &self,
        like: &Run,
        baskets: &[Basket],
        (from, to): (Date, Date),
    ) -> Result<IndexHistory, LevelsError> {
        let span = Span { base_date: Some(from), base_value: BASE_VALUE, to, horizon: to };
        levels::calculate(self.market, &like.backtest.terms, baskets, span, self.progress)
    }

    pub(super) fn performance(&self, name: &str, history: &IndexHistory) -> Performance {
        Performance::new(self.market, name, history, Returns::Total, None)
    }
}

fn basket(trace: &Trace, weights: impl Iterator<Item = (Sec, f64)>) -> Result<Basket, LevelsError> {
    let weights: Weights = weights.map(|(sec, weight)| (trace.id(sec).clone(), weight)).collect();
    Basket::new(&trace.rulebook, &trace.data.market, &trace.dates, &weights, BTreeMap::new())
}

fn parent_basket(trace: &Trace, weights: &[f64]) -> Result<Basket, LevelsError> {
    let can_be_held = |(sec, _): &(Sec, f64)| {
        let security = &trace.data.market[*sec];
        security.end_by(trace.dates.effective).is_none()
            && security.bars.count_to(trace.dates.reference) > 0
    };
    let events = EventRules { leave_with_parent: true, ..EventRules::default() };
    Ok(Basket { events, ..basket(trace, holdings(weights).filter(can_be_held))? })
}

impl Run {
    /// Whether its levels are on the same days as another's, and in the same currency.
    pub fn is_like(&self, other: &Self) -> bool {
        let [own, others] =
            [self, other].map(|run| run.backtest.history.days.iter().map(|day| day.date));
        self.backtest.terms.currency == other.backtest.terms.currency && own.eq(others)
    }

    /// The first and last days of its levels.
    pub fn span(&self) -> (Date, Date) {
        let days = &self.backtest.history.days;
        (days[0].date, days[days.len() - 1].date)
    }
}

/// A run's levels over the days that it is compared on.
pub struct Outcome {
    pub performance: Performance,
    pub reviews: Vec<PastReview>,
}

/// A figure of a backtest: its key, its title, and whether it is a ratio and not a share.
pub type Heading = (&'static str, &'static str, bool);

impl Outcome {
    pub const FIGURES: [Heading; 11] = [
        ("return", "Return", false),
        ("annual_return", "Return a year", false),
        ("volatility", "Volatility", false),
        ("drawdown", "Largest drawdown", false),
        ("tracking_error", "Tracking error vs rulebook", false),
        ("turnover", "Turnover a review", false),
        ("tracking_error_to_parent", "Tracking error vs parent", false),
        ("information_ratio", "Information ratio", true),
        ("cost", "Cost a review", false),
        ("return_after_costs", "Return after costs", false),
        ("annual_return_after_costs", "Return a year after costs", false),
    ];

    /// In the order of [`FIGURES`](Self::FIGURES).
    pub fn figures(&self, official: Option<&Track>, parent: Option<&Track>) -> [Option<f64>; 11] {
        let Performance { index, turnover, .. } = &self.performance;
        let (costs, to_parent) = (self.costs(), parent.map(|parent| differences(index, parent)));
        let after_costs = costs.as_ref().map(|costs| {
            let kept: f64 = costs.iter().map(|cost| 1.0 - cost).product();
            Track { name: String::new(), levels: vec![1.0, (1.0 + index.total_return()) * kept] }
        });
        let information_ratio = |daily: &Vec<f64>| {
            let risk = annual_deviation(daily).filter(|risk| *risk > 1e-9)?;
            Some(stats::mean(daily.iter().copied())? * SESSIONS_A_YEAR / risk)
        };
        [
            Some(index.total_return()),
            self.performance.annual_return(index),
            index.volatility(),
            Some(index.worst_drawdown().0),
            official.and_then(|official| annual_deviation(&differences(index, official))),
            stats::mean(turnover.iter().map(|(_, turnover)| *turnover)),
            to_parent.as_deref().and_then(annual_deviation),
            to_parent.as_ref().and_then(information_ratio),
            costs.and_then(|costs| stats::mean(costs.into_iter())),
            after_costs.as_ref().map(Track::total_return),
            after_costs.and_then(|track| self.performance.annual_return(&track)),
        ]
    }

    /// Whether a review's trades fall within the levels. Buying the first basket is no part of any return.
    pub fn has_traded(&self, review: &PastReview) -> bool {
        review.rebalance > self.performance.dates[0] && self.reviews[0].month != review.month
    }

    /// Over the reviews that have the figure.
    pub fn mean(&self, metric: Metric) -> Option<f64> {
        stats::mean(self.reviews.iter().filter_map(|review| review.figures.get(metric)))
    }

    pub fn first_without_cost(&self) -> Option<Month> {
        let mut traded = self.reviews.iter().filter(|review| self.has_traded(review));
        traded.find(|review| review.figures.get(Metric::Cost).is_none()).map(|review| review.month)
    }

    /// As shares of the fund. None if that of any review is not known, or if there is no review at all.
    fn costs(&self) -> Option<Vec<f64>> {
        self.reviews.first()?;
        let traded = self.reviews.iter().filter(|review| self.has_traded(review));
        traded.map(|review| review.figures.get(Metric::Cost)).collect()
    }
}

/// Each day's return less the other's.
pub fn differences(own: &Track, other: &Track) -> Vec<f64> {
    let days = own.levels.windows(2).zip(other.levels.windows(2));
    days.map(|(own, other)| own[1] / own[0] - other[1] / other[0]).collect()
}

pub fn annual_deviation(daily: &[f64]) -> Option<f64> {
    Some(stats::stdev(daily.iter().copied())? * SESSIONS_A_YEAR.sqrt())
}
