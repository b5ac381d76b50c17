//! Overrides, approvals and what lapses.

use super::*;
use crate::desk::LogFilter;
use crate::engine::Datum;
use crate::market::Value;
use crate::market::testing::date;
use crate::review::Kind;
use Step::*;

#[test]
fn an_override_lapses_exactly_the_approvals_whose_result_it_changed() {
    let (desk, name) = september();
    desk.approve_through(&name, Sectors);

    // E is eligible and ranked, but is not selected either way.
    let receipt = decide(&desk, &name, exclude("E"));
    assert!(
        receipt
            .message
            .ends_with("Effect: no weight moves. The approvals of Eligibility and Ranking lapsed."),
        "{}",
        receipt.message
    );
    assert_eq!(receipt.record.before, receipt.record.after);
    assert_eq!(approved(&desk, &name), [Data, Selection, Weighting, Caps, Sectors]);
    refused(
        desk.decide(&name, None, Decision::Approve(Final), ""),
        "Eligibility comes before Final",
    );

    let cap = Decision::Override(Override::Cap { id: "A".into(), cap: 0.4 });
    let preview = desk.preview(&desk.review(&name).unwrap(), &cap).unwrap();
    let record = decide(&desk, &name, cap).record;
    assert_eq!(
        (&preview.lapsed, &record.event.impact().unwrap().lapsed),
        (&vec![Caps, Sectors], &vec![Caps, Sectors])
    );
    assert!((preview.effect.unwrap().turnover - (4.0 / 9.0 - 0.4)).abs() < 1e-12);
    assert_ne!(record.before, record.after);
    assert_weights(&desk, &name, &[("A", 0.4), ("B", 0.36), ("C", 0.24)]);
}

#[test]
fn a_withdrawal_is_a_new_record_and_revives_no_approval() {
    let (desk, name) = september();
    desk.approve_through(&name, Eligibility);
    let made = decide(&desk, &name, exclude("A")).record;
    assert_weights(&desk, &name, &[("B", 0.5), ("C", 1.0 / 3.0), ("D", 1.0 / 6.0)]);

    let withdrawn = decide(&desk, &name, Decision::Withdraw(made.seq)).record;
    assert_eq!((withdrawn.before, withdrawn.after), (made.after, made.before));
    assert_eq!(approved(&desk, &name), [Data]);
    refused(desk.decide(&name, None, Decision::Withdraw(made.seq), "again"), "no override #7");

    let moment = desk.moment(made.seq).unwrap();
    assert_eq!(moment.effect().unwrap().summary(), "1 in, 1 out, 4 weights moved, turnover 44.44%");
    assert!(moment.before.unwrap().approvals(Eligibility).is_approved());
    let about_d =
        desk.log(&LogFilter { security: Some("D".into()), ..LogFilter::default() }).unwrap();
    assert_eq!(
        about_d.iter().map(|record| record.event.kind()).collect::<Vec<_>>(),
        [Kind::Override, Kind::Withdraw]
    );
}

#[test]
fn what_is_refused_leaves_no_record() {
    let (desk, name) = september();
    let head = desk.proceedings(&name).unwrap().head;
    let attempt = |change, reason| desk.decide(&name, None, Decision::Override(change), reason);
    refused(desk.decide(&name, None, exclude("A"), " \n"), "a reason is needed");
    refused(desk.decide(&name, None, exclude("A"), &"x".repeat(20_001)), "at most 20000");
    refused(desk.decide(&name, None, exclude("Z"), "why"), "no security");
    refused(attempt(Override::setting("cap=0.1").unwrap(), "why"), "would stop at Caps");
    refused(attempt(Override::Pin { id: "E".into(), weight: 0.1 }, "why"), "cannot pin E");
    refused(
        desk.decide(&"paper/2024-06".parse().unwrap(), None, Decision::Recuse, "why"),
        "Did you mean `paper/2024-09`?",
    );
    let rulebook = desk.rulebook("paper").unwrap();
    refused(desk.open_review(&rulebook, name.month, &[], ""), "is open already");
    refused(
        desk.open_review(
            &rulebook,
            name.month.plus(3),
            &[Override::setting("cap=0.1").unwrap()],
            "why",
        ),
        "would stop",
    );
    assert_eq!(desk.proceedings(&name).unwrap().head, head);
}

#[test]
fn an_approval_of_a_result_that_has_changed_is_refused_with_what_changed() {
    let (desk, name) = september();
    let seen = desk.review(&name).unwrap();
    decide(&desk, &name, exclude("A"));
    desk.decide(&name, Some(&seen), Decision::Approve(Data), "").unwrap();
    let stale = desk.decide(&name, Some(&seen), Decision::Approve(Eligibility), "");
    refused(stale, "#5 by ana: exclude A (1 in, 1 out, turnover 44.44%)");
    desk.decide(&name, Some(&desk.reload(&seen).unwrap()), Decision::Approve(Eligibility), "")
        .unwrap();
    assert_eq!(approved(&desk, &name), [Data, Eligibility]);
}

#[test]
fn a_later_import_changes_a_review_only_by_a_decision() {
    let (desk, name) = september();
    desk.approve_through(&name, Selection);
    refused(desk.decide(&name, None, Decision::Refresh(None), "why"), "newest data");
    import_text(&desk, "prices.csv", "date,id,close,volume\n2024-08-30,A,50,1000\n");
    assert_weights(&desk, &name, &[("A", 4.0 / 9.0), ("B", 3.0 / 9.0), ("C", 2.0 / 9.0)]);
    assert!(desk.notices(&name).unwrap()[0].to_string().contains("the store has version 2"));

    let record = decide(&desk, &name, Decision::Refresh(None)).record;
    assert_eq!(record.event.describe(), "take data version 2");
    assert_eq!(record.event.impact().unwrap().lapsed, [Data, Ranking]);
    assert_weights(&desk, &name, &[("A", 0.5), ("B", 0.3), ("C", 0.2)]);
    assert!(desk.notices(&name).unwrap().is_empty());
}

