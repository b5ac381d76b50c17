//! Share counts that leap, and floats that cannot be right.

use super::evidence::share_counts;
use super::splits::{apart, is_usual_split, share_change, terms};
use super::{Finding, Inspection, Kind};
use crate::engine::{Datum, Override};
use crate::market::{ActionKind, Date, Sec, Security, Value};
use crate::text;

const LEAST_LEAP: f64 = 1.3;

/// The latest leap of the window, unless it only undoes the one before or a recorded merger explains it.
pub fn jump(inspection: &Inspection, sec: Sec) -> Option<Finding> {
    let (security, reference) = (inspection.security(sec), inspection.reference);
    let counts = security.shares.up_to(reference);
    let mut leaps =
        counts.windows(2).rev().take_while(|pair| pair[1].0 > inspection.year_ago).filter_map(
            |pair| {
                share_change(security, &pair[0], &pair[1])
                    .filter(|change| apart(*change, 1.0) >= LEAST_LEAP)
                    .map(|change| (pair[0].0, pair[1].0, change))
            },
        );
    let (before, date, change) = leaps.next()?;
    if leaps.next().is_some_and(|earlier| apart(earlier.2 * change, 1.0) < 1.1)
        || (change > 1.0 && change < 3.0 && bought_for_stock(inspection, security, before, date))
    {
        return None;
    }
    let splits = security.splits_between(before, date);
    let power = libm::exp10(libm::log10(change).round());
    let (cause, by) = match () {
        () if splits != 1.0 && apart(change * splits, 1.0) < 1.05 => (
            format!(", as if it left out the {} split", terms(splits)),
            Some(splits).filter(|ratio| is_usual_split(*ratio)),
        ),
        () if power != 1.0 && apart(change, power) < 1.1 => {
            (", as if its unit changed".to_owned(), Some(1.0 / power))
        }
        () => (String::new(), None),
    };
    let size = if change >= 3.0 {
        format!("{} times the last", text::trimmed(change, 1))
    } else {
        format!(
            "{} {} the last",
            text::percent((change - 1.0).abs(), 1),
            if change > 1.0 { "above" } else { "below" }
        )
    };
    let shares =
        by.zip(inspection.facts.lines[sec.0].shares).map(|(by, shares)| (shares * by).round());
    let finding = inspection
        .about(
            Kind::ShareJump,
            sec,
            date,
            format!("has a share count on {date} that is {size}{cause}"),
        )
        .advise("A merger or an offering would explain it. If there was none, correct the count.")
        .show(share_counts(security, date, reference))
        .suggest(shares.map(|shares| correct(security, Datum::Shares, shares)));
    Some(if by.is_some() || apart(change, 1.0) >= 3.0 {
        finding.with_chance_of_fault(1.0)
    } else {
        finding
    })
}

fn bought_for_stock(inspection: &Inspection, buyer: &Security, after: Date, to: Date) -> bool {
    let market = &inspection.facts.market;
    let mut actions = market.secs().flat_map(|sec| market[sec].actions_between(after, to));
    actions.any(|action| {
        action.kind == ActionKind::Merger
            && action.ratio.is_some()
            && action.other.as_ref() == Some(&buyer.id)
    })
}

pub fn float(inspection: &Inspection, sec: Sec) -> Option<Finding> {
    let (security, line) = (inspection.security(sec), &inspection.facts.lines[sec.0]);
    let is_read = inspection.facts.inputs.reads_float();
    let summary = match line.float {
        Some(float) if !(0.0..=1.0).contains(&float) => {
            format!("has a float of {float}, outside 0 to 1")
        }
        Some(0.0) if is_read => "has a float of 0".to_owned(),
        None if is_read && line.shares.is_some() => "has no float".to_owned(),
        _ => return None,
    };
    let as_percentage = line.float.filter(|float| *float >= 2.0 && *float <= 100.0);
    let counted = line.counted?;
    let finding = inspection
        .about(Kind::BadFloat, sec, counted, summary)
        .advise("A float is a fraction of the shares outstanding, such as 0.85.")
        .show(share_counts(security, counted, inspection.reference))
        .suggest(
            as_percentage
                .map(|float| correct(security, Datum::Float, (float * 1e8).round() / 1e10)),
        );
    Some(if is_read { finding } else { finding.with_chance_of_fault(0.0) })
}

fn correct(security: &Security, datum: Datum, number: f64) -> Override {
    Override::Correct { id: security.id.clone(), datum, value: Value::Number(number) }
}
