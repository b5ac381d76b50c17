//! Edits a store and a pack behind the product's back, and expects `verify` to name the first bad record.
//!
//! The hashing and signing here follow docs/record.md, and share no code with the product.

use std::collections::BTreeMap;
use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use ssh_key::private::Ed25519Keypair;
use ssh_key::{HashAlg, LineEnding, PrivateKey};

use crate::harness::Home;
use crate::paper::{self, REVIEW};

/// The numbers of some records. 5 adds the analyst `cy`, 7 to 14 are the approvals, and 16 exports the pack.
const OPEN: usize = 4;
const OVERRIDE: usize = 6;
const SEAL: usize = 15;

type Files = BTreeMap<String, Vec<u8>>;

struct Original {
    store: Vec<u8>,
    pack: Files,
    keys: BTreeMap<String, PrivateKey>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Link {
    hash: String,
    signature: String,
    text: String,
    /// Its number in the original, whose columns it keeps in a store.
    #[serde(skip)]
    origin: usize,
}

static ORIGINAL: LazyLock<Original> = LazyLock::new(|| {
    let home = paper::opened();
    home.ok("committee add cy --role analyst");
    home.ok(&format!("review override {REVIEW} exclude A --reason Takeover"));
    home.seal(REVIEW);
    home.ok(&format!("review pack {REVIEW} --out pack.zip"));
    let mut archive =
        zip::ZipArchive::new(std::fs::File::open(home.path("pack.zip")).unwrap()).unwrap();
    let entries = 0..archive.len();
    let unpack = |place| {
        let (mut entry, mut bytes) = (archive.by_index(place).unwrap(), Vec::new());
        entry.read_to_end(&mut bytes).unwrap();
        (entry.name().unwrap().into_owned(), bytes)
    };
    let files = std::fs::read_dir(home.path("keys")).unwrap();
    let keys = files.filter_map(|file| PrivateKey::read_openssh_file(&file.unwrap().path()).ok());
    Original {
        store: std::fs::read(home.path("store.duckdb")).unwrap(),
        pack: entries.map(unpack).collect(),
        keys: keys.map(|key| (key.comment().to_owned(), key)).collect(),
    }
});

fn chain() -> Vec<Link> {
    let links =
        serde_json::Deserializer::from_slice(&ORIGINAL.pack["records.jsonl"]).into_iter::<Link>();
    links.zip(1..).map(|(link, origin)| Link { origin, ..link.unwrap() }).collect()
}

fn sha256(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(Sha256::digest(bytes))
}

fn stranger() -> PrivateKey {
    Ed25519Keypair::from_seed(&[7; 32]).into()
}

/// The chain with one record's text changed, and nothing else.
fn edited(seq: usize, old: &str, new: &str) -> Vec<Link> {
    let mut links = chain();
    assert!(links[seq - 1].text.contains(old), "{}", links[seq - 1].text);
    links[seq - 1].text = links[seq - 1].text.replace(old, new);
    links
}

/// Makes each record's hash and link right again, and signs those that changed if there is a key.
fn rebuilt(mut links: Vec<Link>, key: Option<&PrivateKey>) -> Vec<Link> {
    let mut previous: Option<(String, String)> = None;
    for link in &mut links {
        if let Some((old, new)) = &previous {
            link.text = link.text.replace(old, new);
        }
        let old = std::mem::replace(&mut link.hash, sha256(&link.text));
        if let Some(key) = key.filter(|_| old != link.hash) {
            link.signature = key
                .sign("indexdesk", HashAlg::Sha512, link.text.as_bytes())
                .unwrap()
                .to_pem(LineEnding::LF)
                .unwrap();
        }
        previous = Some((old, link.hash.clone()));
    }
    links
}

/// A home with no keys, whose store holds `links` and has had `sql` run on it.
fn store_with(links: &[Link], sql: &str) -> Home {
    let home = Home::new();
    home.write("store.duckdb", &ORIGINAL.store);
    let store = duckdb::Connection::open(home.path("store.duckdb")).unwrap();
    store
        .execute_batch("BEGIN; CREATE TEMP TABLE old AS FROM records; DELETE FROM records")
        .unwrap();
    let insert = "INSERT INTO records SELECT * REPLACE (? AS seq, ? AS hash, ? AS body, ? AS \
             signature) FROM old WHERE seq = ?";
    let mut insert = store.prepare(insert).unwrap();
    for (link, seq) in links.iter().zip(1u64..) {
        insert
            .execute(duckdb::params![seq, link.hash, link.text, link.signature, link.origin])
            .unwrap();
    }
    store.execute_batch(&format!("{sql}; COMMIT")).unwrap();
    home
}

/// A home with no store, and a pack.zip that holds `links` and `files`.
fn pack_with(links: &[Link], mut files: Files) -> Home {
    let lines: String =
        links.iter().map(|link| serde_json::to_string(link).unwrap() + "\n").collect();
    files.insert("records.jsonl".into(), lines.into());
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&bytes).unwrap();
    }
    let home = Home::new();
    home.write("pack.zip", archive.finish().unwrap().into_inner());
    home
}

#[track_caller]
fn caught(links: &[Link], words: &str) {
    store_with(links, "").refused("verify", words);
    pack_with(links, ORIGINAL.pack.clone()).refused("verify pack.zip", words);
}

#[test]
fn copies_that_are_not_edited_verify() {
    let (links, head) = (rebuilt(chain(), None), &chain()[SEAL - 1].hash);
    assert!(
        store_with(&links, "").ok(&format!("verify --head {head}")).contains("that of record #15")
    );
    let home = pack_with(&links, ORIGINAL.pack.clone());
    assert!(
        home.ok(&format!("verify pack.zip --head {head}")).contains("Recomputed to the same bits")
    );
    assert!(!home.path("store.duckdb").exists());
}

