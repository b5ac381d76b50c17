//! The official history: sealed reviews with their overrides, and maintenance since.

use std::collections::BTreeSet;
use std::sync::Arc;

use chrono::Days;

use super::{Lineage, refuse};
use crate::desk::{Desk, Result};
use crate::engine;
use crate::engine::limits::Breach;
use crate::levels::{
    self, Basket, Difference, IndexHistory, LevelsError, Position, Span, Terms, Version,
    as_published, sheets,
};
use crate::market::{Date, Id, Market, Month};
use crate::progress::Progress;
use crate::review::{DataPin, ReviewName, Upkeep};
use crate::rulebook::Rulebook;
use crate::sheet::Sheet;
use crate::store::Tx;
use crate::text;

/// How many days ahead events are listed, unless more are asked for.
const DAYS_AHEAD: u64 = 92;

/// The close that an index is seen from, and how far ahead.
#[derive(Clone, Copy, Debug, Default)]
pub struct View {
    /// By default the last that has prices.
    pub as_of: Option<Date>,
    /// Events are listed at least up to this day.
    pub through: Option<Date>,
}

#[derive(Clone, Debug)]
pub struct Official {
    pub rulebook: Arc<Rulebook>,
    pub data: DataPin,
    pub market: Market,
    pub terms: Terms,
    pub baskets: Vec<Basket>,
    pub span: Span,
    pub history: IndexHistory,
    pub upkeep: Upkeep,
    /// Between the published levels and those that the data and decisions now give.
    pub differences: Vec<Difference>,
    /// Of the rulebook's concentration rule, at the last close, unless a sealed review is about to replace the basket.
    pub breach: Option<Breach>,
    /// The first scheduled review since the first sealed one that should have taken effect and is not sealed.
    overdue: Option<(Month, Date)>,
}

impl Desk {
    pub fn official(
        &self,
        rulebook: &Arc<Rulebook>,
        view: View,
        progress: &Progress,
    ) -> Result<Official> {
        self.read(|tx| Inputs::read(tx, self.latest_data(tx)?, rulebook, view, progress))?
            .calculate(progress)
    }

    /// What the newest import did to levels that are not yet published, in a sentence, if it changed any.
    pub fn provisional_changes(
        &self,
        official: &Official,
        progress: &Progress,
    ) -> Result<Option<String>> {
        let (rulebook, days) = (&official.rulebook, &official.history.days);
        let published = official.upkeep.published.last_day(rulebook.currency());
        let view = View { as_of: Some(official.span.to), through: None };
        let inputs = self.read(|tx| {
            let earlier = tx
                .versions()?
                .into_iter()
                .rev()
                .nth(1)
                .filter(|_| published < Some(official.span.to));
            earlier
                .map(|version| Inputs::read(tx, version.into(), rulebook, view, progress))
                .transpose()
        })?;
        // The data before may not have given any levels, and then none has changed.
        let Some(before) = inputs.and_then(|inputs| inputs.calculate(progress).ok()) else {
            return Ok(None);
        };
        let provisional =
            before.history.days.iter().zip(days).filter(|(_, now)| Some(now.date) > published);
        let changed: Vec<_> = provisional
            .filter(|(was, now)| as_published(was.levels) != as_published(now.levels))
            .collect();
        Ok(changed.first().map(|(was, now)| {
            let [was_levels, now_levels] = [was, now].map(|day| day.levels.map(|level| text::grouped(level, 2)).join(" / "));
            format!(
                "Data version {} changed the provisional levels of {}: on {}, from {was_levels} to {now_levels}.",
                official.data.version,
                text::count(changed.len(), "day"),
                now.date
            )
        }))
    }

    /// Inside a write, so that nothing changes between what is worked out and what is recorded.
    pub(super) fn official_in(
        &self,
        tx: &Tx,
        rulebook: &Arc<Rulebook>,
        view: View,
        progress: &Progress,
    ) -> Result<Official> {
        Inputs::read(tx, self.latest_data(tx)?, rulebook, view, progress)?.calculate(progress)
    }
}

/// All that is read from the store, so that it can be let go before the calculation.
struct Inputs {
    rulebook: Arc<Rulebook>,
    view: View,
    data: DataPin,
    lineage: Lineage,
    market: Market,
}

impl Inputs {
    fn read(
        tx: &Tx,
        data: DataPin,
        rulebook: &Arc<Rulebook>,
        view: View,
        progress: &Progress,
    ) -> Result<Self> {
        progress.begin("Reading prices", 0)?;
        let (lineage, id) = (Lineage::read(tx, &rulebook.id)?, &rulebook.id);
        let mut scope = lineage.scope(view.as_of)?.ok_or_else(|| {
            refuse(format!("{id} has no sealed review, so no official levels yet. `indexdesk backtest {id}` runs its rules alone"))
        })?;
        scope.horizon = levels::END_OF_TIME;
        let market = Market::new(tx.load(data.version, &scope)?);
        Ok(Self { rulebook: rulebook.clone(), view, data, lineage, market })
    }

