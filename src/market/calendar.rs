//! Exchange calendars. A date before a calendar's known range is an error. After it, weekdays stand in, and are provisional.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use chrono::Datelike;

use super::{ClosureRow, Date, Holidays, Month};
use crate::text;

/// The calendar of an index that spans several exchanges.
const WEEKDAYS: &str = "weekdays";

const HOW_TO_IMPORT: &str = "import them as closures.csv, with the columns calendar and date";

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CalendarError {
    #[error("the {calendar} calendar does not cover {date}. To add all the closures of {year}, \
             {HOW_TO_IMPORT}", year = date.year())]
    OutOfRange { calendar: String, date: Date },
    #[error(
        "there is no calendar named {name}; built in are {known}. To add its closures, \
         {HOW_TO_IMPORT}"
    )]
    Unknown { name: String, known: String },
}

#[derive(Clone, Debug)]
pub struct Calendar {
    name: String,
    closed: BTreeSet<Date>,
    /// These stay closed whichever list is in force.
    imported: BTreeSet<Date>,
    /// The range of its list, and each year that has an imported closure.
    known: Vec<RangeInclusive<Date>>,
    last_known: Date,
}

/// Where a calendar ends, for telling people.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CalendarEnd {
    pub calendar: String,
    pub last_known: Date,
}

impl CalendarEnd {
    pub fn how_to_extend(&self) -> String {
        format!("To add all the closures of {}, {HOW_TO_IMPORT}.", self.last_known.year() + 1)
    }
}

impl std::fmt::Display for CalendarEnd {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "The {} calendar ends on {}", self.calendar, self.last_known)
    }
}

