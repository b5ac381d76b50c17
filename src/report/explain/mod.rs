//! One security from the start of a review to its end, with its own numbers.

mod chart;
mod limits;

use super::words::capitalised;
use super::{Explanation, Passage};
use crate::engine::{Bar, Override, Trace, UniverseStatus, step_of};
use crate::market::{Basis, Id, Sec, months_before};
use crate::rulebook::formula::Name;
use crate::sheet::Unit;
use crate::step::Step;
use crate::text;

/// None for an id that the review's data does not know.
pub fn explain(trace: &Trace, id: &Id) -> Option<Explanation> {
    let sec = trace.facts.market.find(id)?;
    let year_ago = months_before(trace.dates.reference, 12);
    let history = trace.facts.history(sec, year_ago);
    let mut passages = vec![data(trace, sec)];
    passages.extend(
        [eligibility(trace, sec), ranking(trace, sec), selection(trace, sec)].into_iter().flatten(),
    );
    passages.extend(limits::passages(trace, sec));
    // An override shows on its own step, or on the last one that the security reached.
    for decision in trace.overrides.iter().filter(|decision| decision.securities().contains(&id)) {
        let reached = passages
            .iter_mut()
            .rfind(|passage| passage.step <= step_of(&trace.rulebook, decision))?;
        reached.sentences.push(override_words(trace, decision));
    }
    Some(Explanation {
        id: id.clone(),
        title: format!("{}  {}", trace.symbol(sec), trace.facts.column(sec, "name"))
            .trim_end()
            .to_owned(),
        verdict: trace.verdict(sec),
        closes: history
            .window(year_ago, trace.dates.reference)
            .map(|row| (history.dates[row], history.closes[row]))
            .collect(),
        passages,
    })
}

fn override_words(trace: &Trace, decision: &Override) -> String {
    match trace.idle().find(|idle| idle.change == *decision) {
        Some(idle) => format!("Override: {decision}. It has no effect: {}.", idle.cause),
        None => format!("Override: {decision}."),
    }
}

fn passage(step: Step) -> Passage {
    Passage { step, sentences: Vec::new(), figures: Vec::new(), drawing: Vec::new() }
}

fn figures(trace: &Trace, sec: Sec, names: &[Name]) -> Vec<(String, String)> {
    names.iter().map(|name| (capitalised(&trace.label(name)), trace.shown(name, sec))).collect()
}

fn data(trace: &Trace, sec: Sec) -> Passage {
    let (facts, line, universe) =
        (&trace.facts, trace.facts.lines[sec.0], &trace.rulebook.universe);
    let mut passage = passage(Step::Data);
    let columns = ["type", "sector", "country", "exchange"].map(|column| facts.column(sec, column));
    let described: Vec<&str> =
        [&**trace.id(sec)].into_iter().chain(columns).filter(|words| !words.is_empty()).collect();
    passage.sentences.push(format!("{}.", described.join(", ")));
    match (trace.bar(sec), &universe.parent) {
        (Some(bar @ (Bar::Outside | Bar::Undescribed | Bar::NoPrice | Bar::NoShares)), _) => {
            passage.sentences.push(trace.bar_reason(sec, bar));
        }
        (_, Some(parent)) => passage.sentences.push(format!(
            "It is a member of {parent} on {}.",
            text::list(facts.membership_dates.iter().map(ToString::to_string), "and")
        )),
        _ => {}
    }
    passage.sentences.extend(
        line.held.then(|| format!("It is a current constituent, from {}.", trace.data.held.source)),
    );
    let currency = facts.column(sec, "currency");
    let known = [
        (
            "Price",
            line.quote.map(|quote| {
                format!("{} {currency} on {}", text::trimmed(quote.price, 4), quote.closed)
            }),
        ),
        (
            "Exchange rate",
            line.fx.filter(|rate| *rate != 1.0).map(|rate| {
                format!("{} {} for one {currency}", text::trimmed(rate, 6), universe.currency)
            }),
        ),
        ("Shares", line.shares.map(|shares| Unit::Amount.show(shares) + &counted_on(line.counted))),
        ("Float", line.float.map(|float| text::percent(float, 1))),
        (
            "Market cap",
            line.market_cap.map(|cap| format!("{} {}", Unit::Amount.show(cap), universe.currency)),
        ),
    ];
    passage.figures =
        known.into_iter().filter_map(|(label, value)| Some((label.to_owned(), value?))).collect();
    passage
}

