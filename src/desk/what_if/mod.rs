//! Asking what a review would be with other decisions. Only saving a scenario and making or answering a proposal write to the store.

mod history;
mod in_full;
mod papers;
mod proposals;
mod scenarios;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Desk, DeskError, Result, Review, reading, review};
use crate::engine::{self, Trace};
use crate::market::{Date, Holdings, Id, Month, Scope};
use crate::review::{Kind, ReviewName};
use crate::rulebook::Rulebook;
use crate::text;
use crate::whatif::{Changes, Comparison, Fund, Other, Study, Trial, WhatIfError};
pub use history::Period;
pub use in_full::Extras;
pub use papers::{PaperPlan, WrittenPaper};

/// A review to try changes on. A clone is cheap.
#[derive(Clone)]
pub struct WhatIf {
    pub study: Study,
    /// None if it is the rules alone on the newest data, as `run` has them.
    pub review: Option<Review>,
    pub extras: Extras,
}

/// What a review is compared with.
#[derive(Clone, Debug, PartialEq)]
pub enum Against {
    /// The last sealed review before it, or with none the imported current constituents.
    Previous,
    Review(ReviewName),
    /// Imported holdings: the latest on or before `date`, or else the first that the review could have shaped.
    List {
        name: String,
        date: Option<Date>,
    },
}

impl WhatIf {
    /// Without its slow figures, which [`Desk::in_full`] adds.
    pub fn of(review: Review, fund: Fund) -> Self {
        Self {
            study: Study::new(review.trace.clone(), fund),
            review: Some(review),
            extras: Extras::default(),
        }
    }

    pub fn official(&self) -> &Arc<Trace> {
        &self.study.official.trace
    }

    /// What changes are tried on: the official result, or the review under another rulebook.
    pub fn start(&self) -> &Arc<Trace> {
        &self.study.start().trace
    }

    pub fn index(&self) -> &str {
        &self.official().rulebook.id
    }

    /// Scenarios and proposals are changes to the index's own rulebook.
    pub fn check_own_rulebook(&self) -> Result<()> {
        match &self.extras.against {
            Some(other) => Err(question(format!(
                "this follows the rulebook {}, and only changes to the review's own can be saved \
                 or proposed",
                other.id
            ))),
            None => Ok(()),
        }
    }

    /// The security that a person means by an id or a ticker.
    pub fn find(&self, word: &str) -> Result<Id> {
        review::find(self.official(), word)
    }
}

fn question(words: impl Into<String>) -> DeskError {
    WhatIfError::Question(words.into()).into()
}

impl Desk {
    pub fn what_if(&self, name: &ReviewName, fund: Fund) -> Result<WhatIf> {
        Ok(WhatIf::of(self.review(name)?, fund))
    }

    pub fn what_if_by_rules(
        &self,
        rulebook: &Arc<Rulebook>,
        month: Month,
        fund: Fund,
    ) -> Result<WhatIf> {
        Ok(WhatIf {
            study: Study::new(Arc::new(self.run(rulebook, month, &[])?), fund),
            review: None,
            extras: Extras::default(),
        })
    }

    /// Reuses what it can of `near`. Only changes that move the review's dates read the store.
    pub fn try_changes(&self, what_if: &WhatIf, near: &Trial, changes: &Changes) -> Result<Trial> {
        let (study, start) = (&what_if.study, what_if.start());
        let (rulebook, month) = (&start.rulebook, start.data.review);
        let own = study.departures(changes).within(rulebook);
        let all = [&start.overrides, &own[..]].concat();
        let dates = engine::review_dates(rulebook, month, &start.facts.calendar, &all)?;
        let is_usable = |near: &&Trial| study.is_own(near) && near.trace.dates == dates;
        if let Some(near) = [near, study.start()].into_iter().find(is_usable) {
            return Ok(study.trial_near(near, changes)?);
        }
        let mut trace = Arc::new(match &what_if.review {
            _ if study.rival.is_some() => self.evaluate_beside(what_if, rulebook, &all)?,
            Some(review) => self.retrace(review, &all)?,
            None => self.run(rulebook, month, &all)?,
        });
        if study.is_in_full() {
            trace = self.widened(what_if, trace, &study.formulas)?;
        }
        Ok(study.trial_near(&study.measure(study.start(), own, trace), changes)?)
    }

