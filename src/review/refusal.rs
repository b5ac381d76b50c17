use super::{Approvals, Kind, Permission, ReviewName, Role};
use crate::engine::Override;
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
    #[error("a reason or a comment is at most {most} characters")]
    ReasonTooLong { most: usize },
    #[error("{0} is not open")]
    NotOpen(ReviewName),
    #[error("{0} is open already")]
    AlreadyOpen(ReviewName),
    #[error("{0} is sealed and never changes")]
    Sealed(ReviewName),
    #[error("{0} is not sealed, so it can be changed without a restatement")]
    NothingToRestate(ReviewName),
    #[error("a restatement needs a reason")]
    UnexplainedRestatement,
    #[error("steps are approved in order, and {} comes before {}: {}", earlier.title(), step.title(), approvals.summary())]
    OutOfOrder { step: Step, earlier: Step, approvals: Approvals },
    #[error("there is no override #{seq} in {review}")]
    NoOverride { review: ReviewName, seq: u64 },
    #[error("override #{seq} says that already: {change}")]
    RepeatedOverride { seq: u64, change: Override },
    #[error("override #{0} is in force already")]
    AlreadyInForce(u64),
    #[error("{author} made override #{seq}, so someone else must second it")]
    OwnOverride { seq: u64, author: String },
    #[error(
        "override #{seq} ({change}) awaits a second; second or withdraw it before approving Final"
    )]
    AwaitsSecond { seq: u64, change: Override },
    #[error(transparent)]
    Committee(#[from] CommitteeRefusal),
    /// What only a record that the product did not write can get wrong.
    #[error("{0}")]
    Irregular(&'static str),
}

/// Why the committee cannot be changed in some way.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CommitteeRefusal {
    #[error("the committee has been founded already")]
    Founded,
    #[error("{0} is on the committee already")]
    Seated(String),
    #[error("only a sole member can replace a lost key alone")]
    NotAlone { member: String },
    #[error("a quorum is at least 1")]
    NoQuorum,
    #[error("that is how the committee stands already")]
    Unchanged,
    #[error("a member's name is 1 to {most} printable characters, with no space at either end")]
    BadName { most: usize },
    #[error("that key is {owner}'s; each member signs with a key of their own")]
    KeyInUse { owner: String },
    #[error("the committee would have no chair; make someone else a chair first")]
    NoChair,
    #[error("a quorum of {quorum} would be out of reach with {voters} who can approve")]
    QuorumOutOfReach { quorum: usize, voters: usize },
    #[error("seconding needs two people who can decide")]
    NobodyToSecond,
}
