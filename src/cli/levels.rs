//! `indexdesk levels` and `indexdesk pro-forma`: an index's official history, and its next basket.

use std::path::PathBuf;

use super::arguments::{last_day, record_number};
use super::output::{self, Output};
use super::progress::with_bar;
use crate::desk::{Desk, Released, Settlement};
use crate::levels::{Version, differences_sheet};
use crate::market::{Date, Value};
use crate::official::{Official, View};
use crate::review::ReviewName;
use crate::rulebook::{RiskControl, Rulebook};

/// The options that choose a version of the levels.
#[derive(clap::Args)]
pub struct Versions {
    /// In this currency; by default the index's own
    #[arg(long, value_name = "ISO", value_parser = currency)]
    currency: Option<String>,
    /// With every other currency sold one month forward
    #[arg(long)]
    hedged: bool,
    /// Mixed with cash to aim at this volatility, such as 10%
    #[arg(long, value_name = "TARGET", value_parser = volatility)]
    risk_control: Option<f64>,
}

fn currency(code: &str) -> Result<String, String> {
    let fits = code.len() == 3 && code.bytes().all(|letter| letter.is_ascii_alphabetic());
    fits.then(|| code.to_ascii_uppercase())
        .ok_or_else(|| "write an ISO currency, such as EUR".into())
}

fn volatility(words: &str) -> Result<f64, String> {
    let target = Value::typed(words).number().filter(|target| *target > 0.0 && *target <= 1.0);
    target.ok_or_else(|| "write a volatility as 10% or 0.1".into())
}

impl Versions {
    pub fn of(&self, rulebook: &Rulebook) -> Version {
        let rule = |target| RiskControl {
            target,
            ..rulebook.levels.risk_control.clone().unwrap_or_default()
        };
        let currency = self.currency.as_deref().unwrap_or(rulebook.currency());
        Version {
            hedged: self.hedged,
            risk_control: self.risk_control.map(rule),
            ..Version::plain(currency)
        }
    }
}

/// An index and the close to see it from.
#[derive(clap::Args)]
struct Seen {
    /// A rulebook's id, or the path of a .toml file
    rulebook: String,
    /// The last day; by default the last that has prices
    #[arg(long, visible_alias = "date", value_name = "DATE", value_parser = last_day)]
    to: Option<Date>,
}

impl Seen {
    fn official(&self, desk: &Desk) -> anyhow::Result<Official> {
        let (rulebook, view) =
            (desk.rulebook(&self.rulebook)?, View { as_of: self.to, through: None });
        Ok(with_bar(|progress| desk.official(&rulebook, view, progress))?)
    }

    fn official_as_of(&self, desk: &Desk, seq: u64) -> anyhow::Result<Official> {
        let (rulebook, view) =
            (desk.rulebook(&self.rulebook)?, View { as_of: self.to, through: None });
        Ok(with_bar(|progress| desk.official_as_of(&rulebook.id, seq, view, progress))?)
    }
}

/// Says on standard error all that a reader of an index's figures should know.
pub fn warn(official: &Official) {
    let id = &official.rulebook.id;
    if let Some(dispute) = official.dispute() {
        output::warn(format!("{dispute} `indexdesk levels differences {id}` shows them."));
    }
    if let Some(breach) = &official.breach {
        let day = official.history.last_day();
        output::warn(format!(
            "At the close of {day} {breach}. `indexdesk maintenance \
             special {id} --reason TEXT` opens a special rebalance."
        ));
    }
    official.warnings().into_iter().for_each(output::warn);
}

fn announce(released: Released) -> anyhow::Result<()> {
    released.warnings.into_iter().for_each(output::warn);
    output::say(released.message)
}

/// Print an index's official levels, from its sealed reviews and the maintenance since
#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(after_help = "Examples:
  indexdesk levels sp500-momentum
  indexdesk levels sp-asx200-momentum --currency AUD --format csv
  indexdesk levels sp500-momentum --risk-control 10%")]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    /// A rulebook's id, or the path of a .toml file
    #[arg(required = true)]
    rulebook: Option<String>,
    /// The first day to print
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// The last day; by default the last that has prices
    #[arg(long, value_name = "DATE", value_parser = last_day)]
    to: Option<Date>,
    /// As they stood after this record, on the data and decisions of that moment
    #[arg(long, value_name = "RECORD", value_parser = record_number)]
    as_of: Option<u64>,
    #[command(flatten)]
    version: Versions,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Print each change of the divisor, with its cause and the values before and after
    #[command(after_help = "Examples:\n  indexdesk levels divisors sp500-momentum")]
    Divisors {
        #[command(flatten)]
        seen: Seen,
        #[command(flatten)]
        output: Output,
    },
    /// Print the constituents with their index shares, prices and weights
    #[command(after_help = "Examples:\n  indexdesk levels constituents \
                 sp500-momentum --date 2024-10-31 --next-open")]
    Constituents {
        #[command(flatten)]
        seen: Seen,
        /// As they will open on the next calculation day
        #[arg(long)]
        next_open: bool,
        #[command(flatten)]
        output: Output,
    },
    /// Fix the levels in the signed record, so that only a restatement can change them
    #[command(after_help = "Examples:\n  indexdesk levels publish sp500-momentum")]
    Publish(Seen),
    /// Write a day's levels, constituents at the close and next open, and coming events; this publishes the levels
    #[command(after_help = "Examples:\n  indexdesk levels export sp500-momentum --out daily")]
    Export {
        #[command(flatten)]
        seen: Seen,
        /// The folder to write to
        #[arg(long, value_name = "FOLDER")]
        out: PathBuf,
    },
    /// Print the published levels that corrected data or a later decision would change
    #[command(after_help = "Examples:\n  indexdesk levels differences sp500-momentum")]
    Differences {
        #[command(flatten)]
        seen: Seen,
        #[command(flatten)]
        output: Output,
    },
    /// Replace the published levels that differ with those that the data now gives
    #[command(after_help = "Examples:\n  indexdesk levels restate sp500-momentum \
                 --reason \"The vendor corrected a close\"")]
    Restate(Settle),
    /// Let the published levels that differ stand
    #[command(after_help = "Examples:\n  indexdesk levels uphold sp500-momentum \
                 --reason \"Found too late to restate\"")]
    Uphold(Settle),
}

