//! The official history: sealed reviews with their overrides, and maintenance since. Pure.

mod error;
mod events;
mod history;
mod lineage;
mod special;

pub use error::OfficialError;
pub use events::{EventDecision, EventPreview};
pub use history::{Dispute, Inputs, Official, View, breach};
pub use lineage::Lineage;

pub type Result<T, E = OfficialError> = std::result::Result<T, E>;
