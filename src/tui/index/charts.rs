//! The charts of the Performance screen.

use chrono::Datelike;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::levels::{Performance, Track};
use crate::market::Date;
use crate::sheet::Unit;
use crate::tui::widgets::chart::{self, Series};
use crate::tui::{Canvas, prose, theme};

/// Named lines through time. The first is solid.
pub fn through_time(
    canvas: &mut Canvas,
    area: Rect,
    dates: &[Date],
    lines: &[(&str, Vec<f64>)],
    unit: Unit,
) {
    let points = |values: &Vec<f64>| {
        dates
            .iter()
            .map(|date| f64::from(date.num_days_from_ce()))
            .zip(values.iter().copied())
            .collect()
    };
    let points: Vec<Vec<(f64, f64)>> = lines.iter().map(|(_, values)| points(values)).collect();
    let styled = lines.iter().zip(&points).zip([theme::ACCENT, theme::ATTENTION]);
    let series: Vec<Series> =
        styled.map(|(((name, _), points), style)| Series { name, points, style }).collect();
    let day = |x: f64| {
        Date::from_num_days_from_ce_opt(x as i32)
            .map(|date| date.format("%-d %b %Y").to_string())
            .unwrap_or_default()
    };
    chart::lines(canvas, area, &series, unit, day);
}

/// The index and its benchmark.
pub fn tracks(
    canvas: &mut Canvas,
    area: Rect,
    performance: &Performance,
    values: impl Fn(&Track) -> Vec<f64>,
    unit: Unit,
) {
    let lines: Vec<_> =
        performance.tracks().map(|track| (track.name.as_str(), values(track))).collect();
    through_time(canvas, area, &performance.dates, &lines, unit);
}

/// Gains to the right of an axis and losses to its left, on one scale.
pub fn signed_bars(rows: &[(String, f64)], width: usize) -> Vec<Line<'static>> {
    let unit = Unit::Percent(1);
    let labels =
        rows.iter().map(|(label, _)| prose::width(label)).max().unwrap_or(0).min(width * 2 / 5);
    let figures = rows.iter().map(|(_, value)| unit.show(*value).len()).max().unwrap_or(0);
    let (low, high) = rows
        .iter()
        .fold((0.0_f64, 0.0_f64), |(low, high), (_, value)| (low.min(*value), high.max(*value)));
    let room = width.saturating_sub(labels + figures + 4) as f64;
    let cells = |value: f64| {
        if high > low { (value.abs() / (high - low) * room).round() as usize } else { 0 }
    };
    let line = |(label, value): &(String, f64)| {
        let (lost, gained) = (cells(value.min(0.0)), cells(value.max(0.0)));
        Line::from(vec![
            Span::raw(format!(
                "{} {} ",
                prose::pad(label, labels),
                prose::pad_left(&unit.show(*value), figures)
            )),
            Span::styled(" ".repeat(cells(low) - lost) + &"█".repeat(lost), theme::BAD),
            Span::styled("┆", theme::MUTED),
            Span::styled("█".repeat(gained), theme::GOOD),
        ])
    };
    rows.iter().map(line).collect()
}
