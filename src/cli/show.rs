//! The `indexdesk review` commands that only read.

use anyhow::Context;

use super::advice;
use super::arguments::record_number;
use super::output::{self, Format, Output};
use crate::desk::{Desk, Review};
use crate::report::Audience;
use crate::review::{Proceedings, ReviewName};
use crate::step::Step;
use crate::{report, text};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the reviews, and where each stands
    #[command(after_help = "Examples:
  indexdesk review list")]
    List(Output),
    /// Show who has approved each step and who is awaited, or one step's result
    #[command(after_help = "Examples:
  indexdesk review show sp500-momentum/2024-09
  indexdesk review show sp500-momentum/2024-09 final --table 2 --format csv
  indexdesk review show sp500-momentum/2024-09 final --as-of 11")]
    Show {
        /// The review, as RULEBOOK/MONTH
        name: ReviewName,
        /// data, eligibility, ranking, buffer (or selection), weights (or weighting), caps, sectors or final
        step: Option<Step>,
        /// Print only this one of the step's tables. csv and json print the first by default
        #[arg(long, value_name = "NUMBER", requires = "step")]
        table: Option<std::num::NonZeroUsize>,
        /// Show the step as it stood just after this record
        #[arg(long, value_name = "RECORD", requires = "step", value_parser = record_number)]
        as_of: Option<u64>,
        #[command(flatten)]
        output: Output,
    },
    /// Explain one security's fate, from start to end, with its own numbers
    #[command(after_help = "Examples:
  indexdesk review explain sp500-momentum/2024-09 ABC")]
    Explain {
        /// The review, as RULEBOOK/MONTH
        name: ReviewName,
        /// An id or a ticker
        security: String,
    },
    /// List the overrides that are in force or await a second
    #[command(after_help = "Examples:
  indexdesk review overrides sp500-momentum/2024-09")]
    Overrides(Named),
    /// Print a sealed review's weights and index shares as the record has them, computing nothing
    #[command(after_help = "Examples:
  indexdesk review weights sp500-momentum/2024-09 --format csv")]
    Weights(Named),
    /// Compare a restatement's weights with those of the review that it restates
    #[command(after_help = "Examples:
  indexdesk review restatement sp500-momentum/2024-09/v2")]
    Restatement(Named),
}

#[derive(clap::Args)]
pub struct Named {
    /// The review, as RULEBOOK/MONTH
    name: ReviewName,
    #[command(flatten)]
    output: Output,
}

/// The review, after warning of anything that its reader should know first.
pub fn review(desk: &Desk, name: &ReviewName) -> anyhow::Result<Review> {
    Ok(desk.review(name).inspect(|review| advice::warn_of(name, &review.notices))?)
}

fn proceedings(desk: &Desk, name: &ReviewName) -> anyhow::Result<Proceedings> {
    Ok(desk.proceedings(name).inspect(|proceedings| advice::warn_of(name, &proceedings.notices))?)
}

impl Command {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        match self {
            Self::List(output) => output.print(&crate::tables::reviews_sheet(&desk.reviews()?)),
            Self::Show { name, step: None, output, .. } => {
                let proceedings = proceedings(desk, &name)?;
                output.caption(proceedings.summary())?;
                output.print(&proceedings.approvals_sheet())
            }
            Self::Show { name, step: Some(step), table, as_of, output } => {
                let review = as_of.map_or_else(
                    || review(desk, &name),
                    |seq| Ok(desk.review_as_of(&name, seq)?),
                )?;
                show_step(&review, step, table.map(usize::from), output)
            }
            Self::Explain { name, security } => explain(&review(desk, &name)?, &security),
            Self::Overrides(Named { name, output }) => {
                output.print(&proceedings(desk, &name)?.overrides_sheet())
            }
            Self::Weights(Named { name, output }) => {
                let sheet = proceedings(desk, &name)?.sealed_sheet();
                output.print(&sheet.with_context(|| {
                    format!(
                        "{name} is not sealed; `indexdesk review show {name} final` shows its draft"
                    )
                })?)
            }
            Self::Restatement(Named { name, output }) => {
                let effect = desk.restated(&review(desk, &name)?)?;
                let effect = effect.with_context(|| {
                    format!(
                        "{name} is not a restatement with weights; a \
                         restatement's name ends like /v2"
                    )
                })?;
                output.caption(format!(
                    "Against the review that it restates: {}.",
                    effect.summary()
                ))?;
                output.print(&crate::tables::moves_sheet(&effect.moves))
            }
        }
    }
}

fn show_step(
    review: &Review,
    step: Step,
    table: Option<usize>,
    output: Output,
) -> anyhow::Result<()> {
    let audience =
        if output.format == Format::Table { Audience::People } else { Audience::Scripts };
    let view = report::step_for(&review.trace, step, audience);
    let (name, revised) = (&review.state.name, review.state.revised);
    output.caption(format!(
        "{name}, {}, as of record #{revised}: {}\n{}",
        step.title(),
        review.approvals(step).summary(),
        view.headline
    ))?;
    for note in &view.notes {
        output.caption(format!("  {}: {}", note.kind.label(), text::printable(&note.text)))?;
    }
    for remark in review.remarks().filter(|record| record.event.step() == Some(step)) {
        output.caption(format!(
            "  {}, {}: {}",
            remark.author,
            remark.event.describe(),
            text::printable(&remark.reason)
        ))?;
    }
    if let Some(number) = table.or((output.format != Format::Table).then_some(1)) {
        let missing =
            || format!("{} has {}", step.title(), text::count(view.sheets.len(), "table"));
        return output.print(view.sheets.get(number - 1).with_context(missing)?);
    }
    for (place, sheet) in view.sheets.iter().enumerate() {
        output::say(format!("\nTable {}: {}", place + 1, sheet.title))?;
        output.print(sheet)?;
    }
    Ok(())
}

fn explain(review: &Review, word: &str) -> anyhow::Result<()> {
    let id = review.find(word)?;
    let story = report::explain(&review.trace, &id)
        .with_context(|| format!("{id} has no part in {}", review.state.name))?;
    let mut lines = vec![story.title, story.verdict];
    for passage in story.passages {
        lines.extend([String::new(), passage.step.title().to_owned()]);
        lines.extend(
            passage.sentences.iter().chain(&passage.drawing).map(|line| format!("  {line}")),
        );
        let width =
            passage.figures.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
        lines.extend(
            passage.figures.iter().map(|(label, value)| format!("    {label:width$}  {value}")),
        );
    }
    let about: Vec<_> =
        review.records.iter().filter(|record| record.event.securities().contains(&&id)).collect();
    if !about.is_empty() {
        lines.extend([String::new(), "On the record".to_owned()]);
    }
    lines.extend(about.iter().map(|record| {
        format!(
            "  #{} {}, {}: {}",
            record.seq,
            record.author,
            record.event.describe(),
            record.reason
        )
    }));
    lines.iter().try_for_each(|line| output::say(text::printable(line)))
}
