//! Corporate actions, each with the columns that its type needs and none that it does not.

use super::{Reader, file_name};
use crate::import::cells::codes;
use crate::import::cells::number::{self, Readings};
use crate::import::mapping::StockDividends;
use crate::import::problem::quoted;
use crate::import::settings::STOCK_DIVIDENDS;
use crate::import::table::{Line, Role, Typed};
use crate::market::{Action, ActionKind, ActionRow, Id};

/// A ratio as written.
#[derive(Clone, Copy)]
pub struct Ratio {
    pub value: f64,
    /// Written as `5%` or `1:20`, which for a stock dividend count the new shares.
    proportion: bool,
}

/// `2`, `0.5`, `5%`, or new for old: `3:2`, `3/2`, `3-for-2`.
pub fn ratio(line: &mut Line, column: Option<usize>) -> Option<Ratio> {
    let (column, cell) = (column?, line.cell(column).to_lowercase());
    let sides = [":", "-for-", " for ", "/"].iter().find_map(|mark| cell.split_once(mark));
    let side = |text: &str| match number::readings(text.trim()) {
        Readings::Same(figure) | Readings::Only(_, figure) => Some(figure.value),
        _ => None,
    };
    let ratio = match sides.and_then(|(new, old)| Some(side(new)? / side(old)?)) {
        Some(value) => {
            line.log.note("A ratio such as 3:2 is read as three new shares for two old.");
            Ratio { value, proportion: true }
        }
        None => Ratio { value: line.value(column)?, proportion: cell.ends_with('%') },
    };
    if !(ratio.value.is_finite() && ratio.value >= 0.0) {
        return line.refuse(column, format!("{} is not a ratio above 0", quoted(&cell)));
    }
    Some(ratio)
}

#[derive(Clone, Copy, PartialEq)]
enum Need {
    Needed,
    Optional,
    Unused,
}

/// What each type makes of `ratio`, `amount` and `other`.
fn needs(kind: ActionKind) -> [Need; 3] {
    use Need::*;
    match kind {
        ActionKind::Split | ActionKind::StockDividend => [Needed, Unused, Unused],
        ActionKind::Dividend | ActionKind::SpecialDividend => [Unused, Needed, Unused],
        ActionKind::Rights => [Needed, Needed, Unused],
        ActionKind::Spinoff | ActionKind::Merger => [Optional; 3],
        ActionKind::Delisting => [Unused, Optional, Optional],
    }
}

/// What is wrong with an action, and the position among ratio, amount and other of the cell at fault.
fn fault(id: &str, action: &Action) -> Option<(usize, String)> {
    let (name, needs) = (action.kind.name(), needs(action.kind));
    let given = [action.ratio.is_some(), action.amount.is_some(), action.other.is_some()];
    for (at, column) in ["ratio", "amount", "other"].into_iter().enumerate() {
        match (needs[at], given[at]) {
            (Need::Needed, false) if at == 0 => {
                return Some((at, format!("a {name} needs a ratio above 0")));
            }
            (Need::Needed, false) => return Some((at, format!("a {name} needs its {column}"))),
            (Need::Unused, true) => {
                return Some((at, format!("a {name} has no {column}: leave it blank")));
            }
            _ => {}
        }
    }
    match (action.kind, given) {
        _ if action.other.as_deref() == Some(id) => {
            Some((2, format!("{id} cannot be its own other party")))
        }
        (ActionKind::Spinoff, [false, false, _] | [_, false, false]) => Some((
            1,
            "a spinoff needs its value as amount, or the child as other and a ratio".into(),
        )),
        _ => None,
    }
}

struct Read {
    row: ActionRow,
    /// Of its [`Ratio`].
    proportion: bool,
    currency: Option<String>,
}