#[test]
fn a_changed_reason_rulebook_or_weight() {
    caught(
        &edited(OVERRIDE, "Takeover", "Illiquid"),
        "record #6 is bad: its text does not match its hash",
    );
    caught(&edited(OPEN, "target = 3", "target = 4"), "record #4 is bad");
    caught(&edited(SEAL, r#""B":0.5"#, r#""B":0.6"#), "record #15 is bad");
}

#[test]
fn a_removed_or_reordered_record() {
    let (mut removed, mut reordered) = (chain(), chain());
    removed.remove(OVERRIDE - 1);
    reordered.swap(7, 8);
    caught(&removed, "record #6 is bad: it is missing");
    caught(&reordered, "record #8 is bad: it is missing or was moved");
}

#[test]
fn a_rebuilt_chain_or_a_forged_record() {
    let changed = || edited(OVERRIDE, "Takeover", "Illiquid");
    caught(&rebuilt(changed(), None), "record #6 is bad: it is not signed by the key");
    caught(&rebuilt(changed(), Some(&stranger())), "record #6 is bad: it is not signed by the key");
    let by_the_analyst = rebuilt(
        edited(OVERRIDE, r#""author":"ana""#, r#""author":"cy""#),
        Some(&ORIGINAL.keys["cy"]),
    );
    caught(&by_the_analyst, "record #6 is bad: cy's role is analyst, which may not decide");
}

#[test]
fn what_even_the_chair_cannot_sign() {
    let signed = |seq, old, new| rebuilt(edited(seq, old, new), Some(&ORIGINAL.keys["ana"]));
    caught(
        &signed(SEAL, r#""B":0.5"#, r#""B":0.6"#),
        "record #15 is bad: its weights are not those that were approved",
    );
    caught(
        &signed(OVERRIDE, r#""reason":"#, r#""reason": "#),
        "record #6 is bad: its text is not in the canonical encoding",
    );
    let links = signed(OPEN, "target = 3", "target = 4");
    store_with(&links, "")
        .refused("verify", "record #15 is bad: it seals paper/2024-09, which does not recompute");
    pack_with(&links, ORIGINAL.pack.clone())
        .refused("verify pack.zip", "rulebook/1.toml is not the text that record #4 pins");
}

#[test]
fn a_cut_end_or_a_chain_under_new_keys_given_the_head() {
    let given = format!("verify --head {}", chain()[SEAL - 1].hash);
    let cut = store_with(&chain()[..OVERRIDE], "");
    cut.ok("verify");
    cut.refused(&given, "The chain ends at #6");
    store_with(&chain()[..1], "").refused("verify", "no record imports data version 1");
    pack_with(&chain()[..SEAL], ORIGINAL.pack.clone())
        .refused("verify pack.zip", "record #16 is bad: it is missing");

    let line = |key: &PrivateKey| {
        ssh_key::PublicKey::from(key.public_key().key_data().clone()).to_string()
    };
    let refounded =
        rebuilt(edited(1, &line(&ORIGINAL.keys["ana"]), &line(&stranger())), Some(&stranger()));
    store_with(&refounded, "").refused(&given, "no record has the hash");
    pack_with(&refounded, ORIGINAL.pack.clone())
        .refused(&format!("{given} pack.zip"), "no record has the hash");
}

#[test]
fn changed_rows_of_a_store() {
    let changed = |sql, words| store_with(&chain(), sql).refused("verify", words);
    changed(
        "UPDATE stored_prices SET closes = list_transform(closes, lambda close: close + 0.01) \
         WHERE id = 'F'",
        "record #2 is bad: data version 1",
    );
    changed("DELETE FROM stored_shares WHERE id = 'E'", "record #2 is bad: data version 1");
    for version in [0, 2] {
        let added = format!("INSERT INTO stored_tax VALUES ({version}, 'US', 0.9)");
        store_with(&chain(), &added).refused("verify", "tax has rows that no import made");
    }
    changed("UPDATE records SET review = NULL WHERE seq = 6", "record #6 is bad: the columns");
}

#[test]
fn changed_files_of_a_pack() {
    for (file, old, new, even_if_signed) in [
        (
            "data/prices.jsonl",
            "30.0",
            "30.5",
            "record #15 is bad: it seals paper/2024-09, which does not recompute",
        ),
        ("rulebook/1.toml", "target = 3", "target = 4", "is not the text that record #4 pins"),
        ("weights.csv", "B,0.5", "B,0.6", "is not what record #15 seals"),
    ] {
        let mut files = ORIGINAL.pack.clone();
        let text = String::from_utf8(files[file].clone()).unwrap().replace(old, new);
        let relisted = rebuilt(
            edited(SEAL + 1, &sha256(&files[file]), &sha256(&text)),
            Some(&ORIGINAL.keys["ana"]),
        );
        files.insert(file.into(), text.into());
        pack_with(&chain(), files.clone()).refused(
            "verify pack.zip",
            &format!("{file} was changed: it does not match its digest in record #16"),
        );
        pack_with(&relisted, files).refused("verify pack.zip", even_if_signed);
    }
    let mut files = ORIGINAL.pack.clone();
    files.insert("notes.txt".into(), Vec::new());
    let home = pack_with(&chain(), files);
    home.refused("verify pack.zip", "notes.txt was added");
    home.write("pack.zip", "not a zip");
    home.refused("verify pack.zip", "cannot be read as an evidence pack");
}
