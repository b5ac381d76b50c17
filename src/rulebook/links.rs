//! The other indices that a rulebook reads.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::formula::{Function, OfIndex};
use super::{Expr, ReviewDates, Rulebook, ScheduleError, Settings};
use crate::market::Calendar;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub index: String,
    /// Whether it reads what that index held going into the review, and so need not wait for that index's own.
    pub going_in: bool,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LinkError {
    #[error("{reader} reads the index `{index}`, and the store has no rulebook with that id")]
    Unknown { reader: String, index: String },
    #[error("these indices read one another in a circle, so none can be reviewed first: {}", .0.join(" reads "))]
    Circle(Vec<String>),
}

impl Link {
    /// None if the argument is not one id for all securities.
    pub fn of_call(function: OfIndex, arguments: &[Expr], settings: &Settings) -> Option<Self> {
        let index = arguments.first()?.constant(settings)?.to_string();
        Some(Self { index, going_in: function == OfIndex::CurrentIn })
    }
}

impl Rulebook {
    /// Those of every branch, taken or not.
    pub fn links(&self, settings: &Settings) -> BTreeSet<Link> {
        let parent = self.universe.parent_index.clone();
        let mut links = BTreeSet::from_iter(parent.map(|index| Link { index, going_in: false }));
        self.walk_all(|part| {
            if let Expr::Call(Function::OfIndex(function), arguments) = part {
                links.extend(Link::of_call(*function, arguments, settings));
            }
        });
        links
    }

    /// Every other rulebook that it reads, directly or through others, each under its own settings.
    pub fn linked(
        &self,
        settings: &Settings,
        find: impl Fn(&str) -> Option<Self>,
    ) -> Result<Vec<Arc<Self>>, LinkError> {
        let mut found: Vec<Arc<Self>> = Vec::new();
        let mut readers = vec![(self.id.clone(), self.links(settings))];
        let mut next = 0;
        while let Some((reader, links)) = readers.get(next).cloned() {
            for Link { index, .. } in links {
                if readers.iter().all(|(known, _)| *known != index) {
                    let unknown =
                        || LinkError::Unknown { reader: reader.clone(), index: index.clone() };
                    let other = find(&index).ok_or_else(unknown)?;
                    readers.push((index, other.links(&other.default_settings())));
                    found.push(Arc::new(other));
                }
            }
            next += 1;
        }
        for (reader, _) in &readers {
            find_circle(&readers, &mut vec![reader.clone()])?;
        }
        Ok(found)
    }

    /// Its last scheduled review that takes effect no later than the one of `dates`.
    pub fn review_due_by(
        &self,
        dates: &ReviewDates,
        calendar: &Calendar,
    ) -> Result<ReviewDates, ScheduleError> {
        let schedule = &self.schedule;
        let latest = schedule.dates(schedule.on_or_before(dates.review), calendar)?;
        if latest.rebalance <= dates.rebalance {
            return Ok(latest);
        }
        schedule.dates(schedule.on_or_before(latest.review.minus(1)), calendar)
    }
}

/// Follows the links that make one review wait for another, from the last of `path`.
fn find_circle(
    readers: &[(String, BTreeSet<Link>)],
    path: &mut Vec<String>,
) -> Result<(), LinkError> {
    let last = path.last().cloned();
    let own = readers.iter().filter(|(reader, _)| Some(reader) == last.as_ref());
    for link in own.flat_map(|(_, links)| links).filter(|link| !link.going_in) {
        let met = path.iter().position(|index| *index == link.index);
        path.push(link.index.clone());
        if let Some(start) = met {
            return Err(LinkError::Circle(path.split_off(start)));
        }
        find_circle(readers, path)?;
        path.pop();
    }
    Ok(())
}
