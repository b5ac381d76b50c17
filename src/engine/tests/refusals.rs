use super::super::testing::{SCHEDULE, built_in, set};
use super::super::{Datum, EngineError};
use super::*;
use crate::market::Value;
use crate::rulebook::Source;
use crate::step::Step;

fn error(rulebook: &Arc<Rulebook>, sketch: Sketch, overrides: &[Override]) -> String {
    run(rulebook, &sketch.market(), "2024-09", overrides)
        .map(|trace| selected(&trace))
        .unwrap_err()
        .to_string()
}

#[track_caller]
fn assert_halts(trace: &Trace, step: Step, words: &str) {
    let halt = trace.halt.as_ref().expect("the review should stop");
    assert!(halt.step == step && halt.message.contains(words), "{halt:?}");
    assert!(
        trace.weights().is_none()
            && trace.digest(step).is_none()
            && trace.digest(Step::Data).is_some()
    );
}

#[test]
fn every_missing_input_is_named_at_once() {
    let sketch = Sketch::new().security("A", "Tech").closes("A", "2024-08-30", &[10.0]);
    let Err(EngineError::Missing { needs, .. }) =
        run(&built_in("tipranks-us-momentum-analysts"), &sketch.market(), "2024-09", &[])
    else {
        panic!()
    };
    let files: Vec<&str> = needs.iter().map(|need| need.split(',').next().unwrap()).collect();
    assert_eq!(
        files,
        [
            "prices: closes on the reference date",
            "shares: the column `shares`",
            "shares: the column `float`",
            "fields: a column `analyst_score`"
        ]
    );
}

#[test]
fn a_missing_parent_or_rate_is_named() {
    let sketch = || {
        Sketch::new()
            .security("A", "Tech")
            .with("A", "currency", "GBX")
            .closes("A", "2024-08-30", &[10.0])
            .shares("A", 1.0, 1.0)
    };
    let message = error(&built_in("sp500-momentum"), sketch().member("sp-500", "A"), &[]);
    assert!(
        message.contains("members: rows whose universe is `sp500`") && message.contains("sp-500"),
        "{message}"
    );
    assert!(
        error(&built_in("sp500-momentum"), sketch().member("sp500", "A"), &[])
            .contains("fx: the column `usd` for GBP")
    );
}

#[test]
fn an_absent_flag_is_false_and_said_to_be() {
    let trace = september(&by_score("[screens]\nalive = 'not bankrupt'"), ten(), &[]);
    assert_eq!((eligible(&trace).len(), &*trace.facts.absent_flags[0]), (10, "bankrupt"));
}

#[test]
fn text_in_the_place_of_a_number_names_the_security() {
    let message =
        error(&by_score("[screens]\ngood = 'roe > 0'"), ten().field("C", "roe", "n.m."), &[]);
    assert!(message.contains("for C: `n.m.` is not a number"), "{message}");
}

#[test]
fn a_universe_smaller_than_the_target_is_taken_whole() {
    assert_eq!(selected(&september(&by_score("[parameters]\ntarget = 50"), ten(), &[])).len(), 10);
}

#[test]
fn a_signal_with_no_spread_puts_every_name_in_the_middle() {
    let rulebook = scheduled(
        "[universe]\nprices = false\n[ranking]\n\
         score = 'score_of_z(z(market_cap)) + percentile(market_cap)'\n[weighting]\n\
         by = 'rescale(score, 1, 3)'",
    );
    let trace = september(&rulebook, ten(), &[]);
    assert_eq!(trace.ranking.score(trace.ranking.ranked()[0]), Some(51.0));
    assert_weights(&trace, &[0.1; 10]);
    assert_eq!(trace.without_spread().count(), 3);
}

