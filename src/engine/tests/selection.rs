use super::super::testing::set;
use super::super::{Datum, Outcome};
use super::*;
use crate::market::Value;
use crate::step::Step;

const BUFFER: &str = "[parameters]\ntarget = 5\n[selection]\ntake_within = '0.7 * target'\n\
         keep_within = '1.5 * target'";

fn outcome(trace: &Trace, id: &str) -> Option<Outcome> {
    trace.selection.outcome(trace.facts.market.find(id).unwrap())
}

#[test]
fn the_buffer_takes_then_keeps_then_fills() {
    // The bounds are 3.5 and 7.5, so ranks 3 and 7.
    for (held, expected) in [("", "ABCDE"), ("GH", "ABCDG"), ("FG", "ABCFG"), ("EFG", "ABCEF")] {
        assert_eq!(
            selected(&september(&by_score(BUFFER), holding(ten(), "test", held), &[])),
            expected,
            "holding {held}"
        );
    }
    let trace = september(&by_score(BUFFER), holding(ten(), "test", "EFGH"), &[]);
    let expected =
        [Outcome::ByRank, Outcome::NotReached, Outcome::Kept, Outcome::NoRoom, Outcome::NotReached];
    assert_eq!(["C", "D", "E", "G", "H"].map(|id| outcome(&trace, id).unwrap()), expected);
}

#[test]
fn the_last_places_can_go_by_another_value() {
    let sketch = ten().field("J", "conviction", 0.9).field("A", "conviction", 0.1);
    // J has the only conviction among the rest, and then rank decides.
    assert_eq!(
        selected(&september(&by_score(&format!("{BUFFER}\nfill_by = 'conviction'")), sketch, &[])),
        "ABCDJ"
    );
}

#[test]
fn a_full_sector_is_skipped() {
    let rulebook = by_score("[parameters]\ntarget = 5\nsector_count = 2");
    let trace = september(&rulebook, ten(), &[]);
    assert_eq!(
        (selected(&trace).as_str(), outcome(&trace, "C")),
        ("ABEFG", Some(Outcome::SectorFull))
    );
    let waived = Override::SectorCount { sector: "Tech".into(), count: None };
    assert_eq!(selected(&september(&rulebook, ten(), &[waived])), "ABCDE");
}

#[test]
fn kept_names_count_toward_a_sector_and_may_pass_its_limit() {
    let rulebook = |over: bool| {
        by_score(&format!(
            "[parameters]\ntarget = 6\nsector_count = 2\n[selection]\n\
             keep_within = '0.4 * count()'\nfill_within = 5\nkeep_over_count = {over}"
        ))
    };
    // B, C and D are kept, which shuts A out. Only E is left within the top five, so the target is not reached.
    assert_eq!(selected(&september(&rulebook(true), holding(ten(), "test", "BCDF"), &[])), "BCDE");
    assert_eq!(selected(&september(&rulebook(false), holding(ten(), "test", "BCDF"), &[])), "BCE");
}

#[test]
fn ties_go_to_the_larger_cap_then_the_smaller_id_and_are_flagged() {
    let sketch = [("A", 1.0, 10), ("B", 1.0000000001, 10), ("C", 0.9999999999, 20), ("D", 0.5, 99)]
        .into_iter()
        .fold(Sketch::new(), |sketch, (id, score, cap)| {
            sketch.security(id, "Tech").field(id, "score", score).field(id, "market_cap", cap)
        });
    let trace = september(&by_score("[parameters]\ntarget = 2"), sketch.clone(), &[]);
    assert_eq!(
        String::from_iter(trace.ranking.ranked().iter().map(|sec| &**trace.id(*sec))),
        "CABD"
    );
    assert_eq!(trace.selection.ties.iter().map(Vec::len).collect::<Vec<_>>(), [3]);
    assert!(
        september(&by_score("[parameters]\ntarget = 3"), sketch, &[]).selection.ties.is_empty()
    );
}

