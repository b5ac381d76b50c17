use super::Dispute;
use crate::engine::EngineError;
use crate::levels::{EventKey, LevelsError, Ruling};
use crate::market::{CalendarError, Date, Id};
use crate::review::{BasisError, ReviewName};
use crate::rulebook::{RulebookError, ScheduleError};
use crate::text;

/// Why an index's history cannot be worked out, or something cannot be done to it.
#[derive(Debug, thiserror::Error)]
pub enum OfficialError {
    #[error(transparent)]
    Levels(#[from] LevelsError),
    #[error(transparent)]
    Calendar(#[from] CalendarError),
    #[error(transparent)]
    Schedule(#[from] ScheduleError),
    #[error(transparent)]
    Basis(#[from] BasisError),
    #[error(transparent)]
    Rulebook(#[from] RulebookError),
    #[error(transparent)]
    Engine(#[from] EngineError),

    #[error("{index} has no such event of {id} up to {horizon}")]
    NoEvent { index: String, id: Id, horizon: Date },
    #[error("{id} has {}", listed(events))]
    SeveralEvents { id: Id, events: Vec<EventKey> },
    #[error("it cannot apply on {day}: {}", cause.as_ref().map_or_else(|| not_held(id), ToString::to_string))]
    Inapplicable { id: Id, day: Date, cause: Option<LevelsError> },
    #[error(
        "the {0} takes no name out, so it can only be moved to another date. To change its \
         terms, correct actions.csv"
    )]
    NotADeparture(EventKey),
    #[error("to keep {0}, withdraw its removal")]
    KeepsARemoval(Id),
    #[error("to keep {0} out, withdraw its addition")]
    KeepsOutAnAddition(Id),
    #[error(
        "{id} cannot join on {day}. It must be a listed security that the index does not hold, \
         with a recent close and any share count that the rulebook sizes it by"
    )]
    CannotJoin { id: Id, day: Date },
    #[error("a price is a number, 0 or more")]
    BadPrice,
    #[error("give another date, a price, or keep the name")]
    EmptyRuling,
    #[error("{day} is not a calculation day; the next is {next}")]
    NotACalculationDay { day: Date, next: Date },
    #[error("the {event} is overridden by #{seq}; withdraw that to go back to the rulebook")]
    Overridden { event: EventKey, seq: u64 },
    #[error("the {event} was approved by {author} in #{seq}")]
    Approved { event: EventKey, author: String, seq: u64 },
    #[error("the {0} is not overridden")]
    NotOverridden(EventKey),
    #[error("#{0} says that already")]
    RepeatedRuling(u64),
    #[error("since you looked, someone has asked to {}. Look at it again", ruling.describe(event))]
    AskedSince { event: EventKey, ruling: Ruling },

    #[error("{date} has no level; the last day before it that has one is {last}")]
    NoLevel { date: Date, last: Date },
    #[error("the prices end on {last}, before {wanted}")]
    PricesEnd { last: Date, wanted: Date },
    #[error("nothing was published: the prices run to {0}, a day that has not yet begun anywhere")]
    InTheFuture(Date),
    #[error("the levels up to {0} are published already")]
    AlreadyPublished(Date),
    #[error("{dispute}")]
    Disputed { index: String, dispute: Dispute },
    #[error("the differences have changed since you saw them. Look at them again")]
    DifferencesChanged,
    #[error("no published level awaits a decision")]
    NothingToSettle,
    #[error("the pro-forma of {review} runs from {reference} to {rebalance}")]
    OutsideProForma { review: ReviewName, reference: Date, rebalance: Date },

    #[error("{0} has no concentration rule, so nothing calls for a special rebalance")]
    NoConcentrationRule(String),
    #[error("a special rebalance needs a reason")]
    UnexplainedSpecial,
    #[error(
        "a review rebalances on {0}; a special rebalance must come before it, or be set on a \
         later close"
    )]
    RebalanceBetween(Date),
    #[error("the weights of {index} at the close of {date} are within its concentration rule")]
    NoBreach { index: String, date: Date },
}

fn listed(events: &[EventKey]) -> String {
    text::some_of(
        events.iter().map(|event| format!("the {} on {}", event.kind.name(), event.date)),
        6,
    )
}

fn not_held(id: &Id) -> String {
    format!("the index does not hold {id} then")
}
