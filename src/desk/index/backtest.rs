//! Backtests on the newest data. They record nothing.

use std::sync::Arc;

use crate::desk::{Desk, Result};
use crate::engine::{self, Override};
use crate::levels::{self, Backtest, LevelsError};
use crate::market::{Calendar, Date, Market, Month, PRICE_LOOKBACK, months_before};
use crate::progress::Progress;
use crate::rulebook::Rulebook;
use crate::store::Tx;

/// The history that a first review is given when nobody names one: a twelve-month window that leaves out its last month.
const MONTHS_OF_HISTORY: u32 = 13;

#[derive(Clone, Debug, Default)]
pub struct BacktestPlan {
    /// By default the first review that the prices have the history for.
    pub from: Option<Month>,
    /// By default the last close.
    pub to: Option<Date>,
    /// At the first rebalance. By default the rulebook's, which is on its base date if the backtest spans that.
    pub base_value: Option<f64>,
    pub settings: Vec<Override>,
}

impl Desk {
    pub fn backtest(
        &self,
        rulebook: &Arc<Rulebook>,
        plan: &BacktestPlan,
        progress: &Progress,
    ) -> Result<Backtest> {
        let (from, market) = self.backtest_market(rulebook, plan, progress)?;
        let base_value = plan.base_value.unwrap_or(rulebook.base_value);
        let span = (from, plan.to);
        let mut run =
            levels::backtest(rulebook, &market, span, base_value, &plan.settings, progress)?;
        if plan.base_value.is_none() {
            run.rebase();
        }
        Ok(run)
    }

    /// The month that a backtest starts in, and the newest data for it under any settings.
    fn backtest_market(
        &self,
        rulebook: &Rulebook,
        plan: &BacktestPlan,
        progress: &Progress,
    ) -> Result<(Month, Market)> {
        progress.begin("Reading prices", 0)?;
        let (from, tables) = self.read(|tx| {
            let version = self.latest_data(tx)?.version;
            let calendar = rulebook.sessions(&tx.closures(version)?)?;
            let from =
                plan.from.map_or_else(|| first_review(tx, version, rulebook, &calendar), Ok)?;
            let scope = levels::backtest_scope(rulebook, from, plan.to, &calendar)?;
            Ok((from, tx.load(version, &scope)?))
        })?;
        Ok((from, Market::new(tables)))
    }
}

pub fn first_review(
    tx: &Tx,
    version: u32,
    rulebook: &Rulebook,
    calendar: &Calendar,
) -> Result<Month> {
    let summary = tx.summary(version)?;
    let begins = |table: &str| {
        summary.tables.get(table).and_then(|table| table.dates).map(|(first, _)| first)
    };
    let first_close = begins("prices").ok_or(LevelsError::NoPrices)?;
    let mut review = rulebook
        .schedule
        .on_or_after(Month::of(first_close.max(begins("shares").unwrap_or(first_close))));
    loop {
        let dates = rulebook.schedule.dates(review, calendar)?;
        // A window reaches back further than it must, for a close to stand in for a missing one.
        let wanted = calendar
            .after(engine::scope(rulebook, &dates, calendar)?.from, PRICE_LOOKBACK)?
            .max(months_before(dates.reference, MONTHS_OF_HISTORY));
        if wanted >= first_close && begins("shares").is_none_or(|first| first <= dates.reference) {
            return Ok(review);
        }
        review = rulebook.schedule.on_or_after(review.plus(1));
    }
}
