//! One figure against another.

use super::{Axis, Chart, GRID, PLOT_HEIGHT, RIGHT, colour};
use crate::whatif::Plot;

const LEFT: f64 = 70.0;

impl Chart {
    /// A sweep's points joined in their order, with the official and the tried ones picked out.
    pub fn scatter(plot: &Plot) -> Self {
        let swept: Vec<(&str, (f64, f64))> = plot
            .points
            .iter()
            .filter_map(|(label, place)| Some((label.as_str(), (*place)?)))
            .collect();
        let marked = [("Official", plot.official, "#3b4654"), ("What-if", plot.tried, colour(0))];
        let places =
            || swept.iter().map(|(_, place)| *place).chain(marked.iter().filter_map(|mark| mark.1));
        let (top, bottom) = (36.0, 36.0 + PLOT_HEIGHT);
        let mut chart = Self { shapes: String::new(), height: bottom + 40.0 };
        let across = Axis::over(places().map(|place| place.0), (LEFT, RIGHT));
        let up = Axis::over(places().map(|place| place.1), (bottom, top));
        for (y, label) in up.ticks(plot.up.unit) {
            chart.line((LEFT, y), (RIGHT, y), GRID, 1.0);
            chart.label((LEFT - 8.0, y + 4.0), "end", 12, &label);
        }
        for (x, label) in across.ticks(plot.across.unit) {
            chart.line((x, top), (x, bottom), GRID, 1.0);
            chart.label((x, bottom + 17.0), "middle", 12, &label);
        }
        chart.label((0.0, 14.0), "start", 12, &plot.up.title);
        chart.label(((LEFT + RIGHT) / 2.0, bottom + 35.0), "middle", 12, &plot.across.title);

        let pixels = |(x, y): (f64, f64)| (across.at(x), up.at(y));
        for pair in swept.windows(2) {
            chart.line(pixels(pair[0].1), pixels(pair[1].1), colour(1), 1.4);
        }
        for (_, place) in &swept {
            chart.dot(pixels(*place), 3.0, colour(1));
        }
        for (label, place) in [swept.first(), swept.last()].into_iter().flatten() {
            let (x, y) = pixels(*place);
            chart.label((x, y + 17.0), "middle", 11, label);
        }
        for (label, place, colour) in marked {
            let Some((x, y)) = place.map(pixels) else { continue };
            chart.dot((x, y), 6.0, colour);
            chart.label((x, y - 11.0), "middle", 12, label);
        }
        chart
    }

    fn dot(&mut self, (x, y): (f64, f64), radius: f64, colour: &str) {
        self.shapes +=
            &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{colour}\"/>\n");
    }
}
