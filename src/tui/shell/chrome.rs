//! Draws the stack, and what surrounds every screen: the top bar, the status line and the footer.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect, Size};
use ratatui::style::{Modifier, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear};

use super::App;
use super::jobs::Running;
use crate::text;
use crate::tui::canvas::{take_bottom, take_left, take_right, take_top};
use crate::tui::{Action, Canvas, Heading, Offer, Screen, keys, prose, theme};

const SMALLEST: Size = Size::new(64, 18);

impl App {
    pub fn draw(&mut self, buffer: &mut Buffer) {
        let window = buffer.area;
        let mut canvas = Canvas { buffer, buttons: Vec::new() };
        self.hidden = window.width < SMALLEST.width || window.height < SMALLEST.height;
        if self.hidden {
            let notice = format!(
                "The window is too small: {} by {}. Make it at least {} by {}, or press q to quit.",
                window.width, window.height, SMALLEST.width, SMALLEST.height
            );
            canvas.empty(window, &notice);
        } else {
            self.draw_stack(&mut canvas, window);
        }
        self.buttons = canvas.buttons;
        self.look.finish(buffer);
    }

    fn draw_stack(&mut self, canvas: &mut Canvas, mut body: Rect) {
        let bar = take_top(&mut body, 1);
        let footer = take_bottom(&mut body, 1);
        let said = self.said.as_deref().map(|said| prose::wrap(said, usize::from(body.width) - 5));
        let status = take_bottom(&mut body, 1);
        let is_covered = said.as_ref().is_some_and(|lines| lines.len() > 1);
        let (seat, hint) = (self.session.seat(), self.hint().filter(|_| !is_covered));
        if let Some((base, dialogs)) = self.in_view().split_first_mut() {
            top_bar(canvas, bar, &base.screen.heading(), &seat);
            let mut area = body.inner(Margin::new(1, 0));
            hint.into_iter().for_each(|hint| draw_hint(canvas, &mut area, hint));
            base.screen.draw(canvas, area);
            for layer in dialogs {
                canvas.buttons.clear();
                dialog(canvas, body, &mut *layer.screen);
            }
        }
        let mark = if self.session.is_demo() { " fictional data ─" } else { "" };
        let rule = "─".repeat(usize::from(status.width).saturating_sub(prose::width(mark))) + mark;
        canvas.render(Line::styled(rule, theme::MUTED), status);
        match (self.jobs.noticeable(), said) {
            (Some(job), _) => {
                canvas.render(progress(job, self.can_cancel()), status.inner(Margin::new(1, 0)));
            }
            (None, Some(lines)) => message(canvas, status, &lines),
            (None, None) => {}
        }
        footer_keys(canvas, footer.inner(Margin::new(1, 0)), &self.offers());
    }
}

fn top_bar(canvas: &mut Canvas, bar: Rect, heading: &Heading, seat: &str) {
    let style = if heading.warning.is_some() { theme::WARNING_BAR } else { theme::TOP_BAR };
    canvas.buffer.set_style(bar, style);
    let mut row = bar.inner(Margin::new(1, 0));
    let brand = heading.warning.unwrap_or("indexdesk");
    canvas.span(&mut row, Span::raw(format!("{brand}  ")));
    let spare = usize::from(row.width).saturating_sub(prose::width(&heading.title) + 2);
    let seat = match format!("signed in: {seat}") {
        long if prose::width(&long) <= spare => long,
        _ => prose::shortened(seat, spare.max(12)),
    };
    let place = take_right(&mut row, prose::width(&seat) + 2);
    canvas.render(Line::raw(seat).right_aligned(), place);
    canvas.button(place, Action::SignIn, 0);
    let title = prose::shortened(&heading.title, row.width.into());
    canvas.span(&mut row, Span::styled(title, theme::STRONG));
    if prose::width(&heading.detail) + 3 <= row.width.into() {
        canvas.span(&mut row, Span::raw(format!("   {}", heading.detail)));
    }
}

fn draw_hint(canvas: &mut Canvas, area: &mut Rect, hint: &str) {
    let label = Span::styled("Hint  ", theme::KEY);
    let lines =
        prose::labelled(label, &format!("{hint} (X hides)"), area.width.into(), theme::ACCENT);
    let mut place = take_bottom(area, lines.len());
    canvas.lines(&mut place, lines);
}

