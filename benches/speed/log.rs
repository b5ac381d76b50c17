//! Makes a long log quickly, by signing copies of its last record as docs/record.md specifies.

use std::fs;

use anyhow::{Context, Result};
use duckdb::{Connection, params};
use rayon::prelude::*;
use sha2::{Digest, Sha256};
use ssh_key::{HashAlg, LineEnding, PrivateKey};

use crate::desk::Desk;

/// Repeats the last record, which must be one that can be repeated, until there are `count` in all.
pub fn lengthen(desk: &Desk, count: u64) -> Result<()> {
    let mut files = fs::read_dir(desk.keys())?.flatten();
    let key = files.find_map(|file| PrivateKey::read_openssh_file(&file.path()).ok());
    let key = key.context("the store's one member has no key")?;

    let store = Connection::open(desk.store())?;
    let newest = "SELECT seq, hash, body FROM records ORDER BY seq DESC LIMIT 1";
    let (last, mut hash, body): (u64, String, String) =
        store.query_row(newest, [], |row| row.try_into())?;
    let previous = serde_json::from_str::<serde_json::Value>(&body)?["previous"].to_string();
    let mut chain = Vec::new();
    for seq in last + 1..=count {
        let body = body
            .replace(&format!("\"seq\":{last},"), &format!("\"seq\":{seq},"))
            .replace(&previous, &format!("\"{hash}\""));
        hash = hex::encode(Sha256::digest(&body));
        chain.push((seq, hash.clone(), body));
    }
    let sign = |body: &str| {
        key.sign("indexdesk", HashAlg::Sha512, body.as_bytes())?.to_pem(LineEnding::LF)
    };
    let signatures: Vec<String> =
        chain.par_iter().map(|(.., body)| sign(body)).collect::<ssh_key::Result<_>>()?;

    store.execute_batch(
        "CREATE TABLE more AS SELECT seq, hash, body, signature FROM records LIMIT 0",
    )?;
    let mut appender = store.appender("more")?;
    for ((seq, hash, body), signature) in chain.iter().zip(signatures) {
        appender.append_row(params![seq, hash, body, signature])?;
    }
    appender.flush()?;
    store.execute_batch(&format!(
        "INSERT INTO records SELECT more.*, time, author, kind, \"index\", review, securities
             FROM more, records WHERE records.seq = {last} ORDER BY more.seq;
         DROP TABLE more"
    ))?;
    Ok(())
}
