//! Signal, formulas, issuers and costs, each worked out on paper or by a second method.

use chrono::Datelike;
use proptest::prelude::*;

use super::*;
use crate::whatif::issuers::FundRule;

#[test]
fn the_limits_give_up_a_share_of_the_lead_over_the_parent() {
    let study = paper();
    // The scores are 8 for A down to 2 for G, and H has none. So the parent's is 1,015 / 195.
    let (official, parent) = (&study.official.figures, 1015.0 / 195.0);
    assert_near(official.get(Metric::Signal), 7.0);
    assert_near(official.get(Metric::ParentSignal), parent);
    assert_near(official.get(Metric::SignalGivenUp), 0.0);
    // At 30, 30, 26⅔ and 13⅓ the score is 6 23/30, which is 7/30 less, of a lead of 350/195.
    let capped = study.trial(&changes("cap=0.3")).unwrap().figures;
    assert_near(capped.get(Metric::ActiveSignal), 6.0 + 23.0 / 30.0 - parent);
    assert_near(capped.get(Metric::SignalGivenUp), 0.13);
    assert_near(capped.get(Metric::SignalKept), 0.87);
    // An index that is its own parent has no lead to give up.
    let whole = study.trial(&changes("target=7 cap=0.2")).unwrap().figures;
    assert_eq!(whole.get(Metric::SignalGivenUp), None);
}

#[test]
fn a_formula_is_averaged_over_the_names_that_have_a_value() {
    let rules = format!(
        r#"{RULES}
[figures]
income = {{ formula = "payout / price", unit = "percent" }}
in_x = "sector = 'X'"
room = "cap - 0.1"
beta = "rank"
lost = "nowhere"
"#
    );
    let sketch = paper_market()
        .field("A", "payout", 0.5)
        .field("C", "payout", 0.2)
        .field("E", "payout", 0.1);
    let study = in_full(&rules, sketch, Fund::default());
    let trial = study.trial(&changes("cap=0.3")).unwrap();
    // Officially (40 × 5% + 20 × 2%) / 60, and capped (30 × 5% + 26⅔ × 2%) / 56⅔. The parent has 50 × 1% more, over 110.
    assert_eq!(
        rows(&study.figures(&trial, false), "figure official what_if")[32..],
        [
            "Income|4.00%|3.59%",
            "Parent's income|2.64%|2.64%",
            "In x|0.700|0.600",
            "Parent's in x|0.350|0.350",
            "Room|n/a|0.200",
            "Parent's room|n/a|0.200",
            "Beta|2.000|2.233",
            "Parent's beta|3.795|3.795",
            "Lost|n/a|n/a",
            "Parent's lost|n/a|n/a",
        ]
    );
    assert_eq!(study.figure_named("own_beta").unwrap().metric, Metric::Formula(3));
    assert!(
        study.notes(&trial)[1].ends_with("56.7% of the index's weight and 55.0% of the parent's.")
    );
}

#[test]
fn a_typed_figure_may_have_a_name_and_a_unit() {
    let read = |words: &str| {
        words
            .parse()
            .map(|TypedFigure(typed)| format!("{}|{}|{:?}", typed.name, typed.text, typed.unit))
    };
    assert_eq!(read("yield% = payout / price").unwrap(), "yield|payout / price|Percent(2)");
    assert_eq!(read("payout / price").unwrap(), "payout_price|payout / price|Number(4)");
    assert_eq!(read("sector = 'X'").unwrap(), "sector_x|sector = 'X'|Number(4)");
    assert_eq!(read("rating==3").unwrap(), "rating_3|rating==3|Number(4)");
    assert!(read("beta=rank").is_err() && read("yield=").is_err());
}

