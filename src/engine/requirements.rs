//! Finds what a rulebook needs and the data lacks, before anything is computed.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::measures::{self, EXPOSURE};
use super::{EngineError, Facts, Line, UniverseStatus};
use crate::market::{Sec, major_unit};
use crate::rulebook::formula::{BuiltIn, Measure, Wording};
use crate::rulebook::{Inputs, Rulebook, Settings};
use crate::text;

/// The named values whose own input has nothing for this universe, and that have a stand-in.
pub fn stand_ins(
    rulebook: &Rulebook,
    settings: &Settings,
    facts: &Facts,
) -> Result<Vec<usize>, EngineError> {
    let mut positions = Vec::new();
    for (position, definition) in rulebook
        .definitions
        .iter()
        .enumerate()
        .filter(|(_, definition)| definition.stand_in.is_some())
    {
        let inputs = Inputs::of([(&definition.formula, false)], settings)?;
        if !inputs.fields.keys().all(|field| has_values(facts, field))
            || absent_series(&inputs, facts).next().is_some()
            || (reads_factors(&inputs) && imported_factors(facts).is_empty())
        {
            positions.push(position);
        }
    }
    Ok(positions)
}

/// Reports every missing input at once. Returns the flags that are absent, which is allowed.
pub fn check(rulebook: &Rulebook, facts: &Facts) -> Result<Vec<Arc<str>>, EngineError> {
    let mut needs = Vec::new();
    let mut absent_flags = Vec::new();
    if facts.universe.is_empty() {
        needs.push(no_universe(rulebook, facts));
    } else if rulebook.universe.prices {
        market_data(rulebook, facts, &mut needs);
    }
    let reference = facts.dates.reference;
    for (field, is_flag) in
        facts.inputs.fields.iter().filter(|(field, _)| !has_column(facts, field))
    {
        if *is_flag {
            absent_flags.push(field.clone());
        } else {
            let hint = text::did_you_mean(
                field,
                rulebook.known_names().filter(|known| *known != &**field),
            );
            needs.push(format!(
                "fields: a column `{field}`, with rows dated on or before {reference}.{hint}"
            ));
        }
    }
    for built_in in &facts.inputs.built_ins {
        if let BuiltIn::Profile(column) = built_in
            && facts.market.secs().any(|sec| facts.profile(sec).is_some())
            && facts.market.secs().all(|sec| facts.column(sec, column).is_empty())
        {
            needs.push(format!("securities: the column `{column}`"));
        }
    }
    for series in BTreeSet::from_iter(absent_series(&facts.inputs, facts)) {
        needs.push(format!(
            "series: values of `{series}` up to {reference}, in the columns date, series and value"
        ));
    }
    if reads_factors(&facts.inputs) {
        let factors = imported_factors(facts);
        if factors.is_empty() {
            needs.push(format!(
                "factors: daily returns up to {reference}, in the columns date, factor and return"
            ));
        }
        for factor in
            factors.into_iter().filter(|factor| !has_column(facts, &format!("{EXPOSURE}{factor}")))
        {
            needs.push(format!(
                "fields: a column `{EXPOSURE}{factor}`, since the factors file has returns for \
                 {factor}"
            ));
        }
    }
    if needs.is_empty() {
        Ok(absent_flags)
    } else {
        Err(EngineError::Missing { rulebook: rulebook.id.clone(), needs })
    }
}

/// Refuses a setting that lengthens a window past what [`scope`](super::scope) loads, since the result would be silently short.
pub fn check_windows(rulebook: &Rulebook, facts: &Facts) -> Result<(), EngineError> {
    let loaded = super::scope(rulebook, &facts.dates, &facts.calendar)?;
    for measure in &facts.inputs.measures {
        let needed = measures::scope(measure, &facts.dates, &facts.calendar)?;
        if needed.from < loaded.from
            || needed.closes > loaded.closes
            || needed.dividends_from < loaded.dividends_from
            || !needed.fields.names.is_subset(&loaded.fields.names)
        {
            let cause = "a setting makes a window longer than the rulebook allows: give its \
                     parameter a `max` or `choices` that reach that far";
            return Err(EngineError::Formula(cause.into()));
        }
    }
    Ok(())
}

