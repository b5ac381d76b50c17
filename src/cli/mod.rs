//! The command line. Each group of commands is one file, which parses words, calls the desk and prints.
//!
//! Every command's help ends with examples, and a test checks that each of them parses.

mod advice;
mod arguments;
mod backtest;
mod backup;
mod check;
mod committee;
mod demo;
mod export;
mod globals;
mod import;
mod levels;
mod log;
mod maintenance;
mod manual;
mod output;
mod overrides;
mod progress;
mod proposal;
mod review;
mod rulebooks;
mod run;
mod scenario;
mod show;
mod verify;
mod what_if;
mod workstation;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use arguments::usage;
use globals::Globals;

/// A terminal workstation where an index committee runs a reconstitution
#[derive(Parser)]
#[command(name = "indexdesk", version, max_term_width = 100)]
#[command(after_help = "With no command, it opens the workstation.

Exit status: 0 done, 1 refused or failed, 2 wrong usage.

Examples:
  indexdesk
  indexdesk run sp500-momentum --review 2024-09
  indexdesk review open sp500-momentum --review 2024-09")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    globals: Globals,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Import(import::Args),
    Rulebooks(rulebooks::Args),
    Calendar(run::Calendar),
    Run(run::Run),
    Check(check::Args),
    Review(review::Args),
    ProForma(levels::ProForma),
    Backtest(backtest::Backtest),
    Levels(levels::Args),
    Maintenance(maintenance::Args),
    Performance(backtest::Performance),
    WhatIf(what_if::Args),
    Scenario(scenario::Args),
    Proposal(proposal::Args),
    Log(log::Args),
    Committee(committee::Args),
    Verify(verify::Args),
    Backup(backup::Backup),
    Restore(backup::Restore),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Cli {
    fn run(self) -> anyhow::Result<()> {
        let globals = &self.globals;
        let Some(command) = self.command else { return workstation::run(globals) };
        match command {
            Command::Demo(args) => args.run(globals),
            Command::Import(args) => args.run(&globals.desk()?),
            Command::Rulebooks(args) => args.run(&globals.desk()?),
            Command::Calendar(args) => args.run(&globals.desk()?),
            Command::Run(args) => args.run(&globals.desk()?),
            Command::Check(args) => args.run(&globals.desk()?),
            Command::Review(args) => args.run(&globals.desk()?),
            Command::ProForma(args) => args.run(&globals.desk()?),
            Command::Backtest(args) => args.run(&globals.desk()?),
            Command::Levels(args) => args.run(&globals.desk()?),
            Command::Maintenance(args) => args.run(&globals.desk()?),
            Command::Performance(args) => args.run(&globals.desk()?),
            Command::WhatIf(args) => args.run(&globals.desk()?),
            Command::Scenario(args) => args.run(&globals.desk()?),
            Command::Proposal(args) => args.run(&globals.desk()?),
            Command::Log(args) => args.run(&globals.desk()?),
            Command::Committee(args) => args.run(&globals.desk()?),
            Command::Verify(args) => args.run(&globals.desk()?),
            Command::Backup(args) => args.run(&globals.desk()?),
            Command::Restore(args) => args.run(&globals.desk()?),
            Command::Completions(args) => args.run(Self::command()),
            Command::Man(args) => args.run(Self::command()),
        }
    }
}

/// Runs the program on the process's arguments. The status is 0 when done, 1 when refused or failed, 2 for wrong usage.
pub fn main() -> ExitCode {
    let Err(error) = parse().and_then(Cli::run) else { return ExitCode::SUCCESS };
    if let Some(usage) = error.downcast_ref::<clap::Error>() {
        usage.exit();
    }
    // The reader has what it wanted, as when the output goes to `head`.
    if error
        .downcast_ref::<std::io::Error>()
        .is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    let advice = error.chain().find_map(crate::desk::remedy_of).map(advice::words);
    output::note(crate::text::advised(&format!("error: {error:#}"), advice));
    ExitCode::FAILURE
}

/// An option of a command that is followed by a subcommand would be silently ignored, so it is refused.
fn parse() -> anyhow::Result<Cli> {
    let mut program = Cli::command();
    let matches = program.get_matches_mut();
    let (mut command, mut given) = (&program, &matches);
    while let Some((name, inner)) = given.subcommand() {
        let own = |arg: &&clap::Arg| {
            !arg.is_global_set()
                && given.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine)
        };
        if let Some(option) = command.get_arguments().filter(own).find_map(clap::Arg::get_long) {
            return Err(usage(format!(
                "--{option} comes before `{name}`, where it has no \
                 effect; put options after `{name}`"
            )));
        }
        (command, given) = (command.find_subcommand(name).unwrap_or(command), inner);
    }
    Ok(Cli::from_arg_matches(&matches)?)
}
