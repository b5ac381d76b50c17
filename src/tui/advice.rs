//! Remedies, as keys to press.

use super::Action;
use crate::desk::Remedy;
use crate::review::{Notice, ReviewName};
use crate::text;

/// "press P", or for an action that has no key, how to find it in the palette.
fn press(action: Action) -> String {
    match action.keys().next() {
        Some(key) => format!("press {key}"),
        None => format!(
            "press : and choose “{}”",
            action.binding().help.split(':').next().unwrap_or_default()
        ),
    }
}

/// None where the screen shows the way on by itself, as a list does.
pub fn words(remedy: Remedy) -> Option<String> {
    Some(match remedy {
        Remedy::ImportData => format!("On Home, {} to import some.", press(Action::Import)),
        Remedy::ImportInPercent => {
            "If it is in percent, import it again and say so in the settings.".into()
        }
        Remedy::ShowReview(_) => "Home lists it.".into(),
        Remedy::ListOverrides(_) => format!("To list them, {}.", press(Action::Overrides)),
        Remedy::Refresh(_) => format!("To take it, {}.", press(Action::TakeNewData)),
        Remedy::TakeBuiltInText(_) => format!("To take that, {}.", press(Action::TakeBuiltInText)),
        Remedy::Restate(_) => format!("To correct it, {}.", press(Action::Restate)),
        Remedy::AnswerProposals(_) => format!("To see what awaits, {}.", press(Action::Proposals)),
        Remedy::AdoptAsItStands { .. } => "Open it again to see them.".into(),
        Remedy::SealOrDraft => "Approve every step up to Final first.".into(),
        Remedy::Backtest(_) => format!("For a backtest, {} on Home.", press(Action::Performance)),
        Remedy::SettleLevels(_) => {
            format!("To restate or uphold them, {}.", press(Action::SettleLevels))
        }
        Remedy::Verify => format!(
            "To verify the store, {}. Restore a backup if that fails.",
            press(Action::Verify)
        ),
        Remedy::SayWhoYouAre => format!("To sign in as a member, {}.", press(Action::SignIn)),
        Remedy::TrustKey { member, fingerprint } => {
            format!(
                "If {member} confirms the new key, run `indexdesk verify --trust-key \
                 {fingerprint}` in a shell."
            )
        }
        Remedy::FindKey { is_alone: true, .. } => {
            "If it is lost, run `indexdesk committee recover --reason TEXT` in a shell.".into()
        }
        Remedy::FindKey { is_alone: false, .. } | Remedy::AskChairForKey { .. } => {
            "If it is lost, a chair can replace it on the Committee screen.".into()
        }
        Remedy::ChangeKey { .. } => "It can be changed on the Committee screen.".into(),
        Remedy::UseAnotherStore => {
            "Start indexdesk again, and name another file with --store.".into()
        }
        Remedy::NameLastDay => {
            "In a shell, `indexdesk levels publish` takes the last real close with --to.".into()
        }
        Remedy::UseRecordedText(_)
        | Remedy::ListRulebooks
        | Remedy::ListReviews
        | Remedy::ListEvents(_)
        | Remedy::ListScenarios(_)
        | Remedy::ListRecords
        | Remedy::NarrowToOneEvent
        | Remedy::GivePassphrase
        | Remedy::ReplaceStore => return None,
    })
}

pub fn notice(review: &ReviewName, notice: &Notice) -> String {
    text::advised(&notice.to_string(), notice.remedy(review).and_then(words))
}
