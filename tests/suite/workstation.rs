//! The real program in a pseudo-terminal.

use std::io::{Read, Write};
use std::process::Command;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::harness::{Home, PROGRAM, project, rows};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize { rows, cols, ..PtySize::default() }
}

fn in_home(home: &Home, mut command: CommandBuilder) -> CommandBuilder {
    command.env_clear();
    command.cwd(home.path(""));
    for (name, value) in home.command("").get_envs() {
        command.env(name, value.unwrap_or_default());
    }
    command
}

impl Terminal {
    fn open(home: &Home) -> Self {
        Self::running(home, CommandBuilder::new(PROGRAM))
    }

    fn running(home: &Home, command: CommandBuilder) -> Self {
        let pair = native_pty_system().openpty(size(80, 24)).unwrap();
        let child = pair.slave.spawn_command(in_home(home, command)).unwrap();
        let (mut reader, (sender, output)) =
            (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut bytes = [0; 8192];
            while let Ok(read @ 1..) = reader.read(&mut bytes) {
                let _ = sender.send(bytes[..read].to_vec());
            }
        });
        let keyboard = pair.master.take_writer().unwrap();
        Self { child, master: pair.master, keyboard, output, parser: vt100::Parser::default() }
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn wait(&mut self, what: &str, is_there: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !is_there(self.parser.screen()) {
            match self.output.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => self.parser.process(&bytes),
                Err(_) => {
                    panic!("waited in vain for `{what}`:\n{}", self.parser.screen().contents())
                }
            }
        }
        self
    }

    #[track_caller]
    fn sees(&mut self, words: &str) -> &mut Self {
        self.wait(words, |screen| screen.contents().contains(words))
    }

    /// Agrees if approving asks a question, and waits for `then`.
    #[track_caller]
    fn approve(&mut self, then: &str) {
        self.press("a").wait(then, |screen| {
            [then, "not yet"].iter().any(|words| screen.contents().contains(words))
        });
        if self.parser.screen().contents().contains("not yet") {
            self.press("y").sees(then);
        }
    }

    #[track_caller]
    fn gives_the_terminal_back(&mut self) {
        self.wait("the shell's screen", |screen| {
            !screen.alternate_screen() && !screen.hide_cursor()
        });
        assert_eq!(self.parser.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert!(self.child.wait().unwrap().success());
    }

    fn signal(&self, signal: &str) {
        let line = format!("kill -{signal} {}", self.child.process_id().unwrap());
        assert!(Command::new("sh").args(["-c", &line]).status().unwrap().success());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|ended| ended.is_none()) {
            let _ = self.child.kill();
        }
    }
}

#[test]
fn a_review_goes_from_home_to_exported_weights_across_a_kill() {
    let home = Home::new();
    home.ok(&format!("import \"{}\"", project("sample-data").display()));
    let by_rule = home.table("run sp500-momentum --review 2024-09");
    let best = &by_rule[0]["id"];

    let mut terminal = Terminal::open(&home);
    terminal.sees("Indices").press("n").sees("Review which index?").press("S&P 500 Momentum\r");
    terminal.sees("Month").press("2024-09\r").sees("[Data]");
    terminal
        .press(&format!("3/{best}\ropin\r"))
        .sees("Final weight")
        .press("1.5%\r")
        .sees("Effect");
    terminal
        .press("\x1b[200~Too illiquid\rfor its weight.\x1b[201~\r")
        .sees("Recorded #")
        .press("1");
    terminal.approve("[Eligibility]");
    terminal.signal("KILL");

    let mut terminal = Terminal::open(&home);
    terminal.sees("Resumed").sees("✓ Data");
    // Another process's decision appears without a key being pressed.
    home.ok("review approve sp500-momentum/2024-09 eligibility");
    terminal.sees("approve Eligibility").press("3").sees("[Ranking]");
    for next in ["[Buffer]", "[Weights†]", "[Caps]", "[Sectors]", "[Final]", "Sealed"] {
        terminal.approve(next);
    }
    terminal
        .press("e")
        .sees("Folder")
        .press("out\r")
        .sees("weights.csv")
        .press("\rq")
        .gives_the_terminal_back();

    let exported = rows(&std::fs::read_to_string(home.path("out/weights.csv")).unwrap());
    let weight = |row: &crate::harness::Row| row["weight"].parse::<f64>().unwrap();
    let mut selected: Vec<_> =
        by_rule.iter().filter(|row| weight(row) > 0.0).map(|row| &row["id"]).collect();
    let mut listed: Vec<_> = exported.iter().map(|row| &row["id"]).collect();
    selected.sort();
    listed.sort();
    assert_eq!(listed, selected);
    assert_eq!(exported.iter().find(|row| row["id"] == *best).map(weight), Some(0.015));
    assert!((exported.iter().map(weight).sum::<f64>() - 1.0).abs() < 1e-12);
    assert!(exported.iter().all(|row| weight(row) <= 0.09));
    assert_eq!(home.table("log --kind override")[0]["reason"], "Too illiquid\nfor its weight.");
    home.ok("verify");
}

#[test]
fn an_empty_store_is_welcomed_and_a_signal_restores_the_terminal() {
    let home = Home::new();
    home.refused("", "needs a terminal");
    let mut terminal = Terminal::open(&home);
    terminal.sees("Try the demo");
    terminal.parser.screen_mut().set_size(12.try_into().unwrap(), 60.try_into().unwrap());
    terminal.master.resize(size(60, 12)).unwrap();
    terminal.sees("too small").signal("TERM");
    terminal.gives_the_terminal_back();
    assert!(!home.path("store.duckdb").exists());
}

#[test]
fn ctrl_l_draws_the_whole_screen_again() {
    let home = Home::new();
    let mut terminal = Terminal::open(&home);
    terminal.sees("? help");
    terminal.parser.process(b"\x1b[2J\x1b[Hspoilt");
    // The end of the first frame may still be on its way, so the two are waited for together.
    terminal.press("\x0c").wait("the whole screen", |screen| {
        let shown = screen.contents();
        shown.contains("Welcome to indexdesk") && !shown.contains("spoilt")
    });
}

#[test]
fn ctrl_z_gives_the_shell_back_and_fg_resumes() {
    let home = Home::new();
    let mut shell = CommandBuilder::new("/bin/sh");
    shell.arg("-i");
    let mut terminal = Terminal::running(&home, shell);
    terminal.press(&format!("'{PROGRAM}'\r")).sees("? help").press("\x1a").sees("Stopped");
    assert!(!terminal.parser.screen().alternate_screen());
    terminal.press("fg; exit\r").sees("Welcome to indexdesk").press("q").gives_the_terminal_back();
}

#[test]
fn closing_the_terminal_ends_the_program_without_a_fault() {
    let home = Home::new();
    let pair = native_pty_system().openpty(size(80, 24)).unwrap();
    let mut child = pair.slave.spawn_command(in_home(&home, CommandBuilder::new(PROGRAM))).unwrap();
    let (mut reader, mut parser) =
        (pair.master.try_clone_reader().unwrap(), vt100::Parser::default());
    while !parser.screen().contents().contains("? help") {
        let mut bytes = [0; 8192];
        let read = reader.read(&mut bytes).unwrap();
        parser.process(&bytes[..read]);
    }
    drop((reader, pair));
    assert_eq!(child.wait().unwrap().exit_code(), 0);
}
