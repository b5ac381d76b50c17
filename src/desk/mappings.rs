//! The mappings that a store remembers. They are files in a folder beside it, since they are no part of the record.

use std::fs;
use std::io::Read;
use std::path::PathBuf;

use super::{Desk, Result};
use crate::export;
use crate::import::{Reading, Recalled, Remembered};

/// Far above the size of any mapping.
const MOST_BYTES: u64 = 4 << 20;

impl Desk {
    fn mappings_folder(&self) -> PathBuf {
        self.store.path().with_extension("mappings")
    }

    /// The remembered mapping for files with these headings. One that cannot be read is as good as none.
    pub fn recall_mapping(&self, reading: &Reading) -> Option<Recalled> {
        let mut files: Vec<PathBuf> = fs::read_dir(self.mappings_folder())
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .collect();
        files.sort_by_cached_key(|path| fs::metadata(path).and_then(|about| about.modified()).ok());
        let read = |path: &PathBuf| {
            let mut saved = String::new();
            fs::File::open(path).ok()?.take(MOST_BYTES).read_to_string(&mut saved).ok()?;
            Remembered::parse(&saved).ok()
        };
        reading.recall(&Vec::from_iter(files.iter().filter(|path| path.is_file()).filter_map(read)))
    }

    /// Keeps a mapping for the next such file, and says where.
    pub fn remember_mapping(&self, mapping: &Remembered) -> Result<PathBuf> {
        let folder = self.mappings_folder();
        // If it cannot be made, writing the file says why.
        let _ = fs::create_dir_all(&folder);
        let path = folder.join(mapping.key()).with_extension("toml");
        export::write_file(&path, mapping.to_saved().as_bytes())?;
        Ok(path)
    }
}
