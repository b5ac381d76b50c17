//! Tests that drive the built program.

mod backup;
mod commands;
mod demo;
mod durability;
mod formats;
mod harness;
mod import;
mod levels;
mod paper;
mod rulebooks;
mod tamper;
mod what_if;
mod workstation;
