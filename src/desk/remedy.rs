//! How to go on from an error or a notice. Each front end words a remedy for itself, as a command or as a key.

use super::DeskError;
use crate::keyring::KeyError;
use crate::levels::LevelsError;
use crate::official::OfficialError;
use crate::review::{CommitteeRefusal, Notice, Refusal, ReviewName};
use crate::store::StoreError;

#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    ImportData,
    /// A cash rate that is in percent must be read as that.
    ImportInPercent,
    ListRulebooks,
    ListReviews,
    ShowReview(ReviewName),
    ListOverrides(ReviewName),
    Refresh(ReviewName),
    /// A refresh that also drops the review's own text for the built-in one.
    TakeBuiltInText(ReviewName),
    Restate(ReviewName),
    AnswerProposals(ReviewName),
    /// Look at what the proposal gives now, and adopt that.
    AdoptAsItStands {
        review: ReviewName,
        seq: u64,
    },
    /// Seal it first, or ask for a draft.
    SealOrDraft,
    /// These four name an index.
    ListScenarios(String),
    Backtest(String),
    ListEvents(String),
    SettleLevels(String),
    /// Name the index by its id, so that its recorded text is used.
    UseRecordedText(String),
    /// Publish only up to a day that has been.
    NameLastDay,
    NarrowToOneEvent,
    ListRecords,
    Verify,
    TrustKey {
        member: String,
        fingerprint: String,
    },
    SayWhoYouAre,
    GivePassphrase,
    /// The member's key must be found, or else replaced.
    FindKey {
        member: String,
        is_alone: bool,
    },
    AskChairForKey {
        member: String,
    },
    ChangeKey {
        member: String,
    },
    UseAnotherStore,
    /// Set the present store aside, or restore to another file.
    ReplaceStore,
}

impl DeskError {
    /// None where the message itself says all that there is to do.
    pub fn remedy(&self) -> Option<Remedy> {
        Some(match self {
            Self::Refused(refusal) => return refusal.remedy(),
            Self::Official(error) => return error.remedy(),
            Self::Unsealable { review, obstacles } => {
                return obstacles.iter().find_map(|obstacle| obstacle.remedy(review));
            }
            Self::NoData(_) => Remedy::ImportData,
            Self::Levels(LevelsError::NotARate { .. }) => Remedy::ImportInPercent,
            Self::NoRulebook { .. } => Remedy::ListRulebooks,
            Self::NoReview { .. } => Remedy::ListReviews,
            Self::NoScenario { index, .. } => Remedy::ListScenarios(index.clone()),
            Self::NoProposal { review, .. } => Remedy::AnswerProposals(review.clone()),
            Self::ProposalShifted { review, seq } => {
                Remedy::AdoptAsItStands { review: review.clone(), seq: *seq }
            }
            Self::NoRecord(_) => Remedy::ListRecords,
            Self::NeverSealed(index) => Remedy::Backtest(index.clone()),
            Self::UnrecordedRulebook(index) => Remedy::UseRecordedText(index.clone()),
            Self::NotSealed { .. } => Remedy::SealOrDraft,
            Self::Damaged { .. } | Self::NotReproduced(_) => Remedy::Verify,
            Self::UntrustedKey { member, fingerprint, .. } => {
                Remedy::TrustKey { member: member.clone(), fingerprint: fingerprint.clone() }
            }
            Self::Key(KeyError::Locked { .. }) => Remedy::GivePassphrase,
            Self::Key(KeyError::Missing { member, is_alone, .. }) => {
                Remedy::FindKey { member: member.clone(), is_alone: *is_alone }
            }
            Self::KeyNotLost { member, .. } => Remedy::ChangeKey { member: member.clone() },
            Self::StoreInUse(_) | Self::Store(StoreError::NotAStore(_)) => Remedy::UseAnotherStore,
            Self::RestoreOverUnreadable(_) | Self::RestoreLosesRecords { is_chair: true, .. } => {
                Remedy::ReplaceStore
            }
            _ => return None,
        })
    }
}

impl Refusal {
    fn remedy(&self) -> Option<Remedy> {
        Some(match self {
            Self::NotMember { .. } => Remedy::SayWhoYouAre,
            Self::NotOpen(_) => Remedy::ListReviews,
            Self::AlreadyOpen(review) => Remedy::ShowReview(review.clone()),
            Self::Sealed(review) => Remedy::Restate(review.clone()),
            Self::NoOverride { review, .. } => Remedy::ListOverrides(review.clone()),
            Self::Committee(CommitteeRefusal::NotAlone { member }) => {
                Remedy::AskChairForKey { member: member.clone() }
            }
            _ => return None,
        })
    }
}

impl OfficialError {
    fn remedy(&self) -> Option<Remedy> {
        Some(match self {
            Self::Levels(LevelsError::NotARate { .. }) => Remedy::ImportInPercent,
            Self::NoEvent { index, .. } => Remedy::ListEvents(index.clone()),
            Self::InTheFuture(_) => Remedy::NameLastDay,
            Self::SeveralEvents { .. } => Remedy::NarrowToOneEvent,
            Self::Disputed { index, .. } => Remedy::SettleLevels(index.clone()),
            _ => return None,
        })
    }
}

impl Notice {
    /// `review` is the one that the notice is about.
    pub fn remedy(&self, review: &ReviewName) -> Option<Remedy> {
        let review = review.clone();
        match self {
            Self::NewerData { .. }
            | Self::EarlierSealed { is_open: true, .. }
            | Self::OlderEdition(_)
            | Self::NewerBuiltInText
            | Self::NewerHolidays
            | Self::OtherKeptText { .. }
            | Self::Provisional(_)
            | Self::ReadIndexChanged(_)
            | Self::ConstituentsChanged(_) => Some(Remedy::Refresh(review)),
            Self::NotTheBuiltInText(_) => Some(Remedy::TakeBuiltInText(review)),
            Self::EarlierSealed { is_open: false, .. } => Some(Remedy::Restate(review)),
            Self::NotReproduced(_) => Some(Remedy::Verify),
            Self::Proposals(_) => Some(Remedy::AnswerProposals(review)),
            Self::Restated { .. }
            | Self::BeingRestated { .. }
            | Self::EarlierUnsealed(_)
            | Self::ReadsUnsealed(_)
            | Self::OutOfTurn { .. }
            | Self::RuledOut { .. } => None,
        }
    }
}

/// The remedy of any error that a front end may meet.
pub fn remedy_of(error: &(dyn std::error::Error + 'static)) -> Option<Remedy> {
    let of_desk = error.downcast_ref::<DeskError>().and_then(DeskError::remedy);
    of_desk
        .or_else(|| error.downcast_ref::<Refusal>()?.remedy())
        .or_else(|| error.downcast_ref::<OfficialError>()?.remedy())
        .or_else(|| {
            matches!(error.downcast_ref(), Some(LevelsError::NotARate { .. }))
                .then_some(Remedy::ImportInPercent)
        })
}
