//! Corporate events, and rulings on them.

use serde::{Deserialize, Serialize};

use super::Stored;
use crate::levels;
use crate::market::{Date, Id};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EventKey {
    id: Id,
    date: Date,
    kind: EventKind,
}

impl Stored for levels::EventKey {
    type Form = EventKey;

    fn to_form(&self) -> EventKey {
        let Self { id, date, kind } = self.clone();
        EventKey { id, date, kind: kind.to_form() }
    }

    fn from_form(EventKey { id, date, kind }: EventKey) -> Self {
        Self { id, date, kind: Stored::from_form(kind) }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EventKind {
    Split,
    StockDividend,
    SpecialDividend,
    Rights,
    Spinoff,
    Removal,
    Merger,
    Delisting,
    LeftParent,
    Ineligible,
    NoTrade,
    SpinoffExit,
    Dividend,
    ShareUpdate,
    JoinedParent,
    Replacement,
    FastEntry,
    Addition,
}

impl Stored for levels::EventKind {
    type Form = EventKind;

    fn to_form(&self) -> EventKind {
        match self {
            Self::Split => EventKind::Split,
            Self::StockDividend => EventKind::StockDividend,
            Self::SpecialDividend => EventKind::SpecialDividend,
            Self::Rights => EventKind::Rights,
            Self::Spinoff => EventKind::Spinoff,
            Self::Removal => EventKind::Removal,
            Self::Merger => EventKind::Merger,
            Self::Delisting => EventKind::Delisting,
            Self::LeftParent => EventKind::LeftParent,
            Self::Ineligible => EventKind::Ineligible,
            Self::NoTrade => EventKind::NoTrade,
            Self::SpinoffExit => EventKind::SpinoffExit,
            Self::Dividend => EventKind::Dividend,
            Self::ShareUpdate => EventKind::ShareUpdate,
            Self::JoinedParent => EventKind::JoinedParent,
            Self::Replacement => EventKind::Replacement,
            Self::FastEntry => EventKind::FastEntry,
            Self::Addition => EventKind::Addition,
        }
    }

    fn from_form(form: EventKind) -> Self {
        match form {
            EventKind::Split => Self::Split,
            EventKind::StockDividend => Self::StockDividend,
            EventKind::SpecialDividend => Self::SpecialDividend,
            EventKind::Rights => Self::Rights,
            EventKind::Spinoff => Self::Spinoff,
            EventKind::Removal => Self::Removal,
            EventKind::Merger => Self::Merger,
            EventKind::Delisting => Self::Delisting,
            EventKind::LeftParent => Self::LeftParent,
            EventKind::Ineligible => Self::Ineligible,
            EventKind::NoTrade => Self::NoTrade,
            EventKind::SpinoffExit => Self::SpinoffExit,
            EventKind::Dividend => Self::Dividend,
            EventKind::ShareUpdate => Self::ShareUpdate,
            EventKind::JoinedParent => Self::JoinedParent,
            EventKind::Replacement => Self::Replacement,
            EventKind::FastEntry => Self::FastEntry,
            EventKind::Addition => Self::Addition,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum Ruling {
    Approve,
    Amend { date: Option<Date>, price: Option<f64> },
    Keep,
    Withdraw,
}

impl Stored for levels::Ruling {
    type Form = Ruling;

    fn to_form(&self) -> Ruling {
        match *self {
            Self::Approve => Ruling::Approve,
            Self::Amend { date, price } => Ruling::Amend { date, price },
            Self::Keep => Ruling::Keep,
            Self::Withdraw => Ruling::Withdraw,
        }
    }

    fn from_form(form: Ruling) -> Self {
        match form {
            Ruling::Approve => Self::Approve,
            Ruling::Amend { date, price } => Self::Amend { date, price },
            Ruling::Keep => Self::Keep,
            Ruling::Withdraw => Self::Withdraw,
        }
    }
}