#[test]
fn two_lines_of_one_company_are_one_issuer_and_a_cap_on_it_can_be_added() {
    let sketch = paper_market().with("B", "issuer", "A");
    let study = in_full(RULES, sketch.clone(), Fund::default());
    let capped = study.trial(&changes("cap=0.3")).unwrap();
    assert_near(capped.figures.get(Metric::Largest), 0.3);
    assert_near(capped.figures.get(Metric::LargestIssuer), 0.6);
    assert_eq!(
        rows(&study.issuers(&capped), "issuer official weight lines")[0],
        "A|70.00%|60.00%|A, B"
    );
    let fewer = study.issuers(&study.trial(&changes("min_size=15000000")).unwrap());
    assert_eq!(rows(&fewer, "issuer official weight").last().unwrap(), "D|10.00%|0.00%");
    assert_eq!(capped.issuer_note(), "10/40 is not met. 25/50 is not met.");

    let added = study.trial_near(&capped, &changes("issuer_cap=0.49")).unwrap();
    let weights = added.trace.weights().unwrap();
    for (id, wanted) in [("A", 0.28), ("B", 0.21), ("C", 0.34), ("D", 0.17)] {
        assert_near(weights.get(id).copied(), wanted);
    }
    let written =
        in_full(&format!("{RULES}\n[limits.groups]\nissuer = 0.49"), sketch, Fund::default());
    assert_eq!(Some(weights), written.official.trace.weights());
    assert!(written.trial(&changes("issuer_cap=0.4")).is_err());
    let off = study.trial_near(&added, &changes("issuer_cap=none")).unwrap();
    assert!(off.changes.is_empty() && off.trace.weights() == study.official.trace.weights());
    let remedy = study.trial(&changes("issuer_cap=0.2")).unwrap().remedy("").unwrap();
    assert!(remedy.to_string().starts_with("set issuer_cap to 0.33"), "{remedy}");
}

/// These weights, then equal small ones that make up the rest.
fn among_small(large: &[f64]) -> Vec<f64> {
    let small = (1.0 - large.iter().sum::<f64>()) / 40.0;
    let mut weights = [large, &[small; 40]].concat();
    weights.sort_by(|a, b| b.total_cmp(a));
    weights
}

#[test]
fn the_move_that_breaches_a_rule_on_paper() {
    let breach = |rule: FundRule, large: &[f64]| {
        rule.nearest_breach(&among_small(large)).map(|moved| Unit::Percent(3).show(moved.change))
    };
    // From 8 against 92 to 10 against 90, and to 25 against 75.
    assert_eq!(breach(FundRule::UCITS, &[0.08]).unwrap(), "27.778%");
    assert_eq!(breach(FundRule::US_FUNDS, &[0.08]).unwrap(), "283.333%");
    // Four at 9% and one at 4.9%, which joins them at 5 against 95.
    assert_eq!(breach(FundRule::UCITS, &[0.09, 0.09, 0.09, 0.09, 0.049]).unwrap(), "2.148%");
    // Nine held at exactly 5% all pass it when anything else falls.
    assert_eq!(breach(FundRule::UCITS, &[0.05; 9]).unwrap(), "0.000%");
    assert_eq!(breach(FundRule::UCITS, &[0.09; 5]), None);
    assert_near(
        Some(crate::whatif::issuers::sum_of_large(&among_small(&[0.09, 0.06, 0.05]))),
        0.15,
    );
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(40))]

    #[test]
    fn no_smaller_move_of_any_price_breaches_the_rule(large in prop::collection::vec(0.035..0.075, 1..11)) {
        let weights = among_small(&large);
        let is_met = |rule: FundRule, issuer: usize, change: f64| {
            let mut moved = weights.clone();
            moved[issuer] *= 1.0 + change;
            let total: f64 = moved.iter().sum();
            rule.is_met(&Vec::from_iter(moved.iter().map(|weight| weight / total)))
        };
        for rule in [FundRule::UCITS, FundRule::US_FUNDS] {
            let Some(found) = rule.nearest_breach(&weights) else {
                prop_assert!(!is_met(rule, 0, 0.0));
                continue;
            };
            prop_assert!(!is_met(rule, found.issuer, found.change * (1.0 + 1e-7)));
            for (issuer, step) in (0..12).flat_map(|issuer| (-40..=40).map(move |step| (issuer, step))) {
                let change = found.change * f64::from(step) / 40.001;
                prop_assert!(is_met(rule, issuer, change.max(-1.0)));
            }
        }
    }
}

