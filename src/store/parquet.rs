//! Parquet files in and out. No store is involved: DuckDB is only the reader and the writer.

use std::fs;
use std::path::Path;

use duckdb::Connection;

use super::batch::{Datum, batch_of, columns_of};
use super::{Result, StoreError, file};
use crate::sheet::{Cell, Sheet, Unit};

/// Writes a Parquet file's table to `csv`, with a header, ISO dates and every digit of each number. Instants are
/// written in UTC, and the result is whatever in the file's metadata could be the name of their time zone.
pub fn parquet_to_csv(parquet: &Path, csv: &Path) -> Result<Vec<String>> {
    let (_spill, connection) = scratch()?;
    // DuckDB reads a name as a pattern, and a folder named `a=b` as a column.
    let pattern: String = path_text(parquet)?
        .chars()
        .flat_map(|c| if matches!(c, '*' | '?' | '[') { vec!['[', c, ']'] } else { vec![c] })
        .collect();
    let source = format!("read_parquet({}, hive_partitioning = false)", literal(&pattern));
    let csv = literal(&path_text(csv)?);
    let convert = || {
        let mut describe = connection.prepare(&format!("DESCRIBE FROM {source}"))?;
        let columns = describe.query_map([], |row| {
            Ok(as_text(&identifier(&row.get::<_, String>(0)?), &row.get::<_, String>(1)?))
        })?;
        let columns = columns.collect::<duckdb::Result<Vec<_>>>()?.join(", ");
        connection.execute_batch(&format!(
            "COPY (SELECT {columns} FROM {source}) TO {csv}
             (FORMAT csv, HEADER, COMPRESSION none, USE_TMP_FILE false)"
        ))?;
        zone_names(&connection, &literal(&pattern))
    };
    convert().map_err(|error: duckdb::Error| match error.into() {
        StoreError::Database(cause) | StoreError::Damaged(cause) => StoreError::Parquet(cause),
        other => other,
    })
}

/// Parquet itself keeps the instant and not the zone. pandas names that in JSON, and Arrow in its schema, where each
/// text follows its length.
fn zone_names(connection: &Connection, file: &str) -> duckdb::Result<Vec<String>> {
    let mut metadata = connection.prepare(&format!(
        "SELECT try(CASE key WHEN 'pandas' THEN value ELSE from_base64(decode(value)) END)
         FROM parquet_kv_metadata({file}) WHERE key IN ('pandas', 'ARROW:schema')"
    ))?;
    let mut names = Vec::new();
    for bytes in metadata.query_map([], |row| row.get::<_, Option<Vec<u8>>>(0))? {
        let bytes = bytes?.unwrap_or_default();
        let json = String::from_utf8_lossy(&bytes);
        let in_json = json.split("\"timezone\":").skip(1).filter_map(|rest| rest.split('"').nth(1));
        let in_schema = (0..bytes.len()).step_by(4).filter_map(|at| {
            let (length, rest) = bytes[at..].split_first_chunk()?;
            let length = Some(u32::from_le_bytes(*length)).filter(|length| *length < 64)?;
            std::str::from_utf8(rest.get(..length as usize)?).ok()
        });
        let is_zone = |name: &&str| name.contains('/') || name.starts_with(['+', '-']);
        names.extend(in_json.chain(in_schema).filter(is_zone).map(str::to_owned));
    }
    Ok(names)
}

fn as_text(column: &str, sql_type: &str) -> String {
    match sql_type {
        // A whole number may be an id, which pandas keeps as a double once one is missing.
        "FLOAT" | "DOUBLE" => format!(
            "CASE WHEN isnan({column}) THEN NULL
             WHEN {column} = trunc({column}) AND abs({column}) < {WHOLE} THEN {column}::BIGINT::VARCHAR
             ELSE {column}::VARCHAR END AS {column}",
            WHOLE = if sql_type == "FLOAT" { "16777216" } else { "1e15" },
        ),
        "TIMESTAMP WITH TIME ZONE" => format!("make_timestamp(epoch_us({column})) || 'Z' AS {column}"),
        _ => column.to_owned(),
    }
}

