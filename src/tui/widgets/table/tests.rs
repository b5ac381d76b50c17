use crate::sheet::{Cell, Sheet, Unit};
use crate::tui::harness::Harness;
use crate::tui::sheets::SheetsScreen;
use crate::tui::{Action, Heading, Input, prose};

use super::Table;

fn sheet(rows: usize) -> Sheet {
    let mut columns = vec![
        ("rank".to_owned(), "Rank".to_owned(), Unit::Number(0)),
        ("name".into(), "Name".into(), Unit::Text),
        ("weight".into(), "Weight".into(), Unit::Percent(2)),
    ];
    columns
        .extend((1..=9).map(|n| (format!("signal_{n}"), format!("Signal {n}"), Unit::Number(3))));
    let mut sheet = Sheet::new("Ranking", columns);
    for rank in 1..=rows {
        let name = if rank == 3 {
            "東京海上ホールディングス株式会社".into()
        } else {
            format!("Company {rank}")
        };
        let weight = (rank != 2).then_some(rank as f64 / 1000.0);
        let signals = (1..=9).map(|n| Cell::from(n as f64 - rank as f64 / 8.0));
        let row = sheet.push([rank.into(), name.into(), weight.into()].into_iter().chain(signals));
        row.about(&format!("C{rank}").into()).rule_below =
            (rank == 4).then(|| "the top four".into());
    }
    sheet
}

fn screen(rows: usize) -> Harness {
    Harness::new(SheetsScreen::new(Heading::new("Test"), "", [sheet(rows)]))
}

#[test]
fn wide_characters_keep_the_columns_in_line() {
    let text = screen(5).text();
    let end_of = |figure: &str| {
        text.lines().find_map(|line| Some(prose::width(&line[..line.find(figure)?]))).unwrap()
    };
    assert_eq!(end_of("0.10%"), end_of("0.30%"));
}

#[test]
fn sorts_either_way_with_blanks_last() {
    let mut screen = screen(5);
    screen.shows("the top four").click("Weight").shows("Weight▼").lacks("the top four");
    assert!(screen.selected().contains("Company 5"));
    assert!(screen.keys("end").selected().contains("Company 2"));
    assert!(screen.keys("s enter").shows("Weight▲").selected().contains("Company 1"));
    assert!(screen.keys("end").selected().contains("Company 2"));
    screen.keys("s").write("own").keys("enter").shows("the top four");
}

#[test]
fn filters_as_you_type_and_esc_clears_it() {
    let mut screen = screen(30);
    screen.keys("f").write("company 1.70%").shows("1 of 30 rows").keys("enter");
    assert!(screen.keys("esc").lacks("Filter:").selected().contains("Company 17"));
    screen.keys("f").write("quux").shows("No row matches");
    assert!(!screen.app.has_quit());
}

#[test]
fn the_name_stays_in_view_while_columns_scroll() {
    let mut screen = screen(5);
    screen
        .lacks("Signal 9")
        .keys(&"right ".repeat(20))
        .shows("Signal 9")
        .shows("Company 1")
        .lacks("Weight");
    screen.keys(&"h ".repeat(9)).shows("Weight");
}

#[test]
fn keys_wheel_and_clicks_move_through_a_long_table() {
    let mut screen = screen(10_000);
    assert!(screen.keys("G").selected().contains("Company 10000"));
    assert!(screen.input(Input::Wheel(Action::Up)).selected().contains("Company 9997"));
    assert!(screen.click("Company 9990").selected().contains("Company 9990"));
    assert!(screen.keys("g j").selected().contains("Company 2"));
}

#[test]
fn a_new_sheet_keeps_the_sort_and_the_security() {
    let mut table = Table::new(sheet(5));
    table.sort_by(Some(2));
    table.select(&"C4".into());
    let mut shorter = sheet(9);
    shorter.rows.remove(0);
    table.set(shorter);
    assert_eq!(table.subject(), Some(&"C4".into()));
    assert_eq!(table.as_shown().rows[0].subject, Some("C9".into()));
}
