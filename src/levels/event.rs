//! Events between reviews, what the committee may rule on them, and what each did to the index.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use crate::market::{ActionKind, Date, Id};
use crate::text;

/// In the order that they apply on one day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EventKind {
    Split,
    StockDividend,
    SpecialDividend,
    Rights,
    Spinoff,
    /// Decided by the committee, with no event in the data.
    Removal,
    Merger,
    Delisting,
    LeftParent,
    Ineligible,
    NoTrade,
    /// A spun-off child leaves.
    SpinoffExit,
    /// Index shares follow a new count of shares or float.
    ShareUpdate,
    /// After those, so that it is paid on the shares that they leave.
    Dividend,
    /// Names join last, and then have their own events of the day.
    JoinedParent,
    Replacement,
    FastEntry,
    /// Decided by the committee, with no event in the data.
    Addition,
}

impl EventKind {
    const NAMES: [(Self, &str); 18] = [
        (Self::Split, "split"),
        (Self::StockDividend, "stock_dividend"),
        (Self::SpecialDividend, "special_dividend"),
        (Self::Rights, "rights"),
        (Self::Spinoff, "spinoff"),
        (Self::Removal, "removal"),
        (Self::Merger, "merger"),
        (Self::Delisting, "delisting"),
        (Self::LeftParent, "left_parent"),
        (Self::Ineligible, "ineligible"),
        (Self::NoTrade, "no_trade"),
        (Self::SpinoffExit, "spinoff_exit"),
        (Self::ShareUpdate, "share_update"),
        (Self::Dividend, "dividend"),
        (Self::JoinedParent, "joined_parent"),
        (Self::Replacement, "replacement"),
        (Self::FastEntry, "fast_entry"),
        (Self::Addition, "addition"),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    /// Whether it brings the name into the index.
    pub fn is_arrival(self) -> bool {
        self >= Self::JoinedParent
    }

    /// Whether only a ruling makes it happen.
    pub fn is_by_ruling(self) -> bool {
        matches!(self, Self::Removal | Self::Addition)
    }

    /// Whether it takes the name out of the index.
    pub fn is_departure(self) -> bool {
        (Self::Removal..=Self::SpinoffExit).contains(&self)
    }
}

impl From<ActionKind> for EventKind {
    fn from(kind: ActionKind) -> Self {
        match kind {
            ActionKind::Split => Self::Split,
            ActionKind::StockDividend => Self::StockDividend,
            ActionKind::Dividend => Self::Dividend,
            ActionKind::SpecialDividend => Self::SpecialDividend,
            ActionKind::Rights => Self::Rights,
            ActionKind::Spinoff => Self::Spinoff,
            ActionKind::Merger => Self::Merger,
            ActionKind::Delisting => Self::Delisting,
        }
    }
}

impl FromStr for EventKind {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let found = Self::NAMES.into_iter().find(|(_, name)| *name == word);
        found.map(|(kind, _)| kind).ok_or_else(|| {
            format!("the events are {}", text::list(Self::NAMES.map(|(_, name)| name), "and"))
        })
    }
}

/// Names an event. Its date is the rulebook's, wherever the committee has moved it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EventKey {
    pub id: Id,
    /// The day at whose open it applies: an ex-date, or the first day without the name.
    pub date: Date,
    pub kind: EventKind,
}

impl fmt::Display for EventKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {} on {}", self.kind.name(), self.id, self.date)
    }
}

/// The committee's decision on an event.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ruling {
    /// As the rulebook has it.
    Approve,
    /// On another day, or at a set price in the security's currency, or both.
    Amend { date: Option<Date>, price: Option<f64> },
    /// The name stays, or if it was to join, stays out.
    Keep,
    /// An earlier ruling no longer stands.
    Withdraw,
}

/// The latest ruling on each event.
pub type Rulings = BTreeMap<EventKey, Ruling>;

impl Ruling {
    /// Whether it departs from the rulebook.
    pub fn departs(self) -> bool {
        matches!(self, Self::Amend { .. } | Self::Keep)
    }

    /// The date that it gives the event.
    pub fn day(self, event: &EventKey) -> Date {
        match self {
            Self::Amend { date: Some(date), .. } => date,
            _ => event.date,
        }
    }

