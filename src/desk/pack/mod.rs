//! The evidence pack: one zip file from which a sealed review is verified and replayed with no store.
//!
//! Its last record is the signed record of its own export, which gives the digest of every other file.

mod archive;
mod data;
mod rows;

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::audit::{Audit, bad};
use super::proceedings::sealed_sheet;
use super::{Desk, DeskError, LogFilter, Result, Trust, Verified, Writer, inputs, reading};
use crate::digest::Digest;
use crate::export;
use crate::progress::Progress;
use crate::review::{Event, Permission, Record, Refusal, ReviewName, State};

pub use archive::PackError;

/// By name within the pack.
type Files = BTreeMap<String, Vec<u8>>;

const FORMAT: u32 = 1;
const MANIFEST: &str = "manifest.json";
const RECORDS: &str = "records.jsonl";
const WEIGHTS: &str = "weights.csv";

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    review: ReviewName,
}

/// A line of the records file.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    hash: String,
    signature: String,
    text: String,
}

impl Desk {
    /// Writes a pack to a new file, and gives the hash of its last record.
    pub fn export_pack(&self, name: &ReviewName, path: &Path) -> Result<Digest> {
        export::check_new_file(path)?;
        // The file follows the commit, so that no pack ever holds a record that the store does not.
        let (bytes, head) =
            self.amend(Permission::Attend, |writer| Ok((writer.pack(name)?, writer.ledger.head)))?;
        export::write_file(path, bytes)?;
        head.map(|(_, hash)| hash).ok_or_else(|| self.no_data())
    }

    /// Checks a pack's chain and files, and replays its review. It opens no store.
    pub fn verify_pack(&self, path: &Path, trust: &Trust, progress: &Progress) -> Result<Verified> {
        progress.begin("Reading the pack", 0)?;
        let mut files = archive::read(path)?;
        let manifest = manifest(&files)?;
        let records = files.remove(RECORDS).ok_or_else(|| faulty(RECORDS, "is missing"))?;
        let lines: Vec<&[u8]> =
            records.split(|byte| *byte == b'\n').filter(|line| !line.is_empty()).collect();

        let (mut audit, mut last) = (Audit::new(trust, &self.keyring), None);
        progress.begin("Checking records", lines.len() as u64)?;
        for line in lines {
            let line = serde_json::from_slice::<Line>(line).map_err(Into::into);
            last = Some(audit.admit(
                line.and_then(|line| Record::read(line.text, &line.hash, line.signature)),
            )?);
            progress.advance(1)?;
        }
        let vouched = last.and_then(|record| match record.body.event {
            Event::Export { files, .. }
                if files.contains_key(MANIFEST)
                    && record.body.review.as_ref() == Some(&manifest.review) =>
            {
                Some(files)
            }
            _ => None,
        });
        let vouched = vouched.ok_or_else(|| {
            bad(
                audit.ledger.next_seq(),
                "it is missing: a pack ends with the record of its own export",
            )
        })?;
        check_files(&files, &vouched, audit.ledger.next_seq() - 1)?;

        let state = audit
            .ledger
            .reviews
            .get(&manifest.review)
            .filter(|state| state.seal().is_some())
            .cloned();
        let state =
            state.ok_or_else(|| faulty(RECORDS, format!("does not seal {}", manifest.review)))?;
        check_copies(&files, &state)?;
        progress.begin("Replaying the review", 0)?;
        audit.recompute(&state, Ok(data::read(&files)?))?;
        let restatement = audit
            .ledger
            .reviews
            .get(&state.name.next_version())
            .filter(|later| later.seal().is_some());
        audit.found.caveats.extend(
            restatement.map(|later| {
                format!("{} has been restated: {} replaces it", state.name, later.name)
            }),
        );
        Ok(Verified { data_versions: 0, ..audit.finish()? })
    }
}

