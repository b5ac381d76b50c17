//! The Data step: who is in the universe, and what is known of each security on the reference date.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::Datelike;
use rayon::prelude::*;

use super::frame::{Frame, Named};
use super::measures::Measured;
use super::{
    EngineError, Memory, OtherIndex, Override, ReviewData, Weights, closing, corrections,
    requirements, review_dates, unpriced,
};
use crate::edition::Edition;
use crate::market::{
    Basis, Calendar, Date, Market, PRICE_LOOKBACK, Profile, Quote, Sec, Security, months_before,
    requoted,
};
use crate::rulebook::formula::BuiltIn;
use crate::rulebook::{
    Definition, Expr, Inputs, Link, Membership, Population, ReviewDates, Rulebook, Settings,
};

#[derive(Clone, Debug)]
pub struct Facts {
    /// With the committee's corrections.
    pub market: Market,
    pub calendar: Calendar,
    pub dates: ReviewDates,
    pub edition: Edition,
    /// Whether the review keeps the current constituents. With none, it chooses them whatever its month.
    pub only_reweights: bool,
    pub(super) memory: Memory,
    others: BTreeMap<Link, OtherIndex>,
    pub basis: Basis,
    /// A security must be in the parent on each of these.
    pub membership_dates: Vec<Date>,
    /// One for each security of the market.
    pub lines: Vec<Line>,
    /// In id order.
    pub universe: Vec<Sec>,
    /// What the rulebook reads under these settings.
    pub inputs: Inputs,
    /// The positions of the named values that come from their stand-ins.
    pub stand_ins: Vec<usize>,
    /// Flags that no file supplied, and that are false for all.
    pub absent_flags: Vec<Arc<str>>,
    /// Whether an imported `market_cap` and `price` have been put into the universe's currency, in `lines`.
    pub(super) is_converted: bool,
    /// Worked out only for a rulebook that reads them.
    pub(super) current_weights: Weights,
    pub(super) flat: Vec<String>,
    pub(super) measured: Arc<Measured>,
    pub(super) named: Named,
}

/// One security on the reference date.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Line {
    pub status: UniverseStatus,
    /// Whether it is a current constituent.
    pub held: bool,
    /// In the security's own currency.
    pub quote: Option<Quote>,
    /// Units of the universe's currency for one of the security's.
    pub fx: Option<f64>,
    pub shares: Option<f64>,
    pub float: Option<f64>,
    /// The date of the share count.
    pub counted: Option<Date>,
    /// Of this share line, in the universe's currency.
    pub market_cap: Option<f64>,
    /// The market caps of its issuer's lines of the same type in the universe, added up. Only where a rulebook reads it.
    pub company_cap: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UniverseStatus {
    #[default]
    InUniverse,
    NotInParent,
    /// It fails the universe's `where`.
    FilteredOut,
    /// There is no parent, and the securities file does not describe it as of the reference date.
    Undescribed,
}

impl Line {
    /// In the universe's currency.
    pub fn price(&self) -> Option<f64> {
        Some(self.quote?.price * self.fx?)
    }

    pub fn float_cap(&self) -> Option<f64> {
        Some(self.market_cap? * self.float?)
    }

    fn read(
        rulebook: &Rulebook,
        market: &Market,
        security: &Security,
        earliest: Date,
        reference: Date,
    ) -> Self {
        if !rulebook.universe.prices {
            let field = |name| {
                security
                    .field(name, reference)
                    .and_then(|(_, value)| value.number())
                    .filter(|number| *number > 0.0)
            };
            let quote = field("price").map(|price| Quote { price, closed: reference });
            return Self {
                quote,
                fx: Some(1.0),
                market_cap: field("market_cap"),
                ..Self::default()
            };
        }
        let common = &rulebook.universe.currency;
        let currency = security.currency(reference);
        let in_that_currency = |quote: Quote| {
            let requotings = market.requotings(security, quote.closed, reference);
            Quote { price: quote.price * requoted(&requotings, quote.closed), ..quote }
        };
        let count = security.share_count(reference);
        let line = Self {
            quote: security.quote(earliest, reference).map(in_that_currency),
            fx: market.exchange_rate(currency.unwrap_or(common), common, reference),
            shares: count.and_then(|(_, count)| count.shares).filter(|shares| *shares > 0.0),
            float: count.and_then(|(_, count)| count.float),
            counted: count.map(|(date, _)| date),
            ..Self::default()
        };
        Self {
            market_cap: line.price().zip(line.shares).map(|(price, shares)| price * shares),
            ..line
        }
    }
}

