use super::*;
use crate::demo::{Fields, Spec};
use crate::engine::testing::{built_in, run, scheduled, set};
use crate::engine::{Override, Trace};
use crate::market::testing::{Sketch, date};
use crate::market::{ActionKind, HoldingRow, Market};
use crate::rulebook::Rulebook;
use crate::sheet::{Cell, Sheet, Tone};
use crate::step::Step;

/// A to F score 6 down to 1, and E and F are held. The target is 3, with a buffer from rank 2 to rank 4. C fails the screen.
fn small(overrides: &[Override]) -> Trace {
    let mut sketch = ('A'..='F').zip(0..).fold(Sketch::new(), |sketch, (letter, place)| {
        let id = &letter.to_string();
        sketch.security(id, ["Tech", "Oil"][place % 2]).field(id, "score", 6 - place).field(
            id,
            "roe",
            if letter == 'C' { 0.05 } else { 0.2 },
        )
    });
    sketch.tables.holdings.extend(["E", "F"].map(|id| HoldingRow {
        index: "test".into(),
        date: date("2024-06-21"),
        id: id.into(),
        weight: Some(0.5),
    }));
    let rulebook = scheduled(
        "[parameters]\ntarget = 3\ncap = 0.4\n[universe]\nprices = \
         false\n[screens]\nprofit = 'roe > 0.1'\n[ranking]\nscore = 'score'\n\
         [selection]\ntake_within = 2\nkeep_within = 4\n[weighting]\nby = 'score'",
    );
    run(&rulebook, &sketch.market(), "2024-09", overrides).unwrap()
}

fn cell<'a>(sheet: &'a Sheet, id: &str, key: &str) -> &'a Cell {
    let row = sheet.rows.iter().find(|row| row.subject.as_deref() == Some(id)).unwrap();
    &row.cells[sheet.columns.iter().position(|column| column.key == key).unwrap()]
}

#[test]
fn each_step_opens_with_what_its_rule_did() {
    // A, B and E weigh 6, 5 and 2 thirteenths. A is capped, which takes B past the cap too, and E has the 20% that is left.
    assert_eq!(
        Step::ALL.map(|which| step(&small(&[]), which).headline),
        [
            "6 securities in the universe · 2 current constituents from imported holdings",
            "5 of 6 eligible · 1 out on profit",
            "5 ranked by score, from 6.000 down to 1.000",
            "3 selected: 2 by rank, 1 kept by the buffer · 2 in, 1 out",
            "3 names weighted by score · largest A at 46.15% · top ten 100.0%",
            "2 at cap after 2 rounds, 6.15% moved · cap 40%",
            "This rulebook has no limit on a sector's weight · largest Tech at 60.0%",
            "3 constituents · 2 in, 1 out, turnover 80.0% · every limit met",
        ]
    );
}

#[test]
fn a_verdict_gives_the_rule_and_the_securitys_own_numbers() {
    let verdict = |id: &str| explain(&small(&[]), &id.into()).unwrap().verdict;
    assert_eq!(
        verdict("C"),
        "Not in the index. Fails profit (roe: 0.0500). The rule: roe is above 0.1."
    );
    assert_eq!(
        verdict("E"),
        "Stays in the index at 20.000%. Kept by the buffer: rank 4 is \
         outside the top 2, but it is held and within 4."
    );
    assert_eq!(
        verdict("F"),
        "Leaves the index. Rank 5 is outside 4, up to which held names are kept."
    );
    assert_eq!(fate(&small(&[]), &"C".into()).unwrap().step, Step::Eligibility);
    assert_eq!(explain(&small(&[]), &"Z".into()), None);
}

#[test]
fn a_departure_stays_marked_on_every_later_step() {
    let trace = small(&[Override::Score { id: "D".into(), score: 9.0 }]);
    for which in Step::ALL {
        let view = step(&trace, which);
        let marked = view
            .sheets
            .iter()
            .flat_map(|sheet| &sheet.rows)
            .any(|row| row.subject.as_deref() == Some("D") && row.tone == Tone::Departure);
        let noted = view.notes.iter().any(|note| note.kind == NoteKind::Departure);
        assert_eq!((marked, noted), (which >= Step::Ranking, which >= Step::Ranking), "{which}");
    }
    assert_eq!(
        cell(&step(&trace, Step::Final).sheets[0], "D", "override"),
        &Cell::from("score set")
    );
}

