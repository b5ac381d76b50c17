//! Index levels by the divisor method, the events between reviews, backtests and performance. Pure.
//!
//! A review gives a [`Basket`]. [`calculate`] keeps each basket from its reference date until the next one takes
//! effect, and gives an [`IndexHistory`]; other currencies, hedging and risk control are each a [`Version`] of that.

mod backtest;
mod basket;
mod benchmark;
mod book;
mod error;
mod event;
mod history;
mod linked;
mod performance;
mod published;
pub mod sheets;
#[cfg(test)]
mod tests;
mod versions;

#[cfg(test)]
pub use backtest::backtest;
pub use backtest::{Backtest, backtest_among, backtest_scope, backtest_watching};
#[cfg(test)]
pub use basket::Candidates;
pub use basket::{Basket, END_OF_TIME, Terms};
pub use benchmark::Benchmark;
pub use book::{Jump, Position};
pub use error::LevelsError;
pub use event::{Applied, EventKey, EventKind, Leg, Ruling, Rulings, Shift, Treatment};
pub use history::{Day, IndexHistory, Span, Three, calculate, drifted, maintained};
pub use linked::linked_scope;
pub use performance::{Factsheet, Performance, Returns, Track};
pub use published::{Difference, Published, Release, as_published, differences_sheet};
pub use versions::{Series, Version};
