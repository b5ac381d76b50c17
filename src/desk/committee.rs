//! Changing who sits on the committee and how it decides.

use std::path::PathBuf;

use super::{Desk, DeskError, LogFilter, Receipt, Result, Writer, reading};
use crate::keyring::{self, public_half};
use crate::market::Date;
use crate::review::{Change, Committee, Event, Kind, Permission, PublicKey, Role};
use crate::sheet::Sheet;
use crate::tables;

/// Where a member's new key comes from.
#[derive(Clone, Debug)]
pub enum NewKey {
    /// Either half of their own pair. Only the public half is kept.
    File(PathBuf),
    /// Made in the keyring of whoever is at this desk.
    Made { passphrase: Option<String> },
}

impl Desk {
    /// Empty for a new store.
    pub fn committee(&self) -> Result<Committee> {
        Ok(self.read_if_any(|tx| reading::committee(tx, None))?.unwrap_or_default())
    }

    /// As it stood at the end of that day, in UTC.
    pub fn committee_on(&self, day: Date) -> Result<Committee> {
        self.read(|tx| {
            let by_then =
                LogFilter { to: Some(day), last: Some(1), ..LogFilter::of(&[Kind::Committee]) };
            let last =
                reading::records(tx, &by_then)?.pop().ok_or(DeskError::NotYetFounded(day))?;
            reading::committee(tx, Some(last.seq))
        })
    }

    /// The members, and whether each can sign from this account.
    pub fn members(&self, committee: &Committee) -> Sheet {
        tables::members_sheet(committee, |key| self.keyring.find(key).is_some())
    }

    /// For the changes that bring no new key: removal, role, quorum and seconding.
    pub fn change_committee(&self, change: Change, reason: &str) -> Result<Receipt> {
        self.write(Permission::Attend, |writer| {
            writer.record(None, reason, Event::Committee(change)).map(Receipt::of)
        })
    }

    pub fn add_member(
        &self,
        name: &str,
        role: Role,
        key: &NewKey,
        reason: &str,
    ) -> Result<Receipt> {
        let change = |key| Change::Add { name: name.to_owned(), role, key };
        self.write(Permission::Govern, |writer| {
            self.with_new_key(name, key, |key| {
                writer.record(None, reason, Event::Committee(change(key)))
            })
        })
    }

    /// The old key signs for its replacement, or a chair does.
    pub fn change_key(&self, name: &str, key: &NewKey, reason: &str) -> Result<Receipt> {
        let change = |key| Change::Key { name: name.to_owned(), key };
        self.write(Permission::Attend, |writer| {
            self.with_new_key(name, key, |key| {
                writer.record(None, reason, Event::Committee(change(key)))
            })
        })
    }

    /// Gives a sole member who has lost their key a new one. Verification reports this ever after.
    pub fn recover_key(&self, reason: &str) -> Result<Receipt> {
        if !self.store.exists() {
            return Err(self.no_data());
        }
        if reason.trim().is_empty() {
            return Err(DeskError::UnexplainedRecovery);
        }
        self.store.write(|tx| {
            let ledger = reading::ledger(tx)?;
            let author = self.author(&ledger.committee).to_owned();
            if let Some((path, _)) = self.keyring.find(&ledger.committee.member(&author)?.key) {
                return Err(DeskError::KeyNotLost { member: author, path });
            }
            self.with_new_key(&author, &NewKey::Made { passphrase: None }, |key| {
                Writer::with_key(self, tx, ledger, &key)?.record(
                    None,
                    reason,
                    Event::Committee(Change::Recover { key }),
                )
            })
        })
    }

    /// A key that was made for a change that is then refused is not left behind.
    pub(super) fn with_new_key(
        &self,
        name: &str,
        key: &NewKey,
        record: impl FnOnce(PublicKey) -> Result<crate::review::Record>,
    ) -> Result<Receipt> {
        let passphrase = match key {
            NewKey::File(path) => return record(public_half(path)?).map(Receipt::of),
            NewKey::Made { passphrase } => passphrase.as_deref(),
        };
        let (key, path) = self.keyring.make(name, passphrase)?;
        let mut receipt = record(key).map(Receipt::of).inspect_err(|_| keyring::discard(&path))?;
        receipt.message += &format!(" {name}'s private key is {}.", path.display());
        Ok(receipt)
    }
}
