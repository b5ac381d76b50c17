use crate::store::changes::Correction;
use sha2::{Digest as _, Sha256};

use super::super::summary::TableSummary;
use super::*;
use crate::market::testing::Sketch;
use crate::market::{
    ActionKind, AliasRow, ClosureRow, FactorRow, HoldingRow, SeriesRow, TaxRow, Value,
};

fn holdings(on: &str, list: &[(&str, Option<f64>)]) -> Vec<HoldingRow> {
    let row = |&(id, weight): &(&str, _)| HoldingRow {
        index: "fund".into(),
        date: date(on),
        id: id.into(),
        weight,
    };
    list.iter().map(row).collect()
}

/// A row or more of every table, in key order.
fn one_of_each() -> Tables {
    let mut tables = Sketch::new()
        .security("0700", "Tech")
        .security("A'; DROP TABLE records; --", "")
        .with("0700", "isin", "KYG875721634")
        .with("0700", "name", "騰訊 \"\0\u{1b}")
        .closes("0700", "2023-12-28", &[0.1 + 0.2, 1e-7, 293.6, 1e300])
        .shares("0700", 9.5e9, 0.7)
        .action("0700", "2024-01-02", ActionKind::Dividend, None, Some(0.25))
        .action("0700", "2024-01-02", ActionKind::Split, Some(2.0), None)
        .field("0700", "a_blank", "")
        .field("0700", "a_flag", false)
        .field("0700", "a_number", -1.5)
        .field("0700", "a_text", "buy")
        .member("world", "0700")
        .fx("HKD", "2024-01-02", 0.128)
        .tables;
    let day = date("2024-01-02");
    tables.prices.get_mut("0700").unwrap().volumes[1] = f64::NAN;
    tables.first_closes.insert("0700".into(), date("2023-12-28"));
    tables.actions[1].action.other = Some("B".into());
    tables.holdings = holdings("2023-12-29", &[("0700", Some(1.0)), ("B", None)]);
    tables.factors.push(FactorRow { date: day, factor: "size".into(), daily_return: -0.001 });
    tables.tax.push(TaxRow { country: "US".into(), rate: 0.3 });
    tables.closures.push(ClosureRow { calendar: "XNYS".into(), date: day });
    tables.series.push(SeriesRow { date: day, series: "cash".into(), value: 0.05 });
    tables.aliases.push(AliasRow { alias: "700".into(), id: "0700".into() });
    tables
}

fn counts(imported: &Imported, table: &str) -> [usize; 4] {
    let found = imported.tables.iter().find(|changes| changes.table == table).unwrap();
    [found.added, found.corrected, found.removed, found.unchanged]
}

#[test]
fn every_table_comes_back_as_it_went_in_and_again_adds_nothing() {
    let (_folder, store) = new_store();
    let (tables, progress) = (one_of_each(), Progress::default());
    let preview = store.read(|tx| tx.preview_import(&tables, &progress)).unwrap();
    assert!(!store.exists());
    let imported = store.write(|tx| tx.import(&tables, &progress)).unwrap();
    assert_eq!(imported, preview);
    assert_eq!(imported.tables.len(), 13);

    let check = |tx: &Tx| {
        assert_eq!(tx.load(1, &everything())?, tables);
        assert_eq!(tx.load(0, &everything())?, Tables::default());
        assert!(matches!(tx.load(2, &everything()), Err(StoreError::NoSuchVersion(2))));
        assert_eq!(tx.closures(1)?, tables.closures);
        assert_eq!(tx.versions()?, [imported.version.unwrap()]);
        assert_eq!(tx.recomputed_digests()?[&1], imported.version.unwrap().digest);

        let summary = tx.summary(1)?;
        let dates = Some((date("2023-12-28"), date("2024-01-02")));
        assert_eq!(summary.tables["prices"], TableSummary { rows: 4, dates });
        assert_eq!(summary.tables["securities"], TableSummary { rows: 2, dates: None });
        assert_eq!(Vec::from_iter(&summary.universes), ["world"]);
        assert_eq!(summary.holdings["fund"], date("2023-12-29"));
        assert_eq!((summary.fields.len(), summary.ids.len()), (4, 2));
        assert_eq!(&*summary.aliases["700"], "0700");
        tx.preview_import(&tables, &progress)
    };
    let again = store.read(check).unwrap();
    assert_eq!(again.version, None);
    assert_eq!(counts(&again, "prices"), [0, 0, 0, 4]);
}

