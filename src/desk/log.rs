//! Reading the log.

use super::{Desk, DeskError, Result, Review, reading};
use crate::engine::Effect;
use crate::market::{Date, Id};
use crate::review::{Event, Impact, Kind, Record, ReviewName, when};
use crate::sheet::Sheet;
use crate::store::RecordFilter;
use crate::{tables, text};

/// A record must meet every condition that is set. Ranges include both ends.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LogFilter {
    /// Any of these. Empty for all kinds.
    pub kinds: Vec<Kind>,
    pub index: Option<String>,
    pub review: Option<ReviewName>,
    pub author: Option<String>,
    /// Records that name the security, or that brought it in or put it out.
    pub security: Option<Id>,
    /// Days in UTC.
    pub from: Option<Date>,
    pub to: Option<Date>,
    /// Records' numbers.
    pub since: Option<u64>,
    pub until: Option<u64>,
    /// Only the latest so many of those that match.
    pub last: Option<usize>,
}

/// A record, and the review that it names as that stood on either side of it.
#[derive(Clone)]
pub struct Moment {
    pub record: Record,
    /// None for the record that opens a review. Before a restatement comes the review that it restates.
    pub before: Option<Review>,
    pub after: Option<Review>,
    /// Why a side that should be here could not be computed again.
    pub unavailable: Option<String>,
}

impl LogFilter {
    pub fn of(kinds: &[Kind]) -> Self {
        Self { kinds: kinds.to_vec(), ..Self::default() }
    }

    pub(super) fn for_store(&self) -> RecordFilter {
        RecordFilter {
            kinds: self.kinds.iter().map(|kind| kind.name().to_owned()).collect(),
            index: self.index.clone(),
            review: self.review.as_ref().map(ReviewName::to_string),
            author: self.author.clone(),
            security: self.security.as_ref().map(Id::to_string),
            from: self.from,
            to: self.to,
            from_seq: self.since,
            to_seq: self.until,
            last: self.last,
        }
    }
}

impl Desk {
    /// Oldest first.
    pub fn log(&self, filter: &LogFilter) -> Result<Vec<Record>> {
        Ok(self.read_if_any(|tx| reading::records(tx, filter))?.unwrap_or_default())
    }

    /// What each sealed review did with a security, among the records that name it, oldest first.
    pub fn history(&self, id: &Id) -> Result<Sheet> {
        self.read(|tx| {
            let named = LogFilter { security: Some(id.clone()), ..LogFilter::default() };
            let reviews = LogFilter::of(&[Kind::Open, Kind::Refresh, Kind::Seal]);
            Ok(tables::history_sheet(
                id,
                &reading::records(tx, &named)?,
                &reading::records(tx, &reviews)?,
            ))
        })
    }

    /// Each use of discretion on those days, with its effect at the time and what became of it.
    pub fn deviations(
        &self,
        index: Option<&str>,
        from: Option<Date>,
        to: Option<Date>,
    ) -> Result<Sheet> {
        let records = self.decisions(index)?;
        Ok(tables::deviations_sheet(&records, from.unwrap_or(Date::MIN)..=to.unwrap_or(Date::MAX)))
    }

    /// The decisions on one index, or on all, with the changes of the committee among them. Oldest first.
    pub(super) fn decisions(&self, index: Option<&str>) -> Result<Vec<Record>> {
        let between = [Kind::Maintenance, Kind::Rulebook, Kind::RestateLevels, Kind::UpholdLevels];
        let kinds = [Kind::OF_REVIEWS.as_slice(), &between].concat();
        let of_index = LogFilter { index: index.map(str::to_owned), ..LogFilter::of(&kinds) };
        let read = self.read_if_any(|tx| {
            let mut records = reading::records(tx, &of_index)?;
            records.extend(reading::records(tx, &LogFilter::of(&[Kind::Committee]))?);
            records.sort_by_key(|record| record.seq);
            Ok(records)
        })?;
        Ok(read.unwrap_or_default())
    }

    pub fn moment(&self, seq: u64) -> Result<Moment> {
        let filter = LogFilter { since: Some(seq), until: Some(seq), ..LogFilter::default() };
        let record = self.log(&filter)?.pop().ok_or(DeskError::NoRecord(seq))?;
        let earlier = match record.event {
            Event::Open { .. } => record.review.as_ref().and_then(ReviewName::restates),
            _ => record.review.clone(),
        };
        let mut unavailable = None;
        let mut side = |name: Option<&ReviewName>, seq| {
            self.review_as_of(name?, seq)
                .map_err(|error| unavailable = Some(error.to_string()))
                .ok()
        };
        let (before, after) =
            (side(earlier.as_ref(), seq.saturating_sub(1)), side(record.review.as_ref(), seq));
        Ok(Moment { record, before, after, unavailable })
    }
}

impl Moment {
    /// Every weight that the record moved.
    pub fn effect(&self) -> Option<Effect> {
        Some(Effect::between(
            self.before.as_ref()?.trace.weights()?,
            self.after.as_ref()?.trace.weights()?,
        ))
    }

    /// Label and value: who, when, what, why, and what it did.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let record = &self.record;
        let impact = record.event.impact();
        let names =
            |pick: fn(&Impact) -> &Vec<Id>| impact.map(|impact| text::some_of(pick(impact), 20));
        let files = match &record.event {
            Event::Import { files, .. } | Event::Export { files, .. } => Some(files),
            _ => None,
        };
        let left_out = match &record.event {
            Event::Import { left_out, .. } => Some(left_out.join("; ")),
            _ => None,
        };
        let file_names = files.into_iter().flat_map(|files| files.keys());
        let facts = [
            ("Record", Some(format!("#{}, {}", record.seq, record.event.kind()))),
            ("When", Some(format!("{} UTC", when(record.time)))),
            ("Who", Some(record.author.clone())),
            ("Review", record.review.as_ref().map(ReviewName::to_string)),
            ("What", Some(record.event.describe())),
            ("Why", Some(record.reason.clone())),
            ("Effect", impact.map(Impact::summary)),
            ("In", names(|impact| &impact.added)),
            ("Out", names(|impact| &impact.removed)),
            (
                "Lapsed",
                impact
                    .map(|impact| text::list(impact.lapsed.iter().map(|step| step.title()), "and")),
            ),
            ("Files", Some(text::some_of(file_names, 20))),
            ("Left out", left_out),
            ("Weights before", record.before.map(String::from)),
            ("Weights after", record.after.map(String::from)),
            ("Hash", Some(record.hash.to_string())),
        ];
        facts
            .into_iter()
            .filter_map(|(label, value)| Some((label, value.filter(|value| !value.is_empty())?)))
            .collect()
    }
}
