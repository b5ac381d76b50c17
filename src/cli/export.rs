//! `indexdesk review export`.

use std::path::PathBuf;

use super::output;
use crate::desk::Desk;
use crate::review::ReviewName;

/// Write a sealed review's weights, pro-forma, changes, log, minutes, announcement, workbook and evidence pack
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk review export sp500-momentum/2024-09 --out september
  indexdesk review export sp500-momentum/2024-09 --out september-draft --draft")]
pub struct Args {
    /// The review, as RULEBOOK/MONTH
    name: ReviewName,
    /// The folder to write to. An earlier export in it is replaced, and other files are left alone
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    /// Export a review that is not sealed. Every file then says that it is a draft
    #[arg(long)]
    draft: bool,
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let exported = desk.export_review(&self.name, &self.out, self.draft)?;
        super::advice::warn_of(&self.name, &exported.notices);
        let (seq, hash) = exported.head;
        output::say(format!(
            "{}\nRecorded #{seq}. Its hash, for `verify --head`, is {hash}",
            exported.written()
        ))
    }
}
