//! One link of the chain: a body, its canonical text, that text's hash and its author's signature.

use std::collections::BTreeSet;
use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::{Event, ReviewName, SigningKey, canonical};
use crate::digest::Digest;
use crate::market::Id;

pub type Time = chrono::DateTime<chrono::Utc>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Body {
    pub format: u32,
    /// 1 for the first record.
    pub seq: u64,
    pub previous: Option<Digest>,
    /// By the author's clock, in whole seconds.
    pub time: Time,
    pub author: String,
    pub review: Option<ReviewName>,
    pub event: Event,
    pub reason: String,
    /// The digest of the review's weights before the event, if it had any.
    pub before: Option<Digest>,
    pub after: Option<Digest>,
}

/// Its text always matches its hash. Whether the signature is good is for a [`Ledger`](super::Ledger) to say.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub body: Body,
    pub text: String,
    pub hash: Digest,
    pub signature: String,
}

/// Why some text is not a record.
#[derive(Debug, thiserror::Error)]
pub enum Flaw {
    #[error("its text does not match its hash, so it was changed after it was written")]
    Altered,
    #[error("it cannot be read: {0}")]
    Unreadable(#[from] serde_json::Error),
    #[error("it is in record format {0}, which this release does not know; use a newer indexdesk")]
    Format(u32),
    #[error("its text is not in the canonical encoding")]
    NotCanonical,
    #[error("it holds a number that is not finite")]
    NotFinite,
    #[error("it could not be signed: {0}")]
    Unsigned(#[from] ssh_key::Error),
}

impl Body {
    /// What this release writes. Each format only adds to the one before, so one reader serves them all.
    pub const FORMAT: u32 = 2;

    /// Such a record is judged by its own format's rules, which ask less of recusals and approvals.
    pub fn is_first_format(&self) -> bool {
        self.format == 1
    }

    pub fn index(&self) -> Option<&str> {
        self.review.as_ref().map(|name| name.index.as_str()).or(self.event.index())
    }

    /// In order of id, each once.
    pub fn securities(&self) -> Vec<Id> {
        BTreeSet::from_iter(self.event.securities()).into_iter().cloned().collect()
    }

    pub fn sign(self, key: &SigningKey) -> Result<Record, Flaw> {
        let text = canonical::encode(&serde_json::to_value(&self)?);
        // JSON turns such a number into null. A record that reads back differently must never reach the chain.
        if !serde_json::from_str(&text).is_ok_and(|read: Self| read == self) {
            return Err(Flaw::NotFinite);
        }
        Ok(Record { hash: Digest::of(&text), signature: key.sign(&text)?, text, body: self })
    }
}

impl Record {
    pub fn read(text: String, stated_hash: &str, signature: String) -> Result<Self, Flaw> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let is_known = |format| (1..=Body::FORMAT).contains(&format);
        let hash = Digest::of(&text);
        if hash.to_string() != stated_hash {
            return Err(Flaw::Altered);
        }
        match serde_json::from_str::<Body>(&text) {
            Ok(body) if is_known(body.format) => Ok(Self { body, text, hash, signature }),
            Ok(body) => Err(Flaw::Format(body.format)),
            Err(error) => Err(match serde_json::from_str(&text) {
                Ok(Versioned { format }) if !is_known(format) => Flaw::Format(format),
                _ => error.into(),
            }),
        }
    }

    /// Text that is canonical cannot be read two ways: it has no repeated key, for one.
    pub fn check_encoding(&self) -> Result<(), Flaw> {
        let again = canonical::encode(&serde_json::from_str(&self.text)?);
        (again == self.text).then_some(()).ok_or(Flaw::NotCanonical)
    }
}

impl Deref for Record {
    type Target = Body;

    fn deref(&self) -> &Body {
        &self.body
    }
}

/// "2024-09-13 09:30:00", in UTC.
pub fn when(time: Time) -> String {
    time.format("%Y-%m-%d %H:%M:%S").to_string()
}
