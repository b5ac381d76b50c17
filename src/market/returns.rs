//! Returns between a security's consecutive closes, and the closes compounded from them.

use std::ops::Range;

use super::{Action, ActionKind, Date, Market, Security, requoted};

/// Whether regular dividends count toward a return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Price,
    Total,
}

/// A security's closes up to some date, adjusted so that the ratio of any two is the return between them.
///
/// The last close is as traded and earlier ones are scaled to it, so no bit depends on how far back the history starts.
#[derive(Clone, Debug)]
pub struct History<'a> {
    pub dates: &'a [Date],
    pub closes: Vec<f64>,
}

impl<'a> History<'a> {
    /// The history over `rows` of the security's bars.
    pub fn new(market: &Market, security: &'a Security, rows: Range<usize>, basis: Basis) -> Self {
        let dates = &security.bars.dates[rows.clone()];
        let traded = &security.bars.closes[rows];
        let mut closes = traded.to_vec();
        let (Some(&first), Some(&last)) = (dates.first(), dates.last()) else {
            return Self { dates, closes };
        };
        let mut pending = security.actions_between(first, last);
        let mut scale = 1.0;
        for row in (1..dates.len()).rev() {
            if pending.last().is_some_and(|action| action.date > dates[row - 1]) {
                let (earlier, here) = pending
                    .split_at(pending.partition_point(|action| action.date <= dates[row - 1]));
                let payout = Payout { market, security, basis, known_by: last };
                scale *= traded[row] / payout.worth(here, traded[row - 1], traded[row]);
                pending = earlier;
            }
            closes[row - 1] *= scale;
        }
        let requotings = market.requotings(security, first, last);
        if !requotings.is_empty() {
            let dated = closes.iter_mut().zip(dates);
            dated.for_each(|(close, date)| *close *= requoted(&requotings, *date));
        }
        Self { dates, closes }
    }

    /// The rows dated after `after`, up to and including `to`.
    pub fn window(&self, after: Date, to: Date) -> Range<usize> {
        let end = self.dates.partition_point(|date| *date <= to);
        self.dates.partition_point(|date| *date <= after).min(end)..end
    }

    /// The latest close from `earliest` to `date`.
    pub fn close(&self, earliest: Date, date: Date) -> Option<f64> {
        let row = self.dates.partition_point(|found| *found <= date).checked_sub(1)?;
        (self.dates[row] >= earliest).then(|| self.closes[row])
    }

    /// The returns dated in `rows`. The first close of all has none.
    pub fn returns(&self, rows: Range<usize>) -> impl Iterator<Item = (Date, f64)> + Clone {
        (rows.start.max(1)..rows.end)
            .map(|row| (self.dates[row], self.closes[row] / self.closes[row - 1] - 1.0))
    }
}

struct Payout<'a> {
    market: &'a Market,
    security: &'a Security,
    basis: Basis,
    /// No later close is looked at to value a spin-off.
    known_by: Date,
}

impl Payout<'_> {
    /// What one share held at the `previous` close is worth at `close`, with all that `actions` gave it in between.
    fn worth(&self, actions: &[Action], previous: f64, close: f64) -> f64 {
        let (mut shares, mut cash) = (1.0, 0.0);
        for action in actions {
            let amount = action.amount.unwrap_or(0.0);
            let a_share = match action.kind {
                ActionKind::Split | ActionKind::StockDividend => {
                    shares *= action.ratio.unwrap_or(1.0);
                    0.0
                }
                ActionKind::Dividend if self.basis == Basis::Total => amount,
                ActionKind::SpecialDividend => amount,
                ActionKind::Rights => {
                    let (price, new) = ((previous - cash) / shares, action.ratio.unwrap_or(0.0));
                    (new * (price - amount) / (1.0 + new)).max(0.0)
                }
                ActionKind::Spinoff => {
                    self.market.spinoff_value(self.security, action, self.known_by).unwrap_or(0.0)
                }
                ActionKind::Dividend | ActionKind::Merger | ActionKind::Delisting => 0.0,
            };
            cash += a_share * shares;
        }
        close * shares + cash
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{Sketch, date};
    use super::*;
    use crate::market::{Profile, SecurityRow};

    fn returns(sketch: Sketch, basis: Basis) -> Vec<f64> {
        let market = sketch.market();
        let security = market.security("A").unwrap();
        let history = History::new(&market, security, 0..security.bars.dates.len(), basis);
        history.returns(0..history.dates.len()).map(|(_, r)| (r * 1e9).round() / 1e9).collect()
    }

    #[test]
    fn an_amount_is_per_share_after_that_days_split() {
        let sketch = || {
            Sketch::new()
                .closes("A", "2024-01-02", &[100.0, 49.0])
                .action("A", "2024-01-03", ActionKind::Dividend, None, Some(2.0))
                .action("A", "2024-01-03", ActionKind::Split, Some(2.0), None)
        };
        assert_eq!(returns(sketch(), Basis::Price), [-0.02]);
        assert_eq!(returns(sketch(), Basis::Total), [0.02]);
    }

    #[test]
    fn actions_in_a_halt_enter_the_next_return_each_on_its_own_basis() {
        // 10 is paid on the old share, which then becomes two at 46: (92 + 10) / 100.
        let sketch = Sketch::new()
            .closes("A", "2024-01-02", &[100.0])
            .closes("A", "2024-01-08", &[46.0])
            .action("A", "2024-01-03", ActionKind::SpecialDividend, None, Some(10.0))
            .action("A", "2024-01-04", ActionKind::Split, Some(2.0), None);
        assert_eq!(returns(sketch, Basis::Price), [0.02]);
    }

    #[test]
    fn rights_count_only_below_the_price() {
        // One new share for four at 50 takes 100 to (100 + 12.5) / 1.25 = 90.
        let rights = |price| {
            Sketch::new().closes("A", "2024-01-02", &[100.0, 90.0]).action(
                "A",
                "2024-01-03",
                ActionKind::Rights,
                Some(0.25),
                Some(price),
            )
        };
        assert_eq!(returns(rights(50.0), Basis::Price), [0.0]);
        assert_eq!(returns(rights(120.0), Basis::Price), [-0.1]);
    }

    #[test]
    fn a_change_from_pence_to_pounds_is_no_return() {
        let mut sketch = Sketch::new().security("A", "Energy").with("A", "currency", "GBX");
        let profile = Profile { currency: "GBP".into(), ..Profile::default() };
        let change = SecurityRow { date: date("2024-01-04"), id: "A".into(), profile };
        sketch.tables.securities.push(change);
        let sketch = sketch.closes("A", "2024-01-02", &[200.0, 250.0, 2.75, 2.2]);
        assert_eq!(returns(sketch, Basis::Price), [0.25, 0.1, -0.2]);
    }

    #[test]
    fn a_spinoff_without_an_amount_is_valued_at_the_childs_first_close() {
        let mut sketch = Sketch::new()
            .security("A", "Energy")
            .closes("A", "2024-01-02", &[100.0, 80.0])
            .closes("B", "2024-01-03", &[42.0]);
        let action = Action {
            date: date("2024-01-03"),
            kind: ActionKind::Spinoff,
            ratio: Some(0.5),
            amount: None,
            other: Some("B".into()),
        };
        sketch.tables.actions.push(super::super::ActionRow { id: "A".into(), action });
        assert_eq!(returns(sketch.clone(), Basis::Price), [0.01]);
        for blank in ["A", "B"] {
            let sketch = sketch.clone().security("B", "Energy").with(blank, "currency", "");
            assert_eq!(returns(sketch, Basis::Price), [0.01], "{blank} has no currency");
        }
    }
}
