//! Small markets for tests that are worked out on paper.

use chrono::Datelike;

use super::{
    ALWAYS, Action, ActionKind, ActionRow, Date, FieldRow, FxRate, FxRow, Market, MemberRow,
    Profile, SecurityRow, ShareCount, SharesRow, Tables, Value,
};

pub fn date(text: &str) -> Date {
    text.parse().unwrap()
}

#[derive(Clone, Default)]
pub struct Sketch {
    pub tables: Tables,
}

impl Sketch {
    pub fn new() -> Self {
        Self::default()
    }

    /// A US common stock on XNYS.
    pub fn security(mut self, id: &str, sector: &str) -> Self {
        let profile = Profile {
            name: format!("{id} Inc"),
            sector: sector.into(),
            country: "US".into(),
            exchange: "XNYS".into(),
            currency: "USD".into(),
            kind: "common".into(),
            ..Profile::default()
        };
        self.tables.securities.push(SecurityRow { date: ALWAYS, id: id.into(), profile });
        self
    }

    /// Changes a column of a security that was added before.
    pub fn with(mut self, id: &str, column: &str, value: &str) -> Self {
        let row = self.tables.securities.iter_mut().find(|row| &*row.id == id).unwrap();
        *row.profile.column_mut(column) = value.into();
        self
    }

    /// Closes on consecutive weekdays from `first`, each with a volume of a million.
    pub fn closes(mut self, id: &str, first: &str, closes: &[f64]) -> Self {
        let weekdays =
            date(first).iter_days().filter(|day| day.weekday().number_from_monday() <= 5);
        let bars = self.tables.prices.entry(id.into()).or_default();
        weekdays.zip(closes).for_each(|(day, close)| bars.set(day, *close, 1e6));
        self
    }

    pub fn shares(mut self, id: &str, shares: f64, float: f64) -> Self {
        let count = ShareCount { shares: Some(shares), float: Some(float) };
        self.tables.shares.push(SharesRow { date: ALWAYS, id: id.into(), count });
        self
    }

    pub fn action(
        mut self,
        id: &str,
        on: &str,
        kind: ActionKind,
        ratio: Option<f64>,
        amount: Option<f64>,
    ) -> Self {
        let action = Action { date: date(on), kind, ratio, amount, other: None };
        self.tables.actions.push(ActionRow { id: id.into(), action });
        self
    }

    /// `value` is read as a typed one: `0.5`, `true` or text.
    pub fn field(mut self, id: &str, name: &str, value: impl ToString) -> Self {
        let value = Value::typed(&value.to_string());
        self.tables.fields.push(FieldRow { date: ALWAYS, id: id.into(), name: name.into(), value });
        self
    }

    pub fn member(mut self, universe: &str, id: &str) -> Self {
        self.tables.members.push(MemberRow {
            universe: universe.into(),
            id: id.into(),
            from: ALWAYS,
            to: None,
        });
        self
    }

    pub fn fx(mut self, currency: &str, from: &str, usd: f64) -> Self {
        self.tables.fx.push(FxRow {
            date: date(from),
            currency: currency.into(),
            rate: FxRate { usd, forward: None },
        });
        self
    }

    pub fn market(self) -> Market {
        Market::new(self.tables)
    }
}
