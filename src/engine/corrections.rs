//! Applies the committee's corrections to a review's own copy of the data.

use super::{Datum, EngineError, Override};
use crate::market::{Action, ActionKind, Date, Market, Profile, Security, ShareCount, Value};
use crate::rulebook::{ReviewDates, Rulebook};
use crate::text;

pub fn corrected(
    rulebook: &Rulebook,
    market: &Market,
    dates: &ReviewDates,
    overrides: &[Override],
) -> Result<Market, EngineError> {
    let mut corrections: Vec<_> = overrides
        .iter()
        .filter_map(|change| match change {
            Override::Correct { id, datum, value } => {
                Some((change, market.find(id)?, datum, value))
            }
            _ => None,
        })
        .collect();
    // A corrected share count is on the reference date's basis, so the splits must be right before it is set.
    corrections.sort_by_key(|(_, _, datum, _)| !matches!(datum, Datum::Split(_)));
    let mut market = market.clone();
    for (change, sec, datum, value) in corrections {
        correct(rulebook, market.security_mut(sec), dates, datum, value)
            .map_err(|cause| EngineError::refusing(change, cause))?;
    }
    Ok(market)
}

fn correct(
    rulebook: &Rulebook,
    security: &mut Security,
    dates: &ReviewDates,
    datum: &Datum,
    value: &Value,
) -> Result<(), String> {
    let ReviewDates { reference, pricing, .. } = *dates;
    let number = |fits: fn(f64) -> bool, wanted: &str| match value {
        Value::Blank => Ok(None),
        Value::Number(number) if fits(*number) => Ok(Some(*number)),
        _ => Err(format!("it must be {wanted}")),
    };
    let above_zero = || number(|number| number > 0.0, "a number above 0");
    let row =
        |security: &Security, date: &Date| {
            security.bars.dates.binary_search(date).map_err(|_| {
                format!("it has no close on {date} among those that this review reads")
            })
        };
    let count = security
        .share_count(reference)
        .map_or(ShareCount { shares: None, float: None }, |(_, count)| count);
    match datum {
        Datum::Close(date) | Datum::Volume(date) | Datum::Split(date) if *date > pricing => {
            let last = if pricing == reference { "reference" } else { "pricing" };
            return Err(format!("the review reads nothing after its {last} date, {pricing}"));
        }
        Datum::Shares | Datum::Float if !rulebook.universe.prices => {
            return correct_named(rulebook, security, reference, &datum.to_string(), value);
        }
        Datum::Close(date) => match above_zero()? {
            Some(close) => {
                let volume = row(security, date).map_or(f64::NAN, |row| security.bars.volumes[row]);
                security.bars.set(*date, close, volume);
                security.first_close =
                    Some(security.first_close.map_or(*date, |first| first.min(*date)));
            }
            None => {
                let row = row(security, date)?;
                security.bars.dates.remove(row);
                security.bars.closes.remove(row);
                security.bars.volumes.remove(row);
            }
        },
        Datum::Volume(date) => {
            let row = row(security, date)?;
            security.bars.volumes[row] =
                number(|volume| volume >= 0.0, "a number of 0 or more")?.unwrap_or(f64::NAN);
        }
        Datum::Split(date) => {
            let ratio = above_zero()?.filter(|ratio| *ratio != 1.0);
            security
                .actions
                .retain(|action| action.date != *date || action.split_ratio().is_none());
            let split = ratio.map(|ratio| Action {
                date: *date,
                kind: ActionKind::Split,
                ratio: Some(ratio),
                amount: None,
                other: None,
            });
            let place = security.actions.partition_point(|action| action.date < *date);
            security.actions.splice(place..place, split);
        }
        Datum::Shares => {
            security.shares.set(reference, ShareCount { shares: above_zero()?, ..count });
        }
        Datum::Float => {
            let float = number(
                |float| (0.0..=1.0).contains(&float),
                "a fraction from 0 to 1, such as 0.85 or 85%",
            )?;
            security.shares.set(reference, ShareCount { float, ..count });
        }
        Datum::Named(name) => return correct_named(rulebook, security, reference, name, value),
    }
    Ok(())
}

fn correct_named(
    rulebook: &Rulebook,
    security: &mut Security,
    reference: Date,
    name: &str,
    value: &Value,
) -> Result<(), String> {
    let fields = rulebook.every_field();
    if fields.contains(name) {
        security.fields.entry(name.into()).or_default().set(reference, value.clone());
        return Ok(());
    }
    let mut profile = security
        .profile(reference)
        .cloned()
        .unwrap_or_else(|| Profile { issuer: security.id.to_string(), ..Profile::default() });
    match name {
        "listed" if value.is_blank() => profile.listed = None,
        "listed" => {
            profile.listed = Some(
                value.to_string().parse().map_err(|_| "it must be a date, such as 2019-05-31")?,
            );
        }
        "issuer" if value.is_blank() => profile.issuer = security.id.to_string(),
        _ if profile.column(name).is_some() => *profile.column_mut(name) = value.to_string(),
        _ => {
            let fixed = ["close", "volume", "split", "shares", "float", "listed"]
                .into_iter()
                .chain(Profile::COLUMNS);
            let known: Vec<&str> = fixed.chain(fields).collect();
            let hint = text::did_you_mean(name, known.iter().copied());
            return Err(format!(
                "this review does not read `{name}`.{hint} What can be corrected is {}",
                text::list(known, "or")
            ));
        }
    }
    security.profiles.set(reference, profile);
    Ok(())
}
