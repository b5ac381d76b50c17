//! Closes and amounts are kept in their security's own unit, so pence never pass for pounds.

use std::collections::{HashMap, HashSet};

use super::rates::Rates;
use crate::import::cells::number::shifted;
use crate::import::log::Log;
use crate::import::mapping::{Mapping, QuotedIn};
use crate::import::parsed::{Closes, Listing, Parsed};
use crate::import::problem::Problem;
use crate::import::settings::QUOTED_IN;
use crate::market::{ALWAYS, ActionRow, Date, Id, Profile, SecurityRow, Tables, major_unit};
use crate::text;

/// An exchange that quotes in hundredths.
struct Hundredths {
    exchange: &'static str,
    /// How vendors end the ids of its shares, in upper case.
    endings: &'static [&'static str],
    minor: &'static str,
}

const HUNDREDTHS: [Hundredths; 3] = [
    Hundredths {
        exchange: "XLON",
        endings: &[".L", ".LON", ".UK", " LN", " LN EQUITY"],
        minor: "GBX",
    },
    Hundredths { exchange: "XJSE", endings: &[".JO", ".J", " SJ", " SJ EQUITY"], minor: "ZAC" },
    Hundredths { exchange: "XTAE", endings: &[".TA", " IT EQUITY"], minor: "ILA" },
];

pub fn agree(parsed: &mut Parsed, mapping: &Mapping, known: &Tables, rates: &Rates, log: &mut Log) {
    let mut profiles: HashMap<Id, Profile> = HashMap::new();
    let listed = |corrects: bool| {
        parsed
            .securities
            .iter()
            .filter(move |(_, one)| one.corrects == corrects)
            .map(|(_, one)| &one.row)
    };
    let mut rows: Vec<&SecurityRow> =
        listed(true).chain(&known.securities).chain(listed(false)).collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.date));
    for row in rows {
        profiles.entry(row.id.clone()).or_default().inherit(&row.profile);
    }
    for closes in &mut parsed.closes {
        let profile = profiles.entry(closes.id.clone()).or_default();
        let Some(unit) = unit_of(closes, profile, mapping, log) else { continue };
        if profile.currency.is_empty() {
            profile.currency.clone_from(&unit);
            let profile = Profile { currency: unit, ..Profile::default() };
            let row = SecurityRow { date: ALWAYS, id: closes.id.clone(), profile };
            parsed.securities.push((closes.origin(), Listing { row, corrects: false }));
            continue;
        }
        let (id, own) = (&closes.id, &profile.currency);
        match places(&unit, own) {
            None => {
                let cause =
                    format!("the closes of {id} are in {unit}, and the security is in {own}");
                log.refuse(super::problem(&closes.origin(), cause));
            }
            Some(0) => {}
            Some(places) => {
                let amounts = closes.dividends.iter_mut().map(|(.., amount)| amount);
                closes
                    .bars
                    .closes
                    .iter_mut()
                    .chain(amounts)
                    .for_each(|value| *value = shifted(*value, places));
                log.note(format!(
                    "Closes in {unit} are converted to {own}, the currency of their security."
                ));
            }
        }
    }
    convert_amounts(parsed, &profiles, rates, log);
    warn_of_stored_closes(&profiles, known, log);
}

/// Closes that were stored while their security had no currency are never converted.
fn warn_of_stored_closes(profiles: &HashMap<Id, Profile>, known: &Tables, log: &mut Log) {
    let quoted = known.securities.iter().filter(|row| !row.profile.currency.is_empty());
    let quoted: HashSet<&Id> = quoted.map(|row| &row.id).collect();
    for market in &HUNDREDTHS {
        let (minor, major) = (market.minor, major_unit(market.minor).0);
        let is_new = |id: &&Id| {
            !quoted.contains(id)
                && profiles.get(*id).is_some_and(|profile| profile.currency == major)
        };
        let ids = text::some_of(known.first_closes.keys().filter(is_new), 6);
        if !ids.is_empty() {
            log.warn(format!(
                "The stored closes of {ids} are now taken to be in {major}. If they are in \
                 hundredths, give the currency as {minor}."
            ));
        }
    }
}

