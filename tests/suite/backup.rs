//! `indexdesk backup` and `indexdesk restore`.

use std::fs;

use crate::durability::{OPEN, chain, home_with_files};

#[test]
fn a_backup_brings_back_a_lost_or_damaged_store() {
    let home = home_with_files();
    home.refused("backup monday", "there is no store");
    home.ok("import first");
    home.ok(OPEN);
    let records = chain(&home);
    let head = records.last().unwrap();
    assert!(home.ok("backup safe/monday").contains(head));
    home.refused("backup safe/monday", "already exists");

    fs::remove_file(home.path("store.duckdb")).unwrap();
    home.ok(&format!("restore safe/monday --head {head}"));
    assert_eq!(chain(&home), records);

    let whole = fs::read(home.path("store.duckdb")).unwrap();
    for (damaged, kept) in [(&whole[..20_000], "replaced"), (&[][..], "replaced-2")] {
        // As when the damaged file was copied here alone.
        fs::remove_file(home.path(".store.duckdb.lock")).unwrap();
        home.write("store.duckdb", damaged);
        home.refused("restore safe/monday", "--replace");
        home.ok("restore safe/monday --replace");
        assert!(fs::read(home.path(&format!("store.duckdb.{kept}"))).unwrap() == damaged);
    }
    home.ok("import later");
    assert!(chain(&home).starts_with(&records));
}

#[test]
fn a_restore_takes_no_bad_backup_and_goes_back_on_records_only_when_a_chair_says_so() {
    let home = home_with_files();
    home.ok("import first");
    home.ok("backup monday");
    home.ok("committee add bo --role member");
    let records = chain(&home);

    fs::copy(home.path("monday"), home.path("edited")).unwrap();
    let edit = "UPDATE stored_shares SET shares = shares + 1";
    duckdb::Connection::open(home.path("edited")).unwrap().execute_batch(edit).unwrap();
    home.refused("restore edited --replace", "the data was changed");
    home.refused("restore first/prices.csv --replace", "not an indexdesk store");
    home.refused("restore monday", "at least 1 record that the backup lacks");
    home.refused("restore monday --replace --as bo", "only a chair");
    assert_eq!(chain(&home), records);

    home.ok("restore monday --replace");
    assert_eq!(chain(&home), records[..records.len() - 1]);
    home.ok(&format!("verify --store store.duckdb.replaced --head {}", records.last().unwrap()));
}
