//! The parent's members: those with no data, and those that a committee may want to set aside.

use super::evidence::{closes_around, facts};
use super::order::MOST_NAMED;
use super::scope::PENDING_DEAL;
use super::{Finding, Inspection, Kind};
use crate::engine::Override;
use crate::market::{ActionKind, History, Sec, Value};
use crate::sheet::{Cell, Sheet, Unit};
use crate::text;

/// A bid lifts the price at least this much, and after it the price hardly moves.
const LEAST_PREMIUM: f64 = 0.12;
const LEAST_DAYS_PINNED: usize = 15;
const PINNED: f64 = 0.3;

pub fn absence(inspection: &Inspection, sec: Sec) -> Option<Finding> {
    let (security, line) = (inspection.security(sec), &inspection.facts.lines[sec.0]);
    let priced = inspection.trace.rulebook.universe.prices;
    let (kind, file) = match () {
        () if priced && security.bars.count_to(inspection.reference) == 0 => {
            (Kind::NoPrices, "prices")
        }
        () if inspection.facts.profile(sec).is_none() => (Kind::NoDescription, "securities"),
        () if priced && line.shares.is_none() => (Kind::NoShares, "shares"),
        () => return None,
    };
    let advice = format!(
        "A name with no row in {file} by the reference date is ineligible. Import its rows, or \
         check that the files spell its id alike."
    );
    Some(inspection.about(kind, sec, "", format!("has {}", kind.label())).advise(advice))
}

pub fn takeover(
    inspection: &Inspection,
    sec: Sec,
    history: &History,
    first_row: usize,
) -> Option<Finding> {
    let (security, reference) = (inspection.security(sec), inspection.reference);
    let ahead = security.actions_between(inspection.facts.dates.effective, inspection.horizon);
    let flagged = security
        .field(PENDING_DEAL, reference)
        .filter(|(_, flag)| matches!(flag, Value::Flag(true) | Value::Number(1.0)));
    let finding = |summary: String| inspection.about(Kind::PendingTakeover, sec, "", summary);
    let finding = if let Some(merger) =
        ahead.iter().find(|action| action.kind == ActionKind::Merger)
    {
        let buyer = merger.other.as_ref().map(|buyer| format!(" by {buyer}")).unwrap_or_default();
        let terms = [
            ("Date", merger.date.into()),
            ("Buyer", merger.other.as_ref().into()),
            ("Cash a share", merger.amount.into()),
            ("Buyer's shares a share", merger.ratio.into()),
        ];
        finding(format!("is to be taken over{buyer} on {}", merger.date))
            .show(facts("The recorded merger", terms))
    } else if let Some((date, _)) = flagged {
        finding(format!("has a deal pending, as of {date}"))
            .show(facts("The flag", [(PENDING_DEAL, true.into()), ("Dated", date.into())]))
    } else {
        let (row, premium) = pinned_after_a_bid(history)?;
        let summary = format!(
            "rose {} on {} and has hardly moved since, as if under offer",
            text::percent(premium, 1),
            history.dates[row]
        );
        finding(summary)
            .show(closes_around(security, first_row + row, reference))
            .with_chance_of_fault(0.5)
    };
    let advice = "Its price follows the deal and not the market, and it may leave soon. Committees \
             often exclude such a name.";
    Some(finding.advise(advice).suggest(Some(Override::Exclude { id: security.id.clone() })))
}

/// The row and size of the last large rise, if the mean move since is a small part of that before.
fn pinned_after_a_bid(history: &History) -> Option<(usize, f64)> {
    let closes = &history.closes;
    let change = |row: usize| closes[row] / closes[row - 1] - 1.0;
    let row = (1..closes.len()).rev().find(|row| change(*row) >= LEAST_PREMIUM)?;
    let mean_move = |rows: std::ops::Range<usize>| {
        (rows.len() >= LEAST_DAYS_PINNED)
            .then(|| rows.clone().map(|row| change(row).abs()).sum::<f64>() / rows.len() as f64)
    };
    (mean_move(row + 1..closes.len())? < PINNED * mean_move(1..row)?).then(|| (row, change(row)))
}

/// Members of the universe that were not in the parent on the reference date.
pub fn joiners(inspection: &Inspection) -> Vec<Finding> {
    let Some(parent) = &inspection.trace.rulebook.universe.parent else { return Vec::new() };
    let market = &inspection.facts.market;
    let before = market.members(parent, inspection.reference);
    // With no earlier list, nobody can be told from a newcomer.
    let new = inspection
        .suspects
        .iter()
        .filter(|sec| !before.is_empty() && !before.contains(&market[**sec].id));
    let findings = new.map(|&sec| {
        let id = &market[sec].id;
        let mut evidence = Sheet::new(
            format!("{id} in {parent}"),
            [("from", "From", Unit::Date), ("to", "To", Unit::Date)],
        );
        let mut joined = String::new();
        for spell in market.memberships(parent).iter().filter(|spell| spell.id == *id) {
            evidence.push([spell.from.into(), Cell::from(spell.to)]).about(id);
            if joined.is_empty() && spell.from > inspection.reference {
                joined = format!(" on {}", spell.from);
            }
        }
        inspection
            .about(
                Kind::JoinsParent,
                sec,
                "",
                format!("joins {parent}{joined}, after the reference date"),
            )
            .advise(
                "The rules admit it. Committees sometimes let a name settle in the parent first.",
            )
            .show(evidence)
            .suggest(Some(Override::Exclude { id: id.clone() }))
    });
    findings.collect()
}

/// Those that left the parent within the window and never had a price. Nothing of this review is at stake.
pub fn former(inspection: &Inspection) -> Option<Finding> {
    let (parent, market) =
        (inspection.trace.rulebook.universe.parent.as_ref()?, &inspection.facts.market);
    let columns =
        [("id", "Id", Unit::Text), ("from", "From", Unit::Date), ("to", "To", Unit::Date)];
    let (mut evidence, mut ids) =
        (Sheet::new(format!("Former members of {parent}"), columns), Vec::new());
    for spell in market.memberships(parent) {
        let Some(sec) = market.find(&spell.id) else { continue };
        let left = spell
            .to
            .is_some_and(|to| inspection.from < to && to < inspection.facts.dates.effective);
        let unpriced = market[sec].bars.count_to(inspection.reference) == 0;
        if left && unpriced && inspection.facts.universe.binary_search(&sec).is_err() {
            evidence
                .push([(&spell.id).into(), spell.from.into(), spell.to.into()])
                .about(&spell.id);
            ids.push(spell.id.clone());
        }
    }
    ids.dedup();
    let names = text::some_of(&ids, MOST_NAMED);
    let summary = format!(
        "No prices for {} that left {parent} since {}: {names}.",
        text::count(ids.len(), "member"),
        inspection.from
    );
    let advice = "This review is not affected, but earlier reviews and backtests run without them.";
    (!ids.is_empty()).then(|| {
        Finding::new(Kind::NoPrices, "former", ids, 0.0, summary).advise(advice).show(evidence)
    })
}
