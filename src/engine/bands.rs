//! Limits that follow the parent, and bounds on averages, with their figures for one review.

use std::collections::BTreeMap;

use super::frame::Frame;
use super::limits::{Exposure, Subject};
use super::{EngineError, Halt};
use crate::rulebook::{AverageLimit, Expr, GroupLimit, ParentBand};
use crate::step::Step;
use crate::text;

/// A floor and a cap, either of which may be absent.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Range {
    pub floor: Option<f64>,
    pub cap: Option<f64>,
}

impl Range {
    /// The tighter on each side.
    pub fn within(self, other: Self) -> Self {
        Self {
            floor: self.floor.into_iter().chain(other.floor).reduce(f64::max),
            cap: self.cap.into_iter().chain(other.cap).reduce(f64::min),
        }
    }
}

/// A [`ParentBand`] with its figures: the distances, and the multiples.
#[derive(Clone, Copy)]
pub(super) struct Band([Range; 2]);

impl Band {
    pub fn read(frame: &Frame<'_>, band: &ParentBand) -> Result<Self, EngineError> {
        let figure = |formula: &Option<Expr>| match formula
            .as_ref()
            .map(|formula| frame.figure(formula))
            .transpose()?
            .flatten()
        {
            Some(figure) if figure < 0.0 => Err(EngineError::Formula(format!(
                "a distance from the parent, or a multiple of it, is 0 or more, not {figure}"
            ))),
            figure => Ok(figure),
        };
        Ok(Self([
            Range { floor: figure(&band.below)?, cap: figure(&band.above)? },
            Range { floor: figure(&band.floor_times)?, cap: figure(&band.cap_times)? },
        ]))
    }

    pub fn around(self, parent: f64) -> Range {
        let [gap, times] = self.0;
        let by_gap = Range {
            floor: gap.floor.map(|gap| parent - gap),
            cap: gap.cap.map(|gap| parent + gap),
        };
        by_gap.within(Range {
            floor: times.floor.map(|times| parent * times),
            cap: times.cap.map(|times| parent * times),
        })
    }
}

/// The weight in the parent of each security of the market. Empty if no limit follows it.
pub(super) struct Parent(pub Vec<f64>);

impl Parent {
    pub fn read(frame: &Frame<'_>) -> Result<Self, EngineError> {
        let Some(formula) = &frame.rulebook.limits.parent_weights else {
            return Ok(Self(Vec::new()));
        };
        let sizes = frame.of_universe().numbers(formula)?;
        let total: f64 = sizes.iter().flatten().sum();
        if total <= 0.0 || sizes.iter().flatten().any(|size| *size < 0.0) {
            return Err(EngineError::Formula(format!(
                "the parent's weights follow {}, which must be 0 or more, and above 0 for some \
                 security",
                frame.say(formula)
            )));
        }
        Ok(Self(sizes.into_iter().map(|size| size.unwrap_or(0.0) / total).collect()))
    }

    /// The parent's weight in each of its groups. Empty for a limit that does not follow it.
    pub fn groups(
        &self,
        frame: &Frame<'_>,
        limit: &GroupLimit,
        is_selected: impl Fn(&str) -> bool,
    ) -> Result<BTreeMap<String, f64>, EngineError> {
        if !limit.band.is_used() {
            return Ok(BTreeMap::new());
        }
        let groups = frame.of_universe().column(&limit.key)?.groups(&frame.facts.universe);
        let mut weights: BTreeMap<String, f64> = (groups.into_iter())
            .filter(|(group, _)| !limit.spread_empty || is_selected(group))
            .map(|(group, secs)| (group, secs.iter().map(|sec| self.0[sec.0]).sum()))
            .collect();
        let total: f64 = weights.values().sum();
        weights.values_mut().filter(|_| total > 0.0).for_each(|weight| *weight /= total);
        Ok(weights)
    }

    /// The bounds on one average, or why the review stops.
    pub fn average(
        &self,
        frame: &Frame<'_>,
        limit: &AverageLimit,
    ) -> Result<Result<Vec<Exposure>, Halt>, EngineError> {
        let label = &limit.label;
        let figure = |formula: &Option<Expr>| {
            formula.as_ref().map(|formula| frame.figure(formula)).transpose()
        };
        let mut range =
            Range { floor: figure(&limit.floor)?.flatten(), cap: figure(&limit.cap)?.flatten() };
        let mut parent = None;
        // Against the parent, a statistic in the formula must mean the same on both sides.
        let values = if limit.band.is_used() {
            frame.of_universe().numbers(&limit.of)?
        } else {
            frame.numbers(&limit.of)?
        };
        if limit.band.is_used() {
            let known = || {
                values.iter().zip(&self.0).filter_map(|(value, weight)| Some(((*value)?, *weight)))
            };
            let (sum, total) = known().fold((0.0, 0.0), |(sum, total), (value, weight)| {
                (sum + value * weight, total + weight)
            });
            if total <= 0.0 {
                let message = format!(
                    "The parent has no average {label}, since no security with a weight in it \
                     has a value."
                );
                return Ok(Err(Halt::at(Step::Sectors, message)));
            }
            parent = Some(sum / total);
            range = range.within(Band::read(frame, &limit.band)?.around(sum / total));
        }
        let Some(values) = frame.rows.iter().map(|sec| values[sec.0]).collect::<Option<Vec<f64>>>()
        else {
            let unknown = frame.rows.iter().filter(|sec| values[sec.0].is_none());
            let names = text::some_of(unknown.map(|sec| &frame.facts.market[*sec].id), 5);
            let message = format!(
                "The average {label} is bounded, and is unknown for {names}. Correct the data, \
                 or exclude the name."
            );
            return Ok(Err(Halt::at(Step::Sectors, message)));
        };
        let exposure = |(is_floor, bound): (bool, Option<f64>)| {
            Some(Exposure {
                subject: Subject::Average { label: label.clone(), unit: limit.unit },
                is_floor,
                bound: bound?,
                parent,
                members: (0..values.len()).collect(),
                values: values.clone(),
            })
        };
        Ok(Ok([(true, range.floor), (false, range.cap)].into_iter().filter_map(exposure).collect()))
    }
}
