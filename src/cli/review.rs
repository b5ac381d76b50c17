//! `indexdesk review`: opening a review, and the decisions made on it.

use super::advice;
use super::arguments::record_number;
use super::run::Settings;
use super::{export, output, overrides, show, usage, verify};
use crate::desk::{Decision, Desk};
use crate::engine::Override;
use crate::market::{Date, Id, Month};
use crate::review::{Proceedings, ReviewName};
use crate::step::Step;

/// Open a review, decide on it and read it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk review open sp500-momentum --review 2024-09
  indexdesk review show sp500-momentum/2024-09 buffer
  indexdesk review approve sp500-momentum/2024-09 data")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Open(Open),
    #[command(flatten)]
    Show(show::Command),
    Override(overrides::Args),
    /// Agree to an override that awaits a second, so that it takes effect
    #[command(after_help = "Examples:
  indexdesk review second sp500-momentum/2024-09 12 --as bo")]
    Second {
        #[command(flatten)]
        on: Noted,
        /// The number of each override's record
        #[arg(required = true, value_name = "RECORD", value_parser = record_number)]
        records: Vec<u64>,
    },
    /// Withdraw an override, as a new decision
    #[command(after_help = "Examples:
  indexdesk review withdraw sp500-momentum/2024-09 12 --reason \"The bid has lapsed\"")]
    Withdraw {
        #[command(flatten)]
        on: Reasoned,
        /// The number of each override's record
        #[arg(required = true, value_name = "RECORD", value_parser = record_number)]
        records: Vec<u64>,
    },
    /// Take the newest data, constituents, rulebook, holidays and engine edition, as a decision
    #[command(after_help = "Examples:
  indexdesk review refresh sp500-momentum/2024-09 --dry-run
  indexdesk review refresh sp500-momentum/2024-09 --reason \"Vendor corrected August\"")]
    Refresh {
        /// The review, as RULEBOOK/MONTH
        name: ReviewName,
        /// Take this text of the rulebook: an id, or the path of a .toml file
        #[arg(long)]
        rulebook: Option<String>,
        /// Why
        #[arg(
            long,
            value_name = "TEXT",
            allow_hyphen_values = true,
            required_unless_present = "dry_run"
        )]
        reason: Option<String>,
        /// Show the effect and record nothing
        #[arg(long)]
        dry_run: bool,
    },
    /// Approve a step. Steps are approved in order, and final seals the review
    #[command(after_help = "Examples:
  indexdesk review approve sp500-momentum/2024-09 data
  indexdesk review approve sp500-momentum/2024-09 final --seen 31")]
    Approve {
        #[command(flatten)]
        on: Noted,
        /// data, eligibility, ranking, buffer (or selection), weights (or weighting), caps, sectors or final
        step: Step,
        /// Refuse if the result has changed since this record, which `review show` names
        #[arg(long, value_name = "RECORD", value_parser = record_number)]
        seen: Option<u64>,
    },
    /// Record disagreement with a step, taking back your approval of it
    #[command(after_help = "Examples:
  indexdesk review dissent sp500-momentum/2024-09 buffer --reason \"ABC should have stayed\"")]
    Dissent {
        #[command(flatten)]
        on: Reasoned,
        step: Step,
    },
    /// Stand aside from a review. Your approvals of it no longer count
    #[command(after_help = "Examples:
  indexdesk review recuse sp500-momentum/2024-09 --reason \"I hold shares in ABC\"")]
    Recuse(Reasoned),
    /// Comment on a review, one of its steps or a security
    #[command(after_help = "Examples:
  indexdesk review comment sp500-momentum/2024-09 \"Float confirmed with the issuer\" --security ABC")]
    Comment {
        /// The review, as RULEBOOK/MONTH
        name: ReviewName,
        #[arg(allow_hyphen_values = true)]
        text: String,
        /// The step that it is about
        #[arg(long)]
        step: Option<Step>,
        /// The id or ticker of the security that it is about
        #[arg(long, value_name = "ID")]
        security: Option<Id>,
    },
    /// Correct a sealed review by opening its next version, NAME/v2
    #[command(after_help = "Examples:
  indexdesk review restate sp500-momentum/2024-09 --reason \"A split was missed\"")]
    Restate(Reasoned),
    /// Close a review without sealing it. Its records stay, and it can be opened afresh
    #[command(after_help = "Examples:
  indexdesk review abandon sp500-momentum/2024-09 --reason \"Opened by mistake\"")]
    Abandon(Reasoned),
    Export(export::Args),
    Pack(verify::Pack),
}

/// Open a review on the newest data. It is named RULEBOOK/MONTH
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk review open sp500-momentum --review 2024-09
  indexdesk review open my-index.toml --review 2024-09 --set cap=5% --reason \"Agreed at consultation\"")]
