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
use crate::whatif::{Metric, Sweep};

pub struct SweepScreen {
    base: Base,
    sweep: Sweep,
    metric: Metric,
    /// A row for each point.
    table: Table,
    /// While a sweep of two is shown as a map.
    map: Option<HeatMap>,
}

impl SweepScreen {
    pub(super) fn new(base: Base, sweep: Sweep) -> Self {
        let metric = sweep.first.dial.telling_metric(&base.near);
        let is_present = |values: &[Value]| {
            sweep.axes().zip(values).all(|(axis, value)| axis.dial.value(&base.near.trace) == value)
        };
        let here = sweep.points.iter().position(|point| is_present(&point.values)).unwrap_or(0);
        let mut table = Table::new(sweep.sheet(metric));
        table.select_index(here);
        Self { map: sweep.second.as_ref().map(|_| HeatMap::at(here)), base, sweep, metric, table }
    }

    fn selected(&self) -> Option<usize> {
        self.map.as_ref().map(|map| map.cursor).or(self.table.selected_index())
    }

    /// The selected point in words.
    fn caption(&self) -> String {
        let Some(point) = self.selected().and_then(|at| self.sweep.points.get(at)) else {
            return String::new();
        };
        let values = self
            .sweep
            .axes()
            .zip(&point.values)
            .map(|(axis, value)| format!("{} {}", axis.dial.name(), axis.dial.show(value)));
        let result = match (&point.figures, point.get(self.metric)) {
            (Err(why), _) => why.clone(),
            (Ok(_), Some(figure)) => format!(
                "{} is {}. {}",
                self.metric.title(),
                self.metric.unit().show(figure),
                point.relaxed
            ),
            (Ok(_), None) => {
                format!("{} is not known: it needs {}.", self.metric.title(), self.metric.needs())
            }
        };
        format!("At {}: {result}", text::list(values, "and"))
    }

    fn draw_chart(&self, canvas: &mut Canvas, mut area: Rect) {
        let (dial, unit) = (&self.sweep.first.dial, self.metric.unit());
        let known = self
            .sweep
            .points
            .iter()
            .filter_map(|point| Some((&point.values[0], point.get(self.metric)?)));
        let numbers: Option<Vec<(f64, f64)>> =
            known.clone().map(|(value, figure)| Some((value.number()?, figure))).collect();
        match numbers {
            Some(points) if points.is_empty() => {
                canvas.empty(area, "No value of the sweep gives this figure. Press m for another.")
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
        let mut offers = vec![Action::Open.called("try this"), Action::Figure.shown()];
        offers.extend(
            self.sweep.second.as_ref().map(|_| {
                Action::NextTable.called(if self.map.is_some() { "table" } else { "map" })
            }),
        );
        offers.extend(self.map.iter().flat_map(|_| HeatMap::MOVES.map(Action::quiet)));
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match (action, self.selected()) {
            (Action::Open, Some(at)) => self
                .base
                .try_out(self.sweep.changes(&self.base.changes, &self.sweep.points[at].values), cx),
            (Action::Figure, _) => {
                let menu = Menu::of(
                    "Which figure?",
                    Metric::ALL.map(|metric| (Item::new(metric.title(), ""), metric)),
                    |metric, cx| {
                        cx.tell(move |screen: &mut Self, _| {
                            screen.metric = metric;
                            screen.table.set(screen.sweep.sheet(metric));
                        });
                    },
                );
                cx.open(menu.starting_at(self.metric as usize));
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
            self.sweep.axes().map(|axis| axis.dial.parameter.label.to_lowercase()),
            "and",
        );
        let is_swept = |change: &Override| matches!(change, Override::Set { name, .. } if self.sweep.axes().any(|axis| axis.dial.name() == name));
        let others = self.base.changes.without(is_swept);
        let given = if others.is_empty() {
            String::new()
        } else {
            format!(", if we also {}", others.words(&self.base.review.trace.rulebook))
        };
        let title = format!("{} by {by}{given}", self.metric.title());
        canvas.line(
            &mut area,
            Line::styled(prose::fit(&text::printable(&title), width), theme::STRONG),
        );
        let mut caption = take_top(&mut area, 2);
        canvas.lines(&mut caption, prose::paragraph(&self.caption(), width, theme::PLAIN));
        if let Some(map) = &mut self.map {
            return map.draw(canvas, area, &self.sweep, self.metric);
        }
        if self.sweep.second.is_none() {
            let rows = usize::from(area.height) * 11 / 20;
            self.draw_chart(canvas, take_top(&mut area, rows));
        }
        self.table.draw(canvas, area);
    }
}
