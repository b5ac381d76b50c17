//! The one way in which a record joins a store's chain.

use std::collections::BTreeSet;

use super::{Desk, DeskError, Result, User, reading};
use crate::keyring::KeyError;
use crate::review::{
    Body, Change, Committee, Event, Ledger, Permission, PublicKey, Record, ReviewName, Role,
    SigningKey, State,
};
use crate::store::Tx;

/// A member at work inside one transaction. Nobody else writes meanwhile, so what it reads is still so when it records.
pub struct Writer<'a> {
    pub tx: &'a mut Tx,
    pub(super) desk: &'a Desk,
    pub(super) ledger: Ledger,
    /// The reviews that have been looked for in the store.
    sought: BTreeSet<ReviewName>,
    author: String,
    key: SigningKey,
}

impl Desk {
    /// Runs `work` in one transaction, which is on disk when this returns and leaves no trace if it fails.
    /// A new store is created, and its committee founded with this user as chair.
    pub fn write<T>(
        &self,
        permission: Permission,
        work: impl FnOnce(&mut Writer) -> Result<T>,
    ) -> Result<T> {
        let mut work = Some(work);
        // A passphrase is asked for between two attempts, so that nobody waits on the lock while it is typed.
        loop {
            let attempt = self.store.write(|tx| {
                let mut writer = Writer::begin(self, tx, permission)?;
                work.take().map(|work| work(&mut writer)).transpose()
            });
            match (attempt, &self.keyring.ask) {
                (Err(DeskError::Key(KeyError::Locked { member })), Some(ask)) if work.is_some() => {
                    self.unlock(&ask(&member).ok_or(KeyError::Locked { member })?)?;
                }
                (attempt, _) => return attempt?.ok_or(crate::progress::Cancelled.into()),
            }
        }
    }

    /// [`write`](Self::write), for work that makes no sense on a new store and so does not create one.
    pub fn amend<T>(
        &self,
        permission: Permission,
        work: impl FnOnce(&mut Writer) -> Result<T>,
    ) -> Result<T> {
        if self.store.exists() { self.write(permission, work) } else { Err(self.no_data()) }
    }

    /// Opens this member's key, and keeps it open for as long as this desk and its clones last.
    pub fn unlock(&self, passphrase: &str) -> Result<()> {
        let committee = self.committee()?;
        let author = self.author(&committee);
        let key = match committee.members.is_empty() {
            true => self.keyring.founding_key(author)?,
            false => committee.member(author)?.key.clone(),
        };
        self.keyring.signing_key(author, &key, committee.members.len() == 1, Some(passphrase))?;
        Ok(())
    }

    /// Whether a write would need this member's passphrase first. It reads their key, but not the store.
    pub fn is_locked(&self, committee: &Committee) -> bool {
        let author = self.author(committee);
        let key = match committee.members.get(author) {
            Some(member) => Some(member.key.clone()),
            None => self.keyring.own_key().filter(|_| committee.members.is_empty()),
        };
        key.is_some_and(|key| {
            matches!(
                self.keyring.signing_key(author, &key, false, None),
                Err(KeyError::Locked { .. })
            )
        })
    }

    /// The name that this desk signs with.
    pub fn author<'a>(&'a self, committee: &'a Committee) -> &'a str {
        match (&self.user, committee.members.keys().next()) {
            (User::Login(_), Some(sole)) if committee.members.len() == 1 => sole,
            (User::Login(name) | User::Named(name), _) => name,
        }
    }

    /// None for someone who is not on the committee. The first user of a new store will be its chair.
    pub fn role(&self, committee: &Committee) -> Option<Role> {
        let seated = committee.members.get(self.author(committee)).map(|member| member.role);
        seated.or(committee.members.is_empty().then_some(Role::Chair))
    }
}

impl<'a> Writer<'a> {
    fn begin(desk: &'a Desk, tx: &'a mut Tx, permission: Permission) -> Result<Self> {
        let ledger = reading::ledger(tx)?;
        let author = desk.author(&ledger.committee);
        if ledger.head.is_none() {
            let key = desk.keyring.founding_key(author)?;
            let mut writer = Self::with_key(desk, tx, ledger, &key)?;
            writer.record(None, "", Event::Committee(Change::Found { key }))?;
            return Ok(writer);
        }
        ledger.committee.permit(author, permission)?;
        let key = ledger.committee.member(author)?.key.clone();
        Self::with_key(desk, tx, ledger, &key)
    }

    pub(super) fn with_key(
        desk: &'a Desk,
        tx: &'a mut Tx,
        ledger: Ledger,
        key: &PublicKey,
    ) -> Result<Self> {
        let author = desk.author(&ledger.committee).to_owned();
        let key =
            desk.keyring.signing_key(&author, key, ledger.committee.members.len() == 1, None)?;
        Ok(Self { tx, desk, ledger, sought: BTreeSet::new(), author, key })
    }

    pub fn author(&self) -> &str {
        &self.author
    }

    /// A review as it stands, with whatever this writer has recorded.
    pub fn state(&mut self, name: &ReviewName) -> Result<State> {
        self.seek(name)?;
        self.ledger.reviews.get(name).cloned().ok_or_else(|| reading::no_review(self.tx, name))
    }

    pub(super) fn seek(&mut self, name: &ReviewName) -> Result<()> {
        if self.sought.insert(name.clone()) {
            self.ledger
                .reviews
                .extend(reading::state(self.tx, name)?.map(|state| (name.clone(), state)));
        }
        Ok(())
    }

    /// Signs the event and appends it, if the rules allow this member to.
    pub fn record(
        &mut self,
        review: Option<&ReviewName>,
        reason: &str,
        event: Event,
    ) -> Result<Record> {
        if let Some(name) = review {
            self.seek(name)?;
        }
        let (before, after) =
            review.map(|name| self.ledger.weights_around(name, &event)).unwrap_or_default();
        let body = Body {
            format: Body::FORMAT,
            seq: self.ledger.next_seq(),
            previous: self.ledger.head.map(|(_, hash)| hash),
            time: self.desk.time_of_record(self.tx)?,
            author: self.author.clone(),
            review: review.cloned(),
            event,
            reason: reason.trim().to_owned(),
            before,
            after,
        };
        let record = body.sign(&self.key).map_err(DeskError::Unrecordable)?;
        self.ledger.admit(&record)?;
        self.tx.append(&[reading::row(&record)])?;
        Ok(record)
    }
}
