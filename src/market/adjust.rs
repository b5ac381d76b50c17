//! What actions and changes of currency do to a price.

use super::{Action, ActionKind, Date, Market, Security};

impl Security {
    /// None where the securities file leaves it blank.
    pub fn currency(&self, date: Date) -> Option<&str> {
        self.profile(date).map(|profile| profile.currency.as_str()).filter(|code| !code.is_empty())
    }
}

impl Market {
    /// What a spin-off gave each share of `parent`, in the parent's currency: the stated amount, or else the child's
    /// first close from the ex-date to `known_by`. If either's currency is blank, they are taken to share one.
    pub fn spinoff_value(&self, parent: &Security, action: &Action, known_by: Date) -> Option<f64> {
        if action.amount.is_some() {
            return action.amount;
        }
        let child = self.security(action.other.as_ref()?)?;
        let row = child.bars.window(action.date.pred_opt()?, known_by).next()?;
        let traded = child.bars.dates[row];
        let rate = match child.currency(traded).zip(parent.currency(traded)) {
            Some((from, to)) => self.exchange_rate(from, to, traded)?,
            None => 1.0,
        };
        Some(action.ratio? * child.bars.closes[row] * rate)
    }

    /// What `price` becomes on an action's ex-date. A regular dividend leaves it, as does a spin-off with no value
    /// by `known_by`. An action that is worth the whole price takes it to zero or below.
    pub fn ex_price(
        &self,
        security: &Security,
        action: &Action,
        price: f64,
        known_by: Date,
    ) -> f64 {
        let amount = action.amount.unwrap_or(0.0);
        match action.kind {
            ActionKind::Split | ActionKind::StockDividend => price / action.ratio.unwrap_or(1.0),
            ActionKind::SpecialDividend => price - amount,
            ActionKind::Rights if amount < price => {
                let new = action.ratio.unwrap_or(0.0);
                (price + new * amount) / (1.0 + new)
            }
            ActionKind::Spinoff => {
                price - self.spinoff_value(security, action, known_by).unwrap_or(0.0)
            }
            _ => price,
        }
    }

    /// Each day after `after`, up to `to`, from which the security is quoted in another currency or unit, with what
    /// one of the old is worth in the new. A change with no rate is left out, and shows as a jump in the data checks.
    pub fn requotings(&self, security: &Security, after: Date, to: Date) -> Vec<(Date, f64)> {
        let changes = security.profiles.up_to(to).windows(2).filter_map(|pair| {
            let [(_, old), (date, new)] = pair else { return None };
            let is_change = *date > after && old.currency != new.currency;
            let rate = is_change.then(|| self.exchange_rate(&old.currency, &new.currency, *date));
            Some((*date, rate??))
        });
        changes.collect()
    }
}

/// What puts a price of `date` into the currency that follows all the `requotings`.
pub fn requoted(requotings: &[(Date, f64)], date: Date) -> f64 {
    requotings.iter().filter(|(from, _)| *from > date).map(|(_, rate)| rate).product()
}
