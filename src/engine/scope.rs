//! A review's dates, and the part of a store that it reads.

use super::{EngineError, Override, measures};
use crate::market::{Calendar, Month, PRICE_LOOKBACK, Scope};
use crate::rulebook::formula::Measure;
use crate::rulebook::{ParameterKind, ReviewDates, Rulebook, Settings};

/// The scheduled dates, as the overrides move them.
pub fn review_dates(
    rulebook: &Rulebook,
    review: Month,
    calendar: &Calendar,
    overrides: &[Override],
) -> Result<ReviewDates, EngineError> {
    let moved = overrides.iter().rev().find_map(|change| match change {
        Override::MoveDates { reference, rebalance } => Some((*reference, *rebalance)),
        _ => None,
    });
    let (reference, rebalance) = moved.unwrap_or_default();
    Ok(rulebook.schedule.moved(review, calendar, reference, rebalance)?)
}

/// What the review can read under any settings, so that a what-if never needs more data than was loaded.
pub fn scope(
    rulebook: &Rulebook,
    dates: &ReviewDates,
    calendar: &Calendar,
) -> Result<Scope, EngineError> {
    let from = calendar.before(dates.reference, PRICE_LOOKBACK)?;
    let mut scope = Scope {
        to: dates.pricing,
        horizon: dates.effective,
        ..Scope::between(from, dates.reference)
    };
    for measure in every_measure(rulebook)? {
        scope = scope.union(measures::scope(&measure, dates, calendar)?);
    }
    scope.fields.names.extend(rulebook.every_field().into_iter().map(str::to_owned));
    Ok(scope)
}

/// The measures of every branch, with the windows that the rulebook's own settings give and that each choice could.
fn every_measure(rulebook: &Rulebook) -> Result<Vec<Measure>, EngineError> {
    let own = rulebook.default_settings();
    let mut variants: Vec<Settings> = vec![own.clone()];
    for parameter in &rulebook.parameters {
        match &parameter.kind {
            ParameterKind::Choice(choices) => variants.extend(
                choices
                    .iter()
                    .map(|choice| own.with(&parameter.name, crate::market::Value::text(choice))),
            ),
            _ => variants.extend(
                [parameter.min, parameter.max]
                    .into_iter()
                    .flatten()
                    .map(|bound| own.with(&parameter.name, Some(bound).into())),
            ),
        }
    }
    let mut measures = rulebook.every_measure(&own)?;
    for measure in
        variants.iter().flat_map(|settings| rulebook.every_measure(settings).unwrap_or_default())
    {
        if !measures.contains(&measure) {
            measures.push(measure);
        }
    }
    Ok(measures)
}
