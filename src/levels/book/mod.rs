//! One basket kept from day to day: its index shares, carried prices and divisor.
//!
//! Every event applies at an open, at the previous close's prices, so "leaves at the close" and "applies on the
//! ex-date" are one mechanism. The same book drifts a basket from its reference date to its rebalance.

mod adjust;
mod agenda;
mod arrive;
mod counts;
mod depart;
mod eligibility;
mod mark;
mod newcomers;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use self::adjust::Spun;
use self::agenda::Due;
use super::basket::{carried, rate};
use super::{Applied, Basket, EventKind, Leg, LevelsError, Shift, Terms, Treatment};
use crate::engine::Weights;
use crate::market::{Date, Id, Market, Sec};

/// A constituent at a close or an open.
#[derive(Clone, Debug, PartialEq)]
pub struct Position {
    pub id: Id,
    pub shares: f64,
    /// In `currency`, on the day's share basis.
    pub price: f64,
    pub currency: String,
    /// The index's currency for one unit of `currency`.
    pub rate: f64,
    pub weight: f64,
    /// The date of the close that the price comes from. None for a new line that has yet to trade.
    pub closed: Option<Date>,
}

/// A move from one close to the next that is large enough to be an action that the data lacks.
#[derive(Clone, Debug, PartialEq)]
pub struct Jump {
    pub id: Id,
    pub date: Date,
    pub change: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Holding {
    pub sec: Sec,
    shares: f64,
    pub price: f64,
    /// A place in the book's rates.
    currency: usize,
    /// Shares × price × rate.
    pub worth: f64,
    pub closed: Option<Date>,
    /// The first of the security's bars not yet seen.
    row: usize,
    /// The last trade that a notice for not trading has counted from.
    noticed: Option<Date>,
    /// A spun-off child on its way out.
    is_leaving_child: bool,
    /// The ex-date of its last rights issue, and the shares after it for each one before.
    diluted: Option<(Date, f64)>,
    /// The share count that its index shares follow, with the date whose share basis it is on.
    counted: Option<(Date, f64)>,
}

/// A regular dividend that the next close reinvests.
#[derive(Clone, Debug)]
struct Payment {
    sec: Sec,
    currency: usize,
    cash: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Book<'a> {
    market: &'a Market,
    terms: &'a Terms,
    basket: &'a Basket,
    /// No later event is planned.
    until: Date,
    /// The last day opened.
    day: Date,
    /// The last close, whose exchange rates are in force.
    closed: Date,
    /// In id order.
    pub holdings: Vec<Holding>,
    rates: Vec<(&'a str, f64)>,
    agenda: BTreeMap<Date, Vec<Due<'a>>>,
    planned: BTreeSet<Sec>,
    spun: Vec<Spun<'a>>,
    /// How many places of the reserve list have been used or passed over.
    reserves_drawn: usize,
    payments: Vec<Payment>,
    pub value: f64,
    /// None until the basket takes effect.
    pub divisor: Option<f64>,
    /// Events applied since the owner last took them.
    pub applied: Vec<Applied>,
    /// Index points gained since the owner last took them.
    pub gains: Vec<(Sec, f64)>,
    /// Seen since the owner last took them, from the reference date on.
    pub jumps: Vec<Jump>,
}

impl<'a> Book<'a> {
    /// The basket at its pricing close.
    pub fn new(
        market: &'a Market,
        terms: &'a Terms,
        basket: &'a Basket,
        until: Date,
    ) -> Result<Self, LevelsError> {
        let date = basket.pricing;
        let mut book = Self {
            market,
            terms,
            basket,
            until,
            day: date,
            closed: date,
            holdings: Vec::with_capacity(basket.shares.len()),
            rates: Vec::new(),
            agenda: BTreeMap::new(),
            planned: BTreeSet::new(),
            spun: Vec::new(),
            reserves_drawn: 0,
            payments: Vec::new(),
            value: 0.0,
            divisor: None,
            applied: Vec::new(),
            gains: Vec::new(),
            jumps: Vec::new(),
        };
        for (id, shares) in &basket.shares {
            let no_price = || LevelsError::NoPrice { id: id.clone(), date };
            let sec = market.find(id).ok_or_else(no_price)?;
            let (closed, price) = carried(market, &market[sec], date)?.ok_or_else(no_price)?;
            let at = book.admit(sec, date, Some(closed), &terms.currency)?;
            book.set(at, *shares, price);
            book.plan(sec, date);
        }
        book.plan_arrivals()?;
        book.close(date)?;
        Ok(book)
    }

