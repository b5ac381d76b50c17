//! The workstation as members use it, on the small demo.

mod committee;
mod judging;
mod monkey;
mod naming;
mod pictures;
mod reviewing;
mod screens;
mod what_if;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use super::harness::Harness;
use super::home::HomeScreen;
use super::review::ReviewScreen;
use super::shell::{App, Jobs, Session};
use super::theme::Look;
use crate::demo::Size;
use crate::desk::Desk;
use crate::desk::testing::TestDesk;
use crate::review::ReviewName;

type File = (PathBuf, Vec<u8>);

/// The files of a store with the demo in it, made once, and its waiting review.
static DEMO: LazyLock<(Vec<File>, ReviewName)> = LazyLock::new(|| {
    let desk = TestDesk::new();
    let waiting = desk.make_demo(Size::Small).unwrap();
    let root = desk.folder.path();
    let entries = [root.to_owned(), root.join("keys")]
        .into_iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap());
    let files = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    (
        files
            .map(|path| (path.strip_prefix(root).unwrap().to_owned(), fs::read(&path).unwrap()))
            .collect(),
        waiting,
    )
});

fn waiting() -> ReviewName {
    DEMO.1.clone()
}

fn demo() -> TestDesk {
    let mut desk = TestDesk::new();
    fs::create_dir(desk.folder.path().join("keys")).unwrap();
    for (name, bytes) in &DEMO.0 {
        // A temporary file is private, as a key must be.
        let mut file = tempfile::NamedTempFile::new_in(desk.folder.path()).unwrap();
        file.write_all(bytes).unwrap();
        file.persist(desk.folder.path().join(name)).unwrap();
    }
    desk.desk = desk.with_clock(|| "2024-12-10T09:30:00Z".parse().unwrap());
    desk
}

fn home(desk: &Desk) -> Harness {
    Harness::at(desk, HomeScreen::new(Some(Arc::new(|_| Err("no demo here".into())))))
}

fn review(desk: &Desk) -> Harness {
    Harness::at(desk, ReviewScreen::new(waiting()))
}

/// As `indexdesk demo` starts it: with hints and a bookmark.
fn launch(desk: &TestDesk) -> Harness {
    let session = Session::new(desk.desk.clone(), Some(desk.folder.path().join("bookmarks")), true);
    Harness::around(App::new(session, HomeScreen::new(None), Jobs::inline(), Look::default()))
}

impl Harness {
    /// Approves the step, and agrees if that asks a question.
    fn approve(&mut self) -> &mut Self {
        if self.keys("a").text().contains("n not yet") { self.keys("y") } else { self }
    }

    /// Chooses from the override menu, for what is selected.
    fn choose_override(&mut self, words: &str) -> &mut Self {
        self.keys("o").write(words).keys("enter")
    }

    fn send(&mut self, words: &str) -> &mut Self {
        self.write(words).keys("enter")
    }

    /// What the event loop does twice a second.
    fn tick(&mut self) -> &mut Self {
        self.app.watch_store();
        self.app.keep_place();
        self.redraw()
    }
}