    /// Refuses a change that has nothing to act on, as a committee's override would be refused.
    pub fn try_checked(&self, what_if: &WhatIf, changes: &Changes) -> Result<Trial> {
        let trial = self.try_changes(what_if, what_if.study.start(), changes)?;
        trial.changes.iter().try_for_each(|change| trial.trace.check_in_force(change))?;
        Ok(trial)
    }

    pub fn compare(&self, trace: &Trace, against: &Against) -> Result<Comparison> {
        let of_review = |name: &ReviewName| -> Result<Other> {
            Ok(Other::review(name.to_string(), self.review(name)?.trace)?)
        };
        let other = match against {
            Against::Review(name) => of_review(name)?,
            Against::List { name, date } => self.list(trace, name, *date)?,
            Against::Previous => match (self.sealed_before(trace)?.pop(), &trace.data.held) {
                (Some(name), _) => of_review(&name)?,
                (None, held) if !held.constituents.is_empty() => {
                    Other::list(&held.source, held.date, &held.constituents)
                }
                (None, _) => {
                    let (index, month) = (&trace.rulebook.id, trace.data.review);
                    return Err(question(format!(
                        "{index} has no sealed review before {month}, and no imported \
                         constituents, to compare with"
                    )));
                }
            },
        };
        Ok(Comparison::new(trace, &other)?)
    }

    /// All that a review can be compared with: earlier sealed reviews, the latest first, then imported lists.
    pub fn comparable(&self, trace: &Trace) -> Result<Vec<Against>> {
        let reviews = self.sealed_before(trace)?.into_iter().rev().map(Against::Review);
        Ok(reviews
            .chain(self.list_names()?.into_iter().map(|name| Against::List { name, date: None }))
            .collect())
    }

    fn sealed_before(&self, trace: &Trace) -> Result<Vec<ReviewName>> {
        let milestones =
            self.read(|tx| reading::milestones(tx, Some(&trace.rulebook.id)))?.into_iter();
        Ok(milestones
            .filter(|(name, (_, kind))| *kind == Kind::Seal && name.month < trace.data.review)
            .map(|(name, _)| name)
            .collect())
    }

    fn list_names(&self) -> Result<Vec<String>> {
        self.read(|tx| {
            Ok(tx.summary(self.latest_data(tx)?.version)?.holdings.into_keys().collect())
        })
    }

    fn list(&self, trace: &Trace, name: &str, date: Option<Date>) -> Result<Other> {
        let (latest, mut rows) = self.read(|tx| {
            let version = self.latest_data(tx)?.version;
            let lists = tx.summary(version)?.holdings;
            let Some(&latest) = lists.get(name) else {
                let known = if lists.is_empty() {
                    "None has been imported".into()
                } else {
                    format!("The store has {}", text::some_of(lists.keys(), 12))
                };
                return Err(question(format!(
                    "there is no list of holdings named `{name}`. {known}"
                )));
            };
            let from = date.unwrap_or(trace.dates.effective);
            Ok((
                latest,
                tx.load(
                    version,
                    &Scope { horizon: latest.max(from), ..Scope::between(from, from) },
                )?
                .holdings,
            ))
        })?;
        rows.retain(|row| *row.index == *name);
        let dates = BTreeSet::from_iter(rows.iter().map(|row| row.date));
        let chosen = match date {
            Some(date) => *dates
                .range(..=date)
                .next_back()
                .ok_or_else(|| question(format!("{name} has no list dated on or before {date}")))?,
            None => dates.range(trace.dates.effective..).next().copied().unwrap_or(latest),
        };
        let holdings: Holdings = rows
            .into_iter()
            .filter(|row| row.date == chosen)
            .map(|row| (row.id, row.weight))
            .collect();
        Ok(Other::list(name, Some(chosen), &holdings))
    }
}
