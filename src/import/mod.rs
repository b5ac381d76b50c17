//! Files, as people have them, into [`Tables`].
//!
//! An import has two halves. [`read`] needs only the files: it unpacks and decodes them (`files`), finds the table in
//! each (`table`), tells what it holds and reads its rows (`layouts`). [`Reading::settle`] needs the store: it checks
//! the rows against each other and against what is stored (`settle`). Neither stops at the first problem, and neither
//! guesses: what can be read two ways becomes a [`Problem`] that names the [`Setting`] that settles it.

mod cells;
mod condition;
mod files;
mod grid;
mod in_words;
mod layouts;
mod left_out;
mod limits;
mod log;
mod mapping;
mod parsed;
mod problem;
mod remembered;
mod report;
mod settings;
mod settle;
mod source_reading;
mod table;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use rayon::prelude::*;

pub use condition::Condition;
pub use files::is_importable;
pub use grid::{Fate, Grid, GridColumn};
pub use log::Note;
pub use mapping::Mapping;
pub use problem::Problem;
pub use remembered::{Recalled, Remembered};
pub use report::{FileReport, Report};
pub use settings::{
    COLUMN, FIRST_COLUMN, HEADER_ROW, LAST_COLUMN, LAST_ROW, SETTINGS, SKIP_BAD_ROWS, Setting,
    WHERE,
};
pub use settle::Stored;
pub use table::{IGNORE, ROLES, letters as column_letters};

use crate::market::Tables;
use crate::progress::{Cancelled, Progress};
use crate::store::StoreError;
use crate::text;
use files::Source;

use log::Log;
use parsed::Parsed;
use source_reading::{Outcome, read_one, separating_condition};

/// Files that have been read, and have yet to meet the store.
#[derive(Clone, Debug)]
pub struct Reading {
    mapping: Mapping,
    parsed: Parsed,
    report: Report,
    sources: Vec<Source>,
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
        let warning = found.passed_over.iter().any(|name| is_importable(name.as_ref()));
        report.notes.push(Note { text, warning });
    }
    if mapping.id.is_some()
        && outcomes
            .iter()
            .filter(|outcome| outcome.unnamed && !outcome.parsed.closes.is_empty())
            .count()
            > 1
    {
        report.problems.push(Problem::general(
            "--id names one security, and several price files name none: import them one at a time",
        ));
    }
    let any_read = outcomes.iter().any(|outcome| outcome.report.is_some());
    if any_read {
        report.problems.extend(idle_settings(mapping, &outcomes));
    }
    let mut parsed = Parsed::default();
    for outcome in outcomes {
        match outcome.unrecognised {
            Some(why) if any_read => {
                let text = format!("{} is not imported: {}.", why.file, why.cause);
                report.notes.push(Note { text, warning: true });
            }
            unrecognised => report.problems.extend(unrecognised),
        }
        report.files.extend(outcome.report);
        report.problems.extend(outcome.problems);
        parsed.append(outcome.parsed);
    }
    Ok(Reading { mapping: mapping.clone(), parsed, report, sources: found.sources })
}

/// A setting that bears on no file is a slip.
fn idle_settings(mapping: &Mapping, outcomes: &[Outcome]) -> Vec<Problem> {
    let mut problems = Vec::new();
    for heading in &mapping.expected {
        let mapped = outcomes.iter().flat_map(|outcome| &outcome.mapped);
        let uses: Vec<_> = mapped.filter(|(key, _)| key == heading).map(|(_, lost)| lost).collect();
        match uses.first() {
            None => problems.push(Problem::general(format!(
                "--column names `{heading}`, and no file has that heading. The heading comes \
                 first: --column Last=close"
            ))),
            Some(lost) if uses.iter().all(|lost| lost.is_some()) => {
                problems.extend((*lost).clone());
            }
            Some(_) => {}
        }
    }
    let is_idle =
        |text: &&String| outcomes.iter().all(|outcome| !outcome.conditions.contains(text));
    for condition in mapping.r#where.iter().filter(is_idle) {
        let columns =
            outcomes.iter().flat_map(|outcome| &outcome.report).flat_map(|file| &file.columns);
        let headings: indexmap::IndexSet<_> = columns.map(|(heading, _)| heading).collect();
        problems.push(Problem::general(format!(
            "no file has the columns that --where names in `{condition}`. There are {}",
            text::some_of(headings, 20)
        )));
    }
    problems
}

impl Reading {
    /// How many tables the files hold, whether or not they could be read.
    pub fn table_count(&self) -> usize {
        self.sources.len()
    }

    pub fn table_named(&self, name: &str) -> Option<usize> {
        self.sources.iter().position(|source| &*source.name == name)
    }

    /// One of them as it stands in its file. `report` is what came of this reading.
    pub fn grid(&self, table: usize, report: &Report) -> Option<Grid> {
        Some(Grid::new(self.sources.get(table)?, &self.mapping, report))
    }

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
        let (mut report, mut log) = (self.report, Log::new(&self.mapping));
        let tables = settle::settle(self.parsed, &self.mapping, store, &mut log)?;
        report.notes.extend(log.all_notes());
        report.problems.extend(log.problems);
        report.left_out = log.left_out;
        for source in &self.sources {
            suggest_condition(&mut report.problems, source, &self.mapping);
        }
        Ok((report.problems.is_empty().then_some(tables), report))
    }
}

/// Rows of one file that conflict are often of different kinds, as an exchange's shares and bonds are.
fn suggest_condition(problems: &mut [Problem], source: &Source, mapping: &Mapping) {
    let pair = |problem: &Problem| {
        problem.line.zip(problem.other_line).filter(|_| problem.file == source.name)
    };
    let pairs: Vec<(u32, u32)> = problems.iter().filter_map(pair).collect();
    let Some(first) = problems.iter_mut().find(|problem| pair(problem).is_some()) else { return };
    if let Some((column, condition)) = separating_condition(source, mapping, &pairs) {
        first.cause += &format!(". They differ in {column}");
        (first.asks, first.suggestion) = (Some(&WHERE), Some(condition));
    }
}
