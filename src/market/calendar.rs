//! Exchange calendars. A date outside a calendar's known range is an error, never a guess.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use chrono::Datelike;

use super::{ClosureRow, Date, Month};
use crate::text;

/// The calendar of an index that spans several exchanges.
const WEEKDAYS: &str = "weekdays";

const BUILT_IN: [(&str, &str); 6] = [
    ("XASX", include_str!("../../assets/calendars/XASX.txt")),
    ("XJSE", include_str!("../../assets/calendars/XJSE.txt")),
    ("XNYS", include_str!("../../assets/calendars/XNYS.txt")),
    ("XSHG", include_str!("../../assets/calendars/XSHG.txt")),
    ("XTKS", include_str!("../../assets/calendars/XTKS.txt")),
    ("XTSE", include_str!("../../assets/calendars/XTSE.txt")),
];

const HOW_TO_IMPORT: &str = "list them in closures.csv, with the columns calendar and date, and run `indexdesk import closures.csv`";

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CalendarError {
    #[error("the {calendar} calendar does not cover {date}. To add all the closures of {year}, {HOW_TO_IMPORT}", year = date.year())]
    OutOfRange { calendar: String, date: Date },
    #[error(
        "there is no calendar named {name}; built in are {known}. To add its closures, {HOW_TO_IMPORT}"
    )]
    Unknown { name: String, known: String },
}

#[derive(Clone, Debug)]
pub struct Calendar {
    name: String,
    closed: BTreeSet<Date>,
    built_in_range: Option<RangeInclusive<Date>>,
    /// A year with an imported closure counts as known.
    imported_years: BTreeSet<i32>,
}

impl Calendar {
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.into_iter().map(|(name, _)| name).chain([WEEKDAYS])
    }

    pub fn weekdays() -> Self {
        Self {
            name: WEEKDAYS.into(),
            closed: BTreeSet::new(),
            built_in_range: Some(Date::MIN..=Date::MAX),
            imported_years: BTreeSet::new(),
        }
    }

    /// A built-in calendar with any of `imported` that bear its name, or one made of imported closures alone.
    pub fn named(name: &str, imported: &[ClosureRow]) -> Result<Self, CalendarError> {
        let mut calendar = Self { name: name.to_owned(), ..Self::weekdays() };
        if name != WEEKDAYS {
            calendar.built_in_range = None;
        }
        if let Some((_, listing)) = BUILT_IN.into_iter().find(|(known, _)| *known == name) {
            calendar.read(listing);
        }
        for row in imported.iter().filter(|row| row.calendar.eq_ignore_ascii_case(name)) {
            calendar.closed.insert(row.date);
            calendar.imported_years.insert(row.date.year());
        }
        if calendar.built_in_range.is_none() && calendar.imported_years.is_empty() {
            return Err(CalendarError::Unknown {
                name: name.to_owned(),
                known: text::list(Self::built_in_names(), "and"),
            });
        }
        Ok(calendar)
    }

    fn read(&mut self, listing: &str) {
        for (head, rest) in listing.lines().filter_map(|line| line.split_once(' ')) {
            if let Ok(year) = head.parse() {
                let day = |text: &str| {
                    Date::from_ymd_opt(
                        year,
                        text.get(..2)?.parse().ok()?,
                        text.get(3..)?.parse().ok()?,
                    )
                };
                self.closed.extend(rest.split(' ').filter_map(day));
            } else if head == "known" {
                self.built_in_range = rest
                    .split_once(' ')
                    .and_then(|(from, to)| Some(from.parse().ok()?..=to.parse().ok()?));
            }
        }
    }

    pub fn is_session(&self, date: Date) -> Result<bool, CalendarError> {
        let known = self.built_in_range.as_ref().is_some_and(|range| range.contains(&date))
            || self.imported_years.contains(&date.year());
        if !known {
            return Err(self.out_of_range(date));
        }
        Ok(date.weekday().number_from_monday() <= 5 && !self.closed.contains(&date))
    }

    fn out_of_range(&self, date: Date) -> CalendarError {
        CalendarError::OutOfRange { calendar: self.name.clone(), date }
    }

    fn walk(
        &self,
        mut date: Date,
        sessions: usize,
        step: fn(&Date) -> Option<Date>,
    ) -> Result<Date, CalendarError> {
        let mut passed = 0;
        while passed < sessions {
            date = step(&date).ok_or_else(|| self.out_of_range(date))?;
            passed += usize::from(self.is_session(date)?);
        }
        Ok(date)
    }

    /// The `sessions`-th session before `date`.
    pub fn before(&self, date: Date, sessions: usize) -> Result<Date, CalendarError> {
        self.walk(date, sessions, Date::pred_opt)
    }

    /// The `sessions`-th session after `date`.
    pub fn after(&self, date: Date, sessions: usize) -> Result<Date, CalendarError> {
        self.walk(date, sessions, Date::succ_opt)
    }

    pub fn on_or_before(&self, date: Date) -> Result<Date, CalendarError> {
        self.before(date, usize::from(!self.is_session(date)?))
    }

    pub fn last_session(&self, month: Month) -> Result<Date, CalendarError> {
        self.on_or_before(month.last_day())
    }

    /// The sessions from `from` to `to`, both included.
    pub fn sessions(&self, from: Date, to: Date) -> Result<Vec<Date>, CalendarError> {
        let days = from.iter_days().take_while(|day| *day <= to);
        days.filter_map(|day| self.is_session(day).map(|open| open.then_some(day)).transpose())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::date;
    use super::*;

    #[test]
    fn new_york_in_2024_day_by_day() {
        let holidays = [
            "01-01", "01-15", "02-19", "03-29", "05-27", "06-19", "07-04", "09-02", "11-28",
            "12-25",
        ];
        let calendar = Calendar::named("XNYS", &[]).unwrap();
        for day in date("2024-01-01").iter_days().take(366) {
            let open = day.weekday().number_from_monday() <= 5
                && !holidays.contains(&day.format("%m-%d").to_string().as_str());
            assert_eq!(calendar.is_session(day), Ok(open), "{day}");
        }
        assert_eq!(calendar.sessions(date("2024-01-01"), date("2024-12-31")).unwrap().len(), 252);
    }

    #[test]
    fn every_listed_closure_is_read_and_is_a_weekday() {
        for (name, listing) in BUILT_IN {
            let years = listing.lines().filter(|line| line.starts_with(['1', '2']));
            let listed: usize = years.map(|line| line.split(' ').count() - 1).sum();
            let calendar = Calendar::named(name, &[]).unwrap();
            assert_eq!(calendar.closed.len(), listed, "{name}");
            assert!(
                calendar.closed.iter().all(|day| day.weekday().number_from_monday() <= 5),
                "{name}"
            );
        }
    }

    #[test]
    fn a_year_is_unknown_until_its_closures_are_imported() {
        let error = Calendar::named("XSHG", &[]).unwrap().after(date("2026-12-31"), 1).unwrap_err();
        assert!(error.to_string().contains("indexdesk import closures.csv"), "{error}");
        let imported = [ClosureRow { calendar: "XSHG".into(), date: date("2027-01-01") }];
        let calendar = Calendar::named("XSHG", &imported).unwrap();
        assert_eq!(calendar.after(date("2026-12-31"), 1), Ok(date("2027-01-04")));
        assert!(calendar.is_session(date("2028-01-04")).is_err());
    }
}
