//! What a decision does to the weights.

use ratatui::text::{Line, Span};

use super::{Loaded, find};
use crate::desk::Preview;
use crate::engine::{Effect, Move, Trace};
use crate::market::Id;
use crate::report::{Tense, lapses};
use crate::sheet::{Column, Sheet, Unit};
use crate::tables::moves_sheet;
use crate::text;
use crate::tui::sheets::SheetsScreen;
use crate::tui::{Context, Heading, Problem, prose, theme};

const MOVES_SHOWN: usize = 5;

/// The most important first, since a small window leaves out the last.
pub fn lines(before: &Trace, preview: &Preview, named: &[Id], width: usize) -> Vec<Line<'static>> {
    let row = |label: &str, words: &str, style| {
        prose::labelled(Span::styled(format!("{label:<7}"), theme::MUTED), words, width, style)
    };
    let mut lines = match (&preview.effect, &preview.trace.halt) {
        (Some(effect), _) => row("Effect", &prose::sentence(&effect.summary()), theme::STRONG),
        (None, Some(halt)) => row(
            "Effect",
            &format!("The review stops at {}. {}", halt.step.title(), halt.message),
            theme::BAD,
        ),
        (None, None) => {
            row("Effect", "The review no longer stops, and has weights.", theme::STRONG)
        }
    };
    let style = if preview.lapsed.is_empty() { theme::PLAIN } else { theme::ATTENTION };
    lines.extend(row("", &lapses(&preview.lapsed, Tense::Conditional), style));
    let Some(effect) = preview.effect.as_ref().filter(|effect| !effect.moves.is_empty()) else {
        return lines;
    };
    for (label, ids, style) in
        [("In", &effect.added, theme::GOOD), ("Out", &effect.removed, theme::BAD)]
    {
        let name =
            |id| if ids.len() > 2 { find::ticker(before, id) } else { find::title(before, id) };
        if !ids.is_empty() {
            lines.extend(row(label, &text::some_of(ids.iter().map(name), 7), style));
        }
    }
    let mut moves: Vec<&Move> = effect.moves.iter().collect();
    moves.sort_by_key(|moved| !named.contains(&moved.id));
    for (at, moved) in moves.into_iter().take(MOVES_SHOWN).enumerate() {
        let [from, to] = [moved.before, moved.after].map(|weight| text::percent(weight, 3));
        let figures = format!(" {from:>8} → {to:>8} {:>+8.3}", moved.change() * 100.0);
        let name = prose::pad(
            &find::title(before, &moved.id),
            width.saturating_sub(7 + prose::width(&figures)),
        );
        let label = Span::styled(if at == 0 { "Moves  " } else { "       " }, theme::MUTED);
        lines.push(Line::from(vec![label, Span::raw(name + &figures)]));
    }
    lines
}

/// Every weight that differs, the largest change first, with each security's ticker and name.
pub fn named_moves(trace: &Trace, effect: &Effect) -> Sheet {
    let mut sheet = moves_sheet(&effect.moves);
    let column = |(key, title): (&str, &str)| Column {
        key: key.into(),
        title: title.into(),
        unit: Unit::Text,
    };
    sheet.columns.splice(1..1, [("ticker", "Ticker"), ("name", "Name")].map(column));
    for (row, moved) in sheet.rows.iter_mut().zip(&effect.moves) {
        row.cells.splice(
            1..1,
            [find::ticker(trace, &moved.id).into(), find::name(trace, &moved.id).into()],
        );
    }
    sheet
}

pub fn compare_restated(loaded: &Loaded, cx: &mut Context) {
    let Some(earlier) = loaded.review.state.name.restates() else { return };
    let (desk, review) = (cx.desk.clone(), loaded.review.clone());
    let heading = Heading::new(format!("{} against version {}", loaded.title(), earlier.version));
    let work = move |_: &_| {
        let effect = desk.restated(&review)?;
        let effect = effect
            .ok_or_else(|| Problem::new("this version stops before it has weights to compare."))?;
        Ok((
            format!("Against {earlier} as it was sealed: {}.", effect.summary()),
            named_moves(&review.trace, &effect),
        ))
    };
    cx.spawn_then("Comparing", work, |(summary, sheet), cx| {
        cx.open(SheetsScreen::new(heading, summary, [sheet]));
    });
}
