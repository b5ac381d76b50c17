//! Events that bring a name in.

use std::collections::BTreeSet;

use super::agenda::{Due, Source};
use super::{Book, Reset};
use crate::levels::basket::{carried, rate};
use crate::levels::{Applied, EventKind, Leg, LevelsError, Shift, Treatment};
use crate::market::{Date, PRICE_LOOKBACK, Sec};

impl<'a> Book<'a> {
    /// Returns whether the name joined. The committee can add one that the rules would not.
    pub(super) fn arrive(
        &mut self,
        due: &Due<'a>,
        date: Date,
        known: Date,
    ) -> Result<bool, LevelsError> {
        let (market, terms) = (self.market, self.terms);
        let (security, seen) = (&market[due.sec], date.pred_opt().unwrap_or(date).min(known));
        let is_wanted = match due.source {
            _ if due.event.kind == EventKind::Addition => security.end_by(date).is_none(),
            Source::Listing(tested)
                if tested > known || !self.is_large_enough(due.sec, tested)? =>
            {
                false
            }
            _ => self.may_join(due.sec, date.max(due.event.date)),
        };
        if !is_wanted || self.find(due.sec).is_some() {
            return Ok(false);
        }
        if due.is_kept() {
            self.note_only(due, Treatment::KeptOut);
            return Ok(false);
        }
        let earliest = terms.sessions.before(terms.sessions.on_or_before(seen)?, PRICE_LOOKBACK)?;
        let quote = carried(market, security, seen)?.filter(|(closed, _)| *closed >= earliest);
        let mut sized = None;
        if let Some((closed, price)) = quote {
            let quoted = security.currency(closed).unwrap_or(&terms.currency);
            let worth = price * rate(market, quoted, &terms.currency, self.closed)?;
            sized = self.entry_shares(due.sec, seen, worth).map(|shares| (closed, price, shares));
        }
        let Some((closed, price, shares)) = sized else {
            if due.event.kind != EventKind::Addition {
                self.note_only(due, Treatment::CannotJoin);
            }
            return Ok(false);
        };
        let at = self.admit(due.sec, seen, Some(closed), &terms.currency)?;
        self.set(at, 0.0, price);
        self.change(due, Treatment::Joins, Reset { at, shares, price }, None)?;
        // It may have been held before, and the events of this day have passed it by.
        for dues in self.agenda.values_mut() {
            dues.retain(|other| other.sec != due.sec || other.event.kind.is_arrival());
        }
        self.planned.remove(&due.sec);
        self.plan(due.sec, seen);
        Ok(true)
    }

    /// Lists an event that changes nothing.
    fn note_only(&mut self, due: &Due<'a>, treatment: Treatment) {
        let still = |figure: f64| Shift { before: figure, after: figure };
        let (id, none) = (due.event.id.clone(), still(0.0));
        self.applied.push(Applied {
            day: self.day,
            event: due.event.clone(),
            ruling: due.ruling,
            treatment,
            leg: Leg { id, shares: none, price: none, weight: none },
            other: None,
            market_value: still(self.value),
            divisor: self.divisor.map(still),
        });
    }

    /// The lines or companies that are in the index.
    fn places(&self) -> usize {
        let staying = self.holdings.iter().filter(|holding| !holding.is_leaving_child);
        let place = |sec: Sec| {
            let profile =
                self.market[sec].profile(self.day).filter(|_| self.basket.candidates.by_company);
            profile.map_or(&*self.market[sec].id, |profile| &profile.issuer)
        };
        BTreeSet::from_iter(staying.map(|holding| place(holding.sec))).len()
    }

    /// How many places must be filled after these events. 0 if they call for no replacement.
    pub(super) fn places_to_keep(&self, dues: &[Due<'a>]) -> usize {
        if self.basket.events.replace && dues.iter().any(Due::removes) { self.places() } else { 0 }
    }

    /// Fills vacant places from the reserve list, in its order, for as long as it lasts.
    pub(super) fn replace(
        &mut self,
        places: usize,
        date: Date,
        known: Date,
    ) -> Result<(), LevelsError> {
        let mut vacant = if places == 0 { 0 } else { places.saturating_sub(self.places()) };
        let (market, reserves) = (self.market, &self.basket.candidates.reserves);
        while let Some(lines) = reserves.get(self.reserves_drawn).filter(|_| vacant > 0) {
            self.reserves_drawn += 1;
            let mut is_filled = false;
            for sec in lines.iter().filter_map(|id| market.find(id)) {
                let due = self.due(sec, date, EventKind::Replacement, Source::Rule);
                if due.date() > date {
                    self.schedule(due, date);
                    is_filled = true;
                } else {
                    is_filled |= self.arrive(&due, date, known)?;
                }
            }
            vacant -= usize::from(is_filled);
        }
        Ok(())
    }
}
