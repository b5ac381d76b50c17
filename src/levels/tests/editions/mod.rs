//! Each edition's results for every published index, to the bit.
//!
//! A line of `tests/fixtures/edition-N/results.txt` is a backtest of more than a year: the index, the digest of each step
//! of its last review, the number of days, the digest of every version's levels, and the last total return level.
//! A released edition's lines never change. docs/editions.md says what to do when they would.

mod world;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::digest::Hasher;
use crate::edition::Edition;
use crate::levels::{Version, backtest};
use crate::market::{Holidays, Market};
use crate::progress::Progress;
use crate::rulebook::{Layer, Rulebook, Source};
use crate::step::Step;

fn fixture(edition: Edition, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/edition-{edition}/{name}"))
}

fn results(rulebook: Rulebook, market: &Market) -> String {
    let (rulebook, span) = (Arc::new(rulebook), ("2023-09".parse().unwrap(), None));
    let run = backtest(&rulebook, market, span, 100.0, &[], &Progress::default()).unwrap();
    let steps = Step::ALL.map(|step| run.last_review.digest(step).unwrap().short()).join(" ");
    let mut levels = Hasher::new("levels");
    for version in Version::all_of(&rulebook) {
        for (date, three) in run.series(&version).unwrap() {
            levels.text(&date.to_string()).number(three[0]).number(three[1]).number(three[2]);
        }
    }
    let (days, levels) = (&run.history.days, levels.finish().short());
    format!("{} {steps} {} {levels} {}", rulebook.id, days.len(), days[days.len() - 1].levels[1])
}

fn assert_pinned(edition: Edition, rulebook_of: impl Fn(&str) -> Rulebook) {
    let pinned = std::fs::read_to_string(fixture(edition, "results.txt")).unwrap();
    let ids = pinned.lines().filter_map(|line| line.split(' ').next());
    let rulebooks: Vec<Rulebook> = ids.map(rulebook_of).collect();
    assert_eq!(rulebooks.len(), 26);
    let parents: BTreeSet<String> =
        rulebooks.iter().filter_map(|rulebook| rulebook.universe.parent.clone()).collect();
    let market = world::market(&Vec::from_iter(parents));
    let found: String =
        rulebooks.into_iter().map(|rulebook| results(rulebook, &market) + "\n").collect();
    assert!(found == pinned, "edition {edition} now gives:\n{found}");
}

/// The rulebooks' texts as that edition's release shipped them, by id.
fn texts(edition: Edition) -> BTreeMap<String, String> {
    let mut archive =
        zip::ZipArchive::new(File::open(fixture(edition, "rulebooks.zip")).unwrap()).unwrap();
    let files = archive.len();
    let read = |at| {
        let text = std::io::read_to_string(archive.by_index(at).unwrap()).unwrap();
        let id = text.parse::<toml::Table>().unwrap()["id"].as_str().unwrap().to_owned();
        (id, text)
    };
    (0..files).map(read).collect()
}

/// The pinned lines were written by the first release itself.
#[test]
fn the_first_edition_gives_what_the_first_release_gave() {
    let edition = Edition::numbered(1).unwrap();
    let texts = texts(edition);
    assert_pinned(edition, |id| {
        let base = |id: &String| {
            Some(texts[id].parse::<toml::Table>().unwrap().get("extends")?.as_str()?.to_owned())
        };
        let mut layers: Vec<Layer> = std::iter::successors(Some(id.to_owned()), base)
            .map(|name| Layer { text: texts[&name].clone(), name })
            .collect();
        layers.reverse();
        Rulebook::pinned(&Source { layers }, edition, Holidays::of_edition_1()).unwrap()
    });
}

#[test]
fn the_newest_edition_gives_its_pinned_results() {
    assert_pinned(Edition::NEWEST, |id| Rulebook::built_in(id).unwrap());
}
