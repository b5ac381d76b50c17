//! Performance: the level against a benchmark, drawdown, years, turnover, sectors and contributors.

use std::sync::Arc;

use ratatui::layout::Rect;

use super::charts;
use crate::desk::{BacktestPlan, PerformancePlan};
use crate::levels::{Factsheet, Performance, Returns, Track};
use crate::market::Month;
use crate::sheet::{Cell, Sheet, Unit};
use crate::tui::canvas::{take_bottom, take_top};
use crate::tui::dialogs::{Field, Form, Message, typed_date, typed_path};
use crate::tui::widgets::chart::{self, Bar};
use crate::tui::widgets::{TabbedTables, Table};
use crate::tui::{Action, Canvas, Context, Heading, Input, Offer, Problem, Screen, prose, theme};
use crate::{export, text};

/// From this width the table sits beside the chart.
const WIDE: u16 = 130;
const SIDE_TABLE: usize = 64;
const JOB: &str = "Measuring performance";

/// Each has a chart and a table.
#[derive(Clone, Copy, PartialEq)]
enum Page {
    Level,
    Drawdown,
    Years,
    Turnover,
    Sectors,
    Contributors,
}

impl Page {
    const ALL: [Self; 6] = [
        Self::Level,
        Self::Drawdown,
        Self::Years,
        Self::Turnover,
        Self::Sectors,
        Self::Contributors,
    ];

    fn title(self) -> &'static str {
        ["Level", "Drawdown", "Years", "Turnover", "Sectors", "Contributors"][self as usize]
    }

    fn sheet(self, performance: &Performance) -> Sheet {
        let sheet = match self {
            Self::Level => performance.summary(),
            Self::Drawdown => performance.daily_sheet(),
            Self::Years => performance.by_year(),
            Self::Turnover => performance.turnover_sheet(),
            Self::Sectors => performance.sector_ranges(),
            Self::Contributors => performance.contributions(usize::MAX),
        };
        Sheet { title: self.title().into(), ..sheet }
    }
}

pub struct PerformanceScreen {
    index: String,
    plan: PerformancePlan,
    /// None until it has been worked out.
    facts: Option<Result<Arc<Factsheet>, Problem>>,
    tables: TabbedTables,
    /// From the last frame.
    tabs: Vec<Rect>,
}

impl PerformanceScreen {
    pub fn new(index: &str, is_official: bool) -> Self {
        let backtest = (!is_official).then(BacktestPlan::default);
        let plan = PerformancePlan { backtest, to: None, benchmark: None, returns: Returns::Total };
        Self {
            index: index.to_owned(),
            plan,
            facts: None,
            tables: TabbedTables::default(),
            tabs: Vec::new(),
        }
    }

    fn facts(&self) -> Option<&Arc<Factsheet>> {
        self.facts.as_ref()?.as_ref().ok()
    }

    fn take(&mut self, facts: Factsheet) {
        self.tables.set(Page::ALL.map(|page| page.sheet(&facts.performance)));
        let origin = format!("{}{}", self.index, if facts.is_backtest { " backtest" } else { "" });
        self.tables.tables.iter_mut().for_each(|table| table.origin.clone_from(&origin));
        self.tables.tables[Page::Turnover as usize].when_empty =
            "There has been no review since the first.".into();
        self.tables.tables[Page::Drawdown as usize]
            .select_index(facts.performance.index.worst_drawdown().1);
        self.facts = Some(Ok(Arc::new(facts)));
    }

    /// The plan changes only with its figures, so that a cancelled or failed run leaves the screen as it was.
    fn change(&self, plan: PerformancePlan, cx: &mut Context) {
        let (desk, index) = (cx.desk.clone(), self.index.clone());
        let work = move |progress: &_| {
            Ok((desk.performance(&desk.rulebook(&index)?, &plan, progress)?, plan))
        };
        cx.spawn(JOB, work, |screen: &mut Self, (facts, plan), _| {
            screen.plan = plan;
            screen.take(facts);
        });
    }

