//! A rulebook in plain English, with the data that it needs.

use std::collections::BTreeSet;

use super::words::capitalised;
use crate::rulebook::formula::{BuiltIn, Measure, Wording};
use crate::rulebook::{
    ConcentrationMethod, Definition, Expr, Inputs, Membership, ParameterKind, Population, Rulebook,
    month_names, standard,
};
use crate::text;

/// Headed sections, each a list of sentences.
pub fn describe(rulebook: &Rulebook) -> Vec<(&'static str, Vec<String>)> {
    let wording = Wording { rulebook, settings: &rulebook.default_settings() };
    let sections = [
        ("Schedule", schedule(rulebook)),
        ("Universe", universe(wording)),
        ("Eligibility", eligibility(wording)),
        ("Ranking", ranking(wording)),
        ("Selection", selection(wording)),
        ("Weights", weighting(wording)),
        ("Limits", limits(wording)),
        ("Levels", levels(rulebook)),
        ("Data needed", data(wording)),
        ("Parameters", parameters(rulebook)),
        (
            "Interpretations",
            rulebook
                .interpretations
                .iter()
                .map(|interpretation| {
                    format!("{}: {}", interpretation.step.title(), interpretation.text)
                })
                .collect(),
        ),
    ];
    sections.into_iter().filter(|(_, sentences)| !sentences.is_empty()).collect()
}

fn schedule(rulebook: &Rulebook) -> Vec<String> {
    let schedule = &rulebook.schedule;
    let months = if schedule.months.len() == 12 {
        "every month".into()
    } else {
        format!("in {}", schedule.month_names())
    };
    let reselect = (schedule.reselect != schedule.months).then(|| {
        let months = month_names(&schedule.reselect);
        format!(
            "Constituents are chosen in {months}. The other reviews only reweight them, and no \
             screen removes one."
        )
    });
    let pricing = schedule
        .pricing
        .as_ref()
        .map(|day| format!("Weights become index shares at the closes of {day}."));
    let sentences = [
        Some(format!("Reviews are {months}, on the {} calendar.", schedule.calendar)),
        reselect,
        Some(format!("The data is that of {}.", schedule.reference)),
        pricing,
        Some(format!("The new weights apply after the close on {}.", schedule.rebalance)),
    ];
    sentences.into_iter().flatten().collect()
}

fn named(wording: Wording<'_>, over: Population) -> impl Iterator<Item = String> {
    let sentence = move |definition: &Definition| {
        let stand_in = definition.stand_in.as_ref().map(|stand_in| {
            format!(" If that is not imported, a stand-in: {}.", wording.say(&stand_in.formula))
        });
        format!(
            "{}: {}.{}",
            capitalised(&definition.label),
            wording.say(&definition.formula),
            stand_in.unwrap_or_default()
        )
    };
    wording
        .rulebook
        .definitions
        .iter()
        .filter(move |definition| definition.over == over)
        .map(sentence)
}

fn universe(wording: Wording<'_>) -> Vec<String> {
    let universe = &wording.rulebook.universe;
    let date = match universe.membership(wording.settings) {
        Ok(Membership::Effective) => "effective",
        Ok(Membership::Both) => "reference date and on the effective",
        Ok(Membership::Reference) | Err(_) => "reference",
    };
    let without_parent = match &universe.parent_index {
        Some(index) => format!(
            "The constituents of the index `{index}`, as its last review up to this one leaves them"
        ),
        None => "Every security".into(),
    };
    let members = universe
        .parent
        .as_ref()
        .map_or(without_parent, |parent| format!("The members of `{parent}` on the {date} date"));
    let filter = universe
        .filter
        .as_ref()
        .map(|filter| format!(", where {}", wording.say(filter)))
        .unwrap_or_default();
    let mut sentences = vec![format!("{members}{filter}.")];
    sentences.extend(universe.prices.then(|| {
        format!(
            "Amounts are compared in {}, and returns are on the {} basis.",
            universe.currency,
            wording.say(&universe.basis)
        )
    }));
    sentences.extend(named(wording, Population::Universe));
    sentences
}

fn eligibility(wording: Wording<'_>) -> Vec<String> {
    let needs = match (wording.rulebook.universe.prices, wording.rulebook.universe.needs_shares) {
        (true, true) => "has a price and a share count, and ",
        (true, false) => "has a price, and ",
        (false, _) => "",
    };
    let screens = wording
        .rulebook
        .screens
        .iter()
        .map(|screen| format!("{}: {}.", capitalised(&screen.label), wording.screen(screen)));
    [format!("A security {needs}is not delisted or taken over by the effective date.")]
        .into_iter()
        .chain(screens)
        .collect()
}

