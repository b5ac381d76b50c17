//! Takes over the terminal, waits for something to happen, and gives the terminal back whatever happens.

use std::io::{self, BufWriter, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{panic, thread};

use crossterm::event::{
    self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
    Event,
};
use crossterm::terminal::{
    EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use crossterm::{cursor, execute};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::{App, Jobs, Session};
use crate::tui::theme::Look;
use crate::tui::{Input, Screen};

/// How often the store is asked whether anyone else wrote to it. Nothing is drawn unless they did.
const IDLE_TICK: Duration = Duration::from_millis(500);
const PROGRESS_TICK: Duration = Duration::from_millis(100);

enum Wake {
    Input(Input),
    Redraw,
    Stop,
}

pub fn run(session: Session, root: impl Screen) -> io::Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Err(io::Error::other(
            "the workstation needs a terminal; `indexdesk --help` lists the commands for scripts",
        ));
    }
    let (sender, wakes) = mpsc::channel();
    stop_on_signals(sender.clone())?;
    let _restore = Takeover::begin()?;
    // A whole frame goes out in one write, so that it never shows half drawn.
    let mut terminal =
        Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 17, io::stdout())))?;
    // The first poll starts the watch for resizes, which would be lost if one came just after the first frame.
    event::poll(Duration::ZERO)?;
    read_input(sender.clone());
    let jobs = Jobs::threaded(move || drop(sender.send(Wake::Redraw)));
    let mut app =
        App::new(session, root, jobs, Look::from_environment(|name| std::env::var(name).ok()));
    let mut changed = true;
    while !app.has_quit() {
        if changed {
            terminal.draw(|frame| app.draw(frame.buffer_mut()))?;
            app.keep_place();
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
                Wake::Redraw => {}
                Wake::Stop => app.quit(),
            }
        }
        app.settle();
        changed |= app.watch_store();
    }
    Ok(())
}

fn read_input(sender: Sender<Wake>) {
    thread::spawn(move || {
        while let Ok(event) = event::read() {
            let wake = match event {
                Event::Resize(..) => Some(Wake::Redraw),
                other => Input::from_event(other).map(Wake::Input),
            };
            if wake.is_some_and(|wake| sender.send(wake).is_err()) {
                return;
            }
        }
        let _ = sender.send(Wake::Stop);
    });
}

#[cfg(unix)]
fn stop_on_signals(sender: Sender<Wake>) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
    thread::spawn(move || signals.forever().try_for_each(|_| sender.send(Wake::Stop)));
    Ok(())
}

#[cfg(not(unix))]
fn stop_on_signals(_: Sender<Wake>) -> io::Result<()> {
    Ok(())
}

/// Restores the terminal when dropped.
struct Takeover;

impl Takeover {
    fn begin() -> io::Result<Self> {
        let (report, drawing_thread) = (panic::take_hook(), thread::current().id());
        // A job's panic is caught and shown in a dialog. Only the drawing thread's ends the program.
        panic::set_hook(Box::new(move |panic| {
            if thread::current().id() == drawing_thread {
                restore();
                report(panic);
            }
        }));
        enable_raw_mode()?;
        let takeover = Self;
        execute!(io::stdout(), EnterAlternateScreen, EnableMouseCapture, EnableBracketedPaste)?;
        Ok(takeover)
    }
}

impl Drop for Takeover {
    fn drop(&mut self) {
        // The hook has restored it already, and doing so again would move the cursor over the panic's message.
        if !thread::panicking() {
            restore();
        }
    }
}

/// Errors are ignored: the terminal may be gone, and there is nowhere left to report them.
fn restore() {
    let _ = execute!(
        io::stdout(),
        DisableBracketedPaste,
        DisableMouseCapture,
        LeaveAlternateScreen,
        cursor::Show
    );
    let _ = disable_raw_mode();
}
