//! A desk on a scratch store, with a fixed user, clock and keys, so that hashes are the same on every run.

use std::collections::BTreeMap;
use std::ops::Deref;

use tempfile::TempDir;

use super::{Decision, Desk, NewKey};
use crate::digest::Digest;
use crate::keyring::Keyring;
use crate::market::Tables;
use crate::progress::Progress;
use crate::review::{Event, Permission, ReviewName, Role};
use crate::step::Step;

/// Derefs to the desk of `ana`, the chair. The store and the keys go when it is dropped.
pub struct TestDesk {
    pub desk: Desk,
    pub folder: TempDir,
}

impl Deref for TestDesk {
    type Target = Desk;

    fn deref(&self) -> &Desk {
        &self.desk
    }
}

impl TestDesk {
    /// No store exists yet.
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let mut keyring = Keyring::new(folder.path().join("keys"), None);
        keyring.seed =
            |label| std::array::from_fn(|place| Digest::of(label).to_string().as_bytes()[place]);
        let desk = Desk::new(&folder.path().join("store.duckdb"), keyring, "ana");
        Self { desk: desk.with_clock(|| "2024-09-13T09:30:00Z".parse().unwrap()), folder }
    }

    pub fn with(tables: &Tables) -> Self {
        let desk = Self::new();
        desk.load_tables(tables);
        desk
    }

    /// Imports the rows as a new version of the data.
    pub fn load_tables(&self, tables: &Tables) {
        self.write(Permission::Prepare, |writer| {
            let data = writer
                .tx
                .import(tables, &Progress::default())?
                .version
                .expect("something new")
                .into();
            writer.record(
                None,
                "",
                Event::Import {
                    data,
                    files: BTreeMap::new(),
                    added: 0,
                    corrected: 0,
                    left_out: Vec::new(),
                },
            )
        })
        .unwrap();
    }

    /// Adds a member, and gives their desk.
    pub fn seat(&self, name: &str, role: Role) -> Desk {
        self.add_member(name, role, &NewKey::Made { passphrase: None }, "").unwrap();
        self.as_member(name)
    }

    pub fn open(&self, rulebook: &str, month: &str) -> ReviewName {
        self.open_review(&self.rulebook(rulebook).unwrap(), month.parse().unwrap(), &[], "")
            .unwrap()
    }

    /// Approves, in one write, each step up to `last` that is not approved. `Step::Final` seals the review.
    pub fn approve_through(&self, name: &ReviewName, last: Step) {
        let review = self.review(name).unwrap();
        let mut steps = Step::ALL
            .into_iter()
            .filter(|step| *step <= last && !review.approvals(*step).is_approved());
        self.write(Permission::Decide, |writer| {
            steps.try_for_each(|step| {
                writer.decide(name, Some(&review), Decision::Approve(step), "").map(drop)
            })
        })
        .unwrap();
    }
}
