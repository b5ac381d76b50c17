//! The official result, and trials against it.

use std::sync::Arc;

use super::backdrop::{Backdrop, Depth};
use super::formulas::FormulaValues;
use super::measure::Figures;
use super::{Changes, Dial, Figure, Fund, Result};
use crate::engine::limits::Remedy;
use crate::engine::{Effect, Override, Trace};
use crate::market::Value;
use crate::report;
use crate::rulebook::{FigureFormula, standard};
use crate::text;

/// What every trial of one review is measured against. A clone is cheap.
#[derive(Clone)]
pub struct Study {
    pub official: Trial,
    /// The review under another rulebook. If there is one, changes are tried on it.
    pub rival: Option<Trial>,
    pub fund: Fund,
    /// Each trial holds this list too, which tells a study's own trials from another's.
    pub figures: Arc<[Figure]>,
    pub formulas: Arc<[FigureFormula]>,
    depth: Depth,
}

/// The review with some changes on top of its official overrides.
#[derive(Clone)]
pub struct Trial {
    pub changes: Changes,
    pub trace: Arc<Trace>,
    /// From the official weights. None unless both have weights.
    pub effect: Option<Arc<Effect>>,
    pub figures: Figures,
    pub(super) backdrop: Arc<Backdrop>,
    pub(super) values: Arc<FormulaValues>,
    measured_by: (Arc<[Figure]>, Fund),
}

impl Study {
    /// Without the figures that are [slow](super::Metric::is_slow).
    pub fn new(official: Arc<Trace>, fund: Fund) -> Self {
        let formulas = official.rulebook.figures.clone();
        Self::at_depth(official, formulas, fund, Depth::Quick)
    }

    /// With every figure. Each trace's market must hold what [`scope`](super::scope) says of it.
    pub fn in_full(
        official: Arc<Trace>,
        rival: Option<Arc<Trace>>,
        formulas: Vec<FigureFormula>,
        fund: Fund,
    ) -> Self {
        let study = Self::at_depth(official, formulas, fund, Depth::Full);
        let rival = rival.map(|rival| study.measure(&study.official, Changes::default(), rival));
        Self { rival, ..study }
    }

    fn at_depth(trace: Arc<Trace>, formulas: Vec<FigureFormula>, fund: Fund, depth: Depth) -> Self {
        let figures: Arc<[Figure]> = Figure::all(&trace.rulebook, &formulas).into();
        let official = Trial {
            changes: Changes::default(),
            effect: None,
            figures: Figures::default(),
            backdrop: Arc::new(Backdrop::of(&trace, depth)),
            values: Arc::default(),
            measured_by: (figures.clone(), fund),
            trace,
        };
        Self { official, rival: None, fund, figures, formulas: formulas.into(), depth }
            .for_fund(fund)
    }

    pub fn is_in_full(&self) -> bool {
        self.depth == Depth::Full
    }

    pub fn for_fund(&self, fund: Fund) -> Self {
        let study = Self { fund, ..self.clone() };
        let again = |trial: &Trial| study.measure(trial, Changes::default(), trial.trace.clone());
        Self { official: again(&self.official), rival: self.rival.as_ref().map(again), ..study }
    }

    /// What changes are tried on.
    pub fn start(&self) -> &Trial {
        self.rival.as_ref().unwrap_or(&self.official)
    }

    /// Whether a trial's figures are this study's, and not those of one on other data, formulas or fund.
    pub fn has_measured(&self, trial: &Trial) -> bool {
        self.is_own(trial) && trial.measured_by.1 == self.fund
    }

    /// Whether a trial has steps that this study's can reuse.
    pub fn is_own(&self, trial: &Trial) -> bool {
        Arc::ptr_eq(&trial.measured_by.0, &self.figures)
    }

    /// What is tried, to follow "what if we".
    pub fn words(&self, changes: &Changes) -> String {
        let words = changes.words(&self.start().trace.rulebook);
        let Some(rival) = &self.rival else { return words };
        let (own, other) = (&self.official.trace.rulebook, &rival.trace.rulebook);
        let follow = if own.id == other.id {
            format!("follow another text of {}", other.id)
        } else {
            format!("follow the rulebook {}", other.id)
        };
        if changes.is_empty() { follow } else { format!("{follow}, and {words}") }
    }

    #[cfg(test)]
    pub fn trial(&self, changes: &Changes) -> Result<Trial> {
        self.trial_near(self.start(), changes)
    }

    /// Reuses the steps that the trial shares with `near`, which must be this study's and on the same dates.
    pub fn trial_near(&self, near: &Trial, changes: &Changes) -> Result<Trial> {
        let trace = self.retrace(&near.trace, changes)?;
        Ok(self.measure(near, self.departures(changes), Arc::new(trace)))
    }

