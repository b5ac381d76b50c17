//! One company's closes, share counts and actions, day by day. Each action moves the price by just its own worth.

use super::company::{Company, NOTICE, Story};
use super::countries::SECTORS;
use super::economy::{Exchange, Session};
use super::random::{Dice, Wander, rounded};
use crate::market::{ALWAYS, Action, ActionKind, Date, Security, ShareCount};

const QUARTER: usize = 63;

struct Trader<'a> {
    company: &'a Company,
    security: Security,
    dice: Dice,
    date: Date,
    price: f64,
    shares: f64,
}

/// A second line holds a copy of its first line's dice, so the two move and pay alike.
pub fn trade(company: &Company, exchange: &Exchange) -> Security {
    let mut dice = company.dice.clone();
    let (life, country) = (company.life(exchange), company.country);
    let cheap = matches!(company.story, Story::Split(ratio) if ratio < 1.0);
    let discount = if matches!(company.story, Story::SecondLine { .. }) { 0.98 } else { 1.0 };
    let price = country.usual_price * dice.factor(0.5) * if cheap { 0.15 } else { discount };
    let results_day = dice.below(QUARTER);
    let dividend_gap = if matches!(country.code, "US" | "CA") { QUARTER } else { 2 * QUARTER };
    let dividend_day = dice.below(dividend_gap);
    let (ticks, mut own) = (country.ticks(), Wander::new(company.volatility, 0.16));
    let mut trader = Trader {
        company,
        security: Security::new(company.id.clone()),
        dice,
        date: exchange.sessions[life.start].date,
        price,
        shares: company.market_cap / price,
    };
    trader.security.profiles.set(ALWAYS, company.profile.clone());
    trader.count_shares();
    trader.security.bars.dates.reserve(life.len());
    trader.security.bars.closes.reserve(life.len());
    trader.security.bars.volumes.reserve(life.len());
    for day in life.clone() {
        let (session, past) = (&exchange.sessions[day], day < exchange.traded);
        trader.date = session.date;
        if day > life.start {
            if day == company.day {
                trader.play_story();
            }
            if day % QUARTER == results_day && past {
                trader.report_results();
            }
            if day % dividend_gap == dividend_day && company.dividend_yield > 0.0 {
                trader.pay(
                    ActionKind::Dividend,
                    company.dividend_yield * dividend_gap as f64 / 252.0,
                );
            }
        }
        let change = day_return(company, session, own.step(&mut trader.dice), day);
        trader.price *= 1.0 + change;
        let halted = matches!(company.story, Story::Halted(days) if day >= company.day && day < company.day + days);
        if past && !halted {
            let busy = trader.dice.between(0.5, 1.1) + 15.0 * change.abs();
            let bars = &mut trader.security.bars;
            bars.dates.push(session.date);
            bars.closes.push((trader.price * ticks).round().max(1.0) / ticks);
            bars.volumes.push((trader.shares * company.turnover * busy).round());
        }
    }
    if let Some(session) = exchange.sessions.get(life.end) {
        trader.date = session.date;
        let bought = matches!(company.story, Story::Bought { .. });
        trader.act(if bought { ActionKind::Merger } else { ActionKind::Delisting }, None, None);
    }
    trader.security
}

fn day_return(company: &Company, session: &Session, own: f64, day: usize) -> f64 {
    let ([size, value, risk, income, quality], styles) = (company.exposures, &session.styles);
    let style = size * styles[0]
        + value * styles[1]
        + risk * styles[2]
        + income * styles[3]
        + quality * styles[4];
    let usual = company.beta * session.market + session.sectors[company.sector] + style + own;
    match company.story {
        Story::Bought { .. } if day + NOTICE == company.day => 0.22,
        Story::Bought { .. } if day + NOTICE > company.day => usual * 0.15,
        Story::Bankrupt if day + NOTICE >= company.day => 1.5 * usual - 0.025,
        _ => usual,
    }
}

