//! The published rulebooks on markets small enough to work out on paper.

use super::super::testing::{built_in, rulebook, set};
use super::super::{Bar, Datum};
use super::*;
use crate::market::{ActionKind, Calendar, Value};
use crate::rulebook::formula::Name;

/// A member of `parent` with a close on each weekday from `first` to the end of 2024: the price of the latest step that has begun.
pub fn stepped(sketch: Sketch, parent: &str, id: &str, steps: &[(&str, f64)]) -> Sketch {
    let days = Calendar::weekdays().sessions(date(steps[0].0), date("2024-12-31")).unwrap();
    let closes: Vec<f64> = days
        .iter()
        .map(|day| steps.iter().rfind(|(from, _)| date(from) <= *day).unwrap().1)
        .collect();
    sketch
        .security(id, "Tech")
        .member(parent, id)
        .shares(id, 1e8, 1.0)
        .closes(id, steps[0].0, &closes)
}

fn without_closes(mut sketch: Sketch, id: &str, from: &str, to: &str) -> Sketch {
    let bars = sketch.tables.prices.get_mut(id).unwrap();
    let rows = bars.window(date(from).pred_opt().unwrap(), date(to));
    bars.dates.drain(rows.clone());
    bars.closes.drain(rows.clone());
    bars.volumes.drain(rows);
    sketch
}

pub fn figure(trace: &Trace, name: &str, id: &str) -> Option<f64> {
    let position =
        trace.rulebook.definitions.iter().position(|definition| definition.name == name).unwrap();
    trace
        .value(&Name::Defined(position), trace.facts.market.find(id).unwrap())
        .number()
        .map(|value| (value * 1e9).round() / 1e9)
}

/// 100 until August 2023, 125 until November, 150 until July 2024, and a move after that which momentum must not see.
pub const YEAR: [(&str, f64); 4] =
    [("2023-01-02", 100.0), ("2023-08-01", 125.0), ("2023-11-01", 150.0), ("2024-08-01", 999.0)];

#[test]
fn twelve_months_fall_back_to_nine_after_ten_sessions_without_a_close() {
    let sketch = ["A", "B", "C", "D"]
        .into_iter()
        .fold(Sketch::new(), |sketch, id| stepped(sketch, "sp500", id, &YEAR));
    // The tenth session before 31 July 2023 is the 17th.
    let sketch = without_closes(sketch, "B", "2023-07-18", "2023-07-31");
    let sketch = without_closes(sketch, "C", "2023-07-17", "2023-07-31");
    let sketch = without_closes(sketch, "D", "2023-07-17", "2023-10-31");
    let trace = september(&built_in("sp500-momentum"), sketch, &[set("target=3")]);
    assert_eq!(
        ["A", "B", "C", "D"].map(|id| figure(&trace, "momentum_return", id)),
        [Some(0.5), Some(0.5), Some(0.2), None]
    );
    assert_eq!(eligible(&trace), "ABC");
    // C's nine months hold 196 weekdays, with one move of 20%: the variance is 0.2² / 196.
    assert_eq!(figure(&trace, "daily_volatility", "C"), Some(0.014285714));
    assert_eq!(figure(&trace, "momentum", "C"), Some(14.0));
}

#[test]
fn six_months_fall_back_to_three() {
    let steps = [
        ("2023-06-01", 100.0),
        ("2024-02-01", 120.0),
        ("2024-05-02", 132.0),
        ("2024-08-01", 999.0),
    ];
    let sketch =
        [("A", 0), ("B", 1), ("C", 2)].into_iter().fold(Sketch::new(), |sketch, (id, listed)| {
            stepped(sketch, "sp-south-africa", id, &steps[listed..]).with(id, "currency", "ZAC")
        });
    let trace = september(&built_in("sp-south-africa-short-term-momentum"), sketch, &[]);
    assert_eq!(
        ["A", "B", "C"].map(|id| figure(&trace, "momentum_return", id)),
        [Some(0.32), Some(0.1), None]
    );
    // 100 million shares at 999 cents.
    assert_eq!(trace.facts.lines[0].market_cap.map(f64::round), Some(999e6));
}

#[test]
fn china_eases_its_thresholds_for_current_constituents() {
    // A million shares trade a day, so a price of 19 is an ADVT of 19 million.
    let names = [
        ("A", 20.0, 0.5),
        ("B", 19.0, 1.0),
        ("C", 18.0, 1.0),
        ("D", 17.9, 1.0),
        ("E", 20.0, 0.46),
        ("F", 20.0, 0.45),
        ("G", 20.0, 0.44),
        ("H", 20.0, 1.0),
    ];
    let sketch = names.into_iter().fold(Sketch::new(), |sketch, (id, price, float)| {
        let mut sketch =
            stepped(sketch, "sp-china-a", id, &[("2024-01-02", 10.0), ("2024-06-03", price)])
                .with(id, "currency", "CNY");
        sketch.tables.shares.last_mut().unwrap().count.float = Some(float);
        sketch
    });
    let market = holding(
        sketch.field("H", "special_treatment", true),
        "sp-china-a-short-term-momentum",
        "CDFGH",
    )
    .market();
    let review = |overrides: &[Override]| {
        run(&built_in("sp-china-a-short-term-momentum"), &market, "2024-12", overrides).unwrap()
    };
    assert_eq!(eligible(&review(&[])), "ACF");
    assert_eq!(eligible(&review(&[set("screen_constituents=false")])), "ACDFGH");
}

