//! A step's screen: the steps, who has approved, what the rule did, what needs judgement, the table, the security.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::room::{self, Room};
use super::{Loaded, ReviewScreen, explain, notes};
use crate::report;
use crate::review::Status;
use crate::step::Step;
use crate::text;
use crate::tui::canvas::{take_bottom, take_right, take_top};
use crate::tui::{Action, Canvas, prose, theme};

/// From this width the selected security has a panel at the side, instead of a strip below.
const WIDE: u16 = 118;
/// The table keeps this many in a window of 24 lines, whatever there is to say around it.
const LEAST_ROWS: usize = 14;

impl ReviewScreen {
    pub(super) fn draw_step(&mut self, canvas: &mut Canvas, mut area: Rect, loaded: &Loaded) {
        let (step, width, is_tall) = (self.step(), usize::from(area.width), area.height >= 30);
        take_top(&mut area, is_tall.into());
        steps(canvas, take_top(&mut area, 1), loaded, step);
        let mut rule = take_top(&mut area, 1);
        let said = status_line(loaded, step, width);
        let used = said.width() - width;
        canvas.render(said, rule);
        take_top(&mut area, is_tall.into());

        let strip = self.draw_notes(canvas, &mut area, loaded, is_tall);
        let count = notes::of_step(loaded, step).len();
        if count > 0 || self.notes_are_cut {
            let words = if count > 0 { text::count(count, "note") } else { "more".into() };
            let style = if self.notes_are_cut { theme::ATTENTION } else { theme::PLAIN };
            let words = Span::styled(format!(" {words}"), style);
            let more = Line::from(vec![Span::styled(" n", theme::KEY), words]);
            let place = take_right(&mut rule, more.width());
            canvas.buffer.set_style(place, ratatui::style::Style::reset());
            canvas.render(more, place);
            canvas.button(place, Action::Notes, 0);
        }
        // The top bar has no room for the dates in a narrow window.
        let dates = Span::styled(format!(" {} ", loaded.dates()), theme::MUTED);
        if area.width < WIDE && used + dates.width() + 2 <= rule.width.into() {
            take_right(&mut rule, 1);
            canvas.render(&dates, take_right(&mut rule, dates.width()));
        }
        take_top(&mut area, is_tall.into());
        self.draw_selected(canvas, &mut area, loaded, strip);
        self.pane_mut().draw(canvas, area);
    }

    fn lists_securities(&self) -> bool {
        let first = self.pane().table().and_then(|table| table.sheet().rows.first());
        first.is_some_and(|row| row.subject.is_some())
    }

    /// Takes their room from `area`, and gives the lines that are left for the selected security.
    fn draw_notes(
        &mut self,
        canvas: &mut Canvas,
        area: &mut Rect,
        loaded: &Loaded,
        is_tall: bool,
    ) -> usize {
        let (step, height) = (self.step(), usize::from(area.height));
        let left = height.saturating_sub(self.pane().height_for(LEAST_ROWS, area.width));
        let spare = match self.pane().table() {
            None => height,
            Some(_) if is_tall => left.min(height / 4),
            Some(_) => left,
        };
        let has_strip =
            area.width < WIDE && self.lists_securities() && self.finding(loaded).is_none();
        let strip = if has_strip { 2 } else { 0 };
        // A round's own sentence takes the headline's place.
        if self.pane().is_in_rounds() && !is_tall {
            self.notes_are_cut = false;
            return strip.min(spare);
        }
        let shared = room::share(loaded, step, &Room { width: area.width.into(), spare, strip });
        let lines = &shared.alternatives;
        let place = Rect { y: area.y + lines.start as u16, height: lines.len() as u16, ..*area };
        canvas.button(place, Action::TryInterpretation, 0);
        canvas.lines(area, shared.above);
        self.notes_are_cut = shared.is_cut;
        shared.strip
    }

