//! A trace in the committee's words: each step's sentence and tables, and one security's story. Pure.
//!
//! Screens, commands and exports all draw on these, so they never disagree.

mod backtest;
mod describe;
mod doubts;
mod explain;
mod fate;
mod issuers;
mod listing;
mod notes;
mod rounds;
mod steps;
#[cfg(test)]
mod tests;
mod universe;
mod view;
mod words;

pub use backtest::backtest_notes;
pub use describe::describe;
pub use explain::explain;
pub use fate::fate;
pub use listing::ranked;
pub use notes::{declarations, relaxations, warnings};
pub use rounds::{RoundView, rounds};
pub use steps::step;
pub use view::{Explanation, Note, NoteKind, Passage, StepView};
pub use words::departures_of;
