//! SVG charts for a [`Page`](super::Page).

mod scatter;

use chrono::Datelike;

use super::html::escape;
use crate::market::{Date, Month};
use crate::sheet::Unit;
use crate::text;

const WIDTH: f64 = 820.0;
const RIGHT: f64 = WIDTH - 56.0;
const PLOT_HEIGHT: f64 = 220.0;
const GRID: &str = "#dde2e8";
/// The first is the subject, and the second what it is held against.
const COLOURS: [&str; 12] = [
    "#1f5c99", "#a9b3bf", "#d1862a", "#23805a", "#a3261b", "#7a3fa0", "#4aa8c9", "#8a6a45",
    "#d16ba5", "#8fa832", "#3b4654", "#e3c443",
];

/// Each constructor takes named series. Values that are not finite are left out.
pub struct Chart {
    shapes: String,
    height: f64,
}

/// Maps values to pixels.
struct Axis {
    low: f64,
    high: f64,
    step: f64,
    pixels: (f64, f64),
}

impl Axis {
    /// Widened to round numbers.
    fn over(values: impl Iterator<Item = f64>, pixels: (f64, f64)) -> Self {
        let finite = values.filter(|value| value.is_finite());
        let ends = finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let high = if high - low > 1e-12 { high } else { low + low.abs().max(1.0) / 10.0 };
        let rough = (high - low) / 6.0;
        let power = libm::exp10(libm::log10(rough).floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|times| times * power);
        let step = steps.find(|step| *step >= rough).unwrap_or(10.0 * power);
        let (low, high) = ((low / step + 1e-9).floor() * step, (high / step - 1e-9).ceil() * step);
        Self { low, high, step, pixels }
    }

    fn at(&self, value: f64) -> f64 {
        self.pixels.0
            + (value - self.low) / (self.high - self.low) * (self.pixels.1 - self.pixels.0)
    }

    /// Pixels and labels.
    fn ticks(&self, unit: Unit) -> impl Iterator<Item = (f64, String)> {
        let count = ((self.high - self.low) / self.step).round() as usize;
        (0..=count).map(|tick| self.low + tick as f64 * self.step).map(move |value| {
            let label = match unit {
                Unit::Percent(_) => text::exact_percent(value),
                Unit::Amount => text::compact(value),
                _ => text::trimmed(value, 6),
            };
            (self.at(value), label)
        })
    }
}

impl Chart {
    /// Horizontal bars, a group for each label. `limits` are drawn as marks across their groups.
    pub fn bars<L: AsRef<str>>(
        labels: &[L],
        series: &[(&str, Vec<f64>)],
        limits: &[Option<f64>],
        unit: Unit,
    ) -> Self {
        let mut chart = Self::with_legend(series.iter().map(|(name, _)| *name));
        let values = series.iter().flat_map(|(_, values)| values).chain(limits.iter().flatten());
        let axis = Axis::over(values.copied().chain([0.0]), (260.0, RIGHT));
        let (top, bar) = (chart.height, if series.len() > 1 { 10.0 } else { 13.0 });
        let group = bar * series.len() as f64 + 7.0;
        let bottom = top + group * labels.len() as f64;
        for (x, label) in axis.ticks(unit) {
            chart.line((x, top), (x, bottom), GRID, 1.0);
            chart.label((x, bottom + 14.0), "middle", 12, &label);
        }
        for (row, label) in labels.iter().enumerate() {
            let y = top + group * row as f64 + 3.0;
            chart.label((206.0, y + group / 2.0 + 1.0), "end", 12, &shortened(label.as_ref()));
            let limit = limits.get(row).copied().flatten().map(|limit| axis.at(limit));
            if let Some(x) = limit {
                chart.line((x, y - 3.0), (x, y + group - 4.0), "#a3261b", 2.0);
            }
            for (at, (_, values)) in series.iter().enumerate() {
                let Some(&value) = values.get(row).filter(|value| value.is_finite()) else {
                    continue;
                };
                let (left, right) = (axis.at(value.min(0.0)), axis.at(value.max(0.0)));
                let y = y + bar * at as f64;
                chart.block((left, y), (right - left, bar - 1.0), colour(at));
                // Figures have a column of their own, where no limit's mark can cross them.
                chart.label((255.0, y + bar - 1.5), "end", 10, &unit.show(value));
            }
        }
        chart.height = bottom + 20.0;
        chart
    }

