//! Approving a step: one key, unless the step has something to judge or the approval would seal the review.

use ratatui::text::Line;

use super::notes::{self, Remark};
use super::{Loaded, ReviewScreen, deciding};
use crate::desk::{Decision, Desk, Review, finished};
use crate::review::{Kind, Turn};
use crate::step::Step;
use crate::tui::dialogs::{Confirm, Message};
use crate::tui::{Context, Problem, prose, theme};

const SEALING: &str =
    "A sealed review never changes, and its constituents are the next review's current ones.";

/// `seen` is the review that the member can be taken to have read.
pub fn approve(loaded: &Loaded, seen: Review, step: Step, cx: &mut Context) -> Result<(), Problem> {
    loaded.permit(Kind::Approve, cx)?;
    let review = &loaded.review;
    if !review.state.outcome.steps.contains_key(&step) {
        finished(&review.trace)?;
    }
    let has_changed = seen.state.outcome != review.state.outcome;
    let go_on = {
        let loaded = loaded.clone();
        let write =
            move |desk: &Desk, _: &Review| desk.decide_on(&seen, Decision::Approve(step), "");
        move |cx: &mut Context| {
            deciding::record(&loaded, cx, write, move |screen| advance(screen, step));
        }
    };
    let mut to_judge = notes::of_step(loaded, step);
    to_judge.retain(Remark::needs_judgement);
    match loaded.turn(step) {
        // The desk says what has changed.
        _ if has_changed => go_on(cx),
        Turn::After(earlier) => {
            let (title, key) = (earlier.title(), earlier as usize + 1);
            return Err(Problem::new(format!(
                "steps are approved in order, and {title} comes first. Press {key} to go there."
            )));
        }
        Turn::Given | Turn::NotNeeded => {
            let next = review.next_step().filter(|next| *next != step);
            let next = next.map(|next| format!(" {} is next.", next.title())).unwrap_or_default();
            let summary = review.approvals(step).summary();
            cx.say(format!("Nothing new. {}: {summary}.{next}", step.title()));
        }
        Turn::Due { seals: false } if to_judge.is_empty() => go_on(cx),
        Turn::Due { seals } => {
            let answers = [if seals { "seal it" } else { "approve" }, "not yet"];
            cx.open(Confirm::new(question(loaded, step, to_judge, seals), answers, go_on));
        }
    }
    Ok(())
}

fn question(loaded: &Loaded, step: Step, to_judge: Vec<Remark>, seals: bool) -> Message {
    let title = if seals {
        "Approve Final and seal the review?".into()
    } else {
        format!("Approve {} as it stands?", step.title())
    };
    let headline = loaded.page(step).headline.clone();
    Message::styled(title, move |width| {
        let mut parts = vec![prose::paragraph(&headline, width, theme::PLAIN)];
        if !to_judge.is_empty() {
            parts.push(to_judge.iter().flat_map(|remark| remark.lines(width)).collect());
        }
        if seals {
            parts.push(prose::paragraph(SEALING, width, theme::STRONG));
        }
        parts.join(&Line::default())
    })
}

fn advance(screen: &mut ReviewScreen, approved: Step) {
    let next = screen.loaded.as_ref().and_then(|loaded| loaded.review.next_step());
    screen.go_on_to(next.unwrap_or(approved));
}
