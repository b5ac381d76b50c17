//! `indexdesk verify`, and `indexdesk review pack`, which makes what it checks.

use std::path::PathBuf;

use super::{output, progress};
use crate::desk::{Desk, Trust};
use crate::pack;
use crate::review::ReviewName;

/// As many digits as screens show. Fewer would be too easy to match by trying.
const FEWEST_DIGITS: usize = 12;

/// Check a store or an evidence pack and compute its results again, or say whether the store issued a file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk verify
  indexdesk verify --head 9f2c41d07a6be3185c0d2f4e7b9a61c3d5e8f0a2b4c6d8e0f1a3b5c7d9e1f2a4
  indexdesk verify sp500-2024-09.zip
  indexdesk verify received/weights.csv")]
pub struct Args {
    /// An evidence pack, or an exported file or folder. Without it, the store is checked
    path: Option<PathBuf>,
    #[command(flatten)]
    trusting: Trusting,
}

#[derive(clap::Args)]
pub struct Trusting {
    /// A hash from minutes or an export. The chain must hold it, which shows that its end was not cut off
    #[arg(long, value_name = "HASH", value_parser = hash)]
    head: Option<String>,
    /// Accept a key that replaced a lost one, by its fingerprint
    #[arg(long, value_name = "FINGERPRINT")]
    trust_key: Vec<String>,
}

impl From<Trusting> for Trust {
    fn from(given: Trusting) -> Self {
        Self { head: given.head, keys: given.trust_key }
    }
}

fn hash(word: &str) -> Result<String, String> {
    let is_hash = (FEWEST_DIGITS..=64).contains(&word.len())
        && word.bytes().all(|digit| digit.is_ascii_hexdigit());
    is_hash.then(|| word.to_ascii_lowercase()).ok_or_else(|| {
        format!("a hash is 64 hexadecimal digits, or its first {FEWEST_DIGITS} at least")
    })
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let trust = self.trusting.into();
        let exported =
            self.path.as_ref().filter(|path| desk.store().exists() && !pack::is_pack(path));
        if let Some(path) = exported {
            let issued = desk.issued(path, &trust)?;
            issued.caveats.iter().for_each(output::warn);
            return issued.lines.iter().try_for_each(output::say);
        }
        let verified = progress::with_bar(|progress| match &self.path {
            Some(pack) => desk.verify_pack(pack, &trust, progress),
            None => desk.verify(&trust, progress),
        })?;
        verified.caveats.iter().for_each(output::warn);
        verified.lines("Head").iter().try_for_each(output::say)
    }
}

/// Write a sealed review's evidence pack: its data, rulebook and results, and the store's whole log
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk review pack sp500-momentum/2024-09 --out sp500-2024-09.zip")]
pub struct Pack {
    /// The review, as RULEBOOK/MONTH
    name: ReviewName,
    /// A file that does not exist yet
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl Pack {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let head = desk.export_pack(&self.name, &self.out)?;
        output::say(format!("Wrote {}.\nHead: {head}", self.out.display()))
    }
}
