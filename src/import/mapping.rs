//! What a user has said about files that the files do not say themselves.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::cells::{DateOrder, Decimal, codes};
use super::layouts::Kind;
use super::settings::{COLUMN, Setting};
use crate::market::Date;

const SAVED_BYTES: u64 = 4 << 20;

macro_rules! choice {
    ($name:ident { $($variant:ident),+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(rename_all = "lowercase")]
        pub enum $name { $($variant),+ }
    };
}

choice!(Fractions { Fraction, Percent });
choice!(CloseBasis { Traded, Adjusted });
choice!(QuotedIn { Minor, Major });
choice!(StockDividends { Added, Total });
choice!(Spellings { Merge, Keep });
choice!(HeldShares { Ignore, Float });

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
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) column: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) alias: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) fill: BTreeMap<String, String>,
    /// Headings that were named for this import, so that one that no file has is a slip. A saved mapping may know more.
    #[serde(skip)]
    pub(super) expected: BTreeSet<String>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct MappingError(String);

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

    /// The settings as TOML, without those that are true of one file or one day only.
    pub fn to_saved(&self) -> String {
        let lasting = Self { id: None, as_of: None, adjusted_to: None, ..self.clone() };
        toml::to_string(&lasting).unwrap_or_default()
    }

    /// Each setting that was given, as `dates dmy`.
    pub fn given(&self) -> Vec<String> {
        let plain = |value: &toml::Value| value.as_str().unwrap_or_default().to_owned();
        let table = toml::Table::try_from(self).unwrap_or_default();
        let spell = |(key, value): (&String, &toml::Value)| match value.as_table() {
            Some(pairs) => pairs.iter().map(|(a, b)| format!("{key} {a}={}", plain(b))).collect(),
            None => vec![format!("{key} {}", plain(value))],
        };
        table.iter().flat_map(spell).collect()
    }

    pub fn set(&mut self, setting: &Setting, value: &str) -> Result<(), MappingError> {
        let value = value.trim();
        let refused = || MappingError(format!("`{value}` will not do: give {}", setting.usage()));
        let mut table = toml::Table::try_from(&*self).unwrap_or_default();
        let mut expected = self.expected.clone();
        if setting.repeats() {
            let halves = value.rsplit_once('=').map(|(left, right)| (left.trim(), right.trim()));
            let (left, right) =
                halves.filter(|(a, b)| !a.is_empty() && !b.is_empty()).ok_or_else(refused)?;
            let pairs = table.entry(setting.key).or_insert_with(|| toml::Table::new().into());
            pairs.as_table_mut().ok_or_else(refused)?.insert(left.into(), right.into());
            expected.extend((*setting == COLUMN).then(|| left.to_owned()));
        } else if value.is_empty() {
            return Err(refused());
        } else {
            table.insert(setting.key.into(), value.into());
        }
        let changed: Self = table.try_into().map_err(|_| match setting.value_name {
            "DATE" => MappingError(format!("--{} takes a date such as 2024-08-30", setting.key)),
            _ => refused(),
        })?;
        *self = Self { expected, ..changed.checked()? };
        Ok(())
    }

    /// The values that were given for one setting.
    pub fn said(&self, setting: &Setting) -> Vec<String> {
        let own =
            |given: &String| Some(given.strip_prefix(setting.key)?.strip_prefix(' ')?.to_owned());
        self.given().iter().filter_map(own).collect()
    }

    /// Forgets what was said of a setting.
    pub fn clear(&mut self, setting: &Setting) {
        let mut table = toml::Table::try_from(&*self).unwrap_or_default();
        table.remove(setting.key);
        let expected = if *setting == COLUMN { BTreeSet::new() } else { self.expected.clone() };
        *self = Self { expected, ..table.try_into().unwrap_or_default() };
    }

    fn checked(mut self) -> Result<Self, MappingError> {
        if let Some(currency) = &mut self.currency {
            *currency = codes::currency(currency).map_err(MappingError)?;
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
