//! `indexdesk backup` and `indexdesk restore`.

use std::path::PathBuf;

use super::verify::Trusting;
use super::{output, progress};
use crate::desk::Desk;
use crate::text;

/// Copy the store to one new file, and verify the copy. Private keys are not in it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk backup backups/desk-2025-03-21.duckdb")]
pub struct Backup {
    /// A file that does not exist yet
    file: PathBuf,
}

impl Backup {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let head = progress::with_bar(|progress| desk.back_up(&self.file, progress))?.head;
        let records = text::count(head.map_or(0, |(seq, _)| seq as usize), "record");
        output::say(format!("Wrote {}, with {records}.", self.file.display()))?;
        head.map_or(Ok(()), |(_, hash)| output::say(format!("Head: {hash}")))
    }
}

/// Verify a backup, then make the store a copy of it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk restore backups/desk-2025-03-21.duckdb
  indexdesk restore backups/desk-2025-03-21.duckdb --head 9f2c41d07a6b --replace")]
pub struct Restore {
    /// The backup
    file: PathBuf,
    /// Go on although the store has records that the backup lacks, or cannot be read. It is kept beside the new one
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    trusting: Trusting,
}

impl Restore {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let trust = self.trusting.into();
        let restored = progress::with_bar(|progress| {
            desk.restore(&self.file, &trust, self.replace, progress)
        })?;
        restored.verified.caveats.iter().for_each(output::warn);
        restored.verified.lines("Head").iter().try_for_each(output::say)?;
        output::say(format!("Restored {}.", desk.store().path().display()))?;
        let kept = restored.kept.map(|kept| format!("What it replaced is now {}.", kept.display()));
        kept.map_or(Ok(()), output::say)
    }
}
