//! Opening DuckDB, and the files that lie beside a store.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use duckdb::{AccessMode, Config, Connection};

use super::lock::{Access, Wait};
use super::{Result, StoreError};

/// The oldest DuckDB that can read a store. Pinned, so that upgrading the library does not change the files.
const STORAGE_VERSION: &str = "v1.4.0";

/// Nothing is fetched or loaded on demand: the program never touches the network.
pub fn offline() -> Result<Config> {
    Ok(Config::default().enable_autoload_extension(false)?)
}

/// A store may come from anyone, so nothing in it can reach another file.
fn confined() -> Result<Config> {
    Ok(offline()?
        .enable_external_access(false)?
        // Trying these takes much of a large import's time, and they seldom win on market data.
        .with("disabled_compression_methods", "alprd,zstd")?)
}

pub fn in_memory() -> Result<Connection> {
    Ok(Connection::open_in_memory_with_flags(confined()?)?)
}

pub fn create(file: &Path) -> Result<Connection> {
    let config = confined()?.with("storage_compatibility_version", STORAGE_VERSION)?;
    Ok(Connection::open_with_flags(file, config)?)
}

/// Opens a file that exists, waiting for any other program that has it open.
pub fn open(file: &Path, access: Access, patience: Duration) -> Result<Connection> {
    check_header(file)?;
    check_log(file, access)?;
    Wait::begin(file, patience).until(|| {
        let config = match access {
            Access::Read => confined()?.access_mode(AccessMode::ReadOnly)?,
            // A commit then only writes the log, so it either fails or is durable. Closing folds
            // the log into the file, and if that fails the next opening finds the log.
            Access::Write => confined()?.with("checkpoint_threshold", "1000TB")?,
        };
        match Connection::open_with_flags(file, config) {
            Ok(connection) => Ok(Some(connection)),
            Err(error) if error.to_string().contains("Could not set lock") => Ok(None),
            Err(error) if error.to_string().contains("newer version of DuckDB") => {
                Err(StoreError::Newer(file.into()))
            }
            Err(error) => Err(error.into()),
        }
    })
}

/// A log that another member's crash left has their permissions, not the store's.
fn check_log(file: &Path, access: Access) -> Result<()> {
    let path = log_of(file);
    match File::options().read(true).write(access == Access::Write).open(&path) {
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => {
            Err(StoreError::LogOutOfReach { path, cause })
        }
        _ => Ok(()),
    }
}

/// Lets nobody but its owner read the file. Off Unix, a user's data folder is private already.
pub fn make_private(file: &Path) -> Result<()> {
    #[cfg(unix)]
    fs::set_permissions(file, std::os::unix::fs::PermissionsExt::from_mode(0o600))
        .map_err(StoreError::file(file))?;
    Ok(())
}

/// Closes the database with all of it in the one file.
pub fn close_whole(connection: Connection) -> Result<()> {
    Ok(connection.execute_batch("CHECKPOINT")?)
}

/// DuckDB would open a CSV or Parquet file as if it were a database.
pub fn check_header(file: &Path) -> Result<()> {
    let mut header = Vec::new();
    if file.is_file() {
        let read = File::open(file).and_then(|opened| opened.take(12).read_to_end(&mut header));
        read.map_err(StoreError::file(file))?;
    }
    match header.get(8..) {
        Some(b"DUCK") => Ok(()),
        _ => Err(StoreError::NotAStore(file.into())),
    }
}

/// The one name that every path to a store shares. Being absolute, DuckDB cannot take it for an address.
pub fn resolve(path: &Path) -> Result<PathBuf> {
    let resolved =
        fs::canonicalize(path).or_else(|_| path::absolute(path)).map_err(StoreError::file(path))?;
    // DuckDB takes what follows a `?` for a query, and looks for its log in the wrong place.
    if cfg!(unix) && resolved.as_os_str().as_encoded_bytes().contains(&b'?') {
        return Err(StoreError::QuestionMark(resolved));
    }
    Ok(resolved)
}

/// Fails where it cannot be known, so that a store that is out of reach is never taken for an empty one.
pub fn is_present(file: &Path) -> Result<bool> {
    file.try_exists().map_err(StoreError::file(file))
}

fn suffixed(file: &Path, suffix: &str) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(format!(".{suffix}"));
    name.into()
}

/// DuckDB's write-ahead log, which outlives an operation only after a crash or on a full disk.
pub fn log_of(file: &Path) -> PathBuf {
    suffixed(file, "wal")
}

pub fn hidden(file: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(file.file_name().unwrap_or_default());
    suffixed(&file.with_file_name(name), suffix)
}

/// `FILE.label`, or failing that `FILE.label-2` and so on.
pub fn unused_name(file: &Path, label: &str) -> PathBuf {
    let mut name = suffixed(file, label);
    let mut number = 1;
    while name.exists() {
        number += 1;
        name = suffixed(file, &format!("{label}-{number}"));
    }
    name
}

/// A database under construction, which takes its real name in one step or is removed.
/// Only one may be made for a name at a time.
pub struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    pub fn beside(target: &Path) -> Result<Self> {
        let draft = Self { path: hidden(target, "new"), target: target.into() };
        draft.clear().map_err(StoreError::file(&draft.path))?;
        Ok(draft)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn publish(self) -> Result<()> {
        let publish = || {
            File::open(&self.path)?.sync_all()?;
            // A log that some earlier file of this name left would be replayed into this one.
            let log = log_of(&self.target);
            if log.exists() {
                fs::rename(&log, unused_name(&log, "orphaned"))?;
            }
            fs::rename(&self.path, &self.target)?;
            self.target.parent().map_or(Ok(()), |folder| File::open(folder)?.sync_all())
        };
        publish().map_err(StoreError::file(&self.target))
    }

    fn clear(&self) -> io::Result<()> {
        for path in [
            log_of(&self.path),
            hidden(&self.path, "queue"),
            hidden(&self.path, "lock"),
            self.path.clone(),
        ] {
            match fs::remove_file(path) {
                Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause),
                _ => {}
            }
        }
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // What cannot be removed now is removed by the next draft.
        let _ = self.clear();
    }
}
