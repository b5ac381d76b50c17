//! Each treatment of each event, under the built-in rulebook of each family.

use ActionKind::*;

use super::*;
use crate::market::{
    ALWAYS, FieldRow, HoldingRow, MemberRow, Profile, SecurityRow, ShareCount, SharesRow, Value,
};
use crate::rulebook::RightsRule;

#[test]
fn a_split_or_stock_dividend_scales_shares_and_price() {
    for family in FAMILIES {
        // 20 at 55 is 1,100.
        let split = Paper::new(family, &[100.0, 55.0]).on(TUESDAY, Split, Some(2.0), None, None);
        ends(&split.run(TUESDAY), 102.5, 40.0, &with_a(20.0));
        let stock =
            Paper::new(family, &[100.0, 80.0]).on(TUESDAY, StockDividend, Some(1.25), None, None);
        ends(&stock.run(TUESDAY), 100.0, 40.0, &with_a(12.5));
    }
}

#[test]
fn a_special_dividend_changes_the_divisor_or_the_shares() {
    let paper = |family| {
        Paper::new(family, &[100.0, 88.0]).on(TUESDAY, SpecialDividend, None, Some(20.0), None)
    };
    for family in [SP, TIPRANKS, FOOL, MORNINGSTAR] {
        // 200 goes out, so the divisor is 38. The close is 880 + 3,000.
        let history = paper(family).run(TUESDAY);
        ends(&history, 3880.0 / 38.0, 38.0, &UNCHANGED);
        assert_eq!(history.days[1].levels, [history.days[1].levels[0]; 3]);
    }
    // 1,000 buys 12.5 at 80, which close at 1,100.
    ends(&paper(DORSEY).run(TUESDAY), 102.5, 40.0, &with_a(12.5));
}

#[test]
fn rights_below_the_price_keep_the_weight() {
    // One for four at 50 takes 100 to 112.5 / 1.25 = 90.
    let paper = |family, price| {
        Paper::new(family, &[100.0, 99.0]).on(TUESDAY, Rights, Some(0.25), Some(price), None)
    };
    for family in FAMILIES {
        ends(&paper(family, 50.0).run(TUESDAY), 102.5, 40.0, &with_a(1000.0 / 90.0));
        ends(&paper(family, 100.0).run(TUESDAY), 99.75, 40.0, &UNCHANGED);
    }
    let mut taken_up = paper(SP, 50.0);
    taken_up.baskets[0].events.rights = RightsRule::TakeUp;
    ends(&taken_up.run(TUESDAY), (12.5 * 99.0 + 3000.0) / 41.25, 41.25, &with_a(12.5));
}

/// A gives half a share of K, which closes at 40 and then 60, while A goes from 100 to 80.
fn spinoff(family: &str) -> Paper {
    let paper =
        Paper::new(family, &[100.0, 80.0, 80.0]).on(TUESDAY, Spinoff, Some(0.5), None, Some("K"));
    paper.and(|sketch| sketch.security("K", "Energy").closes("K", TUESDAY, &[40.0, 60.0]))
}

const WITH_CHILD: [(&str, f64); 4] = [("A", 10.0), ("B", 20.0), ("C", 50.0), ("K", 5.0)];

#[test]
fn a_child_joins_at_zero_and_leaves_after_its_first_close() {
    for family in [SP, TIPRANKS] {
        let eve = spinoff(family).foresee(MONDAY, TUESDAY).unwrap();
        let child = &eve.opening.unwrap().1[3];
        assert_eq!((child.shares, child.price, child.closed), (5.0, 0.0, None));
        ends(&spinoff(family).run(TUESDAY), 100.0, 40.0, &WITH_CHILD);
        ends(&spinoff(family).run(WEDNESDAY), 100.0, 38.0, &UNCHANGED);
    }
}

