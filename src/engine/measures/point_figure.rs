//! An open stand-in for a proprietary relative strength signal: a point-and-figure chart of a security's ratio to a benchmark.

use super::super::{EngineError, Facts};
use super::universe_index::{cap_weighted, equal_weighted};
use crate::edition::Superseded;
use crate::market::{Date, PRICE_LOOKBACK, Sec, Timeline};
use crate::rulebook::formula::{Window, round9};

/// Boxes are counted from the ratio's first value in the window, which is box 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chart {
    /// Oldest first.
    pub strokes: Vec<Stroke>,
    /// Set when an X column passes the previous X column, and cleared when an O column falls below the previous O column.
    pub buy: bool,
    /// The date of the last change of `buy`.
    pub since: Option<Date>,
    /// Each box is this much above the one below.
    pub box_size: f64,
    pub benchmark: String,
}

/// One column of the chart: Xs if it rises, Os if it falls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub rising: bool,
    pub low: i64,
    pub high: i64,
}

#[derive(Debug)]
pub struct Charting {
    name: String,
    benchmark: Timeline<f64>,
    opens_after: Date,
    box_size: f64,
    reversal: i64,
}

impl Charting {
    /// Against the imported series of that name, or else the cap-weighted universe.
    pub fn new(
        facts: &Facts,
        series: &str,
        window: Window,
        box_size: f64,
        reversal: i64,
    ) -> Result<Self, EngineError> {
        let reference = facts.dates.reference;
        let opens_after = window.opens_after(reference).unwrap_or(reference);
        let (name, benchmark) = match facts
            .market
            .series(series)
            .and_then(|levels| Some((levels.as_of(reference)?.0, levels)))
        {
            Some((last, _)) if last < facts.calendar.before(reference, PRICE_LOOKBACK)? => {
                return Err(EngineError::Formula(format!(
                    "the series `{series}` ends on {last}: import it up to the reference date, \
                     {reference}"
                )));
            }
            Some((_, levels)) => (format!("the series `{series}`"), levels.clone()),
            None if facts.edition.keeps(Superseded::EqualWeightedBenchmark) => {
                ("the equal-weighted universe".to_owned(), equal_weighted(facts, opens_after))
            }
            None => ("the cap-weighted universe".to_owned(), cap_weighted(facts, opens_after)),
        };
        Ok(Self { name, benchmark, opens_after, box_size, reversal })
    }

    /// None for a security with no close in the window.
    pub fn chart(&self, facts: &Facts, sec: Sec) -> Option<Chart> {
        let history = facts.history(sec, self.opens_after);
        let ratio = |row: usize| {
            let level = self
                .benchmark
                .as_of(history.dates[row])
                .map(|(_, level)| *level)
                .filter(|level| *level > 0.0)?;
            Some((history.dates[row], history.closes[row] / level))
        };
        let ratios: Vec<(Date, f64)> =
            history.window(self.opens_after, facts.dates.reference).filter_map(ratio).collect();
        (!ratios.is_empty()).then(|| Chart {
            benchmark: self.name.clone(),
            ..Chart::plot(&ratios, self.box_size, self.reversal)
        })
    }
}

impl Chart {
    /// A box is filled once the ratio reaches it. A new column needs `reversal` boxes the other way, and starts one box from the last.
    pub fn plot(ratios: &[(Date, f64)], box_size: f64, reversal: i64) -> Self {
        let mut chart = Self { box_size, ..Self::default() };
        let box_height = libm::log1p(box_size);
        for (date, ratio) in ratios {
            let place = round9(libm::log(ratio / ratios[0].1) / box_height);
            let (up_to, down_to) = (place.floor() as i64, place.ceil() as i64);
            let opened = match chart.strokes.last_mut() {
                None if up_to >= 1 => Some(Stroke { rising: true, low: 0, high: up_to }),
                None if down_to <= -1 => Some(Stroke { rising: false, low: down_to, high: 0 }),
                None => None,
                Some(last) if last.rising => {
                    last.high = last.high.max(up_to);
                    (down_to <= last.high - reversal).then_some(Stroke {
                        rising: false,
                        low: down_to,
                        high: last.high - 1,
                    })
                }
                Some(last) => {
                    last.low = last.low.min(down_to);
                    (up_to >= last.low + reversal).then_some(Stroke {
                        rising: true,
                        low: last.low + 1,
                        high: up_to,
                    })
                }
            };
            chart.strokes.extend(opened);
            if let [.., previous, _, last] = chart.strokes[..] {
                let passes =
                    if last.rising { last.high > previous.high } else { last.low < previous.low };
                if passes && chart.buy != last.rising {
                    (chart.buy, chart.since) = (last.rising, Some(*date));
                }
            }
        }
        chart
    }
}
