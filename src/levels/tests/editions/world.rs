//! A fictional market on which every published index runs, with each kind of event and code that editions treat differently.
//!
//! The pinned digests are of this market, so it never changes. That is why it does not share the demo's generator.

use chrono::{Datelike, Days};

use crate::market::testing::date;
use crate::market::{
    ALWAYS, Action, ActionKind, ActionRow, Date, FieldRow, FxRate, FxRow, Market, MemberRow,
    Profile, SecurityRow, SeriesRow, ShareCount, SharesRow, Tables, TaxRow, Value,
};

/// How many lines, their country, exchange and currency.
const LISTINGS: [(usize, &str, &str, &str); 11] = [
    (50, "US", "XNYS", "USD"),
    (26, "US", "XNAS", "USD"),
    (10, "US", "XNGS", "USD"),
    (54, "CA", "XTSE", "CAD"),
    (6, "CN", "XSHG", "CNY"),
    (4, "CN", "XSSC", "CNH"),
    (4, "GB", "XLON", "GBX"),
    (4, "JP", "XTKS", "JPY"),
    (4, "ZA", "XJSE", "ZAR"),
    (4, "AU", "XASX", "AUD"),
    (4, "DE", "XETR", "EUR"),
];

/// US dollars for one unit, at the start.
const RATES: [(&str, f64); 9] = [
    ("AUD", 0.7),
    ("CAD", 0.8),
    ("CNH", 0.15),
    ("CNY", 0.15),
    ("EUR", 1.1),
    ("GBP", 1.3),
    ("JPY", 0.008),
    ("KRW", 0.0008),
    ("ZAR", 0.06),
];

const SECTORS: [&str; 6] = ["Energy", "Financials", "Health", "Materials", "Software", "Utilities"];

const FIELDS: [&str; 10] = [
    "analyst_score",
    "conviction",
    "dividend_yield",
    "earnings_surprise",
    "eps_revision",
    "price_to_book",
    "price_to_earnings",
    "price_to_fcf",
    "price_to_sales",
    "roe",
];

/// Knuth's linear congruential generator, so that no crate's release can move a number.
struct Dice(u64);

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        low + (high - low) * ((self.0 >> 11) as f64 / (1_u64 << 53) as f64)
    }
}

struct World {
    tables: Tables,
    dice: Dice,
    weekdays: Vec<Date>,
}

/// Every one of `parents` holds the same nine lines in ten.
pub fn market(parents: &[String]) -> Market {
    let days = date("2021-01-04").iter_days().take_while(|day| *day <= date("2025-01-31"));
    let weekdays = days.filter(|day| day.weekday().number_from_monday() <= 5).collect();
    let mut world = World { tables: Tables::default(), dice: Dice(1), weekdays };
    world.economy();
    let lines = LISTINGS.iter().flat_map(|listing| std::iter::repeat_n(listing, listing.0));
    for (number, &(_, country, exchange, currency)) in lines.enumerate() {
        let profile = Profile {
            name: format!("Fictional {number}"),
            // Every twelfth line shares its issuer with the one before.
            issuer: format!("I{}", number - usize::from(number % 12 == 11)),
            sector: SECTORS[number / 2 % SECTORS.len()].into(),
            country: country.into(),
            exchange: exchange.into(),
            currency: currency.into(),
            kind: "common".into(),
            ..Profile::default()
        };
        world.line(number, profile, parents);
    }
    Market::new(world.tables)
}

fn id(number: usize) -> String {
    format!("S{number:03}")
}

impl World {
    fn economy(&mut self) {
        for (currency, mut usd) in RATES {
            for &date in &self.weekdays {
                usd *= self.dice.between(0.995, 1.005);
                let rate = FxRate { usd, forward: Some(usd * 1.001) };
                self.tables.fx.push(FxRow { date, currency: currency.into(), rate });
            }
        }
        self.tables.series.push(SeriesRow { date: ALWAYS, series: "cash".into(), value: 0.03 });
        for (country, rate) in [("CA", 0.25), ("US", 0.3)] {
            self.tables.tax.push(TaxRow { country: country.into(), rate });
        }
    }