#[test]
fn a_shares_are_left_out_only_where_the_text_says() {
    let sketch =
        [("A", "XSHG", "CNY"), ("B", "XSHG", "USD"), ("C", "XSHE", "CNY"), ("D", "XHKG", "CNY")]
            .into_iter()
            .fold(Sketch::new(), |sketch, (id, exchange, currency)| {
                stepped(sketch, "sp-emerging", id, &YEAR)
                    .member("sp-emerging-plus", id)
                    .with(id, "exchange", exchange)
                    .with(id, "currency", currency)
            });
    let sketch = sketch.fx("CNY", "2024-01-02", 0.14);
    assert_eq!(eligible(&september(&built_in("sp-emerging-momentum"), sketch.clone(), &[])), "BD");
    assert_eq!(eligible(&september(&built_in("sp-emerging-plus-momentum"), sketch, &[])), "ABCD");
}

#[test]
fn a_takeover_by_the_effective_date_bars_a_name_and_a_later_one_does_not() {
    let sketch = ["A", "B"]
        .into_iter()
        .fold(Sketch::new(), |sketch, id| stepped(sketch, "sp500", id, &YEAR));
    let sketch = sketch.action("A", "2024-09-23", ActionKind::Merger, None, Some(1.0)).action(
        "B",
        "2024-09-24",
        ActionKind::Delisting,
        None,
        None,
    );
    let trace = september(&built_in("sp500-momentum"), sketch, &[]);
    assert!(matches!(trace.eligibility.bars[..], [Some(Bar::Ends(_)), None]));
}

#[test]
fn a_corrected_split_mends_the_return_and_the_share_count() {
    let sketch =
        || stepped(Sketch::new(), "sp500", "A", &[("2023-01-02", 100.0), ("2024-03-01", 60.0)]);
    let split = Override::Correct {
        id: "A".into(),
        datum: Datum::Split(date("2024-03-01")),
        value: Value::Number(2.0),
    };
    let [before, after] = [&[][..], &[split]]
        .map(|overrides| september(&built_in("sp500-momentum"), sketch(), overrides));
    assert_eq!(
        [&before, &after].map(|trace| figure(trace, "momentum_return", "A")),
        [Some(-0.4), Some(0.2)]
    );
    assert_eq!(
        [&before, &after].map(|trace| trace.facts.lines[0].market_cap),
        [Some(6e9), Some(12e9)]
    );
}

#[test]
fn the_issuer_rules_bind_once_the_cap_is_lifted() {
    let rulebook = rulebook(
        "id = 'test'\nextends = 'own-scores'\n[parameters]\nweight_by = 'score'\n\
         [limits.concentration]\nissuer_above = 0.24\nissuer_to = 0.22\nlarge_above = 0.048\n\
         large_sum_above = 0.48\nlarge_sum_to = 0.44",
    );
    let weigh = |large: &[(&str, &str, f64)], small: usize, each: f64| {
        let small: Vec<String> = (0..small).map(|number| format!("S{number:02}")).collect();
        let names =
            large.iter().copied().chain(small.iter().map(|id| (id.as_str(), id.as_str(), each)));
        let sketch = names.fold(Sketch::new(), |sketch, (id, issuer, score)| {
            sketch
                .security(id, "Tech")
                .with(id, "issuer", issuer)
                .member("scores", id)
                .field(id, "score", score)
        });
        september(&rulebook, sketch, &[])
    };
    // Two lines of one issuer make 30%, which goes to 22%. The other 35 names share 78%.
    assert_weights(
        &weigh(&[("A", "X", 20.0), ("B", "X", 10.0)], 35, 2.0),
        &[&[0.22 * 2.0 / 3.0, 0.22 / 3.0][..], &[0.78 / 35.0; 35]].concat(),
    );
    // Three issuers make 55%, which is scaled by 0.8 to 44%. The other 45 share 56%.
    assert_weights(
        &weigh(&[("A", "A", 20.0), ("B", "B", 20.0), ("C", "C", 15.0)], 45, 1.0),
        &[&[0.16, 0.16, 0.12][..], &[0.56 / 45.0; 45]].concat(),
    );
    let published = built_in("motley-fool-momentum");
    assert_eq!(
        super::super::concentration(&published, &published.default_settings()),
        super::super::concentration(&rulebook, &rulebook.default_settings())
    );
}

#[test]
fn held_weights_drift_with_prices_but_not_with_splits() {
    let mut sketch =
        stepped(Sketch::new(), "sp500", "A", &[("2023-01-02", 100.0), ("2024-07-01", 150.0)]);
    sketch = stepped(sketch, "sp500", "B", &[("2023-01-02", 100.0), ("2024-07-01", 50.0)]).action(
        "B",
        "2024-07-01",
        ActionKind::Split,
        Some(2.0),
        None,
    );
    sketch = holding(sketch, "sp500-momentum", "AB");
    sketch.tables.holdings.iter_mut().for_each(|row| row.weight = Some(0.5));
    let weights = september(&built_in("sp500-momentum"), sketch, &[]).held_weights().unwrap();
    assert_eq!(Vec::from_iter(weights.into_values()), [0.6, 0.4]);
}
