//! An index's official levels, constituents, events and rulings.

use std::collections::BTreeSet;

use crate::digest::Digest;
use crate::levels::{self, Applied, Day, EventKey, LevelsError, Version, as_published, sheets};
use crate::market::Date;
use crate::official::{Official, Result};
use crate::sheet::{Sheet, Tone, Unit};

impl Official {
    /// The levels of one version: as published, and after that provisional.
    pub fn levels(&self, version: &Version, from: Option<Date>) -> Result<Sheet> {
        let name = version.name();
        let series = version.series(&self.market, &self.terms, &self.history.days)?;
        let differing: BTreeSet<Date> = self
            .undecided()
            .filter(|found| found.version == name)
            .map(|found| found.date)
            .collect();
        let rows = self
            .index_state
            .published
            .over(&name, &series, self.span.to)
            .into_iter()
            .filter(|(date, ..)| Some(*date) >= from)
            .map(|(date, levels, published)| {
                let status = match published {
                    true if differing.contains(&date) => "published, differs",
                    true => "published",
                    false => "provisional",
                };
                (date, levels, status)
            });
        Ok(sheets::levels(&format!("{}, {name}", self.rulebook.name), &self.history, rows))
    }

    /// One row for each version that is published for the day, to two decimals.
    pub fn levels_of_day(&self, head: Option<Digest>) -> Sheet {
        let level = Unit::Number(2);
        let mut sheet = Sheet::new(
            "Levels",
            [
                ("index", "Index", Unit::Text),
                ("version", "Version", Unit::Text),
                ("date", "Date", Unit::Date),
                ("price", "Price", level),
                ("total", "Total", level),
                ("net", "Net", level),
                ("divisor", "Divisor", level),
                ("head", "Hash of the last record", Unit::Text),
            ],
        );
        let (id, day) = (self.rulebook.id.as_str(), self.history.last_day());
        for (at, name) in Version::all_of(&self.rulebook).iter().map(Version::name).enumerate() {
            if let Some(levels) = self.index_state.published.on(&name, day) {
                let [price, total, net] = as_published(levels).map(Into::into);
                // The divisor is of the data as it now is, and does not give a level that was upheld against that.
                let gives_it =
                    |day: &&Day| at == 0 && as_published(day.levels)[0] == as_published(levels)[0];
                let divisor = self.history.days.last().filter(gives_it).map(|day| day.divisor);
                sheet.push([
                    id.into(),
                    name.into(),
                    day.into(),
                    price,
                    total,
                    net,
                    divisor.into(),
                    head.map(|head| head.to_string()).into(),
                ]);
            }
        }
        sheet
    }

    pub fn closing(&self) -> Sheet {
        let date = self.history.last_day();
        sheets::constituents("At the close", &self.market, date, date, &self.history.closing)
    }

    /// The next basket at the last close, while it is between its reference date and its rebalance.
    pub fn pro_forma(&self) -> Result<Option<Sheet>> {
        let date = self.history.last_day();
        let Some(next) = self.baskets[1..]
            .iter()
            .find(|basket| (basket.pricing..=basket.rebalance).contains(&date))
        else {
            return Ok(None);
        };
        let (positions, _) = levels::drifted(&self.market, &self.terms, next, date)?;
        Ok(Some(sheets::constituents("Pro-forma", &self.market, date, date, &positions)))
    }

    pub fn opening(&self) -> Result<Sheet> {
        let unforeseen = || self.history.unforeseen.clone().unwrap_or(LevelsError::NoPrices);
        let (date, positions) = self.history.opening.as_ref().ok_or_else(unforeseen)?;
        Ok(sheets::constituents(
            "At the next open",
            &self.market,
            *date,
            self.history.last_day(),
            positions,
        ))
    }

    /// Events as a table, each saying whether an override of it awaits a second.
    pub fn events_sheet<'a>(
        &self,
        title: &str,
        events: impl IntoIterator<Item = &'a Applied>,
    ) -> Sheet {
        let status = |applied: &Applied| match self.index_state.pending.get(&applied.event) {
            Some(asked) => format!("#{} awaits a second", asked.seq),
            None => applied.status(),
        };
        sheets::events(
            title,
            &self.market,
            events.into_iter().map(|applied| (applied, status(applied))),
        )
    }

    /// Every ruling that stands or awaits a second, the latest first, and the event of each row.
    pub fn decisions(&self) -> (Sheet, Vec<EventKey>) {
        let columns =
            [("decision", "Decision"), ("status", "Status"), ("author", "Who"), ("reason", "Why")];
        let columns = columns.map(|(key, title)| (key, title, Unit::Text));
        let mut sheet =
            Sheet::new("Decisions", [("record", "#", Unit::Number(0))].into_iter().chain(columns));
        let pending = self.index_state.pending.iter().map(|(event, ruled)| (event, ruled, true));
        let mut all: Vec<_> = pending
            .chain(self.index_state.in_force.iter().map(|(event, ruled)| (event, ruled, false)))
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
