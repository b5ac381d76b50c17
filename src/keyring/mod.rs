//! Private keys: files in the user's settings folder, never in a store.

mod error;

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use ssh_key::private::Ed25519Keypair;
use ssh_key::rand_core::{OsRng, RngCore};
use ssh_key::{LineEnding, PrivateKey};

use crate::digest::Digest;
use crate::review::{PublicKey, SigningKey};

pub use error::KeyError;

type Result<T> = std::result::Result<T, KeyError>;

/// Far above the size of any key file.
const MOST_BYTES: u64 = 64 * 1024;

/// Asks a member for their passphrase. None if nobody can be asked.
pub type Ask = Arc<dyn Fn(&str) -> Option<String> + Send + Sync>;

#[derive(Clone)]
pub struct Keyring {
    folder: PathBuf,
    /// The member's own key file, which is tried first and which founds a new store.
    own: Option<PathBuf>,
    pub ask: Option<Ask>,
    /// Makes the secret of a new key. Its argument tells apart the keys of one folder.
    pub seed: fn(&str) -> [u8; 32],
    unlocked: Arc<Mutex<Vec<SigningKey>>>,
}

impl Keyring {
    pub fn new(folder: PathBuf, own: Option<PathBuf>) -> Self {
        let seed = |_: &str| {
            let mut seed = [0; 32];
            OsRng.fill_bytes(&mut seed);
            seed
        };
        Self { folder, own, ask: None, seed, unlocked: Arc::default() }
    }

    /// Without this, a key with a passphrase gives [`KeyError::Locked`].
    pub fn asking(self, ask: impl Fn(&str) -> Option<String> + Send + Sync + 'static) -> Self {
        Self { ask: Some(Arc::new(ask)), ..self }
    }

    /// The same keyring, with no passphrase remembered.
    pub fn locked(&self) -> Self {
        Self { unlocked: Arc::default(), ..self.clone() }
    }

    pub fn own_key(&self) -> Option<PublicKey> {
        public_half(self.own.as_deref()?).ok()
    }

    /// The key that founds a store: the member's own if they named one, or else a new one.
    pub fn founding_key(&self, member: &str) -> Result<PublicKey> {
        self.own.as_deref().map_or_else(|| self.make(member, None).map(|(key, _)| key), public_half)
    }

    /// Makes a key, in a file that only its owner can read, and says where.
    pub fn make(&self, member: &str, passphrase: Option<&str>) -> Result<(PublicKey, PathBuf)> {
        let seed = (self.seed)(&format!("{member} {}", self.files().len()));
        let mut key = PrivateKey::from(Ed25519Keypair::from_seed(&seed));
        key.set_comment(member);
        let public =
            PublicKey::new(key.public_key()).map_err(|_| KeyError::NotAKey(self.folder.clone()))?;
        let path = self.folder.join(file_name(member, &public));
        let keep = || -> std::io::Result<()> {
            let line = key.public_key().to_openssh().map_err(std::io::Error::other)?;
            let stored = match passphrase.filter(|passphrase| !passphrase.is_empty()) {
                Some(passphrase) => {
                    key.encrypt(&mut OsRng, passphrase).map_err(std::io::Error::other)?
                }
                None => key.clone(),
            };
            make_private_folder(&self.folder)?;
            // A temporary file is born with mode 0600. The key is on disk before any record depends on it.
            let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
            file.write_all(
                stored.to_openssh(LineEnding::LF).map_err(std::io::Error::other)?.as_bytes(),
            )?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            fs::write(path.with_extension("pub"), line + "\n")?;
            if cfg!(unix) { fs::File::open(&self.folder)?.sync_all() } else { Ok(()) }
        };
        keep().map_err(|cause| KeyError::Unwritable { folder: self.folder.clone(), cause })?;
        Ok((public, path))
    }

    fn files(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let kept = entries
            .map(|entry| entry.path())
            .filter(|path| path.is_file() && path.extension().is_none_or(|end| end != "pub"));
        self.own.iter().cloned().chain(kept).collect()
    }

