//! A methodology as data: a TOML rulebook of general parts, checked and compiled. Pure.
//!
//! [`Source`] is the text, `file` its shape, and `compile` turns that into a [`Rulebook`] whose every name is resolved.

mod analysis;
mod arrivals;
mod built_in;
mod compile;
mod edit;
mod error;
mod file;
pub mod formula;
mod inputs;
mod limit_rules;
mod links;
mod maintenance;
mod merge;
mod names;
mod parameter;
mod rules;
mod schedule;
mod source;
mod special;
mod template;
#[cfg(test)]
mod tests;

use crate::edition::Edition;
use crate::market::{Calendar, CalendarError, ClosureRow, Date, Holidays};
use compile::Checks;

pub use analysis::FigureFormula;
pub use arrivals::{EntrySize, FastEntry, ShareUpdates};
pub use edit::with_value;
pub use error::RulebookError;
pub use formula::Expr;
pub use inputs::Inputs;
pub use limit_rules::{AverageLimit, CappingStage, ParentBand, Reduction, Watch};
pub use links::{Link, LinkError};
pub use maintenance::{
    EventRules, LevelRules, MergerRule, RightsRule, RiskControl, SpecialDividendRule, SpinoffRule,
    SplitRule,
};
pub use parameter::{Parameter, ParameterKind, SettingError, Settings, standard};
pub use rules::{
    Concentration, ConcentrationMethod, Coverage, Definition, Easing, GroupCount, GroupLimit,
    Interpretation, Limits, Membership, Population, Ranking, Screen, Selection, StandIn, Test,
    Universe,
};
pub use schedule::{ReviewDates, Schedule, ScheduleError, month_names};
pub use source::{Layer, Source};
pub use special::SpecialDates;

#[derive(Clone, Debug)]
pub struct Rulebook {
    pub source: Source,
    /// What the text means, and how its reviews and levels are worked out.
    pub edition: Edition,
    /// Those of its calendars, before any imported closures.
    pub holidays: Holidays,
    pub id: String,
    pub name: String,
    /// The provider's codes for the index and its versions.
    pub tickers: Vec<String>,
    /// Any history before this day was backtested by the provider.
    pub launch_date: Option<Date>,
    pub family: String,
    pub description: String,
    /// The currencies that levels are published in. The first is the index's own, and there is always one.
    pub currencies: Vec<String>,
    pub base_date: Option<Date>,
    pub base_value: f64,
    pub schedule: Schedule,
    /// The five that every rulebook has, then its own.
    pub parameters: Vec<Parameter>,
    pub interpretations: Vec<Interpretation>,
    pub universe: Universe,
    /// Named values, each after all that it refers to.
    pub definitions: Vec<Definition>,
    /// In the order that they apply.
    pub screens: Vec<Screen>,
    pub ranking: Ranking,
    pub selection: Selection,
    /// Weights before limits are in proportion to this.
    pub weighting: Expr,
    pub limits: Limits,
    pub figures: Vec<FigureFormula>,
    pub levels: LevelRules,
    pub events: EventRules,
    /// In the rulebook that is made for a special rebalance, its rebalance date.
    pub special_rebalance: Option<Date>,
}

impl Rulebook {
    /// A text that someone has just given, for new work.
    pub fn parse(source: &Source) -> Result<Self, RulebookError> {
        compile::compile(source, Edition::NEWEST, Holidays::built_in(), Checks::All)
    }

    /// A text that a store keeps, for new work.
    pub fn kept(source: &Source) -> Result<Self, RulebookError> {
        Self::pinned(source, Edition::NEWEST, Holidays::built_in())
    }

    /// A text as a review pinned it.
    pub fn pinned(
        source: &Source,
        edition: Edition,
        holidays: &Holidays,
    ) -> Result<Self, RulebookError> {
        compile::compile(source, edition, holidays, Checks::Essential)
    }

    /// The days on which reviews fall and constituents trade.
    pub fn sessions(&self, imported: &[ClosureRow]) -> Result<Calendar, CalendarError> {
        Calendar::new(&self.schedule.calendar, &self.holidays, imported)
    }

    /// The days that have a level.
    pub fn level_days(&self, imported: &[ClosureRow]) -> Result<Calendar, CalendarError> {
        let name = self.levels.days.as_ref().unwrap_or(&self.schedule.calendar);
        Calendar::new(name, &self.holidays, imported)
    }

    /// The index's own currency.
    pub fn currency(&self) -> &str {
        &self.currencies[0]
    }

    /// In any case.
    pub fn has_ticker(&self, ticker: &str) -> bool {
        self.tickers.iter().any(|own| own.eq_ignore_ascii_case(ticker))
    }

    pub fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }
}
