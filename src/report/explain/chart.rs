//! A point-and-figure chart in plain characters.

use crate::engine::{Chart, Stroke};
use crate::text;

const MOST_COLUMNS: usize = 30;
const MOST_ROWS: i64 = 24;

pub fn caption(chart: &Chart) -> String {
    let signal = match (chart.buy, chart.since) {
        (true, Some(since)) => {
            format!("on a buy signal since {since}, when an X column passed the previous one")
        }
        (false, Some(since)) => {
            format!("on a sell signal since {since}, when an O column fell below the previous one")
        }
        _ => "not on a buy signal: no X column has passed the previous one".to_owned(),
    };
    format!(
        "By the stand-in, its ratio to {}, from 100 in boxes of {}, is {signal}.",
        chart.benchmark,
        text::exact_percent(chart.box_size)
    )
}

/// The latest columns, and of a tall chart the rows around the end of the last one.
pub fn draw(chart: &Chart) -> Vec<String> {
    let strokes = &chart.strokes[chart.strokes.len().saturating_sub(MOST_COLUMNS)..];
    let Some(last) = strokes.last() else { return Vec::new() };
    let (low, high) = strokes.iter().fold((last.low, last.high), |(low, high), stroke| {
        (low.min(stroke.low), high.max(stroke.high))
    });
    let now = if last.rising { last.high } else { last.low };
    let top = high.min((now + MOST_ROWS / 2).max(low + MOST_ROWS - 1));
    let row = |level: i64| {
        let mark =
            |stroke: &Stroke| match ((stroke.low..=stroke.high).contains(&level), stroke.rising) {
                (false, _) => " .",
                (true, true) => " X",
                (true, false) => " O",
            };
        format!(
            "{:>7.1} |{}",
            100.0 * libm::pow(1.0 + chart.box_size, level as f64),
            strokes.iter().map(mark).collect::<String>()
        )
    };
    (low.max(top - MOST_ROWS + 1)..=top).rev().map(row).collect()
}
