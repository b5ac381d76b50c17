//! Draws a frame, waits for something to happen, and hands that to the screens.

use std::io::{self, BufWriter, IsTerminal};
use std::mem::ManuallyDrop;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crossterm::event::{self, Event};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::takeover::Takeover;
use super::{App, Jobs, Session};
use crate::tui::theme::Look;
use crate::tui::{Action, Input, Screen};

/// How often the store is asked whether anyone else wrote to it. Nothing is drawn unless they did.
const IDLE_TICK: Duration = Duration::from_millis(500);
/// The longest that an editor waits for the keys.
const KEYBOARD_TICK: Duration = Duration::from_millis(250);
const PROGRESS_TICK: Duration = Duration::from_millis(100);
/// A job may have the store open, which would lock others out while suspended, so it gets this long to end.
const BEFORE_SUSPENDING: Duration = Duration::from_secs(2);

enum Wake {
    Input(Input),
    Changed,
    /// What is on the screen can no longer be trusted.
    Redraw,
    Suspend,
    Stop,
}

pub fn run(session: Session, root: impl Screen) -> io::Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Err(io::Error::other(
            "the workstation needs a terminal; `indexdesk --help` lists the commands for scripts",
        ));
    }
    let (sender, wakes) = mpsc::channel();
    watch_signals(sender.clone())?;
    let takeover = Takeover::begin()?;
    // A whole frame goes out in one write, so that it never shows half drawn.
    let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 17, io::stdout()));
    // Dropping it would panic if the window has been closed, and `Takeover` brings the cursor back anyway.
    let mut terminal = ManuallyDrop::new(Terminal::new(backend)?);
    // The first poll starts the watch for resizes, which would be lost if one came just after the first frame.
    event::poll(Duration::ZERO)?;
    let keyboard = Arc::new(Keyboard::default());
    read_input(sender.clone(), keyboard.clone());
    let jobs = Jobs::threaded(move || {
        // Nobody listens once the program is ending.
        let _ = sender.send(Wake::Changed);
    });
    let mut app =
        App::new(session, root, jobs, Look::from_environment(|name| std::env::var(name).ok()));
    let (mut changed, mut is_spoilt) = (true, false);
    let mut suspending: Option<Instant> = None;
    let mut outcome = Ok(());
    while !app.has_quit() {
        if std::mem::take(&mut is_spoilt) && outcome.is_ok() {
            outcome = takeover.take();
            // This forgets the last frame, so that the next is sent whole.
            terminal.swap_buffers();
        }
        if changed && outcome.is_ok() {
            outcome = terminal.draw(|frame| app.draw(frame.buffer_mut())).map(|_| ());
            app.keep_place();
        }
        if outcome.is_err() {
            app.quit();
        }
        let busy = !app.jobs.is_idle();
        let first = match wakes.recv_timeout(if busy { PROGRESS_TICK } else { IDLE_TICK }) {
            Ok(wake) => Some(wake),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Wake::Stop),
        };
        changed = busy || first.is_some();
        // All that has piled up is taken before the next frame, so a held key never lags behind.
        for wake in first.into_iter().chain(wakes.try_iter()) {
            match wake {
                Wake::Input(input) => app.input(input),
                Wake::Changed => {}
                Wake::Redraw => is_spoilt = true,
                Wake::Suspend => suspending = suspending.or(Some(Instant::now())),
                Wake::Stop => app.quit(),
            }
        }
        app.settle();
        if app.serve_guest(|command| keyboard.without_reading(|| takeover.lend(command))) {
            (is_spoilt, changed) = (true, true);
        }
        let may_suspend = |asked: &mut Instant| {
            app.jobs.is_idle() || (!app.jobs.is_writing() && asked.elapsed() > BEFORE_SUSPENDING)
        };
        if suspending.take_if(may_suspend).is_some() {
            app.keep_place();
            takeover.suspend();
            is_spoilt = true;
            changed = true;
        }
        changed |= app.watch_store();
    }
    // Closing the window is one way to quit, and no failure.
    if io::stdout().is_terminal() { outcome } else { Ok(()) }
}

/// Lets another program have the keys for a while.
#[derive(Default)]
struct Keyboard {
    /// Held while the keys are read, and while they are lent.
    reading: Mutex<()>,
    /// Taken before `reading`, so that one who waits for the keys is not overtaken by the reader.
    turn: Mutex<()>,
}

impl Keyboard {
    fn without_reading<T>(&self, work: impl FnOnce() -> T) -> T {
        let _held = (self.turn.lock(), self.reading.lock());
        work()
    }

    fn next_event(&self) -> io::Result<Event> {
        loop {
            drop(self.turn.lock());
            let _reading = self.reading.lock();
            if event::poll(KEYBOARD_TICK)? {
                return event::read();
            }
        }
    }
}

fn read_input(sender: Sender<Wake>, keyboard: Arc<Keyboard>) {
    thread::spawn(move || {
        while let Ok(event) = keyboard.next_event() {
            let wake = match event {
                Event::Resize(..) => Some(Wake::Changed),
                other => Input::from_event(other).map(wake_for),
            };
            if wake.is_some_and(|wake| sender.send(wake).is_err()) {
                return;
            }
        }
        let _ = sender.send(Wake::Stop);
    });
}

/// Two keys are the terminal's, and work whatever is on the screen.
fn wake_for(input: Input) -> Wake {
    let name = input.key_name();
    let is = |action: Action| action.keys().any(|key| Some(key) == name.as_deref());
    if is(Action::Redraw) {
        Wake::Redraw
    } else if is(Action::Suspend) {
        Wake::Suspend
    } else {
        Wake::Input(input)
    }
}

#[cfg(unix)]
fn watch_signals(sender: Sender<Wake>) -> io::Result<()> {
    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let mut signals =
        signal_hook::iterator::Signals::new([SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
    let wake = |signal| if signal == SIGCONT { Wake::Redraw } else { Wake::Stop };
    thread::spawn(move || signals.forever().try_for_each(|signal| sender.send(wake(signal))));
    Ok(())
}

#[cfg(not(unix))]
fn watch_signals(_: Sender<Wake>) -> io::Result<()> {
    Ok(())
}
