//! The use cases that the command line and the workstation both call. Each file is one `impl Desk`.
//!
//! Whatever changes a store goes through [`Desk::write`], which checks the member's role and signs a record of it.

mod approve;
mod audit;
mod backup;
mod chair;
mod checks;
mod committee;
mod decide;
mod demo;
mod error;
mod export;
mod glance;
mod home;
mod import;
mod index;
mod inputs;
mod issued;
mod links;
mod log;
mod mappings;
mod open;
mod pack;
mod proceedings;
mod readiness;
mod reading;
mod refresh;
mod remedy;
mod review;
mod rulebooks;
mod several;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod verify;
mod what_if;
mod writer;

use std::path::Path;
use std::sync::Arc;

use chrono::{SubsecRound, TimeDelta};

use crate::keyring::Keyring;
use crate::market::Date;
use crate::review::Time;
use crate::store::Store;

pub use audit::{Trust, Verified};
pub use committee::NewKey;
pub use decide::{Decision, Preview, Receipt, Recorded};
pub use error::DeskError;
pub use glance::Glance;
pub use home::{Home, IndexSummary};
pub use import::Import;
#[cfg(test)]
pub use index::Kept;
pub use index::{BacktestPlan, PerformancePlan, Released, Settlement};
pub use log::{LogFilter, Moment};
pub use open::finished;
pub use readiness::Indices;
pub use remedy::{Remedy, remedy_of};
pub use review::Review;
pub use what_if::{Against, Extras, PaperPlan, Period, WhatIf, WrittenPaper};
pub use writer::Writer;

pub type Result<T, E = DeskError> = std::result::Result<T, E>;

/// One person at one store. It holds no connection, so a clone can work on another thread.
#[derive(Clone)]
pub struct Desk {
    store: Store,
    keyring: Keyring,
    user: User,
    clock: Arc<dyn Fn() -> Time + Send + Sync>,
    clock_kind: ClockKind,
}

#[derive(Clone, Copy, PartialEq)]
enum ClockKind {
    Machine,
    Given,
    /// It runs from the day of the demo's meeting.
    Demo,
}

#[derive(Clone, Debug)]
enum User {
    /// Founds a new store's committee. Where the committee is one person, stands for that person.
    Login(String),
    /// Exactly this member.
    Named(String),
}

impl Desk {
    pub fn new(store: &Path, keyring: Keyring, login: &str) -> Self {
        Self {
            store: Store::at(store),
            keyring,
            user: User::Login(login.to_owned()),
            clock: Arc::new(chrono::Utc::now),
            clock_kind: ClockKind::Machine,
        }
    }

    /// The same desk with another member at it. Their passphrase, if they have one, is asked for afresh.
    pub fn as_member(&self, name: &str) -> Self {
        Self { user: User::Named(name.to_owned()), keyring: self.keyring.locked(), ..self.clone() }
    }

    pub fn with_clock(&self, clock: impl Fn() -> Time + Send + Sync + 'static) -> Self {
        Self { clock: Arc::new(clock), clock_kind: ClockKind::Given, ..self.clone() }
    }

    /// If this desk creates the store, only its owner can read it.
    pub fn with_private_store(&self) -> Self {
        Self { store: self.store.private(), ..self.clone() }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn now(&self) -> Time {
        (self.clock)().trunc_subsecs(0)
    }
}

/// Today's date where it is latest, 14 hours ahead of UTC. It goes by the machine's clock, whatever dates the records.
fn latest_today() -> Date {
    (chrono::Utc::now() + TimeDelta::hours(14)).date_naive()
}
