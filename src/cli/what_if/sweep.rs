//! `indexdesk what-if sweep`.

use super::history::PeriodArgs;
use super::question::Question;
use crate::cli::output::{self, Format, Output};
use crate::cli::progress::with_bar;
use crate::cli::usage;
use crate::desk::Desk;
use crate::whatif::{Axes, Axis, Figure, Past, Study};

/// The size of a plot, in characters.
const PLOT: (usize, usize) = (78, 20);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    question: Question,
    /// NAME=FROM..TO, NAME=FROM..TO:STEP, NAME=A,B,C, or NAME alone for values near its own. Once or twice
    #[arg(long, required = true, value_name = "RANGE")]
    vary: Vec<String>,
    /// Print only these figures
    #[arg(long, value_name = "FIGURE,...", value_delimiter = ',')]
    show: Vec<String>,
    /// Plot the first figure against the second, with the official result marked
    #[arg(long, value_name = "FIGURE,FIGURE", value_delimiter = ',', conflicts_with = "show")]
    plot: Vec<String>,
    /// Backtest each point, and say in how many past reviews the first parameter binds
    #[arg(long, conflicts_with_all = ["show", "plot"])]
    history: bool,
    #[command(flatten)]
    period: PeriodArgs,
    /// Sweep every index of the rulebook's family
    #[arg(long, conflicts_with = "plot")]
    family: bool,
    #[command(flatten)]
    output: Output,
}

fn figures<'a>(study: &'a Study, words: &[String]) -> anyhow::Result<Vec<&'a Figure>> {
    words.iter().map(|word| study.figure_named(word).map_err(usage)).collect()
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        if self.vary.len() > 2 {
            return Err(usage("a sweep varies one parameter or two"));
        }
        if ![0, 2].contains(&self.plot.len()) {
            return Err(usage("a plot takes two figures, as in --plot signal_kept,top_ten"));
        }
        if self.period.is_given() && !self.history {
            return Err(usage("--from and --to go with --history"));
        }
        let (what_if, base) = self.question.ask(desk)?;
        let study = &what_if.study;
        let (shown, plotted) = (figures(study, &self.show)?, figures(study, &self.plot)?);
        let axis = |words: &String| Axis::parse(&base.trace, words);
        let (first, second) = (axis(&self.vary[0])?, self.vary.get(1).map(axis).transpose()?);
        let (axes, period) = (Axes::new(first, second)?, self.history.then(|| self.period.get()));
        if self.history {
            self.output.caption(Past::SWEEP_NOTE)?;
        }
        if self.family {
            let asked = (&what_if, &base);
            let sweep =
                with_bar(|progress| desk.sweep_family(asked, &axes, period, &self.show, progress))?;
            self.output.caption(sweep.summary())?;
            return self.output.print(&sweep.sheet());
        }
        if let Some(period) = period {
            let sheet =
                with_bar(|progress| desk.sweep_history(&what_if, &base, &axes, period, progress))?;
            return self.output.print(&sheet);
        }
        let sweep = with_bar(|progress| study.sweep(&base, axes, progress))?;
        if let [up, across] = plotted[..] {
            let plot = study.plot(&sweep, up.metric, across.metric);
            if self.output.format == Format::Table {
                output::say(plot.picture(PLOT.0, PLOT.1, None).join("\n") + "\n")?;
            }
            return self.output.print(&plot.sheet());
        }
        self.output.print(&if shown.is_empty() { sweep.sheet(&[]) } else { sweep.sheet_of(&shown) })
    }
}
