//! A rulebook's stages of capping, with their figures for one review.

use std::collections::BTreeMap;

use super::EngineError;
use super::frame::Frame;
use super::limits::{Stage, Trigger};
use crate::market::Sec;
use crate::rulebook::{CappingStage, Expr, Reduction, Watch};
use crate::text;

/// Those that apply in the review's month.
pub(super) fn of_review(frame: &Frame<'_>) -> Result<Vec<Stage>, EngineError> {
    let month = frame.facts.dates.review.number();
    let applies = |rule: &&CappingStage| rule.months.is_empty() || rule.months.contains(&month);
    frame.rulebook.limits.stages.iter().filter(applies).map(|rule| stage(frame, rule)).collect()
}

/// For each name, a number that it shares with the other lines of its issuer.
pub(super) fn issuers(frame: &Frame<'_>) -> Vec<usize> {
    let mut numbers: BTreeMap<&str, usize> = BTreeMap::new();
    let issuer = |sec: &Sec| {
        let next = numbers.len();
        *numbers.entry(frame.facts.column(*sec, "issuer")).or_insert(next)
    };
    frame.rows.iter().map(issuer).collect()
}

fn stage(frame: &Frame<'_>, rule: &CappingStage) -> Result<Stage, EngineError> {
    let refusal =
        |cause: &str| EngineError::Formula(format!("in the stage \"{}\", {cause}", rule.label));
    let weight = |formula: &Expr| {
        let weight = frame.figure(formula)?.filter(|weight| *weight > 0.0 && *weight <= 1.0);
        weight.ok_or_else(|| refusal("each weight is a fraction above 0 and up to 1"))
    };
    let optional = |formula: &Option<Expr>| formula.as_ref().map(weight).transpose();
    let word = rule.reduce.constant(frame.settings).unwrap_or_default().to_string();
    let unknown = || refusal(&format!("`reduce` is {}", text::list(Reduction::NAMES, "or")));
    let stage = Stage {
        label: rule.label.clone(),
        by_company: rule.by_company,
        holders: if rule.by_company { issuers(frame) } else { (0..frame.rows.len()).collect() },
        watch: match &rule.watch {
            Watch::Largest => Watch::Largest,
            Watch::Above(threshold) => Watch::Above(weight(threshold)?),
            Watch::Top(count) => Watch::Top(frame.whole(count)? as f64),
        },
        trigger: Trigger { above: weight(&rule.above)?, target: weight(&rule.to)? },
        on_reaching: rule.on_reaching,
        reduction: Reduction::named(&word).ok_or_else(unknown)?,
        least: optional(&rule.least)?,
        rest_cap: optional(&rule.rest_cap)?,
        rest_rise_to: optional(&rule.rest_rise_to)?,
    };
    let Trigger { above, target } = stage.trigger;
    match (stage.reduction, stage.watch, stage.least) {
        _ if target > above || (target == above && stage.on_reaching) => {
            let [above, target] = [above, target].map(text::exact_percent);
            Err(refusal(&format!("the target of {target} must be below the trigger of {above}")))
        }
        (Reduction::Smallest, Watch::Top(_), None) => {
            Err(refusal("`least` must say what the one that tips it is cut to"))
        }
        _ => Ok(stage),
    }
}
