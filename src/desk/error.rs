use std::path::PathBuf;

use super::keyring::KeyError;
use super::pack::PackError;
use crate::engine::{EngineError, Halt};
use crate::export::{ExportError, WriteError};
use crate::levels::LevelsError;
use crate::market::CalendarError;
use crate::progress::Cancelled;
use crate::review::{BasisError, Flaw, Refusal, ReviewName};
use crate::rulebook::{RulebookError, ScheduleError};
use crate::step::Step;
use crate::store::StoreError;

/// Each message says what happened and how to go on.
#[derive(Debug, thiserror::Error)]
pub enum DeskError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Key(#[from] KeyError),
    #[error(transparent)]
    Rulebook(#[from] RulebookError),
    #[error(transparent)]
    Basis(#[from] BasisError),
    #[error(transparent)]
    Schedule(#[from] ScheduleError),
    #[error(transparent)]
    Calendar(#[from] CalendarError),
    #[error(transparent)]
    Engine(#[from] EngineError),
    #[error(transparent)]
    Levels(#[from] LevelsError),
    #[error(transparent)]
    Write(#[from] WriteError),
    #[error(transparent)]
    Export(#[from] ExportError),
    #[error(transparent)]
    Pack(#[from] PackError),
    #[error(transparent)]
    WhatIf(#[from] crate::whatif::WhatIfError),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    /// Only ever ends the write: [`Desk::import`](super::Desk::import) hands back the report.
    #[error("the files have problems")]
    Unimportable(Box<crate::import::Report>),
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: std::io::Error },
    /// Front ends ask for the passphrase, call [`Desk::unlock`](super::Desk::unlock) and try again.
    #[error("{member}'s key has a passphrase; run this at a terminal, or set INDEXDESK_PASSPHRASE")]
    Locked { member: String },
    #[error("there is no data in {}; load some with `indexdesk import FOLDER`, or try `indexdesk demo`", .0.display())]
    NoData(PathBuf),
    #[error(
        "there is no rulebook `{id}`.{hint} `indexdesk rulebooks` lists them; a file's name ends in .toml"
    )]
    NoRulebook { id: String, hint: String },
    #[error("there is no review {name}.{hint} `indexdesk review list` shows those that there are")]
    NoReview { name: ReviewName, hint: String },
    #[error("there is no security `{id}`.{hint}")]
    NoSecurity { id: String, hint: String },
    #[error("there is no record #{0}; `indexdesk log` lists them")]
    NoRecord(u64),
    #[error(
        "record #{seq} is damaged: {flaw}. Run `indexdesk verify`, and restore a backup if it fails"
    )]
    Damaged { seq: u64, flaw: Flaw },
    #[error("verification failed: {0}")]
    Unverified(String),
    #[error("this cannot be recorded: {0}")]
    Unrecordable(Flaw),
    #[error("not recorded, since the review would stop at {}. {}", .0.step.title(), .0.message)]
    WouldHalt(Box<Halt>),
    #[error("the review stops at {}: {message}", step.title())]
    Halted { step: Step, message: String },
    #[error("not approved: the result has changed since you saw it. {} Look at it again, then approve", changes.join(" "))]
    Stale { changes: Vec<String> },
    #[error(
        "{0} no longer computes to its recorded result: the store may have been altered. Run `indexdesk verify`"
    )]
    NotReproduced(ReviewName),
}
