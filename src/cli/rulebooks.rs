//! `indexdesk rulebooks`.

use super::output::Output;
use crate::desk::Desk;

/// List the rulebooks
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk rulebooks
  indexdesk rulebooks --format csv")]
pub struct Args {
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        self.output.print(&desk.rulebooks()?)
    }
}
