//! Data versions and their digests. Each digest covers its version's rows and the digest before it.

use std::collections::{BTreeMap, BTreeSet};

use duckdb::arrow::datatypes::UInt32Type;
use serde::{Deserialize, Serialize};

use super::chunk::digest_of_chunks;
use super::rows::EachTable;
use super::table::{self, Table, select};
use super::{Result, StoreError, Tx};
use crate::digest::{Digest, Hasher};
use crate::market::{Id, Tables};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DataVersion {
    /// From 1.
    pub number: u32,
    pub digest: Digest,
}

/// The digest of each table's rows in one version. A table that the version leaves alone has none.
pub type TableDigests = BTreeMap<&'static str, Digest>;

pub fn version_digest(previous: Option<Digest>, tables: &TableDigests) -> Digest {
    let mut hasher = Hasher::new("indexdesk data 1");
    for digest in previous.iter().chain(tables.values()) {
        hasher.digest(*digest);
    }
    hasher.finish()
}

impl Tx {
    /// Oldest first, each with the digest that its import noted.
    pub fn versions(&self) -> Result<Vec<DataVersion>> {
        self.noted_versions("")
    }

    pub fn latest_version(&self) -> Result<Option<DataVersion>> {
        Ok(self.noted_versions("DESC LIMIT 1")?.pop())
    }

    fn noted_versions(&self, order: &str) -> Result<Vec<DataVersion>> {
        let sql = format!("SELECT version, digest FROM versions ORDER BY version {order}");
        self.collect("versions", &sql, &[], |row| {
            let number = row.maybe::<UInt32Type>()??;
            Some(DataVersion { number, digest: row.text()?.parse().ok()? })
        })
    }

    pub(super) fn check_version(&self, version: u32) -> Result<()> {
        let latest = self.latest_version()?.map_or(0, |latest| latest.number);
        if version <= latest { Ok(()) } else { Err(StoreError::NoSuchVersion(version)) }
    }

    /// Refuses rows of no version. No digest covers them, and the views or the next import would take them in.
    pub fn check_no_strays(&self) -> Result<()> {
        let latest = self.latest_version()?.map_or(0, |latest| latest.number);
        let mut names = Names(vec!["prices"]);
        names.each_table(&Tables::default())?;
        let each = names.0.iter().map(|name| {
            format!(
                "(SELECT '{name}' FROM stored_{name} WHERE version < 1 OR version > {latest} \
                 LIMIT 1)"
            )
        });
        let sql = each.collect::<Vec<_>>().join(" UNION ALL ");
        let found: Vec<String> =
            self.collect("versions", &sql, &[], |row| Some(row.text()?.into()))?;
        found.first().map_or(Ok(()), |name| {
            Err(StoreError::Damaged(format!("{name} has rows that no import made")))
        })
    }

    /// Every version's digest by its number, worked out afresh from the stored rows in one pass.
    ///
    /// The list ends before a version that is missing, or has a row that no import could have written.
    pub fn recomputed_digests(&self) -> Result<BTreeMap<u32, Digest>> {
        let latest = self.latest_version()?.map_or(0, |latest| latest.number);
        let mut recount =
            Recount { tx: self, latest, digests: BTreeMap::new(), unreadable: BTreeSet::new() };
        recount.each_table(&Tables::default())?;
        recount.prices()?;
        let mut previous = None;
        let chain = (1..=latest).map_while(|number| {
            let tables = recount.digests.get(&number);
            let tables = tables.filter(|_| !recount.unreadable.contains(&number))?;
            previous = Some(version_digest(previous, tables));
            Some(number).zip(previous)
        });
        Ok(chain.collect())
    }
}

struct Names(Vec<&'static str>);

impl EachTable for Names {
    fn table<T: Table>(&mut self, _: &[T]) -> Result<()> {
        self.0.push(T::NAME);
        Ok(())
    }
}

struct Recount<'a> {
    tx: &'a Tx,
    latest: u32,
    digests: BTreeMap<u32, TableDigests>,
    unreadable: BTreeSet<u32>,
}

impl Recount<'_> {
    fn prices(&mut self) -> Result<()> {
        let mut found = Vec::new();
        self.tx.scan_chunks(self.latest, "true", |version, chunk| {
            match chunk {
                Some(chunk) => {
                    found.push((version, Id::from(chunk.id), chunk.first(), chunk.digest()));
                }
                None => self.unreadable.extend([version]),
            }
            Ok(())
        })?;
        found.sort_unstable();
        for chunks in found.chunk_by(|a, b| a.0 == b.0) {
            let digest = digest_of_chunks(chunks.iter().map(|(.., digest)| *digest));
            self.digests.entry(chunks[0].0).or_default().insert("prices", digest);
        }
        Ok(())
    }
}

impl EachTable for Recount<'_> {
    fn table<T: Table>(&mut self, _: &[T]) -> Result<()> {
        let mut versions: BTreeMap<u32, Vec<T>> = BTreeMap::new();
        self.tx.scan(&select::<T>(self.latest), &[], |version, row| {
            match row {
                Some(row) => versions.entry(version).or_default().push(row),
                None => self.unreadable.extend([version]),
            }
            Ok(())
        })?;
        for (version, mut rows) in versions {
            rows.sort_by(|a, b| a.key().cmp(&b.key()));
            self.digests.entry(version).or_default().insert(T::NAME, table::digest(&rows));
        }
        Ok(())
    }
}
