//! `indexdesk import`. Its flags are made from the import's own table of settings.

use std::path::PathBuf;

use anyhow::Context;
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches};

use super::output::{self, Format, Output};
use super::progress::with_bar;
use crate::desk::{Desk, DeskError, Import};
use crate::import::{self, FileReport, Mapping, Reading, SETTINGS, SKIP_BAD_ROWS, Setting};
use crate::{export, text};

/// How many problems and files are listed, unless it is a dry run.
const LISTED: usize = 30;

/// Load files or folders as a new version of the data
///
/// Reads CSV, TSV, workbooks and Parquet, also in gzip or zip: the canonical files, funds' holdings, price downloads and tables of scores.
/// All of it is loaded or none. What a file leaves open is refused with the flag that settles it.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk import sample-data
  indexdesk import --dry-run downloads
  indexdesk import holdings.csv --name sp500 --held-shares float
  indexdesk import HistoricalQuotes.csv --id AAPL --closes adjusted
  indexdesk import vendor.csv --column Px=close --dates dmy --remember
  indexdesk import exchange.csv --where 'SERIES == \"EQ\"' --skip-bad-rows
  indexdesk import rates.csv --per EUR
  indexdesk import --alias FB=META")]
pub struct Args {
    /// Files and folders; - is standard input
    #[arg(value_name = "PATH", required_unless_present = "alias")]
    paths: Vec<PathBuf>,
    /// Show how each file would be read, every problem and what would change, and store nothing
    #[arg(long)]
    dry_run: bool,
    /// Why, for the log
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    reason: String,
    /// Start from the settings saved in this file
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// Save the settings to this file, if they serve
    #[arg(long, value_name = "FILE")]
    save_mapping: Option<PathBuf>,
    /// Keep the settings beside the store, for the next file with the same headings
    #[arg(long)]
    remember: bool,
    /// Use no settings that were remembered
    #[arg(long)]
    afresh: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    settings: Given,
}

