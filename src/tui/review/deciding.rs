//! From a member's intent to a signed record: the question, the effect, the reason, the write.

use super::{Loaded, ReviewScreen, effect, find};
use crate::checks::Finding;
use crate::desk::{Decision, Desk, DeskError, Recorded, Review, finished};
use crate::engine::Override;
use crate::market::Id;
use crate::review::{Kind, Permission};
use crate::step::Step;
use crate::text;
use crate::tui::dialogs::{Field, Form};
use crate::tui::home::HomeScreen;
use crate::tui::{Context, Problem, prose};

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

/// Works out what the overrides would do together, and shows that above the box for their reason.
pub fn propose_overrides(loaded: &Loaded, changes: Vec<Override>, cx: &mut Context) {
    let (desk, loaded) = (cx.desk.clone(), loaded.clone());
    let work = move |_: &_| {
        let preview = desk.preview_overrides(&loaded.review, &changes)?;
        if loaded.review.trace.halt.is_none() {
            finished(&preview.trace)?;
        }
        Ok((loaded, changes, preview))
    };
    cx.prepare("Working out the effect", work, |(loaded, changes, preview), cx| {
        let trace = loaded.review.trace.clone();
        let named: Vec<Id> = changes.iter().flat_map(Override::securities).cloned().collect();
        let title = prose::sentence(&text::some_of(changes.iter().map(ToString::to_string), 2));
        let mut reason = Field::reason();
        if loaded.review.committee.seconding {
            reason = reason.hint("It takes effect when another member seconds it.");
        }
        let form = Form::new(title, "record", reason, move |reason, cx| {
            let decisions = changes.iter().cloned().map(Decision::Override).collect();
            let write = move |desk: &Desk, review: &Review| {
                desk.decide_all(&review.state.name, Some(review), decisions, &reason)
            };
            record(&loaded, cx, write, |screen| screen.pane_mut().clear_marks());
            Ok(())
        });
        cx.open(form.styled_intro(move |width| effect::lines(&trace, &preview, &named, width)));
    });
}

/// The same for seconding, withdrawing and taking new data.
pub fn propose(loaded: &Loaded, decision: Decision, cx: &mut Context) {
    let (desk, loaded) = (cx.desk.clone(), loaded.clone());
    let work = move |_: &_| {
        let preview = desk.preview(&loaded.review, &decision)?;
        if loaded.review.trace.halt.is_none() && matches!(decision, Decision::Second(_)) {
            finished(&preview.trace)?;
        }
        Ok((loaded, decision, preview))
    };
    cx.prepare("Working out the effect", work, |(loaded, decision, preview), cx| {
        let review = loaded.review.clone();
        let decided = |seq: &u64| review.state.decided(*seq).ok();
        let (title, subject) = match &decision {
            Decision::Second(of) | Decision::Withdraw(of) => {
                let change = decided(of).map(|decided| decided.change.clone());
                let words = change.as_ref().map(ToString::to_string).unwrap_or_default();
                (format!("{} #{of}: {words}", prose::sentence(decision.kind().name())), change)
            }
            _ => ("Take the newest data, rulebook and engine edition".into(), None),
        };
        let named: Vec<Id> = subject.iter().flat_map(Override::securities).cloned().collect();
        let reason = if decision.kind().needs_reason() {
            Field::reason()
        } else {
            Field::reason().optional()
        };
        let form = Form::new(title, "record", reason, move |reason, cx| {
            decide(&loaded, decision.clone(), &reason, cx);
            Ok(())
        });
        cx.open(
            form.styled_intro(move |width| effect::lines(&review.trace, &preview, &named, width)),
        );
    });
}

pub fn acceptance(loaded: &Loaded, findings: Vec<Finding>, cx: &Context) -> Result<Form, Problem> {
    loaded.permit(Kind::Accept, cx)?;
    let title = match &findings[..] {
        [finding] => format!("Accept {}", finding.key),
        several => format!("Accept {}", text::count(several.len(), "finding")),
    };
    let summaries: Vec<&str> = findings.iter().map(|finding| finding.summary.as_str()).collect();
    let intro = format!("The data stays as it is.\n{}", summaries.join("\n"));
    let loaded = loaded.clone();
    let form = Form::new(title, "record", Field::reason(), move |reason, cx| {
        let findings = findings.clone();
        let write =
            move |desk: &Desk, review: &Review| desk.accept_findings(review, &findings, &reason);
        record(&loaded, cx, write, |screen| screen.pane_mut().clear_marks());
        Ok(())
    });
    Ok(form.intro(intro))
}

/// For the decisions that change no weight.
pub fn with_reason(loaded: &Loaded, decision: Decision, cx: &Context) -> Result<Form, Problem> {
    loaded.permit(decision.kind(), cx)?;
    let (title, intro) = match &decision {
        Decision::Dissent(step) => (
            format!("Dissent on {}", step.title()),
            "It is shown on the step and in the minutes, and takes \
             back any approval that you gave the step.",
        ),
        Decision::Recuse => (
            "Stand aside from this review".into(),
            "Your approvals lapse, and you take no further part \
             in its decisions. This cannot be undone.",
        ),
        _ => (
            "Abandon this review".into(),
            "It closes without weights. Its records stay in the \
             log, and the month can be opened afresh.",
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
