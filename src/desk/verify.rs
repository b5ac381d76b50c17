//! Verifying a store.

use super::audit::{Audit, bad};
use super::{Desk, DeskError, Result, Trust, Verified, inputs, reading};
use crate::progress::Progress;
use crate::review::{DataPin, Event, Record};
use crate::store::{RecordFilter, StoreError};

impl Desk {
    /// Checks the chain, each signature and its signer's authority at the time, and the data's digests, and computes
    /// each sealed review and each published level again. An error names the first record that fails.
    pub fn verify(&self, trust: &Trust, progress: &Progress) -> Result<Verified> {
        progress.begin("Reading the store", 0)?;
        let everything = self.read_if_any(|tx| {
            Ok((tx.records(&RecordFilter::default())?, tx.versions()?, tx.recomputed_digests()?))
        })?;
        let (rows, versions, recomputed) =
            everything.ok_or_else(|| StoreError::Missing(self.store.path().to_owned()))?;
        let noted: Vec<DataPin> = versions.into_iter().map(DataPin::from).collect();

        let mut audit = Audit::new(trust, &self.keyring);
        let mut publications = Vec::new();
        progress.begin("Checking records", rows.len() as u64)?;
        for row in rows {
            let record =
                audit.admit(Record::read(row.body.clone(), &row.hash, row.signature.clone()))?;
            if reading::row(&record) != row {
                return Err(bad(
                    record.seq,
                    "the columns that the store finds it by do not match its text",
                ));
            }
            if let Event::Import { data, .. } = &record.event
                && (recomputed.get(&data.version) != Some(&data.digest) || !noted.contains(data))
            {
                return Err(bad(
                    record.seq,
                    format!(
                        "data version {} no longer matches the digest that it records, so the \
                         data was changed",
                        data.version
                    ),
                ));
            }
            if let Some(state) = audit.sealed_by(&record) {
                let tables = self.read(|tx| {
                    inputs::pinned_tables(tx, &state.basis, state.name.month, &state.changes())
                });
                audit.recompute(&state, tables)?;
            }
            if matches!(record.event, Event::PublishLevels(_) | Event::RestateLevels(_)) {
                publications.push(record);
            }
            progress.advance(1)?;
        }
        if let Some(extra) = noted.iter().find(|version| !audit.imports.contains(version)) {
            return Err(DeskError::Unverified(format!(
                "no record imports data version {}: it was added behind the log's back, or the \
                 records from #{} on were cut off",
                extra.version,
                audit.ledger.next_seq()
            )));
        }
        self.read(|tx| Ok(tx.check_no_strays()?))?;
        let unreproduced = self.unreproduced(&publications, progress)?;
        audit.found.publications = publications.len() - unreproduced.len();
        for record in unreproduced {
            let why =
                "its levels are not those that the recorded rulebook, data and decisions give";
            // Format 1 let levels come from a text that no record holds.
            if !record.is_first_format() {
                return Err(bad(record.seq, why));
            }
            audit.found.caveats.push(format!("record #{}: {why}", record.seq));
        }
        audit.finish()
    }
}
