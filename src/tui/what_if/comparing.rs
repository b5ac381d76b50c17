//! Choosing what to compare a review with, and the comparison.

use super::Base;
use crate::desk::Against;
use crate::tui::Context;
use crate::tui::dialogs::{Item, Menu};
use crate::tui::sheets::SheetsScreen;

pub(super) fn open(base: &Base, cx: &mut Context) {
    let (desk, base) = (cx.desk.clone(), base.clone());
    cx.spawn_then(
        "Reading the store",
        move |_| Ok((desk.comparable(&base.review.trace)?, base)),
        |(others, base), cx| {
            let choice = |against: Against| {
                let item = match &against {
                    Against::Previous => {
                        Item::new("The review before", "or the imported constituents")
                    }
                    Against::Review(name) => Item::new(name.to_string(), "sealed review"),
                    Against::List { name, .. } => Item::new(name, "imported list"),
                };
                (item, against)
            };
            let choices = [Against::Previous].into_iter().chain(others).map(choice);
            cx.open(Menu::of("Compare with", choices, |against, cx| compare(base, against, cx)));
        },
    );
}

fn compare(base: Base, against: Against, cx: &mut Context) {
    let (desk, changes) = (cx.desk.clone(), base.is_changed().then(|| base.words()));
    let heading = base.heading("Comparison");
    cx.spawn_then(
        "Comparing",
        move |_| Ok(desk.compare(&base.trial(&desk)?.trace, &against)?),
        move |comparison, cx| {
            let (heading, intro) = match changes {
                None => (heading, comparison.summary()),
                Some(changes) => (
                    heading.warning("WHAT-IF"),
                    format!("If we {changes}. {}", comparison.summary()),
                ),
            };
            cx.open(SheetsScreen::new(heading, intro, [comparison.names, comparison.steps]));
        },
    );
}