fn counted_on(date: Option<crate::market::Date>) -> String {
    date.filter(|date| *date > crate::market::ALWAYS)
        .map(|date| format!(", counted on {date}"))
        .unwrap_or_default()
}

fn eligibility(trace: &Trace, sec: Sec) -> Option<Passage> {
    let bar = trace.eligibility.bars[sec.0].as_ref();
    if trace.facts.lines[sec.0].status != UniverseStatus::InUniverse
        || matches!(bar, Some(Bar::Undescribed | Bar::NoPrice | Bar::NoShares))
    {
        return None;
    }
    let mut passage = passage(Step::Eligibility);
    passage.sentences.extend(
        bar.filter(|bar| matches!(bar, Bar::Ends(_))).map(|bar| trace.bar_reason(sec, bar)),
    );
    let verdicts = trace
        .eligibility
        .screens
        .iter()
        .enumerate()
        .filter_map(|(position, screened)| Some((position, screened.verdicts[sec.0]?)));
    passage
        .sentences
        .extend(verdicts.map(|(position, verdict)| trace.verdict_words(sec, position, verdict)));
    passage.sentences.extend(
        trace.rulebook.screens.is_empty().then(|| "This rulebook has no screens.".to_owned()),
    );
    if let Some(drawn) = trace.facts.chart(sec) {
        passage.sentences.push(chart::caption(&drawn));
        passage.drawing = chart::draw(&drawn);
    }
    Some(passage)
}

fn ranking(trace: &Trace, sec: Sec) -> Option<Passage> {
    let (ranking, rule) = (&trace.ranking, &trace.rulebook.ranking);
    let mut passage = trace.eligibility.is_eligible(sec).then(|| passage(Step::Ranking))?;
    passage.sentences.push(match ranking.rank(sec).zip(ranking.score(sec)) {
        Some((rank, score)) => format!(
            "It ranks {rank} of {}, with a {} of {}.",
            if rule.by_company {
                text::count(ranking.places(), "company")
            } else {
                ranking.places().to_string()
            },
            rule.label,
            trace.score_words(score)
        ),
        None => trace.unranked_reason(sec),
    });
    let returns =
        if trace.facts.basis == Basis::Total { " Returns include regular dividends." } else { "" };
    passage.sentences.push(format!(
        "The {} is {}.{returns}",
        rule.label,
        trace.wording().say(&rule.score)
    ));
    if !trace.facts.factors().is_empty() {
        passage
            .sentences
            .push(format!("The factors are {}.", text::list(trace.facts.factors(), "and")));
    }
    let names = trace.figures_behind(
        trace.rulebook.rules_of(Step::Ranking).into_iter().map(|(formula, _)| formula),
    );
    passage.figures = figures(trace, sec, &names);
    let by_rule = ranking.by_rule[sec.0];
    let label =
        capitalised(&rule.label) + if by_rule == ranking.score(sec) { "" } else { " by the rules" };
    passage
        .figures
        .push((label, by_rule.map_or("unknown".into(), |score| trace.score_words(score))));
    Some(passage)
}

fn selection(trace: &Trace, sec: Sec) -> Option<Passage> {
    let mut passage = passage(Step::Selection);
    passage.sentences.push(trace.selection_reason(sec, trace.selection.outcome(sec)?));
    if let Some(tie) = trace.selection.ties.iter().find(|tie| tie.contains(&sec)) {
        let others = trace.symbols(tie.iter().copied().filter(|other| *other != sec));
        passage.sentences.push(format!(
            "It ties with {others}, and the tie goes to the larger market cap, then the smaller id."
        ));
    }
    if let Some(place) = trace.selection.reserves.iter().position(|lines| lines.contains(&sec)) {
        passage.sentences.push(format!("It is number {} on the reserve list.", place + 1));
    }
    let buffer = trace.selection.buffer;
    let mut cuts = if buffer.is_used() {
        vec![buffer.take_within, buffer.keep_within]
    } else {
        Vec::from_iter(trace.is_chosen_by_rank().then_some(buffer.target))
    };
    cuts.extend(buffer.fill_within);
    let score_at = |rank: usize| trace.ranking.score(*trace.ranking.at_rank(rank).first()?);
    let label = capitalised(&trace.rulebook.ranking.label);
    passage.figures.extend(cuts.into_iter().filter_map(|rank| {
        Some((format!("{label} at rank {rank}"), trace.score_words(score_at(rank)?)))
    }));
    passage.figures.extend(figures(trace, sec, &trace.choosing_figures()));
    Some(passage)
}