    fn settings(&self) -> Form {
        let plan = &self.plan;
        let shown = |value: Option<String>| value.unwrap_or_default();
        let from = plan.backtest.as_ref().and_then(|backtest| backtest.from);
        let histories = [("official history", false), ("backtest", true)];
        let levels = Returns::ALL.map(|returns| (returns.title(), returns));
        let fields = (
            Field::one_of("Of", histories, &plan.backtest.is_some()),
            Field::text("First review", shown(from.map(|month| month.to_string())))
                .hint("Of a backtest, as 2023-03. Empty: the first that the data serves.")
                .read_if_given(|typed| Ok(typed.parse::<Month>()?)),
            Field::text("Last day", shown(plan.to.map(|date| date.to_string())))
                .hint("Empty: the last that has prices.")
                .read_if_given(typed_date),
            Field::text("Benchmark", shown(plan.benchmark.clone()))
                .hint("The name of an imported series. Empty: the parent.")
                .if_given(),
            Field::one_of("Level", levels, &plan.returns),
        );
        let form = Form::new("What to measure", "show", fields, move |answers, cx| {
            let (is_backtest, from, to, benchmark, returns) = answers;
            let backtest = is_backtest.then(|| BacktestPlan { from, ..BacktestPlan::default() });
            let plan = PerformancePlan { backtest, to, benchmark, returns };
            cx.close();
            cx.tell(move |screen: &mut Self, cx| screen.change(plan, cx));
            Ok(())
        });
        form.sent_from_any_field()
    }

    fn factsheet(&self, facts: Arc<Factsheet>) -> Form {
        let name = format!(
            "{}-{}.html",
            self.index,
            if facts.is_backtest { "backtest" } else { "factsheet" }
        );
        let file = Field::text("File", name).read(typed_path);
        Form::new("Save the factsheet", "save", file, move |path, cx| {
            let facts = facts.clone();
            let work = move |_: &_| {
                Ok(export::write_file(&path, export::factsheet(&facts)).map(|()| path)?)
            };
            cx.spawn_then("Saving", work, |path, cx| {
                cx.back_to::<Self>();
                cx.say(format!("Wrote {}. It opens in any browser.", path.display()));
            });
            Ok(())
        })
    }

    fn draw_chart(&self, canvas: &mut Canvas, mut area: Rect, performance: &Performance) {
        let (width, height) = (usize::from(area.width), usize::from(area.height));
        match Page::ALL[self.tables.current] {
            Page::Level => {
                if height >= 30 {
                    let lower = take_bottom(&mut area, height / 3);
                    charts::through_time(
                        canvas,
                        lower,
                        &performance.dates,
                        &[("Drawdown", performance.index.drawdowns())],
                        Unit::Percent(1),
                    );
                }
                charts::tracks(
                    canvas,
                    area,
                    performance,
                    |track| track.levels.clone(),
                    Unit::Number(1),
                );
            }
            Page::Drawdown => {
                charts::tracks(canvas, area, performance, Track::drawdowns, Unit::Percent(1));
            }
            Page::Years => {
                let rows = bars_of(&performance.by_year(), 0, 3);
                canvas.lines(
                    &mut area,
                    charts::signed_bars(&rows[rows.len().saturating_sub(height)..], width),
                );
            }
            Page::Turnover => {
                let latest =
                    &performance.turnover[performance.turnover.len().saturating_sub(height)..];
                let bars: Vec<_> = latest
                    .iter()
                    .map(|(review, value)| {
                        (review.clone(), Bar { value: *value, ..Bar::default() })
                    })
                    .collect();
                canvas.lines(&mut area, chart::bars(&bars, Unit::Percent(1), width));
            }
            Page::Sectors => {
                let Some(at) = self.tables.shown().and_then(Table::selected_index) else { return };
                let (dates, weights): (Vec<_>, _) = performance
                    .sector_weights
                    .iter()
                    .map(|(date, weights)| (*date, weights[at]))
                    .unzip();
                charts::through_time(
                    canvas,
                    area,
                    &dates,
                    &[(&text::printable(&performance.sectors[at]), weights)],
                    Unit::Percent(1),
                );
            }
            Page::Contributors => {
                let rows = bars_of(
                    &performance.contributions((height.saturating_sub(1) / 2).min(15)),
                    1,
                    2,
                );
                canvas.lines(&mut area, charts::signed_bars(&rows, width));
            }
        }
    }
}

