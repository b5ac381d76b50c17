//! Saving a what-if, and the index's saved ones.

use std::collections::BTreeSet;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Base, backtests, paper, proposals};
use crate::review::{Permission, Saved};
use crate::sheet::Tone;
use crate::tables::scenarios_sheet;
use crate::tui::dialogs::{Confirm, Field, Form, Message};
use crate::tui::sheets::SheetsScreen;
use crate::tui::widgets::Table;
use crate::tui::{Action, Canvas, Context, Heading, Offer, Problem, Screen, prose, theme};
use crate::whatif::Scenario;

pub(super) fn save(base: &Base, cx: &Context) -> Result<Form, Problem> {
    cx.permit(Permission::Prepare)?;
    let fields = (
        Field::text("Name", "")
            .hint("Any review of this index can use it. The log records that you saved it."),
        Field::text("Note", "").optional().hint("What it is for. It may be left empty."),
        Field::one_of("If taken", [("ask for another name", false), ("replace it", true)], &false)
            .hint("What to do if a scenario has that name already."),
    );
    let (intro, base) = (format!("{}.", prose::sentence(&base.words())), base.clone());
    let form =
        Form::new("Save as a scenario", "save", fields, move |(name, note, replaces), cx| {
            let (desk, base) = (cx.desk.clone(), base.clone());
            let work = move |_: &_| {
                Ok(desk.save_scenario(&base.what_if, &name, &base.changes, &note, replaces)?)
            };
            cx.save_then("Saving", work, |receipt, cx| {
                cx.close();
                cx.say(format!(
                    "Saved, as record #{}. Press S to compare or backtest scenarios.",
                    receipt.record.seq
                ));
            });
            Ok(())
        });
    Ok(form.intro(intro).sent_from_any_field())
}

pub struct ScenariosScreen {
    base: Base,
    saved: Vec<Saved>,
    /// By name.
    marked: BTreeSet<String>,
    table: Table,
}

impl ScenariosScreen {
    pub(super) fn new(base: Base) -> Self {
        Self { base, saved: Vec::new(), marked: BTreeSet::new(), table: Table::default() }
    }

    fn selected(&self) -> Option<&Scenario> {
        Some(&self.saved.get(self.table.selected_index()?)?.scenario)
    }

    /// Those marked. With none marked, all if they are few enough, or else the selected one.
    fn chosen(&self) -> Vec<Scenario> {
        let is_chosen = |scenario: &&Scenario| match self.marked.is_empty() {
            true => {
                self.saved.len() <= Scenario::MOST_COMPARED || self.selected() == Some(scenario)
            }
            false => self.marked.contains(&scenario.name),
        };
        self.saved.iter().map(|saved| &saved.scenario).filter(is_chosen).cloned().collect()
    }

    fn list(&mut self) {
        let mut sheet = scenarios_sheet(&self.saved);
        for (row, saved) in sheet.rows.iter_mut().zip(&self.saved) {
            row.tone = if self.marked.contains(&saved.scenario.name) {
                Tone::Attention
            } else {
                Tone::Plain
            };
        }
        self.table.set(sheet);
        self.table.when_empty =
            "No scenario is saved for this index. Press w on a review, turn some dials, then \
             press a to save them."
                .into();
    }

    fn mark(&mut self, name: String, cx: &mut Context) {
        match self.marked.remove(&name) {
            false if self.marked.len() == Scenario::MOST_COMPARED => {
                cx.say("Four can be compared at once. Space unmarks one.");
            }
            false => self.marked.extend([name]),
            true => {}
        }
        self.list();
    }

    fn compare(&self, cx: &mut Context) {
        let (desk, base, chosen) = (cx.desk.clone(), self.base.clone(), self.chosen());
        let heading = self.base.heading("Scenarios").warning("WHAT-IF");
        cx.spawn_then(
            "Comparing",
            move |_| Ok(desk.side_by_side(&base.with_slow_figures(&desk)?.what_if, &chosen)?),
            |side, cx| {
                cx.open(SheetsScreen::new(
                    heading,
                    side.summary(),
                    [side.figures(false), side.weights(), side.sectors()],
                ));
            },
        );
    }

    fn backtest(&self) -> Result<Form, Problem> {
        let (official, others) = Scenario::rules(&self.base.review.trace.rulebook, &self.chosen())?;
        let names = crate::text::list(others.iter().map(|rules| &rules.name), "and");
        Ok(backtests::form(&self.base, &names, official, others))
    }

    fn delete(&self, name: String, cx: &Context) -> Result<Confirm, Problem> {
        cx.permit(Permission::Prepare)?;
        let (question, index) = (
            Message::new(format!("Delete \"{name}\"?"), "The log keeps what it was."),
            self.base.what_if.index().to_owned(),
        );
        Ok(Confirm::new(question, ["delete it", "keep it"], |cx| {
            cx.tell(|_: &mut Self, cx| {
                let desk = cx.desk.clone();
                cx.save_then(
                    "Deleting",
                    move |_| Ok(desk.delete_scenario(&index, &name)?),
                    |receipt, cx| cx.say(receipt.message),
                );
            });
        }))
    }
}

impl Screen for ScenariosScreen {
    fn heading(&self) -> Heading {
        self.base.heading("Scenarios")
    }

    fn offers(&self) -> Vec<Offer> {
        let others = [
            Action::Mark,
            Action::SideBySide,
            Action::BacktestScenarios,
            Action::Propose,
            Action::Paper,
            Action::DeleteScenario,
        ];
        let all = [Action::Open.called("try")].into_iter().chain(others.map(Action::shown));
        all.filter(|_| self.selected().is_some()).collect()
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        let Some(Scenario { name, changes }) = self.selected().cloned() else { return };
        match action {
            Action::Mark => self.mark(name, cx),
            Action::SideBySide => self.compare(cx),
            Action::BacktestScenarios => cx.try_open(self.backtest()),
            Action::Paper => cx.try_open(paper::write(&Base { changes, ..self.base.clone() }, cx)),
            Action::Propose => {
                cx.try_open(proposals::send(&Base { changes, ..self.base.clone() }, &name, cx));
            }
            Action::DeleteScenario => cx.try_open(self.delete(name, cx)),
            _ => self.base.try_out(changes, cx),
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        Some(&mut self.table)
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        if !self.saved.is_empty() {
            let names =
                crate::text::list(self.chosen().iter().map(|scenario| &scenario.name), "and");
            let words =
                format!("Space marks up to four. Comparing or backtesting now takes {names}.");
            let lines = prose::paragraph(&words, area.width.into(), theme::PLAIN);
            canvas.lines(&mut area, lines.into_iter().chain([Line::default()]));
        }
        self.table.draw(canvas, area);
    }

    fn refresh(&mut self, cx: &mut Context) {
        let (desk, base) = (cx.desk.clone(), self.base.clone());
        let work = move |_: &_| Ok((desk.scenarios(base.what_if.index())?, base.reloaded(&desk)?));
        cx.spawn(
            "Reading the scenarios",
            work,
            |screen: &mut Self, (saved, base): (Vec<Saved>, Base), _| {
                screen.marked.retain(|name| saved.iter().any(|saved| saved.scenario.name == *name));
                (screen.saved, screen.base) = (saved, base);
                screen.list();
            },
        );
    }
}
