//! Whole copies of a store, and putting one back.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::file::{self, Draft};
use super::lock::{Access, Turn};
use super::{Result, Store, StoreError};

impl Store {
    /// Copies the store as it stands to a new file, which is a store like any other. The copy takes its name only
    /// once `check` has passed it, and others can write to this store meanwhile.
    pub fn back_up<T, E: From<StoreError>>(
        &self,
        to: &Path,
        check: impl FnOnce(Store) -> Result<T, E>,
    ) -> Result<T, E> {
        let to = file::resolve(to)?;
        if file::is_present(&to)? {
            return Err(StoreError::Exists(to).into());
        }
        let (file, turn) = self.hold_still()?;
        if let Some(folder) = to.parent() {
            fs::create_dir_all(folder).map_err(StoreError::file(folder))?;
        }
        let draft = draft_copy(&file, &to)?;
        drop(turn);
        let checked = check(Store { path: draft.path().to_owned(), ..self.clone() })?;
        draft.publish()?;
        Ok(checked)
    }

    /// Makes this store a copy of `backup`. Whatever it replaces is kept, at the path returned.
    pub fn restore(&self, backup: &Store) -> Result<Option<PathBuf>> {
        let file = file::resolve(&self.path)?;
        if file == file::resolve(&backup.path)? || file.is_dir() {
            return Err(StoreError::Exists(file));
        }
        let (source, _source_turn) = backup.hold_still()?;
        let _turn = Turn::wait_at_any_file(&file, Access::Write, self.patience)?;
        let draft = draft_copy(&source, &file)?;
        let kept = file::is_present(&file)?.then(|| file::unused_name(&file, "replaced"));
        if let Some(kept) = &kept {
            // It is never opened: it may be damaged, which is why it is being replaced.
            set_aside(&file, kept).map_err(StoreError::file(kept))?;
        }
        draft.publish()?;
        Ok(kept)
    }

    /// The file, known to be a store, and a turn during which nobody writes to it.
    fn hold_still(&self) -> Result<(PathBuf, Turn)> {
        let file = file::resolve(&self.path)?;
        if !file::is_present(&file)? {
            return Err(StoreError::Missing(file));
        }
        let turn = Turn::wait(&file, Access::Read, self.patience)?;
        self.format(&file::open(&file, Access::Read, self.patience)?, &file)?;
        Ok((file, turn))
    }
}

/// The caller holds a turn at `from`.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    draft_copy(from, to)?.publish()
}

fn draft_copy(from: &Path, to: &Path) -> Result<Draft> {
    let draft = Draft::beside(to)?;
    copy_bytes(from, draft.path()).map_err(StoreError::file(to))?;
    let log = file::log_of(from);
    if log.exists() {
        copy_bytes(&log, &file::log_of(draft.path())).map_err(StoreError::file(to))?;
        file::close_whole(file::open(draft.path(), Access::Write, Duration::ZERO)?)?;
    }
    Ok(draft)
}

/// The copy is no more open to others than the original, but its owner can always write to it.
fn copy_bytes(from: &Path, to: &Path) -> io::Result<()> {
    let (mut source, mut copy) = (File::open(from)?, File::create_new(to)?);
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let mode = source.metadata()?.permissions().mode();
        copy.set_permissions(fs::Permissions::from_mode(mode | 0o600))?;
    }
    io::copy(&mut source, &mut copy)?;
    copy.sync_all()
}

/// Leaves the store's own name in place, so that there is no moment without a store.
fn set_aside(file: &Path, kept: &Path) -> io::Result<()> {
    fs::hard_link(file, kept).or_else(|_| copy_bytes(file, kept))?;
    let log = file::log_of(file);
    if log.exists() { fs::rename(log, file::log_of(kept)) } else { Ok(()) }
}
