//! The measures that read one security's history alone.

use std::ops::Range;

use chrono::Datelike;

use super::super::{EngineError, Facts, stats};
use super::{dividends, last_sessions, risk};
use crate::market::{Calendar, Date, History, Month, PRICE_LOOKBACK, Sec, requoted};
use crate::rulebook::ReviewDates;
use crate::rulebook::formula::{Measure, MeasureKind, Window};

/// A measure with its dates worked out, which are the same for every security.
pub enum Plan {
    Over(MeasureKind, Window),
    Between(MeasureKind, PriceDate, PriceDate),
    /// Sessions from the oldest to the newest, each with its weight.
    Decayed(Vec<(Date, f64)>),
    Beta(String, Window),
    DividendsPaid(Window),
    /// The last year that is complete, and the most to count.
    DividendGrowth(i32, u32),
    SeriesValue(String),
}

/// A date, and the earliest close that can stand for its price.
#[derive(Clone, Copy)]
pub struct PriceDate {
    earliest: Date,
    date: Date,
}

impl Plan {
    /// None for a measure that reads the whole universe, or gives more than numbers.
    pub fn new(
        measure: &Measure,
        dates: &ReviewDates,
        calendar: &Calendar,
    ) -> Result<Option<Self>, EngineError> {
        let reference = dates.reference;
        let price_date = |date: Date| {
            if date > reference {
                return Err(EngineError::Formula(format!(
                    "a window ends on {date}, which is after the reference date, {reference}"
                )));
            }
            Ok(PriceDate { earliest: calendar.before(date, PRICE_LOOKBACK)?, date })
        };
        let month_end = |month: Month| price_date(calendar.last_session(month)?);
        Ok(Some(match measure {
            Measure::Over(kind, window) => Self::Over(*kind, *window),
            Measure::MonthEnds { kind, from, to } => Self::Between(
                *kind,
                month_end(dates.review.minus(*from))?,
                month_end(dates.review.minus(*to))?,
            ),
            Measure::SinceMonthEnd(months) => Self::Between(
                MeasureKind::MonthEndReturn,
                month_end(Month::of(reference).minus(*months))?,
                price_date(reference)?,
            ),
            Measure::DecayedLogReturn { oldest, newest, half_life } => {
                let weights = (*newest..=*oldest)
                    .rev()
                    .map(|age| libm::pow(0.5, (age - newest) as f64 / half_life));
                Self::Decayed(
                    last_sessions(calendar, reference, oldest + 1)?
                        .into_iter()
                        .zip(weights)
                        .collect(),
                )
            }
            Measure::Beta { series, window } => Self::Beta(series.clone(), *window),
            Measure::DividendsPaid(window) => Self::DividendsPaid(*window),
            Measure::DividendGrowthYears(most) => {
                Self::DividendGrowth(calendar.after(reference, 1)?.year() - 1, *most)
            }
            Measure::SeriesValue(series) => Self::SeriesValue(series.clone()),
            Measure::FactorMomentum { .. }
            | Measure::PointAndFigure { .. }
            | Measure::FieldAgo { .. } => return Ok(None),
        }))
    }

