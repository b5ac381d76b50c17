//! The parts of a compiled rulebook.

use serde::Deserialize;

use super::{Expr, SettingError, Settings};
use crate::sheet::Unit;
use crate::step::Step;

/// The securities that a review starts from.
#[derive(Clone, Debug)]
pub struct Universe {
    /// Without one, every security.
    pub parent: Option<String>,
    /// Gives "reference", "effective" or "both".
    pub as_of: Expr,
    pub filter: Option<Expr>,
    /// Market caps and traded values are compared in this currency.
    pub currency: String,
    /// If false, a security needs no price or share count, and `market_cap` is an imported field.
    pub prices: bool,
    /// Gives "price" or "total".
    pub basis: Expr,
    /// Without prices, gives the currency of imported market caps: "index", "own" or "unstated".
    pub caps_in: Expr,
}

/// When a security must be in the parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Membership {
    Reference,
    Effective,
    Both,
}

impl Universe {
    pub fn membership(&self, settings: &Settings) -> Result<Membership, SettingError> {
        match self.as_of.constant(settings).unwrap_or_default().to_string().as_str() {
            "reference" => Ok(Membership::Reference),
            "effective" => Ok(Membership::Effective),
            "both" => Ok(Membership::Both),
            other => {
                Err(SettingError(format!("`as_of` is reference, effective or both, not `{other}`")))
            }
        }
    }
}

/// The securities that a named value is worked out for, and that its statistics run over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Population {
    /// `[measures]`
    Universe,
    /// `[signals]`
    Eligible,
    /// `[tilts]`
    Selected,
}

/// A named value.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub label: String,
    pub unit: Unit,
    /// Whether it gets a column on the screens. An explanation always gives it.
    pub show: bool,
    /// Whether it is one figure for the whole population.
    pub single: bool,
    pub over: Population,
    pub formula: Expr,
    pub stand_in: Option<StandIn>,
}

/// Our own figure, used when the input that the formula names was not imported.
#[derive(Clone, Debug)]
pub struct StandIn {
    pub formula: Expr,
    pub note: String,
}

#[derive(Clone, Debug)]
pub struct Screen {
    pub name: String,
    pub label: String,
    pub test: Test,
    /// A security for which this holds passes whatever the test says.
    pub unless: Option<Expr>,
}

#[derive(Clone, Debug)]
pub enum Test {
    Require(Expr),
    /// Of those that share a `key`, keeps the one that is highest on the first of `prefer` that tells them apart.
    OnePer {
        key: Expr,
        prefer: Vec<Expr>,
    },
    /// Keeps the `count` highest. With a buffer it is a sleeve, which is carried from review to review.
    Best {
        by: Expr,
        count: Expr,
        take_within: Option<Expr>,
        keep_within: Option<Expr>,
    },
}

impl Screen {
    pub fn is_sleeve(&self) -> bool {
        matches!(self.test, Test::Best { keep_within: Some(_), .. })
    }
}

#[derive(Clone, Debug)]
pub struct Ranking {
    /// Higher is better.
    pub score: Expr,
    pub label: String,
    pub unit: Unit,
    /// An eligible security is ranked only if this holds.
    pub require: Option<Expr>,
}

/// Take ranks up to `take_within`, then current constituents up to `keep_within`, then the rest up to `fill_within`.
#[derive(Clone, Debug)]
pub struct Selection {
    /// The target, when the parameter of that name is not set. With neither, every ranked security is taken.
    pub count: Option<Expr>,
    pub take_within: Option<Expr>,
    pub keep_within: Option<Expr>,
    pub fill_within: Option<Expr>,
    /// The order of the last stage, if not by rank.
    pub fill_by: Option<Expr>,
    /// Whether a name that the buffer keeps stays even though its sector is full.
    pub keep_over_count: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Limits {
    /// A name's cap is the lower of this and the `cap` parameter.
    pub relative_cap: Option<Expr>,
    /// Whether limits that cannot be met are eased, or stop the review.
    pub relax: bool,
    /// The sector limit comes first, and is always here though it may have no cap.
    pub groups: Vec<GroupLimit>,
    pub concentration: Option<Concentration>,
}

/// A limit on the weight of each group of names that share a column's value.
#[derive(Clone, Debug)]
pub struct GroupLimit {
    pub column: String,
    pub key: Expr,
    pub cap: Option<Expr>,
    /// Groups with a cap of their own.
    pub caps: Vec<(String, Expr)>,
}

/// How weights are brought within a concentration rule.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ConcentrationMethod {
    /// The largest issuer is cut, and then the large ones are scaled down together.
    Procedure,
    /// The thresholds are limits like any other, and the weights are the nearest that meet them.
    LeastSquares,
}

/// An issuer above `issuer_above` goes to `issuer_to`. If the issuers above `large_above`
/// sum to more than `large_sum_above`, they go to `large_sum_to`.
#[derive(Clone, Debug)]
pub struct Concentration {
    pub method: ConcentrationMethod,
    pub issuer_above: Expr,
    pub issuer_to: Expr,
    pub large_above: Expr,
    pub large_sum_above: Expr,
    pub large_sum_to: Expr,
}

impl Concentration {
    pub fn thresholds(&self) -> [&Expr; 5] {
        [
            &self.issuer_above,
            &self.issuer_to,
            &self.large_above,
            &self.large_sum_above,
            &self.large_sum_to,
        ]
    }
}

/// How the rulebook reads a point that the published text leaves open.
#[derive(Clone, Debug)]
pub struct Interpretation {
    pub name: String,
    pub step: Step,
    pub text: String,
    /// The setting that gives another interpretation.
    pub parameter: Option<String>,
    /// The value of that setting which gives it, and what that does: "Counting dividends".
    pub alternative: Option<(crate::market::Value, String)>,
}
