//! What must hold on any market, tried on seeded ones.

use super::super::testing::{built_in, set};
use super::*;
use crate::demo::{Fields, Spec};
use crate::digest::Digest;
use crate::engine::{Groundwork, Held, ReviewData, evaluate};
use crate::market::{ActionKind, Market, Tables, Value};
use crate::rulebook::ParameterKind;
use crate::step::Step;

const REVIEWS: [(&str, &str); 4] = [
    ("sp500-momentum", "2024-09"),
    ("tipranks-us-momentum-analysts", "2024-09"),
    ("motley-fool-momentum", "2024-09"),
    ("dorsey-wright-momentum-value", "2024-10"),
];

/// Odd seeds have no vendor's models, and so use the stand-ins.
fn tables(seed: u64) -> Tables {
    Spec {
        seed,
        fields: if seed.is_multiple_of(2) { Fields::WithVendorModels } else { Fields::Public },
        ..Spec::small()
    }
    .generate()
}

fn digests(trace: &Trace) -> [Option<Digest>; 8] {
    Step::ALL.map(|step| trace.digest(step))
}

fn review(tables: Tables, (id, month): (&str, &str)) -> Trace {
    let trace = run(&built_in(id), &Market::new(tables), month, &[]).unwrap();
    assert!(trace.digest(Step::Selection).is_some(), "{id}: {:?}", trace.halt);
    trace
}

#[test]
fn the_order_of_rows_and_the_number_of_threads_change_nothing() {
    for seed in 0..2 {
        let (ordered, random) = (tables(seed), &mut fastrand::Rng::with_seed(seed));
        let mut shuffled = ordered.clone();
        random.shuffle(&mut shuffled.securities);
        random.shuffle(&mut shuffled.shares);
        random.shuffle(&mut shuffled.actions);
        random.shuffle(&mut shuffled.fields);
        random.shuffle(&mut shuffled.members);
        random.shuffle(&mut shuffled.factors);
        random.shuffle(&mut shuffled.series);
        let on = |threads, tables: &Tables, which| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| digests(&review(tables.clone(), which)))
        };
        for which in REVIEWS {
            assert_eq!(on(1, &ordered, which), on(5, &shuffled, which), "{which:?}, seed {seed}");
        }
    }
}

#[test]
fn groundwork_laid_without_the_constituents_changes_nothing() {
    let market = Market::new(tables(1));
    let every_third = market.secs().step_by(3).map(|sec| (market[sec].id.clone(), None));
    let held = Held { constituents: every_third.collect(), ..Held::default() };
    // With no constituents, the first of these has a smaller universe and the second has none.
    let own = ["current or sector == \"Energy\"", "current"].map(|filter| {
        let rules = format!(
            "[universe]\nwhere = '{filter}'\n[ranking]\nscore = 'volatility(\"6 months\")'\n\
             [weighting]\nby = 1"
        );
        (scheduled(&rules), "2024-09")
    });
    for (rulebook, month) in REVIEWS.map(|(id, month)| (built_in(id), month)).into_iter().chain(own)
    {
        let review = month.parse().unwrap();
        let data = Arc::new(ReviewData { market: market.clone(), review, held: held.clone() });
        let afresh = evaluate(&rulebook, &data, &[]).unwrap();
        let laid = Groundwork::lay(&rulebook, &market, review, &[]).evaluate(held.clone()).unwrap();
        assert!(afresh.digest(Step::Selection).is_some(), "{}: {:?}", rulebook.id, afresh.halt);
        assert_eq!(digests(&laid), digests(&afresh), "{}", rulebook.id);
    }
}

#[test]
fn data_dated_after_the_reference_date_changes_nothing() {
    for (seed, which) in (2..4).flat_map(|seed| REVIEWS.map(|which| (seed, which))) {
        let whole = review(tables(seed), which);
        let (mut cut, reference) = (tables(seed), whole.dates.reference);
        for bars in cut.prices.values_mut() {
            let rows = bars.count_to(reference);
            bars.dates.truncate(rows);
            bars.closes.truncate(rows);
            bars.volumes.truncate(rows);
        }
        cut.securities.retain(|row| row.date <= reference);
        cut.shares.retain(|row| row.date <= reference);
        cut.fields.retain(|row| row.date <= reference);
        cut.factors.retain(|row| row.date <= reference);
        cut.series.retain(|row| row.date <= reference);
        // The two exceptions: announced endings, and the parent's members on the effective date.
        cut.actions.retain(|row| {
            row.action.date <= reference
                || (row.action.date <= whole.dates.effective
                    && matches!(row.action.kind, ActionKind::Merger | ActionKind::Delisting))
        });
        cut.members.retain(|row| row.from <= whole.dates.effective);
        assert_eq!(digests(&review(cut, which)), digests(&whole), "{which:?}, seed {seed}");
    }
}

