//! What the reader of a review should know first.

use std::fmt;

use super::ReviewName;
use crate::edition::Edition;
use crate::market::{CalendarEnd, Date, Id};
use crate::text;

#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    Restated {
        review: ReviewName,
        by: ReviewName,
    },
    BeingRestated {
        review: ReviewName,
        by: ReviewName,
    },
    /// An open review no longer computes to its recorded result.
    NotReproduced(ReviewName),
    NewerData {
        pinned: u32,
        newest: u32,
    },
    /// It was sealed after this review took its current constituents.
    EarlierSealed {
        earlier: ReviewName,
        is_open: bool,
    },
    EarlierUnsealed(ReviewName),
    OlderEdition(u32),
    NewerBuiltInText,
    NewerHolidays,
    /// The review runs on a file that has a built-in rulebook's id.
    NotTheBuiltInText(String),
    OtherKeptText {
        version: u32,
    },
    Proposals(usize),
    /// The rest keep an open review from being sealed.
    Provisional(CalendarEnd),
    OutOfTurn {
        rebalance: Date,
        other: ReviewName,
        others_rebalance: Date,
    },
    /// A ruling takes a selected name out before the review takes effect.
    RuledOut {
        seq: u64,
        id: Id,
        day: Date,
        review: ReviewName,
        is_open: bool,
    },
    /// Rulings have changed these among the current constituents.
    ConstituentsChanged(Vec<Id>),
    /// It reads the result of this review of another index.
    ReadsUnsealed(ReviewName),
    /// That index no longer holds what this review read of it.
    ReadIndexChanged(String),
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Restated { review, by } => {
                write!(f, "{review} has been restated: {by} replaces it.")
            }
            Self::BeingRestated { review, by } => write!(f, "{review} is being restated as {by}."),
            Self::NotReproduced(review) => {
                write!(
                    f,
                    "{review} no longer computes to its recorded result: the store may have been \
                     altered."
                )
            }
            Self::NewerData { pinned, newest } => {
                write!(
                    f,
                    "This review is on data version {pinned}, and the store has version {newest}."
                )
            }
            Self::EarlierSealed { earlier, is_open } => {
                write!(f, "{earlier} was sealed after this review took its current constituents")?;
                f.write_str(if *is_open {
                    "."
                } else {
                    ", so its additions and deletions may not be the index's."
                })
            }
            Self::EarlierUnsealed(earlier) => {
                write!(
                    f,
                    "{earlier} is not sealed, so this review does not start from its constituents."
                )
            }
            Self::OlderEdition(pinned) => {
                let newest = Edition::NEWEST;
                write!(
                    f,
                    "This review is on engine edition {pinned}, and this release has edition \
                     {newest}."
                )
            }
            Self::NewerBuiltInText => f.write_str("This release has a newer text of the rulebook."),
            Self::NewerHolidays => f.write_str("This release has a newer list of holidays."),
            Self::NotTheBuiltInText(id) => {
                write!(f, "This review's rulebook is not this release's text of {id}.")
            }
            Self::OtherKeptText { version } => {
                write!(f, "The store has another text of the rulebook, version {version}.")
            }
            Self::Proposals(count) => {
                write!(f, "The committee has {} to answer.", text::count(*count, "proposal"))
            }
            Self::Provisional(end) => {
                write!(f, "Its dates are provisional. {end}. {}", end.how_to_extend())
            }
            Self::OutOfTurn { rebalance, other, others_rebalance } => write!(
                f,
                "The rebalance of {rebalance} is out of turn with that of {other}, on \
                 {others_rebalance}. Move it back."
            ),
            Self::RuledOut { seq, id, day, review, is_open } => {
                write!(f, "#{seq} takes {id} out on {day}, before {review} takes effect. ")?;
                f.write_str(if *is_open {
                    "Exclude it from the review, or withdraw that decision."
                } else {
                    "The index will not hold it, though the review's files list it."
                })
            }
            Self::ReadsUnsealed(other) => {
                write!(f, "This review reads {other}, which must be sealed first.")
            }
            Self::ReadIndexChanged(index) => {
                write!(f, "{index} has changed since this review read it.")
            }
            Self::ConstituentsChanged(ids) => write!(
                f,
                "The list of current constituents differs from the one that this review took, in \
                 {}.",
                text::some_of(ids, 6)
            ),
        }
    }
}