fn convert_amounts(
    parsed: &mut Parsed,
    profiles: &HashMap<Id, Profile>,
    rates: &Rates,
    log: &mut Log,
) {
    parsed.actions.retain_mut(|(origin, ActionRow { id, action })| {
        let unit = parsed.payments.get(origin).and_then(|payment| payment.currency.as_deref());
        let Some((unit, amount)) = unit.zip(action.amount) else { return true };
        let own = profiles.get(id).map_or("", |profile| &profile.currency);
        match converted(amount, (unit, own), action.date, rates, log) {
            Ok(amount) => action.amount = Some(amount),
            Err(why) => {
                let cause = format!("the amount is in {unit}, and the currency of {id} is {why}");
                log.reject(super::problem(origin, cause));
                return false;
            }
        }
        true
    });
}

/// An amount in its security's own unit. The error ends a sentence about that unit.
fn converted(
    amount: f64,
    (unit, own): (&str, &str),
    date: Date,
    rates: &Rates,
    log: &mut Log,
) -> Result<f64, String> {
    match places(unit, own) {
        Some(places) => Ok(shifted(amount, places)),
        None if !own.is_empty() => {
            let usd = |unit| {
                let lacking = |code| {
                    format!("{own}: import a rate for {code} on {date}, or in the week before")
                };
                rates.usd(unit, date).map_err(lacking)
            };
            let amount = amount * usd(unit)? / usd(own)?;
            log.note(format!(
                "Amounts in {unit} are converted to {own} at the rate of their ex-date."
            ));
            Some(amount)
                .filter(|amount| amount.is_finite())
                .ok_or(format!("{own}, in which it is too large"))
        }
        None if HUNDREDTHS.iter().any(|market| places(market.minor, unit).is_some()) => {
            Err("not known yet: import its securities row first".into())
        }
        None => {
            if unit != "USD" {
                log.warn(format!(
                    "Amounts in {unit} are kept as they are for securities whose currency is not \
                     known yet."
                ));
            }
            Ok(amount)
        }
    }
}

/// How far the decimal point moves between two units of one currency.
fn places(from: &str, to: &str) -> Option<i32> {
    let is_minor = |unit: &str| i32::from(major_unit(unit).0 != unit);
    (major_unit(from).0 == major_unit(to).0).then(|| 2 * (is_minor(to) - is_minor(from)))
}

/// The unit of a file's closes. None if they are simply in the security's own, or if that has to be asked.
fn unit_of(closes: &Closes, profile: &Profile, mapping: &Mapping, log: &mut Log) -> Option<String> {
    let id = closes.id.to_uppercase();
    if let Some(stated) = closes.currency.as_ref().or(mapping.currency.as_ref()) {
        let is_odd = |market: &&Hundredths| {
            market.endings.iter().any(|end| id.ends_with(end))
                && places(market.minor, stated).is_none()
        };
        if let Some(market) = HUNDREDTHS.iter().find(is_odd).filter(|_| closes.currency.is_none()) {
            let (id, minor) = (&closes.id, market.minor);
            log.warn(format!(
                "--currency puts {id} in {stated}, where such an id is usually in {minor}."
            ));
        }
        return Some(stated.clone());
    }
    let market = HUNDREDTHS.iter().find(|market| match profile.currency.as_str() {
        "" => {
            profile.exchange == market.exchange
                || market.endings.iter().any(|end| id.ends_with(end))
        }
        currency => major_unit(currency).0 == major_unit(market.minor).0,
    })?;
    let (minor, major) = (market.minor, major_unit(market.minor).0);
    match mapping.quoted_in {
        Some(QuotedIn::Minor) => return Some(minor.to_owned()),
        Some(QuotedIn::Major) => return Some(major.to_owned()),
        None if closes.canonical || profile.currency == minor => {}
        None => {
            let cause = format!(
                "the closes of {} could be in {minor} or in {major}, a hundred times as much",
                closes.id
            );
            log.refuse(
                Problem::new(&closes.file, cause).on(closes.origin().line).asking(&QUOTED_IN),
            );
        }
    }
    None
}
