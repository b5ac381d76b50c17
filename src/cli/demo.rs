//! `indexdesk demo`: the fictional market, as a store or as files.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::globals::{DEMO_STORE, Globals};
use super::{output, usage, workstation};
use crate::demo::{Fields, Size, Spec};
use crate::{export, text};

/// Try a review on a fictional market, in a store of its own
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk demo
  indexdesk demo --reset
  indexdesk demo make --store demo.duckdb")]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    /// Start afresh, setting aside the decisions made in the demo so far
    #[arg(long, global = true)]
    reset: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make the demo's store without opening it, for scripts
    #[command(after_help = "Examples:
  indexdesk demo make --store demo.duckdb
  indexdesk check --store demo.duckdb")]
    Make {
        /// Only the 150 securities that its two reviews need
        #[arg(long)]
        small: bool,
    },
    Files(Files),
}

/// Write a fictional market as canonical files, the same for the same options on any machine
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk demo files market
  indexdesk demo files large --securities 10000 --years 20 --fields none --gzip")]
struct Files {
    folder: PathBuf,
    /// Share lines, in all countries together
    #[arg(long, default_value_t = Spec::world().securities)]
    securities: usize,
    /// Years of prices, which end with 2024
    #[arg(long, default_value_t = Spec::world().years)]
    years: u32,
    /// Codes such as US,AU; by default all thirteen
    #[arg(long, value_delimiter = ',', value_name = "CODES")]
    countries: Vec<String>,
    /// Another seed gives another market
    #[arg(long, default_value_t = Spec::world().seed)]
    seed: u64,
    /// Which fields to write
    #[arg(long, value_enum, default_value_t = FieldChoice::All)]
    fields: FieldChoice,
    /// Pack the prices
    #[arg(long)]
    gzip: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FieldChoice {
    None,
    /// Fundamentals, ratings and flags
    Public,
    /// Also a vendor's factor model and buy signal
    All,
}

impl Args {
    pub fn run(self, globals: &Globals) -> anyhow::Result<()> {
        let size = match self.command {
            Some(Command::Files(files)) => return files.run(),
            Some(Command::Make { small: true }) => Size::Small,
            Some(Command::Make { small: false }) | None => Size::Full,
        };
        let desk = globals.desk_at(globals.store_or(DEMO_STORE)?, globals.keyring()?)?;
        // The variable names the store for real work, which the demo takes only if told to make itself there.
        let by_variable =
            env::var_os("INDEXDESK_STORE").is_some_and(|path| path == desk.store().path());
        let desk = if by_variable && self.command.is_none() && !desk.is_demo()? {
            globals.demo_desk()?
        } else {
            desk
        };
        let desk = desk.at_demo_meeting();
        // A script goes on under its own login, so that must be the chair of a demo that it makes.
        let maker = if self.command.is_none() { desk.for_making_demo() } else { desk.clone() };
        if self.reset
            && let Some(kept) = maker.reset_demo(size)?
        {
            output::note(format!("The demo as it was is kept as {}.", kept.display()));
        }
        let waiting = maker.make_demo(size)?;
        if self.command.is_none() {
            return workstation::show(desk, None);
        }
        output::say(format!(
            "The demo is in {}. Its data is fictional. {waiting} is waiting.",
            desk.store().path().display()
        ))
    }
}

impl Files {
    fn run(self) -> anyhow::Result<()> {
        let fields = match self.fields {
            FieldChoice::None => Fields::None,
            FieldChoice::Public => Fields::Public,
            FieldChoice::All => Fields::WithVendorModels,
        };
        let Self { securities, years, countries, seed, .. } = self;
        let spec = Spec { seed, securities, years, countries, fields, ..Spec::world() };
        spec.check().map_err(usage)?;
        let folder = self.folder.display();
        anyhow::ensure!(
            !holds_real_data(&self.folder),
            "{folder} holds csv files that are not fictional, \
             which this would replace; name a new folder"
        );
        export::write_canonical(&self.folder, &spec.generate(), self.gzip)?;
        output::say(format!(
            "Wrote {} to {}.",
            text::count(securities, "fictional security"),
            self.folder.display()
        ))
    }
}

fn holds_real_data(folder: &Path) -> bool {
    let mut entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.any(|entry| entry.file_name().to_string_lossy().contains(".csv"))
        && !fs::read_to_string(folder.join("securities.csv"))
            .is_ok_and(|rows| rows.lines().skip(1).all(|row| row.contains(",fictional,")))
}
