//! The `indexdesk review` commands that only read.

use anyhow::Context;

use super::output::{self, Format, Output};
use super::review::record_number;
use crate::desk::{Desk, Proceedings, Review};
use crate::review::ReviewName;
use crate::step::Step;
use crate::{report, text};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the reviews, and where each stands
    #[command(after_help = "Examples:
  indexdesk review list")]
    List(Output),
    /// List the overrides that are in force or await a second
    #[command(after_help = "Examples:
  indexdesk review overrides sp500-momentum/2024-09")]
    Overrides(Named),
    /// Print a sealed review's weights and index shares as the record has them, computing nothing
    #[command(after_help = "Examples:
  indexdesk review weights sp500-momentum/2024-09 --format csv")]
    Weights(Named),
    /// Compare a restatement's weights with those of the review that it restates
    #[command(after_help = "Examples:
  indexdesk review restatement sp500-momentum/2024-09/v2")]
    Restatement(Named),
}

#[derive(clap::Args)]
pub struct Named {
    /// The review, as RULEBOOK/MONTH
    name: ReviewName,
    #[command(flatten)]
    output: Output,
}

/// The review, after warning of anything that its reader should know first.
pub fn review(desk: &Desk, name: &ReviewName) -> anyhow::Result<Review> {
    Ok(desk.review(name).inspect(|review| review.notices.iter().for_each(output::warn))?)
}

fn proceedings(desk: &Desk, name: &ReviewName) -> anyhow::Result<Proceedings> {
    Ok(desk
        .proceedings(name)
        .inspect(|proceedings| proceedings.notices.iter().for_each(output::warn))?)
}

impl Command {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        match self {
            Self::List(output) => output.print(&crate::desk::reviews_sheet(&desk.reviews()?)),
            Self::Overrides(Named { name, output }) => {
                output.print(&proceedings(desk, &name)?.overrides_sheet())
            }
            Self::Weights(Named { name, output }) => {
                let sheet = proceedings(desk, &name)?.sealed_sheet();
                output.print(&sheet.with_context(|| {
                    format!(
                        "{name} is not sealed; `indexdesk review show {name} final` shows its draft"
                    )
                })?)
            }
            Self::Restatement(Named { name, output }) => {
                let effect = desk.restated(&review(desk, &name)?)?;
                let effect = effect.with_context(|| format!("{name} is not a restatement with weights; a restatement's name ends like /v2"))?;
                output.caption(format!(
                    "Against the review that it restates: {}.",
                    effect.summary()
                ))?;
                output.print(&crate::desk::moves_sheet(&effect.moves))
            }
        }
    }
}
