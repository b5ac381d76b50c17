//! Tests that drive the built program.

mod commands;
mod demo;
mod formats;
mod harness;
mod paper;
mod rulebooks;
mod tamper;
mod what_if;
