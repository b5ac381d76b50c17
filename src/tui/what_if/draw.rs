//! How the what-if screen is laid out.

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::board::{Control, WhatIfScreen};
use crate::sheet::Unit;
use crate::text;
use crate::tui::canvas::{take_left, take_right, take_top};
use crate::tui::widgets::chart::{self, Bar};
use crate::tui::widgets::pager;
use crate::tui::{Action, Canvas, prose, theme};
use crate::whatif::{Changes, Metric};

const FIGURES_WIDTH: usize = 41;
/// Of each of the three columns of numbers.
const NUMBER_WIDTH: usize = 8;
/// From this width there is room for the sectors beside the figures.
const WIDE: u16 = 130;

/// What the dials and figures leave to the lines below them, however many figures are asked for.
const ROWS_BELOW: usize = 6;

impl WhatIfScreen {
    pub(super) fn draw_all(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let (width, is_tall) = (usize::from(area.width), area.height >= 32);
        let changes = match self.base.is_changed() {
            false => "Nothing is changed yet.".into(),
            true => format!("What if we {}?", self.base.words()),
        };
        canvas.line(
            &mut area,
            Line::styled(prose::shortened(&text::printable(&changes), width), theme::ATTENTION),
        );
        let (verdict, style) = self.verdict();
        canvas.line(&mut area, Line::styled(prose::shortened(&verdict, width), style));
        take_top(&mut area, usize::from(is_tall));

        let rows = if is_tall {
            (self.controls().len() + 1).min(usize::from(area.height) * 2 / 5).max(13)
        } else {
            Metric::USUAL.len() + 1
        };
        let room = usize::from(area.height).saturating_sub(ROWS_BELOW);
        let rows = rows.max((self.shown.len() + 1).min(room));
        let mut band = take_top(&mut area, rows);
        if area.width >= WIDE {
            let sectors = canvas.side_panel(&mut band, width * 3 / 10);
            self.draw_sectors(canvas, sectors);
        }
        let figures = canvas.side_panel(
            &mut band,
            if area.width >= WIDE { FIGURES_WIDTH + 12 } else { FIGURES_WIDTH },
        );
        self.draw_figures(canvas, figures);
        self.draw_controls(canvas, band);
        canvas.line(
            &mut area,
            Line::styled(prose::shortened(&text::printable(&self.note()), width), theme::MUTED),
        );
        take_top(&mut area, usize::from(is_tall));

        self.tables_area = Rect::ZERO;
        if let Some(why) = self.problem.as_ref().map(ToString::to_string).or(self
            .base
            .near
            .stop()
            .map(str::to_owned))
        {
            let next = self.remedy().map_or(
                "Turn the dial back, or press R to start again.".into(),
                |change| {
                    format!(
                        "Press n to {}.",
                        Changes::from_iter([change]).words(&self.base.what_if.start().rulebook)
                    )
                },
            );
            canvas.section(&mut area, "No weights");
            canvas.lines(&mut area, prose::paragraph(&why, width, theme::BAD));
            canvas.lines(&mut area, prose::paragraph(&next, width, theme::STRONG));
            return;
        }
        for eased in self.base.near.relaxations().take(usize::from(area.height) / 4) {
            canvas.line(
                &mut area,
                Line::styled(
                    prose::shortened(&format!("Relaxed: {eased}"), width),
                    theme::ATTENTION,
                ),
            );
        }
        self.tables_area = area;
        self.tables.tables.iter_mut().for_each(|table| table.is_resting = self.on_dials);
        self.tables.draw(canvas, area);
    }

    fn verdict(&self) -> (String, Style) {
        match self.base.near.trace.halt.as_ref() {
            _ if self.problem.is_some() => ("This cannot be worked out.".into(), theme::BAD),
            _ if !self.is_current() => ("Working it out…".into(), theme::MUTED),
            Some(halt) => (format!("The review would stop at {}.", halt.step.title()), theme::BAD),
            None => (self.base.near.summary(), theme::STRONG),
        }
    }

    /// About the selected line.
    fn note(&self) -> String {
        match self.control() {
            Control::Dial(dial) => {
                let reading = dial
                    .reading
                    .as_ref()
                    .map(|reading| format!(" Interpretation: {reading}"))
                    .unwrap_or_default();
                format!(
                    "{}: `{}` in commands, on the {} step.{reading}",
                    dial.parameter.label,
                    dial.name(),
                    dial.step.title()
                )
            }
            Control::Fund => {
                "Enter sets the fund's size, its spread and impact, and the limits on its capacity."
                    .into()
            }
            Control::Override(change) => {
                format!("{}. Backspace drops it.", prose::sentence(&change.to_string()))
            }
        }
    }

