//! The risk model against a covariance matrix that is written out in full.

use chrono::Datelike;

use super::*;
use crate::market::{Date, FactorRow};

const IDS: [&str; 8] = ["A", "B", "C", "D", "E", "F", "G", "H"];
const PARENT: [f64; 8] = [0.2, 0.15, 0.1, 0.05, 0.25, 0.125, 0.1, 0.025];
const OFFICIAL: [f64; 8] = [0.4, 0.3, 0.2, 0.1, 0.0, 0.0, 0.0, 0.0];
const EQUAL: [f64; 8] = [0.25, 0.25, 0.25, 0.25, 0.0, 0.0, 0.0, 0.0];
const DAYS: usize = 100;

type Matrix = Vec<Vec<f64>>;

fn noise(series: usize, day: usize) -> f64 {
    (libm::sin((series * 7919 + day * day * 31 + 1) as f64) * 1000.0).fract() / 50.0
}

fn exposure(name: usize) -> f64 {
    [1.0, 0.8, -0.5, -1.0, 0.0, 0.3, 0.9, -0.7][name]
}

/// A market, one factor and noise.
fn returns() -> Matrix {
    let day =
        |name: usize, day| noise(20, day) + exposure(name) * noise(21, day) + noise(name, day);
    (0..8).map(|name| (0..DAYS).map(|at| day(name, at)).collect()).collect()
}

/// The last is the reference date.
fn dates() -> Vec<Date> {
    let back = std::iter::successors(Some(date("2024-08-30")), Date::pred_opt);
    let mut dates: Vec<Date> =
        back.filter(|day| day.weekday().number_from_monday() <= 5).take(DAYS + 1).collect();
    dates.reverse();
    dates
}

/// The paper market, with prices that end at 10 and have those returns.
fn market() -> Sketch {
    let mut sketch = paper_market();
    for (id, returns) in IDS.into_iter().zip(returns()) {
        let mut closes = vec![10.0];
        returns.iter().rev().for_each(|change| closes.insert(0, closes[0] / (1.0 + change)));
        sketch = sketch.closes(id, &dates()[0].to_string(), &closes);
    }
    sketch
}

fn with_factor(mut sketch: Sketch) -> Sketch {
    for (name, id) in IDS.into_iter().enumerate() {
        sketch = sketch.field(id, "exposure_style", exposure(name));
    }
    let row = |(day, date): (usize, &Date)| FactorRow {
        date: *date,
        factor: "style".into(),
        daily_return: noise(21, day),
    };
    sketch.tables.factors.extend(dates()[1..].iter().enumerate().map(row));
    sketch
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn covariance(a: &[f64], b: &[f64]) -> f64 {
    let (mean_a, mean_b) = (mean(a), mean(b));
    a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum::<f64>() / (a.len() - 1) as f64
}

fn square(entry: impl Fn(usize, usize) -> f64) -> Matrix {
    (0..8).map(|i| (0..8).map(|j| entry(i, j)).collect()).collect()
}

/// What is left of each name's returns by a regression on the parent's.
fn residuals(returns: &Matrix) -> Matrix {
    let parent: Vec<f64> =
        (0..DAYS).map(|day| (0..8).map(|name| PARENT[name] * returns[name][day]).sum()).collect();
    let left = |own: &Vec<f64>| {
        let beta = covariance(own, &parent) / covariance(&parent, &parent);
        own.iter().zip(&parent).map(|(own, parent)| own - beta * parent).collect()
    };
    returns.iter().map(left).collect()
}

#[track_caller]
fn assert_forecasts(study: &Study, matrix: &Matrix) {
    let form = |a: &[f64; 8], b: &[f64; 8]| {
        252.0 * square(|i, j| a[i] * matrix[i][j] * b[j]).concat().iter().sum::<f64>()
    };
    let less = |other: [f64; 8]| std::array::from_fn(|name| EQUAL[name] - other[name]);
    let (active, apart) = (less(PARENT), less(OFFICIAL));
    let trial = study.trial(&changes("equal=true")).unwrap();
    let figure = |metric| trial.figures.get(metric);
    assert_near(figure(Metric::Volatility), form(&EQUAL, &EQUAL).sqrt());
    assert_near(figure(Metric::Beta), form(&EQUAL, &PARENT) / form(&PARENT, &PARENT));
    assert_near(figure(Metric::TrackingError), form(&active, &active).sqrt());
    assert_near(figure(Metric::TrackingErrorToOfficial), form(&apart, &apart).sqrt());
    assert_eq!(study.official.figures.get(Metric::TrackingErrorToOfficial), Some(0.0));

    let sheet = study.risk(&trial);
    assert_eq!(sheet.rows.len(), 8);
    for row in &sheet.rows {
        let name = IDS.iter().position(|id| row.subject == Some(Id::from(*id))).unwrap();
        for (column, weights) in [(5, active), (6, apart), (7, EQUAL)] {
            let alone =
                std::array::from_fn(|other| if other == name { weights[name] } else { 0.0 });
            assert_near(
                row.cells[column].number(),
                form(&alone, &weights) / form(&weights, &weights).sqrt(),
            );
        }
    }
}

#[test]
fn without_a_model_the_residuals_covariances_are_shrunk() {
    let returns = returns();
    let left = residuals(&returns);
    let standard = |name: usize, day: usize| {
        (left[name][day] - mean(&left[name])) / covariance(&left[name], &left[name]).sqrt()
    };
    let (mut noise, mut size, days) = (0.0, 0.0, DAYS as f64);
    for (i, j) in (0..8).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let products: Vec<f64> = (0..DAYS).map(|day| standard(i, day) * standard(j, day)).collect();
        noise += covariance(&products, &products) * days / (days - 1.0).powi(2);
        size += (mean(&products) * days / (days - 1.0)).powi(2);
    }
    let shrinkage = noise / size;
    assert!(shrinkage > 0.01 && shrinkage < 0.9, "{shrinkage}");
    let taken =
        |i: usize, j: usize| if i == j { 0.0 } else { shrinkage * covariance(&left[i], &left[j]) };
    let study = in_full(RULES, market(), Fund::default());
    assert_forecasts(&study, &square(|i, j| covariance(&returns[i], &returns[j]) - taken(i, j)));
    assert!(
        study
            .official
            .risk_note()
            .contains("a shrunk covariance of 100 daily returns to 2024-08-30")
    );
}

