//! The exact limits routine: the weights that minimise Σ (w − u)² / u within every cap, floor and group limit.
//!
//! Names and groups are known by their positions in the [`Problem`].

mod bounds;
mod concentration;
mod crossing;
mod fill;
mod infeasible;
mod problem;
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
pub use solution::{Binding, ConcentrationStep, Relaxation, Round, Solution};

use bounds::Bounds;

/// A sum of weights within this of its limit is at the limit. A single weight never passes its cap or floor at all.
pub const TOLERANCE: f64 = 1e-12;

pub fn solve(problem: &Problem) -> Result<Solution, Infeasible> {
    attempt(problem).map_err(|fault| Infeasible { remedies: remedy::find(problem, &fault), fault })
}

fn attempt(problem: &Problem) -> Result<Solution, Fault> {
    let Met { bounds, relaxations, weights } = meet(problem)?;
    let (capped, cap_rounds) = rounds::of_names(problem, &bounds);
    let group_rounds = rounds::of_groups(problem, &bounds, &capped, weights);
    let grouped = group_rounds.last().map_or(&capped, |round| &round.weights).clone();
    let concentration = concentration::apply(problem, &bounds, &grouped)?;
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
    })
}

/// The limits in force, and the optimum within them, before any issuer rule.
struct Met<'a> {
    bounds: Bounds<'a>,
    relaxations: Vec<Relaxation>,
    weights: Vec<f64>,
}

fn meet(problem: &Problem) -> Result<Met<'_>, Fault> {
    problem.validate()?;
    let mut bounds = Bounds::of(problem);
    let relaxations = if problem.relax { relax::apply(problem, &mut bounds) } else { Vec::new() };
    match bounds.optimum() {
        Some(weights) => Ok(Met { bounds, relaxations, weights }),
        None => Err(Fault::diagnose(problem, &bounds)),
    }
}
