//! Scenarios backtested against the rulebook as it stands.

use std::sync::Arc;

use ratatui::layout::Rect;

use crate::market::Month;
use crate::rulebook::Rulebook;
use crate::sheet::Unit;
use crate::tui::canvas::take_top;
use crate::tui::dialogs::{Field, Form, typed_date};
use crate::tui::widgets::chart::{self, Series};
use crate::tui::widgets::{TabbedTables, Table};
use crate::tui::{Action, Canvas, Context, Heading, Input, Offer, Screen, prose, theme};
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
            |backtests, cx| {
                let mut tables = TabbedTables::default();
                tables.set([backtests.figures(false), backtests.turnover(), backtests.levels()]);
                cx.close();
                cx.open(BacktestsScreen { title, backtests, tables });
            },
        );
        Ok(())
    });
    form.intro(intro).sent_from_any_field()
}

struct BacktestsScreen {
    title: String,
    backtests: Backtests,
    tables: TabbedTables,
}

impl Screen for BacktestsScreen {
    fn heading(&self) -> Heading {
        Heading::new(format!("Scenarios · {}", self.title)).warning("BACKTEST")
    }

    fn offers(&self) -> Vec<Offer> {
        self.tables.offer().into_iter().collect()
    }

    fn act(&mut self, _: Action, _: &mut Context) {
        self.tables.next();
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.tables.shown_mut()
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        self.tables.click(input)
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let lines = prose::paragraph(&self.backtests.summary(), area.width.into(), theme::PLAIN);
        canvas.lines(&mut area, lines.into_iter().take(4));
        let runs = &self.backtests.runs;
        let points: Vec<Vec<(f64, f64)>> = runs
            .iter()
            .map(|run| (0..).map(f64::from).zip(run.index.levels.iter().copied()).collect())
            .collect();
        let styles = [theme::ACCENT, theme::ATTENTION, theme::GOOD, theme::DEPARTURE, theme::BAD];
        let series = Vec::from_iter(
            runs.iter().zip(&points).zip(styles).map(|((run, points), style)| Series {
                name: &run.index.name,
                points,
                style,
            }),
        );
        let rows = usize::from(area.height).saturating_sub(8).min(usize::from(area.height) * 3 / 5);
        let day =
            |at: f64| runs[0].dates.get(at as usize).map(ToString::to_string).unwrap_or_default();
        chart::lines(canvas, take_top(&mut area, rows), &series, Unit::Number(1), day);
        self.tables.draw(canvas, area);
    }
}