    pub fn figure(&self, facts: &Facts, sec: Sec, history: &History<'_>) -> Option<f64> {
        match self {
            Self::Over(kind, window) => over(*kind, *window, facts, sec, history),
            Self::Beta(series, window) => {
                let (rows, is_whole) = rows_of(*window, facts.dates.reference, history)?;
                risk::beta(history, rows, facts.market.series(series)?).filter(|_| is_whole)
            }
            Self::DividendsPaid(window) => {
                let after = window.opens_after(facts.dates.reference)?;
                Some(
                    dividends::paid(facts, sec, after, facts.dates.reference)
                        * facts.lines[sec.0].fx?,
                )
            }
            Self::DividendGrowth(year, most) => dividends::growth_years(facts, sec, *year, *most),
            Self::SeriesValue(series) => {
                Some(*facts.market.series(series)?.as_of(facts.dates.reference)?.1)
            }
            Self::Between(MeasureKind::MonthEndTradedDays, from, to) => {
                let bars = &facts.market[sec].bars;
                Some(
                    bars.volumes[bars.window(from.date.pred_opt()?, to.date)]
                        .iter()
                        .filter(|volume| **volume != 0.0)
                        .count() as f64,
                )
            }
            Self::Between(kind, from, to) => {
                let (first, last) = (
                    history.close(from.earliest, from.date)?,
                    history.close(to.earliest, to.date)?,
                );
                if *kind == MeasureKind::MonthEndReturn {
                    Some(last / first - 1.0)
                } else {
                    volatility(history, history.window(from.date, to.date))
                }
            }
            Self::Decayed(sessions) => {
                let rows = history.window(sessions.first()?.0.pred_opt()?, sessions.last()?.0);
                // A return dated on a closed day has the age of the session before it.
                let mut session = 0;
                let weighted = history.returns(rows).map(|(date, change)| {
                    while sessions.get(session + 1).is_some_and(|(next, _)| *next <= date) {
                        session += 1;
                    }
                    libm::log1p(change) * sessions[session].1
                });
                weighted.reduce(|sum, term| sum + term)
            }
        }
    }
}

/// A price that never moves has a volatility of exactly 0, whatever rounding its adjustments left.
fn volatility(history: &History<'_>, rows: Range<usize>) -> Option<f64> {
    stats::stdev(history.returns(rows).map(|(_, change)| change))
        .map(|stdev| if stdev < 1e-13 { 0.0 } else { stdev })
}

/// The rows of a window, and whether it has as many closes as it asks for.
fn rows_of(window: Window, reference: Date, history: &History<'_>) -> Option<(Range<usize>, bool)> {
    let end = history.closes.len();
    Some(match window {
        Window::Closes(count) => (end.saturating_sub(count)..end, end >= count),
        _ => (history.window(window.opens_after(reference)?, reference), true),
    })
}

fn over(
    kind: MeasureKind,
    window: Window,
    facts: &Facts,
    sec: Sec,
    history: &History<'_>,
) -> Option<f64> {
    let reference = facts.dates.reference;
    let (rows, complete) = rows_of(window, reference, history)?;
    let closes = &history.closes[rows.clone()];
    // A day whose volume is unknown is left out.
    let traded = || {
        let bars = &facts.market[sec].bars;
        let last = bars.count_to(reference);
        let requotings = facts.market.requotings(&facts.market[sec], Date::MIN, reference);
        (last - closes.len()..last)
            .map(move |row| {
                bars.closes[row] * bars.volumes[row] * requoted(&requotings, bars.dates[row])
            })
            .filter(|value| !value.is_nan())
    };
    let fx = facts.lines[sec.0].fx;
    match kind {
        MeasureKind::CountCloses => Some(closes.len() as f64),
        MeasureKind::CountReturns => Some(history.returns(rows).count() as f64),
        _ if !complete => None,
        MeasureKind::AverageTradedValue => Some(stats::mean(traded())? * fx?),
        MeasureKind::TotalTradedValue => Some(traded().reduce(|sum, value| sum + value)? * fx?),
        MeasureKind::MedianTradedValue => {
            Some(stats::quantile(&Vec::from_iter(traded()), 0.5)? * fx?)
        }
        MeasureKind::WeeklyVolatility => risk::weekly_volatility(history, rows),
        MeasureKind::FirstClose => closes.first().copied(),
        MeasureKind::LastClose => closes.last().copied(),
        MeasureKind::MeanClose => stats::mean(closes.iter().copied()),
        MeasureKind::HighestClose => closes.iter().copied().reduce(f64::max),
        MeasureKind::LowestClose => closes.iter().copied().reduce(f64::min),
        MeasureKind::TrendFit => stats::trend_fit(closes),
        MeasureKind::Volatility => volatility(history, rows),
        _ => None,
    }
}
