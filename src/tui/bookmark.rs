//! Where a user was in a store. It is a convenience, kept outside the store: losing it loses no decision.

use std::cell::RefCell;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::digest::Digest;
use crate::market::Id;
use crate::review::ReviewName;
use crate::step::Step;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Bookmark {
    pub place: Option<Place>,
    /// Taken by the first form of the same title.
    pub draft: RefCell<Option<Draft>>,
    pub hints_hidden: bool,
    /// The name that the user gave as the store's chair, which then stands for their login.
    pub name: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub review: ReviewName,
    pub step: Step,
    pub security: Option<Id>,
}

/// A reason that was being typed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    pub form: String,
    pub text: String,
}

impl Bookmark {
    pub fn file(folder: &Path, store: &Path) -> PathBuf {
        let store = std::path::absolute(store).unwrap_or_else(|_| store.to_owned());
        folder.join(format!("{}.json", Digest::of(store.as_os_str().as_encoded_bytes()).short()))
    }

    /// One that is missing or damaged is as good as none.
    pub fn read(file: &Path) -> Self {
        fs::read(file)
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            .unwrap_or_default()
    }

    /// Whole or not at all, and private, since it may hold a reason. It follows every key, so it does not wait for the disk.
    pub fn write(&self, file: &Path) -> io::Result<()> {
        let folder = file.parent().unwrap_or(file);
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(&serde_json::to_vec(self)?)?;
        draft.persist(file)?;
        Ok(())
    }
}
