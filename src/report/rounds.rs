//! The limits routine one round at a time: who was held, how much was freed, and where it went.

use std::collections::BTreeMap;

use super::listing::Listing;
use super::words::WEIGHT;
use crate::engine::Trace;
use crate::engine::limits::{Binding, Problem, Round, Solution, TOLERANCE};
use crate::market::Sec;
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

/// The weights after one round, with their rows in the same order in every round.
#[derive(Clone, Debug, PartialEq)]
pub struct RoundView {
    pub sentence: String,
    pub sheet: Sheet,
}

/// The start and then each round, on Caps or Sectors. Empty on other steps, and where no limit binds.
pub fn rounds(trace: &Trace, step: Step) -> Vec<RoundView> {
    let Some(((capping, weighting), solution)) =
        trace.capping.as_ref().zip(trace.weighting.as_ref()).zip(trace.solution())
    else {
        return Vec::new();
    };
    let limits = Limits { trace, problem: &capping.problem, solution };
    let (start, rounds, staged) = match step {
        Step::Caps => (&weighting.uncapped, &solution.cap_rounds, &solution.stage_rounds),
        Step::Sectors => {
            (&solution.capped, &solution.group_rounds, &solution.stage_rounds_in_groups)
        }
        _ => return Vec::new(),
    };
    if rounds.is_empty() && staged.is_empty() {
        return Vec::new();
    }
    let opening = Round { weights: start.clone(), ..Round::default() };
    let (mut before, mut held) = (None, BTreeMap::new());
    let mut views = Vec::new();
    for (number, round) in std::iter::once(&opening).chain(rounds).enumerate() {
        held.retain(|place, _| !round.released.contains(place));
        held.extend(round.pinned.iter().copied());
        let title = if number == 0 {
            format!("{} at the start", step.title())
        } else {
            format!("{} after round {number}", step.title())
        };
        let (sheet, beyond) = match step {
            Step::Caps => limits.names(&title, start, before, round, &held),
            _ => limits.groups(&title, before, round),
        };
        let mut sentences = if number == 0 {
            vec![format!(
                "Before any {}.",
                if step == Step::Caps { "cap" } else { "group's limit" }
            )]
        } else {
            limits.story(round)
        };
        sentences.push(match &beyond[..] {
            [] if number == rounds.len() && staged.is_empty() => "Every limit is now met.".into(),
            [] if number == rounds.len() => "The stages start from these weights.".into(),
            [] => String::new(),
            [one] => format!("{one} is {}beyond its limit.", if number == 0 { "" } else { "now " }),
            many => format!(
                "{} are {}beyond their limits.",
                text::some_of(many, 3),
                if number == 0 { "" } else { "now " }
            ),
        });
        views.push(RoundView { sentence: sentences.join(" ").trim_end().to_owned(), sheet });
        before = Some(&round.weights[..]);
    }
    let order = trace.by_weight(start);
    let mut before = if step == Step::Caps { before.unwrap_or(start) } else { &solution.grouped };
    for round in staged {
        let title = format!("{} after round {}", step.title(), views.len());
        views.push(trace.stage_round(&title, &order, before, round));
        before = &round.weights;
    }
    views
}

struct Limits<'a> {
    trace: &'a Trace,
    problem: &'a Problem,
    solution: &'a Solution,
}

