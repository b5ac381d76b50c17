//! Floors on groups and bounds on averages: which bind, and which names pay for them.

use super::words::{WEIGHT, capitalised};
use crate::engine::Trace;
use crate::engine::limits::{Exposure, Subject, TOLERANCE, without_exposure};
use crate::rulebook::formula::Wording;
use crate::rulebook::{Expr, Limits, ParentBand};
use crate::sheet::{Sheet, Tone, Unit};
use crate::text;

/// Each bound beyond this many is listed without who pays, since that takes another solution.
const MOST_COSTED: usize = 30;

impl Wording<'_> {
    /// A sentence for each floor, distance from the parent and bound on an average.
    pub(super) fn bounds(&self, limits: &Limits) -> Vec<String> {
        let percent = |formula: &Expr| self.percent(formula);
        let mut sentences = Vec::new();
        let mut bound = |subject: String, terms: Vec<String>| {
            sentences.extend(
                (!terms.is_empty()).then(|| format!("{subject} {}.", text::list(terms, "and"))),
            );
        };
        bound("Each name has".into(), self.band(&limits.names, &percent));
        for group in &limits.groups {
            let floor = group.floor.iter().map(|floor| format!("at least {}", percent(floor)));
            bound(
                format!("Each {} has", group.column),
                floor.chain(self.band(&group.band, &percent)).collect(),
            );
            for (name, floor) in &group.floors {
                bound(
                    format!("The {} {name} has", group.column),
                    vec![format!("at least {}", percent(floor))],
                );
            }
        }
        for limit in &limits.averages {
            let is_percent = matches!(limit.unit, Unit::Percent(_));
            let figure =
                |formula: &Expr| if is_percent { percent(formula) } else { self.say(formula) };
            let floor = limit.floor.iter().map(|floor| format!("at least {}", figure(floor)));
            let cap = limit.cap.iter().map(|cap| format!("at most {}", figure(cap)));
            let terms = floor.chain(cap).chain(self.band(&limit.band, &figure)).collect();
            bound(format!("The weighted average of {} is", self.say(&limit.of)), terms);
        }
        let spread = limits.groups.iter().filter(|group| group.spread_empty);
        sentences.extend(spread.map(|group| {
            format!(
                "A {} with no selected name is left out, and its weight in the parent is spread \
                 over the others.",
                group.column
            )
        }));
        sentences.extend(limits.parent_weights.iter().map(|formula| {
            format!(
                "The parent's weights are in proportion to {}, over the universe.",
                self.say(formula)
            )
        }));
        sentences
    }

    fn band(&self, band: &ParentBand, figure: &dyn Fn(&Expr) -> String) -> Vec<String> {
        let terms = [
            band.below.as_ref().map(|gap| format!("at least the parent's less {}", figure(gap))),
            band.above.as_ref().map(|gap| format!("at most the parent's plus {}", figure(gap))),
            band.floor_times
                .as_ref()
                .map(|times| format!("at least {} of the parent's", self.percent(times))),
            band.cap_times
                .as_ref()
                .map(|times| format!("at most {} of the parent's", self.percent(times))),
        ];
        terms.into_iter().flatten().collect()
    }
}

impl Trace {
    pub(super) fn exposures(&self) -> &[Exposure] {
        self.capping.as_ref().map_or(&[], |capping| &capping.problem.exposures)
    }

    /// The final weights, unless the review stops.
    fn bounded(&self) -> Option<&[f64]> {
        self.solution().filter(|_| self.halt.is_none()).map(|solution| &solution.weights[..])
    }

    /// The positions of those at their bounds, averages first.
    pub(super) fn binding_exposures(&self) -> Vec<usize> {
        let all = self.exposures();
        let binds =
            |at: &usize| self.bounded().is_some_and(|weights| all[*at].is_at_bound(weights));
        let mut positions: Vec<usize> = (0..all.len()).filter(binds).collect();
        positions.sort_by_key(|at| matches!(all[*at].subject, Subject::Group { .. }));
        positions
    }

