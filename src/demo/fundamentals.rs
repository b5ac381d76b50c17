//! The fields file: each company's ratios, ratings and flags, once a quarter and on the day of any news.

use std::sync::{Arc, LazyLock};

use super::Fields;
use super::company::{Company, NOTICE, Story};
use super::economy::{Exchange, STYLES};
use super::random::{Dice, rounded};
use crate::market::{ALWAYS, Date, FieldRow, Security, Value, months_before};

const QUARTER: usize = 63;

/// Shared by millions of rows in a large market.
static NAMES: LazyLock<Vec<Arc<str>>> = LazyLock::new(|| {
    let plain = "pending_deal bankrupt dividend_yield roe eps_revision earnings_surprise \
             special_treatment price_to_sales price_to_book price_to_earnings price_to_fcf \
             analyst_score conviction recommended relative_strength_buy debt_to_equity \
             earnings_variability esg_score carbon_intensity dividend_growth_years";
    let exposures = STYLES.map(|style| format!("exposure_{style}").into());
    plain.split(' ').map(Arc::from).chain(exposures).collect()
});

/// Each country gets the fields that its rulebooks read.
pub fn report(
    company: &Company,
    security: &Security,
    exchange: &Exchange,
    fields: Fields,
    rows: &mut Vec<FieldRow>,
) {
    if fields == Fields::None {
        return;
    }
    let mut dice = Dice::new(company.dice.clone().bits(), "fields");
    let news = match company.story {
        Story::Bought { .. } => Some(company.day - NOTICE),
        Story::Bankrupt => Some(company.day - 10),
        _ => None,
    };
    let life = company.life(exchange);
    let due = |day: &usize| *day == life.start || day % QUARTER == 31 || Some(*day) == news;
    let [size, value, _, _, quality] = company.exposures;
    let (covered, troubled) = (dice.chance(0.7 + 0.15 * size), dice.chance(0.03));
    let mut favour = dice.normal();
    let mut traits = Traits::new(company);
    for day in (life.start..life.end.min(exchange.traded)).filter(due) {
        let date = exchange.sessions[day].date;
        let mut put = |name: &str, value: Value| {
            let name = NAMES
                .iter()
                .find(|known| ***known == *name)
                .cloned()
                .unwrap_or_else(|| name.into());
            rows.push(FieldRow { date, id: company.id.clone(), name, value });
        };
        let number = |number: f64| Value::Number(rounded(number, 1e4));
        let run = half_year_gain(security, date);
        favour = 0.9 * favour + 0.4 * dice.normal() + 0.5 * run;
        let told = news.is_some_and(|news| day >= news);
        put("pending_deal", Value::Flag(told && company.story != Story::Bankrupt));
        put("dividend_yield", number(company.dividend_yield * dice.factor(0.06)));
        put("roe", number(0.14 + 0.07 * quality + 0.02 * dice.normal()));
        if day == life.start || day % (4 * QUARTER) == 31 {
            traits
                .of_year(day / (4 * QUARTER))
                .into_iter()
                .for_each(|(name, value)| put(name, number(value)));
        }
        if matches!(company.country.code, "US" | "CA") {
            put("bankrupt", Value::Flag(told && company.story == Story::Bankrupt));
        }
        match company.country.code {
            "CA" => {
                put("eps_revision", number(0.1 * run + 0.04 * dice.normal()));
                let surprise = number(0.02 + 0.07 * dice.normal());
                put("earnings_surprise", if dice.chance(0.05) { Value::Blank } else { surprise });
            }
            "CN" => put("special_treatment", Value::Flag(troubled)),
            "US" => {
                let dear = libm::exp(-0.35 * value + 0.5 * run);
                let profit = if troubled { -1.0 } else { 1.0 };
                put("price_to_sales", number(2.6 * dear * dice.factor(0.2)));
                put("price_to_book", number(3.4 * dear * dice.factor(0.2)));
                put("price_to_earnings", number(21.0 * profit * dear * dice.factor(0.15)));
                let to_cash = number(24.0 * dear * dice.factor(0.25));
                put("price_to_fcf", if dice.chance(0.06) { Value::Blank } else { to_cash });
                put(
                    "analyst_score",
                    number((3.6 + 0.4 * favour + 0.15 * dice.normal()).clamp(1.0, 5.0)),
                );
                let conviction = 1.0 / (1.0 + libm::exp(-favour));
                put("conviction", if covered { number(conviction) } else { Value::Blank });
                put("recommended", Value::Flag(favour + 0.3 * quality > 0.5));
                if fields == Fields::WithVendorModels {
                    put("relative_strength_buy", Value::Flag(run + 0.08 * dice.normal() > 0.0));
                    for (name, exposure) in
                        NAMES[NAMES.len() - STYLES.len()..].iter().zip(company.exposures)
                    {
                        put(name, number(exposure + 0.05 * dice.normal()));
                    }
                }
            }
            _ => {}
        }
    }
}

/// What the templates read. It changes slowly, and is reported once a year.
struct Traits {
    dice: Dice,
    leverage: f64,
    variability: f64,
    esg: f64,
    carbon: f64,
    /// At the start. None for a company that pays nothing, or does not raise it.
    growth_years: Option<f64>,
}

impl Traits {
    fn new(company: &Company) -> Self {
        let mut dice = Dice::new(company.dice.clone().bits(), "traits");
        let quality = company.exposures[4];
        let raises = company.dividend_yield > 0.0 && dice.chance(0.6);
        Self {
            leverage: 0.8 * libm::exp(-0.3 * quality) * dice.factor(0.5),
            variability: 0.25 * libm::exp(-0.3 * quality) * dice.factor(0.4),
            esg: 5.5 + 0.3 * quality + 1.5 * dice.normal(),
            carbon: 90.0 * dice.factor(1.2),
            growth_years: raises.then(|| (17.0 * dice.factor(0.6)).min(55.0).floor()),
            dice,
        }
    }

    fn of_year(&mut self, year: usize) -> [(&'static str, f64); 5] {
        [
            ("debt_to_equity", self.leverage * self.dice.factor(0.1)),
            ("earnings_variability", self.variability * self.dice.factor(0.1)),
            ("esg_score", (self.esg + 0.4 * self.dice.normal()).clamp(0.0, 10.0)),
            ("carbon_intensity", self.carbon * self.dice.factor(0.1)),
            ("dividend_growth_years", self.growth_years.map_or(0.0, |years| years + year as f64)),
        ]
    }
}

fn half_year_gain(security: &Security, date: Date) -> f64 {
    let then = months_before(date, 6);
    let quotes = security.quote(ALWAYS, then).zip(security.quote(ALWAYS, date));
    quotes
        .map_or(0.0, |(old, new)| new.price * security.splits_between(then, date) / old.price - 1.0)
}
