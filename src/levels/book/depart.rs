//! Events that take a constituent out.

use super::agenda::{Due, Source};
use super::{Book, Reset};
use crate::levels::basket::{carried, rate};
use crate::levels::{LevelsError, Treatment};
use crate::market::{Action, ActionKind, Date, Sec};
use crate::rulebook::MergerRule;

impl<'a> Book<'a> {
    /// Puts a leaving name at the committee's price or the deal's. The gain or loss goes into the level.
    pub(super) fn value_for_leaving(
        &mut self,
        due: &Due<'a>,
        date: Date,
    ) -> Result<(), LevelsError> {
        let Some(at) = self.find(due.sec) else { return Ok(()) };
        let (treatment, price) = match (due.set_price(), due.source) {
            (Some(price), _) => (Treatment::AtSetPrice, Some(price)),
            (None, Source::Action(deal))
                if self.basket.events.deal_price && self.had_ceased(at)? =>
            {
                (Treatment::AtDealPrice, self.deal_price(at, deal, date)?)
            }
            _ => return Ok(()),
        };
        let Some(price) = price else { return Ok(()) };
        let before = self.value;
        self.change(due, treatment, Reset { at, shares: self.holdings[at].shares, price }, None)?;
        self.gain(due.sec, self.value - before);
        Ok(())
    }

    /// Whether the name did not trade on the last session that has closed.
    fn had_ceased(&self, at: usize) -> Result<bool, LevelsError> {
        let (holding, session) =
            (&self.holdings[at], self.terms.sessions.on_or_before(self.closed)?);
        let volume = self.market[holding.sec].bars.volumes[..holding.row].last();
        Ok(holding.closed.is_none_or(|closed| closed < session) || volume == Some(&0.0))
    }

    /// All that a share is exchanged for, in its own currency. None where the data does not give the terms.
    fn deal_price(&self, at: usize, deal: &Action, date: Date) -> Result<Option<f64>, LevelsError> {
        let (holding, eve) = (&self.holdings[at], date.pred_opt().unwrap_or(date));
        let that_day = self.market[holding.sec].actions_between(eve, date).iter();
        let specials = that_day.filter(|action| action.kind == ActionKind::SpecialDividend);
        let special: f64 = specials.filter_map(|action| action.amount).sum();
        let Some(ratio) = deal.ratio.filter(|ratio| *ratio > 0.0) else {
            return Ok(deal.amount.filter(|cash| *cash > 0.0).map(|cash| cash + special));
        };
        let Some(buyer) = self.buyer(holding.sec, deal).map(|sec| &self.market[sec]) else {
            return Ok(None);
        };
        let Some((closed, price)) = carried(self.market, buyer, self.closed)? else {
            return Ok(None);
        };
        let currency = self.rates[holding.currency].0;
        let rate =
            rate(self.market, buyer.currency(closed).unwrap_or(currency), currency, self.closed)?;
        let stock = ratio * price / buyer.splits_between(self.closed, date) * rate;
        Ok(Some(deal.amount.unwrap_or(0.0) + special + stock))
    }

    fn buyer(&self, target: Sec, deal: &Action) -> Option<Sec> {
        let buyer = self.market.find(deal.other.as_ref()?)?;
        (deal.kind == ActionKind::Merger && buyer != target).then_some(buyer)
    }

    /// How many of one day's mergers follow from this one, itself included. A target goes into its buyer before that buyer is bought.
    pub(super) fn deals_in_a_row(&self, due: &Due<'a>, dues: &[Due<'a>]) -> usize {
        let buyer = |due: &Due| match due.source {
            Source::Action(deal) => self.buyer(due.sec, deal),
            _ => None,
        };
        let next = |target: &Sec| dues.iter().filter(|due| due.sec == *target).find_map(buyer);
        // Two that buy each other would never end.
        std::iter::successors(buyer(due), next).take(dues.len()).count()
    }

    pub(super) fn depart(&mut self, due: &Due<'a>, date: Date) -> Result<(), LevelsError> {
        let Some(at) = self.find(due.sec) else { return Ok(()) };
        let (shares, price) = (self.holdings[at].shares, self.holdings[at].price);
        if due.is_kept() {
            self.holdings[at].is_leaving_child = false;
            return self.change(due, Treatment::Kept, Reset { at, shares, price }, None);
        }
        let gone = Reset { at, shares: 0.0, price };
        match due.source {
            Source::Child { part, into } => {
                let heir = into.and_then(|parent| self.find(parent));
                self.pass_on(due, Reset { shares: shares * (1.0 - part), ..gone }, heir)
            }
            Source::Action(deal) if due.set_price().is_none() => self.merge(due, gone, deal, date),
            _ => self.pass_on(due, gone, None),
        }
    }

    fn merge(
        &mut self,
        due: &Due<'a>,
        gone: Reset,
        deal: &Action,
        date: Date,
    ) -> Result<(), LevelsError> {
        let Some(buyer) = self.buyer(due.sec, deal) else { return self.pass_on(due, gone, None) };
        let (rules, ratio) = (&self.basket.events, deal.ratio.filter(|ratio| *ratio > 0.0));
        let for_stock_alone = ratio.filter(|_| deal.amount.unwrap_or(0.0) == 0.0);
        let is_listed = self.market[buyer].end_by(date.pred_opt().unwrap_or(date)).is_none();
        match (self.find(buyer), rules.merger, ratio, for_stock_alone) {
            (Some(at), MergerRule::StockTerms, Some(ratio), _) => {
                let shares = self.holdings[at].shares + ratio * self.holdings[gone.at].shares;
                let buyer = Reset { at, shares, price: self.holdings[at].price };
                self.change(due, Treatment::StockTerms, gone, Some(buyer))
            }
            (Some(at), MergerRule::CombinedWeight, ..) => self.pass_on(due, gone, Some(at)),
            (None, _, _, Some(ratio))
                if rules.successor && is_listed && self.may_succeed(buyer, date) =>
            {
                let quote = carried(self.market, &self.market[buyer], self.closed)?;
                let (currency, target_rate) = self.rates[self.holdings[gone.at].currency];
                let at =
                    self.admit(buyer, self.closed, quote.map(|(closed, _)| closed), currency)?;
                // A new line that has yet to trade is worth what it replaces.
                let by_terms = gone.price / ratio * target_rate / self.rate(at);
                self.set(at, 0.0, quote.map_or(by_terms, |(_, price)| price));
                self.plan(buyer, date.pred_opt().unwrap_or(date));
                self.pass_on(
                    due,
                    Reset { at: gone.at + usize::from(at <= gone.at), ..gone },
                    Some(at),
                )
            }
            _ => self.pass_on(due, gone, None),
        }
    }

    /// Cuts a holding. Its value goes to `heir`, or through the divisor to all.
    fn pass_on(
        &mut self,
        due: &Due<'a>,
        cut: Reset,
        heir: Option<usize>,
    ) -> Result<(), LevelsError> {
        let Some(at) = heir.filter(|at| self.holdings[*at].price > 0.0) else {
            return self.change(due, Treatment::Leaves, cut, None);
        };
        let freed = (self.holdings[cut.at].shares - cut.shares) * cut.price * self.rate(cut.at);
        let price = self.holdings[at].price;
        let shares = self.holdings[at].shares + freed / (price * self.rate(at));
        self.change(due, Treatment::WeightPasses, cut, Some(Reset { at, shares, price }))
    }
}
