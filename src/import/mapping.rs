//! What a user says about files that the files do not say themselves. One table of settings drives the command's
//! flags, the screen's questions and the keys of a saved mapping.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::cells::{DateOrder, Decimal, codes};
use super::layouts::Kind;
use crate::market::Date;
use crate::text;

#[derive(Debug, PartialEq)]
pub struct Setting {
    /// The flag without its dashes.
    pub key: &'static str,
    pub value_name: &'static str,
    pub help: &'static str,
    /// Each value with its meaning. Empty if the value is typed.
    pub choices: &'static [(&'static str, &'static str)],
}

const fn typed(key: &'static str, value_name: &'static str, help: &'static str) -> Setting {
    Setting { key, value_name, help, choices: &[] }
}

const fn chosen(
    key: &'static str,
    help: &'static str,
    choices: &'static [(&'static str, &'static str)],
) -> Setting {
    Setting { key, value_name: "CHOICE", help, choices }
}

pub static KIND: Setting = chosen("kind", "What the files hold", &Kind::CHOICES);
pub static COLUMN: Setting = typed(
    "column",
    "HEADING=NAME",
    "Read a column as id, date, close or any other name; `ignore` leaves it out",
);
pub static ID: Setting = typed("id", "ID", "The security that a one-ticker file is about");
pub static NAME: Setting = typed(
    "name",
    "NAME",
    "The list's name: a parent universe (sp500), or the rulebook whose constituents it holds",
);
pub static AS_OF: Setting = typed("as-of", "DATE", "The date of a list or an undated table");
pub static DATES: Setting = chosen(
    "dates",
    "The order of a date's parts, where the file does not show it",
    &[
        ("dmy", "day first: 03/04/2024 is 3 April"),
        ("mdy", "month first: 03/04/2024 is 4 March"),
        ("ymd", "year first: 24/04/03 is 3 April 2024"),
    ],
);
pub static DECIMAL: Setting = chosen(
    "decimal",
    "The decimal mark, where a column does not show it",
    &[("point", "1,234 is a thousand and more"), ("comma", "1,234 is a little over one")],
);
pub static FRACTIONS: Setting = chosen(
    "fractions",
    "How floats, weights and tax rates are written, where a column does not show it",
    &[("fraction", "0.85 is 85%"), ("percent", "85 is 85%")],
);
pub static CLOSES: Setting = chosen(
    "closes",
    "Whether closes are adjusted for splits",
    &[("traded", "as traded on the day"), ("adjusted", "divided by later splits")],
);
pub static ADJUSTED_TO: Setting = typed(
    "adjusted-to",
    "DATE",
    "The day that adjusted closes were downloaded: they reflect the splits up to it",
);
pub static CURRENCY: Setting =
    typed("currency", "CODE", "The currency of files that name none: USD, or GBX for pence");
pub static QUOTED_IN: Setting = chosen(
    "quoted-in",
    "The unit of London, Johannesburg and Tel Aviv closes that name none",
    &[("minor", "pence, cents and agorot"), ("major", "pounds, rand and shekels")],
);
pub static STOCK_DIVIDENDS: Setting = chosen(
    "stock-dividends",
    "What a stock dividend's ratio counts, where the column does not show it",
    &[("added", "new shares for each held: 0.05"), ("total", "shares after for each before: 1.05")],
);
pub static SPELLINGS: Setting = chosen(
    "spellings",
    "What to do with ids such as BRK.B and BRK-B",
    &[("merge", "one security: record an alias"), ("keep", "different securities")],
);
pub static ALIAS: Setting =
    typed("alias", "OLD=NEW", "Record that two ids are one security, as after a ticker change");
pub static FILL: Setting =
    typed("fill", "COLUMN=VALUE", "A value for securities that have none, such as country=US");
pub static HELD_SHARES: Setting = chosen(
    "held-shares",
    "What to make of the number of shares that a fund holds",
    &[
        ("ignore", "nothing"),
        ("float", "free-float shares, in proportion: for a cap-weighted fund"),
    ],
);
pub static SHEET: Setting = typed("sheet", "NAME", "The one sheet of a workbook to read");
pub static ENCODING: Setting =
    typed("encoding", "NAME", "The encoding of text that is not Unicode, such as windows-1252");

pub static SETTINGS: [&Setting; 19] = [
    &KIND,
    &COLUMN,
    &ID,
    &NAME,
    &AS_OF,
    &DATES,
    &DECIMAL,
    &FRACTIONS,
    &CLOSES,
    &ADJUSTED_TO,
    &CURRENCY,
    &QUOTED_IN,
    &STOCK_DIVIDENDS,
    &SPELLINGS,
    &ALIAS,
    &FILL,
    &HELD_SHARES,
    &SHEET,
    &ENCODING,
];

impl Setting {
    /// Whether it takes pairs, and so can be given many times.
    pub fn repeats(&self) -> bool {
        self.value_name.contains('=')
    }

    /// "--decimal point (...) or --decimal comma (...)".
    pub fn usage(&self) -> String {
        let key = self.key;
        match self.choices {
            [] => format!("--{key} {}", self.value_name),
            few if few.len() <= 3 => text::list(
                few.iter().map(|(value, means)| format!("--{key} {value} ({means})")),
                "or",
            ),
            many => format!("--{key} {}", text::list(many.iter().map(|(value, _)| value), "or")),
        }
    }
}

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
    pub fn parse(saved: &str) -> Result<Self, MappingError> {
        toml::from_str::<Self>(saved).map_err(|error| MappingError(error.to_string()))?.checked()
    }

    /// The settings as TOML, without those that are true of one file or one day only.
    pub fn to_saved(&self) -> String {
        let lasting = Self { id: None, as_of: None, adjusted_to: None, ..self.clone() };
        toml::to_string(&lasting).unwrap_or_default()
    }

    /// Each setting that was given, as `key=value`, for the record.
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
