//! Currencies in a review that runs on imported market caps, which do not say what they are in.

use std::collections::BTreeSet;

use super::{EngineError, Facts};
use crate::market::major_unit;
use crate::rulebook::{Rulebook, Settings};
use crate::text;

/// A table of shares in several currencies may give their caps in each one's own or in one for all. Only its author knows.
pub(super) fn convert(
    rulebook: &Rulebook,
    settings: &Settings,
    facts: &mut Facts,
) -> Result<(), EngineError> {
    let (common, reference) = (rulebook.universe.currency.as_str(), facts.dates.reference);
    let Facts { market, lines, universe, .. } = facts;
    let currency = |sec| market[sec].currency(reference);
    let sized = universe.iter().filter(|sec| lines[sec.0].market_cap.is_some());
    let currencies: BTreeSet<&str> = sized.filter_map(|sec| currency(*sec)).collect();
    let is_own =
        match rulebook.universe.caps_in.constant(settings).unwrap_or_default().to_string().as_str()
        {
            "own" => true,
            "index" => false,
            "unstated" if currencies.len() <= 1 => return Ok(()),
            _ => {
                return Err(EngineError::Formula(format!(
                    "the securities are in {}, and nothing says what their market caps are in. \
                     Set caps_in to `index` if all are in {common}, or to `own` if each is in \
                     its security's currency",
                    text::some_of(currencies, 6)
                )));
            }
        };
    let is_unknown =
        |code: &&str| is_own && market.exchange_rate(code, common, reference).is_none();
    let unknown = text::list(currencies.into_iter().filter(is_unknown), "and");
    if !unknown.is_empty() {
        let need = format!("fx: rates from {unknown} to {common}, dated on or before {reference}");
        return Err(EngineError::Missing { rulebook: rulebook.id.clone(), needs: vec![need] });
    }
    for sec in market.secs() {
        let (line, quoted) = (&mut lines[sec.0], currency(sec).unwrap_or(common));
        line.fx = market.exchange_rate(quoted, common, reference);
        if is_own {
            // A share priced in pence has its cap in pounds.
            let rate = market.exchange_rate(major_unit(quoted).0, common, reference);
            line.market_cap = line.market_cap.zip(rate).map(|(cap, rate)| cap * rate);
        }
    }
    facts.is_converted = true;
    Ok(())
}
