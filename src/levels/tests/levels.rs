//! The three levels, rebalances, carried prices and performance.

use super::*;
use crate::market::{SeriesRow, TaxRow};

#[test]
fn dividends_are_reinvested_gross_and_net() {
    let mut paper = Paper::new(SP, &[100.0, 92.0, 131.2]).on(
        TUESDAY,
        ActionKind::Dividend,
        None,
        Some(8.0),
        None,
    );
    assert!(paper.run(WEDNESDAY).warnings()[0].starts_with("No tax rate was imported for US"));
    paper.sketch.tables.tax.push(TaxRow { country: "US".into(), rate: 0.25 });
    let history = paper.run(WEDNESDAY);
    // 2 points of dividend on a price level of 98, and then a rise of a tenth.
    for (day, expected) in
        history.days[1..].iter().zip([[98.0, 100.0, 99.5], [107.8, 110.0, 109.45]])
    {
        (0..3).for_each(|at| near(day.levels[at], expected[at]));
    }
    assert!(history.warnings().is_empty());
}

#[test]
fn foreign_prices_and_dividends_take_the_days_rate() {
    let paper = Paper::new(SP, &[8000.0, 8000.0]).on(
        TUESDAY,
        ActionKind::Dividend,
        None,
        Some(400.0),
        None,
    );
    let paper = paper.and(|sketch| sketch.with("A", "currency", "GBX"));
    assert!(
        paper
            .foresee(TUESDAY, TUESDAY)
            .unwrap_err()
            .to_string()
            .contains("no rate between GBX and USD")
    );
    let paper = paper.and(|sketch| sketch.fx("GBP", MONDAY, 1.25).fx("GBP", TUESDAY, 1.5));
    let history = paper.run(TUESDAY);
    near(history.days[1].levels[0], 105.0);
    near(history.days[1].levels[1], 106.5);
    assert_eq!(paper.run("2024-01-19").stale_rates["GBP"], date(TUESDAY));
}

#[test]
fn index_shares_drift_from_the_reference_date_through_events() {
    // The new basket is 10 A and 25 C as of Tuesday. A splits and pays a special dividend on Wednesday.
    let drifting = |family| {
        let paper = Paper::new(family, &[100.0, 100.0, 40.0, 60.0]).on(
            WEDNESDAY,
            ActionKind::Split,
            Some(2.0),
            None,
            None,
        );
        let mut paper = paper.on(WEDNESDAY, ActionKind::SpecialDividend, None, Some(10.0), None);
        paper.baskets.push(basket(&rules(family), TUESDAY, WEDNESDAY, &[("A", 10.0), ("C", 25.0)]));
        paper.run("2024-01-11")
    };
    let history = drifting(SP);
    ends(&history, 2200.0 / 18.0, 18.0, &[("A", 20.0), ("C", 25.0)]);
    // From 800, 1,000 and 2,000 to 800 and 1,000.
    near(history.rebalances[0].turnover, 10.0 / 38.0);
    let changes = crate::export::to_csv(&history.divisor_changes(""));
    let expected = [
        "2024-01-10,special_dividend,A,40,38,4000,3800",
        "2024-01-11,rebalance 2024-01,,38,18,3800,1800",
    ];
    assert_eq!(changes.lines().skip(1).collect::<Vec<_>>(), expected);
    ends(&drifting(DORSEY), 125.0, 20.0, &[("A", 25.0), ("C", 25.0)]);
}

#[test]
fn a_name_whose_prices_stop_is_carried_through_its_actions_and_flagged() {
    let paper = Paper::new(SP, &[100.0]).on(TUESDAY, ActionKind::Split, Some(2.0), None, None);
    let paper = paper.on(WEDNESDAY, ActionKind::SpecialDividend, None, Some(10.0), None);
    let history =
        paper.on("2024-01-11", ActionKind::Dividend, None, Some(1.9), None).run("2024-02-23");
    ends(&history, 100.0, 38.0, &with_a(20.0));
    near(history.closing[0].price, 40.0);
    near(history.days.last().unwrap().levels[1], 101.0);
    assert!(history.days[1..].iter().all(|day| day.carried == 1));
    assert_eq!(history.warnings()[0], "Carried at the last close: A (2024-01-08).");
}

#[test]
fn a_halving_is_flagged_unless_an_action_explains_it() {
    let halved = Paper::new(SP, &[100.0, 50.0]);
    let expected = "These moves count in full, and may be actions that are not recorded: A (-50% on \
             2024-01-09).";
    assert_eq!(halved.run(TUESDAY).warnings(), [expected]);
    let split = halved.clone().on(TUESDAY, ActionKind::Split, Some(2.0), None, None);
    let spun = halved.on(TUESDAY, ActionKind::Spinoff, Some(1.0), None, Some("K"));
    for paper in [split, spun.and(|sketch| sketch.closes("K", TUESDAY, &[50.0]))] {
        assert_eq!(paper.run(TUESDAY).jumps, []);
    }
}

