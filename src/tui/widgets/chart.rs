//! Bars against a limit, lines over time, and sparklines.

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Axis, Chart, Dataset, GraphType};

use crate::sheet::Unit;
use crate::tui::{Canvas, prose, theme};

#[derive(Clone, Copy, Debug, Default)]
pub struct Bar {
    pub value: f64,
    /// Where the bar ended before. What it has lost since is shaded.
    pub before: Option<f64>,
    /// Drawn as a line across the bar.
    pub limit: Option<f64>,
}

impl Bar {
    pub fn extent(&self) -> f64 {
        [self.before, self.limit].into_iter().flatten().fold(self.value, f64::max)
    }

    /// Exactly `cells` wide, where `scale` would fill them all. The part over the limit has its own shade,
    /// and a bar that runs off the scale ends in an arrow.
    pub fn spans(&self, scale: f64, cells: usize, style: Style) -> Vec<Span<'static>> {
        const EIGHTHS: [&str; 8] = [" ", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
        // The limit's line takes a cell of its own, after the last cell that is within the limit.
        let usable = cells.saturating_sub(1) as f64;
        let length =
            |value: f64| if scale > 0.0 { (value / scale).clamp(0.0, 1.0) * usable } else { 0.0 };
        let line = self.limit.map(|limit| length(limit).round() as usize);
        let reach = |value: f64| match self.limit.zip(line) {
            Some((limit, line)) if value > limit + 1e-9 => length(value).max(line as f64 + 1.0),
            Some((limit, line)) if value > limit - 1e-9 => line as f64,
            Some((_, line)) => length(value).min(line as f64 - 0.25).max(0.0),
            None => length(value),
        };
        let (end, was) = (reach(self.value), self.before.map_or(0.0, reach));
        let cell = |at: usize| {
            let over = line.is_some_and(|line| at > line);
            let position = (at - usize::from(over)) as f64;
            match end - position {
                _ if at + 1 == cells && self.extent() > scale => Span::styled("›", theme::MUTED),
                _ if line == Some(at) => Span::styled("┆", theme::MUTED),
                part if part >= 0.5 && over => Span::styled("▓", theme::BAD),
                part if part >= 1.0 => Span::styled("█", style),
                part if part >= 0.125 && !over => {
                    Span::styled(EIGHTHS[(part * 8.0) as usize], style)
                }
                _ if was - position >= 0.5 => Span::styled("░", theme::MUTED),
                _ => Span::raw(" "),
            }
        };
        (0..cells).map(cell).collect()
    }
}

/// A line for each (label, bar), with its value, all on one scale.
pub fn bars(rows: &[(String, Bar)], unit: Unit, width: usize) -> Vec<Line<'static>> {
    let scale = rows.iter().map(|(_, bar)| bar.extent()).fold(0.0, f64::max);
    let labels =
        rows.iter().map(|(label, _)| prose::width(label)).max().unwrap_or(0).min(width * 2 / 5);
    let figures = rows.iter().map(|(_, bar)| unit.show(bar.value).len()).max().unwrap_or(0);
    let line = |(label, bar): &(String, Bar)| {
        let figure = prose::pad_left(&unit.show(bar.value), figures);
        let mut spans = vec![Span::raw(format!("{} {figure} ", prose::pad(label, labels)))];
        spans.extend(bar.spans(scale, width.saturating_sub(labels + figures + 2), theme::ACCENT));
        Line::from(spans)
    };
    rows.iter().map(line).collect()
}

/// The shape of a series in at most `cells` characters. Each shows the last value of its stretch.
pub fn sparkline(values: &[f64], cells: usize) -> String {
    const LEVELS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let cells = cells.min(values.len());
    let samples: Vec<f64> =
        (1..=cells).map(|cell| values[cell * values.len() / cells - 1]).collect();
    let [low, high] = range(samples.iter().copied());
    samples
        .iter()
        .map(|value| LEVELS[((value - low) / (high - low) * 7.0).round() as usize % 8])
        .collect()
}

