//! `indexdesk review override`: the words for each kind of override.

use super::output::{self, Output};
use super::usage;
use crate::desk::{self, Decision, Desk, Preview};
use crate::engine::{Datum, Effect, Override};
use crate::market::{Date, Id, Value};
use crate::report::{Tense, lapses};
use crate::review::ReviewName;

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
  indexdesk review override sp500-momentum/2024-09 exclude ABC XYZ --reason \"Takeovers pending\"")]
    Exclude(Securities),
    /// Let a security past the screens that it failed
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 admit ABC --reason \"Halt was technical\"")]
    Admit(Securities),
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
    ForceIn(Securities),
    /// Leave a security out; its place goes to the next by the rules
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 force-out ABC --reason \"Cannot be traded\"")]
    ForceOut(Securities),
    /// Put one security in the place of another, and change no other name
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 swap ABC XYZ --reason \"XYZ is the liquid line\"")]
    Swap { leaves: Id, enters: Id },
    /// Fix a security's final weight
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 pin ABC 2.5% --reason \"Phased in over two reviews\"")]
    Pin {
        #[command(flatten)]
        named: Securities,
        /// 0.025 or 2.5%
        #[arg(value_parser = fraction)]
        weight: f64,
    },
    /// Change one security's cap
    #[command(after_help = "Examples:
  indexdesk review override sp500-momentum/2024-09 cap ABC 3% --reason \"Thin trading\"")]
    Cap {
        #[command(flatten)]
        named: Securities,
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
        #[arg(value_parser = |word: &str| or_none(word, count))]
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

#[derive(clap::Args)]
struct Securities {
    /// One or more. Each is an override of its own, and all are recorded or none
    #[arg(required = true, value_name = "ID")]
    ids: Vec<Id>,
}

impl Securities {
    fn each(self, make: impl Fn(Id) -> Override) -> Vec<Override> {
        self.ids.into_iter().map(make).collect()
    }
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

fn count(word: &str) -> Result<usize, String> {
    word.parse().map_err(|_| "write a whole number or `none`".into())
}

fn fraction(word: &str) -> Result<f64, String> {
    number(word)
        .ok()
        .filter(|number| (0.0..=1.0).contains(number))
        .ok_or_else(|| "write a fraction or a percentage: 0.05 or 5%".into())
}

impl Kind {
    fn into_overrides(self) -> anyhow::Result<Vec<Override>> {
        Ok(match self {
            Self::Correct { id, column, value, date } => {
                let datum = Datum::from_words(&column, date).map_err(usage)?;
                vec![Override::Correct { id, value: datum.read(&value), datum }]
            }
            Self::MoveDates { reference, rebalance } => {
                vec![Override::MoveDates { reference, rebalance }]
            }
            Self::Exclude(named) => named.each(|id| Override::Exclude { id }),
            Self::Admit(named) => named.each(|id| Override::Admit { id }),
            Self::Score { id, score } => vec![Override::Score { id, score }],
            Self::ForceIn(named) => named.each(|id| Override::ForceIn { id }),
            Self::ForceOut(named) => named.each(|id| Override::ForceOut { id }),
            Self::Swap { leaves, enters } => vec![Override::Swap { leaves, enters }],
            Self::Pin { named, weight } => named.each(|id| Override::Pin { id, weight }),
            Self::Cap { named, cap } => named.each(|id| Override::Cap { id, cap }),
            Self::SectorCap { group, cap, column } => {
                vec![Override::GroupCap { column, group, cap: cap.0 }]
            }
            Self::SectorCount { sector, count } => {
                vec![Override::SectorCount { sector, count: count.0 }]
            }
            Self::Set { setting } => vec![setting],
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
    let changes = kind.into_overrides().map_err(|wrong| cause(wrong.to_string()))?;
    let [change] = changes.try_into().map_err(|_| "name one security in each".to_owned())?;
    Ok(change)
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let changes = self.kind.into_overrides()?;
        if self.dry_run {
            return print_preview(&desk.preview_overrides(&desk.review(&self.name)?, &changes)?);
        }
        let reason = self.reason.ok_or_else(|| {
            usage("an override needs --reason TEXT; --dry-run shows its effect without one")
        })?;
        // Several share one reading of the data.
        let seen = (changes.len() > 1).then(|| desk.review(&self.name)).transpose()?;
        let decisions = changes.into_iter().map(Decision::Override).collect();
        output::say(desk.decide_all(&self.name, seen.as_ref(), decisions, &reason)?.receipt.message)
    }
}

/// Prints what a decision would do.
pub fn print_preview(preview: &Preview) -> anyhow::Result<()> {
    desk::finished(&preview.trace)?;
    let effect = preview.effect.as_ref();
    let summary = effect.map_or("the review would have weights".into(), Effect::summary);
    let lapses = lapses(&preview.lapsed, Tense::Conditional);
    output::say(format!("Nothing was recorded. Effect: {summary}. {lapses}"))?;
    match effect.filter(|effect| !effect.moves.is_empty()) {
        Some(effect) => Output::default().print(&crate::tables::moves_sheet(&effect.moves)),
        None => Ok(()),
    }
}