impl Calendar {
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        Holidays::built_in().iter().map(|(name, _)| name).chain([WEEKDAYS])
    }

    pub fn weekdays() -> Self {
        Self {
            name: WEEKDAYS.into(),
            closed: BTreeSet::new(),
            imported: BTreeSet::new(),
            known: vec![Date::MIN..=Date::MAX],
            last_known: Date::MAX,
        }
    }

    /// The list of that name among `holidays`, with any of `imported` that bear the name. Either is enough alone.
    pub fn new(
        name: &str,
        holidays: &Holidays,
        imported: &[ClosureRow],
    ) -> Result<Self, CalendarError> {
        let own = imported.iter().filter(|row| row.calendar.eq_ignore_ascii_case(name));
        let imported: BTreeSet<Date> = own.map(|row| row.date).collect();
        let list = holidays.get(name);
        let mut known = match list {
            Some(list) => vec![list.known.clone()],
            None if name == WEEKDAYS => Self::weekdays().known,
            None => Vec::new(),
        };
        let years: BTreeSet<i32> = imported.iter().map(Datelike::year).collect();
        known.extend(years.into_iter().filter_map(|year| {
            Some(Date::from_ymd_opt(year, 1, 1)?..=Date::from_ymd_opt(year, 12, 31)?)
        }));
        let last_known = known.iter().map(|range| *range.end()).max().ok_or_else(|| {
            let known = text::list(Self::built_in_names(), "and");
            CalendarError::Unknown { name: name.to_owned(), known }
        })?;
        let closed = list.map(|list| list.closed.clone()).unwrap_or_default();
        Ok(Self { name: name.to_owned(), closed, imported, known, last_known })
    }

    /// With this release's holidays and no imported closures.
    pub fn built_in(name: &str) -> Result<Self, CalendarError> {
        Self::new(name, Holidays::built_in(), &[])
    }

    /// Puts a review's pinned holidays in force over `dates`, as far as they know them.
    pub fn follow(&mut self, pinned: &Holidays, dates: RangeInclusive<Date>) {
        let Some(list) = pinned.get(&self.name) else {
            // The review ran on imported closures alone, before the program had a list of that name.
            self.closed.retain(|day| !dates.contains(day));
            return;
        };
        let from = *dates.start().max(list.known.start());
        let to = *dates.end().min(list.known.end());
        if from <= to {
            self.closed.retain(|day| !(from..=to).contains(day));
            self.closed.extend(list.closed.range(from..=to));
            self.known.push(from..=to);
            self.last_known = self.last_known.max(to);
        }
    }

    /// Where the calendar ends, if that is before `date`. Whether such a date is a session is then provisional.
    pub fn ends_before(&self, date: Date) -> Option<CalendarEnd> {
        let last_known = self.last_known;
        (last_known < date).then(|| CalendarEnd { calendar: self.name.clone(), last_known })
    }

    pub fn is_session(&self, date: Date) -> Result<bool, CalendarError> {
        if date <= self.last_known && !self.known.iter().any(|range| range.contains(&date)) {
            return Err(self.out_of_range(date));
        }
        let is_closed = self.closed.contains(&date) || self.imported.contains(&date);
        Ok(date.weekday().number_from_monday() <= 5 && !is_closed)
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
        let mut counted = 0;
        while counted < sessions {
            date = step(&date).ok_or_else(|| self.out_of_range(date))?;
            counted += usize::from(self.is_session(date)?);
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
        let calendar = Calendar::built_in("XNYS").unwrap();
        for day in date("2024-01-01").iter_days().take(366) {
            let open = day.weekday().number_from_monday() <= 5
                && !holidays.contains(&day.format("%m-%d").to_string().as_str());
            assert_eq!(calendar.is_session(day), Ok(open), "{day}");
        }
        assert_eq!(calendar.sessions(date("2024-01-01"), date("2024-12-31")).unwrap().len(), 252);
    }

    fn shanghai(closed: &str) -> Calendar {
        let imported = [ClosureRow { calendar: "XSHG".into(), date: date(closed) }];
        Calendar::new("XSHG", Holidays::of_edition_1(), &imported).unwrap()
    }

    #[test]
    fn past_its_end_weekdays_stand_in_until_closures_are_imported() {
        let (eve, new_year) = (date("2026-12-31"), date("2027-01-01"));
        let calendar = Calendar::new("XSHG", Holidays::of_edition_1(), &[]).unwrap();
        assert_eq!(calendar.after(eve, 1), Ok(new_year));
        assert_eq!(calendar.ends_before(eve), None);
        assert_eq!(calendar.ends_before(new_year).unwrap().last_known, eve);
        let calendar = shanghai("2027-01-01");
        assert_eq!(calendar.after(eve, 1), Ok(date("2027-01-04")));
        assert_eq!(calendar.ends_before(date("2027-12-31")), None);
        assert!(calendar.ends_before(date("2028-01-04")).is_some());
    }

    #[test]
    fn a_date_before_its_start_or_in_a_year_that_was_skipped_is_an_error() {
        for day in ["1990-11-30", "2027-06-01"] {
            let error = shanghai("2028-01-03").is_session(date(day)).unwrap_err();
            assert!(error.to_string().contains("closures.csv"), "{error}");
        }
    }

    #[test]
    fn tokyo_reaches_back_to_the_window_of_its_indexs_first_review() {
        let tokyo = Calendar::built_in("XTKS").unwrap();
        // The Crown Prince's wedding, and the last day of the year.
        assert_eq!(tokyo.after(date("1993-06-08"), 1), Ok(date("1993-06-10")));
        assert_eq!(tokyo.last_session("1993-12".parse().unwrap()), Ok(date("1993-12-30")));
    }

    #[test]
    fn pinned_holidays_hold_only_over_the_dates_given() {
        let mut calendar = Calendar::built_in("XJSE").unwrap();
        calendar.follow(Holidays::of_edition_1(), date("2023-09-16")..=date("2024-03-15"));
        assert_eq!(calendar.is_session(date("2023-12-15")), Ok(true));
        assert_eq!(calendar.is_session(date("2024-05-29")), Ok(false));
    }
}
