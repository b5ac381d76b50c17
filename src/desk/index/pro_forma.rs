//! A review's basket on any day from its reference date to its rebalance.

use super::lineage;
use crate::desk::{Desk, DeskError, Result, finished};
use crate::levels::{self, Basket, Terms, sheets};
use crate::market::{Date, Market};
use crate::official::{OfficialError, breach};
use crate::review::{Proceedings, ReviewName};
use crate::sheet::Sheet;

pub struct ProForma {
    pub sheet: Sheet,
    /// The events that have changed its index shares, and whatever else a reader should know.
    pub notes: Vec<String>,
}

impl Desk {
    /// On the newest data, by default at the latest close of that stretch. A review that is not sealed needs `draft`.
    pub fn pro_forma(
        &self,
        name: &ReviewName,
        date: Option<Date>,
        draft: bool,
    ) -> Result<ProForma> {
        let Proceedings { state, notices, .. } = self.proceedings(name)?;
        let (dates, weights, shares, reserves) = match state.seal() {
            Some(seal) => {
                (seal.dates, seal.weights.clone(), seal.shares.clone(), seal.reserves.clone())
            }
            None if draft => {
                let trace = self.review(name)?.trace;
                finished(&trace)?;
                (
                    trace.dates,
                    trace.weights().cloned().unwrap_or_default(),
                    trace.index_shares(),
                    trace.reserves(),
                )
            }
            None => {
                return Err(DeskError::NotSealed { review: name.clone(), awaited: None });
            }
        };
        // There are no index shares before the pricing date.
        let (reference, rebalance) = (dates.pricing, dates.rebalance);
        if date.is_some_and(|date| date < reference || date > rebalance) {
            return Err(OfficialError::OutsideProForma {
                review: name.clone(),
                reference,
                rebalance,
            }
            .into());
        }
        let (wanted, rulebook) = (date.unwrap_or(rebalance), state.basis.compile()?);
        let (lineage, rules, tables) = self.read(|tx| {
            let lineage = lineage::before(tx, &rulebook, &dates)?;
            let rules = lineage.rules_for(&rulebook)?;
            let tables = tx.load(
                self.latest_data(tx)?.version,
                &Terms::scope(&rules, dates.reference, Some(wanted)),
            )?;
            Ok((lineage, rules, tables))
        })?;
        let market = Market::new(tables);
        let terms = Terms { rulings: lineage.index_state.rulings(), ..Terms::of(&rules, &market)? };
        let last = terms.last_day(&market, Some(wanted))?.max(dates.reference);
        if date.unwrap_or(reference) > last {
            return Err(OfficialError::PricesEnd { last, wanted }.into());
        }
        let day = terms.days.on_or_before(last)?.max(reference);
        let (positions, events) = levels::drifted(
            &market,
            &terms,
            &Basket::new(&rules, &market, &dates, &weights, shares)?.with_reserves(reserves),
            day,
        )?;

        let status = if state.seal().is_some() { "sealed" } else { "draft" };
        let title = format!(
            "Pro-forma of {name} ({status}) at the close of {day}, effective {}",
            dates.effective
        );
        let mut sheet = sheets::constituents(&title, &market, day, day, &positions);
        sheet.mark_rows("status", "Status", status);
        let changed = events.iter().filter(|applied| {
            applied.leg.shares.before != applied.leg.shares.after || applied.other.is_some()
        });
        let mut notes: Vec<String> = changed
            .map(|applied| format!("The {}: {}.", applied.event, applied.treatment.words()))
            .collect();
        notes.extend(notices.iter().map(ToString::to_string));
        let corrected = state.overrides.iter().filter(|decided| decided.change.corrects_prices());
        notes.extend(corrected.map(|decided| {
            format!(
                "These weights are on the store's data, which lacks #{} ({}) unless it has been \
                 imported since.",
                decided.seq, decided.change
            )
        }));
        notes.extend(
            breach(&rulebook, &market, &positions, day)?
                .map(|breach| format!("On these weights {breach}.")),
        );
        Ok(ProForma { sheet, notes })
    }
}
