use std::io::{Read, Write};
use std::sync::mpsc;

use ratatui::layout::Rect;
use ratatui::style::Color;

use super::{App, Jobs};
use crate::tui::dialogs::{Field, Form};
use crate::tui::harness::{Harness, without_store};
use crate::tui::theme::{self, Look};
use crate::tui::{Action, Canvas, Context, Heading, Input, Offer, Problem, Screen};

/// Shows what it has been told, and does `on_open` on Enter.
struct Probe {
    heard: Vec<String>,
    on_open: Box<dyn FnMut(&mut Context)>,
}

fn probe(on_open: impl FnMut(&mut Context) + 'static) -> Probe {
    Probe { heard: Vec::new(), on_open: Box::new(on_open) }
}

impl Screen for Probe {
    fn heading(&self) -> Heading {
        Heading::new("Nestlé · 東京\x1b[2J")
    }

    fn offers(&self) -> Vec<Offer> {
        vec![Action::Open.called("try it")]
    }

    fn act(&mut self, _: Action, cx: &mut Context) {
        (self.on_open)(cx);
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        canvas.line(
            &mut area,
            ratatui::text::Span::styled(format!("heard {:?}", self.heard), theme::GOOD),
        );
    }
}

fn form() -> Harness {
    Harness::new(probe(|cx| {
        let fields =
            (Field::text("Weight", "5%"), Field::choice("Side", ["in", "out"], 0), Field::reason());
        cx.open(Form::new("Pin", "record", fields, |(weight, side, reason), cx| {
            let work = |_: &_| match weight.as_str() {
                "bad" => Err(Problem::new("that is no weight")),
                _ => Ok(vec![weight, side, reason]),
            };
            cx.save("Saving", work, |_: &mut Form, answers, cx| {
                cx.close();
                cx.tell(|probe: &mut Probe, _| probe.heard = answers);
            });
            Ok(())
        }));
    }))
}

/// On real threads. The receiver hears of each job's end.
fn threaded(root: Probe) -> (Harness, mpsc::Receiver<()>) {
    let (sender, ended) = mpsc::channel();
    let jobs = Jobs::threaded(move || sender.send(()).unwrap_or(()));
    let mut screen = Harness::around(App::new(without_store(), root, jobs, Look::default()));
    finish_jobs(&mut screen, &ended);
    (screen, ended)
}

fn finish_jobs(screen: &mut Harness, ended: &mpsc::Receiver<()>) {
    while !screen.app.jobs.is_idle() {
        ended.recv().unwrap();
        screen.app.settle();
    }
}

#[test]
fn a_form_keeps_its_text_through_a_refusal() {
    let mut screen = form();
    screen
        .keys("enter")
        .write("bad")
        .keys("enter right enter enter")
        .shows("Reason cannot be left empty");
    screen.input(Input::Paste("one\rtwo\x1b".into())).keys("enter").shows("That is no weight");
    screen.keys("tab ctrl-u").write("4%").keys("enter enter enter");
    screen.shows("heard [\"4%\", \"out\", \"one\\ntwo\u{fffd}\"]");
}

#[test]
fn an_answer_that_cannot_be_read_takes_the_focus() {
    let mut screen = Harness::new(probe(|cx| {
        let count = Field::text("Count", "").read(|typed| Ok(typed.parse::<u8>()?));
        let side = Field::one_of("Side", [("same", 1), ("same", -1)], &1);
        cx.open(Form::new("Sum", "add", (count, side), |(count, side), cx| {
            cx.say(format!("It is {}.", i32::from(count) * side));
            Ok(())
        }));
    }));
    screen.keys("enter x enter right enter").shows("Invalid digit");
    screen.keys("backspace 7 enter enter").shows("It is -7.");
}

#[test]
fn esc_asks_before_it_drops_a_reason() {
    let mut screen = form();
    screen.keys("enter esc").lacks("Reason");
    screen.keys("enter tab tab").write("q: why?").keys("esc").shows("Drop what you typed?");
    screen.keys("enter n").shows("q: why?").keys("esc y").lacks("Reason");
}

#[test]
fn the_footer_the_palette_and_the_help_reach_an_action() {
    let mut screen = Harness::new(probe(|cx| cx.say("Tried.")));
    screen.click("try it").shows("Tried.").keys("?").lacks("Tried.").shows("Open or explain");
    screen.keys("esc").command("explain").shows("Tried.");
    assert!(screen.keys("q").app.has_quit());
}

#[test]
fn a_small_window_says_so_and_takes_no_keys() {
    let mut screen = Harness::new(probe(|cx| cx.say("Tried.")));
    screen
        .resize(40, 10)
        .shows("too small")
        .keys("enter")
        .resize(0, 0)
        .resize(80, 24)
        .lacks("Tried.");
}

