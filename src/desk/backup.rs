//! Backing a store up, and restoring it. Neither is a record: a backup is the chain as it stood.

use std::path::{Path, PathBuf};

use super::{Desk, DeskError, LogFilter, Result, Trust, Verified, reading};
use crate::progress::Progress;
use crate::review::{Change, Event, Kind, Role};
use crate::store::{RecordFilter, Store, StoreError};

#[derive(Debug)]
pub struct Restored {
    pub verified: Verified,
    /// Where the store that was replaced now is.
    pub kept: Option<PathBuf>,
}

impl Desk {
    /// Copies the store to a new file, and verifies the copy. One that fails is not kept.
    pub fn back_up(&self, to: &Path, progress: &Progress) -> Result<Verified> {
        self.store.back_up(to, |store| {
            let copy = Self { store, ..self.clone() };
            let verified = copy
                .recovered_keys()
                .and_then(|keys| copy.verify(&Trust { head: None, keys }, progress));
            verified.map_err(|error| match error {
                DeskError::Cancelled(_) => error,
                _ => DeskError::UnsoundBackup(Box::new(error)),
            })
        })
    }

    /// The fingerprints of the keys that replaced lost ones. Whether to trust them is a question for whoever restores.
    fn recovered_keys(&self) -> Result<Vec<String>> {
        let changes = self.log(&LogFilter::of(&[Kind::Committee]))?;
        let recovered = changes.iter().filter_map(|record| match &record.event {
            Event::Committee(Change::Recover { key }) => Some(key.fingerprint()),
            _ => None,
        });
        Ok(recovered.collect())
    }

    /// Makes the store a copy of a backup that verifies. Going back on records, or replacing a store
    /// that cannot be read, needs `replace`.
    pub fn restore(
        &self,
        backup: &Path,
        trust: &Trust,
        replace: bool,
        progress: &Progress,
    ) -> Result<Restored> {
        let backup = Self { store: Store::at(backup), ..self.clone() };
        let verified = backup.verify(trust, progress)?;
        self.permit_restore(&backup.store, replace)?;
        Ok(Restored { verified, kept: self.store.restore(&backup.store)? })
    }

    fn permit_restore(&self, backup: &Store, replace: bool) -> Result<()> {
        let store = self.store.path().to_owned();
        let present = self.read_if_any(|tx| Ok((tx.head()?, reading::committee(tx, None)?)));
        let (head, committee) = match present {
            Ok(Some((Some(head), committee))) => (head, committee),
            Ok(_) => return Ok(()),
            Err(error @ DeskError::Store(StoreError::Busy { .. } | StoreError::Newer(_))) => {
                return Err(error);
            }
            Err(_) if replace => return Ok(()),
            Err(_) => return Err(DeskError::RestoreOverUnreadable(store)),
        };
        let same_place =
            RecordFilter { to_seq: Some(head.seq), last: Some(1), ..Default::default() };
        let lacked = match backup.read(|tx| tx.records(&same_place))?.pop() {
            Some(theirs) if theirs.hash == head.hash => return Ok(()),
            Some(theirs) if theirs.seq < head.seq => Some((head.seq - theirs.seq) as usize),
            _ => None,
        };
        let is_chair = self.role(&committee) == Some(Role::Chair);
        if is_chair && replace {
            return Ok(());
        }
        Err(DeskError::RestoreLosesRecords { store, lacked, is_chair })
    }
}
