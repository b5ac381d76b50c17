//! Events that change a constituent's shares or price.

use super::agenda::{Due, Source};
use super::{Book, Payment, Reset};
use crate::edition::Superseded;
use crate::levels::basket::{above_zero, ex_price};
use crate::levels::{EventKind, LevelsError, Treatment};
use crate::market::{Action, ActionKind, Date, Sec};
use crate::rulebook::{RightsRule, SpecialDividendRule, SpinoffRule, SplitRule};

/// A spin-off whose child has yet to close.
#[derive(Clone, Debug)]
pub(super) struct Spun<'a> {
    action: &'a Action,
    date: Date,
    pub parent: Sec,
    child: Sec,
    /// The part of the child's holding that the spin-off brought.
    part: f64,
    rule: SpinoffRule,
    /// Whether the child has a price, and the parent's no longer holds it.
    pub valued: bool,
}

impl<'a> Book<'a> {
    pub(super) fn adjust(
        &mut self,
        due: &Due<'a>,
        date: Date,
        known: Date,
    ) -> Result<(), LevelsError> {
        if let Source::Count(counted) = due.source {
            return self.follow_count(due, counted);
        }
        let (Some(at), Source::Action(action)) = (self.find(due.sec), due.source) else {
            return Ok(());
        };
        let (security, rules) = (&self.market[due.sec], &self.basket.events);
        let (shares, price, currency) =
            (self.holdings[at].shares, self.holdings[at].price, self.holdings[at].currency);
        if price == 0.0 {
            // A child that has yet to trade has no price to adjust, but its shares still split.
            let shares = shares * action.split_ratio().unwrap_or(1.0);
            self.set(at, shares, price);
            return Ok(());
        }
        let after = ex_price(self.market, security, action, price, known)?;
        let (weight_kept, price_falls) =
            ((Treatment::WeightKept, shares * price / after), (Treatment::PriceFalls, shares));
        let (treatment, shares) = match action.kind {
            ActionKind::Split | ActionKind::StockDividend if rules.split == SplitRule::Divisor => {
                price_falls
            }
            ActionKind::Split | ActionKind::StockDividend => {
                (Treatment::Scaled, shares * action.ratio.unwrap_or(1.0))
            }
            ActionKind::Dividend => {
                let cash = self.entitled(at, action.date) * action.amount.unwrap_or(0.0);
                self.payments.push(Payment { sec: due.sec, currency, cash });
                (Treatment::Reinvested, shares)
            }
            ActionKind::SpecialDividend => match rules.special_dividend {
                SpecialDividendRule::Divisor => price_falls,
                SpecialDividendRule::KeepWeight => weight_kept,
            },
            ActionKind::Rights if after == price => (Treatment::RightsLapse, shares),
            ActionKind::Rights => {
                let dilution = 1.0 + action.ratio.unwrap_or(0.0);
                self.holdings[at].diluted = Some((action.date, dilution));
                let (treatment, new) = match rules.rights {
                    RightsRule::KeepWeight => weight_kept,
                    RightsRule::TakeUp => (Treatment::TakenUp, shares * dilution),
                    RightsRule::Divisor => price_falls,
                };
                // What the index has taken of the new shares must not come again with the next count.
                self.holdings[at].counted.iter_mut().for_each(|(_, count)| *count *= new / shares);
                (treatment, new)
            }
            ActionKind::Spinoff => {
                let rule = self.spinoff_rule(action, date);
                let valued = self.market.spinoff_value(security, action, known).is_some();
                let child = action.other.as_ref().and_then(|id| self.market.find(id));
                let child = child
                    .filter(|child| *child != due.sec)
                    .zip(action.ratio.filter(|ratio| *ratio > 0.0));
                match (rule, valued, child) {
                    (SpinoffRule::KeepWeight, true, _) => weight_kept,
                    // A child that the data does not know is as good as sold at the stated amount.
                    (SpinoffRule::Divisor, true, _) | (_, true, None) => price_falls,
                    (_, _, Some((child, ratio))) => {
                        let spun = Spun {
                            action,
                            date,
                            parent: due.sec,
                            child,
                            part: 1.0,
                            rule,
                            valued: false,
                        };
                        return self.add_child(due, at, spun, ratio);
                    }
                    (_, false, None) => {
                        return Err(LevelsError::Unvalued {
                            id: security.id.clone(),
                            date: action.date,
                        });
                    }
                }
            }
            ActionKind::Merger | ActionKind::Delisting => return Ok(()),
        };
        self.change(due, treatment, Reset { at, shares, price: after }, None)
    }

    /// The shares that a dividend of that ex-date is paid on. Those from a rights issue of the same day do not get it.
    fn entitled(&self, at: usize, ex_date: Date) -> f64 {
        let holding = &self.holdings[at];
        let pays_all = self.basket.edition.keeps(Superseded::DividendOnNewShares);
        match holding.diluted {
            Some((date, dilution)) if date == ex_date && !pays_all => holding.shares / dilution,
            _ => holding.shares,
        }
    }

    /// A child stays until the next review takes effect, so it has no place in the basket of a review that is under way.
    fn spinoff_rule(&self, action: &Action, date: Date) -> SpinoffRule {
        let basket = self.basket;
        let is_late = date <= basket.rebalance && !basket.is_special;
        match basket.events.spinoff_on(action.date) {
            SpinoffRule::ChildStays
                if is_late && !basket.edition.keeps(Superseded::LateChildStays) =>
            {
                SpinoffRule::ChildLeaves
            }
            rule => rule,
        }
    }

