//! Results go to standard output and everything else to standard error. Nothing here panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, Write};

use crate::sheet::Sheet;
use crate::{export, text};

/// The `--format` option of a command that prints a table.
#[derive(Clone, Copy, Default, clap::Args)]
pub struct Output {
    /// How to print the table
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Csv,
    Json,
}

impl Output {
    pub fn print(self, sheet: &Sheet) -> anyhow::Result<()> {
        raw(match self.format {
            Format::Table => export::to_text(sheet),
            Format::Csv => export::to_csv(sheet),
            Format::Json => export::to_json(sheet),
        })
    }

    /// Words that go with a table: beside it for people, and out of the way of csv and json.
    pub fn caption(self, words: impl Display) -> anyhow::Result<()> {
        match self.format {
            Format::Table => say(words)?,
            Format::Csv | Format::Json => note(words),
        }
        Ok(())
    }
}

/// A result in words, made safe for a terminal.
pub fn say(words: impl Display) -> anyhow::Result<()> {
    raw(safe_lines(words))
}

/// Bytes that are safe already.
pub fn raw(bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(bytes.as_ref())?;
    Ok(out.flush()?)
}

pub fn warn(words: impl Display) {
    note(format!("warning: {words}"));
}

/// To standard error. If that is closed there is nobody left to tell.
pub fn note(words: impl Display) {
    let _ = io::stderr().lock().write_all(safe_lines(words).as_bytes());
}

fn safe_lines(words: impl Display) -> String {
    words.to_string().split('\n').map(|line| text::printable(line).into_owned() + "\n").collect()
}
