use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum KeyError {
    /// `is_alone`: whether the member is the whole committee, which decides how a lost key is replaced.
    #[error(
        "{member}'s private key is not in {}. Copy it there from the machine or account that has \
         it (a key that indexdesk made is the file {file})",
        folder.display()
    )]
    Missing { member: String, folder: PathBuf, file: String, is_alone: bool },
    /// Front ends ask for the passphrase, unlock the key and try again.
    #[error("{member}'s key has a passphrase")]
    Locked { member: String },
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: std::io::Error },
    #[error("{0} can be read by others, so it is not used; run `chmod 600 {0}`")]
    Exposed(String),
    #[error("{} is not an Ed25519 key in OpenSSH form; `ssh-keygen -t ed25519` makes one", .0.display())]
    NotAKey(PathBuf),
    #[error("that is not the passphrase of {}", .0.display())]
    WrongPassphrase(PathBuf),
    #[error("cannot keep a key in {}: {cause}. INDEXDESK_KEYS names another folder", folder.display())]
    Unwritable { folder: PathBuf, cause: std::io::Error },
}
