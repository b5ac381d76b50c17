//! Checking a chain from its first record, for a store and for an evidence pack alike.

use chrono::TimeDelta;

use super::{DeskError, Result, inputs};
use crate::digest::Digest;
use crate::edition::Edition;
use crate::keyring::Keyring;
use crate::market::Tables;
use crate::review::{
    Change, DataPin, Event, Flaw, Ledger, LoneActs, Outcome, Record, ReviewName, Seal, State, Time,
};
use crate::text;

/// Two members' clocks may differ by this much without remark.
const CLOCK_SKEW: TimeDelta = TimeDelta::minutes(10);

/// What someone who verifies knows from elsewhere.
#[derive(Clone, Debug, Default)]
pub struct Trust {
    /// A record's hash, or its start, from minutes or an export. The chain must hold it.
    pub head: Option<String>,
    /// The fingerprints of keys that replaced lost ones, which they have confirmed with the owner.
    pub keys: Vec<String>,
}

/// What a verification that passed found.
#[derive(Clone, Debug, Default)]
pub struct Verified {
    /// The number and hash of the last record.
    pub head: Option<(u64, Digest)>,
    /// The first record's author and the fingerprint of their key, on which every other signature rests.
    pub founder: Option<(String, String)>,
    /// The record whose hash was given.
    pub anchor: Option<u64>,
    pub data_versions: usize,
    /// The sealed reviews that were computed again, to the same bits.
    pub recomputed: Vec<ReviewName>,
    /// How many publications and restatements of levels were computed again, to the same bits.
    pub publications: usize,
    /// The numbers of the official changes that rest on one signature, in a committee of several.
    pub lone_acts: Vec<u64>,
    /// What was not shown.
    pub caveats: Vec<String>,
}

pub(super) struct Audit<'a> {
    trust: &'a Trust,
    keyring: &'a Keyring,
    pub ledger: Ledger,
    /// As the import records give them, in order.
    pub imports: Vec<DataPin>,
    pub found: Verified,
    /// The time of the last record.
    time: Option<Time>,
    lone_acts: LoneActs,
}

/// The verdict on a record.
pub(super) fn bad(seq: u64, why: impl ToString) -> DeskError {
    DeskError::Unverified(format!("record #{seq} is bad: {}", why.to_string()))
}

impl<'a> Audit<'a> {
    pub fn new(trust: &'a Trust, keyring: &'a Keyring) -> Self {
        Self {
            trust,
            keyring,
            ledger: Ledger::default(),
            imports: Vec::new(),
            found: Verified::default(),
            time: None,
            lone_acts: LoneActs::default(),
        }
    }

    /// Checks the next record: its encoding, link, signature and authority, and the data that it names.
    pub fn admit(&mut self, read: Result<Record, Flaw>) -> Result<Record> {
        let seq = self.ledger.next_seq();
        let record = read
            .and_then(|record| record.check_encoding().map(|()| record))
            .map_err(|flaw| bad(seq, flaw))?;
        if record.seq != seq {
            return Err(bad(
                seq,
                format!("it is missing or was moved: record #{} stands in its place", record.seq),
            ));
        }
        if let Event::Seal(seal) = &record.event
            && let Err(unknown) = Edition::numbered(seal.edition)
        {
            let why = format!("the seal in record #{seq} cannot be recomputed: {unknown}");
            return Err(DeskError::Unverified(why));
        }
        self.ledger.admit(&record).map_err(|refusal| bad(seq, refusal))?;
        match &record.event {
            Event::Committee(Change::Found { key }) => {
                self.found.founder = Some((record.author.clone(), key.fingerprint()));
            }
            Event::Committee(Change::Recover { key }) => {
                let (name, fingerprint) = (&record.author, key.fingerprint());
                let what = format!("it replaces {name}'s key without the old key's signature");
                if !self.trust.keys.contains(&fingerprint) && self.keyring.find(key).is_none() {
                    return Err(DeskError::UntrustedKey { seq, member: name.clone(), fingerprint });
                }
                self.found.caveats.push(format!(
                    "record #{seq}: {what}. The records from there on rest on your trust in \
                     {fingerprint}"
                ));
            }
            Event::Import { data, .. } if data.version as usize != self.imports.len() + 1 => {
                return Err(bad(
                    seq,
                    format!(
                        "it imports data version {}, and no record imports the one before",
                        data.version
                    ),
                ));
            }
            Event::Import { data, .. } => self.imports.push(*data),
            Event::Open { basis, .. } | Event::Refresh { basis, .. }
                if !self.imports.contains(&basis.data) =>
            {
                return Err(bad(
                    seq,
                    format!(
                        "it pins a data version {} that no record imported",
                        basis.data.version
                    ),
                ));
            }
            _ => {}
        }
        if self.lone_acts.take(&record) {
            self.found.lone_acts.push(seq);
        }
        if self.time.replace(record.time).is_some_and(|earlier| earlier - record.time > CLOCK_SKEW)
        {
            self.found.caveats.push(format!(
                "record #{seq} is dated before the record that it follows, so one of their \
                 clocks was wrong"
            ));
        }
        if self.trust.head.as_ref().is_some_and(|head| record.hash.to_string().starts_with(head)) {
            self.found.anchor = Some(seq);
        }
        Ok(record)
    }

