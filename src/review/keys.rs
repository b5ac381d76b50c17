//! Ed25519 keys in OpenSSH form, and signatures that `ssh-keygen -Y verify` accepts.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use ssh_key::{HashAlg, LineEnding, SshSig};

/// Keeps a record's signature from being passed off as a signature on anything else, and the reverse.
const NAMESPACE: &str = "indexdesk";

/// Always Ed25519, and without a comment, so two copies of one key are equal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct PublicKey(ssh_key::PublicKey);

/// An Ed25519 private key, not encrypted.
#[derive(Clone, Debug)]
pub struct SigningKey(ssh_key::PrivateKey);

#[derive(Debug, thiserror::Error)]
#[error("it is not an Ed25519 key in OpenSSH form; `ssh-keygen -t ed25519` makes one")]
pub struct BadKey;

impl PublicKey {
    pub fn new(key: &ssh_key::PublicKey) -> Result<Self, BadKey> {
        key.key_data().is_ed25519().then(|| Self(key.key_data().clone().into())).ok_or(BadKey)
    }

    /// `SHA256:...`, as `ssh-keygen -l` prints it.
    pub fn fingerprint(&self) -> String {
        self.0.fingerprint(HashAlg::Sha256).to_string()
    }

    pub fn signed(&self, text: &str, signature: &str) -> bool {
        SshSig::from_pem(signature)
            .is_ok_and(|signature| self.0.verify(NAMESPACE, text.as_bytes(), &signature).is_ok())
    }
}

impl FromStr for PublicKey {
    type Err = BadKey;

    fn from_str(line: &str) -> Result<Self, BadKey> {
        Self::new(&ssh_key::PublicKey::from_openssh(line.trim()).map_err(|_| BadKey)?)
    }
}

impl TryFrom<String> for PublicKey {
    type Error = BadKey;

    fn try_from(line: String) -> Result<Self, BadKey> {
        line.parse()
    }
}

impl From<PublicKey> for String {
    fn from(key: PublicKey) -> Self {
        key.0.to_string()
    }
}

impl SigningKey {
    pub fn new(key: ssh_key::PrivateKey) -> Result<Self, BadKey> {
        (key.public_key().key_data().is_ed25519() && !key.is_encrypted())
            .then_some(Self(key))
            .ok_or(BadKey)
    }

    pub fn public(&self) -> PublicKey {
        PublicKey(self.0.public_key().key_data().clone().into())
    }

    pub fn sign(&self, text: &str) -> Result<String, ssh_key::Error> {
        self.0.sign(NAMESPACE, HashAlg::Sha512, text.as_bytes())?.to_pem(LineEnding::LF)
    }
}
