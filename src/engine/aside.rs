//! A formula that is no part of the rules, worked out on a review for analysis.

use std::sync::Arc;

use super::frame::Frame;
use super::measures::{self, Measured};
use super::{EngineError, Facts, Trace};
use crate::market::Scope;
use crate::rulebook::formula::{BuiltIn, Name};
use crate::rulebook::{Expr, Inputs, Settings};

impl Trace {
    /// The data that [`values`](Self::values) reads for a formula, whatever the settings.
    pub fn scope_of(&self, formula: &Expr) -> Result<Scope, EngineError> {
        let mut scope = self.windows(formula, &self.rulebook.default_settings())?;
        let fields = formula.names().into_iter().filter_map(|name| match name {
            Name::Imported(field) => Some(field.to_string()),
            _ => None,
        });
        scope.fields.names.extend(fields);
        Ok(scope)
    }

    fn windows(&self, formula: &Expr, settings: &Settings) -> Result<Scope, EngineError> {
        let mut scope = Scope::between(self.dates.reference, self.dates.reference);
        for measure in Inputs::of([(formula, false)], settings)?.measures {
            scope = scope.union(measures::scope(&measure, &self.dates, &self.facts.calendar)?);
        }
        Ok(scope)
    }

    /// A number or none for each security of the market. Statistics run over the universe.
    pub fn values(&self, formula: &Expr) -> Result<Vec<Option<f64>>, EngineError> {
        let loaded = self.scope_of(formula)?;
        if loaded.clone().union(self.windows(formula, &self.settings)?) != loaded {
            let cause = "a setting makes its window longer than it is in the rulebook";
            return Err(EngineError::Formula(cause.into()));
        }
        let inputs = Inputs::of([(formula, false)], &self.settings)?;
        let mut facts = self.facts.clone();
        if inputs.built_ins.contains(&BuiltIn::CurrentWeight) {
            Arc::make_mut(&mut facts).current_weights = self.held_weights().unwrap_or_default();
        }
        if !inputs.measures.is_empty() {
            let own: &mut Facts = Arc::make_mut(&mut facts);
            own.inputs = inputs;
            own.measured = Arc::new(Measured::take(own)?);
        }
        let named = self.weighting.as_ref().map_or(&self.ranking.named, |done| &done.named);
        let frame = Frame::new(&self.rulebook, &self.settings, &facts, named, &facts.universe);
        Frame { ranking: Some(&self.ranking), ..frame }.numbers(formula)
    }
}
