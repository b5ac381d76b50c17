//! Asking which override, and for its values. The what-if screen asks in the same way.

mod data;
mod settings;
pub mod typed;

use std::rc::Rc;
use std::sync::Arc;

use super::find;
use crate::engine::{Override, Trace};
use crate::market::{Date, Id, Sec};
use crate::step::Step;
use crate::text;
use crate::tui::Context;
use crate::tui::dialogs::{Field, Form, Item, Menu, Questions};
use typed::{number, percentage};

/// Takes the override. A form that gave its values is still open, so that an error can be put right there.
pub type OnOverride = Rc<dyn Fn(Override, &mut Context)>;

/// What is selected on the screen.
#[derive(Clone, Default)]
pub struct Selected {
    pub security: Option<Id>,
    pub group: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Ask {
    Correct,
    Exclude,
    Admit,
    Score,
    ForceIn,
    ForceOut,
    Swap,
    Pin,
    Cap,
    GroupCap,
    SectorCount,
    MoveDates,
    Set,
}

/// `@` stands for the security.
const ASKS: [(Ask, Option<Step>, &str); 13] = [
    (Ask::Correct, Some(Step::Data), "Correct a data value of @"),
    (Ask::MoveDates, Some(Step::Data), "Move the review's dates"),
    (Ask::Exclude, Some(Step::Eligibility), "Exclude @"),
    (Ask::Admit, Some(Step::Eligibility), "Admit @ past the screens"),
    (Ask::Score, Some(Step::Ranking), "Change the score of @"),
    (Ask::ForceIn, Some(Step::Selection), "Force @ in"),
    (Ask::ForceOut, Some(Step::Selection), "Force @ out"),
    (Ask::Swap, Some(Step::Selection), "Swap @ with another"),
    (Ask::SectorCount, Some(Step::Selection), "Change or waive a sector's count limit"),
    (Ask::Pin, Some(Step::Weighting), "Pin the weight of @"),
    (Ask::Cap, Some(Step::Caps), "Change the cap of @"),
    (Ask::GroupCap, Some(Step::Sectors), "Change or waive a sector's weight limit"),
    (Ask::Set, None, "Change a parameter for this review"),
];

#[derive(Clone)]
struct Asking {
    trace: Arc<Trace>,
    step: Step,
    selected: Selected,
    /// The day whose data is in question, if it is not the reference date.
    day: Option<Date>,
    then: OnOverride,
}

/// The overrides that can apply to what is selected, this step's own first.
pub fn menu(trace: &Arc<Trace>, step: Step, selected: Selected, then: OnOverride) -> Menu {
    let asking = Asking { trace: trace.clone(), step, selected, day: None, then };
    let security = asking.selected.security.as_ref();
    let name = security.map_or("a security".into(), |id| find::ticker(trace, id));
    let mut asks: Vec<_> = ASKS.into_iter().filter(|(ask, ..)| asking.applies(*ask)).collect();
    asks.sort_by_key(|(_, own, _)| *own != Some(step));
    let item = |(ask, own, words): (Ask, Option<Step>, &str)| {
        (Item::new(words.replace('@', &name), own.map_or("", Step::title)), ask)
    };
    Menu::of("Override", asks.into_iter().map(item), move |ask, cx| asking.ask(ask, cx))
}

/// Which of a security's values to correct, and to what.
pub fn correction(
    trace: &Arc<Trace>,
    id: &Id,
    day: Option<Date>,
    then: OnOverride,
    cx: &mut Context,
) {
    let selected = Selected { security: Some(id.clone()), group: None };
    Asking { trace: trace.clone(), step: Step::Data, selected, day, then }.ask(Ask::Correct, cx);
}

impl Asking {
    fn sec(&self) -> Option<Sec> {
        self.trace.facts.market.find(self.selected.security.as_ref()?)
    }

    /// The security's place among the selected.
    fn position(&self) -> Option<usize> {
        let sec = self.sec()?;
        self.trace.selection.selected.iter().position(|selected| *selected == sec)
    }

