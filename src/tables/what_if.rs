//! Saved scenarios and proposals.

use crate::review::{Proceedings, Proposal, Saved, Status, when};
use crate::sheet::{Sheet, Unit};

pub fn scenarios_sheet(saved: &[Saved]) -> Sheet {
    let columns = [
        ("name", "Scenario"),
        ("changes", "Changes"),
        ("author", "Who"),
        ("time", "Time (UTC)"),
        ("note", "Note"),
    ];
    let mut sheet = Sheet::new("Scenarios", columns.map(|(key, title)| (key, title, Unit::Text)));
    for Saved { scenario, author, time, note } in saved {
        sheet.push(
            [
                scenario.name.clone(),
                scenario.changes.to_string(),
                author.clone(),
                when(*time),
                note.clone(),
            ]
            .map(Into::into),
        );
    }
    sheet
}

pub fn proposals_sheet(review: &Proceedings) -> Sheet {
    let words = [
        ("name", "Proposal"),
        ("status", "Status"),
        ("changes", "Changes"),
        ("author", "Who"),
        ("time", "Time (UTC)"),
        ("reason", "Why"),
        ("answered_by", "Answered by"),
        ("answer", "Their reason"),
        ("paper", "Paper"),
    ];
    let columns = [("seq", "#", Unit::Number(0))]
        .into_iter()
        .chain(words.map(|(key, title)| (key, title, Unit::Text)));
    let mut sheet = Sheet::new("Proposals", columns);
    for proposal in review.proposals() {
        let (status, tone) = proposal.status(review.state.status == Status::Open);
        let Proposal { seq, scenario, author, time, reason, answer, paper, .. } = proposal;
        let (by, why) =
            answer.map(|answer| (answer.author.clone(), answer.reason.clone())).unwrap_or_default();
        let words = [
            scenario.name,
            status.into(),
            scenario.changes.to_string(),
            author,
            when(time),
            reason,
            by,
            why,
            if paper.is_some() { "yes" } else { "no" }.into(),
        ];
        sheet.push([(seq as usize).into()].into_iter().chain(words.map(Into::into))).toned(tone);
    }
    sheet
}