    fn calculate(self, progress: &Progress) -> Result<Official> {
        let Self { rulebook, view, data, lineage, market } = self;
        let (terms, baskets) = (lineage.terms(&rulebook, &market)?, lineage.baskets(&market)?);
        let to = terms.last_day(&market, view.as_of)?;
        let horizon = to.checked_add_days(Days::new(DAYS_AHEAD)).max(view.through).unwrap_or(to);
        let span =
            Span { base_date: rulebook.base_date, base_value: rulebook.base_value, to, horizon };
        let history = levels::calculate(&market, &terms, &baskets, span, progress)?;
        let is_replaced =
            baskets[1..].iter().any(|next| (next.reference..=next.rebalance).contains(&to));
        let breach = breach(&rulebook, &market, &history.closing, to)?.filter(|_| !is_replaced);
        let overdue = overdue(&rulebook, &terms, &lineage, to);
        let (upkeep, differences) = (lineage.upkeep, Vec::new());
        let mut official = Official {
            rulebook,
            data,
            market,
            terms,
            baskets,
            span,
            history,
            upkeep,
            differences,
            breach,
            overdue,
        };
        official.differences = official.compare(&official.history)?;
        Ok(official)
    }
}

pub(super) fn breach(
    rulebook: &Rulebook,
    market: &Market,
    positions: &[Position],
    date: Date,
) -> Result<Option<Breach>> {
    let issuer = |id: &Id| {
        let profile = market.security(id).and_then(|security| security.profile(date));
        profile.map_or_else(|| id.to_string(), |profile| profile.issuer.clone())
    };
    let rule = engine::concentration(rulebook, &rulebook.default_settings())?;
    Ok(rule
        .and_then(|rule| rule.breach(positions.iter().map(|held| (issuer(&held.id), held.weight)))))
}

fn overdue(
    rulebook: &Rulebook,
    terms: &Terms,
    lineage: &Lineage,
    to: Date,
) -> Option<(Month, Date)> {
    let first = lineage.names().next()?.month;
    let months = std::iter::successors(Some(first), |month| {
        Some(rulebook.schedule.on_or_after(month.plus(1)))
    })
    .skip(1);
    let scheduled = months.map_while(|month| rulebook.schedule.dates(month, &terms.sessions).ok());
    let is_sealed =
        |month| lineage.names().any(|name| name.original() == ReviewName::new(&rulebook.id, month));
    let missed = scheduled
        .take_while(|dates| dates.rebalance < to)
        .find(|dates| !is_sealed(dates.review))?;
    Some((missed.review, missed.rebalance))
}

impl Official {
    /// The levels of one version: as published, and after that provisional.
    pub fn levels(&self, version: &Version, from: Option<Date>) -> Result<Sheet> {
        let name = version.name();
        let series = version.series(&self.market, &self.terms, &self.history.days)?;
        let differing: BTreeSet<Date> = self
            .undecided()
            .filter(|found| found.version == name)
            .map(|found| found.date)
            .collect();
        let rows = self
            .upkeep
            .published
            .over(&name, &series, self.span.to)
            .into_iter()
            .filter(|(date, ..)| Some(*date) >= from)
            .map(|(date, levels, published)| {
                let status = match published {
                    true if differing.contains(&date) => "published, differs",
                    true => "published",
                    false => "provisional",
                };
                (date, levels, status)
            });
        Ok(sheets::levels(&format!("{}, {name}", self.rulebook.name), &self.history, rows))
    }

    /// The differences that `history` would have from what is published.
    pub(super) fn compare(&self, history: &IndexHistory) -> Result<Vec<Difference>, LevelsError> {
        let published = &self.upkeep.published;
        let mut differences = Vec::new();
        for version in Version::all_of(&self.rulebook)
            .iter()
            .filter(|version| published.last_day(&version.name()).is_some())
        {
            let series = match version.series(&self.market, &self.terms, &history.days) {
                Err(LevelsError::TooShort { .. }) => Vec::new(),
                series => series?,
            };
            differences.extend(published.differences(&version.name(), &series, self.span.to));
        }
        Ok(differences)
    }

    pub fn undecided(&self) -> impl Iterator<Item = &Difference> {
        self.differences.iter().filter(|difference| !difference.upheld)
    }

    /// "3 published levels, from 2024-10-01, differ from ...", if any do and nobody has decided on them.
    pub fn dispute(&self) -> Option<String> {
        let first = self.undecided().map(|difference| difference.date).min()?;
        let count = self.undecided().count();
        let verb = if count == 1 { "differs" } else { "differ" };
        Some(format!(
            "{}, from {first}, {verb} from what the data and decisions now give.",
            text::count(count, "published level")
        ))
    }

    /// What a reader should know, but for a dispute and a breach, on which the front ends offer their own ways on.
    pub fn warnings(&self) -> Vec<String> {
        let overdue = self.overdue.map(|(month, rebalance)| {
            format!("The review of {month} is not sealed, so the basket before it is kept past {rebalance}.")
        });
        overdue.into_iter().chain(self.history.warnings()).collect()
    }

    pub fn closing(&self) -> Sheet {
        let date = self.history.last_day();
        sheets::constituents("At the close", &self.market, date, date, &self.history.closing)
    }

    /// The next basket at the last close, while it is between its reference date and its rebalance.
    pub fn pro_forma(&self) -> Result<Option<Sheet>> {
        let date = self.history.last_day();
        let Some(next) = self.baskets[1..]
            .iter()
            .find(|basket| (basket.reference..=basket.rebalance).contains(&date))
        else {
            return Ok(None);
        };
        let (positions, _) = levels::drifted(&self.market, &self.terms, next, date)?;
        Ok(Some(sheets::constituents("Pro-forma", &self.market, date, date, &positions)))
    }

    pub fn opening(&self) -> Result<Sheet> {
        let unforeseen = || self.history.unforeseen.clone().unwrap_or(LevelsError::NoPrices);
        let (date, positions) = self.history.opening.as_ref().ok_or_else(unforeseen)?;
        Ok(sheets::constituents(
            "At the next open",
            &self.market,
            *date,
            self.history.last_day(),
            positions,
        ))
    }
}
