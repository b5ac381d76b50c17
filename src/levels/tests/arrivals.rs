//! Names that join, and shares that change, between reviews. A and B are worth 1,000 each on Monday, and C 2,000.

use super::*;
use crate::market::{ALWAYS, MemberRow, ShareCount, SharesRow};

const THURSDAY: &str = "2024-01-11";

/// The index holds a tenth of each name's floating shares. D, at 25, has 400 of them, and is not held.
fn paper(events: &str, a: &[f64]) -> Paper {
    let counted = |sketch: Sketch| {
        let sketch = sketch.shares("A", 100., 1.).shares("B", 400., 0.5).shares("C", 500., 1.);
        sketch.security("D", "Energy").shares("D", 800., 0.5).closes(
            "D",
            MONDAY,
            &[25., 25., 25., 30.],
        )
    };
    let mut paper = Paper::new(SP, a).and(counted);
    paper.baskets[0].events = toml::from_str(events).unwrap();
    paper.baskets[0].parent = None;
    paper
}

fn joining_the_parent(mut paper: Paper) -> Paper {
    let spell = |id: &str| {
        let from = if id == "D" { date(WEDNESDAY) } else { ALWAYS };
        MemberRow { universe: "parent".into(), id: id.into(), from, to: None }
    };
    paper.sketch.tables.members.extend(["A", "B", "C", "D"].map(spell));
    paper.baskets[0].parent = Some("parent".into());
    paper
}

#[track_caller]
fn assert_closing(paper: &Paper, shares: &[(&str, f64)], level: f64) {
    let history = paper.run(THURSDAY);
    history.days[..3].iter().for_each(|day| near(day.levels[0], 100.0));
    near(history.days[3].levels[0], level);
    assert_eq!(
        Vec::from_iter(history.closing.iter().map(|held| &*held.id)),
        Vec::from_iter(shares.iter().map(|held| held.0))
    );
    history.closing.iter().zip(shares).for_each(|(held, (_, shares))| near(held.shares, *shares));
}

const HELD: [(&str, f64); 3] = [("A", 10.), ("B", 20.), ("C", 50.)];

#[test]
fn a_name_joins_with_the_parent_at_the_rulebooks_size() {
    // D gains 5 a share on Thursday.
    for (entry, shares) in
        [("float_cap", 40.), ("market_cap", 80.), ("same_shares", 20.), ("average", 160. / 3.)]
    {
        let paper = joining_the_parent(paper(
            &format!("join_with_parent = true\nentry = '{entry}'"),
            &[100.; 4],
        ));
        let level = 100.0 * (4000. + 30. * shares) / (4000. + 25. * shares);
        assert_closing(&paper, &[&HELD[..], &[("D", shares)]].concat(), level);
    }
}

#[test]
fn a_name_that_fails_the_universes_filter_or_is_ruled_out_does_not_join() {
    let mut filtered = joining_the_parent(paper("join_with_parent = true", &[100.; 4]));
    let kept_out = filtered.clone().ruled("D", WEDNESDAY, EventKind::JoinedParent, Ruling::Keep);
    assert_closing(&kept_out, &HELD, 100.0);
    let filter = Rulebook::built_in(SP).unwrap().formula("sector != 'Energy'").unwrap();
    filtered.baskets[0].candidates.filter = Some((filter, Default::default()));
    assert_closing(&filtered, &HELD, 100.0);
}

#[test]
fn a_name_that_splits_on_the_day_it_joins_moves_no_level() {
    let split = |sketch: Sketch| {
        sketch.closes("D", WEDNESDAY, &[12.5, 15.]).action(
            "D",
            WEDNESDAY,
            ActionKind::Split,
            Some(2.0),
            None,
        )
    };
    let paper = joining_the_parent(
        paper("join_with_parent = true\nentry = 'float_cap'", &[100.; 4]).and(split),
    );
    assert_closing(&paper, &[&HELD[..], &[("D", 80.)]].concat(), 104.0);
}

#[test]
fn a_leaver_is_replaced_by_the_first_reserve_that_can_join() {
    let mut paper = paper("replace = true\nentry = 'float_cap'", &[100.; 2])
        .on(WEDNESDAY, ActionKind::Delisting, None, None, None)
        .and(|sketch| {
            sketch
                .security("E", "Energy")
                .security("F", "Energy")
                .shares("F", 1., 1.)
                .closes("F", MONDAY, &[9.; 4])
        });
    paper.baskets[0].candidates.reserves = ["E", "D", "F"].map(|id| vec![id.into()]).into();
    assert_closing(&paper, &[("B", 20.), ("C", 50.), ("D", 40.)], 105.0);
    let passed_over = paper.ruled("D", WEDNESDAY, EventKind::Replacement, Ruling::Keep);
    assert_closing(&passed_over, &[("B", 20.), ("C", 50.), ("F", 0.1)], 100.0);
}

#[test]
fn the_committee_adds_a_name() {
    let added = Ruling::Amend { date: None, price: None };
    let paper =
        paper("entry = 'float_cap'", &[100.; 4]).ruled("D", WEDNESDAY, EventKind::Addition, added);
    assert_closing(&paper, &[&HELD[..], &[("D", 40.)]].concat(), 104.0);
}

#[test]
fn a_new_listing_enters_fast_only_if_it_is_large() {
    // B and C have a market cap of 20,000, and A of 10,000.
    let listing = |shares: f64| {
        let rules = "entry = 'float_cap'\nfast_entry = { within = 3, sessions = 1, notice = 1 }";
        paper(rules, &[100.; 4]).and(|sketch| {
            sketch.security("N", "Energy").shares("N", shares, 1.).closes(
                "N",
                TUESDAY,
                &[10., 10., 12.],
            )
        })
    };
    assert_closing(&listing(900.), &HELD, 100.0);
    assert_closing(&listing(1000.), &[&HELD[..], &[("N", 100.)]].concat(), 104.0);
}

#[test]
fn index_shares_follow_a_count_once_it_has_moved_far_enough() {
    let mut paper = paper("share_updates = { at_least = 0.05 }", &[100., 100., 100., 110.]);
    for (id, day, shares) in [("A", TUESDAY, 103.), ("A", WEDNESDAY, 106.), ("C", TUESDAY, 520.)] {
        let count = ShareCount { shares: Some(shares), float: Some(1.0) };
        paper.sketch.tables.shares.push(SharesRow { date: date(day), id: id.into(), count });
    }
    assert_closing(&paper, &[("A", 10.6), ("B", 20.), ("C", 50.)], 100.0 * 4166. / 4060.);
}

#[test]
fn a_split_can_change_the_divisor_and_not_the_shares() {
    let paper = paper("split = 'divisor'", &[100., 100., 25., 38.]).on(
        WEDNESDAY,
        ActionKind::Split,
        Some(4.0),
        None,
        None,
    );
    assert_closing(&paper, &HELD, 104.0);
}
