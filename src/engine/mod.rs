//! `evaluate(rulebook, data, decisions)`: screens, signals, selection, weighting and limits. Pure and deterministic.

mod basket;
mod held;
pub mod limits;
mod overrides;

pub use basket::{Effect, Move, Weights, weights_digest};
pub use held::Held;
pub use overrides::{Datum, Override};

/// Recorded with each sealed review. It rises whenever a change could alter any bit of any result.
pub const ENGINE_VERSION: u32 = 1;
