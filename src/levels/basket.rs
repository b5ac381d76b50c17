//! What a review hands to the calculation, and the terms that hold across reviews.

use std::collections::BTreeMap;

use super::{LevelsError, Rulings};
use crate::edition::Edition;
use crate::engine::{NOTIONAL, Trace, Weights};
use crate::market::{Action, Calendar, Date, Id, Market, Scope, Security};
use crate::rulebook::formula::Name;
use crate::rulebook::{EventRules, Expr, Membership, ReviewDates, Rulebook, Settings};

/// Later than any data.
pub const END_OF_TIME: Date = Date::from_ymd_opt(9999, 12, 31).expect("a real date");

/// What holds for an index from one review to the next.
#[derive(Clone, Debug)]
pub struct Terms {
    pub currency: String,
    /// The days that have a level.
    pub days: Calendar,
    /// The days on which constituents are expected to trade.
    pub sessions: Calendar,
    pub rulings: Rulings,
}

impl Terms {
    /// With no rulings.
    pub fn of(rulebook: &Rulebook, market: &Market) -> Result<Self, LevelsError> {
        Ok(Self {
            currency: rulebook.currency().to_owned(),
            days: rulebook.level_days(market.closures())?,
            sessions: rulebook.sessions(market.closures())?,
            rulings: Rulings::new(),
        })
    }

    /// What keeping a basket from its reference date reads. With no `to`, it reads to the end of the data.
    pub fn scope(rulebook: &Rulebook, reference: Date, to: Option<Date>) -> Scope {
        let mut scope = Scope::between(reference, to.unwrap_or(END_OF_TIME).max(reference));
        scope.fields.names.extend(rulebook.events.leave_on.iter().cloned());
        let filter = rulebook.universe.filter.iter().filter(|_| rulebook.events.has_arrivals());
        scope.fields.names.extend(filter.flat_map(Expr::names).filter_map(|name| match name {
            Name::Imported(field) => Some(field.to_string()),
            _ => None,
        }));
        // A run of sessions without a trade may have begun before the reference date.
        if let Some(rule) = rulebook.events.no_trade {
            scope.closes = usize::from(rule.sessions.get()) + usize::from(rule.notice) + 1;
            scope.first_reference = reference;
        }
        scope
    }

    /// The day that levels can run to: `wanted`, unless a session lies between the market's last close and that.
    pub fn last_day(&self, market: &Market, wanted: Option<Date>) -> Result<Date, LevelsError> {
        let closes = market.secs().filter_map(|sec| market[sec].bars.dates.last().copied());
        let last = closes.max().ok_or(LevelsError::NoPrices)?;
        let reached = |wanted: &Date| {
            *wanted <= last || self.sessions.after(last, 1).is_ok_and(|next| *wanted < next)
        };
        Ok(wanted.filter(reached).unwrap_or(last))
    }
}

/// One review's index shares, and the rules that keep them until the next.
#[derive(Clone, Debug)]
pub struct Basket {
    /// As people know it: "2024-09".
    pub review: String,
    pub reference: Date,
    pub pricing: Date,
    pub rebalance: Date,
    /// As of the pricing date's close.
    pub shares: BTreeMap<Id, f64>,
    pub events: EventRules,
    pub parent: Option<String>,
    pub edition: Edition,
    /// A special rebalance changes no constituent.
    pub is_special: bool,
    pub candidates: Candidates,
}

/// Who can join a basket before the next review.
#[derive(Clone, Debug, Default)]
pub struct Candidates {
    /// The universe's `where`, and the settings that it reads.
    pub filter: Option<(Expr, Settings)>,
    /// Whether the review took in those that join the parent by its effective date.
    pub saw_effective: bool,
    /// The best first, each place with its lines.
    pub reserves: Vec<Vec<Id>>,
    /// Whether a place is a company's, and so is vacant only when its last line leaves.
    pub by_company: bool,
}

impl Candidates {
    fn of(rulebook: &Rulebook, settings: Settings, reserves: Vec<Vec<Id>>) -> Self {
        Self {
            saw_effective: rulebook
                .universe
                .membership(&settings)
                .is_ok_and(|on| on != Membership::Reference),
            filter: rulebook.universe.filter.clone().map(|filter| (filter, settings)),
            reserves,
            by_company: rulebook.ranking.by_company,
        }
    }
}

