//! Splits a return's difference from the parent's into sector allocation and selection.
//!
//! Each stretch between rebalances is split at the weights that it began with. An effect then grows with the index
//! before its stretch and with the parent after it, which makes the effects add up to the whole difference.

use std::collections::{BTreeMap, BTreeSet};

use super::Past;
use super::run::{BASE_VALUE, Run};
use crate::levels::{Basket, LevelsError, Returns};
use crate::market::Date;

/// For each sector, its weight at the start of a stretch and its part of the stretch's return.
pub type Stretch = BTreeMap<String, (f64, f64)>;

/// For each sector, its allocation and selection effects.
pub type Effects = BTreeMap<String, (f64, f64)>;

impl Past<'_> {
    /// `parent_stretches` keeps the parent's from one call to the next.
    pub(super) fn attribute(
        &self,
        like: &Run,
        [own, parent]: [&[Basket]; 2],
        (start, end): (Date, Date),
        parent_stretches: &mut BTreeMap<(Date, Date), Stretch>,
    ) -> Result<Effects, LevelsError> {
        let mut breaks = BTreeSet::from([start, end]);
        breaks.extend(own.iter().chain(parent).map(|basket| basket.rebalance.clamp(start, end)));
        let mut stretches = Vec::new();
        for (from, to) in breaks.iter().zip(breaks.iter().skip(1)) {
            let span = (*from, *to);
            let parents = match parent_stretches.get(&span) {
                Some(known) => known.clone(),
                None => self.stretch(like, parent, span)?,
            };
            parent_stretches.insert(span, parents.clone());
            stretches.push((self.stretch(like, own, span)?, parents));
        }
        Ok(linked(&stretches))
    }

    fn stretch(
        &self,
        like: &Run,
        baskets: &[Basket],
        span: (Date, Date),
    ) -> Result<Stretch, LevelsError> {
        let history = self.levels(like, baskets, span)?;
        let (start, weights) = &history.sectors[0];
        let mut sectors: Stretch =
            weights.iter().map(|(sector, weight)| (sector.clone(), (*weight, 0.0))).collect();
        for (id, points) in &history.contributions {
            let security = self.market.security(id);
            let profile =
                security.and_then(|security| security.profile(*start).or(security.profile(span.1)));
            let sector = profile.map(|profile| profile.sector.clone()).unwrap_or_default();
            sectors.entry(sector).or_default().1 += points[Returns::Total as usize] / BASE_VALUE;
        }
        Ok(sectors)
    }
}

fn total(stretch: &Stretch) -> f64 {
    stretch.values().map(|(_, part)| part).sum()
}

/// Each stretch is the index's, then the parent's.
pub fn linked(stretches: &[(Stretch, Stretch)]) -> Effects {
    let (mut effects, mut grown) = (Effects::new(), 1.0);
    for (own, parent) in stretches {
        let whole = total(parent);
        for effect in effects.values_mut() {
            *effect = (effect.0 * (1.0 + whole), effect.1 * (1.0 + whole));
        }
        for sector in BTreeSet::from_iter(own.keys().chain(parent.keys())) {
            let (weight, part) = own.get(sector).copied().unwrap_or_default();
            let (parents_weight, parents_part) = parent.get(sector).copied().unwrap_or_default();
            // A sector that the parent lacks is taken to return what the whole parent does.
            let sectors_return =
                if parents_weight > 0.0 { parents_part / parents_weight } else { whole };
            let bet = weight - parents_weight;
            let effect = effects.entry(sector.clone()).or_default();
            effect.0 += grown * bet * (sectors_return - whole);
            effect.1 += grown * (part - parents_part - bet * sectors_return);
        }
        grown *= 1.0 + total(own);
    }
    effects
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn worked_on_paper() {
        let stretch = |x: (f64, f64), y: (f64, f64)| {
            Stretch::from([("X".into(), (x.0, x.0 * x.1)), ("Y".into(), (y.0, y.0 * y.1))])
        };
        // The parent is half in X, which gains 20%, and half in Y, which stands still: 10%.
        // The index is 80% in X, where its own names gain 25%: 20%. So allocation is 3% + 3%, and selection 4%.
        let first = (stretch((0.8, 0.25), (0.2, 0.0)), stretch((0.5, 0.2), (0.5, 0.0)));
        // Then the parent gains 50% in both, and the index, at the same weights, 10% more in Y: selection is 5%.
        let second = (stretch((0.5, 0.5), (0.5, 0.6)), stretch((0.5, 0.5), (0.5, 0.5)));
        let effects = linked(&[first, second]);
        let shown = |sector: &str| format!("{:.9} {:.9}", effects[sector].0, effects[sector].1);
        // They add up to 1.2 × 1.55 − 1.1 × 1.5 = 0.21.
        assert_eq!(
            [shown("X"), shown("Y")],
            ["0.045000000 0.060000000", "0.045000000 0.060000000"]
        );
    }
}
