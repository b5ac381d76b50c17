use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{Mistake, WritingScreen};
use crate::rulebook::RulebookError;
use crate::text;
use crate::tui::canvas::{take_left, take_top};
use crate::tui::{Canvas, prose, theme};

const WIDEST_DIALS: usize = 44;
/// Shown on each side of a mistake.
const LINES_AROUND: usize = 4;

pub fn draw(screen: &mut WritingScreen, canvas: &mut Canvas, mut area: Rect) {
    match &screen.rules {
        Err(Mistake::InText(mistake)) => draw_mistake(screen, mistake, canvas, area),
        Err(Mistake::Other(problem)) => canvas.empty(area, &problem.to_string()),
        Ok(_) => {
            let dials_width = WIDEST_DIALS.min(usize::from(area.width) * 2 / 5);
            let dials = take_left(&mut area, dials_width);
            take_left(&mut area, 2);
            screen.dials.is_resting = !screen.on_dials;
            screen.dials.draw(canvas, dials);
            draw_result(screen, canvas, area);
        }
    }
}

fn draw_result(screen: &mut WritingScreen, canvas: &mut Canvas, mut area: Rect) {
    let width = usize::from(area.width);
    match &screen.result {
        None => canvas.empty(area, "Running the rules…"),
        Some(Err(problem)) => {
            canvas
                .lines(&mut area, prose::paragraph(&problem.to_string(), width, theme::ATTENTION));
        }
        Some(Ok(trace)) => {
            let style = if trace.halt.is_some() { theme::ATTENTION } else { theme::STRONG };
            canvas.lines(&mut area, prose::paragraph(&screen.headline, width, style));
            if let Some(table) = screen.tables.shown_mut() {
                table.is_resting = screen.on_dials;
                screen.tables.draw(canvas, area);
            }
        }
    }
}

fn draw_mistake(
    screen: &WritingScreen,
    mistake: &RulebookError,
    canvas: &mut Canvas,
    mut area: Rect,
) {
    let (width, number) =
        (usize::from(area.width), mistake.line.as_ref().map(|(number, _)| *number));
    let place =
        number.zip(mistake.column).map(|(line, column)| format!(", line {line}, column {column}"));
    let words = format!("{}{}: {}", mistake.file, place.unwrap_or_default(), mistake.cause);
    canvas.lines(&mut area, prose::paragraph(&text::printable(&words), width, theme::BAD));
    take_top(&mut area, 1);
    let Some(number) = number.filter(|_| mistake.file == screen.file) else { return };
    let near =
        screen.text.lines().zip(1_usize..).filter(|(_, own)| own.abs_diff(number) <= LINES_AROUND);
    for (line, own) in near {
        let (margin, style) =
            (format!("{own:>4} | "), if own == number { theme::STRONG } else { theme::MUTED });
        let shown = Span::styled(text::printable(line).into_owned(), style);
        canvas.line(&mut area, Line::from(vec![Span::styled(margin.clone(), theme::MUTED), shown]));
        if let Some(column) = mistake.column.filter(|_| own == number) {
            let before = String::from_iter(line.chars().take(column - 1));
            let gap = " ".repeat(margin.len() + prose::width(&text::printable(&before)));
            canvas.line(&mut area, Span::styled(gap + "^", theme::BAD));
        }
    }
}
