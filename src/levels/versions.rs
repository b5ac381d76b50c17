//! Versions derived from an index's levels: in another currency, hedged monthly, and under risk control.

use chrono::Datelike;

use super::basket::rate;
use super::{Day, LevelsError, Terms, Three};
use crate::market::{Date, Market, Month, major_unit};
use crate::rulebook::{RiskControl, Rulebook};
use crate::text;

/// Daily variances are annualised over this many days.
pub(super) const DAYS_A_YEAR: f64 = 252.0;

/// Levels by date, in date order.
pub type Series = Vec<(Date, Three)>;

#[derive(Clone, Debug, PartialEq)]
pub struct Version {
    pub currency: String,
    pub hedged: bool,
    pub risk_control: Option<RiskControl>,
}

impl Version {
    pub fn plain(currency: &str) -> Self {
        Self { currency: currency.to_owned(), hedged: false, risk_control: None }
    }

    /// Those that the rulebook publishes, the index's own first.
    pub fn all_of(rulebook: &Rulebook) -> Vec<Self> {
        let plain = rulebook.currencies.iter().map(|currency| Self::plain(currency));
        let hedged = rulebook
            .levels
            .hedged
            .iter()
            .map(|currency| Self { hedged: true, ..Self::plain(currency) });
        let risk_control = rulebook.levels.risk_control.clone();
        let controlled = risk_control
            .is_some()
            .then(|| Self { risk_control, ..Self::plain(rulebook.currency()) });
        plain.chain(hedged).chain(controlled).collect()
    }

    /// "EUR", "EUR hedged" or "USD risk control 10%". Published levels are filed under it.
    pub fn name(&self) -> String {
        let hedged = if self.hedged { " hedged" } else { "" };
        let risk = self
            .risk_control
            .as_ref()
            .map(|rule| format!(" risk control {}", text::exact_percent(rule.target)));
        format!("{}{hedged}{}", self.currency, risk.unwrap_or_default())
    }

    pub fn series(
        &self,
        market: &Market,
        terms: &Terms,
        days: &[Day],
    ) -> Result<Series, LevelsError> {
        let Some(base) = days.first() else { return Ok(Series::new()) };
        let spot = |date| rate(market, &terms.currency, &self.currency, date);
        let at_base = spot(base.date)?;
        let converted = |day: &Day| {
            let moved = spot(day.date)? / at_base;
            Ok((day.date, day.levels.map(|level| level * moved)))
        };
        let mut series = days.iter().map(converted).collect::<Result<Series, LevelsError>>()?;
        if self.hedged {
            series = Hedge { market, terms, currency: major_unit(&self.currency).0 }
                .series(days, &series)?;
        }
        match &self.risk_control {
            Some(rule) => risk_controlled(market, rule, &series),
            None => Ok(series),
        }
    }
}

/// Each foreign currency is sold one month forward at every month's end.
struct Hedge<'a> {
    market: &'a Market,
    terms: &'a Terms,
    currency: &'a str,
}

impl Hedge<'_> {
    fn series(&self, days: &[Day], unhedged: &Series) -> Result<Series, LevelsError> {
        let mut hedged = unhedged.clone();
        // Where the running hedge was struck, and the day before, which sized it. The first is struck on the base date.
        let (mut struck, mut sized) = (0, 0);
        for now in 1..days.len() {
            if Month::of(days[now].date) != Month::of(days[now - 1].date) {
                (struck, sized) = (now - 1, now.saturating_sub(2));
            }
            let mut gain = 0.0;
            for (code, weight) in &days[sized].exposures {
                let code = major_unit(code).0;
                if code != self.currency {
                    let sold_at = if Month::of(days[struck].date) == Month::of(days[now].date) {
                        self.to_month_end(code, days[struck].date)?
                    } else {
                        self.forward(code, days[struck].date)?
                    };
                    let spot = rate(self.market, code, self.currency, days[sized].date)?;
                    gain += weight * (sold_at - self.to_month_end(code, days[now].date)?) / spot;
                }
            }
            hedged[now].1 = [0, 1, 2].map(|at| {
                hedged[struck].1[at] * unhedged[now].1[at] / unhedged[struck].1[at]
                    + hedged[sized].1[at] * gain
            });
        }
        Ok(hedged)
    }

    fn forward(&self, code: &str, date: Date) -> Result<f64, LevelsError> {
        let usd = |code: &str| {
            let forward = self.market.fx(code, date).and_then(|(_, rate)| rate.forward);
            forward.ok_or_else(|| LevelsError::NoForward { currency: code.to_owned(), date })
        };
        Ok(usd(code)? / usd(self.currency)?)
    }

    /// The rate for delivery on the month's last session, interpolated between spot and forward.
    fn to_month_end(&self, code: &str, date: Date) -> Result<f64, LevelsError> {
        let last = self.terms.days.last_session(Month::of(date))?;
        let spot = rate(self.market, code, self.currency, date)?;
        let left = (last - date).num_days() as f64 / f64::from(last.day());
        Ok(spot + (self.forward(code, date)? - spot) * left)
    }
}

/// Starts at the underlying's base value, once there is a volatility two sessions before the first return.
fn risk_controlled(
    market: &Market,
    rule: &RiskControl,
    underlying: &Series,
) -> Result<Series, LevelsError> {
    let warm_up = usize::from(rule.warm_up.get());
    let start = warm_up + 1;
    if underlying.len() <= start {
        return Err(LevelsError::TooShort { needed: start + 1, found: underlying.len() });
    }
    let mut series: Series =
        underlying[start..].iter().map(|(date, _)| (*date, underlying[0].1)).collect();
    for at in 0..3 {
        let growth = |day: usize| underlying[day].1[at] / underlying[day - 1].1[at];
        let squared = |day: usize| libm::log(growth(day)) * libm::log(growth(day));
        let seed = (1..=warm_up).map(squared).sum::<f64>() / warm_up as f64;
        let mut variances = vec![seed; rule.decays.len()];
        for day in start + 1..underlying.len() {
            let volatility = (DAYS_A_YEAR * variances.iter().copied().fold(0.0, f64::max)).sqrt();
            let exposure = rule.max_exposure.min(rule.target / volatility);
            let (before, now) = (underlying[day - 1].0, underlying[day].0);
            let cash = market.series(&rule.cash).and_then(|rates| rates.as_of(before));
            let (_, cash) = cash
                .ok_or_else(|| LevelsError::NoSeries { name: rule.cash.clone(), date: before })?;
            if cash.abs() >= 1.0 {
                return Err(LevelsError::NotARate { name: rule.cash.clone(), date: before });
            }
            let interest = cash * (now - before).num_days() as f64 / 360.0;
            let earned = exposure * (growth(day) - 1.0) + (1.0 - exposure) * interest;
            series[day - start].1[at] = series[day - start - 1].1[at] * (1.0 + earned);
            for (variance, decay) in variances.iter_mut().zip(&rule.decays) {
                *variance = decay * *variance + (1.0 - decay) * squared(day - 1);
            }
        }
    }
    Ok(series)
}
