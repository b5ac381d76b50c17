//! Adding a version: the rows of an import that the store does not already hold.

use std::borrow::Cow;
use std::collections::BTreeMap;

use chrono::Datelike;
use duckdb::params;
use rayon::prelude::*;

use super::batch::{BATCH_ROWS, sql_date};
use super::changes::{TableChanges, checked_rows, compare_bars, compare_rows};
use super::chunk::{self, Chunk};
use super::rows::EachTable;
use super::table::{self, Table, select};
use super::versions::{DataVersion, TableDigests, version_digest};
use super::{Result, StoreError, Tx};
use crate::market::{ALWAYS, Bars, Date, Id, Tables};
use crate::progress::Progress;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Imported {
    /// The version that the import makes, or `None` if the store already holds all of it.
    pub version: Option<DataVersion>,
    /// One for each table that the import has rows for.
    pub tables: Vec<TableChanges>,
}

impl Tx {
    /// Stores what is new or different as the next version. `first_closes` is ignored.
    pub fn import(&mut self, tables: &Tables, progress: &Progress) -> Result<Imported> {
        Import::run(self, tables, progress, true)
    }

    /// What [`import`](Self::import) would do.
    pub fn preview_import(&self, tables: &Tables, progress: &Progress) -> Result<Imported> {
        Import::run(self, tables, progress, false)
    }
}

struct Import<'a> {
    tx: &'a Tx,
    progress: &'a Progress,
    writing: bool,
    /// The version that the rows are compared with.
    latest: u32,
    changes: Vec<TableChanges>,
    digests: TableDigests,
}

impl<'a> Import<'a> {
    fn run(tx: &'a Tx, tables: &Tables, progress: &'a Progress, writing: bool) -> Result<Imported> {
        tx.check_no_strays()?;
        let previous = tx.latest_version()?;
        let latest = previous.map_or(0, |version| version.number);
        let mut import =
            Self { tx, progress, writing, latest, changes: Vec::new(), digests: BTreeMap::new() };
        import.each_table(tables)?;
        import.prices(&tables.prices)?;
        let version = (!import.digests.is_empty()).then(|| DataVersion {
            number: latest + 1,
            digest: version_digest(previous.map(|version| version.digest), &import.digests),
        });
        if let Some(version) = version.filter(|_| writing) {
            let values = params![version.number, version.digest.to_string()];
            tx.connection.execute("INSERT INTO versions VALUES (?, ?)", values)?;
        }
        Ok(Imported { version, tables: import.changes })
    }

