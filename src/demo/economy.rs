//! What moves many securities at once: markets, sectors, styles, currencies and interest.

use std::sync::Arc;

use chrono::{Datelike, Days};

use super::countries::{Country, SECTORS, fixed_holidays};
use super::random::{Dice, Wander, rounded};
use super::{Fields, Spec};
use crate::market::{
    Calendar, ClosureRow, Date, FactorRow, FxRate, FxRow, SeriesRow, Tables, TaxRow, major_unit,
    months_before,
};

pub const STYLES: [&str; 5] = ["size", "value", "volatility", "yield", "quality"];

/// How far past the last price actions are known.
const ANNOUNCED_AHEAD: Days = Days::new(45);
const DAILY_GROWTH: f64 = 0.08 / 252.0;
const BOOM_DAILY_GROWTH: f64 = 0.38 / 252.0;
const BOOM_MONTHS: u32 = 12;
const US_INTEREST: f64 = 0.04;

pub struct Economy {
    seed: u64,
    pub start: Date,
    end: Date,
    /// To the end of what is announced. Each path below has one return for each.
    weekdays: Vec<Date>,
    world: Vec<f64>,
    sectors: Vec<Vec<f64>>,
    styles: Vec<Vec<f64>>,
}

/// One country's trading days.
pub struct Exchange {
    pub country: &'static Country,
    pub sessions: Vec<Session>,
    /// How many of the sessions have prices. The rest are still to come.
    pub traded: usize,
}

/// A day and its common returns.
pub struct Session {
    pub date: Date,
    pub market: f64,
    pub sectors: [f64; SECTORS.len()],
    pub styles: [f64; STYLES.len()],
}

impl Economy {
    pub fn new(spec: &Spec) -> Self {
        let before = months_before(spec.end, 12 * spec.years);
        let days = before.iter_days().skip(1).take_while(|day| *day <= spec.end + ANNOUNCED_AHEAD);
        let weekdays: Vec<Date> =
            days.filter(|day| day.weekday().number_from_monday() <= 5).collect();
        let path = |name: &str, noise, trend| {
            Wander::new(noise, trend).path(&mut Dice::new(spec.seed, name), weekdays.len())
        };
        Self {
            seed: spec.seed,
            start: before + Days::new(1),
            end: spec.end,
            world: path("world", 0.007, 0.05).iter().map(|change| change + DAILY_GROWTH).collect(),
            sectors: SECTORS.iter().map(|sector| path(sector.name, 0.004, 0.07)).collect(),
            styles: STYLES.iter().map(|style| path(style, 0.0018, 0.03)).collect(),
            weekdays,
        }
    }

    /// Also files the country's closures, currency and tax.
    pub fn exchange(&self, country: &'static Country, tables: &mut Tables) -> Exchange {
        let mic = country.exchanges[0];
        let calendar = Calendar::built_in(mic).ok();
        let mut dice = Dice::new(self.seed, mic);
        let mut local = Wander::new(0.004, 0.03);
        let boom_from = months_before(self.end, BOOM_MONTHS);
        let mut sessions = Vec::new();
        for (day, &date) in self.weekdays.iter().enumerate() {
            if calendar.is_none() && fixed_holidays(mic).contains(&(date.month(), date.day())) {
                tables.closures.push(ClosureRow { calendar: mic.into(), date });
            } else if calendar.as_ref().is_none_or(|known| known.is_session(date) != Ok(false)) {
                let booms =
                    |at: usize| date > boom_from && country.booming == Some(SECTORS[at].name);
                sessions.push(Session {
                    date,
                    market: self.world[day] + local.step(&mut dice),
                    sectors: std::array::from_fn(|at| {
                        self.sectors[at][day] + if booms(at) { BOOM_DAILY_GROWTH } else { 0.0 }
                    }),
                    styles: std::array::from_fn(|at| self.styles[at][day]),
                });
            }
        }
        self.file_currency(country, tables);
        if !tables.tax.iter().any(|row| *row.country == *country.domicile()) {
            tables
                .tax
                .push(TaxRow { country: country.domicile().into(), rate: country.withholding });
        }
        let traded = sessions.partition_point(|session| session.date <= self.end);
        Exchange { country, sessions, traded }
    }

    fn past(&self) -> impl Iterator<Item = (usize, Date)> {
        self.weekdays.iter().copied().take_while(|date| *date <= self.end).enumerate()
    }

    fn file_currency(&self, country: &Country, tables: &mut Tables) {
        let currency: Arc<str> = major_unit(country.currency).0.into();
        if &*currency == "USD" || tables.fx.iter().any(|row| row.currency == currency) {
            return;
        }
        let mut dice = Dice::new(self.seed, &currency);
        let (mut wander, mut usd) = (Wander::new(0.004, 0.03), country.usd);
        let carry = (1.0 + US_INTEREST / 12.0) / (1.0 + country.interest / 12.0);
        let scale = if country.usd < 0.02 { 1e9 } else { 1e6 };
        for (_, date) in self.past() {
            usd *= 1.0 + wander.step(&mut dice);
            let rate =
                FxRate { usd: rounded(usd, scale), forward: Some(rounded(usd * carry, scale)) };
            tables.fx.push(FxRow { date, currency: currency.clone(), rate });
        }
    }

    /// Files the `benchmark` and `cash` series, and the styles' returns as a vendor's factor model.
    pub fn publish(&self, fields: Fields, tables: &mut Tables) {
        let mut dice = Dice::new(self.seed, "cash");
        let (mut wander, mut rate, mut level) = (Wander::new(0.004, 0.3), US_INTEREST, 1000.0);
        let (benchmark, cash): (Arc<str>, Arc<str>) = ("benchmark".into(), "cash".into());
        for (day, date) in self.past() {
            level *= 1.0 + self.world[day];
            rate *= 1.0 + wander.step(&mut dice);
            tables.series.extend([
                SeriesRow { date, series: benchmark.clone(), value: rounded(level, 100.0) },
                SeriesRow { date, series: cash.clone(), value: rounded(rate, 1e4) },
            ]);
        }
        if fields == Fields::WithVendorModels {
            for (style, path) in STYLES.into_iter().map(Arc::<str>::from).zip(&self.styles) {
                tables.factors.extend(self.past().map(|(day, date)| FactorRow {
                    date,
                    factor: style.clone(),
                    daily_return: rounded(path[day], 1e6),
                }));
            }
        }
    }
}
