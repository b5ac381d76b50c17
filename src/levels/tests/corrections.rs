//! What the second edition corrected in the levels, beside what the first still does.

use super::*;
use crate::engine::testing::rulebook;
use crate::market::ActionKind::{Dividend, Merger, Rights, Spinoff};
use crate::market::Holidays;
use crate::rulebook::RightsRule;

impl Paper {
    fn in_first_edition(mut self) -> Self {
        for basket in &mut self.baskets {
            basket.edition = Edition::numbered(1).unwrap();
        }
        self
    }
}

#[test]
fn a_dividend_on_the_ex_date_of_rights_is_paid_on_the_old_shares() {
    // A holder pays 50 on top of 100, and has two shares at 72.5 and 5 in cash.
    let total = |paper: &Paper| paper.run(TUESDAY).days[1].levels[1];
    for rights in [RightsRule::KeepWeight, RightsRule::TakeUp] {
        let mut paper = Paper::new(SP, &[100.0, 72.5])
            .on(TUESDAY, Rights, Some(1.0), Some(50.0), None)
            .on(TUESDAY, Dividend, None, Some(5.0), None);
        paper.baskets[0].events.rights = rights;
        near(total(&paper), 100.0);
        // 2.5 too much on each of 13⅓ shares in 4,000, or on each of 20 in 4,500.
        let excess = if rights == RightsRule::TakeUp { 50.0 / 45.0 } else { 100.0 / 3.0 / 40.0 };
        near(total(&paper.in_first_edition()), 100.0 + excess);
    }
    // Rights that lapse make no new shares, and a dividend of the next day is paid on all.
    let lapsed = Paper::new(SP, &[100.0, 95.0]).on(TUESDAY, Rights, Some(1.0), Some(120.0), None);
    near(total(&lapsed.on(TUESDAY, Dividend, None, Some(5.0), None)), 100.0);
    let later =
        Paper::new(SP, &[100.0, 75.0, 70.0]).on(TUESDAY, Rights, Some(1.0), Some(50.0), None);
    near(
        later.on(WEDNESDAY, Dividend, None, Some(5.0), None).run(WEDNESDAY).days[2].levels[1],
        100.0,
    );
}

#[test]
fn only_an_eligible_successor_takes_the_weight() {
    let bought_by = |describe: fn(Sketch) -> Sketch| {
        let paper =
            Paper::new(MORNINGSTAR, &[100.0]).on(TUESDAY, Merger, Some(5.0), None, Some("X"));
        paper.and(|sketch| {
            describe(sketch.security("X", "Energy").closes("X", MONDAY, &[25.0, 27.5]))
        })
    };
    let succeeds = [("B", 20.0), ("C", 50.0), ("X", 40.0)];
    ends(&bought_by(|sketch| canadian(sketch, "X")).run(TUESDAY), 102.5, 40.0, &succeeds);
    let ineligible: [fn(Sketch) -> Sketch; 4] = [
        |american| american,
        |sketch| canadian(sketch, "X").with("X", "exchange", "XNYS"),
        |sketch| canadian(sketch, "X").with("X", "type", "preferred"),
        |sketch| canadian(sketch, "X").field("X", "bankrupt", true),
    ];
    for describe in ineligible {
        ends(&bought_by(describe).run(TUESDAY), 100.0, 30.0, &WITHOUT_A);
    }
    ends(&bought_by(ineligible[0]).in_first_edition().run(TUESDAY), 102.5, 40.0, &succeeds);
}