#[test]
fn a_child_can_stay_until_the_next_review() {
    let history = spinoff(FOOL).run(WEDNESDAY);
    ends(&history, 102.5, 40.0, &WITH_CHILD);
    near(history.contributions["A"][0], 0.0);
    near(history.contributions["K"][0], 2.5);
}

#[test]
fn with_no_child_the_parent_keeps_its_weight_or_the_divisor_changes() {
    ends(&spinoff(DORSEY).run(WEDNESDAY), 100.0, 40.0, &with_a(12.5));
    ends(&spinoff(MORNINGSTAR).run(WEDNESDAY), 100.0, 38.0, &UNCHANGED);
}

#[test]
fn up_to_september_2015_the_sp_parent_kept_its_weight() {
    for (ex_date, shares) in [("2015-09-30", 12.5), ("2015-10-01", 10.0)] {
        let mut paper =
            Paper::new(SP, &[100.0]).on(ex_date, Spinoff, Some(0.5), Some(20.0), Some("K"));
        paper = paper
            .and(|sketch| sketch.closes("A", "2015-09-29", &[100.0]).closes("K", ex_date, &[40.0]));
        let early = basket(&rules(SP), "2015-09-29", "2015-09-29", &[("A", 10.0)]);
        let (positions, _) =
            drifted(&paper.market(), &paper.terms, &early, date("2015-10-05")).unwrap();
        holds(&positions, &[("A", shares)]);
    }
}

#[test]
fn a_spinoff_is_counted_once_whichever_side_trades_late() {
    let late_child = |family, amount| {
        let paper = Paper::new(family, &[100.0, 80.0, 80.0, 80.0]).on(
            TUESDAY,
            Spinoff,
            Some(0.5),
            amount,
            Some("K"),
        );
        paper.and(|sketch| sketch.closes("K", WEDNESDAY, &[40.0, 40.0]))
    };
    let prices = |paper: Paper| {
        paper.run("2024-01-11").days.iter().map(|day| day.levels[0]).collect::<Vec<_>>()
    };
    assert_eq!(prices(late_child(SP, None)), [100.0, 95.0, 100.0, 100.0]);
    assert_eq!(prices(late_child(SP, Some(20.0))), [100.0; 4]);
    ends(&late_child(DORSEY, None).run("2024-01-11"), 100.0, 40.0, &with_a(12.5));
    let halted_parent = Paper::new(FOOL, &[100.0]).on(TUESDAY, Spinoff, Some(0.5), None, Some("K"));
    let history = halted_parent.and(|sketch| sketch.closes("K", TUESDAY, &[40.0])).run(TUESDAY);
    ends(&history, 100.0, 40.0, &WITH_CHILD);
    near(history.closing[0].price, 80.0);
}

#[test]
fn shares_of_another_constituent_are_handed_out_and_only_those_are_sold() {
    let paper =
        Paper::new(SP, &[100.0, 75.0, 75.0]).on(TUESDAY, Spinoff, Some(0.5), None, Some("B"));
    ends(&paper.run(TUESDAY), 100.0, 40.0, &[("A", 10.0), ("B", 25.0), ("C", 50.0)]);
    ends(&paper.run(WEDNESDAY), 100.0, 37.5, &UNCHANGED);
}

#[test]
fn an_event_that_cannot_be_right_is_refused_by_name() {
    let refusal = |paper: Paper| paper.foresee(TUESDAY, TUESDAY).unwrap_err().to_string();
    let paper = Paper::new(SP, &[100.0, 80.0]);
    assert!(
        refusal(paper.clone().on(TUESDAY, Spinoff, Some(0.5), None, Some("unknown")))
            .contains("spin-off of A on 2024-01-09")
    );
    assert!(
        refusal(paper.on(TUESDAY, SpecialDividend, None, Some(100.0), None))
            .contains("special_dividend of A on 2024-01-09")
    );
}

