//! Making and verifying an evidence pack.

use std::path::Path;

use super::audit::Audit;
use super::{Desk, DeskError, LogFilter, Result, Trust, Verified, Writer, inputs, reading};
use crate::digest::Digest;
use crate::export::NewFile;
use crate::pack::Pack;
use crate::progress::Progress;
use crate::review::{Event, Permission, ReviewName};

impl Desk {
    /// Writes a pack to a new file, and gives the hash of its last record.
    pub fn export_pack(&self, name: &ReviewName, path: &Path) -> Result<Digest> {
        // The file takes its name after the commit, so that no pack ever holds a record that the store does not.
        let (file, head) = self.amend(Permission::Attend, |writer| {
            Ok((NewFile::stage(path, &writer.pack(name)?)?, writer.ledger.head))
        })?;
        file.commit()?;
        head.map(|(_, hash)| hash).ok_or_else(|| self.no_data())
    }

    /// Checks a pack's chain and files, and replays its review. It opens no store.
    pub fn verify_pack(&self, path: &Path, trust: &Trust, progress: &Progress) -> Result<Verified> {
        progress.begin("Reading the pack", 0)?;
        let (pack, records) = Pack::open(path)?;
        let (mut audit, mut last) = (Audit::new(trust, &self.keyring), None);
        progress.begin("Checking records", records.len() as u64)?;
        for record in records {
            last = Some(audit.admit(record)?);
            progress.advance(1)?;
        }
        let state = pack.check(last.as_ref(), audit.ledger.reviews.get(&pack.review))?.clone();
        progress.begin("Replaying the review", 0)?;
        audit.recompute(&state, Ok(pack.tables()?))?;
        let later = audit.ledger.reviews.get(&state.name.next_version());
        if let Some(later) = later.filter(|later| later.seal().is_some()) {
            audit
                .found
                .caveats
                .push(format!("{} has been restated: {} replaces it", state.name, later.name));
        }
        Ok(Verified { data_versions: 0, ..audit.finish()? })
    }
}

impl Writer<'_> {
    /// The pack of a sealed review. Its export is recorded here, so the bytes must not leave before the write ends.
    pub fn pack(&mut self, name: &ReviewName) -> Result<Vec<u8>> {
        let state = self.state(name)?;
        let seal = state.seal().ok_or_else(|| DeskError::NothingToPack(name.clone()))?;
        let tables = inputs::pinned_tables(self.tx, &state.basis, name.month, &state.changes())?;
        let pack = Pack::new(&state, seal, &tables)?;
        let what = "an evidence pack".into();
        self.record(Some(name), "", Event::Export { what, draft: false, files: pack.digests() })?;
        Ok(pack.zipped(reading::records(self.tx, &LogFilter::default())?)?)
    }
}
