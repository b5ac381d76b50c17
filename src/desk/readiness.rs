//! Whether the store holds enough: which indices can run, and what the others lack.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::{Desk, DeskError, Result, rulebooks};
use crate::engine::EngineError;
use crate::market::{ClosureRow, Date, Month};
use crate::progress::Progress;
use crate::rulebook::Rulebook;
use crate::store::Summary;
use crate::text;

/// With more prices than this, running every index would take longer than the import did.
const MOST_PRICES_TRIED: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Readiness {
    /// Its latest review that the data reaches was computed.
    Runs(Month),
    /// The store has each table and field that it reads, and is too large for every index to be tried.
    Untried,
    Lacks(Vec<String>),
    /// The store has no list of this name, its parent universe. It lacks these too.
    Unlisted(String, Vec<String>),
    /// Its review was tried, and stops for this reason.
    Stops(String),
}

/// Each rulebook's id, built in or kept.
#[derive(Clone, Debug, Default)]
pub struct Indices(pub Vec<(String, Readiness)>);

impl Desk {
    pub fn readiness(&self, progress: &Progress) -> Result<Indices> {
        let (summary, closures, kept) = self.read(|tx| {
            let version = self.latest_data(tx)?.version;
            Ok((tx.summary(version)?, tx.closures(version)?, rulebooks::kept(tx)?))
        })?;
        let kept = kept.into_values().filter_map(|(_, source)| Rulebook::parse(&source).ok());
        let built_in = Rulebook::built_in_ids().filter_map(Rulebook::built_in);
        let mut indices = Vec::new();
        progress.begin("Trying each index", 0)?;
        for rulebook in kept.chain(built_in) {
            progress.advance(0)?;
            indices.push((
                rulebook.id.clone(),
                self.try_index(Arc::new(rulebook), &summary, &closures)?,
            ));
        }
        Ok(Indices(indices))
    }

    fn try_index(
        &self,
        rulebook: Arc<Rulebook>,
        summary: &Summary,
        closures: &[ClosureRow],
    ) -> Result<Readiness> {
        let (lacks, prices) = (missing_tables(&rulebook, summary), summary.tables.get("prices"));
        let is_listed = |parent: &String| {
            summary.universes.contains(parent) || summary.holdings.contains_key(parent)
        };
        if let Some(parent) = rulebook.universe.parent.clone().filter(|parent| !is_listed(parent)) {
            return Ok(Readiness::Unlisted(parent, lacks));
        }
        if !lacks.is_empty() {
            return Ok(Readiness::Lacks(lacks));
        }
        if prices.is_some_and(|prices| prices.rows > MOST_PRICES_TRIED) {
            return Ok(Readiness::Untried);
        }
        let last_close =
            prices.and_then(|prices| prices.dates).filter(|_| rulebook.universe.prices);
        let reach = last_close.map_or(self.now().date_naive(), |(_, last)| last);
        let Some(review) = latest_review(&rulebook, closures, reach) else {
            return Ok(Readiness::Lacks(vec![format!("a calendar that reaches {reach}")]));
        };
        let reason =
            match self.run(&rulebook, review, &[]).and_then(|trace| super::finished(&trace)) {
                Ok(()) => return Ok(Readiness::Runs(review)),
                Err(DeskError::Engine(EngineError::Missing { needs, .. })) => {
                    let need = |need: &String| {
                        need.split(". ").next().unwrap_or(need).trim_end_matches('.').to_owned()
                    };
                    return Ok(Readiness::Lacks(needs.iter().map(need).collect()));
                }
                Err(DeskError::Halted { step, .. }) => {
                    format!("its review of {review} stops at {step}")
                }
                Err(error @ DeskError::Store(_)) => return Err(error),
                Err(error) => error.to_string(),
            };
        Ok(Readiness::Stops(reason))
    }
}

fn latest_review(rulebook: &Rulebook, closures: &[ClosureRow], reach: Date) -> Option<Month> {
    let calendar = rulebook.sessions(closures).ok()?;
    let months = (0..26).map(|back| Month::of(reach).plus(12).minus(back));
    let mut reviews = months.filter_map(|month| rulebook.schedule.dates(month, &calendar).ok());
    reviews.find(|dates| dates.reference <= reach).map(|dates| dates.review)
}

/// What can be told without reading any history.
fn missing_tables(rulebook: &Rulebook, summary: &Summary) -> Vec<String> {
    let tables =
        if rulebook.universe.prices { &["securities", "prices", "shares"][..] } else { &[] };
    let absent = tables.iter().filter(|table| !summary.tables.contains_key(**table));
    let mut lacks: Vec<String> = absent.map(|table| (*table).to_owned()).collect();
    let inputs = rulebook.inputs(&rulebook.default_settings(), |_, definition| {
        definition.stand_in.is_none().then_some(&definition.formula).into_iter()
    });
    let needed = inputs.unwrap_or_default().fields.into_iter().filter(|(_, is_flag)| !is_flag);
    let fields: Vec<_> =
        needed.map(|(field, _)| field).filter(|field| !summary.fields.contains(&**field)).collect();
    // A further column of the securities can stand for a field, which only a run shows.
    let is_large =
        summary.tables.get("prices").is_some_and(|prices| prices.rows > MOST_PRICES_TRIED);
    if !fields.is_empty() && (is_large || !lacks.is_empty()) {
        let noun = if fields.len() == 1 { "field" } else { "fields" };
        lacks.push(format!("the {noun} {}", text::some_of(fields, 4)));
    }
    lacks
}

impl Indices {
    /// A sentence for each group of indices that fare alike, those that run first.
    pub fn sentences(&self) -> Vec<String> {
        let mut groups: IndexMap<(u8, String), Vec<&str>> = IndexMap::new();
        let (mut lists, mut shared) = (IndexSet::new(), None::<Vec<String>>);
        for (id, readiness) in &self.0 {
            let group = match readiness {
                Readiness::Runs(review) => (0, format!("Can run, up to the review of {review}")),
                Readiness::Untried => (0, "Every table that they read is there".to_owned()),
                Readiness::Stops(reason) => {
                    (1, format!("Cannot run, since {}", reason.trim_end_matches('.')))
                }
                Readiness::Lacks(lacks) => (2, format!("Lacking {}", lacks.join("; "))),
                Readiness::Unlisted(list, lacks) => {
                    lists.insert(list);
                    shared.get_or_insert_with(|| lacks.clone()).retain(|one| lacks.contains(one));
                    continue;
                }
            };
            groups.entry(group).or_default().push(id);
        }
        groups.sort_by_key(|(place, _), _| *place);
        let any_runs = groups.keys().any(|(place, _)| *place == 0);
        let none = (!any_runs && !self.0.is_empty()).then(|| "No index can run yet.".to_owned());
        let sentence = |((_, words), ids): ((u8, String), Vec<&str>)| {
            format!("{words}: {}.", text::list(ids, "and"))
        };
        let unlisted = shared.map(|shared| {
            let also = if shared.is_empty() {
                String::new()
            } else {
                format!(" They lack {} too.", text::list(shared, "and"))
            };
            format!(
                "The other indices each lack their parent's list: {}.{also}",
                text::list(lists, "or")
            )
        });
        none.into_iter().chain(groups.into_iter().map(sentence)).chain(unlisted).collect()
    }
}