#[test]
fn a_merger_of_two_constituents() {
    // B buys A, worth 1,000, for stock, for both, or for cash.
    let deals = [(Some(2.0), None), (Some(1.2), Some(40.0)), (None, Some(100.0))];
    let run = |family, (ratio, cash)| {
        Paper::new(family, &[100.0]).on(TUESDAY, Merger, ratio, cash, Some("B")).run(TUESDAY)
    };
    for deal in deals {
        for family in [SP, TIPRANKS, DORSEY] {
            ends(&run(family, deal), 100.0, 30.0, &WITHOUT_A);
        }
        ends(&run(MORNINGSTAR, deal), 100.0, 40.0, &[("B", 40.0), ("C", 50.0)]);
    }
    ends(&run(FOOL, deals[0]), 100.0, 40.0, &[("B", 40.0), ("C", 50.0)]);
    ends(&run(FOOL, deals[1]), 100.0, 36.0, &[("B", 32.0), ("C", 50.0)]);
    ends(&run(FOOL, deals[2]), 100.0, 30.0, &WITHOUT_A);
}

#[test]
fn a_name_bought_by_an_outsider_or_delisted_leaves_at_its_last_close() {
    for family in FAMILIES {
        let paper = Paper::new(family, &[100.0, 120.0]);
        let bought = paper.clone().on(WEDNESDAY, Merger, None, Some(130.0), Some("outsider"));
        for paper in [bought, paper.on(WEDNESDAY, Delisting, None, None, None)] {
            ends(&paper.run(WEDNESDAY), 105.0, 3000.0 / 105.0, &WITHOUT_A);
        }
    }
}

#[test]
fn after_trading_has_ceased_only_motley_fool_takes_the_deal_price() {
    let halted = |family, ratio, cash| {
        let paper = Paper::new(family, &[100.0]).on(WEDNESDAY, Merger, ratio, cash, Some("X"));
        paper
            .and(|sketch| sketch.security("X", "Energy").closes("X", MONDAY, &[10.0, 25.0, 99.0]))
            .run(WEDNESDAY)
    };
    ends(&halted(FOOL, None, Some(120.0)), 105.0, 3000.0 / 105.0, &WITHOUT_A);
    // 4 of X at 25, and 40 in cash.
    ends(&halted(FOOL, Some(4.0), Some(40.0)), 110.0, 3000.0 / 110.0, &WITHOUT_A);
    ends(&halted(SP, None, Some(120.0)), 100.0, 30.0, &WITHOUT_A);
}

#[test]
fn a_holiday_is_not_the_end_of_trading() {
    let mut paper = Paper::new(FOOL, &[100.0; 5]).on("2024-01-16", Merger, None, Some(120.0), None);
    paper.terms.sessions = Calendar::built_in("XNYS").unwrap();
    ends(&paper.run("2024-01-16"), 100.0, 30.0, &WITHOUT_A);
}

#[test]
fn a_successor_from_outside_takes_the_weight_under_morningstar() {
    let merged = |family, first, closes: &[f64]| {
        let paper = Paper::new(family, &[100.0]).on(TUESDAY, Merger, Some(5.0), None, Some("X"));
        let listed = |sketch: Sketch| canadian(sketch.security("X", "Energy"), "X");
        paper.and(|sketch| listed(sketch).closes("X", first, closes)).run(TUESDAY)
    };
    ends(
        &merged(MORNINGSTAR, MONDAY, &[25.0, 27.5]),
        102.5,
        40.0,
        &[("B", 20.0), ("C", 50.0), ("X", 40.0)],
    );
    ends(
        &merged(MORNINGSTAR, TUESDAY, &[22.0]),
        102.5,
        40.0,
        &[("B", 20.0), ("C", 50.0), ("X", 50.0)],
    );
    ends(&merged(SP, MONDAY, &[25.0, 27.5]), 100.0, 30.0, &WITHOUT_A);
}

