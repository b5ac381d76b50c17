//! `evaluate(rulebook, data, overrides)`: screens, signals, selection, weighting and limits. Pure and deterministic.
//!
//! One file works out each step from those before it, and a [`Trace`] holds them all.

mod across;
mod aside;
mod basket;
mod buffer;
mod capping;
mod closing;
mod corrections;
mod eligibility;
mod error;
mod evaluate;
mod facts;
mod fingerprint;
mod frame;
mod held;
pub mod limits;
mod measures;
mod order;
mod overrides;
mod ranking;
mod requirements;
mod scope;
mod selection;
pub mod stats;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod trace;
mod unpriced;
mod validity;
mod weighting;

pub use basket::{Effect, Move, Weights, weights_digest};
pub use buffer::Buffer;
pub use capping::{Capping, concentration};
pub use closing::{Closing, NOTIONAL};
pub use eligibility::{Bar, Eligibility, Verdict};
pub use error::{EngineError, Halt, Idle};
pub use evaluate::{Groundwork, evaluate};
pub use facts::{Facts, Line, UniverseStatus};
pub use held::Held;
pub use measures::{Chart, EXPOSURE, Stroke};
pub use overrides::{Datum, Override};
pub use ranking::{Ranking, Unranked};
pub use scope::{review_dates, scope};
pub use selection::{Outcome, Selection};
pub use trace::{ReviewData, Trace};
pub use validity::step_of;
pub use weighting::Weighting;
