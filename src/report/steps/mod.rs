//! Each step's sentence and tables.

mod caps;
mod changes;
mod closing;
mod data;
mod eligibility;
mod groups;
mod limits_checked;
mod ranking;
mod sectors;
mod selection;
mod weighting;

use super::{Audience, StepView, notes};
use crate::engine::Trace;
use crate::sheet::Sheet;
use crate::step::Step;

/// A headline, and the tables under it.
type Shown = (String, Vec<Sheet>);

pub fn step(trace: &Trace, step: Step) -> StepView {
    step_for(trace, step, Audience::People)
}

pub fn step_for(trace: &Trace, step: Step, audience: Audience) -> StepView {
    let shown = match step {
        _ if trace.halt.as_ref().is_some_and(|halt| halt.step < step) => None,
        Step::Data => Some(data::show(trace)),
        Step::Eligibility => Some(eligibility::show(trace)),
        Step::Ranking => Some(ranking::show(trace)),
        Step::Selection => Some(selection::show(trace)),
        Step::Weighting => Some(weighting::show(trace)),
        Step::Caps => caps::show(trace),
        Step::Sectors => sectors::show(trace, audience),
        Step::Final => closing::show(trace, audience),
    };
    let (mut headline, sheets) = shown.unwrap_or_default();
    match &trace.halt {
        Some(halt) if halt.step < step => {
            headline = format!("The review stops at {}. {}", halt.step.title(), halt.message);
        }
        Some(halt) if halt.step == step => {
            headline = "The review stops here, until an override lets it go on.".into();
        }
        _ => {}
    }
    let mut notes = notes::of_step(trace, step);
    notes.sort_by_key(|note| note.kind);
    let opens_at = if step == Step::Selection { selection::dividing_line(trace) } else { 0 };
    StepView { step, headline, notes, sheets, opens_at }
}
