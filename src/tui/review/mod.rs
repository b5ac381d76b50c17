//! A review: its eight steps, and the decisions that are made on them.

mod acting;
mod approving;
mod deciding;
mod draw;
mod effect;
pub mod explain;
mod exporting;
pub mod find;
mod finding;
mod loaded;
mod marked;
mod notes;
mod override_list;
pub mod overrides;
mod pane;
mod room;

use std::sync::Arc;
use std::time::{Duration, Instant};

use ratatui::layout::Rect;

use super::bookmark::Place;
use super::widgets::Table;
use super::{Action, Bookmark, Canvas, Context, Heading, Input, Offer, Problem, Screen};
use crate::desk::Review;
use crate::market::Id;
use crate::report::{Explanation, Tense, lapses};
use crate::review::{Record, ReviewName, Status};
use crate::step::Step;
pub use effect::named_moves;
use loaded::Loaded;
use pane::Pane;

/// Nobody has read a change that another member made less than this long ago.
const TIME_TO_READ: Duration = Duration::from_secs(3);

pub struct ReviewScreen {
    name: ReviewName,
    past: Option<Past>,
    /// None until it has been read.
    loaded: Option<Loaded>,
    /// None until then too, unless it was asked for.
    step: Option<Step>,
    panes: [Pane; 8],
    /// The security that the member chose, which stays selected from step to step.
    following: Option<Id>,
    /// Whether they asked for it by name. One that they only moved to is let go when a step is approved.
    was_sought: bool,
    /// Where the cursor was left by the last change of table. Moving off it chooses another security.
    parked: Option<Id>,
    /// The review as it was before another member changed its result, and when that appeared.
    unread: Option<(Review, Instant)>,
    explained: Option<Explanation>,
    notes_are_cut: bool,
}

/// The review as it stood at a record.
#[derive(Clone, Copy)]
struct Past {
    seq: u64,
    before: bool,
}

impl ReviewScreen {
    /// At the first step that is not approved.
    pub fn new(name: ReviewName) -> Self {
        Self {
            name,
            past: None,
            loaded: None,
            step: None,
            panes: Default::default(),
            following: None,
            was_sought: false,
            parked: None,
            unread: None,
            explained: None,
            notes_are_cut: false,
        }
    }

    pub fn resume(place: Place) -> Self {
        Self { step: Some(place.step), following: place.security, ..Self::new(place.review) }
    }

    /// As the record left it, at the step and the security that the record is about.
    pub fn as_of(name: ReviewName, record: &Record, before: bool) -> Self {
        let (step, following) =
            (record.event.step(), record.event.securities().first().copied().cloned());
        Self { past: Some(Past { seq: record.seq, before }), step, following, ..Self::new(name) }
    }

    fn step(&self) -> Step {
        self.step.unwrap_or(Step::Data)
    }

    fn head(&self) -> Option<u64> {
        self.loaded.as_ref().map(|loaded| loaded.review.head.0)
    }

    fn pane(&self) -> &Pane {
        &self.panes[self.step() as usize]
    }

    fn pane_mut(&mut self) -> &mut Pane {
        &mut self.panes[self.step() as usize]
    }

    fn subject(&self) -> Option<&Id> {
        self.pane().table()?.subject()
    }

    /// The security that the member chose, if they did.
    fn chosen(&self) -> Option<&Id> {
        let moved_to = self.subject().filter(|id| Some(*id) != self.parked.as_ref());
        moved_to.or(self.following.as_ref())
    }

    /// Makes a change that may show another table, and keeps the chosen security selected if that table has it.
    fn keeping_security(&mut self, change: impl FnOnce(&mut Self)) {
        let chosen = self.chosen().cloned();
        self.was_sought &= chosen == self.following;
        self.following = chosen;
        change(self);
        if let Some(id) = self.following.clone() {
            self.pane_mut().select(&id);
        }
        self.parked = self.subject().cloned();
    }

    /// A step opens on what needs judgement, unless it lists the chosen security.
    fn go_to(&mut self, step: Step) {
        self.keeping_security(|screen| {
            screen.step = Some(step);
            screen.pane_mut().go_to_opening();
        });
    }

    /// After an approval.
    fn go_on_to(&mut self, step: Step) {
        self.keeping_security(|screen| {
            screen.following.take_if(|_| !screen.was_sought);
        });
        self.go_to(step);
    }

    fn take(&mut self, loaded: Loaded) {
        let known = self.loaded.as_ref().filter(|_| self.past.is_none());
        let same_pages = known.is_some_and(|known| Arc::ptr_eq(&known.pages, &loaded.pages));
        let origin =
            format!("{} {}", self.name, if loaded.review.is_sealed() { "sealed" } else { "draft" });
        self.keeping_security(|screen| {
            for (pane, page) in screen.panes.iter_mut().zip(loaded.pages.iter()) {
                if same_pages { pane.label(&origin) } else { pane.show(page, &origin) }
            }
            screen.step.get_or_insert(loaded.review.next_step().unwrap_or(Step::Final));
            if screen.loaded.is_none() {
                screen.pane_mut().go_to_opening();
            }
            (screen.loaded, screen.explained) = (Some(loaded), None);
        });
    }