/// A label and a value from two columns of each row. Where the label is blank, the first column stands in.
fn bars_of(sheet: &Sheet, label: usize, value: usize) -> Vec<(String, f64)> {
    let bar = |cells: &[Cell]| {
        let label = if cells[label] == Cell::Blank { &cells[0] } else { &cells[label] };
        (label.show(Unit::Text), cells[value].number().unwrap_or(0.0))
    };
    sheet.rows.iter().map(|row| bar(&row.cells)).collect()
}

impl Screen for PerformanceScreen {
    fn heading(&self) -> Heading {
        let heading = match self.facts() {
            Some(facts) => Heading::new(format!("{} · Performance", facts.performance.index.name))
                .detail(facts.subtitle()),
            None => Heading::new(format!("{} · Performance", self.index)),
        };
        if self.plan.backtest.is_some() { heading.warning("BACKTEST") } else { heading }
    }

    fn offers(&self) -> Vec<Offer> {
        let other = if self.plan.backtest.is_some() { "official" } else { "backtest" };
        let mut offers =
            Vec::from_iter(self.facts().map(|_| Action::NextTable.called("next chart")));
        offers.extend([Action::Backtest.called(other), Action::Measure.shown()]);
        offers.extend(
            self.facts()
                .into_iter()
                .flat_map(|_| [Action::Factsheet.shown(), Action::Notes.called("notes")]),
        );
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match (action, self.facts().cloned()) {
            (Action::Backtest, _) => {
                let backtest = self.plan.backtest.is_none().then(BacktestPlan::default);
                self.change(PerformancePlan { backtest, ..self.plan.clone() }, cx);
            }
            (Action::Measure, _) => cx.open(self.settings()),
            (Action::Factsheet, Some(facts)) => cx.open(self.factsheet(facts)),
            (Action::Notes, Some(facts)) => {
                let label = facts.is_backtest.then(|| Factsheet::BACKTEST.to_owned());
                cx.open(Message::new(
                    "Notes",
                    label.into_iter().chain(facts.notes.clone()).collect::<Vec<_>>().join("\n\n"),
                ));
            }
            _ => self.tables.next(),
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.facts()?;
        self.tables.shown_mut()
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        let Input::Click(at) = input else { return false };
        let clicked =
            self.tabs.iter().position(|tab| tab.contains(*at)).filter(|_| self.facts().is_some());
        self.tables.current = clicked.unwrap_or(self.tables.current);
        clicked.is_some()
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let facts = match &self.facts {
            None => {
                canvas.empty(area, "Working it out… Esc cancels.");
                return;
            }
            Some(Err(problem)) => {
                let advice = "Press c to choose other dates or another benchmark.";
                canvas.empty(area, &format!("{problem}\n\n{advice}"));
                return;
            }
            Some(Ok(facts)) => facts.clone(),
        };
        let width = usize::from(area.width);
        canvas.lines(
            &mut area,
            prose::paragraph(&facts.performance.headline(), width, theme::STRONG),
        );
        let notes = prose::cut(&facts.notes.join(" "), width, usize::from(area.height) / 12);
        canvas.lines(&mut area, prose::paragraph(&notes.join("\n"), width, theme::MUTED));
        self.tabs = canvas.tabs(&mut area, Page::ALL.map(Page::title), self.tables.current);
        let table = if area.width >= WIDE {
            take_top(&mut area, 1);
            canvas.side_panel(&mut area, SIDE_TABLE)
        } else {
            let rows = 7.max(usize::from(area.height) * 2 / 5);
            take_bottom(&mut area, rows)
        };
        self.draw_chart(canvas, area, &facts.performance);
        if let Some(shown) = self.tables.shown_mut() {
            shown.draw(canvas, table);
        }
    }

    fn refresh(&mut self, cx: &mut Context) {
        let (desk, index, plan) = (cx.desk.clone(), self.index.clone(), self.plan.clone());
        let work = move |progress: &_| {
            Ok(desk
                .rulebook(&index)
                .and_then(|rulebook| desk.performance(&rulebook, &plan, progress)))
        };
        cx.spawn(JOB, work, |screen: &mut Self, facts, _| match facts {
            Ok(facts) => screen.take(facts),
            Err(error) => screen.facts = Some(Err(error.into())),
        });
    }
}
