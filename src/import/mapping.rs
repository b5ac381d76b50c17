//! What a user has said about files that the files do not say themselves.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::cells::time::Zone;
use super::cells::{DateOrder, Decimal, codes};
use super::condition::Condition;
use super::layouts::Kind;
use super::settings::{COLUMN, SETTINGS, Setting, WHERE};
use super::table::{Heading, lettered};
use crate::market::Date;

const SAVED_BYTES: u64 = 4 << 20;

macro_rules! choice {
    ($name:ident { $($variant:ident),+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name { $($variant),+ }
    };
}

choice!(Fractions { Fraction, Percent });
choice!(CloseBasis { Traded, Adjusted });
choice!(QuotedIn { Minor, Major });
choice!(StockDividends { Added, Total });
choice!(Spellings { Merge, Keep });
choice!(HeldShares { Ignore, Float });
choice!(Ends { FirstDayOut, LastDayIn });
choice!(Dividends { Paid, Adjusted });
choice!(SameDay { Sum, Last });

/// A value for each [`Setting`] that was given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Mapping {
    pub(super) kind: Option<Kind>,
    pub(super) id: Option<String>,
    pub(super) name: Option<String>,
    pub(super) as_of: Option<Date>,
    pub(super) dates: Option<DateOrder>,
    pub(super) decimal: Option<Decimal>,
    pub(super) fractions: Option<Fractions>,
    pub(super) closes: Option<CloseBasis>,
    pub(super) adjusted_to: Option<Date>,
    pub(super) currency: Option<String>,
    pub(super) quoted_in: Option<QuotedIn>,
    pub(super) stock_dividends: Option<StockDividends>,
    pub(super) spellings: Option<Spellings>,
    pub(super) held_shares: Option<HeldShares>,
    pub(super) sheet: Option<String>,
    pub(super) encoding: Option<String>,
    pub(super) time_zone: Option<String>,
    pub(super) ends: Option<Ends>,
    pub(super) dividends: Option<Dividends>,
    pub(super) same_day: Option<SameDay>,
    pub(super) per: Option<String>,
    pub(super) priced_in: Option<String>,
    pub(super) header_row: Option<u32>,
    pub(super) last_row: Option<u32>,
    pub(super) first_column: Option<String>,
    pub(super) last_column: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) skip_bad_rows: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) r#where: Vec<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) column: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) alias: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) fill: BTreeMap<String, String>,
    /// Headings that were named for this import, so that one that no file has is a slip. A saved mapping may know more.
    #[serde(skip)]
    pub(super) expected: BTreeSet<String>,
    /// What `time_zone` names.
    #[serde(skip)]
    pub(super) zone: Option<Zone>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct MappingError(pub(super) String);

impl Mapping {
    pub fn load(path: &Path) -> Result<Self, MappingError> {
        let mut saved = String::new();
        let read =
            File::open(path).and_then(|file| file.take(SAVED_BYTES + 1).read_to_string(&mut saved));
        let parsed = match read {
            Ok(length) if length as u64 > SAVED_BYTES => {
                Err(MappingError("it is too large to be one".into()))
            }
            Ok(_) => Self::parse(&saved),
            Err(error) => Err(MappingError(error.to_string())),
        };
        parsed.map_err(|cause| {
            MappingError(format!("cannot use the mapping {}: {cause}", path.display()))
        })
    }

    pub(super) fn parse(saved: &str) -> Result<Self, MappingError> {
        toml::from_str::<Self>(saved).map_err(|error| MappingError(error.to_string()))?.checked()
    }

    /// Without the settings that are true of one file or one day only.
    pub(super) fn lasting(&self) -> Self {
        let expected = BTreeSet::new();
        Self { id: None, as_of: None, adjusted_to: None, last_row: None, expected, ..self.clone() }
    }

    /// The lasting settings as TOML.
    pub fn to_saved(&self) -> String {
        toml::to_string(&self.lasting()).unwrap_or_default()
    }

    /// Each key with each of its values. That of a switch is empty.
    fn values(&self) -> Vec<(String, String)> {
        let plain = |value: &toml::Value| match value {
            toml::Value::String(text) => text.clone(),
            toml::Value::Integer(number) => number.to_string(),
            _ => String::new(),
        };
        let each = |(key, value): (String, toml::Value)| {
            let values: Vec<String> = match &value {
                toml::Value::Table(pairs) => {
                    pairs.iter().map(|(left, right)| format!("{left}={}", plain(right))).collect()
                }
                toml::Value::Array(values) => values.iter().map(plain).collect(),
                value => vec![plain(value)],
            };
            values.into_iter().map(move |value| (key.clone(), value))
        };
        toml::Table::try_from(self).unwrap_or_default().into_iter().flat_map(each).collect()
    }

    /// Each setting that was given, as `dates dmy`.
    pub fn given(&self) -> Vec<String> {
        let spell = |(key, value)| format!("{key} {value}").trim_end().to_owned();
        self.values().into_iter().map(spell).collect()
    }