#[test]
fn trades_cost_half_the_spread_and_a_square_root_of_their_size() {
    // Every name gains 25% and loses 20% by turns for 20 days, ends at 10, and trades 10m a day.
    let mut sketch = paper_market();
    for bars in sketch.tables.prices.values_mut() {
        let days =
            date("2024-08-02").iter_days().filter(|day| day.weekday().number_from_monday() <= 5);
        for (day, close) in days.zip([10.0, 12.5].repeat(11)).take(21) {
            bars.set(day, close, 1e7 / close);
        }
    }
    let volatility = 0.225 * (20.0_f64 / 19.0).sqrt();
    let fund = Fund {
        size: 4e6,
        spread: 0.002,
        impact: 0.1,
        max_days: 2.0,
        max_float: 0.2,
        max_cost: 0.01,
        ..Fund::default()
    };
    let study = in_full(RULES, sketch, fund);
    // From a quarter each in A, B, C and G: 1m of G is sold, 0.6m of A and 0.4m of D bought, and 0.2m each of B and C traded.
    let impact = [1.0, 0.6, 0.4, 0.2, 0.2_f64]
        .map(|value| value * 1e6 * 0.1 * volatility * (value / 10.0).sqrt());
    let (spread, impact) = (2.4e6 * 0.001, impact.iter().sum::<f64>());
    let figures = &study.official.figures;
    assert_near(figures.get(Metric::Traded), 2.4e6);
    assert_near(figures.get(Metric::CostAmount), spread + impact);
    assert_near(figures.get(Metric::Cost), (spread + impact) / 4e6);
    assert_near(figures.get(Metric::FloatOwned), 0.04);
    assert_eq!(
        rows(&study.trades(&study.official), "id value days_of_volume days_to_trade float_owned")
            [..2],
        ["G|-1.00m|0.100|0.50|0.000%", "A|600k|0.060|0.30|4.000%"]
    );

    // A fund of each capacity is exactly at that limit.
    let capacity = study.capacity(&study.official);
    let limits = [(Metric::DaysToTrade, 2.0), (Metric::FloatOwned, 0.2), (Metric::Cost, 0.01)];
    for (row, (metric, limit)) in capacity.rows.iter().zip(limits) {
        let size = row.cells[2].number().unwrap();
        assert_near(study.for_fund(Fund { size, ..fund }).official.figures.get(metric), limit);
    }
    assert_near(figures.get(Metric::Capacity), 16e6);
    // With five days of prices there is no volatility, and so no cost.
    assert_eq!(in_full(RULES, paper_market(), fund).official.figures.get(Metric::Cost), None);
}

#[test]
fn a_figure_of_another_fund_or_study_is_never_taken_for_this_ones() {
    let quick = paper();
    let full = in_full(RULES, paper_market(), Fund::default());
    let trial = quick.trial(&changes("cap=0.3")).unwrap();
    assert!(quick.has_measured(&trial) && !full.has_measured(&trial));
    assert!(!quick.for_fund(Fund::default().turned(1)).has_measured(&trial));
    assert_eq!(quick.pair(&trial, Metric::TrackingError).words()[1], "…");
    assert_eq!(full.pair(&full.official, Metric::TrackingError).words()[1], "n/a");
}

#[test]
fn a_plot_marks_the_official_result_among_a_sweeps_points() {
    let study = paper();
    let axis = Axis::parse(&study.official.trace, "cap=0.2,0.25,0.3,0.5").unwrap();
    let sweep =
        study.sweep(&study.official, Axes::new(axis, None).unwrap(), &Progress::default()).unwrap();
    assert_eq!(rows(&sweep.sheet(&[]), "binds"), ["", "yes", "yes", "no"]);
    // Equal weights score 6.5, and so give up a half of 350/195.
    let plot = study.plot(&sweep, Metric::SignalKept, Metric::Largest);
    assert_eq!(
        plot.picture(25, 6, None)[1..],
        [
            "100.00% │               ◆",
            "        │     •",
            " 72.14% │•",
            "        └────────────────",
            "         25.00%    40.00%",
        ]
    );
}
