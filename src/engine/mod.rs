//! `evaluate(rulebook, data, overrides)`: screens, signals, selection, weighting and limits. Pure and deterministic.
//!
//! One file works out each step from those before it, and a [`Trace`] holds them all.

mod across;
mod aside;
mod bands;
mod basket;
mod buffer;
mod capping;
mod choosing;
mod closing;
mod corrections;
mod coverage;
mod easing;
mod eligibility;
mod error;
mod evaluate;
mod facts;
mod fingerprint;
mod frame;
mod group_limits;
mod held;
pub mod limits;
mod measures;
mod offers;
mod order;
mod overrides;
mod pricing;
mod ranking;
mod requirements;
mod scope;
mod selection;
mod stages;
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
pub use coverage::Coverage;
pub use eligibility::{Bar, Eligibility, Verdict};
pub use error::{EngineError, Halt, Idle};
pub use evaluate::{Groundwork, evaluate, settings};
pub use facts::{Facts, Line, UniverseStatus};
pub use held::{Held, Memory, OtherIndex};
pub use measures::{Chart, EXPOSURE, Stroke};
pub use overrides::{Datum, Override};
pub use ranking::{Ranking, Unranked};
pub use scope::{review_dates, scope};
pub use selection::{Outcome, Selection};
pub use trace::{ReviewData, Trace};
pub use validity::step_of;
pub use weighting::Weighting;