    /// The same as a shell would take them.
    pub fn flags(&self) -> String {
        let flag = |setting: &'static Setting| {
            self.said(setting).into_iter().map(|value| setting.with(&value))
        };
        SETTINGS.into_iter().flat_map(flag).collect::<Vec<_>>().join(" ")
    }

    /// The values that were given for one setting.
    pub fn said(&self, setting: &Setting) -> Vec<String> {
        let own = self.values().into_iter().filter(|(key, _)| key == setting.key);
        own.map(|(_, value)| value).collect()
    }

    /// A switch is turned on whatever `value` is.
    pub fn set(&mut self, setting: &Setting, value: &str) -> Result<(), MappingError> {
        let value = value.trim();
        let refused = || MappingError(format!("`{value}` will not do: give {}", setting.usage()));
        let mut table = toml::Table::try_from(&*self).unwrap_or_default();
        let mut expected = self.expected.clone();
        let stored: toml::Value = if setting.is_switch() {
            true.into()
        } else if value.is_empty() {
            return Err(refused());
        } else if setting.takes_pairs() {
            let halves = value.rsplit_once('=').map(|(left, right)| (left.trim(), right.trim()));
            let (left, right) =
                halves.filter(|(a, b)| !a.is_empty() && !b.is_empty()).ok_or_else(refused)?;
            let mut pairs = table.remove(setting.key).unwrap_or_else(|| toml::Table::new().into());
            pairs.as_table_mut().ok_or_else(refused)?.insert(left.into(), right.into());
            expected.extend((*setting == COLUMN).then(|| left.to_owned()));
            pairs
        } else if *setting == WHERE {
            let others = self.r#where.iter().map(String::as_str).filter(|other| *other != value);
            Vec::from_iter(others.chain([value])).into()
        } else if setting.value_name == "ROW" {
            value.parse::<u32>().map_err(|_| refused())?.into()
        } else {
            value.into()
        };
        table.insert(setting.key.into(), stored);
        let changed: Self = table.try_into().map_err(|_| match setting.value_name {
            "DATE" => MappingError(format!("--{} takes a date such as 2024-08-30", setting.key)),
            _ => refused(),
        })?;
        *self = Self { expected, ..changed.checked()? };
        Ok(())
    }

    /// Forgets what was said of a setting.
    pub fn clear(&mut self, setting: &Setting) {
        let mut table = toml::Table::try_from(&*self).unwrap_or_default();
        table.remove(setting.key);
        let expected = if *setting == COLUMN { BTreeSet::new() } else { self.expected.clone() };
        let rest: Self = table.try_into().unwrap_or_default();
        *self = Self { expected, ..rest.checked().unwrap_or_default() };
    }

    pub(super) fn checked(mut self) -> Result<Self, MappingError> {
        for currency in
            [&mut self.currency, &mut self.per, &mut self.priced_in].into_iter().flatten()
        {
            *currency = codes::currency(currency).map_err(MappingError)?;
        }
        if self.per.is_some() && self.priced_in.is_some() {
            return Err(MappingError("--per and --priced-in are opposites: give one".into()));
        }
        self.zone = self.time_zone.as_deref().map(str::parse).transpose().map_err(MappingError)?;
        for name in self.column.values() {
            Heading::given(name).map_err(MappingError)?;
        }
        for condition in &self.r#where {
            let refused = |cause| MappingError(format!("--where cannot be read: {cause}"));
            Condition::parse(condition).map_err(refused)?;
        }
        for edge in [&self.first_column, &self.last_column].into_iter().flatten() {
            lettered(edge)
                .ok_or(MappingError(format!("`{edge}` is not a column's letter, such as C")))?;
        }
        if self.columns().is_empty() {
            return Err(MappingError("the last column comes before the first".into()));
        }
        if self.header_row.zip(self.last_row).is_some_and(|(header, last)| last <= header) {
            return Err(MappingError("the last row must be below the header".into()));
        }
        for (column, value) in &mut self.fill {
            if !["sector", "country", "exchange", "currency", "type"].contains(&column.as_str()) {
                let known = "sector, country, exchange, currency or type";
                return Err(MappingError(format!("--fill takes {known}, not `{column}`")));
            }
            *value = codes::for_column(column, value).map_err(MappingError)?;
        }
        match &self.encoding {
            Some(label) if self.text_encoding().is_none() => Err(MappingError(format!(
                "`{label}` is not an encoding: give one such as windows-1252, gbk or shift_jis"
            ))),
            _ => Ok(self),
        }
    }

    /// The columns of a file that the table is within.
    pub(super) fn columns(&self) -> Range<usize> {
        let edge = |letters: &Option<String>| letters.as_deref().and_then(lettered);
        edge(&self.first_column).unwrap_or(0)
            ..edge(&self.last_column).map_or(usize::MAX, |at| at + 1)
    }

    pub(super) fn text_encoding(&self) -> Option<&'static encoding_rs::Encoding> {
        let label = self.encoding.as_ref()?.to_lowercase();
        let label = match label.as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            other => other,
        };
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
    }

    /// The basis that was given, which the day of a download implies.
    pub(super) fn close_basis(&self) -> Option<CloseBasis> {
        self.closes.or(self.adjusted_to.map(|_| CloseBasis::Adjusted))
    }
}
