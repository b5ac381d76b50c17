use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::Table;
use super::columns::{self, GAP};
use crate::sheet::{Row, Tone};
use crate::text;
use crate::tui::canvas::{take_bottom, take_left, take_right, take_top};
use crate::tui::widgets::chart::Bar;
use crate::tui::widgets::pager;
use crate::tui::{Canvas, prose, theme};

/// The cells at the left that hold the cursor.
const GUTTER: usize = 2;
const LONGEST_BAR: usize = 48;
const SENTENCE_INDENT: &str = "    ";
const MOST_SENTENCE_LINES: usize = 4;

impl Table {
    pub fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        self.frame.area = area;
        self.frame.rows.clear();
        self.frame.headings.clear();
        if self.sheet.rows.is_empty() {
            let words = if self.when_empty.is_empty() {
                "There is nothing in this table."
            } else {
                &self.when_empty
            };
            canvas.empty(area, words);
            return;
        }
        if self.typing || self.is_filtered() {
            canvas.render(self.filter_line(), take_bottom(&mut area, 1));
        }
        let mut edge = take_right(&mut area, 1);
        let room = usize::from(area.width).saturating_sub(GUTTER + 1);
        let for_bars = if self.bars.is_some() { (room.saturating_sub(50) / 2).max(12) } else { 0 };
        let sorted = self.sort.map(|sort| sort.column);
        let mut widths = self.widths.clone();
        if let Some(at) = self.sentences.and_then(|key| self.column(key)) {
            widths[at] = 0;
        }
        let layout = columns::layout(
            &self.sheet,
            &widths,
            self.narrowest_name,
            sorted,
            self.scrolled,
            room.saturating_sub(for_bars),
        );
        (self.scrolled, self.frame.more_to_the_right) = (layout.scrolled, layout.more_to_the_right);