#[test]
fn reusing_steps_gives_the_same_bits_as_starting_afresh() {
    let market = Market::new(tables(0));
    for (id, month) in REVIEWS {
        let official = run(&built_in(id), &market, month, &[]).unwrap();
        let (first, last) = (
            official.id(official.ranking.ranked()[0]).clone(),
            official.id(*official.ranking.ranked().last().unwrap()).clone(),
        );
        let mut changes = vec![
            Override::Exclude { id: first.clone() },
            Override::Score { id: last, score: 99.0 },
            Override::Cap { id: first, cap: 0.006 },
        ];
        changes.extend(official.rulebook.parameters.iter().filter_map(|parameter| {
            let value = match (&parameter.kind, &parameter.value) {
                (ParameterKind::Choice(choices), _) => Value::text(&choices[1]),
                (ParameterKind::Flag, value) => Value::Flag(*value == Value::Flag(false)),
                (_, Value::Number(number)) => Value::Number(number + parameter.increment.unwrap()),
                _ => return None,
            };
            Some(Override::Set { name: parameter.name.clone(), value })
        }));
        let mut moved = 0;
        for change in changes.chunks(1) {
            let afresh = run(&official.rulebook, &market, month, change).unwrap();
            assert_eq!(
                digests(&official.with(change).unwrap()),
                digests(&afresh),
                "{id}: {}",
                change[0]
            );
            assert_eq!(
                digests(&afresh.with(&[]).unwrap()),
                digests(&official),
                "{id}: withdrawing {}",
                change[0]
            );
            moved += usize::from(digests(&afresh) != digests(&official));
        }
        assert!(moved >= 4, "{id}: only {moved} changes did anything");
    }
}

#[test]
fn weights_sum_to_one_within_any_limits_that_are_accepted() {
    let (official, mut random, mut accepted) =
        (review(tables(4), REVIEWS[1]), fastrand::Rng::with_seed(4), 0);
    for _ in 0..200 {
        let (cap, floor, sector_cap) =
            (0.015 + random.f64() * 0.08, random.f64() * 0.022, 0.08 + random.f64() * 0.3);
        let trace = official
            .with(&[
                set(&format!("cap={cap}")),
                set(&format!("floor={floor}")),
                set(&format!("sector_cap={sector_cap}")),
            ])
            .unwrap();
        let Some(weights) = trace.weights() else { continue };
        let mut sectors = std::collections::BTreeMap::<&str, f64>::new();
        trace.selection.selected.iter().zip(weights.values()).for_each(|(sec, weight)| {
            *sectors.entry(trace.facts.column(*sec, "sector")).or_default() += weight;
        });
        assert!((weights.values().sum::<f64>() - 1.0).abs() < 1e-12);
        assert!(
            weights.values().all(|weight| (floor..=cap).contains(weight))
                && sectors.values().all(|weight| *weight <= sector_cap + 1e-12)
        );
        accepted += 1;
    }
    assert!((50..200).contains(&accepted), "{accepted}");
}

#[test]
fn equal_scores_break_the_same_way_in_any_order() {
    for seed in 0..20 {
        let (mut ids, mut random) = (Vec::from_iter('A'..='T'), fastrand::Rng::with_seed(seed));
        random.shuffle(&mut ids);
        // All score 1. K to T have twice the cap of the rest.
        let sketch = ids.into_iter().fold(Sketch::new(), |sketch, letter| {
            let id = &letter.to_string();
            sketch.security(id, "Tech").field(id, "score", 1.0 + random.f64() * 1e-10).field(
                id,
                "market_cap",
                1 + u8::from(letter >= 'K'),
            )
        });
        assert_eq!(
            selected(&september(&by_score("[parameters]\ntarget = 12"), sketch, &[])),
            "ABKLMNOPQRST"
        );
    }
}
