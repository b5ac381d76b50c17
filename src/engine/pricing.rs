//! The prices at which weights become index shares.

use super::Facts;
use crate::market::{Action, Quote, Sec};
use crate::rulebook::ReviewDates;

impl Facts {
    /// Whether the closes that set index shares have come. A review can be held before its pricing date.
    pub fn has_pricing_closes(&self) -> bool {
        let ReviewDates { reference, pricing, .. } = self.dates;
        let has_closed = |sec: &Sec| self.market[*sec].bars.dates.binary_search(&pricing).is_ok();
        pricing == reference || self.universe.iter().any(has_closed)
    }

    /// The last close up to the pricing date.
    fn pricing_quote(&self, sec: Sec) -> Option<Quote> {
        let (on_reference, pricing) = (self.lines[sec.0].quote?, self.dates.pricing);
        if pricing == self.dates.reference {
            return Some(on_reference);
        }
        self.market[sec].quote(on_reference.closed, pricing).filter(|_| self.has_pricing_closes())
    }

    /// Units of `currency` for one of those that [`basket_price`](Self::basket_price) is in.
    pub fn basket_rate(&self, sec: Sec, currency: &str) -> Option<f64> {
        if self.dates.pricing == self.dates.reference {
            return self.lines[sec.0].fx;
        }
        let quoted = self.market[sec].currency(self.pricing_quote(sec)?.closed);
        self.market.exchange_rate(quoted.unwrap_or(currency), currency, self.dates.pricing)
    }

    /// The price that index shares are set at, in the security's own currency. It is the quote, less what a security
    /// with no close on the pricing date has paid out since its last, because levels carry it at that.
    pub fn basket_price(&self, sec: Sec) -> Option<f64> {
        let (security, quote) = (&self.market[sec], self.pricing_quote(sec)?);
        let since = security.actions_between(quote.closed, self.dates.pricing);
        let is_payout = |action: &Action| action.split_ratio().is_none();
        if !since.iter().any(is_payout) {
            return Some(quote.price);
        }
        let close = quote.price * security.splits_between(quote.closed, self.dates.pricing);
        let ex = |price, action| self.market.ex_price(security, action, price, self.dates.pricing);
        // Levels refuse an action that is worth the whole price, and name it.
        Some(since.iter().fold(close, ex)).filter(|price| *price > 0.0).or(Some(quote.price))
    }
}
