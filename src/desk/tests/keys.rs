//! Where keys live, and the ways on when one is locked, elsewhere or lost.

use std::os::unix::fs::PermissionsExt;

use super::*;
use crate::desk::{DeskError, NewKey};
use crate::keyring::{KeyError, Keyring};
use crate::review::Role;

fn comment(desk: &Desk, name: &ReviewName) -> Result<Receipt> {
    desk.decide(name, None, Decision::Comment { step: None, security: None }, "hello")
}

fn key_file(desk: &Desk, member: &str) -> PathBuf {
    desk.keyring.find(&desk.committee().unwrap().members[member].key).unwrap().0
}

#[test]
fn a_private_key_is_its_owners_alone() {
    let (desk, name) = september();
    let path = key_file(&desk, "ana");
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    refused(comment(&desk.as_member("ana"), &name), "chmod 600");
}

#[test]
fn a_key_with_a_passphrase_signs_only_once_it_is_unlocked() {
    let (desk, name) = september();
    desk.add_member(
        "bo",
        Role::Member,
        &NewKey::Made { passphrase: Some("open sesame".into()) },
        "",
    )
    .unwrap();
    let bo = desk.as_member("bo");
    assert!(
        matches!(comment(&bo, &name), Err(DeskError::Key(KeyError::Locked { member })) if member == "bo")
    );
    refused(bo.unlock("open barley"), "not the passphrase");

    let asking =
        Desk { keyring: bo.keyring.clone().asking(|_| Some("open sesame".into())), ..bo.clone() };
    assert_eq!(comment(&asking, &name).unwrap().record.author, "bo");
    comment(&bo, &name).unwrap();
    assert!(
        matches!(comment(&bo.as_member("bo"), &name), Err(DeskError::Key(KeyError::Locked { .. }))),
        "the next to sit down is asked again"
    );
}

#[test]
fn a_store_that_is_copied_to_another_account_says_how_to_go_on() {
    let (desk, name) = september();
    let elsewhere = |own| {
        Desk::new(
            desk.store().path(),
            Keyring::new(desk.folder.path().join("other"), own),
            "another login",
        )
    };
    verify(&elsewhere(None)).unwrap();
    refused(comment(&elsewhere(None), &name), "is the file ana-");
    assert_eq!(
        comment(&elsewhere(Some(key_file(&desk, "ana"))), &name).unwrap().record.author,
        "ana"
    );

    refused(desk.recover_key("lost"), "is not lost");
    elsewhere(None).recover_key("the laptop was wiped").unwrap();
    comment(&elsewhere(None), &name).unwrap();
    assert!(
        verify(&elsewhere(None)).unwrap().caveats[0]
            .starts_with("record #6: it replaces ana's key")
    );

    // Whoever does not hold the new key must be told of it by its owner.
    refused(verify(&desk), "record #6 is bad");
    let trust = Trust {
        keys: vec![desk.committee().unwrap().members["ana"].key.fingerprint()],
        head: None,
    };
    desk.verify(&trust, &Progress::default()).unwrap();
}

#[test]
fn a_key_is_read_at_any_line_width_and_with_blank_lines_after_it() {
    let (desk, name) = september();
    let path = key_file(&desk, "ana");
    let text = std::fs::read_to_string(&path).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    let (first, last) = (lines[0], lines[lines.len() - 1]);
    let letters = lines[1..lines.len() - 1].concat();
    for width in [64, 76, 1000] {
        let wrapped: Vec<_> =
            letters.as_bytes().chunks(width).map(String::from_utf8_lossy).collect();
        std::fs::write(&path, format!("{first}\n{}\n{last}\n\n", wrapped.join("\n"))).unwrap();
        comment(&desk.as_member("ana"), &name).unwrap();
    }
}

#[test]
fn a_private_store_is_its_owners_alone() {
    let desk = TestDesk::new();
    import(&desk.with_private_store(), fixture("paper")).unwrap();
    assert_eq!(desk.store().path().metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn a_question_mark_in_a_stores_path_is_refused_plainly() {
    let desk = TestDesk::new();
    let odd = Desk::new(&desk.folder.path().join("why?/store.duckdb"), desk.keyring.clone(), "ana");
    refused(import(&odd, fixture("paper")), "has a `?` in its path");
    assert!(!desk.folder.path().join("why?").exists());
}
