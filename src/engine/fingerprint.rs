//! The digest of each step's result. An approval names one, so it covers what the step decided and nothing else.

use super::frame::plain_value;
use super::{Datum, Override, Trace};
use crate::digest::{Digest, Hasher, spelling};
use crate::market::{Date, Sec, Value};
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
                for sec in self.eligibility.eligible.iter() {
                    hasher.text(id(sec));
                }
            }
            Step::Ranking => {
                for sec in self.ranking.ranked() {
                    hasher.text(id(sec)).number(self.ranking.score(*sec)?);
                }
            }
            Step::Selection => {
                for sec in self.selection.selected.iter() {
                    hasher.text(id(sec));
                }
                for (place, lines) in self.selection.reserves.iter().enumerate() {
                    for sec in lines.iter() {
                        hasher.number(place as f64).text(id(sec));
                    }
                }
            }
            Step::Weighting => {
                let weighting = self.weighting.as_ref()?;
                weigh(&mut hasher, &weighting.uncapped);
                for pin in weighting.pins.iter() {
                    hasher.number(pin.unwrap_or(f64::NAN));
                }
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
        if self.dates.pricing != self.dates.reference {
            hasher.text(&self.dates.pricing.to_string());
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
        let mut corrections: Vec<String> = self.overrides.iter().filter_map(correction).collect();
        corrections.sort_unstable();
        for correction in &corrections {
            hasher.text(correction);
        }
    }
}

/// How the Data step's digest spells an override. None for those that show in a later step's result.
fn correction(change: &Override) -> Option<String> {
    use spelling::{object, text};
    let date = |date: &Date| text(&date.to_string());
    match change {
        Override::Correct { id, datum, value } => {
            let datum = match datum {
                Datum::Close(day) => object([("close", date(day))]),
                Datum::Volume(day) => object([("volume", date(day))]),
                Datum::Split(day) => object([("split", date(day))]),
                Datum::Shares => text("shares"),
                Datum::Float => text("float"),
                Datum::Named(name) => object([("named", text(name))]),
            };
            let value = match value {
                Value::Blank => "null".into(),
                Value::Flag(flag) => flag.to_string(),
                Value::Number(number) => spelling::number(*number),
                Value::Text(words) => text(words),
            };
            let kind = text("correct");
            Some(object([("kind", kind), ("id", text(id)), ("datum", datum), ("value", value)]))
        }
        Override::MoveDates { reference, rebalance } => {
            let [reference, rebalance] =
                [reference, rebalance].map(|day| day.as_ref().map_or("null".into(), date));
            let kind = text("move_dates");
            Some(object([("kind", kind), ("reference", reference), ("rebalance", rebalance)]))
        }
        Override::Exclude { .. }
        | Override::Admit { .. }
        | Override::Score { .. }
        | Override::ForceIn { .. }
        | Override::ForceOut { .. }
        | Override::Swap { .. }
        | Override::Pin { .. }
        | Override::Cap { .. }
        | Override::GroupCap { .. }
        | Override::SectorCount { .. }
        | Override::Set { .. } => None,
    }
}