    /// Shows a reading that this screen did not cause, and says what others have done.
    fn take_news(&mut self, loaded: Loaded, cx: &mut Context) {
        if let Some(known) = self.loaded.as_ref().filter(|_| self.past.is_none()) {
            let news: Vec<String> =
                loaded.review.records.iter().skip(known.review.records.len()).map(news).collect();
            if !news.is_empty() {
                cx.say(news[news.len().saturating_sub(2)..].join(" "));
            }
            if !news.is_empty() && known.review.state.outcome != loaded.review.state.outcome {
                let seen = self.seen().unwrap_or(&known.review).clone();
                self.unread = Some((seen, Instant::now()));
            }
        }
        self.take(loaded);
    }

    /// The review that the member can be taken to have read. An approval is refused if it has changed since.
    fn seen(&self) -> Option<&Review> {
        let unread = self.unread.as_ref().filter(|(_, appeared)| appeared.elapsed() < TIME_TO_READ);
        unread.map(|(earlier, _)| earlier).or(self.loaded.as_ref().map(|loaded| &loaded.review))
    }
}

fn news(record: &Record) -> String {
    let done = format!("#{} by {}: {}.", record.seq, record.author, record.event.describe());
    match record.event.impact() {
        Some(impact) => {
            format!("{done} Effect: {}. {}", impact.summary(), lapses(&impact.lapsed, Tense::Past))
        }
        None => done,
    }
}

impl Screen for ReviewScreen {
    fn heading(&self) -> Heading {
        let Some(loaded) = &self.loaded else { return Heading::new(self.name.to_string()) };
        let detail = loaded.dates();
        match (self.past, &loaded.review.state.status) {
            (Some(Past { seq, before }), _) => {
                let when = if before { "before" } else { "after" };
                Heading::new(format!("{when} #{seq} · {}", loaded.title()))
                    .detail(detail)
                    .warning("THE PAST")
            }
            (None, Status::Abandoned) => {
                Heading::new(loaded.title()).detail(detail).warning("ABANDONED")
            }
            (None, _) => Heading::new(loaded.title()).detail(detail),
        }
    }

    fn offers(&self) -> Vec<Offer> {
        self.loaded.as_ref().map(|loaded| self.offers_on(loaded)).unwrap_or_default()
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        if let Some(loaded) = self.loaded.clone()
            && let Err(problem) = self.act_on(&loaded, action, cx)
        {
            self.failed(problem, cx);
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        match self.loaded.clone() {
            Some(loaded) => self.draw_step(canvas, area, &loaded),
            None => canvas.empty(area, "Working out the review…"),
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.pane_mut().table_mut()
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        let mut used = false;
        if matches!(input, Input::Click(_)) {
            self.keeping_security(|screen| used = screen.pane_mut().click(input));
        }
        used
    }

    fn refresh(&mut self, cx: &mut Context) {
        let (desk, name, past, known) =
            (cx.desk.clone(), self.name.clone(), self.past, self.loaded.clone());
        let work = move |_: &_| match (past, known) {
            (Some(Past { seq, before }), _) => {
                Ok(Loaded::new(&desk, desk.review_as_of(&name, seq - u64::from(before))?, true))
            }
            (None, Some(known)) => known.again(&desk),
            (None, None) => Ok(Loaded::new(&desk, desk.review(&name)?, false)),
        };
        let asked_at = self.head();
        cx.spawn("Working out the review", work, move |screen: &mut Self, loaded: Loaded, cx| {
            // The member's own decision may have overtaken it. Otherwise even a shorter log is news: a restored backup.
            if screen.head() == asked_at || screen.head() <= Some(loaded.review.head.0) {
                screen.take_news(loaded, cx);
            }
        });
    }

    fn failed(&mut self, problem: Problem, cx: &mut Context) {
        if self.loaded.is_none() {
            cx.close();
        }
        cx.open(super::dialogs::Message::problem(&problem));
    }

    fn hint(&self) -> Option<&'static str> {
        let loaded = self.loaded.as_ref().filter(|loaded| !loaded.is_past)?;
        Some(match self.step() {
            _ if loaded.review.is_sealed() => {
                "It is sealed. Press e to export, or L for the signed log."
            }
            Step::Data => "Enter opens a finding. Deal with it, then a approves.",
            Step::Eligibility => "Enter explains any security, and / finds one. Then press a.",
            Step::Selection => "Press o to override: you see the effect before you confirm.",
            Step::Caps => "Press → to watch the caps work, round by round.",
            Step::Sectors => "Press w to ask what another limit would do.",
            Step::Final => "Approving Final seals the review.",
            Step::Ranking => "Space marks several names, to override them with one reason.",
            Step::Weighting => return None,
        })
    }

    fn mark(&self, bookmark: &mut Bookmark) {
        if self.past.is_none() {
            bookmark.place = self.step.map(|step| Place {
                review: self.name.clone(),
                step,
                security: self.chosen().cloned(),
            });
        }
    }
}
