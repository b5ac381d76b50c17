//! Who is in the universe, how large a company is, and what is said of those left out.

use super::super::testing::{SCHEDULE, built_in, rulebook, set};
use super::families::{YEAR, figure, stepped};
use super::*;
use crate::edition::Edition;
use crate::market::Holidays;
use crate::report;
use crate::rulebook::Source;
use crate::step::Step;

fn universe(trace: &Trace) -> String {
    trace.facts.universe.iter().map(|sec| &**trace.id(*sec)).collect()
}

fn notes(trace: &Trace, step: Step) -> String {
    report::step(trace, step).notes.into_iter().map(|note| note.text + "\n").collect()
}

fn in_first_edition(rulebook: &Rulebook) -> Arc<Rulebook> {
    let first = Edition::numbered(1).unwrap();
    Arc::new(Rulebook::pinned(&rulebook.source, first, Holidays::of_edition_1()).unwrap())
}

/// A to J of [`ten`], on these exchanges.
fn listed(exchanges: [&str; 10]) -> Sketch {
    let list =
        |sketch: Sketch, (id, code): (char, &str)| sketch.with(&id.to_string(), "exchange", code);
    ('A'..='J').zip(exchanges).fold(ten(), list)
}

fn filtered(filter: &str) -> Arc<Rulebook> {
    scheduled(&format!(
        "[universe]\nprices = false\ncaps_in = 'index'\nwhere = '{filter}'\n[ranking]\n\
         score = 'score'\n[weighting]\nby = 1"
    ))
}

const EXCHANGES: [&str; 10] =
    ["XNAS", "XNGS", "XNMS", "XNCM", "NGM", "NCM", "ASE", "XLON", "XLON", "XQQQ"];

