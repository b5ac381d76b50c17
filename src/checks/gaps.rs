//! Closes that stop, stand still or are missing, judged against the other securities of the same exchange.

use std::collections::BTreeMap;

use super::evidence::{closes_around, facts};
use super::{Finding, Inspection, Kind};
use crate::market::{Calendar, Date, Holidays, Sec};
use crate::text;

const LEAST_GAP: usize = 5;
/// So many equal closes in a row are stale if they are the last ones, and twice as many anywhere.
const LEAST_FLAT: usize = 5;
/// Without a calendar, an exchange may be closed for this many days in a row.
const LONG_WEEKEND: i64 = 4;

pub fn check(inspection: &Inspection) -> Vec<Finding> {
    let mut exchanges: BTreeMap<&str, Vec<Sec>> = BTreeMap::new();
    for &sec in &inspection.suspects {
        exchanges.entry(inspection.facts.column(sec, "exchange")).or_default().push(sec);
    }
    let mut findings = Vec::new();
    for (exchange, secs) in exchanges {
        let days = trading_days(inspection, &secs);
        findings.extend(exchange_behind(inspection, exchange, &secs, &days));
        for sec in secs {
            findings.extend(stopped(inspection, sec, &days).or_else(|| flat(inspection, sec)));
            findings.extend(gap(inspection, sec, &days));
        }
    }
    findings
}

/// The whole universe's closes start inside a window, which no comparison of one security with another would show.
pub fn short_history(inspection: &Inspection) -> Option<Finding> {
    let short = inspection.facts.short_history()?;
    let (needed, first) = (short.needed_from, short.first_close);
    let evidence = [("Needed from", needed.into()), ("First close", first.into())];
    let finding = inspection.about_all(
        Kind::ShortHistory,
        &first.to_string(),
        &inspection.suspects,
        short.to_string(),
    );
    let advice = format!("Import closes from {needed}, then let the review take the new data.");
    // It is about no security in particular, so the log does not file it under each.
    Some(Finding {
        securities: Vec::new(),
        ..finding.advise(advice).show(facts("Prices", evidence))
    })
}

/// The days of the window on which at least a third as many traded as on the busiest.
fn trading_days(inspection: &Inspection, secs: &[Sec]) -> Vec<Date> {
    let (from, to) = (inspection.from, inspection.reference);
    let mut traded = vec![0_usize; (to - from).num_days() as usize + 1];
    for bars in secs.iter().map(|sec| &inspection.security(*sec).bars) {
        bars.dates[bars.window(from, to)]
            .iter()
            .for_each(|date| traded[(*date - from).num_days() as usize] += 1);
    }
    let busiest = traded.iter().copied().max().unwrap_or(0).max(1);
    from.iter_days()
        .zip(traded)
        .filter(|(_, count)| count * 3 >= busiest)
        .map(|(day, _)| day)
        .collect()
}

/// A whole exchange's file ends early.
fn exchange_behind(
    inspection: &Inspection,
    exchange: &str,
    secs: &[Sec],
    days: &[Date],
) -> Option<Finding> {
    let (last, reference) = (*days.last()?, inspection.reference);
    let own =
        Calendar::new(exchange, Holidays::built_in(), inspection.facts.market.closures()).ok();
    let one_calendar = inspection.trace.rulebook.schedule.calendar != "weekdays";
    let calendar = own.as_ref().or(one_calendar.then_some(&inspection.facts.calendar));
    let calendar = calendar.filter(|calendar| calendar.ends_before(reference).is_none());
    let behind = match calendar.and_then(|calendar| calendar.on_or_before(reference).ok()) {
        Some(session) => last < session,
        None => (reference - last).num_days() > LONG_WEEKEND,
    };
    // A lone security is its own exchange, and is reported by name.
    if !behind || secs.len() < 2 {
        return behind.then(|| stale(inspection, secs[0], last));
    }
    let place =
        if exchange.is_empty() { "with no exchange".to_owned() } else { format!("on {exchange}") };
    let summary = format!(
        "Closes {place} end on {last}, before the reference date, for {}",
        text::count(secs.len(), "security")
    );
    let evidence = [
        ("Last trading day", last.into()),
        ("Reference date", reference.into()),
        ("Securities", secs.len().into()),
    ];
    let finding =
        inspection.about_all(Kind::StalePrice, &format!("{exchange}:{last}"), secs, summary);
    Some(
        finding
            .advise("Import the later closes, then let the review take the new data.")
            .show(facts(exchange, evidence)),
    )
}

