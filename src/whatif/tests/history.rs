//! Backtests of changed rules, against plain backtests and the parent that the performance screen works out.

use std::sync::LazyLock;

use super::*;
use crate::levels::{self, Backtest, Benchmark, Returns};

static MARKET: LazyLock<Market> = LazyLock::new(|| Market::new(Spec::small().generate()));
const NO_LIMITS: &str = "cap=none cap_multiple=1000000";

fn past<T>(fund: Fund, work: impl FnOnce(Past<'_>) -> T) -> T {
    work(Past {
        market: &MARKET,
        from: "2024-03".parse().unwrap(),
        to: None,
        fund,
        progress: &Progress::default(),
    })
}

fn official() -> Rules {
    Rules::as_they_stand(&built_in("sp500-momentum"))
}

fn backtests(fund: Fund, others: &[Rules]) -> Backtests {
    past(fund, |past| past.backtests(&official(), others, true)).unwrap()
}

fn plain(settings: &str) -> Backtest {
    let span = ("2024-03".parse().unwrap(), None);
    levels::backtest(
        &official().rulebook,
        &MARKET,
        span,
        100.0,
        &changes(settings),
        &Progress::default(),
    )
    .unwrap()
}

fn plain_return(settings: &str) -> f64 {
    plain(settings).history.days.last().unwrap().levels[1] / 100.0 - 1.0
}

fn column(sheet: &Sheet, key: &str) -> Vec<Option<f64>> {
    let at = sheet.columns.iter().position(|column| column.key == key).unwrap();
    sheet.rows.iter().map(|row| row.cells[at].number()).collect()
}

fn known(sheet: &Sheet, key: &str) -> Vec<f64> {
    column(sheet, key).into_iter().flatten().collect()
}

#[test]
fn the_parts_of_a_difference_add_up() {
    let others = [
        official().with("tight", &changes("cap=0.07")),
        official().with("wide", &changes("target=35")),
    ];
    let backtests = backtests(Fund::default(), &others);
    let sheet = backtests.attribution(true);
    assert_eq!(
        rows(&sheet, "part"),
        [
            "sector_allocation",
            "sector_selection",
            "against_parent",
            "selection",
            "limits",
            "against_rulebook"
        ]
    );
    let parent = backtests.figure(3, "return").unwrap();
    for (name, settings) in [("tight", "cap=0.07"), ("wide", "target=35")] {
        let (parts, whole) = (known(&sheet, name), plain_return(settings));
        assert!(parts[0].abs() > 1e-5 && parts[1].abs() > 1e-5 && parts[4].abs() > 1e-5);
        assert_near(Some(parts[0] + parts[1]), whole - parent);
        assert_near(Some(parts[3] + parts[4]), whole - plain_return(""));
        // Selection is all that is left when neither side has any limit.
        assert_near(
            Some(parts[3]),
            plain_return(&format!("{settings} {NO_LIMITS}")) - plain_return(NO_LIMITS),
        );
    }
    let by_sector: f64 = known(&backtests.sectors(true), "total").iter().sum();
    assert_near(
        Some(by_sector),
        ["rulebook", "tight", "wide"].iter().map(|name| known(&sheet, name)[2]).sum(),
    );
}

#[test]
fn the_parent_years_ratio_and_costs_follow_from_the_levels() {
    let backtests = backtests(Fund::default(), &[official().with("tight", &changes("cap=0.07"))]);
    let (own, parent) = (known(&backtests.levels(), "tight"), known(&backtests.levels(), "parent"));
    let Backtest { terms, baskets, history, .. } = plain("");
    let usual = Benchmark::usual(
        &MARKET,
        &terms,
        &baskets,
        &history.days,
        Returns::Total,
        &Progress::default(),
    );
    parent
        .iter()
        .zip(usual.unwrap().levels)
        .for_each(|(level, usual)| assert_near(Some(*level), usual));

    let growth = own[own.len() - 1] / own[0];
    assert_near(
        Some(known(&backtests.years(), "tight").iter().map(|year| 1.0 + year).product()),
        growth,
    );
    let active: Vec<f64> =
        (1..own.len()).map(|at| own[at] / own[at - 1] - parent[at] / parent[at - 1]).collect();
    let (count, sum) = (active.len() as f64, active.iter().sum::<f64>());
    let deviation = ((active.iter().map(|day| day * day).sum::<f64>() - sum * sum / count)
        / (count - 1.0))
        .sqrt();
    assert_near(backtests.figure(1, "tracking_error_to_parent"), deviation * 252.0_f64.sqrt());
    assert_near(
        backtests.figure(1, "information_ratio"),
        sum / count / deviation * 252.0_f64.sqrt(),
    );

    // The second review is the only one that trades, and it costs what a what-if on it says.
    let review = Arc::new(plain("cap=0.07").last_review);
    let figures = Study::in_full(review, None, Vec::new(), Fund::default()).official.figures;
    let cost = figures.get(Metric::Cost).unwrap();
    assert!(cost > 1e-5);
    assert_near(backtests.figure(1, "return_after_costs"), growth * (1.0 - cost) - 1.0);
    let reviews = backtests.reviews(true);
    assert_eq!(rows(&reviews, "review rules")[3], "2024-09|tight");
    assert_eq!(column(&reviews, "forecast_tracking_error")[3], figures.get(Metric::TrackingError));
    let since = backtests.dates().iter().position(|day| *day == date("2024-09-20")).unwrap();
    let followed = crate::engine::stats::stdev(active[since..].iter().copied()).unwrap();
    assert_near(column(&reviews, "realised_tracking_error")[3], followed * 252.0_f64.sqrt());
}

#[test]
fn a_rulebook_with_another_schedule_is_compared_from_the_later_start() {
    let text = "id = \"later\"\nextends = \"sp500-momentum\"\n[schedule]\nmonths = [5, 11]\n\
             calendar = \"weekdays\"";
    let later = Rules {
        name: "later".into(),
        ..Rules::as_they_stand(&crate::engine::testing::rulebook(text))
    };
    let backtests = backtests(Fund::default(), &[later]);
    assert_eq!(backtests.dates()[0], date("2024-05-17"));
    let days = plain("").history.days;
    let level = |wanted| days.iter().find(|day| day.date == wanted).unwrap().levels[1];
    assert_near(
        backtests.figure(0, "return"),
        days.last().unwrap().levels[1] / level(date("2024-05-17")) - 1.0,
    );
    assert_eq!(rows(&backtests.turnover(), "review"), ["2024-09", "2024-11"]);
    let parts = known(&backtests.attribution(true), "later");
    assert_near(Some(parts[0] + parts[1]), parts[2]);
}

#[test]
fn a_sweep_over_history_says_how_often_a_limit_binds() {
    let trace = plain("").last_review;
    let sweep = |range: &str| {
        let axes = Axes::new(Axis::parse(&trace, range).unwrap(), None).unwrap();
        past(Fund::default(), |past| past.sweep(&official(), &official(), &axes)).unwrap()
    };
    let sheet = sweep("cap=0.01,0.07,0.99");
    assert_eq!(rows(&sheet, "point reviews binds")[1..], ["cap 1%||", "cap 7%|2|2", "cap 99%|2|0"]);
    assert!(rows(&sheet, "stopped")[1].contains("cannot be met"));
    assert_near(column(&sheet, "return")[0], plain_return(""));
    assert_near(column(&sheet, "return")[2], plain_return("cap=0.07"));
    assert_eq!(rows(&sweep("issuer_cap=0.07"), "binds"), ["0", "2"]);
    assert_eq!(rows(&sweep("buffer_outer=1.5"), "binds"), ["", ""]);
}
