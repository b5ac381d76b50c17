//! A selected name's weight, from the formula through each limit.

use super::super::Passage;
use super::super::words::WEIGHT;
use super::{figures, passage};
use crate::engine::limits::{Binding, Round, Solution, TOLERANCE};
use crate::engine::{Capping, NOTIONAL, Trace};
use crate::market::Sec;
use crate::sheet::Unit;
use crate::step::Step;
use crate::text;

pub fn passages(trace: &Trace, sec: Sec) -> Vec<Passage> {
    let mut passages = Vec::from_iter(weighting(trace, sec));
    if let Some(((place, capping), solution)) =
        trace.place(sec).zip(trace.capping.as_ref()).zip(trace.solution())
    {
        passages.push(caps(trace, place, capping, solution));
        passages.extend(trace.halt.is_none().then(|| sectors(trace, place, capping, solution)));
    }
    passages.extend(closing(trace, sec));
    passages
}

fn weighting(trace: &Trace, sec: Sec) -> Option<Passage> {
    let (weighting, place) = (trace.weighting.as_ref()?, trace.place(sec)?);
    let formula = trace.rulebook.weighting.live(&trace.settings);
    let (weight, mut passage) = (WEIGHT.show(weighting.uncapped[place]), passage(Step::Weighting));
    passage.sentences.push(match formula.constant(&trace.settings) {
        Some(_) => format!(
            "Each of the {} has the same weight, {weight}.",
            text::count(weighting.sizes.len(), "name")
        ),
        None => {
            let shown = |size: f64| {
                if size < 1e4 { text::trimmed(size, 4) } else { Unit::Amount.show(size) }
            };
            let (own, total) = (shown(weighting.sizes[place]), shown(weighting.sizes.iter().sum()));
            format!(
                "Its {} is {own}, of {total} for all the selected: {weight} before limits.",
                trace.wording().say(&formula)
            )
        }
    });
    passage.figures = figures(trace, sec, &trace.weighting_figures());
    Some(passage)
}

/// The number, from 1, of the last round that took hold of a name.
fn round_of(rounds: &[Round], place: usize) -> Option<usize> {
    rounds
        .iter()
        .rposition(|round| round.pinned.iter().any(|(pinned, _)| *pinned == place))
        .map(|round| round + 1)
}

fn caps(trace: &Trace, place: usize, capping: &Capping, solution: &Solution) -> Passage {
    let (name, mut passage) = (&capping.problem.names[place], passage(Step::Caps));
    let capped = trace.before_stages().unwrap_or(&solution.capped);
    let (before, after) = (WEIGHT.show(name.uncapped), WEIGHT.show(capped[place]));
    let round = round_of(&solution.cap_rounds, place)
        .map(|round| format!(" from round {round}"))
        .unwrap_or_default();
    let staged = trace.stage_story(place, capped, &solution.stage_rounds);
    let is_unmoved = (capped[place] - name.uncapped).abs() <= TOLERANCE;
    let by_own_limits = match trace.state_within(place, capped) {
        "" if is_unmoved => format!("No cap or floor moves it from {before}."),
        "" => format!(
            "No cap or floor holds it. It shares pro rata in what they move, and goes from \
             {before} to {after}."
        ),
        "pinned" => format!("It is pinned at {after}, which outranks its cap and the floor."),
        "at cap" => format!("Its cap holds it{round}: it goes from {before} to {after}."),
        _ => format!("The floor holds it{round}: it goes from {before} to {after}."),
    };
    passage.sentences.extend((!is_unmoved || staged.is_empty()).then_some(by_own_limits));
    passage.sentences.extend(staged);
    let relative = trace
        .rulebook
        .limits
        .relative_cap
        .as_ref()
        .map(|formula| trace.wording().say(formula))
        .filter(|_| !trace.rulebook.limits.names.is_used());
    let relative = relative.map_or("Cap of its own".into(), |rule| format!("Cap of {rule}"));
    let limits = [
        ("Cap on every name".to_owned(), name.cap.flat),
        (relative, name.cap.relative),
        ("Cap by the committee".to_owned(), name.cap.by_hand),
        (
            "Cap as relaxed".to_owned(),
            Some(solution.caps[place]).filter(|cap| *cap != name.cap.value()),
        ),
        ("Floor".to_owned(), Some(name.floor).filter(|floor| *floor > 0.0)),
    ];
    passage.figures = limits
        .into_iter()
        .filter_map(|(label, limit)| Some((label, WEIGHT.show(limit?))))
        .collect();
    passage
}

fn sectors(trace: &Trace, place: usize, capping: &Capping, solution: &Solution) -> Passage {
    let mut passage = passage(Step::Sectors);
    let (before, after) = (solution.capped[place], solution.weights[place]);
    let moves = format!("it goes from {} to {}", WEIGHT.show(before), WEIGHT.show(after));
    passage.sentences.push(match solution.bindings[place] {
        _ if (after - before).abs() <= TOLERANCE => {
            format!("No limit on a group moves it from {}.", WEIGHT.show(before))
        }
        Binding::Group(group) => {
            format!("{} is held at its limit, so {moves}.", capping.problem.groups[group].name)
        }
        Binding::Concentration => format!("The issuer rule holds it, so {moves}."),
        Binding::Free if !trace.exposures().is_empty() => {
            format!("The limits on groups and averages move it: {moves}.")
        }
        Binding::Free => format!("It shares in what the limits on groups move, so {moves}."),
        _ => format!(
            "As the limits on groups move weight, {moves}, where {} holds it.",
            trace.binding_words(place)
        ),
    });
    passage.sentences.extend(trace.exposure_story(place));
    passage.sentences.extend(trace.stage_story(
        place,
        &solution.grouped,
        &solution.stage_rounds_in_groups,
    ));
    for share in trace
        .shares(&capping.problem, solution)
        .into_iter()
        .filter(|share| share.members.contains(&place) && !share.name.is_empty())
    {
        let limit = share
            .limit
            .map(|limit| format!(", limit {}", text::percent(limit, 2)))
            .unwrap_or_default();
        let weights = [&solution.capped, &solution.weights]
            .map(|weights| text::percent(share.of(weights), 2));
        passage
            .figures
            .push((share.name, format!("{} after caps, {} new{limit}", weights[0], weights[1])));
    }
    passage
}

fn closing(trace: &Trace, sec: Sec) -> Option<Passage> {
    let (closing, id, mut passage) = (trace.closing.as_ref()?, trace.id(sec), passage(Step::Final));
    let effective = trace.dates.effective;
    passage.sentences.push(match (closing.weights.get(id), trace.is_held(sec)) {
        (Some(weight), true) => format!("It stays, at {} from {effective}.", WEIGHT.show(*weight)),
        (Some(weight), false) => {
            format!("It is added, at {} from {effective}.", WEIGHT.show(*weight))
        }
        (None, true) => format!("It is deleted from {effective}."),
        (None, false) => return None,
    });
    let before = trace
        .is_held(sec)
        .then(|| trace.held_weights())
        .flatten()
        .and_then(|weights| weights.get(id).copied());
    passage.figures.extend(before.map(|weight| ("Current weight".to_owned(), WEIGHT.show(weight))));
    let per = format!(
        "Index shares per {} {}",
        Unit::Amount.show(NOTIONAL),
        trace.rulebook.universe.currency
    );
    passage
        .figures
        .extend(closing.index_shares.get(id).map(|shares| (per, text::grouped(*shares, 2))));
    Some(passage)
}
