//! An index's history as tables and warnings.

use std::collections::{BTreeMap, BTreeSet};

use super::{Applied, IndexHistory, Position, Ruling, Shift, Three, Treatment};
use crate::market::{Date, Id, Market};
use crate::sheet::{Cell, Column, Sheet, Tone, Unit};
use crate::text;

const SHARES: Unit = Unit::Number(0);
const DIVISOR: Unit = Unit::Number(2);

pub(super) fn name<'a>(market: &'a Market, id: &Id, date: Date) -> &'a str {
    market
        .security(id)
        .and_then(|security| security.profile(date))
        .map_or("", |profile| &profile.name)
}

/// A row a day, with its status in words and how many constituents had no close.
pub fn levels(
    title: &str,
    history: &IndexHistory,
    days: impl IntoIterator<Item = (Date, Three, &'static str)>,
) -> Sheet {
    let level = Unit::Number(2);
    let mut sheet = Sheet::new(
        title,
        [
            ("date", "Date", Unit::Date),
            ("price", "Price", level),
            ("total", "Total", level),
            ("net", "Net", level),
            ("status", "Status", Unit::Text),
            ("carried", "Carried", Unit::Number(0)),
        ],
    );
    for (date, [price, total, net], status) in days {
        let day = history.days.binary_search_by_key(&date, |day| day.date).ok();
        let carried = day.map(|at| history.days[at].carried);
        sheet.push([
            date.into(),
            price.into(),
            total.into(),
            net.into(),
            status.into(),
            carried.into(),
        ]);
    }
    sheet
}

/// Constituents, the heaviest first, with the securities file's further columns. `closed` is the close that their prices should be from.
pub fn constituents(
    title: &str,
    market: &Market,
    date: Date,
    closed: Date,
    positions: &[Position],
) -> Sheet {
    let mut sheet = Sheet::new(
        title,
        [
            ("id", "Id", Unit::Text),
            ("name", "Name", Unit::Text),
            ("weight", "Weight", Unit::Percent(3)),
            ("index_shares", "Index shares", SHARES),
            ("price", "Price", Unit::Number(2)),
            ("currency", "Currency", Unit::Text),
            ("fx", "FX", Unit::Number(4)),
            ("carried", "Carried", Unit::Text),
            ("last_close", "Last close", Unit::Date),
            ("date", "Date", Unit::Date),
        ],
    );
    let mut positions: Vec<&Position> = positions.iter().collect();
    positions.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let extra = |held: &Position| Some(&market.security(&held.id)?.profile(date)?.extra);
    let mut further: BTreeSet<&String> =
        positions.iter().filter_map(|held| extra(held)).flat_map(BTreeMap::keys).collect();
    further
        .retain(|key| *key != "status" && sheet.columns.iter().all(|column| column.key != **key));
    sheet.columns.extend(further.iter().map(|key| Column {
        key: (*key).clone(),
        title: (*key).clone(),
        unit: Unit::Text,
    }));
    for held in positions {
        let carried = held.closed.is_none_or(|last| last < closed);
        let codes = further
            .iter()
            .map(|key| extra(held).and_then(|extra| extra.get(*key)).map(String::as_str).into());
        let cells = [
            (&held.id).into(),
            name(market, &held.id, date).into(),
            held.weight.into(),
            held.shares.into(),
            held.price.into(),
            held.currency.as_str().into(),
            held.rate.into(),
            carried.into(),
            held.closed.into(),
            date.into(),
        ];
        sheet.push(cells.into_iter().chain(codes)).about(&held.id).toned(if carried {
            Tone::Attention
        } else {
            Tone::Plain
        });
    }
    if let Some(ticker) = sheet.columns.iter().position(|column| column.key == "ticker") {
        sheet.columns[1..=ticker].rotate_right(1);
        sheet.rows.iter_mut().for_each(|row| row.cells[1..=ticker].rotate_right(1));
    }

    sheet
}

fn both(shift: Option<Shift>) -> [Cell; 2] {
    [shift.map(|shift| shift.before).into(), shift.map(|shift| shift.after).into()]
}

impl Applied {
    /// Where the event stands with the committee.
    pub fn status(&self) -> String {
        match self.ruling {
            None => "by rule".into(),
            Some(Ruling::Keep) if self.event.kind.is_arrival() => "kept out".into(),
            Some(Ruling::Amend { date: None, .. }) if self.event.kind.is_arrival() => {
                "added".into()
            }
            Some(ruling) => ruling.to_string(),
        }
    }

    /// Its treatment and effect.
    pub fn sentences(&self) -> Vec<String> {
        [format!("On {}: {}.", self.day, self.treatment.words())]
            .into_iter()
            .chain(self.effect())
            .collect()
    }

    /// Its effect in sentences, for one who is about to rule on it.
    pub(super) fn effect(&self) -> Vec<String> {
        let moved = |label: &str, shift: Shift, show: &dyn Fn(f64) -> String| {
            let (before, after) = (show(shift.before), show(shift.after));
            if before == after {
                format!("{label} {before}")
            } else {
                format!("{label} {before} to {after}")
            }
        };
        let legs = [&self.leg].into_iter().chain(&self.other).map(|leg| {
            let shares = moved("shares", leg.shares, &|shares| SHARES.show(shares));
            let price = moved("price", leg.price, &|price| text::grouped(price, 2));
            format!(
                "{}: {shares}, {price}, {}.",
                leg.id,
                moved("weight", leg.weight, &|weight| text::percent(weight, 3))
            )
        });
        let whole = match (self.divisor, self.treatment) {
            (None, _) => {
                "It changes the basket that has yet to take effect, so no divisor.".to_owned()
            }
            (_, Treatment::AtSetPrice | Treatment::AtDealPrice) => {
                format!(
                    "The level moves by {}.",
                    text::percent(self.market_value.after / self.market_value.before - 1.0, 3)
                )
            }
            (Some(divisor), _) => format!(
                "{}; the level holds.",
                moved("Divisor", divisor, &|divisor| DIVISOR.show(divisor))
            ),
        };
        legs.chain([whole]).collect()
    }
}

/// One row an event, in the order given, each with where it stands with the committee.
pub fn events<'a>(
    title: &str,
    market: &Market,
    events: impl IntoIterator<Item = (&'a Applied, String)>,
) -> Sheet {
    let (weight, price) = (Unit::Percent(3), Unit::Number(2));
    let mut sheet = Sheet::new(
        title,
        [
            ("id", "Id", Unit::Text),
            ("name", "Name", Unit::Text),
            ("date", "Date", Unit::Date),
            ("event", "Event", Unit::Text),
            ("treatment", "Treatment", Unit::Text),
            ("decision", "Decision", Unit::Text),
            ("weight_before", "Weight", weight),
            ("weight_after", "after", weight),
            ("shares_before", "Shares", SHARES),
            ("shares_after", "after", SHARES),
            ("divisor_before", "Divisor", DIVISOR),
            ("divisor_after", "after", DIVISOR),
            ("price_before", "Price", price),
            ("price_after", "after", price),
            ("other", "Other", Unit::Text),
            ("other_shares_before", "Its shares", SHARES),
            ("other_shares_after", "after", SHARES),
        ],
    );
    for (applied, status) in events {
        let (id, leg) = (&applied.event.id, &applied.leg);
        let words: [Cell; 6] = [
            id.into(),
            name(market, id, applied.day).into(),
            applied.day.into(),
            applied.event.kind.name().into(),
            applied.treatment.label().into(),
            status.into(),
        ];
        let figures =
            [Some(leg.weight), Some(leg.shares), applied.divisor, Some(leg.price)].map(both);
        let other = applied.other.as_ref();
        let other =
            [other.map(|leg| &leg.id).into()].into_iter().chain(both(other.map(|leg| leg.shares)));
        let tone = match (applied.ruling, applied.treatment) {
            (Some(ruling), _) if ruling.departs() => Tone::Departure,
            (_, Treatment::Reinvested) => Tone::Muted,
            (_, Treatment::Joins) => Tone::Added,
            (_, Treatment::CannotJoin) => Tone::Attention,
            _ if applied.event.kind.is_departure() => Tone::Removed,
            _ => Tone::Plain,
        };
        sheet
            .push(words.into_iter().chain(figures.into_iter().flatten()).chain(other))
            .about(id)
            .toned(tone);
    }
    sheet
}

impl IndexHistory {
    /// The last close calculated.
    pub fn last_day(&self) -> Date {
        self.days.last().map_or(Date::MIN, |day| day.date)
    }

    /// The events up to the last close.
    pub fn past(&self) -> &[Applied] {
        &self.events[..self.events.partition_point(|applied| applied.day <= self.last_day())]
    }

    pub fn coming(&self) -> &[Applied] {
        &self.events[self.past().len()..]
    }

    /// Every change of the divisor up to the last close, in the order made.
    pub fn divisor_changes(&self, title: &str) -> Sheet {
        let mut sheet = Sheet::new(
            title,
            [
                ("date", "Date", Unit::Date),
                ("cause", "Cause", Unit::Text),
                ("id", "Id", Unit::Text),
                ("divisor_before", "Divisor", DIVISOR),
                ("divisor_after", "after", DIVISOR),
                ("value_before", "Market value", Unit::Number(0)),
                ("value_after", "after", Unit::Number(0)),
            ],
        );
        let by_review = self.rebalances.iter().map(|done| {
            (done.day, format!("rebalance {}", done.review), None, done.divisor, done.market_value)
        });
        let by_event = self.events.iter().filter_map(|applied| {
            let divisor = applied.divisor.filter(|divisor| divisor.before != divisor.after)?;
            Some((
                applied.day,
                applied.event.kind.name().to_owned(),
                Some(&applied.event.id),
                divisor,
                applied.market_value,
            ))
        });
        let mut changes: Vec<_> =
            by_review.chain(by_event).filter(|(day, ..)| *day <= self.last_day()).collect();
        changes.sort_by_key(|(day, ..)| *day);
        for (day, cause, id, divisor, value) in changes {
            let figures = [divisor, value].map(Some).map(both).into_iter().flatten();
            sheet.push([day.into(), cause.into(), id.into()].into_iter().chain(figures)).subject =
                id.cloned();
        }
        sheet
    }

    /// What a reader of these levels should know.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.calendar_end.as_ref().map(|end| {
            format!(
                "{end}. After that, weekdays stand in as provisional dates, and only a day with \
                 closes has a level. {}",
                end.how_to_extend()
            )
        }));
        let (still, earlier): (Vec<_>, Vec<_>) =
            self.stale.iter().partition(|stale| stale.until == self.last_day());
        if !still.is_empty() {
            let names = still.iter().map(|stale| match stale.closed {
                Some(closed) => format!("{} ({closed})", stale.id),
                None => format!("{} (no close yet)", stale.id),
            });
            warnings.push(format!("Carried at the last close: {}.", text::some_of(names, 8)));
        }
        if !earlier.is_empty() {
            let spells = earlier.iter().map(|stale| match stale.closed {
                Some(closed) => format!("{} ({closed} to {})", stale.id, stale.until),
                None => format!("{} (no close up to {})", stale.id, stale.until),
            });
            warnings.push(format!(
                "Carried for a week or more without a close: {}.",
                text::some_of(spells, 8)
            ));
        }
        if !self.jumps.is_empty() {
            let jumps = self.jumps.iter().rev().map(|jump| {
                format!("{} ({} on {})", jump.id, text::percent(jump.change, 0), jump.date)
            });
            warnings.push(format!(
                "These moves count in full, and may be actions that are not recorded: {}.",
                text::some_of(jumps, 5)
            ));
        }
        for (currency, dated) in &self.stale_rates {
            warnings
                .push(format!("The {currency} rate of {dated} was carried for more than a week."));
        }
        if !self.untaxed.is_empty() {
            let countries = self
                .untaxed
                .iter()
                .map(|country| if country.is_empty() { "a blank country" } else { country });
            warnings.push(format!(
                "No tax rate was imported for {}, so the net level withholds nothing there.",
                text::some_of(countries, 8)
            ));
        }
        warnings.extend(
            self.unforeseen.as_ref().map(|cause| format!("Coming events are incomplete: {cause}.")),
        );
        warnings
    }
}
