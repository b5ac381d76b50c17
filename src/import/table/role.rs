//! What a column can be, and the headings that say so.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::import::cells::vocabulary;

const HEADINGS: &str = include_str!("../../../assets/import/headings.txt");

macro_rules! roles {
    ($($role:ident $name:literal $means:literal,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Role { $($role),+ }

        /// Each role with its name and its meaning, in the order of the variants.
        pub const ROLES: &[(Role, &str, &str)] = &[$((Role::$role, $name, $means)),+];
    };
}

roles! {
    Id "id" "the ticker, ISIN or other id of a security",
    Date "date" "the day that a row is for",
    Close "close" "the closing price",
    AdjustedClose "adj_close" "a close that is adjusted for splits",
    Volume "volume" "shares traded",
    Weight "weight" "the share of an index or a fund",
    Name "name" "the security's name",
    Issuer "issuer" "the company behind several lines",
    Sector "sector" "the security's sector",
    Country "country" "the security's country",
    Exchange "exchange" "where it is listed",
    Currency "currency" "that of the security, the amount or the rate",
    Type "type" "the kind of security or of action",
    Listed "listed" "the day that it was first listed",
    AssetClass "asset_class" "equity, cash or the like, in a fund's file",
    Shares "shares" "shares outstanding",
    Float "float" "the free-float fraction",
    Quantity "quantity" "shares that a fund holds",
    MarketValue "market_value" "what a fund's holding is worth",
    MarketCap "market_cap" "what the company is worth",
    Score "score" "what a table of scores ranks by",
    Rank "rank" "a place in a ranking",
    Ratio "ratio" "new shares for old, in an action",
    Amount "amount" "cash a share, in an action",
    Other "other" "the buyer or the child, in an action",
    Dividend "dividend" "a dividend a share",
    Split "split" "a split's ratio",
    Universe "universe" "the name of a parent universe",
    Index "index" "the name of an index or a fund",
    From "from" "the first day of a membership",
    To "to" "the end of a membership",
    Usd "usd" "US dollars for one unit",
    Forward "forward" "the one-month forward rate",
    Factor "factor" "the name of a factor",
    Return "return" "a factor's daily return",
    Rate "rate" "a tax rate or an exchange rate",
    Calendar "calendar" "the exchange that is closed",
    Series "series" "the name of a benchmark",
    Value "value" "a benchmark's level",
    Alias "alias" "another id of a security",
    Intraday "intraday" "open, high or low, which are never read",
}

/// What a known heading stands for.
#[derive(Clone, Copy)]
pub struct Meaning {
    pub role: Role,
    /// How far down the names it comes, from 1.
    pub rank: usize,
    /// It holds only if the column's cells bear it out.
    pub is_tentative: bool,
}

/// Each name of `headings.txt` with its meaning, in the file's order.
pub(super) fn known_names() -> impl Iterator<Item = (String, Meaning)> {
    let lines = vocabulary::lines(HEADINGS).filter_map(|line| {
        let (label, names) = line.split_once(": ")?;
        let (name, language) = label.split_once(' ').unwrap_or((label, ""));
        let (role, ..) = ROLES.iter().find(|(_, known, _)| *known == name)?;
        Some(names.split(' ').map(move |name| (vocabulary::key(name), *role, !language.is_empty())))
    });
    let ranked = |((key, role, is_tentative), rank)| (key, Meaning { role, rank, is_tentative });
    lines.flatten().zip(1..).map(ranked)
}

impl Meaning {
    pub fn of(name: &str) -> Option<Self> {
        static BY_NAME: LazyLock<HashMap<String, Meaning>> = LazyLock::new(|| {
            let mut by_name = HashMap::new();
            for (key, meaning) in known_names() {
                if !(meaning.is_tentative && by_name.contains_key(&key)) {
                    by_name.insert(key, meaning);
                }
            }
            by_name
        });
        BY_NAME.get(&vocabulary::key(name)).copied()
    }
}

impl Role {
    pub fn name(self) -> &'static str {
        ROLES[self as usize].1
    }

    pub fn is_date(self) -> bool {
        matches!(self, Self::Date | Self::Listed | Self::From | Self::To)
    }

    pub fn is_number(self) -> bool {
        use Role::*;
        self.is_measured()
            || matches!(self, AdjustedClose | Quantity | Score | Amount | Dividend | Usd | Value)
    }

    /// Whether a word after the name, as in `market_cap_m`, can be taken for a unit.
    pub(super) fn is_measured(self) -> bool {
        use Role::*;
        matches!(self, Close | Volume | Shares | Float | MarketValue | Weight | MarketCap | Rate)
    }
}
