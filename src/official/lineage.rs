//! An index's sealed reviews, and what they leave it holding.

use std::collections::BTreeMap;

use super::{OfficialError, Result};
use crate::engine::Held;
use crate::levels::{self, Basket, LevelsError, Terms};
use crate::market::{Date, Market, Scope};
use crate::review::{Basis, Event, IndexState, Record, ReviewName, Seal};
use crate::rulebook::{ReviewDates, Rulebook, Source};

/// A sealed review. The text in its basis is the one that keeps its basket: for a special rebalance, that of the review before.
struct Sealed {
    name: ReviewName,
    seal: Seal,
    basis: Basis,
}

/// An index's sealed reviews in the order of their rebalances, each in its last sealed version, and the decisions since.
pub struct Lineage {
    reviews: Vec<Sealed>,
    pub index_state: IndexState,
}

impl Lineage {
    /// Only the last review before the one of these dates.
    pub fn before(mut self, rulebook: &Rulebook, dates: &ReviewDates) -> Self {
        let own = ReviewName::of(rulebook, dates.review);
        let earlier = |sealed: &Sealed| {
            sealed.seal.dates.rebalance < dates.rebalance && sealed.name.original() != own
        };
        self.reviews = self.reviews.into_iter().rfind(earlier).into_iter().collect();
        self
    }

    /// From one index's records, oldest first.
    pub fn of(records: Vec<Record>) -> Self {
        let (mut index_state, mut bases, mut sealed) =
            (IndexState::default(), BTreeMap::new(), BTreeMap::new());
        for record in records {
            index_state.apply(&record);
            match (record.body.review, record.body.event) {
                (Some(name), Event::Open { basis, .. } | Event::Refresh { basis, .. }) => {
                    bases.insert(name, *basis);
                }
                (Some(name), Event::Seal(seal)) => {
                    let basis = bases.remove(&name);
                    sealed.extend(
                        basis.map(|basis| (name.original(), Sealed { name, seal: *seal, basis })),
                    );
                }
                _ => {}
            }
        }
        let mut reviews: Vec<Sealed> = sealed.into_values().collect();
        reviews.sort_by_key(|sealed| sealed.seal.dates.rebalance);
        for at in 1..reviews.len() {
            if reviews[at].name.special.is_some() {
                reviews[at].basis.rulebook = reviews[at - 1].basis.rulebook.clone();
                reviews[at].seal.sleeves = reviews[at - 1].seal.sleeves.clone();
                reviews[at].seal.memory = reviews[at - 1].seal.memory.clone();
                reviews[at].seal.reserves = reviews[at - 1].seal.reserves.clone();
            }
        }
        Self { reviews, index_state }
    }

    /// What keeping these baskets up to `to` reads. None if there are none.
    pub fn scope(&self, to: Option<Date>) -> Result<Option<Scope>> {
        let scopes = self.rulebooks()?.into_iter().zip(&self.reviews);
        Ok(scopes
            .map(|(rules, sealed)| Terms::scope(&rules, sealed.seal.dates.reference, to))
            .reduce(Scope::union))
    }

    /// Row for row with the reviews. Text that several share is compiled once.
    fn rulebooks(&self) -> Result<Vec<Rulebook>> {
        let mut rulebooks: Vec<Rulebook> = Vec::new();
        for sealed in &self.reviews {
            let Basis { rulebook: source, edition, holidays, .. } = &sealed.basis;
            let is_same = |last: &&Rulebook| {
                (&last.source, last.edition.number(), &last.holidays)
                    == (source, *edition, holidays)
            };
            let same = rulebooks.last().filter(is_same).cloned();
            rulebooks.push(same.map_or_else(|| sealed.basis.compile(), Ok)?);
        }
        Ok(rulebooks)
    }

    /// The rules that will keep the basket of the next review, which has this rulebook.
    pub fn rules_for(&self, rulebook: &Rulebook) -> Result<Rulebook> {
        let before = self.reviews.last().filter(|_| rulebook.special_rebalance.is_some());
        let Some(before) = before else { return Ok(rulebook.clone()) };
        let rules = Rulebook::pinned(&before.basis.rulebook, rulebook.edition, &rulebook.holidays)?;
        Ok(Rulebook { special_rebalance: rulebook.special_rebalance, ..rules })
    }

