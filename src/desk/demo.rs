//! Filling a store with the demo: a fictional market, one sealed review and one waiting.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::{ClockKind, Decision, Desk, DeskError, LogFilter, Result, reading};
use crate::demo::{Scenario, Size};
use crate::market::Date;
use crate::progress::Progress;
use crate::review::{Event, Kind, Permission, ReviewName, Time};
use crate::step::Step;
use crate::store::{Store, Tx};

/// The reason on the demo's import, by which its store is known.
const FICTIONAL: &str = "The demo's fictional market: every company, price and rating is invented";

impl Desk {
    /// Whether the store began as the demo, so that its data is fictional.
    pub fn is_demo(&self) -> Result<bool> {
        let founding_imports = LogFilter { until: Some(2), ..LogFilter::of(&[Kind::Import]) };
        Ok(self.log(&founding_imports)?.iter().any(|record| record.reason == FICTIONAL))
    }

    /// The same desk on the day of the demo's meeting, unless it was given a clock.
    pub fn at_demo_meeting(&self) -> Self {
        if self.clock_kind == ClockKind::Given {
            return self.clone();
        }
        let began = Instant::now();
        let clock = Arc::new(move || Scenario::meeting() + began.elapsed());
        Self { clock, clock_kind: ClockKind::Demo, ..self.clone() }
    }

    /// The time of a record that is made now. The demo's clock starts afresh on each visit, but never dates one before the last.
    pub(super) fn time_of_record(&self, tx: &Tx) -> Result<Time> {
        if self.clock_kind != ClockKind::Demo {
            return Ok(self.now());
        }
        let last = reading::records(tx, &LogFilter { last: Some(1), ..LogFilter::default() })?;
        Ok(last.iter().map(|record| record.time).fold(self.now(), Time::max))
    }

    /// The day from which the next reviews are counted. The demo's never moves away from its data.
    pub(super) fn today(&self) -> Result<Date> {
        let now = if self.is_demo()? { Scenario::meeting() } else { self.now() };
        Ok(now.date_naive())
    }

    /// Gives the waiting review. It does only what is not yet done, so it picks up after a kill and keeps a user's decisions.
    pub fn make_demo(&self, size: Size) -> Result<ReviewName> {
        let [sealed, waiting] =
            Scenario::reviews().map(|month| ReviewName::new(Scenario::RULEBOOK, month));
        if !self.is_demo()? {
            self.import_demo(size)?;
        }
        let opened = self.log(&LogFilter {
            index: Some(Scenario::RULEBOOK.into()),
            ..LogFilter::of(&[Kind::Open, Kind::Seal])
        })?;
        let done = |name: &ReviewName, kind| {
            opened
                .iter()
                .any(|record| record.review.as_ref() == Some(name) && record.event.kind() == kind)
        };
        if done(&waiting, Kind::Open) {
            return Ok(waiting);
        }
        let rulebook = self.rulebook(Scenario::RULEBOOK)?;
        if !done(&sealed, Kind::Open) {
            self.open_review(&rulebook, sealed.month, &[], "")?;
        }
        if !done(&sealed, Kind::Seal) {
            let review = self.review(&sealed)?;
            let mut steps =
                Step::ALL.into_iter().filter(|step| !review.approvals(*step).is_approved());
            self.amend(Permission::Decide, |writer| {
                steps.try_for_each(|step| {
                    writer.decide(&sealed, Some(&review), Decision::Approve(step), "").map(drop)
                })
            })?;
        }
        self.open_review(&rulebook, waiting.month, &[], "")
    }

    /// Replaces a demo with a new one, and says where the old one is kept. Any other store is left alone.
    pub fn reset_demo(&self, size: Size) -> Result<Option<PathBuf>> {
        if !self.is_demo()? {
            return Ok(None);
        }
        let unreadable = |cause| DeskError::Unreadable { path: std::env::temp_dir(), cause };
        let scratch = tempfile::tempdir().map_err(unreadable)?;
        let fresh = Self { store: Store::at(scratch.path().join("demo.duckdb")), ..self.clone() };
        fresh.at_demo_meeting().make_demo(size)?;
        Ok(self.store.restore(&fresh.store)?)
    }

    fn import_demo(&self, size: Size) -> Result<()> {
        let in_use = || DeskError::StoreInUse(self.store.path().to_owned());
        if !self.log(&LogFilter { last: Some(1), ..LogFilter::default() })?.is_empty() {
            return Err(in_use());
        }
        let tables = Scenario::tables(size);
        self.write(Permission::Prepare, |writer| {
            let imported = writer.tx.import(&tables, &Progress::default())?;
            let data =
                imported.version.filter(|version| version.number == 1).ok_or_else(in_use)?.into();
            let added = imported.tables.iter().map(|table| table.added as u64).sum();
            writer
                .record(
                    None,
                    FICTIONAL,
                    Event::Import {
                        data,
                        files: Default::default(),
                        added,
                        corrected: 0,
                        left_out: Vec::new(),
                    },
                )
                .map(drop)
        })
    }
}