    /// What each selected name gains by one bound, against the weights without it.
    fn effect_of(&self, position: usize) -> Option<Vec<f64>> {
        let without = without_exposure(&self.capping.as_ref()?.problem, position)?;
        Some(self.bounded()?.iter().zip(without).map(|(with, without)| with - without).collect())
    }

    /// Every bound, and then a row for each name that pays for one. Nothing for a rulebook without any.
    pub(super) fn exposure_sheets(&self) -> Vec<Sheet> {
        let Some(solution) = self.solution().filter(|_| !self.exposures().is_empty()) else {
            return Vec::new();
        };
        let columns = [
            ("bound", "Bound"),
            ("parent", "Parent"),
            ("before", "Before"),
            ("after", "After"),
            ("limit", "Limit"),
            ("outcome", "Outcome"),
            ("paid_by", "Paid for by"),
        ];
        let mut bounds = Sheet::new("Bounds", columns.map(|(key, title)| (key, title, Unit::Text)));
        let columns = [
            ("id", "Id", Unit::Text),
            ("name", "Name", Unit::Text),
            ("bound", "Bound", Unit::Text),
            ("paid", "Paid", WEIGHT),
            ("weight", "Weight", WEIGHT),
        ];
        let mut payers = Sheet::new("Who paid", columns);
        let binding = self.binding_exposures();
        let slack = (0..self.exposures().len()).filter(|at| !binding.contains(at));
        for (row, position) in binding.iter().copied().chain(slack).enumerate() {
            let (exposure, binds) = (&self.exposures()[position], row < binding.len());
            let label = capitalised(&format!("{} on {}", exposure.side(), exposure.subject));
            let effect = (binds && row < MOST_COSTED)
                .then(|| self.effect_of(position))
                .flatten()
                .unwrap_or_default();
            let mut losers: Vec<usize> =
                (0..effect.len()).filter(|at| effect[*at] < -1e3 * TOLERANCE).collect();
            losers.sort_by(|a, b| effect[*a].total_cmp(&effect[*b]));
            for &place in &losers {
                let sec = self.selection.selected[place];
                let (id, name) = (self.id(sec), self.facts.column(sec, "name"));
                let (paid, weight) = (-effect[place], solution.weights[place]);
                payers
                    .push([
                        id.into(),
                        name.into(),
                        label.as_str().into(),
                        paid.into(),
                        weight.into(),
                    ])
                    .about(id);
            }
            let show = |figure: f64| exposure.subject.show(figure);
            let cells = [
                label.into(),
                exposure.parent.map(show).into(),
                show(exposure.of(&solution.capped)).into(),
                self.bounded().map(|weights| show(exposure.of(weights))).into(),
                show(exposure.bound).into(),
                if binds { "binds" } else { "" }.into(),
                self.symbols(losers.iter().map(|place| self.selection.selected[*place])).into(),
            ];
            bounds.push(cells).toned(if binds { Tone::Attention } else { Tone::Plain });
        }
        let has_payers = !payers.rows.is_empty();
        [bounds].into_iter().chain(has_payers.then_some(payers)).collect()
    }

    /// What each binding bound that a name counts in does to it.
    pub(super) fn exposure_story(&self, place: usize) -> Vec<String> {
        let sentence = |position: usize| {
            let exposure = &self.exposures()[position];
            let value = exposure.values[exposure.members.binary_search(&place).ok()?];
            let own = match &exposure.subject {
                Subject::Average { label, .. } => {
                    format!(" Its own {label} is {}.", exposure.subject.show(value))
                }
                Subject::Group { .. } => String::new(),
            };
            let effect = match self.effect_of(position)?[place] {
                gain if gain > TOLERANCE => format!(", and gives it {}", WEIGHT.show(gain)),
                gain if gain < -TOLERANCE => format!(", and costs it {}", WEIGHT.show(-gain)),
                _ => String::new(),
            };
            Some(format!("{} binds{effect}.{own}", capitalised(&exposure.to_string())))
        };
        self.binding_exposures().into_iter().filter_map(sentence).collect()
    }
}
