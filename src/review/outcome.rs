//! What records say of a review's inputs and results.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::stored;
use crate::digest::{Digest, Hasher};
use crate::edition::{Edition, Superseded, UnknownEdition};
use crate::engine::{Effect, Held, Memory, Move, Trace, weights_digest};
use crate::market::{Holidays, Id};
use crate::rulebook::{ReviewDates, Rulebook, RulebookError, Source};
use crate::step::Step;

/// How many of a decision's largest moves its record keeps.
const MOVES_KEPT: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DataPin {
    pub version: u32,
    pub digest: Digest,
}

/// Everything but the overrides that a review's result depends on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Basis {
    pub data: DataPin,
    #[serde(with = "stored")]
    pub rulebook: Source,
    #[serde(with = "stored")]
    pub held: Held,
    /// A number, since a later release may have written one that this does not know.
    #[serde(rename = "engine")]
    pub edition: u32,
    #[serde(default, rename = "calendars", with = "stored")]
    pub holidays: Holidays,
}

/// Why a review's pinned rules cannot be run.
#[derive(Debug, thiserror::Error)]
pub enum BasisError {
    #[error(transparent)]
    Edition(#[from] UnknownEdition),
    #[error(transparent)]
    Rulebook(#[from] RulebookError),
}

impl Basis {
    pub fn new(data: DataPin, rulebook: &Rulebook, held: Held) -> Self {
        Self {
            data,
            rulebook: rulebook.source.clone(),
            held,
            edition: rulebook.edition.number(),
            holidays: rulebook.holidays.clone(),
        }
    }

    /// The rulebook under the pinned edition, with the pinned holidays.
    pub fn compile(&self) -> Result<Rulebook, BasisError> {
        let edition = Edition::numbered(self.edition)?;
        let holidays = if edition.keeps(Superseded::CalendarsOfTheProgram) {
            Holidays::of_edition_1()
        } else {
            &self.holidays
        };
        Ok(Rulebook::pinned(&self.rulebook, edition, holidays)?)
    }
}

/// The digests of a review's results at one moment. A step that the review did not get through has none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outcome {
    #[serde(with = "stored")]
    pub steps: BTreeMap<Step, Digest>,
    pub weights: Option<Digest>,
}

impl Outcome {
    /// Approving Data approves the data version as a whole, so its digest is mixed into that step's.
    pub fn of(trace: &Trace, data: DataPin) -> Self {
        let digest = |step| match (step, trace.digest(step)?) {
            (Step::Data, own) => {
                Some(Hasher::new("data step").digest(data.digest).digest(own).finish())
            }
            (_, own) => Some(own),
        };
        Self {
            steps: Step::ALL.into_iter().filter_map(|step| Some((step, digest(step)?))).collect(),
            weights: trace.weights().map(weights_digest),
        }
    }

    /// The steps whose results differ between the two, in order.
    pub fn differences(&self, other: &Self) -> Vec<Step> {
        Step::ALL.into_iter().filter(|step| self.steps.get(step) != other.steps.get(step)).collect()
    }
}

/// What a decision did to a review.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Impact {
    pub outcome: Outcome,
    /// The steps whose approvals lapsed.
    #[serde(with = "stored")]
    pub lapsed: Vec<Step>,
    pub added: Vec<Id>,
    pub removed: Vec<Id>,
    /// The largest moves, and those of the securities that the decision names.
    #[serde(with = "stored")]
    pub moves: Vec<Move>,
    /// One-way. None if the review had no weights before the decision or has none after it.
    pub turnover: Option<f64>,
}

impl Impact {
    pub fn new(
        outcome: Outcome,
        lapsed: Vec<Step>,
        effect: Option<&Effect>,
        named: &[&Id],
    ) -> Self {
        let turnover = effect.map(|effect| effect.turnover);
        let Effect { added, removed, moves, .. } = effect.cloned().unwrap_or_default();
        let moves = moves
            .into_iter()
            .enumerate()
            .filter(|(place, moved)| *place < MOVES_KEPT || named.contains(&&moved.id))
            .map(|(_, moved)| moved)
            .collect();
        Self { outcome, lapsed, added, removed, moves, turnover }
    }

    /// "1 in, 1 out, turnover 0.52%".
    pub fn summary(&self) -> String {
        match self.turnover {
            None if self.outcome.weights.is_none() => "the review stops, with no weights".into(),
            None => "the review has weights, where it had none".into(),
            Some(_) if self.moves.is_empty() => "no weight moves".into(),
            Some(turnover) => format!(
                "{} in, {} out, turnover {}",
                self.added.len(),
                self.removed.len(),
                crate::text::percent(turnover, 2)
            ),
        }
    }
}

/// A review's final result in full, so that it can be read without the engine that made it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seal {
    #[serde(with = "stored")]
    pub dates: ReviewDates,
    /// At the pricing date's closes.
    pub weights: BTreeMap<Id, f64>,
    pub shares: BTreeMap<Id, f64>,
    pub sleeves: BTreeMap<String, BTreeSet<Id>>,
    #[serde(rename = "engine")]
    pub edition: u32,
    #[serde(default, with = "stored", skip_serializing_if = "Memory::is_empty")]
    pub memory: Memory,
    /// The best first, each place with its lines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reserves: Vec<Vec<Id>>,
}

impl Seal {
    /// None if the review stopped before it had weights.
    pub fn of(trace: &Trace) -> Option<Self> {
        let Held { sleeves, memory, .. } = trace.next_held();
        Some(Self {
            dates: trace.dates,
            weights: trace.weights()?.clone(),
            shares: trace.index_shares(),
            sleeves,
            memory,
            reserves: trace.reserves(),
            edition: trace.rulebook.edition.number(),
        })
    }
}
