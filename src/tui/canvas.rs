//! What a screen draws on. Everything is clipped to the window.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::{Action, prose, theme};

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub(super) buttons: Vec<Button>,
}

/// A place where a click is the `nth_key` of an action.
pub struct Button {
    pub area: Rect,
    pub action: Action,
    pub nth_key: usize,
}

/// Cuts up to `rows` off the top of `area`.
pub fn take_top(area: &mut Rect, rows: usize) -> Rect {
    let height = rows.min(area.height.into()) as u16;
    let top = Rect { height, ..*area };
    *area = Rect { y: area.y + height, height: area.height - height, ..*area };
    top
}

/// Cuts up to `rows` off the bottom of `area`.
pub fn take_bottom(area: &mut Rect, rows: usize) -> Rect {
    let height = rows.min(area.height.into()) as u16;
    area.height -= height;
    Rect { y: area.bottom(), height, ..*area }
}

/// Cuts up to `columns` off the left of `area`.
pub fn take_left(area: &mut Rect, columns: usize) -> Rect {
    let width = columns.min(area.width.into()) as u16;
    let left = Rect { width, ..*area };
    *area = Rect { x: area.x + width, width: area.width - width, ..*area };
    left
}

/// Cuts up to `columns` off the right of `area`.
pub fn take_right(area: &mut Rect, columns: usize) -> Rect {
    let width = columns.min(area.width.into()) as u16;
    area.width -= width;
    Rect { x: area.right(), width, ..*area }
}

impl Canvas<'_> {
    pub fn render(&mut self, widget: impl Widget, area: Rect) {
        let area = area.intersection(self.buffer.area);
        if !area.is_empty() {
            widget.render(area, self.buffer);
        }
    }

    /// Writes a line at the top of `area`, and moves `area` down past it.
    pub fn line<'l>(&mut self, area: &mut Rect, line: impl Into<Line<'l>>) {
        self.render(line.into(), take_top(area, 1));
    }

    /// Writes as many lines as fit at the top of `area`, and moves `area` down past them.
    pub fn lines<'l>(&mut self, area: &mut Rect, lines: impl IntoIterator<Item = Line<'l>>) {
        for line in lines.into_iter().take(area.height.into()) {
            self.line(area, line);
        }
    }

    /// Writes a span at the left of a row, moves `row` on past it, and returns where it went.
    pub fn span(&mut self, row: &mut Rect, span: Span) -> Rect {
        let place = take_left(row, span.width());
        self.render(span, place);
        place
    }

    /// A heading with a rule to its right, as the top line of `area`.
    pub fn section(&mut self, area: &mut Rect, title: &str) {
        let title = prose::shortened(title, area.width.into());
        let rule = "─".repeat(usize::from(area.width).saturating_sub(prose::width(&title) + 1));
        let spans =
            [Span::styled(title, theme::KEY), Span::styled(format!(" {rule}"), theme::MUTED)];
        self.line(area, Line::from(spans.to_vec()));
    }

    /// Cuts a panel off the right of `area`, with a line between the two.
    pub fn side_panel(&mut self, area: &mut Rect, columns: usize) -> Rect {
        let panel = take_right(area, columns);
        let mut divider = take_right(area, 2);
        let lines = std::iter::repeat(Line::styled("│", theme::MUTED));
        self.lines(&mut divider, lines);
        panel
    }

    /// Says, in the middle of an empty area, why it is empty and what to do next.
    pub fn empty(&mut self, mut area: Rect, words: &str) {
        let lines = prose::paragraph(words, usize::from(area.width).min(64), theme::MUTED);
        let above = usize::from(area.height).saturating_sub(lines.len()) / 3;
        take_top(&mut area, above);
        self.lines(&mut area, lines.into_iter().map(Line::centered));
    }

    /// A row of titles of which one is current. Returns where each went, for clicks.
    pub fn tabs<'t>(
        &mut self,
        area: &mut Rect,
        titles: impl IntoIterator<Item = &'t str>,
        current: usize,
    ) -> Vec<Rect> {
        let titles: Vec<&str> = titles.into_iter().collect();
        let mut row = take_top(area, 1);
        let others = titles.len().saturating_sub(1).max(1);
        let spare = usize::from(row.width)
            .saturating_sub(titles.get(current).map_or(0, |title| prose::width(title)) + 3);
        let all_fit =
            titles.iter().map(|title| prose::width(title) + 3).sum::<usize>() <= row.width.into();
        let room = if all_fit { usize::MAX } else { (spare / others).saturating_sub(3) };
        let tab = |(at, title): (usize, &&str)| match at == current {
            true => Span::styled(format!("[{title}] "), theme::KEY),
            false => Span::styled(format!(" {}  ", prose::shortened(title, room)), theme::MUTED),
        };
        titles.iter().enumerate().map(tab).map(|span| self.span(&mut row, span)).collect()
    }

    /// A click in `area` is then the `nth_key` of `action`.
    pub fn button(&mut self, area: Rect, action: Action, nth_key: usize) {
        self.buttons.push(Button { area, action, nth_key });
    }
}
