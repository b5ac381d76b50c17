//! The rulebook of a special rebalance, which is a review like any other but for what it selects and how it weighs.

use super::{ConcentrationMethod, Rulebook, RulebookError, Source};
use crate::market::{Date, Month};

/// Where a special rebalance falls, in the sessions that a schedule counts by.
#[derive(Clone, Copy, Debug)]
pub struct SpecialDates {
    pub rebalance: Date,
    /// From the reference date to the rebalance.
    pub notice: usize,
    /// From the rebalance to the last session of its month.
    pub to_month_end: usize,
}

impl Rulebook {
    /// Keeps this index's constituents at their drifted weights, and applies the issuer rule whose five `thresholds` are given.
    pub fn special(
        &self,
        dates: SpecialDates,
        thresholds: [f64; 5],
    ) -> Result<Self, RulebookError> {
        let quoted = |text: &str| toml::Value::from(text).to_string();
        let SpecialDates { rebalance, notice, to_month_end } = dates;
        let month = Month::of(rebalance).number();
        let (id, name, family) = (
            quoted(&self.id),
            quoted(&format!("{}, special rebalance", self.name)),
            quoted(&self.family),
        );
        let (currency, calendar) = (quoted(self.currency()), quoted(&self.schedule.calendar));
        let [issuer_above, issuer_to, large_above, large_sum_above, large_sum_to] = thresholds;
        let method = match self.limits.concentration.as_ref().map(|rule| rule.method) {
            Some(ConcentrationMethod::LeastSquares) => "least_squares",
            Some(ConcentrationMethod::Procedure) | None => "procedure",
        };
        let text = format!(
            r#"id = {id}
name = {name}
family = {family}
description = "The current constituents at their drifted weights, brought back within the concentration rule."
currencies = [{currency}]
special_rebalance = {rebalance}

[schedule]
calendar = {calendar}
months = [{month}]
rebalance = "{to_month_end} sessions before the last session"
reference = "{notice} sessions before rebalance"

[universe]
where = "current"

[ranking]
score = "current_weight"
label = "drifted weight"
unit = "percent"

[weighting]
by = "score"

[limits.concentration]
method = "{method}"
issuer_above = {issuer_above}
issuer_to = {issuer_to}
large_above = {large_above}
large_sum_above = {large_sum_above}
large_sum_to = {large_sum_to}

[readings.special_rebalance]
step = "weighting"
text = "A special rebalance changes no constituent. It applies the issuer rule to the drifted weights, and not the cap on new positions, which can be set as a parameter."
"#
        );
        Self::parse(&Source::gather("special rebalance", &text, |_| None)?)
    }
}
