//! The evidence pack: one zip file from which a sealed review is verified and replayed with no store.
//!
//! Its last record is the signed record of its own export, which gives the digest of every other file.

mod archive;
mod data;
mod error;
mod rows;

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::digest::Digest;
use crate::export;
use crate::market::Tables;
use crate::review::{Event, Flaw, Record, ReviewName, Seal, State};
use crate::tables::sealed_sheet;
use crate::text;

pub use error::PackError;

type Result<T, E = PackError> = std::result::Result<T, E>;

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

/// A pack's files, but for its records.
pub struct Pack {
    pub review: ReviewName,
    files: Files,
}

impl Pack {
    /// `tables` are the rows that the review reads.
    pub fn new(state: &State, seal: &Seal, tables: &Tables) -> Result<Self> {
        let (review, mut files) = (state.name.clone(), data::write(tables)?);
        files.extend(rulebook_files(state).map(|(name, text)| (name, text.into())));
        files.insert(WEIGHTS.into(), export::to_csv(&sealed_sheet(seal)).into());
        files.insert(
            MANIFEST.into(),
            json_lines([Manifest { format: FORMAT, review: review.clone() }])?,
        );
        let guide = include_str!("README.txt").replace("{review}", &review.to_string());
        files.insert("README.txt".into(), guide.into());
        Ok(Self { review, files })
    }

    /// What the record of its export signs.
    pub fn digests(&self) -> BTreeMap<String, Digest> {
        self.files.iter().map(|(name, bytes)| (name.clone(), Digest::of(bytes))).collect()
    }

    /// `records` are the whole log, ending with the record of this export.
    pub fn zipped(mut self, records: Vec<Record>) -> Result<Vec<u8>> {
        let line = |record: Record| Line {
            hash: record.hash.into(),
            signature: record.signature,
            text: record.text,
        };
        self.files.insert(RECORDS.into(), json_lines(records.into_iter().map(line))?);
        archive::write(&self.files)
    }

    /// With its records in order, each as it reads.
    pub fn open(path: &Path) -> Result<(Self, Vec<Result<Record, Flaw>>)> {
        let mut files = archive::read(path)?;
        let review = manifest(&files)?.review;
        let records = files.remove(RECORDS).ok_or_else(|| faulty(RECORDS, "is missing"))?;
        let read = |line| {
            let line: Line = serde_json::from_slice(line)?;
            Record::read(line.text, &line.hash, line.signature)
        };
        let lines = records.split(|byte| *byte == b'\n').filter(|line| !line.is_empty());
        Ok((Self { review, files }, lines.map(read).collect()))
    }

    /// Checks the files against `last`, the pack's last record, and against `state`, its review as the records leave it.
    pub fn check<'a>(&self, last: Option<&Record>, state: Option<&'a State>) -> Result<&'a State> {
        let seq = last.map_or(0, |record| record.seq);
        match last.map(|record| (&record.review, &record.event)) {
            Some((Some(review), Event::Export { files, .. }))
                if *review == self.review && files.contains_key(MANIFEST) =>
            {
                check_files(&self.files, files, seq)?;
            }
            _ => return Err(PackError::Unvouched { seq: seq + 1 }),
        }
        let state = state.filter(|state| state.seal().is_some());
        let state =
            state.ok_or_else(|| faulty(RECORDS, format!("does not seal {}", self.review)))?;
        check_copies(&self.files, state)?;
        Ok(state)
    }

    pub fn tables(&self) -> Result<Tables> {
        data::read(&self.files)
    }
}

/// Whether the file is meant as a pack, sound or not: it is named as a zip file, or is one that has a log in it.
pub fn is_pack(path: &Path) -> bool {
    let is_named_zip = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("zip"));
    let archive = std::fs::File::open(path).ok().and_then(|file| zip::ZipArchive::new(file).ok());
    let has_log = archive.is_some_and(|archive| archive.index_for_name(RECORDS).is_some());
    !path.is_dir() && (is_named_zip || has_log)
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
        // An id that a spreadsheet would take for a formula is written with an apostrophe before it, and a
        // character that turns the direction of text as a mark.
        listed.len() == seal.weights.len()
            && listed.iter().zip(&seal.weights).all(|((written, weight, shares), (id, sealed))| {
                let shown = text::printable(id);
                (*written == shown || written.strip_prefix('\'') == Some(&*shown))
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

fn faulty(file: &str, what: impl std::fmt::Display) -> PackError {
    PackError::Faulty { file: file.to_owned(), fault: what.to_string() }
}
