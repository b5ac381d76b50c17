//! A methodology as data: a TOML rulebook of general parts, checked and compiled. Pure.
//!
//! [`Source`] is the text, `file` its shape, and `compile` turns that into a [`Rulebook`] whose every name is resolved.

mod analysis;
mod built_in;
mod compile;
mod error;
mod file;
pub mod formula;
mod inputs;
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

use crate::market::Date;

pub use analysis::FigureFormula;
pub use error::RulebookError;
pub use formula::Expr;
pub use inputs::Inputs;
pub use maintenance::{
    EventRules, LevelRules, MergerRule, RightsRule, RiskControl, SpecialDividendRule, SpinoffRule,
};
pub use parameter::{Parameter, ParameterKind, SettingError, Settings, standard};
pub use rules::{
    Concentration, Definition, GroupLimit, Limits, Membership, Population, Ranking, Reading,
    Screen, Selection, StandIn, Test, Universe,
};
pub use schedule::{ReviewDates, Schedule, ScheduleError};
pub use source::Source;
pub use special::SpecialDates;

#[derive(Clone, Debug)]
pub struct Rulebook {
    pub source: Source,
    pub id: String,
    pub name: String,
    pub family: String,
    pub description: String,
    /// The currencies that levels are published in. The first is the index's own, and there is always one.
    pub currencies: Vec<String>,
    pub base_date: Option<Date>,
    pub base_value: f64,
    pub schedule: Schedule,
    /// The five that every rulebook has, then its own.
    pub parameters: Vec<Parameter>,
    pub readings: Vec<Reading>,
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
    pub fn parse(source: &Source) -> Result<Self, RulebookError> {
        compile::compile(source)
    }

    /// The index's own currency.
    pub fn currency(&self) -> &str {
        &self.currencies[0]
    }

    pub fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }
}
