//! Exchanges' holidays as data: those that the program ships, and those that a review pins.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::{Arc, LazyLock};

use super::Date;

const BUILT_IN: [(&str, &str); 13] = [
    ("XASX", include_str!("../../assets/calendars/XASX.txt")),
    ("XBOM", include_str!("../../assets/calendars/XBOM.txt")),
    ("XETR", include_str!("../../assets/calendars/XETR.txt")),
    ("XHKG", include_str!("../../assets/calendars/XHKG.txt")),
    ("XJSE", include_str!("../../assets/calendars/XJSE.txt")),
    ("XKRX", include_str!("../../assets/calendars/XKRX.txt")),
    ("XLON", include_str!("../../assets/calendars/XLON.txt")),
    ("XNYS", include_str!("../../assets/calendars/XNYS.txt")),
    ("XPAR", include_str!("../../assets/calendars/XPAR.txt")),
    ("XSHG", include_str!("../../assets/calendars/XSHG.txt")),
    ("XSWX", include_str!("../../assets/calendars/XSWX.txt")),
    ("XTKS", include_str!("../../assets/calendars/XTKS.txt")),
    ("XTSE", include_str!("../../assets/calendars/XTSE.txt")),
];

const OF_EDITION_1: &str = include_str!("../../assets/calendars/edition-1.txt");

/// The weekdays on which one exchange is closed.
#[derive(Clone, Debug, PartialEq)]
pub struct HolidayList {
    /// The dates that the list answers for.
    pub known: RangeInclusive<Date>,
    pub closed: BTreeSet<Date>,
}

/// Lists by the name of their calendar. A clone shares them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Holidays(BTreeMap<String, Arc<HolidayList>>);

impl Holidays {
    /// This release's.
    pub fn built_in() -> &'static Self {
        static READ: LazyLock<Holidays> = LazyLock::new(|| Holidays::read(BUILT_IN));
        &READ
    }

    /// What the program held before reviews pinned their own.
    pub fn of_edition_1() -> &'static Self {
        static READ: LazyLock<Holidays> = LazyLock::new(|| {
            Holidays::read(OF_EDITION_1.split('[').filter_map(|section| section.split_once(']')))
        });
        &READ
    }

    fn read(listings: impl IntoIterator<Item = (&'static str, &'static str)>) -> Self {
        let read = |(name, listing): (&str, &str)| Some((name.into(), HolidayList::read(listing)?));
        listings.into_iter().filter_map(read).collect()
    }

    pub fn get(&self, name: &str) -> Option<&HolidayList> {
        self.0.get(name).map(Arc::as_ref)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &HolidayList)> {
        self.0.iter().map(|(name, list)| (name.as_str(), list.as_ref()))
    }

    /// Those of the named calendars that have a list.
    pub fn only(&self, names: &[&str]) -> Self {
        let mut lists = self.0.clone();
        lists.retain(|name, _| names.contains(&name.as_str()));
        Self(lists)
    }
}

impl FromIterator<(String, HolidayList)> for Holidays {
    fn from_iter<I: IntoIterator<Item = (String, HolidayList)>>(lists: I) -> Self {
        Self(lists.into_iter().map(|(name, list)| (name, Arc::new(list))).collect())
    }
}

impl HolidayList {
    /// From a line `known FROM TO`, and a line `YEAR MM-DD MM-DD ...` for each year.
    fn read(listing: &str) -> Option<Self> {
        let (mut known, mut closed) = (None, BTreeSet::new());
        for (head, rest) in listing.lines().filter_map(|line| line.split_once(' ')) {
            if head == "known" {
                let (from, to) = rest.split_once(' ')?;
                known = Some(from.parse().ok()?..=to.parse().ok()?);
            } else if let Ok(year) = head.parse() {
                for day in rest.split(' ') {
                    let (month, day) = day.split_once('-')?;
                    closed.insert(Date::from_ymd_opt(
                        year,
                        month.parse().ok()?,
                        day.parse().ok()?,
                    )?);
                }
            }
        }
        Some(Self { known: known?, closed })
    }
}

#[cfg(test)]
mod tests {
    use chrono::Datelike;

    use super::*;
    use crate::digest::Digest;
    use crate::market::testing::date;

    #[test]
    fn every_listed_closure_is_read_and_is_a_known_weekday() {
        for (name, listing) in BUILT_IN {
            let years = listing.lines().filter(|line| line.starts_with(['1', '2']));
            let listed: usize = years.map(|line| line.split(' ').count() - 1).sum();
            let HolidayList { known, closed } = Holidays::built_in().get(name).unwrap();
            assert_eq!(closed.len(), listed, "{name}");
            let is_sound =
                |day: &Date| day.weekday().number_from_monday() <= 5 && known.contains(day);
            assert!(closed.iter().all(is_sound), "{name}");
        }
    }

    #[test]
    fn the_first_editions_lists_never_change() {
        assert_eq!(Digest::of(OF_EDITION_1).short(), "ffecf85f0ba5");
        assert_eq!(Holidays::of_edition_1().iter().count(), 6);
    }

    #[test]
    fn johannesburg_closes_for_elections_and_decreed_holidays() {
        for day in ["2021-11-01", "2022-12-27", "2023-12-15", "2024-05-29", "2026-11-04"] {
            let closes =
                |holidays: &Holidays| holidays.get("XJSE").unwrap().closed.contains(&date(day));
            assert!(closes(Holidays::built_in()) && !closes(Holidays::of_edition_1()), "{day}");
        }
    }
}
