//! The options of every command that backtests a what-if.

use super::question::{Changed, FundArgs};
use crate::cli::output::{Format, Output};
use crate::cli::progress::with_bar;
use crate::desk::{Desk, Period};
use crate::market::{Date, Month};
use crate::whatif::Rules;

#[derive(Clone, Copy, clap::Args)]
pub struct PeriodArgs {
    /// The first review; by default the first that the prices have a year of history for
    #[arg(long, value_name = "MONTH")]
    from: Option<Month>,
    /// The last day; by default the last with prices
    #[arg(long, value_name = "DATE")]
    to: Option<Date>,
}

impl PeriodArgs {
    pub fn get(self) -> Period {
        Period { from: self.from, to: self.to }
    }

    pub fn is_given(self) -> bool {
        self.from.is_some() || self.to.is_some()
    }
}

#[derive(clap::Args)]
pub struct Backtesting {
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    fund: FundArgs,
    /// Which table to print
    #[arg(long, value_enum, default_value_t)]
    table: Backtested,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Backtested {
    #[default]
    Figures,
    Levels,
    Turnover,
    Years,
    Attribution,
    Sectors,
    Reviews,
}

impl Backtesting {
    pub fn run(&self, desk: &Desk, official: &Rules, others: &[Rules]) -> anyhow::Result<()> {
        let (over, forecasts) =
            ((self.period.get(), self.fund.get()), self.table == Backtested::Reviews);
        let backtests =
            with_bar(|progress| desk.backtest_rules(official, others, over, forecasts, progress))?;
        let for_scripts = self.output.format != Format::Table;
        self.output.caption(backtests.summary())?;
        self.output.print(&match self.table {
            Backtested::Figures => backtests.figures(for_scripts),
            Backtested::Levels => backtests.levels(),
            Backtested::Turnover => backtests.turnover(),
            Backtested::Years => backtests.years(),
            Backtested::Attribution => backtests.attribution(for_scripts),
            Backtested::Sectors => backtests.sectors(for_scripts),
            Backtested::Reviews => backtests.reviews(for_scripts),
        })
    }
}

/// `indexdesk what-if backtest`.
#[derive(clap::Args)]
#[group(id = "what_if_backtest")]
pub struct Args {
    /// A rulebook's id, or the path of a .toml file
    rulebook: String,
    #[command(flatten)]
    changed: Changed,
    /// Set another rulebook, by id or file, beside it. Any changes are made to that one
    #[arg(long, value_name = "RULEBOOK")]
    against: Option<String>,
    #[command(flatten)]
    backtesting: Backtesting,
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let own = desk.rulebook(&self.rulebook)?;
        let other = self.against.as_ref().map_or(Ok(own.clone()), |other| desk.rulebook(other))?;
        let tried =
            Rules::as_they_stand(&other).with(Rules::TRIED, &self.changed.changes(desk, &own.id)?);
        self.backtesting.run(desk, &Rules::as_they_stand(&own), &[tried])
    }
}
