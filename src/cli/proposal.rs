//! `indexdesk proposal`: putting a scenario to the committee, and answering it.

use std::path::PathBuf;

use super::output::{self, Output};
use super::progress::with_bar;
use super::what_if::{Assumed, Changed, PeriodArgs, View};
use crate::desk::{Desk, Extras, PaperPlan, WhatIf};
use crate::review::ReviewName;
use crate::tables::proposals_sheet;
use crate::whatif::Fund;

/// Put a scenario to the committee, or adopt or decline one
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk proposal send sp500-momentum/2024-09 --scenario \"5% cap\" --reason \"Clients ask for it\"
  indexdesk proposal adopt sp500-momentum/2024-09 12 --reason \"Agreed\"")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Propose a saved scenario, or any changes, for an open review
    #[command(after_help = "Examples:
  indexdesk proposal send sp500-momentum/2024-09 --set cap=5% --name \"5% cap\" --reason \"Clients ask for it\"")]
    Send {
        /// The review, as RULEBOOK/MONTH
        review: ReviewName,
        #[command(flatten)]
        changed: Changed,
        /// What to call it; by default the scenario's name
        #[arg(long, required_unless_present = "scenario")]
        name: Option<String>,
        /// Send it without the paper that it otherwise carries
        #[arg(long)]
        no_paper: bool,
        #[command(flatten)]
        assumed: Box<Assumed>,
        #[command(flatten)]
        period: PeriodArgs,
        #[command(flatten)]
        why: Why,
    },
    /// List a review's proposals and their answers
    #[command(after_help = "Examples:
  indexdesk proposal list sp500-momentum/2024-09")]
    List {
        /// The review, as RULEBOOK/MONTH
        review: ReviewName,
        #[command(flatten)]
        output: Output,
    },
    /// Show what a proposal would do to the review as it stands
    #[command(after_help = "Examples:
  indexdesk proposal show sp500-momentum/2024-09 12 --table moves")]
    Show {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        view: View,
    },
    /// Write the paper that a proposal carries, as its author saw it
    #[command(after_help = "Examples:
  indexdesk proposal paper sp500-momentum/2024-09 12 --out papers")]
    Paper {
        #[command(flatten)]
        which: Which,
        /// The folder to write proposal-NUMBER.html to
        #[arg(long, value_name = "FOLDER")]
        out: PathBuf,
    },
    /// Adopt a proposal: each of its changes becomes an override
    #[command(after_help = "Examples:
  indexdesk proposal adopt sp500-momentum/2024-09 12 --reason \"Agreed\"")]
    Adopt {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        why: Why,
        /// Adopt it even though the review has changed, and it gives other weights than when it was sent
        #[arg(long)]
        as_it_stands: bool,
    },
    /// Decline a proposal
    #[command(after_help = "Examples:
  indexdesk proposal decline sp500-momentum/2024-09 12 --reason \"Needs a consultation first\"")]
    Decline {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        why: Why,
    },
}

#[derive(clap::Args)]
struct Which {
    /// The review, as RULEBOOK/MONTH
    review: ReviewName,
    /// The proposal's number, from `proposal list`
    number: u64,
}

#[derive(clap::Args)]
struct Why {
    /// Why
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    reason: String,
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let receipt = match self.command {
            Command::List { review, output } => {
                return output.print(&proposals_sheet(&desk.proceedings(&review)?));
            }
            Command::Show { which, view } => return show(desk, &which, &view),
            Command::Paper { which, out } => {
                let proposal = desk.proceedings(&which.review)?.proposal(which.number)?;
                return output::say(desk.write_carried_paper(&proposal, &out)?.message());
            }
            Command::Send { review, changed, name, no_paper, assumed, period, why } => {
                let (changes, review) =
                    (changed.changes(desk, &review.index)?, desk.review(&review)?);
                let plan = PaperPlan {
                    reason: why.reason.clone(),
                    period: period.get(),
                    ..PaperPlan::default()
                };
                let paper = || {
                    let what_if = WhatIf::of(review.clone(), assumed.fund.get());
                    let what_if = desk.in_full(&what_if, assumed.extras())?;
                    with_bar(|progress| desk.paper_to_carry(&what_if, &changes, &plan, progress))
                };
                let (name, paper) =
                    (name.or(changed.scenario), (!no_paper).then(paper).transpose()?);
                desk.propose(&review, &name.unwrap_or_default(), &changes, &why.reason, paper)?
            }
            Command::Adopt { which, why, as_it_stands } => {
                desk.adopt(&desk.review(&which.review)?, which.number, as_it_stands, &why.reason)?
            }
            Command::Decline { which, why } => {
                desk.decline(&which.review, which.number, &why.reason)?
            }
        };
        output::say(receipt.message)
    }
}

fn show(desk: &Desk, which: &Which, view: &View) -> anyhow::Result<()> {
    let review = desk.review(&which.review)?;
    let proposal = review.proposal(which.number)?;
    let what_if = desk.in_full(&WhatIf::of(review, Fund::default()), Extras::default())?;
    let trial = desk.try_changes(&what_if, &what_if.study.official, &proposal.scenario.changes)?;
    super::run::warn_of(&trial.trace);
    view.output.caption(proposal.account(&trial))?;
    if proposal.paper.is_some() {
        let Which { review, number } = which;
        view.output.caption(format!(
            "`indexdesk proposal paper {review} {number} --out FOLDER` writes its paper."
        ))?;
    }
    view.print(&what_if, &trial)
}
