use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::*;

fn edit(path: &Path, sql: &str) {
    Connection::open(path).unwrap().execute_batch(sql).unwrap();
}

/// Leaves the change in the log, as a crash after a commit does.
fn edit_and_crash(path: &Path, sql: &str) {
    edit(path, &format!("PRAGMA disable_checkpoint_on_shutdown; {sql}"));
    assert!(file::log_of(path).exists());
}

#[test]
fn a_store_is_one_pinned_offline_file_that_only_a_successful_write_makes() {
    let (folder, _) = new_store();
    let store = Store::at(folder.path().join("new folder/it's [1].duckdb"));
    assert_eq!(record_count(&store), 0);
    assert!(store.write(|tx| tx.append(&[record(2)])).is_err());
    assert!(!store.exists());

    let mut stamps = vec![store.stamp()];
    for _ in 0..2 {
        append_one(&store).unwrap();
        assert!(!stamps.contains(&store.stamp()));
        stamps.push(store.stamp());
    }
    let settings = "SELECT concat_ws(' ', tags['storage_version'],
            current_setting('autoload_known_extensions'), current_setting('autoinstall_known_extensions'))
        FROM duckdb_databases() WHERE NOT internal";
    let settings: Result<String> =
        store.read(|tx| Ok(tx.connection.query_row(settings, [], |row| row.get(0))?));
    assert_eq!(settings.unwrap(), "v1.4.0+ false false");
    assert_eq!(store.stamp(), stamps[2]);
    assert!(!file::log_of(store.path()).exists());
}

#[test]
fn other_files_and_newer_stores_are_refused_untouched() {
    let (folder, newer) = new_store();
    append_one(&newer).unwrap();
    edit(newer.path(), "UPDATE indexdesk SET format = 99");
    let [csv, empty, other, crashed] =
        ["prices.csv", "empty", "other.duckdb", "crashed"].map(|name| folder.path().join(name));
    fs::write(&csv, "date,id,close\n2024-01-02,A,1\n").unwrap();
    fs::write(&empty, "").unwrap();
    edit(&other, "CREATE TABLE mine AS SELECT 1");
    fs::copy(newer.path(), &crashed).unwrap();
    edit_and_crash(&crashed, "UPDATE indexdesk SET format = 100");

    for (path, message) in [
        (&*csv, "not an indexdesk store"),
        (&empty, "not an indexdesk store"),
        (&other, "not an indexdesk store"),
        (newer.path(), "newer release"),
        (&crashed, "newer release"),
    ] {
        let (store, before) = (Store::at(path), fs::read(path).unwrap());
        for refusal in [append_one(&store), store.read(|_| Ok(()))] {
            let error = refusal.unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
        assert!(fs::read(path).unwrap() == before, "{path:?} changed");
    }
    assert!(!file::hidden(&csv, "lock").exists());
}

#[test]
fn a_migration_first_keeps_a_copy_and_a_failed_one_changes_nothing() {
    const FIRST: &str = schema::MIGRATIONS[0];
    let (folder, store) = new_store();
    let old = Store { migrations: &[FIRST], ..store };
    append_one(&old).unwrap();

    let broken = Store { migrations: &[FIRST, "DELETE FROM records; FROM nowhere"], ..old.clone() };
    assert!(append_one(&broken).is_err());
    assert_eq!(record_count(&old), 1);

    let new = Store { migrations: &[FIRST, "UPDATE records SET kind = 'moved'"], ..old.clone() };
    assert_eq!(new.read(Tx::head).unwrap().unwrap().kind, "moved");
    assert!(matches!(old.read(Tx::head), Err(StoreError::Newer(_))));
    let copy = Store { path: folder.path().join("desk.duckdb.format-1-2"), ..old };
    assert_eq!(copy.read(Tx::head).unwrap(), Some(record(1)));
}

#[test]
fn writers_that_race_to_create_a_store_all_get_a_turn_among_readers() {
    let (_folder, store) = new_store();
    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                while !done.load(Ordering::Relaxed) {
                    record_count(&store);
                }
            });
        }
        let writers = [(); 4].map(|()| scope.spawn(|| (0..2).try_for_each(|_| append_one(&store))));
        let results = writers.map(|writer| writer.join());
        done.store(true, Ordering::Relaxed);
        results.into_iter().for_each(|result| result.unwrap().unwrap());
    });
    assert_eq!(record_count(&store), 8);
}

#[test]
fn readers_share_and_a_writer_gives_up_on_them_with_a_reason() {
    let (_folder, store) = new_store();
    append_one(&store).unwrap();
    let hasty = Store { patience: Duration::from_millis(20), ..store.clone() };
    let refusal = store.read(|_| {
        assert_eq!(record_count(&hasty), 1);
        append_one(&hasty)
    });
    assert!(matches!(refusal, Err(StoreError::Busy { .. })));
}

#[test]
fn a_backup_holds_what_a_crash_left_in_the_log_and_a_restore_keeps_what_it_replaces() {
    let (folder, store) = new_store();
    append_one(&store).unwrap();
    edit_and_crash(store.path(), "INSERT INTO records SELECT * REPLACE (2 AS seq) FROM records");
    let backup = Store::at(folder.path().join("backups/monday"));
    let unchecked = |_| Ok::<_, StoreError>(());
    store.back_up(backup.path(), unchecked).unwrap();
    assert!(!file::log_of(backup.path()).exists());
    assert!(matches!(store.back_up(backup.path(), unchecked), Err(StoreError::Exists(_))));

    edit_and_crash(
        store.path(),
        "INSERT INTO records SELECT * REPLACE (seq + 2 AS seq) FROM records",
    );
    let missing = Store::at(folder.path().join("nothing"));
    assert!(matches!(store.restore(&missing), Err(StoreError::Missing(_))));
    let replaced = store.restore(&backup).unwrap().unwrap();
    assert_eq!((record_count(&store), record_count(&Store::at(replaced))), (2, 4));
    assert_eq!(missing.restore(&backup).unwrap(), None);
    assert_eq!(record_count(&missing), 2);
}
