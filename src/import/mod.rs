//! Files, as people have them, into [`Tables`].
//!
//! An import has two halves. [`read`] needs only the files: it unpacks and decodes them (`files`), finds the table in
//! each (`table`), tells what it holds and reads its rows (`layouts`). [`Reading::settle`] needs the store: it checks
//! the rows against each other and against what is stored (`settle`). Neither stops at the first problem, and neither
//! guesses: what can be read two ways becomes a [`Problem`] that names the [`Setting`] that settles it.

mod cells;
mod files;
mod haul;
mod layouts;
mod limits;
mod log;
mod mapping;
mod problem;
mod report;
mod settings;
mod settle;
mod table;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::PathBuf;

use rayon::prelude::*;

pub use files::is_table;
pub use log::Note;
pub use mapping::Mapping;
pub use problem::Problem;
pub use report::{FileReport, Report};
pub use settings::{SETTINGS, Setting};
pub use settle::Stored;

use crate::market::Tables;
use crate::progress::{Cancelled, Progress};
use crate::store::StoreError;
use crate::text;
use files::Source;
use haul::Haul;
use layouts::{Kind, Reader};
use log::Log;
use table::{Table, Unopened};

/// Files that have been read, and have yet to meet the store.
#[derive(Clone, Debug)]
pub struct Reading {
    mapping: Mapping,
    haul: Haul,
    report: Report,
}

/// What came of one source.
#[derive(Default)]
struct Outcome {
    report: Option<FileReport>,
    haul: Haul,
    problems: Vec<Problem>,
    /// Why it is no table of ours, if it is in a folder or a workbook and need not be.
    stranger: Option<Problem>,
    unnamed: bool,
    mapped: Vec<String>,
}

/// Reads files and folders. The path `-` is standard input.
pub fn read(
    paths: &[PathBuf],
    mapping: &Mapping,
    progress: &Progress,
) -> Result<Reading, Cancelled> {
    progress.begin("Opening", 0)?;
    let found = files::find(paths, mapping);
    progress.begin("Reading", found.sources.iter().map(|source| source.size).sum())?;
    let outcomes: Vec<Outcome> =
        found.sources.par_iter().map(|source| read_one(source, mapping, progress)).collect();
    progress.advance(0)?;

    let mut report = Report { problems: found.problems.clone(), ..Report::default() };
    // A file that is refused for its size is not read to its end just to be named.
    if outcomes.iter().all(|outcome| outcome.problems.is_empty()) {
        match found.digests() {
            Ok(digests) => report.digests = digests,
            Err(problem) => report.problems.push(problem),
        }
    }
    if !found.passed_over.is_empty() {
        let text = format!("Passed over, as no table: {}.", text::some_of(&found.passed_over, 6));
        let is_workbook = |name: &String| {
            [".xls", ".ods", ".zip"].iter().any(|end| name.to_lowercase().ends_with(end))
        };
        report.notes.push(Note { text, warning: found.passed_over.iter().any(is_workbook) });
    }
    if mapping.id.is_some()
        && outcomes
            .iter()
            .filter(|outcome| outcome.unnamed && !outcome.haul.closes.is_empty())
            .count()
            > 1
    {
        report.problems.push(Problem::general(
            "--id names one security, and several price files name none: import them one at a time",
        ));
    }
    let mapped: BTreeSet<&String> = outcomes.iter().flat_map(|outcome| &outcome.mapped).collect();
    let any_read = outcomes.iter().any(|outcome| outcome.report.is_some());
    for heading in mapping.expected.iter().filter(|heading| any_read && !mapped.contains(heading)) {
        report.problems.push(Problem::general(format!(
            "--column names `{heading}`, and no file has that heading. The heading comes first: --column Last=close"
        )));
    }
    let mut haul = Haul::default();
    for outcome in outcomes {
        match outcome.stranger {
            Some(why) if any_read => {
                let text = format!("{} is not imported: {}.", why.file, why.cause);
                report.notes.push(Note { text, warning: true });
            }
            stranger => report.problems.extend(stranger),
        }
        report.files.extend(outcome.report);
        report.problems.extend(outcome.problems);
        haul.append(outcome.haul);
    }
    Ok(Reading { mapping: mapping.clone(), haul, report })
}

fn read_one(source: &Source, mapping: &Mapping, progress: &Progress) -> Outcome {
    let refused = |problem| Outcome { problems: vec![problem], ..Outcome::default() };
    let unknown = |problem| match source.incidental && Kind::declared(&source.stem).is_none() {
        true => Outcome { stranger: Some(problem), ..Outcome::default() },
        false => refused(problem),
    };
    let table = match Table::open(source, mapping, progress) {
        Ok(table) => table,
        Err(Unopened::Damaged(problem)) => return refused(problem),
        Err(Unopened::NoTable(problem)) => return unknown(problem),
    };
    let kind = match layouts::recognise(&table) {
        Ok(kind) => kind,
        Err(problem) => return unknown(problem),
    };
    let mut reader = Reader::read(&table, kind);
    if reader.log.is_full() {
        let cause = format!("reading stopped after {}", text::count(limits::PROBLEMS, "problem"));
        reader.log.problems.push(table.problem(cause));
    }
    Outcome {
        report: Some(FileReport::new(&table, kind, &reader)),
        haul: reader.haul,
        problems: reader.log.problems,
        stranger: None,
        unnamed: reader.unnamed,
        mapped: table
            .header
            .headings
            .iter()
            .filter_map(|heading| heading.mapped_by.clone())
            .collect(),
    }
}

impl Reading {
    /// Whether it is already clear that nothing can be imported.
    pub fn has_problems(&self) -> bool {
        !self.report.problems.is_empty()
    }

    /// What the user said of the files, as flags without their dashes.
    pub fn settings(&self) -> Vec<String> {
        self.mapping.given()
    }

    /// The rows to store, which are None if the report has a problem.
    pub fn settle(self, store: &Stored) -> Result<(Option<Tables>, Report), StoreError> {
        let (mut report, mut log) = (self.report, Log::default());
        let tables = settle::settle(self.haul, &self.mapping, store, &mut log)?;
        report.notes.extend(log.all_notes());
        report.problems.extend(log.problems);
        Ok((report.problems.is_empty().then_some(tables), report))
    }
}
