//! Finds the names that are due to join a basket, and tests whether they may.

use super::Book;
use super::agenda::Source;
use crate::levels::basket::{carried, rate};
use crate::levels::{EventKind, LevelsError};
use crate::market::{Date, Id, Sec, Value, exchange_of, months_before};
use crate::rulebook::formula::{BuiltIn, Function, Name, apply, as_flag};
use crate::rulebook::{Expr, Settings};

impl Book<'_> {
    pub(super) fn plan_arrivals(&mut self) -> Result<(), LevelsError> {
        let (basket, mut found) = (self.basket, Vec::new());
        let seen_to = if basket.candidates.saw_effective && !basket.is_special {
            self.day_after(basket.rebalance)
        } else {
            basket.reference
        };
        for (id, from) in self.parent_entries() {
            let Some(sec) = self.market.find(id) else { continue };
            // The review could not take a name that had yet to trade, and the index cannot until it has.
            let first_close =
                self.market[sec].first_close.filter(|first| *first > basket.reference);
            if from > seen_to || first_close.is_some() {
                let eve = first_close.max(from.pred_opt()).unwrap_or(from);
                found.push(self.due(
                    sec,
                    self.day_after(eve),
                    EventKind::JoinedParent,
                    Source::Rule,
                ));
            }
        }
        if let Some(rule) = basket.events.fast_entry {
            for sec in self.market.secs() {
                let listed = self.market[sec].listed(self.until);
                let Some(listed) =
                    listed.filter(|day| basket.reference < *day && *day <= self.until)
                else {
                    continue;
                };
                let tested =
                    self.terms.sessions.after(listed, usize::from(rule.sessions.get()) - 1)?;
                let day = self.day_after(self.terms.sessions.after(tested, rule.notice.into())?);
                found.push(self.due(sec, day, EventKind::FastEntry, Source::Listing(tested)));
            }
        }
        for (event, ruling) in &self.terms.rulings {
            let is_added = event.kind == EventKind::Addition && ruling.departs();
            if let Some(sec) = self.market.find(&event.id).filter(|_| is_added) {
                found.push(self.due(sec, event.date, event.kind, Source::Rule));
            }
        }
        found.retain(|due| basket.reference < due.date() && due.date() <= self.until);
        found.into_iter().for_each(|due| self.schedule(due, basket.pricing));
        Ok(())
    }

    /// Each first day in the parent. A spell that follows straight on from another has none.
    fn parent_entries(&self) -> Vec<(&Id, Date)> {
        let parent = self.basket.parent.as_deref().filter(|_| self.basket.events.join_with_parent);
        let Some(parent) = parent else { return Vec::new() };
        let (spells, mut entries) = (self.market.memberships(parent), Vec::new());
        for own in spells.chunk_by(|a, b| a.id == b.id) {
            let carries_on = |from: Date| {
                own.iter().any(|other| {
                    other.from < from && other.to.is_none_or(|to| self.day_after(to) >= from)
                })
            };
            let first = own.iter().filter(|spell| !carries_on(spell.from));
            entries.extend(first.map(|spell| (&spell.id, spell.from)));
        }
        for pair in self.market.holdings_history(parent).windows(2).filter(|_| spells.is_empty()) {
            let new = pair[1].1.keys().filter(|id| !pair[0].1.contains_key(*id));
            entries.extend(new.map(|id| (id, pair[1].0)));
        }
        entries
    }

    /// Whether it is in the universe at the open of `date`, and nothing would take it out again.
    pub(super) fn may_join(&self, sec: Sec, date: Date) -> bool {
        let (security, eve) = (&self.market[sec], date.pred_opt().unwrap_or(date));
        let passes = |(filter, settings): &(Expr, Settings)| {
            as_flag(&self.value_of(filter, settings, sec, eve)).unwrap_or(false)
        };
        let is_in = |parent: &String| self.market.members(parent, date).contains(&security.id);
        security.profile(date).is_some()
            && security.end_by(date).is_none()
            && self.basket.parent.as_ref().is_none_or(is_in)
            && self.basket.candidates.filter.as_ref().is_none_or(passes)
            && self.may_succeed(sec, date)
    }

    /// A formula that reads only a security's own columns and fields, as `where` does.
    fn value_of(&self, formula: &Expr, settings: &Settings, sec: Sec, date: Date) -> Value {
        let security = &self.market[sec];
        let column = |name: &str| {
            security.profile(date).and_then(|profile| profile.column(name)).unwrap_or_default()
        };
        let exchange = Expr::Name(Name::BuiltIn(BuiltIn::Profile("exchange")));
        match formula {
            Expr::Name(Name::Imported(field)) => security
                .field(field, date)
                .map_or_else(|| Value::text(column(field)), |(_, value)| value.clone()),
            Expr::Name(Name::BuiltIn(BuiltIn::Id)) => Value::text(&security.id),
            _ if *formula == exchange => Value::text(exchange_of(column("exchange"))),
            Expr::Name(Name::BuiltIn(BuiltIn::Profile(name))) => Value::text(column(name)),
            Expr::Name(Name::BuiltIn(BuiltIn::MonthsListed)) => {
                let since = |listed| {
                    (1..).take_while(|months| months_before(date, *months) >= listed).count() as f64
                };
                security.listed(date).map(since).into()
            }
            Expr::Call(Function::Row(function), arguments) => {
                let mut values = Vec::from_iter(
                    arguments.iter().map(|argument| self.value_of(argument, settings, sec, date)),
                );
                // A segment counts as its exchange, except in a comparison that names the segment itself.
                let segment = Value::text(column("exchange"));
                if let Some(at) = arguments.iter().position(|argument| *argument == exchange)
                    && values.contains(&segment)
                {
                    values[at] = segment;
                }
                apply(*function, &Vec::from_iter(&values)).unwrap_or_default()
            }
            other => other.constant(settings).unwrap_or_default(),
        }
    }

    /// Whether a new listing's market cap at that close is large enough for fast entry.
    pub(super) fn is_large_enough(&self, sec: Sec, date: Date) -> Result<bool, LevelsError> {
        let market_cap = |sec: Sec| {
            let (security, currency) = (&self.market[sec], &self.terms.currency);
            let shares = security.share_count(date).and_then(|(_, count)| count.shares);
            let Some(((closed, price), shares)) = carried(self.market, security, date)?.zip(shares)
            else {
                return Ok::<_, LevelsError>(None);
            };
            Ok(Some(
                shares
                    * price
                    * rate(
                        self.market,
                        security.currency(closed).unwrap_or(currency),
                        currency,
                        date,
                    )?,
            ))
        };
        let Some((own, rule)) = market_cap(sec)?.zip(self.basket.events.fast_entry) else {
            return Ok(false);
        };
        let mut larger = 0;
        for holding in &self.holdings {
            larger += usize::from(market_cap(holding.sec)?.is_some_and(|other| other > own));
        }
        Ok(larger < rule.within.get())
    }
}
