//! The demo's story: a mining boom, one review sealed, one waiting, and a split that the data vendor missed.

use chrono::{DateTime, Days, NaiveTime, TimeDelta, Utc};

use super::{Fields, Spec};
use crate::market::{ActionKind, Bars, Date, Id, Month, Tables, months_before};

const PARENT: &str = "asx200";
const MISSED_SPLIT: Date = Date::from_ymd_opt(2024, 9, 10).expect("a real date");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// Thirteen countries and three years.
    Full,
    /// Only what the two reviews need.
    Small,
}

pub struct Scenario;

impl Scenario {
    /// It has a buffer, caps, a floor and a sector limit of its own, so the demo opens with no departure from the rules.
    pub const RULEBOOK: &str = "sp-asx200-momentum";

    /// The sealed review and the waiting one.
    pub fn reviews() -> [Month; 2] {
        let waiting = Month::of(Spec::world().end);
        [waiting.minus(6), waiting]
    }

    /// When the committee meets on the waiting review, between its reference date and its rebalance.
    pub fn meeting() -> DateTime<Utc> {
        let day = Self::reviews()[1].first_day() + Days::new(9);
        (day.and_time(NaiveTime::MIN) + TimeDelta::hours(9)).and_utc()
    }

    pub fn tables(size: Size) -> Tables {
        let world = Spec { fields: Fields::Public, ..Spec::world() };
        // These seeds give every step something to judge, both before and after the fault is corrected.
        let spec = match size {
            Size::Full => Spec { seed: 3, ..world },
            Size::Small => {
                Spec { seed: 21, securities: 150, years: 2, countries: vec!["AU".into()], ..world }
            }
        };
        let mut tables = spec.generate();
        if let Some(id) = steadiest_riser(&tables) {
            split_unrecorded(&mut tables, &id);
        }
        tables
    }
}

/// A member that both reviews would select, so that the fault costs it its place.
fn steadiest_riser(tables: &Tables) -> Option<Id> {
    let eventful = |id: &Id| {
        tables.actions.iter().any(|row| row.id == *id && row.action.kind != ActionKind::Dividend)
    };
    let year_gain = |bars: &Bars, to: Date| {
        let close = |date| bars.count_to(date).checked_sub(1).map(|row| bars.closes[row]);
        Some(close(to)? / close(months_before(to, 12))?)
    };
    let ends = [0, 6].map(|earlier| Month::of(MISSED_SPLIT).plus(1).minus(earlier).last_day());
    let members = tables.members.iter().filter(|row| &*row.universe == PARENT && row.to.is_none());
    let gains = members.filter(|row| !eventful(&row.id)).filter_map(|row| {
        let bars = tables.prices.get(&row.id)?;
        Some((year_gain(bars, ends[0])?.min(year_gain(bars, ends[1])?), &row.id))
    });
    gains.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id.clone())
}

/// Two for one, in every file but the actions.
fn split_unrecorded(tables: &mut Tables, id: &Id) {
    if let Some(bars) = tables.prices.get_mut(id) {
        for row in bars.dates.partition_point(|date| *date < MISSED_SPLIT)..bars.dates.len() {
            bars.closes[row] = super::random::rounded(bars.closes[row] / 2.0, 100.0);
            bars.volumes[row] *= 2.0;
        }
    }
    for row in tables.shares.iter_mut().filter(|row| row.id == *id && row.date >= MISSED_SPLIT) {
        row.count.shares = row.count.shares.map(|shares| shares * 2.0);
    }
    for row in
        tables.actions.iter_mut().filter(|row| row.id == *id && row.action.date >= MISSED_SPLIT)
    {
        row.action.amount = row.action.amount.map(|amount| amount / 2.0);
    }
}
