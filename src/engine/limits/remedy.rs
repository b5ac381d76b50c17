//! The nearest value of each limit that makes a refused problem work.

use std::collections::BTreeSet;

use super::attempt::{attempt, can_be_met};
use super::{Fault, Problem, Remedy, Subject, TOLERANCE, exposure_remedy};

/// More of the committee's own caps or pins than this are not tried one by one.
const MOST_BY_HAND: usize = 8;

pub fn find(problem: &Problem, fault: &Fault) -> Vec<Remedy> {
    if matches!(fault, Fault::BadNumber(_) | Fault::NoWeight) {
        return Vec::new();
    }
    let (names, groups) = (&problem.names, &problem.groups);
    let is_of_exposures =
        matches!(fault, Fault::EmptyGroup(_) | Fault::Exposure(_) | Fault::Exposures);
    let mut found = if is_of_exposures { exposure_remedy::find(problem) } else { Vec::new() };
    let mut search = |from: f64, to: f64, remedy: &dyn Fn(f64) -> Remedy| {
        found.extend(nearest(problem, from, to, remedy));
    };

    if let Some(cap) = names.iter().find_map(|name| name.cap.flat) {
        search(cap, 1.0, &Remedy::Cap);
    }
    if let Some(name) = names.iter().find(|name| name.floor > name.relative_floor) {
        search(name.floor, 0.0, &Remedy::Floor);
    }
    if names.iter().any(|name| name.relative_floor > 0.0) {
        search(1.0, 0.0, &Remedy::RelativeFloors);
    }
    let floored = problem.exposures.iter().filter_map(|exposure| match &exposure.subject {
        Subject::Group { column, .. } if *fault == Fault::Exposures => Some(column),
        _ => None,
    });
    for column in BTreeSet::from_iter(floored) {
        search(1.0, 0.0, &|factor| Remedy::ColumnFloors { column: column.clone(), factor });
    }
    for column in problem.columns() {
        let by_rule = groups.iter().filter(|group| group.column == column && !group.by_hand);
        if let Some(least) = by_rule.map(|group| group.cap).reduce(f64::min) {
            search(least, 1.0, &|cap| Remedy::ColumnCap { column: column.to_owned(), cap });
        }
    }
    if names.iter().any(|name| name.cap.relative.is_some()) {
        search(1.0, 1000.0, &Remedy::RelativeCaps);
    }
    for group in groups.iter().filter(|group| group.by_hand).take(MOST_BY_HAND) {
        let (column, name) = (&group.column, &group.name);
        let remedy = |cap| Remedy::GroupCap { column: column.clone(), group: name.clone(), cap };
        search(group.cap, 1.0, &remedy);
    }
    for name in names.iter().filter(|name| !name.follows_rule()).take(MOST_BY_HAND) {
        let id = || name.id.clone();
        match name.pinned {
            Some(pin) => {
                let (from, to) = (pin, pin_that_fits(problem, name).unwrap_or(pin));
                search(from, to, &|weight| Remedy::Pin { id: id(), weight });
            }
            None => search(name.cap.value(), 1.0, &|cap| Remedy::NameCap { id: id(), cap }),
        }
    }
    found
}

/// The weight that the name gets when it is left free: a pin there works if any does.
fn pin_that_fits(problem: &Problem, pinned: &super::Name) -> Option<f64> {
    let at = problem.names.iter().position(|name| name.id == pinned.id)?;
    let mut freed = problem.clone();
    let name = &mut freed.names[at];
    (name.pinned, name.floor, name.cap.by_hand) = (None, 0.0, Some(1.0));
    name.uncapped = name.uncapped.max(TOLERANCE);
    attempt(&freed).ok().map(|solution| solution.weights[at])
}

/// Searches the round values from `from`, which fails, toward `to`.
fn nearest(problem: &Problem, from: f64, to: f64, make: &dyn Fn(f64) -> Remedy) -> Option<Remedy> {
    let changed = |rung: u32| make(value_of(rung)).applied_to(problem);
    let bisect = |works: &dyn Fn(u32) -> bool| {
        let near = rung_of(to);
        let mut good = [near, near.saturating_sub(1)].into_iter().find(|&rung| works(rung))?;
        // One rung beyond `from`, which need not be round itself.
        let mut bad = if to > from { rung_of(from).saturating_sub(1) } else { rung_of(from) + 1 };
        while good.abs_diff(bad) > 1 {
            let middle = good.midpoint(bad);
            *(if works(middle) { &mut good } else { &mut bad }) = middle;
        }
        Some(good)
    };
    // An issuer rule can fail at a wide cap and hold at a narrow one, so the other limits are searched first.
    let whole = |rung| attempt(&changed(rung)).is_ok();
    let rung = bisect(&|rung| can_be_met(&changed(rung)))?;
    let rung = if whole(rung) { rung } else { bisect(&whole)? };
    Some(make(value_of(rung)))
}

/// Rung 0 is 0. The others are the numbers with four significant digits, from 0.00001 to 1,000, in order.
fn value_of(rung: u32) -> f64 {
    let Some(above) = rung.checked_sub(1) else { return 0.0 };
    f64::from(1000 + above % 9000) / f64::from(10_u32.pow(8 - above / 9000))
}

/// The first rung at or above a value.
fn rung_of(value: f64) -> u32 {
    let (mut low, mut high) = (0_u32, 8 * 9000 + 1);
    while low < high {
        let middle = low.midpoint(high);
        if value_of(middle) < value { low = middle + 1 } else { high = middle }
    }
    low
}

impl Remedy {
    pub(super) fn applied_to(&self, problem: &Problem) -> Problem {
        let flat = problem.names.iter().find(|name| name.floor > name.relative_floor);
        let flat_floor = flat.map_or(0.0, |name| name.floor);
        let mut problem = problem.clone();
        for name in &mut problem.names {
            match self {
                Self::Cap(cap) => name.cap.flat = Some(*cap),
                Self::Floor(floor) => name.floor = floor.max(name.relative_floor),
                Self::RelativeFloors(by) => {
                    name.relative_floor *= by;
                    name.floor = flat_floor.max(name.relative_floor);
                }
                Self::RelativeCaps(by) => name.cap.relative = name.cap.relative.map(|cap| cap * by),
                Self::NameCap { id, cap } if *id == name.id => name.cap.by_hand = Some(*cap),
                Self::Pin { id, weight } if *id == name.id => name.pinned = Some(*weight),
                _ => {}
            }
        }
        for each in &mut problem.exposures {
            match (self, &each.subject) {
                (Self::ColumnFloors { column, factor }, Subject::Group { column: own, .. })
                    if column == own =>
                {
                    each.bound *= factor;
                }
                (Self::Exposure(eased), own)
                    if (&eased.subject, eased.is_floor) == (own, each.is_floor) =>
                {
                    each.bound = eased.bound;
                }
                _ => {}
            }
        }
        for each in &mut problem.groups {
            each.cap = match self {
                Self::ColumnCap { column, cap } if *column == each.column && !each.by_hand => {
                    each.cap.max(*cap)
                }
                Self::GroupCap { column, group, cap }
                    if (column, group) == (&each.column, &each.name) =>
                {
                    *cap
                }
                _ => each.cap,
            };
        }
        problem
    }
}
