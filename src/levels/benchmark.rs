//! What an index is compared with.

use super::basket::{carried, index_shares, rate};
use super::{Basket, Day, LevelsError, Returns, Rulings, Span, Terms, calculate};
use crate::engine::Weights;
use crate::market::{Market, PRICE_LOOKBACK, Security};
use crate::progress::Progress;
use crate::rulebook::EventRules;

/// The imported series that is used when none is asked for and the index has no parent.
const DEFAULT_SERIES: &str = "benchmark";

/// Levels on the index's own days.
#[derive(Clone, Debug, PartialEq)]
pub struct Benchmark {
    pub name: String,
    /// Where its levels come from, in a sentence.
    pub source: String,
    pub levels: Vec<f64>,
}

impl Benchmark {
    pub fn imported(market: &Market, name: &str, days: &[Day]) -> Result<Self, LevelsError> {
        let level = |day: &Day| match market.series(name).and_then(|series| series.as_of(day.date))
        {
            Some((_, level)) if *level > 0.0 => Ok(*level),
            Some((date, _)) => Err(LevelsError::NotALevel { name: name.to_owned(), date }),
            None => Err(LevelsError::NoSeries { name: name.to_owned(), date: day.date }),
        };
        let levels = days.iter().map(level).collect::<Result<_, _>>()?;
        let last =
            days.last().and_then(|day| Some((day.date, market.series(name)?.as_of(day.date)?.0)));
        let ended = last.filter(|(wanted, found)| found < wanted);
        let ended =
            ended.map(|(_, found)| format!(" It ends on {found}, and is carried from there."));
        let source =
            format!("The benchmark is the imported series `{name}`.{}", ended.unwrap_or_default());
        Ok(Self { name: name.to_owned(), source, levels })
    }

    /// An imported series that bears the parent's name, or else the parent worked out from its members.
    /// With no parent, the series `benchmark`, or else every security that is quoted in the index's currency.
    pub fn usual(
        market: &Market,
        terms: &Terms,
        baskets: &[Basket],
        days: &[Day],
        returns: Returns,
        progress: &Progress,
    ) -> Result<Self, LevelsError> {
        let parent = baskets.last().and_then(|basket| basket.parent.as_deref());
        let series = parent.unwrap_or(DEFAULT_SERIES);
        let (None, Some(first), Some(last)) = (market.series(series), days.first(), days.last())
        else {
            return Self::imported(market, series, days);
        };
        let terms = Terms { rulings: Rulings::new(), ..terms.clone() };
        let begun = baskets.iter().filter(|basket| basket.rebalance <= last.date);
        let baskets = begun
            .map(|basket| by_float_cap(market, &terms, basket))
            .collect::<Result<Vec<_>, _>>()?;
        let span = Span {
            base_date: Some(first.date),
            base_value: 100.0,
            to: last.date,
            horizon: last.date,
        };
        let history = calculate(market, &terms, &baskets, span, progress)?;
        let (name, members) = match parent {
            Some(parent) => (parent.to_owned(), format!("the members of {parent}")),
            None => (
                format!("{} market", terms.currency),
                format!("every security quoted in {}", terms.currency),
            ),
        };
        Ok(Self {
            name,
            source: format!(
                "The benchmark is worked out here, and is no provider's figure: {members}, \
                 weighted by float cap at each review."
            ),
            levels: history.days.iter().map(|day| day.levels[returns as usize]).collect(),
        })
    }
}

fn by_float_cap(market: &Market, terms: &Terms, like: &Basket) -> Result<Basket, LevelsError> {
    let (date, effective) = (like.reference, terms.days.after(like.rebalance, 1)?);
    let members: Vec<&Security> = match &like.parent {
        Some(parent) => market
            .members(parent, effective)
            .into_iter()
            .filter_map(|id| market.security(id))
            .collect(),
        None => {
            let all = market.secs().map(|sec| &market[sec]);
            all.filter(|security| security.currency(date) == Some(&terms.currency)).collect()
        }
    };
    let earliest = terms.sessions.before(date, PRICE_LOOKBACK)?;
    let mut weights = Weights::new();
    for security in members.into_iter().filter(|security| security.end_by(effective).is_none()) {
        let price = carried(market, security, date)?.filter(|(closed, _)| *closed >= earliest);
        let count = security
            .share_count(date)
            .and_then(|(_, count)| Some(count.shares? * count.float.unwrap_or(1.0)));
        if let Some(((closed, price), count)) = price.zip(count) {
            let quoted = security.currency(closed).unwrap_or(&terms.currency);
            weights.insert(
                security.id.clone(),
                count * price * rate(market, quoted, &terms.currency, date)?,
            );
        }
    }
    let whole: f64 = weights.values().sum();
    weights.values_mut().for_each(|weight| *weight /= whole);
    Ok(Basket {
        pricing: date,
        shares: index_shares(market, &terms.currency, &weights, date)?,
        events: EventRules { leave_with_parent: true, ..EventRules::default() },
        ..like.clone()
    })
}
