//! Writing a rulebook: a template's dials beside its result. The text is the one state, and a dial changes a value in it.

mod draw;
mod editor;
mod forms;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use ratatui::layout::Rect;

use super::dialogs::{Confirm, Message};
use super::widgets::{TabbedTables, Table};
use super::{Action, Canvas, Context, Heading, Input, Offer, Problem, Screen};
use crate::desk::DeskError;
use crate::engine::Trace;
use crate::market::{Month, Value};
use crate::report::{self, Audience};
use crate::rulebook::{Rulebook, RulebookError, with_value};
use crate::sheet::{Sheet, Unit};
use crate::step::Step;
use crate::whatif::Dial;

pub use forms::start;

pub struct WritingScreen {
    /// Where it will be saved, which is also where its bases are looked for.
    file: String,
    text: String,
    /// The text as it was last written to `file`.
    saved: Option<String>,
    month: Month,
    rules: Result<Arc<Rulebook>, Mistake>,
    /// None until the rules have been run.
    result: Option<Result<Trace, Problem>>,
    step: Step,
    headline: String,
    dials: Table,
    tables: TabbedTables,
    on_dials: bool,
}

enum Mistake {
    InText(RulebookError),
    Other(Problem),
}

impl WritingScreen {
    fn new(file: String, text: String, month: Month) -> Self {
        Self {
            file,
            text,
            saved: None,
            month,
            rules: Err(Mistake::Other(Problem::new("Reading the rulebook…"))),
            result: None,
            step: Step::Final,
            headline: String::new(),
            dials: Table::default(),
            tables: TabbedTables::default(),
            on_dials: true,
        }
    }

    fn dial(&self) -> Option<Dial> {
        Dial::all(self.rules.as_ref().ok()?).into_iter().nth(self.dials.selected_index()?)
    }

    fn trace(&self) -> Option<&Trace> {
        self.result.as_ref()?.as_ref().ok()
    }

    fn take_text(&mut self, text: String, cx: &mut Context) {
        self.text = text;
        self.rules =
            cx.desk.rulebook_of_text(&self.file, &self.text).map_err(|error| match error {
                DeskError::Rulebook(mistake) => Mistake::InText(mistake),
                other => Mistake::Other(other.into()),
            });
        let Ok(rulebook) = self.rules.as_ref().cloned() else { return };
        let mut sheet =
            Sheet::new("Dials", [("dial", "Dial", Unit::Text), ("value", "Value", Unit::Text)]);
        for dial in Dial::all(&rulebook) {
            sheet.push([
                dial.parameter.label.as_str().into(),
                dial.show(&dial.parameter.value).into(),
            ]);
        }
        let selected = self.dials.selected_index();
        self.dials.set(sheet);
        self.dials.select_index(selected.unwrap_or(0));
        // An edit may have changed the months.
        self.month = rulebook.schedule.on_or_before(self.month);
        let (desk, month) = (cx.desk.clone(), self.month);
        let run = move |_: &_| Ok(desk.run(&rulebook, month, &[]).map_err(Problem::from));
        cx.spawn("Running the rules", run, |screen: &mut Self, result, _| {
            screen.result = Some(result);
            screen.show_step();
        });
    }

    /// A review that stops shows the step at which it does.
    fn show_step(&mut self) {
        let Some(trace) = self.trace() else { return };
        let step = trace.halt.as_ref().map_or(self.step, |halt| halt.step.min(self.step));
        let view = report::step_for(trace, step, Audience::People);
        let stop = trace.halt.as_ref().filter(|halt| halt.step == step).map(|halt| &halt.message);
        self.headline = format!("{}: {}", step.title(), stop.unwrap_or(&view.headline));
        self.tables.set(view.sheets);
    }

    fn set(&mut self, name: &str, value: &Value, cx: &mut Context) {
        if let Some(text) = with_value(&self.text, "parameters", name, value) {
            self.take_text(text, cx);
        }
    }

    fn turn(&mut self, presses: i32, cx: &mut Context) {
        if let Some((dial, trace)) = self.dial().zip(self.trace()) {
            let value = dial.turned(&dial.parameter.value, presses, trace);
            self.set(dial.name(), &value, cx);
        }
    }

    fn leave(&self, cx: &mut Context) {
        if self.saved.as_ref() == Some(&self.text) {
            cx.close();
            return;
        }
        let question = Message::new(
            "Leave without saving?",
            "This rulebook's text is not saved, and will be lost.",
        );
        cx.open(Confirm::new(question, ["leave", "stay"], |cx| {
            cx.tell(|_: &mut Self, cx| cx.close());
        }));
    }
}

impl Screen for WritingScreen {
    fn heading(&self) -> Heading {
        let heading = Heading::new(format!("Writing {}", self.file))
            .detail(format!("tried on {}", self.month.label()));
        if self.saved.as_ref() == Some(&self.text) { heading } else { heading.warning("NOT SAVED") }
    }

    fn offers(&self) -> Vec<Offer> {
        let mut offers = Vec::new();
        if self.rules.is_ok() {
            if self.on_dials {
                offers.extend([Action::TurnUp.shown(), Action::Open.called("type")]);
                offers.extend(
                    [Action::TurnDown, Action::TurnUpMore, Action::TurnDownMore].map(Action::quiet),
                );
            }
            offers.extend(
                [Action::SaveRulebook, Action::EditText, Action::OtherPane].map(Action::shown),
            );
            offers.extend([
                Action::PreviousStep.called("steps"),
                Action::NextStep.quiet(),
                Action::OtherMonth.shown(),
            ]);
            offers.extend(self.tables.offer());
        } else {
            offers.push(Action::EditText.shown());
        }
        offers.push(Action::Back.shown());
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match action {
            Action::TurnUp => self.turn(1, cx),
            Action::TurnDown => self.turn(-1, cx),
            Action::TurnUpMore => self.turn(5, cx),
            Action::TurnDownMore => self.turn(-5, cx),
            Action::Open => self.dial().into_iter().for_each(|dial| cx.open(forms::value(dial))),
            Action::OtherPane => self.on_dials = !self.on_dials,
            Action::NextStep | Action::PreviousStep => {
                let (count, at) = (Step::ALL.len(), self.step as usize);
                self.step = Step::ALL
                    [(at + if action == Action::NextStep { 1 } else { count - 1 }) % count];
                self.show_step();
            }
            Action::NextTable => self.tables.next(),
            Action::OtherMonth => cx.open(forms::month(self)),
            Action::EditText => editor::open(self, cx),
            Action::SaveRulebook => cx.try_open(forms::save(self, cx)),
            Action::Back => self.leave(cx),
            _ => {}
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.rules.as_ref().ok()?;
        if self.on_dials { Some(&mut self.dials) } else { self.tables.shown_mut() }
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        self.tables.click(input)
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        draw::draw(self, canvas, area);
    }

    fn refresh(&mut self, cx: &mut Context) {
        self.take_text(self.text.clone(), cx);
    }
}
