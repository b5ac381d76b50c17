//! The companies of one country: what each is like, and the one unusual thing that may happen to it.

use std::ops::Range;

use chrono::Days;

use super::countries::{Country, SECTORS};
use super::economy::{Exchange, STYLES};
use super::names::Names;
use super::random::{Dice, rounded};
use crate::market::{Id, Profile, major_unit};

/// Sessions from the news of a takeover or a failure to the end of the listing.
pub const NOTICE: usize = 60;

#[derive(Clone)]
pub struct Company {
    pub id: Id,
    pub profile: Profile,
    pub country: &'static Country,
    /// Its place in [`SECTORS`].
    pub sector: usize,
    /// On its first day, in the unit that it is quoted in.
    pub market_cap: f64,
    pub float: f64,
    pub beta: f64,
    pub volatility: f64,
    pub exposures: [f64; STYLES.len()],
    pub dividend_yield: f64,
    /// The fraction of its shares that trades in a day.
    pub turnover: f64,
    pub story: Story,
    /// The session on which the story happens.
    pub day: usize,
    pub dice: Dice,
}

/// Another company is given by its place in the cast.
#[derive(Clone, Copy, PartialEq)]
pub enum Story {
    Quiet,
    /// Too small and too little traded for most screens.
    Tiny,
    Split(f64),
    StockDividend,
    SpecialDividend,
    Rights,
    Spinoff {
        child: usize,
    },
    /// `stock` is the part of the price that is paid in the buyer's shares. No buyer means an outsider.
    Bought {
        buyer: Option<usize>,
        stock: f64,
    },
    Delisted,
    Bankrupt,
    /// For so many sessions.
    Halted(usize),
    Lists,
    ChangesSector,
    SecondLine {
        of: usize,
    },
}

/// Dealt in this order, so that even a small country has some of each. Partners are filled in when dealt.
const STORIES: [Story; 20] = [
    Story::Bought { buyer: None, stock: 0.0 },
    Story::SecondLine { of: 0 },
    Story::Split(2.0),
    Story::Lists,
    Story::SpecialDividend,
    Story::Halted(4),
    Story::Spinoff { child: 0 },
    Story::Rights,
    Story::Bought { buyer: Some(0), stock: 1.0 },
    Story::StockDividend,
    Story::Tiny,
    Story::Delisted,
    Story::Split(3.0),
    Story::Bought { buyer: Some(0), stock: 0.6 },
    Story::ChangesSector,
    Story::Lists,
    Story::Halted(15),
    Story::Bankrupt,
    Story::Split(0.2),
    Story::Bought { buyer: Some(0), stock: 0.0 },
];

impl Company {
    /// The sessions on which it is listed, some of which may be still to come.
    pub fn life(&self, exchange: &Exchange) -> Range<usize> {
        match self.story {
            Story::Lists => self.day..exchange.sessions.len(),
            Story::Bought { .. } | Story::Delisted | Story::Bankrupt => 0..self.day,
            _ => 0..exchange.sessions.len(),
        }
    }
}

/// The largest first.
pub fn cast(seed: u64, exchange: &Exchange, count: usize, names: &mut Names) -> Vec<Company> {
    let mut dice = Dice::new(seed, exchange.country.code);
    let mut companies: Vec<Company> =
        (0..count).map(|rank| found(&mut dice, exchange, rank, count, names)).collect();
    deal_stories(&mut dice, exchange, &mut companies);
    companies
}

