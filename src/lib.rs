//! A terminal workstation where an index committee runs a reconstitution.
//!
//! The stable interface is the command line and its files. The library exposes only the program's entry point.

mod checks;
mod cli;
mod demo;
mod desk;
mod digest;
mod edition;
mod engine;
mod export;
mod import;
mod keyring;
mod levels;
mod market;
mod official;
mod pack;
mod progress;
mod report;
mod review;
mod rulebook;
mod sheet;
mod step;
mod store;
mod tables;
#[cfg(test)]
mod testing;
mod text;
mod tui;
mod whatif;

pub use cli::main;
