//! A sweep of two parameters as a grid. Each cell has its figure and a mark whose height repeats its colour.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::text;
use crate::tui::canvas::{take_bottom, take_top};
use crate::tui::{Action, Canvas, Input, prose, theme};
use crate::whatif::{Axis, Figure, Sweep};

const MARKS: [&str; theme::HEAT.len()] = ["▁", "▃", "▅", "▇"];

#[derive(Default)]
pub struct HeatMap {
    /// A point of the sweep.
    pub cursor: usize,
    /// From the last frame: the first row and column in view, and each cell's place.
    first: [usize; 2],
    places: Vec<(Rect, usize)>,
}

fn labels(axis: &Axis) -> Vec<String> {
    axis.values.iter().map(|value| text::printable(&axis.dial.show(value)).into_owned()).collect()
}

fn widest<'a>(words: impl IntoIterator<Item = &'a String>) -> usize {
    words.into_iter().map(|word| prose::width(word)).max().unwrap_or(0).min(16)
}

impl HeatMap {
    pub const MOVES: [Action; 4] =
        [Action::Up, Action::Down, Action::ScrollLeft, Action::ScrollRight];

    pub fn at(cursor: usize) -> Self {
        Self { cursor, ..Self::default() }
    }

    pub fn act(&mut self, action: Action, sweep: &Sweep) {
        let width = sweep.points.len() / sweep.axes.first.values.len();
        let (row, column) = (self.cursor / width, self.cursor % width);
        self.cursor = match action {
            Action::Up if row > 0 => self.cursor - width,
            Action::Down if row + 1 < sweep.axes.first.values.len() => self.cursor + width,
            Action::ScrollLeft if column > 0 => self.cursor - 1,
            Action::ScrollRight if column + 1 < width => self.cursor + 1,
            _ => self.cursor,
        };
    }

    pub fn click(&mut self, input: &Input) -> bool {
        let Input::Click(at) = input else { return false };
        self.places
            .iter()
            .find(|(place, _)| place.contains(*at))
            .map(|(_, point)| self.cursor = *point)
            .is_some()
    }

    pub fn draw(&mut self, canvas: &mut Canvas, mut area: Rect, sweep: &Sweep, shown: &Figure) {
        let Some(second) = &sweep.axes.second else { return };
        let (rows, columns) = (labels(&sweep.axes.first), labels(second));
        let (metric, unit) = (shown.metric, shown.unit);
        let figures = || sweep.points.iter().filter_map(|point| point.get(metric));
        let (low, high) = (figures().fold(f64::MAX, f64::min), figures().fold(f64::MIN, f64::max));
        let band = (high - low) / MARKS.len() as f64;
        let level = |figure: f64| {
            if band > 1e-12 { (((figure - low) / band) as usize).min(MARKS.len() - 1) } else { 0 }
        };

        let mut legend = take_bottom(&mut area, 1);
        for (at, mark) in
            MARKS.iter().enumerate().take(if low > high { 0 } else { level(high) + 1 })
        {
            canvas.span(
                &mut legend,
                Span::styled(
                    format!(" {mark} from {} ", unit.show(low + band * at as f64)),
                    theme::HEAT[at],
                ),
            );
        }
        canvas.span(&mut legend, Span::styled("  ✗ no weights", theme::MUTED));

        let words = |at: usize| sweep.points[at].get(metric).map(|figure| shown.show(figure));
        let figure_width = widest(&columns)
            .max(widest(&Vec::from_iter((0..sweep.points.len()).filter_map(words))));
        let margin = widest(&rows) + 1;
        let cell = (usize::from(area.width).saturating_sub(margin) / columns.len())
            .clamp(figure_width + 3, figure_width + 9);
        let shown = [
            usize::from(area.height).saturating_sub(2).max(1),
            (usize::from(area.width).saturating_sub(margin) / cell).max(1),
        ];
        let at = [self.cursor / columns.len(), self.cursor % columns.len()];
        self.first = [0, 1]
            .map(|way| self.first[way].clamp((at[way] + 1).saturating_sub(shown[way]), at[way]));
        let [down, across] = [(0, rows.len()), (1, columns.len())]
            .map(|(way, all)| self.first[way]..(self.first[way] + shown[way]).min(all));

        let more = if down.len() < rows.len() || across.len() < columns.len() {
            "   The arrows show more."
        } else {
            ""
        };
        let axes = format!(
            "↓ {}   → {}{more}",
            sweep.axes.first.dial.parameter.label, second.dial.parameter.label
        );
        canvas.line(&mut area, Line::styled(text::printable(&axes).into_owned(), theme::MUTED));
        let headings =
            columns[across.clone()].iter().map(|label| prose::pad_left(label, cell - 1) + " ");
        canvas.line(
            &mut area,
            Line::styled(" ".repeat(margin) + &String::from_iter(headings), theme::KEY),
        );
        let height = (usize::from(area.height) / down.len().max(1)).clamp(1, 3);
        self.places.clear();
        for row in down {
            let block = take_top(&mut area, height);
            let mut line = Rect {
                y: block.y + block.height.saturating_sub(1) / 2,
                height: block.height.min(1),
                ..block
            };
            canvas.span(
                &mut line,
                Span::styled(prose::pad_left(&rows[row], margin - 1) + " ", theme::KEY),
            );
            for point in across.clone().map(|column| row * columns.len() + column) {
                let (mark, style) = match (
                    &sweep.points[point].figures,
                    sweep.points[point].get(metric).map(level),
                ) {
                    (_, Some(level)) => (MARKS[level], theme::HEAT[level]),
                    (Ok(_), None) => ("?", theme::MUTED),
                    (Err(_), None) => ("✗", theme::MUTED),
                };
                let [open, close] = if point == self.cursor { ["[", "]"] } else { [" ", " "] };
                let figure = prose::pad_left(&words(point).unwrap_or_default(), figure_width);
                let label = prose::pad_left(&format!("{open}{mark}{figure}{close}"), cell);
                let place = Rect {
                    y: block.y,
                    height: block.height,
                    ..canvas.span(&mut line, Span::raw(label))
                };
                canvas.buffer.set_style(
                    place,
                    if point == self.cursor { style.patch(theme::STRONG) } else { style },
                );
                self.places.push((place, point));
            }
        }
    }
}