#[test]
fn a_child_spun_off_after_the_reference_date_leaves_at_that_rebalance() {
    const THURSDAY: &str = "2024-01-11";
    for (ex_date, parent) in
        [(TUESDAY, [100.0, 80.0, 80.0, 80.0]), (WEDNESDAY, [100.0, 100.0, 80.0, 80.0])]
    {
        let mut paper = Paper::new(FOOL, &parent)
            .on(ex_date, Spinoff, Some(1.0), None, Some("X"))
            .and(|sketch| sketch.security("X", "Energy").closes("X", ex_date, &[20.0; 3]));
        paper.baskets.push(basket(&rules(FOOL), MONDAY, WEDNESDAY, &UNCHANGED));
        // The outgoing basket keeps the child to the end. Then 200 of 4,000 goes.
        let with_child = [("A", 10.0), ("B", 20.0), ("C", 50.0), ("X", 10.0)];
        ends(&paper.run(WEDNESDAY), 100.0, 40.0, &with_child);
        ends(&paper.run(THURSDAY), 100.0, 38.0, &UNCHANGED);
        ends(&paper.clone().in_first_edition().run(THURSDAY), 100.0, 40.0, &with_child);
        paper.baskets[1].is_special = true;
        ends(&paper.run(THURSDAY), 100.0, 40.0, &with_child);
    }
}

#[test]
fn past_the_calendars_end_only_a_day_with_closes_has_a_level() {
    let mut paper = Paper::new(SP, &[]).and(|sketch| {
        sketch.closes("A", "2026-12-30", &[100.0, 101.0]).closes("A", "2027-01-04", &[102.0])
    });
    let shanghai = Calendar::new("XSHG", Holidays::of_edition_1(), &[]).unwrap();
    (paper.terms.days, paper.terms.sessions) = (shanghai.clone(), shanghai);
    paper.baskets = vec![basket(&rules(SP), "2026-12-30", "2026-12-30", &[("A", 10.0)])];
    let history = paper.run("2027-01-04");
    let levels: Vec<String> =
        history.days.iter().map(|day| format!("{} {:.2}", day.date, day.levels[0])).collect();
    assert_eq!(levels, ["2026-12-30 100.00", "2026-12-31 101.00", "2027-01-04 102.00"]);
    assert!(history.warnings()[0].starts_with("The XSHG calendar ends on 2026-12-31."));
    // The last evening that the calendar knows still has a next open.
    let eve = paper.foresee("2026-12-31", "2027-03-31").unwrap();
    assert_eq!((eve.opening.unwrap().0, eve.unforeseen), (date("2027-01-01"), None));
    assert!(eve.calendar_end.is_some());
}

#[test]
fn a_backtest_that_spans_the_base_date_has_the_base_value_on_it() {
    // The base date is a Sunday. One name stands at 8 on the rebalance, 10 on the Friday before it and 11 on Monday.
    let rulebook = rulebook(&format!(
        "id = 'test'\ncurrencies = ['USD', 'EUR']\nbase_date = 2024-09-29\nbase_value = 1000\n{}\n\
         [ranking]\nscore = 1\n[weighting]\nby = 1",
        crate::engine::testing::SCHEDULE
    ));
    let sketch = Sketch::new().security("A", "Energy").shares("A", 1e6, 1.0);
    let sketch =
        sketch.closes("A", "2024-08-26", &[8.0; 24]).closes("A", "2024-09-27", &[10.0, 11.0]);
    let market = sketch.fx("EUR", "2024-01-01", 1.0).fx("EUR", "2024-09-25", 1.25).market();
    let span = ("2024-09".parse().unwrap(), None);
    let mut run =
        super::super::backtest(&rulebook, &market, span, 1000.0, &[], &Progress::default())
            .unwrap();
    run.rebase();
    for (currency, first) in [("USD", 800.0), ("EUR", 1000.0)] {
        let series = run.series(&Version::plain(currency)).unwrap();
        assert_eq!(series[5], (date("2024-09-27"), [1000.0; 3]));
        near(series[0].1[0], first);
        near(series[6].1[0], 1100.0);
    }
    let (last, held) = (run.history.days.last().unwrap(), &run.history.closing[0]);
    near(held.shares * held.price / last.divisor, 1100.0);
    near(run.history.contributions["A"][0], 300.0);
}
