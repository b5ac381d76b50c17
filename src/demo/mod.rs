//! A fictional market, made from a seed. Pure: the same bits on any machine and at any thread count.
//!
//! Every company, price and rating here is invented. Only the countries, exchanges and parents' names are real.

mod company;
mod countries;
mod economy;
mod fundamentals;
mod names;
mod parents;
mod random;
mod scenario;
#[cfg(test)]
mod tests;
mod trading;

use rayon::prelude::*;

use self::company::Company;
use self::countries::{COUNTRIES, Country};
use self::economy::Economy;
use self::names::Names;
pub use self::scenario::{Scenario, Size};
use crate::market::{ActionRow, Date, Security, SecurityRow, SharesRow, Tables};
use crate::text;

const MOST_SECURITIES: usize = 20_000;
const MOST_YEARS: u32 = 25;

/// What market to make.
#[derive(Clone, Debug)]
pub struct Spec {
    pub seed: u64,
    /// Share lines over the whole period, shared among the countries in fixed proportions.
    pub securities: usize,
    pub years: u32,
    /// The last day with prices. Actions are announced some weeks beyond it.
    pub end: Date,
    /// ISO codes. None means all.
    pub countries: Vec<String>,
    pub fields: Fields,
}

/// How much of the fields file to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fields {
    None,
    /// Fundamentals, ratings and flags. Rulebooks that need a vendor's model fall back on their stand-ins.
    Public,
    /// Also a factor model and a buy signal.
    WithVendorModels,
}

#[derive(Debug, thiserror::Error)]
pub enum SpecError {
    #[error("a fictional market has 1 to {MOST_SECURITIES} securities, not {0}")]
    Securities(usize),
    #[error("a fictional market has 1 to {MOST_YEARS} years, not {0}")]
    Years(u32),
    #[error("there is no fictional market for `{0}`; the countries are {known}", known = text::list(COUNTRIES.iter().map(|country| country.code), "and"))]
    Country(String),
}

impl Spec {
    /// Enough in each country to feed every built-in rulebook, from 2022 to 2024.
    pub fn world() -> Self {
        Self {
            seed: 1,
            securities: 1500,
            years: 3,
            end: const { Date::from_ymd_opt(2024, 12, 31).expect("a real date") },
            countries: Vec::new(),
            fields: Fields::WithVendorModels,
        }
    }

    /// The United States alone, in 2023 and 2024.
    #[cfg(test)]
    pub fn small() -> Self {
        Self { securities: 130, years: 2, countries: vec!["US".into()], ..Self::world() }
    }

    /// For a spec that a user gave.
    pub fn check(&self) -> Result<(), SpecError> {
        let unknown = |code: &&String| !COUNTRIES.iter().any(|country| country.is(code));
        if !(1..=MOST_SECURITIES).contains(&self.securities) {
            Err(SpecError::Securities(self.securities))
        } else if !(1..=MOST_YEARS).contains(&self.years) {
            Err(SpecError::Years(self.years))
        } else {
            self.countries.iter().find(unknown).cloned().map(SpecError::Country).map_or(Ok(()), Err)
        }
    }

    pub fn generate(&self) -> Tables {
        let economy = Economy::new(self);
        let mut names = Names::new(self.seed);
        let mut tables = Tables::default();
        let mut listed = Vec::new();
        for (country, count) in self.allotment() {
            let exchange = economy.exchange(country, &mut tables);
            let companies = company::cast(self.seed, &exchange, count, &mut names);
            let mut securities: Vec<Security> =
                companies.par_iter().map(|company| trading::trade(company, &exchange)).collect();
            trading::relate(&companies, &mut securities, &exchange);
            for (company, security) in companies.into_iter().zip(securities) {
                fundamentals::report(
                    &company,
                    &security,
                    &exchange,
                    self.fields,
                    &mut tables.fields,
                );
                listed.push((company, security));
            }
        }
        economy.publish(self.fields, &mut tables);
        tables.members = parents::memberships(&listed, economy.start, self.end);
        listed.into_iter().for_each(|(_, security)| file(security, &mut tables));
        tables
    }

    /// How many securities each country gets. Rounding running totals makes the counts add up.
    fn allotment(&self) -> Vec<(&'static Country, usize)> {
        let wanted = |country: &&Country| {
            self.countries.is_empty() || self.countries.iter().any(|code| country.is(code))
        };
        let total: usize = COUNTRIES.iter().filter(wanted).map(|country| country.lines).sum();
        let mut running = 0;
        let counts = COUNTRIES.iter().filter(wanted).map(|country| {
            let before = (self.securities * running).div_ceil(total);
            running += country.lines;
            (country, (self.securities * running).div_ceil(total) - before)
        });
        counts.filter(|(_, count)| *count > 0).collect()
    }
}

/// A company with what became of its shares.
type Listed = (Company, Security);

fn file(security: Security, tables: &mut Tables) {
    let id = &security.id;
    for (date, profile) in security.profiles.entries().iter().cloned() {
        tables.securities.push(SecurityRow { date, id: id.clone(), profile });
    }
    for &(date, count) in security.shares.entries() {
        tables.shares.push(SharesRow { date, id: id.clone(), count });
    }
    let actions = security.actions.into_iter();
    tables.actions.extend(actions.map(|action| ActionRow { id: id.clone(), action }));
    tables.prices.insert(security.id, security.bars);
}
