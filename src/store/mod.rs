//! The store: one DuckDB file that holds every version of the market data, and the records.
//!
//! This is the only code that speaks to DuckDB. Rows are only ever added. A [`Store`] is a path:
//! each operation waits for its turn, opens the file, works and closes it, so several people can
//! have one store on screen.

mod backup;
mod batch;
mod changes;
mod chunk;
mod error;
mod file;
mod import;
mod load;
mod lock;
mod parquet;
mod prices;
mod records;
mod rows;
mod schema;
mod summary;
mod table;
#[cfg(test)]
mod tests;
mod versions;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use duckdb::Connection;

pub use changes::TableChanges;
pub use error::StoreError;
pub use import::Imported;
pub use parquet::{parquet_to_csv, to_parquet};
pub use records::{RecordFilter, RecordRow};
pub use summary::Summary;
pub use versions::DataVersion;

use lock::{Access, Turn};

type Result<T, E = StoreError> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
pub struct Store {
    path: PathBuf,
    /// How long an operation waits for others to finish. Long enough for a large import.
    patience: Duration,
    migrations: &'static [&'static str],
    /// Whether a new file is for its owner alone.
    is_private: bool,
}

/// The store for the length of one operation. Writing needs `&mut Tx`, which only [`Store::write`] lends.
pub struct Tx {
    connection: Connection,
}

/// Differs from an earlier stamp if anyone has written since. Take it before reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp([Option<(SystemTime, u64)>; 2]);

impl Store {
    /// Touches nothing: the first successful write creates the file.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            patience: Duration::from_secs(60),
            migrations: schema::MIGRATIONS,
            is_private: false,
        }
    }

    pub fn private(&self) -> Self {
        Self { is_private: true, ..self.clone() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn exists(&self) -> bool {
        self.path.exists()
    }

    /// Takes no lock and opens nothing, so a screen can ask several times a second.
    pub fn stamp(&self) -> Stamp {
        let file = file::resolve(&self.path).unwrap_or_else(|_| self.path.clone());
        Stamp([file::log_of(&file), file].map(|path| {
            let metadata = fs::metadata(path).ok()?;
            Some((metadata.modified().ok()?, metadata.len()))
        }))
    }

    /// Runs `work` on a state that no writer changes meanwhile. A store that does not exist reads as empty.
    ///
    /// `work` must not start another operation on this store: it could wait for itself.
    pub fn read<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce(&Tx) -> Result<T, E>,
    ) -> Result<T, E> {
        let file = file::resolve(&self.path)?;
        if !file::is_present(&file)? {
            let connection = file::in_memory()?;
            schema::migrate(&connection, self.migrations, 0)?;
            return work(&Tx { connection });
        }
        loop {
            let turn = Turn::wait(&file, Access::Read, self.patience)?;
            let connection = file::open(&file, Access::Read, self.patience)?;
            if self.format(&connection, &file)? == self.migrations.len() {
                let tx = Tx { connection };
                return work(&tx);
            }
            drop((connection, turn));
            self.write(|_| Ok::<_, StoreError>(()))?;
        }
    }

    /// Runs `work` as one transaction, alone. On `Ok` all of it is on disk; on `Err` none of it is.
    ///
    /// `work` must not start another operation on this store: it would wait for itself.
    pub fn write<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce(&mut Tx) -> Result<T, E>,
    ) -> Result<T, E> {
        let file = file::resolve(&self.path)?;
        let _turn = Turn::wait(&file, Access::Write, self.patience)?;
        if file::is_present(&file)? {
            return Tx { connection: self.open_current(&file)? }.transact(work);
        }
        // The file takes its name only when it is whole.
        let draft = file::Draft::beside(&file)?;
        let mut tx = Tx { connection: file::create(draft.path())? };
        if self.is_private {
            file::make_private(draft.path())?;
        }
        let done = tx.transact(|tx| {
            schema::migrate(&tx.connection, self.migrations, 0)?;
            work(tx)
        })?;
        file::close_whole(tx.connection)?;
        draft.publish()?;
        Ok(done)
    }

    /// Opens the file for writing, in this release's format. The caller holds the turn.
    fn open_current(&self, file: &Path) -> Result<Connection> {
        // Opening for writing folds a leftover log into the file, which must not happen to one that is refused.
        if file::log_of(file).exists() {
            self.format(&file::open(file, Access::Read, self.patience)?, file)?;
        }
        let connection = file::open(file, Access::Write, self.patience)?;
        let format = self.format(&connection, file)?;
        if format == self.migrations.len() {
            return Ok(connection);
        }
        drop(connection);
        backup::copy(file, &file::unused_name(file, &format!("format-{format}")))?;
        let mut tx = Tx { connection: file::open(file, Access::Write, self.patience)? };
        tx.transact(|tx| schema::migrate(&tx.connection, self.migrations, format))?;
        Ok(tx.connection)
    }

    /// The file's format, if it is a store that this release can use.
    fn format(&self, connection: &Connection, file: &Path) -> Result<usize> {
        match schema::format(connection)? {
            None => Err(StoreError::NotAStore(file.into())),
            Some(format) if format > self.migrations.len() => Err(StoreError::Newer(file.into())),
            Some(format) => Ok(format),
        }
    }
}

impl Tx {
    /// On an error the transaction is left open, and closing the connection discards it.
    fn transact<T, E: From<StoreError>>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.connection.execute_batch("BEGIN").map_err(StoreError::from)?;
        let done = work(self)?;
        self.connection.execute_batch("COMMIT").map_err(StoreError::from)?;
        Ok(done)
    }
}
