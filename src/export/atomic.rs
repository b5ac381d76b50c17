//! Writing that a kill or a full disk cannot leave half done: bytes go to a hidden neighbour, reach the disk, and are renamed.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempDir};

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}{}", path.display(), advice(cause))]
pub struct WriteError {
    path: PathBuf,
    cause: io::Error,
}

fn advice(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            ". Free some space, or choose another disk"
        }
        _ => ". Choose another place",
    }
}

impl WriteError {
    pub(super) fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self { path: path.to_owned(), cause }
    }
}

/// A new file that is on the disk under a hidden name. Dropped without a commit, it leaves nothing.
pub struct NewFile {
    path: PathBuf,
    staged: NamedTempFile,
}

impl NewFile {
    /// Whatever could foreseeably fail the commit fails here, before the caller records anything.
    pub fn stage(path: &Path, bytes: &[u8]) -> Result<Self, WriteError> {
        let stage = || {
            if path.as_os_str().to_string_lossy().ends_with(std::path::is_separator) {
                return Err(io::Error::other("it names a folder, and a file is needed"));
            }
            let path = std::path::absolute(path)?;
            let folder = parent_of(&path)?;
            match path.symlink_metadata() {
                Ok(_) => {
                    return Err(io::Error::new(io::ErrorKind::AlreadyExists, "it exists already"));
                }
                Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
                Err(_) => {}
            }
            let staged = stage_in(folder, bytes, None)?;
            Ok(Self { path, staged })
        };
        stage().map_err(WriteError::at(path))
    }

    pub fn commit(self) -> Result<(), WriteError> {
        self.staged
            .persist(&self.path)
            .map_err(|failed| WriteError::at(&self.path)(failed.error))?;
        if let Some(folder) = self.path.parent() {
            sync_folder(folder);
        }
        Ok(())
    }
}

/// Replaces or creates one file, and any folders above it.
pub fn write_file(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), WriteError> {
    let write = || {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            // A pipe or a device must not be replaced by a file.
            return File::options().write(true).open(path)?.write_all(bytes.as_ref());
        }
        let path = resolved(path)?;
        let folder = parent_of(&path)?;
        let permissions = existing.map(|existing| existing.permissions());
        stage_in(folder, bytes.as_ref(), permissions)?.persist(&path)?;
        sync_folder(folder);
        Ok(())
    };
    write().map_err(WriteError::at(path))
}

/// Files on their way into a folder. Dropped without a commit, it leaves the folder as it was.
///
/// A folder that is new, or holds only files of the same names, appears whole in one rename. One that holds other
/// things too loses its old files before it gains any new one, and gains them in the order that they were added.
/// So two exports never mix, and the last file's presence vouches for the rest.
pub struct Staging {
    folder: PathBuf,
    staged: TempDir,
    names: Vec<String>,
}

impl Staging {
    pub fn new(folder: &Path) -> Result<Self, WriteError> {
        let begin = || {
            let folder = resolved(folder)?;
            let staged = match fs::symlink_metadata(&folder) {
                Ok(existing) if !existing.is_dir() => {
                    return Err(io::Error::other("it is a file, and a folder is needed"));
                }
                Ok(_) => stage_for_existing(&folder)?,
                Err(_) => hidden().tempdir_in(parent_of(&folder)?)?,
            };
            Ok(Self { folder, staged, names: Vec::new() })
        };
        begin().map_err(WriteError::at(folder))
    }

