//! A review as the log has it. Nothing here is computed, so it can be read whatever has become of the engine.

use std::sync::Arc;

use super::{Desk, DeskError, LogFilter, Result, index, reading, rulebooks, when};
use crate::digest::Digest;
use crate::edition::Edition;
use crate::market::Holidays;
use crate::review::{Committee, Kind, Record, Refusal, ReviewName, Seal, Standing, State, Status};
use crate::rulebook::Source;
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::store::Tx;
use crate::text;

#[derive(Clone, Debug)]
pub struct Proceedings {
    pub state: State,
    /// The present committee, or the one that closed the review.
    pub committee: Committee,
    /// Every record that names the review, oldest first: decisions, comments and exports.
    pub records: Arc<[Record]>,
    /// The number and hash of the last record of the whole log when this was read.
    pub head: (u64, Digest),
    /// What a reader should know first: newer inputs that it could take, or that it has been restated.
    pub notices: Vec<String>,
}

impl Desk {
    /// A review's [`Proceedings::notices`] alone.
    pub fn notices(&self, name: &ReviewName) -> Result<Vec<String>> {
        self.read(|tx| {
            reading::state(tx, name)?.map_or(Ok(Vec::new()), |state| notices(tx, &state))
        })
    }

    pub fn proceedings(&self, name: &ReviewName) -> Result<Proceedings> {
        self.read(|tx| Proceedings::read(tx, name, None))
    }
}

impl Proceedings {
    pub fn standing(&self, step: Step) -> Standing {
        self.state.standing(step, &self.committee)
    }

    /// The first step that is not approved: where a member resumes.
    pub fn next_step(&self) -> Option<Step> {
        self.state.next_step(&self.committee)
    }

    pub fn is_sealed(&self) -> bool {
        self.state.seal().is_some()
    }

    /// The comments, dissents and recusals, oldest first.
    pub fn remarks(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(|record| {
            matches!(record.event.kind(), Kind::Comment | Kind::Dissent | Kind::Recuse)
        })
    }

