//! "What would it take?" for one security.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::Base;
use crate::market::Id;
use crate::sheet::Unit;
use crate::tui::canvas::take_bottom;
use crate::tui::review::find;
use crate::tui::widgets::Table;
use crate::tui::{Action, Canvas, Context, Heading, Offer, Screen, prose, theme};
use crate::whatif::WouldTake;

struct WouldTakeScreen {
    base: Base,
    id: Id,
    /// None until they have been found.
    found: Option<WouldTake>,
    table: Table,
}

/// Asks which security, if none is selected.
pub(super) fn open(base: &Base, security: Option<&Id>, cx: &mut Context) {
    let (trace, base) = (&base.near.trace, base.clone());
    let show = |id: Id, cx: &mut Context| {
        cx.open(WouldTakeScreen { base, id, found: None, table: Table::default() });
    };
    match security {
        Some(id) => show(id.clone(), cx),
        None => {
            cx.open(find::menu(trace, "What would it take for which security?", |_| true, show));
        }
    }
}

impl Screen for WouldTakeScreen {
    fn heading(&self) -> Heading {
        Heading::new(format!(
            "What would it take? {}",
            find::title(&self.base.near.trace, &self.id)
        ))
        .warning("WHAT-IF")
    }

    fn offers(&self) -> Vec<Offer> {
        self.table
            .selected_index()
            .map(|_| Action::Open.called("try this"))
            .into_iter()
            .chain([Action::Find.called("another")])
            .collect()
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match self
            .found
            .as_ref()
            .zip(self.table.selected_index())
            .filter(|_| action == Action::Open)
        {
            Some((found, at)) => self
                .base
                .try_out(self.base.changes.and_all(found.options[at].changes.iter().cloned()), cx),
            None => {
                cx.close();
                open(&self.base, None, cx);
            }
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        Some(&mut self.table)
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let Some(found) = &self.found else { return canvas.empty(area, "Trying changes…") };
        let width = area.width.into();
        let given = if self.base.changes.is_empty() {
            String::new()
        } else {
            format!(" All are on top of the what-if: {}.", self.base.words())
        };
        canvas.lines(&mut area, prose::paragraph(&found.summary, width, theme::STRONG));
        canvas.lines(
            &mut area,
            prose::paragraph(
                &format!(
                    "Each line is one change, checked by working the review out again.{given}"
                ),
                width,
                theme::MUTED,
            ),
        );
        canvas.line(&mut area, Line::default());
        if let Some(row) = self.table.selected() {
            let [change, _, needs, then] = [0, 1, 2, 3].map(|at| row.cells[at].show(Unit::Text));
            canvas.lines(
                &mut take_bottom(&mut area, 2),
                prose::paragraph(
                    &format!("{change}: {needs}. Then it is {then}."),
                    width,
                    theme::PLAIN,
                ),
            );
        }
        self.table.draw(canvas, area);
    }

    fn refresh(&mut self, cx: &mut Context) {
        let (desk, base, id) = (cx.desk.clone(), self.base.clone(), self.id.clone());
        let work = move |progress: &_| {
            let base = base.reloaded(&desk)?;
            Ok((base.what_if.study.would_take(&base.trial(&desk)?, &id, progress)?, base))
        };
        cx.spawn(
            "Trying changes",
            work,
            |screen: &mut Self, (found, base): (WouldTake, Base), _| {
                screen.table.set(found.sheet(false));
                screen.table.when_empty =
                    "Enter on the review explains what stands in its way.".into();
                (screen.found, screen.base) = (Some(found), base);
            },
        );
    }
}
