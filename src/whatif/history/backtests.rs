//! Changed rules run over past reviews, beside the rulebook as it stands and its parent.

use std::collections::BTreeMap;

use super::attribution::Effects;
use super::run::{Outcome, Run, refusal};
use super::{Past, Rules};
use crate::levels::{Basket, LevelsError, Track};
use crate::market::Date;
use crate::report;
use crate::text;
use crate::whatif::backdrop::Depth;
use crate::whatif::{Changes, Result, refuse};

/// Levels are total return, on the official rules' days and in their currency.
pub struct Backtests {
    /// The official rules first.
    pub(super) runs: Vec<Compared>,
    /// The official rules' universe by float cap.
    pub(super) parent: Option<Outcome>,
    notes: Vec<String>,
    /// What the official rules' own backtest warns of.
    pub warnings: Vec<String>,
}

pub(super) struct Compared {
    pub outcome: Outcome,
    pub effects: Option<Effects>,
    /// What the same names would have returned at their weights before any limit.
    pub unlimited_return: Option<f64>,
    /// Whether its universe is the official one, so that its forecasts are against the parent that is shown.
    pub has_same_parent: bool,
}

impl Past<'_> {
    /// With `forecasts`, each review's tracking error is forecast too, which takes longer.
    pub fn backtests(
        &self,
        official: &Rules,
        others: &[Rules],
        forecasts: bool,
    ) -> Result<Backtests> {
        let is_official = |rules: &&Rules| {
            rules.rulebook.source == official.rulebook.source && rules.lasting() == official.changes
        };
        if let Some(rules) = others.iter().find(is_official) {
            return refuse(match left_out(rules) {
                left if left.is_empty() => {
                    "there is nothing to backtest, since no rule is changed".into()
                }
                left if rules.name == Rules::TRIED => {
                    format!("to {left} is a decision on one review, which no other has")
                }
                left => format!(
                    "`{}` has nothing to backtest: to {left} is a decision on one review",
                    rules.name
                ),
            });
        }
        let depth = if forecasts { Depth::Full } else { Depth::Costs };
        let mut runs = vec![self.run(official, depth, None).map_err(|cause| refusal(cause, ""))?];
        for rules in others {
            let context = match rules.name.as_str() {
                Rules::TRIED => "in the what-if, ".into(),
                name => format!("scenario `{name}`: "),
            };
            runs.push(self.run(rules, depth, None).map_err(|cause| refusal(cause, &context))?);
        }
        self.compare(runs).map_err(|cause| refusal(cause, ""))
    }

    fn compare(&self, mut runs: Vec<Run>) -> Result<Backtests, LevelsError> {
        let reviews: Vec<_> = runs.iter_mut().map(|run| std::mem::take(&mut run.reviews)).collect();
        let official = &runs[0];
        let start = runs.iter().map(|run| run.span().0).fold(Date::MIN, Date::max);
        let span = (start, official.span().1);
        let mut notes = opening_notes(&runs);
        let parent = self.outcome_of("parent", official, &official.parent, span, &mut notes)?;
        let (mut compared, mut parent_stretches) = (Vec::new(), BTreeMap::new());
        for (run, reviews) in runs.iter().zip(reviews) {
            let (name, baskets) = (&run.rules.name, &run.backtest.baskets);
            let performance = if run.rules.rulebook.source == official.rules.rulebook.source
                && run.span() == span
            {
                self.performance(name, &run.backtest.history)
            } else {
                self.performance(name, &self.levels(official, baskets, span)?)
            };
            let parents = official.parent.as_ref().ok().filter(|_| parent.is_some());
            let effects = parents.map(|parents| {
                self.attribute(official, [baskets, parents], span, &mut parent_stretches)
            });
            let unlimited = self.outcome_of(
                "weights before limits",
                official,
                &run.unlimited,
                span,
                &mut notes,
            )?;
            let (own, other) = (&official.rules.rulebook.universe, &run.rules.rulebook.universe);
            compared.push(Compared {
                outcome: Outcome { performance, reviews },
                effects: effects.transpose()?,
                unlimited_return: unlimited.map(|outcome| outcome.performance.index.total_return()),
                has_same_parent: (&own.parent, &own.filter) == (&other.parent, &other.filter),
            });
        }
        if let Some(unknown) = compared.iter().find_map(|run| run.outcome.first_without_cost()) {
            notes.push(format!(
                "Costs are not known: in {unknown}, a name that is traded lacks a volume or \
                 recent prices."
            ));
        }
        let warnings = report::backtest_notes(&official.backtest);
        Ok(Backtests { runs: compared, parent, notes, warnings })
    }

    /// None, with a note, if these baskets have no levels. The comparison stands without them.
    pub(super) fn outcome_of(
        &self,
        name: &str,
        like: &Run,
        baskets: &Result<Vec<Basket>, LevelsError>,
        span: (Date, Date),
        notes: &mut Vec<String>,
    ) -> Result<Option<Outcome>, LevelsError> {
        match baskets
            .as_ref()
            .map_err(Clone::clone)
            .and_then(|baskets| self.levels(like, baskets, span))
        {
            Ok(history) => Ok(Some(Outcome {
                performance: self.performance(name, &history),
                reviews: Vec::new(),
            })),
            Err(cancelled @ LevelsError::Cancelled(_)) => Err(cancelled),
            Err(cause) => {
                notes.push(format!("There are no levels for the {name}: {cause}."));
                Ok(None)
            }
        }
    }
}

fn left_out(rules: &Rules) -> Changes {
    let lasting = rules.lasting();
    rules.changes.without(|change| lasting.contains(change))
}

fn opening_notes(runs: &[Run]) -> Vec<String> {
    let mut notes = Vec::new();
    let Rules { rulebook, changes, .. } = &runs[0].rules;
    if !changes.is_empty() {
        notes.push(format!(
            "The rulebook runs with the review's own settings: {}.",
            changes.words(rulebook)
        ));
    }
    for Run { rules, .. } in runs.iter().filter(|run| !left_out(&run.rules).is_empty()) {
        notes.push(format!(
            "Left out of {}, as decisions on one review: {}.",
            rules.name,
            left_out(rules)
        ));
    }
    notes
}

impl Backtests {
    pub fn dates(&self) -> &[Date] {
        &self.runs[0].outcome.performance.dates
    }

    /// The official rules, each of the others, then any parent.
    pub(super) fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.runs.iter().map(|run| &run.outcome).chain(&self.parent)
    }

    /// In that order, each with its title.
    pub fn tracks(&self) -> impl Iterator<Item = (&str, &Track)> {
        let tracks = self.outcomes().map(|outcome| &outcome.performance.index).enumerate();
        tracks.map(|(at, track)| match track.name.as_str() {
            _ if at == 0 => ("Rulebook", track),
            _ if at == self.runs.len() => ("Parent", track),
            Rules::TRIED => ("What-if", track),
            name => (name, track),
        })
    }

    pub fn summary(&self) -> String {
        let (dates, reviews) = (self.dates(), self.runs[0].outcome.reviews.len());
        let head = format!(
            "A backtest, not official: total return from {} to {}, over {}, before costs unless \
             it says so.",
            dates[0],
            dates[dates.len() - 1],
            text::count(reviews, "review")
        );
        Vec::from_iter([head].into_iter().chain(self.notes.clone())).join("\n")
    }
}