#[test]
fn final_says_when_a_pin_takes_a_name_past_its_cap() {
    let view = step(&small(&[Override::Pin { id: "E".into(), weight: 0.5 }]), Step::Final);
    assert!(view.headline.contains("1 limit exceeded"), "{}", view.headline);
    assert!(
        view.sheets[2]
            .rows
            .iter()
            .any(|row| row.cells[..3] == ["Cap".into(), "exceeded: pinned".into(), 0.5.into()])
    );
}

#[test]
fn a_stopped_review_shows_why_and_no_weights() {
    let trace = small(&[set("cap=0.3")]);
    assert_eq!(step(&trace, Step::Caps).notes[0].kind, NoteKind::Stop);
    assert_eq!(cell(&step(&trace, Step::Caps).sheets[0], "A", "weight"), &Cell::Blank);
    let last = step(&trace, Step::Final);
    assert!(last.headline.starts_with("The review stops at Caps.") && last.sheets.is_empty());
}

#[test]
fn stand_ins_are_named_wherever_they_show() {
    let market = Market::new(Spec { fields: Fields::Public, ..Spec::small() }.generate());
    let trace = run(&built_in("dorsey-wright-momentum-yield"), &market, "2024-10", &[]).unwrap();
    let view = step(&trace, Step::Eligibility);
    assert!(view.sheets[0].columns.iter().any(|column| column.title == "Buy signal (stand-in)"));
    assert!(
        [view.notes, warnings(&trace)]
            .iter()
            .all(|notes| notes.iter().any(|note| note.kind == NoteKind::StandIn))
    );
    assert_eq!(declarations(&trace).rows[0].cells[0], Cell::from("stand-in"));
    let chart =
        explain(&trace, trace.id(trace.ranking.ranked()[0])).unwrap().passages[1].drawing.concat();
    assert!(chart.contains('X') && chart.contains('O'), "{chart}");
}

#[test]
fn every_security_of_every_family_is_explained_without_nan() {
    let market = Market::new(Spec::small().generate());
    for (id, month) in [
        ("sp500-momentum", "2024-09"),
        ("tipranks-us-momentum-analysts", "2024-12"),
        ("motley-fool-momentum", "2024-12"),
        ("dorsey-wright-momentum-value", "2024-10"),
    ] {
        let trace = run(&built_in(id), &market, month, &[]).unwrap();
        for sec in market.secs() {
            let told = explain(&trace, &market[sec].id).unwrap();
            assert!(
                told.passages.iter().all(|passage| !passage.sentences.is_empty()),
                "{id}: {told:?}"
            );
            assert_eq!(
                told.passages.len() == 8,
                trace.selection.is_selected(sec) && trace.halt.is_none(),
                "{id}: {told:?}"
            );
            assert!(!format!("{told:?}").contains("NaN"), "{id}: {told:?}");
        }
        assert!(
            Step::ALL
                .into_iter()
                .all(|which| !format!("{:?}", step(&trace, which)).contains("NaN")),
            "{id}"
        );
    }
}

#[test]
fn a_description_lists_the_data_that_is_needed() {
    let sections = describe(&Rulebook::built_in("dorsey-wright-momentum-yield").unwrap());
    let needed =
        sections.iter().find(|(heading, _)| *heading == "Data needed").unwrap().1.join("\n");
    for line in [
        "prices: date, id, close, volume.",
        "fields: dividend_yield.",
        "fields: bankrupt, pending_deal (optional: an absent flag is false).",
        "fields: relative_strength_buy (optional: there is a stand-in).",
        "members: the universe `nasdaq-us-large-mid`",
    ] {
        assert!(needed.contains(line), "{line} is not in:\n{needed}");
    }
}

#[test]
fn a_spinoff_that_cannot_be_valued_is_warned_of() {
    let rulebook = scheduled("[ranking]\nscore = 'volatility(\"1 month\")'\n[weighting]\nby = 1");
    let told = |on: &str, amount| {
        let closes: Vec<f64> = (0..130).map(|day| f64::from(100 + day % 2)).collect();
        let sketch = Sketch::new().security("A", "Oil").closes("A", "2024-03-04", &closes);
        let sketch =
            sketch.shares("A", 1.0, 1.0).action("A", on, ActionKind::Spinoff, None, amount);
        let notes = warnings(&run(&rulebook, &sketch.market(), "2024-09", &[]).unwrap());
        notes.iter().any(|note| note.text.contains(&format!("counts as a loss: A on {on}")))
    };
    assert!(told("2024-08-20", None));
    assert!(!told("2024-08-20", Some(1.0)));
    assert!(!told("2024-04-02", None), "it is before the window");
}

