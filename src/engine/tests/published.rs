//! Each published index and each example on a generated world, against figures taken from its own text.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use super::super::testing::{built_in, set};
use super::*;
use crate::demo::Spec;
use crate::market::Market;

static WORLD: LazyLock<Market> =
    LazyLock::new(|| Market::new(Spec { years: 2, ..Spec::world() }.generate()));

/// The weights summed by a column of the securities file, with the number of names.
fn grouped(trace: &Trace, column: &str) -> BTreeMap<String, (f64, usize)> {
    let mut groups: BTreeMap<String, (f64, usize)> = BTreeMap::new();
    for (id, weight) in trace.weights().unwrap() {
        let group = groups
            .entry(
                WORLD
                    .security(id)
                    .unwrap()
                    .profile(trace.dates.reference)
                    .unwrap()
                    .column(column)
                    .unwrap()
                    .into(),
            )
            .or_default();
        *group = (group.0 + weight, group.1 + 1);
    }
    groups
}

struct Expected {
    dates: [&'static str; 3],
    cap: f64,
    floor: f64,
    sector: (f64, usize),
}

const UNLIMITED: Expected = Expected {
    dates: ["2024-08-30", "2024-09-20", "2024-09-23"],
    cap: 1.0,
    floor: 0.0,
    sector: (1.0, usize::MAX),
};

#[track_caller]
fn review(id: &str, overrides: &[Override], expected: &Expected) -> Trace {
    let trace = run(&built_in(id), &WORLD, &expected.dates[1][..7], overrides)
        .unwrap_or_else(|error| panic!("{id}: {error}"));
    let weights = trace.weights().unwrap_or_else(|| panic!("{id}: {:?}", trace.halt));
    assert_eq!(
        [trace.dates.reference, trace.dates.rebalance, trace.dates.effective],
        expected.dates.map(date),
        "{id}"
    );
    assert!((weights.values().sum::<f64>() - 1.0).abs() < 1e-12, "{id}");
    assert!(
        weights.values().all(|weight| (expected.floor..=expected.cap).contains(weight)),
        "{id}: {weights:?}"
    );
    assert!(
        grouped(&trace, "sector")
            .values()
            .all(|(weight, names)| *weight <= expected.sector.0 + 1e-12
                && *names <= expected.sector.1),
        "{id}"
    );
    trace
}

fn fifth_of_issuers(parent: &str, trace: &Trace) -> usize {
    let issuer = |id: &crate::market::Id| {
        WORLD
            .security(id)
            .unwrap()
            .profile(trace.dates.reference)
            .map_or(id.to_string(), |profile| profile.issuer.clone())
    };
    // The demo's only yuan lines are A-shares, which four of the indices leave out.
    let without_a_shares =
        ["sp-emerging", "sp-global", "sp-pan-asia", "sp-pan-asia-ex-japan"].contains(&parent);
    let is_in_yuan =
        |id: &str| WORLD.security(id).unwrap().currency(trace.dates.reference) == Some("CNY");
    (WORLD
        .members(parent, trace.dates.effective)
        .into_iter()
        .filter(|id| !(without_a_shares && is_in_yuan(id)))
        .map(issuer)
        .collect::<BTreeSet<_>>()
        .len()
        + 2)
        / 5
}

#[test]
fn the_eighteen_capped_quintiles() {
    let quintiles = Rulebook::built_in_ids()
        .filter(|id| id.starts_with("sp") && !id.contains("asx") && !id.contains("china"));
    let mut count = 0;
    for id in quintiles {
        // Tokyo is closed on 23 September.
        let effective = if id == "sp-japan-momentum" { "2024-09-24" } else { "2024-09-23" };
        let trace = review(
            id,
            &[],
            &Expected { dates: ["2024-08-30", "2024-09-20", effective], cap: 0.09, ..UNLIMITED },
        );
        let parent = id.trim_end_matches("-momentum").trim_end_matches("-short-term");
        assert_eq!(trace.selection.selected.len(), fifth_of_issuers(parent, &trace), "{id}");
        let float_caps: Vec<f64> = trace
            .selection
            .selected
            .iter()
            .map(|sec| trace.facts.lines[sec.0].float_cap().unwrap())
            .collect();
        let total: f64 = float_caps.iter().sum();
        assert!(
            trace
                .weights()
                .unwrap()
                .values()
                .zip(float_caps)
                .all(|(weight, cap)| *weight <= 3.0 * cap / total + 1e-15),
            "{id}"
        );
        count += 1;
    }
    assert_eq!(count, 18);
}

#[test]
fn the_two_optimised_indices() {
    let expected = Expected {
        dates: ["2024-11-29", "2024-12-20", "2024-12-23"],
        cap: 0.05,
        floor: 0.0005,
        sector: (0.4, usize::MAX),
    };
    let australia = review("sp-asx200-momentum", &[], &expected);
    assert_eq!(australia.selection.selected.len(), fifth_of_issuers("asx200", &australia));
    let china = review("sp-china-a-short-term-momentum", &[], &expected);
    assert_eq!(
        (china.selection.buffer.target, china.selection.selected.len()),
        (100, china.ranking.ranked().len().min(100))
    );
}

#[test]
fn the_analysts_index() {
    let expected = Expected {
        dates: ["2024-11-29", "2024-12-20", "2024-12-23"],
        cap: 0.06,
        floor: 0.005,
        sector: (0.4, 20),
    };
    assert_eq!(
        grouped(&review("tipranks-us-momentum-analysts", &[], &expected), "issuer").len(),
        50
    );
}

#[test]
fn the_conviction_index() {
    let trace = review(
        "motley-fool-momentum",
        &[],
        &Expected { dates: ["2024-12-23", "2024-12-31", "2025-01-02"], cap: 0.048, ..UNLIMITED },
    );
    assert_eq!(grouped(&trace, "issuer").len(), trace.ranking.ranked().len().min(100));
    assert_eq!(trace.next_held().sleeves["conviction"].len(), 150);
}

#[test]
fn the_three_buy_signal_indices() {
    for variant in ["value", "yield", "low-volatility"] {
        let trace = review(
            &format!("dorsey-wright-momentum-{variant}"),
            &[],
            &Expected { dates: ["2024-10-10", "2024-10-18", "2024-10-21"], ..UNLIMITED },
        );
        assert_eq!(grouped(&trace, "issuer").len(), 50, "{variant}");
        let scores: Vec<f64> =
            trace.selection.selected.iter().map(|sec| trace.ranking.score(*sec).unwrap()).collect();
        assert_weights(
            &trace,
            &scores.iter().map(|score| score / scores.iter().sum::<f64>()).collect::<Vec<_>>(),
        );
    }
}

#[test]
fn the_canadian_index() {
    let trace = review(
        "morningstar-canada-momentum",
        &[],
        &Expected {
            dates: ["2024-12-12", "2024-12-20", "2024-12-23"],
            sector: (1.0, 5),
            ..UNLIMITED
        },
    );
    let (count, ranked) = (trace.selection.selected.len(), trace.ranking.ranked().len());
    assert_eq!(ranked, trace.eligibility.screens[2].entered / 3);
    assert!(
        (10..=30).contains(&count)
            && trace
                .selection
                .selected
                .iter()
                .all(|sec| trace.ranking.rank(*sec).unwrap() <= ranked * 3 / 10),
        "{count}"
    );
    assert_weights(&trace, &vec![1.0 / count as f64; count]);
}

#[test]
fn a_capped_market_cap_index_keeps_ucits() {
    let trace =
        review("capped-market-cap", &[set("target=22")], &Expected { cap: 0.1, ..UNLIMITED });
    let issuers = Vec::from_iter(grouped(&trace, "issuer").into_values().map(|(weight, _)| weight));
    assert!(!trace.solution().unwrap().concentration.is_empty(), "the rule should bind");
    assert!(issuers.iter().all(|weight| *weight <= 0.1 + 1e-12));
    assert!(issuers.iter().filter(|weight| **weight > 0.05 + 1e-12).sum::<f64>() <= 0.4 + 1e-12);
}

#[test]
fn a_dividend_index_keeps_overlapping_limits() {
    let expected = Expected {
        dates: ["2024-11-29", "2024-12-20", "2024-12-23"],
        cap: 0.05,
        sector: (0.25, usize::MAX),
        ..UNLIMITED
    };
    let trace = review("quality-dividend", &[set("country_cap=0.15")], &expected);
    let heaviest =
        grouped(&trace, "country").into_values().map(|(weight, _)| weight).fold(0.0, f64::max);
    assert!((heaviest - 0.15).abs() < 1e-12, "{heaviest}");
    let roe = |sec: &crate::market::Sec| {
        WORLD[*sec].field("roe", trace.dates.reference).unwrap().1.number().unwrap()
    };
    assert!(
        trace.selection.selected.len() == 40
            && trace.selection.selected.iter().all(|sec| roe(sec) > 0.1)
    );
}
