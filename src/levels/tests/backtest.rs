//! Reviews in a loop.

use super::*;
use crate::demo::Spec;
use crate::engine::Override;
use crate::engine::testing::{built_in, scheduled, set};
use crate::market::{FieldRow, Value};

/// Two of four names by `merit`, equally weighted, where a held name stays down to rank 3.
/// In September they rank A B C D, and in December A C B D. B doubles on 2 January.
fn two_reviews(
    change: impl FnOnce(Sketch) -> Sketch,
    settings: &[Override],
) -> Result<Backtest, LevelsError> {
    let rulebook = scheduled(
        "[parameters]\ntarget = 2\n[ranking]\nscore = 'merit'\n[selection]\ntake_within = 1\n\
         keep_within = 3\n[weighting]\nby = 1\n[events]\nleave_on = ['halted']",
    );
    let mut sketch = Sketch::new();
    for (id, merit) in [("A", 4), ("B", 3), ("C", 2), ("D", 1)] {
        sketch = sketch
            .security(id, "Energy")
            .shares(id, 1e6, 1.0)
            .closes(id, "2024-08-26", &[10.0; 100])
            .field(id, "merit", merit);
    }
    let sketch =
        dated(sketch.closes("B", "2025-01-02", &[20.0; 7]), "C", "merit", Value::Number(3.5));
    let period = ("2024-08".parse().unwrap(), Some(date("2030-01-01")));
    backtest(&rulebook, &change(sketch).market(), period, 100.0, settings, &Progress::default())
}

fn dated(mut sketch: Sketch, id: &str, name: &str, value: Value) -> Sketch {
    sketch.tables.fields.push(FieldRow {
        date: date("2024-10-15"),
        id: id.into(),
        name: name.into(),
        value,
    });
    sketch
}

#[test]
fn the_buffer_keeps_what_the_index_still_holds() {
    let kept = two_reviews(|sketch| sketch, &[]).unwrap().history;
    assert_eq!((kept.days[0].date, kept.last_day()), (date("2024-09-20"), date("2025-01-10")));
    ends(&kept, 150.0, 1e7, &[("A", 5e7), ("B", 5e7)]);
    let removed_since =
        two_reviews(|sketch| dated(sketch, "B", "halted", Value::Flag(true)), &[]).unwrap();
    ends(&removed_since.history, 100.0, 1e7, &[("A", 5e7), ("C", 5e7)]);
}

#[test]
fn a_review_that_cannot_be_computed_is_named() {
    let two_gone = |sketch: Sketch| {
        let sketch = sketch.action("C", "2024-11-01", ActionKind::Delisting, None, None);
        sketch.action("D", "2024-11-01", ActionKind::Delisting, None, None)
    };
    let refusal =
        two_reviews(two_gone, &[set("target=3"), set("cap=0.4")]).unwrap_err().to_string();
    assert!(
        refusal.starts_with("the review test/2024-12 cannot be computed")
            && refusal.contains("cap"),
        "{refusal}"
    );
    let no_merit = |mut sketch: Sketch| {
        sketch.tables.fields.clear();
        sketch
    };
    let refusal = two_reviews(no_merit, &[]).unwrap_err().to_string();
    assert!(refusal.contains("test/2024-09") && refusal.contains("merit"), "{refusal}");
}

#[test]
fn one_rulebook_of_each_family_backtests_on_the_demo() {
    let market = Market::new(
        Spec { securities: 200, countries: vec!["US".into(), "CA".into()], ..Spec::small() }
            .generate(),
    );
    for (family, on_holidays) in
        [(SP, false), (TIPRANKS, false), (FOOL, true), (DORSEY, true), (MORNINGSTAR, false)]
    {
        let period = (if family == SP { "2024-03" } else { "2024-07" }.parse().unwrap(), None);
        let settings = if family == FOOL { vec![set("cap=0.2")] } else { Vec::new() };
        let run =
            backtest(&built_in(family), &market, period, 100.0, &settings, &Progress::default());
        let history = run.unwrap_or_else(|error| panic!("{family}: {error}")).history;
        assert_eq!(
            history.days.iter().any(|day| day.date == date("2024-12-25")),
            on_holidays,
            "{family}"
        );
        assert_eq!(history.last_day(), date("2024-12-31"));
        let last = history.days.last().unwrap().levels;
        assert!(last[0] < last[1], "{family}");
        near(history.contributions.values().map(|points| points[1]).sum(), last[1] - 100.0);
    }
}

#[test]
fn a_backtest_has_the_same_bits_on_any_number_of_threads() {
    let market = Market::new(Spec { years: 4, ..Spec::small() }.generate());
    let on = |threads| {
        let period = ("2022-09".parse().unwrap(), None);
        let run = || backtest(&built_in(SP), &market, period, 100.0, &[], &Progress::default());
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(run).unwrap()
    };
    let (one, five) = (on(1), on(5));
    assert_eq!(one.baskets.len(), 5);
    assert!(one.history == five.history);
}

#[test]
fn a_name_halted_over_the_reference_date_gets_its_whole_weight() {
    // A last closes at 10 and then pays out 3, so half of a billion buys its shares at 7.
    let halted = |mut sketch: Sketch| {
        let bars = sketch.tables.prices.get_mut("A").unwrap();
        *bars = Default::default();
        sketch.closes("A", "2024-08-26", &[10.0]).closes("A", "2024-09-02", &[7.0; 95]).action(
            "A",
            "2024-08-28",
            ActionKind::SpecialDividend,
            None,
            Some(3.0),
        )
    };
    let run = two_reviews(halted, &[]).unwrap();
    near(run.baskets[0].shares["A"], 5e8 / 7.0);
    near(run.history.days[0].divisor, 1e7);
}
