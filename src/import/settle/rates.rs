//! The exchange rates that an import can draw on: its own, and the store's.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Stored, problem, span};
use crate::import::log::Log;
use crate::import::parsed::Parsed;
use crate::market::{Date, FxRate, major_unit};
use crate::store::StoreError;

/// How many days old a rate may be and still convert an amount.
const STALEST: u64 = 7;

#[derive(Default)]
pub struct Rates(BTreeMap<Arc<str>, BTreeMap<Date, FxRate>>);

impl Rates {
    /// Also puts into US dollars the quotes that needed a stored rate for that.
    pub fn gather(parsed: &mut Parsed, store: &Stored, log: &mut Log) -> Result<Self, StoreError> {
        let is_priced =
            |origin| parsed.payments.get(origin).is_some_and(|one| one.currency.is_some());
        let paid = parsed.actions.iter().filter(|(origin, _)| is_priced(origin));
        let dates = paid
            .map(|(_, row)| row.action.date)
            .chain(parsed.quotes.iter().map(|(_, quote)| quote.date));
        let Some(window) = span(dates, STALEST) else { return Ok(Self::default()) };
        let mut rates = Self::default();
        for row in store.rates(window)? {
            rates.0.entry(row.currency).or_default().insert(row.date, row.rate);
        }
        parsed.convert_quotes(|currency, date| rates.0.get(currency)?.get(&date).copied());
        for (origin, quote) in parsed.quotes.drain(..) {
            let (base, other, date) = (quote.base, quote.quote, quote.date);
            let cause = format!(
                "neither {base} nor {other} has a rate in US dollars on {date}: import one with \
                 this file, or before it"
            );
            log.reject(problem(&origin, cause));
        }
        for (_, row) in &parsed.fx {
            rates.0.entry(row.currency.clone()).or_default().insert(row.date, row.rate);
        }
        Ok(rates)
    }

    /// US dollars for one unit, which may be a minor one, by the latest rate up to `date`. The error is the currency
    /// that has none.
    pub fn usd<'a>(&self, unit: &'a str, date: Date) -> Result<f64, &'a str> {
        let (currency, share) = major_unit(unit);
        let latest = || self.0.get(currency)?.range(..=date).next_back();
        let recent = || latest().filter(|(day, _)| (date - **day).num_days() <= STALEST as i64);
        let usd = if currency == "USD" { Some(1.0) } else { recent().map(|(_, rate)| rate.usd) };
        usd.map(|usd| usd * share).ok_or(currency)
    }
}
