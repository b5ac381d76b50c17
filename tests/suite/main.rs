//! Tests that drive the built program.

mod harness;
mod rulebooks;
