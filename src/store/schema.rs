//! The file's format, and the steps from each format to the next.

use duckdb::{Connection, OptionalExt};

use super::Result;

/// Step `n` takes a store from format `n` to `n + 1`, and a new store takes them all.
/// A released step never changes: add another, and a fixture of the new format.
pub const MIGRATIONS: &[&str] = &[include_str!("format_1.sql")];

/// `None` for a DuckDB database that is not a store.
pub fn format(connection: &Connection) -> Result<Option<usize>> {
    let mut statement = match connection.prepare("SELECT format FROM indexdesk") {
        Err(error) if error.to_string().starts_with("Catalog Error") => return Ok(None),
        Err(error) if error.to_string().starts_with("Binder Error") => return Ok(None),
        prepared => prepared?,
    };
    Ok(statement.query_row([], |row| row.get(0)).optional()?)
}

pub fn migrate(connection: &Connection, migrations: &[&str], from: usize) -> Result<()> {
    for step in migrations.iter().skip(from) {
        connection.execute_batch(step)?;
    }
    connection.execute("UPDATE indexdesk SET format = ?", [migrations.len()])?;
    Ok(())
}