#[test]
fn a_new_version_of_a_rulebook_changes_a_review_only_by_a_decision() {
    let (desk, name) = september();
    let path = desk.folder.path().join("two.toml");
    std::fs::write(
        &path,
        std::fs::read_to_string(fixture("paper.toml")).unwrap().replace("target = 3", "target = 2"),
    )
    .unwrap();
    let rulebook = desk.rulebook(path.to_str().unwrap()).unwrap();
    assert_eq!(
        desk.add_rulebook(&rulebook, "").unwrap().unwrap().event.describe(),
        "add version 2 of rulebook paper"
    );
    assert!(desk.add_rulebook(&rulebook, "").unwrap().is_none());
    refused(desk.add_rulebook(&desk.rulebook("sp500-momentum").unwrap(), ""), "built-in");

    let review = desk.review(&name).unwrap();
    assert!(
        review.trace.weights().unwrap().len() == 3
            && review.notices[0].to_string().contains("version 2")
    );
    decide(&desk, &name, Decision::Refresh(None));
    assert_weights(&desk, &name, &[("A", 4.0 / 7.0), ("B", 3.0 / 7.0)]);
}

#[test]
fn moved_dates_read_other_data_and_can_open_an_unscheduled_review() {
    let (desk, name) = september();
    let moved = |reference, rebalance| Override::MoveDates {
        reference: Some(date(reference)),
        rebalance: Some(date(rebalance)),
    };
    let seq =
        decide(&desk, &name, Decision::Override(moved("2024-11-29", "2024-12-02"))).record.seq;
    assert_weights(&desk, &name, &[("A", 40.0 / 95.0), ("B", 30.0 / 95.0), ("D", 25.0 / 95.0)]);
    decide(&desk, &name, Decision::Withdraw(seq));
    assert_weights(&desk, &name, &[("A", 4.0 / 9.0), ("B", 3.0 / 9.0), ("C", 2.0 / 9.0)]);

    let (rulebook, august) = (desk.rulebook("paper").unwrap(), name.month.minus(1));
    let special = desk
        .open_review(&rulebook, august, &[moved("2024-08-29", "2024-08-30")], "a breach")
        .unwrap();
    assert_weights(&desk, &special, &[("A", 39.0 / 91.0), ("B", 31.0 / 91.0), ("C", 21.0 / 91.0)]);
    assert!(desk.notices(&name).unwrap()[0].to_string().starts_with("paper/2024-08 is not sealed"));
    desk.approve_through(&special, Final);
    assert!(
        desk.notices(&name).unwrap()[0].to_string().starts_with("paper/2024-08 was sealed after")
    );
    assert_eq!(verify(&desk).unwrap().recomputed, [special]);
}

#[test]
fn the_deviations_report_says_what_became_of_each_override() {
    let (desk, name) = september();
    let cap = |cap| Decision::Override(Override::Cap { id: "A".into(), cap });
    decide(&desk, &name, cap(0.42));
    assert!(decide(&desk, &name, cap(0.4)).message.ends_with("It replaces #5, cap A at 42%."));
    refused(desk.decide(&name, None, cap(0.4), "again"), "#6 says that already");
    decide(&desk, &name, Decision::Withdraw(6));
    decide(&desk.with_clock(|| "2024-09-16T08:00:00Z".parse().unwrap()), &name, exclude("A"));

    let report = desk.deviations(None, None, None).unwrap();
    assert_eq!(column(&report, "status"), ["replaced by #6", "withdrawn by #7", "in force"]);
    assert_eq!(column(&report, "turnover"), ["2.4444%", "2.0000%", "44.4444%"]);
    assert_eq!(column(&report, "weight_after"), ["42.0000%", "40.0000%", "0.0000%"]);
    assert_eq!(
        column(&desk.deviations(Some("paper"), Some(date("2024-09-14")), None).unwrap(), "seq"),
        ["8"]
    );
}

#[test]
fn a_code_that_is_typed_as_a_correction_stays_text() {
    let named = |name: &str| Datum::Named(name.into());
    assert_eq!(named("country").read("NO"), Value::text("NO"));
    assert_eq!(named("ticker").read("0700"), Value::text("0700"));
    assert_eq!(named("sector").read("none"), Value::Blank);
    assert_eq!(named("pending_deal").read("no"), Value::Flag(false));
}

#[test]
fn a_ticker_finds_its_index_and_no_variant_inherits_it() {
    let desk = TestDesk::new();
    for (ticker, id) in [
        ("SP500MUP", "sp500-momentum"),
        ("spjmjn", "sp-japan-momentum"),
        ("DWAMLV", "dorsey-wright-momentum-low-volatility"),
        ("USANLTIP", "tipranks-us-momentum-analysts"),
    ] {
        assert_eq!(desk.rulebook(ticker).unwrap().id, id);
    }
    assert_eq!(desk.rulebook("SP500MUT").unwrap().launch_date, "2014-11-18".parse().ok());
    let variant = crate::engine::testing::rulebook("id = 'mine'\nextends = 'sp500-momentum'");
    assert!(variant.tickers.is_empty() && variant.launch_date.is_none());
}