    /// Lines through time.
    pub fn lines(series: &[(&str, Vec<(Date, f64)>)], unit: Unit) -> Self {
        let mut chart = Self::with_legend(series.iter().map(|(name, _)| *name));
        let points = || series.iter().flat_map(|(_, points)| points.iter().copied());
        let place =
            chart.time_axes(points().map(|point| point.0), points().map(|point| point.1), unit);
        for (at, (_, points)) in series.iter().enumerate().rev() {
            let finite = points.iter().filter(|point| point.1.is_finite());
            let path: String = finite.map(|point| place(point.0, point.1)).collect();
            chart.shapes += &format!(
                "<polyline points=\"{path}\" fill=\"none\" stroke=\"{}\" \
                 stroke-width=\"1.6\" stroke-linejoin=\"round\"/>\n",
                colour(at)
            );
        }
        chart
    }

    /// Areas piled on one another through time. Each series has a value for each date.
    pub fn stacked(dates: &[Date], series: &[(&str, Vec<f64>)], unit: Unit) -> Self {
        let mut chart = Self::with_legend(series.iter().map(|(name, _)| *name));
        let mut edges = vec![vec![0.0; dates.len()]];
        for (_, values) in series {
            let value = |at: usize| {
                values.get(at).copied().filter(|value| value.is_finite()).unwrap_or(0.0)
            };
            let below = edges[edges.len() - 1].iter().enumerate();
            edges.push(below.map(|(at, below)| below + value(at)).collect());
        }
        let place = chart.time_axes(dates.iter().copied(), edges.iter().flatten().copied(), unit);
        for (at, pair) in edges.windows(2).enumerate() {
            let outline = dates.iter().zip(&pair[1]).chain(dates.iter().zip(&pair[0]).rev());
            let path: String = outline.map(|(date, value)| place(*date, *value)).collect();
            chart.shapes += &format!(
                "<polygon points=\"{path}\" fill=\"{}\" stroke=\"#fff\" stroke-width=\"0.5\"/>\n",
                colour(at)
            );
        }
        chart
    }

    /// `caption` is already escaped.
    pub(super) fn svg(&self, caption: &str) -> String {
        format!(
            "<svg viewBox=\"0 0 {WIDTH} {:.0}\" role=\"img\" aria-label=\"{caption}\">\n{}</svg>\n",
            self.height, self.shapes
        )
    }

    fn with_legend<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> Self {
        let mut chart = Self { shapes: String::new(), height: 8.0 };
        if names.len() > 1 {
            let (mut x, mut y) = (0.0, 4.0);
            for (at, name) in names.map(shortened).enumerate() {
                let width = 32.0 + 6.8 * name.chars().count() as f64;
                if x + width > WIDTH {
                    (x, y) = (0.0, y + 17.0);
                }
                chart.block((x, y), (10.0, 10.0), colour(at));
                chart.label((x + 15.0, y + 9.5), "start", 12, &name);
                x += width;
            }
            chart.height = y + 24.0;
        }
        chart
    }

