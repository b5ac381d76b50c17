//! Steps, dates and moves of weight.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Stored;
use crate::digest::Digest;
use crate::market::{Date, Id, Month};
use crate::{engine, rulebook, step};

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    Data,
    Eligibility,
    Ranking,
    Selection,
    Weighting,
    Caps,
    Sectors,
    Final,
}

impl Stored for step::Step {
    type Form = Step;

    fn to_form(&self) -> Step {
        match self {
            Self::Data => Step::Data,
            Self::Eligibility => Step::Eligibility,
            Self::Ranking => Step::Ranking,
            Self::Selection => Step::Selection,
            Self::Weighting => Step::Weighting,
            Self::Caps => Step::Caps,
            Self::Sectors => Step::Sectors,
            Self::Final => Step::Final,
        }
    }

    fn from_form(form: Step) -> Self {
        match form {
            Step::Data => Self::Data,
            Step::Eligibility => Self::Eligibility,
            Step::Ranking => Self::Ranking,
            Step::Selection => Self::Selection,
            Step::Weighting => Self::Weighting,
            Step::Caps => Self::Caps,
            Step::Sectors => Self::Sectors,
            Step::Final => Self::Final,
        }
    }
}

impl Stored for BTreeMap<step::Step, Digest> {
    type Form = BTreeMap<Step, Digest>;

    fn to_form(&self) -> Self::Form {
        self.iter().map(|(step, digest)| (step.to_form(), *digest)).collect()
    }

    fn from_form(form: Self::Form) -> Self {
        form.into_iter().map(|(step, digest)| (Stored::from_form(step), digest)).collect()
    }
}

#[derive(Serialize, Deserialize)]
pub struct Dates {
    review: Month,
    reference: Date,
    rebalance: Date,
    effective: Date,
    /// Only where it is not the reference date.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pricing: Option<Date>,
}

impl Stored for rulebook::ReviewDates {
    type Form = Dates;

    fn to_form(&self) -> Dates {
        let Self { review, reference, pricing, rebalance, effective } = *self;
        let pricing = (pricing != reference).then_some(pricing);
        Dates { review, reference, rebalance, effective, pricing }
    }

    fn from_form(Dates { review, reference, rebalance, effective, pricing }: Dates) -> Self {
        Self { review, reference, pricing: pricing.unwrap_or(reference), rebalance, effective }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Move {
    id: Id,
    before: f64,
    after: f64,
}

impl Stored for engine::Move {
    type Form = Move;

    fn to_form(&self) -> Move {
        let Self { id, before, after } = self.clone();
        Move { id, before, after }
    }

    fn from_form(Move { id, before, after }: Move) -> Self {
        Self { id, before, after }
    }
}
