use std::io;
use std::path::{Path, PathBuf};

use crate::progress::Cancelled;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("there is no store at {0}. Check the path, or import data to create one")]
    Missing(PathBuf),
    #[error("{0} is not an indexdesk store, and was left as it is")]
    NotAStore(PathBuf),
    #[error(
        "{0} was written by a newer release of indexdesk, and was left as it is. Upgrade to open it"
    )]
    Newer(PathBuf),
    #[error(
        "{path} was still in use after {seconds} seconds. Let a long import finish, or close any \
         other program that has the file open, and try again"
    )]
    Busy { path: PathBuf, seconds: u64 },
    #[error(
        "the disk is full, so this was not saved. Everything saved before is intact. \
         Free some space and try again"
    )]
    DiskFull,
    #[error(
        "{0} has a `?` in its path, which the database cannot work with. Rename the file or its \
         folder"
    )]
    QuestionMark(PathBuf),
    #[error(
        "{path} holds saved work that was cut short, and you cannot use it: {cause}. Ask its \
         owner to make it as open to you as the store is. Do not delete it"
    )]
    LogOutOfReach { path: PathBuf, cause: io::Error },
    #[error("{0} already exists, and was left as it is. Choose another name")]
    Exists(PathBuf),
    #[error("the store is damaged, or was changed by another program: {0}. Restore a backup")]
    Damaged(String),
    #[error("the store has no data version {0}")]
    NoSuchVersion(u32),
    #[error("nothing was imported: in {table}, {row} {fault}")]
    BadRow { table: &'static str, row: String, fault: &'static str },
    #[error("record {found} cannot follow record {last}")]
    OutOfSequence { last: u64, found: u64 },
    #[error("{0}")]
    Parquet(String),
    #[error("cannot use {path}: {cause}")]
    File { path: PathBuf, cause: io::Error },
    #[error("the database failed: {0}")]
    Database(String),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl StoreError {
    /// For `map_err` on an operation on `path`.
    pub(super) fn file(path: &Path) -> impl FnOnce(io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        move |cause| match cause.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => Self::DiskFull,
            _ => Self::File { path: path.into(), cause },
        }
    }
}

/// DuckDB reports causes only as text.
impl From<duckdb::Error> for StoreError {
    fn from(error: duckdb::Error) -> Self {
        let message = error.to_string();
        let mentions = |causes: &[&str]| causes.iter().any(|cause| message.contains(cause));
        let first_line = message.lines().next().unwrap_or_default().to_owned();
        if mentions(&["No space left on device", "quota exceeded", "File too large"]) {
            Self::DiskFull
        } else if mentions(&["Corrupt database file", "Could not read enough bytes"]) {
            Self::Damaged(first_line)
        } else {
            Self::Database(first_line)
        }
    }
}

impl From<duckdb::arrow::error::ArrowError> for StoreError {
    fn from(error: duckdb::arrow::error::ArrowError) -> Self {
        Self::Database(error.to_string())
    }
}
