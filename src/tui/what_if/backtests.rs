//! Scenarios backtested against the rulebook as it stands.

use std::sync::Arc;

use ratatui::layout::Rect;

use crate::market::Month;
use crate::rulebook::Rulebook;
use crate::sheet::Unit;
use crate::tui::dialogs::{Field, Form, typed_date};
use crate::tui::sheets::SheetsScreen;
use crate::tui::widgets::chart::{self, Series};
use crate::tui::{Canvas, Heading, theme};
use crate::whatif::{Backtests, Scenario};

pub fn form(rulebook: &Arc<Rulebook>, scenarios: Vec<Scenario>) -> Form {
    let fields = [
        Field::text("First review", "")
            .optional()
            .hint("A month, such as 2023-03. Leave it empty for the first that the prices allow."),
        Field::text("Last day", "")
            .optional()
            .hint("A date, such as 2024-12-31. Leave it empty for the last prices."),
    ];
    let intro = format!(
        "{}, against the rulebook as it stands.",
        crate::text::list(scenarios.iter().map(|scenario| &scenario.name), "and")
    );
    let rulebook = rulebook.clone();
    let form = Form::new("Backtest", "run", fields, move |answers, cx| {
        let given = |at: usize| Some(answers[at].as_str()).filter(|answer| !answer.is_empty());
        let span =
            (given(0).map(str::parse::<Month>).transpose()?, given(1).map(typed_date).transpose()?);
        let (desk, rulebook, scenarios, title) =
            (cx.desk.clone(), rulebook.clone(), scenarios.clone(), rulebook.name.clone());
        cx.spawn_then(
            "Backtesting",
            move |progress| Ok(desk.backtest_scenarios(&rulebook, &scenarios, span, progress)?),
            move |backtests, cx| {
                cx.close();
                cx.open(screen(&title, backtests));
            },
        );
        Ok(())
    });
    form.intro(intro).sent_from_any_field()
}

fn screen(index: &str, backtests: Backtests) -> SheetsScreen {
    let heading = Heading::new(format!("Scenarios · {index}")).warning("BACKTEST");
    let sheets = [backtests.figures(false), backtests.turnover(), backtests.levels()];
    SheetsScreen::new(heading, backtests.summary(), sheets)
        .pictured(move |canvas, area| draw_levels(&backtests, canvas, area))
}

fn draw_levels(backtests: &Backtests, canvas: &mut Canvas, area: Rect) {
    let runs = &backtests.runs;
    let points: Vec<Vec<(f64, f64)>> = runs
        .iter()
        .map(|run| (0..).map(f64::from).zip(run.index.levels.iter().copied()).collect())
        .collect();
    let styles = [theme::ACCENT, theme::ATTENTION, theme::GOOD, theme::DEPARTURE, theme::BAD];
    let series =
        Vec::from_iter(runs.iter().zip(&points).zip(styles).map(|((run, points), style)| Series {
            name: &run.index.name,
            points,
            style,
        }));
    let day = |at: f64| runs[0].dates.get(at as usize).map(ToString::to_string).unwrap_or_default();
    chart::lines(canvas, area, &series, Unit::Number(1), day);
}
