//! `indexdesk scenario`: what-ifs kept under a name.

use super::output::{self, Format, Output};
use super::what_if::{Backtesting, Changed, Subject};
use crate::desk::Desk;
use crate::tables::scenarios_sheet;
use crate::whatif::Scenario;

/// Save what-ifs under a name, compare them and backtest them
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk scenario save sp500-momentum/2024-09 \"5% cap\" --set cap=5%
  indexdesk scenario compare sp500-momentum/2024-09 \"5% cap\" wide-buffer")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Check some changes on a review, and keep them under a name for its index
    #[command(after_help = "Examples:
  indexdesk scenario save sp500-momentum/2024-09 wide-buffer --set buffer_outer=1.5 --note \"Less turnover\"")]
    Save {
        #[command(flatten)]
        subject: Subject,
        /// The scenario's name
        #[arg(id = "title", value_name = "NAME")]
        title: String,
        #[command(flatten)]
        changed: Changed,
        /// What it is for
        #[arg(
            long,
            value_name = "TEXT",
            default_value = "",
            hide_default_value = true,
            allow_hyphen_values = true
        )]
        note: String,
        /// Replace a scenario of that name
        #[arg(long)]
        replace: bool,
    },
    /// List an index's scenarios
    #[command(after_help = "Examples:
  indexdesk scenario list sp500-momentum")]
    List {
        /// A rulebook's id, or the path of a .toml file
        rulebook: String,
        #[command(flatten)]
        output: Output,
    },
    /// Delete a scenario; the log keeps what it was
    #[command(after_help = "Examples:
  indexdesk scenario delete sp500-momentum wide-buffer")]
    Delete {
        /// A rulebook's id, or the path of a .toml file
        rulebook: String,
        name: String,
    },
    /// Set up to four scenarios beside the official result
    #[command(after_help = "Examples:
  indexdesk scenario compare sp500-momentum/2024-09 \"5% cap\" wide-buffer --table weights --format csv")]
    Compare {
        #[command(flatten)]
        subject: Subject,
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
        /// Which table to print
        #[arg(long, value_enum, default_value_t)]
        table: Compared,
        #[command(flatten)]
        output: Output,
    },
    /// Backtest up to four scenarios against the rulebook as it stands
    #[command(after_help = "Examples:
  indexdesk scenario backtest sp500-momentum \"5% cap\" wide-buffer --from 2024-03 --to 2024-12-31")]
    Backtest {
        /// A rulebook's id, or the path of a .toml file
        rulebook: String,
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
        #[command(flatten)]
        backtesting: Backtesting,
    },
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Compared {
    #[default]
    Figures,
    Weights,
    Sectors,
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        match self.command {
            Command::Save { subject, title, changed, note, replace } => {
                let what_if = subject.load(desk)?;
                let changes = changed.changes(desk, what_if.index())?;
                output::say(desk.save_scenario(&what_if, &title, &changes, &note, replace)?.message)
            }
            Command::List { rulebook, output } => {
                output.print(&scenarios_sheet(&desk.scenarios(&desk.rulebook(&rulebook)?.id)?))
            }
            Command::Delete { rulebook, name } => {
                output::say(desk.delete_scenario(&desk.rulebook(&rulebook)?.id, &name)?.message)
            }
            Command::Compare { subject, names, table, output } => {
                let what_if = subject.in_full(desk)?;
                let side =
                    desk.side_by_side(&what_if, &desk.scenarios_named(what_if.index(), &names)?)?;
                output.caption(side.summary())?;
                output.print(&match table {
                    Compared::Figures => side.figures(output.format != Format::Table),
                    Compared::Weights => side.weights(),
                    Compared::Sectors => side.sectors(),
                })
            }
            Command::Backtest { rulebook, names, backtesting } => {
                let rulebook = desk.rulebook(&rulebook)?;
                let scenarios = desk.scenarios_named(&rulebook.id, &names)?;
                let (official, others) = Scenario::rules(&rulebook, &scenarios)?;
                backtesting.run(desk, &official, &others)
            }
        }
    }
}