        self.draw_headings(canvas, take_top(&mut area, 1), &layout.columns);
        canvas.line(
            &mut edge,
            Span::styled(if layout.more_to_the_right { "›" } else { "" }, theme::KEY),
        );
        if self.order.is_empty() {
            canvas.empty(area, "No row matches. Esc clears the filter.");
            return;
        }
        self.scroll_to_cursor(area.height.into());
        let scale = self.scale();
        for place in self.first..self.order.len() {
            if area.is_empty() {
                break;
            }
            let row = &self.sheet.rows[self.order[place]];
            self.frame.rows.push((area.y, place));
            self.draw_row(
                canvas,
                take_top(&mut area, 1),
                row,
                place == self.cursor && !self.is_resting,
                &layout.columns,
                scale,
            );
            let style = if row.tone == Tone::Muted { theme::MUTED } else { theme::PLAIN };
            for line in self.sentence_below(place) {
                canvas.line(&mut area, Span::styled(format!("{SENTENCE_INDENT}{line}"), style));
            }
            if let Some(rule) = self.rule_below(place) {
                let rule = format!("  ── {rule} {}", "─".repeat(area.width.into()));
                canvas.line(&mut area, Span::styled(rule, theme::ACCENT));
            }
        }
        pager::scrollbar(canvas, edge, self.first, self.frame.rows.len(), self.order.len());
    }

    fn filter_line(&self) -> Line<'_> {
        let count = |rows: usize| text::grouped(rows as f64, 0);
        Line::from(vec![
            Span::styled("  Filter: ", theme::KEY),
            Span::raw(&self.filter),
            Span::styled(if self.typing { " " } else { "" }, theme::SELECTED),
            Span::styled(
                format!("   {} of {} rows", count(self.order.len()), count(self.sheet.rows.len())),
                theme::MUTED,
            ),
        ])
    }

    fn draw_headings(&mut self, canvas: &mut Canvas, mut line: Rect, columns: &[(usize, usize)]) {
        canvas
            .span(&mut line, Span::styled(if self.scrolled > 0 { "‹ " } else { "  " }, theme::KEY));
        for &(at, width) in columns {
            let (arrow, style) = match self.sort.filter(|sort| sort.column == at) {
                Some(sort) => (if sort.descending { "▼" } else { "▲" }, theme::KEY),
                None => ("", theme::STRONG),
            };
            let title = format!("{}{arrow}", self.sheet.columns[at].title);
            let place = self.draw_cell(canvas, &mut line, &title, (at, width), style);
            self.frame.headings.push((place.x..place.right(), at));
        }
    }

    fn draw_row(
        &self,
        canvas: &mut Canvas,
        mut line: Rect,
        row: &Row,
        selected: bool,
        columns: &[(usize, usize)],
        scale: f64,
    ) {
        let mut whole = line;
        let mark = match row.tone {
            _ if self.is_marked(row) => "●",
            Tone::Attention => "!",
            Tone::Departure => "†",
            _ => " ",
        };
        let style = theme::tone(row.tone);
        canvas.span(
            &mut line,
            Span::styled(format!("{}{mark}", if selected { "▶" } else { " " }), style),
        );
        for &(at, width) in columns {
            let words = self.words(row, at, width);
            // Colour stays on the words that say why, so that a table full of changes is still calm.
            let column = &self.sheet.columns[at];
            let is_quiet =
                column.unit.is_numeric() || ["name", "sector"].contains(&column.key.as_str());
            let style = if is_quiet && row.tone != Tone::Muted { theme::PLAIN } else { style };
            self.draw_cell(canvas, &mut line, &words, (at, width), style);
        }
        if let Some(bar) = self.bar(row) {
            let style = if row.tone == Tone::Plain { theme::ACCENT } else { style };
            let spans = bar.spans(scale, usize::from(line.width).min(LONGEST_BAR), style);
            canvas.render(Line::from(spans), line);
            // A bar keeps its own colours, which tell how it stands against its limit.
            whole.width = (line.x - whole.x).saturating_sub(1);
        }
        if selected {
            canvas.buffer.set_style(whole, theme::SELECTED);
        }
    }

    fn words(&self, row: &Row, at: usize, width: usize) -> String {
        let column = &self.sheet.columns[at];
        let show = |row: &Row| row.cells.get(at).map(|cell| cell.show(column.unit));
        let words = show(row).unwrap_or_default();
        if self.keeps_names_distinct && column.key == "name" {
            let all: Vec<String> = self.sheet.rows.iter().filter_map(show).collect();
            prose::fit_among(&words, &all, width)
        } else {
            words
        }
    }

    fn sentence_below(&self, place: usize) -> Vec<String> {
        let Some(at) = self.sentences.and_then(|key| self.column(key)) else { return Vec::new() };
        let words = self.sheet.rows[self.order[place]].cells[at].show(self.sheet.columns[at].unit);
        let room = usize::from(self.frame.area.width).saturating_sub(SENTENCE_INDENT.len() + 2);
        prose::cut(&words, room, MOST_SENTENCE_LINES)
    }

    fn draw_cell(
        &self,
        canvas: &mut Canvas,
        line: &mut Rect,
        words: &str,
        (at, width): (usize, usize),
        style: Style,
    ) -> Rect {
        let width = width.min(line.width.into());
        let fitted = match self.sheet.columns[at].unit.is_numeric() {
            // Part of a number would read as another number.
            true if prose::width(words) > width => "#".repeat(width),
            true => prose::pad_left(words, width),
            false => prose::shortened(words, width),
        };
        let place = take_left(line, width);
        canvas.render(Span::styled(fitted, style), place);
        take_left(line, GAP);
        place
    }

    fn bar(&self, row: &Row) -> Option<Bar> {
        let bars = self.bars?;
        let number = |key: &str| row.cells.get(self.column(key)?)?.number();
        Some(Bar {
            value: number(bars.value)?,
            before: bars.before.and_then(number),
            limit: bars.limit.and_then(number),
        })
    }

    /// At most twice the highest limit, or one giant would leave the others too short to hold against theirs.
    fn scale(&mut self) -> f64 {
        let scale = self.frame.scale.unwrap_or_else(|| {
            let bars = || self.sheet.rows.iter().filter_map(|row| self.bar(row));
            let highest = bars().map(|bar| bar.limit.unwrap_or(f64::INFINITY)).fold(0.0, f64::max);
            bars().map(|bar| bar.extent()).fold(0.0, f64::max).min(2.0 * highest)
        });
        *self.frame.scale.insert(scale)
    }

    /// Rules mark places in the sheet's own order, and would mislead in any other.
    fn rule_below(&self, place: usize) -> Option<&str> {
        let own_order = self.sort.is_none() && !self.is_filtered();
        self.sheet.rows[self.order[place]].rule_below.as_deref().filter(|_| own_order)
    }

    /// Scrolls no further than keeps the cursor in view with a row to spare. A jump lands in the middle.
    fn scroll_to_cursor(&mut self, height: usize) {
        let last = self.order.len() - 1;
        let first_that_shows = |bottom: usize| {
            let mut lines = 0;
            let fits = |place: &usize| {
                lines += 1 + usize::from(self.rule_below(*place).is_some());
                lines += self.sentence_below(*place).len();
                lines <= height
            };
            (0..=bottom).rev().take_while(fits).last().unwrap_or(bottom)
        };
        let spare = usize::from(height > 5 && self.sentences.is_none());
        let lowest = first_that_shows((self.cursor + spare).min(last));
        let highest = self.cursor.saturating_sub(spare);
        let jumped = self.first + 2 < lowest || self.first > highest + 2;
        let wanted = if jumped { self.cursor.saturating_sub(height / 2) } else { self.first };
        self.first = wanted.min(highest).max(lowest).min(first_that_shows(last));
    }
}