#[test]
fn ascii_and_no_color_leave_nothing_else() {
    let look = Look { no_color: true, ascii: true };
    let mut screen =
        Harness::around(App::new(without_store(), probe(|_| {}), Jobs::inline(), look));
    screen.shows("Nestle - ? ?").keys("?");
    assert!(screen.text().chars().all(|letter| letter == '\n' || (' '..='~').contains(&letter)));
    assert!(
        screen.frame.content.iter().all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset))
    );
}

#[test]
fn the_newest_request_replaces_the_one_that_waits() {
    let (release, gate) = mpsc::channel::<()>();
    let (mut gate, mut requests) = (Some(gate), 0);
    let (mut screen, ended) = threaded(probe(move |cx| {
        requests += 1;
        let (gate, request) = (gate.take(), requests);
        let work = move |_: &_| Ok(gate.map(|gate| gate.recv()).map_or(request, |_| request));
        cx.spawn("Counting", work, |probe: &mut Probe, request: i32, _| {
            probe.heard.push(request.to_string());
        });
    }));
    screen.keys("enter enter enter");
    release.send(()).unwrap();
    finish_jobs(&mut screen, &ended);
    screen.redraw().shows(r#"heard ["1", "3"]"#);
}

#[test]
fn long_work_shows_its_progress_and_esc_cancels_it() {
    let (mut screen, ended) = threaded(probe(|cx| {
        let work = |progress: &crate::progress::Progress| -> Result<(), Problem> {
            progress.begin("Reading prices", 4)?;
            progress.advance(1)?;
            loop {
                std::thread::sleep(std::time::Duration::from_millis(2));
                progress.advance(0)?;
            }
        };
        cx.spawn("Working", work, |_: &mut Probe, (), _| {});
    }));
    screen.keys("enter");
    while !screen.redraw().text().contains("Reading prices 25%") {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    screen.shows("esc cancels").keys("esc").shows("Cancelled.");
    ended.recv().unwrap();
}

#[test]
fn a_panic_in_a_job_is_shown_and_the_screen_goes_on() {
    let (mut screen, ended) = threaded(probe(|cx| {
        cx.spawn("Summing", |_| panic!("overflow"), |_: &mut Probe, (), _| {});
    }));
    screen.keys("enter");
    finish_jobs(&mut screen, &ended);
    screen.redraw().shows("Summing met a fault in indexdesk: overflow").keys("esc").shows("heard");
}

#[test]
fn what_is_typed_while_a_form_is_prepared_goes_to_the_form() {
    let (release, gate) = mpsc::channel::<()>();
    let mut gate = Some(gate);
    let (mut screen, ended) = threaded(probe(move |cx| {
        let gate = gate.take().unwrap();
        cx.prepare(
            "Previewing",
            move |_| Ok(gate.recv()?),
            |(), cx| {
                cx.open(Form::new("Exclude", "record", Field::reason(), |_, _| Ok(())));
            },
        );
    }));
    screen.keys("enter").write("quite illiquid");
    release.send(()).unwrap();
    finish_jobs(&mut screen, &ended);
    assert!(!screen.redraw().shows("quite illiquid").app.has_quit());
}

/// The test runs itself again in a pseudo-terminal, where it plays the program.
#[test]
fn a_panic_gives_the_terminal_back_before_it_is_reported() {
    const INSIDE: &str = "INDEXDESK_TEST_IN_TERMINAL";
    if std::env::var_os(INSIDE).is_some() {
        return super::run(without_store(), probe(|_| panic!("a slip"))).unwrap();
    }
    let pair = portable_pty::native_pty_system().openpty(portable_pty::PtySize::default()).unwrap();
    let mut command = portable_pty::CommandBuilder::new(std::env::current_exe().unwrap());
    command.args(["a_panic_gives_the_terminal_back", "--nocapture"]);
    command.env(INSIDE, "1");
    command.env("RUST_BACKTRACE", "0");
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let (mut output, mut keyboard) =
        (pair.master.try_clone_reader().unwrap(), pair.master.take_writer().unwrap());
    let (mut parser, mut bytes, mut pressed) = (vt100::Parser::default(), [0; 4096], false);
    while let Ok(read @ 1..) = output.read(&mut bytes) {
        parser.process(&bytes[..read]);
        if !pressed && parser.screen().contents().contains("try it") {
            assert!(parser.screen().alternate_screen());
            keyboard.write_all(b"\r").unwrap();
            pressed = true;
        }
    }
    let screen = parser.screen();
    assert!(
        !child.wait().unwrap().success() && !screen.alternate_screen() && !screen.hide_cursor()
    );
    // The message starts at the left edge only if raw mode was left first.
    assert!(screen.contents().lines().any(|line| line == "a slip"), "{}", screen.contents());
}
