//! Checks a rulebook file and turns it into a [`Rulebook`].

mod figures;
mod limits;
mod parameters;
mod screens;
mod selection;
mod slips;
mod stages;

use std::collections::BTreeSet;

use toml::Spanned;

use super::file::{self, File};
use super::merge::Layers;
use super::names::{self, Names, Place};
use super::{
    EventRules, Interpretation, LevelRules, Parameter, Ranking, RiskControl, Rulebook,
    RulebookError, Schedule, Source, Universe,
};
use crate::edition::Edition;
use crate::market::{Holidays, Profile};
use crate::text;

use limits::limits;
use parameters::{in_use, parameters};
use screens::screens;
use selection::selection;

type Compiled<T> = Result<T, RulebookError>;

/// How much a text is asked to prove.
#[derive(Clone, Copy, PartialEq)]
pub enum Checks {
    /// Also for what is probably a slip, such as a parameter that nothing reads. Every new check is of this kind.
    All,
    /// Only that it has a meaning. A text that a store holds was accepted once, and must run in every later release.
    Essential,
}

pub fn compile(
    source: &Source,
    edition: Edition,
    holidays: &Holidays,
    checks: Checks,
) -> Compiled<Rulebook> {
    let layers = &Layers::new(source, edition);
    let file: File = layers.read()?;
    let parameters = parameters(layers, &file)?;
    let currencies = currencies(layers, &file)?;
    let mut names = Names::new(layers, &file, &parameters)?;
    let mut universe = universe(layers, &file.universe, &currencies[0], &mut names)?;
    let screens = screens(layers, &file.screens, &mut universe, &mut names)?;
    let ranking = Ranking {
        score: names.formula(&file.ranking.score, Place::Eligible)?,
        label: names::label(&file.ranking.label, "score"),
        unit: names::unit(file.ranking.unit),
        require: names.optional(&file.ranking.require, Place::Eligible)?,
        by_company: file.ranking.by == Some(file::Holder::Company),
    };
    let selection = selection(layers, &file.selection, &mut names)?;
    let weighting = names.formula(&file.weighting.by, Place::Selected)?;
    let limits = limits(layers, &file.limits, &mut names)?;
    let figures = figures::figures(layers, &file.figures, &mut names)?;
    let Names { definitions, used_parameters, .. } = names;
    let parameters = in_use(parameters, &used_parameters);
    if checks == Checks::All {
        slips::check(layers, &file, &parameters)?;
    }
    let (schedule, levels) = (schedule(layers, &file.schedule)?, levels(layers, &file)?);
    let calendars = [schedule.calendar.as_str(), levels.days.as_deref().unwrap_or_default()];
    Ok(Rulebook {
        source: source.clone(),
        edition,
        holidays: holidays.only(&calendars),
        tickers: file.tickers.clone(),
        launch_date: file.launch_date.as_ref().map(|day| day.0),
        id: id(layers, &file.id)?,
        name: file.name.clone().unwrap_or_else(|| file.id.get_ref().clone()),
        family: file.family.clone(),
        description: file.description.trim().to_owned(),
        currencies,
        special_rebalance: file.special_rebalance.as_ref().map(|day| day.0),
        base_date: file.base_date.as_ref().map(|day| day.0),
        base_value: match &file.base_value {
            Some(value) if !(value.get_ref().is_finite() && *value.get_ref() > 0.0) => {
                return Err(layers.error(value.span(), "the base value must be above 0"));
            }
            value => value.as_ref().map_or(100.0, |value| *value.get_ref()),
        },
        schedule,
        interpretations: interpretations(layers, &file.readings, &parameters)?,
        parameters,
        universe,
        definitions,
        screens,
        ranking,
        selection,
        weighting,
        limits,
        figures,
        levels,
        events: events(layers, &file)?,
    })
}

/// An id is part of reviews' names and of files' names.
fn id(layers: &Layers<'_>, id: &Spanned<String>) -> Compiled<String> {
    let word = id.get_ref();
    let fits = word.starts_with(|c: char| c.is_ascii_alphanumeric())
        && word.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
    if !fits || word.len() > 80 {
        return Err(layers.error(
            id.span(),
            "an id is up to 80 letters, digits, hyphens and underscores, such as my-index",
        ));
    }
    Ok(word.clone())
}

fn is_currency(code: &str) -> bool {
    code.len() == 3 && code.bytes().all(|letter| letter.is_ascii_uppercase())
}

fn currencies(layers: &Layers<'_>, file: &File) -> Compiled<Vec<String>> {
    match &file.currencies {
        None => Ok(vec!["USD".into()]),
        Some(codes)
            if !codes.get_ref().is_empty()
                && codes.get_ref().iter().all(|code| is_currency(code)) =>
        {
            Ok(codes.get_ref().clone())
        }
        Some(codes) => {
            Err(layers
                .error(codes.span(), "list one ISO currency or more, such as [\"USD\", \"EUR\"]"))
        }
    }
}

fn levels(layers: &Layers<'_>, file: &File) -> Compiled<LevelRules> {
    let Some(written) = &file.levels else { return Ok(LevelRules::default()) };
    let rules = written.get_ref();
    if !rules.hedged.iter().all(|code| is_currency(code)) {
        return Err(
            layers.error(written.span(), "`hedged` lists ISO currencies, such as [\"EUR\"]")
        );
    }
    match rules.risk_control.as_ref().map(RiskControl::check) {
        Some(Err(cause)) => Err(layers.error(written.span(), cause)),
        _ => Ok(rules.clone()),
    }
}