fn ranking(wording: Wording<'_>) -> Vec<String> {
    let rule = &wording.rulebook.ranking;
    let mut sentences: Vec<String> = named(wording, Population::Eligible).collect();
    sentences.push(format!(
        "Names are ranked by {}, highest first: {}.",
        rule.label,
        wording.say(&rule.score)
    ));
    sentences.extend(
        rule.require
            .as_ref()
            .map(|requirement| format!("A name is ranked only if {}.", wording.say(requirement))),
    );
    if rule.by_company {
        sentences.push(
            "A company's lines share the rank of its best, so ranks and the target count \
             companies."
                .into(),
        );
    }
    sentences.push("Ties go to the larger market cap, then the smaller id.".into());
    sentences
}

fn selection(wording: Wording<'_>) -> Vec<String> {
    let (rule, setting) = (&wording.rulebook.selection, |name| wording.settings.number(name));
    let is_open_ended = rule.coverage.is_some() || !rule.take.is_empty();
    let count = match (setting(standard::TARGET), &rule.count) {
        (Some(target), _) => format!("The target count is {target}."),
        (None, Some(count)) => format!("The target count is {}.", wording.say(count)),
        (None, None) if is_open_ended => "There is no target count.".into(),
        (None, None) => "Every ranked name is taken.".into(),
    };
    let mut sentences = vec![count];
    let rank = |formula: &Option<Expr>| formula.as_ref().map(|formula| wording.rank(formula));
    if let Some(keep) = rank(&rule.keep_within) {
        let first = rank(&rule.take_within)
            .map(|take| format!("names up to rank {take}, then "))
            .unwrap_or_default();
        sentences.push(format!(
            "Places go first to {first}current constituents up to \
                 rank {keep}, and then to the best of the rest."
        ));
    }
    sentences.extend(rank(&rule.fill_within).map(|bound| {
        format!("Additions come only from up to rank {bound}, so the target may not be reached.")
    }));
    let order = rule
        .fill_by
        .as_ref()
        .filter(|formula| formula.live(wording.settings).constant(wording.settings).is_none());
    sentences
        .extend(order.map(|formula| format!("The last places go by {}.", wording.say(formula))));
    sentences.extend(
        setting(standard::SECTOR_COUNT)
            .map(|most| format!("A name is skipped if its sector already has {most}.")),
    );
    sentences.extend(wording.choosing());
    sentences
}

fn weighting(wording: Wording<'_>) -> Vec<String> {
    let formula = wording.rulebook.weighting.live(wording.settings);
    let rule = match formula.constant(wording.settings) {
        Some(_) => "Weights are equal.".into(),
        None => format!("Weights are in proportion to {}.", wording.say(&formula)),
    };
    named(wording, Population::Selected).chain([rule]).collect()
}

fn limits(wording: Wording<'_>) -> Vec<String> {
    let limits = &wording.rulebook.limits;
    let percent = |formula: &Expr| match formula.constant(wording.settings) {
        Some(value) => value.number().map(text::exact_percent),
        None => Some(wording.say(formula)),
    };
    let mut sentences =
        Vec::from_iter(wording.name_limits().map(|rule| format!("{}.", capitalised(&rule))));
    for group in &limits.groups {
        sentences.extend(
            group
                .cap
                .as_ref()
                .and_then(percent)
                .map(|cap| format!("Each {} has at most {cap}.", group.column)),
        );
        sentences.extend(group.caps.iter().filter_map(|(name, cap)| {
            Some(format!("The {} {name} has at most {}.", group.column, percent(cap)?))
        }));
    }
    sentences.extend(wording.bounds(limits));
    sentences.extend(limits.stages.iter().map(|stage| wording.stage(stage)));
    if let Some(rule) = &limits.concentration {
        let [above, to, large, sum_above, sum_to] =
            rule.thresholds().map(|formula| percent(formula).unwrap_or_default());
        sentences.push(match rule.method {
            ConcentrationMethod::Procedure => format!(
                "An issuer above {above} goes to {to}. Then, if issuers above {large} add up to \
                 more than {sum_above}, they go to {sum_to}."
            ),
            ConcentrationMethod::LeastSquares => format!(
                "An issuer has at most {to}, and issuers above {large} have at most {sum_to} \
                 together. The weights are the nearest to the uncapped ones that meet this."
            ),
        });
    }
    sentences.push(match (sentences.is_empty(), limits.relax) {
        (true, _) => "There are none.".into(),
        (false, true) => {
            "Limits that cannot be met are relaxed, and each relaxation is shown.".into()
        }
        (false, false) => "Limits that cannot be met stop the review.".into(),
    });
    sentences
}

fn levels(rulebook: &Rulebook) -> Vec<String> {
    let date = rulebook.base_date.map(|date| format!(" on {date}")).unwrap_or_default();
    let base = format!(
        "Levels are in {}, from a base of {}{date}.",
        text::list(&rulebook.currencies, "and"),
        rulebook.base_value
    );
    let launch = rulebook.launch_date.map(|date| format!("The index was launched on {date}."));
    let tickers = (!rulebook.tickers.is_empty())
        .then(|| format!("Tickers: {}.", rulebook.tickers.join(", ")));
    [base]
        .into_iter()
        .chain(launch)
        .chain(tickers)
        .chain(rulebook.levels.sentences())
        .chain(rulebook.events.sentences())
        .collect()
}

