//! The keys of `[limits]`.

use indexmap::IndexMap;
use serde::Deserialize;
use toml::Spanned;

use super::{Formula, Named, Unit};
use crate::rulebook::ConcentrationMethod;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    pub relative_cap: Option<Formula>,
    pub relative_floor: Option<Formula>,
    pub parent_weights: Option<Formula>,
    #[serde(default)]
    pub names: NameBand,
    #[serde(default)]
    pub averages: Named<Average>,
    #[serde(default)]
    pub stages: Named<Stage>,
    #[serde(default)]
    pub relax: bool,
    #[serde(default)]
    pub groups: Named<Group>,
    pub concentration: Option<Spanned<Concentration>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub cap: Option<Formula>,
    #[serde(default)]
    pub caps: IndexMap<String, Formula>,
    pub floor: Option<Formula>,
    #[serde(default)]
    pub floors: IndexMap<String, Formula>,
    pub below_parent: Option<Formula>,
    pub above_parent: Option<Formula>,
    pub floor_times_parent: Option<Formula>,
    pub cap_times_parent: Option<Formula>,
    #[serde(default)]
    pub spread_empty: bool,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NameBand {
    pub below_parent: Option<Formula>,
    pub above_parent: Option<Formula>,
    pub floor_times_parent: Option<Formula>,
    pub cap_times_parent: Option<Formula>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Average {
    pub of: Formula,
    pub label: Option<String>,
    pub unit: Option<Unit>,
    pub floor: Option<Formula>,
    pub cap: Option<Formula>,
    pub below_parent: Option<Formula>,
    pub above_parent: Option<Formula>,
    pub floor_times_parent: Option<Formula>,
    pub cap_times_parent: Option<Formula>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stage {
    pub label: Option<String>,
    pub by: Holder,
    pub months: Option<Spanned<Vec<u32>>>,
    pub those_above: Option<Formula>,
    pub top: Option<Formula>,
    pub above: Option<Formula>,
    pub reaches: Option<Formula>,
    pub to: Option<Formula>,
    pub reduce: Option<Formula>,
    pub least: Option<Formula>,
    pub rest_cap: Option<Formula>,
    pub rest_rise_to: Option<Formula>,
}

/// What counts as one.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Holder {
    Line,
    Company,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Concentration {
    pub preset: Option<Preset>,
    pub method: Option<ConcentrationMethod>,
    pub issuer_above: Option<Formula>,
    pub issuer_to: Option<Formula>,
    pub large_above: Option<Formula>,
    pub large_sum_above: Option<Formula>,
    pub large_sum_to: Option<Formula>,
}

#[derive(Clone, Copy, Deserialize)]
pub enum Preset {
    #[serde(rename = "ucits-10-40")]
    Ucits,
    #[serde(rename = "us-25-50")]
    UsFunds,
}
