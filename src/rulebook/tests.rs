use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::formula::{self, Name, Wording};
use super::*;
use crate::demo::Spec;
use crate::engine::testing::{SCHEDULE, rulebook, run, scheduled, set};
use crate::market::testing::date;
use crate::market::{Calendar, Market, Value};
use crate::step::Step;
use crate::testing::{mutate, seeds};

const LEAST: &str = "[ranking]\nscore = \"market_cap\"\n[weighting]\nby = 1\n";

fn refusal(text: &str) -> RulebookError {
    Source::gather("mine.toml", text, |_| None)
        .and_then(|source| Rulebook::parse(&source))
        .map(|rulebook| rulebook.id)
        .unwrap_err()
}

/// The line and cause of the mistake in a variant of a built-in rulebook. `rest` starts on line 3.
fn variant_refusal(rest: &str) -> (usize, String) {
    let error = refusal(&format!("id = \"mine\"\nextends = \"sp500-momentum\"\n{rest}"));
    assert_eq!(error.file, "mine.toml");
    (error.line.map_or(0, |(number, _)| number), error.cause)
}

fn constant(text: &str) -> Result<Value, String> {
    let expr = formula::parse(text, &mut |name| Ok(Name::Parameter(name.into())))?;
    expr.constant(&Settings::default()).ok_or_else(|| "not constant".to_owned())
}

#[test]
fn every_built_in_compiles_under_its_own_id() {
    assert_eq!(Rulebook::built_in_ids().count(), 26);
    for id in Rulebook::built_in_ids().chain(Rulebook::example_ids()) {
        let rulebook = Rulebook::parse(&Source::built_in(id).unwrap())
            .unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(rulebook.id, id);
    }
}

#[test]
fn review_dates_by_the_wall_calendar() {
    for (id, review, dates) in [
        ("sp500-momentum", "2024-09", ["2024-08-30", "2024-09-20", "2024-09-23"]),
        // Good Friday, and Juneteenth.
        ("sp500-momentum", "2008-03", ["2008-02-29", "2008-03-20", "2008-03-24"]),
        ("tipranks-us-momentum-analysts", "2026-06", ["2026-05-28", "2026-06-18", "2026-06-22"]),
        // A quarter that ends on a Tuesday, and one that ends on a Monday.
        ("motley-fool-momentum", "2024-12", ["2024-12-23", "2024-12-31", "2025-01-02"]),
        ("motley-fool-momentum", "2018-12", ["2018-12-24", "2018-12-31", "2019-01-02"]),
        // The second Friday is Good Friday, and the reference is still the Thursday.
        ("dorsey-wright-momentum-value", "2020-04", ["2020-04-09", "2020-04-17", "2020-04-20"]),
        ("morningstar-canada-momentum", "2024-12", ["2024-12-12", "2024-12-20", "2024-12-23"]),
    ] {
        let schedule = Rulebook::built_in(id).unwrap().schedule;
        let found = schedule
            .dates(review.parse().unwrap(), &Calendar::built_in(&schedule.calendar).unwrap())
            .unwrap();
        assert_eq!(
            [found.reference, found.rebalance, found.effective],
            dates.map(date),
            "{id} {review}"
        );
    }
}

#[test]
fn a_month_without_a_review_names_the_nearest() {
    let schedule = Rulebook::built_in("sp500-momentum").unwrap().schedule;
    let error =
        schedule.dates("2024-10".parse().unwrap(), &Calendar::weekdays()).unwrap_err().to_string();
    assert!(
        error.contains("March and September")
            && error.contains("2024-09")
            && error.contains("2025-03"),
        "{error}"
    );
}

#[test]
fn a_variant_states_only_what_differs() {
    let mine = rulebook(
        "id = \"mine\"\nextends = \"sp500-momentum\"\n[parameters]\ncap = \"5%\"\nz_limit = 2\n\
         [screens]\nlisted = false\nno_oil = { require = 'sector != \"Energy\"', before = \
         \"traded_days\" }",
    );
    assert_eq!((mine.name.as_str(), mine.universe.parent.as_deref()), ("mine", Some("sp500")));
    assert_eq!(mine.parameter("cap").unwrap().value, Value::Number(0.05));
    assert_eq!(mine.parameter("z_limit").unwrap().label, "Limit on z");
    assert_eq!(
        Vec::from_iter(mine.screens.iter().map(|screen| &*screen.name)),
        ["history", "no_oil", "traded_days"]
    );
    assert!(mine.parameter("min_months_listed").is_none());
}