    pub(super) fn retrace(&self, near: &Trace, changes: &Changes) -> Result<Trace> {
        let (start, changes) = (&self.start().trace, self.departures(changes));
        // An added limit acts on the last steps, which are never reused.
        let rulebook = changes.extending(&start.rulebook).unwrap_or_else(|| start.rulebook.clone());
        Ok(Trace { rulebook, ..near.clone() }.with(&[&start.overrides, &changes[..]].concat())?)
    }

    /// Less the changes that only say what is so already.
    pub fn departures(&self, changes: &Changes) -> Changes {
        let start = &self.start().trace;
        changes.without(|change| match change {
            Override::Set { name, value } => Dial::named(&start.rulebook, name)
                .is_ok_and(|dial| dial.parameter.accept(value).as_ref() == Ok(dial.value(start))),
            _ => start.overrides.contains(change),
        })
    }

    /// A trial of a trace that was worked out elsewhere, as one on other dates must be.
    pub fn measure(&self, near: &Trial, changes: Changes, trace: Arc<Trace>) -> Trial {
        let known = || [near, self.start()].into_iter();
        let backdrop = match known().find(|known| known.backdrop.fits(&trace)) {
            Some(known) => known.backdrop.clone(),
            None => Arc::new(Backdrop::of(&trace, self.depth)),
        };
        let values = match known().find(|known| known.values.apply_to(&trace)) {
            Some(known) => known.values.clone(),
            None if self.is_in_full() => Arc::new(FormulaValues::of(&trace, &self.formulas)),
            None => Arc::default(),
        };
        let official = &self.official.trace;
        let against_official = || {
            let effect = Effect::between(official.weights()?, trace.weights()?);
            Some((Figures::against(&trace, &backdrop, official, &effect), Arc::new(effect)))
        };
        let (mut figures, against) =
            rayon::join(|| Figures::of(&trace, &backdrop, self.fund), against_official);
        let (against, effect) = against.unzip();
        figures.add(against.unwrap_or_default());
        figures.measure_formulas(&trace, &backdrop, &values);
        let measured_by = (self.figures.clone(), self.fund);
        Trial { changes, trace, effect, figures, backdrop, values, measured_by }
    }
}

impl Trial {
    /// Why it has no weights.
    pub fn stop(&self) -> Option<&str> {
        self.trace.halt.as_ref().map(|halt| halt.message.as_str())
    }

    /// Why the study's formula at this position has no value for any security, if it has none.
    pub fn formula_fault(&self, at: usize) -> Option<String> {
        match self.values.each.get(at)? {
            Ok(values) if values.iter().any(Option::is_some) => None,
            Ok(_) => {
                Some(format!("no security has a value of it on {}", self.trace.dates.reference))
            }
            Err(cause) => Some(cause.clone()),
        }
    }

    /// Each limit that the rulebook eased, so that what was asked for is not quite what was applied.
    pub fn relaxations(&self) -> impl Iterator<Item = String> {
        report::relaxations(&self.trace).map(|(_, note)| note.text)
    }

    /// One sentence on how it differs from the official result.
    pub fn summary(&self) -> String {
        match (self.stop(), &self.effect) {
            (Some(why), _) => why.to_owned(),
            (None, Some(effect)) if effect.moves.is_empty() => {
                "The weights are the official ones.".into()
            }
            (None, Some(effect)) => format!(
                "Against the official result: {} in, {} out, {} of the weight moves.",
                effect.added.len(),
                effect.removed.len(),
                text::percent(effect.turnover, 2)
            ),
            (None, None) => {
                "The official review stops before it has weights. This one has them.".into()
            }
        }
    }

    /// The change to the nearest limit that can be met, if limits are why it stops. One on `preferred` comes first.
    pub fn remedy(&self, preferred: &str) -> Option<Override> {
        let set = |name: &str, value: f64| Override::Set {
            name: name.into(),
            value: Value::Number(value),
        };
        let as_change = |remedy: &Remedy| match remedy.clone() {
            Remedy::Cap(cap) => Some(set(standard::CAP, cap)),
            Remedy::Floor(floor) => Some(set(standard::FLOOR, floor)),
            Remedy::ColumnCap { column, cap } => {
                let name = format!("{column}_cap");
                self.trace.rulebook.parameter(&name).map(|_| set(&name, cap))
            }
            Remedy::GroupCap { column, group, cap } => {
                Some(Override::GroupCap { column, group, cap: Some(cap) })
            }
            Remedy::NameCap { id, cap } => Some(Override::Cap { id, cap }),
            Remedy::Pin { id, weight } => Some(Override::Pin { id, weight }),
            Remedy::RelativeCaps(_)
            | Remedy::RelativeFloors(_)
            | Remedy::ColumnFloors { .. }
            | Remedy::Exposure(_) => None,
        };
        let remedies = &self.trace.halt.as_ref()?.infeasible.as_ref()?.remedies;
        let is_other =
            |change: &Override| !matches!(change, Override::Set { name, .. } if name == preferred);
        remedies.iter().filter_map(as_change).min_by_key(is_other)
    }
}
