//! Reading what a what-if needs beyond its review's own data: for forecasts, for formulas and for another rulebook.

use std::sync::Arc;

use super::{WhatIf, question};
use crate::desk::{Desk, Result, inputs};
use crate::engine::{self, Override, ReviewData, Trace};
use crate::market::{Market, Scope};
use crate::rulebook::{FigureFormula, Rulebook};
use crate::store::Tx;
use crate::whatif::{self, Study};

/// What an analyst has asked for besides the changes.
#[derive(Clone, Default)]
pub struct Extras {
    /// Figures typed on the spot. One takes the place of an earlier one of its name.
    pub figures: Vec<FigureFormula>,
    /// Another rulebook, to set beside the review's own.
    pub against: Option<Arc<Rulebook>>,
}

impl Extras {
    /// The figures of both rulebooks, then the typed ones.
    fn formulas(&self, rulebook: &Rulebook) -> Vec<FigureFormula> {
        let others = self.against.iter().flat_map(|other| &other.figures);
        let others =
            others.filter(|other| rulebook.figures.iter().all(|own| own.name != other.name));
        let mut formulas: Vec<FigureFormula> =
            rulebook.figures.iter().chain(others).cloned().collect();
        for typed in &self.figures {
            match formulas.iter_mut().find(|earlier| earlier.name == typed.name) {
                Some(earlier) => *earlier = typed.clone(),
                None => formulas.push(typed.clone()),
            }
        }
        formulas
    }
}

impl Desk {
    /// The what-if with every figure. A typed figure that gives nothing is refused.
    pub fn in_full(&self, what_if: &WhatIf, extras: Extras) -> Result<WhatIf> {
        let formulas = extras.formulas(&what_if.official().rulebook);
        let official = self.widened(what_if, what_if.official().clone(), &formulas)?;
        let rival = |other: &Arc<Rulebook>| {
            let trace = self.evaluate_beside(what_if, other, &carried(&official, other))?;
            self.widened(what_if, Arc::new(trace), &formulas)
        };
        let rival = extras.against.as_ref().map(rival).transpose()?;
        let study = Study::in_full(official, rival, formulas.clone(), what_if.study.fund);
        let is_new =
            |formula| extras.figures.contains(formula) && !what_if.extras.figures.contains(formula);
        for (at, formula) in formulas.iter().enumerate().filter(|(_, formula)| is_new(formula)) {
            if let Some(cause) =
                study.start().formula_fault(at).and(study.official.formula_fault(at))
            {
                return Err(question(format!("`{}` cannot be a figure: {cause}", formula.text)));
            }
        }
        Ok(WhatIf { study, review: what_if.review.clone(), extras })
    }

    /// The same result, on a market that also holds what the slow figures read.
    pub(super) fn widened(
        &self,
        what_if: &WhatIf,
        trace: Arc<Trace>,
        formulas: &[FigureFormula],
    ) -> Result<Arc<Trace>> {
        let mut wanted = whatif::scope(trace.dates.reference);
        if trace.data.market.factors().is_empty() {
            wanted.fields = Default::default();
        }
        // One that cannot be worked out says so when it is shown.
        let compiled =
            formulas.iter().filter_map(|figure| trace.rulebook.formula(&figure.text).ok());
        let wanted =
            compiled.filter_map(|formula| trace.scope_of(&formula).ok()).fold(wanted, Scope::union);
        let tables = self.read(|tx| {
            let version = self.version_of(tx, what_if)?;
            let loaded =
                inputs::scope(tx, version, &trace.rulebook, &trace.data, &trace.overrides)?;
            let wider = loaded.clone().union(wanted);
            Ok((wider != loaded).then(|| tx.load(version, &wider)).transpose()?)
        })?;
        let Some(tables) = tables else { return Ok(trace) };
        let data = ReviewData { market: Market::new(tables), ..(*trace.data).clone() };
        let wider = engine::evaluate(&trace.rulebook, &Arc::new(data), &trace.overrides)?;
        if wider.weights() != trace.weights() {
            return Err(question("the data changed while it was being read: ask again"));
        }
        Ok(Arc::new(wider))
    }

    /// Another rulebook on the review's version of the data, from the review's current constituents.
    pub(super) fn evaluate_beside(
        &self,
        what_if: &WhatIf,
        rulebook: &Arc<Rulebook>,
        overrides: &[Override],
    ) -> Result<Trace> {
        let like = &what_if.official().data;
        let tables = self.read(|tx| {
            let version = self.version_of(tx, what_if)?;
            Ok(tx.load(version, &inputs::scope(tx, version, rulebook, like, overrides)?)?)
        })?;
        let data = ReviewData { market: Market::new(tables), ..(**like).clone() };
        Ok(engine::evaluate(rulebook, &Arc::new(data), overrides)?)
    }

    pub(super) fn version_of(&self, tx: &Tx, what_if: &WhatIf) -> Result<u32> {
        match &what_if.review {
            Some(review) => Ok(review.state.basis.data.version),
            None => Ok(self.latest_data(tx)?.version),
        }
    }
}

/// The review's overrides that another rulebook takes too. A setting that the two texts differ on would hide that difference.
fn carried(official: &Trace, other: &Rulebook) -> Vec<Override> {
    let is_carried = |change: &&Override| match change {
        Override::Set { name, value } => {
            let both = official.rulebook.parameter(name).zip(other.parameter(name));
            both.is_some_and(|(own, other)| own.value == other.value && other.accept(value).is_ok())
        }
        Override::GroupCap { column, .. } => {
            other.limits.groups.iter().any(|group| group.column == *column)
        }
        Override::Correct { .. }
        | Override::MoveDates { .. }
        | Override::Exclude { .. }
        | Override::Admit { .. }
        | Override::Score { .. }
        | Override::ForceIn { .. }
        | Override::ForceOut { .. }
        | Override::Swap { .. }
        | Override::Pin { .. }
        | Override::Cap { .. }
        | Override::SectorCount { .. } => true,
    };
    official.overrides.iter().filter(is_carried).cloned().collect()
}