impl Writer<'_> {
    /// The pack of a sealed review. Its export is recorded here, so the bytes must not leave before the write ends.
    pub fn pack(&mut self, name: &ReviewName) -> Result<Vec<u8>> {
        let state = self.state(name)?;
        let unsealed = || {
            Refusal::Rule(format!(
                "{name} is not sealed; an evidence pack is of a review whose final step is approved"
            ))
        };
        let weights = export::to_csv(&sealed_sheet(state.seal().ok_or_else(unsealed)?));
        let mut files = data::write(&inputs::pinned_tables(
            self.tx,
            &state.basis,
            name.month,
            &state.changes(),
        )?)?;
        files.extend(rulebook_files(&state).map(|(name, text)| (name, text.into())));
        files.insert(WEIGHTS.into(), weights.into());
        files.insert(
            MANIFEST.into(),
            json_lines([Manifest { format: FORMAT, review: name.clone() }])?,
        );
        files.insert(
            "README.txt".into(),
            include_str!("README.txt").replace("{review}", &name.to_string()).into(),
        );

        let digests = files.iter().map(|(name, bytes)| (name.clone(), Digest::of(bytes))).collect();
        self.record(
            Some(name),
            "",
            Event::Export { what: "an evidence pack".into(), draft: false, files: digests },
        )?;
        let records = reading::records(self.tx, &LogFilter::default())?.into_iter();
        let lines = records.map(|record| Line {
            hash: record.hash.into(),
            signature: record.signature,
            text: record.text,
        });
        files.insert(RECORDS.into(), json_lines(lines)?);
        Ok(archive::write(&files)?)
    }
}

fn manifest(files: &Files) -> Result<Manifest> {
    let bytes = files
        .get(MANIFEST)
        .ok_or_else(|| faulty(MANIFEST, "is missing, so this is not an evidence pack"))?;
    let unreadable = |error| faulty(MANIFEST, format!("cannot be read: {error}"));
    match serde_json::from_slice::<serde_json::Value>(bytes).map_err(unreadable)?["format"].as_u64()
    {
        Some(format) if format > FORMAT.into() => {
            Err(faulty(MANIFEST, format!("is in pack format {format}; use a newer indexdesk")))
        }
        _ => serde_json::from_slice(bytes).map_err(unreadable),
    }
}

/// `vouched` is what record `seq` says that the pack holds.
fn check_files(files: &Files, vouched: &BTreeMap<String, Digest>, seq: u64) -> Result<()> {
    for name in vouched.keys().chain(files.keys()) {
        match (files.get(name), vouched.get(name)) {
            (None, _) => {
                return Err(faulty(name, format!("is missing, though record #{seq} lists it")));
            }
            (_, None) => {
                return Err(faulty(name, format!("was added: record #{seq} does not list it")));
            }
            (Some(bytes), Some(digest)) if Digest::of(bytes) != *digest => {
                return Err(faulty(
                    name,
                    format!("was changed: it does not match its digest in record #{seq}"),
                ));
            }
            _ => {}
        }
    }
    Ok(())
}

/// The rulebook and the weights are in the records. Their copies are for people, and must not mislead them.
fn check_copies(files: &Files, state: &State) -> Result<()> {
    for (name, text) in rulebook_files(state) {
        if files.get(&name).map(Vec::as_slice) != Some(text.as_bytes()) {
            return Err(faulty(
                &name,
                format!("is not the text that record #{} pins", state.based),
            ));
        }
    }
    let bytes = files.get(WEIGHTS).map(Vec::as_slice).unwrap_or_default();
    let listed: Option<Vec<(String, f64, Option<f64>)>> =
        csv::Reader::from_reader(bytes).deserialize().map(Result::ok).collect();
    let same = listed.zip(state.seal()).is_some_and(|(listed, seal)| {
        // An id that a spreadsheet would take for a formula is written with an apostrophe before it.
        listed.len() == seal.weights.len()
            && listed.iter().zip(&seal.weights).all(|((written, weight, shares), (id, sealed))| {
                (**written == **id || written.strip_prefix('\'') == Some(id))
                    && weight == sealed
                    && shares.as_ref() == seal.shares.get(id)
            })
    });
    same.then_some(())
        .ok_or_else(|| faulty(WEIGHTS, format!("is not what record #{} seals", state.revised)))
}

/// The furthest base first.
fn rulebook_files(state: &State) -> impl Iterator<Item = (String, &str)> {
    let layers = state.basis.rulebook.layers.iter().enumerate();
    layers.map(|(place, layer)| (format!("rulebook/{}.toml", place + 1), layer.text.as_str()))
}

fn json_lines<T: Serialize>(items: impl IntoIterator<Item = T>) -> Result<Vec<u8>, PackError> {
    let mut bytes = Vec::new();
    for item in items {
        serde_json::to_writer(&mut bytes, &item)
            .map_err(|error| PackError::Unpackable(error.to_string()))?;
        bytes.push(b'\n');
    }
    Ok(bytes)
}

fn faulty(file: &str, what: impl std::fmt::Display) -> DeskError {
    DeskError::Unverified(format!("the pack's {file} {what}"))
}