#[test]
fn with_an_imported_model_the_residuals_are_independent() {
    let returns = returns();
    let by_name = |part: &dyn Fn(usize, usize) -> f64| -> Matrix {
        (0..8).map(|name| (0..DAYS).map(|day| part(name, day)).collect()).collect()
    };
    let left =
        residuals(&by_name(&|name, day| returns[name][day] - exposure(name) * noise(21, day)));
    let common = by_name(&|name, day| returns[name][day] - left[name][day]);
    let specific = |i: usize, j: usize| if i == j { covariance(&left[i], &left[i]) } else { 0.0 };
    let study = in_full(RULES, with_factor(market()), Fund::default());
    assert_forecasts(&study, &square(|i, j| covariance(&common[i], &common[j]) + specific(i, j)));
    assert!(study.official.risk_note().contains("the imported factor model (style)"));

    // Two lines of one company share their specific risk.
    let is_one = |i: usize, j: usize| i == j || i + j == 1;
    let linked = |i, j| if is_one(i, j) { (specific(i, i) * specific(j, j)).sqrt() } else { 0.0 };
    let study = in_full(RULES, with_factor(market().with("B", "issuer", "A")), Fund::default());
    assert_forecasts(&study, &square(|i, j| covariance(&common[i], &common[j]) + linked(i, j)));

    let mut unexposed = with_factor(market());
    unexposed.tables.fields.retain(|row| &*row.name != "exposure_style");
    let note = in_full(RULES, unexposed, Fund::default()).official.risk_note();
    assert!(
        note.contains("shrunk covariance")
            && note.ends_with("lack of returns or exposures: style."),
        "{note}"
    );
}

#[test]
fn nothing_after_the_reference_date_changes_a_figure() {
    for sketch in [market(), with_factor(market())] {
        let mut later =
            sketch.clone().closes("A", "2024-09-02", &[30.0, 2.0]).field("A", "exposure_style", 9);
        later.tables.fields.last_mut().unwrap().date = date("2024-09-02");
        later.tables.factors.push(FactorRow {
            date: date("2024-09-02"),
            factor: "style".into(),
            daily_return: 0.5,
        });
        let figures = |sketch| in_full(RULES, sketch, Fund::default()).official.figures;
        let known = figures(sketch);
        assert!(known.get(Metric::Cost).is_some() && known.get(Metric::Beta).is_some());
        assert_eq!(figures(later), known);
    }
}

#[test]
fn returns_are_in_the_indexs_currency_and_a_split_is_none() {
    let plain = in_full(RULES, market(), Fund::default()).official.figures.get(Metric::Volatility);
    // A's price stands still in euros, where the euro has A's returns. B is split in two on its fiftieth day.
    let mut sketch = market().with("A", "currency", "EUR");
    for (day, close) in dates().into_iter().zip(sketch.tables.prices["A"].closes.clone()) {
        sketch = sketch.fx("EUR", &day.to_string(), close / 10.0);
    }
    sketch.tables.prices.get_mut("A").unwrap().closes.fill(10.0);
    sketch.tables.prices.get_mut("B").unwrap().closes[..50]
        .iter_mut()
        .for_each(|close| *close *= 2.0);
    let mut sketch = sketch.action(
        "B",
        &dates()[50].to_string(),
        crate::market::ActionKind::Split,
        Some(2.0),
        None,
    );
    sketch.tables.shares.iter_mut().for_each(|row| row.date = date("2024-08-30"));
    assert_near(
        in_full(RULES, sketch, Fund::default()).official.figures.get(Metric::Volatility),
        plain.unwrap(),
    );
}
