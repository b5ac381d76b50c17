//! Drives screens in tests: keys in, text out. Jobs run at once, so nothing waits or races.

use std::path::Path;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Color;

use super::input::NAMED_KEYS;
use super::shell::{App, Jobs, Session};
use super::theme::Look;
use super::{Input, Screen, prose};
use crate::desk::Desk;
use crate::keyring::Keyring;

pub fn without_store() -> Session {
    let nowhere = Path::new("no such folder");
    Session::new(
        Desk::new(&nowhere.join("store"), Keyring::new(nowhere.into(), None), "ana"),
        None,
        false,
    )
}

pub struct Harness {
    pub app: App,
    pub frame: Buffer,
    /// How many keys have been pressed by name.
    pub pressed: usize,
}

/// From its name in the key table.
pub fn key(name: &str) -> Input {
    let prefixes = [
        ("ctrl-", KeyModifiers::CONTROL),
        ("alt-", KeyModifiers::ALT),
        ("shift-", KeyModifiers::SHIFT),
    ];
    let prefixed =
        prefixes.into_iter().find_map(|(prefix, held)| Some((name.strip_prefix(prefix)?, held)));
    let (rest, held) =
        prefixed.filter(|_| name != "shift-tab").unwrap_or((name, KeyModifiers::NONE));
    let named = NAMED_KEYS.iter().find(|(_, known)| *known == rest).map(|(code, _)| *code);
    let code = named.unwrap_or_else(|| {
        KeyCode::Char(rest.parse().unwrap_or_else(|_| panic!("no key `{name}`")))
    });
    Input::Key(KeyEvent::new(code, held))
}

impl Harness {
    /// At 80 by 24, with no store.
    pub fn new(root: impl Screen) -> Self {
        Self::around(App::new(without_store(), root, Jobs::inline(), Look::default()))
    }

    /// At 80 by 24, at this desk.
    pub fn at(desk: &Desk, root: impl Screen) -> Self {
        Self::around(App::new(
            Session::new(desk.clone(), None, false),
            root,
            Jobs::inline(),
            Look::default(),
        ))
    }

    pub fn around(app: App) -> Self {
        let mut harness = Self { app, frame: Buffer::default(), pressed: 0 };
        harness.resize(80, 24);
        harness
    }

    pub fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.frame = Buffer::empty(Rect::new(0, 0, width, height));
        self.app.draw(&mut self.frame);
        self
    }

    pub fn redraw(&mut self) -> &mut Self {
        self.resize(self.frame.area.width, self.frame.area.height)
    }

    pub fn input(&mut self, input: Input) -> &mut Self {
        self.app.input(input);
        self.redraw()
    }

    /// Keys by name, separated by spaces: "down down enter".
    pub fn keys(&mut self, names: &str) -> &mut Self {
        self.pressed += names.split_whitespace().count();
        names.split_whitespace().fold(self, |harness, name| harness.input(key(name)))
    }

    pub fn write(&mut self, words: &str) -> &mut Self {
        for letter in words.chars() {
            self.app.input(Input::Key(KeyCode::Char(letter).into()));
        }
        self.redraw()
    }

    /// Runs an action from the palette.
    pub fn command(&mut self, words: &str) -> &mut Self {
        self.keys(":").write(words).keys("enter")
    }

    /// Clicks the first place that shows these words.
    #[track_caller]
    pub fn click(&mut self, words: &str) -> &mut Self {
        let text = self.shows(words).text();
        let found = text
            .lines()
            .enumerate()
            .find_map(|(y, line)| Some((prose::width(&line[..line.find(words)?]), y)));
        let (x, y) = found.unwrap();
        self.input(Input::Click(Position::new(x as u16, y as u16)))
    }

    pub fn text(&self) -> String {
        let line = |cells: &[ratatui::buffer::Cell]| {
            let (mut line, mut covered) = (String::new(), 0);
            for cell in cells {
                if covered == 0 {
                    line += cell.symbol();
                    covered = prose::width(cell.symbol()).max(1);
                }
                covered -= 1;
            }
            line.trim_end().to_owned() + "\n"
        };
        self.frame.content.chunks(usize::from(self.frame.area.width).max(1)).map(line).collect()
    }

    /// The line that the cursor is on.
    #[track_caller]
    pub fn selected(&self) -> String {
        let text = self.text();
        text.lines()
            .rfind(|line| line.contains('▶'))
            .unwrap_or_else(|| panic!("no cursor:\n{text}"))
            .to_owned()
    }

    #[track_caller]
    pub fn shows(&mut self, words: &str) -> &mut Self {
        assert!(self.text().contains(words), "`{words}` is not on the screen:\n{}", self.text());
        self
    }

    #[track_caller]
    pub fn lacks(&mut self, words: &str) -> &mut Self {
        assert!(!self.text().contains(words), "`{words}` is on the screen:\n{}", self.text());
        self
    }

    /// Compares the screen at 160 by 48 and at 80 by 24 with src/tui/snapshots/NAME.snap.
    pub fn snapshot(&mut self, name: &str) -> &mut Self {
        let large = self.resize(160, 48).text();
        let small = self.resize(80, 24).text();
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, format!("80 by 24\n{small}\n160 by 48\n{large}"));
        });
        self
    }
}

/// Checks a generated file of the repository. `INSTA_UPDATE=always` rewrites it, as it does snapshots.
pub fn assert_generated(path: &str, wanted: &str) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(&file, wanted).unwrap();
    }
    let found = std::fs::read_to_string(file).unwrap_or_default();
    assert!(found == wanted, "{path} is out of date: run the tests with INSTA_UPDATE=always");
}

/// A colour of the fixed part of the 256-colour palette.
pub fn rgb(colour: Color) -> Option<[u8; 3]> {
    match colour {
        Color::Indexed(grey @ 232..) => Some([8 + (grey - 232) * 10; 3]),
        Color::Indexed(cube @ 16..) => Some(
            [36, 6, 1]
                .map(|step| (cube - 16) / step % 6)
                .map(|part| if part == 0 { 0 } else { 55 + part * 40 }),
        ),
        _ => None,
    }
}
