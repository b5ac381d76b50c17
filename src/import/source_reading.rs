//! Reading one source, from its text to its rows.

use super::condition::Condition;
use super::files::Source;
use super::layouts::{self, Kind, Reader};
use super::parsed::Parsed;
use super::problem::{Problem, quoted};
use super::settings::WHERE;
use super::table::{IGNORE, Table, Unopened};
use super::{FileReport, Mapping, limits};
use crate::import::cells::number;
use crate::import::log::LeftOut;
use crate::progress::Progress;
use crate::text;

/// What came of one source.
#[derive(Default)]
pub struct Outcome {
    pub report: Option<FileReport>,
    pub parsed: Parsed,
    pub problems: Vec<Problem>,
    /// Why it is no table of ours, if it is in a folder or a workbook and need not be.
    pub unrecognised: Option<Problem>,
    pub unnamed: bool,
    /// Each key of `--column` that named one of its columns, with why that is not read, if it is not.
    pub mapped: Vec<(String, Option<Problem>)>,
    /// The conditions of `--where` whose columns it has.
    pub conditions: Vec<String>,
}

pub fn read_one(source: &Source, mapping: &Mapping, progress: &Progress) -> Outcome {
    let refused = |problem| Outcome { problems: vec![problem], ..Outcome::default() };
    let unknown = |problem| match source.among_others && Kind::declared(&source.stem).is_none() {
        true => Outcome { unrecognised: Some(problem), ..Outcome::default() },
        false => refused(problem),
    };
    let mut table = match Table::open(source, mapping, progress) {
        Ok(table) => table,
        Err(Unopened::Refused(problem)) => return refused(problem),
        Err(Unopened::NoTable(problem)) => return unknown(problem),
    };
    if let Err(problem) = layouts::infer(&mut table) {
        return refused(problem);
    }
    let kind = match layouts::recognise(&table) {
        Ok(kind) => kind,
        Err(problem) => return unknown(problem),
    };
    let mut reader = Reader::read(&table, kind);
    if reader.log.is_full() {
        let cause = format!("reading stopped after {}", text::count(limits::PROBLEMS, "problem"));
        reader.log.problems.push(table.problem(cause));
    }
    if reader.log.rows == 0 && reader.log.left_out.has(LeftOut::NotKept) && !source.among_others {
        let cause = format!(
            "no row passes {}",
            text::list(table.filter.applied.iter().map(|text| quoted(text)), "and")
        );
        reader.log.refuse(table.problem(cause).asking(&WHERE));
    }
    Outcome {
        report: Some(FileReport::new(&table, kind, &reader)),
        mapped: mapped(&table, kind, &reader),
        parsed: reader.parsed,
        problems: reader.log.problems,
        unrecognised: None,
        unnamed: reader.unnamed,
        conditions: table.filter.applied.clone(),
    }
}

fn mapped(table: &Table, kind: Kind, reader: &Reader) -> Vec<(String, Option<Problem>)> {
    let headings = table.header.headings.iter().zip(&reader.uses);
    let each = headings.filter_map(|(heading, read)| {
        let key = heading.mapped_by.clone()?;
        let is_lost = read.is_none()
            && !heading.name.is_empty()
            && !heading.role.is_some_and(|role| kind.may_pass_over(role))
            && reader.log.problems.is_empty();
        let lost = is_lost.then(|| {
            let known = super::table::ROLES.iter().map(|(_, name, _)| *name);
            let hint = text::did_you_mean(&heading.name, known.filter(|_| heading.role.is_none()));
            let (key, name, kind) = (quoted(&key), quoted(&heading.name), kind.name());
            table.problem(format!(
                "--column calls {key} {name}, and a table of {kind} keeps no such column.{hint} \
                 `{IGNORE}` leaves it out, and --kind reads the file as another table"
            ))
        });
        Some((key, lost))
    });
    each.collect()
}

/// A condition that keeps one of each pair of lines that conflict: the commonest text of the column that has the fewest
/// different ones, among those in which every pair differs.
pub fn separating_condition(
    source: &Source,
    mapping: &Mapping,
    pairs: &[(u32, u32)],
) -> Option<(String, String)> {
    let progress = Progress::default();
    let table = Table::open(source, mapping, &progress).ok()?;
    let is_text = |column: &usize| {
        let is_figure = |cell: &str| number::is_number(cell) && !cell.starts_with("00");
        table.sample(*column).next().is_some() && !table.sample(*column).all(is_figure)
    };
    let columns: Vec<usize> = (0..table.width()).filter(is_text).collect();
    let wanted: std::collections::BTreeSet<u32> =
        pairs.iter().flat_map(|(a, b)| [*a, *b]).collect();
    let mut counts = vec![indexmap::IndexMap::<String, usize>::new(); columns.len()];
    let mut rows = std::collections::BTreeMap::new();
    table.each_row(|line, cells| {
        let texts = columns.iter().map(|column| cells.get(*column).map_or("", |cell| cell));
        for (counts, text) in
            counts.iter_mut().zip(texts.clone()).filter(|(counts, _)| counts.len() <= KINDS_OF_ROW)
        {
            *counts.entry(text.to_owned()).or_default() += 1;
        }
        if wanted.contains(&line) {
            rows.insert(line, texts.map(str::to_owned).collect::<Vec<_>>());
        }
    });
    let separates = |at: &usize| {
        let differ = |(a, b): &(u32, u32)| {
            rows.get(a).zip(rows.get(b)).is_some_and(|(a, b)| a[*at] != b[*at])
        };
        counts[*at].len() <= KINDS_OF_ROW && pairs.iter().all(differ)
    };
    let best = (0..columns.len()).filter(separates).min_by_key(|at| counts[*at].len())?;
    let (value, _) = counts[best].iter().rev().max_by_key(|(_, count)| **count)?;
    let column = columns[best];
    Some((table.label(column), Condition::spell(&table.address(column), true, value)))
}

/// A column with more different texts than this names securities, and not kinds of row.
const KINDS_OF_ROW: usize = 200;