/// The bytes of a Parquet file. Columns take the sheet's keys, and the narrowest type that holds their cells.
pub fn to_parquet(sheet: &Sheet) -> Result<Vec<u8>> {
    let (folder, connection) = scratch()?;
    let types: Vec<&str> = (0..sheet.columns.len()).map(|column| sql_type(sheet, column)).collect();
    let numbered = types.iter().enumerate().map(|(at, sql_type)| format!("c{at} {sql_type}"));
    let numbered = numbered.collect::<Vec<_>>().join(", ");
    connection.execute_batch(&format!("CREATE TABLE sheet ({numbered})"))?;
    if !sheet.rows.is_empty() {
        let rows = sheet.rows.iter().map(|row| {
            row.cells.iter().zip(&types).map(|(cell, sql)| datum(cell, sql)).collect::<Vec<_>>()
        });
        let mut appender = connection.appender("sheet")?;
        appender.append_record_batch(batch_of(columns_of(rows))?)?;
        appender.flush()?;
    }
    let named = sheet.columns.iter().enumerate();
    let named = named.map(|(at, column)| format!("c{at} AS {}", identifier(&column.key)));
    let path = folder.path().join("sheet.parquet");
    connection.execute_batch(&format!(
        "COPY (SELECT {} FROM sheet) TO {} (FORMAT parquet, KV_METADATA {{title: {}}})",
        named.collect::<Vec<_>>().join(", "),
        literal(&path_text(&path)?),
        literal(&sheet.title),
    ))?;
    fs::read(&path).map_err(StoreError::file(&path))
}

fn sql_type(sheet: &Sheet, column: usize) -> &'static str {
    let types = sheet.rows.iter().filter_map(|row| match row.cells.get(column)? {
        Cell::Blank => None,
        Cell::Text(_) => Some("VARCHAR"),
        Cell::Integer(_) => Some("BIGINT"),
        Cell::Number(_) => Some("DOUBLE"),
        Cell::Date(_) => Some("DATE"),
        Cell::Flag(_) => Some("BOOLEAN"),
    });
    let widest = types.reduce(|a, b| match (a, b) {
        _ if a == b => a,
        ("BIGINT" | "DOUBLE", "BIGINT" | "DOUBLE") => "DOUBLE",
        _ => "VARCHAR",
    });
    widest.unwrap_or(match sheet.columns[column].unit {
        Unit::Text | Unit::Coded(_) => "VARCHAR",
        Unit::Date => "DATE",
        _ => "DOUBLE",
    })
}

/// Whole numbers go as text, which the appender converts exactly.
fn datum<'a>(cell: &'a Cell, sql_type: &str) -> Datum<'a> {
    match (sql_type, cell) {
        ("DOUBLE", _) => Datum::Number(cell.number()),
        ("DATE", Cell::Date(date)) => Datum::date(*date),
        ("DATE", _) => Datum::Date(None),
        ("BOOLEAN", Cell::Flag(flag)) => Datum::Flag(Some(*flag)),
        ("BOOLEAN", _) => Datum::Flag(None),
        (_, Cell::Blank) => Datum::Text(None),
        (_, Cell::Text(text)) => Datum::text(text),
        (_, Cell::Integer(integer)) => Datum::Text(Some(integer.to_string().into())),
        (_, Cell::Number(number)) => Datum::Text(Some(number.to_string().into())),
        (_, Cell::Date(date)) => Datum::Text(Some(date.to_string().into())),
        (_, Cell::Flag(flag)) => Datum::Text(Some(flag.to_string().into())),
    }
}

/// A database in memory, with a folder for whatever it writes.
fn scratch() -> Result<(tempfile::TempDir, Connection)> {
    let folder = tempfile::tempdir().map_err(StoreError::file(&std::env::temp_dir()))?;
    let config = file::offline()?.with("temp_directory", path_text(folder.path())?)?;
    Ok((folder, Connection::open_in_memory_with_flags(config)?))
}

/// Absolute, so that DuckDB cannot take it for an address.
fn path_text(path: &Path) -> Result<String> {
    let absolute = std::path::absolute(path).map_err(StoreError::file(path))?;
    let text = absolute.into_os_string().into_string();
    text.map_err(|_| StoreError::Parquet(format!("the name {} is not UTF-8", path.display())))
}

// COPY takes no parameters for names and options, so these quote them. SQL text cannot hold a NUL.
fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''").replace('\0', " "))
}

fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\"").replace('\0', " "))
}
