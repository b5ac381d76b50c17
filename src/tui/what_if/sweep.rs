//! A sweep: a chart for one parameter, a heat map for two, and the table behind either.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::Base;
use super::heat::HeatMap;
use crate::engine::Override;
use crate::market::Value;
use crate::text;
use crate::tui::canvas::take_top;
use crate::tui::dialogs::{Item, Menu};
use crate::tui::widgets::Table;
use crate::tui::widgets::chart::{self, Bar, Series};
use crate::tui::{Action, Canvas, Context, Heading, Input, Offer, Screen, prose, theme};
use crate::whatif::{Figure, Metric, Sweep};

pub struct SweepScreen {
    base: Base,
    sweep: Sweep,
    metric: Metric,
    /// The figure that it is plotted against, if not the parameter.
    across: Option<Metric>,
    /// A row for each point.
    table: Table,
    /// While a sweep of two is shown as a map.
    map: Option<HeatMap>,
}

/// The table's first figures: those that are drawn, then the usual ones.
fn leading(metric: Metric, across: Option<Metric>) -> Vec<Metric> {
    [metric].into_iter().chain(across).chain(Metric::USUAL).collect()
}

impl SweepScreen {
    pub(super) fn new(base: Base, sweep: Sweep) -> Self {
        let metric = sweep.axes.first.dial.telling_metric(&base.near);
        let is_present = |values: &[Value]| {
            sweep
                .axes
                .each()
                .zip(values)
                .all(|(axis, value)| axis.dial.value(&base.near.trace) == value)
        };
        let here = sweep.points.iter().position(|point| is_present(&point.values)).unwrap_or(0);
        let mut table = Table::new(sweep.sheet(&leading(metric, None)));
        table.select_index(here);
        Self {
            map: sweep.axes.second.as_ref().map(|_| HeatMap::at(here)),
            base,
            sweep,
            metric,
            across: None,
            table,
        }
    }

    fn figure(&self) -> &Figure {
        self.base.what_if.study.figure(self.metric)
    }

    /// Asks for the figure to draw, or for the one to plot it against.
    fn choose(&self, is_across: bool) -> Menu {
        let figures = self.base.what_if.study.figures.iter();
        let figures = figures.map(|figure| (Item::new(&figure.title, ""), Some(figure.metric)));
        let parameter = is_across.then(|| (Item::new("The parameter", "as at first"), None));
        let choices: Vec<_> = parameter.into_iter().chain(figures).collect();
        let now = if is_across { self.across } else { Some(self.metric) };
        let at = choices.iter().position(|(_, metric)| *metric == now).unwrap_or(0);
        let title = if is_across { "Against which figure?" } else { "Which figure?" };
        let menu = Menu::of(title, choices, move |metric, cx| {
            cx.tell(move |screen: &mut Self, _| {
                match metric {
                    Some(metric) if !is_across => screen.metric = metric,
                    across => screen.across = across,
                }
                let at = screen.selected().unwrap_or(0);
                screen.table.set(screen.sweep.sheet(&leading(screen.metric, screen.across)));
                screen.table.select_index(at);
                screen.map = screen.map.take().filter(|_| screen.across.is_none());
            });
        });
        menu.starting_at(at)
    }

    fn draw_plot(&self, canvas: &mut Canvas, mut area: Rect, across: Metric) {
        let plot = self.base.what_if.study.plot(&self.sweep, self.metric, across);
        let lines = plot.picture(area.width.into(), area.height.into(), self.selected());
        if lines.is_empty() {
            return canvas
                .empty(area, "No value of the sweep gives both figures. Press m or M for others.");
        }
        canvas.lines(&mut area, lines.into_iter().map(Line::raw));
    }

    fn selected(&self) -> Option<usize> {
        self.map.as_ref().map(|map| map.cursor).or(self.table.selected_index())
    }

    /// The selected point in words.
    fn caption(&self) -> String {
        let Some(point) = self.selected().and_then(|at| self.sweep.points.get(at)) else {
            return String::new();
        };
        let Figure { title, metric, .. } = self.figure();
        let result = match (&point.figures, point.get(*metric)) {
            (Err(why), _) => why.clone(),
            (Ok(_), Some(value)) => {
                format!("{title} is {}. {}", self.figure().show(value), point.relaxed)
            }
            (Ok(_), None) => format!("{title} is not known: it needs {}.", metric.needs()),
        };
        format!("At {}: {result}", self.sweep.axes.label(&point.values))
    }

