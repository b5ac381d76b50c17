//! Each review's findings, overrides and turnover. They take an evaluation, so they arrive after the list does.

use super::{HomeScreen, listing};
use crate::progress::Progress;
use crate::review::{ReviewName, Stage};
use crate::tui::Context;

/// A store may hold years of closed reviews, so only those this near the cursor are worked out.
const NEAR: usize = 4;

impl HomeScreen {
    fn wanted_glances(&self) -> Vec<ReviewName> {
        let cursor = self.reviews.selected_index().unwrap_or(0);
        let reviews = self.home().into_iter().flat_map(|home| home.reviews.iter().enumerate());
        reviews
            .filter(|(row, review)| {
                matches!(review.stage, Stage::Open { .. }) || row.abs_diff(cursor) <= NEAR
            })
            .map(|(_, review)| review.name.clone())
            .collect()
    }

    /// After the store has changed.
    pub(super) fn recheck_glances(&mut self, cx: &mut Context) {
        let wanted = self.wanted_glances();
        self.readings += 1;
        let known = std::mem::take(&mut self.glances);
        self.work_out_glances(wanted, known, cx);
        self.show_glances();
    }

    /// After the cursor has moved.
    pub(super) fn fill_glances(&self, cx: &mut Context) {
        let mut lacking = self.wanted_glances();
        lacking.retain(|name| !self.glances.contains_key(name));
        self.work_out_glances(lacking, listing::Glances::new(), cx);
    }

    fn work_out_glances(
        &self,
        names: Vec<ReviewName>,
        mut known: listing::Glances,
        cx: &mut Context,
    ) {
        if names.is_empty() {
            return;
        }
        let (desk, reading) = (cx.desk.clone(), self.readings);
        let work = move |progress: &Progress| {
            let mut found = listing::Glances::new();
            for name in names {
                // What was found before a newer request came is still of use.
                if progress.advance(0).is_err() {
                    break;
                }
                let glance = desk.glance(&name, known.remove(&name).flatten()).ok();
                found.insert(name, glance);
            }
            Ok(found)
        };
        cx.spawn("Working out the reviews", work, move |screen: &mut Self, found, _| {
            if screen.readings == reading {
                screen.glances.extend(found);
                screen.show_glances();
            }
        });
    }

    fn show_glances(&mut self) {
        if let Some(sheet) = self.home().map(|home| listing::reviews(home, &self.glances)) {
            self.reviews.set(sheet);
        }
    }
}