    /// The file that holds the private half of `public`.
    pub fn find(&self, public: &PublicKey) -> Option<(PathBuf, PrivateKey)> {
        self.files().into_iter().find_map(|path| {
            let key = private_key(&read(&path).ok()?)?;
            PublicKey::new(key.public_key())
                .is_ok_and(|found| found == *public)
                .then_some((path, key))
        })
    }

    /// `is_alone`: whether the member is the whole committee, which decides how a lost key is replaced.
    pub fn signing_key(
        &self,
        member: &str,
        public: &PublicKey,
        is_alone: bool,
        passphrase: Option<&str>,
    ) -> Result<SigningKey> {
        let unlocked = self
            .unlocked
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .find(|key| key.public() == *public)
            .cloned();
        if let Some(key) = unlocked {
            return Ok(key);
        }
        let Some((path, key)) = self.find(public) else {
            self.own.as_deref().map(public_half).transpose()?;
            let (member, file) = (member.to_owned(), file_name(member, public));
            return Err(KeyError::Missing { member, folder: self.folder.clone(), file, is_alone });
        };
        if is_exposed(&path) {
            return Err(KeyError::Exposed(path.display().to_string()));
        }
        let key = match (key.is_encrypted(), passphrase) {
            (false, _) => key,
            (true, None) => return Err(KeyError::Locked { member: member.to_owned() }),
            (true, Some(passphrase)) => {
                key.decrypt(passphrase).map_err(|_| KeyError::WrongPassphrase(path.clone()))?
            }
        };
        let key = SigningKey::new(key).map_err(|_| KeyError::NotAKey(path))?;
        self.unlocked.lock().unwrap_or_else(PoisonError::into_inner).push(key.clone());
        Ok(key)
    }
}

/// The public key in a file that holds either half of a pair.
pub fn public_half(path: &Path) -> Result<PublicKey> {
    let text = read(path).map_err(|cause| KeyError::Unreadable { path: path.to_owned(), cause })?;
    let key = match private_key(&text) {
        Some(private) => PublicKey::new(private.public_key()),
        None => String::from_utf8_lossy(&text).parse(),
    };
    key.map_err(|_| KeyError::NotAKey(path.to_owned()))
}

/// OpenSSH reads lines of any width and blank lines after the key, as password managers leave them. The decoder wants
/// them as `ssh-keygen` writes them.
fn private_key(bytes: &[u8]) -> Option<PrivateKey> {
    const BEGIN: &str = "-----BEGIN OPENSSH PRIVATE KEY-----";
    const END: &str = "-----END OPENSSH PRIVATE KEY-----";
    let (body, _) = std::str::from_utf8(bytes).ok()?.split_once(BEGIN)?.1.split_once(END)?;
    let letters: Vec<u8> = body.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let lines =
        [BEGIN.as_bytes()].into_iter().chain(letters.chunks(70)).chain([END.as_bytes(), &[][..]]);
    PrivateKey::from_openssh(lines.collect::<Vec<_>>().join(&b'\n')).ok()
}

/// Removes a key that no record names. One that cannot be removed does no harm.
pub fn discard(path: &Path) {
    let _ = fs::remove_file(path).and_then(|()| fs::remove_file(path.with_extension("pub")));
}

fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(MOST_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Safe as a file's name whatever the member's is, and different for each of their keys.
fn file_name(member: &str, key: &PublicKey) -> String {
    let plain: String =
        member.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    format!("{plain}-{}", Digest::of(key.fingerprint()).short())
}

fn make_private_folder(folder: &Path) -> std::io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    folder.parent().map_or(Ok(()), fs::create_dir_all)?;
    builder.recursive(true).create(folder)
}

#[cfg(unix)]
fn is_exposed(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    fs::metadata(path).is_ok_and(|about| about.permissions().mode() & 0o077 != 0)
}

/// Elsewhere the settings folder is private to its user.
#[cfg(not(unix))]
fn is_exposed(_: &Path) -> bool {
    false
}
