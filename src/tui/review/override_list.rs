//! The overrides that stand or await a second, with their reasons.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Loaded, deciding};
use crate::desk::Decision;
use crate::review::RecordedOverride;
use crate::tui::canvas::take_bottom;
use crate::tui::widgets::Table;
use crate::tui::{Action, Canvas, Context, Heading, Offer, Problem, Screen, prose, theme};

pub struct OverridesScreen {
    loaded: Loaded,
    table: Table,
}

impl OverridesScreen {
    pub fn new(loaded: &Loaded) -> Self {
        let mut screen = Self { loaded: loaded.clone(), table: Table::default() };
        screen.table.when_empty = "No override stands: the review follows its \
                 rulebook. To make one, go back and press o."
            .into();
        screen.show(loaded.clone());
        screen.table.select_index(loaded.review.state.overrides.len());
        screen
    }

    fn show(&mut self, loaded: Loaded) {
        self.table.set(loaded.review.overrides_sheet());
        self.loaded = loaded;
    }

    /// With whether it awaits a second.
    fn selected(&self) -> Option<(&RecordedOverride, bool)> {
        let (state, row) = (&self.loaded.review.state, self.table.selected_index()?);
        Some((state.overrides.iter().chain(&state.pending).nth(row)?, row >= state.overrides.len()))
    }

    fn propose(&self, action: Action, cx: &mut Context) -> Result<(), Problem> {
        let Some((decided, _)) = self.selected() else { return Ok(()) };
        let decision = if action == Action::Second {
            Decision::Second(decided.seq)
        } else {
            Decision::Withdraw(decided.seq)
        };
        self.loaded.permit(decision.kind(), cx)?;
        deciding::propose(&self.loaded, decision, cx);
        Ok(())
    }
}

impl Screen for OverridesScreen {
    fn heading(&self) -> Heading {
        Heading::new("Overrides").detail(self.loaded.title())
    }

    fn offers(&self) -> Vec<Offer> {
        let Some((decided, is_pending)) = self.selected().filter(|_| self.loaded.is_open()) else {
            return Vec::new();
        };
        let (may_decide, is_own) = (self.loaded.may_decide(), decided.author == self.loaded.member);
        let second = is_pending
            .then(|| Offer { in_footer: may_decide && !is_own, ..Action::Second.shown() });
        let sign_in = Offer { in_footer: is_pending, ..Action::SignIn.shown() };
        second
            .into_iter()
            .chain([Offer { in_footer: may_decide, ..Action::Withdraw.shown() }, sign_in])
            .collect()
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        if action == Action::SignIn {
            crate::tui::record::act(action, cx);
        } else if let Err(problem) = self.propose(action, cx) {
            self.failed(problem, cx);
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        Some(&mut self.table)
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        if let Some((decided, _)) = self.selected() {
            let (width, height) = (usize::from(area.width), usize::from(area.height));
            let mut below = take_bottom(&mut area, height / 3);
            canvas.section(
                &mut below,
                &format!(
                    "#{} by {}, {}",
                    decided.seq,
                    decided.author,
                    decided.time.format("%-d %b %Y %H:%M UTC")
                ),
            );
            canvas.line(
                &mut below,
                Line::styled(prose::sentence(&decided.change.to_string()), theme::STRONG),
            );
            canvas.lines(&mut below, prose::paragraph(&decided.reason, width, theme::PLAIN));
        }
        self.table.draw(canvas, area);
    }

    fn refresh(&mut self, cx: &mut Context) {
        if !self.loaded.is_past {
            let (desk, known) = (cx.desk.clone(), self.loaded.clone());
            cx.spawn(
                "Reading the review",
                move |_| known.again(&desk),
                |screen: &mut Self, loaded, _| screen.show(loaded),
            );
        }
    }
}