    /// The review that the record seals, if it seals one.
    pub fn sealed_by(&self, record: &Record) -> Option<State> {
        let state = self.ledger.reviews.get(record.review.as_ref()?)?;
        matches!(record.event, Event::Seal(_)).then(|| state.clone())
    }

    /// Computes a sealed review again from `tables`, and compares every step and the sealed result.
    pub fn recompute(&mut self, state: &State, tables: Result<Tables>) -> Result<()> {
        let (State { name, basis, .. }, Some(sealed)) = (state, state.seal()) else {
            return Ok(());
        };
        let trace = match tables {
            Err(error @ DeskError::Store(_)) => return Err(error),
            tables => tables
                .and_then(|tables| inputs::replay(tables, basis, name.month, &state.changes())),
        };
        let difference = match trace {
            Err(error) => Some(format!("it cannot be computed: {error}")),
            Ok(trace) => {
                let steps = Outcome::of(&trace, basis.data).differences(&state.outcome);
                let same = Seal::of(&trace).as_ref() == Some(sealed);
                match steps.is_empty() {
                    true => (!same)
                        .then(|| "its weights, index shares, sleeves or dates differ".to_owned()),
                    false => Some(format!(
                        "the result differs at {}",
                        text::list(steps.iter().map(|step| step.title()), "and")
                    )),
                }
            }
        };
        if let Some(why) = difference {
            return Err(bad(
                state.revised,
                format!("it seals {name}, which does not recompute: {why}"),
            ));
        }
        self.found.recomputed.push(name.clone());
        Ok(())
    }

    pub fn finish(self) -> Result<Verified> {
        if let Some(head) = self.trust.head.as_ref().filter(|_| self.found.anchor.is_none()) {
            let last = self.ledger.next_seq() - 1;
            return Err(DeskError::Unverified(format!(
                "no record has the hash {head}. The chain ends at #{last}: later records were \
                 cut off, it was rebuilt, or the hash is from another store or from after this \
                 copy was made"
            )));
        }
        Ok(Verified { head: self.ledger.head, data_versions: self.imports.len(), ..self.found })
    }
}

impl Verified {
    /// What was checked, a sentence a line. The caveats are apart.
    /// `head_label` introduces the hash of the last record.
    pub fn lines(&self, head_label: &str) -> Vec<String> {
        let Some(((records, head), (founder, key))) = self.head.zip(self.founder.as_ref()) else {
            return vec!["The store has no records.".into()];
        };
        let reviews = self.recomputed.iter().map(ReviewName::to_string);
        let lines = [
            Some(format!(
                "Verified {}: one chain, each signed by a member who had the authority.",
                text::count(records as usize, "record")
            )),
            (self.data_versions > 0).then(|| {
                format!(
                    "The stored rows match the digests of {}.",
                    text::count(self.data_versions, "data version")
                )
            }),
            (reviews.len() > 0)
                .then(|| format!("Recomputed to the same bits: {}.", text::some_of(reviews, 6))),
            (self.publications > 0).then(|| {
                format!(
                    "Recomputed the levels of {}.",
                    text::count(self.publications, "publication")
                )
            }),
            (!self.lone_acts.is_empty()).then(|| {
                let numbers = self.lone_acts.iter().map(|seq| format!("#{seq}"));
                format!(
                    "Done on one signature, in a committee of several: {}. The deviations report \
                     lists each.",
                    text::some_of(numbers, 12)
                )
            }),
            Some(format!("Founded by {founder}, with the key {key}.")),
            self.anchor.map(|seq| format!("The hash that you gave is that of record #{seq}.")),
            Some(format!("{head_label}: {head}")),
        ];
        lines.into_iter().flatten().collect()
    }
}
