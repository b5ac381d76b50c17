//! What a column's cells say of it where its heading says nothing, or says what they belie.

use std::collections::{BTreeMap, BTreeSet};

use super::{Kind, changes, matrix, recognise};
use crate::import::cells::vocabulary::Words;
use crate::import::cells::{self, Decimal, codes, date, number, time};
use crate::import::log::Note;
use crate::import::problem::{Problem, quoted};
use crate::import::settings::COLUMN;
use crate::import::table::{Heading, Role, Table, looks_like_ticker};
use crate::text;

/// The first rows of data.
struct Sample(Vec<Vec<String>>);

impl Sample {
    fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        let cells = self.0.iter().filter_map(move |row| row.get(column)).map(String::as_str);
        cells.filter(|cell| !cells::is_missing(cell))
    }

    /// Whether the column has cells, and more than half of them pass.
    fn mostly(&self, column: usize, passes: impl Fn(&str) -> bool) -> bool {
        self.cells(column).filter(|cell| passes(cell)).count() * 2 > self.cells(column).count()
    }

    fn is_empty(&self, column: usize) -> bool {
        self.cells(column).next().is_none()
    }

    /// A spreadsheet's day numbers do not count, since so many other numbers look like them.
    fn holds_dates(&self, column: usize) -> bool {
        self.mostly(column, |cell| {
            date::is_spelled_date(cell) || (cell.len() == 8 && date::is_date(cell))
        })
    }

    fn varies(&self, column: usize) -> bool {
        self.cells(column).any(|cell| Some(cell) != self.cells(column).next())
    }
}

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

/// Weights under a heading of their own, in a table that would otherwise lose them or keep them as text.
fn find_weight(table: &mut Table, sample: &Sample) -> Result<(), Problem> {
    let said = table.mapping.kind.or(Kind::declared(&table.source.stem));
    let has_other_use =
        [Role::Weight, Role::MarketValue, Role::MarketCap, Role::Score, Role::Volume, Role::From];
    if !table.has(Role::Id)
        || said.is_some_and(|kind| !matches!(kind, Kind::Holdings | Kind::Members))
        || has_other_use.into_iter().any(|role| table.has(role))
    {
        return Ok(());
    }
    let numeric: Vec<usize> =
        unknown(table).into_iter().filter(|at| sample.mostly(*at, number::is_number)).collect();
    let is_weight = |column: &usize| {
        let heading = &table.header.headings[*column];
        Words::Weight.within(&heading.name)
            || (heading.unit.percent && sample.0.len() > 2 && makes_a_whole(table, *column))
    };
    let weights: Vec<usize> = numeric.iter().copied().filter(is_weight).collect();
    let is_list = said.is_some()
        || table.mapping.name.is_some()
        || codes::mentions(&table.source.stem, "weights|holdings|constituents")
        || (table.has(Role::Date) && table.has(Role::Name) && numeric.len() == weights.len())
        || !table.has(Role::Date);
    let labels = text::list(weights.iter().map(|at| quoted(&table.label(*at))), "or");
    match weights[..] {
        [] => {}
        [first, ..] if !is_list => {
            let flag = COLUMN.with(&format!("{}=weight", table.address(first)));
            let text = format!(
                "This is not read as an index's list. If {labels} is its weights, give {flag}."
            );
            table.notes.push(Note { text, warning: true });
        }
        [column] => assign(table, column, Role::Weight),
        [first, ..] => {
            let problem = table.problem(format!("{labels} could be the weight"));
            let answer = format!("{}=weight", table.address(first));
            return Err(problem.on(table.header.line).asking(&COLUMN).suggesting(answer));
        }
    }
    Ok(())
}

/// Whether each day's percentages add up to 100.
fn makes_a_whole(table: &Table, column: usize) -> bool {
    let (dates, mut sums) = (table.column(Role::Date), BTreeMap::<String, f64>::new());
    table.each_row(|_, cells| {
        let cell = |at: Option<usize>| at.and_then(|at| cells.get(at)).map_or("", |cell| cell);
        let bare = cell(Some(column)).trim_end_matches('%').replace(',', ".");
        let value = number::parse(&bare, Decimal::Point).map_or(0.0, |figure| figure.value);
        *sums.entry(cell(dates).to_owned()).or_default() += value;
    });
    sums.values().all(|sum| (sum - 100.0).abs() < 0.5)
}

/// A wide table has no heading for its measure, so `--name "market_cap (m)"` gives all of its columns their unit.
fn apply_named_unit(table: &mut Table) {
    let unit = table.mapping.name.as_deref().and_then(|name| Heading::given(name).ok()?.1);
    let is_wide = || recognise::is_wide(table) || matrix::is_across(table);
    if let Some(unit) = unit.filter(|_| table.mapping.kind.is_some() && is_wide()) {
        table.header.headings.iter_mut().for_each(|heading| heading.unit = unit.clone());
    }
}
