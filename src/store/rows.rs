//! How each canonical row lies in its table. The columns follow `format_1.sql`.

use super::Result;
use super::batch::{Cursor, Datum};
use super::table::Table;
use crate::digest::spelling;
use crate::market::{
    Action, ActionKind, ActionRow, AliasRow, ClosureRow, Date, FactorRow, FieldRow, FxRate, FxRow,
    HoldingRow, MemberRow, Profile, SecurityRow, SeriesRow, ShareCount, SharesRow, Tables, TaxRow,
    Value,
};

/// Work that is done for every table but prices.
pub trait EachTable {
    fn table<T: Table>(&mut self, rows: &[T]) -> Result<()>;

    fn each_table(&mut self, tables: &Tables) -> Result<()> {
        self.table(&tables.securities)?;
        self.table(&tables.shares)?;
        self.table(&tables.actions)?;
        self.table(&tables.fields)?;
        self.table(&tables.members)?;
        self.table(&tables.holdings)?;
        self.table(&tables.fx)?;
        self.table(&tables.factors)?;
        self.table(&tables.tax)?;
        self.table(&tables.closures)?;
        self.table(&tables.series)?;
        self.table(&tables.aliases)
    }
}

impl Table for SecurityRow {
    const NAME: &str = "securities";
    const COLUMNS: &[&str] = &[
        "id", "date", "name", "issuer", "sector", "country", "exchange", "currency", "type",
        "listed", "extra",
    ];
    const KEY_COLUMNS: usize = 2;

    fn key(&self) -> impl Ord {
        (&self.id, self.date)
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        let profile = &self.profile;
        let extra =
            profile.extra.iter().map(|(name, value)| (name.as_str(), spelling::text(value)));
        [
            Datum::text(&self.id),
            Datum::date(self.date),
            Datum::text(&profile.name),
            Datum::text(&profile.issuer),
            Datum::text(&profile.sector),
            Datum::text(&profile.country),
            Datum::text(&profile.exchange),
            Datum::text(&profile.currency),
            Datum::text(&profile.kind),
            Datum::Date(profile.listed),
            Datum::Text(Some(spelling::object(extra).into())),
        ]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        let (id, date) = (row.text()?.into(), row.date()?);
        let profile = Profile {
            name: row.text()?.into(),
            issuer: row.text()?.into(),
            sector: row.text()?.into(),
            country: row.text()?.into(),
            exchange: row.text()?.into(),
            currency: row.text()?.into(),
            kind: row.text()?.into(),
            listed: row.maybe_date()?,
            extra: serde_json::from_str(row.text()?).ok()?,
        };
        Some(Self { id, date, profile })
    }

    fn date(&self) -> Option<Date> {
        Some(self.date)
    }
}

impl Table for SharesRow {
    const NAME: &str = "shares";
    const COLUMNS: &[&str] = &["id", "date", "shares", "float"];
    const KEY_COLUMNS: usize = 2;

    fn key(&self) -> impl Ord {
        (&self.id, self.date)
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        let ShareCount { shares, float } = self.count;
        [Datum::text(&self.id), Datum::date(self.date), Datum::Number(shares), Datum::Number(float)]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        let (id, date) = (row.text()?.into(), row.date()?);
        let count = ShareCount { shares: row.maybe_number()?, float: row.maybe_number()? };
        Some(Self { id, date, count })
    }

    fn date(&self) -> Option<Date> {
        Some(self.date)
    }
}

impl Table for ActionRow {
    const NAME: &str = "actions";
    const COLUMNS: &[&str] = &["id", "date", "type", "other", "ratio", "amount"];
    const KEY_COLUMNS: usize = 4;

    fn key(&self) -> impl Ord {
        (&self.id, self.action.date, self.action.kind.name(), &self.action.other)
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        [
            Datum::text(&self.id),
            Datum::date(self.action.date),
            Datum::text(self.action.kind.name()),
            Datum::Text(self.action.other.as_deref().map(Into::into)),
            Datum::Number(self.action.ratio),
            Datum::Number(self.action.amount),
        ]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        let id = row.text()?.into();
        let action = Action {
            date: row.date()?,
            kind: ActionKind::named(row.text()?)?,
            other: row.maybe_text()?.map(Into::into),
            ratio: row.maybe_number()?,
            amount: row.maybe_number()?,
        };
        Some(Self { id, action })
    }

    fn date(&self) -> Option<Date> {
        Some(self.action.date)
    }
}

impl Table for FieldRow {
    const NAME: &str = "fields";
    const COLUMNS: &[&str] = &["name", "id", "date", "number", "text", "flag"];
    const KEY_COLUMNS: usize = 3;

    fn key(&self) -> impl Ord {
        (&self.name, &self.id, self.date)
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        let (text, flag) = match &self.value {
            Value::Text(text) => (Some((**text).into()), None),
            Value::Flag(flag) => (None, Some(*flag)),
            Value::Number(_) | Value::Blank => (None, None),
        };
        [
            Datum::text(&self.name),
            Datum::text(&self.id),
            Datum::date(self.date),
            Datum::Number(self.value.number()),
            Datum::Text(text),
            Datum::Flag(flag),
        ]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        let (name, id, date) = (row.text()?.into(), row.text()?.into(), row.date()?);
        let value = match (row.maybe_number()?, row.maybe_text()?, row.maybe_flag()?) {
            (None, None, None) => Value::Blank,
            (Some(number), None, None) => Value::Number(number),
            (None, Some(text), None) => Value::Text(text.into()),
            (None, None, Some(flag)) => Value::Flag(flag),
            _ => return None,
        };
        Some(Self { name, id, date, value })
    }

