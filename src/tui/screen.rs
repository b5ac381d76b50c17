//! What a screen or a dialog provides.

use std::any::Any;

use ratatui::layout::{Rect, Size};

use super::dialogs::Message;
use super::widgets::Table;
use super::{Action, Bookmark, Canvas, Context, Input, Offer, Problem};

pub trait Screen: Any {
    /// For the top bar, or a dialog's frame.
    fn heading(&self) -> Heading;

    /// What works now, the most useful first. The table's actions, Back, Help and Quit are added for it.
    fn offers(&self) -> Vec<Offer>;

    /// Called only with an action that it offered.
    fn act(&mut self, action: Action, cx: &mut Context);

    fn draw(&mut self, canvas: &mut Canvas, area: Rect);

    /// The table that has the focus. Moving, sorting, filtering, saving and the mouse then work on it.
    fn table(&mut self) -> Option<&mut Table> {
        None
    }

    /// Sees typing, pastes and clicks before the key table does. True if it used the input.
    fn input(&mut self, _input: &Input, _cx: &mut Context) -> bool {
        false
    }

    /// Whether letters are text here, so that the footer offers no key that would only be typed.
    fn is_typing(&self) -> bool {
        false
    }

    /// Loads what it shows. Called when it opens, and when it is in view after anyone wrote to the store.
    fn refresh(&mut self, _cx: &mut Context) {}

    /// One of its jobs failed.
    fn failed(&mut self, problem: Problem, cx: &mut Context) {
        cx.open(Message::problem(&problem));
    }

    /// What a newcomer should try here. Only the demo shows it.
    fn hint(&self) -> Option<&'static str> {
        None
    }

    /// Notes where the user is, for the next start.
    fn mark(&self, _bookmark: &mut Bookmark) {}

    /// A dialog is drawn in a frame over the screen below. This is the size it wants inside, given the room.
    fn dialog(&self, _room: Size) -> Option<Size> {
        None
    }
}

#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub title: String,
    /// Follows the title where there is room.
    pub detail: String,
    /// Marks a screen whose figures are not the official ones, as in "WHAT-IF". It colours the whole bar.
    pub warning: Option<&'static str>,
}

impl Heading {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub fn warning(self, warning: &'static str) -> Self {
        Self { warning: Some(warning), ..self }
    }
}
