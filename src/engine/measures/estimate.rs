//! An open stand-in for a vendor's factor model: each day, a regression of returns on the previous day's exposures,
//! weighted by the square root of market cap.
//!
//! Sectors already span the market, so the regression has no constant. The market's return is the cap-weighted mean
//! of the sectors', and each sector's is its own less that.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::super::{EngineError, Facts, stats};
use super::factors::{Factor, Model};
use crate::market::{Date, Sec};

pub const STYLES: [&str; 5] = ["size", "volatility", "value", "yield", "quality"];
/// The fields behind value (as its inverse), yield and quality.
pub const FIELDS: [&str; 3] = ["price_to_book", "dividend_yield", "roe"];
pub const VOLATILITY_SESSIONS: usize = 63;
const FEWEST_VOLATILITY_RETURNS: usize = 21;
/// A style's exposures are held to this many standard deviations.
const WIDEST_EXPOSURE: f64 = 3.0;

type Styles = [f64; STYLES.len()];

/// One security at one close.
#[derive(Clone, Copy)]
pub struct Observation {
    pub cap: f64,
    pub sector: usize,
    /// NaN where unknown.
    pub styles: Styles,
    /// The return to the next session's close, if it traded on both.
    pub next_return: Option<f64>,
}

/// One day's factor returns. None for a sector with no names, or a style that the data does not support.
pub struct Fit {
    pub market: f64,
    pub sectors: Vec<Option<f64>>,
    pub styles: [Option<f64>; STYLES.len()],
}

/// The model with returns on `days`, whose last is the reference date.
pub fn model(facts: &Facts, days: &[Date]) -> Result<Model, EngineError> {
    let first = days.first().copied().unwrap_or(facts.dates.reference);
    let closes = [&[facts.calendar.before(first, 1)?], days].concat();
    let windows = facts
        .calendar
        .sessions(facts.calendar.before(closes[0], VOLATILITY_SESSIONS)?, facts.dates.reference)?;
    let mut sectors = BTreeSet::new();
    for sec in &facts.universe {
        let profiles = &facts.market[*sec].profiles;
        let in_force = profiles
            .up_to(facts.dates.reference)
            .iter()
            .filter(|(date, _)| *date > closes[0])
            .map(|(_, profile)| profile);
        sectors.extend(
            in_force
                .chain(profiles.as_of(closes[0]).map(|(_, profile)| profile))
                .map(|profile| profile.sector.as_str()),
        );
    }
    let sectors = Vec::from_iter(sectors);
    let panel: Vec<Vec<Option<Observation>>> = facts
        .universe
        .par_iter()
        .map(|sec| observe(facts, *sec, &closes, &windows, &sectors))
        .collect();
    let cross_section =
        |day: usize| standardised(panel.iter().map(|observations| observations[day]).collect());
    let fits: Vec<Fit> = (0..days.len())
        .into_par_iter()
        .filter_map(|day| regress(&cross_section(day), sectors.len()))
        .collect();

    let factor = |name: &str, of: &dyn Fn(&Fit) -> Option<f64>| Factor {
        name: name.to_owned(),
        returns: fits.iter().filter_map(of).collect(),
    };
    let mut factors = vec![factor("market", &|fit| Some(fit.market))];
    factors.extend(sectors.iter().enumerate().map(|(sector, name)| {
        factor(if name.is_empty() { "no sector" } else { name }, &|fit| fit.sectors[sector])
    }));
    factors.extend(
        STYLES.iter().enumerate().map(|(style, name)| factor(name, &|fit| fit.styles[style])),
    );
    let exposures = cross_section(days.len()).into_iter().map(|observation| match observation {
        Some(seen) => [1.0]
            .into_iter()
            .chain((0..sectors.len()).map(|sector| f64::from(sector == seen.sector)))
            .chain(seen.styles)
            .map(Some)
            .collect(),
        None => vec![None; factors.len()],
    });
    Ok(Model { exposures: exposures.collect(), factors })
}

