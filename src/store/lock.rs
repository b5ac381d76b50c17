//! Taking turns at the store: many readers or one writer, across processes and threads.
//!
//! DuckDB's own lock belongs to a whole process and cannot be waited for, so turns are taken on two
//! empty files beside the store. The system releases them when their holder dies.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use super::{Result, StoreError, file};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

/// Held until it is dropped.
pub struct Turn {
    lock: Option<File>,
}

impl Turn {
    pub fn wait(store: &Path, access: Access, patience: Duration) -> Result<Self> {
        // Leave nothing beside a file that was named by mistake.
        if !file::hidden(store, "lock").exists() && file::is_present(store)? {
            file::check_header(store)?;
        }
        Self::wait_at_any_file(store, access, patience)
    }

    /// For a restore, which may replace a file that is too damaged to pass for a store.
    pub fn wait_at_any_file(store: &Path, access: Access, patience: Duration) -> Result<Self> {
        if let Some(folder) = store.parent() {
            fs::create_dir_all(folder).map_err(StoreError::file(folder))?;
        }
        let paths = ["queue", "lock"].map(|suffix| file::hidden(store, suffix));
        let (queue, lock) = match paths.map(|path| open(&path)) {
            [Ok(queue), Ok(lock)] => (queue, lock),
            // Where nothing can be created, as in an archive, DuckDB's own lock keeps a reader safe.
            _ if access == Access::Read => return Ok(Self { lock: None }),
            [Err(cause), _] | [_, Err(cause)] => return Err(StoreError::file(store)(cause)),
        };
        let take = |file: &File, access| {
            let taken = match access {
                Access::Read => file.try_lock_shared(),
                Access::Write => file.try_lock(),
            };
            match taken {
                Ok(()) => Ok(Some(())),
                Err(TryLockError::WouldBlock) => Ok(None),
                Err(TryLockError::Error(cause)) => Err(StoreError::file(store)(cause)),
            }
        };
        // Whoever holds the queue is next, so neither a run of readers nor a busy writer can starve them.
        let wait = Wait::begin(store, patience);
        wait.until(|| take(&queue, Access::Write))?;
        let _place = Self { lock: Some(queue) };
        wait.until(|| take(&lock, access))?;
        Ok(Self { lock: Some(lock) })
    }
}

impl Drop for Turn {
    /// Closing alone would leave the lock with any child process that is being started just now.
    fn drop(&mut self) {
        if let Some(lock) = &self.lock {
            let _ = lock.unlock();
        }
    }
}

/// A lock needs only read access, so a file that another user created will do.
fn open(path: &Path) -> io::Result<File> {
    match File::open(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => {
            File::options().append(true).create(true).open(path)
        }
        opened => opened,
    }
}

pub struct Wait<'a> {
    store: &'a Path,
    patience: Duration,
    began: Instant,
}

impl<'a> Wait<'a> {
    pub fn begin(store: &'a Path, patience: Duration) -> Self {
        Self { store, patience, began: Instant::now() }
    }

    /// Repeats `attempt` until it gives something, fails, or patience runs out.
    pub fn until<T>(&self, mut attempt: impl FnMut() -> Result<Option<T>>) -> Result<T> {
        loop {
            let tried = Instant::now();
            if let Some(done) = attempt()? {
                return Ok(done);
            }
            if self.began.elapsed() > self.patience {
                let seconds = self.patience.as_secs();
                return Err(StoreError::Busy { path: self.store.into(), seconds });
            }
            // A costly attempt is made less often, so that waiting never takes a core.
            let pause = (tried.elapsed() * 4).min(Duration::from_millis(100));
            thread::sleep(pause.max(Duration::from_millis(2)));
        }
    }
}
