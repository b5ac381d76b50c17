//! What each interpretation's other setting would change in a review.

use rayon::prelude::*;

use super::words::setting_words;
use crate::engine::{Effect, Override, Trace};
use crate::market::Value;
use crate::rulebook::{Interpretation, Parameter, ParameterKind};
use crate::step::Step;
use crate::text;

/// Less turnover than this would be shown as 0.0%.
const LEAST_TURNOVER: f64 = 0.0005;

/// Another way to read the methodology, which would change the review.
#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub step: Step,
    /// The setting that tries it.
    pub change: Override,
    /// "Counting dividends".
    pub action: String,
    /// "would change 6 names (7.7%)".
    pub consequence: String,
    turnover: f64,
}

impl Alternative {
    pub fn sentence(&self) -> String {
        format!("{} {}", self.action, self.consequence)
    }
}

/// Those that matter, the largest first. It evaluates the review once for each setting.
///
/// A setting that the data cannot serve, or under which the review would stop, is left out.
pub fn alternatives(trace: &Trace) -> Vec<Alternative> {
    let mut trials: Vec<(Step, Override, String)> = Vec::new();
    for interpretation in &trace.rulebook.interpretations {
        let parameter =
            interpretation.parameter.as_ref().and_then(|name| trace.rulebook.parameter(name));
        let Some(parameter) = parameter else { continue };
        for value in other_values(interpretation, parameter, trace.settings.get(&parameter.name)) {
            let action = match &interpretation.alternative {
                Some((named, words)) if *named == value => words.clone(),
                _ => setting_words(parameter, &value),
            };
            let change = Override::Set { name: parameter.name.clone(), value };
            if trials.iter().all(|(_, known, _)| *known != change) {
                trials.push((interpretation.step, change, action));
            }
        }
    }
    let weigh = |(step, change, action): (Step, Override, String)| {
        let before = trace.weights()?;
        let overrides: Vec<Override> = trace.overrides.iter().chain([&change]).cloned().collect();
        let effect = Effect::between(before, trace.with(&overrides).ok()?.weights()?);
        let consequence = consequence(&effect)?;
        Some(Alternative { step, change, action, consequence, turnover: effect.turnover })
    };
    let mut found: Vec<Alternative> = trials.into_par_iter().filter_map(weigh).collect();
    found.sort_by(|a, b| b.turnover.total_cmp(&a.turnover));
    found
}

fn other_values(
    interpretation: &Interpretation,
    parameter: &Parameter,
    present: &Value,
) -> Vec<Value> {
    let mut values = match (&interpretation.alternative, &parameter.kind) {
        (Some((value, _)), _) if *value != parameter.value => vec![value.clone()],
        (_, ParameterKind::Flag) => vec![Value::Flag(true), Value::Flag(false)],
        (_, ParameterKind::Choice(choices)) => {
            choices.iter().map(|choice| Value::text(choice)).collect()
        }
        _ => Vec::new(),
    };
    // Where the committee has departed from the rulebook, the rulebook's own interpretation is an alternative too.
    values.push(parameter.value.clone());
    values.retain(|value| value != present);
    values
}

/// None if it is too small to matter.
fn consequence(effect: &Effect) -> Option<String> {
    let turnover = text::percent(effect.turnover, 1);
    match effect.added.len().max(effect.removed.len()) {
        0 if effect.turnover < LEAST_TURNOVER => None,
        0 => Some(format!("would move {turnover} of the weight")),
        names => Some(format!("would change {} ({turnover})", text::count(names, "name"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::{run, scheduled};
    use crate::market::testing::Sketch;

    /// By size A and B are taken, at 60% and 40%. By quality C takes B's place, at 20 of 80.
    fn sentences(interpretation: &str, overrides: &[Override]) -> Vec<String> {
        let rulebook = scheduled(&format!(
            "[parameters]\ntarget = 2\nby_size = {{ value = true, label = \"By size\" }}\n\
             power = 1\n[universe]\nprices = false\n\
             [ranking]\nscore = \"if(by_size, market_cap, quality)\"\n\
             [weighting]\nby = \"market_cap ^ power\"\n\
             [readings.it]\nstep = \"ranking\"\ntext = \"Unclear.\"\n{interpretation}"
        ));
        let mut sketch = Sketch::new();
        for (id, size, quality) in [("A", 60, 3), ("B", 40, 1), ("C", 20, 2)] {
            sketch = sketch
                .security(id, "X")
                .field(id, "market_cap", size)
                .field(id, "quality", quality);
        }
        let trace = run(&rulebook, &sketch.market(), "2024-09", overrides).unwrap();
        alternatives(&trace).iter().map(Alternative::sentence).collect()
    }

    #[test]
    fn an_alternative_is_worded_by_the_rulebook_or_else_by_its_setting() {
        let named = "parameter = \"by_size\"\nalternative = { value = false, text = \"Quality\" }";
        assert_eq!(sentences(named, &[]), ["Quality would change 1 name (40.0%)"]);
        assert_eq!(
            sentences("parameter = \"by_size\"", &[]),
            ["\"By size\" turned off would change 1 name (40.0%)"]
        );
        assert_eq!(
            sentences(named, &[Override::setting("by_size=false").unwrap()]),
            ["\"By size\" turned on would change 1 name (40.0%)"]
        );
    }

    #[test]
    fn only_one_that_changes_the_review_is_kept() {
        let power = |value| {
            format!("parameter = \"power\"\nalternative = {{ value = {value}, text = \"That\" }}")
        };
        assert_eq!(sentences(&power(0.0), &[]), ["That would move 10.0% of the weight"]);
        assert_eq!(sentences(&power(1.001), &[]), [""; 0]);
        assert_eq!(sentences("parameter = \"power\"", &[]), [""; 0]);
    }
}
