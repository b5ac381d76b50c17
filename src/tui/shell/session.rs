//! Who is at the workstation and at which store, and how members take turns.

use std::cell::Cell;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use super::{Job, JobKind};
use crate::desk::Desk;
use crate::review::Committee;
use crate::store::Stamp;
use crate::tui::dialogs::{Field, Form, Item, Menu};
use crate::tui::{Bookmark, Context};

pub struct Session {
    pub(super) desk: Desk,
    pub(super) committee: Arc<Committee>,
    /// Taken before the store was last read. None if it is to be read again.
    stamp: Option<Stamp>,
    is_demo: bool,
    bookmarks: Option<PathBuf>,
    /// As found at the start.
    found: Rc<Bookmark>,
    /// As last written.
    kept: Bookmark,
    hints_hidden: bool,
    /// What the user said that they are called, if they were asked.
    name: Option<String>,
    chair_lacks_name: bool,
    /// Counts changes of desk.
    turn: u64,
}

impl Session {
    pub fn new(desk: Desk, bookmarks: Option<PathBuf>, is_demo: bool) -> Self {
        let file = bookmarks.as_ref().map(|folder| Bookmark::file(folder, desk.store().path()));
        let kept = file.map(|file| Bookmark::read(&file)).unwrap_or_default();
        let (found, hints_hidden) = (Rc::new(kept.clone()), kept.hints_hidden);
        Self {
            desk: kept.name.as_ref().map_or(desk.clone(), |name| desk.known_as(name)),
            name: kept.name.clone(),
            chair_lacks_name: false,
            committee: Arc::default(),
            stamp: None,
            is_demo,
            bookmarks,
            found,
            kept,
            hints_hidden,
            turn: 0,
        }
    }

    pub fn enter_demo(&mut self, desk: Desk) {
        *self = Self { turn: self.turn + 1, ..Self::new(desk, self.bookmarks.take(), true) };
    }

    /// Not where the answer could not be remembered.
    pub(super) fn asks_name(&self) -> bool {
        let has_answered = self.name.as_deref() == Some(self.desk.author(&self.committee));
        self.chair_lacks_name && !has_answered && self.bookmarks.is_some()
    }

    pub(super) fn name_chair(&mut self, name: String) {
        self.desk = self.desk.known_as(&name);
        self.name = Some(name);
        self.chair_lacks_name = false;
    }

    pub(super) fn hide_hints(&mut self) {
        self.hints_hidden = true;
    }

    pub(super) fn is_demo(&self) -> bool {
        self.is_demo
    }

    pub(super) fn shows_hints(&self) -> bool {
        self.is_demo && !self.hints_hidden
    }

    /// True if the change was of the desk.
    pub(super) fn change(&mut self, change: impl FnOnce(&mut Self)) -> bool {
        let turn = self.turn;
        change(self);
        self.turn != turn
    }

    pub(super) fn context(&self) -> Context {
        let (desk, committee, bookmark) =
            (self.desk.clone(), self.committee.clone(), self.found.clone());
        Context { desk, committee, bookmark, nth_key: 0, requests: Vec::new() }
    }

    /// "ana (chair)".
    pub(super) fn seat(&self) -> String {
        let name = self.desk.author(&self.committee);
        match self.desk.role(&self.committee) {
            Some(_) if self.committee.members.len() <= 1 => name.to_owned(),
            Some(role) => format!("{name} ({role})"),
            None => "nobody (press u)".into(),
        }
    }

    pub(super) fn store_has_changed(&self) -> bool {
        self.stamp.is_some_and(|stamp| stamp != self.desk.store().stamp())
    }

    pub(super) fn go_stale(&mut self) {
        self.stamp = None;
    }

    /// The job that reads the committee, if that is due.
    pub(super) fn take_reading(&mut self) -> Option<Job> {
        if self.stamp.is_some() {
            return None;
        }
        self.stamp = Some(self.desk.store().stamp());
        let desk = self.desk.clone();
        // A store that cannot be read is reported by the screen that is reading it too.
        let work = move |_: &_| {
            let committee = desk.committee().ok();
            Ok(committee
                .map(|committee| (desk.chair_lacks_name(&committee).unwrap_or(false), committee)))
        };
        Some(Job::untyped(JobKind::Refresh, "Reading the store", work, |_, read, cx| {
            if let Some((lacks_name, committee)) = read {
                cx.change_session(move |session| {
                    session.committee = Arc::new(committee);
                    session.chair_lacks_name = lacks_name;
                });
            }
        }))
    }

    pub(super) fn keep_place(&mut self, mark: impl FnOnce(&mut Bookmark)) {
        let Some(folder) = &self.bookmarks else { return };
        let mut bookmark = Bookmark {
            place: None,
            draft: self.found.draft.clone(),
            hints_hidden: self.hints_hidden,
            name: self.name.clone(),
        };
        mark(&mut bookmark);
        if bookmark != self.kept {
            // Without it the next start is at Home, which is no reason to interrupt anyone.
            let _ = bookmark.write(&Bookmark::file(folder, self.desk.store().path()));
            self.kept = bookmark;
        }
    }
}

pub fn sign_in_menu(committee: &Committee) -> Menu {
    let members = committee
        .members
        .iter()
        .map(|(name, member)| (Item::new(name, member.role.name()), name.clone()));
    Menu::of("Sign in as", members, |name, cx| {
        let desk = cx.desk.as_member(&name);
        let sit = {
            let (desk, greeting) = (desk.clone(), format!("Signed in as {name}."));
            move |cx: &mut Context| {
                cx.change_session(|session| {
                    (session.desk, session.turn) = (desk, session.turn + 1);
                });
                cx.say(greeting);
            }
        };
        if desk.is_locked(&cx.committee) {
            cx.open(passphrase_form(&desk, &name, sit));
        } else {
            sit(cx);
        }
    })
}

/// Unlocks the desk's key, and then goes on.
pub(super) fn passphrase_form(
    desk: &Desk,
    name: &str,
    then: impl FnOnce(&mut Context) + 'static,
) -> Form {
    let (desk, then) = (desk.clone(), Rc::new(Cell::new(Some(then))));
    let field = Field::secret("Passphrase")
        .hint("It is remembered until someone else signs in or you quit.");
    Form::new(format!("Unlock {name}'s key"), "unlock", field, move |passphrase, cx| {
        let (desk, then) = (desk.clone(), then.clone());
        cx.prepare(
            "Unlocking",
            move |_| Ok(desk.unlock(&passphrase)?),
            move |(), cx| {
                cx.close();
                then.take().into_iter().for_each(|then| then(cx));
            },
        );
        Ok(())
    })
}