#[test]
fn a_review_with_nothing_to_go_on_stops_at_that_step() {
    assert_halts(
        &september(&by_score("[screens]\nhuge = 'market_cap > 1e9'"), ten(), &[]),
        Step::Eligibility,
        "failed the screen \"huge\"",
    );
    assert_halts(
        &september(&by_score("[selection]\nfill_within = 0"), ten(), &[]),
        Step::Selection,
        "No security is selected",
    );
    let negative = Override::Score { id: "J".into(), score: -1.0 };
    assert_halts(
        &september(&by_score(""), ten(), &[negative]),
        Step::Weighting,
        "below zero for J",
    );
}

#[test]
fn a_blank_sector_stops_only_a_sector_limit() {
    let sketch = || ten().with("B", "sector", "");
    assert!(september(&by_score(""), sketch(), &[]).halt.is_none());
    assert_halts(
        &september(&by_score(""), sketch(), &[set("sector_count=3")]),
        Step::Selection,
        "blank for B",
    );
    assert_halts(
        &september(&by_score(""), sketch(), &[set("sector_cap=0.5")]),
        Step::Sectors,
        "blank for B",
    );
    let corrected = Override::Correct {
        id: "B".into(),
        datum: Datum::Named("sector".into()),
        value: Value::text("Oil"),
    };
    assert!(september(&by_score(""), sketch(), &[set("sector_cap=0.5"), corrected]).halt.is_none());
}

#[test]
fn limits_that_cannot_be_met_stop_at_their_own_step() {
    assert_halts(&september(&by_score(""), ten(), &[set("cap=0.09")]), Step::Caps, "a cap of 10%");
    let trace = september(&by_score(""), ten(), &[set("sector_cap=0.3")]);
    assert_halts(&trace, Step::Sectors, "a cap of 33.34% by sector");
    assert!(trace.digest(Step::Caps).is_some());
}

#[test]
fn a_float_in_percent_is_never_weighted() {
    let rulebook = scheduled("[ranking]\nscore = 'market_cap'\n[weighting]\nby = 'float_cap'");
    let sketch = Sketch::new()
        .security("A", "Tech")
        .closes("A", "2024-08-30", &[10.0])
        .shares("A", 5.0, 85.0);
    assert_halts(&september(&rulebook, sketch, &[]), Step::Weighting, "outside 0 to 1 for A");
}

#[test]
fn an_override_that_cannot_apply_is_refused() {
    let rulebook = by_score("[parameters]\ntarget = 3");
    for (change, words) in [
        (Override::Exclude { id: "Z".into() }, "no security with the id `Z`"),
        (Override::Pin { id: "A".into(), weight: 5.0 }, "0.05 or 5%"),
        (
            Override::GroupCap { column: "country".into(), group: "US".into(), cap: None },
            "not by country",
        ),
        (
            Override::Correct {
                id: "A".into(),
                datum: Datum::Named("scor".into()),
                value: Value::Blank,
            },
            "Did you mean `score`?",
        ),
        (
            Override::MoveDates { reference: Some(date("2024-08-31")), rebalance: None },
            "not a session",
        ),
        (
            Override::MoveDates { reference: Some(date("2024-09-23")), rebalance: None },
            "after the rebalance",
        ),
    ] {
        let message = error(&rulebook, ten(), &[change]);
        assert!(message.contains(words), "{message}");
    }
    let idle = Override::Pin { id: "J".into(), weight: 0.1 };
    let trace = september(&rulebook, ten(), std::slice::from_ref(&idle));
    assert_eq!(
        trace.check_in_force(&idle).unwrap_err().to_string(),
        "cannot pin J at 10%: J is not selected"
    );
    assert!(
        trace
            .with(&[Override::MoveDates { reference: Some(date("2024-08-29")), rebalance: None }])
            .is_err()
    );
}

#[test]
fn a_setting_cannot_lengthen_a_window_past_the_loaded_data() {
    let rulebook = |max: &str| {
        scheduled(&format!(
            "[parameters]\nmonths = {{ value = 3{max} }}\n[ranking]\n\
             score = 'month_end_return(months, 1)'\n[weighting]\nby = 1"
        ))
    };
    let sketch = || {
        Sketch::new()
            .security("A", "Tech")
            .closes("A", "2024-01-01", &[10.0; 175])
            .shares("A", 5.0, 1.0)
    };
    assert!(
        error(&rulebook(""), sketch(), &[set("months=6")]).contains("give its parameter a `max`")
    );
    assert_eq!(selected(&september(&rulebook(", max = 6"), sketch(), &[set("months=6")])), "A");
}

