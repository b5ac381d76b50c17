//! The canonical files as rows. Each row type names its key: a later import of the same key corrects the row.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Action, Bars, Date, FxRate, Id, Profile, ShareCount, Value};

/// Rows may come in any order, but no two of one table share a key.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tables {
    pub securities: Vec<SecurityRow>,
    /// Key: id and date.
    pub prices: BTreeMap<Id, Bars>,
    /// Each security's first close of all, where `prices` holds only a window of them.
    pub first_closes: BTreeMap<Id, Date>,
    pub shares: Vec<SharesRow>,
    pub actions: Vec<ActionRow>,
    pub fields: Vec<FieldRow>,
    pub members: Vec<MemberRow>,
    pub holdings: Vec<HoldingRow>,
    pub fx: Vec<FxRow>,
    pub factors: Vec<FactorRow>,
    pub tax: Vec<TaxRow>,
    pub closures: Vec<ClosureRow>,
    pub series: Vec<SeriesRow>,
    pub aliases: Vec<AliasRow>,
}

/// Key: id and date, which is [`ALWAYS`](super::ALWAYS) unless the row records a change.
#[derive(Clone, Debug, PartialEq)]
pub struct SecurityRow {
    pub date: Date,
    pub id: Id,
    pub profile: Profile,
}

/// Key: id and date.
#[derive(Clone, Debug, PartialEq)]
pub struct SharesRow {
    pub date: Date,
    pub id: Id,
    pub count: ShareCount,
}

/// Key: id, and the action's date, kind and other party.
#[derive(Clone, Debug, PartialEq)]
pub struct ActionRow {
    pub id: Id,
    pub action: Action,
}

/// One cell of the fields file. Key: id, name and date. A blank is a row too: unknown from that date on.
#[derive(Clone, Debug, PartialEq)]
pub struct FieldRow {
    pub date: Date,
    pub id: Id,
    pub name: Arc<str>,
    pub value: Value,
}

/// Key: universe, id and `from`. Both ends are included.
#[derive(Clone, Debug, PartialEq)]
pub struct MemberRow {
    pub universe: Arc<str>,
    pub id: Id,
    pub from: Date,
    pub to: Option<Date>,
}

/// Key: index, date and id. The rows of one index and date are one list, which a later import replaces whole.
#[derive(Clone, Debug, PartialEq)]
pub struct HoldingRow {
    pub index: Arc<str>,
    pub date: Date,
    pub id: Id,
    pub weight: Option<f64>,
}

/// Key: currency and date.
#[derive(Clone, Debug, PartialEq)]
pub struct FxRow {
    pub date: Date,
    pub currency: Arc<str>,
    pub rate: FxRate,
}

/// A factor's return on one day. Key: factor and date.
#[derive(Clone, Debug, PartialEq)]
pub struct FactorRow {
    pub date: Date,
    pub factor: Arc<str>,
    pub daily_return: f64,
}

/// Dividend withholding. Key: country.
#[derive(Clone, Debug, PartialEq)]
pub struct TaxRow {
    pub country: Arc<str>,
    pub rate: f64,
}

/// A weekday on which an exchange is closed. Key: both columns.
#[derive(Clone, Debug, PartialEq)]
pub struct ClosureRow {
    pub calendar: Arc<str>,
    pub date: Date,
}

/// A benchmark's level or a cash rate. Key: series and date.
#[derive(Clone, Debug, PartialEq)]
pub struct SeriesRow {
    pub date: Date,
    pub series: Arc<str>,
    pub value: f64,
}

/// Another spelling or an earlier ticker of a security, which imports read as `id`. Key: alias.
#[derive(Clone, Debug, PartialEq)]
pub struct AliasRow {
    pub alias: Id,
    pub id: Id,
}