    fn draw_chart(&self, canvas: &mut Canvas, mut area: Rect) {
        let (dial, unit) = (&self.sweep.axes.first.dial, self.figure().unit);
        let known = self
            .sweep
            .points
            .iter()
            .filter_map(|point| Some((&point.values[0], point.get(self.metric)?)));
        let numbers: Option<Vec<(f64, f64)>> =
            known.clone().map(|(value, figure)| Some((value.number()?, figure))).collect();
        match numbers {
            Some(points) if points.is_empty() => {
                canvas.empty(area, "No value of the sweep gives this figure. Press m for another.");
            }
            Some(mut points) if points.len() > 2 => {
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                let series = Series { name: "", points: &points, style: theme::ATTENTION };
                chart::lines(canvas, area, &[series], unit, |value| dial.show_near(value));
            }
            _ => {
                let bars = Vec::from_iter(known.map(|(value, figure)| {
                    (
                        text::printable(&dial.show(value)).into_owned(),
                        Bar { value: figure, ..Bar::default() },
                    )
                }));
                let lines = chart::bars(&bars, unit, area.width.into());
                canvas.lines(&mut area, lines);
            }
        }
    }
}

impl Screen for SweepScreen {
    fn heading(&self) -> Heading {
        self.base.heading("Sweep").warning("WHAT-IF")
    }

    fn offers(&self) -> Vec<Offer> {
        let mut offers = vec![
            Action::Open.called("try this"),
            Action::Figure.shown(),
            Action::PlotAgainst.shown(),
        ];
        offers.extend(
            self.sweep.axes.second.as_ref().map(|_| {
                Action::NextTable.called(if self.map.is_some() { "table" } else { "map" })
            }),
        );
        offers.extend(self.map.iter().flat_map(|_| HeatMap::MOVES.map(Action::quiet)));
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match (action, self.selected()) {
            (Action::Open, Some(at)) => self.base.try_out(
                self.sweep.axes.changes(&self.base.changes, &self.sweep.points[at].values),
                cx,
            ),
            (Action::Figure | Action::PlotAgainst, _) => {
                cx.open(self.choose(action == Action::PlotAgainst));
            }
            (Action::NextTable, at) => {
                self.table.select_index(at.unwrap_or(0));
                self.map = self.map.is_none().then(|| HeatMap::at(at.unwrap_or(0)));
            }
            _ => self.map.iter_mut().for_each(|map| map.act(action, &self.sweep)),
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.map.is_none().then_some(&mut self.table)
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        self.map.as_mut().is_some_and(|map| map.click(input))
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let width = usize::from(area.width);
        let by = text::list(
            self.sweep.axes.each().map(|axis| axis.dial.parameter.label.to_lowercase()),
            "and",
        );
        let is_swept = |change: &Override| matches!(change, Override::Set { name, .. } if self.sweep.axes.each().any(|axis| axis.dial.name() == name));
        let others = self.base.changes.without(is_swept);
        let given = if others.is_empty() && self.base.what_if.study.rival.is_none() {
            String::new()
        } else {
            format!(", if we also {}", self.base.what_if.study.words(&others))
        };
        let against = self.across.map(|across| &self.base.what_if.study.figure(across).title);
        let against =
            against.map(|title| format!(" against {}", title.to_lowercase())).unwrap_or_default();
        let title = format!("{}{against} by {by}{given}", self.figure().title);
        canvas.line(
            &mut area,
            Line::styled(prose::shortened(&text::printable(&title), width), theme::STRONG),
        );
        let mut caption = take_top(&mut area, 2);
        canvas.lines(&mut caption, prose::paragraph(&self.caption(), width, theme::PLAIN));
        if let Some(map) = &mut self.map {
            return map.draw(
                canvas,
                area,
                &self.sweep,
                self.base.what_if.study.figure(self.metric),
            );
        }
        let rows = usize::from(area.height) * 11 / 20;
        if let Some(across) = self.across {
            self.draw_plot(canvas, take_top(&mut area, rows + 2), across);
        } else if self.sweep.axes.second.is_none() {
            self.draw_chart(canvas, take_top(&mut area, rows));
        }
        self.table.draw(canvas, area);
    }
}
