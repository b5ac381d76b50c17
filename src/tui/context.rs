//! How a screen asks for anything beyond its own state. Requests take effect, in order, when it returns.

use std::any::{Any, TypeId};
use std::process::{Command, ExitStatus};
use std::rc::Rc;
use std::sync::Arc;
use std::{fmt, io};

use super::dialogs::Message;
use super::shell::{Job, JobKind, Session};
use super::widgets::Table;
use super::{Action, Bookmark, Screen, prose};
use crate::desk::Desk;
use crate::progress::Progress;
use crate::review::{Committee, Permission};

/// An error in words for the screen. Any error converts to it with `?`.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem(String);

impl Problem {
    pub fn new(words: impl Into<String>) -> Self {
        Self(words.into())
    }
}

impl<E: std::error::Error + 'static> From<E> for Problem {
    fn from(error: E) -> Self {
        let advice = crate::desk::remedy_of(&error).and_then(super::advice::words);
        Self(crate::text::advised(&error.to_string(), advice))
    }
}

impl fmt::Display for Problem {
    /// Errors are phrased to follow "error: ", and here they stand alone.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&prose::sentence(&self.0))
    }
}

pub type Callback = Box<dyn FnOnce(&mut dyn Any, &mut Context)>;

pub type Ended = Box<dyn FnOnce(io::Result<ExitStatus>, &mut Context)>;

pub enum Request {
    Open(Box<dyn Screen>),
    Close,
    BackTo(TypeId),
    Tell(TypeId, Callback),
    TellTable(Box<dyn FnOnce(&mut Table)>),
    Perform(Action),
    Say(String),
    Start(Job),
    /// A write before which nothing is asked.
    StartAtOnce(Job),
    /// A write that waited for a passphrase or a name, and the id of the screen that asked for it.
    Resume(u64, Job),
    Change(Box<dyn FnOnce(&mut Session)>),
    /// A program that needs the terminal, and who is told how it ended.
    Run(Command, Ended),
    Quit,
}

pub struct Context {
    /// Whoever is signed in now. Take it afresh for each job, since members take turns.
    pub desk: Desk,
    /// As last read. Empty in a new store.
    pub committee: Arc<Committee>,
    /// Where the user was when they last left this store.
    pub bookmark: Rc<Bookmark>,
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

    /// For refusing before a form is filled in. The desk checks again when it writes.
    pub fn permit(&self, permission: Permission) -> Result<(), Problem> {
        let name = self.desk.author(&self.committee);
        match self.committee.permit(name, permission) {
            Err(refusal) if !self.committee.members.is_empty() => {
                Err(Problem(format!("{refusal}.\n\nPress u to sign in as someone else.")))
            }
            _ => Ok(()),
        }
    }

    /// Opens the screen, or says why it cannot be.
    pub fn try_open(&mut self, screen: Result<impl Screen, Problem>) {
        match screen {
            Ok(screen) => self.open(screen),
            Err(problem) => self.open(Message::problem(&problem)),
        }
    }

    /// Changes who is signed in, or to which store. Every screen is then refreshed.
    pub fn change_session(&mut self, change: impl FnOnce(&mut Session) + 'static) {
        self.requests.push(Request::Change(Box::new(change)));
    }

    /// Gives the terminal to another program, such as an editor, until it ends.
    pub fn hand_over(
        &mut self,
        command: Command,
        ended: impl FnOnce(io::Result<ExitStatus>, &mut Context) + 'static,
    ) {
        self.requests.push(Request::Run(command, Box::new(ended)));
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

    /// Like [`spawn`](Self::spawn), for an outcome that goes elsewhere than to the calling screen.
    pub fn spawn_then<T: Send + 'static>(
        &mut self,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Result<T, Problem> + Send + 'static,
        done: impl FnOnce(T, &mut Context) + 'static,
    ) {
        self.start(JobKind::Read, label, work, done);
    }

    /// Like [`spawn_then`](Self::spawn_then), for work that leads to a form. What is typed meanwhile goes to the form.
    pub fn prepare<T: Send + 'static>(
        &mut self,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Result<T, Problem> + Send + 'static,
        done: impl FnOnce(T, &mut Context) + 'static,
    ) {
        self.start(JobKind::Prelude, label, work, done);
    }

    fn start<T: Send + 'static>(
        &mut self,
        kind: JobKind,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Result<T, Problem> + Send + 'static,
        done: impl FnOnce(T, &mut Context) + 'static,
    ) {
        let job = Job::untyped(kind, label, work, |_, value, cx| done(value, cx));
        self.requests.push(Request::Start(job));
    }

    /// Like [`save`](Self::save), for an outcome that goes elsewhere than to the calling screen.
    pub fn save_then<T: Send + 'static>(
        &mut self,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Result<T, Problem> + Send + 'static,
        done: impl FnOnce(T, &mut Context) + 'static,
    ) {
        self.start(JobKind::Write, label, work, done);
    }

    /// Like [`spawn`](Self::spawn), for work that writes to the store. Keys wait until it ends, and its
    /// outcome is always delivered, so that a decision is neither made twice nor made unseen. A key that
    /// has a passphrase is unlocked first.
    pub fn save<S: Screen, T: Send + 'static>(
        &mut self,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Result<T, Problem> + Send + 'static,
        done: impl FnOnce(&mut S, T, &mut Context) + 'static,
    ) {
        self.requests.push(Request::Start(Job::new(JobKind::Write, label, work, done)));
    }
}
