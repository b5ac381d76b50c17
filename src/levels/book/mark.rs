//! Takes in closes and exchange rates.

use super::agenda::Source;
use super::{Book, Jump};
use crate::levels::basket::rate;
use crate::levels::{EventKind, LevelsError};
use crate::market::{Date, Sec};

/// A close below this fraction of the price before it, or above its inverse, is a jump. An unrecorded 2-for-1 split gives 0.5.
const JUMP: f64 = 0.6;

impl Book<'_> {
    /// Values the basket at the close of `day`. Returns each regular dividend since the last close, in the index's currency.
    pub fn close(&mut self, day: Date) -> Result<Vec<(Sec, f64)>, LevelsError> {
        self.closed = day;
        for (code, known) in &mut self.rates {
            *known = rate(self.market, code, &self.terms.currency, day)?;
        }
        self.mark(day)?;
        if self.value <= 0.0 || !self.value.is_finite() {
            return Err(LevelsError::Emptied(day));
        }
        self.give_notices(day)?;
        let paid = self.payments.drain(..);
        Ok(paid.map(|paid| (paid.sec, paid.cash * self.rates[paid.currency].1)).collect())
    }

    /// Takes each holding's latest close up to `date`. One with none keeps the price that it has.
    pub(super) fn mark(&mut self, date: Date) -> Result<(), LevelsError> {
        for at in 0..self.holdings.len() {
            let holding = &mut self.holdings[at];
            let security = &self.market[holding.sec];
            let unseen =
                security.bars.dates[holding.row..].iter().take_while(|day| **day <= date).count();
            if unseen == 0 {
                continue;
            }
            holding.row += unseen;
            let closed = security.bars.dates[holding.row - 1];
            let (before, close) = (holding.price, security.bars.closes[holding.row - 1]);
            let jumped = before > 0.0 && (close < before * JUMP || close * JUMP > before);
            // A parent's price falls by the worth of a child that joined at zero.
            if jumped && self.spun.iter().all(|spun| spun.parent != holding.sec) {
                self.jumps.push(Jump {
                    id: security.id.clone(),
                    date: closed,
                    change: close / before - 1.0,
                });
            }
            (holding.price, holding.closed) = (close, Some(closed));
            if security.profiles.entries().len() > 1
                && let Some(code) = security.currency(closed)
            {
                self.holdings[at].currency = self.currency(code)?;
            }
        }
        self.settle_spinoffs(date)?;
        self.value = 0.0;
        for holding in &mut self.holdings {
            let worth = holding.shares * holding.price * self.rates[holding.currency].1;
            if let Some(divisor) = self.divisor {
                self.gains.push((holding.sec, (worth - holding.worth) / divisor));
            }
            holding.worth = worth;
            self.value += worth;
        }
        Ok(())
    }

    /// Schedules the exit of each name that has now gone too long without a trade. A close on no volume is no trade.
    fn give_notices(&mut self, day: Date) -> Result<(), LevelsError> {
        let Some(rule) = self.basket.events.no_trade else { return Ok(()) };
        let (calendar, sessions) = (&self.terms.sessions, usize::from(rule.sessions.get()));
        let first_idle = calendar.before(calendar.on_or_before(day)?, sessions - 1)?;
        for at in 0..self.holdings.len() {
            let holding = &mut self.holdings[at];
            let (sec, bars) = (holding.sec, &self.market[holding.sec].bars);
            let row = bars.volumes[..holding.row].iter().rposition(|volume| *volume != 0.0);
            // With no trade among the bars at hand, the count starts at the first of them.
            let Some(traded) = holding.closed.and(bars.dates.get(row.unwrap_or(0)).copied()) else {
                continue;
            };
            if traded < first_idle && holding.noticed.replace(traded) != Some(traded) {
                let last_day = calendar.after(traded, sessions + usize::from(rule.notice))?;
                let due = self.due(sec, self.day_after(last_day), EventKind::NoTrade, Source::Rule);
                self.schedule(due, day);
            }
        }
        Ok(())
    }
}
