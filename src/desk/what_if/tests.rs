use super::*;
use crate::demo::Spec;
use crate::desk::testing::TestDesk;
use crate::desk::{Decision, LogFilter};
use crate::engine::Override;
use crate::engine::testing::set;
use crate::market::testing::date;
use crate::market::{HoldingRow, Market, Tables};
use crate::progress::Progress;
use crate::review::{Change, Event, Permission, Role};
use crate::step::Step;

const INDEX: &str = "sp500-momentum";

fn tables() -> Tables {
    Spec { securities: 80, fields: crate::demo::Fields::None, ..Spec::small() }.generate()
}

fn changes(settings: &str) -> Changes {
    settings.split_whitespace().map(set).collect()
}

#[track_caller]
fn refused<T>(outcome: Result<T>, words: &str) {
    let message = outcome.err().expect("a refusal").to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_proposal_gives_the_weights_that_it_showed_or_is_refused() {
    let desk = TestDesk::with(&tables());
    let analyst = desk.seat("bo", Role::Analyst);
    let name = desk
        .open_review(
            &desk.rulebook(INDEX).unwrap(),
            "2024-09".parse().unwrap(),
            &[set("target=20")],
            "Small market",
        )
        .unwrap();
    let review = desk.review(&name).unwrap();
    let what_if = WhatIf::of(review.clone(), Fund::default());

    // The cap cannot be met until the target has risen.
    let wanted = changes("cap=0.04 target=40");
    let shown = analyst.try_checked(&what_if, &wanted).unwrap();
    refused(
        analyst.propose(&review, "tight", &changes("cap=0.04"), "Why not", None),
        "cannot be met",
    );
    refused(
        analyst.propose(&review, "same", &changes("target=20"), "Why not", None),
        "changes nothing",
    );
    let wide =
        analyst.propose(&review, "wide", &wanted, "Spreads the risk", None).unwrap().record.seq;
    let flat = analyst
        .propose(&review, "flat", &changes("floor=0.02"), "Fewer small lines", None)
        .unwrap()
        .record
        .seq;
    let review = desk.reload(&review).unwrap();
    assert_eq!(review.trace.weights(), what_if.official().weights());
    assert_eq!(review.awaiting_proposals(), 2);

    refused(analyst.adopt(&review, wide, false, "Mine"), "role is analyst");
    refused(desk.adopt(&review, wide, false, " "), "reason");
    desk.adopt(&review, wide, false, "Agreed").unwrap();
    let adopted = desk.review(&name).unwrap();
    assert_eq!(adopted.trace.weights(), shown.trace.weights());
    assert_eq!(adopted.state.changes(), [set("target=40"), set("cap=0.04")]);

    refused(desk.adopt(&review, wide, false, "Again"), "ana has adopted proposal");
    refused(desk.adopt(&review, flat, true, "From a stale screen"), "has changed since you saw it");
    refused(desk.adopt(&adopted, flat, false, "Agreed"), "now gives other weights");
    desk.decline(&name, flat, "Overtaken").unwrap();
    let after = desk.reload(&adopted).unwrap();
    assert_eq!((after.awaiting_proposals(), after.trace.weights()), (0, shown.trace.weights()));
}

#[test]
fn where_overrides_need_a_second_so_do_an_adopted_proposals() {
    let desk = TestDesk::with(&tables());
    let second = desk.seat("cy", Role::Member);
    let name = desk.open(INDEX, "2024-09");
    desk.write(Permission::Govern, |writer| {
        writer.record(None, "", Event::Committee(Change::Seconding { required: true }))
    })
    .unwrap();
    let review = desk.review(&name).unwrap();
    let wanted = changes("cap=0.04 target=40");
    let seq = desk.propose(&review, "wide", &wanted, "Spreads the risk", None).unwrap().record.seq;
    desk.adopt(&desk.reload(&review).unwrap(), seq, false, "Agreed").unwrap();
    let waiting = desk.reload(&review).unwrap();
    assert_eq!(waiting.trace.weights(), review.trace.weights());
    for asked in &waiting.state.pending {
        second.decide(&name, Some(&waiting), Decision::Second(asked.seq), "").unwrap();
    }
    let shown = review.trace.with(&wanted).unwrap();
    assert_eq!(desk.reload(&review).unwrap().trace.weights(), shown.weights());
}

#[test]
fn questions_leave_the_log_alone_and_comparisons_find_their_other_side() {
    let mut tables = tables();
    let first = tables.securities[0].id.clone();
    let holding = |day| HoldingRow {
        index: "fund".into(),
        date: date(day),
        id: first.clone(),
        weight: Some(1.0),
    };
    tables.holdings.extend(["2024-06-28", "2024-09-30", "2024-12-31"].map(holding));
    let desk = TestDesk::with(&tables);
    let rulebook = desk.rulebook(INDEX).unwrap();
    let open = |month: &str| {
        desk.open_review(&rulebook, month.parse().unwrap(), &[set("target=30")], "Small market")
            .unwrap()
    };
    desk.approve_through(&open("2024-03"), Step::Final);
    let what_if = desk.what_if(&open("2024-09"), Fund::default()).unwrap();
    let log = desk.log(&LogFilter::default()).unwrap().len();

    let moved = changes("cap=0.06")
        .and(Override::MoveDates { reference: Some(date("2024-08-15")), rebalance: None });
    let trial = desk.try_checked(&what_if, &moved).unwrap();
    let run =
        desk.run(&rulebook, "2024-09".parse().unwrap(), &moved.and(set("target=30"))).unwrap();
    assert_eq!((trial.trace.dates, trial.trace.weights()), (run.dates, run.weights()));

    let other =
        |against| desk.compare(what_if.official(), &against).map(|comparison| comparison.other);
    let list = |name: &str, day: Option<&str>| {
        other(Against::List { name: name.into(), date: day.map(date) })
    };
    assert_eq!(other(Against::Previous).unwrap(), "sp500-momentum/2024-03");
    assert_eq!(list("fund", None).unwrap(), "fund of 2024-09-30");
    assert_eq!(list("fund", Some("2024-08-01")).unwrap(), "fund of 2024-06-28");
    refused(list("fund", Some("2024-01-01")), "no list dated on or before");
    refused(list("found", None), "fund");
    assert_eq!(desk.log(&LogFilter::default()).unwrap().len(), log);
}

#[test]
fn a_scenario_is_kept_by_name_and_backtests_as_its_settings_do() {
    let tables = Spec::small().generate();
    let desk = TestDesk::with(&tables);
    let rulebook = desk.rulebook(INDEX).unwrap();
    let what_if =
        desk.what_if_by_rules(&rulebook, "2024-09".parse().unwrap(), Fund::default()).unwrap();
    let leader = what_if.official().id(what_if.official().ranking.ranked()[0]).clone();
    let save =
        |changes: &Changes, replace| desk.save_scenario(&what_if, "wide", changes, "", replace);
    save(&changes("target=30"), false).unwrap();
    let wanted = changes("target=40").and(Override::ForceOut { id: leader });
    refused(save(&wanted, false), "already");
    save(&wanted, true).unwrap();
    refused(desk.seat("di", Role::Compliance).delete_scenario(INDEX, "wide"), "role is compliance");

    let (span, progress) = (("2024-03".parse().unwrap(), None), Progress::default());
    let scenarios = desk.scenarios_named(INDEX, &["wide".into()]).unwrap();
    let (official, others) = crate::whatif::Scenario::rules(&rulebook, &scenarios).unwrap();
    let over = (super::Period { from: Some(span.0), to: None }, Fund::default());
    let backtests = desk.backtest_rules(&official, &others, over, false, &progress).unwrap();
    let market = Market::new(tables);
    for ((_, track), settings) in backtests.tracks().zip([&[][..], &[set("target=40")]]) {
        let alone =
            crate::levels::backtest(&rulebook, &market, span, 100.0, settings, &progress).unwrap();
        assert_eq!(
            track.levels,
            Vec::from_iter(alone.history.days.iter().map(|day| day.levels[1]))
        );
    }
    assert!(backtests.summary().contains("Left out of wide"));

    desk.delete_scenario(INDEX, "wide").unwrap();
    refused(desk.scenarios_named(INDEX, &["wide".into()]), "has no scenario `wide`");
}

#[test]
fn a_scenario_keeps_a_setting_that_its_review_has_already() {
    let desk = TestDesk::with(&tables());
    let (rulebook, month) = (desk.rulebook(INDEX).unwrap(), "2024-09".parse().unwrap());
    let name = desk.open_review(&rulebook, month, &[set("target=20")], "Small market").unwrap();
    let what_if = WhatIf::of(desk.review(&name).unwrap(), Fund::default());
    let wanted = changes("target=20 cap=0.08");
    desk.save_scenario(&what_if, "both", &wanted, "", false).unwrap();
    assert_eq!(desk.scenarios_named(INDEX, &["both".into()]).unwrap()[0].changes, wanted);
}
