//! Scenarios run over past reviews, beside the rulebook as it stands.

use std::sync::Arc;

use super::{Changes, Result, Scenario, refuse};
use crate::engine::Override;
use crate::levels::{self, LevelsError, Performance, Returns};
use crate::market::{Date, Market, Month};
use crate::progress::Progress;
use crate::rulebook::Rulebook;
use crate::sheet::{Cell, Sheet, Unit};

const BASE_VALUE: f64 = 100.0;
const AS_IT_STANDS: &str = "rulebook";

/// The rulebook first, which is each scenario's benchmark. Levels are total return.
pub struct Backtests {
    pub runs: Vec<Performance>,
    /// For each scenario that has some, the changes that were left out.
    left_out: Vec<(String, Changes)>,
}

/// Whether a change states a rule, as against a judgement on one review's data.
fn is_standing(change: &Override) -> bool {
    use Override::{Cap, Exclude, GroupCap, SectorCount, Set};
    matches!(
        change,
        Set { .. } | GroupCap { .. } | SectorCount { .. } | Cap { .. } | Exclude { .. }
    )
}

impl Backtests {
    pub fn run(
        rulebook: &Arc<Rulebook>,
        market: &Market,
        scenarios: &[Scenario],
        span: (Month, Option<Date>),
        progress: &Progress,
    ) -> Result<Self> {
        Scenario::check_compared(scenarios)?;
        if let Some(Scenario { name, changes }) =
            scenarios.iter().find(|scenario| !scenario.changes.iter().any(is_standing))
        {
            return refuse(format!(
                "`{name}` has nothing to backtest: to {changes} is a decision on one review"
            ));
        }
        let history = |name: &str, changes: &Changes| match levels::backtest(
            &changes.extending(rulebook).unwrap_or_else(|| rulebook.clone()),
            market,
            span,
            BASE_VALUE,
            changes,
            progress,
        ) {
            Ok(backtest) => Ok(backtest.history),
            Err(LevelsError::Cancelled(cancelled)) => Err(cancelled.into()),
            Err(cause) if changes.is_empty() => refuse(cause.to_string()),
            Err(cause) => refuse(format!("scenario `{name}`: {cause}")),
        };
        let standing = Performance::new(
            market,
            AS_IT_STANDS,
            &history(AS_IT_STANDS, &Changes::default())?,
            Returns::Total,
            None,
        );
        let mut backtests = Self { runs: vec![standing], left_out: Vec::new() };
        for Scenario { name, changes } in scenarios {
            let history = history(name, &changes.without(|change| !is_standing(change)))?;
            let mut run = Performance::new(market, name, &history, Returns::Total, None);
            run.benchmark = Some(backtests.runs[0].index.clone());
            backtests.runs.push(run);
            backtests.left_out.extend(
                Some((name.clone(), changes.without(is_standing)))
                    .filter(|(_, left)| !left.is_empty()),
            );
        }
        Ok(backtests)
    }

    pub fn summary(&self) -> String {
        let dates = &self.runs[0].dates;
        let head = format!(
            "A backtest, not official: total return from {} to {}, before costs.",
            dates[0],
            dates[dates.len() - 1]
        );
        let left_out = self.left_out.iter().map(|(name, left)| {
            format!("\nLeft out of {name}, as decisions on one review: {left}.")
        });
        head + &String::from_iter(left_out)
    }

    fn sheet(&self, title: &str, lead: (&str, &str, Unit), unit: Unit) -> Sheet {
        let runs = self.runs.iter().map(|run| run.index.name.as_str());
        Sheet::new(
            title,
            [lead].into_iter().chain(
                runs.map(|name| (name, if name == AS_IT_STANDS { "Rulebook" } else { name }, unit)),
            ),
        )
    }

    /// Scripts get each figure's key, and people its title.
    pub fn figures(&self, keys: bool) -> Sheet {
        let mut sheet = self.sheet("Figures", ("figure", "Figure", Unit::Text), Unit::Percent(2));
        let mut row = |key: &str, title: &str, figure: &dyn Fn(&Performance) -> Option<f64>| {
            sheet.push(
                [Cell::from(if keys { key } else { title })]
                    .into_iter()
                    .chain(self.runs.iter().map(|run| figure(run).into())),
            );
        };
        row("return", "Return", &|run| Some(run.index.total_return()));
        row("annual_return", "Return a year", &|run| run.annual_return(&run.index));
        row("volatility", "Volatility", &|run| run.index.volatility());
        row("drawdown", "Largest drawdown", &|run| Some(run.index.worst_drawdown().0));
        row("tracking_error", "Tracking error", &Performance::tracking_error);
        row("turnover", "Turnover a review", &|run| {
            crate::engine::stats::mean(run.turnover.iter().map(|(_, turnover)| *turnover))
        });
        sheet
    }

    pub fn levels(&self) -> Sheet {
        let mut sheet = self.sheet("Levels", ("date", "Date", Unit::Date), Unit::Number(2));
        for (at, date) in self.runs[0].dates.iter().enumerate() {
            sheet.push(
                [Cell::from(*date)]
                    .into_iter()
                    .chain(self.runs.iter().map(|run| run.index.levels.get(at).copied().into())),
            );
        }
        sheet
    }

    pub fn turnover(&self) -> Sheet {
        let mut sheet = self.sheet("Turnover", ("review", "Review", Unit::Text), Unit::Percent(2));
        for (at, (review, _)) in self.runs[0].turnover.iter().enumerate() {
            let each = self
                .runs
                .iter()
                .map(|run| run.turnover.get(at).map(|(_, turnover)| *turnover).into());
            sheet.push([Cell::from(review.as_str())].into_iter().chain(each));
        }
        sheet
    }
}