fn stopped(inspection: &Inspection, sec: Sec, days: &[Date]) -> Option<Finding> {
    let bars = &inspection.security(sec).bars;
    let last = *bars.dates[..bars.count_to(inspection.reference)].last()?;
    days.last().is_none_or(|day| last < *day).then(|| stale(inspection, sec, last))
}

fn stale(inspection: &Inspection, sec: Sec, last: Date) -> Finding {
    let security = inspection.security(sec);
    let consequence = match inspection.facts.lines[sec.0].quote {
        Some(_) => "which stands for its price",
        None => "too long ago to stand for its price, so it is ineligible",
    };
    let row = security.bars.count_to(last).saturating_sub(1);
    inspection
        .about(Kind::StalePrice, sec, last, format!("has its last close on {last}, {consequence}"))
        .advise(
            "Import the later closes. If it was halted, taken over or delisted, say so in \
             accepting this.",
        )
        .show(closes_around(security, row, inspection.reference))
}

fn flat(inspection: &Inspection, sec: Sec) -> Option<Finding> {
    let security = inspection.security(sec);
    let window = security.bars.window(inspection.from, inspection.reference);
    let (mut end, mut found) = (window.start, None);
    for run in security.bars.closes[window.clone()].chunk_by(|a, b| a == b) {
        end += run.len();
        if run.len() >= if end == window.end { LEAST_FLAT } else { 2 * LEAST_FLAT } {
            found = Some((end - run.len(), run.len()));
        }
    }
    let (first, length) = found?;
    let (date, close) = (security.bars.dates[first], text::trimmed(security.bars.closes[first], 4));
    let finding = inspection.about(
        Kind::StalePrice,
        sec,
        date,
        format!("closes at {close} on {length} days running from {date}"),
    );
    let advice = "A vendor may be repeating an old close, which also understates its volatility.";
    Some(
        finding
            .advise(advice)
            .show(closes_around(security, first, inspection.reference))
            .with_chance_of_fault(0.5),
    )
}

/// The longest run of its exchange's days without a close, if that is long or a tenth of all its days are missing.
fn gap(inspection: &Inspection, sec: Sec, days: &[Date]) -> Option<Finding> {
    let security = inspection.security(sec);
    let (dates, listed) = (&security.bars.dates, security.listed(inspection.reference)?);
    let window = security.bars.window(inspection.from, inspection.reference);
    let mut next = days.partition_point(|day| *day < listed);
    let (mut missing, mut longest) = (0, (0, 0, 0));
    for row in window.clone() {
        let skipped = days[next..].iter().take_while(|day| **day < dates[row]).count();
        longest = longest.max((skipped, row, next));
        missing += skipped;
        next += skipped + usize::from(days.get(next + skipped) == Some(&dates[row]));
    }
    let (skipped, row, first) = longest;
    if skipped < LEAST_GAP && (missing < LEAST_GAP || missing * 10 < window.len()) {
        return None;
    }
    let (from, to) = (days[first], days[first + skipped - 1]);
    let summary = if missing == skipped {
        format!("has no close on {missing} of its exchange's days, from {from} to {to}")
    } else {
        format!(
            "has no close on {missing} of its exchange's days, the longest gap being {from} to {to}"
        )
    };
    let finding = inspection.about(Kind::MissingPrices, sec, from, summary);
    let finding = finding
        .advise("Import the missing closes, unless it was halted.")
        .show(closes_around(security, row, inspection.reference));
    // A gap that costs it its rank is no small matter.
    Some(if inspection.rank(sec).is_none() { finding.with_chance_of_fault(1.0) } else { finding })
}
