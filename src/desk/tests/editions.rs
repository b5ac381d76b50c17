//! A store that the first release made, with a sealed review that each correction since would change.

use std::io::Read;

use super::*;
use crate::levels::Version;
use crate::official::Official;

const TIPRANKS: &str = "tipranks-us-momentum-analysts";

fn old_desk() -> TestDesk {
    let (desk, mut bytes) = (TestDesk::new(), Vec::new());
    let packed = std::fs::File::open(fixture("edition-1/store.duckdb.gz")).unwrap();
    flate2::read::GzDecoder::new(packed).read_to_end(&mut bytes).unwrap();
    std::fs::write(desk.store().path(), bytes).unwrap();
    let clock = || "2025-01-02T09:00:00Z".parse().unwrap();
    TestDesk { desk: desk.with_clock(clock), ..desk }
}

fn official(desk: &Desk, index: &str) -> Official {
    desk.official(&desk.rulebook(index).unwrap(), Default::default(), &Progress::default()).unwrap()
}

#[test]
fn its_seals_and_published_levels_recompute_to_the_bit() {
    let desk = old_desk();
    let sealed = verify(&desk).unwrap().recomputed;
    assert_eq!(sealed.len(), 8);
    for name in &sealed {
        assert_eq!(desk.review(name).unwrap().notices, []);
        let Official { rulebook, market, terms, history, index_state, differences, .. } =
            official(&desk, &name.index);
        assert!(history.days.len() > 40 && differences.is_empty(), "{name}");
        for version in Version::all_of(&rulebook) {
            for (date, levels) in version.series(&market, &terms, &history.days).unwrap() {
                assert_eq!(
                    index_state.published.on(&version.name(), date),
                    Some(levels),
                    "{name} {date}"
                );
            }
        }
    }
    let pack =
        desk.verify_pack(&fixture("edition-1/pack.zip"), &Trust::default(), &Progress::default());
    assert_eq!(pack.unwrap().recomputed, ["motley-fool-momentum/2024-09".parse().unwrap()]);
}

#[test]
fn a_restatement_takes_the_corrections_and_each_changes_weights_or_levels() {
    let desk = old_desk();
    desk.recover_key("The fixture has no keys").unwrap();
    for name in verify(&desk).unwrap().recomputed {
        let restated = desk.restate(&name, "To take the corrections").unwrap();
        desk.approve_through(&restated, Step::Final);
        assert!(official(&desk, &name.index).dispute().is_some(), "{name}");
    }
    assert_eq!(verify(&desk).unwrap().recomputed.len(), 16);
}

#[test]
fn an_open_review_keeps_its_edition_until_it_is_refreshed() {
    let desk = old_desk();
    desk.recover_key("The fixture has no keys").unwrap();
    let name: ReviewName = format!("{TIPRANKS}/2024-12").parse().unwrap();
    let old = desk.review(&name).unwrap();
    assert!(
        old.notices[0].to_string().starts_with("This review is on engine edition 1"),
        "{:?}",
        old.notices
    );
    assert_eq!(approved(&desk, &name), [Step::Data]);

    // N03 is listed on a segment of Nasdaq.
    let preview = desk.preview(&old, &Decision::Refresh(None)).unwrap();
    assert_eq!(
        (preview.effect.unwrap().added, preview.lapsed),
        (vec!["N03".into()], vec![Step::Data])
    );
    let message = decide(&desk, &name, Decision::Refresh(None)).message;
    assert!(message.contains("engine edition 2") && message.contains("1 in, 0 out"), "{message}");
    let new = desk.review(&name).unwrap();
    let afresh =
        desk.run(&desk.rulebook(TIPRANKS).unwrap(), name.month, &new.state.changes()).unwrap();
    assert_eq!((new.trace.weights(), new.notices.len()), (afresh.weights(), 0));
}

#[test]
fn an_open_review_can_still_be_sealed_in_its_own_edition() {
    let desk = old_desk();
    desk.recover_key("The fixture has no keys").unwrap();
    let name: ReviewName = format!("{TIPRANKS}/2024-12").parse().unwrap();
    desk.approve_through(&name, Step::Final);
    assert_eq!(desk.proceedings(&name).unwrap().state.seal().unwrap().edition, 1);
    assert!(verify(&desk).unwrap().recomputed.contains(&name));
}
