//! The exact limits routine: the weights that minimise Σ (w − u)² / u within every cap, floor and group limit.
//!
//! Names and groups are known by their positions in the [`Problem`].

mod attempt;
mod bounds;
mod cholesky;
mod concentration;
mod crossing;
mod exposure;
mod exposure_remedy;
mod fill;
mod infeasible;
mod large_issuers;
mod limit;
mod problem;
mod procedure;
mod relax;
mod remedy;
mod rounding;
mod rounds;
mod solution;
mod stage;
mod staging;
#[cfg(test)]
mod tests;

pub use attempt::without_exposure;
pub use concentration::{Breach, Concentration, IssuerRule, Trigger};
pub use exposure::{Exposure, Subject};
pub use infeasible::{Fault, Infeasible, Remedy};
pub use problem::{Cap, Group, Name, Problem};
pub use rounding::{Rounded, rounded};
pub use solution::{Binding, ConcentrationStep, LargeIssuers, Relaxation, Round, Solution};
pub use stage::{Stage, StageRound};

/// A sum of weights within this of its limit is at the limit. A single weight never passes its cap or floor at all.
pub const TOLERANCE: f64 = 1e-12;

pub fn solve(problem: &Problem) -> Result<Solution, Infeasible> {
    attempt::attempt(problem)
        .map_err(|fault| Infeasible { remedies: remedy::find(problem, &fault), fault })
}