fn no_universe(rulebook: &Rulebook, facts: &Facts) -> String {
    let filtered = facts.lines.iter().any(|line| line.status == UniverseStatus::FilteredOut);
    match (&rulebook.universe.filter, &rulebook.universe.parent) {
        (Some(filter), _) if filtered => {
            let settings = &rulebook.default_settings();
            format!("securities: at least one whose {}", Wording { rulebook, settings }.say(filter))
        }
        _ if rulebook.universe.parent_index.is_some() => {
            "holdings: a constituent of the parent index".into()
        }
        (_, Some(parent)) => {
            let others =
                BTreeSet::from_iter(facts.market.universes().filter(|known| known != parent));
            let hint = if others.is_empty() {
                String::new()
            } else {
                format!(" The store has {}.", text::some_of(others, 6))
            };
            format!(
                "members: rows whose universe is `{parent}` and that hold on {}.{hint}",
                text::list(facts.membership_dates.iter().map(ToString::to_string), "and")
            )
        }
        _ => {
            "securities: the columns id, name, sector, country, exchange, currency and type".into()
        }
    }
}

fn market_data(rulebook: &Rulebook, facts: &Facts, needs: &mut Vec<String>) {
    let reference = facts.dates.reference;
    let any = |has: fn(&Line) -> bool| facts.universe.iter().any(|sec| has(&facts.lines[sec.0]));
    if facts.universe.iter().all(|sec| facts.profile(*sec).is_none()) {
        needs.push("securities: a row for each member of the universe".into());
    }
    if !any(|line| line.quote.is_some()) {
        let last = facts
            .universe
            .iter()
            .filter_map(|sec| facts.market[*sec].quote(crate::market::ALWAYS, reference))
            .map(|quote| quote.closed)
            .max();
        let found = last.map(|last| format!(" The last before it is {last}.")).unwrap_or_default();
        needs.push(format!("prices: closes on the reference date, {reference}.{found}"));
    } else if facts.inputs.measures.iter().any(Measure::needs_volume)
        && !facts.universe.iter().any(|sec| has_volume(facts, *sec))
    {
        needs.push("prices: the column `volume`".into());
    }
    if rulebook.universe.needs_shares && !any(|line| line.shares.is_some()) {
        needs
            .push(format!("shares: the column `shares`, with rows dated on or before {reference}"));
    }
    if facts.inputs.reads_float() && !any(|line| line.float.is_some()) {
        needs.push(format!("shares: the column `float`, with rows dated on or before {reference}"));
    }
    let unconverted = facts
        .universe
        .iter()
        .filter(|sec| facts.lines[sec.0].quote.is_some() && facts.lines[sec.0].fx.is_none());
    let currencies: BTreeSet<&str> = unconverted
        .flat_map(|sec| [facts.column(*sec, "currency"), &rulebook.universe.currency])
        .map(|code| major_unit(code).0)
        .collect();
    let unknown: Vec<&str> =
        currencies.into_iter().filter(|code| facts.market.fx(code, reference).is_none()).collect();
    if !unknown.is_empty() {
        needs.push(format!(
            "fx: the column `usd` for {}, dated on or before {reference}",
            text::list(unknown, "and")
        ));
    }
}

/// Only the last close is looked at, so that the answer does not depend on how much history was loaded.
fn has_volume(facts: &Facts, sec: Sec) -> bool {
    let bars = &facts.market[sec].bars;
    bars.count_to(facts.dates.reference)
        .checked_sub(1)
        .is_some_and(|row| !bars.volumes[row].is_nan())
}

/// Whether any security has the column by the reference date, even if blank.
fn has_column(facts: &Facts, name: &str) -> bool {
    let has = |sec: Sec| {
        facts.market[sec].field(name, facts.dates.reference).is_some()
            || facts.profile(sec).is_some_and(|profile| profile.extra.contains_key(name))
    };
    facts.market.secs().any(has)
}

pub fn has_values(facts: &Facts, name: &str) -> bool {
    let known = |sec: &Sec| {
        facts.market[*sec]
            .field(name, facts.dates.reference)
            .is_some_and(|(_, value)| !value.is_blank())
    };
    facts.universe.iter().any(|sec| known(sec) || !facts.column(*sec, name).is_empty())
}

fn absent_series<'a>(inputs: &'a Inputs, facts: &Facts) -> impl Iterator<Item = &'a str> {
    let value = |name: &str| facts.market.series(name)?.as_of(facts.dates.reference);
    inputs.measures.iter().filter_map(Measure::series).filter(move |name| value(name).is_none())
}

fn reads_factors(inputs: &Inputs) -> bool {
    inputs
        .measures
        .iter()
        .any(|measure| matches!(measure, Measure::FactorMomentum { estimated: false, .. }))
}

fn imported_factors(facts: &Facts) -> Vec<&str> {
    let factors = facts.market.factors().iter();
    factors
        .filter(|(_, returns)| returns.as_of(facts.dates.reference).is_some())
        .map(|(name, _)| &**name)
        .collect()
}
