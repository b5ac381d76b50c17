//! The digest of each step's result. An approval names one, so it covers what the step decided and nothing else.

use super::Trace;
use super::frame::plain_value;
use crate::digest::{Digest, Hasher};
use crate::market::Sec;
use crate::rulebook::formula::Name;
use crate::step::Step;

impl Trace {
    /// None for the step at which the review stops, and for those after it.
    pub fn digest(&self, step: Step) -> Option<Digest> {
        if self.halt.as_ref().is_some_and(|halt| halt.step <= step) {
            return None;
        }
        let mut hasher = Hasher::new(step.name());
        let id = |sec: &Sec| &*self.facts.market[*sec].id;
        let weigh = |hasher: &mut Hasher, weights: &[f64]| {
            for (sec, weight) in self.selection.selected.iter().zip(weights) {
                hasher.text(id(sec)).number(*weight);
            }
        };
        match step {
            Step::Data => self.hash_data(&mut hasher),
            Step::Eligibility => {
                self.eligibility.eligible.iter().for_each(|sec| _ = hasher.text(id(sec)))
            }
            Step::Ranking => {
                for sec in self.ranking.ranked() {
                    hasher.text(id(sec)).number(self.ranking.score(*sec)?);
                }
            }
            Step::Selection => {
                self.selection.selected.iter().for_each(|sec| _ = hasher.text(id(sec)))
            }
            Step::Weighting => {
                let weighting = self.weighting.as_ref()?;
                weigh(&mut hasher, &weighting.uncapped);
                weighting.pins.iter().for_each(|pin| _ = hasher.number(pin.unwrap_or(f64::NAN)));
            }
            Step::Caps => weigh(&mut hasher, &self.solution()?.capped),
            Step::Sectors => weigh(&mut hasher, &self.solution()?.weights),
            Step::Final => {
                self.hash_dates(&mut hasher);
                weigh(&mut hasher, &self.solution()?.weights);
                for (id, shares) in &self.closing.as_ref()?.index_shares {
                    hasher.text(id).number(*shares);
                }
            }
        }
        Some(hasher.finish())
    }

    fn hash_dates(&self, hasher: &mut Hasher) {
        for date in [self.dates.reference, self.dates.rebalance, self.dates.effective] {
            hasher.text(&date.to_string());
        }
    }

    /// The universe as it stands on the reference date, and the corrections. Price histories are pinned by the data version.
    fn hash_data(&self, hasher: &mut Hasher) {
        self.hash_dates(hasher);
        let facts = &self.facts;
        let fields: Vec<Name> = self
            .rulebook
            .every_field()
            .into_iter()
            .map(|field| Name::Imported(field.into()))
            .collect();
        for &sec in &facts.universe {
            let line = &facts.lines[sec.0];
            hasher.text(&facts.market[sec].id).number(f64::from(line.held));
            for figure in [line.price(), line.shares, line.float] {
                hasher.number(figure.unwrap_or(f64::NAN));
            }
            for column in crate::market::Profile::COLUMNS {
                hasher.text(facts.column(sec, column));
            }
            for field in &fields {
                hasher.text(&plain_value(facts, None, field, sec).to_string());
            }
        }
        let mut corrections: Vec<String> = self
            .corrections()
            .filter_map(|decision| serde_json::to_string(decision).ok())
            .collect();
        corrections.sort_unstable();
        corrections.iter().for_each(|correction| _ = hasher.text(correction));
    }
}
