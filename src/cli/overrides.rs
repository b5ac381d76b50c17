//! `indexdesk review override`: the words for each kind of override.

use super::output::{self, Output};
use super::usage;
use crate::desk::{self, Decision, Desk};
use crate::engine::{Datum, Override};
use crate::market::{Date, Id, Value};
use crate::review::ReviewName;
use crate::text;

/// Depart from the rulebook, with a reason
#[derive(clap::Args)]
#[command(
    subcommand_value_name = "KIND",
    subcommand_help_heading = "Kinds",
    disable_help_subcommand = true
)]
#[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 exclude ABC --reason \"Takeover pending\"
  indexdesk review override sp500-momentum/2024-09 pin ABC 2.5% --dry-run")]
pub struct Args {
    /// The review, as RULEBOOK/MONTH
    name: ReviewName,
    #[command(subcommand)]
    kind: Kind,
    /// Why. Required, unless it is a dry run
    #[arg(long, global = true, value_name = "TEXT", allow_hyphen_values = true)]
    reason: Option<String>,
    /// Show the effect and record nothing
    #[arg(long, global = true)]
    dry_run: bool,
}

#[derive(clap::Subcommand)]
enum Kind {
    /// Correct one value of a security's data, for this review
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 correct ABC close 41.2 --date 2024-07-31 --reason \"Vendor error\"
  indexdesk review override sp500-momentum/2024-09 correct ABC sector Energy --reason \"Reclassified\"")]
    Correct {
        id: Id,
        /// close, volume, split, shares, float, a column of the securities file, or a field
        column: String,
        /// The right value, or `none` to set the value aside
        #[arg(allow_negative_numbers = true)]
        value: String,
        /// The day of a close, a volume or a split
        #[arg(long)]
        date: Option<Date>,
    },
    /// Move the review's dates
    #[command(group(clap::ArgGroup::new("dates").required(true).multiple(true)), after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 move-dates --rebalance 2024-09-27 --reason \"Exchange outage\"")]
    MoveDates {
        #[arg(long, group = "dates", value_name = "DATE")]
        reference: Option<Date>,
        #[arg(long, group = "dates", value_name = "DATE")]
        rebalance: Option<Date>,
    },
    /// Make a security ineligible
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 exclude ABC --reason \"Takeover pending\"")]
    Exclude { id: Id },
    /// Let a security past the screens that it failed
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 admit ABC --reason \"Halt was technical\"")]
    Admit { id: Id },
    /// Change a security's score
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 score ABC 1.75 --reason \"Spin-off distorts the return\"")]
    Score {
        id: Id,
        #[arg(allow_negative_numbers = true, value_parser = number)]
        score: f64,
    },
    /// Select a security; the last name that the rules would have taken drops out
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 force-in ABC --reason \"Avoids a round trip\"")]
    ForceIn { id: Id },
    /// Leave a security out; its place goes to the next by the rules
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 force-out ABC --reason \"Cannot be traded\"")]
    ForceOut { id: Id },
    /// Put one security in the place of another, and change no other name
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 swap ABC XYZ --reason \"XYZ is the liquid line\"")]
    Swap { leaves: Id, enters: Id },
    /// Fix a security's final weight
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 pin ABC 2.5% --reason \"Phased in over two reviews\"")]
    Pin {
        id: Id,
        /// 0.025 or 2.5%
        #[arg(value_parser = fraction)]
        weight: f64,
    },
    /// Change one security's cap
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 cap ABC 3% --reason \"Thin trading\"")]
    Cap {
        id: Id,
        /// 0.03 or 3%
        #[arg(value_parser = fraction)]
        cap: f64,
    },
    /// Change or waive the weight limit of one sector, or of another group
    #[command(
        visible_alias = "group-cap",
        after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 sector-cap Energy 25% --reason \"Client limit\"
  indexdesk review override my-index/2024-09 sector-cap JP none --column country --reason \"Waived\""
    )]
    SectorCap {
        group: String,
        /// 0.25, 25%, or `none` to waive the limit
        #[arg(value_parser = |word: &str| or_none(word, fraction))]
        cap: Waivable<f64>,
        /// The column that forms the groups
        #[arg(long, default_value = "sector")]
        column: String,
    },
    /// Change or waive the number of names that one sector may have
    #[command(after_help = "Examples:
  indexdesk review override morningstar-canada-momentum/2024-12 sector-count Energy 6 --reason \"Few candidates\"")]
    SectorCount {
        sector: String,
        /// A number, or `none` to waive the limit
        #[arg(value_parser = |word: &str| or_none(word, |word| word.parse::<usize>().map_err(|_| "write a whole number or `none`".into())))]
        count: Waivable<usize>,
    },
    /// Change a parameter for this review
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 set cap=5% --reason \"Agreed at consultation\"")]
    Set {
        #[arg(value_name = "NAME=VALUE", value_parser = Override::setting)]
        setting: Override,
    },
}

