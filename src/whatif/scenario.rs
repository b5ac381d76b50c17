//! Named sets of changes, and several of them side by side.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::measure::sectors;
use super::tables::{NAMING, naming};
use super::{Changes, Figure, Result, Rules, Study, Trial, refuse};
use crate::market::Id;
use crate::rulebook::Rulebook;
use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::text;

const LONGEST_NAME: usize = 40;
const OFFICIAL: &str = "official";

#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub name: String,
    pub changes: Changes,
}

impl Scenario {
    /// How many are compared at once, beside the official result.
    pub const MOST_COMPARED: usize = 4;

    pub fn new(name: &str, changes: Changes) -> Result<Self> {
        let name = name.trim();
        if name.is_empty() || name.chars().count() > LONGEST_NAME || text::printable(name) != name {
            return refuse(format!(
                "a scenario's name is one line of 1 to {LONGEST_NAME} characters"
            ));
        }
        // A scenario's name heads its column.
        let taken =
            [OFFICIAL, "rulebook", "review", "figure", "sector", "id", "ticker", "name", "date"];
        if taken.iter().any(|taken| name.eq_ignore_ascii_case(taken)) {
            return refuse(format!(
                "`{name}` is a heading in the tables that compare scenarios: choose another name"
            ));
        }
        if changes.is_empty() {
            return refuse(
                "this changes nothing: a scenario needs a setting or an override that is not \
                 official already",
            );
        }
        Ok(Self { name: name.to_owned(), changes })
    }

    /// The rulebook as it stands, and as each scenario changes it.
    pub fn rules(rulebook: &Arc<Rulebook>, scenarios: &[Self]) -> Result<(Rules, Vec<Rules>)> {
        Self::check_compared(scenarios)?;
        let official = Rules::as_they_stand(rulebook);
        let others = scenarios
            .iter()
            .map(|scenario| official.with(&scenario.name, &scenario.changes))
            .collect();
        Ok((official, others))
    }

    pub fn check_compared(scenarios: &[Self]) -> Result<()> {
        let names = BTreeSet::from_iter(scenarios.iter().map(|scenario| &scenario.name));
        if names.len() < scenarios.len() {
            return refuse("a scenario is named twice");
        }
        match scenarios.len() {
            1..=Self::MOST_COMPARED => Ok(()),
            count => refuse(format!(
                "compare from 1 to {} scenarios at once, not {count}",
                Self::MOST_COMPARED
            )),
        }
    }
}

/// The official result first, then each scenario.
pub struct SideBySide {
    trials: Vec<(String, Trial)>,
    figures: Arc<[Figure]>,
}

impl SideBySide {
    pub fn new(study: &Study, trials: Vec<(String, Trial)>) -> Self {
        let official = (OFFICIAL.to_owned(), study.official.clone());
        Self {
            trials: [official].into_iter().chain(trials).collect(),
            figures: study.figures.clone(),
        }
    }

    /// A line for each scenario: what it changes, then why it stops or how its limits were eased.
    pub fn summary(&self) -> String {
        let line = |(name, trial): &(String, Trial)| {
            let changes = format!("{name}: {}.", trial.changes.words(&trial.trace.rulebook));
            trial
                .stop()
                .map(str::to_owned)
                .into_iter()
                .chain(trial.relaxations())
                .fold(changes, |line, more| format!("{line} {more}"))
        };
        self.trials[1..].iter().map(line).collect::<Vec<_>>().join("\n")
    }

    fn sheet<'a>(&'a self, title: &str, lead: &[(&'a str, &'a str, Unit)], unit: Unit) -> Sheet {
        let heading = |name: &'a str| if name == OFFICIAL { "Official" } else { name };
        Sheet::new(
            title,
            lead.iter()
                .copied()
                .chain(self.trials.iter().map(|(name, _)| (name.as_str(), heading(name), unit))),
        )
    }

    fn each(&self, value: impl Fn(&Trial) -> Option<f64>) -> impl Iterator<Item = Option<f64>> {
        self.trials.iter().map(move |(_, trial)| value(trial))
    }

    /// A row for each figure. Its rows differ in unit, so people get them worded and scripts get `numbers`.
    pub fn figures(&self, numbers: bool) -> Sheet {
        let mut sheet = self.sheet("Figures", &[("figure", "Figure", Unit::Text)], Unit::Number(6));
        for figure in self.figures.iter() {
            let cell = |value: Option<f64>| {
                if numbers {
                    value.into()
                } else {
                    Cell::from(value.map(|value| figure.show(value)))
                }
            };
            let label = if numbers { figure.key.as_str() } else { &figure.title };
            sheet.push(
                [label.into()]
                    .into_iter()
                    .chain(self.each(|trial| trial.figures.get(figure.metric)).map(cell)),
            );
        }
        sheet
    }

    pub fn sectors(&self) -> Sheet {
        let mut sheet =
            self.sheet("Sectors", &[("sector", "Sector", Unit::Text)], Unit::Percent(2));
        let each: Vec<_> = self.trials.iter().map(|(_, trial)| sectors(&trial.trace)).collect();
        for sector in BTreeSet::from_iter(each.iter().flat_map(|sectors| sectors.keys())) {
            let weights =
                each.iter().map(|sectors| sectors.get(sector).map(|(_, weight)| *weight).into());
            sheet.push([(*sector).into()].into_iter().chain(weights));
        }
        sheet
    }

    /// Every name that any of them has, those that they differ on most first.
    pub fn weights(&self) -> Sheet {
        let mut sheet = self.sheet("Weights", &NAMING, Unit::Percent(3));
        let all = || self.trials.iter().filter_map(|(_, trial)| trial.trace.weights());
        let spread = |id: &Id| {
            let weights = || all().map(|weights| weights.get(id).copied().unwrap_or(0.0));
            weights().fold(0.0, f64::max) - weights().fold(1.0, f64::min)
        };
        let mut ids: Vec<(f64, &Id)> =
            BTreeSet::from_iter(all().flat_map(|weights| weights.keys()))
                .into_iter()
                .map(|id| (spread(id), id))
                .collect();
        ids.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, id) in ids {
            let weights =
                self.each(|trial| trial.trace.weights()?.get(id).copied()).map(Cell::from);
            let tone = if all().all(|weights| weights.contains_key(id)) {
                Tone::Plain
            } else {
                Tone::Attention
            };
            sheet
                .push(naming(&self.trials[0].1.trace, id).into_iter().chain(weights))
                .about(id)
                .toned(tone);
        }
        sheet
    }
}
