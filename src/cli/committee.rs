//! `indexdesk committee`.

use std::path::PathBuf;

use super::globals;
use super::output::{self, Output};
use crate::desk::{Desk, NewKey};
use crate::market::Date;
use crate::review::{Change, Role};
use crate::step::Step;

/// Show the committee, or change it. Each change is a signed record
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk committee
  indexdesk committee add bo --role member
  indexdesk committee quorum 2 --step final")]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    /// Why, for the record
    #[arg(long, global = true, value_name = "TEXT", allow_hyphen_values = true)]
    reason: Option<String>,
    /// Show it as it stood at the end of this day, in UTC
    #[arg(long, value_name = "DATE")]
    as_of: Option<Date>,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Add a member, with their own key or one made for them
    #[command(after_help = "Examples:
  indexdesk committee add bo --role member --passphrase
  indexdesk committee add cy --role compliance --public-key cy.pub")]
    Add {
        name: String,
        /// chair, member, analyst or compliance
        #[arg(long, default_value = "member")]
        role: Role,
        #[command(flatten)]
        key: KeyArgs,
    },
    /// Remove a member. What they signed still verifies
    #[command(after_help = "Examples:
  indexdesk committee remove bo --reason \"Left the firm\"")]
    Remove { name: String },
    /// Change a member's role
    #[command(after_help = "Examples:
  indexdesk committee role bo chair")]
    Role {
        name: String,
        /// chair, member, analyst or compliance
        role: Role,
    },
    /// Change your own key, or as a chair anyone's
    #[command(after_help = "Examples:
  indexdesk committee key bo --public-key new.pub --reason \"New laptop\"")]
    Key {
        name: String,
        #[command(flatten)]
        key: KeyArgs,
    },
    /// Replace the lost key of a store's only member. `verify` reports this ever after
    #[command(after_help = "Examples:
  indexdesk committee recover --reason \"The old laptop was wiped\"")]
    Recover,
    /// Set how many approvals a step needs
    #[command(after_help = "Examples:
  indexdesk committee quorum 2
  indexdesk committee quorum 3 --step final")]
    Quorum {
        approvals: usize,
        /// By default every step
        #[arg(long)]
        step: Option<Step>,
    },
    /// Set whether an override takes effect only when a second member agrees
    #[command(after_help = "Examples:
  indexdesk committee seconding on")]
    Seconding {
        #[arg(value_parser = ["on", "off"])]
        setting: String,
    },
}

#[derive(clap::Args)]
struct KeyArgs {
    /// Their own OpenSSH Ed25519 public key. Without it, a key is made in your keys folder
    #[arg(long, value_name = "FILE")]
    public_key: Option<PathBuf>,
    /// Protect the key that is made with a passphrase, typed or from INDEXDESK_NEW_PASSPHRASE
    #[arg(long, conflicts_with = "public_key")]
    passphrase: bool,
}

impl KeyArgs {
    fn into_key(self) -> anyhow::Result<NewKey> {
        Ok(match self.public_key {
            Some(path) => NewKey::File(path),
            None => NewKey::Made {
                passphrase: self.passphrase.then(globals::new_passphrase).transpose()?,
            },
        })
    }
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        anyhow::ensure!(
            self.as_of.is_none() || self.command.is_none(),
            "--as-of only shows the past; a change is dated when it is made"
        );
        let reason = &self.reason.unwrap_or_default();
        let receipt = match self.command {
            None => {
                let committee = match self.as_of {
                    Some(day) => desk.committee_on(day)?,
                    None => desk.committee()?,
                };
                self.output.print(&desk.members(&committee))?;
                return self.output.caption(committee.rules());
            }
            Some(Command::Add { name, role, key }) => {
                desk.add_member(&name, role, &key.into_key()?, reason)
            }
            Some(Command::Remove { name }) => {
                desk.change_committee(Change::Remove { name }, reason)
            }
            Some(Command::Role { name, role }) => {
                desk.change_committee(Change::Role { name, role }, reason)
            }
            Some(Command::Key { name, key }) => desk.change_key(&name, &key.into_key()?, reason),
            Some(Command::Recover) => desk.recover_key(reason),
            Some(Command::Quorum { approvals, step }) => {
                desk.change_committee(Change::Quorum { step, approvals }, reason)
            }
            Some(Command::Seconding { setting }) => {
                desk.change_committee(Change::Seconding { required: setting == "on" }, reason)
            }
        };
        output::say(receipt?.message)
    }
}
