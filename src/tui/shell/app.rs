//! The one stack of screens and dialogs, and the way from an input to a change of state.

use std::any::{Any, TypeId};
use std::collections::VecDeque;
use std::process::{Command, ExitStatus};

use ratatui::layout::{Position, Size};

use super::{Job, JobKind, Jobs, Session, naming, session};
use crate::tui::canvas::Button;
use crate::tui::context::{Ended, Request};
use crate::tui::dialogs::{self, Message};
use crate::tui::theme::Look;
use crate::tui::widgets::TableClick;
use crate::tui::{Action, Context, Input, Offer, Screen, keys};

const ROWS_A_WHEEL_TURN: usize = 3;

pub struct App {
    pub(super) session: Session,
    pub(super) stack: Vec<Layer>,
    pub(super) jobs: Jobs,
    pub(super) look: Look,
    pub(super) said: Option<String>,
    /// From the last frame.
    pub(super) buttons: Vec<Button>,
    /// While the window is too small, keys would act on a screen that nobody can see.
    pub(super) hidden: bool,
    /// Typed while a job holds the keys.
    waiting: VecDeque<Input>,
    next_id: u64,
    quitting: bool,
    /// A program that waits for the terminal, with the screen that asked for it.
    guest: Option<(u64, Command, Ended)>,
}

pub(super) struct Layer {
    pub screen: Box<dyn Screen>,
    pub id: u64,
    stale: bool,
}

impl Layer {
    pub fn is_dialog(&self) -> bool {
        self.screen.dialog(Size::new(80, 24)).is_some()
    }

    fn is(&self, kind: TypeId) -> bool {
        (&*self.screen as &dyn Any).type_id() == kind
    }
}

impl App {
    pub fn new(session: Session, root: impl Screen, jobs: Jobs, look: Look) -> Self {
        let mut app = Self {
            session,
            stack: vec![Layer { screen: Box::new(root), id: 0, stale: true }],
            jobs,
            look,
            said: None,
            buttons: Vec::new(),
            hidden: false,
            waiting: VecDeque::new(),
            next_id: 1,
            quitting: false,
            guest: None,
        };
        app.settle();
        app
    }

    /// A write that is under way is seen through first.
    pub fn has_quit(&self) -> bool {
        self.quitting && !self.jobs.is_writing()
    }

    pub fn quit(&mut self) {
        self.keep_place();
        self.quitting = true;
        self.jobs.cancel(|_| true);
    }

    pub fn input(&mut self, input: Input) {
        match input.key_name().as_deref() {
            Some("ctrl-c") => self.quit(),
            Some("q") if self.hidden => self.quit(),
            _ if self.hidden => {}
            Some("esc") if self.can_cancel() => {
                let top = self.top_id();
                self.jobs.cancel(|job| job.owner == top && job.kind != JobKind::Refresh);
                self.waiting.clear();
                self.said = (!self.jobs.is_writing()).then(|| "Cancelled.".into());
            }
            _ => self.waiting.push_back(input),
        }
        self.settle();
    }

    /// Hands finished jobs to their screens, refreshes what is stale, and takes the input that waits.
    pub fn settle(&mut self) {
        while !self.has_quit() {
            if let Some(job) = self.jobs.take_finished() {
                self.call(job.owner, |screen, cx| match job.outcome {
                    Ok(value) => (job.done)(screen, value, cx),
                    Err(problem) => screen.failed(problem, cx),
                });
                if job.kind == JobKind::Write {
                    self.store_changed();
                }
            } else if self.jobs.holds_keys() {
                return;
            } else if let Some(job) = self.session.take_reading() {
                self.jobs.start(0, job);
            } else if let Some(layer) = self.in_view().iter_mut().find(|layer| layer.stale) {
                layer.stale = false;
                let id = layer.id;
                self.call(id, refresh);
            } else if let Some(input) = self.waiting.pop_front() {
                self.handle(&input);
            } else {
                return;
            }
        }
    }

    /// Runs the program that a screen has asked for, if any, through `run`. True if there was one.
    pub fn serve_guest(
        &mut self,
        run: impl FnOnce(Command) -> std::io::Result<ExitStatus>,
    ) -> bool {
        let Some((owner, command, ended)) = self.guest.take() else { return false };
        let status = run(command);
        self.call(owner, |_, cx| ended(status, cx));
        self.settle();
        true
    }