/// A limit, or `none`. A plain `Option` would make the parser treat the word as one that may be left out.
#[derive(Clone)]
struct Waivable<T>(Option<T>);

fn or_none<T>(word: &str, read: fn(&str) -> Result<T, String>) -> Result<Waivable<T>, String> {
    (!word.eq_ignore_ascii_case("none")).then(|| read(word)).transpose().map(Waivable)
}

fn number(word: &str) -> Result<f64, String> {
    Value::typed(word).number().ok_or_else(|| "it is not a number".into())
}

fn fraction(word: &str) -> Result<f64, String> {
    number(word)
        .ok()
        .filter(|number| (0.0..=1.0).contains(number))
        .ok_or_else(|| "write a fraction or a percentage: 0.05 or 5%".into())
}

impl Kind {
    fn into_override(self) -> anyhow::Result<Override> {
        Ok(match self {
            Self::Correct { id, column, value, date } => {
                let datum = Datum::from_words(&column, date).map_err(usage)?;
                Override::Correct { id, value: datum.read(&value), datum }
            }
            Self::MoveDates { reference, rebalance } => {
                Override::MoveDates { reference, rebalance }
            }
            Self::Exclude { id } => Override::Exclude { id },
            Self::Admit { id } => Override::Admit { id },
            Self::Score { id, score } => Override::Score { id, score },
            Self::ForceIn { id } => Override::ForceIn { id },
            Self::ForceOut { id } => Override::ForceOut { id },
            Self::Swap { leaves, enters } => Override::Swap { leaves, enters },
            Self::Pin { id, weight } => Override::Pin { id, weight },
            Self::Cap { id, cap } => Override::Cap { id, cap },
            Self::SectorCap { group, cap, column } => {
                Override::GroupCap { column, group, cap: cap.0 }
            }
            Self::SectorCount { sector, count } => Override::SectorCount { sector, count: count.0 },
            Self::Set { setting } => setting,
        })
    }
}

/// Reads one override from the words that follow `review override NAME`, as in `pin ABC 2.5%`.
pub fn from_words(words: &str) -> Result<Override, String> {
    #[derive(clap::Parser)]
    #[command(
        name = "--override",
        no_binary_name = true,
        disable_help_flag = true,
        disable_help_subcommand = true
    )]
    struct Words {
        #[command(subcommand)]
        kind: Kind,
    }
    let quote = if words.contains('"') { '"' } else { '\'' };
    let parts = words.split(quote).enumerate();
    let words =
        parts.flat_map(
            |(at, part)| if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() },
        );
    let cause = |wrong: String| wrong.trim_start_matches("error: ").trim_end().to_owned();
    let Words { kind } =
        clap::Parser::try_parse_from(words).map_err(|wrong| cause(wrong.to_string()))?;
    kind.into_override().map_err(|wrong| cause(wrong.to_string()))
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let decision = Decision::Override(self.kind.into_override()?);
        if self.dry_run {
            return preview(desk, &self.name, &decision);
        }
        let reason = self.reason.ok_or_else(|| {
            usage("an override needs --reason TEXT; --dry-run shows its effect without one")
        })?;
        output::say(desk.decide(&self.name, None, decision, &reason)?.message)
    }
}

/// Prints what a decision would do.
pub fn preview(desk: &Desk, name: &ReviewName, decision: &Decision) -> anyhow::Result<()> {
    let review = desk.review(name)?;
    let preview = desk.preview(&review, decision)?;
    desk::finished(&preview.trace)?;
    let lapsed = text::list(preview.lapsed.iter().map(|step| step.name()), "and");
    output::say(format!(
        "Nothing was recorded. Effect: {}. Approvals that would lapse: {}.",
        preview
            .effect
            .as_ref()
            .map_or("the review would have weights".into(), |effect| effect.summary()),
        if lapsed.is_empty() { "none" } else { &lapsed }
    ))?;
    match preview.effect.filter(|effect| !effect.moves.is_empty()) {
        Some(effect) => Output::default().print(&desk::moves_sheet(&effect.moves)),
        None => Ok(()),
    }
}