pub fn read(reader: &mut Reader) -> Option<()> {
    let table = reader.table;
    let implied = match (table.has(Role::Type), table.has(Role::Dividend), table.has(Role::Split)) {
        (false, true, false) => Some(ActionKind::Dividend),
        (false, false, true) => Some(ActionKind::Split),
        _ => None,
    };
    let (date, typed_by) = match implied {
        Some(_) => reader.need([Role::Date]).map(|[date]| (date, date))?,
        None => reader.need([Role::Date, Role::Type])?.into(),
    };
    let id = reader.take(Role::Id);
    reader.unnamed = id.is_none();
    let only = if id.is_none() { file_name::id_of(table, &mut reader.log)? } else { String::new() };
    let ratios = reader.take(Role::Ratio).or_else(|| reader.take(Role::Split));
    let amounts = reader.take(Role::Amount).or_else(|| reader.take(Role::Dividend));
    let (others, currencies) = (reader.take(Role::Other), reader.take(Role::Currency));
    if implied == Some(ActionKind::Dividend) {
        reader
            .log
            .warn("Dividends are taken to be as paid. Some downloads divide them by later splits.");
    }
    let mut rows =
        table.read(&Typed::new([Some(date)], [ratios, amounts]), &mut reader.log, |line| {
            let (date, id) =
                (line.date(date), id.map_or(Some(only.as_str()), |column| line.key(column)));
            let kind =
                implied.or_else(|| line.accept(typed_by, codes::action_kind(line.cell(typed_by))));
            let problems = line.log.problems.len();
            let (ratio, amount) = (ratio(line, ratios), line.amount(amounts));
            let other = others
                .filter(|column| !matches!(line.cell(*column), "" | "-" | "#N/A"))
                .and_then(|column| line.key(column));
            let (id, kind) = (id?, kind.filter(|_| line.log.problems.len() == problems)?);
            // Many files fill the column that a type does not use with the number that changes nothing.
            let (uses_ratio, needs_amount) =
                (needs(kind)[0] != Need::Unused, needs(kind)[1] == Need::Needed);
            let ratio =
                ratio.filter(|ratio| ratio.value != 0.0 && (uses_ratio || ratio.value != 1.0));
            let amount = amount.filter(|amount| needs_amount || *amount != 0.0);
            let action = Action {
                date: date?,
                kind,
                ratio: ratio.map(|ratio| ratio.value),
                amount,
                other: other.map(Id::from),
            };
            if let Some((at, cause)) = fault(id, &action) {
                return line.refuse([ratios, amounts, others][at].unwrap_or(typed_by), cause);
            }
            let stated = currencies.filter(|column| !line.text(*column).is_empty());
            let currency =
                stated.and_then(|column| line.accept(column, codes::currency(line.cell(column))));
            let proportion = ratio.is_some_and(|ratio| ratio.proportion);
            Some(Read { row: ActionRow { id: id.into(), action }, proportion, currency })
        });
    settle_stock_dividends(reader, ratios, &mut rows);
    let headed = amounts.and_then(|column| table.header.headings[column].unit.currency.as_ref());
    for (line, Read { currency, .. }) in &rows {
        reader
            .haul
            .paid_in
            .extend(currency.as_ref().or(headed).map(|code| (reader.origin(*line), code.clone())));
    }
    reader.haul.actions = reader.placed(rows.into_iter().map(|(line, read)| (line, read.row)));
    Some(())
}

/// A 5% stock dividend is kept as 1.05 and often written 0.05.
fn settle_stock_dividends(reader: &mut Reader, column: Option<usize>, rows: &mut [(u32, Read)]) {
    let of_stock =
        |row: &ActionRow| row.action.ratio.filter(|_| row.action.kind == ActionKind::StockDividend);
    let bare = rows.iter().filter(|(_, read)| !read.proportion);
    let bare: Vec<(u32, f64)> =
        bare.filter_map(|(line, read)| Some((*line, of_stock(&read.row)?))).collect();
    let shown = match () {
        () if bare.iter().all(|(_, ratio)| *ratio <= 1.0)
            && bare.iter().any(|(_, ratio)| *ratio < 1.0) =>
        {
            Some(StockDividends::Added)
        }
        () if bare.iter().all(|(_, ratio)| *ratio > 1.0)
            && bare.iter().any(|(_, ratio)| *ratio <= 2.0) =>
        {
            Some(StockDividends::Total)
        }
        () => None,
    };
    let settled = shown.or(reader.table.mapping.stock_dividends);
    let label = column.map(|column| reader.table.label(column)).unwrap_or_default();
    let problem = |line: u32, cause: String| reader.table.problem(cause).on(line).under(&label);
    match (settled, bare.first(), bare.iter().find(|(_, ratio)| *ratio <= 1.0)) {
        (None, Some((line, ratio)), _) => {
            let cause = format!(
                "the stock dividend's {ratio} could count the new shares or all of them; a percentage needs its %"
            );
            reader.log.refuse(problem(*line, cause).asking(&STOCK_DIVIDENDS));
        }
        (Some(StockDividends::Total), _, Some((line, ratio))) => {
            reader.log.refuse(problem(
                *line,
                format!("a stock dividend cannot leave {ratio} shares for each one held"),
            ));
        }
        (Some(StockDividends::Added), Some(_), _) => {
            reader.log.note("A stock dividend's ratio counts the new shares: 0.05 is kept as 1.05.")
        }
        _ => {}
    }
    for (_, Read { row, proportion, .. }) in rows {
        if let Some(added) =
            of_stock(row).filter(|_| *proportion || settled == Some(StockDividends::Added))
        {
            // Rounded so that 0.14 gives the same double as 1.14.
            row.action.ratio = Some(format!("{:.12}", 1.0 + added).parse().unwrap_or(1.0 + added));
        }
    }
}
