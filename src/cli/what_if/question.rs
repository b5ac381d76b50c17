//! The options that say which review is asked about, what is changed and what is assumed.

use crate::cli::run::{Settings, warn_of};
use crate::cli::{overrides, usage};
use crate::desk::{self, Desk, Extras, WhatIf};
use crate::engine::Override;
use crate::market::Month;
use crate::review::ReviewName;
use crate::whatif::{Changes, Fund, Trial, TypedFigure};

/// The review that is asked about.
#[derive(clap::Args)]
pub struct Subject {
    /// A review in the store, as RULEBOOK/MONTH; or with --review, a rulebook's id or file
    #[arg(value_name = "REVIEW")]
    name: String,
    /// Ask of the rules alone in this month, on the newest data, as `run` does
    #[arg(long, value_name = "MONTH")]
    review: Option<Month>,
    #[command(flatten)]
    pub assumed: Assumed,
}

/// The fund whose trades are estimated, and any further figures.
#[derive(clap::Args)]
pub struct Assumed {
    /// Add the weighted average of a formula: FORMULA, NAME=FORMULA, or NAME%=FORMULA for a percentage
    #[arg(long = "figure", value_name = "FORMULA", allow_hyphen_values = true)]
    figures: Vec<TypedFigure>,
    #[command(flatten)]
    pub fund: FundArgs,
}

#[derive(clap::Args)]
pub struct FundArgs {
    /// The size of the fund whose trades are estimated [default: 1bn]
    #[arg(long, value_name = "AMOUNT", value_parser = Fund::read_size)]
    fund: Option<f64>,
    /// The share of a name's daily traded value that the fund can take [default: 20%]
    #[arg(long, value_name = "SHARE", value_parser = Fund::read_participation)]
    participation: Option<f64>,
    /// From bid to offer; a trade pays half [default: 5bp]
    #[arg(long, value_name = "SHARE", value_parser = Fund::read_spread)]
    spread: Option<f64>,
    /// A trade also pays this × daily volatility × the square root of its days of volume [default: 0.5]
    #[arg(long, value_name = "NUMBER", value_parser = Fund::read_impact)]
    impact: Option<f64>,
    /// For capacity, the most days that a trade may take [default: 5]
    #[arg(long, value_name = "DAYS", value_parser = Fund::read_days)]
    max_days: Option<f64>,
    /// For capacity, the most of a name's float that the fund may own [default: 5%]
    #[arg(long, value_name = "SHARE", value_parser = Fund::read_limit)]
    max_float: Option<f64>,
    /// For capacity, the most of the fund that a review may cost [default: 0.5%]
    #[arg(long, value_name = "SHARE", value_parser = Fund::read_limit)]
    max_cost: Option<f64>,
}

impl FundArgs {
    pub fn get(&self) -> Fund {
        let usual = Fund::default();
        Fund {
            size: self.fund.unwrap_or(usual.size),
            participation: self.participation.unwrap_or(usual.participation),
            spread: self.spread.unwrap_or(usual.spread),
            impact: self.impact.unwrap_or(usual.impact),
            max_days: self.max_days.unwrap_or(usual.max_days),
            max_float: self.max_float.unwrap_or(usual.max_float),
            max_cost: self.max_cost.unwrap_or(usual.max_cost),
        }
    }
}

impl Assumed {
    pub fn extras(&self) -> Extras {
        Extras {
            figures: self.figures.iter().map(|typed| typed.0.clone()).collect(),
            against: None,
        }
    }
}

impl Subject {
    pub fn in_full(&self, desk: &Desk) -> anyhow::Result<WhatIf> {
        Ok(desk.in_full(&self.load(desk)?, self.assumed.extras())?)
    }

    /// Without its slow figures.
    pub fn load(&self, desk: &Desk) -> anyhow::Result<WhatIf> {
        let fund = self.assumed.fund.get();
        if let Some(month) = self.review {
            return Ok(desk.what_if_by_rules(&desk.rulebook(&self.name)?, month, fund)?);
        }
        let name: ReviewName = self
            .name
            .parse()
            .map_err(|wrong| usage(format!("{wrong}; or give a rulebook and --review MONTH")))?;
        desk.what_if(&name, fund).map_err(|error| match error {
            desk::DeskError::NoReview { .. } => {
                anyhow::anyhow!(
                    "{error}. To ask of the rules alone, write `{} --review {}`",
                    name.index,
                    name.month
                )
            }
            error => error.into(),
        })
    }
}

/// The options that say what to change.
#[derive(clap::Args)]
pub struct Changed {
    /// Start from the changes of a saved scenario
    #[arg(long, value_name = "NAME")]
    pub scenario: Option<String>,
    #[command(flatten)]
    settings: Settings,
    /// Any override, in the words of `review override`: "exclude ABC", "pin ABC 2%"
    #[arg(long = "override", value_name = "WORDS", value_parser = overrides::from_words)]
    overrides: Vec<Override>,
}

impl Changed {
    pub fn changes(&self, desk: &Desk, index: &str) -> anyhow::Result<Changes> {
        let saved = match &self.scenario {
            Some(name) => desk.scenarios_named(index, std::slice::from_ref(name))?,
            None => Vec::new(),
        };
        let saved = saved.iter().flat_map(|scenario| scenario.changes.iter().cloned());
        Ok(saved.chain(self.settings.overrides()).chain(self.overrides.iter().cloned()).collect())
    }
}

#[derive(clap::Args)]
pub struct Question {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    changed: Changed,
    /// Set another rulebook, by id or file, beside the review's own. Any changes are made to that one
    #[arg(long, value_name = "RULEBOOK")]
    against: Option<String>,
}

impl Question {
    pub fn ask(&self, desk: &Desk) -> anyhow::Result<(WhatIf, Trial)> {
        let against = self.against.as_ref().map(|other| desk.rulebook(other)).transpose()?;
        let extras = Extras { against, ..self.subject.assumed.extras() };
        let what_if = desk.in_full(&self.subject.load(desk)?, extras)?;
        let trial = desk.try_checked(&what_if, &self.changed.changes(desk, what_if.index())?)?;
        warn_of(&trial.trace);
        Ok((what_if, trial))
    }
}