impl Basket {
    /// A review that ran without prices, or before its pricing date, lacks `shares`, which are then set from the market's.
    pub fn new(
        rulebook: &Rulebook,
        market: &Market,
        dates: &ReviewDates,
        weights: &Weights,
        mut shares: BTreeMap<Id, f64>,
    ) -> Result<Self, LevelsError> {
        if shares.len() < weights.len() {
            shares = index_shares(market, rulebook.currency(), weights, dates.pricing)?;
        }
        shares.retain(|_, shares| *shares > 0.0);
        Ok(Self {
            review: dates.review.to_string(),
            reference: dates.reference,
            pricing: dates.pricing,
            rebalance: dates.rebalance,
            shares,
            events: rulebook.events.clone(),
            parent: rulebook.universe.parent.clone(),
            edition: rulebook.edition,
            is_special: rulebook.special_rebalance.is_some(),
            candidates: Candidates::of(rulebook, rulebook.default_settings(), Vec::new()),
        })
    }

    pub fn with_reserves(mut self, reserves: Vec<Vec<Id>>) -> Self {
        self.candidates.reserves = reserves;
        self
    }

    /// That of a review in a backtest, whose settings hold between reviews too.
    pub(super) fn of(trace: &Trace) -> Result<Self, LevelsError> {
        let (rulebook, weights) = (&trace.rulebook, trace.weights().cloned().unwrap_or_default());
        let basket =
            Self::new(rulebook, &trace.data.market, &trace.dates, &weights, trace.index_shares())?;
        Ok(Self {
            candidates: Candidates::of(rulebook, trace.settings.clone(), trace.reserves()),
            ..basket
        })
    }
}

/// The shares that have these weights at the closes of `reference`.
pub(super) fn index_shares(
    market: &Market,
    currency: &str,
    weights: &Weights,
    reference: Date,
) -> Result<BTreeMap<Id, f64>, LevelsError> {
    let shares = |(id, weight): (&Id, &f64)| {
        let no_price = || LevelsError::NoPrice { id: id.clone(), date: reference };
        let security = market.security(id).ok_or_else(no_price)?;
        let (closed, price) = carried(market, security, reference)?.ok_or_else(no_price)?;
        let quoted = security.currency(closed).unwrap_or(currency);
        let price = price * rate(market, quoted, currency, reference)?;
        Ok((id.clone(), weight * NOTIONAL / price))
    };
    weights.iter().filter(|(_, weight)| **weight > 0.0).map(shares).collect()
}

pub(super) fn rate(market: &Market, from: &str, to: &str, date: Date) -> Result<f64, LevelsError> {
    let missing = || LevelsError::NoRate { from: from.to_owned(), to: to.to_owned(), date };
    market.exchange_rate(from, to, date).ok_or_else(missing)
}

/// The date of the last close up to `date`, and that close adjusted for every action since but regular dividends.
pub(super) fn carried(
    market: &Market,
    security: &Security,
    date: Date,
) -> Result<Option<(Date, f64)>, LevelsError> {
    let Some(row) = security.bars.count_to(date).checked_sub(1) else { return Ok(None) };
    let (closed, mut price) = (security.bars.dates[row], security.bars.closes[row]);
    for action in security.actions_between(closed, date) {
        price = ex_price(market, security, action, price, date)?;
    }
    Ok(Some((closed, price)))
}

/// [`Market::ex_price`], refusing an action that is worth the whole price.
pub(super) fn ex_price(
    market: &Market,
    security: &Security,
    action: &Action,
    price: f64,
    known_by: Date,
) -> Result<f64, LevelsError> {
    above_zero(market.ex_price(security, action, price, known_by), security, action)
}

pub(super) fn above_zero(
    price: f64,
    security: &Security,
    action: &Action,
) -> Result<f64, LevelsError> {
    if price > 0.0 && price.is_finite() {
        return Ok(price);
    }
    Err(LevelsError::Overdrawn {
        id: security.id.clone(),
        kind: action.kind.name(),
        date: action.date,
    })
}