fn found(
    dice: &mut Dice,
    exchange: &Exchange,
    rank: usize,
    count: usize,
    names: &mut Names,
) -> Company {
    let country = exchange.country;
    let sector = choose_sector(dice, country);
    let mic = dice.pick(country.exchanges);
    let name = names.invent(country, mic, &SECTORS[sector]);
    let kind = match (country.code, SECTORS[sector].name) {
        ("US" | "AU" | "JP", "Real Estate") => "reit",
        ("CA", "Real Estate") => "income_trust",
        ("US", "Energy") if dice.chance(0.1) => "mlp",
        _ => "common",
    };
    let extra = [("ticker", name.ticker), ("source", "fictional".to_owned())];
    let profile = Profile {
        name: name.company,
        issuer: name.id.clone(),
        sector: SECTORS[sector].name.into(),
        country: country.domicile().into(),
        exchange: mic.into(),
        currency: country.currency.into(),
        kind: kind.into(),
        listed: Some(exchange.sessions[0].date - Days::new(7 * (60 + dice.below(1200) as u64))),
        extra: extra.into_iter().map(|(column, value)| (column.to_owned(), value)).collect(),
    };
    // Caps fall with rank by a power law. It is flatter in a small market, or no weights would meet a 9% cap.
    let offset = (1200.0 / count as f64).max(3.0);
    let largest = country.largest * 1e9 * (count as f64 / country.lines as f64).min(1.0);
    let usd = largest * libm::pow(offset / (offset + rank as f64), 1.2);
    let [value, risk, income, quality] = std::array::from_fn(|_| dice.normal());
    let size = 1.7 - 3.4 * rank as f64 / count as f64;
    Company {
        id: name.id.into(),
        profile,
        country,
        sector,
        market_cap: usd / country.usd / major_unit(country.currency).1,
        float: rounded(
            if dice.chance(0.25) { dice.between(0.45, 0.9) } else { dice.between(0.9, 1.0) },
            100.0,
        ),
        beta: 1.0 + 0.15 * risk,
        volatility: 0.0125 * libm::exp(0.2 * risk - 0.08 * size),
        exposures: [size, value, risk, income, quality],
        dividend_yield: if income < -0.8 {
            0.0
        } else {
            SECTORS[sector].dividend_yield * (1.0 + 0.35 * income)
        },
        turnover: 0.005 * dice.factor(0.4),
        story: Story::Quiet,
        day: 0,
        dice: Dice::new(dice.bits(), "company"),
    }
}

fn choose_sector(dice: &mut Dice, country: &Country) -> usize {
    let favoured = SECTORS.iter().position(|sector| country.booming == Some(sector.name));
    let mut draw = dice.below(100);
    let drawn = SECTORS.iter().position(|sector| {
        let here = draw < sector.share;
        draw = draw.saturating_sub(sector.share);
        here
    });
    let tilt = if country.code == "US" { 0.04 } else { 0.17 };
    favoured.filter(|_| dice.chance(tilt)).or(drawn).unwrap_or(0)
}

fn deal_stories(dice: &mut Dice, exchange: &Exchange, companies: &mut [Company]) {
    let count = companies.len();
    // The largest few stay quiet, and the rest are drawn in a shuffled order.
    let mut free: Vec<usize> = (3..count).collect();
    (1..free.len()).for_each(|at| free.swap(at, dice.below(at + 1)));
    let usual = count * exchange.traded / 8000;
    let stories = usual.max(STORIES.len().min(count / 6)).min(count / 2);
    for (turn, mut story) in STORIES.into_iter().cycle().take(stories).enumerate() {
        let (Some(one), Some(&two)) = (free.pop(), free.last()) else { return };
        // The first takeover is still pending when the prices end.
        let day = match turn {
            0 => exchange.traded + 15,
            _ => NOTICE + 1 + dice.below(exchange.traded - NOTICE - 20),
        };
        let mut subject = one;
        // A partner takes no other part. A buyer, a first line and a spin-off's parent are the larger of the two.
        let (larger, smaller) = (one.min(two), one.max(two));
        match &mut story {
            Story::Bought { buyer: Some(partner), .. } | Story::SecondLine { of: partner } => {
                (subject, *partner) = (smaller, larger);
                free.pop();
            }
            Story::Spinoff { child } => {
                (subject, *child) = (larger, smaller);
                free.pop();
                tell(&mut companies[smaller], Story::Lists, day, exchange);
            }
            _ => {}
        }
        if let Story::SecondLine { of } = story {
            companies[subject] = second_line(&companies[of]);
        }
        tell(&mut companies[subject], story, day, exchange);
    }
}

fn tell(company: &mut Company, story: Story, day: usize, exchange: &Exchange) {
    (company.story, company.day) = (story, day);
    match story {
        Story::Lists => company.profile.listed = Some(exchange.sessions[day].date),
        Story::Tiny => {
            company.market_cap /= 150.0;
            company.turnover /= 10.0;
            company.float = 0.15;
        }
        _ => {}
    }
}

fn second_line(first: &Company) -> Company {
    let mut second = first.clone();
    let ticker = second.profile.column_mut("ticker");
    second.id = first.id.replacen(ticker.as_str(), &format!("{ticker}-B"), 1).into();
    ticker.push_str("-B");
    second.profile.name.push_str(" B");
    second.market_cap *= 0.4;
    second.turnover *= 0.5;
    second
}
