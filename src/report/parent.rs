//! The weights that the index is compared with.

use crate::engine::{Trace, UniverseStatus, Weights};
use crate::market::Sec;

impl Trace {
    /// The parent's members by float cap on the reference date, or with no parent the universe's.
    /// A member with no market cap has no weight. None if no member has one.
    pub(super) fn parent_weights(&self) -> Option<Weights> {
        let universe = &self.rulebook.universe;
        let size = |sec: Sec| {
            let line = &self.facts.lines[sec.0];
            let is_member = match line.status {
                UniverseStatus::InUniverse => true,
                UniverseStatus::FilteredOut => universe.parent.is_some() && universe.prices,
                UniverseStatus::NotInParent | UniverseStatus::Undescribed => false,
            };
            let size = line.float_cap().or(line.market_cap).filter(|_| is_member)?;
            Some((self.id(sec).clone(), size))
        };
        let mut weights: Weights = self.facts.market.secs().filter_map(size).collect();
        let total: f64 = weights.values().sum();
        for weight in weights.values_mut() {
            *weight /= total;
        }
        (total > 0.0).then_some(weights)
    }
}
