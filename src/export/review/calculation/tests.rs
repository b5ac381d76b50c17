use super::tabs;
use crate::engine::testing::{run, scheduled};
use crate::engine::{Trace, Weights};
use crate::export::xlsx::Tab;
use crate::market::testing::Sketch;

/// Sizes of 50, 20, 15, 10 and 5. A and B are in one sector, and B and C in one country.
fn review(limits: &str) -> Trace {
    let rulebook = scheduled(&format!(
        "[universe]\nprices = false\n[ranking]\nscore = \"quality\"\n\
         [weighting]\nby = \"market_cap * score\"\n[parameters]\ntarget = 5\n{limits}"
    ));
    let names = [
        ("A", "X", "US", 25, 2),
        ("B", "X", "JP", 20, 1),
        ("C", "Y", "JP", 5, 3),
        ("D", "Z", "GB", 10, 1),
        ("E", "W", "FR", 5, 1),
    ];
    let mut sketch = Sketch::new();
    for (id, sector, country, market_cap, quality) in names {
        sketch = sketch.security(id, sector).with(id, "country", country);
        sketch = sketch.field(id, "market_cap", market_cap).field(id, "quality", quality);
    }
    run(&rulebook, &sketch.market(), "2024-09", &[]).unwrap()
}

/// The formula and the result for one name.
fn cell<'a>(tab: &'a Tab, id: &str, title: &str) -> (Option<&'a str>, f64) {
    let row = tab.sheet.rows.iter().position(|row| row.cells[0] == id.into()).unwrap();
    let column = tab.sheet.columns.iter().position(|column| column.title == title).unwrap();
    let formula = tab.formulas.get(&(row, column)).map(String::as_str);
    (formula, tab.sheet.rows[row].cells[column].number().unwrap())
}

#[test]
fn a_cap_inside_a_full_sector_is_worked_out_in_formulas() {
    // A is capped at 35%, B gets the 20% left of the sector, and the other three share 45% as 3:2:1.
    let [names, inputs] = tabs(&review("cap = 0.35\nsector_cap = 0.55"), None).unwrap();
    for (id, weight) in [("A", 0.35), ("B", 0.2), ("C", 0.225), ("D", 0.15), ("E", 0.075)] {
        let (formula, result) = cell(&names, id, "Final weight");
        assert!(formula.is_some() && (result - weight).abs() < 1e-15, "{id}: {result}");
    }
    assert_eq!(cell(&names, "A", "Size"), (Some("E2*D2"), 50.0));
    assert_eq!(cell(&names, "A", "Weight before limits"), (Some("F2/SUM($F$2:$F$6)"), 0.5));
    assert_eq!(cell(&names, "A", "Cap"), (Some("'Calculation inputs'!$B$2"), 0.35));
    let (formula, factor) =
        cell(&inputs, "Pool 0: factor for the names that are not fixed", "Value");
    assert!(formula.unwrap().contains("SUMIF") && (factor - 1.5).abs() < 1e-14);
}

#[test]
fn a_sealed_weight_that_differs_shows_as_a_difference() {
    let trace = review("");
    let mut sealed: Weights = trace.weights().unwrap().clone();
    sealed.insert("A".into(), 0.49);
    let [names, inputs] = tabs(&trace, Some(&sealed)).unwrap();
    assert!((cell(&names, "A", "Difference").1 - 0.01).abs() < 1e-15);
    assert!((cell(&inputs, "Check: the largest difference", "Value").1 - 0.01).abs() < 1e-15);
}

#[test]
fn factors_of_overlapping_limits_are_given_and_said_to_be() {
    let trace = review("sector_cap = 0.5\n[limits.groups.country]\ncaps = { JP = 0.25 }");
    let [names, inputs] = tabs(&trace, None).unwrap();
    assert_eq!(cell(&names, "B", "Factor, as the optimiser found it").0, None);
    assert!(cell(&inputs, "Check: the largest difference", "Value").1 < 1e-15);
}