#[test]
fn a_close_on_a_day_without_a_level_is_not_taken_for_a_price_after_a_split() {
    let mut paper =
        Paper::new(SP, &[100.0; 5]).on("2024-01-15", ActionKind::Split, Some(2.0), None, None);
    paper.sketch.tables.prices.get_mut("A").unwrap().set(date("2024-01-14"), 120.0, 1.0);
    ends(&paper.run("2024-01-15"), 105.0, 40.0, &with_a(20.0));
}

#[test]
fn levels_begin_at_a_base_date_after_the_first_rebalance() {
    let paper = Paper::new(SP, &[100.0, 200.0, 250.0]);
    let span = Span {
        base_date: Some(date(TUESDAY)),
        base_value: 1000.0,
        to: date(WEDNESDAY),
        horizon: date(WEDNESDAY),
    };
    let history =
        calculate(&paper.market(), &paper.terms, &paper.baskets, span, &Progress::default())
            .unwrap();
    assert_eq!(history.days.iter().map(|day| day.levels[0]).collect::<Vec<_>>(), [1000.0, 1100.0]);
}

#[test]
fn an_index_with_nothing_left_stops() {
    let mut paper = Paper::new(SP, &[100.0]).on(TUESDAY, ActionKind::Delisting, None, None, None);
    paper.baskets[0].shares.retain(|id, _| &**id == "A");
    assert_eq!(paper.foresee(TUESDAY, TUESDAY), Err(LevelsError::Emptied(date(TUESDAY))));
}

#[test]
fn performance_against_an_imported_benchmark() {
    // Levels 100, 110, 99 and 108.9 against a benchmark that gains a tenth once.
    let mut paper = Paper::new(SP, &[100.0, 140.0, 96.0, 135.6]);
    let level = |(day, value)| SeriesRow { date: date(day), series: "parent".into(), value };
    paper.sketch.tables.series.extend([(MONDAY, 50.0), (TUESDAY, 55.0)].map(level));
    let (market, history) = (paper.market(), paper.run("2024-01-11"));
    let benchmark = Benchmark::usual(
        &market,
        &paper.terms,
        &paper.baskets,
        &history.days,
        Returns::Total,
        &Progress::default(),
    )
    .unwrap();
    assert!(benchmark.source.ends_with("It ends on 2024-01-09, and is carried from there."));
    let performance = Performance::new(&market, "index", &history, Returns::Total, Some(benchmark));
    assert_eq!(
        performance.headline(),
        "A total return of +8.9% from 2024-01-08 to 2024-01-11, against +10.0% for parent."
    );
    near(performance.index.volatility().unwrap(), (0.04_f64 / 3.0 * 252.0).sqrt());
    near(performance.tracking_error().unwrap(), 0.1 * 252_f64.sqrt());
    near(performance.index.worst_drawdown().0, -0.1);
    assert_eq!(performance.annual_return(&performance.index), None);
    near(performance.contributors[0].contribution, 0.089);
    assert_eq!(performance.sectors, ["Energy", "Utilities"]);
    near(performance.sector_weights[1].1[0], 2356.0 / 4356.0);
}

#[test]
fn years_chain_and_the_parent_is_weighted_by_float_cap() {
    let paper = Paper::new(SP, &[100.0]).and(|sketch| {
        let sketch = sketch.closes("A", "2024-12-31", &[140.0, 228.0]);
        sketch
            .member("parent", "A")
            .member("parent", "B")
            .shares("A", 30.0, 0.5)
            .shares("B", 10.0, 1.0)
    });
    let (market, history) = (paper.market(), paper.run("2025-01-07"));
    let parent = Benchmark::usual(
        &market,
        &paper.terms,
        &paper.baskets,
        &history.days,
        Returns::Price,
        &Progress::default(),
    );
    let performance = Performance::new(&market, "index", &history, Returns::Price, parent.ok());
    let years = performance.by_year();
    let figure = |row: usize, column: usize| years.rows[row].cells[column].number().unwrap();
    // The index goes from 4,000 to 4,400 and 5,280, and the parent from 2,000 to 2,600 and 3,920.
    near(figure(0, 3), 0.1);
    near(figure(1, 3), 0.2);
    near(figure(0, 4), 0.3);
    near(figure(1, 4), 3920.0 / 2600.0 - 1.0);
    near(
        performance.annual_return(&performance.index).unwrap(),
        1.32_f64.powf(365.25 / 365.0) - 1.0,
    );
}
