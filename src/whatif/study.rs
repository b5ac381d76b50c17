//! The official result, and trials against it.

use std::fmt;
use std::sync::Arc;

use super::metric::{Backdrop, Figures};
use super::{Dial, Fund, Result};
use crate::engine::limits::Remedy;
use crate::engine::{Effect, Override, Trace};
use crate::market::Value;
use crate::report;
use crate::rulebook::{Rulebook, standard};
use crate::text;

/// Overrides that are only being tried. Of two on one matter it keeps the later.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Changes(Vec<Override>);

impl Changes {
    pub fn and(&self, change: Override) -> Self {
        let stands = |earlier: &&Override| **earlier != change && !change.supersedes(earlier);
        let mut changes: Vec<Override> = self.0.iter().filter(stands).cloned().collect();
        changes.push(change);
        Self(changes)
    }

    pub fn and_all(&self, changes: impl IntoIterator<Item = Override>) -> Self {
        changes.into_iter().fold(self.clone(), |all, change| all.and(change))
    }

    pub fn setting(&self, name: &str, value: Value) -> Self {
        self.and(Override::Set { name: name.to_owned(), value })
    }

    /// What they set a parameter to, if they do.
    pub fn value_of(&self, parameter: &str) -> Option<&Value> {
        self.iter().find_map(|change| match change {
            Override::Set { name, value } if name == parameter => Some(value),
            _ => None,
        })
    }

    /// With each setting in its dial's own unit: "set cap to 5%".
    pub fn words(&self, rulebook: &Rulebook) -> String {
        let worded = |change: &Override| match change {
            Override::Set { name, value } => Dial::named(rulebook, name).map_or_else(
                |_| change.to_string(),
                |dial| format!("set {name} to {}", dial.show(value)),
            ),
            _ => change.to_string(),
        };
        if self.is_empty() { self.to_string() } else { text::list(self.iter().map(worded), "and") }
    }

    pub fn without(&self, dropped: impl Fn(&Override) -> bool) -> Self {
        Self(self.0.iter().filter(|change| !dropped(change)).cloned().collect())
    }
}

impl std::ops::Deref for Changes {
    type Target = [Override];

    fn deref(&self) -> &[Override] {
        &self.0
    }
}

impl FromIterator<Override> for Changes {
    fn from_iter<I: IntoIterator<Item = Override>>(changes: I) -> Self {
        Self::default().and_all(changes)
    }
}

impl fmt::Display for Changes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_empty() {
            true => f.write_str("no change"),
            false => f.write_str(&text::list(self.iter().map(Override::to_string), "and")),
        }
    }
}

/// What every trial of one review is measured against. A clone is cheap.
#[derive(Clone)]
pub struct Study {
    pub official: Trial,
    pub fund: Fund,
    backdrop: Arc<Backdrop>,
}

/// The review with some changes on top of its official overrides.
#[derive(Clone)]
pub struct Trial {
    pub changes: Changes,
    pub trace: Arc<Trace>,
    /// From the official weights. None unless both have weights.
    pub effect: Option<Arc<Effect>>,
    pub figures: Figures,
}

impl Study {
    pub fn new(official: Arc<Trace>, fund: Fund) -> Self {
        let backdrop = Arc::new(Backdrop::of(&official));
        let official = measured(Changes::default(), official.clone(), &official, &backdrop, fund);
        Self { official, fund, backdrop }
    }

    pub fn for_fund(&self, fund: Fund) -> Self {
        let mut study = Self { fund, ..self.clone() };
        study.official = study.measure(Changes::default(), self.official.trace.clone());
        study
    }

    #[cfg(test)]
    pub fn trial(&self, changes: &Changes) -> Result<Trial> {
        self.trial_near(&self.official, changes)
    }

    /// Reuses the steps that the trial shares with `near`, which must be on the same dates.
    pub fn trial_near(&self, near: &Trial, changes: &Changes) -> Result<Trial> {
        let trace = self.retrace(&near.trace, changes)?;
        Ok(self.measure(self.departures(changes), Arc::new(trace)))
    }

    pub(super) fn retrace(&self, near: &Trace, changes: &Changes) -> Result<Trace> {
        let official = &self.official.trace.overrides;
        Ok(near.with(&[official, &self.departures(changes)[..]].concat())?)
    }

    /// Less the changes that only say what is official already.
    pub fn departures(&self, changes: &Changes) -> Changes {
        let official = &self.official.trace;
        changes.without(|change| match change {
            Override::Set { name, value } => {
                official.rulebook.parameter(name).is_some_and(|known| {
                    known.accept(value).as_ref() == Ok(official.settings.get(name))
                })
            }
            _ => official.overrides.contains(change),
        })
    }

    /// A trial of a trace that was worked out elsewhere, as one on other dates must be.
    pub fn measure(&self, changes: Changes, trace: Arc<Trace>) -> Trial {
        let same_data = Arc::ptr_eq(&trace.facts, &self.official.trace.facts)
            || !changes
                .iter()
                .any(|c| matches!(c, Override::Correct { .. } | Override::MoveDates { .. }));
        let backdrop =
            if same_data { self.backdrop.clone() } else { Arc::new(Backdrop::of(&trace)) };
        measured(changes, trace, &self.official.trace, &backdrop, self.fund)
    }
}

fn measured(
    changes: Changes,
    trace: Arc<Trace>,
    official: &Trace,
    backdrop: &Backdrop,
    fund: Fund,
) -> Trial {
    let both = official.weights().zip(trace.weights());
    let effect = both.map(|(official, tried)| Arc::new(Effect::between(official, tried)));
    let figures = Figures::of(&trace, effect.as_deref(), backdrop, fund);
    Trial { changes, trace, effect, figures }
}

impl Trial {
    /// Why it has no weights.
    pub fn stop(&self) -> Option<&str> {
        self.trace.halt.as_ref().map(|halt| halt.message.as_str())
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
            Remedy::RelativeCaps(_) => None,
        };
        let remedies = &self.trace.halt.as_ref()?.infeasible.as_ref()?.remedies;
        let is_other =
            |change: &Override| !matches!(change, Override::Set { name, .. } if name == preferred);
        remedies.iter().filter_map(as_change).min_by_key(is_other)
    }
}
