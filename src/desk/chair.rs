//! Giving a store's first chair a person's name, where it would otherwise be that of an account.

use super::{Desk, NewKey, Result, User};
use crate::review::{Change, Committee, Event, Permission, Role, Stage};

/// Who sets the demo up, where the login names nobody.
const DEMO: &str = "demo";
/// Logins that come with a machine, and name nobody.
const ACCOUNTS: [&str; 10] = [
    DEMO,
    "root",
    "admin",
    "administrator",
    "user",
    "ubuntu",
    "debian",
    "ec2-user",
    "vagrant",
    "vscode",
];

impl Desk {
    /// Whether whoever is here should be asked their name: they are about to found the committee,
    /// or they are all of it under an account's name, and no approval of theirs would be lost with it.
    pub fn chair_lacks_name(&self, committee: &Committee) -> Result<bool> {
        if matches!(self.user, User::Named(_)) {
            return Ok(false);
        }
        if committee.members.is_empty() {
            return Ok(true);
        }
        // A key that was made for them must not replace one that they chose or protected.
        let has_plain_key = self.keyring.own_key().is_none() && !self.is_locked(committee);
        if committee.members.len() > 1 || self.names_a_person(committee) || !has_plain_key {
            return Ok(false);
        }
        for review in self.reviews()? {
            if matches!(review.stage, Stage::Open { .. })
                && self.proceedings(&review.name)?.state.has_approvals()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn names_a_person(&self, committee: &Committee) -> bool {
        !ACCOUNTS.contains(&self.author(committee).to_lowercase().as_str())
    }

    /// The same desk, for someone whose login is not their name. A member who was named outright stays so.
    pub fn known_as(&self, name: &str) -> Self {
        match self.user {
            User::Login(_) => Self { user: User::Login(name.to_owned()), ..self.clone() },
            User::Named(_) => self.clone(),
        }
    }

    /// The desk at which the workstation makes the demo, whose records should not say "root" either.
    pub fn for_making_demo(&self) -> Self {
        if self.names_a_person(&Committee::default()) { self.clone() } else { self.known_as(DEMO) }
    }

    /// Founds the committee under this name, or hands it over from the account, in signed records like any others.
    pub fn name_chair(&self, name: &str) -> Result<()> {
        let committee = self.committee()?;
        if committee.members.is_empty() {
            return self.known_as(name).write(Permission::Govern, |_| Ok(()));
        }
        let account = self.author(&committee).to_owned();
        if account == name {
            return Ok(());
        }
        let reason = format!("The account {account} is {name}");
        self.write(Permission::Govern, |writer| {
            self.with_new_key(name, &NewKey::Made { passphrase: None }, |key| {
                let add = Change::Add { name: name.to_owned(), role: Role::Chair, key };
                writer.record(None, &reason, Event::Committee(add))?;
                writer.record(None, &reason, Event::Committee(Change::Remove { name: account }))
            })?;
            Ok(())
        })
    }
}
