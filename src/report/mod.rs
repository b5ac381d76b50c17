//! A trace in the committee's words: each step's sentence and tables, and one security's story. Pure.
//!
//! Screens, commands and exports all draw on these, so they never disagree.

mod alternatives;
mod backtest;
mod caveats;
mod choosing;
mod describe;
mod explain;
mod exposures;
mod fate;
mod issuers;
mod listing;
mod notes;
mod parent;
mod rounds;
mod stages;
mod steps;
#[cfg(test)]
mod tests;
mod universe;
mod view;
mod words;

pub use alternatives::{Alternative, alternatives};
pub use backtest::backtest_notes;
pub use describe::describe;
pub use explain::explain;
pub use fate::fate;
pub use listing::{ranked, ranked_in_full};
pub use notes::{declarations, relaxations, warnings};
pub use rounds::{RoundView, rounds};
pub use steps::{step, step_for};
pub use view::{Audience, Explanation, Note, NoteKind, Passage, StepView};
pub use words::{Tense, binding, departures_of, heading, lapses};
