//! The way to the optimum, told as rounds of "hold, redistribute pro rata, repeat".

use super::bounds::Bounds;
use super::fill::{Claim, scale_for, sum};
use super::{Binding, Problem, Round, StageRound, Subject, TOLERANCE};

/// After this many rounds of caps and floors, the next goes straight to the end.
const MOST_ROUNDS: usize = 40;

/// The weights under caps, floors and pins alone, and the rounds that lead there.
pub fn of_names(problem: &Problem, bounds: &Bounds) -> (Vec<f64>, Vec<Round>) {
    let claims = bounds.claims(&bounds.high);
    let end = scale_for(&claims, 1.0);
    let holds_at = |scale: f64| -> Vec<Binding> {
        let hold = |(claim, name): (&Claim, &super::Name)| {
            let wanted = if claim.size == 0.0 { 0.0 } else { scale * claim.size };
            match name.pinned {
                Some(_) => Binding::Pinned,
                None if wanted > claim.high * (1.0 + TOLERANCE) => Binding::Cap,
                None if wanted < claim.low * (1.0 - TOLERANCE) => Binding::Floor,
                None => Binding::Free,
            }
        };
        claims.iter().zip(&problem.names).map(hold).collect()
    };

    let mut rounds: Vec<Round> = Vec::new();
    let mut holds = vec![Binding::Free; claims.len()];
    let (mut scale, mut too_low, mut too_high) = (1.0, 0.0, f64::INFINITY);
    loop {
        let mut next = holds_at(scale);
        if next == holds {
            break;
        }
        *(if scale < end { &mut too_low } else { &mut too_high }) = scale;
        let is_free = |at: &usize| next[*at] == Binding::Free;
        let held = sum((0..next.len()).filter(|at| !is_free(at)).map(|at| claims[at].at(scale)));
        let shared = (1.0 - held) / sum((0..next.len()).filter(is_free).map(|at| claims[at].size));
        // Caps and floors together can send plain repetition round in a circle, or leave nobody free.
        let closer = too_low < shared && shared < too_high && rounds.len() < MOST_ROUNDS;
        let weights = if closer {
            let weight = |(claim, hold): (&Claim, &Binding)| match hold {
                Binding::Free => shared * claim.size,
                _ => claim.at(scale),
            };
            claims.iter().zip(&next).map(weight).collect()
        } else {
            next = holds_at(end);
            claims.iter().map(|claim| claim.at(end)).collect()
        };
        let before = rounds.last().map_or(&bounds.uncapped, |round| &round.weights);
        let mut round = Round::between(bounds, &holds, &next, weights);
        let changes = || round.pinned.iter().map(|&(at, _)| before[at] - round.weights[at]);
        (round.freed, round.lifted) =
            (sum(changes().map(|c| c.max(0.0))), sum(changes().map(|c| (-c).max(0.0))));
        rounds.push(round);
        if !closer {
            break;
        }
        (holds, scale) = (next, shared);
    }

    let Some(last) = rounds.last_mut() else {
        return (claims.iter().map(|claim| claim.at(1.0)).collect(), rounds);
    };
    last.weights = claims.iter().map(|claim| claim.at(end)).collect();
    (last.weights.clone(), rounds)
}

/// From the weights under caps and floors alone to `end`: the groups' caps, and then the exposures all at once.
pub fn of_groups(problem: &Problem, bounds: &Bounds, capped: &[f64], end: Vec<f64>) -> Vec<Round> {
    if bounds.exposures.is_empty() {
        return of_group_caps(problem, bounds, capped, end);
    }
    let unexposed = bounds.exposed_to(|_| false);
    let within_caps = unexposed.optimum().unwrap_or_else(|| end.clone());
    let mut rounds = of_group_caps(problem, &unexposed, capped, within_caps);
    let before = rounds.last().map_or(capped, |round| &round.weights);
    rounds.extend(of_exposures(bounds, before, end));
    rounds
}

