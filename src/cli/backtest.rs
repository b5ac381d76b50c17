//! `indexdesk backtest` and `indexdesk performance`, which record nothing.

use std::path::PathBuf;

use super::arguments::last_day;
use super::levels::Versions;
use super::output::{self, Output};
use super::progress::with_bar;
use super::run::Settings;
use crate::desk::{BacktestPlan, Desk, PerformancePlan};
use crate::levels::{Factsheet, Returns, sheets};
use crate::market::{Date, Month};
use crate::{export, report};

fn base_value(words: &str) -> Result<f64, String> {
    let value = words.parse().ok().filter(|value: &f64| (1e-6..=1e12).contains(value));
    value.ok_or_else(|| "write a number above 0, such as 100".into())
}

/// Run the rules alone over past reviews and print daily levels, recording nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk backtest sp500-momentum --from 2024-03 --to 2024-12-31 --base 100
  indexdesk backtest sp500-momentum --set cap=7% --format csv")]
pub struct Backtest {
    /// A rulebook's id, or the path of a .toml file
    rulebook: String,
    /// The first review; by default the first that the prices have a year of history for
    #[arg(long, value_name = "MONTH")]
    from: Option<Month>,
    /// The last day; by default the last that has prices
    #[arg(long, value_name = "DATE", value_parser = last_day)]
    to: Option<Date>,
    /// The level at the first rebalance close; by default the rulebook's base value, on its base date if that is spanned
    #[arg(long, value_name = "LEVEL", value_parser = base_value)]
    base: Option<f64>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    version: Versions,
    /// Print this in the place of the levels
    #[arg(long, value_enum, value_name = "TABLE", conflicts_with_all = ["currency", "hedged", "risk_control"])]
    show: Option<Detail>,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Detail {
    Divisors,
    Events,
    Constituents,
}

impl Backtest {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let rulebook = desk.rulebook(&self.rulebook)?;
        let plan = BacktestPlan {
            from: self.from,
            to: self.to,
            base_value: self.base,
            settings: self.settings.overrides(),
        };
        let run = with_bar(|progress| desk.backtest(&rulebook, &plan, progress))?;
        let (market, history, version) = (run.market(), &run.history, self.version.of(&rulebook));
        let (title, last) =
            (format!("Backtest of {}, {}", rulebook.name, version.name()), history.last_day());
        let sheet = match self.show {
            None => {
                let series = run.series(&version)?;
                sheets::levels(
                    &title,
                    history,
                    series.into_iter().map(|(date, levels)| (date, levels, "backtest")),
                )
            }
            Some(Detail::Divisors) => history.divisor_changes(&title),
            Some(Detail::Events) => sheets::events(
                &title,
                market,
                history.events.iter().map(|applied| (applied, applied.status())),
            ),
            Some(Detail::Constituents) => {
                sheets::constituents(&title, market, last, last, &history.closing)
            }
        };
        self.output.caption(format!("{title}. {}", Factsheet::BACKTEST))?;
        self.output.print(&sheet)?;
        if let Some(to) =
            self.to.filter(|to| run.terms.days.after(last, 1).is_ok_and(|next| next <= *to))
        {
            output::warn(format!("The prices end on {last}, before {to}."));
        }
        report::backtest_notes(&run).into_iter().for_each(output::warn);
        Ok(())
    }
}

/// Print returns, risk, turnover, sectors and contributors, or write them as a factsheet
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk performance sp500-momentum
  indexdesk performance sp500-momentum --from 2024-03 --html factsheet.html
  indexdesk performance sp500-momentum --backtest --show contributors --format csv")]
pub struct Performance {
    /// A rulebook's id, or the path of a .toml file
    rulebook: String,
    /// Of a backtest, and not of the official history
    #[arg(long)]
    backtest: bool,
    /// The first review of the backtest
    #[arg(long, value_name = "MONTH")]
    from: Option<Month>,
    /// The last day; by default the last that has prices
    #[arg(long, value_name = "DATE", value_parser = last_day)]
    to: Option<Date>,
    #[command(flatten)]
    settings: Settings,
    /// An imported series to compare with; by default the parent
    #[arg(long, value_name = "SERIES")]
    benchmark: Option<String>,
    /// Which level to measure
    #[arg(long, value_enum, default_value = "total")]
    returns: Level,
    /// Print only this table; csv and json give the summary unless told otherwise
    #[arg(long, value_enum, value_name = "TABLE")]
    show: Option<Part>,
    /// Write a self-contained HTML factsheet to this file
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Level {
    Price,
    Total,
    Net,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    Summary,
    Years,
    Turnover,
    Sectors,
    Contributors,
    Daily,
}

impl Performance {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let settings = self.settings.overrides();
        let is_backtest = self.backtest || self.from.is_some() || !settings.is_empty();
        let plan = PerformancePlan {
            backtest: is_backtest.then(|| BacktestPlan {
                from: self.from,
                settings,
                ..BacktestPlan::default()
            }),
            to: self.to,
            benchmark: self.benchmark,
            returns: Returns::ALL[self.returns as usize],
        };
        let rulebook = desk.rulebook(&self.rulebook)?;
        let facts = with_bar(|progress| desk.performance(&rulebook, &plan, progress))?;
        let performance = &facts.performance;
        let label = if is_backtest { format!("\n{}", Factsheet::BACKTEST) } else { String::new() };
        self.output.caption(format!("{}. {}{label}", rulebook.name, performance.headline()))?;
        let sheets = match self.show {
            None if self.output.format == output::Format::Table => {
                vec![performance.summary(), performance.by_year(), performance.contributions(5)]
            }
            None | Some(Part::Summary) => vec![performance.summary()],
            Some(Part::Years) => vec![performance.by_year()],
            Some(Part::Turnover) => vec![performance.turnover_sheet()],
            Some(Part::Sectors) => vec![performance.sector_sheet()],
            Some(Part::Contributors) => vec![performance.contributions(usize::MAX)],
            Some(Part::Daily) => vec![performance.daily_sheet()],
        };
        for (at, sheet) in sheets.iter().enumerate() {
            output::raw(if at > 0 { "\n" } else { "" })?;
            self.output.print(sheet)?;
        }
        facts.notes.iter().for_each(|note| output::note(format!("note: {note}")));
        if let Some(path) = &self.html {
            export::write_file(path, export::factsheet(&facts))?;
            output::note(format!("Wrote {}.", path.display()));
        }
        Ok(())
    }
}
