//! How a screen asks for anything beyond its own state. Requests take effect, in order, when it returns.

use std::any::{Any, TypeId};
use std::fmt;

use super::shell::{Job, JobKind};
use super::widgets::Table;
use super::{Action, Screen};
use crate::progress::Progress;

/// An error in words for the screen. Any error converts to it with `?`.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem(String);

impl Problem {
    pub fn new(words: impl Into<String>) -> Self {
        Self(words.into())
    }
}

impl<E: std::error::Error> From<E> for Problem {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

impl fmt::Display for Problem {
    /// Errors are phrased to follow "error: ", and here they stand alone.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&super::prose::sentence(&self.0))
    }
}

pub type Callback = Box<dyn FnOnce(&mut dyn Any, &mut Context)>;

pub enum Request {
    Open(Box<dyn Screen>),
    Close,
    BackTo(TypeId),
    Tell(TypeId, Callback),
    TellTable(Box<dyn FnOnce(&mut Table)>),
    Perform(Action),
    Say(String),
    Start(Job),
    Quit,
}

#[derive(Default)]
pub struct Context {
    /// Which of the action's keys was pressed, from 0.
    pub nth_key: usize,
    pub(super) requests: Vec<Request>,
}

impl Context {
    pub fn open(&mut self, screen: impl Screen) {
        self.requests.push(Request::Open(Box::new(screen)));
    }

    /// Closes the calling screen and any above it, and cancels their jobs.
    pub fn close(&mut self) {
        self.requests.push(Request::Close);
    }

    /// Closes everything above the nearest `S`.
    pub fn back_to<S: Screen>(&mut self) {
        self.requests.push(Request::BackTo(TypeId::of::<S>()));
    }

    /// Calls the nearest `S` on the stack. This is how a dialog hands back its answer.
    pub fn tell<S: Screen>(&mut self, call: impl FnOnce(&mut S, &mut Context) + 'static) {
        let call: Callback = Box::new(|screen, cx| {
            if let Some(screen) = screen.downcast_mut() {
                call(screen, cx);
            }
        });
        self.requests.push(Request::Tell(TypeId::of::<S>(), call));
    }

    /// Calls the table of whatever is then on top.
    pub fn tell_table(&mut self, call: impl FnOnce(&mut Table) + 'static) {
        self.requests.push(Request::TellTable(Box::new(call)));
    }

    /// As if the action's key were pressed on whatever is then on top.
    pub fn perform(&mut self, action: Action) {
        self.requests.push(Request::Perform(action));
    }

    /// One line above the footer, until the next key.
    pub fn say(&mut self, words: impl Into<String>) {
        self.requests.push(Request::Say(words.into()));
    }

    pub fn quit(&mut self) {
        self.requests.push(Request::Quit);
    }

    /// Runs `work` on another thread, then `done` on the calling screen, whose type is `S`. An error goes to
    /// [`Screen::failed`]. Esc cancels it. One job of a label runs at a time: a newer request asks the running
    /// one to stop, and replaces any that waits.
    pub fn spawn<S: Screen, T: Send + 'static>(
        &mut self,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Result<T, Problem> + Send + 'static,
        done: impl FnOnce(&mut S, T, &mut Context) + 'static,
    ) {
        self.requests.push(Request::Start(Job::new(JobKind::Read, label, work, done)));
    }

    /// Like [`spawn`](Self::spawn), for work that writes to the store. Keys wait until it ends, and its
    /// outcome is always delivered, so that a decision is neither made twice nor made unseen.
    pub fn save<S: Screen, T: Send + 'static>(
        &mut self,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Result<T, Problem> + Send + 'static,
        done: impl FnOnce(&mut S, T, &mut Context) + 'static,
    ) {
        self.requests.push(Request::Start(Job::new(JobKind::Write, label, work, done)));
    }
}
