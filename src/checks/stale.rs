//! Fields, share counts and exchange rates that are too old for the reference date.

use std::collections::BTreeMap;

use super::evidence::{facts, marked};
use super::{Finding, Inspection, Kind};
use crate::market::{ALWAYS, Date, Sec, major_unit};
use crate::sheet::{Cell, Sheet, Unit};
use crate::text;

/// Even a yearly figure is renewed within this many days.
const OLDEST_FIELD: i64 = 460;
/// A value is stale when it is this many days older than is usual for its field.
const BEHIND_THE_REST: i64 = 200;
const OLDEST_RATE: i64 = 4;

/// A security's value of one field, and its date.
type Dated = (Sec, Date, Cell);

pub fn fields(inspection: &Inspection) -> Vec<Finding> {
    let age = |date: Date| (inspection.reference - date).num_days();
    let mut findings = Vec::new();
    let mut by_security: BTreeMap<Sec, Vec<(&str, Date, Cell, Date)>> = BTreeMap::new();
    for (name, mut values) in dated_values(inspection) {
        values.retain(|(_, date, _)| *date != ALWAYS);
        values.sort_by_key(|(_, date, _)| *date);
        let Some(&(_, usual, _)) = values.get(values.len() / 2) else { continue };
        let is_old =
            |date: Date| age(date) > OLDEST_FIELD || age(date) > age(usual) + BEHIND_THE_REST;
        values.retain(|(_, date, _)| is_old(*date));
        if is_old(usual) {
            let secs: Vec<Sec> = values.iter().map(|(sec, ..)| *sec).collect();
            let summary = format!(
                "Most values of {name} date from {usual} or before, {} days before the reference \
                 date",
                age(usual)
            );
            let evidence = [
                ("Usual date", usual.into()),
                ("Reference date", inspection.reference.into()),
                ("Securities", secs.len().into()),
            ];
            findings.push(
                inspection
                    .about_all(Kind::StaleField, &format!("{name}:{usual}"), &secs, summary)
                    .show(facts(name, evidence)),
            );
        } else {
            values.into_iter().for_each(|(sec, date, value)| {
                by_security.entry(sec).or_default().push((name, date, value, usual));
            });
        }
    }
    for (sec, stale) in by_security {
        let columns = [
            ("field", "Field", Unit::Text),
            ("date", "Dated", Unit::Date),
            ("value", "Value", Unit::Text),
            ("usual", "Others' date", Unit::Date),
        ];
        let mut evidence = Sheet::new("Old values", columns);
        let newest = stale.iter().map(|(_, date, ..)| *date).max().unwrap_or(ALWAYS);
        let summary = format!(
            "has had no new {} since {newest}",
            text::some_of(stale.iter().map(|(name, ..)| name), 3)
        );
        for (name, date, value, usual) in stale {
            evidence.push([name.into(), date.into(), value, usual.into()]);
        }
        findings.push(inspection.about(Kind::StaleField, sec, newest, summary).show(evidence));
    }
    findings
        .into_iter()
        .map(|finding| finding.advise("Import newer values, or correct them for this review."))
        .collect()
}

/// A flag stands until it is changed, so flags are left out.
fn dated_values<'a>(inspection: &Inspection<'a>) -> Vec<(&'a str, Vec<Dated>)> {
    let suspects = || inspection.suspects.iter().copied();
    let read = inspection.facts.inputs.fields.iter().filter(|(_, is_flag)| !**is_flag);
    let fields = read.map(|(name, _)| {
        let values = suspects().filter_map(|sec| {
            let (date, value) = inspection.security(sec).field(name, inspection.reference)?;
            (!value.is_blank()).then(|| (sec, date, value.into()))
        });
        (&**name, values.collect())
    });
    let line = |sec: Sec| &inspection.facts.lines[sec.0];
    let counts =
        suspects().filter_map(|sec| Some((sec, line(sec).counted?, line(sec).shares.into())));
    fields.chain([("share count", counts.collect())]).collect()
}

pub fn rates(inspection: &Inspection) -> Vec<Finding> {
    let common = major_unit(&inspection.trace.rulebook.universe.currency).0;
    let mut converted: BTreeMap<&str, Vec<Sec>> = BTreeMap::new();
    for &sec in &inspection.suspects {
        let own = major_unit(inspection.facts.column(sec, "currency")).0;
        if !own.is_empty() && own != common {
            [own, common]
                .into_iter()
                .for_each(|currency| converted.entry(currency).or_default().push(sec));
        }
    }
    let stale = converted.into_iter().filter_map(|(currency, secs)| {
        let (date, rate) = inspection.facts.market.fx(currency, inspection.reference)?;
        let age =
            Some((inspection.reference - date).num_days()).filter(|age| *age > OLDEST_RATE)?;
        let summary = format!(
            "The last {currency} rate is of {date}, {age} days old, and converts {}",
            text::count(secs.len(), "security")
        );
        let mut evidence = Sheet::new(
            currency,
            [("date", "Date", Unit::Date), ("usd", "US dollars", Unit::Number(6))],
        );
        evidence.push([date.into(), rate.usd.into()]).toned(marked(true));
        let finding =
            inspection.about_all(Kind::StaleFx, &format!("{currency}:{date}"), &secs, summary);
        Some(
            finding
                .advise("Import the later rates, then let the review take the new data.")
                .show(evidence),
        )
    });
    stale.collect()
}