#[test]
fn a_change_of_shares_or_float_changes_nothing() {
    for family in FAMILIES {
        let mut paper =
            Paper::new(family, &[100.0, 100.0]).and(|sketch| sketch.shares("A", 1e6, 1.0));
        let count = ShareCount { shares: Some(3e6), float: Some(0.5) };
        paper.sketch.tables.shares.push(SharesRow { date: date(TUESDAY), id: "A".into(), count });
        ends(&paper.run(WEDNESDAY), 100.0, 40.0, &UNCHANGED);
    }
}

fn in_parent(mut paper: Paper, spells: &[(&str, Option<&str>)]) -> Paper {
    let spell = |(from, to): &(&str, Option<&str>)| MemberRow {
        universe: "parent".into(),
        id: "A".into(),
        from: date(from),
        to: to.map(date),
    };
    paper.sketch.tables.members.extend(spells.iter().map(spell));
    paper
}

#[test]
fn a_name_leaves_at_the_close_of_its_last_day_in_the_parent() {
    let paper = |family| {
        Paper::new(family, &[100.0, 120.0, 500.0]).on(WEDNESDAY, Dividend, None, Some(5.0), None)
    };
    for family in [SP, DORSEY] {
        let history = in_parent(paper(family), &[("2020-01-01", Some(TUESDAY))]).run(WEDNESDAY);
        ends(&history, 105.0, 3000.0 / 105.0, &WITHOUT_A);
        near(history.days[2].levels[1], 105.0);
    }
    let unbroken = in_parent(paper(SP), &[("2020-01-01", Some(TUESDAY)), (WEDNESDAY, None)]);
    holds(&unbroken.run(WEDNESDAY).closing, &UNCHANGED);
}

#[test]
fn a_parent_may_be_a_run_of_imported_lists() {
    let mut paper = Paper::new(SP, &[100.0, 120.0, 500.0]);
    for (day, id) in [(MONDAY, "A"), (MONDAY, "B"), (WEDNESDAY, "B")] {
        paper.sketch.tables.holdings.push(HoldingRow {
            index: "parent".into(),
            date: date(day),
            id: id.into(),
            weight: None,
        });
    }
    ends(&paper.run(WEDNESDAY), 105.0, 3000.0 / 105.0, &WITHOUT_A);
}

#[test]
fn a_name_leaves_when_it_loses_eligibility() {
    let flagged = |family, flag: &str| {
        let mut paper = Paper::new(family, &[100.0, 60.0, 10.0]);
        paper.sketch.tables.fields.push(FieldRow {
            date: date(TUESDAY),
            id: "A".into(),
            name: flag.into(),
            value: Value::Flag(true),
        });
        paper.run(WEDNESDAY)
    };
    for (family, flag) in
        [(DORSEY, "pending_deal"), (DORSEY, "bankrupt"), (MORNINGSTAR, "bankrupt")]
    {
        ends(&flagged(family, flag), 90.0, 3000.0 / 90.0, &WITHOUT_A);
    }
    holds(&flagged(SP, "bankrupt").closing, &UNCHANGED);

    let canadian = |sketch: Sketch| sketch.with("A", "country", "CA").with("A", "exchange", "XTSE");
    let mut moved = Paper::new(MORNINGSTAR, &[100.0, 60.0, 10.0]).and(canadian);
    assert_eq!(moved.sketch.tables.securities[0].date, ALWAYS);
    let profile = Profile { country: "US".into(), ..Profile::default() };
    moved.sketch.tables.securities.push(SecurityRow {
        date: date(TUESDAY),
        id: "A".into(),
        profile,
    });
    ends(&moved.run(WEDNESDAY), 90.0, 3000.0 / 90.0, &WITHOUT_A);
}

