//! The decision record: who may do what, and one signed hash chain of what they did. Pure.
//!
//! A [`Ledger`] admits records one at a time. The same code judges a record when it is written and when it is
//! verified, and the committee and each review's [`State`] are folds of the records admitted.

mod canonical;
mod committee;
mod event;
mod fate;
mod findings;
mod index_state;
mod keys;
mod ledger;
mod lone_acts;
mod name;
mod notice;
mod other_text;
mod outcome;
mod proceedings;
mod proposal;
mod record;
mod refusal;
mod scenario;
mod state;
pub mod stored;
mod summary;
mod turn;

pub use committee::{Change, Committee, Permission, Role};
pub use event::{Event, Kind};
pub use fate::{Fate, OverrideHistory, override_histories};
pub use findings::Checked;
pub use index_state::{Force, IndexState, Maintenance, Publication, RecordedRuling};
pub use keys::{PublicKey, SigningKey};
pub use ledger::Ledger;
pub use lone_acts::LoneActs;
pub use name::ReviewName;
pub use notice::Notice;
pub use other_text::{OtherText, other_texts};
pub use outcome::{Basis, BasisError, DataPin, Impact, Outcome, Seal};
pub use proceedings::Proceedings;
pub use proposal::{Proposal, proposals_among};
pub use record::{Body, Flaw, Record, Time, when};
pub use refusal::{CommitteeRefusal, Refusal};
pub use scenario::Saved;
pub use state::{Approvals, RecordedOverride, State, Status};
pub use summary::{ReviewSummary, Stage};
pub use turn::Turn;
