//! Remedies, as commands to type.

use super::output;
use crate::desk::Remedy;
use crate::review::{Notice, ReviewName};
use crate::text;

pub fn words(remedy: Remedy) -> String {
    match remedy {
        Remedy::ImportData => {
            "Load some with `indexdesk import FOLDER`, or try `indexdesk demo`.".into()
        }
        Remedy::ImportInPercent => {
            "If it is in percent, import it with --kind series --fractions percent.".into()
        }
        Remedy::ListRulebooks => "`indexdesk rulebooks` lists them.".into(),
        Remedy::ListReviews => "`indexdesk review list` shows the reviews.".into(),
        Remedy::ShowReview(review) => {
            format!("`indexdesk review show {review}` shows where it stands.")
        }
        Remedy::ListOverrides(review) => {
            format!("`indexdesk review overrides {review}` lists them.")
        }
        Remedy::Refresh(review) => {
            format!("`indexdesk review refresh {review} --reason TEXT` takes it.")
        }
        Remedy::TakeBuiltInText(review) => {
            let id = &review.index;
            format!("`indexdesk review refresh {review} --rulebook {id} --reason TEXT` takes that.")
        }
        Remedy::Restate(review) => {
            format!("To correct it, run `indexdesk review restate {review} --reason TEXT`.")
        }
        Remedy::AnswerProposals(review) => {
            format!("`indexdesk proposal list {review}` lists the proposals.")
        }
        Remedy::AdoptAsItStands { review, seq } => {
            format!(
                "See them with `indexdesk proposal show {review} {seq}`, then adopt it with \
                 --as-it-stands."
            )
        }
        Remedy::ListScenarios(index) => {
            format!("`indexdesk scenario list {index}` shows those that it has.")
        }
        Remedy::SealOrDraft => {
            "Approve every step up to Final, or ask for a marked draft with --draft.".into()
        }
        Remedy::Backtest(index) => format!("`indexdesk backtest {index}` runs its rules alone."),
        Remedy::ListEvents(index) => {
            format!(
                "`indexdesk maintenance {index}` lists them, and `maintenance remove` takes a \
                 name out without one."
            )
        }
        Remedy::SettleLevels(index) => {
            format!(
                "See `indexdesk levels differences {index}`, then `levels restate` or `levels \
                 uphold` them."
            )
        }
        Remedy::UseRecordedText(index) => format!(
            "Give `{index}` in place of the file. `indexdesk rulebooks add FILE` records a new \
             text of your own index."
        ),
        Remedy::NameLastDay => "Give the last real close with --to DATE.".into(),
        Remedy::NarrowToOneEvent => "Say which with --event or --on.".into(),
        Remedy::ListRecords => "`indexdesk log` lists them.".into(),
        Remedy::Verify => "Run `indexdesk verify`, and restore a backup if it fails.".into(),
        Remedy::TrustKey { member, fingerprint } => {
            format!("If {member} confirms the new key, add --trust-key {fingerprint}")
        }
        Remedy::SayWhoYouAre => "Say who you are with --as MEMBER.".into(),
        Remedy::GivePassphrase => "Run this at a terminal, or set INDEXDESK_PASSPHRASE.".into(),
        Remedy::FindKey { member, is_alone } => {
            let replace = if is_alone {
                "replace it with `indexdesk committee recover --reason TEXT`".into()
            } else {
                format!("a chair can replace it with `indexdesk committee key {member}`")
            };
            format!("Or name it with --key FILE. If it is lost, {replace}.")
        }
        Remedy::AskChairForKey { member } => {
            format!("Ask a chair to run `indexdesk committee key {member}`.")
        }
        Remedy::ChangeKey { member } => format!("`indexdesk committee key {member}` changes it."),
        Remedy::UseAnotherStore => "Name another file with --store.".into(),
        Remedy::ReplaceStore => {
            "Add --replace to set it aside, or restore to another file with --store.".into()
        }
    }
}

pub fn warn_of(review: &ReviewName, notices: &[Notice]) {
    for notice in notices {
        output::warn(text::advised(&notice.to_string(), notice.remedy(review).map(words)));
    }
}
