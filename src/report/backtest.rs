//! What the reader of a backtest should be told.

use super::{NoteKind, warnings};
use crate::levels::Backtest;
use crate::text;

/// Any settings that are not the rulebook's, the stand-ins and caveats of its last review, then those of its levels.
pub fn backtest_notes(backtest: &Backtest) -> Vec<String> {
    let review = backtest.last_review.dates.review;
    let of_review = warnings(&backtest.last_review).into_iter().map(|note| match note.kind {
        NoteKind::StandIn => note.text,
        _ => format!("In the last review, {review}: {}", note.text),
    });
    let settings =
        text::list(backtest.last_review.overrides.iter().map(ToString::to_string), "and");
    let settings = (!settings.is_empty())
        .then(|| format!("Every review departs from the rulebook: {settings}."));
    settings.into_iter().chain(of_review).chain(backtest.history.warnings()).collect()
}
