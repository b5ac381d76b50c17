use super::*;
use crate::desk::Kept;
use crate::market::ActionKind;
use crate::market::testing::Sketch;
use crate::tui::harness::Harness;

/// A rises to 40 and so to half of the index, B falls and recovers, and C and D have actions to come.
fn eventful(sketch: Sketch) -> Sketch {
    let rising: Vec<f64> = (1..=30).map(|day| 10.0 + f64::from(day)).collect();
    let sketch = sketch.closes("A", "2024-09-20", &[10.0]).closes("A", "2024-09-23", &rising[1..]);
    let sketch = sketch.closes("B", "2024-10-07", &[8.0, 5.0, 4.0, 6.0, 9.0]);
    let sketch = sketch.action("C", "2024-11-05", ActionKind::Dividend, None, Some(0.1));
    sketch.action("D", "2024-11-07", ActionKind::SpecialDividend, None, Some(2.0))
}

#[test]
fn maintenance_overrides_an_event_publishes_and_restates() {
    let kept = Kept::new(eventful);
    let mut screen = Harness::at(&kept.desk, MaintenanceScreen::new("test"));
    screen.shows("Press S for a special rebalance").snapshot("maintenance");
    // E is 200 of the 1,560 that D's special dividend leaves.
    screen
        .keys("down o down enter")
        .shows("The level moves by -12.821%")
        .write("No market")
        .keys("enter");
    screen.shows("apply the delisting of E on 2024-11-15 at a price of 0").shows("priced at 0");
    screen.keys("P y").shows("published to 2024-10-31");

    kept.correct("C", "2024-10-01", &[15.0]);
    let mut screen = Harness::at(&kept.desk, MaintenanceScreen::new("test"));
    screen
        .keys("r")
        .shows("116.00 was")
        .shows("now 126.00")
        .keys("enter")
        .write("The vendor's error")
        .keys("enter");
    screen.shows("restate the 2024-10-01 levels").lacks("Press r");
    screen
        .keys("S enter")
        .write("A is half of it")
        .keys("enter")
        .shows("special rebalance")
        .shows("Eligibility");
}

#[test]
fn performance_shows_each_chart_and_saves_a_factsheet() {
    let kept = Kept::new(eventful);
    let mut screen = Harness::at(&kept.desk, PerformanceScreen::new("test", true));
    screen.shows("A total return of +60.0%").lacks("BACKTEST").snapshot("performance");
    screen
        .keys("t t")
        .shows("2024 60.0%")
        .keys("t t")
        .shows("── Energy")
        .keys("t")
        .shows("A Inc 60.0%");
    screen.keys("b").shows("BACKTEST").shows("+60.0%").snapshot("performance_contributors");

    let file = kept.desk.folder.path().join("factsheet.html");
    screen.keys("e").write(file.to_str().unwrap()).keys("enter").shows("Wrote");
    let page = std::fs::read_to_string(file).unwrap();
    assert!(
        page.contains("This is a backtest") && page.contains("60.00%") && page.contains("<svg")
    );
    screen.keys("c tab tab tab").write("nasdaq").keys("enter").shows("series `nasdaq`");
}