    /// Each basket is kept on the holidays that its review pinned, so that correcting one moves no published level.
    pub fn terms(&self, rulebook: &Rulebook, market: &Market) -> Result<Terms> {
        let mut terms =
            Terms { rulings: self.index_state.rulings(), ..Terms::of(rulebook, market)? };
        let handovers = self.rebalances().skip(1).map(|(_, date)| date).chain([Date::MAX]);
        let mut from = Date::MIN;
        for (rules, to) in self.rulebooks()?.iter().zip(handovers) {
            terms.days.follow(&rules.holidays, from..=to);
            terms.sessions.follow(&rules.holidays, from..=to);
            from = to.succ_opt().unwrap_or(to);
        }
        Ok(terms)
    }

    pub fn baskets(&self, market: &Market) -> Result<Vec<Basket>> {
        let basket = |(rules, Sealed { name, seal, .. }): (Rulebook, &Sealed)| {
            let basket =
                Basket::new(&rules, market, &seal.dates, &seal.weights, seal.shares.clone())?
                    .with_reserves(seal.reserves.clone());
            Ok(Basket { review: name.within_index(), is_special: name.special.is_some(), ..basket })
        };
        self.rulebooks()?.into_iter().zip(&self.reviews).map(basket).collect()
    }

    /// The rulebook text that keeps the last sealed basket.
    pub fn last_text(&self) -> Option<&Source> {
        self.reviews.last().map(|sealed| &sealed.basis.rulebook)
    }

    pub fn names(&self) -> impl Iterator<Item = &ReviewName> {
        self.reviews.iter().map(|sealed| &sealed.name)
    }

    pub fn rebalances(&self) -> impl Iterator<Item = (&ReviewName, Date)> {
        self.reviews.iter().map(|sealed| (&sealed.name, sealed.seal.dates.rebalance))
    }

    /// The current constituents: the last review's as maintained since, or imported holdings if those are later.
    pub fn held(&self, market: &Market, rulebook: &Rulebook, dates: &ReviewDates) -> Result<Held> {
        let mut imported = Held::imported(market, rulebook, dates);
        let Some(Sealed { name, seal, .. }) = self.reviews.last() else { return Ok(imported) };
        // A special rebalance corrects the weights that the index has, whatever some fund was seen to hold.
        if imported.date.is_some_and(|date| date > seal.dates.rebalance)
            && rulebook.special_rebalance.is_none()
        {
            for (sleeve, ids) in &seal.sleeves {
                imported.sleeves.entry(sleeve.clone()).or_insert_with(|| ids.clone());
            }
            return Ok(Held { memory: seal.memory.clone(), ..imported });
        }
        let sealed = Held {
            constituents: seal
                .weights
                .iter()
                .map(|(id, weight)| (id.clone(), Some(*weight)))
                .collect(),
            date: Some(seal.dates.pricing),
            memory: seal.memory.clone(),
            sleeves: seal.sleeves.clone(),
            source: format!("review {name}"),
            others: BTreeMap::new(),
        };
        let maintained = || -> Result<Option<Held>> {
            let terms = self.terms(&self.rules_for(rulebook)?, market)?;
            let date = terms.last_day(market, Some(dates.reference))?;
            let basket = self.baskets(market)?.pop();
            Ok(basket
                .map(|basket| levels::maintained(market, &terms, &basket, date, sealed.clone()))
                .transpose()?)
        };
        match maintained() {
            // An index that is reviewed on scores alone has nothing to be maintained with.
            Err(OfficialError::Levels(LevelsError::NoPrices | LevelsError::NoPrice { .. }))
                if !rulebook.universe.prices =>
            {
                Ok(sealed)
            }
            // Every name has left, so the review starts afresh.
            Err(OfficialError::Levels(LevelsError::Emptied(_))) => {
                Ok(Held { constituents: BTreeMap::new(), ..sealed })
            }
            maintained => Ok(maintained?.unwrap_or(sealed)),
        }
    }
}
