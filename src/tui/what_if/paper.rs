//! Saving a what-if as a paper, and the paper that a proposal carries.

use std::path::PathBuf;

use super::Base;
use super::backtests::period;
use crate::desk::{PaperPlan, Period, WrittenPaper};
use crate::review::{Permission, Proposal};
use crate::tui::dialogs::{Field, Form, Message, Typed, typed_path};
use crate::tui::{Context, Problem};

fn folder(base: &Base) -> Typed<PathBuf> {
    let name = &base.review.state.name;
    Field::text("Folder", format!("{}-{}-paper", name.index, name.month)).read(typed_path)
}

fn tell_of(written: WrittenPaper, cx: &mut Context) {
    let warning = written.warning.map(|warning| format!("\n\n{warning}")).unwrap_or_default();
    cx.close();
    cx.open(Message::new(
        "The paper is saved",
        format!("{} The page opens in any browser.{warning}", written.message()),
    ));
}

pub(super) fn write(base: &Base, cx: &Context) -> Result<Form, Problem> {
    cx.permit(Permission::Attend)?;
    let questions = (
        folder(base),
        Field::one_of("For", [("the committee", false), ("the public", true)], &false)
            .hint("A public paper leaves out the committee's discussion."),
        Field::text("Question", "")
            .if_given()
            .hint("The paper's title. Leave it empty for one made from the changes."),
        period(),
    );
    let (intro, base) =
        (format!("A page and a workbook on what happens if we {}.", base.words()), base.clone());
    let form = Form::new(
        "Write the paper",
        "write it",
        questions,
        move |(folder, is_public, question, (from, to)), cx| {
            let plan = PaperPlan {
                question,
                is_public,
                period: Period { from, to },
                ..PaperPlan::default()
            };
            let (desk, base) = (cx.desk.clone(), base.clone());
            let work = move |progress: &_| {
                let paper = desk.paper(&base.what_if, &base.changes, &plan, progress)?;
                Ok(desk.write_paper(&base.what_if, &paper, &folder)?)
            };
            cx.save_then("Writing the paper", work, tell_of);
            Ok(())
        },
    );
    Ok(form.intro(intro).sent_from_any_field())
}

pub(super) fn save_carried(base: &Base, proposal: &Proposal) -> Form {
    let (intro, proposal) = (format!("As {} sent it.", proposal.author), proposal.clone());
    let form = Form::new("Save the proposal's paper", "save", folder(base), move |folder, cx| {
        let (desk, proposal) = (cx.desk.clone(), proposal.clone());
        cx.save_then("Saving", move |_| Ok(desk.write_carried_paper(&proposal, &folder)?), tell_of);
        Ok(())
    });
    form.intro(intro)
}
