use super::super::Trace;
use super::super::testing::{run, scheduled};
use super::*;
use crate::market::testing::{Sketch, date};
use crate::market::{ActionKind, FactorRow, SeriesRow};

/// A review of September 2024, on weekdays, whose score is `formula`. Its reference date is Friday 30 August.
fn scoring(formula: &str, sketch: Sketch) -> Trace {
    run(
        &scheduled(&format!("[ranking]\nscore = '{formula}'\n[weighting]\nby = 1")),
        &sketch.market(),
        "2024-09",
        &[],
    )
    .unwrap()
}

fn score(formula: &str, sketch: &Sketch) -> Option<f64> {
    scoring(formula, sketch.clone()).ranking.score(Sec(0)).map(|score| (score * 1e9).round() / 1e9)
}

/// One security with closes on the five days up to the reference date.
fn last_week(closes: [f64; 5]) -> Sketch {
    Sketch::new().security("A", "Tech").shares("A", 1.0, 1.0).closes("A", "2024-08-26", &closes)
}

#[test]
fn windows_read_adjusted_closes_and_traded_value_reads_traded_ones() {
    // After a split on Thursday, the adjusted closes are 10, 20, 15, 25 and 30.
    let sketch = last_week([20.0, 40.0, 30.0, 25.0, 30.0]).action(
        "A",
        "2024-08-29",
        ActionKind::Split,
        Some(2.0),
        None,
    );
    for (formula, expected) in [
        ("mean_close(\"1 year\")", Some(20.0)),
        ("mean_close(\"4 closes\")", Some(22.5)),
        ("mean_close(\"6 closes\")", None),
        // Three days are the dates after Tuesday.
        ("first_close(\"3 days\")", Some(15.0)),
        ("last_close() / lowest_close(\"1 month\") + highest_close(\"1 month\")", Some(33.0)),
        ("count_returns(\"3 days\") * 10 + count_returns(\"1 year\")", Some(34.0)),
        ("average_traded_value(\"1 year\")", Some(29e6)),
        ("total_traded_value(\"2 days\")", Some(55e6)),
        // Deviations are -2 -1 0 1 2 and -10 0 -5 5 10, so R² is 45² / (10 × 250).
        ("trend_fit(\"1 year\")", Some(0.81)),
    ] {
        assert_eq!(score(formula, &sketch), expected, "{formula}");
    }
}

#[test]
fn decayed_returns_count_both_ends_and_halve_with_age() {
    // The log returns at ages 3, 2, 1 and 0 are 8, 4, 2 and 1 times ln 2.
    let sketch = last_week([1.0, 256.0, 4096.0, 16384.0, 32768.0]);
    assert_eq!(
        score("decayed_log_return(3, 1, 1) / ln(2)", &sketch),
        Some(8.0 / 4.0 + 4.0 / 2.0 + 2.0)
    );
    assert_eq!(score("decayed_log_return(2, 2, 1) / ln(2)", &sketch), Some(4.0));
    assert_eq!(score("decayed_log_return(9, 4, 1)", &sketch), None);
}

#[test]
fn factor_momentum_is_passed_on_by_exposure() {
    let mut sketch = last_week([1.0; 5]).field("A", "exposure_size", -3);
    let returns =
        [("2024-08-27", 9.0), ("2024-08-28", 0.01), ("2024-08-29", 0.02), ("2024-08-30", 0.03)];
    sketch.tables.factors.extend(returns.map(|(day, daily_return)| FactorRow {
        date: date(day),
        factor: "size".into(),
        daily_return,
    }));
    // The running sums are 1, 3 and 6 percent, so the momentum is (6 − 10/3) / 1.
    assert_eq!(score("factor_momentum(3, 3)", &sketch), Some(-8.0));
    assert_eq!(score("factor_momentum(30, 5)", &sketch), None);
}