    fn line(&mut self, number: usize, profile: Profile, parents: &[String]) {
        let usd = RATES.iter().find(|(code, _)| *code == profile.currency).map(|(_, usd)| *usd);
        let unit = if profile.currency == "GBX" { 0.013 } else { usd.unwrap_or(1.0) };
        let price = self.dice.between(30.0, 90.0) / unit;
        self.list(&id(number), &profile, ALWAYS, price, &events(number));
        for name in FIELDS {
            self.field(number, name, Value::Number(0.0));
        }
        self.field(number, "recommended", Value::Flag(!number.is_multiple_of(4)));
        let (from, to) = match number % 10 {
            0 => return,
            1 if number % 20 == 1 => (date("2024-03-11"), None),
            1 => (ALWAYS, Some(date("2024-05-17"))),
            _ => (ALWAYS, None),
        };
        for parent in parents {
            let (universe, id) = (parent.as_str().into(), id(number).into());
            self.tables.members.push(MemberRow { universe, id, from, to });
        }
    }

    /// A number is drawn afresh for each half year.
    fn field(&mut self, number: usize, name: &str, value: Value) {
        for day in ["2023-01-02", "2023-07-03", "2024-01-02", "2024-07-01"] {
            let value = match value {
                Value::Number(_) => Value::Number(self.dice.between(0.01, 10.0)),
                _ => value.clone(),
            };
            let (id, name) = (id(number).into(), name.into());
            self.tables.fields.push(FieldRow { date: date(day), id, name, value });
        }
    }

    /// Describes a line, and walks its price through its events, whose amounts are given as fractions of the price.
    fn list(&mut self, id: &str, profile: &Profile, from: Date, mut price: f64, events: &[Action]) {
        let row = SecurityRow { date: ALWAYS, id: id.into(), profile: profile.clone() };
        self.tables.securities.push(row);
        let count = ShareCount {
            shares: Some(self.dice.between(1e8, 3e8)),
            float: Some(self.dice.between(0.6, 1.0)),
        };
        self.tables.shares.push(SharesRow { date: ALWAYS, id: id.into(), count });
        let (drift, spread) = (self.dice.between(-0.0003, 0.0009), self.dice.between(0.01, 0.04));
        for day in self.weekdays.clone().into_iter().filter(|day| *day >= from) {
            let before = price;
            for event in events.iter().filter(|event| event.date == day) {
                let action =
                    Action { amount: event.amount.map(|part| part * before), ..event.clone() };
                self.tables.actions.push(ActionRow { id: id.into(), action: action.clone() });
                let (ratio, amount) = (action.ratio.unwrap_or(0.0), action.amount.unwrap_or(0.0));
                match action.kind {
                    ActionKind::Split | ActionKind::StockDividend => price /= ratio,
                    ActionKind::Dividend | ActionKind::SpecialDividend => price -= amount,
                    ActionKind::Rights => price = (price + ratio * amount) / (1.0 + ratio),
                    ActionKind::Spinoff => {
                        let child = action.other.unwrap();
                        let profile = Profile { issuer: child.to_string(), ..profile.clone() };
                        self.list(&child, &profile, day, amount / ratio, &[]);
                        price -= amount;
                    }
                    ActionKind::Merger | ActionKind::Delisting => return,
                }
            }
            price *= 1.0 + drift + self.dice.between(-spread, spread);
            let volume = self.dice.between(1e6, 4e6).floor();
            self.tables.prices.entry(id.into()).or_default().set(day, price, volume);
        }
    }
}

fn events(number: usize) -> Vec<Action> {
    let event = |date, kind, ratio, amount, other: Option<String>| Action {
        date,
        kind,
        ratio,
        amount,
        other: other.map(Into::into),
    };
    // Wednesdays, thirteen weeks apart.
    let paid =
        |quarter: usize| date("2021-02-03") + Days::new(7 * (13 * quarter + number % 13) as u64);
    let mut events: Vec<Action> = (0..16)
        .map(|quarter| event(paid(quarter), ActionKind::Dividend, None, Some(0.008), None))
        .collect();
    let on = paid(12 + number % 2);
    events.extend(match number % 8 {
        0 => Some(event(on, ActionKind::Split, Some(2.0), None, None)),
        1 => Some(event(on, ActionKind::SpecialDividend, None, Some(0.1), None)),
        2 | 6 => Some(event(on, ActionKind::Rights, Some(0.5), Some(0.6), None)),
        // After the reference date of a quarter's review, and before its rebalance.
        3 => Some(event(
            date("2024-03-22"),
            ActionKind::Spinoff,
            Some(0.5),
            Some(0.15),
            Some(id(number) + "C"),
        )),
        4 if (86..140).contains(&number) || number % 32 == 4 => {
            Some(event(on, ActionKind::Merger, Some(0.8), None, Some(id(number % 80 + 1))))
        }
        7 if number % 40 == 7 => Some(event(on, ActionKind::Delisting, None, None, None)),
        _ => None,
    });
    events
}
