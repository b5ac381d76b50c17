//! The options that go with every command, and the environment that a desk is made from.

use std::env;
use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::Context;
use directories::ProjectDirs;

use crate::desk::Desk;
use crate::keyring::Keyring;
use crate::review::Time;
use crate::text;

/// The demo's file in the user's data folder.
pub const DEMO_STORE: &str = "demo.duckdb";

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub struct Globals {
    /// The store; by default store.duckdb in your data folder
    #[arg(
        long,
        global = true,
        env = "INDEXDESK_STORE",
        hide_env_values = true,
        value_name = "FILE"
    )]
    pub store: Option<PathBuf>,
    /// The member of the committee to act as; by default your login name
    #[arg(
        long = "as",
        global = true,
        env = "INDEXDESK_MEMBER",
        hide_env_values = true,
        value_name = "MEMBER"
    )]
    pub member: Option<String>,
    /// Your own OpenSSH Ed25519 private key, if it is not in the keys folder
    #[arg(long, global = true, env = "INDEXDESK_KEY", hide_env_values = true, value_name = "FILE")]
    key: Option<PathBuf>,
}

impl Globals {
    /// A desk for a command, which asks for a passphrase if it needs one.
    pub fn desk(&self) -> anyhow::Result<Desk> {
        let ask = |member: &str| {
            passphrase(&format!("Passphrase of {}'s key: ", text::printable(member)))
        };
        self.desk_at(self.store_or("store.duckdb")?, self.keyring()?.asking(ask))
    }

    /// A desk at the demo's usual store, whatever other store is named.
    pub fn demo_desk(&self) -> anyhow::Result<Desk> {
        self.desk_at(folders()?.data_dir().join(DEMO_STORE), self.keyring()?)
    }

    /// The store that was named, or else that file in the user's data folder.
    pub fn store_or(&self, file: &str) -> anyhow::Result<PathBuf> {
        self.store.clone().map_or_else(|| Ok(folders()?.data_dir().join(file)), Ok)
    }

    /// It asks for no passphrase, so it suits a screen.
    pub fn keyring(&self) -> anyhow::Result<Keyring> {
        let folder = variable("INDEXDESK_KEYS").map_or_else(
            || anyhow::Ok(folders()?.config_dir().join("keys")),
            |folder| Ok(folder.into()),
        )?;
        Ok(Keyring::new(folder, self.key.clone()))
    }

    pub fn desk_at(&self, store: PathBuf, keyring: Keyring) -> anyhow::Result<Desk> {
        let login =
            ["USER", "LOGNAME", "USERNAME"].into_iter().find_map(variable).or_else(account_name);
        let mut desk = Desk::new(&store, keyring, login.as_deref().unwrap_or("user"));
        if self.store.is_none() {
            desk = desk.with_private_store();
        }
        if let Some(member) = &self.member {
            desk = desk.as_member(member);
        }
        if let Some(now) = variable("INDEXDESK_NOW") {
            let now: Time =
                now.parse().context("INDEXDESK_NOW is not a time such as 2024-09-13T09:30:00Z")?;
            desk = desk.with_clock(move || now);
        }
        Ok(desk)
    }
}

/// From INDEXDESK_PASSPHRASE, or else typed at the terminal if there is one.
fn passphrase(prompt: &str) -> Option<String> {
    variable("INDEXDESK_PASSPHRASE").or_else(|| typed_secret(prompt))
}

/// For a key about to be made: from INDEXDESK_NEW_PASSPHRASE, or else typed twice.
pub fn new_passphrase() -> anyhow::Result<String> {
    if let Some(passphrase) = variable("INDEXDESK_NEW_PASSPHRASE") {
        return Ok(passphrase);
    }
    let first = typed_secret("Passphrase of the new key: ")
        .context("there is no terminal to type a passphrase at; set INDEXDESK_NEW_PASSPHRASE")?;
    anyhow::ensure!(
        typed_secret("Again: ").as_ref() == Some(&first),
        "the two passphrases differ, so nothing was changed"
    );
    Ok(first)
}

fn typed_secret(prompt: &str) -> Option<String> {
    std::io::stdin().is_terminal().then(|| rpassword::prompt_password(prompt).ok()).flatten()
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

/// The login name where no variable gives it, as in many containers.
fn account_name() -> Option<String> {
    let printed = std::process::Command::new("id")
        .arg("-un")
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8(printed.stdout).ok()?.trim().to_owned()).filter(|name| !name.is_empty())
}

pub fn folders() -> anyhow::Result<ProjectDirs> {
    ProjectDirs::from("", "", "indexdesk")
        .context("there is no home folder; set HOME, or both INDEXDESK_STORE and INDEXDESK_KEYS")
}
