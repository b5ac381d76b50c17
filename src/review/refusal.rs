use super::{Kind, Permission, ReviewName, Role};
use crate::market::CalendarEnd;
use crate::step::Step;

/// Why a record may not join the chain.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("{name} is not on this store's committee, which is {members}")]
    NotMember { name: String, members: String },
    #[error("{name}'s role is {role}, which may not {permission}")]
    NotPermitted { name: String, role: Role, permission: Permission },
    #[error("{name} has stood aside from {review}, and takes no part in its decisions")]
    Recused { name: String, review: ReviewName },
    #[error("{}", if *.0 == Kind::Comment { "the comment is empty".into() } else { format!("a reason is needed to record this {}", .0) })]
    NoReason(Kind),
    #[error("{0} is not open; `indexdesk review list` shows the reviews")]
    NotOpen(ReviewName),
    #[error("{0} is open already; `indexdesk review show {0}` shows where it stands")]
    AlreadyOpen(ReviewName),
    #[error(
        "{0} is sealed and never changes; to correct it, run `indexdesk review restate {0} --reason TEXT`"
    )]
    Sealed(ReviewName),
    #[error("steps are approved in order, and {} comes before {}: {standing}", earlier.title(), step.title())]
    OutOfOrder { step: Step, earlier: Step, standing: String },
    #[error(
        "there is no override #{0} standing in this review; `indexdesk review overrides NAME` lists them"
    )]
    NoOverride(u64),
    #[error(
        "{review} cannot be sealed on provisional dates. {end}. {} Then refresh the review", end.how_to_extend()
    )]
    Provisional { review: ReviewName, end: CalendarEnd },
    /// A rule of procedure, in words.
    #[error("{0}")]
    Rule(String),
    /// What only a record that the product did not write can get wrong.
    #[error("{0}")]
    Irregular(&'static str),
}
