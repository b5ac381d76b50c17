//! Finding an event between reviews, and what a ruling on it would come to.

use super::{Official, OfficialError, Result};
use crate::levels::{self, Applied, EventKey, EventKind, Ruling, Span};
use crate::market::{Date, Id};
use crate::progress::Progress;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EventDecision {
    /// Agrees to the rulebook's treatment, or seconds the override that awaits a second.
    Approve,
    Override(Ruling),
    /// Goes back to the rulebook.
    Withdraw,
}

/// What a ruling would do.
#[derive(Clone, Debug)]
pub struct EventPreview {
    pub sentences: Vec<String>,
    pub weight: f64,
}

impl Official {
    /// The one event that these words can mean. With neither a kind nor a date, dividends are skipped and a coming event goes first.
    pub fn find_event(
        &self,
        id: &Id,
        kind: Option<EventKind>,
        date: Option<Date>,
    ) -> Result<EventKey> {
        let fits = |event: &EventKey, day: Date| {
            event.id == *id
                && kind.is_none_or(|kind| kind == event.kind)
                && date.is_none_or(|date| date == event.date || date == day)
        };
        let among = |events: &[Applied]| -> Vec<EventKey> {
            events
                .iter()
                .filter(|applied| fits(&applied.event, applied.day))
                .map(|applied| applied.event.clone())
                .collect()
        };
        let overridden =
            self.index_state.in_force.iter().filter(|(_, ruled)| ruled.ruling.departs());
        let ruled = self.index_state.pending.iter().chain(overridden).map(|(event, _)| event);
        let ruled: Vec<EventKey> = ruled.filter(|event| fits(event, event.date)).cloned().collect();
        let (coming, all) =
            ([among(self.history.coming()), ruled].concat(), among(&self.history.events));
        let notable = |events: &[EventKey]| -> Vec<EventKey> {
            events.iter().filter(|event| event.kind != EventKind::Dividend).cloned().collect()
        };
        let mut found = [notable(&coming), notable(&all), coming, all]
            .into_iter()
            .find(|found| !found.is_empty())
            .unwrap_or_default();
        found.sort();
        found.dedup();
        match &found[..] {
            [event] => Ok(event.clone()),
            [] => Err(OfficialError::NoEvent {
                index: self.rulebook.id.clone(),
                id: id.clone(),
                horizon: self.span.horizon,
            }),
            _ => Err(OfficialError::SeveralEvents { id: id.clone(), events: found }),
        }
    }

    /// The committee's own removal of a name, by default at the next open.
    pub fn removal(&self, id: &Id, date: Option<Date>) -> Result<EventKey> {
        let date = date.map_or_else(|| self.terms.days.after(self.history.last_day(), 1), Ok)?;
        Ok(EventKey { id: id.clone(), date, kind: EventKind::Removal })
    }

    /// The committee's own addition of a name, by default at the next open.
    pub fn addition(&self, id: &Id, date: Option<Date>) -> Result<EventKey> {
        Ok(EventKey { kind: EventKind::Addition, ..self.removal(id, date)? })
    }

    /// Records nothing, and gives the refusals that the ruling itself would.
    pub fn preview(&self, event: &EventKey, ruling: Ruling) -> Result<EventPreview> {
        self.check(event, ruling)?;
        if let Some(asked) =
            self.index_state.pending.get(event).filter(|_| ruling == Ruling::Withdraw)
        {
            let words = format!("Only the request of #{} goes, so no level changes.", asked.seq);
            return Ok(EventPreview { sentences: vec![words], weight: 0.0 });
        }
        let mut terms = self.terms.clone();
        terms.rulings.insert(event.clone(), ruling);
        let span = Span { horizon: self.span.horizon.max(ruling.day(event)), ..self.span };
        let after =
            levels::calculate(&self.market, &terms, &self.baskets, span, &Progress::default())?;
        let of_event = |applied: &&Applied| applied.event == *event;
        let (before, applied): (_, Vec<_>) = (
            self.history.events.iter().find(of_event),
            after.events.iter().filter(of_event).collect(),
        );
        let mut sentences: Vec<String> =
            applied.iter().flat_map(|applied| applied.sentences()).collect();
        if applied.is_empty() && ruling.departs() {
            let postponed =
                before.is_some() && !event.kind.is_by_ruling() && ruling.day(event) > event.date;
            if !postponed {
                let (id, day) = (event.id.clone(), ruling.day(event));
                if event.kind.is_arrival() && after.unforeseen.is_none() {
                    return Err(OfficialError::CannotJoin { id, day });
                }
                return Err(OfficialError::Inapplicable { id, day, cause: after.unforeseen });
            }
            sentences.push(format!("By then {} has left by another event or a review.", event.id));
        }
        let [was, is] = [&self.history, &after]
            .map(|history| history.days.last().map_or(0.0, |day| day.levels[0]));
        if text::grouped(was, 2) != text::grouped(is, 2) {
            let (last, was, is) = (after.last_day(), text::grouped(was, 2), text::grouped(is, 2));
            sentences.push(format!("The price level of {last} goes from {was} to {is}."));
        }
        let disputed = self.compare(&after)?.iter().filter(|difference| !difference.upheld).count();
        if disputed > self.undecided().count() {
            sentences.push(format!(
                "{} would differ, and must then be restated or upheld.",
                text::count(disputed, "published level")
            ));
        }
        Ok(EventPreview {
            sentences,
            weight: before.or(applied.first().copied()).map_or(0.0, |applied| {
                if event.kind.is_arrival() {
                    applied.leg.weight.after
                } else {
                    applied.leg.weight.before
                }
            }),
        })
    }

