//! What a store holds at a glance: its indices, their next reviews, and the reviews in progress.

use std::collections::BTreeSet;

use chrono::Days;

use super::{Desk, Result, reading, rulebooks};
use crate::market::{CalendarEnd, ClosureRow, Date, Month};
use crate::review::{Committee, Kind, ReviewName, ReviewSummary, Stage};
use crate::rulebook::{ReviewDates, Rulebook};
use crate::step::Step;
use crate::store::{Summary, Tx};

const CALENDAR_NOTICE: Days = Days::new(90);

#[derive(Clone, Debug, Default)]
pub struct Home {
    /// None until something is imported.
    pub data_version: Option<u32>,
    /// The last day that has prices.
    pub data_to: Option<Date>,
    /// Those that have reviews, that the store keeps, or whose data it has.
    pub indices: Vec<IndexSummary>,
    /// Those in progress first, and otherwise the latest first.
    pub reviews: Vec<ReviewSummary>,
    /// The calendars of those indices that end within [`CALENDAR_NOTICE`], or have ended.
    pub calendar_ends: BTreeSet<CalendarEnd>,
}

#[derive(Clone, Debug)]
pub struct IndexSummary {
    pub id: String,
    pub name: String,
    /// The first review that is not sealed and does not take effect before today. None if it has no calendar.
    pub next: Option<ReviewDates>,
    /// The review to offer for opening: the latest that the data reaches, unless it has been opened.
    pub ready: Option<ReviewDates>,
    pub last_sealed: Option<ReviewName>,
}

impl Desk {
    pub fn home(&self) -> Result<Home> {
        let today = self.today()?;
        Ok(self.read_if_any(|tx| home(tx, today))?.unwrap_or_default())
    }

    pub fn reviews(&self) -> Result<Vec<ReviewSummary>> {
        Ok(self.read_if_any(|tx| reviews(tx, &reading::committee(tx, None)?))?.unwrap_or_default())
    }
}

fn home(tx: &Tx, today: Date) -> Result<Home> {
    let committee = reading::committee(tx, None)?;
    let reviews = reviews(tx, &committee)?;
    let data_version = tx.latest_version()?.map(|version| version.number);
    let (summary, closures) =
        (tx.summary(data_version.unwrap_or(0))?, tx.closures(data_version.unwrap_or(0))?);
    let data_to =
        summary.tables.get("prices").and_then(|prices| prices.dates).map(|(_, last)| last);

    let built_in =
        Rulebook::built_in_ids().chain(Rulebook::example_ids()).filter_map(Rulebook::built_in);
    let in_use = |rulebook: &Rulebook| {
        reviews.iter().any(|review| review.name.index == rulebook.id)
            || has_data(rulebook, &summary)
    };
    let kept =
        rulebooks::kept(tx)?.into_values().filter_map(|(_, source)| Rulebook::kept(&source).ok());
    let rulebooks: Vec<Rulebook> = kept.chain(built_in.filter(in_use)).collect();
    let soon = today + CALENDAR_NOTICE + Days::new(1);
    let calendar_ends = rulebooks
        .iter()
        .flat_map(|rulebook| [rulebook.sessions(&closures), rulebook.level_days(&closures)])
        .filter_map(|calendar| calendar.ok()?.ends_before(soon))
        .collect();
    let indices = rulebooks.iter().map(|rulebook| {
        let own = reviews.iter().filter(|review| {
            review.name.index == rulebook.id
                && review.name.special.is_none()
                && review.stage != Stage::Abandoned
        });
        let listed =
            rulebook.universe.parent.as_ref().and_then(|parent| summary.holdings.get(parent));
        let reach = if rulebook.universe.prices {
            data_to
        } else {
            Some(listed.map_or(today, |listed| today.max(*listed)))
        };
        index(rulebook, &own.collect::<Vec<_>>(), &closures, reach, today)
    });
    Ok(Home { indices: indices.collect(), data_version, data_to, reviews, calendar_ends })
}

/// Whether the store has a rulebook's holdings, its parent universe, or failing a parent the fields that it needs.
fn has_data(rulebook: &Rulebook, summary: &Summary) -> bool {
    let has_fields = || {
        let inputs = rulebook.inputs(&rulebook.default_settings(), |_, definition| {
            [&definition.formula].into_iter()
        });
        let needed: Vec<_> =
            inputs.unwrap_or_default().fields.into_iter().filter(|(_, is_flag)| !is_flag).collect();
        !needed.is_empty() && needed.iter().all(|(field, _)| summary.fields.contains(&**field))
    };
    summary.holdings.contains_key(&rulebook.id)
        || match &rulebook.universe.parent {
            Some(parent) => {
                summary.universes.contains(parent) || summary.holdings.contains_key(parent)
            }
            None => Rulebook::built_in_ids().any(|id| id == rulebook.id) && has_fields(),
        }
}

/// `reach`: the last reference date that the data serves.
fn index(
    rulebook: &Rulebook,
    reviews: &[&ReviewSummary],
    closures: &[ClosureRow],
    reach: Option<Date>,
    today: Date,
) -> IndexSummary {
    let schedule = &rulebook.schedule;
    let calendar = rulebook.sessions(closures).ok();
    let dates = |month: Month| schedule.dates(month, calendar.as_ref()?).ok();
    let last_sealed = reviews
        .iter()
        .filter(|review| review.stage == Stage::Sealed)
        .map(|review| &review.name)
        .max();
    let first = last_sealed.map(|name| name.month.plus(1)).max(Some(Month::of(today).minus(1)));
    let next = first.and_then(|first| {
        (0..14).filter_map(|ahead| dates(first.plus(ahead))).find(|dates| dates.effective >= today)
    });
    let latest = reach.and_then(|reach| {
        // Without prices, a list that is dated this month serves this month's review.
        let served = |dates: &ReviewDates| {
            if rulebook.universe.prices {
                dates.reference <= reach
            } else {
                dates.review <= Month::of(reach)
            }
        };
        (0..26).filter_map(|back| dates(Month::of(reach).plus(12).minus(back))).find(served)
    });
    IndexSummary {
        id: rulebook.id.clone(),
        name: rulebook.name.clone(),
        next,
        ready: latest
            .filter(|latest| reviews.iter().all(|review| review.name.month != latest.review)),
        last_sealed: last_sealed.cloned(),
    }
}

fn reviews(tx: &Tx, committee: &Committee) -> Result<Vec<ReviewSummary>> {
    let milestones = reading::milestones(tx, None)?;
    let is_sealed =
        |name: &ReviewName| milestones.get(name).is_some_and(|(_, kind)| *kind == Kind::Seal);
    let mut reviews = Vec::new();
    for (name, (_, kind)) in &milestones {
        let stage = match kind {
            Kind::Seal if is_sealed(&name.next_version()) => Stage::Restated,
            Kind::Seal => Stage::Sealed,
            Kind::Abandon => Stage::Abandoned,
            _ => {
                let state =
                    reading::state(tx, name)?.ok_or_else(|| reading::no_review(tx, name))?;
                let step = state.next_step(committee).unwrap_or(Step::Final);
                Stage::Open { step, approvals: state.approvals(step, committee) }
            }
        };
        reviews.push(ReviewSummary { name: name.clone(), stage });
    }
    reviews.sort_by_key(|review| {
        let ReviewName { month, version, .. } = review.name;
        (!matches!(review.stage, Stage::Open { .. }), std::cmp::Reverse((month, version)))
    });
    Ok(reviews)
}
