use super::{Date, Id};

/// The kinds of corporate action, in the order that they apply on one day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ActionKind {
    /// `ratio`: shares after for each share before.
    Split,
    /// `ratio`: shares after for each share before, so 1.05 for a 5% stock dividend.
    StockDividend,
    /// `amount` a share.
    Dividend,
    /// `amount` a share.
    SpecialDividend,
    /// `ratio` new shares for each one held, at the price `amount`.
    Rights,
    /// `ratio` shares of the child `other` for each one held. `amount`, if known, is their value a parent share.
    Spinoff,
    /// This security is bought by `other`, if known, for `ratio` of its shares and `amount` in cash a share.
    Merger,
    /// The first day that the security is gone.
    Delisting,
}

impl ActionKind {
    pub const ALL: [Self; 8] = [
        Self::Split,
        Self::StockDividend,
        Self::Dividend,
        Self::SpecialDividend,
        Self::Rights,
        Self::Spinoff,
        Self::Merger,
        Self::Delisting,
    ];

    /// As the `type` column spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Split => "split",
            Self::StockDividend => "stock_dividend",
            Self::Dividend => "dividend",
            Self::SpecialDividend => "special_dividend",
            Self::Rights => "rights",
            Self::Spinoff => "spinoff",
            Self::Merger => "merger",
            Self::Delisting => "delisting",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }
}

/// A corporate action, by ex-date. Amounts are in the security's currency, a share as of that date, after any split of that day.
#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub date: Date,
    pub kind: ActionKind,
    pub ratio: Option<f64>,
    pub amount: Option<f64>,
    pub other: Option<Id>,
}

impl Action {
    /// Shares after for each share before, if this is a split or a stock dividend.
    pub fn split_ratio(&self) -> Option<f64> {
        self.ratio.filter(|_| matches!(self.kind, ActionKind::Split | ActionKind::StockDividend))
    }

    /// Whether the security is gone from this date.
    pub fn ends_listing(&self) -> bool {
        matches!(self.kind, ActionKind::Merger | ActionKind::Delisting)
    }
}