/// The settings that were given as flags.
struct Given(Vec<(&'static Setting, String)>);

impl clap::Args for Given {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(SETTINGS.map(|setting| {
            let flag = Arg::new(setting.key).long(setting.key);
            let flag = flag.help(setting.help).help_heading("How to read the files");
            if setting.is_switch() {
                return flag.action(ArgAction::SetTrue);
            }
            let action = if setting.repeats() { ArgAction::Append } else { ArgAction::Set };
            let flag = flag.value_name(setting.value_name).action(action);
            let choices =
                setting.choices.iter().map(|(value, means)| PossibleValue::new(value).help(means));
            if setting.choices.is_empty() {
                flag
            } else {
                flag.value_parser(PossibleValuesParser::new(choices))
            }
        }))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Given {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let values = |setting: &'static Setting| {
            let values = match setting.is_switch() {
                true => Vec::from_iter(matches.get_flag(setting.key).then(String::new)),
                false => matches.get_many(setting.key).into_iter().flatten().cloned().collect(),
            };
            values.into_iter().map(move |value| (setting, value))
        };
        Ok(Self(SETTINGS.into_iter().flat_map(values).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| self.0.extend(given.0))
    }
}

impl Args {
    /// `start` with the flags on top.
    fn with_flags(&self, mut start: Mapping) -> anyhow::Result<Mapping> {
        for (setting, value) in &self.settings.0 {
            start.set(setting, value).map_err(super::usage)?;
        }
        Ok(start)
    }

    /// Reads the files, and reads them again if a mapping is remembered for them.
    fn read(&self, desk: &Desk) -> anyhow::Result<(Reading, Mapping)> {
        let read = |mapping| {
            let mapping = self.with_flags(mapping)?;
            let reading = with_bar(|progress| {
                Ok::<_, DeskError>(import::read(&self.paths, &mapping, progress)?)
            })?;
            anyhow::Ok((reading, mapping))
        };
        let first = read(self.mapping.as_deref().map_or(Ok(Mapping::default()), Mapping::load)?)?;
        let looks = !self.afresh && self.mapping.is_none();
        let Some(recalled) = looks.then(|| desk.recall_mapping(&first.0)).flatten() else {
            return Ok(first);
        };
        let (file, flags) = (text::printable(&recalled.file), recalled.mapping.flags());
        let flags = text::printable(&flags);
        if !recalled.has_same_name {
            output::note(format!("note: {file} had the same headings, and was read with {flags}"));
            return Ok(first);
        }
        output::note(format!("note: Read as {file} was, with {flags}. --afresh does without."));
        read(recalled.mapping)
    }

    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let (reading, mapping) = self.read(desk)?;
        let to_remember = self.remember.then(|| reading.to_remember());
        let import = with_bar(|progress| match self.dry_run {
            true => desk.preview_import(reading, progress),
            false => desk.import(reading, &self.reason, progress),
        })?;
        // A reader that closes the pipe early must not turn a refusal into success, or cost the saved mapping.
        let shown = self.show(&import);
        if import.changes.is_none() {
            let sentence = import.sentence(!self.dry_run);
            anyhow::bail!("{}", sentence.replacen('N', "n", 1).trim_end_matches('.'));
        }
        if let Some(path) = &self.save_mapping {
            export::write_file(path, mapping.to_saved().as_bytes())
                .context("the mapping was not saved")?;
            output::note(format!(
                "Saved the settings. Use them again with --mapping {}",
                path.display()
            ));
        }
        match to_remember {
            Some(Some(kept)) => {
                let path = desk.remember_mapping(&kept).context("the settings were not kept")?;
                output::note(format!("The settings are remembered in {}", path.display()));
            }
            Some(None) => output::warn(
                "Nothing is remembered: no setting holds for another file, or the files differ \
                 in their headings.",
            ),
            None => {}
        }
        shown
    }

    fn show(&self, import: &Import) -> anyhow::Result<()> {
        let (report, for_people) = (&import.report, self.output.format == Format::Table);
        let listed = if self.dry_run { usize::MAX } else { LISTED };
        let files = match self.dry_run {
            true => report.files.iter().try_for_each(|file| self.output.caption(describe(file))),
            false if for_people && import.changes.is_some() && !report.files.is_empty() => {
                let mut sheet = report.files_sheet();
                sheet.rows.truncate(listed);
                let more = report.files.len() - sheet.rows.len();
                let more = if more > 0 {
                    format!("and {}\n", text::count(more, "more file"))
                } else {
                    String::new()
                };
                output::raw(export::to_text(&sheet) + &more + "\n")
            }
            false => Ok(()),
        };
        for note in report.all_notes() {
            let words = text::printable(&note.text);
            if note.warning { output::warn(words) } else { output::note(format!("note: {words}")) }
        }
        report.skipped().take(listed).for_each(|row| output::note(format!("left out: {row}")));
        report.problems.iter().take(listed).for_each(output::note);
        if let Some(more @ 1..) = report.problems.len().checked_sub(listed) {
            output::note(format!(
                "and {}, which --dry-run lists",
                text::count(more, "more problem")
            ));
        }
        if report.problems.iter().any(|problem| problem.is_skippable && problem.asks.is_none()) {
            output::note(format!(
                "Mend the bad rows, or leave them out with {}",
                SKIP_BAD_ROWS.usage()
            ));
        }
        files?;
        match import.changes {
            Some(_) => self.show_changes(import),
            None if for_people => Ok(()),
            None => self.output.print(&report.problems_sheet()),
        }
    }

    fn show_changes(&self, import: &Import) -> anyhow::Result<()> {
        let (changes, corrections) = (import.changes_sheet(), import.corrections_sheet());
        if !changes.rows.is_empty() || self.output.format != Format::Table {
            self.output.print(&changes)?;
        }
        if !corrections.rows.is_empty() {
            self.output
                .caption(format!("\nThe first corrections:\n{}", export::to_text(&corrections)))?;
        }
        self.output.caption(import.sentence(!self.dry_run))?;
        import
            .indices
            .sentences()
            .into_iter()
            .try_for_each(|line| self.output.caption(text::printable(&line)))?;
        import.behind.iter().try_for_each(|name| {
            self.output.caption(format!(
                "{name} stays on its earlier data. To take this version: indexdesk review \
                 refresh {name} --reason TEXT"
            ))
        })
    }
}

fn describe(file: &FileReport) -> String {
    let lines = file.lines().into_iter().map(|line| format!("  {}\n", text::printable(&line)));
    format!("{}\n{}", text::printable(&file.name), lines.collect::<String>())
}