impl Trader<'_> {
    fn act(&mut self, kind: ActionKind, ratio: Option<f64>, amount: Option<f64>) {
        self.security.actions.push(Action { date: self.date, kind, ratio, amount, other: None });
    }

    fn count_shares(&mut self) {
        let count =
            ShareCount { shares: Some(self.shares.round()), float: Some(self.company.float) };
        self.security.shares.set(self.date, count);
    }

    fn split(&mut self, kind: ActionKind, ratio: f64) {
        self.price /= ratio;
        self.shares *= ratio;
        self.act(kind, Some(ratio), None);
    }

    /// Pays out a `fraction` of the price.
    fn pay(&mut self, kind: ActionKind, fraction: f64) {
        let amount = rounded(self.price * fraction, 1e4).max(1e-4);
        self.price -= amount;
        self.act(kind, None, Some(amount));
    }

    /// A surprise, a new share count, and a split if the price has grown or shrunk out of the usual.
    fn report_results(&mut self) {
        let under_offer = matches!(self.company.story, Story::Bought { .. });
        self.price *= 1.0 + self.dice.normal() * if under_offer { 0.0 } else { 0.03 };
        self.shares *= 1.0 + 0.004 * self.dice.normal();
        let acted_today =
            self.security.actions.last().is_some_and(|action| action.date == self.date);
        match self.price / self.company.country.usual_price {
            dear if dear > 5.0 && !acted_today => self.split(ActionKind::Split, 4.0),
            cheap if cheap < 0.02 && !acted_today => self.split(ActionKind::Split, 0.1),
            _ => {}
        }
        self.count_shares();
    }

    fn play_story(&mut self) {
        match self.company.story {
            Story::Split(ratio) => self.split(ActionKind::Split, ratio),
            Story::StockDividend => self.split(ActionKind::StockDividend, 1.05),
            Story::SpecialDividend => self.pay(ActionKind::SpecialDividend, 0.08),
            Story::Spinoff { .. } => self.pay(ActionKind::Spinoff, 0.18),
            Story::Rights => {
                let (new, offer) = (0.2, rounded(self.price * 0.75, 100.0));
                self.price = (self.price + new * offer) / (1.0 + new);
                self.shares *= 1.0 + new;
                self.act(ActionKind::Rights, Some(new), Some(offer));
                self.count_shares();
            }
            Story::ChangesSector => {
                let mut profile = self.company.profile.clone();
                profile.sector = SECTORS[(self.company.sector + 1) % SECTORS.len()].name.into();
                self.security.profiles.set(self.date, profile);
            }
            _ => {}
        }
    }
}

/// Fills in the terms of mergers and spin-offs, which depend on both parties' prices.
pub fn relate(companies: &[Company], securities: &mut [Security], exchange: &Exchange) {
    for (at, company) in companies.iter().enumerate() {
        let close = |who: usize, day: usize| {
            securities[who].quote(ALWAYS, exchange.sessions[day].date).map(|quote| quote.price)
        };
        let (kind, other, ratio, amount) = match company.story {
            Story::Bought { buyer, stock } => {
                let price = close(at, company.day - 1).unwrap_or(0.0);
                let theirs = buyer.and_then(|buyer| close(buyer, company.day - 1));
                let ratio = theirs.map(|theirs| rounded(price * stock / theirs, 1e4));
                (ActionKind::Merger, buyer, ratio, Some(rounded(price * (1.0 - stock), 100.0)))
            }
            Story::Spinoff { child } => {
                let mut actions = securities[at].actions.iter();
                let worth = actions
                    .find(|action| action.kind == ActionKind::Spinoff)
                    .and_then(|action| action.amount);
                let first = close(child, company.day);
                let ratio = worth.zip(first).map(|(worth, first)| rounded(worth / first, 1e4));
                let amount = ratio.zip(first).map(|(ratio, first)| rounded(ratio * first, 1e4));
                (ActionKind::Spinoff, Some(child), ratio, amount)
            }
            _ => continue,
        };
        if let Some(action) = securities[at].actions.iter_mut().find(|action| action.kind == kind) {
            action.other = other.map(|other| companies[other].id.clone());
            action.ratio = ratio.filter(|ratio| *ratio > 0.0);
            action.amount = amount.filter(|amount| *amount > 0.0);
        }
    }
}