    fn draw_controls(&mut self, canvas: &mut Canvas, mut area: Rect) {
        canvas.section(&mut area, "Dials");
        let (controls, rows) = (self.controls(), usize::from(area.height).max(1));
        self.first = self
            .first
            .clamp((self.cursor + 1).saturating_sub(rows), self.cursor)
            .min(controls.len().saturating_sub(rows));
        pager::scrollbar(canvas, take_right(&mut area, 1), self.first, rows, controls.len());
        self.places.clear();
        for (at, control) in controls.iter().enumerate().skip(self.first).take(rows) {
            let mut line = take_top(&mut area, 1);
            self.places.push((line, at));
            let (label, value, changed) = match control {
                Control::Dial(dial) => {
                    let (official, value) =
                        (dial.value(self.base.what_if.start()), self.value(dial));
                    let from = if official == value {
                        String::new()
                    } else {
                        format!("{} → ", dial.show(official))
                    };
                    (dial.parameter.label.clone(), from + &dial.show(value), official != value)
                }
                Control::Fund => {
                    ("Fund size".into(), text::compact(self.base.what_if.study.fund.size), false)
                }
                Control::Override(change) => {
                    (prose::sentence(&change.to_string()), String::new(), true)
                }
            };
            let (whole, has_focus) = (line, at == self.cursor && self.on_dials);
            let style = if changed { theme::ATTENTION } else { theme::PLAIN };
            let value = prose::shortened(&text::printable(&value), usize::from(line.width) * 3 / 5);
            let mut dial =
                take_right(&mut line, if value.is_empty() { 0 } else { prose::width(&value) + 4 });
            let marks =
                format!("{}{}", if has_focus { "▶" } else { " " }, if changed { "*" } else { " " });
            canvas.span(&mut line, Span::styled(marks, style));
            canvas.render(
                Span::styled(prose::shortened(&text::printable(&label), line.width.into()), style),
                line,
            );
            let (down, up) = (take_left(&mut dial, 2), take_right(&mut dial, 2));
            canvas.render(Span::styled(value, style), dial);
            if has_focus {
                for (place, arrow, action) in
                    [(down, "‹ ", Action::TurnDown), (up, " ›", Action::TurnUp)]
                {
                    canvas.render(Span::raw(arrow), place);
                    canvas.button(place, action, 0);
                }
                canvas.buffer.set_style(whole, theme::SELECTED);
            }
        }
    }

    fn draw_figures(&self, canvas: &mut Canvas, mut area: Rect) {
        let each = NUMBER_WIDTH + usize::from(usize::from(area.width) > FIGURES_WIDTH);
        let labels = usize::from(area.width).saturating_sub(3 * each);
        let row = |label: &str, [official, tried, change]: [&str; 3], styles: [Style; 2]| {
            Line::from(vec![
                Span::styled(
                    prose::pad(label, labels) + &prose::pad_left(official, each),
                    styles[0],
                ),
                Span::styled(
                    prose::pad_left(tried, each) + &prose::pad_left(change, each),
                    styles[1],
                ),
            ])
        };
        let heading = if self.is_current() || self.problem.is_some() { "What-if" } else { "Stale" };
        canvas.line(&mut area, row("", ["Official", heading, "Change"], [theme::KEY; 2]));
        // In a short window, those that were asked for last stay in view.
        let hidden = self.shown.len().saturating_sub(area.height.into());
        for &metric in &self.shown[hidden..] {
            let pair = self.base.what_if.study.pair(&self.base.near, metric);
            let [official, mut tried, mut change] = pair.words();
            if self.problem.is_some() {
                (tried, change) = ("n/a".into(), String::new());
            }
            let style = match (self.is_current(), change.is_empty()) {
                (false, _) => theme::MUTED,
                (true, true) => theme::PLAIN,
                (true, false) => theme::ATTENTION,
            };
            canvas.line(
                &mut area,
                row(
                    &text::printable(&pair.figure.title),
                    [&official, &tried, &change],
                    [theme::PLAIN, style],
                ),
            );
        }
        take_top(&mut area, 1);
        if !self.is_current() || area.height < 2 {
            return;
        }
        let note =
            format!("Days to trade: {}.", self.base.what_if.study.trading_note(&self.base.near));
        let lines = prose::paragraph(&note, area.width.into(), theme::MUTED);
        canvas.lines(&mut area, lines);
    }

    fn draw_sectors(&self, canvas: &mut Canvas, mut area: Rect) {
        canvas.section(&mut area, "Sector weights");
        let sectors =
            self.tables.tables.iter().find(|table| table.bars.is_some() && self.problem.is_none());
        let Some(sheet) = sectors.map(|table| table.sheet()) else { return };
        let bar = |row: &crate::sheet::Row| {
            let number = |key: &str| {
                row.cells[sheet.columns.iter().position(|column| column.key == key)?].number()
            };
            (
                row.cells[0].show(Unit::Text),
                Bar {
                    value: number("weight").unwrap_or(0.0),
                    before: number("official"),
                    limit: number("limit"),
                },
            )
        };
        let lines = chart::bars(
            &Vec::from_iter(sheet.rows.iter().map(bar)),
            Unit::Percent(1),
            area.width.into(),
        );
        canvas.lines(&mut area, lines);
    }
}
