//! One review's approvals, overrides, findings and weights.

use crate::engine::Move;
use crate::review::{Checked, Proceedings, Seal, when};
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;

impl Proceedings {
    pub fn approvals_sheet(&self) -> Sheet {
        let (words, count) = (Unit::Text, Unit::Number(0));
        let columns = [
            ("step", "Step", Unit::STEP),
            ("status", "Status", words),
            ("quorum", "Quorum", count),
            ("approved_by", "Approved by", words),
            ("awaited", "Awaited", words),
            ("overrides", "Overrides", count),
        ];
        let mut sheet = Sheet::new("Approvals", columns);
        for step in Step::ALL {
            let approvals = self.approvals(step);
            let status = match self.next_step() {
                _ if approvals.is_approved() => "approved",
                _ if !self.state.outcome.steps.contains_key(&step) => "stopped",
                Some(next) if next == step => "next",
                _ => "waiting",
            };
            sheet.push([
                step.name().into(),
                status.into(),
                approvals.quorum.into(),
                approvals.approved_by.join(", ").into(),
                approvals.awaited.join(", ").into(),
                self.state.overrides.iter().filter(|decided| decided.step == step).count().into(),
            ]);
        }
        sheet
    }

    /// Those in force, then those that await a second.
    pub fn overrides_sheet(&self) -> Sheet {
        let words = [
            ("override", "Override"),
            ("status", "Status"),
            ("author", "Who"),
            ("seconded_by", "Seconded by"),
            ("time", "Time (UTC)"),
            ("reason", "Why"),
        ];
        let columns = [("seq", "#", Unit::Number(0)), ("step", "Step", Unit::STEP)]
            .into_iter()
            .chain(words.map(|(key, title)| (key, title, Unit::Text)));
        let mut sheet = Sheet::new("Overrides", columns);
        let groups = [
            (&self.state.overrides, "in force", Tone::Departure),
            (&self.state.pending, "awaits a second", Tone::Attention),
        ];
        for (group, status, tone) in groups {
            for decided in group {
                let row = sheet.push([
                    (decided.seq as usize).into(),
                    decided.step.name().into(),
                    decided.change.to_string().into(),
                    status.into(),
                    decided.author.as_str().into(),
                    decided.seconded_by.as_deref().into(),
                    when(decided.time).into(),
                    decided.reason.as_str().into(),
                ]);
                row.toned(tone).subject =
                    decided.change.securities().first().map(|id| (*id).clone());
            }
        }
        sheet
    }

    /// The weights and index shares that were sealed.
    pub fn sealed_sheet(&self) -> Option<Sheet> {
        self.state.seal().map(sealed_sheet)
    }
}

pub fn sealed_sheet(seal: &Seal) -> Sheet {
    let columns = [
        ("id", "Id", Unit::Text),
        ("weight", "Weight", Unit::Percent(6)),
        ("index_shares", "Index shares", Unit::Number(4)),
    ];
    let mut sheet = Sheet::new("Sealed weights", columns);
    for (id, weight) in &seal.weights {
        sheet.push([id.into(), (*weight).into(), seal.shares.get(id).copied().into()]).about(id);
    }
    sheet
}

pub fn moves_sheet(moves: &[Move]) -> Sheet {
    let weight = Unit::Percent(4);
    let columns = [
        ("id", "Id", Unit::Text),
        ("before", "Before", weight),
        ("after", "After", weight),
        ("change", "Change", weight),
        ("move", "Move", Unit::Text),
    ];
    let mut sheet = Sheet::new("Weights moved", columns);
    for moved in moves {
        let (word, tone) = match (moved.before > 0.0, moved.after > 0.0) {
            (false, _) => ("in", Tone::Added),
            (_, false) => ("out", Tone::Removed),
            _ => ("", Tone::Plain),
        };
        sheet
            .push([
                (&moved.id).into(),
                moved.before.into(),
                moved.after.into(),
                moved.change().into(),
                word.into(),
            ])
            .about(&moved.id)
            .toned(tone);
    }
    sheet
}

/// A row for each, in the same order.
pub fn findings_sheet(findings: &[Checked]) -> Sheet {
    let columns = [
        ("kind", "Kind", Unit::Text),
        ("id", "Id", Unit::Text),
        ("stake", "Weight affected", Unit::Percent(2)),
        ("finding", "Finding", Unit::Text),
        ("status", "Status", Unit::Text),
        ("suggestion", "Suggestion", Unit::Text),
        ("effect", "Its effect", Unit::Text),
        ("key", "Key", Unit::Text),
    ];
    let mut sheet = Sheet::new("Data checks", columns);
    for checked in findings {
        let finding = &checked.finding;
        let id = finding.securities.first().filter(|_| finding.securities.len() == 1);
        let row = sheet.push([
            finding.kind.label().into(),
            id.into(),
            finding.stake.into(),
            finding.summary.as_str().into(),
            checked.status().into(),
            finding.suggestion.as_ref().map(ToString::to_string).into(),
            finding.effect.as_deref().into(),
            finding.key.as_str().into(),
        ]);
        row.subject = id.cloned();
        row.tone = if checked.accepted.is_some() { Tone::Muted } else { Tone::Attention };
    }
    sheet
}