impl Facts {
    /// `earlier` lends its lines and measures, which must have come from the same data and dates.
    pub(super) fn gather(
        rulebook: &Rulebook,
        settings: &Settings,
        data: &ReviewData,
        overrides: &[Override],
        earlier: Option<&Self>,
    ) -> Result<Self, EngineError> {
        let calendar = rulebook.sessions(data.market.closures())?;
        let dates = review_dates(rulebook, data.review, &calendar, overrides)?;
        let market = corrections::corrected(rulebook, &data.market, &dates, overrides)?;
        let earliest = calendar.before(dates.reference, PRICE_LOOKBACK)?;
        let earlier_lines = earlier.filter(|_| rulebook.universe.prices);
        let line = |sec: Sec| Line {
            held: data.held.constituents.contains_key(&market[sec].id),
            company_cap: None,
            ..earlier_lines.map_or_else(
                || Line::read(rulebook, &market, &market[sec], earliest, dates.reference),
                |earlier| earlier.lines[sec.0],
            )
        };
        let mut facts = Self {
            lines: (0..market.secs().len()).into_par_iter().map(Sec).map(line).collect(),
            edition: rulebook.edition,
            only_reweights: rulebook.schedule.only_reweights(data.review)
                && !data.held.constituents.is_empty(),
            memory: data.held.memory.clone(),
            others: data.held.others.clone(),
            basis: basis(rulebook, settings)?,
            membership_dates: match rulebook.universe.membership(settings)? {
                Membership::Reference => vec![dates.reference],
                Membership::Effective => vec![dates.effective],
                Membership::Both => vec![dates.reference, dates.effective],
            },
            market,
            calendar,
            dates,
            universe: Vec::new(),
            inputs: Inputs::default(),
            stand_ins: Vec::new(),
            absent_flags: Vec::new(),
            is_converted: false,
            current_weights: Weights::new(),
            flat: Vec::new(),
            measured: Arc::default(),
            named: vec![None; rulebook.definitions.len()],
        };
        facts.draw_universe(rulebook, settings)?;
        if !rulebook.universe.prices {
            unpriced::convert(rulebook, settings, &mut facts)?;
        }
        facts.stand_ins = requirements::stand_ins(rulebook, settings, &facts)?;
        facts.inputs = rulebook.inputs(settings, |position, definition| {
            [facts.formula_in_use(position, definition)]
        })?;
        facts.absent_flags = requirements::check(rulebook, &facts)?;
        requirements::check_windows(rulebook, &facts)?;
        if facts.inputs.built_ins.contains(&BuiltIn::CompanyCap) {
            facts.add_up_companies();
        }
        if facts.inputs.built_ins.contains(&BuiltIn::CurrentWeight) {
            facts.current_weights =
                closing::drifted(&facts, &data.held, &rulebook.universe.currency)
                    .unwrap_or_default();
        }

        let same_work = |earlier: &&Self| {
            (&earlier.universe, earlier.basis, &earlier.inputs.measures)
                == (&facts.universe, facts.basis, &facts.inputs.measures)
        };
        facts.measured = match earlier.filter(same_work) {
            Some(earlier) => earlier.measured.clone(),
            None => Arc::new(Measured::take(&facts)?),
        };
        let mut frame = Frame::new(rulebook, settings, &facts, &facts.named, &facts.universe);
        frame.define(Population::Universe)?;
        (facts.named, facts.flat) = (frame.named, frame.flat.into_inner());
        Ok(facts)
    }

