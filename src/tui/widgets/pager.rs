//! Lines of text that scroll.

use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::tui::canvas::take_right;
use crate::tui::{Action, Canvas, Offer, theme};

pub const MOVES: [Action; 6] =
    [Action::Down, Action::Up, Action::PageDown, Action::PageUp, Action::Top, Action::Bottom];

/// Where a move leads from `at`, between 0 and `last`. None if the action is not a move.
pub fn moved(action: Action, at: usize, last: usize, page: usize) -> Option<usize> {
    let to = match action {
        Action::Up => at.saturating_sub(1),
        Action::Down => at + 1,
        Action::PageUp => at.saturating_sub(page.max(1)),
        Action::PageDown => at + page.max(1),
        Action::Top => 0,
        Action::Bottom => last,
        _ => return None,
    };
    Some(to.min(last))
}

/// Shows, in a column one cell wide, which part of `total` lines is in view. Nothing if all are.
pub fn scrollbar(canvas: &mut Canvas, mut column: Rect, first: usize, shown: usize, total: usize) {
    let height = usize::from(column.height);
    if shown >= total || height == 0 {
        return;
    }
    let size = (height * shown / total).max(1);
    let start = ((height - size) * first).div_ceil(total - shown).min(height - size);
    let cell = |row| match (start..start + size).contains(&row) {
        true => Line::styled("┃", theme::MUTED),
        false => Line::default(),
    };
    canvas.lines(&mut column, (0..height).map(cell));
}

#[derive(Default)]
pub struct Pager {
    first: usize,
    /// From the last frame.
    last_first: usize,
    page: usize,
}

impl Pager {
    /// The cells at the right that text must leave for the scrollbar.
    pub const MARGIN: usize = 2;

    pub fn offers(&self) -> Vec<Offer> {
        let offer = |action: Action| match action {
            Action::Down if self.first < self.last_first => action.called("more"),
            _ => action.quiet(),
        };
        MOVES.map(offer).to_vec()
    }

    pub fn act(&mut self, action: Action) {
        self.first = moved(action, self.first, self.last_first, self.page).unwrap_or(self.first);
    }

    pub fn draw(&mut self, canvas: &mut Canvas, mut area: Rect, lines: Vec<Line>) {
        self.page = area.height.into();
        self.last_first = lines.len().saturating_sub(self.page);
        self.first = self.first.min(self.last_first);
        scrollbar(canvas, take_right(&mut area, 1), self.first, self.page, lines.len());
        canvas.lines(&mut area, lines.into_iter().skip(self.first));
    }
}
