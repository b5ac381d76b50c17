//! Whether a store issued a file, or a folder of them, and whether they still stand.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::audit::Audit;
use super::{Desk, DeskError, Result, Trust, index};
use crate::digest::Digest;
use crate::review::{Event, Ledger, Record, when};
use crate::store::RecordFilter;
use crate::text;

#[derive(Clone, Debug, Default)]
pub struct Issued {
    /// A sentence for each export that the files come from.
    pub lines: Vec<String>,
    /// Which of those were drafts, have been replaced, or are not all there.
    pub caveats: Vec<String>,
}

impl Desk {
    /// Checks the chain, and finds each file's bytes among its exports. An error names the files that are in none.
    pub fn issued(&self, path: &Path, trust: &Trust) -> Result<Issued> {
        let mut unmatched = digests(path)?;
        let mut audit = Audit::new(trust, &self.keyring);
        let mut records = Vec::new();
        for row in self.read(|tx| Ok(tx.records(&RecordFilter::default())?))? {
            records.push(audit.admit(Record::read(row.body, &row.hash, row.signature))?);
        }
        let mut issued = Issued::default();
        while !unmatched.is_empty() {
            // Two exports can share a file. The one that accounts for most is taken, and of those the latest.
            let found = records.iter().map(|record| (record, files_of(record, &unmatched)));
            let best =
                found.max_by_key(|(_, names)| names.len()).filter(|(_, names)| !names.is_empty());
            let Some((record, names)) = best else {
                return Err(DeskError::NotIssued(unmatched.into_keys().collect()));
            };
            issued.lines.push(format!(
                "This store issued {} in record #{} ({}, {} UTC): {}{}.",
                text::some_of(&names, 4),
                record.seq,
                record.author,
                when(record.time),
                record.event.describe(),
                record.review.as_ref().map(|review| format!(", of {review}")).unwrap_or_default()
            ));
            if path.is_dir() {
                issued.caveats.extend(lacking(record, &unmatched));
            }
            issued.caveats.extend(outdated(record, &records, &audit.ledger));
            unmatched.retain(|name, _| !names.contains(name));
        }
        issued.caveats.extend(audit.finish()?.caveats);
        Ok(issued)
    }
}

/// Of the file, or of each file in the folder and those below it, by name. Hidden files, which systems leave, are passed over.
fn digests(path: &Path) -> Result<BTreeMap<String, Digest>> {
    let mut found = BTreeMap::new();
    let mut waiting = vec![path.to_owned()];
    while let Some(next) = waiting.pop() {
        let unreadable = |cause| DeskError::Unreadable { path: next.clone(), cause };
        if next == path && path.is_dir()
            || fs::symlink_metadata(&next).map_err(unreadable)?.is_dir()
        {
            for entry in fs::read_dir(&next).map_err(unreadable)? {
                let entry = entry.map_err(unreadable)?;
                if !entry.file_name().to_string_lossy().starts_with('.') {
                    waiting.push(entry.path());
                }
            }
        } else {
            let name = if next == path { path } else { next.strip_prefix(path).unwrap_or(&next) };
            found.insert(
                name.display().to_string(),
                Digest::of(fs::read(&next).map_err(unreadable)?),
            );
        }
    }
    if found.is_empty() { Err(DeskError::EmptyFolder(path.to_owned())) } else { Ok(found) }
}

/// The names of those of `given` whose bytes the record exports.
fn files_of(record: &Record, given: &BTreeMap<String, Digest>) -> Vec<String> {
    let Event::Export { files, .. } = &record.event else { return Vec::new() };
    let issued = given.iter().filter(|(_, digest)| files.values().any(|own| own == *digest));
    issued.map(|(name, _)| name.clone()).collect()
}

fn lacking(record: &Record, given: &BTreeMap<String, Digest>) -> Option<String> {
    let Event::Export { files, .. } = &record.event else { return None };
    let absent = files.iter().filter(|(_, own)| !given.values().any(|digest| digest == *own));
    let names: Vec<&String> = absent.map(|(name, _)| name).collect();
    (!names.is_empty()).then(|| {
        format!(
            "record #{} also issued {}, which the folder lacks",
            record.seq,
            text::some_of(names, 6)
        )
    })
}

/// Why what the record exports is not to be traded on, if it is not.
fn outdated(record: &Record, records: &[Record], ledger: &Ledger) -> Option<String> {
    let Event::Export { what, draft, .. } = &record.event else { return None };
    let seq = record.seq;
    if *draft {
        return Some(format!("record #{seq} issued a draft, which nobody had approved"));
    }
    if let Some(review) = &record.review {
        let mut sealed = ledger.reviews.values().filter(|state| state.seal().is_some());
        let later = sealed
            .rfind(|state| state.name.original() == review.original() && state.name > *review)?;
        return Some(format!(
            "what record #{seq} issued has been replaced: record #{} seals {}",
            later.revised, later.name
        ));
    }
    let restates_it = |later: &&Record| match &later.event {
        Event::RestateLevels(restated) if later.seq > seq => {
            let mut days = restated.levels.values().flat_map(BTreeMap::keys);
            days.any(|day| index::daily_files(&restated.index, *day) == *what)
        }
        _ => false,
    };
    let later = records.iter().rfind(restates_it)?;
    Some(format!(
        "what record #{seq} issued has been replaced: record #{} restates that day's levels",
        later.seq
    ))
}