    fn draw_universe(
        &mut self,
        rulebook: &Rulebook,
        settings: &Settings,
    ) -> Result<(), EngineError> {
        let parent = rulebook.universe.parent.as_ref().and_then(|parent| {
            let lists = self.membership_dates.iter().map(|date| self.market.members(parent, *date));
            lists
                .reduce(|earlier, later| BTreeSet::from_iter(earlier.intersection(&later).copied()))
        });
        let link =
            rulebook.universe.parent_index.clone().map(|index| Link { index, going_in: false });
        let of_index = link.map(|link| self.other(rulebook, &link).cloned()).transpose()?;
        let parent = of_index.as_ref().map(|index| index.constituents.keys().collect()).or(parent);
        for sec in self.market.secs() {
            self.lines[sec.0].status = match &parent {
                Some(members) if !members.contains(&self.market[sec].id) => {
                    UniverseStatus::NotInParent
                }
                None if self.profile(sec).is_none() => UniverseStatus::Undescribed,
                _ => UniverseStatus::InUniverse,
            };
        }
        self.universe = self
            .market
            .secs()
            .filter(|sec| self.lines[sec.0].status == UniverseStatus::InUniverse)
            .collect();
        if let Some(filter) = &rulebook.universe.filter {
            let passes =
                Frame::new(rulebook, settings, self, &self.named, &self.universe).flags(filter)?;
            for sec in self.universe.extract_if(.., |sec| !passes[sec.0]) {
                self.lines[sec.0].status = UniverseStatus::FilteredOut;
            }
        }
        Ok(())
    }

    /// A review reads only what was gathered for it, so another id in a setting needs another review.
    pub(super) fn other(
        &self,
        rulebook: &Rulebook,
        link: &Link,
    ) -> Result<&OtherIndex, EngineError> {
        self.others.get(link).ok_or_else(|| EngineError::Missing {
            rulebook: rulebook.id.clone(),
            needs: vec![format!(
                "the constituents of the index `{}`, which this review has not read",
                link.index
            )],
        })
    }

    fn add_up_companies(&mut self) {
        let mut companies: BTreeMap<(&str, &str), Vec<Sec>> = BTreeMap::new();
        for &sec in &self.universe {
            if let Some(profile) = self.market[sec].profile(self.dates.reference) {
                companies.entry((&profile.issuer, &profile.kind)).or_default().push(sec);
            }
        }
        for secs in companies.into_values() {
            let caps = secs.iter().filter_map(|sec| self.lines[sec.0].market_cap);
            let total = caps.reduce(|sum, cap| sum + cap);
            for sec in secs {
                self.lines[sec.0].company_cap = total;
            }
        }
    }

    pub fn profile(&self, sec: Sec) -> Option<&Profile> {
        self.market[sec].profile(self.dates.reference)
    }

    /// A text column of the securities file, or nothing.
    pub fn column(&self, sec: Sec, name: &str) -> &str {
        self.profile(sec).and_then(|profile| profile.column(name)).unwrap_or_default()
    }

    /// Its issuer, or for a security that is not described its id.
    pub fn company(&self, sec: Sec) -> &str {
        self.profile(sec).map_or(&self.market[sec].id, |profile| &profile.issuer)
    }

    /// Whole calendar months from the listing to the reference date.
    pub fn months_listed(&self, sec: Sec) -> Option<u32> {
        self.months_since(self.market[sec].listed(self.dates.reference)?)
    }

    /// None for a day after the reference date.
    pub(super) fn months_since(&self, day: Date) -> Option<u32> {
        let reference = Some(self.dates.reference).filter(|reference| day <= *reference)?;
        let months = (reference.year() - day.year()) as u32 * 12 + reference.month() - day.month();
        Some(months - u32::from(months_before(reference, months) < day))
    }

    /// A named value's own formula, or its stand-in's.
    pub fn formula_in_use<'a>(&self, position: usize, definition: &'a Definition) -> &'a Expr {
        match &definition.stand_in {
            Some(stand_in) if self.stand_ins.contains(&position) => &stand_in.formula,
            _ => &definition.formula,
        }
    }
}

fn basis(rulebook: &Rulebook, settings: &Settings) -> Result<Basis, EngineError> {
    match rulebook.universe.basis.constant(settings).unwrap_or_default().to_string().as_str() {
        "price" => Ok(Basis::Price),
        "total" => Ok(Basis::Total),
        other => Err(EngineError::Formula(format!(
            "the basis of returns is price or total, not `{other}`"
        ))),
    }
}
