//! Checks a rulebook file and turns it into a [`Rulebook`].

use std::collections::BTreeSet;

use toml::Spanned;

use super::file::{self, File, Preset};
use super::merge::Layers;
use super::names::{self, Names, Place};
use super::{
    Concentration, EventRules, Expr, GroupLimit, LevelRules, Limits, Parameter, ParameterKind,
    Ranking, Reading, RiskControl, Rulebook, RulebookError, Schedule, Screen, Selection, Source,
    Test, Universe, standard,
};
use crate::market::{Profile, Value};
use crate::text;

type Compiled<T> = Result<T, RulebookError>;

pub fn compile(source: &Source) -> Compiled<Rulebook> {
    let layers = &Layers::new(source);
    let file: File = layers.read()?;
    let parameters = parameters(layers, &file)?;
    let currencies = currencies(layers, &file)?;
    let mut names = Names::new(layers, &file, &parameters)?;
    let universe = universe(layers, &file.universe, &currencies[0], &mut names)?;
    let screens = screens(layers, &file.screens, &mut names)?;
    let ranking = Ranking {
        score: names.formula(&file.ranking.score, Place::Eligible)?,
        label: names::label(&file.ranking.label, "score"),
        unit: names::unit(file.ranking.unit),
        require: names.optional(&file.ranking.require, Place::Eligible)?,
    };
    let selection = selection(&file.selection, &mut names)?;
    let weighting = names.formula(&file.weighting.by, Place::Selected)?;
    let limits = limits(layers, &file.limits, &mut names)?;
    let Names { definitions, used_parameters, .. } = names;
    let parameters = in_use(layers, &file, parameters, &used_parameters)?;
    Ok(Rulebook {
        source: source.clone(),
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
        schedule: schedule(layers, &file.schedule)?,
        readings: readings(layers, &file.readings, &parameters)?,
        parameters,
        universe,
        definitions,
        screens,
        ranking,
        selection,
        weighting,
        limits,
        levels: levels(layers, &file)?,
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

fn schedule(layers: &Layers<'_>, written: &file::Schedule) -> Compiled<Schedule> {
    let months = BTreeSet::from_iter(written.months.get_ref().iter().copied());
    if months.is_empty() || months.iter().any(|month| !(1..=12).contains(month)) {
        return Err(
            layers.error(written.months.span(), "list one month or more, each from 1 to 12")
        );
    }
    if !written.rebalance.get_ref().is_in_month() {
        return Err(layers.error(
            written.rebalance.span(),
            "the rebalance is a day of the month, such as \"third friday\"",
        ));
    }
    Ok(Schedule {
        calendar: written.calendar.clone(),
        months: months.into_iter().collect(),
        rebalance: written.rebalance.get_ref().clone(),
        reference: written.reference.clone(),
    })
}

fn parameters(layers: &Layers<'_>, file: &File) -> Compiled<Vec<Parameter>> {
    let mut parameters = Parameter::standard();
    for (name, written) in &file.parameters {
        let value = match (&written.value.get_ref().0, &written.choices) {
            (Value::Text(text), None) => Value::typed(text),
            (value, _) => value.clone(),
        };
        let position =
            match parameters.iter().position(|parameter| parameter.name == *name.get_ref()) {
                Some(position) => position,
                None => {
                    names::check_name(layers, name, false)?;
                    parameters.push(own_parameter(name.get_ref(), written, &value));
                    parameters.len() - 1
                }
            };
        let parameter = &mut parameters[position];
        parameter.label = written.label.clone().unwrap_or_else(|| parameter.label.clone());
        parameter.increment = written
            .increment
            .filter(|increment| increment.is_finite() && *increment > 0.0)
            .or(parameter.increment);
        parameter.value = parameter
            .accept(&value)
            .map_err(|error| layers.error(written.value.span(), error.0))?;
    }
    Ok(parameters)
}

fn own_parameter(name: &str, written: &file::Parameter, value: &Value) -> Parameter {
    let kind = match (&written.choices, written.unit, value) {
        (Some(choices), ..) => ParameterKind::Choice(choices.clone()),
        (_, Some(file::Unit::Percent), _) => ParameterKind::Percent,
        (_, Some(file::Unit::Amount), _) => ParameterKind::Amount,
        (_, Some(file::Unit::Count), _) => ParameterKind::Count,
        (_, None, Value::Flag(_)) => ParameterKind::Flag,
        (_, None, Value::Text(_)) => ParameterKind::Text,
        _ => ParameterKind::Number,
    };
    let label = names::label(&written.label, name);
    Parameter {
        name: name.into(),
        label,
        kind,
        value: Value::Blank,
        optional: false,
        min: written.min,
        max: written.max,
        increment: None,
    }
}

/// Drops the base's parameters that nothing reads any more. One of the file's own that nothing reads is a misspelling.
fn in_use(
    layers: &Layers<'_>,
    file: &File,
    mut parameters: Vec<Parameter>,
    used: &BTreeSet<String>,
) -> Compiled<Vec<Parameter>> {
    parameters.retain(|parameter| parameter.optional || used.contains(&parameter.name));
    let known = || parameters.iter().map(|parameter| parameter.name.as_str());
    for (name, written) in &file.parameters {
        if layers.is_own(&written.value.span()) && !known().any(|known| known == name.get_ref()) {
            let hint = text::did_you_mean(name.get_ref(), known());
            return Err(layers.error(
                written.value.span(),
                format!("no formula uses the parameter `{}`.{hint}", name.get_ref()),
            ));
        }
    }
    Ok(parameters)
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
    let basis = match written.basis.as_ref().map(|basis| &basis.get_ref().0) {
        Some(Value::Text(word)) if matches!(&**word, "price" | "total") => {
            Some(Expr::Literal(Value::Text(word.clone())))
        }
        _ => names.single(&written.basis, Place::Filter)?,
    };
    Ok(Universe {
        parent: written.parent.clone().filter(|parent| !parent.is_empty()),
        as_of: written.as_of,
        filter: names.optional(&written.filter, Place::Filter)?,
        currency: written.currency.as_ref().map_or(own_currency, |code| code.get_ref()).to_owned(),
        prices: written.prices.unwrap_or(true),
        basis: basis.unwrap_or(Expr::Literal(Value::text("price"))),
    })
}

fn screens(
    layers: &Layers<'_>,
    written: &file::Named<file::Screen>,
    names: &mut Names<'_>,
) -> Compiled<Vec<Screen>> {
    let mut screens: Vec<Screen> = Vec::new();
    for (name, screen) in written {
        let test = test(screen, names)?.ok_or_else(|| {
            let forms = "`require`; `one_per` with `prefer`; or `best` with `count`, and for a sleeve `take_within` and `keep_within`";
            layers.error(name.span(), format!("a screen has exactly one of these: {forms}"))
        })?;
        let position = match &screen.before {
            None => screens.len(),
            Some(other) => screens
                .iter()
                .position(|screen| screen.name == *other.get_ref())
                .ok_or_else(|| {
                    let hint = text::did_you_mean(
                        other.get_ref(),
                        screens.iter().map(|screen| screen.name.as_str()),
                    );
                    layers.error(
                        other.span(),
                        format!("there is no earlier screen `{}`.{hint}", other.get_ref()),
                    )
                })?,
        };
        let (label, unless) = (
            names::label(&screen.label, name.get_ref()),
            names.optional(&screen.unless, Place::Universe)?,
        );
        screens.insert(position, Screen { name: name.get_ref().clone(), label, test, unless });
    }
    Ok(screens)
}

/// None if the keys are not those of any one kind of screen.
fn test(screen: &file::Screen, names: &mut Names<'_>) -> Compiled<Option<Test>> {
    let place = Place::Universe;
    let (take_within, keep_within) =
        (names.single(&screen.take_within, place)?, names.single(&screen.keep_within, place)?);
    let buffered = take_within.is_some() || keep_within.is_some();
    Ok(
        match (
            &screen.require,
            &screen.one_per,
            &screen.prefer,
            &screen.best,
            names.single(&screen.count, place)?,
        ) {
            (Some(require), None, None, None, None) if !buffered => {
                Some(Test::Require(names.formula(require, place)?))
            }
            (None, Some(key), Some(prefer), None, None) if !buffered => Some(Test::OnePer {
                key: names.formula(key, place)?,
                prefer: prefer
                    .iter()
                    .map(|formula| names.formula(formula, place))
                    .collect::<Compiled<_>>()?,
            }),
            (None, None, None, Some(by), Some(count)) => {
                Some(Test::Best { by: names.formula(by, place)?, count, take_within, keep_within })
            }
            _ => None,
        },
    )
}

fn selection(written: &file::Selection, names: &mut Names<'_>) -> Compiled<Selection> {
    Ok(Selection {
        count: names.single(&written.count, Place::Ranked)?,
        take_within: names.single(&written.take_within, Place::Ranked)?,
        keep_within: names.single(&written.keep_within, Place::Ranked)?,
        fill_within: names.single(&written.fill_within, Place::Ranked)?,
        fill_by: names.optional(&written.fill_by, Place::Ranked)?,
        keep_over_count: names.single(&written.keep_over_count, Place::Ranked)?,
    })
}

fn limits(layers: &Layers<'_>, written: &file::Limits, names: &mut Names<'_>) -> Compiled<Limits> {
    let sector =
        Expr::Name(super::formula::Name::BuiltIn(super::formula::BuiltIn::Profile("sector")));
    let mut groups = vec![GroupLimit {
        column: "sector".into(),
        key: sector,
        cap: Some(Expr::parameter(standard::SECTOR_CAP)),
        caps: Vec::new(),
    }];
    for (column, group) in &written.groups {
        let mut caps = Vec::new();
        for (name, cap) in &group.caps {
            caps.extend(
                names.single(&Some(cap.clone()), Place::Selected)?.map(|cap| (name.clone(), cap)),
            );
        }
        match (column.get_ref().as_str(), &group.cap) {
            ("sector", Some(cap)) => {
                return Err(layers.error(
                    cap.span(),
                    "set the limit on every sector as `sector_cap`, under [parameters]",
                ));
            }
            ("sector", None) => groups[0].caps = caps,
            (name, _) => {
                let key = names
                    .resolve(name, Place::Selected)
                    .map_err(|cause| layers.error(column.span(), cause))?;
                groups.push(GroupLimit {
                    column: name.into(),
                    key: Expr::Name(key),
                    cap: names.single(&group.cap, Place::Selected)?,
                    caps,
                });
            }
        }
    }
    Ok(Limits {
        relative_cap: names.optional(&written.relative_cap, Place::Selected)?,
        relax: written.relax,
        groups,
        concentration: written
            .concentration
            .as_ref()
            .map(|rule| concentration(layers, rule, names))
            .transpose()?,
    })
}

fn concentration(
    layers: &Layers<'_>,
    written: &Spanned<file::Concentration>,
    names: &mut Names<'_>,
) -> Compiled<Concentration> {
    let rule = written.get_ref();
    let (issuer, sum) = match rule.preset {
        Some(Preset::Ucits) => (Some(0.10), Some(0.40)),
        Some(Preset::UsFunds) => (Some(0.25), Some(0.50)),
        None => (None, None),
    };
    let mut threshold = |key: &str, formula: &Option<file::Formula>, preset: Option<f64>| {
        let given = names
            .single(formula, Place::Filter)?
            .or(preset.map(|fraction| Expr::Literal(Value::Number(fraction))));
        given.ok_or_else(|| {
            layers.error(
                written.span(),
                format!("the concentration rule needs `{key}`, or a `preset`"),
            )
        })
    };
    Ok(Concentration {
        issuer_above: threshold("issuer_above", &rule.issuer_above, issuer)?,
        issuer_to: threshold("issuer_to", &rule.issuer_to, issuer)?,
        large_above: threshold("large_above", &rule.large_above, rule.preset.map(|_| 0.05))?,
        large_sum_above: threshold("large_sum_above", &rule.large_sum_above, sum)?,
        large_sum_to: threshold("large_sum_to", &rule.large_sum_to, sum)?,
    })
}

fn readings(
    layers: &Layers<'_>,
    written: &file::Named<file::Reading>,
    parameters: &[Parameter],
) -> Compiled<Vec<Reading>> {
    let known = || parameters.iter().map(|parameter| parameter.name.as_str());
    let reading = |(name, reading): (&Spanned<String>, &file::Reading)| {
        let parameter = match &reading.parameter {
            Some(setting) if known().any(|known| known == setting.get_ref()) => {
                Some(setting.get_ref().clone())
            }
            Some(setting) if layers.is_own(&setting.span()) => {
                let hint = text::did_you_mean(setting.get_ref(), known());
                return Err(layers.error(
                    setting.span(),
                    format!("there is no parameter `{}`.{hint}", setting.get_ref()),
                ));
            }
            _ => None,
        };
        Ok(Reading {
            name: name.get_ref().clone(),
            step: reading.step,
            text: reading.text.trim().to_owned(),
            parameter,
        })
    };
    written.iter().map(reading).collect()
}