#[test]
fn turnover_with_no_closes_says_what_it_is_against() {
    let notes = step(&small(&[]), Step::Final).notes;
    assert!(notes.iter().any(|note| note.text.contains("as they were on 2024-06-21")), "{notes:?}");
}

#[test]
fn scores_get_the_digits_that_tell_ranks_apart() {
    use super::words::telling_apart;
    use crate::sheet::Unit::{Amount, Number, Percent};
    assert_eq!(telling_apart(&[-0.00891, -0.00894, -0.0093], Number(3)), Number(5));
    assert_eq!(telling_apart(&[4.0, 4.0, 3.5], Number(3)), Number(3));
    assert_eq!(telling_apart(&[0.12341, 0.12339], Percent(1)), Percent(3));
    assert_eq!(telling_apart(&[1.201e9, 1.2e9], Amount), Number(0));
}

/// The parent is 10, 20, 30 and 40. A and B are selected at a third and two thirds, and B and C were held.
fn against_a_parent() -> Trace {
    let mut sketch = Sketch::new();
    for (id, sector, size) in
        [("A", "Tech", 10), ("B", "Oil", 20), ("C", "Oil", 30), ("D", "Gas", 40)]
    {
        sketch = sketch.security(id, sector).field(id, "market_cap", size);
    }
    sketch.tables.holdings.extend([("B", 0.6), ("C", 0.4)].map(|(id, weight)| HoldingRow {
        index: "test".into(),
        date: date("2024-06-21"),
        id: id.into(),
        weight: Some(weight),
    }));
    let rulebook = scheduled(
        "[parameters]\ntarget = 2\ncap = 0.9\nsector_count = 2\n[universe]\nprices = false\n\
         [ranking]\nscore = '-market_cap'\n[weighting]\nby = 'market_cap'",
    );
    run(&rulebook, &sketch.market(), "2024-09", &[]).unwrap()
}

/// The first columns of each row, as people see them.
fn shown(sheet: &Sheet, keys: &[&str]) -> Vec<String> {
    let sheet = sheet.clone().led_by(keys);
    let row = |row: &crate::sheet::Row| {
        let cells = row.cells.iter().zip(&sheet.columns).take(keys.len());
        cells.map(|(cell, column)| cell.show(column.unit)).collect::<Vec<_>>().join(" ")
    };
    sheet.rows.iter().map(row).collect()
}

#[test]
fn sectors_and_final_give_current_new_parent_and_active_weights() {
    let trace = against_a_parent();
    assert_eq!(
        shown(
            &step(&trace, Step::Sectors).sheets[0],
            &["group", "current", "weight", "parent", "active"]
        ),
        [
            "Oil 100.00% 66.67% 50.00% 16.67%",
            "Tech 0.00% 33.33% 10.00% 23.33%",
            "Gas 0.00% 0.00% 40.00% -40.00%"
        ]
    );
    // The largest change comes first.
    assert_eq!(
        shown(
            &step(&trace, Step::Final).sheets[0],
            &["id", "before", "weight", "parent", "active"]
        ),
        [
            "C 40.000% 0.000% 30.000% -30.000%",
            "A 0.000% 33.333% 10.000% 23.333%",
            "B 60.000% 66.667% 20.000% 46.667%"
        ]
    );
}

#[test]
fn scripts_keep_their_rows_and_columns_and_get_limits_as_numbers() {
    let view = step_for(&against_a_parent(), Step::Final, Audience::Scripts);
    assert_eq!(shown(&view.sheets[0], &["id"]), ["B", "A", "C"]);
    let keys: Vec<&str> = view.sheets[0].columns.iter().map(|column| &*column.key).collect();
    assert_eq!(
        keys.join(","),
        "id,ticker,name,override,weight,change,before,move,held_by,sector,index_shares,parent,active"
    );
    let bounds: Vec<&Cell> = view.sheets[2].rows.iter().map(|row| &row.cells[3]).collect();
    assert_eq!(bounds, [&Cell::Number(1.0), &Cell::Number(0.9), &Cell::Integer(2)]);
}
