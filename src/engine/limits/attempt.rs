//! The routine from end to end, without the search for remedies.

use super::bounds::Bounds;
use super::{
    Binding, Fault, Problem, Solution, StageRound, large_issuers, procedure, relax, rounds, staging,
};
use crate::rulebook::ConcentrationMethod;

pub fn attempt(problem: &Problem) -> Result<Solution, Fault> {
    problem.validate()?;
    let mut bounds = Bounds::of(problem);
    let relaxations =
        if problem.relax { relax::apply(problem, &mut bounds, true) } else { Vec::new() };
    let weights = bounds.optimum().ok_or_else(|| Fault::diagnose(problem, &bounds))?;
    let (within_caps, cap_rounds) = rounds::of_names(problem, &bounds);
    let group_rounds = rounds::of_groups(problem, &bounds, &within_caps, weights);
    let grouped = group_rounds.last().map_or(&within_caps, |round| &round.weights).clone();
    let (stage_rounds, regrouped) = staged(problem, &bounds, &within_caps, &grouped)?;
    let capped = stage_rounds.last().map_or(within_caps, |round| round.weights.clone());
    let last_stages = regrouped.as_ref().unwrap_or(&stage_rounds);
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
    let after_stages = last_stages.last().map_or(&grouped, |round| &round.weights);
    let weights = concentration.last().map_or(after_stages, |step| &step.weights).clone();

    let mut bindings = rounds::bindings(problem, &bounds, &weights);
    for &name in concentration.iter().flat_map(|step| &step.held) {
        if matches!(bindings[name], Binding::Free | Binding::Group(_)) {
            bindings[name] = Binding::Concentration;
        }
    }
    rounds::bind_to_stages(&mut bindings, last_stages, &weights);
    rounds::bind_to_floors(&mut bindings, problem, &weights);
    Ok(Solution {
        weights,
        stage_rounds,
        stage_rounds_in_groups: regrouped.unwrap_or_default(),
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

/// The stages under caps and floors alone, and then under all the limits if those make a difference.
fn staged(
    problem: &Problem,
    bounds: &Bounds,
    within_caps: &[f64],
    grouped: &[f64],
) -> Result<(Vec<StageRound>, Option<Vec<StageRound>>), Fault> {
    if problem.stages.is_empty() {
        return Ok((Vec::new(), None));
    }
    let in_groups = staging::apply(&problem.stages, bounds, grouped)?;
    if bounds.groups.is_empty() && bounds.exposures.is_empty() {
        return Ok((in_groups, None));
    }
    let names_alone = bounds.keeping(|_| false).exposed_to(|_| false);
    let alone = staging::apply(&problem.stages, &names_alone, within_caps)?;
    let is_same = within_caps == grouped && alone == in_groups;
    Ok((alone, (!is_same).then_some(in_groups)))
}

/// Leaves any issuer rule and stages aside.
pub fn can_be_met(problem: &Problem) -> bool {
    let mut bounds = Bounds::of(problem);
    if problem.relax {
        relax::apply(problem, &mut bounds, false);
    }
    bounds.can_be_met()
}

/// The weights that there would be without one exposure's bound, which show who pays for it.
pub fn without_exposure(problem: &Problem, position: usize) -> Option<Vec<f64>> {
    let mut problem = problem.clone();
    problem.exposures.remove(position);
    attempt(&problem).ok().map(|solution| solution.weights)
}
