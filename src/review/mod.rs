//! The decision record: who may do what, and one signed hash chain of what they did. Pure.
//!
//! A [`Ledger`] admits records one at a time. The same code judges a record when it is written and when it is
//! verified, and the committee and each review's [`State`] are folds of the records admitted.

mod canonical;
mod committee;
mod event;
mod fate;
mod keys;
mod ledger;
mod name;
mod outcome;
mod record;
mod refusal;
mod state;
pub mod stored;
mod turn;
mod upkeep;

pub use committee::{Change, Committee, Permission, Role};
pub use event::{Event, Kind};
pub use fate::{Fate, OverrideHistory, override_histories};
pub use keys::{PublicKey, SigningKey};
pub use ledger::Ledger;
pub use name::ReviewName;
pub use outcome::{Basis, BasisError, DataPin, Impact, Outcome, Seal};
pub use record::{Body, Flaw, Record, Time};
pub use refusal::Refusal;
pub use state::{Decided, Standing, State, Status};
pub use turn::Turn;
pub use upkeep::{Force, Maintenance, Publication, Ruled, Upkeep};