#[test]
fn a_mistake_is_shown_at_its_line_with_what_was_meant() {
    for (rest, line, words) in [
        ("[limits]\nrelx = true", 4, "Did you mean `relax`?"),
        ("[wieghting]\nby = 1", 3, "Did you mean `weighting`?"),
        ("[parameters]\nsectr_cap = 0.3", 4, "Did you mean `sector_cap`?"),
        ("[parameters]\n\ncap = 5", 5, "write 5% or 0.05"),
        ("[parameters]\ntarget = 2.5", 4, "whole number"),
        ("[screens]\nbig = 'market_cap >'", 4, "expected a value"),
        ("[screens]\nbig = 'percentil(roe) > 5'", 4, "Did you mean `percentile`?"),
        ("[measures]\na = 'b + 1'\nb = 'a + 1'", 5, "in terms of itself"),
        ("[measures]\na = 'volatility(\"3 moons\")'", 4, "needs a window"),
        ("[screens]\nbig = 'late > 1'\n[tilts]\nlate = 'roe'", 4, "later in the review"),
        ("[selection]\nkeep_within = 'bufer_outer * target'", 4, "Did you mean `buffer_outer`?"),
        ("[schedule]\nrebalance = 'fifth friday'", 4, "is not a day"),
        ("[screens.both]\nrequire = 'roe > 0'\nbest = 'roe'", 3, "exactly one"),
        ("[limits]\nconcentration = 'ucits-10-41'", 4, "Did you mean `ucits-10-40`?"),
        ("name = ", 3, "quoted"),
    ] {
        let (found, cause) = variant_refusal(rest);
        assert!(found == line && cause.contains(words), "{rest}\nline {found}: {cause}");
    }
    assert!(
        refusal("id = 'a'\nextends = 'sp500-momentm'")
            .cause
            .contains("Did you mean `sp500-momentum`?")
    );
    assert!(
        refusal(&format!("id = 'a'\nextend = 'b'\n{SCHEDULE}{LEAST}"))
            .cause
            .contains("Did you mean `extends`?")
    );
    assert!(refusal(&format!("id = '../a'\n{SCHEDULE}{LEAST}")).cause.contains("an id is"));
    assert!(refusal("extends = 'sp500-momentum'").cause.contains("`id` is missing"));
}

#[test]
fn a_circle_of_bases_is_refused() {
    let error = Source::gather("a", "extends = 'b'", |_| Some("extends = 'b'".into())).unwrap_err();
    assert!(error.cause.contains("circle"), "{error}");
}

#[test]
fn formulas_follow_the_usual_precedence() {
    let (number, flag) = (Value::Number, Value::Flag);
    for (text, value) in [
        ("1 + 2 * 3 - 4 / 8", number(6.5)),
        ("-2 ^ 2", number(-4.0)),
        ("2 ^ 3 ^ 2", number(512.0)),
        ("10 - 4 - 3", number(3.0)),
        ("4.8%", number(0.048)),
        ("1_000 * 1e-3", number(1.0)),
        ("0.1 + 0.2 == 0.3", flag(true)),
        ("round_down(0.7 * 150)", number(105.0)),
        ("round(12.5)", number(13.0)),
        ("not 1 > 2 and 'US' in ['CA', 'US']", flag(true)),
        ("true or false and false", flag(true)),
        ("'US' not in ['CA']", flag(true)),
        ("'US' not in ['CA', 'US']", flag(false)),
        ("1 / 0 not in ['CA']", flag(false)),
        // `x` is blank.
        ("x + 1", Value::Blank),
        ("x < 1 or x >= 1 or x != 1", flag(false)),
        ("1 / 0", Value::Blank),
        ("average(x, 2, 4)", number(3.0)),
        ("weighted_average(x, 5, 10, 1, 20, 3)", number(17.5)),
        ("min(x, 1)", Value::Blank),
        ("score_of_z(-1) + score_of_z(0.5)", number(2.0)),
    ] {
        assert_eq!(constant(text), Ok(value), "{text}");
    }
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth: usize| constant(&format!("{}1{}", "(".repeat(depth), ")".repeat(depth)));
    assert_eq!(nested(32), Ok(Value::Number(1.0)));
    assert!(nested(33).unwrap_err().contains("at most 32 deep"));
    assert!(constant(&"-".repeat(100_000)).is_err());
    assert_eq!(constant(&format!("1{}", " + 1".repeat(199))), Ok(Value::Number(200.0)));
}

#[test]
fn formulas_are_said_with_their_labels_and_settings() {
    let china = Rulebook::built_in("sp-china-a-short-term-momentum").unwrap();
    let wording = Wording { rulebook: &china, settings: &china.default_settings() };
    let said =
        |name: &str| match &china.screens.iter().find(|screen| screen.name == name).unwrap().test {
            Test::Require(test) => wording.say(test),
            _ => unreachable!(),
        };
    assert_eq!(
        said("liquidity"),
        "3-month ADVT is at least (18,000,000 if held, otherwise 20,000,000)"
    );
    assert_eq!(wording.say(&china.weighting), "float cap × score");
}

#[test]
fn a_parameter_belongs_to_the_step_that_shows_it_first() {
    let fool = Rulebook::built_in("motley-fool-momentum").unwrap();
    let steps =
        ["min_advt", "momentum_basis", "low_weight", "fill_by", "target", "cap", "sector_cap"]
            .map(|name| fool.step_of_parameter(name));
    assert_eq!(
        steps,
        [
            Step::Eligibility,
            Step::Ranking,
            Step::Ranking,
            Step::Selection,
            Step::Selection,
            Step::Caps,
            Step::Sectors
        ]
    );
    assert_eq!(fool.first_work_for("momentum_basis"), Step::Data);
}

