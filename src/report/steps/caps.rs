use super::super::listing::Listing;
use super::super::words::{WEIGHT, figure};
use super::Shown;
use crate::engine::Trace;
use crate::engine::limits::{StageRound, TOLERANCE};
use crate::market::Sec;
use crate::sheet::{Tone, Unit};
use crate::step::Step;
use crate::text;

pub fn show(trace: &Trace) -> Option<Shown> {
    let (uncapped, names, solution) = (
        &trace.weighting.as_ref()?.uncapped,
        &trace.capping.as_ref()?.problem.names,
        trace.solution(),
    );
    let state = |sec: Sec| trace.place(sec).map_or("", |place| trace.cap_state(place));
    let cap = |place: usize| {
        Some(solution.map_or_else(|| names[place].cap.value(), |solution| solution.caps[place]))
            .filter(|cap| *cap < 1.0)
    };
    let count =
        |words: &str| trace.selection.selected.iter().filter(|sec| state(**sec) == words).count();

    let held: Vec<String> = ["at cap", "at floor", "pinned", "held by a stage"]
        .into_iter()
        .filter(|words| count(words) > 0)
        .map(|words| format!("{} {words}", figure(count(words))))
        .collect();
    let stages = trace.stages().iter().map(|stage| &stage.label);
    let stages = Some(text::list(stages, "and")).filter(|labels| !labels.is_empty());
    let rules = trace
        .wording()
        .name_limits()
        .into_iter()
        .chain(stages.map(|labels| format!("stages: {labels}")));
    let headline = match (rules.reduce(|first, second| format!("{first}; {second}")), solution) {
        (None, _) if held.is_empty() && trace.rulebook.limits.concentration.is_some() => {
            "No name has a cap or floor of its own. The issuer rule moves weights on Sectors."
                .to_owned()
        }
        (None, _) if held.is_empty() => {
            "This rulebook has no cap or floor, so the weights pass through.".to_owned()
        }
        (rule, Some(solution)) if !held.is_empty() => {
            let moved = solution
                .capped
                .iter()
                .zip(uncapped)
                .map(|(after, before)| (after - before).abs())
                .sum::<f64>()
                / 2.0;
            let rounds =
                text::count(solution.cap_rounds.len() + solution.stage_rounds.len(), "round");
            format!(
                "{} after {rounds}, {} moved · {}",
                held.join(", "),
                text::percent(moved, 2),
                rule.unwrap_or("no cap by rule".into())
            )
        }
        (rule, _) => format!("No name reaches a limit · {}", rule.unwrap_or_default()),
    };
    let sheet = Listing::new(trace, Step::Caps, "Caps", trace.by_weight(uncapped))
        .identity()
        .weights("uncapped", "Uncapped", uncapped)
        .column("weight", "Capped", WEIGHT, |sec| Some(solution?.capped[trace.place(sec)?]))
        .column("cap", "Cap", WEIGHT, |sec| cap(trace.place(sec)?))
        .column("outcome", "Outcome", Unit::Text, state)
        .profile("sector")
        .finish(|sec| if state(sec).is_empty() { Tone::Plain } else { Tone::Attention });
    Some((headline, [sheet].into_iter().chain(trace.stages_sheet()).collect()))
}

impl Trace {
    /// What holds a selected name once caps and floors alone are met, or nothing.
    fn cap_state(&self, place: usize) -> &'static str {
        let Some(solution) = self.solution() else { return "" };
        let holds = |round: &StageRound| {
            round.held.contains(&place)
                && (round.weights[place] - solution.capped[place]).abs() <= TOLERANCE
        };
        match self.state_within(place, &solution.capped) {
            "" if solution.stage_rounds.iter().any(holds) => "held by a stage",
            state => state,
        }
    }

    /// Which of its own limits holds a name at these weights, or nothing.
    pub(in crate::report) fn state_within(&self, place: usize, weights: &[f64]) -> &'static str {
        let Some((capping, solution)) = self.capping.as_ref().zip(self.solution()) else {
            return "";
        };
        let (name, weight) = (&capping.problem.names[place], weights[place]);
        match name.pinned {
            Some(_) => "pinned",
            None if solution.caps[place] < 1.0 && weight >= solution.caps[place] => "at cap",
            None if name.floor > 0.0 && weight <= name.floor => "at floor",
            None => "",
        }
    }
}
