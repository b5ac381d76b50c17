//! `indexdesk what-if`: questions about a review that record nothing.

mod history;
mod paper;
mod question;
mod sweep;
mod view;

use super::output::{self, Format, Output};
use super::progress::with_bar;
use super::usage;
use crate::desk::{self, Against, Desk};
use crate::market::Date;
use crate::review::ReviewName;
use crate::text;
use crate::whatif::{Aim, Dial, Goal};
pub use history::{Backtesting, PeriodArgs};
use question::Question;
pub use question::{Assumed, Changed, Subject};
pub use view::View;

/// Ask what a review would be with other settings or overrides, recording nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk what-if try sp500-momentum/2024-09 --set cap=5%
  indexdesk what-if sweep sp500-momentum --review 2024-09 --vary cap=3%..9%")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Set the result of some changes beside the official one
    #[command(after_help = "Examples:
  indexdesk what-if try sp500-momentum/2024-09 --set cap=5% --fund 2bn
  indexdesk what-if try sp500-momentum/2024-09 --set issuer_cap=5% --figure yield%=dividend_yield
  indexdesk what-if try sp500-momentum/2024-09 --against capped-market-cap --table issuers
  indexdesk what-if try sp500-momentum/2024-09 --override \"exclude ABC\" --table moves --format csv")]
    Try {
        #[command(flatten)]
        question: Question,
        #[command(flatten)]
        view: View,
    },
    /// List the parameters that can be changed, with their values
    #[command(after_help = "Examples:
  indexdesk what-if dials sp500-momentum/2024-09")]
    Dials {
        #[command(flatten)]
        subject: Subject,
        #[command(flatten)]
        output: Output,
    },
    /// Try a range of values of one parameter, or of two
    #[command(after_help = "Examples:
  indexdesk what-if sweep sp500-momentum/2024-09 --vary cap=3%..9%:0.5%
  indexdesk what-if sweep sp500-momentum/2024-09 --vary cap=3%..9% --plot signal_kept,top_ten
  indexdesk what-if sweep sp500-momentum/2024-09 --vary cap=5%,7%,9% --history --family
  indexdesk what-if sweep sp500-momentum/2024-09 --vary cap=4%,5%,none --vary target=50..150:25 --format json")]
    Sweep(sweep::Args),
    /// Run some changes, or another rulebook, over past reviews beside the rulebook and its parent
    #[command(after_help = "Examples:
  indexdesk what-if backtest sp500-momentum --set cap=5% --table attribution
  indexdesk what-if backtest sp500-momentum --against capped-market-cap --table years")]
    Backtest(history::Args),
    /// Write a what-if as a paper: one HTML page and a workbook. The log records the files' digests
    #[command(after_help = "Examples:
  indexdesk what-if paper sp500-momentum/2024-09 --set cap=5% --out cap-paper
  indexdesk what-if paper sp500-momentum/2024-09 --against capped-market-cap --public --out consultation")]
    Paper(paper::Args),
    /// Find the highest or lowest value of a parameter that keeps figures within their bounds; exit 1 if there is none
    #[command(group(clap::ArgGroup::new("aim").required(true)), after_help = "Examples:
  indexdesk what-if solve sp500-momentum/2024-09 --highest cap --keep \"top_ten<40%\" --keep meets_10_40
  indexdesk what-if solve sp500-momentum/2024-09 --lowest buffer_outer=1..3 --keep \"turnover<30%\"")]
    Solve {
        #[command(flatten)]
        question: Question,
        /// The parameter to raise as far as can be: NAME, or NAME=FROM..TO
        #[arg(long, group = "aim", value_name = "NAME")]
        highest: Option<String>,
        /// The parameter to lower as far as can be: NAME, or NAME=FROM..TO
        #[arg(long, group = "aim", value_name = "NAME")]
        lowest: Option<String>,
        /// A figure, one of < <= > >=, and a bound; or meets_10_40 or meets_25_50 alone. Repeat it for several
        #[arg(long, required = true, value_name = "CONDITION")]
        keep: Vec<String>,
        #[command(flatten)]
        output: Output,
    },
    /// Say what it would take for a security to enter the index, or to leave it
    #[command(after_help = "Examples:
  indexdesk what-if take sp500-momentum/2024-09 ABC")]
    Take {
        #[command(flatten)]
        question: Question,
        /// Its id or ticker
        security: String,
        #[command(flatten)]
        output: Output,
    },
    /// Compare a review with the one before, another, or an imported list, and explain each difference
    #[command(after_help = "Examples:
  indexdesk what-if compare sp500-momentum/2024-09
  indexdesk what-if compare sp500-momentum --review 2024-09 --list my-fund --table steps --format csv")]
    Compare {
        #[command(flatten)]
        question: Question,
        /// Another review, as RULEBOOK/MONTH
        #[arg(long, value_name = "REVIEW", conflicts_with = "list")]
        with: Option<ReviewName>,
        /// Imported holdings, by the name in their `index` column
        #[arg(long, value_name = "NAME")]
        list: Option<String>,
        /// Take the list as of this date, instead of the first from the review's effective date on
        #[arg(long, requires = "list")]
        date: Option<Date>,
        /// Which table to print
        #[arg(long, value_enum, default_value_t)]
        table: Compared,
        #[command(flatten)]
        output: Output,
    },
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Compared {
    #[default]
    Names,
    Steps,
    Totals,
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        match self.command {
            Command::Try { question, view } => {
                question.ask(desk).and_then(|(what_if, trial)| view.print(&what_if, &trial))
            }
            Command::Dials { subject, output } => {
                let what_if = subject.load(desk)?;
                output.print(&Dial::sheet(what_if.official()))?;
                let addable = Dial::addable(&what_if.official().rulebook);
                if !addable.is_empty() {
                    let names = text::list(addable.iter().map(Dial::name), "and");
                    output::note(format!("A what-if can also add the limits {names}."));
                }
                Ok(())
            }
            Command::Sweep(sweep) => sweep.run(desk),
            Command::Backtest(backtest) => backtest.run(desk),
            Command::Paper(paper) => paper.run(desk),
            Command::Solve { question, highest, lowest, keep, output } => {
                let aim = if highest.is_some() { Aim::Highest } else { Aim::Lowest };
                let words = highest.or(lowest).unwrap_or_default();
                let (name, range) = words.split_once('=').unwrap_or((&words, ""));
                let (what_if, base) = question.ask(desk)?;
                let condition = |words: &String| what_if.study.condition(words).map_err(usage);
                let goal = Goal {
                    dial: Dial::named(&base.trace.rulebook, name)?,
                    aim,
                    conditions: keep.iter().map(condition).collect::<Result<_, _>>()?,
                    range: range.to_owned(),
                };
                let answer = with_bar(|progress| what_if.study.solve(&base, &goal, progress))?;
                anyhow::ensure!(answer.met, answer.words);
                output.caption(&answer.words)?;
                match output.format {
                    Format::Table => output.print(&what_if.study.figures(&answer.trial, false)),
                    Format::Csv | Format::Json => {
                        output.print(&answer.sheet(&goal.dial, &what_if.study.figures))
                    }
                }
            }
            Command::Take { question, security, output } => {
                let (what_if, base) = question.ask(desk)?;
                let id = what_if.find(&security)?;
                let found = with_bar(|progress| what_if.study.would_take(&base, &id, progress))?;
                output.caption(&found.summary)?;
                output.print(&found.sheet(output.format != Format::Table))
            }
            Command::Compare { question, with, list, date, table, output } => {
                let against =
                    with.map(Against::Review).or(list.map(|name| Against::List { name, date }));
                let (_, trial) = question.ask(desk)?;
                desk::finished(&trial.trace)?;
                let comparison =
                    desk.compare(&trial.trace, &against.unwrap_or(Against::Previous))?;
                output.caption(comparison.summary())?;
                match table {
                    Compared::Names => output.print(&comparison.names),
                    Compared::Steps => output.print(&comparison.steps),
                    Compared::Totals => output.print(&comparison.totals()),
                }
            }
        }
    }
}
