//! How a pack spells each table's rows. The definitions here are the format, and never change.
//!
//! The market's own row types cannot be serialised. One that gains or loses a field stops compiling here.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::market::{self, Date, Id};
use crate::review::stored;

/// A row, as a line of its table's file.
pub struct Packed<T>(pub T);

macro_rules! packed {
    ($($row:ident)*) => {$(
        impl Serialize for Packed<&market::$row> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $row::serialize(self.0, serializer)
            }
        }

        impl<'de> Deserialize<'de> for Packed<market::$row> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $row::deserialize(deserializer).map(Self)
            }
        }
    )*};
}

packed!(SecurityRow SharesRow ActionRow FieldRow MemberRow HoldingRow FxRow FactorRow TaxRow ClosureRow SeriesRow AliasRow);

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::SecurityRow")]
struct SecurityRow {
    date: Date,
    id: Id,
    #[serde(with = "Profile")]
    profile: market::Profile,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::Profile")]
struct Profile {
    name: String,
    issuer: String,
    sector: String,
    country: String,
    exchange: String,
    currency: String,
    kind: String,
    listed: Option<Date>,
    extra: BTreeMap<String, String>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::SharesRow")]
struct SharesRow {
    date: Date,
    id: Id,
    #[serde(with = "ShareCount")]
    count: market::ShareCount,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::ShareCount")]
struct ShareCount {
    shares: Option<f64>,
    float: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::ActionRow")]
struct ActionRow {
    id: Id,
    #[serde(with = "Action")]
    action: market::Action,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::Action")]
struct Action {
    date: Date,
    #[serde(with = "ActionKind")]
    kind: market::ActionKind,
    ratio: Option<f64>,
    amount: Option<f64>,
    other: Option<Id>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::FieldRow")]
struct FieldRow {
    date: Date,
    id: Id,
    name: Arc<str>,
    #[serde(with = "stored")]
    value: market::Value,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::MemberRow")]
struct MemberRow {
    universe: Arc<str>,
    id: Id,
    from: Date,
    to: Option<Date>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::HoldingRow")]
struct HoldingRow {
    index: Arc<str>,
    date: Date,
    id: Id,
    weight: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::FxRow")]
struct FxRow {
    date: Date,
    currency: Arc<str>,
    #[serde(with = "FxRate")]
    rate: market::FxRate,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::FxRate")]
struct FxRate {
    usd: f64,
    forward: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::FactorRow")]
struct FactorRow {
    date: Date,
    factor: Arc<str>,
    daily_return: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::TaxRow")]
struct TaxRow {
    country: Arc<str>,
    rate: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::ClosureRow")]
struct ClosureRow {
    calendar: Arc<str>,
    date: Date,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::SeriesRow")]
struct SeriesRow {
    date: Date,
    series: Arc<str>,
    value: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::AliasRow")]
struct AliasRow {
    alias: Id,
    id: Id,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "market::ActionKind", rename_all = "snake_case")]
enum ActionKind {
    Split,
    StockDividend,
    Dividend,
    SpecialDividend,
    Rights,
    Spinoff,
    Merger,
    Delisting,
}
