//! Each security's daily returns over the year to a review's reference date.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use crate::engine::{Facts, Trace, stats};
use crate::market::{Basis, Date, History, Sec, months_before};

pub const SESSIONS_A_YEAR: f64 = 252.0;
/// A name with fewer returns has no volatility of its own.
pub const FEWEST_RETURNS: usize = 20;

/// The day after which returns are read, for a reference date.
pub fn year_before(reference: Date) -> Date {
    months_before(reference, 12)
}

/// Total returns, in the currency that the rulebook compares market caps in.
pub struct Year {
    pub facts: Arc<Facts>,
    /// The close before the first return, then the day of each return.
    closes: Vec<Date>,
    /// For each quoting currency, its rate at each of `closes`.
    rates: BTreeMap<String, Vec<Option<f64>>>,
    /// By security, worked out when first asked for.
    volatilities: Vec<OnceLock<Option<f64>>>,
}

impl Year {
    pub fn of(trace: &Trace) -> Self {
        let (facts, reference) = (trace.facts.clone(), trace.dates.reference);
        let closes = facts.calendar.sessions(year_before(reference), reference).unwrap_or_default();
        let (market, common) = (&facts.market, &trace.rulebook.universe.currency);
        let mut rates = BTreeMap::new();
        for currency in market.secs().map(|sec| facts.column(sec, "currency")) {
            if !rates.contains_key(currency) {
                let quoted = if currency.is_empty() { common.as_str() } else { currency };
                let each = closes.iter().map(|day| market.exchange_rate(quoted, common, *day));
                rates.insert(currency.to_owned(), each.collect());
            }
        }
        let volatilities = vec![OnceLock::new(); market.secs().len()];
        Self { facts, closes, rates, volatilities }
    }

    /// The days that have a return.
    pub fn days(&self) -> &[Date] {
        self.closes.get(1..).unwrap_or_default()
    }

    /// One for each of the [days](Self::days). A name that does not trade on a day keeps its price, and it has no
    /// return before its first close or after its last.
    pub fn returns(&self, sec: Sec) -> Vec<Option<f64>> {
        let (market, Some(&first)) = (&self.facts.market, self.closes.first()) else {
            return Vec::new();
        };
        let bars = &market[sec].bars;
        let rows =
            bars.count_to(first).saturating_sub(1)..bars.count_to(self.facts.dates.reference);
        let history = History::new(market, &market[sec], rows, Basis::Total);
        let rates = &self.rates[self.facts.column(sec, "currency")];
        let mut seen = 0;
        let price = |(day, rate): (&Date, &Option<f64>)| {
            seen += history.dates[seen..].iter().take_while(|date| *date <= day).count();
            let has_ended = history.dates.last()? < day;
            (!has_ended).then_some(history.closes[seen.checked_sub(1)?] * (*rate)?)
        };
        let prices: Vec<Option<f64>> = self.closes.iter().zip(rates).map(price).collect();
        let change =
            |pair: &[Option<f64>]| Some(pair[1]? / pair[0]? - 1.0).filter(|r| r.is_finite());
        prices.windows(2).map(change).collect()
    }

    /// Of one day's return.
    pub fn daily_volatility(&self, sec: Sec) -> Option<f64> {
        *self.volatilities[sec.0].get_or_init(|| {
            let known: Vec<f64> = self.returns(sec).into_iter().flatten().collect();
            stats::stdev(known.iter().copied()).filter(|_| known.len() >= FEWEST_RETURNS)
        })
    }
}
