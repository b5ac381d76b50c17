//! The committee's decisions on events between reviews.

use std::sync::Arc;

use super::{Official, View, refuse};
use crate::desk::{Desk, Receipt, Result};
use crate::levels::{self, Applied, EventKey, EventKind, Ruling, Span, sheets};
use crate::market::{Date, Id};
use crate::progress::Progress;
use crate::review::{Event, Force, Kind, Maintenance, Permission, Refusal};
use crate::rulebook::Rulebook;
use crate::sheet::{Sheet, Tone, Unit};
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
    weight: f64,
}

impl Official {
    /// The one event that these words can mean. With neither a kind nor a date, dividends are passed over and a coming event goes first.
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
        let overridden = self.upkeep.in_force.iter().filter(|(_, ruled)| ruled.ruling.departs());
        let ruled = self.upkeep.pending.iter().chain(overridden).map(|(event, _)| event);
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
            [] => Err(refuse(format!(
                "{index} has no such event of {id} up to {}. `indexdesk maintenance {index}` lists them, and `maintenance remove` takes a name out without one",
                self.span.horizon,
                index = self.rulebook.id,
            ))),
            _ => {
                let events = text::some_of(
                    found
                        .iter()
                        .map(|event| format!("the {} on {}", event.kind.name(), event.date)),
                    6,
                );
                Err(refuse(format!("{id} has {events}; say which with --event or --on")))
            }
        }
    }

    /// The committee's own removal of a name, by default at the next open.
    pub fn removal(&self, id: &Id, date: Option<Date>) -> Result<EventKey> {
        let date = date.map_or_else(|| self.terms.days.after(self.history.last_day(), 1), Ok)?;
        Ok(EventKey { id: id.clone(), date, kind: EventKind::Removal })
    }

    /// Records nothing, and gives the refusals that the ruling itself would.
    pub fn preview(&self, event: &EventKey, ruling: Ruling) -> Result<EventPreview> {
        self.check(event, ruling)?;
        if let Some(asked) = self.upkeep.pending.get(event).filter(|_| ruling == Ruling::Withdraw) {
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
            let postponed = before.is_some()
                && event.kind != EventKind::Removal
                && ruling.day(event) > event.date;
            if !postponed {
                let why = after.unforeseen.map_or_else(
                    || format!("the index does not hold {} then", event.id),
                    |cause| cause.to_string(),
                );
                return Err(refuse(format!("it cannot apply on {}: {why}", ruling.day(event))));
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
            weight: before
                .or(applied.first().copied())
                .map_or(0.0, |applied| applied.leg.weight.before),
        })
    }

    fn check(&self, event: &EventKey, ruling: Ruling) -> Result<()> {
        let (kind, day) = (event.kind, ruling.day(event));
        match ruling {
            Ruling::Keep | Ruling::Amend { price: Some(_), .. } if !kind.is_departure() => {
                Err(refuse(format!(
                    "the {event} takes no name out, so it can only be moved to another date. To change its terms, correct actions.csv"
                )))
            }
            Ruling::Keep if kind == EventKind::Removal => {
                Err(refuse(format!("to keep {}, withdraw its removal", event.id)))
            }
            Ruling::Amend { price: Some(price), .. } if !(price.is_finite() && price >= 0.0) => {
                Err(refuse("a price is a number, 0 or more"))
            }
            Ruling::Amend { date: None, price: None } if kind != EventKind::Removal => {
                Err(refuse("give another date, a price, or keep the name"))
            }
            Ruling::Amend { date, .. }
                if (date.is_some() || kind == EventKind::Removal)
                    && !self.terms.days.is_session(day)? =>
            {
                Err(refuse(format!(
                    "{day} is not a calculation day; the next is {}",
                    self.terms.days.after(day, 1)?
                )))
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
        let (asked, ruled) = (self.upkeep.pending.get(event), self.upkeep.in_force.get(event));
        let overridden = ruled.filter(|ruled| ruled.ruling.departs());
        match (decision, asked, overridden) {
            (EventDecision::Approve, Some(asked), _) => Ok((asked.ruling, Some(asked.seq))),
            (EventDecision::Approve, None, Some(ruled)) => Err(refuse(format!(
                "the {event} is overridden by #{}; withdraw that to go back to the rulebook",
                ruled.seq
            ))),
            (EventDecision::Approve, None, None) => {
                match ruled.filter(|ruled| ruled.ruling == Ruling::Approve) {
                    Some(ruled) => Err(refuse(format!(
                        "the {event} was approved by {} in #{}",
                        ruled.author, ruled.seq
                    ))),
                    None => Ok((Ruling::Approve, None)),
                }
            }
            (EventDecision::Withdraw, None, None) => {
                Err(refuse(format!("the {event} is not overridden")))
            }
            (EventDecision::Withdraw, ..) => Ok((Ruling::Withdraw, None)),
            (EventDecision::Override(ruling), ..) => {
                match asked.or(overridden).filter(|same| same.ruling == ruling) {
                    Some(same) => Err(refuse(format!("#{} says that already", same.seq))),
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
            ruling => Err(refuse(format!(
                "since you looked, someone has asked to {}. Look at it again",
                ruling.describe(&event)
            ))),
        }
    }

    /// Events as a table, each saying whether an override of it awaits a second.
    pub fn events_sheet<'a>(
        &self,
        title: &str,
        events: impl IntoIterator<Item = &'a Applied>,
    ) -> Sheet {
        let standing = |applied: &Applied| match self.upkeep.pending.get(&applied.event) {
            Some(asked) => format!("#{} awaits a second", asked.seq),
            None => applied.standing(),
        };
        sheets::events(
            title,
            &self.market,
            events.into_iter().map(|applied| (applied, standing(applied))),
        )
    }

    /// Every ruling that stands or awaits a second, the latest first, and the event of each row.
    pub fn decisions(&self) -> (Sheet, Vec<EventKey>) {
        let columns =
            [("decision", "Decision"), ("status", "Status"), ("author", "Who"), ("reason", "Why")];
        let columns = columns.map(|(key, title)| (key, title, Unit::Text));
        let mut sheet =
            Sheet::new("Decisions", [("record", "#", Unit::Number(0))].into_iter().chain(columns));
        let pending = self.upkeep.pending.iter().map(|(event, ruled)| (event, ruled, true));
        let mut all: Vec<_> = pending
            .chain(self.upkeep.in_force.iter().map(|(event, ruled)| (event, ruled, false)))
            .collect();
        all.sort_by_key(|(_, ruled, _)| std::cmp::Reverse(ruled.seq));
        for (event, ruled, pending) in &all {
            let (status, tone) = match (pending, &ruled.seconded_by) {
                (true, _) => ("awaits a second".to_owned(), Tone::Attention),
                (_, Some(second)) => (format!("seconded by {second}"), Tone::Departure),
                _ => (
                    "in force".to_owned(),
                    if ruled.ruling.departs() { Tone::Departure } else { Tone::Plain },
                ),
            };
            let (what, who, why) =
                (ruled.ruling.describe(event), ruled.author.as_str(), ruled.reason.as_str());
            sheet
                .push([
                    (ruled.seq as usize).into(),
                    what.into(),
                    status.into(),
                    who.into(),
                    why.into(),
                ])
                .about(&event.id)
                .toned(tone);
        }
        (sheet, all.into_iter().map(|(event, ..)| event.clone()).collect())
    }
}

impl Desk {
    /// `which` picks the event from the index as it stands inside the write.
    pub fn decide_event(
        &self,
        rulebook: &Arc<Rulebook>,
        through: Option<Date>,
        which: impl FnOnce(&Official) -> Result<EventKey>,
        decision: EventDecision,
        reason: &str,
    ) -> Result<Receipt> {
        self.amend(Permission::Decide, |writer| {
            let official = self.official_in(
                writer.tx,
                rulebook,
                View { as_of: None, through },
                &Progress::default(),
            )?;
            let event = which(&official)?;
            let (ruling, seconds) = official.ruling(&event, decision)?;
            if decision == EventDecision::Withdraw && reason.trim().is_empty() {
                return Err(Refusal::NoReason(Kind::Withdraw).into());
            }
            let asked = official.upkeep.pending.get(&event);
            let retracted = asked.filter(|_| ruling == Ruling::Withdraw).map(|asked| asked.seq);
            let force = match (seconds.zip(asked), retracted) {
                (Some((of, asked)), _) if asked.author == writer.author() => {
                    return Err(refuse(format!(
                        "{} made override #{of}, so someone else must second it",
                        asked.author
                    )));
                }
                (Some((of, _)), _) => Force::Seconds(of),
                (_, Some(of)) => Force::Retracts(of),
                _ if ruling.departs() && writer.ledger.committee.seconding => Force::Asked,
                _ => Force::Decided,
            };
            let EventPreview { sentences, weight } = official.preview(&event, ruling)?;
            let decided = Maintenance { index: rulebook.id.clone(), event, ruling, force, weight };
            let mut receipt =
                Receipt::of(writer.record(None, reason, Event::Maintenance(decided))?);
            let effect = if force == Force::Asked {
                vec!["It takes effect when another member approves it.".into()]
            } else {
                sentences
            };
            receipt.message =
                [receipt.message].into_iter().chain(effect).collect::<Vec<_>>().join("\n");
            Ok(receipt)
        })
    }
}
