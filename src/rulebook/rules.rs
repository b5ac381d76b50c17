//! The parts of a compiled rulebook.

use serde::Deserialize;

use super::{AverageLimit, CappingStage, Expr, ParentBand, SettingError, Settings};
use crate::sheet::Unit;
use crate::step::Step;

/// The securities that a review starts from.
#[derive(Clone, Debug)]
pub struct Universe {
    /// Without one, every security.
    pub parent: Option<String>,
    /// Another index of the store, in the place of `parent`.
    pub parent_index: Option<String>,
    /// Gives "reference", "effective" or "both".
    pub as_of: Expr,
    pub filter: Option<Expr>,
    /// Market caps and traded values are compared in this currency.
    pub currency: String,
    /// If false, a security needs no price or share count, and `market_cap` is an imported field.
    pub prices: bool,
    /// If false, a security needs no share count.
    pub needs_shares: bool,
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
    /// Only for a ranked cut.
    pub group_count: Option<GroupCount>,
    /// Only for a plain test.
    pub easing: Option<Easing>,
}

/// A name is skipped if `most` that share its `key` have passed.
#[derive(Clone, Debug)]
pub struct GroupCount {
    pub key: Expr,
    pub most: Expr,
}

/// A parameter of the test moves a `step` at a time, as far as `to`, `until` so many names pass.
#[derive(Clone, Debug)]
pub struct Easing {
    pub parameter: String,
    pub to: Expr,
    pub step: Expr,
    pub until: Expr,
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
    /// Whether an issuer's lines share the rank of the best, so that ranks and the target count companies.
    pub by_company: bool,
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
    /// In the place of the three stages: those that meet each condition in turn, in rank order.
    pub take: Vec<Expr>,
    /// If false, the target is only a figure for formulas to read.
    pub stops_at_target: bool,
    pub coverage: Option<Coverage>,
    /// How many of the best that were not selected are kept as a reserve list.
    pub reserves: Option<Expr>,
}

/// Names are taken until they make up a `share` of the universe's total `of`, in each group if there is a `per`.
#[derive(Clone, Debug)]
pub struct Coverage {
    pub share: Expr,
    pub of: Expr,
    pub per: Option<Expr>,
    /// As the ranks of those names, but in cumulative shares.
    pub take_within: Option<Expr>,
    pub keep_within: Option<Expr>,
}

impl Coverage {
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let optional = [&self.per, &self.take_within, &self.keep_within].into_iter().flatten();
        [&self.share, &self.of].into_iter().chain(optional)
    }
}

#[derive(Clone, Debug)]
pub struct Limits {
    /// A name's cap is the lower of this and the `cap` parameter.
    pub relative_cap: Option<Expr>,
    /// A name's floor is the higher of this and the `floor` parameter.
    pub relative_floor: Option<Expr>,
    /// How far one name may be from its weight in the parent.
    pub names: ParentBand,
    /// The parent's weights are in proportion to this, over the universe. Only where a limit follows them.
    pub parent_weights: Option<Expr>,
    pub averages: Vec<AverageLimit>,
    /// In the order that they apply.
    pub stages: Vec<CappingStage>,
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
    pub floor: Option<Expr>,
    pub floors: Vec<(String, Expr)>,
    pub band: ParentBand,
    /// Whether the parent's weight in groups with no selected name is spread over the others.
    pub spread_empty: bool,
}

impl GroupLimit {
    /// With no limit but `cap` on every group.
    pub fn capped(column: &str, key: Expr, cap: Option<Expr>) -> Self {
        Self {
            column: column.into(),
            key,
            cap,
            caps: Vec::new(),
            floor: None,
            floors: Vec::new(),
            band: ParentBand::default(),
            spread_empty: false,
        }
    }

    /// All but the key.
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let own = self.caps.iter().chain(&self.floors).map(|(_, formula)| formula);
        self.cap.iter().chain(own).chain(&self.floor).chain(self.band.formulas())
    }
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
