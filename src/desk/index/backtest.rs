//! Backtests on the newest data. They record nothing.

use std::sync::Arc;

use crate::desk::{Desk, Result, links};
use crate::engine::{self, Override};
use crate::levels::{self, Backtest, LevelsError};
use crate::market::{Calendar, Date, Market, Month, PRICE_LOOKBACK, Scope, months_before};
use crate::progress::Progress;
use crate::rulebook::{Rulebook, Settings};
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
        let settings = engine::settings(rulebook, &plan.settings)?;
        let others = self.read(|tx| links::rulebooks(tx, rulebook, &settings))?;
        let (from, market) =
            self.backtest_market((rulebook, &settings), &others, plan, progress)?;
        let base_value = plan.base_value.unwrap_or(rulebook.base_value);
        let span = (from, plan.to);
        let mut run = levels::backtest_among(
            (rulebook, &others),
            &market,
            span,
            base_value,
            &plan.settings,
            progress,
            &mut |_| {},
        )?;
        if plan.base_value.is_none() {
            run.rebase();
        }
        Ok(run)
    }

    /// The month that a backtest starts in, and the newest data for it under any settings.
    fn backtest_market(
        &self,
        (rulebook, settings): (&Rulebook, &Settings),
        others: &[Arc<Rulebook>],
        plan: &BacktestPlan,
        progress: &Progress,
    ) -> Result<(Month, Market)> {
        progress.begin("Reading prices", 0)?;
        let (from, tables) = self.read(|tx| {
            let version = self.latest_data(tx)?.version;
            let closures = tx.closures(version)?;
            let calendar = rulebook.sessions(&closures)?;
            let from =
                plan.from.map_or_else(|| first_review(tx, version, rulebook, &calendar), Ok)?;
            let scope = levels::backtest_scope(rulebook, from, plan.to, &calendar)?;
            let span = (rulebook.schedule.on_or_after(from), plan.to);
            let linked = levels::linked_scope((rulebook, settings), others, span, &closures)?;
            let scope = linked.into_iter().fold(scope, Scope::union);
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
        let scope = engine::scope(rulebook, &dates, calendar)?;
        // A window reaches back further than it must, for a close to stand in for a missing one.
        let mut wanted = calendar.after(scope.from, PRICE_LOOKBACK)?;
        if scope.closes > 1 {
            wanted = wanted.min(calendar.before(dates.reference, scope.closes - 1)?);
        }
        let wanted = wanted.max(months_before(dates.reference, MONTHS_OF_HISTORY));
        if wanted >= first_close && begins("shares").is_none_or(|first| first <= dates.reference) {
            return Ok(review);
        }
        review = rulebook.schedule.on_or_after(review.plus(1));
    }
}