#[test]
fn ten_sessions_without_a_trade_and_two_of_notice() {
    // The tenth idle session is the 22nd, and the notice runs to the close of the 24th.
    let idle = Paper::new(MORNINGSTAR, &[100.0]);
    assert!(idle.foresee("2024-01-19", "2024-02-09").unwrap().coming().is_empty());
    let notice = idle.foresee("2024-01-22", "2024-02-09").unwrap();
    assert_eq!(notice.coming()[0].event.to_string(), "no_trade of A on 2024-01-25");
    holds(&idle.run("2024-01-24").closing, &UNCHANGED);
    ends(&idle.run("2024-01-25"), 100.0, 30.0, &WITHOUT_A);

    let traded_on_the_tenth = idle.and(|sketch| sketch.closes("A", "2024-01-22", &[100.0]));
    holds(&traded_on_the_tenth.run("2024-01-25").closing, &UNCHANGED);
    let mut no_volume = Paper::new(MORNINGSTAR, &[100.0; 20]);
    no_volume.sketch.tables.prices.get_mut("A").unwrap().volumes[1..].fill(0.0);
    holds(&no_volume.run("2024-01-25").closing, &WITHOUT_A);
}

fn with_action(mut paper: Paper, id: &str, on: &str, deal: (f64, &str)) -> Paper {
    let (ratio, other) = (Some(deal.0), Some(deal.1.into()));
    let action = Action { date: date(on), kind: Merger, ratio, amount: None, other };
    paper.sketch.tables.actions.push(ActionRow { id: id.into(), action });
    paper
}

#[test]
fn a_target_goes_into_its_buyer_before_that_buyer_is_bought() {
    // At these terms no value changes hands, so the last buyer ends with all 4,000.
    for family in [FOOL, MORNINGSTAR] {
        for (first, second, last) in [
            (("A", (2.0, "B")), (1.25, "C"), ("C", 100.0)),
            (("C", (0.8, "B")), (0.5, "A"), ("A", 40.0)),
        ] {
            let paper = with_action(Paper::new(family, &[100.0; 3]), first.0, TUESDAY, first.1);
            ends(&with_action(paper, "B", TUESDAY, second).run(TUESDAY), 100.0, 40.0, &[last]);
        }
    }
}

#[test]
fn a_child_that_is_merged_on_its_first_day_leaves_at_its_value() {
    let paper = |amount| {
        let paper =
            Paper::new(SP, &[100.0, 80.0, 80.0]).on(TUESDAY, Spinoff, Some(0.5), amount, Some("K"));
        with_action(paper, "K", TUESDAY, (1.0, "outsider"))
    };
    // The child's 200 leaves through the divisor: 40 × 3,800 / 4,000.
    ends(&paper(Some(20.0)).run(WEDNESDAY), 100.0, 38.0, &UNCHANGED);
    let refusal = paper(None).foresee(WEDNESDAY, WEDNESDAY).unwrap_err().to_string();
    assert!(refusal.contains("spin-off of A on 2024-01-09") && refusal.contains("K has no close"));
}

#[test]
fn no_divisor_is_struck_over_a_child_at_zero() {
    let spun = |closes: &[f64], amount| {
        let paper = Paper::new(SP, closes).on(TUESDAY, Spinoff, Some(0.5), amount, Some("K"));
        paper.and(|sketch| sketch.closes("K", "2024-01-12", &[40.0]))
    };
    let rebalanced = |amount| {
        let mut paper = spun(&[100.0, 80.0, 80.0, 80.0, 80.0], amount);
        paper.baskets.push(basket(&rules(SP), MONDAY, WEDNESDAY, &WITHOUT_A));
        paper
    };
    let delisted = |amount| spun(&[100.0], amount).on(WEDNESDAY, Delisting, None, None, None);
    for paper in [rebalanced(None), delisted(None)] {
        let refusal = paper.foresee("2024-01-12", "2024-01-12").unwrap_err();
        assert!(matches!(refusal, LevelsError::Untraded { .. }), "{refusal}");
    }
    for paper in [rebalanced(Some(20.0)), delisted(Some(20.0))] {
        paper.run("2024-01-12").days.iter().for_each(|day| near(day.levels[0], 100.0));
    }
}