#[test]
fn each_override_of_membership_does_what_it_says() {
    let rulebook = by_score("[parameters]\ntarget = 3\n[screens]\nnot_b = 'id != \"B\"'");
    for (change, expected) in [
        (Override::Exclude { id: "A".into() }, "CDE"),
        (Override::Admit { id: "B".into() }, "ABC"),
        (Override::Score { id: "J".into(), score: 7.5 }, "ACJ"),
        (Override::ForceIn { id: "J".into() }, "ACJ"),
        (Override::ForceOut { id: "C".into() }, "ADE"),
        (Override::Swap { leaves: "A".into(), enters: "H".into() }, "CDH"),
        (
            Override::Correct {
                id: "I".into(),
                datum: Datum::Named("score".into()),
                value: Value::Number(20.0),
            },
            "ACI",
        ),
        (set("target=2"), "AC"),
    ] {
        assert_eq!(
            selected(&september(&rulebook, ten(), std::slice::from_ref(&change))),
            expected,
            "{change}"
        );
    }
}

#[test]
fn each_override_of_weight_does_what_it_says() {
    // A, B and C in Tech and E in Oil, at 40, 30, 20 and 10.
    let sketch = || {
        [("A", "Tech", 4), ("B", "Tech", 3), ("C", "Tech", 2), ("E", "Oil", 1)]
            .into_iter()
            .fold(Sketch::new(), |sketch, (id, sector, score)| {
                sketch.security(id, sector).field(id, "score", score)
            })
    };
    let weigh = |overrides: &[Override]| september(&by_score(""), sketch(), overrides);
    assert_weights(
        &weigh(&[Override::Pin { id: "E".into(), weight: 0.55 }]),
        &[0.2, 0.15, 0.1, 0.55],
    );
    assert_weights(&weigh(&[Override::Cap { id: "A".into(), cap: 0.1 }]), &[0.1, 0.45, 0.3, 0.15]);
    let tech = |cap| Override::GroupCap { column: "sector".into(), group: "Tech".into(), cap };
    assert_weights(&weigh(&[tech(Some(0.45))]), &[0.2, 0.15, 0.1, 0.55]);
    assert_weights(&weigh(&[set("sector_cap=0.5"), tech(None)]), &[0.4, 0.3, 0.2, 0.1]);
    // Only the later of two on one matter stands.
    assert_weights(&weigh(&[set("cap=0.26"), set("cap=none")]), &[0.4, 0.3, 0.2, 0.1]);
}

#[test]
fn a_sleeve_has_its_own_buffer_and_is_carried_on() {
    let rulebook = by_score(
        "[screens.sleeve]\nbest = 'score'\ncount = 3\ntake_within = 2\nkeep_within = 5\n\
         unless = 'recommended'",
    );
    let trace = september(
        &rulebook,
        holding(ten().field("J", "recommended", true), "test/sleeve", "EF"),
        &[],
    );
    assert_eq!(eligible(&trace), "ABEJ");
    assert_eq!(
        String::from_iter(trace.next_held().sleeves["sleeve"].iter().map(|id| &**id)),
        "ABE"
    );
}

#[test]
fn one_line_per_issuer_follows_the_preferences_in_order() {
    let rulebook =
        by_score("[screens.one]\none_per = 'issuer'\nprefer = ['flag(chosen)', 'score']");
    let sketch = ["A", "B", "C"]
        .into_iter()
        .fold(ten(), |sketch, id| sketch.with(id, "issuer", "X"))
        .with("D", "issuer", "Y")
        .with("E", "issuer", "Y");
    assert_eq!(
        eligible(&september(
            &rulebook,
            sketch.field("B", "chosen", true).field("C", "chosen", true),
            &[]
        )),
        "BDFGHIJ"
    );
}

#[test]
fn a_steps_digest_changes_only_with_its_result() {
    let official = september(&by_score("[parameters]\ntarget = 5"), ten(), &[]);
    let changed = |change: Override| {
        let trace = official.with(&[change]).unwrap();
        Step::ALL
            .into_iter()
            .filter(|step| trace.digest(*step) != official.digest(*step))
            .map(Step::name)
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(changed(Override::Exclude { id: "J".into() }), "eligibility ranking");
    assert_eq!(changed(Override::Score { id: "J".into(), score: 2.5 }), "ranking");
    assert_eq!(changed(Override::ForceIn { id: "A".into() }), "");
    assert_eq!(changed(set("cap=0.5")), "");
    assert_eq!(changed(set("cap=0.22")), "caps sectors final");
    assert_eq!(changed(set("sector_cap=0.6")), "sectors final");
    assert_eq!(
        changed(Override::Pin { id: "A".into(), weight: 0.3 }),
        "weighting caps sectors final"
    );
    assert_eq!(
        changed(Override::Correct {
            id: "J".into(),
            datum: Datum::Named("name".into()),
            value: Value::text("Jay")
        }),
        "data"
    );
}