    fn date(&self) -> Option<Date> {
        Some(self.date)
    }
}

impl Table for MemberRow {
    const NAME: &str = "members";
    const COLUMNS: &[&str] = &["universe", "id", "from", "to"];
    const KEY_COLUMNS: usize = 3;

    fn key(&self) -> impl Ord {
        (&self.universe, &self.id, self.from)
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        [
            Datum::text(&self.universe),
            Datum::text(&self.id),
            Datum::date(self.from),
            Datum::Date(self.to),
        ]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        let (universe, id) = (row.text()?.into(), row.text()?.into());
        Some(Self { universe, id, from: row.date()?, to: row.maybe_date()? })
    }
}

impl Table for HoldingRow {
    const NAME: &str = "holdings";
    const COLUMNS: &[&str] = &["index", "date", "id", "weight"];
    const KEY_COLUMNS: usize = 3;

    fn key(&self) -> impl Ord {
        (&self.index, self.date, &self.id)
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        [
            Datum::text(&self.index),
            Datum::date(self.date),
            Datum::text(&self.id),
            Datum::Number(self.weight),
        ]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        let (index, date) = (row.text()?.into(), row.date()?);
        Some(Self { index, date, id: row.text()?.into(), weight: row.maybe_number()? })
    }

    fn date(&self) -> Option<Date> {
        Some(self.date)
    }

    fn same_list(&self, other: &Self) -> bool {
        self.index == other.index && self.date == other.date
    }
}

impl Table for FxRow {
    const NAME: &str = "fx";
    const COLUMNS: &[&str] = &["currency", "date", "usd", "forward"];
    const KEY_COLUMNS: usize = 2;

    fn key(&self) -> impl Ord {
        (&self.currency, self.date)
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        let FxRate { usd, forward } = self.rate;
        [
            Datum::text(&self.currency),
            Datum::date(self.date),
            Datum::number(usd),
            Datum::Number(forward),
        ]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        let (currency, date) = (row.text()?.into(), row.date()?);
        let rate = FxRate { usd: row.number()?, forward: row.maybe_number()? };
        Some(Self { currency, date, rate })
    }

    fn date(&self) -> Option<Date> {
        Some(self.date)
    }
}

impl Table for FactorRow {
    const NAME: &str = "factors";
    const COLUMNS: &[&str] = &["factor", "date", "return"];
    const KEY_COLUMNS: usize = 2;

    fn key(&self) -> impl Ord {
        (&self.factor, self.date)
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        [Datum::text(&self.factor), Datum::date(self.date), Datum::number(self.daily_return)]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        Some(Self { factor: row.text()?.into(), date: row.date()?, daily_return: row.number()? })
    }

    fn date(&self) -> Option<Date> {
        Some(self.date)
    }
}

impl Table for TaxRow {
    const NAME: &str = "tax";
    const COLUMNS: &[&str] = &["country", "rate"];
    const KEY_COLUMNS: usize = 1;

    fn key(&self) -> impl Ord {
        &self.country
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        [Datum::text(&self.country), Datum::number(self.rate)]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        Some(Self { country: row.text()?.into(), rate: row.number()? })
    }
}

impl Table for ClosureRow {
    const NAME: &str = "closures";
    const COLUMNS: &[&str] = &["calendar", "date"];
    const KEY_COLUMNS: usize = 2;

    fn key(&self) -> impl Ord {
        (&self.calendar, self.date)
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        [Datum::text(&self.calendar), Datum::date(self.date)]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        Some(Self { calendar: row.text()?.into(), date: row.date()? })
    }

    fn date(&self) -> Option<Date> {
        Some(self.date)
    }
}

impl Table for SeriesRow {
    const NAME: &str = "series";
    const COLUMNS: &[&str] = &["series", "date", "value"];
    const KEY_COLUMNS: usize = 2;

    fn key(&self) -> impl Ord {
        (&self.series, self.date)
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        [Datum::text(&self.series), Datum::date(self.date), Datum::number(self.value)]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        Some(Self { series: row.text()?.into(), date: row.date()?, value: row.number()? })
    }

    fn date(&self) -> Option<Date> {
        Some(self.date)
    }
}

impl Table for AliasRow {
    const NAME: &str = "aliases";
    const COLUMNS: &[&str] = &["alias", "id"];
    const KEY_COLUMNS: usize = 1;

    fn key(&self) -> impl Ord {
        &self.alias
    }

    fn cells(&self) -> impl AsRef<[Datum<'_>]> {
        [Datum::text(&self.alias), Datum::text(&self.id)]
    }

    fn read(row: &mut Cursor) -> Option<Self> {
        Some(Self { alias: row.text()?.into(), id: row.text()?.into() })
    }
}
