use super::super::Audience;
use super::super::listing::Listing;
use super::super::words::WEIGHT;
use super::{Shown, limits_checked};
use crate::engine::limits::Solution;
use crate::engine::{Closing, Effect, Trace, Weights};
use crate::market::Sec;
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

const FIRST_FOR_PEOPLE: [&str; 9] =
    ["id", "ticker", "name", "before", "weight", "move", "parent", "active", "change"];

pub fn show(trace: &Trace, audience: Audience) -> Option<Shown> {
    let (closing, problem, solution) =
        (trace.closing.as_ref()?, &trace.capping.as_ref()?.problem, trace.solution()?);
    let current = trace.held_weights();
    let checks = limits_checked::sheet(trace, problem, solution);
    let exceeded = checks.rows.iter().filter(|row| row.tone != Tone::Plain).count();
    let turnover = current.as_ref().map(|current| {
        let turnover = Effect::between(current, &closing.weights).turnover;
        format!(", turnover {}", text::percent(turnover, 1))
    });
    let (entering, leaving) = (trace.entering().count(), trace.leaving().count());
    let mut parts = vec![
        text::count(closing.weights.len(), "constituent"),
        format!("{entering} in, {leaving} out{}", turnover.unwrap_or_default()),
        match (exceeded, solution.relaxations.is_empty()) {
            (0, true) => "every limit met".to_owned(),
            (0, false) => "limits met only as relaxed".to_owned(),
            _ => format!("{} exceeded", text::count(exceeded, "limit")),
        },
    ];
    if !trace.overrides.is_empty() {
        parts.push(text::count(trace.overrides.len(), "override"));
    }
    let weights = weights(trace, closing, solution, current.as_ref(), audience);
    Some((parts.join(" · "), vec![weights, trace.changes(Step::Final), checks]))
}

/// The largest weight first, and then the deletions. People get the largest change first, where that is known.
fn weights(
    trace: &Trace,
    closing: &Closing,
    solution: &Solution,
    current: Option<&Weights>,
    audience: Audience,
) -> Sheet {
    let parent = trace.parent_weights();
    let among = |weights: &Weights, sec: Sec| weights.get(trace.id(sec)).copied().unwrap_or(0.0);
    let new = |sec: Sec| among(&closing.weights, sec);
    let against = |other: Option<&Weights>, sec: Sec| Some(new(sec) - among(other?, sec));
    let mut secs = trace.by_weight(&solution.weights);
    secs.extend(trace.leaving());
    let by_change = audience == Audience::People && current.is_some();
    if by_change {
        let size = |sec: &Sec| against(current, *sec).map_or(0.0, f64::abs);
        secs.sort_by(|a, b| size(b).total_cmp(&size(a)));
    }
    let change = |sec: Sec| match (trace.selection.is_selected(sec), trace.is_held(sec)) {
        (true, true) => "",
        (true, false) => "added",
        (false, _) => "deleted",
    };
    let mut sheet = Listing::new(trace, Step::Final, "Weights", secs)
        .identity()
        .column("weight", "New", WEIGHT, new)
        .column("change", "Change", Unit::Text, change)
        .column("before", "Current", WEIGHT, |sec| Some(among(current?, sec)))
        .column("move", "Move", WEIGHT, |sec| against(current, sec))
        .column("held_by", "Limited by", Unit::Text, |sec| {
            trace.place(sec).map(|place| trace.binding_words(place))
        })
        .profile("sector")
        .column("index_shares", "Index shares", Unit::Number(0), |sec| {
            closing.index_shares.get(trace.id(sec)).copied()
        })
        .column("parent", "Parent", WEIGHT, |sec| Some(among(parent.as_ref()?, sec)))
        .column("active", "Active", WEIGHT, |sec| against(parent.as_ref(), sec))
        .finish(|sec| trace.change_tone(sec));
    if !by_change && sheet.rows.len() > closing.weights.len() {
        sheet.rows[closing.weights.len() - 1].rule_below = Some("deleted".into());
    }
    match audience {
        Audience::People => sheet.led_by(&FIRST_FOR_PEOPLE),
        Audience::Scripts => sheet,
    }
}
