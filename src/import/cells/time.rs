//! The time after a date, and the day that it falls on at an exchange.

use std::str::FromStr;

use chrono::{DateTime, FixedOffset, NaiveDateTime, NaiveTime, TimeZone};
use chrono_tz::{TZ_VARIANTS, Tz};

use crate::market::Date;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Zone {
    Named(Tz),
    Offset(FixedOffset),
}

impl FromStr for Zone {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let named = TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(name));
        named.copied().map(Self::Named).or_else(|| name.parse().ok().map(Self::Offset)).ok_or_else(
            || format!("`{name}` is not a time zone: give one such as Europe/Berlin or UTC"),
        )
    }
}

impl Zone {
    pub fn day_of(self, utc: NaiveDateTime) -> Date {
        match self {
            Self::Named(zone) => zone.from_utc_datetime(&utc).date_naive(),
            Self::Offset(offset) => offset.from_utc_datetime(&utc).date_naive(),
        }
    }
}

/// What a time says of its zone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    Utc,
    /// It has an offset, so its date is already the local one.
    Local,
    Unstated,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    pub time: NaiveTime,
    pub clock: Clock,
}

impl Time {
    /// That of `2024-01-31 23:00:00+00:00`, `31/01/2024 4:00 PM` or `16:00`, to the minute.
    pub fn of(cell: &str) -> Option<Self> {
        let (before, after) = cell.split_once(':')?;
        let hour = &before[before.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
        let (hour, minute): (u32, u32) = (hour.parse().ok()?, after.get(..2)?.parse().ok()?);
        let rest =
            after.trim_start_matches(|c: char| c.is_ascii_digit() || ":.".contains(c)).trim();
        let (hour, clock) = match rest {
            "" => (hour, Clock::Unstated),
            "AM" | "am" => (hour % 12, Clock::Unstated),
            "PM" | "pm" => (hour % 12 + 12, Clock::Unstated),
            "Z" | "UTC" | "GMT" | "+00" | "+0000" | "+00:00" | "-00:00" => (hour, Clock::Utc),
            _ => (hour, Clock::Local),
        };
        Some(Self { time: NaiveTime::from_hms_opt(hour, minute, 0)?, clock })
    }

    /// Whether the day could be another at the exchange. A bare midnight is only a way of writing a date.
    pub fn may_be_utc(self) -> bool {
        self.clock == Clock::Utc || (self.clock == Clock::Unstated && self.time != NaiveTime::MIN)
    }

    /// From 11:00 UTC it is already the next day in New Zealand.
    pub fn is_late_utc(self) -> bool {
        self.clock == Clock::Utc && chrono::Timelike::hour(&self.time) >= 11
    }
}

/// Seconds or milliseconds since 1970, from 1973 to 2100.
pub fn unix(cell: &str) -> Option<(Date, Time)> {
    let seconds = match (cell.len(), cell.parse::<i64>().ok()?) {
        (9 | 10, seconds) => seconds,
        (12 | 13, milliseconds) => milliseconds / 1000,
        _ => return None,
    };
    // 202401311600 is a date and a time, and would be a day in 1976.
    let is_spelled = cell.len() == 12 && super::date::is_date(cell.get(..8)?);
    let instant = DateTime::from_timestamp(seconds, 0)?.naive_utc();
    ((100_000_000..4_100_000_000).contains(&seconds) && !is_spelled)
        .then(|| (instant.date(), Time { time: instant.time(), clock: Clock::Utc }))
}
