//! Statistics within groups, and figures from history.

use super::*;
use crate::market::{ActionKind, FieldRow, SeriesRow, Value};
use crate::rulebook::formula::Name;

/// The value for each security, in id order, with NaN for a blank.
#[track_caller]
fn assert_values(sketch: Sketch, prices: bool, formula: &str, expected: &[f64]) {
    let rulebook = scheduled(&format!(
        "[universe]\nprices = {prices}\nshares = false\n[measures]\nx = '''{formula} '''\n\
         [ranking]\nscore = 1\n[weighting]\nby = 1"
    ));
    let trace = september(&rulebook, sketch, &[]);
    let value = |sec: &_| trace.value(&Name::Defined(0), *sec).number().unwrap_or(f64::NAN);
    let found: Vec<f64> = trace.facts.universe.iter().map(value).collect();
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-12 || (a.is_nan() && b.is_nan());
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_close),
        "{formula}: {found:?}"
    );
}

#[test]
fn a_statistic_runs_within_each_group() {
    // Tech scores 10 9 8 7, Oil 6 4 2, and Food 5 3 1.
    let check = |formula, expected: [f64; 10]| assert_values(ten(), false, formula, &expected);
    check("sum(score, sector)", [34., 34., 34., 34., 12., 9., 12., 9., 12., 9.]);
    check("count(sector)", [4., 4., 4., 4., 3., 3., 3., 3., 3., 3.]);
    check("rank(-score, sector)", [4., 3., 2., 1., 3., 3., 2., 2., 1., 1.]);
    check("z(if(score < 10, score), sector)", [f64::NAN, 1., 0., -1., 1., 1., 0., 0., -1., -1.]);
    check("quantile(score, 25%, sector)", [7.75, 7.75, 7.75, 7.75, 3., 2., 3., 2., 3., 2.]);
    check("12 * cumulative_share(1, score, sector)", [3., 6., 9., 12., 4., 4., 8., 8., 12., 12.]);
}

#[test]
fn a_companys_lines_share_its_rank_and_its_cumulative_share() {
    let sketch = || ten().with("C", "issuer", "A");
    assert_values(
        sketch(),
        false,
        "company_rank(score)",
        &[1., 2., 1., 3., 4., 5., 6., 7., 8., 9.],
    );
    let cumulative = "10 * cumulative_share(market_cap, -company_rank(score))";
    assert_values(sketch(), false, cumulative, &[2., 3., 2., 4., 5., 6., 7., 8., 9., 10.]);
}

/// Monday 26 to Friday 30 August, the reference date.
fn last_week(closes: &[f64]) -> Sketch {
    Sketch::new().security("A", "Tech").closes("A", "2024-08-26", closes)
}

#[test]
fn beta_is_the_slope_on_a_series() {
    // The series moves +10%, −10%, 0, +10%, and A by twice as much.
    let mut sketch = last_week(&[100., 120., 96., 96., 115.2]);
    for (day, value) in (26..).zip([100., 110., 99., 99., 108.9]) {
        let row =
            SeriesRow { date: date(&format!("2024-08-{day}")), series: "market".into(), value };
        sketch.tables.series.push(row);
    }
    assert_values(sketch.clone(), true, "beta('market', 4)", &[2.0]);
    assert_values(sketch.clone(), true, "series_value('market')", &[108.9]);
    assert_values(sketch, true, "median_traded_value('7 days') / 1e6", &[100.0]);
}

#[test]
fn weekly_volatility_reads_each_weeks_last_close() {
    // Fridays close at 100, 110, 110 and 99: returns of 10%, 0 and −10%.
    let closes = [100., 110., 110., 99.].map(|friday| [1., 2., 3., 4., friday]).concat();
    let sketch = Sketch::new().security("A", "Tech").closes("A", "2024-08-05", &closes);
    assert_values(sketch, true, "weekly_volatility('1 month')", &[0.1]);
}

#[test]
fn dividends_are_put_on_the_reference_dates_share_basis() {
    let paid =
        [("2019", 9.), ("2020", 2.), ("2021", 3.), ("2022", 1.6), ("2023", 1.7), ("2024", 0.5)];
    let pay = |sketch: Sketch, (year, amount)| {
        sketch.action("A", &format!("{year}-06-01"), ActionKind::Dividend, None, Some(amount))
    };
    let sketch = paid.into_iter().fold(last_week(&[10.; 5]), pay);
    let sketch = sketch.action("A", "2022-01-03", ActionKind::Split, Some(2.0), None);
    // By today's shares: 4.5, 1, 1.5, 1.6, 1.7, and a year that is not over.
    assert_values(sketch.clone(), true, "dividend_growth_years(30)", &[3.0]);
    assert_values(sketch, true, "dividends_paid('4 years')", &[5.3]);
}

#[test]
fn a_field_is_read_as_it_was() {
    let mut sketch = last_week(&[10.; 5]).field("A", "eps", 2);
    let later = FieldRow {
        date: date("2023-08-31"),
        id: "A".into(),
        name: "eps".into(),
        value: Value::Number(3.0),
    };
    sketch.tables.fields.push(later);
    assert_values(sketch, true, "eps / field_ago('eps', '1 year')", &[1.5]);
}