pub struct Series<'a> {
    /// Named above the chart, unless it is empty.
    pub name: &'a str,
    /// In order of x.
    pub points: &'a [(f64, f64)],
    pub style: Style,
}

/// Lines over one pair of axes. `x_label` words a value of x; `unit` words those of y.
/// The first series is a solid line and the others are dotted, so they differ without colour too.
pub fn lines(
    canvas: &mut Canvas,
    mut area: Rect,
    series: &[Series],
    unit: Unit,
    x_label: impl Fn(f64) -> String,
) {
    let points = || series.iter().flat_map(|series| series.points);
    if points().next().is_none() || area.height < 4 {
        return;
    }
    let named = series.iter().enumerate().filter(|(_, series)| !series.name.is_empty());
    let legend: Vec<Span> = named
        .map(|(at, series)| {
            Span::styled(
                format!("{} {}   ", if at == 0 { "──" } else { "··" }, series.name),
                series.style,
            )
        })
        .collect();
    if !legend.is_empty() {
        canvas.line(&mut area, legend);
    }
    let (x, y) = (range(points().map(|point| point.0)), range(points().map(|point| point.1)));
    let axis = |[low, high]: [f64; 2], label: &dyn Fn(f64) -> String| {
        let labels =
            [low, (low + high) / 2.0, high].map(|at| Span::styled(label(at), theme::MUTED));
        Axis::default().bounds([low, high]).labels(labels).style(theme::MUTED)
    };
    let dots = usize::from(area.width).max(2);
    let dotted: Vec<Vec<(f64, f64)>> =
        series.iter().skip(1).map(|series| spaced(series.points, x, dots)).collect();
    let dataset = |series: &Series, kind| {
        Dataset::default().marker(Marker::Braille).graph_type(kind).style(series.style)
    };
    let mut datasets: Vec<Dataset> = series
        .iter()
        .skip(1)
        .zip(&dotted)
        .map(|(series, points)| dataset(series, GraphType::Scatter).data(points))
        .collect();
    datasets.extend(series.first().map(|first| dataset(first, GraphType::Line).data(first.points)));
    let chart = Chart::new(datasets).x_axis(axis(x, &x_label)).y_axis(axis(y, &|at| unit.show(at)));
    canvas.render(chart, area);
}

/// Evenly spaced points along a line.
fn spaced(points: &[(f64, f64)], [low, high]: [f64; 2], count: usize) -> Vec<(f64, f64)> {
    let at = |x: f64| {
        let next = points.partition_point(|point| point.0 < x);
        let (after, before) = (points.get(next)?, points.get(next.checked_sub(1)?)?);
        Some((x, before.1 + (after.1 - before.1) * (x - before.0) / (after.0 - before.0)))
    };
    (0..=count).filter_map(|step| at(low + (high - low) * step as f64 / count as f64)).collect()
}

/// The least and the greatest, never equal.
fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let margin = if high > low { 0.0 } else { (low.abs() * 0.05).max(1e-6) };
    [low - margin, high + margin]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(value: f64, before: Option<f64>, limit: Option<f64>) -> String {
        Line::from(Bar { value, before, limit }.spans(10.0, 11, theme::PLAIN)).to_string()
    }

    #[test]
    fn only_a_bar_at_its_limit_touches_the_line() {
        assert_eq!(drawn(6.0, None, Some(6.0)), "██████┆    ");
        assert_eq!(drawn(5.99, None, Some(6.0)), "█████▊┆    ");
        assert_eq!(drawn(6.01, None, Some(6.0)), "██████┆▓   ");
        assert_eq!(drawn(6.0, Some(9.0), Some(6.0)), "██████┆░░░ ");
        assert_eq!(drawn(25.0, None, Some(6.0)), "██████┆▓▓▓›");
        assert_eq!(drawn(2.5, None, None), "██▌        ");
    }

    #[test]
    fn a_sparkline_spans_its_own_range() {
        assert_eq!(sparkline(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0], 8), "▁▂▃▄▅▆▇█");
        assert_eq!(sparkline(&[9.0, 1.0, 9.0, 8.0], 2), "▁█");
        assert_eq!(sparkline(&[], 8), "");
    }
}