struct Open {
    /// A rulebook's id, or the path of a .toml file
    rulebook: String,
    /// The month of the rebalance
    #[arg(long, value_name = "MONTH")]
    review: Month,
    #[command(flatten)]
    settings: Settings,
    /// Move the reference date. With --rebalance too, the month need not be a scheduled one
    #[arg(long, value_name = "DATE")]
    reference: Option<Date>,
    /// Move the rebalance date
    #[arg(long, value_name = "DATE")]
    rebalance: Option<Date>,
    /// Why. Required with --set or a moved date, each of which is recorded as an override
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    reason: Option<String>,
}

#[derive(clap::Args)]
struct Reasoned {
    /// The review, as RULEBOOK/MONTH
    name: ReviewName,
    /// Why
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    reason: String,
}

#[derive(clap::Args)]
struct Noted {
    /// The review, as RULEBOOK/MONTH
    name: ReviewName,
    /// A note for the record
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    reason: Option<String>,
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let decide = |name: &ReviewName, decision, reason: &str| {
            output::say(desk.decide(name, None, decision, reason)?.message)
        };
        let decide_all = |name: &ReviewName, decisions, reason: &str| {
            output::say(desk.decide_all(name, None, decisions, reason)?.receipt.message)
        };
        match self.command {
            Command::Open(args) => args.run(desk),
            Command::Export(args) => args.run(desk),
            Command::Show(command) => command.run(desk),
            Command::Pack(args) => args.run(desk),
            Command::Override(args) => args.run(desk),
            Command::Second { on, records } => {
                let decisions = records.into_iter().map(Decision::Second).collect();
                decide_all(&on.name, decisions, &on.reason.unwrap_or_default())
            }
            Command::Withdraw { on, records } => {
                let decisions = records.into_iter().map(Decision::Withdraw).collect();
                decide_all(&on.name, decisions, &on.reason)
            }
            Command::Refresh { name, rulebook, reason, dry_run } => {
                let decision =
                    Decision::Refresh(rulebook.map(|word| desk.rulebook(&word)).transpose()?);
                if dry_run {
                    overrides::print_preview(&desk.preview(&desk.review(&name)?, &decision)?)
                } else {
                    decide(&name, decision, &reason.unwrap_or_default())
                }
            }
            Command::Approve { on, step, seen } => {
                if matches!(step, Step::Data | Step::Final) {
                    advice::warn_of(&on.name, &desk.notices(&on.name)?);
                }
                let seen = seen.map(|seq| desk.review_as_of(&on.name, seq)).transpose()?;
                output::say(
                    desk.decide(
                        &on.name,
                        seen.as_ref(),
                        Decision::Approve(step),
                        &on.reason.unwrap_or_default(),
                    )?
                    .message,
                )
            }
            Command::Dissent { on, step } => decide(&on.name, Decision::Dissent(step), &on.reason),
            Command::Recuse(on) => decide(&on.name, Decision::Recuse, &on.reason),
            Command::Comment { name, text, step, security } => {
                decide(&name, Decision::Comment { step, security }, &text)
            }
            Command::Restate(on) => {
                let name = desk.restate(&on.name, &on.reason)?;
                output::say(format!(
                    "Opened {name}, with the data and overrides of {}. \
                     Correct it, then approve each step again.",
                    on.name
                ))
            }
            Command::Abandon(on) => decide(&on.name, Decision::Abandon, &on.reason),
        }
    }
}

impl Open {
    fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let Self { reference, rebalance, .. } = self;
        let moved = reference.or(rebalance).map(|_| Override::MoveDates { reference, rebalance });
        let overrides: Vec<Override> = moved.into_iter().chain(self.settings.overrides()).collect();
        if !overrides.is_empty() && self.reason.is_none() {
            return Err(usage(
                "--set and moved dates depart from the rulebook, so they need --reason TEXT",
            ));
        }
        let name = desk.open_review(
            &desk.rulebook(&self.rulebook)?,
            self.review,
            &overrides,
            &self.reason.unwrap_or_default(),
        )?;
        let Proceedings { state, notices, .. } = desk.proceedings(&name)?;
        advice::warn_of(&name, &notices);
        output::say(format!("Opened {name} on data version {}.", state.basis.data.version))?;
        if let Some(step) =
            Step::ALL.into_iter().find(|step| !state.outcome.steps.contains_key(step))
        {
            let step = step.title().to_lowercase();
            output::warn(format!(
                "it stops before it has weights; `indexdesk review show {name} {step}` says why"
            ));
        }
        for asked in &state.pending {
            output::warn(format!(
                "#{} ({}) takes effect when another member seconds it",
                asked.seq, asked.change
            ));
        }
        Ok(())
    }
}