    /// Where the review stands, in a sentence or two.
    pub fn summary(&self) -> String {
        let State { name, basis, overrides, recused, revised, .. } = &self.state;
        let status = match self.state.status {
            Status::Open => format!("is open, as of record #{revised}"),
            Status::Sealed(_) => format!("was sealed by record #{revised}"),
            Status::Abandoned => format!("was abandoned by record #{revised}"),
        };
        let aside = (!recused.is_empty())
            .then(|| format!(" Standing aside: {}.", text::list(recused, "and")));
        let overrides = text::count(overrides.len(), "override");
        format!(
            "{name} {status}. It is on data version {} and engine edition {}, with {overrides}.{}",
            basis.data.version,
            basis.edition,
            aside.unwrap_or_default()
        )
    }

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
            let standing = self.standing(step);
            let status = match self.next_step() {
                _ if standing.is_approved() => "approved",
                _ if !self.state.outcome.steps.contains_key(&step) => "stopped",
                Some(next) if next == step => "next",
                _ => "waiting",
            };
            sheet.push([
                step.name().into(),
                status.into(),
                standing.quorum.into(),
                standing.approved_by.join(", ").into(),
                standing.awaited.join(", ").into(),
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

    pub(super) fn read(tx: &Tx, name: &ReviewName, until: Option<u64>) -> Result<Self> {
        let records = reading::records(
            tx,
            &LogFilter { review: Some(name.clone()), until, ..LogFilter::default() },
        )?;
        let head = reading::head(tx)?.ok_or_else(|| reading::no_review(tx, name))?;
        let state = match (reading::fold(&records), until) {
            (_, Some(seq)) if seq > head.0 => return Err(DeskError::NoRecord(seq)),
            (Some(state), _) => state,
            (None, Some(seq)) => {
                return Err(
                    Refusal::Rule(format!("{name} had not been opened by record #{seq}")).into()
                );
            }
            (None, None) => return Err(reading::no_review(tx, name)),
        };
        let closed = (state.status != Status::Open).then_some(state.revised);
        let notices = if until.is_none() { notices(tx, &state)? } else { Vec::new() };
        let committee = reading::committee(tx, closed.or(until))?;
        let mut read = Self { committee, state, records: records.into(), head, notices };
        if let (count @ 1.., None) = (read.awaiting_proposals(), until) {
            let proposals = text::count(count, "proposal");
            read.notices.push(format!("The committee has {proposals} to answer: press P in the workstation, or run `indexdesk proposal list {name}`."));
        }
        Ok(read)
    }
}

fn notices(tx: &Tx, state: &State) -> Result<Vec<String>> {
    let State { name, basis, .. } = state;
    let milestones = reading::milestones(tx, Some(&name.index))?;
    let mut notices = Vec::new();
    match milestones.iter().rfind(|(other, (_, kind))| {
        other.original() == name.original() && *other > name && *kind != Kind::Abandon
    }) {
        Some((later, (_, Kind::Seal))) => {
            notices.push(format!("{name} has been restated: {later} replaces it."))
        }
        Some((later, _)) => notices.push(format!("{name} is being restated as {later}.")),
        None => {}
    }
    if state.status == Status::Abandoned {
        return Ok(notices);
    }
    // A notice is never a reason for a review to be unreadable. Sealing meets the same error, and reports it.
    notices.extend(
        index::misfits(tx, state, state.seal().map(|seal| &seal.weights)).unwrap_or_default(),
    );
    let last = milestones
        .iter()
        .rfind(|(other, (_, kind))| other.original() < name.original() && *kind == Kind::Seal);
    let since = last.filter(|(_, (seq, _))| *seq > state.based).map(|(earlier, _)| {
        format!("{earlier} was sealed after this review took its current constituents")
    });
    if state.status != Status::Open {
        let words =
            "so its additions and deletions may not be the index's. Restate it to take them";
        notices.extend(since.map(|since| format!("{since}, {words}.")));
        return Ok(notices);
    }
    let take = format!("`indexdesk review refresh {name} --reason TEXT` takes it.");
    if let Some(newest) = tx.latest_version()?.filter(|newest| newest.number > basis.data.version) {
        notices.push(format!(
            "This review is on data version {}, and the store has version {}. {take}",
            basis.data.version, newest.number
        ));
    }
    notices.extend(since.map(|since| format!("{since}. {take}")));
    let unsealed = milestones
        .iter()
        .rfind(|(other, (_, kind))| other.original() < name.original() && *kind == Kind::Open);
    if let Some((earlier, _)) =
        unsealed.filter(|(earlier, _)| last.is_none_or(|(sealed, _)| sealed < *earlier))
    {
        notices.push(format!(
            "{earlier} is not sealed, so this review does not start from its constituents."
        ));
    }
    let holidays = basis.compile().map(|rulebook| rulebook.holidays).unwrap_or_default();
    let is_corrected = |(calendar, list)| Holidays::built_in().get(calendar) != Some(list);
    let is_rewritten = |own: Source| own.digest() != basis.rulebook.digest();
    if basis.edition < Edition::NEWEST.number() {
        notices.push(format!(
            "This review is on engine edition {}, and this release has edition {}. {take}",
            basis.edition,
            Edition::NEWEST
        ));
    } else if basis.rulebook.updated().is_some_and(is_rewritten) {
        notices.push(format!("This release has a newer text of the rulebook. {take}"));
    } else if holidays.iter().any(is_corrected) {
        notices.push(format!("This release has a newer list of holidays. {take}"));
    }
    if name.special.is_none()
        && basis.rulebook.updated().is_none()
        && Source::built_in(&name.index).is_some_and(is_rewritten)
    {
        let id = &name.index;
        notices.push(format!(
            "This review's rulebook is not this release's text of {id}. \
             `indexdesk review refresh {name} --rulebook {id} --reason TEXT` takes that."
        ));
    }
    if let Some((version, _)) = rulebooks::kept(tx)?
        .get(&name.index)
        .filter(|(_, source)| name.special.is_none() && source.digest() != basis.rulebook.digest())
    {
        notices
            .push(format!("The store has another text of the rulebook, version {version}. {take}"));
    }
    Ok(notices)
}

pub(super) fn sealed_sheet(seal: &Seal) -> Sheet {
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
