//! A trace in the committee's words: each step's sentence and tables, and one security's story. Pure.
//!
//! Screens, commands and exports all draw on these, so they never disagree.

mod view;

pub use view::{Explanation, Note, NoteKind, Passage, StepView};