#[test]
fn a_wrong_setting_says_what_is_allowed() {
    let plain = scheduled(LEAST);
    let refusal = |name, value| plain.settings([(name, &Value::typed(value))]).unwrap_err().0;
    assert!(refusal("cpa", "0.1").contains("Did you mean `cap`?"));
    assert!(refusal("cap", "-1").contains("at least 0"));
    assert!(refusal("cap", "NaN").contains("a number"));
    assert!(refusal("target", "0").contains("at least 1"));
}

fn formula_soup() -> impl Strategy<Value = String> {
    let names = formula::FUNCTIONS.iter().map(|spelling| format!("{}(", spelling.name));
    let pieces = "( ) ) ) , , [ ] + - * / ^ < >= == != and or not in 1 0 2.5 1e400 5% . \"3 months\" \
             'a' ' é roe cap price field( \u{0}";
    let piece = proptest::sample::select(
        pieces.split(' ').map(str::to_owned).chain(names).collect::<Vec<_>>(),
    );
    proptest::collection::vec(piece, 0..12).prop_map(|pieces| pieces.join(" "))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_formula_compiles_or_is_refused_at_its_line(soup in formula_soup()) {
        let text = format!("id = \"a\"\n[measures]\nx = {}\n{SCHEDULE}{LEAST}", toml::Value::String(soup));
        match Source::gather("a", &text, |_| None).and_then(|source| Rulebook::parse(&source)) {
            Ok(rulebook) => { Wording { rulebook: &rulebook, settings: &rulebook.default_settings() }.say(&rulebook.definitions[0].formula); }
            Err(error) => prop_assert_eq!(error.line.map(|(number, _)| number), Some(3)),
        }
    }

    #[test]
    fn sums_and_products_agree_with_plain_arithmetic(a in -99i32..99, b in -99i32..99, c in -99i32..99, d in -99i32..99) {
        prop_assert_eq!(constant(&format!("{a} - {b} * ({c} + {d}) - {c}")), Ok(Value::Number(f64::from(a - b * (c + d) - c))));
    }
}

#[test]
fn every_template_compiles_with_its_suggestions_taken_up() {
    for id in ["sp-china-a-short-term-momentum", "dorsey-wright-momentum-value"]
        .into_iter()
        .chain(Rulebook::example_ids())
    {
        let base = Rulebook::built_in(id).unwrap();
        let is_setting = |line: &str| line.starts_with("# ") && line.split(' ').nth(2) == Some("=");
        let text = base.template("mine");
        let lines: Vec<&str> =
            text.lines().map(|line| if is_setting(line) { &line[2..] } else { line }).collect();
        let mine = rulebook(&lines.join("\n"));
        assert_eq!(
            (mine.id.as_str(), mine.name.as_str(), &mine.parameters),
            ("mine", "mine", &base.parameters),
            "{id}"
        );
    }
}

#[test]
fn the_reference_has_every_function_and_name_and_its_example_compiles() {
    let reference = include_str!("../../docs/rulebooks.md");
    let functions = formula::FUNCTIONS.iter().map(|spelling| format!("`{}(", spelling.name));
    let functions =
        functions.chain(formula::BuiltIn::CALLED.map(|(_, name, _)| format!("`{name}()`")));
    for words in functions.chain(formula::BuiltIn::ALL.map(|(_, name, _)| format!("`{name}`"))) {
        assert!(reference.contains(&words), "{words} is not in docs/rulebooks.md");
    }
    let example =
        reference.split("```toml\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    assert_eq!(rulebook(example).screens.len(), 1);
}

#[test]
fn a_damaged_rulebook_is_refused_or_gives_sound_weights() {
    let market = Market::new(Spec { securities: 30, ..Spec::small() }.generate());
    let pieces = [
        "0",
        "-",
        "9",
        "e300",
        " / 0",
        " ^ 999",
        "not ",
        "(",
        ")",
        "[",
        "]",
        ",",
        "\"",
        "\n",
        "é",
        " + z(roe)",
        " * sector",
        "false",
    ];
    let (mut refused, mut weighed) = (0, 0);
    for seed in seeds(150) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let id = ["tipranks-us-momentum-analysts", "capped-market-cap", "quality-dividend"]
            [random.usize(..3)];
        let mut bytes = Source::built_in(id).unwrap().layers[0].text.clone().into_bytes();
        mutate(&mut bytes, &pieces, random);
        let Ok(rulebook) = Source::gather("a", &String::from_utf8_lossy(&bytes), |_| None)
            .and_then(|source| Rulebook::parse(&source))
        else {
            refused += 1;
            continue;
        };
        let lifted = ["cap=none", "sector_cap=none"].map(set);
        let Ok(trace) = run(&rulebook.into(), &market, "2024-12", &lifted) else { continue };
        let Some(weights) = trace.weights() else { continue };
        assert!(
            weights.values().all(|weight| *weight >= 0.0)
                && (weights.values().sum::<f64>() - 1.0).abs() < 1e-9,
            "seed {seed}"
        );
        weighed += 1;
    }
    assert!(refused > 20 && weighed > 20, "{refused} refused, {weighed} weighed");
}
