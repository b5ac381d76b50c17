//! What a column's cells say of it where its heading says nothing, or says what they belie.

mod sample;
mod weights;

use std::collections::BTreeSet;

use sample::Sample;
use weights::find_weight;

use super::{changes, matrix, recognise};
use crate::import::cells::vocabulary::Words;
use crate::import::cells::{date, number, time};
use crate::import::log::Note;
use crate::import::problem::Problem;
use crate::import::table::{Heading, Role, Table, looks_like_ticker};

pub fn infer(table: &mut Table) -> Result<(), Problem> {
    let sample = Sample(table.first_rows());
    test_roles(table, &sample);
    if table.header.securities.is_none() {
        date_each_security(table, &sample);
        find_id(table, &sample);
        find_date(table, &sample);
        find_index(table, &sample);
        find_weight(table, &sample)?;
        apply_named_unit(table);
    }
    Ok(())
}

fn unknown(table: &Table) -> Vec<usize> {
    let is_unknown = |heading: &Heading| heading.role.is_none() && heading.mapped_by.is_none();
    (0..table.width()).filter(|column| is_unknown(&table.header.headings[*column])).collect()
}

fn assign(table: &mut Table, column: usize, role: Role) {
    table.set_role(column, Some(role));
    let text = format!("{} is taken for the {}.", table.label(column), role.name());
    table.notes.push(Note { text, warning: false });
}

fn test_roles(table: &mut Table, sample: &Sample) {
    let has_decimals = |cell: &str| cell.contains(['.', ',']) && number::is_number(cell);
    let is_keyed =
        table.column(Role::Id).is_some_and(|column| !sample.mostly(column, has_decimals));
    for column in 0..table.width() {
        let heading = &table.header.headings[column];
        let Some(role) = heading.role.filter(|_| heading.is_tentative) else { continue };
        let is_ticker = heading.text.len() <= 4 && looks_like_ticker(&heading.text);
        let fits = match role {
            _ if sample.is_empty(column) => !is_ticker,
            Role::Dividend if sample.holds_dates(column) => {
                table.set_role(column, Some(Role::Date).filter(|_| !table.has(Role::Date)));
                continue;
            }
            _ if role.is_date() => {
                sample.mostly(column, |cell| date::is_date(cell) || time::unix(cell).is_some())
            }
            // Among columns of closes, MAX and PESO are tickers.
            _ if is_ticker && !is_keyed && sample.mostly(column, number::is_number) => false,
            _ if role.is_number() || role == Role::Intraday => {
                sample.mostly(column, number::is_number)
            }
            _ => !sample.mostly(column, has_decimals),
        };
        if !fits {
            table.set_role(column, None);
        }
    }
}

/// A spreadsheet's add-in gives each security a column of dates, with the ticker above those or above the closes.
fn date_each_security(table: &mut Table, sample: &Sample) {
    let first = table.column(Role::Date).map(|column| table.header.headings[column].clone());
    let first = first.unwrap_or(Heading { name: "date".into(), ..Heading::default() });
    let date = Heading { text: String::new(), mapped_by: None, ..first };
    let is_blank = |table: &Table, column: usize| {
        table.header.headings.get(column).is_none_or(|h| h.text.is_empty() && h.mapped_by.is_none())
    };
    let mut dated = 0;
    for column in unknown(table).into_iter().filter(|column| sample.holds_dates(*column)) {
        let is_ticker = |table: &Table, at: usize| {
            table
                .header
                .headings
                .get(at)
                .is_some_and(|h| h.role.is_none() && looks_like_ticker(&h.text))
        };
        if is_ticker(table, column) && is_blank(table, column + 1) && !table.has(Role::Id) {
            let headings = &mut table.header.headings;
            headings.resize(headings.len().max(column + 2), Heading::default());
            headings.swap(column, column + 1);
        } else if !(is_blank(table, column) && is_ticker(table, column + 1)) {
            continue;
        }
        table.header.headings[column] = date.clone();
        table.set_role(column, Some(Role::Date));
        dated += 1;
    }
    // The label of the row of tickers is no heading.
    if let Some(label) = table.column(Role::Id).filter(|at| dated > 0 && sample.is_empty(*at)) {
        table.header.headings[label] = Heading::default();
        table.set_role(label, None);
    }
}

/// One column with a heading such as `ASX code`. In a file about one security, that stays the one that its name gives.
fn find_id(table: &mut Table, sample: &Sample) {
    let is_list = !table.has(Role::Date) || table.has(Role::Weight);
    let is_id = |column: &usize| {
        let name = &table.header.headings[*column].name;
        name.rsplit_once('_').is_some_and(|(_, last)| Words::Id.has(last))
            && !Words::NotASecurity.within(name)
            && !sample.is_empty(*column)
            && (is_list || sample.varies(*column))
    };
    if table.has(Role::Id) || table.mapping.id.is_some() || changes::are_in_columns(table) {
        return;
    }
    if let [column] = Vec::from_iter(unknown(table).into_iter().filter(is_id))[..] {
        assign(table, column, Role::Id);
    }
}

/// A column of dates is the rows' own if it is the first of a table with no ids, or tells apart the rows of each id.
/// So is the one day of a table of closes. Otherwise it may as well be the day that a company was founded.
fn find_date(table: &mut Table, sample: &Sample) {
    let dated: Vec<usize> =
        unknown(table).into_iter().filter(|at| sample.holds_dates(*at)).collect();
    let is_dated = table.has(Role::Date) || table.has(Role::From) || table.has(Role::To);
    let column = match (table.column(Role::Id), &dated[..]) {
        _ if is_dated => return,
        (None, [0, ..]) => 0,
        (Some(_), &[column])
            if table.has(Role::Close) && !table.has(Role::Name) && !sample.varies(column) =>
        {
            column
        }
        (Some(id), &[column]) => {
            let (mut ids, mut pairs, mut rows) = (BTreeSet::new(), BTreeSet::new(), 0);
            table.each_row(|_, cells| {
                let cell = |at: usize| cells.get(at).map(|cell| cell.to_string());
                ids.insert(cell(id));
                pairs.insert((cell(id), cell(column)));
                rows += 1;
            });
            if pairs.len() * 10 < rows * 9 || pairs.len() * 3 < ids.len() * 4 {
                return;
            }
            column
        }
        _ => return,
    };
    assign(table, column, Role::Date);
}

/// Several indices in one file must not become one list.
fn find_index(table: &mut Table, sample: &Sample) {
    let is_index = |column: &usize| {
        let name = table.header.headings[*column].name.strip_prefix("index_");
        name.is_some_and(|rest| Words::Id.has(rest)) && sample.varies(*column)
    };
    let found = unknown(table).into_iter().find(is_index);
    if let Some(column) = found.filter(|_| table.has(Role::Weight) && !table.has(Role::Index)) {
        assign(table, column, Role::Index);
    }
}

/// A wide table has no heading for its measure, so `--name "market_cap (m)"` gives all of its columns their unit.
fn apply_named_unit(table: &mut Table) {
    let unit = table.mapping.name.as_deref().and_then(|name| Heading::given(name).ok()?.1);
    let is_wide = || recognise::is_wide(table) || matrix::is_across(table);
    if let Some(unit) = unit.filter(|_| table.mapping.kind.is_some() && is_wide()) {
        table.header.headings.iter_mut().for_each(|heading| heading.unit = unit.clone());
    }
}
