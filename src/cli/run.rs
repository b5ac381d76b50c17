//! `indexdesk run` and `indexdesk calendar`, which record nothing.

use chrono::Datelike;

use super::output::{self, Output};
use crate::desk::{self, Desk};
use crate::engine::{Override, Trace};
use crate::market::Month;
use crate::report;
use crate::sheet::{Sheet, Unit};

/// The `--set` option.
#[derive(clap::Args)]
pub struct Settings {
    /// Change a parameter: target, cap, floor, sector_cap, sector_count, or one of the rulebook's own
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = Override::setting)]
    given: Vec<Override>,
}

impl Settings {
    pub fn overrides(&self) -> Vec<Override> {
        Override::latest_of(&self.given).cloned().collect()
    }
}

/// Compute a review and print every ranked security, recording nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk run sp500-momentum --review 2024-09
  indexdesk run my-index.toml --review 2024-09 --set cap=5% --format csv
  indexdesk run sp500-momentum --review 2024-09 --all-columns --format csv")]
pub struct Run {
    /// A rulebook's id, or the path of a .toml file
    rulebook: String,
    /// The month of the rebalance
    #[arg(long, value_name = "MONTH")]
    review: Month,
    #[command(flatten)]
    settings: Settings,
    /// Also print the market cap, the float cap, and every measure, signal and tilt of the rulebook
    #[arg(long)]
    all_columns: bool,
    #[command(flatten)]
    output: Output,
}

impl Run {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let trace =
            desk.run(&desk.rulebook(&self.rulebook)?, self.review, &self.settings.overrides())?;
        desk::finished(&trace)?;
        let listing = if self.all_columns { report::ranked_in_full } else { report::ranked };
        self.output.print(&listing(&trace))?;
        warn_of(&trace);
        Ok(())
    }
}

/// Stand-ins, relaxations and caveats about the data, on standard error.
pub fn warn_of(trace: &Trace) {
    for note in report::warnings(trace) {
        output::note(format!("{}: {}", note.kind.label(), note.text));
    }
}

/// Print the dates of a year's reviews
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk calendar sp500-momentum --year 2026")]
pub struct Calendar {
    /// A rulebook's id, or the path of a .toml file
    rulebook: String,
    /// By default this year
    #[arg(long, value_parser = clap::value_parser!(i32).range(1900..=9999))]
    year: Option<i32>,
    #[command(flatten)]
    output: Output,
}

impl Calendar {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let columns = [
            ("review", "Review", Unit::Text),
            ("reference", "Reference", Unit::Date),
            ("rebalance", "Rebalance", Unit::Date),
            ("effective", "Effective", Unit::Date),
            ("pricing", "Pricing", Unit::Date),
        ];
        let mut sheet = Sheet::new("Reviews", columns);
        let rulebook = desk.rulebook(&self.rulebook)?;
        let reviews = desk.calendar(&rulebook, self.year.unwrap_or(desk.now().year()))?;
        for (dates, _) in &reviews {
            sheet.push([
                dates.review.to_string().into(),
                dates.reference.into(),
                dates.rebalance.into(),
                dates.effective.into(),
                dates.pricing.into(),
            ]);
        }
        self.output.print(&sheet)?;
        if let Some((dates, Some(end))) = reviews.iter().find(|(_, end)| end.is_some()) {
            let (first, how) = (dates.review, end.how_to_extend());
            output::warn(format!("{end}, so the dates from {first} on are provisional. {how}"));
        }
        Ok(())
    }
}
