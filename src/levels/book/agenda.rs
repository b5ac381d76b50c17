//! Finds the events ahead of a constituent, and places each on the day that the rulebook or the committee gives it.

use super::Book;
use crate::levels::{EventKey, EventKind, Ruling};
use crate::market::{ALWAYS, Action, Date, Sec};

/// An event that has yet to apply.
#[derive(Clone, Debug)]
pub(super) struct Due<'a> {
    pub sec: Sec,
    pub event: EventKey,
    pub ruling: Option<Ruling>,
    pub source: Source<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Source<'a> {
    Action(&'a Action),
    /// The `part` of a holding that a spin-off brought, whose value goes `into` its parent or else to all.
    Child {
        part: f64,
        into: Option<Sec>,
    },
    /// The share count of that date.
    Count(Date),
    /// A new listing, whose size is tested at that close.
    Listing(Date),
    Rule,
}

impl Due<'_> {
    pub fn is_kept(&self) -> bool {
        self.ruling == Some(Ruling::Keep)
    }

    /// Whether it takes the whole holding out.
    pub fn removes(&self) -> bool {
        let in_part = matches!(self.source, Source::Child { part, .. } if part < 1.0);
        self.event.kind.is_departure() && !self.is_kept() && !in_part
    }

    pub fn set_price(&self) -> Option<f64> {
        match self.ruling {
            Some(Ruling::Amend { price, .. }) => price,
            _ => None,
        }
    }

    pub fn date(&self) -> Date {
        self.ruling.map_or(self.event.date, |ruling| ruling.day(&self.event))
    }
}

impl<'a> Book<'a> {
    /// Puts a security's events dated after `after` on the agenda, once.
    pub(super) fn plan(&mut self, sec: Sec, after: Date) {
        if !self.planned.insert(sec) {
            return;
        }
        let security = &self.market[sec];
        let first = EventKey { id: security.id.clone(), date: Date::MIN, kind: EventKind::Split };
        let ruled: Vec<&EventKey> = (self.terms.rulings.range(first..).map(|(event, _)| event))
            .take_while(|event| event.id == security.id)
            .collect();
        // A ruling can bring an event into the window from either side.
        // The review saw nothing after its reference date, so a name leaves for what came between that and the pricing date.
        let unseen = if after == self.basket.pricing { self.basket.reference } else { after };
        let since = |due: &Due| if due.event.kind.is_departure() { unseen } else { after };
        let (from, to) = if ruled.is_empty() { (after, self.until) } else { (ALWAYS, Date::MAX) };
        let actions = security.actions_between(from, to).iter();
        let by_rule = (self.parent_exits(sec).into_iter().map(|day| (day, EventKind::LeftParent)))
            .chain(self.lapses(sec).into_iter().map(|day| (day, EventKind::Ineligible)))
            .chain(
                ruled
                    .iter()
                    .filter(|event| {
                        event.kind == EventKind::Removal && self.terms.rulings[*event].departs()
                    })
                    .map(|event| (event.date, event.kind)),
            );
        let found: Vec<Due> = actions
            .map(|action| self.due(sec, action.date, action.kind.into(), Source::Action(action)))
            .chain(by_rule.map(|(date, kind)| self.due(sec, date, kind, Source::Rule)))
            .chain(self.share_updates(sec))
            .filter(|due| since(due) < due.date() && due.date() <= self.until)
            .collect();
        found.into_iter().for_each(|due| self.schedule(due, after));
        // A review may have been sealed before anyone knew that the name was already gone,
        // and a child may be merged on the day of its spin-off.
        let last_close = security.bars.dates[..security.bars.count_to(after)].last();
        let gone =
            security.end_by(after).filter(|end| last_close.is_none_or(|day| *day < end.date));
        if let Some(end) = gone {
            let due = self.due(sec, end.date, end.kind.into(), Source::Action(end));
            if due.date() <= after {
                self.schedule(due, after);
            }
        }
    }

    pub(super) fn due(&self, sec: Sec, date: Date, kind: EventKind, source: Source<'a>) -> Due<'a> {
        let event = EventKey { id: self.market[sec].id.clone(), date, kind };
        Due { sec, ruling: self.terms.rulings.get(&event).copied(), event, source }
    }

    /// Nothing can apply on or before the day `after` that has passed.
    pub(super) fn schedule(&mut self, due: Due<'a>, after: Date) {
        let date = due.date().max(after.succ_opt().unwrap_or(after));
        self.agenda.entry(date).or_default().push(due);
    }

    /// The next calculation day, or before the calendar's start simply the next day.
    pub(super) fn day_after(&self, date: Date) -> Date {
        self.terms.days.after(date, 1).ok().or(date.succ_opt()).unwrap_or(date)
    }
}
