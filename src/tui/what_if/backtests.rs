//! Changed rules backtested against the rulebook as it stands.

use ratatui::layout::Rect;

use super::Base;
use crate::desk::Period;
use crate::market::{Date, Month};
use crate::sheet::Unit;
use crate::tui::dialogs::{Field, Form, Typed, typed_date};
use crate::tui::sheets::SheetsScreen;
use crate::tui::widgets::chart::{self, Series};
use crate::tui::{Canvas, Heading, theme};
use crate::whatif::{Backtests, Rules};

/// The first review and the last day.
pub(super) fn period() -> (Typed<Option<Month>>, Typed<Option<Date>>) {
    let from = Field::text("First review", "").read_if_given(|typed| Ok(typed.parse::<Month>()?));
    let to = Field::text("Last day", "").read_if_given(typed_date);
    (
        from.hint("A month, such as 2023-03. Leave it empty for the first that the prices allow."),
        to.hint("A date, such as 2024-12-31. Leave it empty for the last prices."),
    )
}

/// `what` says what the `others` are, to open a sentence.
pub(super) fn form(base: &Base, what: &str, official: Rules, others: Vec<Rules>) -> Form {
    let fund = base.what_if.study.fund;
    let form = Form::new("Backtest", "run", period(), move |(from, to), cx| {
        let (desk, official, others) = (cx.desk.clone(), official.clone(), others.clone());
        let title = official.rulebook.name.clone();
        cx.spawn_then(
            "Backtesting",
            move |progress| {
                Ok(desk.backtest_rules(
                    &official,
                    &others,
                    (Period { from, to }, fund),
                    true,
                    progress,
                )?)
            },
            move |backtests, cx| {
                cx.close();
                cx.open(screen(&title, backtests));
            },
        );
        Ok(())
    });
    form.intro(format!("{what}, against the rulebook as it stands.")).sent_from_any_field()
}

fn screen(index: &str, backtests: Backtests) -> SheetsScreen {
    let heading = Heading::new(format!("Scenarios · {index}")).warning("BACKTEST");
    SheetsScreen::new(heading, backtests.summary(), backtests.sheets(false))
        .pictured(move |canvas, area| draw_levels(&backtests, canvas, area))
}

fn draw_levels(backtests: &Backtests, canvas: &mut Canvas, area: Rect) {
    let points: Vec<Vec<(f64, f64)>> = backtests
        .tracks()
        .map(|(_, track)| (0..).map(f64::from).zip(track.levels.iter().copied()).collect())
        .collect();
    let styles =
        [theme::ACCENT, theme::ATTENTION, theme::GOOD, theme::DEPARTURE, theme::BAD, theme::MUTED];
    let each = backtests.tracks().zip(&points).zip(styles);
    let series =
        Vec::from_iter(each.map(|(((name, _), points), style)| Series { name, points, style }));
    let day =
        |at: f64| backtests.dates().get(at as usize).map(ToString::to_string).unwrap_or_default();
    chart::lines(canvas, area, &series, Unit::Number(1), day);
}