    /// In the imperative, for the log.
    pub fn describe(self, event: &EventKey) -> String {
        match self {
            Self::Approve => format!("approve the {event}"),
            Self::Keep if event.kind.is_arrival() => {
                format!("keep {} out despite the {event}", event.id)
            }
            Self::Keep => format!("keep {} despite the {event}", event.id),
            Self::Withdraw => format!("withdraw the ruling on the {event}"),
            Self::Amend { price, .. } => {
                let price =
                    price.map(|price| format!(" at a price of {price}")).unwrap_or_default();
                match (event.kind, self.day(event)) {
                    (EventKind::Removal, day) => format!("remove {} from {day}{price}", event.id),
                    (EventKind::Addition, day) => format!("add {} from {day}", event.id),
                    (_, day) if day == event.date => format!("apply the {event}{price}"),
                    (_, day) => format!("move the {event} to {day}{price}"),
                }
            }
        }
    }
}

impl fmt::Display for Ruling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Approve => f.write_str("approved"),
            Self::Keep => f.write_str("name kept"),
            Self::Withdraw => f.write_str("by rule"),
            Self::Amend { date: None, price: None } => f.write_str("removed"),
            Self::Amend { date, price } => {
                let date = date.map(|date| format!("moved to {date}"));
                let price = price.map(|price| format!("priced at {price}"));
                f.write_str(&text::list(date.into_iter().chain(price), "and"))
            }
        }
    }
}

/// What was done about an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    Scaled,
    Reinvested,
    PriceFalls,
    WeightKept,
    TakenUp,
    RightsLapse,
    ChildPasses,
    ChildStays,
    ChildUntilValued,
    AtSetPrice,
    AtDealPrice,
    Leaves,
    StockTerms,
    WeightPasses,
    Kept,
    Joins,
    CannotJoin,
    KeptOut,
    SharesFollow,
}

impl Treatment {
    /// For a table's column.
    pub fn label(self) -> &'static str {
        self.wording().0
    }

    pub fn words(self) -> &'static str {
        self.wording().1
    }

    fn wording(self) -> (&'static str, &'static str) {
        match self {
            Self::Scaled => ("shares scale", "shares and price scale"),
            Self::Reinvested => ("reinvested", "reinvested in the total and net levels"),
            Self::PriceFalls => ("price falls", "the price falls, and the divisor changes"),
            Self::WeightKept => {
                ("weight kept", "the price falls, and the shares rise to keep the weight")
            }
            Self::TakenUp => ("taken up", "the new shares are taken up, and the divisor changes"),
            Self::RightsLapse => {
                ("none", "nothing changes, since the offer is not below the price")
            }
            Self::ChildPasses => ("child passes", "the child joins until its first close"),
            Self::ChildStays => ("child stays", "the child joins until the next review"),
            Self::ChildUntilValued => {
                ("awaits a value", "it is valued at the child's first close, and no child stays")
            }
            Self::AtSetPrice => ("set price", "valued at the committee's price"),
            Self::AtDealPrice => ("deal price", "valued at the deal price"),
            Self::Leaves => {
                ("leaves", "it leaves, and any value goes to the rest through the divisor")
            }
            Self::StockTerms => {
                ("stock terms", "it leaves, and the buyer's shares rise by the stock terms")
            }
            Self::WeightPasses => ("weight passes", "it leaves, and its weight passes on"),
            Self::Kept => ("stays", "it stays, by decision"),
            Self::Joins => ("joins", "it joins at its last close, and the divisor changes"),
            Self::CannotJoin => (
                "cannot join",
                "it has no recent close or no share count, so it waits for a review",
            ),
            Self::KeptOut => ("stays out", "it stays out, by decision"),
            Self::SharesFollow => {
                ("shares follow", "the index shares follow the new count, and the divisor changes")
            }
        }
    }

    /// The others keep the market value as it is, or take a gain or loss into the level.
    pub fn changes_divisor(self) -> bool {
        matches!(
            self,
            Self::PriceFalls
                | Self::TakenUp
                | Self::Leaves
                | Self::StockTerms
                | Self::Joins
                | Self::SharesFollow
        )
    }
}

/// A figure before and after a change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shift {
    pub before: f64,
    pub after: f64,
}

/// What an event did to one security.
#[derive(Clone, Debug, PartialEq)]
pub struct Leg {
    pub id: Id,
    pub shares: Shift,
    pub price: Shift,
    pub weight: Shift,
}

/// An event as it was applied.
#[derive(Clone, Debug, PartialEq)]
pub struct Applied {
    /// The calculation day at whose open it took effect.
    pub day: Date,
    pub event: EventKey,
    pub ruling: Option<Ruling>,
    pub treatment: Treatment,
    pub leg: Leg,
    /// The child, buyer or successor, where its index shares changed.
    pub other: Option<Leg>,
    pub market_value: Shift,
    /// None for a basket that has not yet taken effect.
    pub divisor: Option<Shift>,
}