/// Each round takes in the groups that are over their limits, and finds the optimum under all taken in so far.
fn of_group_caps(problem: &Problem, bounds: &Bounds, capped: &[f64], end: Vec<f64>) -> Vec<Round> {
    let groups = &bounds.groups;
    let mut rounds: Vec<Round> = Vec::new();
    let mut taken = vec![false; groups.len()];
    let mut held: Vec<usize> = Vec::new();
    let mut holds = bindings_among(problem, bounds, capped, &[]);
    loop {
        let before = rounds.last().map_or(capped, |round| &round.weights);
        let over: Vec<usize> =
            (0..groups.len()).filter(|&at| !taken[at] && groups[at].is_broken(before)).collect();
        if over.is_empty() {
            break;
        }
        over.iter().for_each(|&at| taken[at] = true);
        let weights = bounds.keeping(|at| taken[at]).optimum().unwrap_or_else(|| end.clone());
        let full: Vec<usize> =
            (0..groups.len()).filter(|&at| taken[at] && groups[at].is_full(&weights)).collect();
        let next = bindings_among(problem, bounds, &weights, &full);

        let mut cut = vec![false; weights.len()];
        over.iter().flat_map(|&at| groups[at].members.iter()).for_each(|&at| cut[at] = true);
        let freed = sum((0..cut.len()).filter(|&at| cut[at]).map(|at| before[at] - weights[at]));
        let only_in = |these: &[usize], those: &[usize]| {
            these.iter().copied().filter(|at| those.binary_search(at).is_err()).collect()
        };
        rounds.push(Round {
            groups_held: only_in(&full, &held),
            groups_released: only_in(&held, &full),
            freed,
            ..Round::between(bounds, &holds, &next, weights)
        });
        (holds, held) = (next, full);
    }
    if let Some(last) = rounds.last_mut() {
        last.weights = end;
    }
    rounds
}

pub fn bindings(problem: &Problem, bounds: &Bounds, weights: &[f64]) -> Vec<Binding> {
    let is_full = |&at: &usize| bounds.groups[at].cap < 1.0 && bounds.groups[at].is_full(weights);
    let full: Vec<usize> = (0..bounds.groups.len()).filter(is_full).collect();
    bindings_among(problem, bounds, weights, &full)
}

/// A name is bound by the first stage that held it at the weight which it ends with.
pub fn bind_to_stages(bindings: &mut [Binding], rounds: &[StageRound], weights: &[f64]) {
    for round in rounds {
        for &at in &round.held {
            let is_unmoved = (round.weights[at] - weights[at]).abs() <= TOLERANCE;
            if is_unmoved && matches!(bindings[at], Binding::Free | Binding::Group(_)) {
                bindings[at] = Binding::Stage(round.stage);
            }
        }
    }
}

/// An average at its bound moves every name, so only a group's floor counts as holding one.
pub fn bind_to_floors(bindings: &mut [Binding], problem: &Problem, weights: &[f64]) {
    for (position, exposure) in problem.exposures.iter().enumerate() {
        if matches!(exposure.subject, Subject::Group { .. }) && exposure.is_at_bound(weights) {
            for &at in &exposure.members {
                if bindings[at] == Binding::Free {
                    bindings[at] = Binding::Exposure(position);
                }
            }
        }
    }
}

fn bindings_among(
    problem: &Problem,
    bounds: &Bounds,
    weights: &[f64],
    full: &[usize],
) -> Vec<Binding> {
    let own = |(at, name): (usize, &super::Name)| match weights[at] {
        _ if name.pinned.is_some() => Binding::Pinned,
        w if bounds.caps[at] < 1.0 && w >= bounds.caps[at] * (1.0 - TOLERANCE) => Binding::Cap,
        w if name.floor > 0.0 && w <= name.floor * (1.0 + TOLERANCE) => Binding::Floor,
        _ => Binding::Free,
    };
    let mut bindings: Vec<Binding> = problem.names.iter().enumerate().map(own).collect();
    let mut full = full.to_vec();
    full.sort_by_key(|&group| bounds.groups[group].members.len());
    for group in full {
        for &at in bounds.groups[group].members.iter() {
            if bindings[at] == Binding::Free {
                bindings[at] = Binding::Group(group);
            }
        }
    }
    bindings
}

impl Round {
    fn between(bounds: &Bounds, was: &[Binding], is: &[Binding], weights: Vec<f64>) -> Self {
        let own = |hold: Binding| matches!(hold, Binding::Cap | Binding::Floor | Binding::Pinned);
        let changed = || (0..is.len()).filter(|&at| was[at] != is[at]);
        let free =
            || (0..is.len()).filter(|&at| is[at] == Binding::Free && bounds.uncapped[at] > 0.0);
        Self {
            pinned: changed().filter(|&at| own(is[at])).map(|at| (at, is[at])).collect(),
            released: changed().filter(|&at| own(was[at]) && !own(is[at])).collect(),
            receivers: free().count(),
            scale: free().next().map_or(0.0, |at| weights[at] / bounds.uncapped[at]),
            weights,
            ..Self::default()
        }
    }
}

/// From the optimum within the other limits to `end`. None if that already meets every exposure.
fn of_exposures(bounds: &Bounds, before: &[f64], end: Vec<f64>) -> Option<Round> {
    let limits = &bounds.exposures;
    limits.iter().any(|limit| limit.is_broken(before)).then(|| Round {
        exposures_held: (0..limits.len()).filter(|&at| limits[at].is_full(&end)).collect(),
        weights: end,
        ..Round::default()
    })
}