impl Limits<'_> {
    fn symbol(&self, place: usize) -> &str {
        self.trace.symbol(self.trace.selection.selected[place])
    }

    fn story(&self, round: &Round) -> Vec<String> {
        let mut pinned = round.pinned.clone();
        pinned.sort_by(|a, b| {
            self.problem.names[b.0].uncapped.total_cmp(&self.problem.names[a.0].uncapped)
        });
        let names = |binding: Binding| {
            pinned
                .iter()
                .filter(move |(_, own)| *own == binding)
                .map(|(place, _)| self.symbol(*place))
        };
        let groups = |groups: &[usize]| {
            text::some_of(groups.iter().map(|group| &self.problem.groups[*group].name), 3)
        };
        let deeds = [
            ("Held at the limit", groups(&round.groups_held)),
            (
                "Held at the bound",
                text::some_of(
                    round
                        .exposures_held
                        .iter()
                        .map(|at| self.problem.exposures[*at].subject.to_string()),
                    3,
                ),
            ),
            ("Held at the cap", text::some_of(names(Binding::Cap), 3)),
            ("Raised to the floor", text::some_of(names(Binding::Floor), 3)),
            ("Pinned by the committee", text::some_of(names(Binding::Pinned), 3)),
            ("Released", text::some_of(round.released.iter().map(|place| self.symbol(*place)), 3)),
            ("Released", groups(&round.groups_released)),
        ];
        let mut story: Vec<String> = deeds
            .iter()
            .filter(|(_, who)| !who.is_empty())
            .map(|(deed, who)| format!("{deed}: {who}."))
            .collect();
        let (spare, others) =
            (round.freed - round.lifted, text::count(round.receivers, "other name"));
        if spare.abs() > TOLERANCE && round.receivers > 0 {
            let (verb, way) = if spare > 0.0 {
                ("frees", "which goes to")
            } else {
                ("needs", "which comes from")
            };
            story.push(format!(
                "That {verb} {}, {way} {others} pro rata.",
                WEIGHT.show(spare.abs())
            ));
        }
        story
    }

    /// The sheet, and the names that are beyond a cap or a floor.
    fn names(
        &self,
        title: &str,
        start: &[f64],
        before: Option<&[f64]>,
        round: &Round,
        held: &BTreeMap<usize, Binding>,
    ) -> (Sheet, Vec<String>) {
        let (trace, caps) = (self.trace, &self.solution.caps);
        let state = |place: usize| {
            let is_new = round.pinned.iter().any(|(own, _)| *own == place);
            match held.get(&place) {
                Some(Binding::Pinned) => ("pinned", Tone::Departure),
                Some(Binding::Floor) if is_new => ("raised now", Tone::Attention),
                Some(Binding::Floor) => ("at floor", Tone::Plain),
                Some(_) if is_new => ("capped now", Tone::Attention),
                Some(_) => ("at cap", Tone::Plain),
                None if self.problem.names[place].pinned.is_some() => {
                    ("to be pinned", Tone::Departure)
                }
                None if round.weights[place] > caps[place] + TOLERANCE => ("over", Tone::Removed),
                None if round.weights[place] < self.problem.names[place].floor - TOLERANCE => {
                    ("under", Tone::Removed)
                }
                None if round.released.contains(&place) => ("released", Tone::Added),
                None => ("", Tone::Plain),
            }
        };
        let of = |sec: Sec| trace.place(sec).map_or(("", Tone::Plain), state);
        let order = trace.by_weight(start);
        let beyond = order
            .iter()
            .filter(|sec| of(**sec).1 == Tone::Removed)
            .map(|sec| trace.symbol(*sec).to_owned())
            .collect();
        let sheet = Listing::new(trace, Step::Caps, title, order)
            .identity()
            .weights("before", "Last round", before.unwrap_or(start))
            .weights("weight", "This round", &round.weights)
            .column("cap", "Cap", WEIGHT, |sec| {
                Some(caps[trace.place(sec)?]).filter(|cap| *cap < 1.0)
            })
            .column("outcome", "Outcome", Unit::Text, |sec| of(sec).0)
            .finish(|sec| of(sec).1);
        (sheet, beyond)
    }

    /// The sheet, and the groups that are over their limits.
    fn groups(&self, title: &str, before: Option<&[f64]>, round: &Round) -> (Sheet, Vec<String>) {
        let weight = Unit::Percent(2);
        let columns = [
            ("group", "Group", Unit::Text),
            ("before", "Last round", weight),
            ("weight", "This round", weight),
            ("limit", "Limit", weight),
            ("outcome", "Outcome", Unit::Text),
        ];
        let (mut sheet, mut beyond) = (Sheet::new(title, columns), Vec::new());
        for share in self.trace.shares(self.problem, self.solution) {
            let (was, now) = (share.of(before.unwrap_or(&round.weights)), share.of(&round.weights));
            let (outcome, tone) = match share.limit {
                Some(limit) if now > limit + TOLERANCE => ("over", Tone::Removed),
                Some(limit) if now > limit - TOLERANCE => ("at limit", Tone::Attention),
                _ => ("", Tone::Plain),
            };
            beyond.extend((tone == Tone::Removed).then(|| share.name.clone()));
            sheet
                .push([
                    share.name.into(),
                    was.into(),
                    now.into(),
                    share.limit.into(),
                    outcome.into(),
                ])
                .toned(tone);
        }
        (sheet, beyond)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::{run, scheduled};
    use crate::market::testing::Sketch;

    /// 50/30/10/10 under a cap of 35. A frees 15, which lifts B to 39; B then frees 4.
    #[test]
    fn each_round_says_who_was_held_and_where_the_weight_went() {
        let rulebook = scheduled(
            "[parameters]\ntarget = 4\ncap = 0.35\n[universe]\nprices = false\n\
             [ranking]\nscore = \"market_cap\"\n[weighting]\nby = \"market_cap\"",
        );
        let add =
            |sketch: Sketch, (id, size)| sketch.security(id, "X").field(id, "market_cap", size);
        let market = [("A", 50), ("B", 30), ("C", 10), ("D", 10)]
            .into_iter()
            .fold(Sketch::new(), add)
            .market();
        let trace = run(&rulebook, &market, "2024-09", &[]).unwrap();
        let sentences: Vec<String> =
            rounds(&trace, Step::Caps).into_iter().map(|round| round.sentence).collect();
        assert_eq!(
            sentences,
            [
                "Before any cap. A is beyond its limit.",
                "Held at the cap: A. That frees 15.000%, which goes to 3 \
                 other names pro rata. B is now beyond its limit.",
                "Held at the cap: B. That frees 4.000%, which goes to 2 \
                 other names pro rata. Every limit is now met.",
            ]
        );
        assert!(rounds(&trace, Step::Sectors).is_empty());
    }
}