fn dialog(canvas: &mut Canvas, body: Rect, screen: &mut dyn Screen) {
    let room = Size::new(body.width - 6, body.height - 2);
    let wanted = screen.dialog(room).unwrap_or(room);
    let (width, height) = (wanted.width.min(room.width) + 4, wanted.height.min(room.height) + 2);
    let frame = Rect::new(
        body.x + (body.width - width) / 2,
        body.y + (body.height - height) / 3,
        width,
        height,
    );
    canvas.buffer.set_style(body, Style::reset().patch(theme::MUTED));
    // One cell wider, so that no wide character of the screen below is left astride the frame.
    canvas.render(Clear, frame.outer(Margin::new(1, 0)));
    let title = prose::shortened(&screen.heading().title, usize::from(width) - 4);
    let block = Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(theme::ACCENT)
        .title(Span::styled(format!(" {title} "), theme::ACCENT.add_modifier(Modifier::BOLD)));
    canvas.render(block, frame);
    screen.draw(canvas, frame.inner(Margin::new(2, 1)));
}

/// A long message grows upwards over the screen, so that none of it is cut.
fn message(canvas: &mut Canvas, status: Rect, lines: &[String]) {
    let extra = lines.len().clamp(1, 4) as u16 - 1;
    let mut area = Rect { y: status.y - extra, height: extra + 1, ..status };
    if extra > 0 {
        canvas.render(Clear, area);
    }
    for (at, line) in lines.iter().enumerate() {
        let lead = Span::styled(if at == 0 { " ● " } else { "   " }, theme::ACCENT);
        canvas.line(&mut area, vec![lead, Span::styled(format!("{line} "), theme::STRONG)]);
    }
}

fn progress(job: &Running, can_cancel: bool) -> Line<'static> {
    const CELLS: usize = 16;
    let stage = job.progress.stage();
    let label =
        if stage.label.is_empty() { job.label.to_owned() } else { prose::sentence(&stage.label) };
    let (filled, figure) = if stage.total > 0 {
        let share = (stage.done as f64 / stage.total as f64).min(1.0);
        (0..(share * CELLS as f64) as usize, text::percent(share, 0))
    } else {
        let at = (job.started.elapsed().as_millis() / 100) as usize % CELLS;
        (at..at + 3, format!("{} s", job.started.elapsed().as_secs()))
    };
    let bar: String =
        (0..CELLS).map(|cell| if filled.contains(&cell) { '█' } else { '░' }).collect();
    Line::from(vec![
        Span::styled(format!(" {bar} "), theme::ACCENT),
        Span::styled(format!("{} {figure} ", prose::shortened(&label, 36)), Style::reset()),
        Span::styled(if can_cancel { "· esc cancels " } else { "" }, theme::MUTED),
    ])
}

/// As many offers as fit, in their order. Help keeps its place at the right.
fn footer_keys(canvas: &mut Canvas, mut row: Rect, offers: &[Offer]) {
    let (help, others): (Vec<_>, Vec<_>) = offers
        .iter()
        .filter(|offer| offer.in_footer)
        .partition(|offer| offer.action == Action::Help);
    for offer in help.into_iter().chain(others) {
        let Some(key) = keys::live_keys(offers, offer.action).first().map(|key| key_cap(key))
        else {
            continue;
        };
        let width = prose::width(key) + 1 + prose::width(&offer.label);
        if width > row.width.into() {
            continue;
        }
        let mut place = match offer.action {
            Action::Help => take_right(&mut row, width + 1),
            _ => take_left(&mut row, width + 2),
        };
        canvas.button(place, offer.action, 0);
        let line =
            Line::from(vec![Span::styled(key, theme::KEY), Span::raw(format!(" {}", offer.label))]);
        canvas.line(
            &mut place,
            if offer.action == Action::Help { line.right_aligned() } else { line },
        );
    }
}

fn key_cap(key: &str) -> &str {
    match key {
        "left" => "←",
        "right" => "→",
        "up" => "↑",
        "down" => "↓",
        _ => key,
    }
}
