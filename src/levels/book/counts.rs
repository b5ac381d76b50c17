//! Share counts between reviews: updates to a constituent's index shares, and those of a name that joins.

use super::agenda::{Due, Source};
use super::{Book, Reset};
use crate::levels::{EventKind, LevelsError, Treatment};
use crate::market::{Date, Sec};
use crate::rulebook::EntrySize;
use crate::rulebook::formula::round9;

impl<'a> Book<'a> {
    /// The floating shares on that date's basis, or all of them where the index goes by market cap.
    fn count(&self, sec: Sec, date: Date) -> Option<f64> {
        let (_, count) = self.market[sec].share_count(date)?;
        let float =
            if self.basket.events.entry == EntrySize::MarketCap { 1.0 } else { count.float? };
        Some(count.shares? * float).filter(|count| *count > 0.0)
    }

    /// The count that a holding's index shares were set by, if it was admitted at that close.
    pub(super) fn count_to_follow(&self, sec: Sec, seen: Date) -> Option<(Date, f64)> {
        self.basket.events.share_updates?;
        let date = if seen == self.basket.pricing { self.basket.reference } else { seen };
        Some((date, self.count(sec, date)?))
    }

    /// One for each of the security's counts, whether or not it proves large enough.
    pub(super) fn share_updates(&self, sec: Sec) -> Vec<Due<'a>> {
        let Some(rule) = self.basket.events.share_updates else { return Vec::new() };
        let dates = self.market[sec].shares.up_to(self.until).iter().map(|(date, _)| *date);
        let update = |counted: Date| {
            let last_close = self.terms.sessions.after(counted, rule.notice.into()).ok()?;
            Some(self.due(
                sec,
                self.day_after(last_close),
                EventKind::ShareUpdate,
                Source::Count(counted),
            ))
        };
        dates.filter(|date| *date > self.basket.reference).filter_map(update).collect()
    }

    pub(super) fn follow_count(&mut self, due: &Due<'a>, date: Date) -> Result<(), LevelsError> {
        let Some((at, count)) = self.find(due.sec).zip(self.count(due.sec, date)) else {
            return Ok(());
        };
        // Its price still holds a child that has no value yet, and new shares would get none of that child.
        if self.spun.iter().any(|spun| spun.parent == due.sec && !spun.valued) {
            self.schedule(due.clone(), self.day);
            return Ok(());
        }
        let holding = &mut self.holdings[at];
        let Some((since, in_use)) = holding.counted.filter(|(since, _)| *since < date) else {
            return Ok(());
        };
        let ratio = count / (in_use * self.market[due.sec].splits_between(since, date));
        let change = round9((ratio - 1.0).abs());
        if change == 0.0
            || self.basket.events.share_updates.is_none_or(|rule| change < rule.at_least)
        {
            return Ok(());
        }
        holding.counted = Some((date, count));
        let reset = Reset { at, shares: holding.shares * ratio, price: holding.price };
        self.change(due, Treatment::SharesFollow, reset, None)
    }

    /// The index shares of a name that joins at the close of `seen`, each of which is `worth` so much.
    pub(super) fn entry_shares(&self, sec: Sec, seen: Date, worth: f64) -> Option<f64> {
        let staying = || self.holdings.iter().filter(|holding| !holding.is_leaving_child);
        match self.basket.events.entry {
            EntrySize::Average => Some(self.value / staying().count() as f64 / worth),
            EntrySize::SameShares => median(staying().map(|holding| holding.shares).collect()),
            EntrySize::FloatCap | EntrySize::MarketCap => {
                let (reference, pricing) = (self.basket.reference, self.basket.pricing);
                let per_share = self.basket.shares.iter().filter_map(|(id, shares)| {
                    let own = self.market.find(id)?;
                    Some(
                        shares
                            / (self.count(own, reference)?
                                * self.market[own].splits_between(reference, pricing)),
                    )
                });
                Some(median(per_share.collect())? * self.count(sec, seen)?)
            }
        }
    }
}

/// The upper of the middle two. It is the figure of the names that no cap has touched, as long as they are most.
fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
