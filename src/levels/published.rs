//! Levels that have been published, against what the data gives now.

use std::collections::{BTreeMap, BTreeSet};

use super::{Series, Three};
use crate::market::Date;
use crate::sheet::{Cell, Sheet, Tone, Unit};

/// Levels by version's name and then date. None takes a day's levels away.
pub type Release = BTreeMap<String, BTreeMap<Date, Option<Three>>>;

/// Levels are published to two decimals.
pub fn as_published(levels: Three) -> Three {
    levels.map(|level| (level * 100.0).round() / 100.0)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Published {
    levels: BTreeMap<String, BTreeMap<Date, Three>>,
    /// Other results that the committee has seen, and has let the published levels stand against.
    set_aside: Release,
}

/// A day whose published levels are not those that the data now gives.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub version: String,
    pub date: Date,
    pub published: Option<Three>,
    pub now: Option<Three>,
    /// Whether the committee has decided that the published levels stand.
    pub upheld: bool,
}

impl Published {
    /// Takes in new or restated levels.
    pub fn release(&mut self, release: &Release) {
        for (version, days) in release {
            let kept = self.levels.entry(version.clone()).or_default();
            for (date, levels) in days {
                match levels {
                    Some(levels) => kept.insert(*date, *levels),
                    None => kept.remove(date),
                };
                self.set_aside.get_mut(version).and_then(|days| days.remove(date));
            }
        }
    }

    pub fn set_aside(&mut self, results: &Release) {
        for (version, days) in results {
            self.set_aside.entry(version.clone()).or_default().extend(days);
        }
    }

    pub fn last_day(&self, version: &str) -> Option<Date> {
        self.levels.get(version)?.keys().next_back().copied()
    }

    pub fn on(&self, version: &str, date: Date) -> Option<Three> {
        self.levels.get(version)?.get(&date).copied()
    }

    /// The published days up to `to`, and then those of `series` that come after them, each with whether it is published.
    pub fn over(&self, version: &str, series: &Series, to: Date) -> Vec<(Date, Three, bool)> {
        let published = self.levels.get(version).into_iter().flat_map(|days| days.range(..=to));
        let later =
            self.unpublished(version, series).iter().map(|(date, levels)| (*date, *levels, false));
        published.map(|(date, levels)| (*date, *levels, true)).chain(later).collect()
    }

    /// The days of `series` after the last one published.
    pub fn unpublished<'a>(&self, version: &str, series: &'a Series) -> &'a [(Date, Three)] {
        let last = self.last_day(version);
        &series[series.partition_point(|(date, _)| Some(*date) <= last)..]
    }

    /// Up to `to`, where a level differs in its published decimals, or a day has come or gone.
    pub fn differences(&self, version: &str, series: &Series, to: Date) -> Vec<Difference> {
        let (Some(published), Some(last)) = (self.levels.get(version), self.last_day(version))
        else {
            return Vec::new();
        };
        let now: BTreeMap<Date, Three> = series.iter().copied().collect();
        let dates = BTreeSet::from_iter(
            published.keys().chain(now.keys()).filter(|date| **date <= last.min(to)),
        );
        let same = |a: Option<Three>, b: Option<Three>| a.map(as_published) == b.map(as_published);
        let difference = |date: &Date| {
            let (published, now) = (published.get(date).copied(), now.get(date).copied());
            let seen = self.set_aside.get(version).and_then(|days| days.get(date));
            let upheld = seen.is_some_and(|seen| same(*seen, now));
            (!same(published, now)).then(|| Difference {
                version: version.to_owned(),
                date: *date,
                published,
                now,
                upheld,
            })
        };
        dates.into_iter().filter_map(difference).collect()
    }
}

pub fn differences_sheet(title: &str, differences: &[Difference]) -> Sheet {
    let level = Unit::Number(2);
    let mut sheet = Sheet::new(
        title,
        [
            ("date", "Date", Unit::Date),
            ("version", "Version", Unit::Text),
            ("status", "Status", Unit::Text),
            ("price_published", "Price", level),
            ("price_now", "now", level),
            ("total_published", "Total", level),
            ("total_now", "now", level),
            ("net_published", "Net", level),
            ("net_now", "now", level),
        ],
    );
    for Difference { version, date, published, now, upheld } in differences {
        let (status, tone) =
            if *upheld { ("upheld", Tone::Muted) } else { ("undecided", Tone::Attention) };
        let figures = (0..3).flat_map(|at| {
            [published, now].map(|levels| Cell::from(levels.map(|levels| levels[at])))
        });
        sheet
            .push(
                [(*date).into(), version.as_str().into(), status.into()].into_iter().chain(figures),
            )
            .toned(tone);
    }
    sheet
}
