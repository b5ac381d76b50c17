//! Words that several commands take, and the error for words that make no sense together.

use crate::market::{Date, Month};

/// Wrong usage that the parser cannot see. It ends the program with status 2.
pub fn usage(message: impl std::fmt::Display) -> anyhow::Error {
    clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, format!("{message}\n")).into()
}

/// `12` or `#12`.
pub fn record_number(word: &str) -> Result<u64, String> {
    word.trim_start_matches('#')
        .parse::<u32>()
        .map(u64::from)
        .map_err(|_| "write a record's number, as `indexdesk log` shows it".into())
}

/// A date, or a month for its last day.
pub fn last_day(words: &str) -> Result<Date, String> {
    let date = words.parse().ok().or_else(|| words.parse().ok().map(Month::last_day));
    let known = |date: &Date| Month::new(chrono::Datelike::year(date), 1).is_some();
    date.filter(known).ok_or_else(|| "write a date as 2024-12-31, or a month as 2024-12".into())
}