    fn add_child(
        &mut self,
        due: &Due<'a>,
        at: usize,
        mut spun: Spun<'a>,
        ratio: f64,
    ) -> Result<(), LevelsError> {
        let parent = self.holdings[at].clone();
        let (parent_currency, parent_rate) = self.rates[parent.currency];
        let (child_at, at) = match self.find(spun.child) {
            Some(child_at) => (child_at, at),
            None => {
                let eve = spun.date.pred_opt().unwrap_or(spun.date);
                let child_at = self.admit(spun.child, eve, None, parent_currency)?;
                self.holdings[child_at].is_leaving_child = spun.rule != SpinoffRule::ChildStays;
                self.plan(spun.child, spun.date);
                (child_at, at + usize::from(child_at <= at))
            }
        };
        // A child that the index already holds has a price. Any other joins at zero.
        let child = self.holdings[child_at].clone();
        let (brought, a_share) =
            (ratio * parent.shares, ratio * child.price * self.rate(child_at) / parent_rate);
        let price = above_zero(parent.price - a_share, &self.market[parent.sec], spun.action)?;
        (spun.part, spun.valued) = (brought / (child.shares + brought), child.price > 0.0);
        let treatment = match spun.rule {
            SpinoffRule::ChildLeaves => Treatment::ChildPasses,
            SpinoffRule::ChildStays => Treatment::ChildStays,
            SpinoffRule::KeepWeight | SpinoffRule::Divisor => Treatment::ChildUntilValued,
        };
        self.spun.push(spun);
        let joins = Reset { at: child_at, shares: child.shares + brought, price: child.price };
        self.change(due, treatment, Reset { at, shares: parent.shares, price }, Some(joins))
    }

    /// Refuses to strike a divisor over a child that is still at zero: the gain or loss would stay in the level for good.
    pub fn check_valued(&self) -> Result<(), LevelsError> {
        self.spun.iter().find(|spun| !spun.valued).map_or(Ok(()), |spun| Err(self.unvalued(spun)))
    }

    /// The same for a name that leaves: the child itself, or a parent whose last price still holds it.
    pub(super) fn check_leaving(
        &self,
        due: &Due,
        date: Date,
        known: Date,
    ) -> Result<(), LevelsError> {
        let Some(holding) = self.find(due.sec).map(|at| &self.holdings[at]) else { return Ok(()) };
        let is_entangled = |spun: &&Spun| {
            let holds_child = holding.closed.is_none_or(|closed| closed < spun.date);
            (due.sec == spun.child && holding.price == 0.0)
                || (due.sec == spun.parent && holds_child)
        };
        let by_rule = due.removes() && due.set_price().is_none() && date <= known;
        let found = self.spun.iter().filter(|spun| by_rule && !spun.valued).find(is_entangled);
        found.map_or(Ok(()), |spun| Err(self.unvalued(spun)))
    }

    fn unvalued(&self, spun: &Spun) -> LevelsError {
        let [id, child] = [spun.parent, spun.child].map(|sec| self.market[sec].id.clone());
        LevelsError::Untraded { id, date: spun.action.date, child, day: self.day }
    }

    /// After new closes: values each waiting child that can now be valued, and schedules the exit of those that have traded.
    pub(super) fn settle_spinoffs(&mut self, date: Date) -> Result<(), LevelsError> {
        for mut spun in std::mem::take(&mut self.spun) {
            let Some(at) = self.find(spun.child) else { continue };
            let traded = self.holdings[at].closed.is_some_and(|closed| closed >= spun.date);
            if !spun.valued && date >= spun.date {
                spun.valued = self.value_child(&spun, at, traded)?;
            }
            if !traded {
                self.spun.push(spun);
            } else if spun.rule != SpinoffRule::ChildStays {
                let into = (spun.rule == SpinoffRule::KeepWeight).then_some(spun.parent);
                let source = Source::Child { part: spun.part, into };
                let due =
                    self.due(spun.child, self.day_after(date), EventKind::SpinoffExit, source);
                self.schedule(due, date);
            }
        }
        Ok(())
    }

    /// Until it trades a child is carried at the stated amount, if there is one. Returns whether it has a price.
    fn value_child(&mut self, spun: &Spun, at: usize, traded: bool) -> Result<bool, LevelsError> {
        let Some(parent_at) = self.find(spun.parent) else { return Ok(traded) };
        if !traded {
            let Some((amount, ratio)) = spun.action.amount.zip(spun.action.ratio) else {
                return Ok(false);
            };
            self.holdings[at].price = amount / ratio * self.rate(parent_at) / self.rate(at);
        }
        let worth = self.holdings[at].shares * self.holdings[at].price * self.rate(at);
        let parent_rate = self.rate(parent_at);
        let parent = &mut self.holdings[parent_at];
        if parent.closed.is_none_or(|closed| closed < spun.date) {
            let price = parent.price - worth / parent_rate / parent.shares;
            parent.price = above_zero(price, &self.market[spun.parent], spun.action)?;
        }
        // The child's first value came out of the parent: it is no gain of the one nor loss of the other.
        self.gain(spun.parent, worth);
        self.gain(spun.child, -worth);
        Ok(true)
    }
}
