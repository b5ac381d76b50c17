//! Easing limits that cannot be met, by as little as will do. What the committee set by hand never moves.

use super::bounds::Bounds;
use super::fill::{Claim, scale_for, sum};
use super::{Problem, Relaxation, TOLERANCE};

/// If even this leaves no weights, the security caps are left as wide as they go, to show what else is at fault.
/// Unless `least`, they are left so in any case, which is enough to learn whether there are weights.
pub fn apply(problem: &Problem, bounds: &mut Bounds, least: bool) -> Vec<Relaxation> {
    let mut relaxations = Vec::from_iter(caps_to_floor(problem, bounds));
    if bounds.can_be_met() {
        return relaxations;
    }
    let caps = bounds.caps.clone();
    let scale = |bounds: &mut Bounds, factor: f64| {
        let scaled =
            problem.names.iter().zip(&caps).map(|(name, &cap)| match name.follows_rule() {
                true => (cap * factor).min(1.0),
                false => cap,
            });
        bounds.set_caps(problem, scaled.collect());
    };
    let smallest = caps.iter().copied().filter(|&cap| cap > 0.0).fold(1.0, f64::min);
    let widest = (1.0 / smallest).min(f64::MAX);

    scale(bounds, widest);
    for column in problem.columns() {
        relaxations.extend(raise_column(problem, bounds, column));
    }
    if least && bounds.can_be_met() {
        let factor = least_factor(bounds, scale, widest);
        scale(bounds, factor);
        relaxations.extend((factor > 1.0).then_some(Relaxation::CapsScaled { factor }));
    }
    relaxations
}

fn caps_to_floor(problem: &Problem, bounds: &mut Bounds) -> Option<Relaxation> {
    let mut caps = bounds.caps.clone();
    let mut names = Vec::new();
    for (at, name) in problem.names.iter().enumerate() {
        if name.follows_rule() && caps[at] < name.floor {
            caps[at] = name.floor;
            names.push(at);
        }
    }
    bounds.set_caps(problem, caps);
    (!names.is_empty()).then_some(Relaxation::CapsToFloor { names })
}

/// Raises a column's cap only where no easing of security caps could do: to 1 / the number of groups, unless the
/// committee has limited some of them. `bounds` has its security caps as wide as they go.
fn raise_column(problem: &Problem, bounds: &mut Bounds, column: &str) -> Option<Relaxation> {
    let groups: Vec<usize> =
        (0..problem.groups.len()).filter(|&at| problem.groups[at].column == column).collect();
    let mut outside = bounds.high.clone();
    let mut claims = Vec::new();
    for &at in &groups {
        let (group, most) = (&problem.groups[at], bounds.groups[at].total(&bounds.high));
        let low = group.cap.min(most);
        claims.push(Claim { size: 1.0, low, high: if group.by_hand { low } else { most } });
        group.members.iter().for_each(|&member| outside[member] = 0.0);
    }
    let needed = 1.0 - sum(outside);
    if sum(claims.iter().map(|claim| claim.low)) >= needed - TOLERANCE {
        return None;
    }
    let to = scale_for(&claims, needed).min(1.0);
    let mut from = to;
    for at in groups.into_iter().filter(|&at| !problem.groups[at].by_hand) {
        from = from.min(bounds.groups[at].cap);
        bounds.groups[at].cap = bounds.groups[at].cap.max(to);
    }
    (from < to).then(|| Relaxation::GroupCap { column: column.to_owned(), from, to })
}

/// `widest` is known to work.
fn least_factor(bounds: &mut Bounds, scale: impl Fn(&mut Bounds, f64), widest: f64) -> f64 {
    // Room is concave and piecewise linear in the factor, so secants from below never overshoot, and end exactly.
    let (mut last, mut last_room, mut factor) = (0.0, 0.0, 1.0);
    loop {
        scale(bounds, factor);
        let room = bounds.room();
        if room >= 1.0 - TOLERANCE / 100.0 || room <= last_room {
            break;
        }
        let next = factor + (1.0 - room) * (factor - last) / (room - last_room);
        (last, last_room, factor) = (factor, room, next.min(widest));
    }
    if bounds.can_be_met() {
        return factor;
    }
    // Groups cross, so the room is less than it seemed.
    let (mut fails, mut works) = (factor, widest);
    while works - fails > works * 1e-14 {
        let middle = fails.sqrt() * works.sqrt();
        scale(bounds, middle);
        *(if bounds.can_be_met() { &mut works } else { &mut fails }) = middle;
    }
    // A step clear of the edge, where rounding would decide whether the limits are met.
    (works * (1.0 + 10.0 * TOLERANCE)).min(widest)
}
