//! Shell completions and man pages, made from the same definitions as `--help`.

use std::path::PathBuf;

use clap_complete::Shell;

use super::output;
use crate::export;

/// Print a script that completes commands in your shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk completions bash > ~/.local/share/bash-completion/completions/indexdesk")]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut program: clap::Command) -> anyhow::Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "indexdesk", &mut script);
        output::raw(script)
    }
}

/// Print the man page, or write one for every command
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk man | man -l -
  indexdesk man --out ~/.local/share/man/man1")]
pub struct Man {
    /// The folder to write the pages to
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

impl Man {
    pub fn run(self, program: clap::Command) -> anyhow::Result<()> {
        for command in commands(program) {
            let (page, mut roff) = (clap_mangen::Man::new(command), Vec::new());
            page.render(&mut roff)?;
            match &self.out {
                Some(folder) => export::write_file(&folder.join(page.get_filename()), roff)?,
                None => return output::raw(roff),
            }
        }
        Ok(())
    }
}

/// The program itself, then each command before its own subcommands.
fn commands(program: clap::Command) -> Vec<clap::Command> {
    fn gather(command: &clap::Command, all: &mut Vec<clap::Command>) {
        all.push(command.clone());
        command.get_subcommands().filter(|sub| !sub.is_hide_set()).for_each(|sub| gather(sub, all));
    }
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let mut all = Vec::new();
    gather(&program, &mut all);
    all
}

#[cfg(test)]
mod reference;