#[test]
fn corrections_are_counted_and_leave_earlier_versions_alone() {
    in_new_store(|tx| {
        let first = one_of_each();
        import(tx, &first);
        let mut second = Sketch::new()
            .closes("0700", "2024-01-01", &[293.6, 295.0, 296.0])
            .closes("0700", "2023-12-27", &[7.0])
            .field("0700", "a_number", 2)
            .field("0700", "a_text", "buy")
            .tables;
        second.holdings = holdings("2023-12-29", &[("0700", Some(1.0)), ("C", None)]);
        let imported = import(tx, &second);

        assert_eq!(counts(&imported, "prices"), [2, 1, 0, 1]);
        assert_eq!(counts(&imported, "fields"), [0, 1, 0, 1]);
        assert_eq!(counts(&imported, "holdings"), [1, 0, 1, 1]);
        let expected = Correction {
            row: "a_number 0700".into(),
            column: "number",
            old: "-1.5".into(),
            new: "2".into(),
        };
        assert_eq!(imported.tables[0].sample, [expected]);
        assert_eq!(imported.tables[1].sample[0].row, "fund 2023-12-29 B");
        assert_eq!(imported.tables[2].sample[0].row, "0700 2024-01-02");

        assert_eq!(tx.load(1, &everything()).unwrap(), first);
        let now = tx.load(2, &everything()).unwrap();
        assert_eq!(now.prices["0700"].closes, [7.0, 0.1 + 0.2, 1e-7, 293.6, 295.0, 296.0]);
        assert_eq!(now.fields[2].value, Value::Number(2.0));
        assert_eq!(now.holdings, second.holdings);
        let summary = tx.summary(2).unwrap();
        assert_eq!((summary.tables["prices"].rows, summary.tables["holdings"].rows), (6, 2));

        let view =
            |sql: &str| -> String { tx.connection.query_row(sql, [], |row| row.get(0)).unwrap() };
        let close = "SELECT list(close)::VARCHAR FROM prices WHERE date = '2024-01-02'";
        assert_eq!(view(close), "[295.0]");
        assert_eq!(view("SELECT string_agg(id ORDER BY id) FROM holdings"), "0700,C");
        assert_eq!(view("SELECT string_agg(date) FROM prices WHERE volume IS NULL"), "2023-12-29");
        tx.connection.execute_batch("SET VARIABLE data_version = 1").unwrap();
        assert_eq!(view(close), "[1e+300]");
    });
}

#[test]
fn a_refused_or_cancelled_import_leaves_nothing() {
    let (_folder, store) = new_store();
    append_one(&store).unwrap();
    let mut bad_close = one_of_each();
    bad_close.prices.get_mut("0700").unwrap().closes[0] = 0.0;
    let twice = Sketch::new().member("world", "A").member("world", "A").tables;
    let (running, cancelled) = (Progress::default(), Progress::default());
    cancelled.cancel();
    for (tables, progress, message) in [
        (&bad_close, &running, "in prices, 0700 has a close that is not above zero"),
        (&twice, &running, "in members, world A is given twice"),
        (&one_of_each(), &cancelled, "cancelled"),
    ] {
        let error = store.write(|tx| tx.import(tables, progress)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let left =
        store.read(|tx| Ok::<_, StoreError>((tx.versions()?, tx.first_closes(1)?, tx.all(1)?)));
    assert_eq!(left.unwrap(), (vec![], [].into(), Vec::<TaxRow>::new()));
}

#[test]
fn a_change_to_any_stored_row_changes_its_digest_and_every_later_one() {
    let (_folder, store) = new_store();
    let noted = store.write(|tx| {
        import(tx, &Sketch::new().member("first", "A").tables);
        import(tx, &one_of_each());
        import(tx, &Sketch::new().member("last", "A").tables);
        tx.versions()
    });
    let noted = noted.unwrap();
    let check = |tx: &mut Tx| {
        for edit in [
            "UPDATE stored_prices SET closes = list_transform(closes, lambda x: x * 1.0000001)",
            "UPDATE stored_prices SET first_date = first_date + 1",
            "UPDATE stored_prices SET volumes = []",
            "DELETE FROM stored_prices WHERE year(first_date) = 2023",
            "UPDATE stored_securities SET sector = 'Energy'",
            "UPDATE stored_actions SET type = 'gift'",
            "UPDATE stored_fields SET flag = true WHERE NOT flag",
            "INSERT INTO stored_tax FROM stored_tax",
            "UPDATE stored_fx SET version = 3",
        ] {
            tx.connection.execute_batch(edit)?;
            let found = tx.recomputed_digests()?;
            let agrees = noted.iter().map(|noted| found.get(&noted.number) == Some(&noted.digest));
            assert_eq!(agrees.collect::<Vec<_>>(), [true, false, false], "{edit}");
            tx.connection.execute_batch("ROLLBACK; BEGIN")?;
        }
        Ok::<_, StoreError>(())
    };
    store.write(check).unwrap();
}

/// Follows docs/store.md with nothing but SHA-256.
#[test]
fn the_digest_is_the_one_that_the_manual_specifies() {
    let sha = |parts: &[&[u8]]| Sha256::digest(parts.concat()).to_vec();
    let sized = |bytes: &[u8]| [&(bytes.len() as u64).to_le_bytes(), bytes].concat();
    let day = 19_724_i32.to_le_bytes();
    let price = [&day[..], &12.5_f64.to_le_bytes(), &1e6_f64.to_le_bytes()].concat();
    let chunk = sha(&[&sized(b"chunk"), &sized(b"A"), &sized(&price)]);
    let prices = sha(&[&sized(b"prices"), &chunk]);
    let rate = [&[1], &sized(b"EUR")[..], &[1], &day, &[1], &1.1_f64.to_le_bytes(), &[0]].concat();
    let fx = sha(&[&sized(b"fx"), &sized(&rate)]);
    let first = sha(&[&sized(b"indexdesk data 1"), &fx]);
    let second = sha(&[&sized(b"indexdesk data 1"), &first, &prices]);

    in_new_store(|tx| {
        import(tx, &Sketch::new().fx("EUR", "2024-01-02", 1.1).tables);
        let both = Sketch::new().fx("EUR", "2024-01-02", 1.1).closes("A", "2024-01-02", &[12.5]);
        let version = import(tx, &both.tables).version.unwrap();
        assert_eq!(version.digest.to_string(), hex::encode(second));
    });
}