#[test]
fn market_caps_in_several_currencies_are_added_only_once_their_currency_is_said() {
    let sketch = |rates: &[(&str, f64)]| {
        let lines = [("A", "USD", 100), ("B", "JPY", 20_000), ("C", "GBX", 80)];
        let sketch = lines.into_iter().fold(Sketch::new(), |sketch, (id, currency, cap)| {
            let sketch = sketch.security(id, "Oil").with(id, "currency", currency);
            sketch.member("scores", id).field(id, "score", 1).field(id, "market_cap", cap)
        });
        rates.iter().fold(sketch, |sketch, (code, usd)| sketch.fx(code, "2024-01-01", *usd))
    };
    let (rulebook, rates) = (built_in("own-scores"), [("JPY", 0.01), ("GBP", 1.25)]);
    assert!(error(&rulebook, sketch(&rates), &[]).contains("in GBX, JPY and USD"));
    let own = [set("caps_in=own")];
    assert!(error(&rulebook, sketch(&rates[..1]), &own).contains("rates from GBX to USD"));
    let converted = september(&rulebook, sketch(&rates), &own);
    assert_weights(&converted, &[0.25, 0.5, 0.25]);
    let as_given = [100.0, 20_000.0, 80.0].map(|cap| cap / 20_180.0);
    assert_weights(&converted.with(&[set("caps_in=index")]).unwrap(), &as_given);
}

#[test]
fn a_group_is_matched_as_its_cells_were_read_or_else_told_of() {
    let limited = |group: &str| {
        let sketch = ["A", "B", "C", "D"]
            .into_iter()
            .fold(ten(), |sketch, id| sketch.field(id, "green", "yes"));
        let rulebook = by_score(&format!("[limits.groups]\n{group}"));
        let trace = september(&rulebook, sketch, &[]);
        let first_four: f64 = trace.weights().unwrap().values().take(4).sum();
        ((first_four * 1e9).round() / 1e9, trace.capping.unwrap().unmatched.clone())
    };
    assert_eq!(limited("green = { caps = { yes = 0.3 } }"), (0.3, vec![]));
    assert_eq!(limited("sector = { caps = { tech = 0.3 } }"), (0.3, vec![]));
    let (weight, told) = limited("sector = { caps = { Tehc = 0.3 } }");
    assert!(weight > 0.6 && told[0].contains("No security has the sector `Tehc`"), "{told:?}");
}

#[test]
fn a_quantile_is_a_fraction() {
    let rules = |score: &str| {
        format!(
            "[parameters]\nlow = 5\n[universe]\nprices = false\n[ranking]\nscore = '{score}'\n\
             [weighting]\nby = 1"
        )
    };
    for (score, words) in [
        ("winsorise(score, low, 0.9)", "not 5"),
        ("winsorise(score, 0.9, 1 / low)", "lower quantile first"),
    ] {
        assert!(error(&scheduled(&rules(score)), ten(), &[]).contains(words), "{score}");
    }
    let text = format!("id = 'x'{SCHEDULE}{}", rules("low * winsorise(score, 5, 95)"));
    let source = Source::gather("x.toml", &text, |_| None).unwrap();
    assert!(Rulebook::parse(&source).unwrap_err().to_string().contains("such as 0.05 or 5%"));
}

#[test]
fn a_field_is_reached_by_its_heading() {
    let rules =
        "[universe]\nprices = false\n[ranking]\nscore = 'field(\"Net Debt\")'\n[weighting]\nby = 1";
    assert_eq!(selected(&september(&scheduled(rules), ten().field("C", "net_debt", 1), &[])), "C");
}