#[test]
fn the_estimated_model_recovers_planted_returns() {
    const NAMES: usize = 40;
    let mut random = fastrand::Rng::with_seed(1);
    let days = Calendar::weekdays().sessions(date("2024-07-01"), date("2024-08-30")).unwrap();
    let roe: Vec<f64> = (0..NAMES).map(|_| random.f64()).collect();
    let mut closes: Vec<Vec<f64>> = (0..NAMES).map(|_| vec![10.0 + 90.0 * random.f64()]).collect();
    // Each day: the two sectors' returns, then those of size and quality.
    let planted: Vec<[f64; 4]> =
        days[1..].iter().map(|_| [(); 4].map(|()| (random.f64() - 0.5) / 50.0)).collect();
    let mut markets = Vec::new();
    for (day, [food, oil, size, quality]) in planted.iter().enumerate() {
        let caps: Vec<f64> = closes.iter().map(|closes| closes[day]).collect();
        let z = |values: &[f64], name: usize| {
            let centre = values.iter().zip(&caps).map(|(value, cap)| value * cap).sum::<f64>()
                / caps.iter().sum::<f64>();
            let mean = values.iter().sum::<f64>() / NAMES as f64;
            ((values[name] - centre)
                / (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
                    / (NAMES - 1) as f64)
                    .sqrt())
            .clamp(-3.0, 3.0)
        };
        let sizes: Vec<f64> = caps.iter().map(|cap| cap.ln()).collect();
        for name in 0..NAMES {
            closes[name].push(
                caps[name]
                    * (1.0
                        + [food, oil][name % 2]
                        + size * z(&sizes, name)
                        + quality * z(&roe, name)),
            );
        }
        markets.push(
            (0..NAMES).map(|name| caps[name] * [food, oil][name % 2]).sum::<f64>()
                / caps.iter().sum::<f64>(),
        );
    }
    let sketch = (0..NAMES).fold(Sketch::new(), |sketch, name| {
        let id = &format!("S{name:02}");
        sketch
            .security(id, ["Food", "Oil"][name % 2])
            .shares(id, 1.0, 1.0)
            .closes(id, "2024-07-01", &closes[name])
            .field(id, "roe", roe[name])
    });
    let model = estimate::model(&scoring("1", sketch).facts, &days[1..]).unwrap();
    let returns =
        |name: &str| &model.factors.iter().find(|factor| factor.name == name).unwrap().returns;
    for (day, [food, oil, size, quality]) in planted.into_iter().enumerate() {
        for (name, expected) in [
            ("market", markets[day]),
            ("Food", food - markets[day]),
            ("Oil", oil - markets[day]),
            ("size", size),
            ("quality", quality),
        ] {
            assert!(
                (returns(name)[day] - expected).abs() < 1e-9,
                "{name} on day {day}: {} for {expected}",
                returns(name)[day]
            );
        }
    }
    assert!(
        !returns("volatility").is_empty()
            && returns("volatility").iter().all(|change| change.abs() < 1e-9)
    );
    assert!(returns("value").is_empty() && returns("yield").is_empty());
}

/// A chart of ratios that stand at these numbers of boxes, a day apart from 1 January.
fn plotted(boxes: &[f64]) -> Chart {
    let ratios: Vec<(Date, f64)> = date("2024-01-01")
        .iter_days()
        .zip(boxes.iter().map(|boxes| 7.0 * 1.065_f64.powf(*boxes)))
        .collect();
    Chart::plot(&ratios, 0.065, 3)
}

fn strokes(chart: &Chart) -> Vec<(char, i64, i64)> {
    chart
        .strokes
        .iter()
        .map(|stroke| (if stroke.rising { 'X' } else { 'O' }, stroke.low, stroke.high))
        .collect()
}

#[test]
fn a_column_reverses_on_three_whole_boxes() {
    assert_eq!(strokes(&plotted(&[0.0, 0.9, -0.9])), []);
    assert_eq!(strokes(&plotted(&[0.0, 5.7, 2.1])), [('X', 0, 5)]);
    assert_eq!(strokes(&plotted(&[0.0, 5.7, 2.0])), [('X', 0, 5), ('O', 2, 4)]);
    assert_eq!(strokes(&plotted(&[0.0, -2.0, 0.9, -4.5, -1.0])), [('O', -4, 0), ('X', -3, -1)]);
}

#[test]
fn a_buy_passes_the_previous_top_and_holds_until_the_previous_bottom_breaks() {
    let path = [0.0, 5.0, 2.0, 5.9, 6.0, 2.0, 5.0, 1.0];
    let signals: Vec<bool> = (1..=path.len()).map(|days| plotted(&path[..days]).buy).collect();
    assert_eq!(signals, [false, false, false, false, true, true, true, false]);
    assert_eq!(plotted(&path[..7]).since, Some(date("2024-01-05")));
}

#[test]
fn the_chart_is_of_the_ratio_to_an_imported_benchmark() {
    // The price is flat, and the benchmark falls, rises and falls further: the ratio is 1, 2, 1, 4, 4.
    let mut sketch = last_week([10.0; 5]);
    let formula = "point_and_figure_buy(\"mine\", \"1 year\", 0.065, 3)";
    assert_eq!(score(formula, &sketch), Some(0.0));
    let levels = date("2024-08-26").iter_days().zip([100.0, 50.0, 100.0, 25.0, 25.0]);
    sketch.tables.series.extend(levels.map(|(date, value)| SeriesRow {
        date,
        series: "mine".into(),
        value,
    }));
    assert_eq!(score(formula, &sketch), Some(1.0));
}

#[test]
fn the_cap_weighted_universe_holds_each_name_from_its_first_close() {
    // A is worth 300, 330, 330 and 396. B lists on the second day at 70, has no close on the third, and then halves.
    let sketch = Sketch::new().security("A", "Tech").shares("A", 3.0, 1.0);
    let sketch = sketch.closes("A", "2024-08-27", &[100.0, 110.0, 110.0, 132.0]);
    let sketch = sketch.security("B", "Tech").shares("B", 1.0, 1.0);
    let sketch = sketch.closes("B", "2024-08-28", &[70.0]).closes("B", "2024-08-30", &[35.0]);
    let index = universe_index::cap_weighted(&scoring("1", sketch).facts, date("2024-08-25"));
    let expected = [1.0, 1.0, 1.0, 1.1, 1.1, 1.1 * 431.0 / 400.0];
    assert_eq!(index.entries().len(), expected.len());
    assert!(
        index
            .entries()
            .iter()
            .zip(expected)
            .all(|((_, found), level)| (found - level).abs() < 1e-12)
    );
}