    /// Draws the grid, and returns what turns a date and a value into an SVG point.
    fn time_axes<D: Iterator<Item = Date> + Clone, V: Iterator<Item = f64>>(
        &mut self,
        dates: D,
        values: V,
        unit: Unit,
    ) -> impl Fn(Date, f64) -> String + use<D, V> {
        let (left, top, bottom) = (56.0, self.height, self.height + PLOT_HEIGHT);
        let (first, last) = dates.clone().min().zip(dates.max()).unwrap_or_default();
        let span = (last - first).num_days().max(1) as f64;
        let across = move |date: Date| {
            left + (date - first).num_days() as f64 / span * (RIGHT + 24.0 - left)
        };
        let axis = Axis::over(values, (bottom, top));
        for (y, label) in axis.ticks(unit) {
            self.line((left, y), (RIGHT + 24.0, y), GRID, 1.0);
            self.label((left - 6.0, y + 4.0), "end", 12, &label);
        }
        let every = [1, 3, 6, 12, 24, 60]
            .into_iter()
            .find(|months| span / 30.4 / *months as f64 <= 9.0)
            .unwrap_or(120);
        let months = (1..)
            .map(|later| Month::of(first).plus(later))
            .take_while(|month| month.first_day() <= last);
        let mut marks: Vec<(Date, String)> = months
            .filter(|month| (month.year() * 12 + month.first_day().month0() as i32) % every == 0)
            .map(|month| {
                (
                    month.first_day(),
                    if every < 12 { month.label() } else { month.year().to_string() },
                )
            })
            .collect();
        if marks.is_empty() {
            marks = vec![(first, first.to_string()), (last, last.to_string())];
        }
        for (date, label) in marks {
            self.line((across(date), bottom), (across(date), bottom + 4.0), "#55616f", 1.0);
            self.label((across(date), bottom + 17.0), "middle", 12, &label);
        }
        self.height = bottom + 24.0;
        move |date, value| format!("{:.1},{:.1} ", across(date), axis.at(value))
    }

    fn line(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64), colour: &str, width: f64) {
        self.shapes += &format!(
            "<path d=\"M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}\" \
             stroke=\"{colour}\" stroke-width=\"{width}\"/>\n"
        );
    }

    fn block(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), colour: &str) {
        self.shapes += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" \
             height=\"{height:.1}\" fill=\"{colour}\"/>\n"
        );
    }

    fn label(&mut self, (x, y): (f64, f64), anchor: &str, size: u8, words: &str) {
        self.shapes += &format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" \
             text-anchor=\"{anchor}\" \
             font-size=\"{size}\">{}</text>\n",
            escape(words)
        );
    }
}

fn colour(series: usize) -> &'static str {
    COLOURS[series % COLOURS.len()]
}

fn shortened(label: &str) -> String {
    match label.char_indices().nth(30) {
        Some((cut, _)) => format!("{}…", &label[..cut]),
        None => label.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::testing::date;

    #[test]
    fn a_bar_is_as_long_as_its_share_of_the_axis() {
        // The axis runs from 0 to the limit of 40%, over 504 pixels.
        let chart =
            Chart::bars(&["Energy"], &[("Final", vec![0.1])], &[Some(0.4)], Unit::Percent(1));
        assert!(
            chart.shapes.contains("x=\"260.0\" y=\"11.0\" width=\"126.0\""),
            "{}",
            chart.shapes
        );
        assert!(chart.shapes.contains(">10.0%<") && chart.shapes.contains(">40%<"));
    }

    #[test]
    fn flat_empty_and_broken_series_still_draw() {
        let day = date("2024-01-02");
        let charts = [
            Chart::lines(&[], Unit::Number(2)),
            Chart::lines(&[("A", vec![(day, 100.0), (day, f64::NAN)])], Unit::Number(2)),
            Chart::stacked(&[day], &[("A", vec![]), ("B", vec![f64::INFINITY])], Unit::Percent(0)),
            Chart::bars(&["A"], &[("B", vec![0.0])], &[], Unit::Amount),
        ];
        for chart in charts {
            assert!(
                !chart.shapes.contains("NaN") && !chart.shapes.contains("inf"),
                "{}",
                chart.shapes
            );
        }
    }
}
