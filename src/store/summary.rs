//! What a version holds, without reading its history.

use std::collections::{BTreeMap, BTreeSet};

use duckdb::arrow::datatypes::Int64Type;

use super::{Result, Tx};
use crate::market::{AliasRow, Date, Id};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    /// By name, the tables that have rows.
    pub tables: BTreeMap<String, TableSummary>,
    /// The parent universes in `members`.
    pub universes: BTreeSet<String>,
    /// The lists in `holdings`, each with its latest date.
    pub holdings: BTreeMap<String, Date>,
    pub fields: BTreeSet<String>,
    /// Every id in `securities` or `prices`.
    pub ids: BTreeSet<Id>,
    /// From each alias to its id.
    pub aliases: BTreeMap<Id, Id>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TableSummary {
    pub rows: usize,
    /// The earliest and the latest, if any row has a date.
    pub dates: Option<(Date, Date)>,
}

impl Tx {
    /// Version 0 is the empty store.
    pub fn summary(&self, version: u32) -> Result<Summary> {
        self.check_version(version)?;
        let shown = format!("version BETWEEN 1 AND {version}");
        let names = |table: &str, column: &str| {
            let sql = format!("SELECT DISTINCT {column} FROM stored_{table} WHERE {shown}");
            self.collect(table, &sql, &[], |row| Some(row.text()?.to_owned()))
        };
        let tables = format!(
            "SELECT \"table\", sum(added - removed)::BIGINT, min(first_date), max(last_date)
             FROM version_changes WHERE {shown} GROUP BY ALL"
        );
        let lists =
            format!("SELECT \"index\", max(date) FROM stored_holdings WHERE {shown} GROUP BY ALL");
        let ids = format!(
            "SELECT id FROM stored_securities WHERE {shown}
             UNION SELECT id FROM stored_prices WHERE {shown}"
        );
        let aliases = self.all::<AliasRow>(version)?;
        Ok(Summary {
            tables: self.collect("version_changes", &tables, &[], |row| {
                let (name, rows) = (row.text()?, row.maybe::<Int64Type>()??.try_into().ok()?);
                let dates = row.maybe_date()?.zip(row.maybe_date()?);
                Some((name.to_owned(), TableSummary { rows, dates }))
            })?,
            universes: names("members", "universe")?,
            holdings: self
                .collect("holdings", &lists, &[], |row| Some((row.text()?.into(), row.date()?)))?,
            fields: names("fields", "name")?,
            ids: self.collect("securities", &ids, &[], |row| Some(Id::from(row.text()?)))?,
            aliases: aliases.into_iter().map(|row| (row.alias, row.id)).collect(),
        })
    }
}
