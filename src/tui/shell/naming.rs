//! Asking a new chair's name, before their first decision.

use std::cell::Cell;
use std::rc::Rc;

use super::{Job, JobKind};
use crate::desk::Desk;
use crate::review::Committee;
use crate::tui::Context;
use crate::tui::context::Request;
use crate::tui::dialogs::{Field, Form};

const INTRO: &str = "You chair this store's committee. The signed record \
         and the minutes will call you by this name.";

/// Records the name, and then goes on.
pub fn form(desk: &Desk, committee: &Committee, then: impl FnOnce(&mut Context) + 'static) -> Form {
    let login = desk.author(committee).to_owned();
    let suggestion = if desk.names_a_person(committee) { login.as_str() } else { "" };
    let field = Field::text("Name", suggestion).hint(format!("Leave it empty to stay {login}."));
    let then = Rc::new(Cell::new(Some(then)));
    let form = Form::new("What is your name?", "go on", field.if_given(), move |name, cx| {
        let (desk, then) = (cx.desk.clone(), then.clone());
        let name = name.unwrap_or_else(|| login.clone());
        let work = move |_: &_| Ok(desk.name_chair(&name).map(|()| name)?);
        let job = Job::untyped(JobKind::Write, "Recording", work, move |_, name: String, cx| {
            cx.change_session(|session| session.name_chair(name));
            cx.close();
            if let Some(then) = then.take() {
                then(cx);
            }
        });
        cx.requests.push(Request::StartAtOnce(job));
        Ok(())
    });
    form.intro(INTRO)
}