#[test]
fn a_segment_counts_as_its_exchange_and_can_still_be_named() {
    let found = |rulebook: &Arc<Rulebook>| universe(&september(rulebook, listed(EXCHANGES), &[]));
    let us = filtered(r#"exchange in ["XNAS", "XASE"]"#);
    assert_eq!(found(&us), "ABCDEFG");
    assert_eq!(found(&in_first_edition(&us)), "A");
    assert_eq!(found(&filtered(r#"exchange == "XNGS""#)), "B");
    assert_eq!(found(&filtered(r#"exchange != "XNAS""#)), "GHIJ");
    assert_eq!(
        found(&filtered(r#"exchange == "XNAS" and exchange not in ["XNCM", "NCM"]"#)),
        "ABCE"
    );
}

#[test]
fn the_data_step_counts_what_where_left_out_and_warns_of_unknown_codes() {
    let sketch = listed(EXCHANGES)
        .with("A", "country", "XY")
        .with("B", "currency", "USS")
        .with("C", "type", "unit");
    let trace = september(&filtered(r#"exchange == "XNAS""#), sketch.clone(), &[set("cap=50%")]);
    let said = notes(&trace, Step::Data);
    assert!(
        said.contains("leaves out 4 securities, by exchange: XLON (2), XASE (1) and XQQQ (1)."),
        "{said}"
    );
    let warnings: Vec<String> =
        report::warnings(&trace).into_iter().map(|note| note.text).collect();
    for (column, code) in
        [("exchange", "XQQQ"), ("country", "XY"), ("currency", "USS"), ("type", "unit")]
    {
        let words = format!("The {column} is not a known code for 1 security: {code} (1).");
        assert!(
            said.contains(&words) && warnings.iter().any(|warning| warning.contains(&words)),
            "{said}"
        );
    }
    let named = september(&filtered(r#"exchange == "XQQQ""#), sketch, &[]);
    assert!(!notes(&named, Step::Data).contains("The exchange is not"));
}

/// Ten members of `parent`, A to J.
fn ten_members(parent: &str) -> Sketch {
    ('A'..='J').fold(Sketch::new(), |sketch, id| stepped(sketch, parent, &id.to_string(), &YEAR))
}

#[test]
fn a_shares_count_toward_nothing_however_they_are_spelled() {
    let lines = [
        ("A", "XSHG", "CNY"),
        ("B", "XSHE", "CNH"),
        ("C", "SSE", "RMB"),
        ("D", "XSSC", "CNY"),
        ("E", "XSEC", "CNY"),
        ("F", "XSHG", "USD"),
    ];
    let sketch =
        lines.into_iter().fold(ten_members("sp-emerging"), |sketch, (id, exchange, currency)| {
            sketch.with(id, "exchange", exchange).with(id, "currency", currency)
        });
    let trace = september(&built_in("sp-emerging-momentum"), sketch.clone(), &[]);
    // F is a B-share. A fifth of five issuers is one, where a fifth of all ten would be two.
    assert_eq!((universe(&trace).as_str(), trace.selection.buffer.target), ("FGHIJ", 1));
    // A variant's own `where` adds to the exclusion, and the variant can still take the exclusion away.
    let variant =
        |own: &str| rulebook(&format!("id = 'mine'\nextends = 'sp-emerging-momentum'\n{own}"));
    assert_eq!(
        universe(&september(&variant("[universe]\nwhere = 'id != \"J\"'"), sketch.clone(), &[])),
        "FGHI"
    );
    let sketch = ["CNY", "CNH", "RMB"]
        .into_iter()
        .fold(sketch, |sketch, code| sketch.fx(code, "2023-01-02", 0.14));
    assert_eq!(
        universe(&september(&variant("[screens]\na_shares = false"), sketch, &[])).len(),
        10
    );
}

#[test]
fn member_on_both_leaves_out_a_name_that_joins_the_parent_after_the_reference_date() {
    let mut sketch = ten_members("sp500");
    sketch.tables.members[0].from = date("2024-09-09");
    sketch.tables.members[1].to = Some(date("2024-09-09"));
    let by_text = september(&built_in("sp500-momentum"), sketch, &[]);
    assert_eq!(universe(&by_text), "ACDEFGHIJ");
    assert_eq!(universe(&by_text.with(&[set("member_on=both")]).unwrap()), "CDEFGHIJ");
}

/// Lines at 10, with these many million shares. A and B are one company's common stock, and C is its preferred.
fn companies(millions: &[(&str, f64)]) -> Sketch {
    let line = |sketch: Sketch, &(id, millions): &(&str, f64)| {
        let sketch = sketch.security(id, "Tech").shares(id, millions * 1e6, 1.0).field(
            id,
            "analyst_score",
            1,
        );
        sketch.closes(id, "2023-08-01", &[10.0; 300])
    };
    let sketch = millions.iter().fold(Sketch::new(), line).with("C", "type", "preferred");
    ["A", "B", "C"].into_iter().fold(sketch, |sketch, id| sketch.with(id, "issuer", "ABC"))
}

#[test]
fn tipranks_screens_and_weighs_a_company_by_all_its_lines_of_one_type() {
    // $0.8bn and $0.8bn pass the $1bn screen together. The preferred line's $0.5bn is no part of that, and fails alone.
    let sketch = companies(&[("A", 80.0), ("B", 80.0), ("C", 50.0), ("D", 240.0), ("E", 90.0)]);
    let limits = ["cap=none", "floor=none", "sector_cap=none"].map(set);
    let trace = september(&built_in("tipranks-us-momentum-analysts"), sketch, &limits);
    assert_eq!(selected(&trace), "AD");
    assert_weights(&trace, &[0.4, 0.6]);
}

#[test]
fn a_company_weighs_the_same_in_one_line_or_two_and_a_users_own_name_keeps_its_meaning() {
    let weighed = |by: &str| {
        scheduled(&format!(
            "[measures]\ncompany_cap = 7\n[screens.one]\none_per = 'issuer'\n\
             prefer = ['market_cap']\n[ranking]\nscore = 1\n[weighting]\nby = '{by}'"
        ))
    };
    let two_lines = companies(&[("A", 600.0), ("B", 400.0), ("C", 1.0), ("D", 3000.0)]);
    assert_weights(&september(&weighed("company_cap()"), two_lines.clone(), &[]), &[0.25, 0.75]);
    let own = september(&weighed("company_cap"), two_lines, &[]);
    assert_weights(&own, &[0.5, 0.5]);
    assert_eq!(figure(&own, "company_cap", "A"), Some(7.0));
}

#[test]
fn weights_by_rank_divide_the_score_by_the_rank_from_the_twenty_first_on() {
    let add = |sketch: Sketch, rank: u32| {
        let id = &format!("N{rank:02}");
        let sketch = stepped(sketch, "nasdaq-us-large-mid", id, &YEAR);
        sketch.field(id, "relative_strength_buy", true).field(id, "dividend_yield", 100 - rank)
    };
    let market = (1..=50).fold(Sketch::new(), add).market();
    let by_score = run(&built_in("dorsey-wright-momentum-yield"), &market, "2024-10", &[]).unwrap();
    let by_rank = by_score.with(&[set("weights_by=rank")]).unwrap();
    let against_first =
        |trace: &Trace, id: &str| trace.weights().unwrap()[id] / trace.weights().unwrap()["N01"];
    for (id, score, divisor) in [("N21", 79.0, 0.42), ("N25", 75.0, 0.5), ("N50", 50.0, 1.0)] {
        assert!((against_first(&by_score, id) - score / 99.0).abs() < 1e-12);
        assert!((against_first(&by_rank, id) - (score / divisor) / (99.0 / 0.42)).abs() < 1e-12);
    }
}

#[test]
fn a_preset_replaces_the_thresholds_that_it_inherits() {
    let base = format!(
        "id = 'base'\n{SCHEDULE}\n[parameters]\nmost = 0.25\n[universe]\nprices = false\n\
         [ranking]\nscore = 1\n[weighting]\nby = 'market_cap'\n[limits.concentration]\n\
         issuer_above = 'most'\nissuer_to = 'most'\nlarge_above = 0.05\nlarge_sum_above = 0.5\n\
         large_sum_to = 0.5"
    );
    let variant = |more: &str| {
        let text = format!(
            "id = 'variant'\nextends = 'base'\n{more}\n[limits]\nconcentration = 'ucits-10-40'"
        );
        Source::gather("variant.toml", &text, |_| Some(base.clone())).unwrap()
    };
    let add = |sketch: Sketch, number: u32| {
        let id = &format!("N{number:02}");
        sketch.security(id, "Tech").field(id, "market_cap", if number == 0 { 20 } else { 2 })
    };
    let largest = |rulebook: &Arc<Rulebook>| {
        september(rulebook, (0..=40).fold(Sketch::new(), add), &[]).weights().unwrap()["N00"]
    };
    let rulebook = Arc::new(Rulebook::parse(&variant("")).unwrap());
    assert!((largest(&rulebook) - 0.1).abs() < 1e-12);
    assert!((largest(&in_first_edition(&rulebook)) - 0.2).abs() < 1e-12);
    let said = notes(&september(&rulebook, (0..=40).fold(Sketch::new(), add), &[]), Step::Caps);
    assert!(
        said.contains("lets 1 issuer pass 5%, up to 10% each and 40% together: N00."),
        "{said}"
    );

    // The first edition accepted this text. Now nothing reads `most`, which stops a new file and never a stored one.
    let stricter = variant("[parameters]\nmost = 0.15");
    assert!(
        Rulebook::parse(&stricter)
            .unwrap_err()
            .cause
            .contains("no formula uses the parameter `most`")
    );
    let kept = Arc::new(Rulebook::kept(&stricter).unwrap());
    assert!((largest(&kept) - 0.1).abs() < 1e-12);
    assert!((largest(&in_first_edition(&kept)) - 0.15).abs() < 1e-12);
}

#[test]
fn a_window_that_the_prices_do_not_cover_is_a_finding_and_a_warning() {
    // The closes begin on 2 January 2023, twenty months before the reference date.
    let short = |formula: &str| {
        let rulebook = scheduled(&format!(
            "[ranking]\nscore = 'first_known({formula}, 1)'\n[weighting]\nby = 1"
        ));
        let trace = september(&rulebook, ten_members("parent"), &[]);
        let findings = crate::checks::findings(&trace);
        let is_found = findings.iter().any(|finding| finding.key == "short-history:2023-01-02");
        let is_warned = report::warnings(&trace)
            .iter()
            .any(|note| note.text.contains("prices begin on 2023-01-02"));
        assert_eq!(is_found, is_warned, "{formula}");
        trace.facts.short_history().filter(|_| is_found).map(|short| short.needed_from.to_string())
    };
    assert_eq!(short(r#"volatility("3 years")"#).as_deref(), Some("2021-08-31"));
    assert_eq!(short(r#"volatility("20 months")"#), None);
    assert_eq!(short("month_end_return(21, 1)").as_deref(), Some("2022-12-30"));
    assert_eq!(short("month_end_return(20, 1)"), None);
    // There are 435 weekdays from the first close to the reference date.
    assert_eq!(short(r#"mean_close("436 closes")"#).as_deref(), Some("2022-12-30"));
    assert_eq!(short(r#"mean_close("435 closes")"#), None);
}
