//! Figures that are read from a security's price history.

use chrono::Days;

use super::Expr;
use crate::market::{Date, Value, months_before};
use crate::rulebook::Settings;
use crate::text;

/// No window reaches back further than this.
const MOST_YEARS: u32 = 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MeasureKind {
    AverageTradedValue,
    TotalTradedValue,
    CountCloses,
    CountReturns,
    FirstClose,
    LastClose,
    MeanClose,
    HighestClose,
    LowestClose,
    TrendFit,
    Volatility,
    MonthEndReturn,
    MonthEndVolatility,
    MonthEndTradedDays,
    ReturnSinceMonthEnd,
    DecayedLogReturn,
    FactorMomentum,
    EstimatedFactorMomentum,
    PointAndFigureBuy,
    MedianTradedValue,
    WeeklyVolatility,
    Beta,
    DividendsPaid,
    DividendGrowthYears,
    FieldAgo,
    SeriesValue,
}

impl MeasureKind {
    /// The position of the argument that can be a number of closes.
    pub fn window(self) -> Option<usize> {
        use MeasureKind::*;
        match self {
            AverageTradedValue | TotalTradedValue | MedianTradedValue | CountCloses
            | CountReturns | FirstClose | MeanClose | HighestClose | LowestClose | TrendFit
            | Volatility | WeeklyVolatility => Some(0),
            Beta => Some(1),
            _ => None,
        }
    }
}

/// A stretch that ends on the reference date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Window {
    Months(u32),
    Days(u32),
    /// The security's own last rows.
    Closes(usize),
}

impl Window {
    /// A number alone counts closes.
    fn read(text: &str) -> Option<Self> {
        let (count, unit) = text.trim().split_once(' ').unwrap_or((text, "closes"));
        let count: u32 = count.parse().ok()?;
        let (window, most) = match unit.trim().trim_end_matches('s') {
            "day" => (Self::Days(count), 366),
            "month" => (Self::Months(count), 12),
            "year" => (Self::Months(count.checked_mul(12)?), 1),
            "close" => (Self::Closes(count as usize), 262),
            _ => return None,
        };
        (1..=most * MOST_YEARS).contains(&count).then_some(window)
    }

    /// The last date that is outside a calendar window.
    pub fn opens_after(self, reference: Date) -> Option<Date> {
        match self {
            Self::Months(months) => Some(months_before(reference, months)),
            Self::Days(days) => reference.checked_sub_days(Days::new(days.into())),
            Self::Closes(_) => None,
        }
    }
}

/// A measure with its arguments settled.
#[derive(Clone, Debug, PartialEq)]
pub enum Measure {
    /// A figure of the rows in a window.
    Over(MeasureKind, Window),
    /// A figure between the last sessions of two months, each counted back from the review's month.
    MonthEnds {
        kind: MeasureKind,
        from: u32,
        to: u32,
    },
    /// Counted back from the reference date's month.
    SinceMonthEnd(u32),
    /// Ages are in sessions, the reference date being 0.
    DecayedLogReturn {
        oldest: usize,
        newest: usize,
        half_life: f64,
    },
    FactorMomentum {
        estimated: bool,
        sessions: usize,
        fewest: usize,
    },
    PointAndFigure {
        benchmark: String,
        window: Window,
        box_size: f64,
        reversal: i64,
    },
    Beta {
        series: String,
        window: Window,
    },
    /// Regular dividends with an ex-date in a calendar window.
    DividendsPaid(Window),
    /// Counted up to so many.
    DividendGrowthYears(u32),
    /// As it was where a calendar window opens.
    FieldAgo {
        field: String,
        window: Window,
    },
    SeriesValue(String),
}

