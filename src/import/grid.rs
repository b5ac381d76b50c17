//! A file as its rows and columns, with what the import makes of each, for a user to point at.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::files::Source;
use super::table::{Table, Unopened};
use super::{Mapping, Report, layouts};
use crate::progress::Progress;

/// How many lines are shown.
const LINES: usize = 5000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    /// Above the header, or in a file that has none.
    Title,
    Header,
    Read,
    /// With why, in a word or two.
    LeftOut(&'static str),
    Problem,
}

#[derive(Clone, Debug)]
pub struct GridRow {
    pub line: u32,
    pub cells: Vec<String>,
    pub fate: Fate,
}

#[derive(Clone, Debug, Default)]
pub struct GridColumn {
    /// How a setting names it.
    pub address: String,
    /// What it is read as, or would be by its heading if the file could be read.
    pub read_as: Option<String>,
    /// The name that it goes by, without a unit.
    pub name: String,
}

#[derive(Clone, Debug, Default)]
pub struct Grid {
    pub file: Arc<str>,
    pub rows: Vec<GridRow>,
    pub columns: Vec<GridColumn>,
    /// Which of them the table has.
    pub table: Range<usize>,
    /// Whether the file goes on below the last row here.
    pub is_cut: bool,
}

impl Grid {
    pub(super) fn new(source: &Source, mapping: &Mapping, report: &Report) -> Self {
        let progress = Progress::default();
        let mut table = match Table::open(source, mapping, &progress) {
            Ok(table) => table,
            Err(Unopened::Refused(_) | Unopened::NoTable(_)) => {
                Table::unopened(source, mapping, &progress)
            }
        };
        // A question that this raises is among the report's problems.
        let _ = layouts::infer(&mut table);
        let file = report.files.iter().find(|file| file.name == source.name);
        let left_out = file.into_iter().flat_map(|file| file.left_out.lines());
        let mut fates: BTreeMap<u32, Fate> =
            left_out.map(|(line, why)| (line, Fate::LeftOut(why.label()))).collect();
        let in_file = |problem: &&super::Problem| problem.file == source.name;
        let skipped =
            report.left_out.skipped.iter().filter(in_file).filter_map(|problem| problem.line);
        fates.extend(skipped.map(|line| (line, Fate::LeftOut("bad row"))));
        let refused = report.problems.iter().filter(in_file).filter_map(|problem| problem.line);
        fates.extend(refused.map(|line| (line, Fate::Problem)));
        let (header, lines) = (&table.header, table.lines(LINES));
        let row = |(line, cells): (u32, Vec<String>)| {
            let fate = match line {
                _ if line == header.line => Fate::Header,
                _ if line < header.body || header.headings.is_empty() => Fate::Title,
                _ => fates.get(&line).copied().unwrap_or(Fate::Read),
            };
            GridRow { line, cells, fate }
        };
        let column = |at: usize| {
            let within = at.checked_sub(header.columns.start).filter(|at| *at < table.width());
            let Some(within) = within else {
                return GridColumn {
                    address: format!("@{}", super::column_letters(at)),
                    ..GridColumn::default()
                };
            };
            let heading = &header.headings[within];
            let role = heading.role.map(|role| role.name().to_owned());
            let read = file.map(|file| file.columns.get(within).and_then(|(_, read)| read.clone()));
            let name = role.clone().unwrap_or_else(|| heading.name.clone());
            GridColumn { address: table.address(within), read_as: read.unwrap_or(role), name }
        };
        let width = lines.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
        Self {
            file: source.name.clone(),
            is_cut: lines.len() == LINES,
            columns: (0..width).map(column).collect(),
            table: header.columns.start..header.columns.end.min(width),
            rows: lines.into_iter().map(row).collect(),
        }
    }
}
