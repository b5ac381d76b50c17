//! A file drawn as a spreadsheet would show it, with what each column is read as and what becomes of each row.

use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Span;

use crate::import::{Fate, Grid, GridColumn, column_letters};
use crate::text;
use crate::tui::canvas::take_top;
use crate::tui::widgets::pager;
use crate::tui::{Action, Canvas, prose, theme};

/// A column is as wide as its cells, within these bounds.
const NARROWEST: usize = 4;
const WIDEST: usize = 20;
/// For the cursor, the line's number and its fate.
const MARGIN: usize = 17;

#[derive(Default)]
pub struct GridView {
    pub grid: Grid,
    row: usize,
    pub column: usize,
    first_row: usize,
    first_column: usize,
    widths: Vec<usize>,
    /// From the last frame: where each cell was, and how many rows fitted.
    cells: Vec<(Rect, usize, usize)>,
    page: usize,
}

fn read_as(column: &GridColumn) -> &str {
    column.read_as.as_deref().unwrap_or("-")
}

impl GridView {
    /// The cursor stays where it is in the same file, and starts on the header of another.
    pub fn set(&mut self, grid: Grid) {
        if grid.file != self.grid.file {
            let header = grid.rows.iter().position(|row| row.fate == Fate::Header);
            *self = Self { row: header.unwrap_or(0), ..Self::default() };
        }
        let width = |(at, column): (usize, &GridColumn)| {
            let rows =
                grid.rows.iter().filter(|row| row.fate != Fate::Title || row.cells.len() > 2);
            let cells = rows.take(200).filter_map(|row| row.cells.get(at)).map(String::as_str);
            cells
                .chain([read_as(column)])
                .map(prose::width)
                .max()
                .unwrap_or(0)
                .clamp(NARROWEST, WIDEST)
        };
        self.widths = grid.columns.iter().enumerate().map(width).collect();
        self.row = self.row.min(grid.rows.len().saturating_sub(1));
        self.column = self.column.min(grid.columns.len().saturating_sub(1));
        self.grid = grid;
    }

    pub fn line(&self) -> Option<u32> {
        Some(self.grid.rows.get(self.row)?.line)
    }

    pub fn heading(&self) -> Option<&GridColumn> {
        self.grid.columns.get(self.column)
    }

    pub fn cell(&self) -> &str {
        self.grid
            .rows
            .get(self.row)
            .and_then(|row| row.cells.get(self.column))
            .map_or("", String::as_str)
    }

    /// Whether the cursor is below the header.
    pub fn is_in_body(&self) -> bool {
        self.grid
            .rows
            .get(self.row)
            .is_some_and(|row| !matches!(row.fate, Fate::Title | Fate::Header))
    }

    pub fn go_to_line(&mut self, line: u32) {
        self.row = self.grid.rows.iter().position(|row| row.line == line).unwrap_or(self.row);
    }

    pub fn move_by(&mut self, action: Action) {
        match action {
            Action::ScrollLeft => self.column = self.column.saturating_sub(1),
            Action::ScrollRight => self.column += usize::from(self.column + 1 < self.widths.len()),
            _ => {
                let last = self.grid.rows.len().saturating_sub(1);
                self.row = pager::moved(action, self.row, last, self.page).unwrap_or(self.row);
            }
        }
    }

    /// False if no cell is there.
    pub fn click(&mut self, at: Position) -> bool {
        let cell = self.cells.iter().find(|(area, ..)| area.contains(at));
        cell.map(|(_, row, column)| (self.row, self.column) = (*row, *column)).is_some()
    }

    fn scroll(&mut self, room: usize) {
        self.first_row = self.first_row.min(self.row).max((self.row + 1).saturating_sub(self.page));
        self.first_column = self.first_column.min(self.column);
        let needed = |first: usize| {
            self.widths[first..=self.column].iter().map(|width| width + 1).sum::<usize>()
        };
        while self.first_column < self.column && needed(self.first_column) > room {
            self.first_column += 1;
        }
    }

    /// Draws one line, and returns where each cell went.
    fn draw_line(
        &self,
        canvas: &mut Canvas,
        mut line: Rect,
        margin: Span,
        cell: impl Fn(usize) -> (String, Style),
    ) -> Vec<(Rect, usize)> {
        canvas.span(&mut line, Span::styled(prose::pad(&margin.content, MARGIN), margin.style));
        let mut places = Vec::new();
        for (column, width) in self.widths.iter().enumerate().skip(self.first_column) {
            if line.is_empty() {
                break;
            }
            let (words, style) = cell(column);
            let words = prose::pad(&text::printable(&words), (*width).min(line.width.into()));
            places.push((canvas.span(&mut line, Span::styled(words, style)), column));
            canvas.span(&mut line, Span::raw(" "));
        }
        places
    }

    pub fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        self.cells.clear();
        if self.grid.rows.is_empty() {
            return canvas.empty(area, "There is nothing in this file that can be shown.");
        }
        self.page = usize::from(area.height).saturating_sub(2).max(1);
        self.scroll(usize::from(area.width).saturating_sub(MARGIN));
        let Grid { rows, columns, table, .. } = &self.grid;
        self.draw_line(canvas, take_top(&mut area, 1), Span::raw(""), |column| {
            (column_letters(column), if column == self.column { theme::KEY } else { theme::MUTED })
        });
        let label = Span::styled("        read as", theme::MUTED);
        self.draw_line(canvas, take_top(&mut area, 1), label, |at| match &columns[at] {
            _ if !table.contains(&at) => ("beside".into(), theme::MUTED),
            column if column.read_as.is_some() => (read_as(column).into(), theme::GOOD),
            column => (read_as(column).into(), theme::MUTED),
        });
        let mut cells = Vec::new();
        for (at, row) in rows.iter().enumerate().skip(self.first_row).take(area.height.into()) {
            let (fate, style) = match row.fate {
                Fate::Title => ("title", theme::MUTED),
                Fate::Header => ("header", theme::STRONG),
                Fate::Read => ("", theme::PLAIN),
                Fate::LeftOut(why) => (why, theme::MUTED),
                Fate::Problem => ("problem", theme::ATTENTION),
            };
            let margin =
                format!("{}{:>5} {fate}", if at == self.row { "▶" } else { " " }, row.line);
            let places = self.draw_line(
                canvas,
                take_top(&mut area, 1),
                Span::styled(margin, style),
                |column| {
                    let style = match (at, column) == (self.row, self.column) {
                        true => theme::SELECTED,
                        false if table.contains(&column) => style,
                        false => theme::MUTED,
                    };
                    (row.cells.get(column).cloned().unwrap_or_default(), style)
                },
            );
            cells.extend(places.into_iter().map(|(place, column)| (place, at, column)));
        }
        self.cells = cells;
    }
}