fn data(wording: Wording<'_>) -> Vec<String> {
    let (rulebook, settings) = (wording.rulebook, wording.settings);
    let needed = rulebook
        .inputs(settings, |_, definition| {
            definition.stand_in.is_none().then_some(&definition.formula)
        })
        .unwrap_or_default();
    let replaceable =
        rulebook.definitions.iter().filter(|definition| definition.stand_in.is_some());
    let replaceable =
        Inputs::of(replaceable.map(|definition| (&definition.formula, false)), settings)
            .unwrap_or_default();

    let limits_sectors = [standard::SECTOR_CAP, standard::SECTOR_COUNT]
        .iter()
        .any(|name| settings.number(name).is_some());
    let mut columns = vec!["id"];
    columns.extend(crate::market::Profile::COLUMNS.into_iter().filter(|column| {
        needed.built_ins.contains(&BuiltIn::Profile(column))
            || (matches!(*column, "issuer" | "type")
                && needed.built_ins.contains(&BuiltIn::CompanyCap))
            || (*column == "sector" && limits_sectors)
            || (*column == "currency" && rulebook.universe.prices)
    }));
    let mut sentences = vec![format!("securities: {}.", columns.join(", "))];
    if rulebook.universe.prices {
        sentences.push(format!(
            "prices: date, id, close{}.",
            if needed.measures.iter().any(Measure::needs_volume) { ", volume" } else { "" }
        ));
        sentences.extend(rulebook.universe.needs_shares.then(|| {
            format!(
                "shares: date, id, shares{}.",
                if needed.reads_float() { ", float" } else { "" }
            )
        }));
        sentences.push(
            "actions: every split, since prices are as traded, and any other corporate action."
                .into(),
        );
        sentences.push(format!(
            "fx: a rate for each currency of the universe, unless all are {}.",
            rulebook.universe.currency
        ));
    }
    sentences.extend(
        rulebook.universe.parent.as_ref().map(|parent| {
            format!("members: the universe `{parent}`, or else holdings of that name.")
        }),
    );
    let fields = |inputs: &Inputs, wanted: fn(bool) -> bool| {
        Vec::from_iter(
            inputs
                .fields
                .iter()
                .filter(|(_, is_flag)| wanted(**is_flag))
                .map(|(name, _)| name.to_string()),
        )
    };
    for (fields, terms) in [
        (fields(&needed, |is_flag| !is_flag), ""),
        (fields(&needed, |is_flag| is_flag), " (optional: an absent flag is false)"),
        (fields(&replaceable, |_| true), " (optional: there is a stand-in)"),
    ] {
        sentences
            .extend((!fields.is_empty()).then(|| format!("fields: {}{terms}.", fields.join(", "))));
    }
    for (inputs, terms) in [(&needed, ""), (&replaceable, " (optional: there is a stand-in)")] {
        let series = text::list(
            BTreeSet::from_iter(inputs.measures.iter().filter_map(Measure::series)),
            "and",
        );
        sentences.extend((!series.is_empty()).then(|| format!("series: {series}{terms}.")));
        let reads_factors = inputs
            .measures
            .iter()
            .any(|measure| matches!(measure, Measure::FactorMomentum { estimated: false, .. }));
        sentences.extend(
            reads_factors
                .then(|| format!("factors, with a field exposure_<factor> for each{terms}.")),
        );
    }
    let others = text::list(
        BTreeSet::from_iter(rulebook.links(settings).into_iter().map(|link| link.index)),
        "and",
    );
    sentences.extend(
        (!others.is_empty()).then(|| format!("other indices, by their rulebooks' ids: {others}.")),
    );
    let sleeves = rulebook
        .screens
        .iter()
        .filter(|screen| screen.is_sleeve())
        .map(|screen| format!("`{}/{}`", rulebook.id, screen.name));
    let lists = text::list([format!("`{}`", rulebook.id)].into_iter().chain(sleeves), "and");
    sentences.push(format!(
        "holdings: {lists} (optional: what was held before the store's first review)."
    ));
    sentences
}

fn parameters(rulebook: &Rulebook) -> Vec<String> {
    let sentence = |parameter: &crate::rulebook::Parameter| {
        let choices = match &parameter.kind {
            ParameterKind::Choice(choices) => format!(" ({})", text::list(choices, "or")),
            _ => String::new(),
        };
        format!(
            "{} = {}: {}{choices}.",
            parameter.name,
            parameter.show(&parameter.value),
            parameter.label
        )
    };
    rulebook.parameters.iter().map(sentence).collect()
}
