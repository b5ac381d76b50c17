//! One figure against another across a sweep, with the official result marked.

use super::{Figure, Metric, Study, Sweep};
use crate::sheet::{Sheet, Tone, Unit};
use crate::text;

const POINT: char = '•';
const OFFICIAL: char = '◆';
const CHOSEN: char = '■';

pub struct Plot {
    pub across: Figure,
    pub up: Figure,
    /// For each point of the sweep, its label, and its place if it has both figures.
    pub points: Vec<(String, Option<(f64, f64)>)>,
    pub official: Option<(f64, f64)>,
    /// The what-if that a paper weighs.
    pub tried: Option<(f64, f64)>,
}

impl Study {
    pub fn plot(&self, sweep: &Sweep, up: Metric, across: Metric) -> Plot {
        let points = sweep.points.iter();
        Plot {
            across: self.figure(across).clone(),
            up: self.figure(up).clone(),
            tried: None,
            points: points
                .map(|point| {
                    (sweep.axes.label(&point.values), point.get(across).zip(point.get(up)))
                })
                .collect(),
            official: self.official.figures.get(across).zip(self.official.figures.get(up)),
        }
    }
}

impl Plot {
    /// The official result, then each point.
    pub fn sheet(&self) -> Sheet {
        let own = ("point".into(), "Point".into(), Unit::Text);
        let mut sheet = Sheet::new("Plot", [own, self.up.column(), self.across.column()]);
        let points = self.points.iter().map(|(label, place)| (label.as_str(), *place, Tone::Plain));
        for (label, place, tone) in
            [("official", self.official, Tone::Attention)].into_iter().chain(points)
        {
            let (across, up) = place.unzip();
            sheet.push([label.into(), self.up.cell(up), self.across.cell(across)]).toned(tone);
        }
        sheet
    }

    /// In characters, with the point at `chosen` picked out. Empty if nothing has both figures, or there is no room.
    pub fn picture(&self, width: usize, height: usize, chosen: Option<usize>) -> Vec<String> {
        let mut marks: Vec<_> =
            self.points.iter().filter_map(|(_, place)| Some(((*place)?, POINT))).collect();
        marks.extend(chosen.and_then(|at| Some((self.points.get(at)?.1?, CHOSEN))));
        marks.extend(self.official.map(|place| (place, OFFICIAL)));
        let ends = |of: fn(&(f64, f64)) -> f64| {
            let each = marks.iter().map(|(place, _)| (of(place), of(place)));
            each.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        };
        let Some((across, up)) = ends(|place| place.0).zip(ends(|place| place.1)) else {
            return Vec::new();
        };
        let (bottom, top) = (self.up.show(up.0), self.up.show(up.1));
        let margin = bottom.len().max(top.len());
        let (columns, rows) = (width.saturating_sub(margin + 2), height.saturating_sub(3));
        if columns < 2 || rows < 2 {
            return Vec::new();
        }
        let cell = |value: f64, (low, high): (f64, f64), cells: usize| {
            let share = if high - low > 1e-12 { (value - low) / (high - low) } else { 0.5 };
            (share * (cells - 1) as f64).round() as usize
        };
        let mut grid = vec![vec![' '; columns]; rows];
        for ((x, y), mark) in &marks {
            grid[rows - 1 - cell(*y, up, rows)][cell(*x, across, columns)] = *mark;
        }
        let legend = chosen.map(|_| format!("   {CHOSEN} selected")).unwrap_or_default();
        let mut lines = vec![format!(
            "↑ {}   → {}   {OFFICIAL} official{legend}",
            self.up.title, self.across.title
        )];
        for (at, row) in grid.into_iter().enumerate() {
            let label = match at {
                0 => top.as_str(),
                _ if at + 1 == rows => &bottom,
                _ => "",
            };
            lines.push(format!("{label:>margin$} │{}", String::from_iter(row).trim_end()));
        }
        let (left, right) = (self.across.show(across.0), self.across.show(across.1));
        let rest = columns.saturating_sub(left.len());
        lines.push(format!("{:margin$} └{}", "", "─".repeat(columns)));
        lines.push(format!("{:margin$}  {left}{right:>rest$}", ""));
        lines.iter().map(|line| text::printable(line).into_owned()).collect()
    }
}
