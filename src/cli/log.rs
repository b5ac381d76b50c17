//! `indexdesk log`.

use super::arguments::record_number;
use super::output::{self, Format, Output};
use crate::desk::{Desk, LogFilter};
use crate::market::{Date, Id};
use crate::review::{Kind, ReviewName};
use crate::text;

/// Print the decision log, oldest first
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk log --last 20
  indexdesk log --index sp500-momentum --kind override,withdraw --from 2024-01-01 --format csv")]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    period: Period,
    /// Only this review, as RULEBOOK/MONTH
    #[arg(long, value_name = "NAME")]
    review: Option<ReviewName>,
    /// Only this member's records
    #[arg(long, visible_alias = "author", value_name = "MEMBER")]
    person: Option<String>,
    /// Only records that name this security, or that brought it in or put it out
    #[arg(long, value_name = "ID")]
    security: Option<Id>,
    /// Only these kinds of record, such as import, override or approve
    #[arg(long, value_delimiter = ',')]
    kind: Vec<Kind>,
    /// Only the latest so many
    #[arg(long, value_name = "COUNT")]
    last: Option<usize>,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
struct Period {
    /// Only this index, by its rulebook's id
    #[arg(long, value_name = "RULEBOOK")]
    index: Option<String>,
    /// The first day, in UTC
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// The last day, in UTC
    #[arg(long, value_name = "DATE")]
    to: Option<Date>,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Show one record, and the weights before and after it
    #[command(after_help = "Examples:
  indexdesk log show 12")]
    Show {
        /// The record's number
        #[arg(value_parser = record_number)]
        record: u64,
        #[command(flatten)]
        output: Output,
    },
    /// Print one security's history across all reviews
    #[command(after_help = "Examples:
  indexdesk log history ABC")]
    History {
        id: Id,
        #[command(flatten)]
        output: Output,
    },
    /// Report a period's overrides and other uses of discretion, each with its effect in weight and turnover
    #[command(after_help = "Examples:
  indexdesk log deviations --from 2024-01-01 --to 2024-12-31 --format csv")]
    Deviations {
        #[command(flatten)]
        period: Period,
        #[command(flatten)]
        output: Output,
    },
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        if !desk.store().exists() {
            output::warn(format!("there is no store at {}", desk.store().path().display()));
        }
        match self.command {
            Some(Command::Show { record, output }) => show(desk, record, output),
            Some(Command::History { id, output }) => {
                let history = desk.history(&id)?;
                if history.rows.is_empty() {
                    output::note(format!(
                        "No review held `{id}`, and no record names it. The \
                         log knows securities by id, not by ticker."
                    ));
                }
                output.print(&history)
            }
            Some(Command::Deviations { period: Period { index, from, to }, output }) => {
                output.print(&desk.deviations(index.as_deref(), from, to)?)
            }
            None => {
                let Self {
                    period: Period { index, from, to },
                    review,
                    person,
                    security,
                    kind,
                    last,
                    output,
                    ..
                } = self;
                let filter = LogFilter {
                    kinds: kind,
                    index,
                    review,
                    author: person,
                    security,
                    from,
                    to,
                    last,
                    ..LogFilter::default()
                };
                output.print(&crate::tables::log_sheet(
                    &desk.log(&filter)?,
                    output.format != Format::Table,
                ))
            }
        }
    }
}

fn show(desk: &Desk, seq: u64, output: Output) -> anyhow::Result<()> {
    let moment = desk.moment(seq)?;
    for (label, value) in moment.facts() {
        output.caption(format!("{label:<15} {}", text::printable(&value)))?;
    }
    moment.unavailable.iter().for_each(output::warn);
    let moves = moment.effect().map(|effect| effect.moves).unwrap_or_default();
    if moves.is_empty() && output.format == Format::Table {
        return Ok(());
    }
    output.caption("")?;
    output.print(&crate::tables::moves_sheet(&moves))
}
