mod data;
mod files;
mod parquet;
mod records;
mod scope;

use tempfile::TempDir;

use super::*;
use crate::market::testing::date;
use crate::market::{ALWAYS, Scope, Tables};
use crate::progress::Progress;

fn new_store() -> (TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path().join("desk.duckdb"));
    (folder, store)
}

/// Runs a test within one operation, and saves the time of opening the store again and again.
fn in_new_store(test: impl FnOnce(&mut Tx)) {
    let (_folder, store) = new_store();
    let work = |tx: &mut Tx| {
        test(tx);
        Ok::<_, StoreError>(())
    };
    store.write(work).unwrap();
}

fn import(tx: &mut Tx, tables: &Tables) -> Imported {
    tx.import(tables, &Progress::default()).unwrap()
}

fn everything() -> Scope {
    let mut scope = Scope::between(ALWAYS, date("2100-01-01"));
    scope.fields.prefixes.insert(String::new());
    scope
}

fn record(seq: u64) -> RecordRow {
    RecordRow { seq, body: format!("record {seq}"), ..RecordRow::default() }
}

fn append_one(store: &Store) -> Result<()> {
    store.write(|tx| {
        let seq = tx.head()?.map_or(1, |head| head.seq + 1);
        tx.append(&[record(seq)])
    })
}

fn record_count(store: &Store) -> usize {
    store.read(|tx| tx.records(&RecordFilter::default())).unwrap().len()
}