    fn check(&self, event: &EventKey, ruling: Ruling) -> Result<()> {
        let (kind, day) = (event.kind, ruling.day(event));
        match ruling {
            Ruling::Keep if kind == EventKind::Addition => {
                Err(OfficialError::KeepsOutAnAddition(event.id.clone()))
            }
            Ruling::Keep if kind.is_arrival() => Ok(()),
            Ruling::Keep | Ruling::Amend { price: Some(_), .. } if !kind.is_departure() => {
                Err(OfficialError::NotADeparture(event.clone()))
            }
            Ruling::Keep if kind == EventKind::Removal => {
                Err(OfficialError::KeepsARemoval(event.id.clone()))
            }
            Ruling::Amend { price: Some(price), .. } if !(price.is_finite() && price >= 0.0) => {
                Err(OfficialError::BadPrice)
            }
            Ruling::Amend { date: None, price: None } if !kind.is_by_ruling() => {
                Err(OfficialError::EmptyRuling)
            }
            Ruling::Amend { date, .. }
                if (date.is_some() || kind.is_by_ruling())
                    && !self.terms.days.is_session(day)? =>
            {
                Err(OfficialError::NotACalculationDay { day, next: self.terms.days.after(day, 1)? })
            }
            _ => Ok(()),
        }
    }

    /// The ruling that a decision comes to, and whether it seconds another's.
    pub fn ruling(
        &self,
        event: &EventKey,
        decision: EventDecision,
    ) -> Result<(Ruling, Option<u64>)> {
        let (asked, ruled) =
            (self.index_state.pending.get(event), self.index_state.in_force.get(event));
        let overridden = ruled.filter(|ruled| ruled.ruling.departs());
        match (decision, asked, overridden) {
            (EventDecision::Approve, Some(asked), _) => Ok((asked.ruling, Some(asked.seq))),
            (EventDecision::Approve, None, Some(ruled)) => {
                Err(OfficialError::Overridden { event: event.clone(), seq: ruled.seq })
            }
            (EventDecision::Approve, None, None) => {
                match ruled.filter(|ruled| ruled.ruling == Ruling::Approve) {
                    Some(ruled) => Err(OfficialError::Approved {
                        event: event.clone(),
                        author: ruled.author.clone(),
                        seq: ruled.seq,
                    }),
                    None => Ok((Ruling::Approve, None)),
                }
            }
            (EventDecision::Withdraw, None, None) => {
                Err(OfficialError::NotOverridden(event.clone()))
            }
            (EventDecision::Withdraw, ..) => Ok((Ruling::Withdraw, None)),
            (EventDecision::Override(ruling), ..) => {
                match asked.or(overridden).filter(|same| same.ruling == ruling) {
                    Some(same) => Err(OfficialError::RepeatedRuling(same.seq)),
                    None => Ok((ruling, None)),
                }
            }
        }
    }

    /// The event, if the decision still comes to the ruling that the member was shown.
    pub fn still_means(
        &self,
        event: EventKey,
        decision: EventDecision,
        shown: Ruling,
    ) -> Result<EventKey> {
        match self.ruling(&event, decision)?.0 {
            ruling if ruling == shown => Ok(event),
            ruling => Err(OfficialError::AskedSince { event, ruling }),
        }
    }
}
