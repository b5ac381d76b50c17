//! Days in a download that were no sessions.

use std::collections::BTreeMap;

use chrono::{Datelike, Weekday};

use crate::import::haul::Closes;
use crate::import::layouts::Reader;
use crate::import::log::LeftOut;
use crate::market::Date;
use crate::text;

/// An Asian midnight written in UTC is the day before, which puts Mondays on Sundays and leaves no Fridays.
pub fn doubt_sundays(reader: &mut Reader, all: &[Closes]) {
    let has = |closes: &Closes, day| closes.bars.dates.iter().any(|date| date.weekday() == day);
    let early = all.iter().filter(|closes| !has(closes, Weekday::Fri) && has(closes, Weekday::Sun));
    let ids = text::some_of(early.map(|closes| &closes.id), 6);
    if !ids.is_empty() {
        reader.log.warn(format!(
            "There are closes on Sundays and none on Fridays for {ids}. If the times are in UTC, every date is a day early."
        ));
    }
}

/// Some vendors fill every calendar day with the last close, which would count as days of no return. A weekend day is
/// filler if nothing traded or moved on it, and in a file with such days so is a weekday on which none of several did.
pub fn drop_filler(reader: &mut Reader, all: &mut [Closes]) {
    let is_weekend = |date: &Date| date.weekday().number_from_monday() > 5;
    if !all.iter().any(|closes| closes.bars.dates.iter().any(is_weekend)) {
        return;
    }
    // For each day, how many securities repeat their last close, unless any traded.
    let mut days: BTreeMap<Date, Option<usize>> = BTreeMap::new();
    for Closes { bars, .. } in all.iter() {
        let mut order: Vec<usize> = (0..bars.dates.len()).collect();
        order.sort_by_key(|row| bars.dates[*row]);
        for (at, &row) in order.iter().enumerate() {
            let before = at.checked_sub(1).map(|at| order[at]);
            let repeats = before.is_some_and(|before| {
                let idle = bars.volumes[row].is_nan()
                    || [0.0, bars.volumes[before]].contains(&bars.volumes[row]);
                idle && bars.closes[before] == bars.closes[row]
            });
            let day = days.entry(bars.dates[row]).or_insert(Some(0));
            *day = day.filter(|_| repeats).map(|count| count + 1);
        }
    }
    let filled = days.iter().any(|(date, still)| is_weekend(date) && still.is_some());
    days.retain(|date, still| still.is_some_and(|count| is_weekend(date) || (filled && count > 1)));
    days.keys().for_each(|_| reader.log.leave_out(LeftOut::NoSession, ""));
    for closes in all {
        let kept: Vec<usize> = (0..closes.lines.len())
            .filter(|row| !days.contains_key(&closes.bars.dates[*row]))
            .collect();
        closes.keep(&kept);
    }
}
