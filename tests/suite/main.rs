//! Tests that drive the built program.

mod backup;
mod commands;
mod demo;
mod durability;
mod formats;
mod harness;
mod import;
mod layers;
mod levels;
mod paper;
mod readme;
mod rulebooks;
mod tamper;
mod templates;
mod what_if;
mod what_if_paper;
mod workstation;
