//! Parent universes, reviewed each quarter by market cap.

use std::sync::Arc;

use chrono::{Days, Weekday};

use super::Listed;
use super::company::Story;
use crate::market::{ALWAYS, Date, MemberRow, Month, major_unit};

struct Parent {
    name: &'static str,
    countries: &'static str,
    /// It takes this fraction of its countries' issuers, but no more than `most`.
    fraction: f64,
    most: usize,
    /// It takes only what the tiers before it have left.
    tier: bool,
}

const fn broad(name: &'static str, countries: &'static str) -> Parent {
    largest(name, countries, 1.0, usize::MAX)
}

const fn largest(
    name: &'static str,
    countries: &'static str,
    fraction: f64,
    most: usize,
) -> Parent {
    Parent { name, countries, fraction, most, tier: false }
}

const fn tier(name: &'static str, fraction: f64, most: usize) -> Parent {
    Parent { tier: true, ..largest(name, "US", fraction, most) }
}

const PARENTS: [Parent; 20] = [
    tier("sp500", 0.82, 500),
    tier("sp-midcap400", 0.115, 400),
    tier("sp-smallcap600", 0.2, 600),
    broad("sp-united-states", "US"),
    largest("nasdaq-us-large-mid", "US", 0.95, 1000),
    broad("sp-global", "US AU CA CN JP ZA GB DE FR KR HK BR IN"),
    broad("sp-developed", "US AU CA JP GB DE FR KR"),
    broad("sp-developed-ex-us", "AU CA JP GB DE FR KR"),
    broad("sp-developed-ex-us-korea", "AU CA JP GB DE FR"),
    broad("sp-developed-ex-japan", "US AU CA GB DE FR KR"),
    broad("sp-emerging", "CN ZA HK BR IN"),
    broad("sp-emerging-plus", "ZA KR HK BR IN"),
    broad("sp-europe", "GB DE FR"),
    largest("sp-europe350", "GB DE FR", 0.96, 350),
    broad("sp-pan-asia", "AU CN JP KR HK IN"),
    broad("sp-pan-asia-ex-japan", "AU CN KR HK IN"),
    broad("sp-japan", "JP"),
    broad("sp-south-africa", "ZA"),
    largest("asx200", "AU", 0.985, 200),
    broad("sp-china-a", "CN"),
];

/// How much larger than a member a newcomer must be to take its place.
const INCUMBENCY: f64 = 1.15;

pub fn memberships(listed: &[Listed], start: Date, end: Date) -> Vec<MemberRow> {
    let names = PARENTS.map(|parent| Arc::<str>::from(parent.name));
    let candidates = PARENTS.map(|parent| {
        let from_there = |at: &usize| parent.countries.contains(listed[*at].0.country.code);
        Vec::from_iter((0..listed.len()).filter(from_there))
    });
    // For each parent and line, when its present spell began.
    let mut since = vec![vec![None; listed.len()]; PARENTS.len()];
    let mut rows = Vec::new();
    let mut close = |parent: usize, at: usize, from: Date, to: Option<Date>| {
        let security = &listed[at].1;
        let gone = security.end_by(Date::MAX).and_then(|action| action.date.pred_opt());
        let to = [to, gone].into_iter().flatten().min();
        rows.push(MemberRow { universe: names[parent].clone(), id: security.id.clone(), from, to });
    };
    let firsts = first_lines(listed);
    for (measured, effective) in reviews(start, end) {
        let caps: Vec<Option<f64>> =
            listed.iter().map(|line| market_cap(line, measured, effective)).collect();
        let mut in_tier = vec![false; listed.len()];
        for (place, parent) in PARENTS.iter().enumerate() {
            let (since, candidates) = (&mut since[place], &candidates[place]);
            let issuers = candidates.iter().copied().filter(|at| firsts[*at] == *at);
            let mut ranked: Vec<(f64, usize)> = issuers
                .filter_map(|at| {
                    Some((caps[at]? * if since[at].is_some() { INCUMBENCY } else { 1.0 }, at))
                })
                .collect();
            let places =
                ((ranked.len() as f64 * parent.fraction).round() as usize).min(parent.most);
            ranked.retain(|(_, at)| !(parent.tier && in_tier[*at]));
            if places < ranked.len() {
                ranked
                    .select_nth_unstable_by(places, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            }
            let mut chosen = vec![false; listed.len()];
            for (_, at) in ranked.into_iter().take(places) {
                chosen[at] = true;
                in_tier[at] |= parent.tier;
            }
            for &at in candidates {
                if chosen[firsts[at]] {
                    since[at].get_or_insert(effective);
                } else if let Some(from) = since[at].take() {
                    close(place, at, from, Some(effective - Days::new(3)));
                }
            }
        }
    }
    for (parent, since) in since.into_iter().enumerate() {
        for (at, from) in since.into_iter().enumerate() {
            from.into_iter().for_each(|from| close(parent, at, from, None));
        }
    }
    rows
}

/// A second line goes wherever its issuer's first line does.
fn first_lines(listed: &[Listed]) -> Vec<usize> {
    let first = |(at, (company, _)): (usize, &Listed)| match company.story {
        Story::SecondLine { .. } => {
            listed.iter().position(|(other, _)| *other.id == company.profile.issuer).unwrap_or(at)
        }
        _ => at,
    };
    listed.iter().enumerate().map(first).collect()
}

/// When caps are measured and when changes take effect: at the start, then after each quarter's third Friday.
fn reviews(start: Date, end: Date) -> Vec<(Date, Date)> {
    let months = (1..)
        .map(|later| Month::of(start).plus(later))
        .take_while(|month| month.first_day() <= end);
    let quarterly = months.filter(|month| month.number().is_multiple_of(3)).filter_map(|month| {
        let friday =
            Date::from_weekday_of_month_opt(month.year(), month.number(), Weekday::Fri, 3)?;
        Some((month.minus(1).last_day(), friday + Days::new(3)))
    });
    [(start + Days::new(10), start)].into_iter().chain(quarterly).collect()
}

/// In US dollars at a fixed rate. None unless it is listed on both dates, and large enough for any index.
fn market_cap((company, security): &Listed, measured: Date, effective: Date) -> Option<f64> {
    if security.end_by(effective).is_some()
        || (company.story == Story::Tiny && company.country.code == "US")
    {
        return None;
    }
    let shares = security.share_count(measured)?.1.shares?;
    let usd = company.country.usd * major_unit(company.country.currency).1;
    Some(security.quote(ALWAYS, measured)?.price * shares * usd)
}
