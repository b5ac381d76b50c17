//! The exact limits routine: the weights that minimise Σ (w − u)² / u within every cap, floor and group limit.
//!
//! Names and groups are known by their positions in the [`Problem`].

mod bounds;
mod cholesky;
mod concentration;
mod crossing;
mod fill;
mod infeasible;
mod large_issuers;
mod problem;
mod procedure;
mod relax;
mod remedy;
mod rounding;
mod rounds;
mod solution;
#[cfg(test)]
mod tests;

pub use concentration::{Breach, Concentration, Trigger};
pub use infeasible::{Fault, Infeasible, Remedy};
pub use problem::{Cap, Group, IssuerRule, Name, Problem};
pub use rounding::{Rounded, rounded};
pub use solution::{Binding, ConcentrationStep, LargeIssuers, Relaxation, Round, Solution};

use crate::rulebook::ConcentrationMethod;
use bounds::Bounds;

/// A sum of weights within this of its limit is at the limit. A single weight never passes its cap or floor at all.
pub const TOLERANCE: f64 = 1e-12;

pub fn solve(problem: &Problem) -> Result<Solution, Infeasible> {
    attempt(problem).map_err(|fault| Infeasible { remedies: remedy::find(problem, &fault), fault })
}

fn attempt(problem: &Problem) -> Result<Solution, Fault> {
    problem.validate()?;
    let mut bounds = Bounds::of(problem);
    let relaxations =
        if problem.relax { relax::apply(problem, &mut bounds, true) } else { Vec::new() };
    let weights = bounds.optimum().ok_or_else(|| Fault::diagnose(problem, &bounds))?;
    let (capped, cap_rounds) = rounds::of_names(problem, &bounds);
    let group_rounds = rounds::of_groups(problem, &bounds, &capped, weights);
    let grouped = group_rounds.last().map_or(&capped, |round| &round.weights).clone();
    let (concentration, large_issuers) = match &problem.concentration {
        None => (Vec::new(), None),
        Some(by_issuer) => match by_issuer.rule.method {
            ConcentrationMethod::Procedure => {
                (procedure::apply(by_issuer, &bounds, &grouped)?, None)
            }
            ConcentrationMethod::LeastSquares => {
                let (step, large) = large_issuers::apply(by_issuer, &bounds, &grouped)?.unzip();
                (Vec::from_iter(step), large)
            }
        },
    };
    let weights = concentration.last().map_or(&grouped, |step| &step.weights).clone();

    let mut bindings = rounds::bindings(problem, &bounds, &weights);
    for &name in concentration.iter().flat_map(|step| &step.held) {
        if matches!(bindings[name], Binding::Free | Binding::Group(_)) {
            bindings[name] = Binding::Concentration;
        }
    }
    Ok(Solution {
        weights,
        capped,
        grouped,
        caps: bounds.caps,
        group_caps: bounds.groups.iter().map(|group| group.cap).collect(),
        relaxations,
        bindings,
        cap_rounds,
        group_rounds,
        concentration,
        large_issuers,
    })
}

/// Leaves any issuer rule aside.
fn can_be_met(problem: &Problem) -> bool {
    let mut bounds = Bounds::of(problem);
    if problem.relax {
        relax::apply(problem, &mut bounds, false);
    }
    bounds.can_be_met()
}
