//! Reading a review's records, and finding what its reader should know first.

use super::{Desk, DeskError, LogFilter, Result, index, reading, rulebooks};
use crate::edition::Edition;
use crate::market::Holidays;
use crate::review::{Kind, Notice, Proceedings, ReviewName, State, Status};
use crate::rulebook::Source;
use crate::store::Tx;

impl Desk {
    /// A review's [`Proceedings::notices`] alone.
    pub fn notices(&self, name: &ReviewName) -> Result<Vec<Notice>> {
        self.read(|tx| {
            reading::state(tx, name)?.map_or(Ok(Vec::new()), |state| notices(tx, &state))
        })
    }

    pub fn proceedings(&self, name: &ReviewName) -> Result<Proceedings> {
        self.read(|tx| Proceedings::read(tx, name, None))
    }
}

impl Proceedings {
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
                return Err(DeskError::NotYetOpened { review: name.clone(), seq });
            }
            (None, None) => return Err(reading::no_review(tx, name)),
        };
        let closed = (state.status != Status::Open).then_some(state.revised);
        let notices = if until.is_none() { notices(tx, &state)? } else { Vec::new() };
        let committee = reading::committee(tx, closed.or(until))?;
        let mut read = Self { committee, state, records: records.into(), head, notices };
        if let (count @ 1.., None) = (read.awaiting_proposals(), until) {
            read.notices.push(Notice::Proposals(count));
        }
        Ok(read)
    }
}

fn notices(tx: &Tx, state: &State) -> Result<Vec<Notice>> {
    let (name, is_open) = (&state.name, state.status == Status::Open);
    let milestones = reading::milestones(tx, Some(&name.index))?;
    let restatement = milestones.iter().rfind(|(other, (_, kind))| {
        other.original() == name.original() && *other > name && *kind != Kind::Abandon
    });
    let mut notices = Vec::from_iter(restatement.map(|(later, (_, kind))| {
        let (review, by) = (name.clone(), later.clone());
        if *kind == Kind::Seal {
            Notice::Restated { review, by }
        } else {
            Notice::BeingRestated { review, by }
        }
    }));
    if state.status == Status::Abandoned {
        return Ok(notices);
    }
    // A notice is never a reason for a review to be unreadable. Sealing meets the same error, and reports it.
    notices.extend(
        index::obstacles(tx, state, state.seal().map(|seal| &seal.weights)).unwrap_or_default(),
    );
    let pinned = state.basis.data.version;
    if let Some(newest) = tx.latest_version()?.filter(|newest| is_open && newest.number > pinned) {
        notices.push(Notice::NewerData { pinned, newest: newest.number });
    }
    let last_before = |wanted: Kind| {
        milestones
            .iter()
            .rfind(|(other, (_, kind))| other.original() < name.original() && *kind == wanted)
    };
    let sealed = last_before(Kind::Seal);
    if let Some((earlier, _)) = sealed.filter(|(_, (seq, _))| *seq > state.based) {
        notices.push(Notice::EarlierSealed { earlier: earlier.clone(), is_open });
    }
    if is_open {
        let unsealed = last_before(Kind::Open).map(|(earlier, _)| earlier);
        let unsealed =
            unsealed.filter(|earlier| sealed.is_none_or(|(sealed, _)| sealed < *earlier));
        notices.extend(unsealed.cloned().map(Notice::EarlierUnsealed));
        notices.extend(newer_rules(tx, state)?);
    }
    Ok(notices)
}

fn newer_rules(tx: &Tx, State { name, basis, .. }: &State) -> Result<Vec<Notice>> {
    let mut notices = Vec::new();
    let holidays = basis.compile().map(|rulebook| rulebook.holidays).unwrap_or_default();
    let is_corrected = |(calendar, list)| Holidays::built_in().get(calendar) != Some(list);
    let differs = |other: &Source| other.digest() != basis.rulebook.digest();
    let updated = basis.rulebook.updated();
    if basis.edition < Edition::NEWEST.number() {
        notices.push(Notice::OlderEdition(basis.edition));
    } else if updated.as_ref().is_some_and(differs) {
        notices.push(Notice::NewerBuiltInText);
    } else if holidays.iter().any(is_corrected) {
        notices.push(Notice::NewerHolidays);
    }
    // A special rebalance's rulebook was made for it, and is no version of the index's own.
    if name.special.is_none() {
        if updated.is_none() && Source::built_in(&name.index).as_ref().is_some_and(differs) {
            notices.push(Notice::NotTheBuiltInText(name.index.clone()));
        }
        if let Some((version, _)) =
            rulebooks::kept(tx)?.get(&name.index).filter(|(_, kept)| differs(kept))
        {
            notices.push(Notice::OtherKeptText { version: *version });
        }
    }
    Ok(notices)
}