    /// Whatever could foreseeably fail the commit fails here, before the caller records anything.
    pub fn add(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<(), WriteError> {
        let (staged, target) = (self.reserve(name), self.folder.join(name));
        let write = || {
            if target.is_dir() {
                return Err(io::Error::other("a folder has that name"));
            }
            let mut file = File::create(staged)?;
            file.write_all(bytes.as_ref())?;
            file.sync_all()
        };
        write().map_err(WriteError::at(&target))
    }

    /// Where another writer should put the file `name`. If none does, the commit removes any old file of that name.
    pub fn reserve(&mut self, name: &str) -> PathBuf {
        self.names.push(name.to_owned());
        self.staged.path().join(name)
    }

    pub fn commit(self) -> Result<(), WriteError> {
        let commit = || {
            for entry in fs::read_dir(self.staged.path())? {
                File::options().append(true).open(entry?.path())?.sync_all()?;
            }
            sync_folder(self.staged.path());
            if !self.folder.exists() {
                self.move_whole()
            } else if let Some(old) = self.set_old_aside() {
                self.move_whole().inspect_err(|_| {
                    // The first error is the one to report.
                    let _ = fs::rename(old.path(), &self.folder);
                })
            } else {
                self.move_each()
            }
        };
        commit().map_err(WriteError::at(&self.folder))
    }

    fn move_whole(&self) -> io::Result<()> {
        fs::rename(self.staged.path(), &self.folder)?;
        sync_folder(parent_of(&self.folder)?);
        Ok(())
    }

    /// Moves the folder out of the way, if nothing in it would be missed and nobody stands in it.
    fn set_old_aside(&self) -> Option<TempDir> {
        let ours = |entry: io::Result<fs::DirEntry>| {
            entry.is_ok_and(|entry| {
                entry.path().is_file() && self.names.iter().any(|name| entry.file_name() == **name)
            })
        };
        let stood_in = std::env::current_dir().is_ok_and(|here| here == self.folder);
        if stood_in || !fs::read_dir(&self.folder).ok()?.all(ours) {
            return None;
        }
        let permissions = fs::metadata(&self.folder).ok()?.permissions();
        fs::set_permissions(self.staged.path(), permissions).ok()?;
        let old = hidden().tempdir_in(self.folder.parent()?).ok()?;
        fs::rename(&self.folder, old.path()).ok().map(|()| old)
    }

    fn move_each(&self) -> io::Result<()> {
        let unless_missing = |done: io::Result<()>| match done {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            done => done,
        };
        for name in self.names.iter().rev() {
            unless_missing(fs::remove_file(self.folder.join(name)))?;
        }
        for name in self.names.iter().filter(|name| self.staged.path().join(name).exists()) {
            fs::rename(self.staged.path().join(name), self.folder.join(name))?;
        }
        sync_folder(&self.folder);
        Ok(())
    }
}

/// Starting inside the folder proves that it can be written. Moving out beside it, which fails for the root of a
/// disk, lets the commit replace it whole.
fn stage_for_existing(folder: &Path) -> io::Result<TempDir> {
    let inside = hidden().tempdir_in(folder)?;
    let beside = folder.parent().and_then(|parent| hidden().tempdir_in(parent).ok());
    Ok(beside.filter(|beside| fs::rename(inside.path(), beside.path()).is_ok()).unwrap_or(inside))
}

/// Puts the bytes on the disk, under a hidden name in `folder`.
fn stage_in(
    folder: &Path,
    bytes: &[u8],
    permissions: Option<fs::Permissions>,
) -> io::Result<NamedTempFile> {
    let mut staged = hidden().make_in(folder, |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        staged.as_file().set_permissions(permissions)?;
    }
    staged.as_file_mut().write_all(bytes)?;
    staged.as_file().sync_all()?;
    Ok(staged)
}

fn hidden() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".indexdesk-").suffix(".partial");
    builder
}

/// Follows links, so that what a link points to is replaced and not the link.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|_| std::path::absolute(path))
}

/// The folder above `path`, made if need be.
fn parent_of(path: &Path) -> io::Result<&Path> {
    let parent = path.parent().ok_or_else(|| io::Error::other("it has no folder above it"))?;
    fs::create_dir_all(parent).map(|()| parent)
}

/// Makes a rename last through a power cut. Some file systems cannot, and the rename stands all the same.
fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write_folder<const N: usize>(
        folder: &Path,
        files: [(&str, &str); N],
    ) -> Result<(), WriteError> {
        let mut staging = Staging::new(folder)?;
        files.into_iter().try_for_each(|(name, contents)| staging.add(name, contents))?;
        staging.commit()
    }

    /// "name=contents" for each entry, hidden ones too.
    fn listing(folder: &Path) -> Vec<String> {
        let entries = fs::read_dir(folder).unwrap().map(|entry| {
            let entry = entry.unwrap();
            let contents = fs::read_to_string(entry.path()).unwrap_or_default();
            format!("{}={contents}", entry.file_name().display())
        });
        let mut entries = Vec::from_iter(entries);
        entries.sort();
        entries
    }

    #[test]
    fn a_file_is_replaced_and_nothing_else_is_left() {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("new/weights.csv");
        write_file(&path, "one").unwrap();
        write_file(&path, "two").unwrap();
        assert_eq!(listing(&scratch.path().join("new")), ["weights.csv=two"]);
        let error = write_file(&path.join("below"), "three").unwrap_err().to_string();
        assert!(error.contains("weights.csv/below"), "{error}");
    }

    #[test]
    fn a_folder_changes_only_at_the_commit() {
        let scratch = tempfile::tempdir().unwrap();
        let out = scratch.path().join("out");
        write_folder(&out, [("a", "1"), ("b", "1")]).unwrap();
        let mut abandoned = Staging::new(&out).unwrap();
        abandoned.add("a", "2").unwrap();
        assert_eq!(listing(&out), ["a=1", "b=1"]);
        drop(abandoned);
        write_folder(&out, [("a", "3"), ("b", "3")]).unwrap();
        assert_eq!(listing(&out), ["a=3", "b=3"]);
        assert_eq!(listing(scratch.path()), ["out="]);
    }

    #[test]
    fn other_files_stay_and_stale_ones_of_ours_go() {
        let scratch = tempfile::tempdir().unwrap();
        let out = scratch.path().join("out");
        write_folder(&out, [("a", "1"), ("notes", "mine"), ("pack", "1")]).unwrap();
        let mut staging = Staging::new(&out).unwrap();
        staging.reserve("pack");
        staging.add("a", "2").unwrap();
        staging.commit().unwrap();
        assert_eq!(listing(&out), ["a=2", "notes=mine"]);
        assert_eq!(listing(scratch.path()), ["out="]);
        let error = write_folder(&out.join("a"), [("a", "3")]).unwrap_err().to_string();
        assert!(error.contains("a folder is needed"), "{error}");
        assert!(Staging::new(scratch.path()).unwrap().add("out", "4").is_err());
    }
}