    fn applies(&self, ask: Ask) -> bool {
        let (any, is_in) = (self.sec().is_none(), self.position().is_some());
        let eligible = self.sec().is_some_and(|sec| self.trace.eligibility.eligible.contains(&sec));
        match ask {
            Ask::Exclude | Ask::Score | Ask::Swap => any || eligible,
            Ask::Admit => any || !eligible,
            Ask::ForceIn => any || (eligible && !is_in),
            Ask::ForceOut | Ask::Pin | Ask::Cap => any || is_in,
            Ask::GroupCap | Ask::SectorCount => !self.trace.selection.selected.is_empty(),
            Ask::Correct | Ask::MoveDates | Ask::Set => true,
        }
    }

    fn ask(mut self, ask: Ask, cx: &mut Context) {
        match (ask, self.sec()) {
            (Ask::GroupCap, _) => cx.open(self.group_cap()),
            (Ask::SectorCount, _) => cx.open(self.sector_count()),
            (Ask::MoveDates, _) => cx.open(self.dates()),
            (Ask::Set, _) => cx.open(self.parameters()),
            (_, Some(sec)) => self.ask_about(sec, ask, cx),
            (_, None) => cx.open(find::menu(
                &self.trace.clone(),
                "Which security?",
                |_| true,
                move |id, cx| {
                    self.selected.security = Some(id);
                    self.ask(ask, cx);
                },
            )),
        }
    }

    fn ask_about(self, sec: Sec, ask: Ask, cx: &mut Context) {
        let id = self.trace.id(sec).clone();
        let name = find::title(&self.trace, &id);
        let now = |fraction: Option<f64>| {
            fraction.map(|fraction| text::trimmed(fraction * 100.0, 4) + "%").unwrap_or_default()
        };
        match ask {
            Ask::Exclude => (self.then)(Override::Exclude { id }, cx),
            Ask::Admit => (self.then)(Override::Admit { id }, cx),
            Ask::ForceIn => (self.then)(Override::ForceIn { id }, cx),
            Ask::ForceOut => (self.then)(Override::ForceOut { id }, cx),
            Ask::Swap => cx.open(self.swap(id)),
            Ask::Score => {
                let score = self
                    .trace
                    .ranking
                    .score(sec)
                    .map(|score| text::trimmed(score, 4))
                    .unwrap_or_default();
                let field = Field::text("Score", score).read(number);
                let make = move |score| Override::Score { id: id.clone(), score };
                cx.open(self.form(format!("Change the score of {name}"), field, make));
            }
            Ask::Pin => {
                let weight =
                    now(self.trace.weights().and_then(|weights| weights.get(&id).copied()));
                let field = Field::text("Final weight", weight)
                    .hint("As a percentage, such as 2.5%. The other names share the difference.");
                let make = move |weight| Override::Pin { id: id.clone(), weight };
                cx.open(self.form(
                    format!("Pin the weight of {name}"),
                    field.read(percentage),
                    make,
                ));
            }
            Ask::Cap => {
                let cap = self
                    .trace
                    .solution()
                    .zip(self.position())
                    .map(|(solution, at)| solution.caps[at]);
                let field = Field::text("Cap", now(cap)).hint(
                    "As a percentage, such as 4%. It replaces the rulebook's cap for this name.",
                );
                let make = move |cap| Override::Cap { id: id.clone(), cap };
                cx.open(self.form(
                    format!("Change the cap of {name}"),
                    field.read(percentage),
                    make,
                ));
            }
            Ask::Correct => cx.open(self.data(sec)),
            // These are about no one security.
            Ask::GroupCap | Ask::SectorCount | Ask::MoveDates | Ask::Set => self.ask(ask, cx),
        }
    }

    fn form<Q: Questions>(
        &self,
        title: impl Into<String>,
        questions: Q,
        make: impl Fn(Q::Answers) -> Override + 'static,
    ) -> Form {
        let then = self.then.clone();
        Form::new(title, "see the effect", questions, move |answers, cx| {
            then(make(answers), cx);
            Ok(())
        })
    }

    fn swap(self, id: Id) -> Menu {
        let (trace, leaving) = (self.trace.clone(), self.position().is_some());
        let title = format!(
            "Who {} {}?",
            if leaving { "takes the place of" } else { "leaves for" },
            find::ticker(&trace, &id)
        );
        let other_side = |sec: Sec| {
            trace.selection.selected.contains(&sec) != leaving && trace.ranking.score(sec).is_some()
        };
        find::menu(&trace, title, other_side, move |other, cx| {
            let (leaves, enters) = if leaving { (id, other) } else { (other, id) };
            (self.then)(Override::Swap { leaves, enters }, cx);
        })
    }
}