    /// Takes its room from `area`.
    fn draw_selected(
        &mut self,
        canvas: &mut Canvas,
        area: &mut Rect,
        loaded: &Loaded,
        lines: usize,
    ) {
        let (step, subject) = (self.step(), self.subject().cloned());
        if self.explained.as_ref().map(|explained| &explained.id) != subject.as_ref() {
            self.explained = subject.and_then(|id| report::explain(&loaded.review.trace, &id));
        }
        let finding = self.finding(loaded).map(|checked| &checked.finding);
        if !self.lists_securities() && finding.is_none() {
            return;
        }
        if area.width >= WIDE {
            let columns = usize::from(area.width) * 3 / 10;
            let mut panel = canvas.side_panel(area, columns);
            if let Some(finding) = finding {
                let width = panel.width.into();
                canvas.lines(&mut panel, super::finding::account(finding, width));
                take_top(&mut panel, 1);
            }
            if let Some(explained) = &self.explained {
                explain::panel(canvas, panel, loaded, explained, step);
            }
        } else if let Some(explained) = self.explained.as_ref().filter(|_| lines > 0) {
            let mut strip = take_bottom(area, lines);
            let label = super::find::ticker(&loaded.review.trace, &explained.id);
            let words = explain::gist(explained, step);
            let label = Span::styled(format!("└ {label} "), theme::KEY);
            let room = usize::from(strip.width).saturating_sub(label.width());
            let words = prose::cut(&words, room, lines).join("\n");
            canvas.lines(
                &mut strip,
                prose::labelled(label, &words, area.width.into(), theme::ACCENT),
            );
        }
    }
}

/// Each step has a mark for where it stands, and † if it departs from the rulebook.
fn steps(canvas: &mut Canvas, mut row: Rect, loaded: &Loaded, current: Step) {
    let review = &loaded.review;
    let label = |step: Step, gap: &str| {
        let approvals = review.approvals(step);
        let (mark, style) = if review.trace.halt.as_ref().is_some_and(|halt| halt.step == step) {
            ("✗", theme::BAD)
        } else if approvals.is_approved() {
            ("✓", theme::GOOD)
        } else if approvals.approved_by.is_empty() {
            ("", theme::PLAIN)
        } else {
            ("◐", theme::ATTENTION)
        };
        let departs = review.state.overrides.iter().any(|decided| decided.step == step);
        let (gap, dagger) =
            (if mark.is_empty() { "" } else { gap }, if departs { "†" } else { "" });
        let words = format!("{mark}{gap}{}{dagger}", step.title());
        match step == current {
            true => Span::styled(format!("[{words}]"), theme::SELECTED.patch(theme::STRONG)),
            false => Span::styled(words, style),
        }
    };
    let labels = [" ", ""].map(|gap| Step::ALL.map(|step| label(step, gap)));
    let width = |labels: &[Span]| labels.iter().map(|label| label.width() + 1).sum::<usize>() - 1;
    let labels = &labels[usize::from(width(&labels[0]) > row.width.into())];
    let spacing = 1 + (usize::from(row.width).saturating_sub(width(labels)) / 7).min(2);
    // In the narrowest windows the first steps give way, so that the current one is always seen.
    let skipped = (0..current as usize)
        .find(|skip| width(&labels[*skip..=current as usize]) <= row.width.into());
    for (at, label) in labels.iter().enumerate().skip(skipped.unwrap_or(0)) {
        let place = canvas.span(&mut row, label.clone());
        canvas.button(place, Action::GoToStep, at);
        canvas.span(&mut row, Span::raw(" ".repeat(spacing)));
    }
}

fn status_line(loaded: &Loaded, step: Step, width: usize) -> Line<'static> {
    let (state, approvals) = (&loaded.review.state, loaded.review.approvals(step));
    let (words, style) = match (&state.status, loaded.review.next_step()) {
        (Status::Sealed(_), _) => (format!("Sealed · {}", approvals.summary()), theme::GOOD),
        (Status::Abandoned, _) => ("Abandoned".into(), theme::BAD),
        _ if approvals.is_approved() => (prose::sentence(&approvals.summary()), theme::GOOD),
        (_, Some(next)) if next < step => (
            format!("{} · {} comes first", prose::sentence(&approvals.summary()), next.title()),
            theme::MUTED,
        ),
        _ => (prose::sentence(&approvals.summary()), theme::ACCENT),
    };
    let rule = Span::styled(format!(" {}", "─".repeat(width)), theme::MUTED);
    Line::from(vec![
        Span::styled("── ", theme::MUTED),
        Span::styled(prose::shortened(&words, width.saturating_sub(14)), style),
        rule,
    ])
}
