//! An index of the whole universe, for when no benchmark was imported.

use super::super::Facts;
use crate::market::{Date, Timeline};

/// Each name is held at its market cap of the reference date, carried back by its returns, from its first close in the
/// window. The index stands at 1 until its first return.
pub fn cap_weighted(facts: &Facts, opens_after: Date) -> Timeline<f64> {
    let reference = facts.dates.reference;
    let day = |date: Date| (date - opens_after).num_days().max(0) as usize;
    let mut gains = vec![0.0; day(reference) + 1];
    let mut joining = gains.clone();
    for &sec in &facts.universe {
        let history = facts.history(sec, opens_after);
        let Some((cap, last)) = facts.lines[sec.0].market_cap.zip(history.closes.last()) else {
            continue;
        };
        let worth = |row: usize| cap * history.closes[row] / last;
        let rows = history.window(opens_after, reference);
        let first = rows.start.saturating_sub(1);
        joining[day(history.dates[first])] += worth(first);
        for row in first + 1..rows.end {
            gains[day(history.dates[row])] += worth(row) - worth(row - 1);
        }
    }
    let (mut levels, mut level, mut held) = (Timeline::default(), 1.0, 0.0);
    for (date, (gain, joins)) in opens_after.iter_days().zip(gains.into_iter().zip(joining)) {
        if held > 0.0 {
            level *= 1.0 + gain / held;
        }
        held += gain + joins;
        levels.set(date, level);
    }
    levels
}

/// An index of the universe's mean daily return. It stands at 1 until its first return.
pub fn equal_weighted(facts: &Facts, opens_after: Date) -> Timeline<f64> {
    let reference = facts.dates.reference;
    let day = |date: Date| (date - opens_after).num_days() as usize;
    let mut days = vec![(0.0, 0u32); day(reference) + 1];
    for sec in &facts.universe {
        let history = facts.history(*sec, opens_after);
        for (date, change) in history.returns(history.window(opens_after, reference)) {
            let (sum, count) = &mut days[day(date)];
            (*sum, *count) = (*sum + change, *count + 1);
        }
    }
    let (mut levels, mut level) = (Timeline::default(), 1.0);
    for (date, (sum, count)) in opens_after.iter_days().zip(days) {
        level *= 1.0 + sum / f64::from(count.max(1));
        levels.set(date, level);
    }
    levels
}