#[derive(clap::Args)]
struct Settle {
    /// A rulebook's id, or the path of a .toml file
    rulebook: String,
    /// Why, for the record
    #[arg(long, value_name = "TEXT")]
    reason: String,
}

impl Settle {
    fn run(self, desk: &Desk, settlement: Settlement) -> anyhow::Result<()> {
        let rulebook = desk.rulebook(&self.rulebook)?;
        output::say(
            with_bar(|progress| {
                desk.settle_levels(&rulebook, settlement, None, &self.reason, progress)
            })?
            .message,
        )
    }
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        if let Some(command) = self.command {
            return command.run(desk);
        }
        let seen = Seen { rulebook: self.rulebook.unwrap_or_default(), to: self.to };
        let official = match self.as_of {
            Some(seq) => seen.official_as_of(desk, seq)?,
            None => seen.official(desk)?,
        };
        let sheet = official.levels(&self.version.of(&official.rulebook), self.from)?;
        self.output.caption(&sheet.title)?;
        self.output.print(&sheet)?;
        if self.as_of.is_some() {
            return Ok(());
        }
        let (id, published) = (
            &official.rulebook.id,
            official.index_state.published.last_day(official.rulebook.currency()),
        );
        if published < Some(official.history.last_day()) {
            output::note(format!(
                "note: Provisional levels follow the newest data until \
                 `indexdesk levels publish {id}` fixes them."
            ));
        }
        with_bar(|progress| desk.provisional_changes(&official, progress))?
            .into_iter()
            .for_each(output::warn);
        warn(&official);
        Ok(())
    }
}

impl Command {
    fn run(self, desk: &Desk) -> anyhow::Result<()> {
        match self {
            Self::Divisors { seen, output } => {
                output.print(&seen.official(desk)?.history.divisor_changes("Divisor changes"))
            }
            Self::Constituents { seen, next_open, output } => {
                let official = seen.official(desk)?;
                output.print(&if next_open { official.opening()? } else { official.closing() })?;
                warn(&official);
                Ok(())
            }
            Self::Publish(seen) => {
                let (rulebook, view) =
                    (desk.rulebook(&seen.rulebook)?, View { as_of: seen.to, through: None });
                announce(with_bar(|progress| desk.publish_levels(&rulebook, view, progress))?)
            }
            Self::Export { seen, out } => {
                let rulebook = desk.rulebook(&seen.rulebook)?;
                announce(with_bar(|progress| desk.export_day(&rulebook, seen.to, &out, progress))?)
            }
            Self::Differences { seen, output } => {
                let official = seen.official(desk)?;
                output.caption(
                    official
                        .dispute()
                        .map_or("No published level awaits a decision.".into(), |dispute| {
                            dispute.to_string()
                        }),
                )?;
                output.print(&differences_sheet("Differences", &official.differences))
            }
            Self::Restate(settle) => settle.run(desk, Settlement::Restate),
            Self::Uphold(settle) => settle.run(desk, Settlement::Uphold),
        }
    }
}

/// Print a review's index shares and weights on any day from its reference date to its rebalance
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk pro-forma sp500-momentum/2024-09 --date 2024-09-13 --format csv")]
pub struct ProForma {
    /// The review, as RULEBOOK/MONTH
    name: ReviewName,
    /// By default the latest close of that stretch
    #[arg(long, value_name = "DATE")]
    date: Option<Date>,
    /// Allow a review that is not sealed; each row then says that it is a draft
    #[arg(long)]
    draft: bool,
    #[command(flatten)]
    output: Output,
}

impl ProForma {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let pro_forma = desk.pro_forma(&self.name, self.date, self.draft)?;
        self.output.caption(&pro_forma.sheet.title)?;
        self.output.print(&pro_forma.sheet)?;
        pro_forma.notes.iter().for_each(|note| output::note(format!("note: {note}")));
        Ok(())
    }
}
