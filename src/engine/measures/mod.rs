//! Figures read from price histories. One pass over each security takes all that a rulebook asks for.

mod coverage;
mod dividends;
mod estimate;
mod factors;
mod point_figure;
mod risk;
#[cfg(test)]
mod tests;
mod universe_index;
mod windows;

use rayon::prelude::*;

use super::frame::Column;
use super::{EngineError, Facts};
use crate::market::{
    Calendar, Date, History, Month, PRICE_LOOKBACK, Scope, Sec, Value, months_before,
};
use crate::rulebook::ReviewDates;
use crate::rulebook::formula::{Measure, Window};

pub use factors::EXPOSURE;
pub use point_figure::{Chart, Stroke};

use point_figure::Charting;
use windows::Plan;

/// Each measure's value for the securities of the universe.
#[derive(Debug, Default)]
pub struct Measured {
    columns: Vec<(Measure, Column)>,
    charting: Option<Charting>,
    /// The factors whose momentum counted, imported or estimated.
    pub factors: Vec<String>,
}

impl Measured {
    pub fn take(facts: &Facts) -> Result<Self, EngineError> {
        let mut measured = Self::default();
        let (mut plans, mut reach) =
            (Vec::new(), Scope::between(facts.dates.reference, facts.dates.reference));
        for measure in &facts.inputs.measures {
            let values = match measure {
                Measure::FactorMomentum { estimated, sessions, fewest } => {
                    let days = last_sessions(&facts.calendar, facts.dates.reference, *sessions)?;
                    let model = if *estimated {
                        estimate::model(facts, &days)?
                    } else {
                        factors::imported(facts, &days)?
                    };
                    let (factors, values) = model.momentum(*fewest);
                    measured.factors = factors;
                    values
                }
                Measure::PointAndFigure { benchmark, window, box_size, reversal } => {
                    let charting = Charting::new(facts, benchmark, *window, *box_size, *reversal)?;
                    let signals = facts
                        .universe
                        .par_iter()
                        .map(|sec| {
                            charting
                                .chart(facts, *sec)
                                .map_or(Value::Blank, |chart| Value::Flag(chart.buy))
                        })
                        .collect();
                    measured.charting = Some(charting);
                    signals
                }
                Measure::FieldAgo { field, window } => {
                    let day = window.opens_after(facts.dates.reference);
                    let then = |sec: &Sec| Some(facts.market[*sec].field(field, day?)?.1.clone());
                    facts.universe.iter().map(|sec| then(sec).unwrap_or_default()).collect()
                }
                _ => {
                    plans.extend(
                        Plan::new(measure, &facts.dates, &facts.calendar)?
                            .map(|plan| (measure, plan)),
                    );
                    reach = reach.union(scope(measure, &facts.dates, &facts.calendar)?);
                    continue;
                }
            };
            measured.columns.push((
                measure.clone(),
                Column::of(facts.lines.len(), facts.universe.iter().copied().zip(values)),
            ));
        }
        let figures = |sec: &Sec| {
            let history = history(facts, *sec, reach.from, reach.closes);
            plans.iter().map(|(_, plan)| plan.figure(facts, *sec, &history)).collect()
        };
        let rows: Vec<Vec<Option<f64>>> = facts.universe.par_iter().map(figures).collect();
        for (position, (measure, _)) in plans.iter().enumerate() {
            let values =
                facts.universe.iter().zip(&rows).map(|(sec, row)| (*sec, row[position].into()));
            measured.columns.push(((*measure).clone(), Column::of(facts.lines.len(), values)));
        }
        Ok(measured)
    }

    pub fn column(&self, measure: &Measure) -> Column {
        self.columns
            .iter()
            .find(|(taken, _)| taken == measure)
            .map_or(Column::Same(Value::Blank), |(_, column)| column.clone())
    }
}

impl Facts {
    /// A security's point-and-figure chart, if the review draws them.
    pub fn chart(&self, sec: Sec) -> Option<Chart> {
        self.measured.charting.as_ref()?.chart(self, sec)
    }

    /// The factors whose momentum counted, imported or estimated.
    pub fn factors(&self) -> &[String] {
        &self.measured.factors
    }

    /// A security's adjusted closes from the last one before `from` up to the reference date.
    pub fn history(&self, sec: Sec, from: Date) -> History<'_> {
        history(self, sec, from, 0)
    }
}

/// At least the last `closes` rows, and the close before the first, which the first return needs.
fn history(facts: &Facts, sec: Sec, from: Date, closes: usize) -> History<'_> {
    let security = &facts.market[sec];
    let end = security.bars.count_to(facts.dates.reference);
    let start = security
        .bars
        .dates
        .partition_point(|date| *date < from)
        .saturating_sub(1)
        .min(end.saturating_sub(closes));
    History::new(&facts.market, security, start..end, facts.basis)
}

/// The last `count` sessions, ending with the reference date.
fn last_sessions(
    calendar: &Calendar,
    reference: Date,
    count: usize,
) -> Result<Vec<Date>, EngineError> {
    Ok(calendar.sessions(calendar.before(reference, count.saturating_sub(1))?, reference)?)
}

/// The data that one measure reads.
pub fn scope(
    measure: &Measure,
    dates: &ReviewDates,
    calendar: &Calendar,
) -> Result<Scope, EngineError> {
    let reference = dates.reference;
    let since = |from: Date| Scope::between(from.min(reference), reference);
    let month_end = |month: Month| {
        Ok::<_, EngineError>(since(calendar.before(calendar.last_session(month)?, PRICE_LOOKBACK)?))
    };
    Ok(match measure {
        Measure::Over(_, Window::Closes(closes))
        | Measure::Beta { window: Window::Closes(closes), .. } => {
            // A series is read by date, so it needs the sessions that those closes span.
            let is_dated = matches!(measure, Measure::Beta { .. });
            let from = if is_dated { calendar.before(reference, *closes)? } else { reference };
            Scope { closes: closes + 1, ..since(from) }
        }
        Measure::SeriesValue(_) => since(reference),
        Measure::DividendsPaid(window) => Scope {
            dividends_from: window.opens_after(reference).unwrap_or(reference),
            ..since(reference)
        },
        Measure::DividendGrowthYears(most) => {
            Scope { dividends_from: months_before(reference, 12 * (most + 2)), ..since(reference) }
        }
        Measure::FieldAgo { field, window } => {
            let mut scope = since(window.opens_after(reference).unwrap_or(reference));
            scope.fields.names.insert(field.clone());
            scope
        }
        Measure::Over(_, window)
        | Measure::Beta { window, .. }
        | Measure::PointAndFigure { window, .. } => {
            since(window.opens_after(reference).unwrap_or(reference))
        }
        Measure::MonthEnds { from, .. } => month_end(dates.review.minus(*from))?,
        Measure::SinceMonthEnd(months) => month_end(Month::of(reference).minus(*months))?,
        Measure::DecayedLogReturn { oldest, .. } => since(calendar.before(reference, *oldest)?),
        Measure::FactorMomentum { estimated, sessions, .. } => {
            let mut scope = since(calendar.before(
                reference,
                sessions + if *estimated { estimate::VOLATILITY_SESSIONS } else { 0 },
            )?);
            if *estimated {
                scope.fields.names.extend(estimate::FIELDS.map(str::to_owned));
            } else {
                scope.fields.prefixes.insert(EXPOSURE.to_owned());
            }
            scope
        }
    })
}