    /// Looks for what others have written. True if they have.
    pub fn watch_store(&mut self) -> bool {
        let changed = !self.jobs.is_writing() && self.session.store_has_changed();
        if changed {
            self.store_changed();
            self.settle();
        }
        changed
    }

    pub fn keep_place(&mut self) {
        // Until the screens have loaded, they do not know where the user is.
        if self.jobs.is_idle() {
            self.session.keep_place(|bookmark| {
                self.stack.iter().for_each(|layer| layer.screen.mark(bookmark));
            });
        }
    }

    pub(super) fn hint(&self) -> Option<&'static str> {
        self.stack.last()?.screen.hint().filter(|_| self.session.shows_hints())
    }

    fn store_changed(&mut self) {
        self.session.go_stale();
        self.stack.iter_mut().for_each(|layer| layer.stale = true);
    }

    /// The top screen that fills the window, and the dialogs over it.
    pub(super) fn in_view(&mut self) -> &mut [Layer] {
        let base = self.stack.iter().rposition(|layer| !layer.is_dialog()).unwrap_or(0);
        &mut self.stack[base..]
    }

    pub(super) fn can_cancel(&self) -> bool {
        self.jobs
            .noticeable()
            .is_some_and(|job| job.owner == self.top_id() && job.kind != JobKind::Refresh)
    }

    fn top_id(&self) -> u64 {
        self.stack.last().map_or(0, |layer| layer.id)
    }

    /// Everything that works now, in the order that keys are matched.
    pub fn offers(&mut self) -> Vec<Offer> {
        let (is_root, hinting) = (self.stack.len() == 1, self.hint().is_some());
        let Some(top) = self.stack.last_mut() else { return Vec::new() };
        let (mut offers, is_dialog) = (top.screen.offers(), top.is_dialog());
        let typing = top.screen.is_typing();
        if let Some(table) = top.screen.table() {
            if table.is_typing() {
                return table.offers();
            }
            offers.extend(table.offers());
            // Esc clears a filter before it means anything else.
            if table.is_filtered() {
                offers.insert(0, Action::Back.called("clear filter"));
            }
        }
        offers.extend((!is_root).then(|| Action::Back.shown()));
        if !typing && !is_dialog {
            let quit = if is_root { Action::Quit.shown() } else { Action::Quit.quiet() };
            offers.extend([Action::Palette.shown(), quit, Action::Help.shown()]);
            offers.extend(hinting.then(|| Action::HideHints.quiet()));
        }
        let mut seen = std::collections::BTreeSet::new();
        offers.retain(|offer| seen.insert(offer.action));
        offers
    }

    fn handle(&mut self, input: &Input) {
        self.said = None;
        let mut used = false;
        self.call(self.top_id(), |screen, cx| {
            used = screen.table().is_some_and(|table| table.type_filter(input))
                || screen.input(input, cx);
        });
        match input {
            _ if used => {}
            Input::Click(at) => self.click(*at),
            Input::Wheel(action @ (Action::Up | Action::Down)) => {
                (0..ROWS_A_WHEEL_TURN).for_each(|_| self.perform(*action, 0));
            }
            Input::Wheel(action) => self.perform(*action, 0),
            Input::Key(_) | Input::Paste(_) => {
                let offers = self.offers();
                if let Some((action, nth)) =
                    input.key_name().and_then(|key| keys::dispatch(&offers, &key))
                {
                    self.perform(action, nth);
                }
            }
        }
    }

    fn click(&mut self, at: Position) {
        if let Some(button) = self.buttons.iter().rev().find(|button| button.area.contains(at)) {
            self.perform(button.action, button.nth_key);
            return;
        }
        let table = self.stack.last_mut().and_then(|top| top.screen.table());
        if table.is_some_and(|table| table.click(at) == TableClick::Again) {
            self.perform(Action::Open, 0);
        }
    }

    fn perform(&mut self, action: Action, nth_key: usize) {
        let offers = self.offers();
        if !offers.iter().any(|offer| offer.action == action) {
            return;
        }
        self.call(self.top_id(), |screen, cx| {
            cx.nth_key = nth_key;
            let for_filter = screen.table().is_some_and(|table| {
                table.is_typing() || (action == Action::Back && table.is_filtered())
            });
            match action {
                _ if !for_filter && screen.offers().iter().any(|offer| offer.action == action) => {
                    screen.act(action, cx);
                }
                Action::Back if !for_filter => cx.close(),
                Action::Quit => cx.quit(),
                Action::HideHints => cx.change_session(Session::hide_hints),
                Action::Help => {
                    let of_terminal = [Action::Redraw, Action::Suspend].map(Action::quiet);
                    cx.open(Message::keys(&[&offers[..], &of_terminal].concat()));
                }
                Action::Palette => cx.open(dialogs::palette(&offers)),
                _ => screen.table().into_iter().for_each(|table| table.act(action, cx)),
            }
        });
    }

    /// Calls a screen, if it is still open, and carries out what it asked for.
    fn call(&mut self, id: u64, call: impl FnOnce(&mut dyn Screen, &mut Context)) {
        let Some(layer) = self.stack.iter_mut().find(|layer| layer.id == id) else { return };
        let mut cx = self.session.context();
        call(&mut *layer.screen, &mut cx);
        for request in cx.requests {
            self.carry_out(id, request);
        }
    }

    fn carry_out(&mut self, from: u64, request: Request) {
        let nearest = |kind| self.stack.iter().rposition(|layer| layer.is(kind));
        match request {
            Request::Open(screen) => {
                self.stack.push(Layer { screen, id: self.next_id, stale: true });
                self.next_id += 1;
            }
            Request::Close => {
                if let Some(at) = self.stack.iter().position(|layer| layer.id == from) {
                    self.keep(at);
                }
            }
            Request::BackTo(kind) => nearest(kind).into_iter().for_each(|at| self.keep(at + 1)),
            Request::Tell(kind, call) => {
                if let Some(at) = nearest(kind) {
                    self.call(self.stack[at].id, |screen, cx| call(screen, cx));
                }
            }
            Request::TellTable(call) => {
                if let Some(table) = self.stack.last_mut().and_then(|top| top.screen.table()) {
                    call(table);
                }
            }
            Request::Perform(action) => self.perform(action, 0),
            Request::Say(words) => self.said = Some(words),
            Request::Start(job) => self.start(from, job),
            Request::StartAtOnce(job) => self.jobs.start(from, job),
            Request::Resume(owner, job) => self.start(owner, job),
            Request::Change(change) => {
                if self.session.change(change) {
                    self.store_changed();
                }
            }
            Request::Run(command, ended) => self.guest = Some((from, command, ended)),
            Request::Quit => self.quit(),
        }
    }

    /// The job of a menu or a question that has closed belongs to the screen below.
    fn start(&mut self, from: u64, job: Job) {
        let owner =
            if self.stack.iter().any(|layer| layer.id == from) { from } else { self.top_id() };
        let Session { desk, committee, .. } = &self.session;
        let is_write = job.kind == JobKind::Write;
        let is_locked = is_write && desk.is_locked(committee);
        let lacks_name = is_write && self.session.asks_name();
        if !is_locked && !lacks_name {
            self.jobs.start(owner, job);
            return;
        }
        let resume = move |cx: &mut Context| cx.requests.push(Request::Resume(owner, job));
        let form = if is_locked {
            session::passphrase_form(desk, desk.author(committee), resume)
        } else {
            naming::form(desk, committee, resume)
        };
        self.carry_out(from, Request::Open(Box::new(form)));
    }

    /// Closes all but the lowest `layers`. The root never closes.
    fn keep(&mut self, layers: usize) {
        for closed in self.stack.split_off(layers.max(1)) {
            self.jobs.cancel(|job| job.owner == closed.id);
        }
    }
}

fn refresh(screen: &mut dyn Screen, cx: &mut Context) {
    screen.refresh(cx);
    for request in &mut cx.requests {
        if let Request::Start(job) = request
            && job.kind == JobKind::Read
        {
            job.kind = JobKind::Refresh;
        }
    }
}
