//! Writing a review or a table to files. Each export is a signed record of its files' digests.
//!
//! The files are written under a hidden name before the record is made, and take their own names after it.
//! So a full disk records nothing, and no file appears that the log does not know.

use std::path::{Path, PathBuf};

use super::{Desk, DeskError, Result, finished};
use crate::digest::Digest;
use crate::export::{self, Dossier, Staging};
use crate::review::{Event, Kind, LoneActs, Notice, Permission, Record, ReviewName, Status};
use crate::sheet::Sheet;
use crate::tables::{findings_sheet, log_sheet};
use crate::text;

const PACK: &str = "evidence-pack.zip";

#[derive(Clone, Debug)]
pub struct Exported {
    pub folder: PathBuf,
    /// The most important first.
    pub files: Vec<String>,
    pub draft: bool,
    /// The number and hash of the export's own record, which is now the head of the log.
    pub head: (u64, Digest),
    pub notices: Vec<Notice>,
}

impl Exported {
    pub fn written(&self) -> String {
        format!(
            "Wrote {}{} to {}: {}.",
            if self.draft { "a draft of " } else { "" },
            text::count(self.files.len(), "file"),
            self.folder.display(),
            self.files.join(", "),
        )
    }
}

impl Desk {
    /// Refused until the review is sealed, unless `allow_draft`. A sealed review is never marked as a draft.
    pub fn export_review(
        &self,
        name: &ReviewName,
        folder: &Path,
        allow_draft: bool,
    ) -> Result<Exported> {
        let review = self.review(name)?;
        let draft = !review.is_sealed();
        if draft && !allow_draft {
            return Err(DeskError::NotSealed { review: name.clone(), awaited: review.next_step() });
        }
        finished(&review.trace)?;
        let earlier = name.restates().map(|earlier| self.proceedings(&earlier)).transpose()?;
        let decisions = self.decisions(Some(&name.index))?;
        let closed =
            if review.state.status == Status::Open { u64::MAX } else { review.state.revised };
        let is_during = |record: &&Record| (review.state.opened..=closed).contains(&record.seq);
        let is_of_committee = |record: &&Record| record.event.kind() == Kind::Committee;
        let concerns_it = |record: &&Record| {
            record.review.as_ref() == Some(name)
                || matches!(record.event.kind(), Kind::Committee | Kind::Rulebook)
        };
        let dossier = Dossier {
            trace: &review.trace,
            state: &review.state,
            committee: &review.committee,
            records: &review.records,
            head: review.head,
            notices: &review.notices,
            restates: earlier
                .as_ref()
                .and_then(|earlier| earlier.state.seal())
                .map(|seal| &seal.weights),
            committee_changes: decisions.iter().filter(is_during).filter(is_of_committee).collect(),
            lone_acts: LoneActs::among(&decisions)
                .into_iter()
                .filter(is_during)
                .filter(concerns_it)
                .collect(),
            log: log_sheet(&review.records, true),
            log_for_people: log_sheet(&review.records, false),
            checks: findings_sheet(&review.findings()),
        };
        let mut files = dossier.files()?;
        let (staging, record) = self.amend(Permission::Attend, |writer| {
            let mut staging = Staging::new(folder)?;
            if draft {
                staging.reserve(PACK);
            } else {
                files.insert(0, (PACK, writer.pack(name)?));
            }
            files.iter().try_for_each(|(file, bytes)| staging.add(file, bytes))?;
            let digests =
                files.iter().map(|(file, bytes)| ((*file).to_owned(), Digest::of(bytes))).collect();
            let event = Event::Export { what: "the review's files".into(), draft, files: digests };
            Ok((staging, writer.record(Some(name), "", event)?))
        })?;
        staging.commit()?;
        Ok(Exported {
            folder: folder.to_owned(),
            files: files.iter().rev().map(|(file, _)| (*file).to_owned()).collect(),
            draft,
            head: (record.seq, record.hash),
            notices: review.notices.clone(),
        })
    }

    /// Writes one table as csv, json, xlsx, Parquet or text, by the ending of `path`.
    pub fn export_sheet(&self, sheet: &Sheet, path: &Path) -> Result<()> {
        let bytes = export::sheet_file(sheet, path)?;
        let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let event = Event::Export {
            what: format!("the table \"{}\"", sheet.title),
            draft: false,
            files: [(file, Digest::of(&bytes))].into(),
        };
        // A failure to write undoes the record.
        self.amend(Permission::Attend, |writer| {
            writer.record(None, "", event)?;
            Ok(export::write_file(path, &bytes)?)
        })
    }
}

#[cfg(test)]
mod tests;
