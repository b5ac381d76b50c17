use std::path::PathBuf;

use crate::engine::{EngineError, Halt};
use crate::export::{ExportError, WriteError};
use crate::keyring::KeyError;
use crate::levels::LevelsError;
use crate::market::{CalendarError, Date};
use crate::official::OfficialError;
use crate::pack::PackError;
use crate::progress::Cancelled;
use crate::review::{BasisError, Flaw, Notice, Refusal, ReviewName};
use crate::rulebook::{RulebookError, ScheduleError};
use crate::step::Step;
use crate::store::StoreError;
use crate::text;

/// Each message says what happened. [`DeskError::remedy`] says how to go on, for each front end to word.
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
    Official(#[from] OfficialError),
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

    #[error("there is no data in {}", .0.display())]
    NoData(PathBuf),
    #[error("there is no rulebook `{id}`.{hint} A file's name ends in .toml")]
    NoRulebook { id: String, hint: String },
    #[error("there is no review {name}.{hint}")]
    NoReview { name: ReviewName, hint: String },
    #[error("there is no security `{id}`.{hint}")]
    NoSecurity { id: String, hint: String },
    #[error("{index} has no scenario `{name}`.{hint}")]
    NoScenario { index: String, name: String, hint: String },
    #[error("{review} has no proposal #{seq}")]
    NoProposal { review: ReviewName, seq: u64 },
    #[error(
        "the review has changed since proposal #{seq} was made, and it now gives other weights"
    )]
    ProposalShifted { review: ReviewName, seq: u64 },
    #[error("there is no record #{0}")]
    NoRecord(u64),
    #[error("{review} had not been opened by record #{seq}")]
    NotYetOpened { review: ReviewName, seq: u64 },
    #[error("{0} has no sealed review, so no official levels yet")]
    NeverSealed(String),
    #[error("the committee had not been founded by {0}")]
    NotYetFounded(Date),
    #[error("{index} had no sealed review by record #{seq}")]
    NotYetSealed { index: String, seq: u64 },
    #[error(
        "official levels come only from a recorded rulebook, and this text is not the one on \
         record for {0}"
    )]
    UnrecordedRulebook(String),
    #[error("`{0}` is the id of a built-in rulebook; give yours an `id` of its own")]
    BuiltInId(String),

    #[error("there is nothing to decide")]
    NothingToDecide,
    #[error("this cannot be recorded: {0}")]
    Unrecordable(Flaw),
    #[error("not recorded, since the review would stop at {}. {}", .0.step.title(), .0.message)]
    WouldHalt(Box<Halt>),
    #[error("the review stops at {}: {message}", step.title())]
    Halted { step: Step, message: String },
    #[error("{} has no result to approve", .0.title())]
    NoResult(Step),
    #[error("not approved: the result has changed since you saw it. {} Look at it again, then \
             approve", changes.join(" "))]
    Stale { changes: Vec<String> },
    #[error("{0} has taken other data since this was found; look at its findings again")]
    StaleFindings(ReviewName),
    #[error("{review} cannot be sealed as it stands. {}", sentences(obstacles))]
    Unsealable { review: ReviewName, obstacles: Vec<Notice> },
    #[error("that rulebook is {given}, and this is a review of {index}")]
    OtherIndex { given: String, index: String },
    #[error("{0} is on the newest data, constituents and rulebook already")]
    UpToDate(ReviewName),
    #[error("{review} is not sealed{}", awaited.map(|step| format!(": {} is not approved", step.title())).unwrap_or_default())]
    NotSealed { review: ReviewName, awaited: Option<Step> },
    #[error("{0} is not sealed; an evidence pack is of a review whose final step is approved")]
    NothingToPack(ReviewName),

    #[error("replacing a lost key needs a reason that says what became of the old one")]
    UnexplainedRecovery,
    #[error("{member}'s key is not lost: it is {}", path.display())]
    KeyNotLost { member: String, path: PathBuf },
    #[error("{} is in use, and the demo's fictional data needs a store of its own", .0.display())]
    StoreInUse(PathBuf),
    #[error("{} cannot be read as a store", .0.display())]
    RestoreOverUnreadable(PathBuf),
    /// `lacked` is how many at least, if the backup is an earlier state of the same chain.
    #[error("{} has {} that the backup lacks{}", store.display(), records(*lacked), if *is_chair { "" } else { CHAIR_ONLY })]
    RestoreLosesRecords { store: PathBuf, lacked: Option<usize>, is_chair: bool },

    #[error("no backup was written, since the copy does not verify. {0}")]
    UnsoundBackup(Box<DeskError>),
    #[error("this store did not issue {}: no export has the same bytes", text::some_of(.0, 6))]
    NotIssued(Vec<String>),
    #[error("{} holds no file", .0.display())]
    EmptyFolder(PathBuf),
    #[error("record #{seq} is damaged: {flaw}")]
    Damaged { seq: u64, flaw: Flaw },
    #[error("verification failed: {0}")]
    Unverified(String),
    #[error(
        "verification failed: record #{seq} is bad: it replaces {member}'s key without the old \
         key's signature"
    )]
    UntrustedKey { seq: u64, member: String, fingerprint: String },
    #[error("{}", Notice::NotReproduced(.0.clone()))]
    NotReproduced(ReviewName),
}

const CHAIR_ONLY: &str = ", and only a chair may go back on them";

fn sentences(notices: &[Notice]) -> String {
    notices.iter().map(Notice::to_string).collect::<Vec<_>>().join(" ")
}

fn records(at_least: Option<usize>) -> String {
    at_least.map_or("records".into(), |count| format!("at least {}", text::count(count, "record")))
}