    fn prices(&mut self, given: &BTreeMap<Id, Bars>) -> Result<()> {
        let given: Vec<(&Id, &Bars)> = given.iter().collect();
        let faulty = given.par_iter().find_map_first(|(id, bars)| {
            Some((id, chunk::fault(&bars.dates, &bars.closes, &bars.volumes)?))
        });
        if let Some((id, fault)) = faulty {
            return Err(StoreError::BadRow { table: "prices", row: id.to_string(), fault });
        }
        let ends = given.iter().flat_map(|(_, bars)| [bars.dates.first(), bars.dates.last()]);
        let Some(window) = span(ends.flatten().copied()) else { return Ok(()) };

        self.progress.begin("Comparing prices", 0)?;
        let is_given = |id: &str| given.binary_search_by(|(found, _)| (***found).cmp(id)).is_ok();
        let stored = self.tx.prices_between(self.latest, window, is_given)?;
        let compare =
            |&(id, bars): &(&Id, &'_ Bars)| stored.get(id).map(|old| compare_bars(id, bars, old));
        let compared: Vec<_> = given.par_iter().map(compare).collect();
        drop(stored);
        let mut changes = TableChanges { table: "prices", ..TableChanges::default() };
        let mut fresh = Vec::new();
        for (&(id, bars), compared) in given.iter().zip(compared) {
            match compared {
                Some((found, different)) => {
                    changes.absorb(found);
                    fresh.push((id, Cow::Owned(different)));
                }
                None => {
                    changes.added += bars.dates.len();
                    fresh.push((id, Cow::Borrowed(bars)));
                }
            }
        }

        if changes.changes_anything() {
            let chunks: Vec<Chunk> =
                fresh.iter().flat_map(|(id, bars)| Chunk::split(id, bars)).collect();
            let digests: Vec<_> = chunks.par_iter().map(Chunk::digest).collect();
            self.digests.insert("prices", chunk::digest_of_chunks(digests));
            if self.writing {
                self.progress.begin("Storing prices", chunks.len() as u64)?;
                self.insert_chunks(&chunks, window.1)?;
                self.note(&changes, Some(window))?;
            }
        }
        self.changes.push(changes);
        Ok(())
    }

    /// Stores chunks year by year, so that a window's lie together. So do the last years of the
    /// securities that stop trading before `end`: every later window needs their last closes.
    fn insert_chunks(&self, chunks: &[Chunk], end: Date) -> Result<()> {
        let mut placed = Vec::with_capacity(chunks.len());
        for security in chunks.chunk_by(|a, b| a.id == b.id) {
            let last_year = security[security.len() - 1].first().year();
            placed.extend(security.iter().map(|chunk| {
                let year = chunk.first().year();
                let is_ending = last_year < end.year() && year + 2 >= last_year;
                ((!is_ending, year), *chunk)
            }));
        }
        placed.sort_by_key(|(place, _)| *place);
        let chunks: Vec<Chunk> = placed.into_iter().map(|(_, chunk)| chunk).collect();
        let mut appender = self.tx.connection.appender("stored_prices")?;
        for chunks in chunks.chunks(BATCH_ROWS) {
            appender.append_record_batch(chunk::batch(self.latest + 1, chunks)?)?;
            self.progress.advance(chunks.len() as u64)?;
        }
        Ok(appender.flush()?)
    }

    fn note(&self, changes: &TableChanges, dates: Option<(Date, Date)>) -> Result<()> {
        let (first, last) = dates.map(|(first, last)| (sql_date(first), sql_date(last))).unzip();
        let [first, last] = [first, last].map(|date| date.unwrap_or_else(|| "NULL".into()));
        self.tx.connection.execute(
            &format!("INSERT INTO version_changes VALUES (?, ?, ?, ?, ?, {first}, {last})"),
            params![
                self.latest + 1,
                changes.table,
                changes.added,
                changes.corrected,
                changes.removed
            ],
        )?;
        Ok(())
    }
}

impl EachTable for Import<'_> {
    fn table<T: Table>(&mut self, rows: &[T]) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        self.progress.begin(format!("Comparing {}", T::NAME), 0)?;
        let given = checked_rows(rows)?;
        let mut sql = select::<T>(self.latest);
        if let Some((first, last)) = span(rows.iter().filter_map(T::date)) {
            sql += &format!(" AND date BETWEEN {} AND {}", sql_date(first), sql_date(last));
        }
        let (changes, mut fresh) = compare_rows(&given, &self.tx.current(&sql, &[])?);
        if changes.changes_anything() {
            self.digests.insert(T::NAME, table::digest(fresh.iter().copied()));
            if self.writing {
                self.progress.begin(format!("Storing {}", T::NAME), fresh.len() as u64)?;
                // By year, so that reading a window skips the others.
                fresh.sort_by_cached_key(|row| row.date().map(|date| date.year()));
                self.tx.insert(self.latest + 1, &fresh, self.progress)?;
                let dates = rows.iter().filter_map(T::date).filter(|date| *date != ALWAYS);
                self.note(&changes, span(dates))?;
            }
        }
        self.changes.push(changes);
        Ok(())
    }
}

/// The earliest and the latest.
fn span(dates: impl Iterator<Item = Date>) -> Option<(Date, Date)> {
    dates.map(|date| (date, date)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}
