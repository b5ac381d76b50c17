//! From a member's intent to a signed record: the question, the effect, the reason, the write.

use ratatui::text::Line;

use super::{Loaded, ReviewScreen, effect, find, notes};
use crate::desk::{Decision, Desk, DeskError, Recorded, Review, finished};
use crate::market::Id;
use crate::review::{Kind, Permission};
use crate::step::Step;
use crate::tui::dialogs::{Confirm, Field, Form, Message};
use crate::tui::home::HomeScreen;
use crate::tui::{Context, Problem, prose, theme};

/// Makes a write on the review, tells the member, then shows the review as it stands.
pub fn record(
    loaded: &Loaded,
    cx: &mut Context,
    write: impl FnOnce(&Desk, &Review) -> Result<Recorded, DeskError> + Send + 'static,
    then: impl FnOnce(&mut ReviewScreen) + 'static,
) {
    let (desk, loaded) = (cx.desk.clone(), loaded.clone());
    let work = move |_: &_| {
        let Recorded { receipt, proceedings } = write(&desk, &loaded.review)?;
        // It is on disk, so a failure to show it must not look like a failure to record it.
        let review = desk.with_results(proceedings, Some(&loaded.review)).ok();
        Ok((receipt.message, review.map(|review| loaded.moved_on(&desk, review))))
    };
    cx.save_then("Recording", work, |(message, now), cx| {
        cx.back_to::<ReviewScreen>();
        cx.tell(|screen: &mut ReviewScreen, _| {
            now.into_iter().for_each(|now| screen.take(now));
            then(screen);
        });
        cx.say(message);
    });
}

fn decide(loaded: &Loaded, decision: Decision, reason: &str, cx: &mut Context) {
    let reason = reason.to_owned();
    let write = move |desk: &Desk, review: &Review| desk.decide_on(review, decision, &reason);
    record(loaded, cx, write, |_| {});
}

/// One key, unless the step has something to judge or the approval would seal the review.
pub fn approve(loaded: &Loaded, seen: Review, step: Step, cx: &mut Context) -> Result<(), Problem> {
    loaded.permit(Kind::Approve, cx)?;
    let (review, standing) = (&loaded.review, loaded.review.standing(step));
    if review.trace.halt.as_ref().is_some_and(|halt| halt.step <= step) {
        finished(&review.trace)?;
    }
    let is_stale = seen.state.outcome != review.state.outcome;
    if standing.is_approved() && !is_stale {
        let next = review.next_step().map(|next| format!(" {} is next.", next.title()));
        cx.say(format!(
            "{} is {} already.{}",
            step.title(),
            standing.summary(),
            next.unwrap_or_default()
        ));
        return Ok(());
    }
    if let Some(next) = review.next_step().filter(|next| *next < step && !is_stale) {
        let (title, number) = (next.title(), next as usize + 1);
        return Err(Problem::new(format!(
            "steps are approved in order, and {title} comes first. Press {number} to go there."
        )));
    }
    let is_due = review.next_step() == Some(step)
        && !standing.approved_by.contains(&loaded.member)
        && !is_stale;
    let seals = step == Step::Final && standing.approved_by.len() + 1 >= standing.quorum;
    let mut to_judge = notes::of_step(loaded, step);
    to_judge.retain(notes::Remark::needs_judgement);
    let (headline, loaded) = (loaded.page(step).headline.clone(), loaded.clone());
    let write = move |desk: &Desk, _: &Review| desk.decide_on(&seen, Decision::Approve(step), "");
    let go_on =
        move |cx: &mut Context| record(&loaded, cx, write, move |screen| advance(screen, step));
    // One that is not due goes straight to the desk, which says why it cannot be given.
    if !is_due || (to_judge.is_empty() && !seals) {
        go_on(cx);
        return Ok(());
    }
    let title = if seals {
        "Approve Final and seal the review?".into()
    } else {
        format!("Approve {} as it stands?", step.title())
    };
    let question = Message::styled(title, move |width| {
        let warning = "A sealed review never changes, and its constituents are the next review's current ones.";
        let mut parts = vec![prose::paragraph(&headline, width, theme::PLAIN)];
        parts.extend(
            (!to_judge.is_empty()).then(|| {
                to_judge.iter().flat_map(|remark| remark.lines(width)).collect::<Vec<_>>()
            }),
        );
        parts.extend(seals.then(|| prose::paragraph(warning, width, theme::STRONG)));
        parts.join(&Line::default())
    });
    cx.open(Confirm::new(question, [if seals { "seal it" } else { "approve" }, "not yet"], go_on));
    Ok(())
}

fn advance(screen: &mut ReviewScreen, approved: Step) {
    let next = screen.loaded.as_ref().and_then(|loaded| loaded.review.next_step());
    screen.go_on_to(next.unwrap_or(approved));
}

