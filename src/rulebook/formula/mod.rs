//! The formulas that screens, signals and weights are written in.

mod apply;
mod function;
mod measure;
mod parse;
mod token;
mod words;

use std::sync::Arc;

use super::Settings;
use crate::market::Value;

pub use apply::{Mismatch, apply, as_flag, as_number, round9};
pub use function::{Across, FUNCTIONS, Function, OfIndex, Row};
pub use measure::{Measure, MeasureKind, Window};
pub use parse::{not_a_quantile, parse};
pub use words::Wording;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Literal(Value),
    Name(Name),
    Call(Function, Vec<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Name {
    Parameter(Arc<str>),
    /// A position in the rulebook's definitions.
    Defined(usize),
    BuiltIn(BuiltIn),
    /// A column of the securities file that is not built in, or a field.
    Imported(Arc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BuiltIn {
    Id,
    /// One of the securities file's own text columns.
    Profile(&'static str),
    Price,
    Shares,
    Float,
    MarketCap,
    FloatCap,
    /// Written as a call, `company_cap()`, so that a user's own value or field of that name keeps its meaning.
    CompanyCap,
    MonthsListed,
    /// Whether the security is a current constituent.
    Current,
    /// Its weight as a current constituent, at the reference date's closes.
    CurrentWeight,
    Score,
    Rank,
    /// Its rank at the last review that chose the constituents.
    LastRank,
    /// Whether it became a constituent after that review.
    JoinedSinceSelection,
    MonthsHeld,
}

impl BuiltIn {
    /// Each with its name in a formula and its label.
    pub const ALL: [(Self, &'static str, &'static str); 18] = [
        (Self::Id, "id", "id"),
        (Self::Profile("name"), "name", "name"),
        (Self::Profile("issuer"), "issuer", "issuer"),
        (Self::Profile("sector"), "sector", "sector"),
        (Self::Profile("country"), "country", "country"),
        (Self::Profile("exchange"), "exchange", "exchange"),
        (Self::Profile("currency"), "currency", "currency"),
        (Self::Profile("type"), "type", "type"),
        (Self::Price, "price", "price"),
        (Self::Shares, "shares", "shares"),
        (Self::Float, "float", "float"),
        (Self::MarketCap, "market_cap", "market cap"),
        (Self::FloatCap, "float_cap", "float cap"),
        (Self::MonthsListed, "months_listed", "months listed"),
        (Self::Current, "current", "held"),
        (Self::CurrentWeight, "current_weight", "current weight"),
        (Self::Score, "score", "score"),
        (Self::Rank, "rank", "rank"),
    ];

    /// The same for those that are written as a call. They reserve no name, so every new one goes here.
    pub const CALLED: [(Self, &'static str, &'static str); 4] = [
        (Self::CompanyCap, "company_cap", "company cap"),
        (Self::LastRank, "last_rank", "last rank"),
        (Self::JoinedSinceSelection, "joined_since_selection", "joined since the last selection"),
        (Self::MonthsHeld, "months_held", "months held"),
    ];

    pub fn name(self) -> &'static str {
        self.spelling().0
    }

    pub fn label(self) -> &'static str {
        self.spelling().1
    }

    fn spelling(self) -> (&'static str, &'static str) {
        let found = Self::ALL.into_iter().chain(Self::CALLED).find(|(known, ..)| *known == self);
        found.map_or(("", ""), |(_, name, label)| (name, label))
    }

    /// Whether it comes from the prices and shares files.
    pub fn is_priced(self) -> bool {
        matches!(self, Self::Price | Self::Shares | Self::Float | Self::MarketCap | Self::FloatCap)
    }
}

impl Expr {
    pub fn parameter(name: &str) -> Self {
        Self::Name(Name::Parameter(name.into()))
    }

    /// The value, if the settings alone decide it.
    pub fn constant(&self, settings: &Settings) -> Option<Value> {
        match self {
            Self::Literal(value) => Some(value.clone()),
            Self::Name(Name::Parameter(name)) => Some(settings.get(name).clone()),
            Self::Call(Function::Row(function), arguments) => {
                let values: Option<Vec<Value>> =
                    arguments.iter().map(|argument| argument.constant(settings)).collect();
                apply(*function, &values?.iter().collect::<Vec<_>>()).ok()
            }
            Self::Name(_) | Self::Call(..) => None,
        }
    }

    /// The formula without the branches that the settings rule out, so that it names only what it will read.
    pub fn live(&self, settings: &Settings) -> Self {
        let Self::Call(function, arguments) = self else { return self.clone() };
        let arguments: Vec<Self> =
            arguments.iter().map(|argument| argument.live(settings)).collect();
        let decided =
            |argument: &Self| argument.constant(settings).and_then(|value| as_flag(&value).ok());
        match (function, arguments.as_slice()) {
            (Function::Row(Row::If), [test, then, otherwise @ ..]) => match decided(test) {
                Some(true) => return then.clone(),
                Some(false) => {
                    return otherwise.first().cloned().unwrap_or(Self::Literal(Value::Blank));
                }
                None => {}
            },
            (Function::Row(joiner @ (Row::And | Row::Or)), [a, b]) => {
                let decisive = *joiner == Row::Or;
                for (one, other) in [(a, b), (b, a)] {
                    match decided(one) {
                        Some(flag) if flag == decisive => {
                            return Self::Literal(Value::Flag(decisive));
                        }
                        Some(_) => {
                            return Self::Call(Function::Row(Row::Flag), vec![other.clone()]);
                        }
                        None => {}
                    }
                }
            }
            _ => {}
        }
        Self::Call(*function, arguments)
    }

    /// Visits every part, outermost first, saying whether each is read as a flag.
    pub fn walk<'a>(&'a self, is_flag: bool, visit: &mut impl FnMut(&'a Self, bool)) {
        visit(self, is_flag);
        if let Self::Call(function, arguments) = self {
            for (position, argument) in arguments.iter().enumerate() {
                let is_flag = match function {
                    Function::Row(Row::And | Row::Or | Row::Not | Row::Flag) => true,
                    Function::Row(Row::If) => position == 0 || is_flag,
                    _ => false,
                };
                argument.walk(is_flag, visit);
            }
        }
    }

    /// The names that it mentions, each once, in the order written.
    pub fn names(&self) -> Vec<&Name> {
        let mut names = Vec::new();
        self.walk(false, &mut |part, _| match part {
            Self::Name(name) if !names.contains(&name) => names.push(name),
            _ => {}
        });
        names
    }
}
