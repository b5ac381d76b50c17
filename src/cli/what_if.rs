//! `indexdesk what-if`: questions about a review that record nothing.

use super::output::{Format, Output};
use super::progress::with_bar;
use super::run::{Settings, warn_of};
use super::{overrides, usage};
use crate::desk::{self, Against, Desk, WhatIf};
use crate::engine::Override;
use crate::market::{Date, Month};
use crate::review::ReviewName;
use crate::whatif::{Aim, Axis, Changes, Condition, Dial, Fund, Goal, Metric, Trial};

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
  indexdesk what-if sweep sp500-momentum/2024-09 --vary cap=4%,5%,none --vary target=50..150:25 --format json")]
    Sweep {
        #[command(flatten)]
        question: Question,
        /// NAME=FROM..TO, NAME=FROM..TO:STEP, NAME=A,B,C, or NAME alone for values near its own. Once or twice
        #[arg(long, required = true, value_name = "RANGE")]
        vary: Vec<String>,
        #[command(flatten)]
        output: Output,
    },
    /// Find the highest or lowest value of a parameter that keeps a figure within a bound; exit 1 if there is none
    #[command(group(clap::ArgGroup::new("aim").required(true)), after_help = "Examples:
  indexdesk what-if solve sp500-momentum/2024-09 --highest cap --keep \"top_ten<40%\"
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
        /// A figure, one of < <= > >=, and a bound
        #[arg(long, value_name = "CONDITION")]
        keep: Condition,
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

/// The review that is asked about.
#[derive(clap::Args)]
pub struct Subject {
    /// A review in the store, as RULEBOOK/MONTH; or with --review, a rulebook's id or file
    #[arg(value_name = "REVIEW")]
    name: String,
    /// Ask of the rules alone in this month, on the newest data, as `run` does
    #[arg(long, value_name = "MONTH")]
    review: Option<Month>,
    /// The size of the fund whose days to trade are estimated [default: 1bn]
    #[arg(long, value_name = "AMOUNT", value_parser = Fund::read_size)]
    fund: Option<f64>,
    /// The share of a name's daily traded value that the fund can take [default: 20%]
    #[arg(long, value_name = "SHARE", value_parser = Fund::read_participation)]
    participation: Option<f64>,
}

impl Subject {
    pub fn load(&self, desk: &Desk) -> anyhow::Result<WhatIf> {
        let usual = Fund::default();
        let fund = Fund {
            size: self.fund.unwrap_or(usual.size),
            participation: self.participation.unwrap_or(usual.participation),
        };
        if let Some(month) = self.review {
            return Ok(desk.what_if_by_rules(&desk.rulebook(&self.name)?, month, fund)?);
        }
        let name: ReviewName = self
            .name
            .parse()
            .map_err(|wrong| usage(format!("{wrong}; or give a rulebook and --review MONTH")))?;
        desk.what_if(&name, fund).map_err(|error| match error {
            desk::DeskError::NoReview { .. } => {
                anyhow::anyhow!(
                    "{error}. To ask of the rules alone, write `{} --review {}`",
                    name.index,
                    name.month
                )
            }
            error => error.into(),
        })
    }
}

/// The options that say what to change.
#[derive(clap::Args)]
pub struct Changed {
    /// Start from the changes of a saved scenario
    #[arg(long, value_name = "NAME")]
    pub scenario: Option<String>,
    #[command(flatten)]
    settings: Settings,
    /// Any override, in the words of `review override`: "exclude ABC", "pin ABC 2%"
    #[arg(long = "override", value_name = "WORDS", value_parser = overrides::from_words)]
    overrides: Vec<Override>,
}

impl Changed {
    pub fn changes(&self, desk: &Desk, index: &str) -> anyhow::Result<Changes> {
        let saved = match &self.scenario {
            Some(name) => desk.scenarios_named(index, std::slice::from_ref(name))?,
            None => Vec::new(),
        };
        let saved = saved.iter().flat_map(|scenario| scenario.changes.iter().cloned());
        Ok(saved.chain(self.settings.overrides()).chain(self.overrides.iter().cloned()).collect())
    }
}

#[derive(clap::Args)]
struct Question {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    changed: Changed,
}

impl Question {
    fn ask(&self, desk: &Desk) -> anyhow::Result<(WhatIf, Trial)> {
        let what_if = self.subject.load(desk)?;
        let trial = desk.try_checked(&what_if, &self.changed.changes(desk, what_if.index())?)?;
        warn_of(&trial.trace);
        Ok((what_if, trial))
    }
}

/// How a trial is printed.
#[derive(clap::Args)]
pub struct View {
    /// Which table to print
    #[arg(long, value_enum, default_value_t)]
    table: Tried,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Tried {
    #[default]
    Figures,
    Moves,
    Weights,
    Sectors,
}

impl View {
    pub fn print(&self, what_if: &WhatIf, trial: &Trial) -> anyhow::Result<()> {
        desk::finished(&trial.trace)?;
        let study = &what_if.study;
        self.output.caption(format!(
            "What if: {}. {}",
            trial.changes.words(&trial.trace.rulebook),
            trial.summary()
        ))?;
        match self.table {
            Tried::Moves => self.output.print(&study.names(trial, false)),
            Tried::Weights => self.output.print(&study.names(trial, true)),
            Tried::Sectors => self.output.print(&study.sectors(trial)),
            Tried::Figures => {
                self.output.print(&study.figures(trial, self.output.format != Format::Table))?;
                self.output.caption(format!("Days to trade: {}.", study.trading_note(trial)))
            }
        }
    }
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        match self.command {
            Command::Try { question, view } => {
                question.ask(desk).and_then(|(what_if, trial)| view.print(&what_if, &trial))
            }
            Command::Dials { subject, output } => {
                output.print(&Dial::sheet(subject.load(desk)?.official()))
            }
            Command::Sweep { question, vary, output } => {
                if vary.len() > 2 {
                    return Err(usage("a sweep varies one parameter or two"));
                }
                let (what_if, base) = question.ask(desk)?;
                let axis = |words: &String| Axis::parse(&base.trace, words);
                let (first, second) = (axis(&vary[0])?, vary.get(1).map(axis).transpose()?);
                output.print(
                    &with_bar(|progress| what_if.study.sweep(&base, first, second, progress))?
                        .sheet(Metric::Names),
                )
            }
            Command::Solve { question, highest, lowest, keep, output } => {
                let aim = if highest.is_some() { Aim::Highest } else { Aim::Lowest };
                let words = highest.or(lowest).unwrap_or_default();
                let (name, range) = words.split_once('=').unwrap_or((&words, ""));
                let (what_if, base) = question.ask(desk)?;
                let goal = Goal {
                    dial: Dial::named(&base.trace.rulebook, name)?,
                    aim,
                    condition: keep,
                    range: range.to_owned(),
                };
                let answer = with_bar(|progress| what_if.study.solve(&base, &goal, progress))?;
                anyhow::ensure!(answer.met, answer.words);
                output.caption(&answer.words)?;
                match output.format {
                    Format::Table => output.print(&what_if.study.figures(&answer.trial, false)),
                    Format::Csv | Format::Json => output.print(&answer.sheet(&goal.dial)),
                }
            }
            Command::Take { question, security, output } => {
                let (what_if, base) = question.ask(desk)?;
                let id = what_if.find(&security)?;
                let ways = with_bar(|progress| what_if.study.ways(&base, &id, progress))?;
                output.caption(&ways.summary)?;
                output.print(&ways.sheet(output.format != Format::Table))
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
