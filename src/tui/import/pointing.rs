//! What pointing at a cell of the grid says of the file. Each choice is one of the import's settings.

use super::grid::GridView;
use super::questions::{self, answer};
use crate::import::{
    COLUMN, Condition, FIRST_COLUMN, GridColumn, HEADER_ROW, IGNORE, LAST_COLUMN, LAST_ROW,
    Mapping, ROLES, Setting, WHERE, column_letters,
};
use crate::tui::dialogs::{Field, Form, Item, Menu, Message};
use crate::tui::widgets::pager::MOVES;
use crate::tui::{Action, Context, Offer};

const UNITS: [(&str, &str); 9] = [
    ("ones", "as written"),
    ("%", "4.8 is 0.048"),
    ("hundreds", "lots of 100"),
    ("thousands", "12 is 12,000"),
    ("millions", "12 is 12,000,000"),
    ("billions", "12 is 12,000,000,000"),
    ("lakh", "hundreds of thousands"),
    ("crore", "tens of millions"),
    ("GBX", "pence"),
];

pub fn offers(view: &GridView) -> Vec<Offer> {
    if view.heading().is_none() {
        return Vec::new();
    }
    let mut offers =
        vec![Action::NameColumn.shown(), Action::ColumnUnit.shown(), Action::HeaderRow.shown()];
    if view.is_in_body() {
        offers.extend([
            Action::KeepRows.shown(),
            Action::DropRows.shown(),
            Action::LastRow.quiet(),
        ]);
    }
    let others = [
        Action::NoHeader,
        Action::FirstColumn,
        Action::LastColumn,
        Action::ScrollLeft,
        Action::ScrollRight,
    ];
    offers.extend(others.into_iter().chain(MOVES).map(Action::quiet));
    offers
}

pub fn act(action: Action, view: &mut GridView, mapping: &Mapping, cx: &mut Context) {
    let Some((column, line)) = view.heading().cloned().zip(view.line()) else { return };
    let letters = column_letters(view.column);
    match action {
        Action::NameColumn => name_menu(column, mapping.clone(), cx),
        Action::ColumnUnit => unit_menu(column, mapping.clone(), cx),
        Action::HeaderRow => toggle(mapping, &HEADER_ROW, &line.to_string(), cx),
        Action::NoHeader => toggle(mapping, &HEADER_ROW, "0", cx),
        Action::LastRow => toggle(mapping, &LAST_ROW, &line.to_string(), cx),
        Action::FirstColumn => toggle(mapping, &FIRST_COLUMN, &letters, cx),
        Action::LastColumn => toggle(mapping, &LAST_COLUMN, &letters, cx),
        Action::KeepRows | Action::DropRows => {
            let condition =
                Condition::spell(&column.address, action == Action::KeepRows, view.cell());
            say(mapping, &WHERE, &condition, cx);
        }
        _ => view.move_by(action),
    }
}

fn say(mapping: &Mapping, setting: &Setting, value: &str, cx: &mut Context) {
    let mut mapping = mapping.clone();
    match mapping.set(setting, value) {
        Ok(()) => questions::read_again(mapping, cx),
        Err(error) => cx.open(Message::problem(&error.into())),
    }
}

/// Saying the same again takes it back.
pub fn toggle(mapping: &Mapping, setting: &Setting, value: &str, cx: &mut Context) {
    if mapping.said(setting) != [value] {
        return say(mapping, setting, value, cx);
    }
    let mut mapping = mapping.clone();
    mapping.clear(setting);
    questions::read_again(mapping, cx);
}

fn name_menu(column: GridColumn, mapping: Mapping, cx: &mut Context) {
    let roles = ROLES.iter().map(|(_, name, means)| (Item::new(*name, *means), Some(*name)));
    let others = [
        (Item::new(IGNORE, "leave it out"), Some(IGNORE)),
        (Item::new("another name", "a field, a currency or a security"), None),
    ];
    let title = format!("What {} is", column.address);
    cx.open(Menu::of(title.clone(), others.into_iter().chain(roles), move |name, cx| {
        let address = column.address;
        if let Some(name) = name {
            return say(&mapping, &COLUMN, &format!("{address}={name}"), cx);
        }
        let field =
            Field::text("Name", column.name).hint("With any unit in brackets, as in sales (m).");
        cx.open(Form::new(title, "read again", field, move |name, cx| {
            answer(&mapping, cx, |mapping| Ok(mapping.set(&COLUMN, &format!("{address}={name}"))?))
        }));
    }));
}

fn unit_menu(column: GridColumn, mapping: Mapping, cx: &mut Context) {
    if column.name.is_empty() {
        cx.say("Say first what this column is, with enter.");
        return;
    }
    let units = UNITS.map(|(unit, means)| (Item::new(unit, means), unit));
    cx.open(Menu::of(format!("The unit of {}", column.address), units, move |unit, cx| {
        say(&mapping, &COLUMN, &format!("{}={} ({unit})", column.address, column.name), cx);
    }));
}
