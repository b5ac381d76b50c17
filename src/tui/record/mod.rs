//! The signed record on screen: the log, one record, the committee, and verification.

mod committee;
mod entry;
mod log;
mod narrowing;

use super::dialogs::Message;
use super::shell::sign_in_menu;
use super::{Action, Context, Problem};
use crate::desk::Trust;
use crate::market::Id;
pub use log::LogScreen;

/// What Home and a review both offer.
pub const ACTIONS: [Action; 5] =
    [Action::Log, Action::Committee, Action::SignIn, Action::Deviations, Action::Verify];

pub fn act(action: Action, cx: &mut Context) {
    match action {
        Action::Log => cx.open(LogScreen::whole()),
        Action::Deviations => cx.open(LogScreen::deviations()),
        Action::Committee => cx.open(committee::CommitteeScreen::default()),
        Action::SignIn if cx.committee.members.len() < 2 => {
            cx.open(Message::new(
                "Sign in",
                "Nobody else is on the committee. To add members, press C on Home or in a review.",
            ));
        }
        Action::SignIn => cx.open(sign_in_menu(&cx.committee)),
        _ => verify(cx),
    }
}

pub fn history(id: &Id, cx: &mut Context) {
    cx.open(LogScreen::history(id));
}

fn verify(cx: &mut Context) {
    let desk = cx.desk.clone();
    cx.spawn_then(
        "Verifying",
        move |progress| Ok(desk.verify(&Trust::default(), progress)),
        |outcome, cx| {
            cx.open(match outcome {
                Ok(verified) => {
                    let caveats =
                        verified.caveats.iter().map(|caveat| format!("Warning: {caveat}"));
                    Message::new(
                        "✓ Verified",
                        caveats
                            .chain(verified.lines("Hash of the last record"))
                            .collect::<Vec<_>>()
                            .join("\n\n"),
                    )
                }
                Err(failure) => Message::new("✗ Not verified", Problem::from(failure).to_string()),
            });
        },
    );
}
