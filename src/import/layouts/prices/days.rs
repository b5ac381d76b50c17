//! Days in a download that were no sessions.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveTime, Weekday};

use crate::import::cells::time::{self, Time};
use crate::import::layouts::Reader;
use crate::import::log::LeftOut;
use crate::import::parsed::Closes;
use crate::import::settings::TIME_ZONE;
use crate::import::table::Role;
use crate::market::Date;
use crate::text;

/// An eastern midnight written in UTC is the day before, which puts Mondays on Sundays and leaves no Fridays. A western
/// evening is the day after. Some exchanges do trade on Sundays, so without times in the file it is only a warning.
pub fn check_weekdays(reader: &mut Reader, all: &[Closes]) {
    let table = reader.table;
    let has = |closes: &Closes, day| closes.bars.dates.iter().any(|date| date.weekday() == day);
    let mut cells = table.column(Role::Date).into_iter().flat_map(|column| table.sample(column));
    let has_times = cells.any(|cell| {
        let at = Time::of(cell).or(time::unix(cell).map(|(_, at)| at));
        at.is_some_and(|at| at.may_be_utc() && at.time != NaiveTime::MIN)
    });
    for (odd, lacking, words, slip) in [
        (Weekday::Sun, Weekday::Fri, "on Sundays and none on Fridays", "early"),
        (Weekday::Sat, Weekday::Mon, "on Saturdays and none on Mondays", "late"),
    ] {
        let slipped: Vec<_> =
            all.iter().filter(|one| has(one, odd) && !has(one, lacking)).collect();
        let Some(first) = slipped.first() else { continue };
        let ids = text::some_of(slipped.iter().map(|closes| &closes.id), 6);
        if has_times && table.mapping.zone.or(table.source.zone).is_none() {
            let cause = format!(
                "{ids} would have closes {words}, so the times seem to be in UTC and every date \
                 a day {slip}"
            );
            reader.log.refuse(table.problem(cause).on(first.origin().line).asking(&TIME_ZONE));
        } else {
            reader.log.warn(format!(
                "There are closes {words} for {ids}, so every date may be a day {slip}."
            ));
        }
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
    days.keys().for_each(|_| reader.log.leave_out(LeftOut::NoSession, None, ""));
    for closes in all {
        let kept: Vec<usize> = (0..closes.lines.len())
            .filter(|row| !days.contains_key(&closes.bars.dates[*row]))
            .collect();
        closes.keep(&kept);
    }
}