/// `windows[n]` is the session after which the volatility window of `closes[n]` opens.
fn observe(
    facts: &Facts,
    sec: Sec,
    closes: &[Date],
    windows: &[Date],
    sectors: &[&str],
) -> Vec<Option<Observation>> {
    let security = &facts.market[sec];
    let history = facts.history(sec, windows[0]);
    let returns: Vec<f64> = [f64::NAN]
        .into_iter()
        .chain(history.returns(0..history.closes.len()).map(|(_, change)| change))
        .collect();
    let fields = FIELDS.map(|name| security.fields.get(name));
    let observation = |day: usize| {
        let date = closes[day];
        let quote = security
            .quote(windows[day + VOLATILITY_SESSIONS - crate::market::PRICE_LOOKBACK], date)?;
        let cap = quote.price
            * security.share_count(date)?.1.shares.filter(|shares| *shares > 0.0)?
            * facts.lines[sec.0].fx?;
        let rows = history.window(windows[day], date);
        let recent = &returns[rows.start.max(1).min(rows.end)..rows.end];
        let volatility = stats::stdev(recent.iter().copied())
            .filter(|_| recent.len() >= FEWEST_VOLATILITY_RETURNS);
        let [book, dividends, quality] = fields.map(|field| field?.as_of(date)?.1.number());
        let value = book.filter(|ratio| *ratio > 0.0).map(|ratio| 1.0 / ratio);
        let trades_next = quote.closed == date
            && history.dates.get(rows.end).is_some_and(|next| Some(next) == closes.get(day + 1));
        Some(Observation {
            cap,
            sector: sectors.binary_search(&security.profile(date)?.sector.as_str()).ok()?,
            styles: [Some(libm::log(cap)), volatility, value, dividends, quality]
                .map(|style| style.unwrap_or(f64::NAN)),
            next_return: trades_next.then(|| returns[rows.end]),
        })
    };
    (0..closes.len()).map(observation).collect()
}

/// Each style as a z about its cap-weighted mean. An unknown one is 0, and so is a style that most securities lack.
pub fn standardised(mut observations: Vec<Option<Observation>>) -> Vec<Option<Observation>> {
    let count = observations.iter().flatten().count();
    for style in 0..STYLES.len() {
        let known: Vec<(f64, f64)> = observations
            .iter()
            .flatten()
            .map(|seen| (seen.styles[style], seen.cap))
            .filter(|(value, _)| !value.is_nan())
            .collect();
        let (sum, caps) = known
            .iter()
            .fold((0.0, 0.0), |(sum, caps), (value, cap)| (sum + value * cap, caps + cap));
        let stdev = stats::stdev(known.iter().map(|(value, _)| *value))
            .filter(|stdev| *stdev > 1e-12 && known.len() * 2 >= count);
        for seen in observations.iter_mut().flatten() {
            let z = stdev
                .map(|stdev| (seen.styles[style] - sum / caps) / stdev)
                .filter(|z| !z.is_nan());
            seen.styles[style] = z.map_or(0.0, |z| z.clamp(-WIDEST_EXPOSURE, WIDEST_EXPOSURE));
        }
    }
    observations
}

/// None if there are no more returns than there are factors to fit.
pub fn regress(observations: &[Option<Observation>], sectors: usize) -> Option<Fit> {
    let size = sectors + STYLES.len();
    // The normal equations, with the right-hand side as a last column.
    let mut equations = vec![vec![0.0; size + 1]; size];
    let (mut caps, mut count) = (vec![0.0; sectors], 0);
    for (seen, change) in
        observations.iter().flatten().filter_map(|seen| Some((seen, seen.next_return?)))
    {
        let weight = seen.cap.sqrt();
        let terms: [(usize, f64); STYLES.len() + 1] =
            std::array::from_fn(|term| match term.checked_sub(1) {
                None => (seen.sector, 1.0),
                Some(style) => (sectors + style, seen.styles[style]),
            });
        for (row, x) in terms {
            terms.iter().for_each(|(column, y)| equations[row][*column] += weight * x * y);
            equations[row][size] += weight * x * change;
        }
        caps[seen.sector] += seen.cap;
        count += 1;
    }
    let solution = solve(equations);
    if count <= solution.iter().flatten().count() {
        return None;
    }
    let market =
        solution.iter().zip(&caps).map(|(change, cap)| change.unwrap_or(0.0) * cap).sum::<f64>()
            / caps.iter().sum::<f64>();
    Some(Fit {
        market,
        sectors: solution[..sectors]
            .iter()
            .map(|change| change.map(|change| change - market))
            .collect(),
        styles: std::array::from_fn(|style| solution[sectors + style]),
    })
}

/// Gauss-Jordan elimination, which needs no pivoting on normal equations. An unknown that the earlier ones already explain is left out.
/// It is done here, and not by a linear algebra crate, because those choose their instructions by processor and so differ in the last bits.
fn solve(mut equations: Vec<Vec<f64>>) -> Vec<Option<f64>> {
    let size = equations.len();
    let scales: Vec<f64> = (0..size).map(|row| equations[row][row]).collect();
    let mut solved = vec![false; size];
    for pivot in 0..size {
        let lead = equations[pivot].clone();
        solved[pivot] = lead[pivot] > scales[pivot] * 1e-10;
        for (_, equation) in
            equations.iter_mut().enumerate().filter(|(row, _)| solved[pivot] && *row != pivot)
        {
            let multiple = equation[pivot] / lead[pivot];
            equation.iter_mut().zip(&lead).for_each(|(entry, lead)| *entry -= multiple * lead);
        }
    }
    (0..size).map(|row| solved[row].then(|| equations[row][size] / equations[row][row])).collect()
}