fn events(layers: &Layers<'_>, file: &File) -> Compiled<EventRules> {
    let Some(written) = &file.events else { return Ok(EventRules::default()) };
    let rules = written.get_ref();
    if rules.replace && file.selection.reserves.is_none() {
        let cause =
            "`replace` draws on a reserve list: give its length as `reserves`, under [selection]";
        return Err(layers.error(written.span(), cause));
    }
    if rules.share_updates.is_some_and(|rule| !(0.0..=1.0).contains(&rule.at_least)) {
        return Err(
            layers.error(written.span(), "`at_least` is a fraction from 0 to 1, such as 0.05")
        );
    }
    match written
        .get_ref()
        .stay_while
        .keys()
        .find(|column| !Profile::COLUMNS.contains(&column.as_str()))
    {
        Some(column) => {
            let known = text::list(Profile::COLUMNS, "or");
            Err(layers.error(
                written.span(),
                format!("`stay_while` names `{column}`, and can name only {known}"),
            ))
        }
        None => Ok(written.get_ref().clone()),
    }
}

/// In order, each once.
fn months(layers: &Layers<'_>, written: &Spanned<Vec<u32>>) -> Compiled<Vec<u32>> {
    let months = BTreeSet::from_iter(written.get_ref().iter().copied());
    if months.is_empty() || months.iter().any(|month| !(1..=12).contains(month)) {
        return Err(layers.error(written.span(), "list one month or more, each from 1 to 12"));
    }
    Ok(months.into_iter().collect())
}

fn schedule(layers: &Layers<'_>, written: &file::Schedule) -> Compiled<Schedule> {
    let all = months(layers, &written.months)?;
    let reselect = months(layers, written.reselect.as_ref().unwrap_or(&written.months))?;
    if let Some(month) = reselect.iter().find(|month| !all.contains(month)) {
        let cause = format!("`reselect` has the month {month}, which is not among `months`");
        return Err(layers.error(written.months.span(), cause));
    }
    if !written.rebalance.get_ref().is_in_month() {
        return Err(layers.error(
            written.rebalance.span(),
            "the rebalance is a day of the month, such as \"third friday\"",
        ));
    }
    Ok(Schedule {
        calendar: written.calendar.clone(),
        months: all,
        reselect,
        pricing: written.pricing.clone(),
        rebalance: written.rebalance.get_ref().clone(),
        reference: written.reference.clone(),
    })
}

fn universe(
    layers: &Layers<'_>,
    written: &file::Universe,
    own_currency: &str,
    names: &mut Names<'_>,
) -> Compiled<Universe> {
    if let Some(code) = written.currency.as_ref().filter(|code| !is_currency(code.get_ref())) {
        return Err(layers.error(code.span(), "write an ISO currency, such as \"USD\""));
    }
    let basis = names.word(&written.basis, &["price", "total"])?;
    let as_of = names.word(&written.as_of, &["reference", "effective", "both"])?;
    let caps_in = names.word(&written.caps_in, &["unstated", "index", "own"])?;
    let parent_index = written.parent_index.clone().filter(|index| !index.is_empty());
    Ok(Universe {
        parent: written
            .parent
            .clone()
            .filter(|parent| !parent.is_empty() && parent_index.is_none()),
        parent_index,
        as_of,
        filter: names.optional(&written.filter, Place::Filter)?,
        currency: written.currency.as_ref().map_or(own_currency, |code| code.get_ref()).to_owned(),
        prices: written.prices.unwrap_or(true),
        needs_shares: written.shares.unwrap_or(true),
        basis,
        caps_in,
    })
}

/// One whose parameter nothing reads any more keeps its text.
fn interpretations(
    layers: &Layers<'_>,
    written: &file::Named<file::Interpretation>,
    parameters: &[Parameter],
) -> Compiled<Vec<Interpretation>> {
    let interpretation = |(name, interpretation): (&Spanned<String>, &file::Interpretation)| {
        let named = interpretation.parameter.as_ref().map(Spanned::get_ref);
        let setting = parameters.iter().find(|known| Some(&known.name) == named);
        Ok(Interpretation {
            alternative: alternative(layers, interpretation, setting)?,
            name: name.get_ref().clone(),
            step: interpretation.step,
            text: interpretation.text.trim().to_owned(),
            parameter: setting.map(|parameter| parameter.name.clone()),
        })
    };
    written.iter().map(interpretation).collect()
}

/// An inherited one that no longer suits its parameter is dropped.
fn alternative(
    layers: &Layers<'_>,
    interpretation: &file::Interpretation,
    parameter: Option<&Parameter>,
) -> Compiled<Option<(crate::market::Value, String)>> {
    let Some(file::Alternative { value, text }) = &interpretation.alternative else {
        return Ok(None);
    };
    let accepted = match parameter {
        Some(parameter) => parameter.accept(&value.get_ref().0).map_err(|error| error.to_string()),
        None => Err("an alternative needs the `parameter` that it sets".to_owned()),
    };
    match accepted {
        Ok(accepted) => Ok(Some((accepted, text.trim().to_owned()))),
        Err(cause) if layers.is_own(&value.span()) => Err(layers.error(value.span(), cause)),
        Err(_) => Ok(None),
    }
}
