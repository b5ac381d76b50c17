//! The kinds of table that a file can be.

use serde::{Deserialize, Serialize};

use crate::import::table::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Securities,
    Prices,
    Volumes,
    Shares,
    Actions,
    Fields,
    Members,
    Holdings,
    Scores,
    Fx,
    Factors,
    Tax,
    Closures,
    Series,
    Aliases,
}

impl Kind {
    /// In the order of the variants.
    pub const CHOICES: [(&'static str, &'static str); 15] = [
        ("securities", "what each security is"),
        ("prices", "closes: long, wide or one ticker"),
        ("volumes", "volumes, a column for each security"),
        ("shares", "shares outstanding and free float"),
        ("actions", "splits, dividends and other corporate actions"),
        ("fields", "fundamentals, ratings and flags"),
        ("members", "spells in a parent universe, or its additions and deletions"),
        ("holdings", "a fund's or an index's list on one day"),
        ("scores", "one table to hold a review on"),
        ("fx", "exchange rates"),
        ("factors", "a factor model's daily returns"),
        ("tax", "dividend withholding by country"),
        ("closures", "weekdays on which an exchange is closed"),
        ("series", "a benchmark's levels or a cash rate"),
        ("aliases", "other ids of a security"),
    ];

    pub fn name(self) -> &'static str {
        Self::CHOICES[self as usize].0
    }

    /// Whether a table of this kind has a use for a role, even when another column or a setting makes it needless.
    pub fn may_pass_over(self, role: Role) -> bool {
        use Role::*;
        match self {
            Self::Holdings => {
                matches!(role, Index | Universe | Date | Rank | MarketValue | Quantity | Shares)
            }
            Self::Prices | Self::Series => matches!(role, AdjustedClose | Dividend | Intraday),
            Self::Members => matches!(role, Index | Universe),
            _ => false,
        }
    }

    /// The kind that a file's name alone declares, as `prices.csv` does.
    pub fn declared(stem: &str) -> Option<Self> {
        toml::Value::from(stem.to_lowercase()).try_into().ok()
    }
}