    /// Goes on to `date`. Days after `known` have their events and no closes.
    pub fn advance(&mut self, date: Date, known: Date) -> Result<(), LevelsError> {
        for day in self.terms.days.sessions(self.day.succ_opt().unwrap_or(date), date)? {
            self.open(day, known)?;
            if day <= known {
                self.close(day)?;
            }
        }
        self.payments.clear();
        Ok(())
    }

    /// Applies the events due by `day`, looking at no close after `known`.
    pub fn open(&mut self, day: Date, known: Date) -> Result<(), LevelsError> {
        self.day = day;
        let known = known.min(day);
        while let Some(entry) = self.agenda.first_entry().filter(|entry| *entry.key() <= day) {
            let (date, mut dues) = entry.remove_entry();
            let eve = date.pred_opt().unwrap_or(date);
            if eve.min(known) > self.closed {
                self.mark(eve.min(known))?;
            }
            let all = dues.clone();
            dues.sort_by_cached_key(|due| {
                (due.event.kind, Reverse(self.deals_in_a_row(due, &all)), due.sec)
            });
            self.apply(&dues, date, known)?;
        }
        Ok(())
    }

    /// One date's events. Gains and losses on leaving come before any divisor change, which would otherwise dilute them.
    fn apply(&mut self, dues: &[Due<'a>], date: Date, known: Date) -> Result<(), LevelsError> {
        let is_split = |due: &Due| due.event.kind <= EventKind::StockDividend;
        let (splits, rest) = dues.split_at(dues.partition_point(is_split));
        for due in splits {
            self.adjust(due, date, known)?;
        }
        let (rest, arrivals) =
            rest.split_at(rest.partition_point(|due| !due.event.kind.is_arrival()));
        let places = self.places_to_keep(rest);
        let mut leaving = BTreeSet::new();
        for due in rest.iter().filter(|due| due.removes()) {
            if leaving.insert(due.sec) {
                self.value_for_leaving(due, date)?;
            }
        }
        for due in rest {
            if due.event.kind.is_departure() {
                self.check_leaving(due, date, known)?;
                self.depart(due, date)?;
            } else if !leaving.contains(&due.sec) {
                // A name that leaves does so at a price that still holds what it pays out that day.
                self.adjust(due, date, known)?;
            }
        }
        for due in arrivals {
            self.arrive(due, date, known)?;
        }
        self.replace(places, date, known)
    }

    fn find(&self, sec: Sec) -> Option<usize> {
        self.holdings.binary_search_by_key(&sec, |holding| holding.sec).ok()
    }

    /// Makes room for a security, with no shares, to take its closes after `seen`.
    fn admit(
        &mut self,
        sec: Sec,
        seen: Date,
        closed: Option<Date>,
        fallback: &'a str,
    ) -> Result<usize, LevelsError> {
        let security = &self.market[sec];
        let currency =
            self.currency(security.currency(closed.unwrap_or(self.day)).unwrap_or(fallback))?;
        let row = security.bars.count_to(seen);
        let at = self.holdings.partition_point(|holding| holding.sec < sec);
        let (shares, price, worth) = (0.0, 0.0, 0.0);
        let holding = Holding {
            sec,
            shares,
            price,
            currency,
            worth,
            closed,
            row,
            noticed: None,
            is_leaving_child: false,
            diluted: None,
            counted: self.count_to_follow(sec, seen),
        };
        self.holdings.insert(at, holding);
        Ok(at)
    }

    fn currency(&mut self, code: &'a str) -> Result<usize, LevelsError> {
        if let Some(at) = self.rates.iter().position(|(known, _)| *known == code) {
            return Ok(at);
        }
        self.rates.push((code, rate(self.market, code, &self.terms.currency, self.closed)?));
        Ok(self.rates.len() - 1)
    }

    fn rate(&self, at: usize) -> f64 {
        self.rates[self.holdings[at].currency].1
    }

    fn set(&mut self, at: usize, shares: f64, price: f64) {
        let worth = shares * price * self.rate(at);
        let holding = &mut self.holdings[at];
        self.value += worth - holding.worth;
        (holding.shares, holding.price, holding.worth) = (shares, price, worth);
    }

    /// Gives a holding, and perhaps a second, new shares and price; keeps the level where the treatment says so; and notes it all.
    fn change(
        &mut self,
        due: &Due,
        treatment: Treatment,
        own: Reset,
        other: Option<Reset>,
    ) -> Result<(), LevelsError> {
        let before = self.value;
        let mut reset = |Reset { at, shares, price }| {
            let old = self.holdings[at].clone();
            self.set(at, shares, price);
            (old, self.holdings[at].clone())
        };
        let (own, other) = (reset(own), other.map(&mut reset));
        if own.1.worth == 0.0 && self.holdings.iter().all(|holding| holding.worth == 0.0) {
            return Err(LevelsError::Emptied(self.day));
        }
        let after = self.value;
        let factor = if treatment.changes_divisor() { after / before } else { 1.0 };
        let divisor =
            self.divisor.map(|divisor| Shift { before: divisor, after: divisor * factor });
        self.divisor = divisor.map(|divisor| divisor.after);
        let leg = |(old, new): (Holding, Holding)| Leg {
            id: self.market[old.sec].id.clone(),
            shares: Shift { before: old.shares, after: new.shares },
            price: Shift { before: old.price, after: new.price },
            weight: Shift { before: old.worth / before, after: new.worth / after },
        };
        let gone = own.1.shares == 0.0;
        self.applied.push(Applied {
            day: self.day,
            event: due.event.clone(),
            ruling: due.ruling,
            treatment,
            leg: leg(own),
            other: other.map(leg),
            market_value: Shift { before, after },
            divisor,
        });
        if gone {
            self.holdings.retain(|holding| holding.sec != due.sec);
        }
        Ok(())
    }

    fn gain(&mut self, sec: Sec, amount: f64) {
        self.gains.extend(self.divisor.map(|divisor| (sec, amount / divisor)));
    }

    pub fn weights(&self) -> Weights {
        self.holdings
            .iter()
            .map(|holding| (self.market[holding.sec].id.clone(), holding.worth / self.value))
            .collect()
    }

    /// The weights without the children that are only passing through.
    pub fn constituents(&self) -> Weights {
        let staying = || self.holdings.iter().filter(|holding| !holding.is_leaving_child);
        let value: f64 = staying().map(|holding| holding.worth).sum();
        staying()
            .map(|holding| (self.market[holding.sec].id.clone(), holding.worth / value))
            .collect()
    }

    pub fn positions(&self) -> Vec<Position> {
        let position = |holding: &Holding| Position {
            id: self.market[holding.sec].id.clone(),
            shares: holding.shares,
            price: holding.price,
            currency: self.rates[holding.currency].0.to_owned(),
            rate: self.rates[holding.currency].1,
            weight: holding.worth / self.value,
            closed: holding.closed,
        };
        self.holdings.iter().map(position).collect()
    }

    /// The weight held in each quoting currency.
    pub fn exposures(&self) -> Vec<(String, f64)> {
        let mut worth = vec![0.0; self.rates.len()];
        self.holdings.iter().for_each(|holding| worth[holding.currency] += holding.worth);
        let held = self.rates.iter().zip(worth).filter(|(_, worth)| *worth > 0.0);
        held.map(|((code, _), worth)| ((*code).to_owned(), worth / self.value)).collect()
    }
}

/// New shares and price for the holding at `at`.
#[derive(Clone, Copy, Debug)]
struct Reset {
    at: usize,
    shares: f64,
    price: f64,
}
