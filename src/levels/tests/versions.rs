//! Other currencies, hedging and risk control.

use std::num::NonZeroU8;

use super::*;
use crate::market::{FxRate, FxRow, SeriesRow};
use crate::rulebook::RiskControl;

fn prices(paper: &Paper, version: &Version, to: &str) -> Result<Vec<f64>, LevelsError> {
    let series = version.series(&paper.market(), &paper.terms, &paper.run(to).days)?;
    Ok(series.iter().map(|(_, levels)| levels[0]).collect())
}

#[test]
fn another_currency_follows_the_rate_since_the_base() {
    let paper = Paper::new(SP, &[100.0, 140.0])
        .and(|sketch| sketch.fx("EUR", MONDAY, 1.25).fx("EUR", TUESDAY, 1.0));
    let levels = prices(&paper, &Version::plain("EUR"), TUESDAY).unwrap();
    near(levels[0], 100.0);
    near(levels[1], 137.5);
}

#[test]
fn the_hedge_is_sized_the_day_before_it_is_struck() {
    // From the close of Tuesday 30 January the index holds 1,000 dollars of B and 10 of A at 100 euros.
    let mut paper = Paper::new(SP, &[100.0; 40]).and(|sketch| sketch.with("A", "currency", "EUR"));
    paper.baskets =
        vec![basket(&rules(SP), "2024-01-30", "2024-01-30", &[("A", 10.0), ("B", 20.0)])];
    let hedged = Version { hedged: true, ..Version::plain("USD") };
    let rates = [
        ("2024-01-30", 1.0, 1.031),
        ("2024-01-31", 1.2, 1.25),
        ("2024-02-01", 0.9, 0.958),
        ("2024-02-29", 1.1, 1.5),
    ];
    let row = |(day, usd, forward)| FxRow {
        date: date(day),
        currency: "EUR".into(),
        rate: FxRate { usd, forward: Some(forward) },
    };
    paper.sketch.tables.fx = rates.map(row).into();
    let levels = prices(&paper, &hedged, "2024-02-29").unwrap();
    // One day of 31 is left at the base, so the first hedge sells at 1.001, and closes at the spot of 1.2.
    let january = 100.0 * (1.1 + 0.5 * (1.001 - 1.2));
    near(levels[1], january);
    // 28 days of 29 are left on 1 February: 0.9 + 0.058 × 28 / 29 = 0.956.
    near(levels[2], january * (95.0 / 110.0 + 100.0 / january * 0.5 * (1.25 - 0.956)));
    near(levels[22], january * (105.0 / 110.0 + 100.0 / january * 0.5 * (1.25 - 1.1)));

    paper.sketch.tables.fx[2].rate.forward = None;
    let refusal = prices(&paper, &hedged, "2024-02-29").unwrap_err().to_string();
    assert!(refusal.contains("forward rate of EUR on 2024-02-01"), "{refusal}");
}

#[test]
fn risk_control_looks_two_sessions_back_and_earns_cash_on_the_rest() {
    let moves = [0.0, 0.01, -0.01, 0.05, 0.02, -0.03];
    let closes: Vec<f64> = moves
        .iter()
        .scan(100.0, |close, log: &f64| {
            *close *= log.exp();
            Some(*close)
        })
        .collect();
    let mut paper = Paper::new(SP, &closes);
    paper.baskets[0].shares.retain(|id, _| &**id == "A");
    let version = |target| {
        let rule =
            RiskControl { target, warm_up: NonZeroU8::new(2).unwrap(), ..RiskControl::default() };
        Version { risk_control: Some(rule), ..Version::plain("USD") }
    };
    assert!(
        prices(&paper, &version(0.1), "2024-01-15")
            .unwrap_err()
            .to_string()
            .contains("series `cash`")
    );
    assert_eq!(
        prices(&paper, &version(0.1), WEDNESDAY),
        Err(LevelsError::TooShort { needed: 4, found: 3 })
    );
    paper.sketch.tables.series.push(SeriesRow {
        date: date(MONDAY),
        series: "cash".into(),
        value: 0.036,
    });

    // Friday uses Wednesday's variance of 0.0001. Monday uses Thursday's, 0.94 × 0.0001 + 0.06 × 0.0025, and three days of cash.
    let (first, second) = (0.1 / 0.0252_f64.sqrt(), 0.1 / (252.0 * 0.000244_f64).sqrt());
    let friday = 100.0 * (1.0 + first * 0.02_f64.exp_m1() + (1.0 - first) * 0.0001);
    let monday = friday * (1.0 + second * (-0.03_f64).exp_m1() + (1.0 - second) * 0.0003);
    let levels = prices(&paper, &version(0.1), "2024-01-15").unwrap();
    assert_eq!(levels.len(), 3);
    near(levels[1], friday);
    let mut in_percent = paper.clone();
    in_percent.sketch.tables.series[0].value = 3.6;
    let refusal = prices(&in_percent, &version(0.1), "2024-01-15");
    assert!(matches!(refusal, Err(LevelsError::NotARate { .. })));
    near(levels[2], monday);
    near(
        prices(&paper, &version(0.9), "2024-01-15").unwrap()[1],
        100.0 * (1.0 + 1.5 * 0.02_f64.exp_m1() - 0.5 * 0.0001),
    );
}
