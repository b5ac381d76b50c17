//! Performance of the official history or of a backtest, against a benchmark.

use std::sync::Arc;

use super::BacktestPlan;
use crate::desk::{Desk, Result};
use crate::levels::{
    Basket, Benchmark, Factsheet, IndexHistory, LevelsError, Performance, Returns, Terms, sheets,
};
use crate::market::{Date, Market};
use crate::official::View;
use crate::progress::Progress;
use crate::report;
use crate::rulebook::Rulebook;

#[derive(Clone, Debug)]
pub struct PerformancePlan {
    /// With none, the official history up to `to`.
    pub backtest: Option<BacktestPlan>,
    pub to: Option<Date>,
    /// An imported series. By default the parent.
    pub benchmark: Option<String>,
    pub returns: Returns,
}

impl Desk {
    pub fn performance(
        &self,
        rulebook: &Arc<Rulebook>,
        plan: &PerformancePlan,
        progress: &Progress,
    ) -> Result<Factsheet> {
        let report = |market: &Market,
                      terms: &Terms,
                      baskets: &[Basket],
                      history: &IndexHistory,
                      mut notes: Vec<String>| {
            let benchmark = match &plan.benchmark {
                Some(series) => Some(Benchmark::imported(market, series, &history.days)?),
                None => match Benchmark::usual(
                    market,
                    terms,
                    baskets,
                    &history.days,
                    plan.returns,
                    progress,
                ) {
                    Err(LevelsError::Cancelled(cancelled)) => return Err(cancelled.into()),
                    Err(cause) => {
                        notes.push(format!("There is no benchmark: {cause}."));
                        None
                    }
                    Ok(benchmark) => Some(benchmark),
                },
            };
            notes.extend(benchmark.as_ref().map(|benchmark| benchmark.source.clone()));
            if Rulebook::built_in_ids().any(|id| id == rulebook.id) {
                notes.push(
                    "These figures are calculated from imported data. They are not those that \
                     the index's provider publishes."
                        .into(),
                );
            }
            let last = history.last_day();
            Ok(Factsheet {
                description: rulebook.description.clone(),
                currency: terms.currency.clone(),
                is_backtest: plan.backtest.is_some(),
                performance: Performance::new(
                    market,
                    &rulebook.name,
                    history,
                    plan.returns,
                    benchmark,
                ),
                constituents: sheets::constituents(
                    "Constituents",
                    market,
                    last,
                    last,
                    &history.closing,
                ),
                notes,
            })
        };
        let Some(backtest) = &plan.backtest else {
            let official =
                self.official(rulebook, View { as_of: plan.to, through: None }, progress)?;
            let corrected = (!official.differences.is_empty()).then(|| {
                "These figures follow the corrected data, and so differ from some published \
                 levels."
                    .to_owned()
            });
            let notes = corrected.into_iter().chain(official.warnings()).collect();
            return report(
                &official.market,
                &official.terms,
                &official.baskets,
                &official.history,
                notes,
            );
        };
        let run =
            self.backtest(rulebook, &BacktestPlan { to: plan.to, ..backtest.clone() }, progress)?;
        report(run.market(), &run.terms, &run.baskets, &run.history, report::backtest_notes(&run))
    }
}
