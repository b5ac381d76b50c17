use super::*;
use crate::sheet::{Cell, Sheet, Unit};

fn as_csv(parquet: &Path) -> Result<String> {
    let csv = parquet.with_extension("csv");
    parquet_to_csv(parquet, &csv)?;
    Ok(fs::read_to_string(csv).unwrap())
}

#[test]
fn a_sheet_keeps_its_types_and_digits_through_parquet() {
    let keys = ["id", "rank", "we\"ight", "date", "held", "mixed", "none"];
    let mut sheet = Sheet::new("It's a draft", keys.map(|key| (key, key, Unit::Text)));
    let (day, blank) = (Cell::from(date("2024-09-20")), || Cell::Blank);
    sheet.push([
        "0700".into(),
        1.into(),
        (0.1 + 0.2).into(),
        day,
        true.into(),
        2.5.into(),
        blank(),
    ]);
    sheet.push(["NA".into(), blank(), 1.into(), blank(), blank(), "x".into(), blank()]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("it's [a]*.parquet");
    fs::write(&path, to_parquet(&sheet).unwrap()).unwrap();
    assert_eq!(
        as_csv(&path).unwrap(),
        "id,rank,\"we\"\"ight\",date,held,mixed,none\n\
         0700,1,0.30000000000000004,2024-09-20,true,2.5,\n\
         NA,,1,,,x,\n"
    );

    fs::write(&path, "PAR1 and no more").unwrap();
    assert!(matches!(as_csv(&path), Err(StoreError::Parquet(_))));
}

#[test]
fn single_precision_keeps_its_decimals_and_an_instant_its_time() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("prices.parquet");
    let write = format!(
        "COPY (FROM (VALUES ('2024-01-02 05:00:00+00'::TIMESTAMPTZ, 185.64::FLOAT),
                            ('2024-01-02 15:00:00+00'::TIMESTAMPTZ, 'NaN'::FLOAT)) AS t(date, close))
         TO '{}'",
        path.display()
    );
    let connection = Connection::open_in_memory_with_flags(file::offline().unwrap()).unwrap();
    connection.execute_batch(&write).unwrap();
    assert_eq!(
        as_csv(&path).unwrap(),
        "date,close\n2024-01-02 05:00:00Z,185.64\n2024-01-02 15:00:00Z,\n"
    );
}
