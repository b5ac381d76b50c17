//! Taking the terminal from the shell, and giving it back whatever happens.

use std::{io, panic, thread};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{
    Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use crossterm::{cursor, execute};

/// Restores the terminal when dropped.
pub struct Takeover;

impl Takeover {
    pub fn begin() -> io::Result<Self> {
        let (report, drawing_thread) = (panic::take_hook(), thread::current().id());
        // A job's panic is caught and shown in a dialog. Only the drawing thread's ends the program.
        panic::set_hook(Box::new(move |panic| {
            if thread::current().id() == drawing_thread {
                restore();
                report(panic);
            }
        }));
        let takeover = Self;
        takeover.take()?;
        Ok(takeover)
    }

    /// Leaves a blank screen, whatever another program has done to the terminal meanwhile.
    pub fn take(&self) -> io::Result<()> {
        // Raw mode is set only if it is thought to be off.
        disable_raw_mode()?;
        enable_raw_mode()?;
        execute!(
            io::stdout(),
            EnterAlternateScreen,
            EnableMouseCapture,
            EnableBracketedPaste,
            Clear(ClearType::All)
        )
    }

    /// Gives the terminal to a program until it ends.
    pub fn lend(&self, mut command: std::process::Command) -> io::Result<std::process::ExitStatus> {
        restore();
        command.status()
    }

    /// Gives the terminal back and stops, as Ctrl-Z does to any program. It returns when the shell resumes it.
    pub fn suspend(&self) {
        restore();
        // The whole job must stop, or a `make run` around this would keep the shell waiting, and the standard
        // library cannot signal a group. If there is no shell to ask, the program just goes on.
        let _ = std::process::Command::new("/bin/sh").args(["-c", "kill -s TSTP 0"]).status();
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
