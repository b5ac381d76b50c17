//! Turning a what-if into a paper, and writing one to files. Like any export, that is a signed record of their digests.

use std::path::{Path, PathBuf};

use super::{Period, WhatIf, question};
use crate::desk::{Desk, DeskError, Result, finished};
use crate::digest::Digest;
use crate::export::{self, Staging};
use crate::progress::Progress;
use crate::review::{Event, Kind, Permission, Proposal, Record};
use crate::sheet::Sheet;
use crate::tables::log_sheet;
use crate::text;
use crate::whatif::{Changes, Paper};

#[derive(Clone, Debug, Default)]
pub struct PaperPlan {
    /// By default one is made from the changes.
    pub question: Option<String>,
    /// Why its author asks for the change.
    pub reason: String,
    /// Whether it leaves out the committee's discussion, and who wrote it and why.
    pub is_public: bool,
    pub period: Period,
}

pub struct WrittenPaper {
    /// The page first.
    pub files: Vec<PathBuf>,
    pub seq: u64,
    pub warning: Option<&'static str>,
}

impl WrittenPaper {
    pub fn message(&self) -> String {
        let files = text::list(self.files.iter().map(|file| file.display().to_string()), "and");
        format!("Wrote {files}. Recorded #{}.", self.seq)
    }
}

impl Desk {
    /// A paper stands without a history, as it must in a store of one day's scores, and says why it has none.
    /// But if a period is asked for, it must be had.
    pub fn paper(
        &self,
        what_if: &WhatIf,
        changes: &Changes,
        plan: &PaperPlan,
        progress: &Progress,
    ) -> Result<Paper> {
        let what_if = match what_if.study.is_in_full() {
            true => what_if.clone(),
            false => self.in_full(what_if, what_if.extras.clone())?,
        };
        let (study, trial) = (&what_if.study, self.try_checked(&what_if, changes)?);
        finished(&trial.trace)?;
        if trial.changes.is_empty() && study.rival.is_none() {
            return Err(question(
                "a paper needs a change to weigh: a setting, an override or another rulebook",
            ));
        }
        let (official, tried) = (study.official_rules(), [study.tried_rules(&trial.changes)]);
        let history =
            self.backtest_rules(&official, &tried, (plan.period, study.fund), true, progress);
        progress.advance(0)?;
        let history = match history {
            Err(cause) if plan.period.from.is_some() || plan.period.to.is_some() => {
                return Err(cause);
            }
            history => history.map_err(|cause: DeskError| cause.to_string()),
        };
        let records = what_if.review.as_ref().map_or(&[][..], |review| &review.records);
        Ok(Paper {
            question: plan.question.clone().unwrap_or_else(|| study.question(&trial)),
            history,
            trade_off: study.trade_off(&trial, progress)?,
            sources: self.sources(&what_if, plan)?,
            discussion: (!plan.is_public).then(|| discussion(records)),
            reason: if plan.is_public { String::new() } else { plan.reason.clone() },
            study: study.clone(),
            trial,
        })
    }

    fn sources(&self, what_if: &WhatIf, plan: &PaperPlan) -> Result<Vec<(&'static str, String)>> {
        let trace = what_if.official();
        let official = match &what_if.review {
            Some(review) if review.is_sealed() => {
                format!("The sealed review {}", review.state.name)
            }
            Some(review) => format!("The review {}, which is not sealed", review.state.name),
            None => format!("The rules alone for {}, with no review", trace.dates.review),
        };
        let version = self.read(|tx| self.version_of(tx, what_if))?;
        let mut sources = vec![
            ("Official result", official),
            ("Data", format!("Version {version}, as of {}", trace.dates.reference)),
            (
                "Rulebook",
                format!("{}, text {}", trace.rulebook.id, trace.rulebook.source.digest().short()),
            ),
            ("Written", self.now().date_naive().to_string()),
        ];
        if let Some(review) = what_if.review.as_ref().filter(|_| !plan.is_public) {
            sources.push(("By", self.author(&review.committee).to_owned()));
        }
        Ok(sources)
    }

    /// Writes the page and the workbook. A public paper's files have other names, so that neither is taken for the other.
    pub fn write_paper(
        &self,
        what_if: &WhatIf,
        paper: &Paper,
        folder: &Path,
    ) -> Result<WrittenPaper> {
        let is_public = paper.discussion.is_none();
        let stem = if is_public { "consultation" } else { "paper" };
        let files = [
            (format!("{stem}.html"), export::paper_page(paper).into_bytes()),
            (format!("{stem}.xlsx"), export::paper_workbook(paper)?),
        ];
        let written =
            self.write_files(format!("a {stem} on {}", what_if.index()), &files, folder)?;
        let is_sealed = what_if.review.as_ref().is_some_and(|review| review.is_sealed());
        let warning = "It names the constituents and weights of a review that is not sealed. Check \
                 that they may be made public.";
        Ok(WrittenPaper { warning: (is_public && !is_sealed).then_some(warning), ..written })
    }

    /// Writes the page that a proposal carries, byte for byte as its author sent it.
    pub fn write_carried_paper(&self, proposal: &Proposal, folder: &Path) -> Result<WrittenPaper> {
        let seq = proposal.seq;
        let page = proposal
            .paper
            .as_ref()
            .ok_or_else(|| question(format!("proposal #{seq} carries no paper")))?;
        let files = [(format!("proposal-{seq}.html"), page.clone().into_bytes())];
        self.write_files(format!("the paper of proposal #{seq}"), &files, folder)
    }

    fn write_files(
        &self,
        what: String,
        files: &[(String, Vec<u8>)],
        folder: &Path,
    ) -> Result<WrittenPaper> {
        let (staging, record) = self.amend(Permission::Attend, |writer| {
            let mut staging = Staging::new(folder)?;
            files.iter().rev().try_for_each(|(name, bytes)| staging.add(name, bytes))?;
            let digests =
                files.iter().map(|(name, bytes)| (name.clone(), Digest::of(bytes))).collect();
            Ok((
                staging,
                writer.record(None, "", Event::Export { what, draft: false, files: digests })?,
            ))
        })?;
        staging.commit()?;
        let files = files.iter().map(|(name, _)| folder.join(name)).collect();
        Ok(WrittenPaper { files, seq: record.seq, warning: None })
    }
}

/// What members said and decided on a review, without its routine approvals.
fn discussion(records: &[Record]) -> Sheet {
    use Kind::{Adopt, Comment, Decline, Dissent, Override, Propose, Withdraw};
    let is_said = |record: &&Record| {
        matches!(
            record.event.kind(),
            Comment | Dissent | Override | Withdraw | Propose | Adopt | Decline
        )
    };
    let mut sheet = log_sheet(&Vec::from_iter(records.iter().filter(is_said).cloned()), false);
    for at in (0..sheet.columns.len()).rev() {
        if ["kind", "review", "effect"].contains(&sheet.columns[at].key.as_str()) {
            sheet.remove_column(at);
        }
    }
    Sheet { title: "Discussion".into(), ..sheet }
}
