//! Dates as people write them: `2024-01-31`, `20240131`, `31.01.2024`, `Jan 31, 2024`, `45322`, with or without a time.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use chrono::Days;
use serde::{Deserialize, Serialize};

use super::vocabulary;
use crate::market::{Date, Month};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

impl DateOrder {
    pub const ALL: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];

    pub fn label(self) -> &'static str {
        match self {
            Self::Dmy => "day first",
            Self::Mdy => "month first",
            Self::Ymd => "year first",
        }
    }
}

/// What a cell comes to under each of [`DateOrder::ALL`].
pub type Readings = [Option<Date>; 3];

/// A spreadsheet's day numbers from 1927 to 2119.
const SERIALS: RangeInclusive<u32> = 10_000..=80_000;
/// A year of two digits is in this century below this, and in the last from it on.
const PIVOT: u32 = 50;

static MONTHS: LazyLock<Vec<Vec<String>>> = LazyLock::new(|| {
    let lines = vocabulary::lines(include_str!("../../../assets/import/months.txt"));
    lines.map(|names| names.split(' ').map(vocabulary::key).collect()).collect()
});
/// As in `31 de enero de 2024` and `31 stycznia 2024 r.`.
const FILLER: [&str; 4] = ["de", "of", "r", "г"];

/// `2024-01-31` and nothing else: nearly every cell of a large file.
#[inline]
pub fn iso(cell: &str) -> Option<Date> {
    let [y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1] = *cell.as_bytes() else { return None };
    ymd(digits(&[y0, y1, y2, y3])?, digits(&[m0, m1])?, digits(&[d0, d1])?)
}

pub fn readings(cell: &str) -> Readings {
    let cell = without_time(cell);
    if let Some(date) = iso(cell).or_else(|| compact(cell)) {
        return [Some(date); 3];
    }
    let separates = |c: char| c.is_whitespace() || "-/.,年月日년월일".contains(c);
    let counts = |part: &&str| !part.is_empty() && !is_weekday(part) && !FILLER.contains(part);
    let mut parts = cell.split(separates).filter(counts);
    let (Some(a), Some(b), Some(c), None) =
        (parts.next(), parts.next(), parts.next(), parts.next())
    else {
        return [None; 3];
    };
    let numbered = |year, month: &str, day| build(year, day_or_month(month)?, day);
    match (month_named(a), month_named(b)) {
        (Some(month), _) => [build(c, month, b); 3],
        (_, Some(month)) if is_full_year(a) => [build(a, month, c); 3],
        (_, Some(month)) => [build(c, month, a); 3],
        _ if is_full_year(a) => [numbered(a, b, c); 3],
        _ => [numbered(c, b, a), numbered(c, a, b), numbered(a, b, c)],
    }
}

/// The date, if every order that can read the cell agrees on it.
pub fn agreed(readings: Readings) -> Option<Date> {
    let first = readings.into_iter().flatten().next()?;
    readings.into_iter().flatten().all(|date| date == first).then_some(first)
}

pub fn is_date(cell: &str) -> bool {
    readings(cell) != [None; 3]
}

/// A date that could not be taken for a number or an id, as a serial or `20240131` could.
pub fn is_spelled_date(cell: &str) -> bool {
    is_date(cell) && compact(cell).is_none()
}

/// The last day of a year, a quarter or a month: `2023`, `2023Q4`, `2023-12`, `Dec 2023`.
pub fn end_of_period(cell: &str) -> Option<Date> {
    let spaced = cell.to_uppercase().replacen('Q', " Q", 1);
    let parts: Vec<&str> = spaced.split([' ', '-', '/']).filter(|part| !part.is_empty()).collect();
    let month_of = |part: &str| match part.strip_prefix('Q') {
        Some(quarter) => day_or_month(quarter).map(|quarter| quarter * 3),
        None => month_named(part).or_else(|| day_or_month(part)),
    };
    let (year, month) = match parts[..] {
        [year] => (year, 12),
        [year, part] | [part, year] if is_full_year(year) => (year, month_of(part)?),
        _ => return None,
    };
    let year = year.parse().ok().filter(|year| (1950..=2100).contains(year))?;
    Month::new(year, month)?.plus(1).first_day().pred_opt()
}

/// The first date that a line of prose holds: "As of 10-Jan-2023".
pub fn within(prose: &str) -> Option<Readings> {
    let words: Vec<&str> = prose.split_whitespace().take(40).collect();
    let runs = [1, 3].into_iter().flat_map(|length| words.windows(length));
    runs.map(|run| run.join(" ").trim_matches(|c: char| !c.is_alphanumeric()).to_owned())
        .find(|run| is_spelled_date(run))
        .map(|run| readings(&run))
}

#[inline]
fn digits(bytes: &[u8]) -> Option<u32> {
    let add =
        |sum: u32, byte: &u8| sum.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?);
    bytes.iter().try_fold(0, add)
}

#[inline]
fn ymd(year: u32, month: u32, day: u32) -> Option<Date> {
    (1900..=9999).contains(&year).then(|| Date::from_ymd_opt(year as i32, month, day))?
}

fn is_full_year(part: &str) -> bool {
    part.len() == 4 && digits(part.as_bytes()).is_some()
}

fn day_or_month(part: &str) -> Option<u32> {
    digits(part.as_bytes()).filter(|_| (1..=2).contains(&part.len()))
}

fn build(year: &str, month: u32, day: &str) -> Option<Date> {
    let day = ["st", "nd", "rd", "th"].iter().find_map(|end| day.strip_suffix(end)).unwrap_or(day);
    let year = match (digits(year.as_bytes())?, year.len()) {
        (year, 4) => year,
        (year, 2) if year < PIVOT => 2000 + year,
        (year, 2) => 1900 + year,
        _ => return None,
    };
    ymd(year, month, day_or_month(day)?)
}

/// `20240131`, `31JAN2024`, or a serial, whose fraction is the time of day.
fn compact(cell: &str) -> Option<Date> {
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    match (whole.len(), digits(whole.as_bytes())) {
        (8, Some(n)) if fraction.bytes().all(|byte| byte == b'0') => {
            ymd(n / 10_000, n / 100 % 100, n % 100)
        }
        (5, Some(serial)) if SERIALS.contains(&serial) => {
            Date::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(serial.into()))
        }
        (9, None) => build(cell.get(5..)?, month_named(cell.get(2..5)?)?, cell.get(..2)?),
        _ => None,
    }
}

/// The day is taken as written, whatever the time and zone after it.
fn without_time(cell: &str) -> &str {
    let Some((before, _)) = cell.split_once(':') else { return cell };
    let day = before.trim_end_matches(|c: char| c.is_ascii_digit());
    let hour = (1..=2).contains(&(before.len() - day.len()));
    day.strip_suffix(['T', ' ']).filter(|_| hour).map_or(cell, str::trim_end)
}

fn month_named(part: &str) -> Option<u32> {
    if part.len() < 3 || !part.chars().all(char::is_alphabetic) || part.chars().count() < 3 {
        return None;
    }
    let part = vocabulary::key(part);
    let starts = |names: &[String]| names.iter().any(|name| name.starts_with(&part));
    let mut named = (1..).zip(&*MONTHS).filter(|(_, names)| starts(names));
    named.next().filter(|_| named.next().is_none()).map(|(number, _)| number)
}

fn is_weekday(part: &str) -> bool {
    part.starts_with(char::is_alphabetic) && part.parse::<chrono::Weekday>().is_ok()
}
