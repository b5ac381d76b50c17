//! `indexdesk what-if paper`.

use std::path::PathBuf;

use super::history::PeriodArgs;
use super::question::Question;
use crate::cli::output;
use crate::cli::progress::with_bar;
use crate::desk::{Desk, PaperPlan};

#[derive(clap::Args)]
#[group(id = "what_if_paper")]
pub struct Args {
    #[command(flatten)]
    asked: Question,
    /// The folder to write paper.html and paper.xlsx to
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    /// Leave out the committee's discussion, and name the files consultation.html and consultation.xlsx
    #[arg(long)]
    public: bool,
    /// The paper's title; by default a question made from the changes
    #[arg(long, value_name = "TEXT")]
    question: Option<String>,
    #[command(flatten)]
    period: PeriodArgs,
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let (what_if, trial) = self.asked.ask(desk)?;
        let plan = PaperPlan {
            question: self.question,
            is_public: self.public,
            period: self.period.get(),
            ..PaperPlan::default()
        };
        let paper = with_bar(|progress| desk.paper(&what_if, &trial.changes, &plan, progress))?;
        let written = desk.write_paper(&what_if, &paper, &self.out)?;
        if let Err(why) = &paper.history {
            output::warn(format!("the paper has no backtest: {why}"));
        }
        written.warning.into_iter().for_each(output::warn);
        output::say(written.message())
    }
}
