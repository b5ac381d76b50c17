//! The program in a pseudo-terminal, with the time at which its output arrives.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::desk::Desk;

const ROWS: u16 = 48;
const COLUMNS: u16 = 160;

/// A screen that has been silent for this long has drawn all that a key led to.
const QUIET: Duration = Duration::from_millis(250);
const PATIENCE: Duration = Duration::from_secs(30);

pub struct Screen {
    started: Instant,
    child: Box<dyn Child + Send + Sync>,
    keys: Box<dyn Write + Send>,
    output: Receiver<(Instant, Vec<u8>)>,
    terminal: vt100::Parser,
    _pty: Box<dyn MasterPty + Send>,
}

impl Screen {
    pub fn start(desk: &Desk, line: &str) -> Result<Self> {
        let size = PtySize { rows: ROWS, cols: COLUMNS, ..PtySize::default() };
        let pty = native_pty_system().openpty(size)?;
        let mut command = CommandBuilder::new(Desk::program());
        command.args(line.split_whitespace());
        command.cwd(&desk.home);
        command.env("TERM", "xterm-256color");
        command.env("LANG", "C.UTF-8");
        desk.variables().into_iter().for_each(|(name, value)| command.env(name, value));

        let (mut reader, keys) = (pty.master.try_clone_reader()?, pty.master.take_writer()?);
        let (sender, output) = mpsc::channel();
        thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send((Instant::now(), buffer[..length].to_vec()));
            }
        });
        let started = Instant::now();
        let child = pty.slave.spawn_command(command)?;
        let terminal = vt100::Parser::new(ROWS.try_into()?, COLUMNS.try_into()?, 0);
        Ok(Self { started, child, keys, output, terminal, _pty: pty.master })
    }

    pub fn text(&self) -> String {
        self.terminal.screen().contents()
    }

    /// Waits until the screen shows `words`, and gives the seconds from the start of the process to then.
    pub fn until(&mut self, words: &str) -> Result<f64> {
        self.wait_for(words, |text| text.contains(words))
    }

    /// `words` say what is awaited, should it never come.
    fn wait_for(&mut self, words: &str, has_come: impl Fn(String) -> bool) -> Result<f64> {
        let mut shown = Instant::now();
        while !has_come(self.text()) {
            let received = self.output.recv_timeout(PATIENCE);
            let (at, bytes) =
                received.with_context(|| format!("`{words}` never came:\n{}", self.text()))?;
            self.terminal.process(&bytes);
            shown = at;
        }
        Ok((shown - self.started).as_secs_f64())
    }

    /// Seconds from sending `key` to the last change that it made to the screen.
    pub fn press(&mut self, key: &str) -> Result<f64> {
        self.settle();
        let (before, pressed) = (self.text(), Instant::now());
        self.keys.write_all(key.as_bytes())?;
        let mut changed = self.settle();
        // On a busy machine the answer can be longer in coming than the quiet that ends it.
        while self.text() == before {
            ensure!(pressed.elapsed() < PATIENCE, "{key:?} changed nothing:\n{before}");
            changed = self.settle();
        }
        Ok((changed - pressed).as_secs_f64())
    }

    /// Seconds from sending `key` until the screen shows `words`, which it must not show before.
    pub fn press_until(&mut self, key: &str, words: &str) -> Result<f64> {
        self.settle();
        ensure!(!self.text().contains(words), "`{words}` is there already:\n{}", self.text());
        let pressed = self.started.elapsed().as_secs_f64();
        self.keys.write_all(key.as_bytes())?;
        Ok(self.until(words)? - pressed)
    }

    /// Seconds from sending `key` until the screen's text passes a test.
    pub fn press_for(&mut self, key: &str, has_come: impl Fn(String) -> bool) -> Result<f64> {
        self.settle();
        let pressed = self.started.elapsed().as_secs_f64();
        self.keys.write_all(key.as_bytes())?;
        Ok(self.wait_for(&format!("the answer to {key:?}"), has_come)? - pressed)
    }

    /// Reads until the program is quiet, and says when the text last changed.
    fn settle(&mut self) -> Instant {
        let mut changed = Instant::now();
        // Nothing is parsed until the end, so as not to take a core from the program.
        let arrived: Vec<_> = std::iter::from_fn(|| self.output.recv_timeout(QUIET).ok()).collect();
        for (at, bytes) in arrived {
            let before = self.text();
            self.terminal.process(&bytes);
            if self.text() != before {
                changed = at;
            }
        }
        changed
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