impl Measure {
    /// Settles a call's arguments, or says which is wrong.
    pub fn new(kind: MeasureKind, arguments: &[Expr], settings: &Settings) -> Result<Self, String> {
        use MeasureKind::*;
        let name = super::Function::Measure(kind).spelling().map_or("", |spelling| spelling.name);
        let value = |position: usize| {
            let constant = arguments.get(position).and_then(|argument| argument.constant(settings));
            constant.ok_or_else(|| {
                format!(
                    "the arguments of `{name}` must be the same for every security: numbers, \
                     text or parameters"
                )
            })
        };
        let window = |position| {
            let text = value(position)?.to_string();
            Window::read(&text).ok_or_else(|| {
                format!(
                    "`{name}` needs a window of up to {MOST_YEARS} years, such as \"3 months\", \
                     \"30 days\" or \"50 closes\", not `{text}`"
                )
            })
        };
        let dated = |position| match window(position)? {
            Window::Closes(_) => Err(format!("`{name}` needs a window of days, months or years")),
            window => Ok(window),
        };
        let whole = |position: usize, least: u32, most: u32| match value(position)? {
            Value::Number(number)
                if number.fract() == 0.0
                    && (f64::from(least)..=f64::from(most)).contains(&number) =>
            {
                Ok(number as u32)
            }
            other => Err(format!(
                "argument {} of `{name}` must be a whole number from {least} to {most}, not \
                 `{other}`",
                position + 1
            )),
        };
        let above_zero = |position: usize, least: f64| {
            let number = value(position)?.number().filter(|number| *number >= least);
            number.ok_or_else(|| {
                format!("argument {} of `{name}` must be a number, at least {least}", position + 1)
            })
        };
        let (most_months, most_sessions) = (12 * MOST_YEARS, 262 * MOST_YEARS);
        Ok(match kind {
            LastClose => Self::Over(kind, Window::Closes(1)),
            MonthEndReturn | MonthEndVolatility | MonthEndTradedDays => {
                let from = whole(0, 2, most_months)?;
                Self::MonthEnds { kind, from, to: whole(1, 1, from - 1)? }
            }
            ReturnSinceMonthEnd => Self::SinceMonthEnd(whole(0, 1, most_months)?),
            DecayedLogReturn => {
                let oldest = whole(0, 0, most_sessions)?;
                Self::DecayedLogReturn {
                    oldest: oldest as usize,
                    newest: whole(1, 0, oldest)? as usize,
                    half_life: above_zero(2, 1.0)?,
                }
            }
            FactorMomentum | EstimatedFactorMomentum => {
                let sessions = whole(0, 2, most_sessions)?;
                Self::FactorMomentum {
                    estimated: kind != FactorMomentum,
                    sessions: sessions as usize,
                    fewest: whole(1, 2, sessions)? as usize,
                }
            }
            PointAndFigureBuy => Self::PointAndFigure {
                window: dated(1)?,
                benchmark: value(0)?.to_string(),
                box_size: above_zero(2, 0.001)?,
                reversal: whole(3, 1, 100)?.into(),
            },
            Beta => Self::Beta { series: value(0)?.to_string(), window: window(1)? },
            DividendsPaid => Self::DividendsPaid(dated(0)?),
            DividendGrowthYears => Self::DividendGrowthYears(whole(0, 1, 100)?),
            FieldAgo => {
                let field = text::words(&value(0)?.to_string()).replace(' ', "_");
                Self::FieldAgo { field, window: dated(1)? }
            }
            SeriesValue => Self::SeriesValue(value(0)?.to_string()),
            MedianTradedValue | WeeklyVolatility | AverageTradedValue | TotalTradedValue
            | CountCloses | CountReturns | FirstClose | MeanClose | HighestClose | LowestClose
            | TrendFit | Volatility => Self::Over(kind, window(0)?),
        })
    }

    /// The series that it cannot do without.
    pub fn series(&self) -> Option<&str> {
        match self {
            Self::Beta { series, .. } | Self::SeriesValue(series) => Some(series),
            _ => None,
        }
    }

    pub fn needs_volume(&self) -> bool {
        matches!(
            self,
            Self::Over(
                MeasureKind::AverageTradedValue
                    | MeasureKind::TotalTradedValue
                    | MeasureKind::MedianTradedValue,
                _
            )
        )
    }
}
