//! How a trial is printed.

use crate::cli::output::{Format, Output};
use crate::desk::{self, WhatIf};
use crate::whatif::Trial;

#[derive(clap::Args)]
pub struct View {
    /// Which table to print
    #[arg(long, value_enum, default_value_t)]
    table: Tried,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Tried {
    #[default]
    Figures,
    Moves,
    Weights,
    Sectors,
    Issuers,
    Risk,
    Trades,
    Capacity,
}

impl View {
    pub fn print(&self, what_if: &WhatIf, trial: &Trial) -> anyhow::Result<()> {
        desk::finished(&trial.trace)?;
        let (study, output) = (&what_if.study, self.output);
        output.caption(format!("What if: {}. {}", study.words(&trial.changes), trial.summary()))?;
        let (sheet, notes) = match self.table {
            Tried::Figures => {
                (study.figures(trial, output.format != Format::Table), study.notes(trial))
            }
            Tried::Moves => (study.names(trial, false), Vec::new()),
            Tried::Weights => (study.names(trial, true), Vec::new()),
            Tried::Sectors => (study.sectors(trial), Vec::new()),
            Tried::Issuers => (study.issuers(trial), vec![trial.issuer_note()]),
            Tried::Risk => (study.risk(trial), vec![trial.risk_note()]),
            Tried::Trades => (study.trades(trial), vec![study.cost_note(trial)]),
            Tried::Capacity => (study.capacity(trial), vec![study.cost_note(trial)]),
        };
        output.print(&sheet)?;
        notes.into_iter().try_for_each(|note| output.caption(note))
    }
}
