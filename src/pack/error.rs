use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum PackError {
    #[error("{} cannot be read as an evidence pack: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("the pack could not be made: {0}")]
    Unpackable(String),
    #[error("verification failed: the pack's {file} {fault}")]
    Faulty { file: String, fault: String },
    #[error(
        "verification failed: record #{seq} is bad: it is missing: a pack ends with the record \
         of its own export"
    )]
    Unvouched { seq: u64 },
}
