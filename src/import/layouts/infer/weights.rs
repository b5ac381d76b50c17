//! Weights under a heading of their own, in a table that would otherwise lose them or keep them as text.

use std::collections::BTreeMap;

use super::{Sample, assign, unknown};
use crate::import::cells::vocabulary::Words;
use crate::import::cells::{Decimal, codes, number};
use crate::import::layouts::Kind;
use crate::import::log::Note;
use crate::import::problem::{Problem, quoted};
use crate::import::settings::COLUMN;
use crate::import::table::{Role, Table};
use crate::text;

pub fn find_weight(table: &mut Table, sample: &Sample) -> Result<(), Problem> {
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