/// Works out what the decision would do, and shows that above the box for its reason.
pub fn propose(loaded: &Loaded, decision: Decision, cx: &mut Context) {
    let (desk, loaded) = (cx.desk.clone(), loaded.clone());
    let work = move |_: &_| {
        let preview = desk.preview(&loaded.review, &decision)?;
        if loaded.review.trace.halt.is_none()
            && matches!(decision, Decision::Override(_) | Decision::Second(_))
        {
            finished(&preview.trace)?;
        }
        Ok((loaded, decision, preview))
    };
    cx.prepare("Working out the effect", work, |(loaded, decision, preview), cx| {
        let review = loaded.review.clone();
        let decided = |seq: &u64| review.state.decided(*seq).ok();
        let (title, subject) = match &decision {
            Decision::Override(change) => {
                (prose::sentence(&change.to_string()), Some(change.clone()))
            }
            Decision::Second(of) | Decision::Withdraw(of) => {
                let change = decided(of).map(|decided| decided.change.clone());
                let words = change.as_ref().map(ToString::to_string).unwrap_or_default();
                (format!("{} #{of}: {words}", prose::sentence(decision.kind().name())), change)
            }
            _ => ("Take the newest data, rulebook and engine edition".into(), None),
        };
        let awaits_second = review.committee.seconding && decision.kind() == Kind::Override;
        let reason = if decision.kind().needs_reason() {
            Field::reason()
        } else {
            Field::reason().optional()
        };
        let reason = if awaits_second {
            reason.hint("It takes effect when another member seconds it.")
        } else {
            reason
        };
        let form = Form::new(title, "record", reason, move |reason, cx| {
            decide(&loaded, decision.clone(), &reason, cx);
            Ok(())
        });
        cx.open(form.styled_intro(move |width| {
            effect::lines(&review.trace, &preview, subject.as_ref(), width)
        }));
    });
}

/// For the decisions that change no weight.
pub fn with_reason(loaded: &Loaded, decision: Decision, cx: &Context) -> Result<Form, Problem> {
    loaded.permit(decision.kind(), cx)?;
    let (title, intro) = match &decision {
        Decision::Dissent(step) => (
            format!("Dissent on {}", step.title()),
            "It is shown on the step and in the minutes, and takes back any approval that you gave the step.",
        ),
        Decision::Recuse => (
            "Stand aside from this review".into(),
            "Your approvals lapse, and you take no further part in its decisions. This cannot be undone.",
        ),
        _ => (
            "Abandon this review".into(),
            "It closes without weights. Its records stay in the log, and the month can be opened afresh.",
        ),
    };
    let loaded = loaded.clone();
    let form = Form::new(title, "record", Field::reason(), move |reason, cx| {
        decide(&loaded, decision.clone(), &reason, cx);
        Ok(())
    });
    Ok(form.intro(intro))
}

/// On the step, or on the security if one is selected and the member leaves it so.
pub fn comment(
    loaded: &Loaded,
    step: Step,
    security: Option<&Id>,
    cx: &Context,
) -> Result<Form, Problem> {
    loaded.permit(Kind::Comment, cx)?;
    let whole_step = (format!("the {} step", step.title()), None);
    let on_security = security.map(|id| (find::title(&loaded.review.trace, id), Some(id.clone())));
    let fields = (
        Field::one_of("On", on_security.into_iter().chain([whole_step]), &security.cloned()),
        Field::paragraph("Comment").hint("It goes in the signed record."),
    );
    let loaded = loaded.clone();
    let form = Form::new("Comment", "record", fields, move |(security, comment), cx| {
        decide(&loaded, Decision::Comment { step: Some(step), security }, &comment, cx);
        Ok(())
    });
    Ok(form.starting_at(1))
}

pub fn restate(loaded: &Loaded, cx: &Context) -> Result<Form, Problem> {
    cx.permit(Permission::Decide)?;
    let sealed = loaded.review.state.name.clone();
    let intro = format!(
        "{sealed} stays as it is. A new version opens with the same data and overrides, \
         to be corrected and then approved step by step."
    );
    let restate = move |reason: String, cx: &mut Context| {
        let (desk, sealed) = (cx.desk.clone(), sealed.clone());
        let work = move |_: &_| Ok(desk.restate(&sealed, &reason)?);
        cx.save_then("Restating", work, |name, cx| {
            let advice = "To compare it with the sealed version, press : and choose Compare.";
            cx.back_to::<HomeScreen>();
            cx.say(format!("Opened {name}. {advice}"));
            cx.open(ReviewScreen::new(name));
        });
        Ok(())
    };
    let form = Form::new("Restate this review", "open the new version", Field::reason(), restate);
    Ok(form.intro(intro))
}
